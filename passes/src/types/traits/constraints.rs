//! What the body of a generic may count on a constrained type to have.

use crate::queries::{Queries, ScopeId};
use sx_ir::{Ident, Type};

impl Queries<'_, '_> {
    /// Whether `ty` is what `parameter` stands for in `scope`, and has `member` though no constraint asks for it.
    pub fn is_outside_constraint(&mut self, parameter: Ident, ty: Type, member: Ident, scope: ScopeId) -> bool {
        let Some(bound) = self.bound(scope, parameter).and_then(|entity| entity.as_type()) else { return false };
        if self.types().pointee_or_self(bound) != ty {
            return false;
        }
        for family in self.constraints_on(parameter, scope) {
            let protocol = family.as_type().or_else(|| self.protocol_of(ty, family, member.span, scope));
            if protocol.is_some_and(|protocol| self.position_of(protocol, member.name).is_some()) {
                return false;
            }
        }
        !self.is_from_generic_impl(ty, member, scope)
    }

    /// An impl such as `Pretty for $T/Show` may give its methods to every type that meets the constraint.
    fn is_from_generic_impl(&mut self, ty: Type, method: Ident, user: ScopeId) -> bool {
        self.conformances(ty, None, method.span, user)
            .into_iter()
            .any(|id| self.is_in_generic(self.conformance(id).scope) && self.impl_method(id, method.name).is_some())
    }
}
