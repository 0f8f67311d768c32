//! Blocks, conditions and jumps.

use super::builder::{Edges, Paths};
use super::{Flatten, Reached, Target};
use rustc_hash::FxHashSet;
use sx_ir::languages::checked::{Branch, Expr, ExprId};
use sx_ir::tree::List;
use sx_ir::{Label, MachineOp, Scalar, Type, UnaryOp, Value};

/// The end of a `Labeled` node.
pub struct Join {
    target: Target,
    breaks: Edges,
}

impl Flatten<'_> {
    /// Runs the statements of the current node, and then `value` in their scope.
    pub(super) fn block<T>(
        &mut self,
        statements: List<ExprId>,
        value: impl FnOnce(&mut Self) -> Reached<T>,
    ) -> Reached<T> {
        let outer = self.scope;
        // Passes make blocks too, whose locals may be used after them.
        if self.program.sources.text(self.code.span).ends_with('}') {
            self.scope = self.code.span;
        }
        let statements = self.tree[statements].iter().try_for_each(|&statement| self.write(statement, Target::Discard));
        let result = statements.and_then(|()| value(self));
        self.scope = outer;
        result
    }

    /// A block without a value. If it is one of the source, its variables end with it.
    pub(super) fn block_of_statements(&mut self, statements: List<ExprId>) -> Reached {
        let (outer, mark) = (self.scope, self.storage.room_mark());
        let is_own_scope = self.code.span != outer && self.program.sources.text(self.code.span).ends_with('}');
        let reached = self.block(statements, |_| Some(()));
        if is_own_scope {
            self.storage.vacate_rooms(mark, &self.facts);
        }
        reached
    }

    pub(super) fn choose(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
        target: Target,
    ) -> Reached {
        let paths = self.condition(condition, None);
        let first = self.arm(paths.if_true, then, target);
        let second = match otherwise {
            Some(otherwise) => self.arm(paths.if_false, otherwise, target),
            None => paths.if_false,
        };
        self.code.resume(first.merge(second));
        self.code.reached()
    }

    /// Flattens `body` where `entry` leads, and gives the edges out of it.
    fn arm(&mut self, entry: Edges, body: ExprId, target: Target) -> Edges {
        self.code.resume(entry);
        self.write(body, target);
        self.code.leave()
    }

    pub(super) fn switch(
        &mut self,
        subject: ExprId,
        branches: List<Branch>,
        otherwise: ExprId,
        target: Target,
    ) -> Reached {
        let (mut value, mut ty) = (self.scalar(subject)?, self.ty(subject));
        if self.types().int_shape(ty).is_none() {
            (value, ty) = (self.cast(value, ty, Type::U64, Scalar::I64), Type::U64);
        }
        let (scalar, mut taken, mut groups) = (self.code.scalar(value), FxHashSet::default(), Vec::new());
        for branch in &self.tree[branches] {
            let keys = self.tree[branch.keys].iter().map(|&key| self.scalar_constant(key, ty, scalar));
            groups.push(keys.filter(|&key| taken.insert(key)).collect());
        }
        let (entries, rest) = self.code.switch(value, &groups);
        let mut ends = Edges::default();
        for (branch, entry) in self.tree[branches].iter().zip(entries) {
            ends = ends.merge(self.arm(entry, branch.body, target));
        }
        ends = ends.merge(self.arm(rest, otherwise, target));
        self.code.resume(ends);
        self.code.reached()
    }

    pub(super) fn endless(&mut self, body: ExprId) -> Reached {
        let top = self.code.start_block();
        self.write(body, Target::Discard);
        self.code.jump(top);
        None
    }

    pub(super) fn labeled(&mut self, label: Label, body: ExprId, target: Target) -> Reached {
        self.joins.insert(label, Join { target, breaks: Edges::default() });
        self.write(body, target);
        self.code.resume(self.joins.remove(&label).map(|join| join.breaks).unwrap_or_default());
        self.code.reached()
    }

    pub(super) fn leave_labeled(&mut self, label: Label, value: Option<ExprId>) -> Reached {
        let target = self.joins[&label].target;
        if let Some(value) = value {
            self.write(value, target)?;
        }
        let edges = self.code.leave();
        self.joins.entry(label).and_modify(|join| join.breaks = std::mem::take(&mut join.breaks).merge(edges));
        None
    }

    /// Branches on a `bool`, which is most likely to be `expected`.
    pub(super) fn condition(&mut self, node: ExprId, expected: Option<bool>) -> Paths {
        let paths = self.code.reached().and_then(|()| self.whole(node, |this| this.branch_on(node, expected)));
        paths.unwrap_or_default()
    }

    fn branch_on(&mut self, node: ExprId, expected: Option<bool>) -> Reached<Paths> {
        Some(match self.tree[node] {
            Expr::Unlikely { condition } => self.condition(condition, Some(false)),
            Expr::Unary { op: UnaryOp::Not, operand } => {
                self.condition(operand, expected.map(|expected| !expected)).swapped_if(true)
            }
            Expr::And { left, right } => self.either(left, right, false, expected),
            Expr::Or { left, right } => self.either(left, right, true, expected),
            Expr::Block { statements, value: Some(value) } => {
                self.block(statements, |this| Some(this.condition(value, expected)))?
            }
            Expr::If { condition, then, otherwise: Some(otherwise) } => {
                let paths = self.condition(condition, None);
                let [a, b] = [(paths.if_true, then), (paths.if_false, otherwise)].map(|(entry, arm)| {
                    self.code.resume(entry);
                    self.condition(arm, expected)
                });
                Paths { if_true: a.if_true.merge(b.if_true), if_false: a.if_false.merge(b.if_false) }
            }
            _ => {
                let value = self.scalar(node)?;
                // A branch can only say that its condition is unlikely, so a likely one is turned round.
                let is_turned = expected == Some(true) && self.code.bits(value).is_none();
                let value = if is_turned { self.with_constant(MachineOp::Xor, value, 1) } else { value };
                self.code.branch(value, expected.is_some()).swapped_if(is_turned)
            }
        })
    }

    /// `left or right` if `decisive` is true, and `left and right` if it is false.
    fn either(&mut self, left: ExprId, right: ExprId, decisive: bool, expected: Option<bool>) -> Paths {
        let left = self.condition(left, expected.filter(|&expected| expected != decisive)).swapped_if(!decisive);
        self.code.resume(left.if_false);
        let right = self.condition(right, expected).swapped_if(!decisive);
        Paths { if_true: left.if_true.merge(right.if_true), if_false: right.if_false }.swapped_if(!decisive)
    }

    /// The value of `either`.
    pub(super) fn short_circuit(&mut self, left: ExprId, right: ExprId, decisive: bool) -> Reached<Value> {
        let (result, early) = (self.code.variable(Scalar::Bool, None), self.int(Scalar::Bool, decisive.into()));
        self.code.set(result, early);
        let left = self.condition(left, None).swapped_if(!decisive);
        let late = self.arm(left.if_false, right, Target::Variable(result));
        self.code.resume(left.if_true.merge(late));
        self.code.reached().map(|()| self.code.get(result))
    }
}
