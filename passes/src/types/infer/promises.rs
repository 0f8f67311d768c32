//! A static call of an impl's method keeps the promises of its protocol, as a dynamic one does.

use super::Infer;
use super::arguments::Arguments;
use crate::queries::{Entity, Header, ProtocolMember};
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, Ident, Known, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// In a default method, the protocol's own methods come before all else that `ty` has.
    pub(super) fn method_of_own_protocol(&mut self, ty: Type, name: Ident) -> Option<Entity> {
        let id = self.compiler.enclosing(self.env.scope).find_map(|scope| scope.conformance)?;
        let conformance = &self.compiler.items.impls.conformances[id];
        let protocol = Some(conformance.protocol).filter(|_| conformance.target == ty)?;
        let position = self.compiler.position_of(protocol, name.name)?;
        let ProtocolMember::Method(..) = self.compiler.nominal(protocol).protocol_members[position] else {
            return None;
        };
        self.compiler.impl_method(id, name.name)
    }

    /// Arguments that do not suit the method, read with the names and defaults that its protocol gives them.
    /// Generic code knows only the protocol, so its names win there if the method has them in other places.
    pub(super) fn as_protocol_declares(
        &mut self,
        at: Span,
        callee: ExprId,
        name: Ident,
        mut args: Arguments,
    ) -> Arguments {
        let Some(&Known::Function(method)) = self.known(callee).map(Const::known) else { return args };
        let is_named_in_generic = !args.named.is_empty() && self.compiler.items.scopes[self.env.scope].origin.is_some();
        let Some(own) = self.compiler.header(method).filter(|own| is_named_in_generic || !own.suits(&args)) else {
            return args;
        };
        let position = |header: &Header, name: Ident| header.params.iter().position(|it| it.name.name == name.name);
        let is_better = |header: &Header, args: &Arguments| {
            let is_moved = args.named.iter().any(|&(name, _)| position(header, name) != position(&own, name));
            header.suits(args) && (is_moved || !own.suits(args))
        };
        let Some(receiver) = own.params.first().map(|first| first.ty) else { return args };
        let ty = self.types().pointee(receiver).unwrap_or(receiver);
        for id in self.compiler.conformances(ty, None, at, self.env.scope) {
            let protocol = self.compiler.items.impls.conformances[id].protocol;
            if matches!(self.method_instance(id, name.name), Some(Ok(found)) if found == method)
                && let Some(position) = self.compiler.position_of(protocol, name.name)
                && let Some(source) = self.compiler.method_for(id, position)
                && let (env, declared) =
                    (source.code.env.clone(), self.compiler.source_instance(name.name, name.span, source))
                && let Some(header) = self.compiler.header(declared).filter(|header| is_better(header, &args))
                && self.fits_header(at, name.name.as_str(), Span::NONE, &header, &mut args)
            {
                let mut bound = self.bind_arguments(at, &header, Some(&env), &args);
                let spread = bound.pop_if(|_| header.arity().most.is_none());
                return Arguments { has_receiver: true, spread, setup: args.setup, ..bound.into_iter().collect() };
            }
        }
        args
    }

    /// Generic code handles the error that a protocol allows, also for an impl that never raises one.
    pub(super) fn failing_as_promised(&mut self, node: ExprId) -> ExprId {
        let is_generic = self.compiler.items.scopes[self.env.scope].origin.is_some();
        match self.form(node) {
            Expr::Call { callee, .. }
                if is_generic
                    && let Expr::Instance { instance } = self.form(callee)
                    && self.compiler.items.impls.never_failing.contains(&instance) =>
            {
                let failable = TypeKind::Failable { value: self.ty(node), set: self.fresh_set() };
                let ty = self.types_mut().intern(failable);
                self.add(self.span(node), ty, Expr::Succeed { value: node })
            }
            _ => node,
        }
    }
}
