//! `x!`, `x ?? y`, `x?.field` and `if value := x`.

use super::convert::{Strength, is_pointer, widens};
use super::{Infer, Reason, SourceId, Want};
use crate::queries::Entity;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Binding, Code, CompareOp, Const, Diagnostic, Ident, LocalKind, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// The node as an optional, with its payload type. A pointer counts as one, since it may be null.
    fn optional(&mut self, node: ExprId, operator: &str) -> Option<(ExprId, Type)> {
        let node = self.as_operand(node);
        let node = self.unnarrowed(node);
        let ty = self.ty(node);
        if let Some(payload) = self.types().payload(ty) {
            return Some((node, payload));
        }
        if is_pointer(self.types(), ty) {
            let optional = self.types_mut().optional(ty);
            return Some((self.coerce(node, optional, Reason::None), ty));
        }
        if !self.is_poison(node) {
            let title = format!("{operator} needs an optional, and this is `{}`", self.type_name(ty));
            let diagnostic = Diagnostic::new(Code::BadOperands, self.span(node), title);
            let is_failable = matches!(self.form(node), Expr::Unmarked { .. });
            self.report(if is_failable {
                diagnostic.hint("this can fail: use `try`, `catch` or `or`")
            } else {
                diagnostic
            });
        }
        None
    }

    pub(super) fn unwrap(&mut self, at: Span, optional: SourceId) -> ExprId {
        let node = self.value(optional, Want::Any);
        match self.optional(node, "`!`") {
            Some((optional, payload)) => self.add(at, payload, Expr::Unwrap { optional }),
            None => self.poison(at),
        }
    }

    pub(super) fn coalesce(&mut self, at: Span, left: SourceId, right: SourceId, want: Want) -> ExprId {
        let left = self.value(left, Want::Any);
        let left = self.as_operand(left);
        let ty = self.ty(self.unnarrowed(left));
        if ty == Type::FLOAT_LITERAL || self.types().is_float(ty) {
            let left = self.lean_towards(left, self.hint(want).filter(|&hint| self.types().is_float(hint)));
            return self.unless_nan(at, left, right);
        }
        self.coalesce_with(at, left, right, self.hint(want))
    }

    /// `float ?? right`. Only a NaN differs from itself.
    fn unless_nan(&mut self, at: Span, float: ExprId, right: SourceId) -> ExprId {
        let (mut setup, hint) = (Vec::new(), Want::Hint(self.ty(float)));
        let float = self.share(float, &mut setup);
        let condition = self.compare(at, CompareOp::Equal, float, float);
        let fallback = self.perhaps(|this| this.value(right, hint));
        let (ty, arms) = self.join(vec![float, fallback], hint, "two sides of `??`");
        let choice = self.add(at, ty, Expr::If { condition, then: arms[0], otherwise: Some(arms[1]) });
        self.after(&setup, choice)
    }

    pub(super) fn coalesce_with(&mut self, at: Span, left: ExprId, right: SourceId, hint: Option<Type>) -> ExprId {
        let Some((optional, payload)) = self.optional(left, "`??`") else { return self.give_up(at, [right]) };
        let otherwise = self.perhaps(|this| this.value(right, Want::Hint(payload)));
        let (optional, payload) = self.widened_for(optional, payload, otherwise, hint);
        let stays_optional = self.ty(otherwise) == Type::NULL || self.kind(otherwise) == self.kind(optional);
        let otherwise = match self.convert(otherwise, payload, Strength::Implicit).filter(|_| !stays_optional) {
            Some(converted) => converted,
            None if stays_optional || self.types().payload(self.ty(otherwise)).is_some() => {
                self.coerce(otherwise, self.ty(optional), Reason::None)
            }
            None => self.coerce(otherwise, payload, Reason::None),
        };
        self.add(at, self.ty(otherwise), Expr::Coalesce { optional, otherwise })
    }

    /// The optional with a payload as wide as its fallback, as for the operands of arithmetic.
    fn widened_for(
        &mut self,
        optional: ExprId,
        payload: Type,
        otherwise: ExprId,
        hint: Option<Type>,
    ) -> (ExprId, Type) {
        let fallback = match self.ty(otherwise) {
            ty if ty.is_literal() && self.convert(otherwise, payload, Strength::Implicit).is_none() => {
                hint.unwrap_or(payload)
            }
            _ if self.variable_of(otherwise).is_some_and(|id| self.compiler.items.variables[id].may_be_literal()) => {
                payload
            }
            ty => ty,
        };
        if payload == fallback || !widens(self.types(), payload, fallback) {
            return (optional, payload);
        }
        let wider = self.types_mut().optional(fallback);
        (self.coerce(optional, wider, Reason::None), fallback)
    }

    /// `base?.…`, where `rest` is what follows the dot. A result that is optional already is not wrapped again.
    /// If `rest` `may_change` the payload, it gets that in its place and not a copy.
    pub(super) fn optional_chain(
        &mut self,
        at: Span,
        base: SourceId,
        may_change: bool,
        rest: impl FnOnce(&mut Self, ExprId) -> ExprId,
    ) -> ExprId {
        let base = self.value(base, Want::Any);
        let Some((optional, payload)) = self.optional(base, "`?.`") else {
            let faulty = self.poison(at);
            rest(self, faulty);
            return faulty;
        };
        let (condition, held) = if may_change && self.is_place(optional) && !is_pointer(self.types(), payload) {
            let mut setup = Vec::new();
            let optional = self.pinned(optional, &mut setup);
            let is_present = self.add(at, Type::BOOL, Expr::IsPresent { optional });
            (self.after(&setup, is_present), self.narrow(optional))
        } else {
            let local = self.temporary(at, payload);
            (
                self.add(at, Type::BOOL, Expr::Present { local: Binding(local), optional }),
                self.read(self.span(base), local),
            )
        };
        let then = self.perhaps(|this| rest(this, held));
        let then = self.with_optional_value(then);
        if let Some((success, _)) = self.types().failable(self.ty(then)) {
            let value = if success == Type::VOID { self.nothing(at) } else { self.constant(at, success, Const::ZERO) };
            let otherwise = Some(self.add(at, self.ty(then), Expr::Succeed { value }));
            return self.add(at, self.ty(then), Expr::If { condition, then, otherwise });
        }
        let then = self.settle(then, Reason::None);
        let ty = match self.kind(then) {
            TypeKind::Error => return then,
            TypeKind::Void | TypeKind::Never => {
                return self.add(at, Type::VOID, Expr::If { condition, then, otherwise: None });
            }
            TypeKind::Optional(_) => self.ty(then),
            _ => {
                let payload = self.ty(then);
                self.types_mut().optional(payload)
            }
        };
        let (then, absent) = (self.coerce(then, ty, Reason::None), self.constant(at, ty, Const::ZERO));
        self.add(at, ty, Expr::If { condition, then, otherwise: Some(absent) })
    }

    /// The condition `name := value`.
    pub(super) fn present(&mut self, at: Span, name: Ident, value: SourceId) -> ExprId {
        let node = self.expr(value, Want::Any);
        let is_error = self.kind(node) == TypeKind::ErrorSet;
        if is_error || self.types().failable(self.ty(node)).is_some_and(|(value, _)| value == Type::VOID) {
            let declared = if is_error {
                self.bind_value(at, name, node, LocalKind::Variable)
            } else {
                self.unpack(at, &[], name, node)
            };
            let error = self.local(name.span, name, Want::Any);
            let has_failed = self.truth(error);
            return self.after(&[declared], has_failed);
        }
        let node = self.unmarked(node);
        let Some((optional, payload)) = self.optional(node, "a binding in a condition") else {
            self.compiler.bind(self.env.scope, name, Entity::ERROR);
            return self.poison(at);
        };
        let (_, local) = self.declare(name, payload, LocalKind::Variable);
        self.add(at, Type::BOOL, Expr::Present { local: Binding(local), optional })
    }
}
