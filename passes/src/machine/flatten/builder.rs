//! Collects instructions into blocks. A block is made only when something has to stand in it, so a jump to a jump and
//! a jump to a block with no other way in never arise.

use super::Reached;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use sx_ir::languages::flat::{Block, Choice, Edge, Exit, Inst, InstId, Tree};
use sx_ir::{
    BlockId, CastOp, Dest, Frame, Instance, MachineOp, Scalar, SourceName, Span, Symbol, Table, Test, Value, ValueInfo,
    ValueKind, Variable, VariableInfo, keys,
};

keys!(LinkId);

/// An edge, whose target is filled in later.
struct Link {
    target: BlockId,
    /// The block that has no other way out, and so may simply be continued.
    only_exit_of: Option<BlockId>,
}

/// Edges that lead to a point in the code that is still to come.
#[derive(Default)]
#[must_use]
pub struct Edges(SmallVec<[LinkId; 2]>);

impl Edges {
    pub fn merge(self, other: Self) -> Self {
        let (mut more, fewer) = if self.0.len() < other.0.len() { (other, self) } else { (self, other) };
        more.0.extend(fewer.0);
        more
    }
}

/// The two ways on from a condition.
#[derive(Default)]
pub struct Paths {
    pub if_true: Edges,
    pub if_false: Edges,
}

impl Paths {
    pub fn swapped_if(self, is_swapped: bool) -> Self {
        if is_swapped { Self { if_true: self.if_false, if_false: self.if_true } } else { self }
    }
}

enum Ending {
    Jump(LinkId),
    Branch { condition: Value, then: LinkId, otherwise: LinkId, is_unlikely: bool },
    Switch { subject: Value, choices: Vec<(Value, LinkId)>, otherwise: LinkId },
    Final(Exit),
}

struct Draft {
    insts: Vec<InstId>,
    ending: Ending,
    /// Of the ending, and until there is one, of the last instruction.
    span: Span,
}

enum Cursor {
    In(BlockId),
    /// Without any edges, the code here is dead.
    After(Edges),
}

pub struct Builder {
    /// Given to what is emitted.
    pub span: Span,
    tree: Tree,
    blocks: Table<BlockId, Draft>,
    links: Table<LinkId, Link>,
    cursor: Cursor,
    constants: FxHashMap<ValueInfo, Value>,
}

impl Builder {
    pub fn new(instance: Instance, span: Span) -> Self {
        let mut builder = Self {
            span,
            tree: Tree::new(Frame { instance, ..Frame::default() }),
            blocks: Table::default(),
            links: Table::default(),
            cursor: Cursor::After(Edges::default()),
            constants: FxHashMap::default(),
        };
        builder.start_block();
        builder
    }

    pub fn finish(mut self) -> Tree {
        let edge = |link: LinkId| Edge { target: self.links[link].target };
        let mut blocks = Vec::with_capacity(self.blocks.len());
        for (label, draft) in self.blocks.iter() {
            let exit = match draft.ending {
                Ending::Jump(link) => Exit::Jump { edge: edge(link) },
                Ending::Branch { then, otherwise, .. } if edge(then).target == edge(otherwise).target => {
                    Exit::Jump { edge: edge(then) }
                }
                Ending::Branch { condition, then, otherwise, is_unlikely } => {
                    Exit::Branch { condition, then: edge(then), otherwise: edge(otherwise), is_unlikely }
                }
                Ending::Switch { subject, ref choices, otherwise } => {
                    let choices: Vec<_> = choices.iter().map(|&(key, link)| Choice { key, edge: edge(link) }).collect();
                    Exit::Switch { subject, choices: self.tree.list(&choices), otherwise: edge(otherwise) }
                }
                Ending::Final(exit) => exit,
            };
            blocks.push(Block { label, insts: self.tree.list(&draft.insts), exit: self.tree.add(draft.span, exit) });
        }
        self.tree.root = self.tree.list(&blocks);
        self.tree
    }

    pub fn reached(&self) -> Reached {
        (!matches!(&self.cursor, Cursor::After(edges) if edges.0.is_empty())).then_some(())
    }

    /// Takes the edges that leave the current point, after which the code is dead.
    pub fn leave(&mut self) -> Edges {
        match std::mem::replace(&mut self.cursor, Cursor::After(Edges::default())) {
            Cursor::After(edges) => edges,
            Cursor::In(block) => {
                let link = self.link(Some(block));
                self.blocks[block].ending = Ending::Jump(link);
                Edges(smallvec![link])
            }
        }
    }

    /// Makes `edges` lead to the current point too.
    pub fn resume(&mut self, edges: Edges) {
        if !edges.0.is_empty() {
            self.cursor = Cursor::After(self.leave().merge(edges));
        }
    }

    pub fn start_block(&mut self) -> BlockId {
        self.jump(self.blocks.next_key());
        let block =
            self.blocks.push(Draft { insts: Vec::new(), ending: Ending::Final(Exit::Unreachable), span: self.span });
        self.cursor = Cursor::In(block);
        block
    }

    pub fn jump(&mut self, target: BlockId) {
        for link in self.leave().0 {
            self.links[link].target = target;
        }
    }

    pub fn branch(&mut self, condition: Value, is_unlikely: bool) -> Paths {
        if let Some(known) = self.bits(condition) {
            return Paths { if_true: self.leave(), if_false: Edges::default() }.swapped_if(known == 0);
        }
        let (then, otherwise) = (self.link(None), self.link(None));
        self.close(Ending::Branch { condition, then, otherwise, is_unlikely });
        Paths { if_true: Edges(smallvec![then]), if_false: Edges(smallvec![otherwise]) }
    }

    /// The edge for each group of keys, and the edge for all other values.
    pub fn switch(&mut self, subject: Value, groups: &[Vec<Value>]) -> (Vec<Edges>, Edges) {
        let (mut choices, mut edges) = (Vec::new(), Vec::new());
        for keys in groups {
            let link = self.link(None);
            choices.extend(keys.iter().map(|&key| (key, link)));
            edges.push(if keys.is_empty() { Edges::default() } else { Edges(smallvec![link]) });
        }
        let otherwise = self.link(None);
        self.close(Ending::Switch { subject, choices, otherwise });
        (edges, Edges(smallvec![otherwise]))
    }

    /// Ends the block with an exit that has no edges.
    pub fn end<T>(&mut self, exit: Exit) -> Reached<T> {
        self.close(Ending::Final(exit));
        None
    }

    fn link(&mut self, only_exit_of: Option<BlockId>) -> LinkId {
        self.links.push(Link { target: BlockId::default(), only_exit_of })
    }

    fn close(&mut self, ending: Ending) {
        self.current().ending = ending;
        self.cursor = Cursor::After(Edges::default());
    }

    fn current(&mut self) -> &mut Draft {
        let continued = match &self.cursor {
            Cursor::In(block) => Some(*block),
            Cursor::After(Edges(links)) if links.len() == 1 => self.links[links[0]].only_exit_of,
            Cursor::After(_) => None,
        };
        let block = continued.unwrap_or_else(|| self.start_block());
        self.cursor = Cursor::In(block);
        let draft = &mut self.blocks[block];
        (draft.ending, draft.span) = (Ending::Final(Exit::Unreachable), self.span);
        draft
    }
}

/// Values and instructions.
impl Builder {
    pub fn frame(&mut self) -> &mut Frame {
        &mut self.tree.tables
    }

    pub fn scalar(&self, value: Value) -> Scalar {
        self.tree.tables.scalar(value)
    }

    pub fn kind(&self, value: Value) -> ValueKind {
        self.tree.tables.values[value].kind
    }

    pub fn bits(&self, value: Value) -> Option<u64> {
        if let ValueKind::Int(bits) = self.kind(value) { Some(bits) } else { None }
    }

    pub fn constant(&mut self, scalar: Scalar, kind: ValueKind) -> Value {
        *self.constants.entry(ValueInfo { scalar, kind }).or_insert_with(|| self.tree.tables.value(scalar, kind))
    }

    pub fn symbol(&mut self, symbol: Symbol) -> Value {
        self.constant(Scalar::Pointer, ValueKind::Symbol(symbol))
    }

    pub fn undefined(&mut self, scalar: Scalar) -> Value {
        self.constant(scalar, ValueKind::Undefined)
    }

    pub fn variable(&mut self, scalar: Scalar, source: Option<SourceName>) -> Variable {
        self.frame().variables.push(VariableInfo { scalar, source })
    }

    pub fn list(&mut self, values: &[Value]) -> sx_ir::tree::List<Value> {
        self.tree.list(values)
    }

    pub fn emit(&mut self, inst: Inst) {
        let inst = self.tree.add(self.span, inst);
        self.current().insts.push(inst);
    }

    pub fn define(&mut self, scalar: Scalar, inst: impl FnOnce(Dest) -> Inst) -> Value {
        let dest = self.frame().register(scalar);
        self.emit(inst(dest));
        dest.0
    }

    pub fn get(&mut self, variable: Variable) -> Value {
        self.define(self.tree.tables.variables[variable].scalar, |dest| Inst::Get { dest, variable })
    }

    pub fn set(&mut self, variable: Variable, value: Value) {
        self.emit(Inst::Set { variable, value });
    }

    pub fn arithmetic(&mut self, op: MachineOp, left: Value, right: Value) -> Value {
        self.define(self.scalar(left), |dest| Inst::Arithmetic { dest, op, left, right })
    }

    pub fn test(&mut self, test: Test, left: Value, right: Value) -> Value {
        self.define(Scalar::Bool, |dest| Inst::Compare { dest, test, left, right })
    }

    pub fn cast(&mut self, op: CastOp, value: Value, to: Scalar) -> Value {
        self.define(to, |dest| Inst::Cast { dest, op, value })
    }

    pub fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        self.define(self.scalar(then), |dest| Inst::Select { dest, condition, then, otherwise })
    }
}
