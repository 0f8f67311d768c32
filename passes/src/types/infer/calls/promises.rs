//! A static call of an impl's method keeps the promises of its protocol, as a dynamic one does.

use super::{Argument, Arguments};
use crate::queries::{Env, Header};
use crate::types::diagnose::Callee;
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, Ident, Known, Span, TypeKind};

impl Infer<'_, '_> {
    /// Arguments that do not suit the method, read with the names and defaults that its protocol gives them.
    /// Generic code knows only the protocol, so its names win there if the method has them in other places.
    pub fn as_protocol_declares(&mut self, at: Span, callee: ExprId, name: Ident, mut args: Arguments) -> Arguments {
        let Some(&Known::Function(method)) = self.known(callee).map(Const::known) else { return args };
        let Some(own) = self.queries.header(method) else { return args };
        let is_named_in_generic = !args.named.is_empty() && self.queries.is_in_generic(self.env.scope);
        let (true, Some(receiver)) = (is_named_in_generic || !args.suit(&own), own.params.first()) else { return args };
        let ty = self.types().pointee_or_self(receiver.ty);
        for source in self.queries.declarations_of(method, ty, name, self.env.scope) {
            let (env, declared) = (source.code.env.clone(), self.queries.source_instance(name.name, name.span, source));
            let Some(header) = self.queries.header(declared) else { continue };
            let is_moved =
                args.named.iter().any(|(name, _)| header.position_of(name.name) != own.position_of(name.name));
            let is_better = args.suit(&header) && (is_moved || !args.suit(&own));
            if is_better
                && self.fits_header(at, Callee::Declared { name: name.name, span: Span::NONE }, &header, &mut args)
            {
                return self.bound_by(at, &header, &env, args);
            }
        }
        args
    }

    /// The arguments as `header` takes them, to be passed once more to the method itself.
    fn bound_by(&mut self, at: Span, header: &Header, defaults: &Env, args: Arguments) -> Arguments {
        let mut bound = self.bind_arguments(at, header, Some(defaults), &args);
        for node in &mut bound {
            if let Expr::Named { value, .. } = self.form(*node) {
                *node = value;
            }
        }
        let spread = bound.pop_if(|_| header.arity().most.is_none());
        Arguments { items: bound.into_iter().map(Argument::Node).collect(), spread, ..args }
    }

    /// Generic code handles the error that a protocol allows, also for an impl that never raises one.
    pub fn failing_as_promised(&mut self, node: ExprId) -> ExprId {
        let Expr::Call { callee, .. } = self.form(node) else { return node };
        let Expr::Instance { instance } = self.form(callee) else { return node };
        if !self.queries.is_in_generic(self.env.scope) || !self.queries.never_fails(instance) {
            return node;
        }
        let failable = TypeKind::Failable { value: self.ty(node), set: self.fresh_set() };
        let ty = self.types_mut().intern(failable);
        self.add(self.span(node), ty, Expr::Succeed { value: node })
    }
}
