//! Turns `while` and both forms of `for` into the one loop that only a jump leaves.
//!
//! ```text
//! exit: for a..b: (i) next: body    =>    i = a; t = b;
//!                                         exit: loop if i < t { next: body; i <- i + 1; } else break exit
//! ```
//!
//! A `List` may grow or shrink under the loop, so its elements are looked up again wherever they are used.

use crate::Context;
use crate::emit::{Build, builds};
use rustc_hash::FxHashMap;
use sx_ir::languages::looped::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{BinaryOp, Binding, CompareOp, Const, Label, Local, LocalKind, Type, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    LowerLoops { trees: Trees::new(tree), context, moving: FxHashMap::default() }.run()
}

struct LowerLoops<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// For each alias of an element that may move, its address now.
    moving: FxHashMap<Local, ExprId>,
}

builds!(LowerLoops, looped);

impl<'a> Translate<'a> for LowerLoops<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_local(&mut self, at: Typed, local: Local) -> ExprId {
        self.moving.get(&local).copied().unwrap_or_else(|| self.local(at, local))
    }

    fn on_while(&mut self, at: Typed, exit: Label, next: Label, condition: from::ExprId, body: from::ExprId) -> ExprId {
        let (condition, round) = (self.expr(condition), self.round(next, body));
        self.repeat_while(at, exit, condition, round)
    }

    fn on_for_range(
        &mut self,
        at: Typed,
        exit: Label,
        next: Label,
        Binding(cursor): Binding,
        start: from::ExprId,
        end: from::ExprId,
        includes_end: bool,
        body: from::ExprId,
    ) -> ExprId {
        let (start, end) = (self.expr(start), self.expr(end));
        let mut steps = vec![self.declare(cursor, start)];
        let end = self.snapshot(&mut steps, end);
        let mut round = vec![self.round(next, body)];
        // The last number may be the greatest there is, so the loop has to end before the cursor is increased.
        if includes_end {
            let current = self.local(at, cursor);
            let (is_last, stop) = (self.compare(CompareOp::Equal, current, end), self.leave(at, exit, None));
            round.push(self.when(is_last, stop));
        }
        let test = if includes_end { CompareOp::LessOrEqual } else { CompareOp::Less };
        let counting = self.count_up(at, exit, cursor, test, end, round);
        self.block(at, steps, counting)
    }

    fn on_for_each(
        &mut self,
        at: Typed,
        exit: Label,
        next: Label,
        Binding(element): Binding,
        Binding(index): Binding,
        subject: from::ExprId,
        may_move: bool,
        body: from::ExprId,
    ) -> ExprId {
        let mut steps = Vec::new();
        let subject = self.expr(subject);
        let [first, len] = match self.trees.to[subject] {
            Expr::Record { fields } if may_move => [0, 1].map(|part| self.trees.to[fields][part].value),
            _ => self.split_slice(&mut steps, subject),
        };
        let end = if may_move { self.temporary(&mut steps, len) } else { len };
        let zero = self.s64(at, 0);
        steps.push(self.declare(index, zero));

        let (position, pointer_type) = (self.local(at, index), self.body().locals[element].ty);
        let pointer = self.offset(first, position);
        let pointer = self.cast(pointer_type, pointer);
        let mut round = Vec::new();
        if may_move {
            let (is_gone, stop) = (self.compare(CompareOp::GreaterOrEqual, position, len), self.leave(at, exit, None));
            round.push(self.when(is_gone, stop));
            if self.body().locals[element].kind == LocalKind::Element {
                self.moving.insert(element, pointer);
            }
        }
        round.extend([self.declare(element, pointer), self.round(next, body)]);
        let counting = self.count_up(at, exit, index, CompareOp::Less, end, round);
        self.block(at, steps, counting)
    }
}

impl LowerLoops<'_> {
    fn round(&mut self, next: Label, body: from::ExprId) -> ExprId {
        let body = self.expr(body);
        self.labeled(self.at(body).typed(Type::VOID), next, body)
    }

    fn count_up(
        &mut self,
        at: Typed,
        exit: Label,
        cursor: Local,
        test: CompareOp,
        end: ExprId,
        mut round: Vec<ExprId>,
    ) -> ExprId {
        let cursor = self.local(at, cursor);
        let one = self.constant(self.at(cursor), Const::int(1));
        let successor = self.binary(BinaryOp::Add, cursor, one);
        round.push(self.store(cursor, successor));
        let (has_more, round) = (self.compare(test, cursor, end), self.sequence(at, &round));
        self.repeat_while(at, exit, has_more, round)
    }

    fn repeat_while(&mut self, at: Typed, exit: Label, condition: ExprId, round: ExprId) -> ExprId {
        let body = if self.as_constant(condition) == Some(Const::bool(true)) {
            round
        } else {
            let stop = self.leave(at, exit, None);
            self.choose(at.typed(Type::VOID), condition, round, stop)
        };
        let forever = self.add(at.typed(Type::NEVER), Expr::Loop { body });
        self.labeled(at, exit, forever)
    }
}
