//! What must be known about a body before it is flattened: which locals have their address taken, and what each
//! expression may read and change. It decides where an aggregate needs a copy.

use std::ops::BitOr;
use sx_ir::languages::checked::{Expr, ExprId, Tree};
use sx_ir::{Class, Known, Local, Program, Table, Type, Types};

/// A set of storage, which may err on the large side: locals share its bits, except for the one bit that stands for
/// everything that a pointer can reach.
#[derive(Clone, Copy, Default)]
pub struct Reach(u64);

impl Reach {
    pub const NOTHING: Self = Self(0);
    pub const SHARED: Self = Self(1 << 63);
    const EVERYTHING: Self = Self(u64::MAX);

    pub fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl BitOr for Reach {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Summary {
    pub changes: Reach,
    /// The locals that may be looked at before the node has its value.
    pub sees: Reach,
    /// For a constant, or an aggregate of nothing else, how many constants it has.
    pub constants: Option<u32>,
}

#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub is_addressed: bool,
    pub mentions: u32,
}

pub struct Facts {
    pub locals: Table<Local, Usage>,
    nodes: Vec<Summary>,
}

impl Facts {
    pub fn new(tree: &Tree, program: &Program) -> Self {
        let locals = tree.tables.locals.keys().map(|_| Usage::default()).collect();
        let mut facts = Self { locals, nodes: Vec::with_capacity(tree.root.index() + 1) };
        facts.find_uses(tree, &program.types, tree.root);
        facts.summarize(tree, program, tree.root);
        facts
    }

    pub fn of(&self, node: ExprId) -> Summary {
        self.nodes[node.index()]
    }

    pub fn reach(&self, local: Local) -> Reach {
        if self.locals[local].is_addressed { Reach::SHARED } else { Reach(1 << (local.0 % 63)) }
    }

    fn find_uses(&mut self, tree: &Tree, types: &Types, node: ExprId) {
        let addressed = match tree[node] {
            Expr::Local { local } | Expr::Let { local: sx_ir::Binding(local), .. } => {
                self.locals[local].mentions += 1;
                None
            }
            Expr::AddressOf { place } => owner(tree, place),
            // Only memory lets a scalar be written as something else.
            Expr::Store { target, .. } if whole_local(tree, types, target).is_none() => {
                owner(tree, target).filter(|&local| types.class(tree.tables.locals[local].ty) != Class::Memory)
            }
            _ => None,
        };
        if let Some(local) = addressed {
            self.locals[local].is_addressed = true;
        }
        tree.for_each_in_expr(node, &mut |child| self.find_uses(tree, types, child));
    }

    fn summarize(&mut self, tree: &Tree, program: &Program, node: ExprId) -> Summary {
        let (mut changes, mut sees, mut within) = (Reach::NOTHING, Reach::NOTHING, Some(0));
        tree.for_each_in_expr(node, &mut |child| {
            let child = self.summarize(tree, program, child);
            (changes, sees) = (changes | child.changes, sees | child.sees);
            within = within.zip(child.constants).map(|(a, b)| a + b);
        });
        let mut constants = None;
        match tree[node] {
            Expr::Constant { value } => match *value.known() {
                Known::Data(data) if program.data[data].is_writable => sees = Reach::SHARED,
                _ => constants = Some(1),
            },
            Expr::Symbol { .. } => constants = Some(1),
            Expr::Record { .. } | Expr::Array { .. } | Expr::Reinterpret { .. } => constants = within,
            Expr::Local { local } => sees = self.reach(local),
            Expr::Let { local, .. } => changes = changes | self.reach(local.0),
            Expr::Store { target, .. } => {
                changes = changes | owner(tree, target).map_or(Reach::SHARED, |local| self.reach(local));
            }
            // Nothing goes on after a trap, to see what it changed.
            Expr::Call { .. } if tree.at(node).ty == Type::NEVER => {}
            Expr::Call { .. } | Expr::Intrinsic { .. } => changes = changes | Reach::SHARED,
            Expr::Break { .. } => sees = Reach::EVERYTHING,
            _ => {}
        }
        if self.nodes.len() <= node.index() {
            self.nodes.resize(node.index() + 1, Summary::default());
        }
        self.nodes[node.index()] = Summary { changes, sees, constants };
        self.of(node)
    }
}

/// The outermost value that the node is a part of, in the same storage.
fn outermost(tree: &Tree, mut node: ExprId) -> ExprId {
    while let Expr::Field { base, .. } | Expr::Element { base, .. } | Expr::Reinterpret { value: base } = tree[node] {
        node = base;
    }
    node
}

/// The local whose storage the node is in.
pub fn owner(tree: &Tree, node: ExprId) -> Option<Local> {
    if let Expr::Local { local } = tree[outermost(tree, node)] { Some(local) } else { None }
}

/// Whether the node names storage that exists without it.
pub fn has_storage(tree: &Tree, node: ExprId) -> bool {
    match tree[outermost(tree, node)] {
        Expr::Constant { value } => matches!(value.known(), Known::Data(_)),
        form => matches!(form, Expr::Local { .. } | Expr::Global { .. } | Expr::Deref { .. }),
    }
}

/// The local that the node is, perhaps under another type that the machine holds in the same way.
pub fn whole_local(tree: &Tree, types: &Types, node: ExprId) -> Option<Local> {
    match tree[node] {
        Expr::Local { local } => Some(local),
        Expr::Reinterpret { value } if types.class(tree.at(value).ty) == types.class(tree.at(node).ty) => {
            whole_local(tree, types, value)
        }
        _ => None,
    }
}
