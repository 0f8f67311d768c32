//! Conditions and `if`, and the one type that several branches come to.

use super::convert::{Strength, is_pointer, widens};
use super::failures::OrUse;
use super::{Infer, Reason, SourceId, Want};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Code, Conversion, Diagnostic, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub(super) fn condition(&mut self, source: SourceId) -> ExprId {
        let at = self.source_span(source);
        let node = match self.source(source) {
            Form::And { left, right } => {
                let left = self.condition(left);
                return self.short_circuit(at, true, left, right);
            }
            Form::Or { left, right } => self.or(at, left, right, OrUse::Condition).node,
            Form::Present { name, value } => return self.present(at, name, value),
            _ => self.value(source, if self.needs_context(source) { Want::Hint(Type::BOOL) } else { Want::Any }),
        };
        let node = self.unmarked(node);
        self.truth(node)
    }

    /// `left and right` or `left or right`, where `left` is a `bool` already.
    pub(super) fn short_circuit(&mut self, at: Span, is_and: bool, left: ExprId, right: SourceId) -> ExprId {
        // A condition of `inline if` may guard its own right side, as in `T == string and x.len > 0`.
        if self.draft.kind == super::DraftKind::CompileTime && self.known_bool(left) == Some(!is_and) {
            return left;
        }
        let (right, keeps_narrowing) = self.maybe(left, is_and, |this| {
            let proved = this.narrowed.clone();
            (this.condition(right), this.narrowed.starts_with(&proved))
        });
        // If the right side overwrites a narrowed variable, a block keeps `assume` from reading the left side again.
        let left = if keeps_narrowing { left } else { self.block_of(self.span(left), Type::BOOL, &[], Some(left)) };
        self.logical(at, is_and, left, right)
    }

    pub(super) fn logical(&mut self, at: Span, is_and: bool, left: ExprId, right: ExprId) -> ExprId {
        match (self.known_bool(left), self.known_bool(right)) {
            (Some(value), _) if value == is_and => right,
            (Some(_), Some(_)) => left,
            _ => self.add_over(
                &[left, right],
                at,
                Type::BOOL,
                if is_and { Expr::And { left, right } } else { Expr::Or { left, right } },
            ),
        }
    }

    /// The `bool` that a value gives as a condition.
    pub(super) fn truth(&mut self, node: ExprId) -> ExprId {
        let node = self.as_operand(node);
        // A narrowed variable is its payload, unless that is no condition.
        let is_condition =
            matches!(self.kind(node), TypeKind::Bool | TypeKind::Int { .. }) || self.types().is_flags(self.ty(node));
        let node = if is_condition { node } else { self.unnarrowed(node) };
        let (at, ty, types) = (self.span(node), self.ty(node), self.types());
        match types.kind(ty) {
            TypeKind::Bool | TypeKind::Error | TypeKind::Never => self.coerce(node, Type::BOOL, Reason::None),
            TypeKind::Null => self.boolean(at, false),
            TypeKind::Optional(_) => self.add(at, Type::BOOL, Expr::IsPresent { optional: node }),
            TypeKind::Int { .. } | TypeKind::IntLiteral | TypeKind::ErrorSet => self.scalar_cast(node, Type::BOOL),
            _ if types.is_flags(ty) || is_pointer(types, ty) => {
                let node = self.escaping(node);
                self.scalar_cast(node, Type::BOOL)
            }
            TypeKind::Comptime => self.not_a_value(node, Reason::None),
            TypeKind::Void if matches!(self.form(node), Expr::Unmarked { .. }) => {
                let diagnostic =
                    Diagnostic::new(Code::UnmarkedError, at, "this can fail, and nothing handles the error");
                self.fail(diagnostic.fix("name the error, to test for it", Span { end: at.start, ..at }, "err := "))
            }
            _ => {
                let diagnostic = Diagnostic::new(
                    Code::BadCondition,
                    at,
                    format!("a value of type `{}` is not a condition", types.name(ty)),
                );
                self.fail(
                    diagnostic
                        .hint("a condition is a `bool`, an integer, a flags value, a pointer, an optional or an error"),
                )
            }
        }
    }

    /// One way through an `if`, a match or a block. If it diverges, its type is `noreturn` whatever is wanted.
    pub(super) fn branch(&mut self, source: SourceId, want: Want) -> ExprId {
        let node = match want {
            Want::Nothing => self.statement(source),
            Want::Type(ty, reason) => self.check(source, ty, reason),
            Want::Result => self.result_value(source),
            Want::Any | Want::Hint(_) | Want::Literals(_) => {
                let node = self.expr(source, want);
                self.unmarked(node)
            }
        };
        if let Expr::Convert { how: Conversion::Diverge, value } = self.form(node) { value } else { node }
    }

    /// What an `inline if` keeps. An `else if` goes on pruning for as long as its conditions are constants.
    pub(super) fn kept_branch(&mut self, source: SourceId, want: Want) -> ExprId {
        match self.source(source) {
            Form::If { is_inline: false, condition, then, otherwise } => {
                self.if_expr(self.source_span(source), condition, then, otherwise, true, want)
            }
            _ => self.branch(source, want),
        }
    }

    pub(super) fn if_expr(
        &mut self,
        at: Span,
        condition: SourceId,
        then: SourceId,
        otherwise: Option<SourceId>,
        prunes: bool,
        want: Want,
    ) -> ExprId {
        self.scoped(|this| {
            let outer = this.compiler.items.scopes[this.env.scope].visible.len();
            let condition = this.condition(condition);
            match (this.known_bool(condition).filter(|_| prunes), otherwise) {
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
        self.compiler.items.scopes[self.env.scope].visible.truncate(outer);
        let after_then = std::mem::replace(&mut self.narrowed, entry);
        self.assume(condition, false);
        let otherwise = otherwise.map(|otherwise| self.branch(otherwise, self.want_beside(&[then], otherwise, want)));
        self.meet(after_then, self.diverges(then), otherwise.is_some_and(|otherwise| self.diverges(otherwise)));
        let Some(otherwise) = otherwise else {
            return self.add(at, Type::VOID, Expr::If { condition, then, otherwise: None });
        };
        let (ty, arms) = self.join(vec![then, otherwise], want, "branches");
        match self.known_bool(condition) {
            Some(holds) if arms.iter().all(|&arm| self.known(arm).is_some()) => arms[usize::from(!holds)],
            _ => self.add(at, ty, Expr::If { condition, then: arms[0], otherwise: Some(arms[1]) }),
        }
    }

    /// What is wanted of an alternative. Where the context has no type for a `.name`, an earlier alternative offers its own.
    pub(super) fn want_beside(&self, earlier: &[ExprId], source: SourceId, want: Want) -> Want {
        let is_typed = |&ty: &Type| !ty.is_literal() && ![Type::NEVER, Type::VOID, Type::NULL].contains(&ty);
        if want != Want::Any || !self.needs_context(source) {
            return want;
        }
        earlier.iter().map(|&node| self.ty(node)).find(is_typed).map_or(want, Want::Hint)
    }

    /// Converts alternatives to the one type that holds them all. It is `noreturn` if they all diverge.
    pub(super) fn join(&mut self, nodes: Vec<ExprId>, want: Want, what: &str) -> (Type, Vec<ExprId>) {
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
        let (one, other) = (self.type_name(self.ty(fitting)), self.type_name(self.ty(odd)));
        let diagnostic = Diagnostic::new(
            Code::TypeMismatch,
            self.span(odd),
            format!("the {what} have different types, `{one}` and `{other}`"),
        );
        self.report(
            diagnostic.label(format!("this is `{other}`")).related(self.span(fitting), format!("this is `{one}`")),
        );
        (Type::ERROR, nodes)
    }

    /// The types that a join may have, best first.
    fn join_candidates(&mut self, nodes: &[ExprId], want: Want) -> Vec<Type> {
        let mut found = Vec::new();
        for ty in nodes.iter().map(|&node| self.ty(node)) {
            found.extend((!found.contains(&ty)).then_some(ty));
        }
        let (has_null, has_float) = (found.contains(&Type::NULL), found.contains(&Type::FLOAT_LITERAL));
        let has_literal = found.iter().any(|ty| ty.is_literal());
        found.retain(|&ty| !ty.is_literal() && ty != Type::NULL && ty != Type::COMPTIME);
        let is_inferred_set =
            |this: &Self, ty| this.types().kind(ty) == TypeKind::ErrorSet && this.types().tags(ty).is_none();
        if matches!(want, Want::Any) && found.iter().any(|&ty| is_inferred_set(self, ty)) {
            return vec![self.fresh_set()];
        }
        let hint = self.hint(want).filter(|&hint| hint != Type::ANY);
        let default = if has_float { Type::F32 } else { Type::S64 };
        if found.is_empty() {
            found.extend(hint.into_iter().chain(has_literal.then_some(default)));
        } else {
            let types = self.types();
            let all = found.clone();
            found.sort_by_key(|&ty| !all.iter().all(|&other| widens(types, other, ty)));
            found.extend(hint.into_iter().chain(has_float.then_some(default)));
        }
        if has_null {
            let optionals: Vec<_> = found.iter().map(|&ty| self.types_mut().optional(ty)).collect();
            found.extend(optionals.into_iter().chain([Type::RAW_POINTER]));
        }
        found
    }
}
