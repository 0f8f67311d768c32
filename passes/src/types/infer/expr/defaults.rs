//! The default value of every type, and of each field of a struct.

use crate::types::diagnose::Reason;
use crate::types::draft::{DraftKind, Drafting, Keeping};
use crate::types::infer::Infer;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Const, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub fn field_default(&mut self, at: Span, ty: Type, position: usize) -> ExprId {
        let field = self.types().parts(ty)[position];
        self.flow.defaulted_fields.push(field.name);
        let node = match self.queries.field_default(ty, position) {
            None => self.default_value(at, field.ty),
            Some(default) => {
                let (outer, reason) = (self.draft.keeping, Reason::Field(self.queries.member_span(ty, position)));
                let is_literal = matches!(default.form(), Form::ArrayLiteral { .. } | Form::StructLiteral { .. });
                if is_literal && self.may_point(field.ty) {
                    self.draft.keeping = outer.max(self.keeping_for(at, ty));
                }
                let node = self.filling_in(at, &default, |this| this.check(default.node, field.ty, reason));
                self.draft.keeping = outer;
                node
            }
        };
        self.flow.defaulted_fields.pop();
        node
    }

    fn may_point(&self, ty: Type) -> bool {
        let types = self.types();
        types.holds(ty, &|part| types.is_pointer(part) || part == Type::ANY)
    }

    /// Where a literal must be kept that a default of the `ty` at `at` points to.
    fn keeping_for(&self, at: Span, ty: Type) -> Keeping {
        if self.draft.is_default_shared || self.may_return(ty) {
            Keeping::InAllocator
        } else if self.stays_in_its_variable(at) {
            Keeping::InFrame
        } else {
            Keeping::ForGood
        }
    }

    fn may_return(&self, ty: Type) -> bool {
        let mut drafts = self.outer.iter().map(|(draft, _)| draft).chain([&self.draft]);
        let result = drafts.rfind(|draft| !draft.is_local_constant).and_then(|function| function.result);
        result.is_some_and(|result| self.types().holds(result, &|part| self.types().pointee_or_self(part) == ty))
    }

    /// Whether the value at `at` starts a local variable, out of which the field being defaulted is never copied.
    fn stays_in_its_variable(&self, at: Span) -> bool {
        let Some((_, variable)) = self.flow.initialized.filter(|&(value, _)| value == at) else { return false };
        let is_passed_on = |&item: &_| self.env.passes_on(item, variable, &self.flow.defaulted_fields);
        !self.source_list(self.env.tree.root).iter().any(is_passed_on)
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
