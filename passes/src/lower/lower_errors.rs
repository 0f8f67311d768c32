//! Turns a failable into a record of a value and a tag, and each way of handling one into a test of that tag.
//!
//! ```text
//! try f()          =>    { t = f(); if unlikely(t.tag != zero) fail t.tag; t.value }
//! f() catch e h    =>    { t = f(); if unlikely(t.tag != zero) { e = t.tag; h } else t.value }
//! f() or x         =>    done: { next: break done { t = f(); if unlikely(…) fail t.tag to next; t.value }; x }
//! ```
//!
//! With return traces, failing also pushes a frame, and absorbing an error drops the frames that it pushed.

use super::trace_frames;
use crate::Context;
use crate::emit::{Build, Form, builds, is_valueless};
use sx_ir::languages::tagged::{Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::{Binding, Bytes, CompareOp, Const, Known, Label, Role, Type, Typed, When};

/// The parts of a failable.
pub(super) const VALUE: usize = 0;
pub(super) const TAG: usize = 1;

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    LowerErrors { trees: Trees::new(tree), context, failures: 0 }.run()
}

struct LowerErrors<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    /// How many `Fail`s have been written.
    failures: usize,
}

builds!(LowerErrors, tagged);

impl<'a> Translate<'a> for LowerErrors<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_try(&mut self, at: Typed, value: from::ExprId, is_traced: bool) -> ExprId {
        let value = self.expr(value);
        self.value_or_fail(at, value, None, is_traced)
    }

    fn on_try_next(&mut self, at: Typed, value: from::ExprId, label: Label) -> ExprId {
        let value = self.expr(value);
        self.value_or_fail(at, value, Some(label), true)
    }

    fn on_fallback(&mut self, at: Typed, next: Label, value: from::ExprId, otherwise: from::ExprId) -> ExprId {
        let mut steps = Vec::new();
        let mark = self.mark_trace(&mut steps, at);
        let mut value = self.expr(value);
        if let Some((success, _)) = self.types().failable(self.ty(value)) {
            value = self.value_or_fail(self.at(value).typed(success), value, Some(next), false);
        }
        if self.types().failable(at.ty).is_some() {
            value = self.succeed(at, Some(value));
        }

        let done = self.body().new_label();
        let attempt = if is_valueless(at.ty) {
            let finish = self.leave(at, done, None);
            self.after(vec![value], finish)
        } else {
            self.leave(at, done, Some(value))
        };
        steps.push(self.labeled(at.typed(Type::VOID), next, attempt));
        let otherwise = self.alternative(at, otherwise, mark);
        let chain = self.block(at, steps, otherwise);
        self.labeled(at, done, chain)
    }

    fn on_catch(&mut self, at: Typed, value: from::ExprId, binding: Option<Binding>, handler: from::ExprId) -> ExprId {
        let mut steps = Vec::new();
        let mark = self.mark_trace(&mut steps, at);
        let outcome = self.expr(value);
        let outcome = self.share(&mut steps, outcome);

        let mut handling = Vec::from_iter(mark.map(|mark| self.restore_on_success(mark)));
        if let Some(Binding(local)) = binding {
            let (set, tag) = (self.body().locals[local].ty, self.field(outcome, TAG));
            let error = self.cast(set, tag);
            handling.push(self.declare(local, error));
        }
        let handler = self.expr(handler);
        let handler = self.block(at, handling, handler);
        let value = (at.ty != Type::VOID).then(|| self.field(outcome, VALUE));
        let failed = self.has_failed(outcome);
        let choice = self.emit(at, Form::If(failed, handler, value));
        self.block(at, steps, choice)
    }

    fn on_absorb(&mut self, at: Typed, value: from::ExprId) -> ExprId {
        let mut steps = Vec::new();
        let outcome = self.expr(value);
        let Some(mark) = self.mark_trace(&mut steps, at) else { return outcome };
        let outcome = self.snapshot(&mut steps, outcome);
        steps.push(self.restore_trace(mark));
        self.block(at, steps, outcome)
    }

    fn on_succeed(&mut self, at: Typed, value: from::ExprId) -> ExprId {
        let value = self.expr(value);
        self.succeed(at, Some(value))
    }

    fn on_raise(&mut self, at: Typed, error: from::ExprId) -> ExprId {
        let mut steps = Vec::new();
        let error = self.expr(error);
        let error = self.snapshot(&mut steps, error);
        steps.extend(self.refuse_clear(at, error));
        let failure = self.fail(at, error, None, true);
        self.after(steps, failure)
    }

    fn on_return(&mut self, at: Typed, value: Option<from::ExprId>) -> ExprId {
        let result = self.body().result;
        let mut value = value.map(|value| self.expr(value));
        if self.types().failable(result).is_some() {
            value = Some(self.succeed(at.typed(result), value));
        }
        self.add(at, Expr::Return { value })
    }
}

impl LowerErrors<'_> {
    /// The failable of the type of `at` that holds `value` and no error.
    fn succeed(&mut self, at: Typed, value: Option<ExprId>) -> ExprId {
        let (tag, set) = self.types().part(at.ty, TAG);
        let clear = self.constant(at.typed(set), Const::ZERO);
        match value {
            Some(value) if self.types().success(at.ty) != Type::VOID => self.record(at, &[value, clear]),
            effect => {
                let outcome = self.emit(at, Form::Record(&[(tag, clear)]));
                self.block(at, Vec::from_iter(effect), outcome)
            }
        }
    }

    fn has_failed(&mut self, outcome: ExprId) -> ExprId {
        let tag = self.field(outcome, TAG);
        let condition = self.compare_zero(CompareOp::NotEqual, tag);
        self.add(self.at(condition), Expr::Unlikely { condition })
    }

    fn value_or_fail(&mut self, at: Typed, outcome: ExprId, label: Option<Label>, is_traced: bool) -> ExprId {
        let mut steps = Vec::new();
        let outcome = self.share(&mut steps, outcome);
        let (failed, error) = (self.has_failed(outcome), self.field(outcome, TAG));
        let failure = self.fail(at, error, label, is_traced);
        steps.push(self.when(failed, failure));
        if at.ty == Type::VOID {
            return self.sequence(at, &steps);
        }
        let value = self.field(outcome, VALUE);
        self.block(at, steps, value)
    }

    fn fail(&mut self, at: Typed, error: ExprId, label: Option<Label>, is_traced: bool) -> ExprId {
        self.failures += 1;
        let push = if is_traced && self.context.mode.traces { self.push_frame(at) } else { None };
        let failure = self.add(at.typed(Type::NEVER), Expr::Fail { error, label });
        self.after(Vec::from_iter(push), failure)
    }

    /// Raising an error value that is clear would pass for a success whose value was never computed.
    fn refuse_clear(&mut self, at: Typed, error: ExprId) -> Option<ExprId> {
        let is_tag = self.as_constant(error).is_some_and(|error| matches!(error.known(), Known::Tag(_)));
        if is_tag || self.types().success(self.trees.from.tables.result) == Type::VOID {
            return None;
        }
        let message = Bytes::new("raised an error value that holds no error");
        let trap = self.add(at.typed(Type::NEVER), Expr::Trap { message });
        let is_clear = self.compare_zero(CompareOp::Equal, error);
        Some(self.when(is_clear, trap))
    }

    /// The right side of an `or`. The left side's frames stay in the trace only if this fails too.
    fn alternative(&mut self, at: Typed, otherwise: from::ExprId, mark: Option<ExprId>) -> ExprId {
        let failures = self.failures;
        let otherwise = self.expr(otherwise);
        let Some(mark) = mark else { return otherwise };
        if self.types().failable(at.ty).is_none() {
            let can_fail = self.failures > failures;
            let restore = if can_fail { self.restore_on_success(mark) } else { self.restore_trace(mark) };
            return self.block(at, vec![restore], otherwise);
        }
        let mut steps = Vec::new();
        let outcome = self.snapshot(&mut steps, otherwise);
        let tag = self.field(outcome, TAG);
        let (is_clear, restore) = (self.compare_zero(CompareOp::Equal, tag), self.restore_trace(mark));
        steps.push(self.when(is_clear, restore));
        self.block(at, steps, outcome)
    }

    fn push_frame(&mut self, at: Typed) -> Option<ExprId> {
        let (ty, frame) = trace_frames::frame(&mut self.context.program, self.trees.from.tables.instance, at.span)?;
        let frame = self.constant(at.typed(ty), Const::new(Known::Data(frame)));
        let address = self.address(frame);
        let address = self.cast(Type::RAW_POINTER, address);
        Some(self.call_runtime(at, Role::TracePush, &[address]))
    }

    /// The length of the trace, if there is one.
    fn mark_trace(&mut self, steps: &mut Vec<ExprId>, at: Typed) -> Option<ExprId> {
        self.context.mode.traces.then(|| {
            let length = self.call_runtime(at, Role::TraceMark, &[]);
            self.temporary(steps, length)
        })
    }

    fn restore_trace(&mut self, mark: ExprId) -> ExprId {
        self.call_runtime(self.at(mark), Role::TraceRestore, &[mark])
    }

    fn restore_on_success(&mut self, mark: ExprId) -> ExprId {
        let body = self.restore_trace(mark);
        self.add(self.at(body), Expr::Cleanup { when: When::OnSuccess, binding: None, body })
    }
}
