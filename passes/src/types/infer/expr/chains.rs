//! `x?.field`, and the fields, indexes and calls that follow it.

use crate::queries::SourceId;
use crate::types::diagnose::{OptionalUse, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Binding, Class, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// `base?.…`, where `rest` is what follows the dot.
    /// If `rest` `may_change` the payload, or the payload is an aggregate, `rest` gets that itself and not a copy.
    pub fn optional_chain(
        &mut self,
        at: Span,
        base: SourceId,
        may_change: bool,
        rest: impl FnOnce(&mut Self, ExprId) -> ExprId,
    ) -> ExprId {
        let base = self.value(base, Want::Any);
        let Some((optional, ty)) = self.optional(base, OptionalUse::Chain) else {
            let faulty = self.poison(at);
            rest(self, faulty);
            return faulty;
        };
        let needs_place = (may_change && !self.types().is_pointer(ty)) || self.types().class(ty) == Class::Memory;
        let is_in_place = needs_place && self.is_place(optional);
        let local_type = if is_in_place { self.types_mut().pointer(ty) } else { ty };
        let payload = self.temporary(at, local_type);
        let held = self.read(self.span(base), payload);
        let held = if is_in_place { self.add(self.span(base), ty, Expr::Deref { pointer: held }) } else { held };

        let then = self.conditionally(|this| rest(this, held));
        let (then, ty) = self.end_of_chain(then);
        self.add(at, ty, Expr::Chain { optional, payload: Binding(payload), is_in_place, then })
    }

    /// Applies a field, an index or a call to `base`. If that is a chain, it becomes the chain's next link.
    pub fn next_link(&mut self, at: Span, base: ExprId, link: impl FnOnce(&mut Self, ExprId) -> ExprId) -> ExprId {
        let (Expr::Chain { optional, payload, is_in_place, .. }, Some(last)) = (self.form(base), self.last_link(base))
        else {
            return link(self, base);
        };
        let then = self.conditionally(|this| link(this, last));
        let (then, ty) = self.end_of_chain(then);
        self.add(at, ty, Expr::Chain { optional, payload, is_in_place, then })
    }

    /// The value at the end of a chain, if the node is one and that value is no optional itself.
    pub fn last_link(&self, node: ExprId) -> Option<ExprId> {
        let Expr::Chain { then, .. } = self.form(node) else { return None };
        if let Expr::Wrap { payload } = self.form(then) { Some(payload) } else { None }
    }

    /// What a chain gives when it gets to its end, and its type. A result that is optional is not wrapped again.
    fn end_of_chain(&mut self, last: ExprId) -> (ExprId, Type) {
        let last = self.with_optional_value(last);
        let last = self.settle(last, Reason::None);
        match (self.ty(last), self.kind(last)) {
            (_, TypeKind::Void | TypeKind::Never) => (last, Type::VOID),
            (ty, TypeKind::Error | TypeKind::Optional(_) | TypeKind::Failable { .. }) => (last, ty),
            (ty, _) => {
                let ty = self.types_mut().optional(ty);
                (self.coerce(last, ty, Reason::None), ty)
            }
        }
    }
}
