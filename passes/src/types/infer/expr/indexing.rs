//! `a[i]` and `a[i..j]`.

use crate::queries::SourceId;
use crate::types::diagnose::{IndexError, Need, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{BinaryOp, Const, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// An index or bound, which may have any integer type, as an `s64`.
    pub fn position(&mut self, source: SourceId) -> ExprId {
        let node = self.value(source, if self.env.needs_context(source) { Want::Hint(Type::S64) } else { Want::Any });
        self.as_position(node)
    }

    pub fn as_position(&mut self, node: ExprId) -> ExprId {
        let node = self.as_operand(node);
        if self.types().is_int(self.ty(node)) {
            self.scalar_cast(node, Type::S64)
        } else {
            self.coerce(node, Type::S64, Reason::None)
        }
    }

    /// The position after the last element of a subslice.
    fn end_position(&mut self, end: SourceId) -> ExprId {
        let (bound, is_included) = self.env.range_end(end);
        let (at, bound) = (self.source_span(end), self.position(bound));
        if !is_included {
            return bound;
        }
        let one = self.integer(at, 1);
        self.apply_operator(at, BinaryOp::Add, bound, one, None)
    }

    /// The value, or the sequence that it points to or holds.
    fn sequence_behind(&mut self, base: ExprId) -> ExprId {
        let base = self.list_as_slice(base);
        let pointee = self.types().pointee(self.ty(base));
        if pointee.and_then(|pointee| self.types().element(pointee)).is_some() {
            self.through_pointer(base)
        } else {
            base
        }
    }

    /// The length, where the type or a constant string gives it.
    fn known_len(&self, base: ExprId) -> Option<u64> {
        if !self.types().is_string(self.ty(base)) {
            return self.types().fixed_len(self.ty(base));
        }
        Some(self.known(base).and_then(Const::as_string)?.as_slice().len() as u64)
    }

    pub fn index(&mut self, at: Span, base: SourceId, index: SourceId) -> ExprId {
        let base = self.value(base, Want::Any);
        self.next_link(at, base, |this, base| this.element_of(at, base, index))
    }

    fn element_of(&mut self, at: Span, base: ExprId, index: SourceId) -> ExprId {
        if self.is_pack(base) {
            return self.pack_index(at, base, index);
        }
        if self.types().tuple_elements(self.ty(base)).is_some() {
            return self.tuple_element(at, base, index);
        }
        let (base, index) = (self.sequence_behind(base), self.position(index));
        if self.is_poison(base) || self.is_poison(index) {
            return self.poison(at);
        }
        let Some(element) = self.types().element(self.ty(base)) else { return self.not_indexable(at, base) };
        if let Some(position) = self.known_int(index) {
            let (len, is_bounded) = (self.known_len(base), !matches!(self.kind(base), TypeKind::ManyPointer(_)));
            if is_bounded && (position < 0 || len.is_some_and(|len| position >= len.into())) {
                return self.fail(self.span(index), IndexError::OutOfBounds { position, len });
            }
        }
        let base = self.items_with_bound(base);
        self.add(at, element, Expr::Index { base, index })
    }

    fn tuple_element(&mut self, at: Span, tuple: ExprId, index: SourceId) -> ExprId {
        let len = self.types().parts(self.ty(tuple)).len() as u64;
        match self.required_int(index, Need::TupleIndex) {
            Some(position) if (0..len.into()).contains(&position) => self.part(at, tuple, position as usize),
            Some(position) => self.fail(self.source_span(index), IndexError::OutOfBounds { position, len: Some(len) }),
            None => self.poison(at),
        }
    }

    fn not_indexable(&mut self, at: Span, base: ExprId) -> ExprId {
        let base = self.settle(base, Reason::None);
        if self.is_poison(base) { base } else { self.fail(at, IndexError::NotIndexable(base)) }
    }

    pub fn subslice(&mut self, at: Span, base: SourceId, start: Option<SourceId>, end: Option<SourceId>) -> ExprId {
        let base = self.settled(base, Want::Any);
        self.next_link(at, base, |this, base| this.subslice_of(at, base, start, end))
    }

    fn subslice_of(&mut self, at: Span, base: ExprId, start: Option<SourceId>, end: Option<SourceId>) -> ExprId {
        let base = self.sequence_behind(base);
        let (start, end) = (start.map(|start| self.position(start)), end.map(|end| self.end_position(end)));
        if [Some(base), start, end].into_iter().flatten().any(|node| self.is_poison(node)) {
            return self.poison(at);
        }
        let (len, [from, to]) = (self.known_len(base), [start, end].map(|bound| self.known_int(bound?)));
        let bounds: Vec<_> = [Some(0), from, to, len.map(i128::from)].into_iter().flatten().collect();
        if !bounds.is_sorted() {
            return self.fail(at, IndexError::BadRange { len });
        }
        let (base, ty) = match self.kind(base) {
            TypeKind::Array(..) if !self.is_place(base) && !self.is_static(base) => {
                return self.fail(at, IndexError::SliceOfTemporary);
            }
            TypeKind::Array(..) => {
                let view = self.view(base);
                (view, self.ty(view))
            }
            TypeKind::String | TypeKind::CString => (self.coerce(base, Type::STRING, Reason::None), Type::STRING),
            TypeKind::Slice(_) => (base, self.ty(base)),
            TypeKind::ManyPointer(element) if end.is_some() => (base, self.types_mut().slice(element)),
            TypeKind::ManyPointer(_) => return self.fail(at, IndexError::SliceWithoutEnd),
            _ => return self.not_indexable(at, base),
        };
        self.complete(self.types().element(ty).unwrap_or(Type::U8));
        self.add(at, ty, Expr::Subslice { base, start, end })
    }
}
