//! `x!`, `x ?? y` and `if value := x`.

use crate::queries::{SourceId, Variable};
use crate::types::diagnose::{Alternatives, OperatorError, OptionalUse, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::{Strength, Want};
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Binding, Ident, LocalKind, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// The node as an optional, with its payload type. A pointer counts as one, since it may be null.
    pub(super) fn optional(&mut self, node: ExprId, by: OptionalUse) -> Option<(ExprId, Type)> {
        let node = self.as_operand(node);
        let node = match self.form(node) {
            // `x!` after a test of `x` only repeats what that has proved.
            Expr::Narrowed { optional } if matches!(by, OptionalUse::Unwrap) => optional,
            _ => self.as_tested(node),
        };
        let ty = self.ty(node);
        if let Some(payload) = self.types().payload(ty) {
            return Some((node, payload));
        }
        if self.types().is_pointer(ty) {
            let optional = self.types_mut().optional(ty);
            return Some((self.coerce(node, optional, Reason::None), ty));
        }
        if !self.is_poison(node) {
            self.report(self.span(node), OperatorError::NeedsOptional { by, operand: node });
        }
        None
    }

    pub fn unwrap(&mut self, at: Span, optional: SourceId) -> ExprId {
        let node = self.value(optional, Want::Any);
        match self.optional(node, OptionalUse::Unwrap) {
            Some((optional, payload)) => self.add(at, payload, Expr::Unwrap { optional }),
            None => self.poison(at),
        }
    }

    pub fn coalesce(&mut self, at: Span, left: SourceId, right: SourceId, want: Want) -> ExprId {
        let left = self.value(left, Want::Any);
        let left = self.as_operand(left);
        let ty = self.ty(self.as_tested(left));
        if ty == Type::FLOAT_LITERAL || self.types().is_float(ty) {
            let left = self.lean_towards(left, self.float_hint(want));
            return self.unless_nan(at, left, right);
        }
        self.coalesce_with(at, left, right, self.hint(want))
    }

    /// `float ?? right`
    fn unless_nan(&mut self, at: Span, float: ExprId, right: SourceId) -> ExprId {
        let (number, hint) = (self.temporary(at, self.ty(float)), Want::Hint(self.ty(float)));
        let sides = vec![self.read(self.span(float), number), self.conditionally(|this| this.value(right, hint))];
        let (ty, sides) = self.join(sides, hint, Alternatives::SidesOfFallback);
        self.add(at, ty, Expr::UnlessNan { float, number: Binding(number), then: sides[0], otherwise: sides[1] })
    }

    pub fn coalesce_with(&mut self, at: Span, left: ExprId, right: SourceId, hint: Option<Type>) -> ExprId {
        let Some((optional, payload)) = self.optional(left, OptionalUse::Coalesce) else {
            return self.give_up(at, [right]);
        };
        let otherwise = self.conditionally(|this| this.value(right, Want::Hint(payload)));
        let (optional, payload) = self.widened_for(optional, payload, otherwise, hint);
        let stays_optional = self.ty(otherwise) == Type::NULL || self.kind(otherwise) == self.kind(optional);
        let otherwise = match self.convert(otherwise, payload, Strength::Implicit) {
            Some(converted) if !stays_optional => converted,
            _ if stays_optional || self.types().payload(self.ty(otherwise)).is_some() => {
                self.coerce(otherwise, self.ty(optional), Reason::None)
            }
            _ => self.coerce(otherwise, payload, Reason::None),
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
            _ if self.variable_in(otherwise).is_some_and(Variable::may_be_literal) => payload,
            ty => ty,
        };
        if payload == fallback || !self.types().widens(payload, fallback) {
            return (optional, payload);
        }
        let wider = self.types_mut().optional(fallback);
        (self.coerce(optional, wider, Reason::None), fallback)
    }

    /// The condition `name := value`.
    pub fn present(&mut self, at: Span, name: Ident, value: SourceId) -> ExprId {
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
        let Some((optional, payload)) = self.optional(node, OptionalUse::Binding) else {
            self.declare_faulty(name);
            return self.poison(at);
        };
        let (_, local) = self.declare(name, payload, LocalKind::Variable);
        self.add(at, Type::BOOL, Expr::Present { local: Binding(local), optional })
    }
}
