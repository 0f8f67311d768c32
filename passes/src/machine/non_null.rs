//! Which pointers need no test for null, at the point that a walk in evaluation order has reached.
//!
//! A local that is never assigned again stays proven for as long as its test dominates, so a method tests `self` once.

use rustc_hash::FxHashSet;
use sx_ir::languages::monomorphic::{Expr, ExprId, Tree};
use sx_ir::{Class, Key, Local, LocalKind, Scalar, Types};

pub(super) struct NonNull<'a> {
    tree: &'a Tree,
    /// By local: whether it is stored to, or its address is taken.
    may_change: Vec<bool>,
    proven: FxHashSet<Local>,
    /// The same locals, oldest first.
    history: Vec<Local>,
}

impl<'a> NonNull<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let body = &tree.tables;
        let may_change = vec![false; body.locals.len()];
        let mut facts = Self { tree, may_change, proven: FxHashSet::default(), history: Vec::new() };
        facts.find_changes(tree.root);
        if let (Some(_), Some(&environment)) = (body.environment, body.params.first()) {
            facts.prove_local(environment);
        }
        facts
    }

    fn find_changes(&mut self, node: ExprId) {
        let tree = self.tree;
        if let Expr::Store { target: mut place, .. } | Expr::AddressOf { mut place } = tree[node] {
            while let Expr::Reinterpret { value: whole } | Expr::Field { base: whole, .. } = tree[place] {
                place = whole;
            }
            if let Expr::Local { local } = tree[place] {
                self.may_change[local.index()] = true;
            }
        }
        tree.for_each_in_expr(node, &mut |child| self.find_changes(child));
    }

    /// The node that gives `pointer` its bits.
    fn origin(&self, types: &Types, pointer: ExprId) -> ExprId {
        match self.tree[pointer] {
            Expr::Cast { value } | Expr::Reinterpret { value } | Expr::Block { value: Some(value), .. }
                if types.class(self.tree.at(value).ty) == Class::Scalar(Scalar::Pointer) =>
            {
                self.origin(types, value)
            }
            _ => pointer,
        }
    }

    pub fn holds(&self, types: &Types, pointer: ExprId) -> bool {
        match self.tree[self.origin(types, pointer)] {
            Expr::Symbol { .. } => true,
            Expr::AddressOf { place } => !matches!(self.tree[place], Expr::Deref { .. } | Expr::Index { .. }),
            Expr::Local { local } => {
                matches!(self.tree.tables.locals[local].kind, LocalKind::Element | LocalKind::ElementPointer)
                    || self.proven.contains(&local)
            }
            _ => false,
        }
    }

    /// Notes that `pointer` has just passed a test.
    pub fn prove(&mut self, types: &Types, pointer: ExprId) {
        if let Expr::Local { local } = self.tree[self.origin(types, pointer)] {
            self.prove_local(local);
        }
    }

    /// Notes that `local` has been declared, with a value that is or is not known to be a valid pointer.
    pub fn declare(&mut self, local: Local, is_non_null: bool) {
        self.proven.remove(&local);
        if is_non_null {
            self.prove_local(local);
        }
    }

    fn prove_local(&mut self, local: Local) {
        if !self.may_change[local.index()] && self.proven.insert(local) {
            self.history.push(local);
        }
    }

    /// For `forget_since`, before code that may not run to its end.
    pub fn mark(&self) -> usize {
        self.history.len()
    }

    pub fn forget_since(&mut self, mark: usize) {
        for local in self.history.drain(mark..) {
            self.proven.remove(&local);
        }
    }
}
