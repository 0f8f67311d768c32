//! `==`, `<`, `in` and their kin.

use super::convert::{Strength, is_pointer, widens};
use super::overloads::protocol_for_comparison;
use super::{Infer, Reason, SourceId, Want};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Code, CompareOp, Const, Diagnostic, Ident, Known, Role, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub(super) fn comparison(&mut self, at: Span, op: CompareOp, left: SourceId, right: SourceId) -> ExprId {
        if op == CompareOp::In {
            return self.membership(at, left, right);
        }
        if let Form::Variant { .. } = self.source(right)
            && !self.needs_context(left)
        {
            let left = self.value(left, Want::Any);
            return self.compare_with_source(at, op, left, right);
        }
        let (left, right) = self.operands(left, right, Want::Any);
        self.compare(at, op, left, right)
    }

    /// `shape == .circle` asks only for the variant, whether or not it has a payload.
    fn compare_with_source(&mut self, at: Span, op: CompareOp, left: ExprId, right: SourceId) -> ExprId {
        let left = self.as_operand(left);
        let ty = self.ty(left);
        if let (Form::Variant { name }, true) =
            (self.source(right), self.types().is_tagged_enum(ty) && op.is_equality())
            && let Some(position) = self.compiler.position_of(ty, name.name)
        {
            let tag = self.part(at, left, 0);
            let wanted = self.integral(at, self.ty(tag), self.types().variants(ty)[position].value);
            return self.compare(at, op, tag, wanted);
        }
        let right = self.value(right, Want::Hint(ty));
        self.compare(at, op, left, right)
    }

    pub(super) fn keep(&mut self, slot: Span, value: SourceId, want: Want) -> ExprId {
        let (node, mut setup) = (self.value(value, want), Vec::new());
        let node = self.as_operand(node);
        let shared = self.share(node, &mut setup);
        self.draft.kept.push((slot, shared));
        self.after(&setup, shared)
    }

    pub(super) fn kept(&mut self, slot: Span) -> ExprId {
        match self.draft.kept.iter().rposition(|&(kept, _)| kept == slot) {
            Some(position) => self.draft.kept.remove(position).1,
            None => self.poison(slot),
        }
    }

    fn membership(&mut self, at: Span, left: SourceId, right: SourceId) -> ExprId {
        let (needle, mut setup) = (self.value(left, Want::Any), Vec::new());
        let needle = self.as_operand(needle);
        let needle = self.share(needle, &mut setup);
        let hint = if self.ty(needle).is_literal() { Want::Any } else { Want::Hint(self.ty(needle)) };
        let mut elements = Vec::new();
        match self.source(right) {
            Form::Tuple { elements: listed } if !self.has_spread(listed) => {
                for element in self.source_list(listed) {
                    let node = self.value(element.value, hint);
                    elements.push(self.share(node, &mut setup));
                }
            }
            _ => {
                let tuple = self.value(right, Want::Any);
                if self.types().tuple_elements(self.ty(tuple)).is_none() {
                    let title = format!("`in` looks through a tuple, and this is `{}`", self.type_name(self.ty(tuple)));
                    return if self.is_poison(tuple) {
                        tuple
                    } else {
                        self.fail(Diagnostic::new(Code::BadOperands, self.span(tuple), title))
                    };
                }
                let tuple = self.share(tuple, &mut setup);
                elements = self.elements_of(tuple, &mut setup);
            }
        }
        let mut found = self.boolean(at, false);
        for element in elements {
            let is_equal = self.compare(at, CompareOp::Equal, needle, element);
            found = self.logical(at, false, found, is_equal);
        }
        self.after(&setup, found)
    }

    pub(super) fn compare(&mut self, at: Span, op: CompareOp, left: ExprId, right: ExprId) -> ExprId {
        let is_address = |node| self.ty(node) == Type::NULL || is_pointer(self.types(), self.ty(node));
        let (left, right) = if is_address(left)
            && is_address(right)
            && !(self.is_element_pointer(left) && self.is_element_pointer(right))
        {
            (left, right)
        } else {
            (self.as_operand(left), self.as_operand(right))
        };
        if self.is_poison(left) || self.is_poison(right) {
            return self.poison(at);
        }
        let is_number = |node| self.ty(node).is_literal() || self.types().is_number(self.ty(node));
        let result = match (self.kind(left), self.kind(right)) {
            (TypeKind::Null, _) if op.is_equality() => self.compare_with_null(at, op, right),
            (_, TypeKind::Null) if op.is_equality() => self.compare_with_null(at, op, left),
            _ if is_number(left) && is_number(right) => Some(self.compare_numbers(at, op, left, right)),
            (TypeKind::ErrorSet, TypeKind::ErrorSet) if op.is_equality() => {
                Some(self.compare_errors(at, op, left, right))
            }
            (TypeKind::ErrorSet | TypeKind::Any, _) | (_, TypeKind::ErrorSet | TypeKind::Any)
                if [left, right].iter().all(|&side| self.types().payload(self.ty(side)).is_none()) =>
            {
                None
            }
            _ => self.compare_alike(at, op, left, right),
        };
        result.unwrap_or_else(|| self.bad_operands(at, op.spelling(), left, right))
    }

    fn compare_scalars(&mut self, at: Span, op: CompareOp, left: ExprId, right: ExprId) -> ExprId {
        match self.fold_comparison(op, left, right) {
            Some(holds) => self.boolean(at, holds),
            None => self.add_over(&[left, right], at, Type::BOOL, Expr::Compare { op, left, right }),
        }
    }

    fn compare_with_null(&mut self, at: Span, op: CompareOp, value: ExprId) -> Option<ExprId> {
        let value = self.unnarrowed(value);
        let can_be_null = matches!(self.kind(value), TypeKind::Optional(_) | TypeKind::ErrorSet | TypeKind::Null);
        if !can_be_null && !is_pointer(self.types(), self.ty(value)) {
            return None;
        }
        let is_present = self.truth(value);
        Some(if op == CompareOp::Equal { self.not(at, is_present) } else { is_present })
    }

    fn compare_numbers(&mut self, at: Span, op: CompareOp, left: ExprId, right: ExprId) -> ExprId {
        if self.ty(left).is_literal() && self.ty(right).is_literal() {
            return self.compare_scalars(at, op, left, right);
        }
        let [left, right] = [(left, right), (right, left)].map(|(node, other)| {
            let other = self.ty(other);
            let fallback = match self.known_int(node) {
                None => Type::F64,
                Some(value) if value > i64::MAX.into() => Type::U64,
                Some(_) => Type::S64,
            };
            match self.ty(node).is_literal().then(|| self.convert(node, other, Strength::Implicit)) {
                None => node,
                Some(converted) => converted.unwrap_or_else(|| self.coerce(node, fallback, Reason::None)),
            }
        });
        let (a, b, types) = (self.ty(left), self.ty(right), self.types());
        let common = [a, b].into_iter().find(|&ty| widens(types, a, ty) && widens(types, b, ty));
        let [left, right] = [left, right].map(|node| {
            let widest = if self.ty(node) == Type::U64 { Type::U64 } else { Type::S64 };
            self.scalar_cast(node, common.unwrap_or(widest))
        });
        self.compare_scalars(at, op, left, right)
    }

    fn compare_errors(&mut self, at: Span, op: CompareOp, left: ExprId, right: ExprId) -> ExprId {
        for (value, literal) in [(left, right), (right, left)] {
            let set = self.ty(value);
            if let (Some(&Known::Tag(tag)), Some(tags)) =
                (self.known(literal).map(Const::known), self.types().tags(set))
                && !tags.contains(&tag)
            {
                return self.fail(
                    self.not_in_set(self.span(literal), tag, set, tags.to_vec()).label("so this could never be equal"),
                );
            }
        }
        if let (None, Some(&Known::Tag(name))) = (self.known(left), self.known(right).map(Const::known))
            && self.text(self.span(right)).ends_with(name.as_str())
        {
            let end = self.span(right).end;
            self.note_test_for(
                self.ty(left),
                Ident { name, span: Span { start: end - name.as_str().len() as u32, end } },
            );
        }
        if let Some(holds) = self.fold_comparison(op, left, right) {
            return self.boolean(at, holds);
        }
        let (left, right) = (self.scalar_cast(left, Type::U32), self.scalar_cast(right, Type::U32));
        self.compare_scalars(at, op, left, right)
    }

    /// Compares operands of one type, or of which one converts to the other's.
    fn compare_alike(&mut self, at: Span, op: CompareOp, left: ExprId, right: ExprId) -> Option<ExprId> {
        let converts = |this: &mut Self, node, other: ExprId| {
            let to = this.ty(other);
            let is_fair = !to.is_literal()
                && !matches!(this.types().kind(to), TypeKind::Protocol | TypeKind::Comptime | TypeKind::Never);
            is_fair.then(|| this.convert(node, to, Strength::Implicit)).flatten()
        };
        let (left, right) = if let Some(right) = converts(self, right, left) {
            (left, right)
        } else if let Some(left) = converts(self, left, right) {
            (left, right)
        } else {
            let common = self.holding_both(self.ty(left), self.ty(right))?;
            (self.convert(left, common, Strength::Implicit)?, self.convert(right, common, Strength::Implicit)?)
        };
        let (ty, role) = (self.ty(left), protocol_for_comparison(op));
        if let Some(culprit) = self.incomparable_part(at, ty, role) {
            let name = self.type_name(culprit);
            let title = if op.is_equality() {
                format!("values of type `{name}` cannot be compared")
            } else {
                format!("values of type `{name}` have no order")
            };
            let diagnostic = Diagnostic::new(Code::BadOperands, at, title);
            let diagnostic = if culprit == ty {
                diagnostic
            } else {
                diagnostic.label(format!("`{}` contains one", self.type_name(ty)))
            };
            let is_slice = matches!(self.types().kind(culprit), TypeKind::Slice(_));
            return Some(self.fail(if is_slice {
                diagnostic.hint("compare the elements in a loop, or compare `.ptr` and `.len`")
            } else if culprit == Type::STRING {
                diagnostic.hint("`#import \"modules/ops.sx\";` orders strings by their bytes")
            } else {
                self.with_impl_hint(diagnostic, culprit, Some(role))
            }));
        }
        let has_method = self.compiler.context.comparisons.contains_key(&(ty, role));
        let is_scalar = matches!(self.types().class(ty), sx_ir::Class::Scalar(_));
        if !has_method && (is_scalar || self.fold_comparison(op, left, right).is_some()) {
            return Some(self.compare_scalars(at, op, left, right));
        }
        Some(self.add_over(&[left, right], at, Type::BOOL, Expr::CompareParts { op, left, right }))
    }

    /// A type to compare in, where neither side converts to the other: tuples widen element by element.
    fn holding_both(&mut self, a: Type, b: Type) -> Option<Type> {
        let types = self.types();
        if types.payload(a).or(types.payload(b)).is_some() {
            let payload = self.holding_both(types.payload(a).unwrap_or(a), types.payload(b).unwrap_or(b))?;
            return Some(self.types_mut().optional(payload));
        }
        let (Some(first), Some(second)) = (types.tuple_elements(a), types.tuple_elements(b)) else {
            let holds = |wide, narrow| wide == narrow || widens(types, narrow, wide);
            return [a, b, Type::S64].into_iter().find(|&ty| holds(ty, a) && holds(ty, b));
        };
        let elements: Option<Vec<_>> = first.iter().zip(second).map(|(&a, &b)| self.holding_both(a, b)).collect();
        Some(self.types_mut().tuple(&elements.filter(|_| first.len() == second.len())?))
    }

    /// The type, within `ty`, that keeps it from being compared as `role`, which is `Eq` or `Ord`, compares.
    fn incomparable_part(&mut self, at: Span, ty: Type, role: Role) -> Option<Type> {
        if self.is_declared_type(ty) && self.compares_by_impl(at, ty, role) {
            return None;
        }
        self.lacks_built_in(at, ty, role).filter(|_| !self.compares_by_impl(at, ty, role))
    }

    /// Like `incomparable_part`, without an impl for `ty` itself.
    pub(super) fn lacks_built_in(&mut self, at: Span, ty: Type, role: Role) -> Option<Type> {
        let within = |this: &mut Self| {
            this.compiler.complete(ty);
            let parts = this.types().parts(ty).to_vec();
            parts.iter().find_map(|part| this.incomparable_part(at, part.ty, role))
        };
        match self.types().kind(ty) {
            TypeKind::Int { .. }
            | TypeKind::Float { .. }
            | TypeKind::Pointer(_)
            | TypeKind::ManyPointer(_)
            | TypeKind::Error => None,
            TypeKind::Enum if !self.types().is_tagged_enum(ty) => None,
            TypeKind::Tuple { .. } => within(self),
            _ if role == Role::Ord => Some(ty),
            TypeKind::Bool | TypeKind::String | TypeKind::CString | TypeKind::Type | TypeKind::Void => None,
            TypeKind::ErrorSet | TypeKind::Function(_) => None,
            TypeKind::Array(_, inner) | TypeKind::Vector(_, inner) | TypeKind::Optional(inner) => {
                self.incomparable_part(at, inner, role)
            }
            TypeKind::Struct | TypeKind::Enum => within(self),
            _ => Some(ty),
        }
    }
}
