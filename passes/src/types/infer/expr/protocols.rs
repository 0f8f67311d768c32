//! Protocol values: erasure, required fields and dynamic calls.

use crate::types::declarations::ProtocolMember;
use crate::types::diagnose::{Callee, MemberError, ProtocolError, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::calls::{Argument, Arguments};
use crate::types::infer::core::{Strength, Want};
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{CompareOp, Const, Definition, Ident, Instance, Name, Part, Span, Type};

impl Infer<'_, '_> {
    pub fn require_protocol(&mut self, at: Span, ty: Type, family: Const, required: Span) -> bool {
        let conforms = ty == Type::ERROR || self.queries.protocol_of(ty, family, at, self.env.scope).is_some();
        if !conforms {
            self.fail_for_lack(at, ty, ProtocolError::NotImplemented { ty, family, required });
        }
        conforms
    }

    /// The `T` of `$T/Show`, if the node is reached from a variable whose type is written with that.
    pub fn constraint_behind(&self, node: ExprId) -> Option<Ident> {
        if let Some(variable) = self.variable_in(node) {
            return variable.constrained_by;
        }
        match self.form(node) {
            Expr::Index { base, .. } | Expr::Subslice { base, .. } | Expr::Field { base, .. } => {
                self.constraint_behind(base)
            }
            Expr::Unwrap { optional } | Expr::Narrowed { optional } => self.constraint_behind(optional),
            Expr::Deref { pointer: inner } | Expr::AddressOf { place: inner } => self.constraint_behind(inner),
            _ => None,
        }
    }

    /// Warns if the user's generic takes a member of `base` that its constraint does not offer.
    pub fn note_member_use(&mut self, base: ExprId, name: Ident) {
        let ty = self.types().pointee_or_self(self.ty(base));
        if self.queries.is_in_generic(self.env.scope)
            && let Some(parameter) = self.constraint_behind(base)
            && self.queries.is_users(name.span)
            && self.queries.is_outside_constraint(parameter, ty, name, self.env.scope)
        {
            self.report(name.span, MemberError::OutsideConstraint { name: name.name, parameter });
        }
    }

    /// The node as a value of `protocol`. A place or a pointer is borrowed, and anything else is copied.
    pub fn erase(&mut self, node: ExprId, protocol: Type) -> Option<ExprId> {
        let at = self.span(node);
        if matches!(self.ty(node), Type::NULL | Type::COMPTIME) {
            return None;
        }
        let node = self.settle(node, Reason::None);
        let (ty, scope) = (self.ty(node), self.env.scope);
        let of_pointee = self
            .types()
            .pointee(ty)
            .and_then(|pointee| self.queries.conformances(pointee, Some(protocol), at, scope).pop());
        let (id, pointer) = match of_pointee {
            Some(id) => (id, node),
            None => {
                let id = self.queries.conformances(ty, Some(protocol), at, scope).pop()?;
                let is_pack_element = self.variable_in(node).is_some_and(|variable| variable.is_pack_element);
                if self.is_place(node) && !is_pack_element && !self.is_in_temporary(node) {
                    (id, self.address_of(at, node))
                } else {
                    let pointer_type = self.types_mut().pointer(ty);
                    (id, self.add(at, pointer_type, Expr::Allocate { value: node, is_for_good: false }))
                }
            }
        };
        let Some(table) = self.queries.table(id, scope) else { return Some(self.poison(at)) };
        let pointer = self.coerce(pointer, Type::RAW_POINTER, Reason::None);
        Some(self.add_over(&[pointer], at, protocol, Expr::Erase { pointer, table }))
    }

    /// `cast(?*T) value`, of a protocol value: its pointer if it was made from a `T`, and otherwise null.
    pub fn pointer_if_held(&mut self, at: Span, value: ExprId, pointer: Type) -> ExprId {
        let (protocol, optional) = (self.ty(value), self.types_mut().optional(pointer));
        let (mut steps, null) = (Vec::new(), self.constant(at, optional, Const::ZERO));
        let value = self.share(value, &mut steps);
        let held = self.types().pointee_or_self(pointer);
        if self.queries.conformances(held, Some(protocol), at, self.env.scope).is_empty() {
            return self.after(&steps, null);
        }
        let Some(telling) = self.queries.telling_part(protocol) else {
            return self.fail(at, ProtocolError::TypeNotKept(protocol));
        };
        let sample = self.constant(at, pointer, Const::ZERO);
        let sample = self.coerce(sample, protocol, Reason::None);
        if self.is_poison(sample) {
            return sample;
        }
        let [own, wanted] = [value, sample].map(|erased| self.part(at, erased, telling));
        let (condition, address) = (self.compare_scalars(at, CompareOp::Equal, own, wanted), self.part(at, value, 0));
        let then = self.coerce_with(address, optional, Reason::None, Strength::Explicit);
        let choice = self.add(at, optional, Expr::If { condition, then, otherwise: Some(null) });
        self.after(&steps, choice)
    }

    pub fn required_field(&mut self, at: Span, receiver: ExprId, name: Ident) -> Option<ExprId> {
        let protocol = self.ty(receiver);
        let position = self.queries.position_of(protocol, name.name)?;
        let ProtocolMember::Field(_, ty) = self.queries.protocol_member(protocol, position) else {
            return None;
        };
        let (pointer_type, slot) = (self.types_mut().pointer(ty), Part { index: position as u32, name: name.name });
        let pointer = self.add(at, pointer_type, Expr::RequiredField { receiver, slot });
        Some(self.add(at, ty, Expr::Deref { pointer }))
    }

    pub fn dispatch(
        &mut self,
        at: Span,
        receiver: ExprId,
        position: usize,
        method: Instance,
        mut args: Arguments,
    ) -> ExprId {
        let (receiver, function) = (self.through_pointer(receiver), self.queries.function(method));
        let Some(header) = self.queries.header(method) else { return self.abandon(at, &args) };
        if !self.queries.can_dispatch(&header) {
            return self.fail(at, ProtocolError::NeedsSelf { method: function.name, declared: function.span });
        }
        if let Some(first) = header.params.first()
            && first.is_named_self()
            && !args.suit(&header)
        {
            self.report(first.name.span, ProtocolError::ListsReceiver);
            return self.abandon(at, &args);
        }
        if !self.fits_header(at, Callee::Declared { name: function.name, span: function.span }, &header, &mut args) {
            return self.abandon(at, &args);
        }
        let takes_self = header.params.iter().any(|param| self.types().is_self(param.ty));
        let receiver = if takes_self { self.share(receiver, &mut args.setup) } else { receiver };
        let defaults = self.queries.source_of(method).map(|source| source.code.env);
        for (param, argument) in header.params.iter().zip(&mut args.items) {
            if self.types().is_self(param.ty) {
                *argument = Argument::Node(self.self_argument(*argument, receiver, position, param.name.span));
            }
        }
        let nodes = self.bind_arguments(at, &header, defaults.as_ref(), &args);
        let name = function.name.as_str().rsplit('.').next().unwrap_or_default();
        let (slot, list) = (Part { index: position as u32, name: Name::new(name) }, self.list(&nodes));
        let call = self.add_over(&nodes, at, header.result, Expr::Dispatch { receiver, slot, args: list });
        self.after(&args.setup, call)
    }

    /// In a dynamic call of the member at `position`, a `Self` goes by its address. It must have the receiver's table.
    fn self_argument(&mut self, argument: Argument, receiver: ExprId, position: usize, declared: Span) -> ExprId {
        let (node, protocol) = (self.argument_value(argument, Want::Any), self.ty(receiver));
        let node = self.settle(node, Reason::None);
        let at = self.span(node);
        if !self.require_protocol(at, self.ty(node), Const::of_type(protocol), declared) {
            return self.poison(at);
        }
        let value = self.through_pointer(node);
        let erased = if self.ty(value) == protocol {
            value
        } else {
            let pointer = self.address_of(at, value);
            self.coerce(pointer, protocol, Reason::None)
        };
        if self.is_poison(erased) {
            return erased;
        }
        let is_inline = matches!(self.types().definition(protocol), Some(Definition::Protocol { is_inline: true, .. }));
        let mut steps = Vec::new();
        let erased = self.share(erased, &mut steps);
        let [left, right] =
            [receiver, erased].map(|value| self.part(at, value, if is_inline { 1 + position } else { 1 }));
        let is_same = self.compare_scalars(at, CompareOp::Equal, left, right);
        steps.push(self.trap_unless(at, is_same, "the `Self` argument has another type than the receiver"));
        let pointer = self.part(at, erased, 0);
        self.after(&steps, pointer)
    }
}
