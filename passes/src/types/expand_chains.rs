//! Spells out the forms that go on only while there is a value: `?.`, `??` on a float, and `for` over an iterator.
//!
//! ```text
//! node?.(t) => some(t.size)    =>    if t = node then some(t.size) else null
//! ratio (t) => t ?? 0.0        =>    { t = ratio; if (t == t) then t else 0.0 }
//! for it.next(): (x) {…}       =>    while x = it.next() {…}
//! ```

use crate::Context;
use crate::emit::{Build, Form, builds};
use rustc_hash::FxHashMap;
use sx_ir::languages::unchained::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{BinaryOp, Binding, CompareOp, Const, Label, Local, Type, Typed};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    ExpandChains { trees: Trees::new(tree), context, payloads: FxHashMap::default() }.run()
}

struct ExpandChains<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// The place that each pointer into an optional stands for.
    payloads: FxHashMap<Local, ExprId>,
}

builds!(ExpandChains, unchained);

impl<'a> Translate<'a> for ExpandChains<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_chain(
        &mut self,
        at: Typed,
        optional: from::ExprId,
        payload: Binding,
        is_in_place: bool,
        then: from::ExprId,
    ) -> ExprId {
        let (optional, test) = (self.expr(optional), at.typed(Type::BOOL));
        let condition = if is_in_place {
            let mut steps = Vec::new();
            let optional = self.pin(&mut steps, optional);
            let held = self.at(optional).typed(self.types().payload_or_self(self.ty(optional)));
            let place = self.add(held, Expr::Narrowed { optional });
            self.payloads.insert(payload.0, place);
            let is_present = self.add(test, Expr::IsPresent { optional });
            self.after(steps, is_present)
        } else {
            self.add(test, Expr::Present { local: payload, optional })
        };
        let (then, otherwise) = (self.expr(then), self.absent(at));
        self.emit(at, Form::If(condition, then, otherwise))
    }

    fn on_deref(&mut self, at: Typed, pointer: from::ExprId) -> ExprId {
        if let from::Expr::Local { local } = self.from()[pointer]
            && let Some(&place) = self.payloads.get(&local)
        {
            return place;
        }
        let pointer = self.expr(pointer);
        self.emit(at, Form::Deref(pointer))
    }

    /// Only a NaN differs from itself.
    fn on_unless_nan(
        &mut self,
        at: Typed,
        float: from::ExprId,
        Binding(number): Binding,
        then: from::ExprId,
        otherwise: from::ExprId,
    ) -> ExprId {
        let float = self.expr(float);
        let (steps, number) = (vec![self.declare(number, float)], self.local(at, number));
        let is_number = self.compare(CompareOp::Equal, number, number);
        let (then, otherwise) = (self.expr(then), self.expr(otherwise));
        let choice = self.choose(at, is_number, then, otherwise);
        self.after(steps, choice)
    }

    fn on_for_next(
        &mut self,
        at: Typed,
        exit: Label,
        next: Label,
        element: Binding,
        index: Option<Binding>,
        step: from::ExprId,
        body: from::ExprId,
    ) -> ExprId {
        let optional = self.expr(step);
        let condition = self.add(at.typed(Type::BOOL), Expr::Present { local: element, optional });
        let (mut steps, mut round) = (Vec::new(), Vec::new());
        if let Some(Binding(index)) = index {
            let (zero, one) = (self.s64(at, 0), self.s64(at, 1));
            let count = self.temporary(&mut steps, zero);
            let increased = self.binary(BinaryOp::Add, count, one);
            round.extend([self.declare(index, count), self.store(count, increased)]);
        }
        let body = self.expr(body);
        let body = self.block(at, round, body);
        let repetition = self.add(at, Expr::While { exit, next, condition, body });
        self.after(steps, repetition)
    }
}

impl ExpandChains<'_> {
    /// What a chain gives for null.
    fn absent(&mut self, at: Typed) -> Option<ExprId> {
        let value = match self.types().failable(at.ty) {
            None if at.ty == Type::VOID => return None,
            None => return Some(self.constant(at, Const::ZERO)),
            Some((Type::VOID, _)) => self.sequence(at, &[]),
            Some((success, _)) => self.constant(at.typed(success), Const::ZERO),
        };
        Some(self.add(at, Expr::Succeed { value }))
    }
}
