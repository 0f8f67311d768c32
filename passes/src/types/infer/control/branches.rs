//! Conditions and `if`, and the one type that several branches come to.

use super::OrUse;
use crate::queries::SourceId;
use crate::types::diagnose::{Alternatives, ControlError, FailureError, Reason};
use crate::types::draft::{DraftKind, Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::{Strength, Want};
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Conversion, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub fn condition(&mut self, source: SourceId) -> ExprId {
        let at = self.source_span(source);
        let node = match self.source(source) {
            Form::And { .. } => return self.conditionally(|this| this.conjunction(source)),
            Form::Or { left, right } => self.or(at, left, right, OrUse::Condition).node,
            Form::Present { name, value } => return self.present(at, name, value),
            _ => self.value(source, if self.env.needs_context(source) { Want::Hint(Type::BOOL) } else { Want::Any }),
        };
        let node = self.unmarked(node);
        self.truth(node)
    }

    /// A chain of `and`s. What it proves is assumed afterwards, so that each link adds only its own.
    fn conjunction(&mut self, source: SourceId) -> ExprId {
        let Form::And { left, right } = self.source(source) else {
            let operand = self.condition(source);
            self.assume(operand, true);
            return operand;
        };
        let left = self.conjunction(left);
        if self.is_decided(left, false) {
            return left;
        }
        let proved = self.narrowed.clone();
        let right = self.condition(right);
        // If the right side overwrites a narrowed variable, a block keeps `assume` from reading the left side again.
        let left = if self.narrowed.starts_with(&proved) { left } else { self.copy_of(left) };
        self.assume(right, true);
        self.both(self.source_span(source), left, right)
    }

    /// A condition of `inline if` may guard its own right side, as in `T == string and x.len > 0`.
    fn is_decided(&self, left: ExprId, outcome: bool) -> bool {
        self.draft.kind == DraftKind::CompileTime && self.known_bool(left) == Some(outcome)
    }

    /// `left or right`, where `left` is a `bool` already.
    pub fn disjunction(&mut self, at: Span, left: ExprId, right: SourceId) -> ExprId {
        if self.is_decided(left, true) {
            return left;
        }
        let (right, keeps_narrowing) = self.assuming(left, false, |this| {
            let proved = this.narrowed.clone();
            (this.condition(right), this.narrowed.starts_with(&proved))
        });
        let left = if keeps_narrowing { left } else { self.copy_of(left) };
        self.either(at, left, right)
    }

    /// The `bool` that a value gives as a condition.
    pub fn truth(&mut self, node: ExprId) -> ExprId {
        let node = self.as_operand(node);
        // A narrowed variable is its payload, unless that is no condition.
        let is_condition =
            matches!(self.kind(node), TypeKind::Bool | TypeKind::Int { .. }) || self.types().is_flags(self.ty(node));
        let node = if is_condition { node } else { self.as_tested(node) };
        let (at, ty, types) = (self.span(node), self.ty(node), self.types());
        match types.kind(ty) {
            TypeKind::Bool | TypeKind::Error | TypeKind::Never => self.coerce(node, Type::BOOL, Reason::None),
            TypeKind::Null => self.boolean(at, false),
            TypeKind::Optional(_) => self.add(at, Type::BOOL, Expr::IsPresent { optional: node }),
            TypeKind::Int { .. } | TypeKind::IntLiteral | TypeKind::ErrorSet => self.scalar_cast(node, Type::BOOL),
            _ if types.is_flags(ty) || types.is_pointer(ty) => {
                let node = self.escaping(node);
                self.scalar_cast(node, Type::BOOL)
            }
            TypeKind::Comptime => self.not_a_value(node, Reason::None),
            TypeKind::Void if matches!(self.form(node), Expr::Unmarked { .. }) => {
                self.fail(at, FailureError::UnmarkedCondition)
            }
            _ => self.fail(at, ControlError::NotACondition(ty)),
        }
    }

    /// One way through an `if`, a match or a block. If it diverges, its type is `noreturn` whatever is wanted.
    pub fn branch(&mut self, source: SourceId, want: Want) -> ExprId {
        let node = match want {
            Want::Nothing => self.statement(source),
            Want::Type(ty, reason) => self.check(source, ty, reason),
            Want::Result => self.result_value(source),
            Want::Any | Want::Hint(_) | Want::Offer(_) => {
                let node = self.expr(source, want);
                self.unmarked(node)
            }
        };
        if let Expr::Convert { how: Conversion::Diverge, value } = self.form(node) { value } else { node }
    }

    /// What an `inline if` keeps. An `else if` goes on pruning for as long as its conditions are constants.
    pub fn kept_branch(&mut self, source: SourceId, want: Want) -> ExprId {
        match self.source(source) {
            Form::If { is_inline: false, condition, then, otherwise } => {
                self.if_expr(self.source_span(source), condition, then, otherwise, true, want)
            }
            _ => self.branch(source, want),
        }
    }

    pub fn if_expr(
        &mut self,
        at: Span,
        condition: SourceId,
        then: SourceId,
        otherwise: Option<SourceId>,
        prunes: bool,
        want: Want,
    ) -> ExprId {
        self.scoped(|this| {
            let outer = this.queries.visible_count(this.env.scope);
            let condition = this.condition(condition);
            let decided = if prunes { this.known_bool(condition) } else { None };
            match (decided, otherwise) {
                (Some(true), _) => this.branch(then, want),
                (Some(false), Some(otherwise)) => this.kept_branch(otherwise, want),
                (Some(false), None) => this.nothing(at),
                (None, _) => this.both_branches(at, condition, outer, then, otherwise, want),
            }
        })
    }

    /// The names after the first `outer` visible ones are bound by the condition, and `otherwise` does not see them.
    fn both_branches(
        &mut self,
        at: Span,
        condition: ExprId,
        outer: usize,
        then: SourceId,
        otherwise: Option<SourceId>,
        want: Want,
    ) -> ExprId {
        let want = if otherwise.is_some() { want } else { Want::Nothing };
        let entry = self.narrowed.clone();
        self.assume(condition, true);
        let then = self.branch(then, want);
        self.queries.hide_after(self.env.scope, outer);
        let after_then = std::mem::replace(&mut self.narrowed, entry);
        self.assume(condition, false);
        let otherwise = otherwise.map(|otherwise| self.branch(otherwise, self.want_beside(&[then], otherwise, want)));
        self.meet(after_then, self.diverges(then), otherwise.is_some_and(|otherwise| self.diverges(otherwise)));
        let Some(otherwise) = otherwise else {
            return self.add(at, Type::VOID, Expr::If { condition, then, otherwise: None });
        };
        let (ty, arms) = self.join(vec![then, otherwise], want, Alternatives::Branches);
        match self.known_bool(condition) {
            Some(holds) if arms.iter().all(|&arm| self.known(arm).is_some()) => arms[usize::from(!holds)],
            _ => self.add(at, ty, Expr::If { condition, then: arms[0], otherwise: Some(arms[1]) }),
        }
    }

    /// What is wanted of an alternative. Where the context has no type for a `.name`, an earlier one offers its own.
    pub fn want_beside(&self, earlier: &[ExprId], source: SourceId, want: Want) -> Want {
        let is_typed = |&ty: &Type| !ty.is_literal() && ![Type::NEVER, Type::VOID, Type::NULL].contains(&ty);
        if !want.is_weak() || !self.env.needs_context(source) {
            return want;
        }
        earlier.iter().map(|&node| self.ty(node)).find(is_typed).map_or(want, Want::Hint)
    }

    /// Converts alternatives to the one type that holds them all. It is `noreturn` if they all diverge.
    pub fn join(&mut self, nodes: Vec<ExprId>, want: Want, of: Alternatives) -> (Type, Vec<ExprId>) {
        let live: Vec<_> = nodes.iter().copied().filter(|&node| !self.diverges(node)).collect();
        let Some(&first) = live.first() else { return (Type::NEVER, nodes) };
        if live.iter().any(|&node| self.is_poison(node)) {
            return (Type::ERROR, nodes);
        }
        if live.iter().all(|&node| self.ty(node) == Type::VOID) {
            return (Type::VOID, nodes);
        }
        let candidates = self.join_candidates(&live, want);
        for &ty in &candidates {
            let converted = nodes.iter().map(|&node| self.convert(node, ty, Strength::Implicit));
            if let Some(converted) = converted.collect::<Option<Vec<_>>>() {
                return (ty, converted);
            }
        }
        let Some(&ty) = candidates.first() else {
            self.settle(first, Reason::None);
            return (Type::ERROR, nodes);
        };
        let fitting = live.iter().copied().find(|&node| self.ty(node) == ty).unwrap_or(first);
        let Some(odd) = live.into_iter().find(|&node| self.convert(node, ty, Strength::Implicit).is_none()) else {
            return (Type::ERROR, nodes);
        };
        if self.ty(odd).is_literal() && self.types().is_number(ty) {
            self.mismatch(odd, ty, Reason::None);
            return (Type::ERROR, nodes);
        }
        let error = ControlError::DifferentTypes {
            of,
            odd: self.ty(odd),
            fitting: self.ty(fitting),
            other: self.span(fitting),
        };
        self.report(self.span(odd), error);
        (Type::ERROR, nodes)
    }

    /// The types that a join may have, best first.
    fn join_candidates(&mut self, nodes: &[ExprId], want: Want) -> Vec<Type> {
        let mut found = Vec::new();
        for &node in nodes {
            if !found.contains(&self.ty(node)) {
                found.push(self.ty(node));
            }
        }
        let (has_null, has_float) = (found.contains(&Type::NULL), found.contains(&Type::FLOAT_LITERAL));
        let has_literal = found.iter().any(|ty| ty.is_literal());
        found.retain(|&ty| !ty.is_literal() && ty != Type::NULL && ty != Type::COMPTIME);
        if want == Want::Any && found.iter().any(|&ty| self.types().is_inferred_set(ty)) {
            return vec![self.fresh_set()];
        }
        let has_any_float = has_float || found.iter().any(|&ty| self.types().is_float(ty));
        let hint = self.hint_for_literals(want, has_any_float).filter(|&hint| hint != Type::ANY);
        let default = if has_float { Type::F32 } else { Type::S64 };
        let needs_default = if found.is_empty() { has_literal } else { has_float };
        let all = found.clone();
        found.sort_by_key(|&ty| !all.iter().all(|&other| self.types().widens(other, ty)));
        found.extend(hint);
        if needs_default {
            found.push(default);
        }
        if has_null {
            let optionals: Vec<_> = found.iter().map(|&ty| self.types_mut().optional(ty)).collect();
            found.extend(optionals.into_iter().chain([Type::RAW_POINTER]));
        }
        found
    }
}
