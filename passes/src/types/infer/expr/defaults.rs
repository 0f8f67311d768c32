//! The default value of every type, and of each field of a struct.

use crate::types::diagnose::Reason;
use crate::types::draft::{DraftKind, Drafting};
use crate::types::infer::Infer;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub fn field_default(&mut self, at: Span, ty: Type, position: usize) -> ExprId {
        let field_type = self.types().parts(ty)[position].ty;
        let Some(default) = self.queries.field_default(ty, position) else { return self.default_value(at, field_type) };
        let (outer, reason) = (self.draft.outlives_frame, Reason::Field(self.queries.member_span(ty, position)));
        let is_literal = matches!(default.form(), Form::ArrayLiteral { .. } | Form::StructLiteral { .. });
        self.draft.outlives_frame |= is_literal && (self.draft.is_default_shared || self.may_return(ty));
        let node = self.filling_in(at, &default, |this| this.check(default.node, field_type, reason));
        self.draft.outlives_frame = outer;
        node
    }

    pub fn check_defaults(&mut self, ty: Type) {
        for position in 0..self.types().parts(ty).len() {
            if let Some(default) = self.queries.field_default(ty, position) {
                self.begin(DraftKind::Function);
                self.field_default(default.span(), ty, position);
                self.end();
            }
        }
    }

    fn may_return(&self, ty: Type) -> bool {
        let mut drafts = self.outer.iter().map(|(draft, _)| draft).chain([&self.draft]);
        let result = drafts.rfind(|draft| !draft.is_local_constant).and_then(|function| function.result);
        result.is_some_and(|result| self.holds(result, &|part| self.types().pointee_or_self(part) == ty))
    }

    /// Whether the type, or that of anything stored inside it, passes the test.
    pub fn holds(&self, ty: Type, test: &impl Fn(Type) -> bool) -> bool {
        match self.types().kind(ty) {
            _ if test(ty) => true,
            TypeKind::Array(_, element) => self.holds(element, test),
            _ => self.types().parts(ty).iter().any(|part| self.holds(part.ty, test)),
        }
    }

    /// A default for a global, or for each element of an array. What it points to cannot be one temporary.
    pub fn lasting_default(&mut self, at: Span, ty: Type) -> ExprId {
        let outer = std::mem::replace(&mut self.draft.is_default_shared, true);
        let value = self.default_value(at, ty);
        self.draft.is_default_shared = outer;
        value
    }

    pub fn default_value(&mut self, at: Span, ty: Type) -> ExprId {
        self.complete(ty);
        if !self.queries.has_defaults(ty) {
            return self.constant(at, ty, Const::ZERO);
        }
        if let TypeKind::Array(_, element) = self.types().kind(ty) {
            let value = self.lasting_default(at, element);
            return self.add_over(&[value], at, ty, Expr::Repeat { value });
        }
        self.record_literal(at, ty, &[])
    }
}
