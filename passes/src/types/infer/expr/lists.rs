//! The library's `List` as a sequence. `expand-lists` spells out what is decided here.

use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use sx_ir::Type;
use sx_ir::languages::typed::{Expr, ExprId};

impl Infer<'_, '_> {
    /// The type of the elements, if the node is a list or points to one.
    pub fn list_element(&self, node: ExprId) -> Option<Type> {
        self.queries.list_element(self.types().pointee_or_self(self.ty(node)))
    }

    /// The slice of a list's elements. Any other node is unchanged.
    pub fn list_as_slice(&mut self, node: ExprId) -> ExprId {
        let Some(element) = self.list_element(node) else { return node };
        let (list, ty) = (self.through_pointer(node), self.types_mut().slice(element));
        self.add(self.span(node), ty, Expr::Items { list, with_room: false })
    }

    /// For `list.items`, a slice of all that it has room for, so that an index is checked. Any other node is unchanged.
    pub fn items_with_bound(&mut self, node: ExprId) -> ExprId {
        if let Expr::Field { base: list, index } = self.form(node)
            && index.index == 0
            && let Some(element) = self.queries.list_element(self.ty(list))
        {
            let ty = self.types_mut().slice(element);
            return self.add(self.span(node), ty, Expr::Items { list, with_room: true });
        }
        node
    }

    /// `@list.items[i]` is arithmetic on a pointer, and may point past the room.
    pub fn without_bound(&mut self, place: ExprId) -> ExprId {
        let Expr::Index { base, index } = self.form(place) else { return place };
        let Expr::Items { list, with_room: true } = self.form(base) else { return place };
        let base = self.part(self.span(base), list, 0);
        self.add(self.span(place), self.ty(place), Expr::Index { base, index })
    }
}
