//! The default value of every type, and of each field of a struct.

use super::{Infer, Reason};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub(super) fn field_default(&mut self, at: Span, ty: Type, position: usize) -> ExprId {
        let field_type = self.types().parts(ty)[position].ty;
        let nominal = self.compiler.items.nominals.get(&ty);
        let Some((default, declared)) =
            nominal.and_then(|nominal| Some((nominal.defaults.get(position)?.clone()?, nominal.spans[position])))
        else {
            return self.default_value(at, field_type);
        };
        let site = default.span();
        let (outer, is_literal) = (
            self.draft.literals_last,
            matches!(default.form(), Form::ArrayLiteral { .. } | Form::StructLiteral { .. }),
        );
        self.draft.literals_last |= is_literal && (self.draft.defaults_last || self.may_return(ty));
        let node = self
            .filling_in(at, site, default.env, |this| this.check(default.node, field_type, Reason::Field(declared)));
        self.draft.literals_last = outer;
        node
    }

    fn may_return(&self, ty: Type) -> bool {
        let is_it = |part| self.types().pointee(part).unwrap_or(part) == ty;
        self.draft.result.is_some_and(|result| self.holds(result, &is_it))
    }

    /// Whether the type, or that of anything stored inside it, passes the test.
    pub(super) fn holds(&self, ty: Type, test: &impl Fn(Type) -> bool) -> bool {
        match self.types().kind(ty) {
            _ if test(ty) => true,
            TypeKind::Array(_, element) => self.holds(element, test),
            _ => self.types().parts(ty).iter().any(|part| self.holds(part.ty, test)),
        }
    }

    /// A default for a global, or for each element of an array. What it points to cannot be one temporary.
    pub(super) fn lasting_default(&mut self, at: Span, ty: Type) -> ExprId {
        let outer = std::mem::replace(&mut self.draft.defaults_last, true);
        let value = self.default_value(at, ty);
        self.draft.defaults_last = outer;
        value
    }

    pub(super) fn default_value(&mut self, at: Span, ty: Type) -> ExprId {
        self.compiler.complete(ty);
        if !self.has_defaults(ty) {
            return self.constant(at, ty, Const::ZERO);
        }
        if let TypeKind::Array(_, element) = self.types().kind(ty) {
            let value = self.lasting_default(at, element);
            return self.add_over(&[value], at, ty, Expr::Repeat { value });
        }
        self.record_literal(at, ty, &[])
    }

    /// Whether the default value is anything but zero bytes.
    fn has_defaults(&mut self, ty: Type) -> bool {
        match self.types().kind(ty) {
            TypeKind::Array(len, element) => len > 0 && self.has_defaults(element),
            TypeKind::Tuple { elements, .. } => elements.iter().any(|&element| self.has_defaults(element)),
            TypeKind::Struct => self.compiler.nominal(ty).has_defaults.unwrap_or_else(|| {
                let fields: Vec<_> = self.types().parts(ty).iter().map(|part| part.ty).collect();
                let has_own = self.compiler.nominal(ty).defaults.iter().any(Option::is_some);
                let has_any = has_own || fields.into_iter().any(|field| self.has_defaults(field));
                *self.compiler.nominal(ty).has_defaults.insert(has_any)
            }),
            _ => false,
        }
    }
}
