//! `a[i]` and `a[i..j]`.

use super::{Infer, Reason, SourceId, Want};
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Code, Const, Diagnostic, Known, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// An index or bound, which may have any integer type, as an `s64`.
    pub(super) fn position(&mut self, source: SourceId) -> ExprId {
        let node = self.value(source, if self.needs_context(source) { Want::Hint(Type::S64) } else { Want::Any });
        let node = self.as_operand(node);
        if self.types().is_int(self.ty(node)) {
            self.scalar_cast(node, Type::S64)
        } else {
            self.coerce(node, Type::S64, Reason::None)
        }
    }

    /// The value, or the sequence that it points to.
    fn sequence_behind(&mut self, base: ExprId) -> ExprId {
        let pointee = self.types().pointee(self.ty(base));
        if pointee.and_then(|pointee| self.types().element(pointee)).is_some() {
            self.through_pointer(base)
        } else {
            base
        }
    }

    /// The length, where the type or a constant string gives it.
    fn known_len(&self, base: ExprId) -> Option<u64> {
        let text = self.known(base).and_then(Const::as_string).filter(|_| self.types().is_string(self.ty(base)));
        self.types().fixed_len(self.ty(base)).or(text.map(|text| text.as_slice().len() as u64))
    }

    pub(super) fn index(&mut self, at: Span, base: SourceId, index: SourceId) -> ExprId {
        let base = self.value(base, Want::Any);
        if let Some(Known::Pack(_) | Known::List(_)) = self.known(base).map(Const::known) {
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
                return self.out_of_bounds(self.span(index), format!("the index {position} is out of bounds"), len);
            }
        }
        self.add(at, element, Expr::Index { base, index })
    }

    fn tuple_element(&mut self, at: Span, tuple: ExprId, index: SourceId) -> ExprId {
        let len = self.types().parts(self.ty(tuple)).len();
        match self.required_int(index, "the index into a tuple") {
            Some(position) if (0..len as i128).contains(&position) => self.part(at, tuple, position as usize),
            Some(position) => self.out_of_bounds(
                self.source_span(index),
                format!("the index {position} is out of bounds"),
                Some(len as u64),
            ),
            None => self.poison(at),
        }
    }

    pub(super) fn out_of_bounds(&mut self, at: Span, title: String, len: Option<u64>) -> ExprId {
        let label = len.map_or("positions start at 0".into(), |len| format!("the length is {len}"));
        self.fail(Diagnostic::new(Code::BadIndex, at, title).label(label))
    }

    fn not_indexable(&mut self, at: Span, base: ExprId) -> ExprId {
        let base = self.settle(base, Reason::None);
        let ty = self.ty(base);
        let diagnostic =
            Diagnostic::new(Code::BadIndex, at, format!("a value of type `{}` cannot be indexed", self.type_name(ty)));
        let is_list = self.list_behind(base).is_some();
        self.fail(match self.kind(base) {
            TypeKind::Error => return base,
            _ if is_list => {
                diagnostic.fix("index its `items`", Span { start: self.span(base).end, ..self.span(base) }, ".items")
            }
            TypeKind::Pointer(pointee) => diagnostic.hint(format!(
                "it points to one value, which `.*` reads; a pointer to many is `[*]{}`",
                self.type_name(pointee)
            )),
            _ if ty == Type::TYPE => diagnostic.hint("an array type has its length first, as in `[4]s64`"),
            TypeKind::Tuple { .. } => diagnostic.hint("a tuple's elements are taken one at a time: `.0`, `.1`"),
            TypeKind::Optional(_) => diagnostic.hint("it may be null: unwrap it first, with `!` or `??`"),
            _ => diagnostic,
        })
    }

    pub(super) fn subslice(
        &mut self,
        at: Span,
        base: SourceId,
        start: Option<SourceId>,
        end: Option<SourceId>,
    ) -> ExprId {
        let base = self.settled(base, Want::Any);
        let base = self.sequence_behind(base);
        let (start, end) = (start.map(|start| self.position(start)), end.map(|end| self.position(end)));
        if [Some(base), start, end].into_iter().flatten().any(|node| self.is_poison(node)) {
            return self.poison(at);
        }
        let (len, [from, to]) = (self.known_len(base), [start, end].map(|bound| self.known_int(bound?)));
        let bounds: Vec<_> = [Some(0), from, to, len.map(i128::from)].into_iter().flatten().collect();
        if !bounds.is_sorted() {
            return self.out_of_bounds(at, "this range is out of bounds, or ends before it starts".into(), len);
        }
        let (base, ty) = match self.kind(base) {
            TypeKind::Array(..) if !self.is_place(base) && !self.is_static(base) => {
                let diagnostic =
                    Diagnostic::new(Code::BadIndex, at, "this array is a temporary, so a slice of it would outlive it");
                return self.fail(diagnostic.hint("store the array in a variable first"));
            }
            TypeKind::Array(..) => {
                let view = self.view(base);
                (view, self.ty(view))
            }
            TypeKind::String | TypeKind::CString => (self.coerce(base, Type::STRING, Reason::None), Type::STRING),
            TypeKind::Slice(_) => (base, self.ty(base)),
            TypeKind::ManyPointer(element) if end.is_some() => (base, self.types_mut().slice(element)),
            TypeKind::ManyPointer(_) => {
                return self.fail(Diagnostic::new(
                    Code::BadIndex,
                    at,
                    "a many-pointer has no length, so its slice needs an end",
                ));
            }
            _ => return self.not_indexable(at, base),
        };
        self.compiler.complete(self.types().element(ty).unwrap_or(Type::U8));
        self.add(at, ty, Expr::Subslice { base, start, end })
    }
}
