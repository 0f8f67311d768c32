//! `==`, `<`, `in` and their kin.

use crate::queries::SourceId;
use crate::types::diagnose::{FailureError, OperatorError, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::core::{Strength, Want};
use crate::types::traits::Comparable;
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Class, CompareOp, Const, Known, Role, Span, Type, TypeKind, UnaryOp};

impl Infer<'_, '_> {
    pub fn comparison(&mut self, at: Span, op: CompareOp, left: SourceId, right: SourceId) -> ExprId {
        if op == CompareOp::In {
            return self.membership(at, left, right);
        }
        if let Form::Variant { .. } = self.source(right)
            && !self.env.needs_context(left)
        {
            let left = self.value(left, Want::Any);
            return self.compare_with_source(at, op, left, right);
        }
        let (left, right) = self.compared_operands(left, right);
        self.compare(at, op, left, right)
    }

    /// `shape == .circle` asks only for the variant, whether or not it has a payload.
    fn compare_with_source(&mut self, at: Span, op: CompareOp, left: ExprId, right: SourceId) -> ExprId {
        let left = self.as_operand(left);
        let ty = self.ty(left);
        if let (Form::Variant { name }, true) =
            (self.source(right), self.types().is_tagged_enum(ty) && op.is_equality())
            && let Some(position) = self.queries.position_of(ty, name.name)
        {
            let tag = self.part(at, left, 0);
            let wanted = self.integral(at, self.ty(tag), self.types().variants(ty)[position].value);
            return self.compare(at, op, tag, wanted);
        }
        let right = self.value(right, Want::Hint(ty));
        self.compare(at, op, left, right)
    }

    pub fn keep(&mut self, slot: Span, value: SourceId, want: Want) -> ExprId {
        let (node, mut setup) = (self.value(value, want), Vec::new());
        let node = self.as_operand(node);
        let shared = self.share(node, &mut setup);
        self.flow.kept.push((slot, shared));
        self.after(&setup, shared)
    }

    pub fn kept(&mut self, slot: Span) -> ExprId {
        match self.flow.kept.iter().rposition(|&(kept, _)| kept == slot) {
            Some(position) => self.flow.kept.remove(position).1,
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
            Form::Tuple { elements: listed } if !self.env.has_spread(listed) => {
                for element in self.source_list(listed) {
                    let node = self.value(element.value, hint);
                    elements.push(self.share(node, &mut setup));
                }
            }
            _ => {
                let tuple = self.value(right, Want::Any);
                if self.types().tuple_elements(self.ty(tuple)).is_none() {
                    let error = OperatorError::InNeedsTuple(self.ty(tuple));
                    return if self.is_poison(tuple) { tuple } else { self.fail(self.span(tuple), error) };
                }
                let tuple = self.share(tuple, &mut setup);
                elements = self.elements_of(tuple, &mut setup);
            }
        }
        let mut found = self.boolean(at, false);
        for element in elements {
            let is_equal = self.compare(at, CompareOp::Equal, needle, element);
            found = self.either(at, found, is_equal);
        }
        self.after(&setup, found)
    }

    pub fn compare(&mut self, at: Span, op: CompareOp, left: ExprId, right: ExprId) -> ExprId {
        let is_address = |node| self.ty(node) == Type::NULL || self.types().is_pointer(self.ty(node));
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

    fn compare_with_null(&mut self, at: Span, op: CompareOp, value: ExprId) -> Option<ExprId> {
        let value = self.as_tested(value);
        let can_be_null = matches!(self.kind(value), TypeKind::Optional(_) | TypeKind::ErrorSet | TypeKind::Null);
        if !can_be_null && !self.types().is_pointer(self.ty(value)) {
            return None;
        }
        let is_present = self.truth(value);
        Some(if op == CompareOp::Equal { self.unary_node(at, UnaryOp::Not, is_present) } else { is_present })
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
        let common = [a, b].into_iter().find(|&ty| types.widens(a, ty) && types.widens(b, ty));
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
                return self.fail(self.span(literal), FailureError::NeverEqual { tag, set });
            }
        }
        if let (None, Some(&Known::Tag(tag))) = (self.known(left), self.known(right).map(Const::known)) {
            self.queries.note_test_for(self.ty(left), tag, self.span(right));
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
        let (ty, role) = (self.ty(left), if op.is_equality() { Role::Eq } else { Role::Ord });
        match self.queries.comparable(at, ty, role, self.env.scope) {
            Comparable::Yes => {}
            Comparable::No(part) => return Some(self.fail(at, OperatorError::Incomparable { op, ty, part })),
            Comparable::Faulty => return Some(self.poison(at)),
        }
        let has_method = self.queries.compares_with_method(ty, role);
        let is_scalar = matches!(self.types().class(ty), Class::Scalar(_));
        if !has_method && (is_scalar || self.fold_comparison(op, left, right).is_some()) {
            return Some(self.compare_scalars(at, op, left, right));
        }
        Some(self.add_over(&[left, right], at, Type::BOOL, Expr::CompareParts { op, left, right }))
    }

    /// A type to compare in, where neither side converts to the other: tuples widen element by element.
    fn holding_both(&mut self, a: Type, b: Type) -> Option<Type> {
        let types = self.types();
        if types.payload(a).or(types.payload(b)).is_some() {
            let payload = self.holding_both(types.payload_or_self(a), types.payload_or_self(b))?;
            return Some(self.types_mut().optional(payload));
        }
        let (Some(first), Some(second)) = (types.tuple_elements(a), types.tuple_elements(b)) else {
            let holds = |wide, narrow| wide == narrow || types.widens(narrow, wide);
            return [a, b, Type::S64].into_iter().find(|&ty| holds(ty, a) && holds(ty, b));
        };
        let elements: Option<Vec<_>> = first.iter().zip(second).map(|(&a, &b)| self.holding_both(a, b)).collect();
        if first.len() == second.len() { Some(self.types_mut().tuple(&elements?)) } else { None }
    }
}
