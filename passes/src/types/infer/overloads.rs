//! The operators that a type gets by implementing a protocol of `modules/ops.sx`.

use super::arguments::Arguments;
use super::{Infer, Want};
use crate::queries::{ConformanceId, Entity, ProtocolMember};
use sx_ir::languages::typed::ExprId;
use sx_ir::{BinaryOp, CompareOp, Const, Diagnostic, Ident, Instance, Known, Role, Span, Type, TypeKind};

pub fn protocol_for(op: BinaryOp) -> Option<Role> {
    match op {
        BinaryOp::Add => Some(Role::Add),
        BinaryOp::Subtract => Some(Role::Sub),
        BinaryOp::Multiply => Some(Role::Mul),
        BinaryOp::Divide => Some(Role::Div),
        _ => None,
    }
}

pub fn protocol_for_comparison(op: CompareOp) -> Role {
    if op.is_equality() { Role::Eq } else { Role::Ord }
}

impl Infer<'_, '_> {
    /// Whether a program declares the type, so that an impl comes before what the language would do.
    pub(super) fn is_declared_type(&self, ty: Type) -> bool {
        matches!(self.types().kind(ty), TypeKind::Struct | TypeKind::Union | TypeKind::Enum | TypeKind::Protocol)
    }

    fn has_arithmetic(&self, ty: Type) -> bool {
        let types = self.types();
        types.is_number(if let TypeKind::Vector(_, lane) = types.kind(ty) { lane } else { ty })
    }

    /// The answer, if `family` is one of the protocols that the compiler grants to built-in types.
    pub(super) fn is_granted(&mut self, at: Span, ty: Type, family: Const) -> Option<bool> {
        let roles = [Role::HasArithmetic, Role::HasEquality, Role::HasOrder];
        let role = roles.into_iter().find(|&role| self.role_protocol(role).map(Const::of_type) == Some(family))?;
        Some(match role {
            _ if self.is_declared_type(ty) => false,
            Role::HasArithmetic => self.has_arithmetic(ty),
            Role::HasEquality => self.lacks_built_in(at, ty, Role::Eq).is_none(),
            _ => self.lacks_built_in(at, ty, Role::Ord).is_none(),
        })
    }

    /// `None` unless the module that declares it is loaded.
    fn role_protocol(&mut self, role: Role) -> Option<Type> {
        let def = *self.compiler.items.roles.get(&role)?;
        if let Entity::Const(value, _) = self.compiler.def_value(def) { value.as_type() } else { None }
    }

    /// A method that `modules/ops.sx` gives to built-in types yields to one of another impl. In a file that has not
    /// itself imported that module, it yields to a free function too, so that no other import changes what a call means.
    pub(super) fn stock_method_yields(&mut self, id: ConformanceId, name: Ident, has_rival: bool) -> bool {
        let (items, modules) = (&self.compiler.items, &mut self.compiler.modules);
        let (home, user) = (items.impls.conformances[id].module, items.scopes[self.env.scope].module);
        let is_stock =
            items.roles.get(&Role::Add).is_some_and(|&def| self.compiler.context.program.def_modules[def] == home);
        let is_imported = modules.table[user].imports.iter().any(|import| import.module == home);
        is_stock && (has_rival || !(is_imported || modules.lookup(user, name.name).is_empty()))
    }

    /// The one method of the protocol `role` for `ty`. The inner `None` stands for an impl with an error.
    fn operator_method(&mut self, at: Span, ty: Type, role: Role) -> Option<Option<Instance>> {
        let protocol = self.role_protocol(role)?;
        let id = self.compiler.conformances(ty, Some(protocol), at, self.env.scope).pop()?;
        let is_sound = self.is_sound(id);
        let ProtocolMember::Method(name, _) = *self.compiler.nominal(protocol).protocol_members.first()? else {
            return None;
        };
        let method = is_sound.then(|| self.method_instance(id, name.name)?.ok()).flatten();
        Some(method.inspect(|&method| self.record_operator(at, method)))
    }

    /// The call that an arithmetic operator stands for, if its first operand has an impl.
    pub(super) fn overloaded(&mut self, at: Span, role: Role, first: ExprId, second: Option<ExprId>) -> Option<ExprId> {
        let ty = self.ty(first);
        if ty.is_literal() || self.has_arithmetic(ty) {
            return None;
        }
        let Some(method) = self.operator_method(at, ty, role)? else { return Some(self.poison(at)) };
        // The method may take an address, through which it must not see what the second operand changes.
        let is_stable = second.is_none_or(|second| self.is_plain_read(second));
        let first = if is_stable { first } else { self.block_of(self.span(first), ty, &[], Some(first)) };
        let callee = self.known_value(at, Type::COMPTIME, Const::new(Known::Function(method)));
        Some(self.call_node(at, callee, Arguments::from_iter(second).with_receiver(first), Want::Any))
    }

    /// Whether `ty` implements `Eq` or `Ord`. If so, `lower-aggregates` is told which method to call.
    pub(super) fn compares_by_impl(&mut self, at: Span, ty: Type, role: Role) -> bool {
        let Some(method) = self.operator_method(at, ty, role) else { return false };
        match method {
            Some(method) => {
                self.compiler.mention(method);
                self.compiler.context.comparisons.insert((ty, role), method);
            }
            None => _ = self.poison(at),
        }
        true
    }

    /// Says how a declared type could get the operator.
    pub(super) fn with_impl_hint(&self, diagnostic: Diagnostic, ty: Type, role: Option<Role>) -> Diagnostic {
        match role.filter(|_| self.is_declared_type(ty) && self.types().kind(ty) != TypeKind::Protocol) {
            Some(role) => diagnostic.hint(format!(
                "give it this operator with `impl {role} for {} {{ … }}`; only the `{role}` of \"modules/ops.sx\" does that",
                self.type_name(ty)
            )),
            None => diagnostic,
        }
    }
}
