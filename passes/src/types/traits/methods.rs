//! Chooses among the methods that impls give a type.

use super::ConformanceId;
use super::impls::Conformance;
use crate::queries::{Entity, FunctionSource, Queries, ScopeId};
use crate::types::declarations::ProtocolMember;
use crate::types::diagnose::{ConversionError, MemberError};
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::{Const, Ident, Instance, Known, Name, Role, Span, Type};

/// The outcome of a search for `impl Into(target) for source`.
pub enum IntoImpl {
    /// The method that converts, which is `Entity::ERROR` if the impl is faulty.
    Method(Entity),
    Unusable(ConversionError),
}

impl Queries<'_, '_> {
    /// The impl's method of that name, or the protocol's default for it, compiled for the implementing type.
    pub(super) fn impl_method(&mut self, id: ConformanceId, name: Name) -> Option<Entity> {
        let Conformance { protocol, target, ref methods, .. } = *self.conformance(id);
        if let Some(method) = methods.get(&name) {
            return Some(method.clone());
        }
        let (position, declared) = self.protocol_method(protocol, name)?;
        let source = self.declared_method(id, position)?;
        let Form::Function { body: Some(_), .. } = source.code.form() else { return None };
        let (full_name, span) =
            (Name::new(&format!("{}.{name}", self.types().name(target))), self.function(declared).span);
        let instance = self.source_instance(full_name, span, FunctionSource { is_abstract: false, ..source });
        let method = Entity::Const(Const::new(Known::Function(instance)), Type::COMPTIME);
        self.impls_mut().conformances[id].methods.insert(name, method.clone());
        Some(method)
    }

    pub(super) fn method_instance(&mut self, id: ConformanceId, name: Name) -> Option<Instance> {
        let method = self.impl_method(id, name)?;
        self.resolve_entity(method).as_function()
    }

    /// The protocol's declaration of a method, read with `Self` as the implementing type.
    pub(super) fn declared_method(&mut self, id: ConformanceId, position: usize) -> Option<FunctionSource> {
        let Conformance { protocol, target, scope: impl_scope, span, .. } = *self.conformance(id);
        let ProtocolMember::Method(_, declared) = self.protocol_member(protocol, position) else { return None };
        let (code, receiver) = (self.source_of(declared)?.code, self.types_mut().pointer(target));
        let scope = self.instance_scope(code.env.scope, self.impl_name(protocol, target), span, impl_scope)?;
        self.set_owner(scope, target, Some(id));
        Some(FunctionSource { code: code.env.within(scope).at(code.node), receiver: Some(receiver), is_abstract: true })
    }

    /// The protocols' declarations of `method`, which is the method `name` of an impl for `ty`.
    pub fn declarations_of(&mut self, method: Instance, ty: Type, name: Ident, user: ScopeId) -> Vec<FunctionSource> {
        let mut found = Vec::new();
        for id in self.conformances(ty, None, name.span, user) {
            if self.method_instance(id, name.name) == Some(method)
                && let Some(position) = self.position_of(self.conformance(id).protocol, name.name)
            {
                found.extend(self.declared_method(id, position));
            }
        }
        found
    }

    /// The names of the methods that impls give to `ty`.
    pub fn impl_method_names(&mut self, ty: Type, user: ScopeId) -> Vec<Name> {
        let conformances = self.conformances(ty, None, Span::NONE, user);
        conformances.into_iter().flat_map(|id| self.conformance(id).methods.keys().copied()).collect()
    }

    /// The method of that name among the impls for `ty`. It is `Entity::ERROR` after an error.
    pub fn method_by_impl(&mut self, at: Span, ty: Type, name: Ident, user: ScopeId) -> Option<Entity> {
        let conformances = self.conformances(ty, None, at, user).into_iter();
        let mut found: Vec<_> = conformances.filter(|&id| self.impl_method(id, name.name).is_some()).collect();
        let has_rival = found.len() > 1;
        found.retain(|&id| {
            !(self.is_in_ops_module(id) && (has_rival || self.free_function_comes_first(id, name, user)))
        });
        // The library's types have not always had this method, so it gives way.
        found.retain(|&id| !(self.prints_for_library(id) && (has_rival || self.top_level(user, name.name).is_some())));
        // Inside an impl, its own protocol's method is the one that is meant.
        if let Some(&own) = found.iter().find(|&&id| self.is_within(user, self.conformance(id).scope)) {
            found = vec![own];
        }
        if found.len() > 1 {
            let families = self.promised_protocols(ty, user).into_iter();
            let promised: Vec<_> = families.filter_map(|family| self.protocol_of(ty, family, at, user)).collect();
            let is_promised = |&id: &ConformanceId| promised.contains(&self.conformance(id).protocol);
            if found.iter().any(is_promised) {
                found.retain(is_promised);
            }
        }
        match found[..] {
            [] => None,
            [id] if self.is_sound(id) => self.impl_method(id, name.name),
            [_] => Some(Entity::ERROR),
            _ => {
                let impls = found.iter().map(|&id| self.conformance(id).span).collect();
                self.report_in(user, name.span, MemberError::InSeveralImpls { ty, name: name.name, impls });
                Some(Entity::ERROR)
            }
        }
    }

    /// Whether it is one of the impls that `modules/ops.sx` gives to built-in types. Any other impl comes before those.
    fn is_in_ops_module(&self, id: ConformanceId) -> bool {
        self.module_with(Role::Add) == Some(self.conformance(id).module)
    }

    fn prints_for_library(&mut self, id: ConformanceId) -> bool {
        let Conformance { protocol, span, .. } = *self.conformance(id);
        !self.is_users(span) && self.role_value(Role::Printable).as_type() == Some(protocol)
    }

    /// In a file that has not itself imported the impl's module, a free function comes before the impl's method.
    /// Otherwise an import in another file could change what a call means.
    fn free_function_comes_first(&mut self, id: ConformanceId, name: Ident, user: ScopeId) -> bool {
        !self.imports_directly(user, self.conformance(id).module) && self.top_level(user, name.name).is_some()
    }

    /// In a default method, the protocol's own methods come before all else that `ty` has.
    pub fn method_of_own_protocol(&mut self, ty: Type, name: Name, user: ScopeId) -> Option<Entity> {
        let id = self.enclosing_conformance(user)?;
        let Conformance { protocol, target, .. } = *self.conformance(id);
        if target == ty && self.protocol_method(protocol, name).is_some() { self.impl_method(id, name) } else { None }
    }

    /// Chooses the impl of `into`, which is `Into(target)`, for a conversion at `at`.
    pub fn choose_into(&mut self, at: Span, source: Type, target: Type, into: Type, user: ScopeId) -> IntoImpl {
        let all = self.conformances(source, Some(into), at, user);
        let visible: Vec<_> =
            all.iter().copied().filter(|&id| self.reaches(user, self.conformance(id).module)).collect();
        IntoImpl::Unusable(match visible[..] {
            [id] if self.is_within(user, self.conformance(id).scope) => ConversionError::Recursive { source, target },
            [id] => {
                let method = self.impl_method(id, Name::new("convert"));
                return IntoImpl::Method(if self.is_sound(id) {
                    method.unwrap_or(Entity::ERROR)
                } else {
                    Entity::ERROR
                });
            }
            [] => ConversionError::Missing {
                source,
                target,
                unimported: all.first().map(|&id| self.conformance(id).module),
            },
            _ => {
                let impls =
                    visible.iter().map(|&id| (self.conformance(id).module, self.conformance(id).span)).collect();
                ConversionError::Ambiguous { source, target, impls }
            }
        })
    }
}
