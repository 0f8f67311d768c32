//! Values that are wanted while compiling.
//!
//! Such an expression is inferred as a function of its own. If it folds to a constant, that is all. Otherwise the
//! function goes through the rest of the pipeline, and the interpreter runs it.

mod builtins;
mod directives;
mod inline_for;
mod inline_if;
mod reflection;
mod required;

use super::Infer;
use crate::interpreter::Purpose;
use crate::queries::{Entity, Evaluated};
use crate::types::draft::{Draft, DraftKind, Drafting};
use crate::types::infer::core::Want;
use rustc_hash::FxHashMap;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Name, Span, Type};

/// What becomes of the value of a local `::`.
pub enum LocalConstant {
    Known(Entity),
    /// It is computed where it stands, by this node.
    InPlace(ExprId),
}

impl Infer<'_, '_> {
    /// Infers an expression apart from the current function, and runs nothing yet.
    pub fn isolated(&mut self, at: Span, infer: impl FnOnce(&mut Self) -> ExprId) -> (Evaluated, Draft) {
        self.begin(DraftKind::CompileTime);
        let node = self.conditionally(infer);
        let node = self.unmarked(node);
        let ty = self.ty(node);
        let outcome = match self.form(node) {
            _ if ty == Type::ERROR => Evaluated::Failed,
            Expr::Constant { value } if self.draft.result.is_none() => Evaluated::Known(value, ty),
            _ if self.draft.has_errors => Evaluated::Failed,
            _ if !self.draft.stand_ins.is_empty() => Evaluated::AtRunTime(None, ty),
            _ => return self.thunk(at, node),
        };
        (outcome, self.end())
    }

    /// Ends the current draft as a function that returns `node`.
    fn thunk(&mut self, at: Span, node: ExprId) -> (Evaluated, Draft) {
        let value = self.as_result(node);
        let root = self.returning_at_end(value);
        let result = self.draft.result.unwrap_or(Type::VOID);
        let instance = self.queries.made_up_instance(Name::new("#run"), at, self.env.scope, &[], result);
        let (checked, draft) = self.seal(instance, root, false);
        (if checked.is_some() { Evaluated::AtRunTime(Some(instance), result) } else { Evaluated::Failed }, draft)
    }

    /// `AtRunTime` comes back only if the purpose allows giving up, or if a run-time variable is read.
    pub fn comptime(
        &mut self,
        at: Span,
        purpose: Purpose,
        infer: impl FnOnce(&mut Self) -> ExprId,
    ) -> (Evaluated, Draft) {
        let mark = self.queries.mark();
        let (evaluated, draft) = self.isolated(at, infer);
        if purpose == Purpose::Explicit {
            self.queries.excuse_addresses(mark, at);
        }
        let Evaluated::AtRunTime(Some(function), ty) = evaluated else { return (evaluated, draft) };
        let outcome = self.queries.evaluate(function, purpose, at);
        if outcome.is_err() && purpose.may_give_up() {
            return (evaluated, draft);
        }
        let Some(value) = self.queries.value_of_run(outcome, at, self.env.scope) else {
            self.leave_gap(at);
            return (Evaluated::Failed, draft);
        };
        (Evaluated::Known(value, ty), draft)
    }

    /// The value of a constant or a global variable outside any function body.
    pub fn initializer(&mut self, at: Span, purpose: Purpose, infer: impl FnOnce(&mut Self) -> ExprId) -> Evaluated {
        let (evaluated, draft) = self.comptime(at, purpose, infer);
        if draft.has_errors { Evaluated::Failed } else { evaluated }
    }

    /// Tries to compute the value of a local constant now. Failing that, its nodes move into the current function.
    pub fn constant_or_in_place(&mut self, at: Span, infer: impl FnOnce(&mut Self) -> ExprId) -> LocalConstant {
        let (type_arms, mut inferred) = (self.flow.type_arms.clone(), ExprId::default());
        let (evaluated, draft) = self.comptime(at, Purpose::Local, |this| {
            (this.draft.is_local_constant, this.flow.type_arms) = (true, type_arms);
            inferred = infer(this);
            this.as_value(inferred, Want::Any)
        });
        match evaluated {
            Evaluated::Known(value, ty) if !draft.has_errors => LocalConstant::Known(Entity::Const(value, ty)),
            Evaluated::Known(..) | Evaluated::Failed => LocalConstant::Known(Entity::ERROR),
            Evaluated::AtRunTime(..) => {
                let mut replacements = FxHashMap::default();
                for &(stand_in, variable) in &draft.stand_ins {
                    replacements
                        .insert(stand_in, self.variable_value(draft.tree.tables.locals[stand_in].span, variable));
                }
                if replacements.values().any(|&node| self.is_poison(node)) {
                    return LocalConstant::Known(Entity::ERROR);
                }
                LocalConstant::InPlace(self.draft.graft(&draft, inferred, replacements))
            }
        }
    }
}
