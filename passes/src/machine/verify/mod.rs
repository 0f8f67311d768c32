//! Checks that a function in SSA is well formed. A failure is a fault of the compiler, never of the program.

mod operands;
#[cfg(test)]
mod tests;

use super::graph::Graph;
use sx_ir::languages::ssa::{Block, Tree};
use sx_ir::{BlockId, Key, Parameter, Program, Table, Value, ValueKind};

type Verdict = Result<(), String>;

/// Describes the first of these invariants that the function breaks.
///
/// - **Order.** A block's label is its position. The first is the entry, which has no parameters and no edge to it.
///   Every other block has an edge from an earlier one, so it is reachable and comes after its dominators.
/// - **Single definition.** A register is defined once, as a parameter or by an instruction, and nothing else is.
/// - **Dominance.** The definition of a register comes before each of its uses on every path.
/// - **Edges.** An edge has one argument of the right type for each parameter of its target, and the keys of a switch
///   are distinct constants of its subject's type.
/// - **Operands.** Every instruction has operands and a result of the types that its operation is defined on.
/// - **Signatures.** The function's parameters and returns, and the arguments and result of each call, are what the
///   classes of the signature's types call for.
pub fn verify(tree: &Tree, program: &Program) -> Result<(), String> {
    check_order(tree)?;
    check_definitions(tree)?;
    operands::check(tree, program)
}

fn require(holds: bool, violation: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(violation()) }
}

fn check_order(tree: &Tree) -> Verdict {
    let blocks = &tree[tree.root];
    require(blocks.first().is_some_and(|entry| entry.params.is_empty()), || "there is no plain entry block".into())?;
    let mut is_reached = vec![false; blocks.len()];
    for (position, block) in blocks.iter().enumerate() {
        require(block.label.index() == position, || format!("block {position} is labelled b{}", block.label.0))?;
        require(position == 0 || is_reached[position], || format!("no earlier block leads to b{position}"))?;
        for target in tree.edges(block.exit).map(|edge| edge.target.index()) {
            require((1..blocks.len()).contains(&target), || format!("b{position} may not jump to b{target}"))?;
            is_reached[target] = true;
        }
    }
    Ok(())
}

/// Since blocks come after their dominators, one walk in their order meets each definition before its uses.
fn check_definitions(tree: &Tree) -> Verdict {
    let blocks = &tree[tree.root];
    let graph = Graph::new(blocks.iter().map(|block| tree.edges(block.exit).map(|edge| edge.target).collect()));
    let mut definitions = Definitions { tree, graph, homes: tree.tables.values.keys().map(|_| None).collect() };
    for param in &tree.tables.params {
        if let Parameter::Scalar(value) = *param {
            definitions.define(value, BlockId(0))?;
        }
    }
    blocks.iter().try_for_each(|&block| definitions.walk(block))
}

struct Definitions<'a> {
    tree: &'a Tree,
    graph: Graph,
    homes: Table<Value, Option<BlockId>>,
}

impl Definitions<'_> {
    fn walk(&mut self, Block { label, params, insts, exit }: Block) -> Verdict {
        let (tree, mut used) = (self.tree, Vec::new());
        tree[params].iter().try_for_each(|param| self.define(param.0, label))?;
        for &inst in &tree[insts] {
            tree.for_each_in_inst(inst, &mut |value| used.push(value));
            used.drain(..).try_for_each(|value| self.read(value, label))?;
            tree[inst].dest().map_or(Ok(()), |dest| self.define(dest.0, label))?;
        }
        tree.for_each_in_exit(exit, &mut |value| used.push(value));
        used.into_iter().try_for_each(|value| self.read(value, label))
    }

    fn kind(&self, value: Value) -> Result<ValueKind, String> {
        self.tree
            .tables
            .values
            .get(value)
            .map(|info| info.kind)
            .ok_or_else(|| format!("there is no value %{}", value.0))
    }

    fn define(&mut self, value: Value, block: BlockId) -> Verdict {
        require(self.kind(value)? == ValueKind::Register, || format!("b{} defines a constant", block.0))?;
        require(self.homes[value].replace(block).is_none(), || format!("%{} is defined twice", value.0))
    }

    fn read(&self, value: Value, block: BlockId) -> Verdict {
        let is_available = match self.kind(value)? {
            ValueKind::Register => self.homes[value].is_some_and(|home| self.graph.dominates(home, block)),
            ValueKind::Slot(slot) => self.tree.tables.slots.get(slot).is_some(),
            ValueKind::Int(_) | ValueKind::Float(_) | ValueKind::Symbol(_) | ValueKind::Undefined => true,
        };
        require(is_available, || format!("%{} is not defined on every path to its use in b{}", value.0, block.0))
    }
}
