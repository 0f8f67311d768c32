//! Places each `defer` and `onfail` body once, after the statements that it guards.
//!
//! A jump out of those statements notes its destination in a selector and goes to the body instead. After a block's
//! last body, a switch sends it on: to its destination, or to the next body further out. So the code is linear in the
//! number of cleanups and exits.
//!
//! ```text
//! { defer a(); if c return 1; b(); }    =>    L: { if c { result = 1; selector = 1; break L; } b(); selector = 0; }
//!                                             a();
//!                                             switch selector { case 1: return result }
//! ```

use super::lower_errors::{TAG, VALUE};
use crate::Context;
use crate::emit::{Build, Form, builds, is_valueless};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use sx_ir::languages::cleaned::{Branch, Expr, ExprId, Translate, Tree, Trees, from};
use sx_ir::tree::List;
use sx_ir::{Binding, CompareOp, Const, Label, Local, Type, Typed, When};

pub fn run(tree: &from::Tree, context: &mut Context) -> Tree {
    LowerCleanup { trees: Trees::new(tree), context, scope: Scope::default() }.run()
}

/// The selector's value when a block runs off its end. It is negative for a failure, and positive for other jumps.
const FALL_THROUGH: i64 = 0;

/// A way out: to a label, or else from the function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Exit {
    label: Option<Label>,
    is_failure: bool,
}

impl Exit {
    fn selector(self) -> i64 {
        let number = self.label.map_or(1, |label| i64::from(label.0) + 2);
        if self.is_failure { -number } else { number }
    }
}

/// What must be remembered while cleanup bodies run.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Slot {
    Selector,
    Error,
    /// The value on its way to this label, or else to the caller.
    Value(Option<Label>),
}

/// A cleanup, while the statements that it guards are translated.
struct Pending {
    at: Typed,
    when: When,
    binding: Option<Binding>,
    body: from::ExprId,
    /// Where those statements start in their block.
    start: usize,
    /// Breaking to it runs the body. There is one once some jump needs it.
    entrance: Option<Label>,
    /// The fewest cleanups that any successful jump through here leaves pending.
    success_depth: usize,
    failure_depth: usize,
    /// The jumps for which this is the last cleanup.
    exits: IndexSet<Exit, FxBuildHasher>,
}

/// A function or a cleanup body. No jump leaves one, and a body runs while the slots around it are in use.
#[derive(Default)]
struct Scope {
    /// Oldest first.
    pending: Vec<Pending>,
    /// How many cleanups are pending outside each label, and the type that it takes.
    labels: FxHashMap<Label, (usize, Type)>,
    slots: FxHashMap<Slot, Local>,
}

struct LowerCleanup<'a> {
    trees: Trees<'a>,
    context: &'a mut Context,
    scope: Scope,
}

builds!(LowerCleanup, cleaned);

impl<'a> Translate<'a> for LowerCleanup<'a> {
    fn trees(&mut self) -> &mut Trees<'a> {
        &mut self.trees
    }

    fn on_block(&mut self, at: Typed, statements: List<from::ExprId>, value: Option<from::ExprId>) -> ExprId {
        let (from, depth) = (self.from(), self.scope.pending.len());
        let mut steps = Vec::with_capacity(statements.len());
        for &statement in &from[statements] {
            match from[statement] {
                from::Expr::Cleanup { when, binding, body } => self.scope.pending.push(Pending {
                    at: from.at(statement),
                    when,
                    binding,
                    body,
                    start: steps.len(),
                    entrance: None,
                    success_depth: usize::MAX,
                    failure_depth: usize::MAX,
                    exits: IndexSet::default(),
                }),
                _ => steps.push(self.expr(statement)),
            }
        }
        let mut value = value.map(|value| self.expr(value));
        if self.scope.pending.len() > depth {
            steps.extend(value.take_if(|_| is_valueless(at.ty)));
            value = value.map(|value| self.snapshot(&mut steps, value));
            let falls_through = at.ty != Type::NEVER && steps.iter().all(|&step| self.ty(step) != Type::NEVER);
            self.finish_block(at, &mut steps, depth, falls_through);
        }
        self.emit(at, Form::Block(&steps, value))
    }

    /// A cleanup that is not among a block's statements guards nothing, so its scope ends at once and without error.
    fn on_cleanup(&mut self, at: Typed, when: When, _: Option<Binding>, body: from::ExprId) -> ExprId {
        let body = (when != When::OnFailure).then(|| self.expr(body));
        self.sequence(at, body.as_slice())
    }

    fn on_labeled(&mut self, at: Typed, label: Label, body: from::ExprId) -> ExprId {
        self.scope.labels.insert(label, (self.scope.pending.len(), at.ty));
        let body = self.expr(body);
        self.labeled(at, label, body)
    }

    fn on_break(&mut self, at: Typed, label: Label, value: Option<from::ExprId>) -> ExprId {
        self.exit(at, Exit { label: Some(label), is_failure: false }, value)
    }

    fn on_return(&mut self, at: Typed, value: Option<from::ExprId>) -> ExprId {
        self.exit(at, Exit { label: None, is_failure: false }, value)
    }

    /// Only the restoring of a return trace can be pending here, and that may as well come before the call.
    fn on_tail_call(&mut self, at: Typed, callee: from::ExprId, args: List<from::ExprId>) -> ExprId {
        let bodies: Vec<_> = self.scope.pending.iter().rev().map(|cleanup| cleanup.body).collect();
        let steps = bodies.into_iter().map(|body| self.expr(body)).collect();
        let (callee, args) = (self.expr(callee), self.exprs(args));
        let call = self.add(at, Expr::TailCall { callee, args });
        self.after(steps, call)
    }

    fn on_fail(&mut self, at: Typed, error: from::ExprId, label: Option<Label>) -> ExprId {
        self.exit(at, Exit { label, is_failure: true }, Some(error))
    }
}

impl LowerCleanup<'_> {
    /// How many cleanups stay pending after `exit`, and the slot and type of what it carries.
    fn destination(&self, exit: Exit) -> (usize, Slot, Type) {
        let (depth, ty) = match exit.label {
            Some(label) => self.scope.labels.get(&label).copied().unwrap_or((0, Type::VOID)),
            None => (0, self.trees.from.tables.result),
        };
        if exit.is_failure { (depth, Slot::Error, Type::ANY_TAG) } else { (depth, Slot::Value(exit.label), ty) }
    }

    fn slot(&mut self, at: Typed, slot: Slot) -> Local {
        *self.scope.slots.entry(slot).or_insert_with(|| self.trees.to.tables.temporary(at))
    }

    fn read(&mut self, at: Typed, slot: Slot) -> ExprId {
        let local = self.slot(at, slot);
        self.local(at, local)
    }

    fn write(&mut self, slot: Slot, value: ExprId) -> ExprId {
        let local = self.slot(self.at(value), slot);
        self.declare(local, value)
    }

    fn select(&mut self, at: Typed, selector: i64) -> ExprId {
        let selector = self.s64(at, selector);
        self.write(Slot::Selector, selector)
    }

    /// Takes `exit` with its value or error, by way of the cleanups in between.
    fn exit(&mut self, at: Typed, exit: Exit, carried: Option<from::ExprId>) -> ExprId {
        let carried = carried.map(|carried| self.expr(carried));
        let (depth, slot, ty) = self.destination(exit);
        let Some(newest) = self.scope.pending[depth..].last_mut() else { return self.arrive(at, exit, carried) };
        let reach = if exit.is_failure { &mut newest.failure_depth } else { &mut newest.success_depth };
        *reach = depth.min(*reach);
        self.scope.pending[depth].exits.insert(exit);

        let mut steps = Vec::new();
        match carried {
            Some(value) if !is_valueless(ty) => {
                let value = if exit.is_failure { self.cast(ty, value) } else { value };
                steps.push(self.write(slot, value));
            }
            effect => steps.extend(effect),
        }
        steps.push(self.select(at, exit.selector()));
        let jump = self.enter_cleanup(at, self.scope.pending.len() - 1);
        self.after(steps, jump)
    }

    /// Takes `exit` directly.
    fn arrive(&mut self, at: Typed, exit: Exit, carried: Option<ExprId>) -> ExprId {
        if let Some(label) = exit.label {
            return self.leave(at, label, if exit.is_failure { None } else { carried });
        }
        let value = match carried {
            Some(error) if exit.is_failure => {
                let result = self.body().result;
                let (tag, set) = self.types().part(result, TAG);
                let error = self.cast(set, error);
                Some(self.emit(at.typed(result), Form::Record(&[(tag, error)])))
            }
            value => value,
        };
        self.add(at.typed(Type::NEVER), Expr::Return { value })
    }

    fn enter_cleanup(&mut self, at: Typed, index: usize) -> ExprId {
        let entrance = *self.scope.pending[index].entrance.get_or_insert_with(|| self.trees.to.tables.new_label());
        self.leave(at, entrance, None)
    }

    /// Appends the bodies of the cleanups from `depth` on, newest first, and then sends on the jumps that ran them.
    fn finish_block(&mut self, at: Typed, steps: &mut Vec<ExprId>, depth: usize, falls_through: bool) {
        if falls_through && self.scope.pending[depth..].iter().any(|cleanup| cleanup.entrance.is_some()) {
            steps.push(self.select(at, FALL_THROUGH));
        }
        while let Some(cleanup) = self.scope.pending.pop() {
            if let Some(entrance) = cleanup.entrance {
                let guarded = self.sequence(at, &steps.split_off(cleanup.start));
                steps.push(self.labeled(at.typed(Type::VOID), entrance, guarded));
            }
            if let Some(older) = self.scope.pending.last_mut() {
                older.success_depth = older.success_depth.min(cleanup.success_depth);
                older.failure_depth = older.failure_depth.min(cleanup.failure_depth);
            }
            let index = self.scope.pending.len();
            let (succeeds, fails) = (falls_through || cleanup.success_depth <= index, cleanup.failure_depth <= index);
            steps.extend(self.cleanup_body(&cleanup, succeeds, fails));
            if index == depth {
                return steps.extend(self.dispatch(&cleanup, depth, falls_through));
            }
        }
    }

    /// The body, given whether successes and failures come by. It tests the selector only if both do.
    fn cleanup_body(&mut self, cleanup: &Pending, succeeds: bool, fails: bool) -> Option<ExprId> {
        let (runs, test) = match cleanup.when {
            When::Always => (succeeds || fails, None),
            When::OnFailure => (fails, succeeds.then_some(CompareOp::Less)),
            When::OnSuccess => (succeeds, fails.then_some(CompareOp::GreaterOrEqual)),
        };
        if !runs {
            return None;
        }
        let around = std::mem::take(&mut self.scope);
        let mut body = self.expr(cleanup.body);
        self.scope = around;

        if let Some(Binding(local)) = cleanup.binding {
            let ty = self.body().locals[local].ty;
            let outcome = self.outcome(cleanup.at.typed(ty), cleanup.when);
            let bind = self.declare(local, outcome);
            body = self.sequence(cleanup.at, &[bind, body]);
        }
        let Some(test) = test else { return Some(body) };
        let selector = self.read(cleanup.at.typed(Type::S64), Slot::Selector);
        let applies = self.compare_zero(test, selector);
        Some(self.when(applies, body))
    }

    /// What a cleanup's binding takes: the error, or the value that is being returned.
    fn outcome(&mut self, at: Typed, when: When) -> ExprId {
        if when == When::OnFailure {
            let error = self.read(at.typed(Type::ANY_TAG), Slot::Error);
            return self.cast(at.ty, error);
        }
        let result = self.trees.from.tables.result;
        let returned = self.read(at.typed(result), Slot::Value(None));
        if result == at.ty { returned } else { self.field(returned, VALUE) }
    }

    /// What follows `oldest`, the last body of a block that has `depth` cleanups pending around it.
    fn dispatch(&mut self, oldest: &Pending, depth: usize, falls_through: bool) -> Option<ExprId> {
        let at = oldest.at.typed(Type::VOID);
        let mut cases = Vec::new();
        for &exit in &oldest.exits {
            let (_, slot, ty) = self.destination(exit);
            let carried = (!is_valueless(ty)).then(|| self.read(at.typed(ty), slot));
            cases.push((exit.selector(), self.arrive(at, exit, carried)));
        }
        let goes_further = oldest.success_depth.min(oldest.failure_depth) < depth;
        if falls_through && (goes_further || !cases.is_empty()) {
            cases.push((FALL_THROUGH, self.sequence(at, &[])));
        }
        let otherwise = if goes_further { self.enter_cleanup(at, depth - 1) } else { cases.pop()?.1 };
        if cases.is_empty() {
            return Some(otherwise);
        }
        let branch = |(selector, body)| Branch { keys: self.list(&[Const::int(selector)]), body };
        let branches: Vec<_> = cases.into_iter().map(branch).collect();
        let (subject, branches) = (self.read(at.typed(Type::S64), Slot::Selector), self.list(&branches));
        Some(self.add(at, Expr::Switch { subject, branches, otherwise }))
    }
}
