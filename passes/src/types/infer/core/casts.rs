//! `xx` and `cast`, which fall back on `Into` where no built-in conversion applies.

use super::{Strength, Want};
use crate::queries::SourceId;
use crate::types::diagnose::{AggregateError, ConversionError, Reason, Untyped};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::calls::Arguments;
use crate::types::traits::IntoImpl;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::ExprId;
use sx_ir::{CompareOp, Ident, Name, Role, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub fn auto_cast(&mut self, at: Span, value: SourceId, want: Want) -> ExprId {
        if let Some(target) = self.hint(want).filter(|&target| target != Type::VOID) {
            let node = self.cast_operand(value, target);
            return self.cast_node(at, node, target);
        }
        let node = self.value(value, Want::Any);
        if self.is_poison(node) { node } else { self.fail(at, AggregateError::TypeNeeded(Untyped::AutoCast)) }
    }

    pub fn cast(&mut self, at: Span, ty: SourceId, value: SourceId, want: Want) -> ExprId {
        let Some(run_time_type) = self.run_time_type(ty) else {
            let target = self.type_expr(ty);
            let node = self.cast_operand(value, target);
            // Here a `cast` asks what the value holds, while `xx` converts it.
            if self.ty(node) == Type::ANY && self.types().payload(target).is_some() {
                let args = [node, self.type_node(at, target)];
                return self.call_role(at, Role::UnboxIfHeld, &args);
            }
            let node = if self.asks_through_pointer(node, target) { self.through_pointer(node) } else { node };
            return self.cast_node(at, node, target);
        };
        let node = self.settled(value, Want::Any);
        self.cast_at_run_time(at, run_time_type, node, self.hint(want))
    }

    /// Whether this is `cast(?*T) pointer`, where that points to a value of a protocol which `T` implements.
    fn asks_through_pointer(&mut self, pointer: ExprId, target: Type) -> bool {
        let (at, types) = (self.span(pointer), self.types());
        let protocol = types.pointee(self.ty(pointer)).filter(|&ty| types.kind(ty) == TypeKind::Protocol);
        let held = types.payload(target).and_then(|payload| types.pointee(payload));
        held.is_some_and(|held| {
            protocol.is_some() && !self.queries.conformances(held, protocol, at, self.env.scope).is_empty()
        })
    }

    /// Outside a generic call, nothing converts to a type that is known only at run time. So the value must have that
    /// type already, or be an `Any` that holds it, or else the `target` of the context must be that type.
    pub fn cast_at_run_time(&mut self, at: Span, ty: ExprId, value: ExprId, target: Option<Type>) -> ExprId {
        let own = self.ty(value);
        if own == Type::ERROR || (own == Type::ANY && target.is_none()) {
            return value;
        }
        if own != Type::ANY && target.is_some() && self.flow.type_arms.is_empty() {
            return self.fail(self.span(ty), ConversionError::RunTimeTarget);
        }
        let mut steps = Vec::new();
        let (ty, value) = (self.share(ty, &mut steps), self.share(value, &mut steps));
        let held = if own == Type::ANY { self.part(at, value, 0) } else { self.type_node(at, own) };
        let wanted = self.type_node(at, target.unwrap_or(own));
        let [is_held, is_wanted] = [held, wanted].map(|other| self.compare_scalars(at, CompareOp::Equal, ty, other));
        let is_right = self.either(at, is_held, is_wanted);
        steps.push(self.trap_unless(
            at,
            is_right,
            "a value cannot be converted to a type that is known only at run time",
        ));
        let value = self.cast_node(at, value, target.unwrap_or(own));
        self.after(&steps, value)
    }

    fn cast_operand(&mut self, value: SourceId, target: Type) -> ExprId {
        let needs_target = self.env.needs_context(value) || matches!(self.source(value), Form::Function { .. });
        self.value(value, if needs_target || self.types().is_float(target) { Want::Hint(target) } else { Want::Any })
    }

    fn cast_node(&mut self, at: Span, node: ExprId, target: Type) -> ExprId {
        // A program's own conversion of a list comes before the one to a slice.
        if self.list_element(node).is_some() && self.ty(node) != target && self.has_into(at, self.ty(node), target) {
            return self.convert_by_into(at, node, target);
        }
        match self.convert(node, target, Strength::Explicit) {
            Some(converted) if converted == node || self.is_place(converted) => converted,
            Some(converted) => self.add(at, self.ty(converted), self.form(converted)),
            None => self.convert_by_into(at, node, target),
        }
    }

    /// The protocol `Into(target)`.
    fn protocol_into(&mut self, at: Span, target: Type) -> Option<Type> {
        let target = self.type_node(at, target);
        let into = self.call_role(at, Role::Into, &[target]);
        self.known_type(into)
    }

    /// Whether any module has an `impl Into(target) for source`.
    fn has_into(&mut self, at: Span, source: Type, target: Type) -> bool {
        let into = self.protocol_into(at, target);
        into.is_some() && !self.queries.conformances(source, into, at, self.env.scope).is_empty()
    }

    /// An `Into` that applies once the value is a closure, a slice or an element, or whose result has to be wrapped.
    fn convert_by_nearby_into(&mut self, at: Span, node: ExprId, target: Type) -> Option<ExprId> {
        let own = self.ty(node);
        let promoted = match self.kind(node) {
            TypeKind::Function(signature) => self.types_mut().intern(TypeKind::Closure(signature)),
            TypeKind::Array(_, element) => self.types_mut().slice(element),
            TypeKind::Pointer(element) if self.is_element_pointer(node) => element,
            _ => own,
        };
        let payload = self.types().payload_or_self(target);
        let pairs = [(promoted, target), (own, payload), (promoted, payload)];
        let (source, goal) = pairs.into_iter().find(|&(source, goal)| self.has_into(at, source, goal))?;
        let node = self.coerce(node, source, Reason::None);
        let converted = self.convert_by_into(at, node, goal);
        Some(self.coerce(converted, target, Reason::None))
    }

    fn convert_by_into(&mut self, at: Span, written: ExprId, target: Type) -> ExprId {
        if self.ty(written) == Type::COMPTIME {
            return self.mismatch(written, target, Reason::None);
        }
        let node = self.settle(written, Reason::None);
        let source = self.ty(node);
        if source == Type::ERROR {
            return self.poison(at);
        }
        let Some(into) = self.protocol_into(at, target) else { return self.poison(at) };
        if !self.has_into(at, source, target) {
            if let Some(converted) = self.convert_by_nearby_into(at, node, target) {
                return converted;
            }
            if self.kind(node) == TypeKind::Protocol
                && let Some(pointer) = self.types().payload(target)
                && self.types().pointee(pointer).is_some()
            {
                return self.pointer_if_held(at, node, pointer);
            }
            if self.types().kind(target) == TypeKind::Protocol {
                return self.mismatch(written, target, Reason::None);
            }
        }
        match self.queries.choose_into(at, source, target, into, self.env.scope) {
            IntoImpl::Method(method) => {
                let callee = self.entity(at, Ident { name: Name::EMPTY, span: at }, method, Want::Any);
                self.call_node(at, callee, Arguments::default().with_receiver(node), Want::Any)
            }
            IntoImpl::Unusable(error) => self.fail(at, error),
        }
    }
}
