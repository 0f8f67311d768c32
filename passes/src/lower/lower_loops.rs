//! Turns `while` and both forms of `for` into the one loop that only a jump leaves.
//!
//! ```text
//! exit: for a..b: (i) next: body    =>    i = a; t = b;
//!                                         exit: loop if i < t { next: body; i <- i + 1; } else break exit
//! ```

use crate::Context;
use crate::build::{Build, builds};
use sx_ir::languages::looped::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{BinaryOp, Binding, CompareOp, Const, Label, Local, Type, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    LowerLoops { trees: Trees::new(tree), context }.run()
}

struct LowerLoops<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
}

builds!(LowerLoops, looped);

impl<'a> Translate<'a> for LowerLoops<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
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
        body: from::ExprId,
    ) -> ExprId {
        let (start, end) = (self.expr(start), self.expr(end));
        let mut steps = vec![self.declare(cursor, start)];
        let end = self.snapshot(&mut steps, end);
        let round = vec![self.round(next, body)];
        let counting = self.count_up(at, exit, cursor, end, round);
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
        body: from::ExprId,
    ) -> ExprId {
        let mut steps = Vec::new();
        let subject = self.expr(subject);
        let [first, len] = self.split_slice(&mut steps, subject);
        let zero = self.s64(at, 0);
        steps.push(self.declare(index, zero));

        let (position, pointer_type) = (self.local(at, index), self.body().locals[element].ty);
        let pointer = self.offset(first, position);
        let pointer = self.cast(pointer_type, pointer);
        let round = vec![self.declare(element, pointer), self.round(next, body)];
        let counting = self.count_up(at, exit, index, len, round);
        self.block(at, steps, counting)
    }
}

impl LowerLoops<'_> {
    fn round(&mut self, next: Label, body: from::ExprId) -> ExprId {
        let body = self.expr(body);
        self.labeled(self.at(body).typed(Type::VOID), next, body)
    }

    fn count_up(&mut self, at: Typed, exit: Label, cursor: Local, end: ExprId, mut round: Vec<ExprId>) -> ExprId {
        let cursor = self.local(at, cursor);
        let one = self.constant(self.at(cursor), Const::int(1));
        let successor = self.binary(BinaryOp::Add, cursor, one);
        round.push(self.store(cursor, successor));
        let (has_more, round) = (self.compare(CompareOp::Less, cursor, end), self.sequence(at, &round));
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
