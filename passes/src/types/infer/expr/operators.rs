//! Arithmetic, bit and tuple operators.

use crate::queries::SourceId;
use crate::types::diagnose::{OperatorError, Reason};
use crate::types::draft::{Drafting, Places};
use crate::types::infer::Infer;
use crate::types::infer::calls::Arguments;
use crate::types::infer::core::{Strength, Want};
use crate::types::traits::{OperatorMethod, mixed_protocol_for, protocol_for};
use sx_ir::fold::Folded;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{BinaryOp, Conversion, Role, Span, Type, TypeKind, UnaryOp, fold};

/// Keeps `tuple * n` within what the later passes handle at once.
const LONGEST_TUPLE: i128 = 65_536;

impl Infer<'_, '_> {
    pub fn unary(&mut self, at: Span, op: UnaryOp, operand: SourceId, want: Want) -> ExprId {
        if op == UnaryOp::Not {
            let operand = self.condition(operand);
            return self.unary_node(at, op, operand);
        }
        let operand = self.value(operand, self.operands_want(want, &[operand]));
        let operand = self.as_operand(operand);
        if op == UnaryOp::Negate
            && let Some(call) = self.overloaded(at, Role::Neg, operand, None)
        {
            return call;
        }
        let (ty, types) = (self.ty(operand), self.types());
        let applies = match op {
            UnaryOp::Negate => types.has_arithmetic(ty) || ty.is_literal(),
            _ => types.is_int(types.lane_or_self(ty)) || ty == Type::INT_LITERAL || types.is_flags(ty),
        };
        if self.is_poison(operand) || self.diverges(operand) {
            return operand;
        }
        if !applies {
            return self.fail(at, OperatorError::Unary { op, ty });
        }
        // `~1` has every high bit set, so its value depends on the width that it is meant for.
        let operand = match self.integer_hint(want) {
            Some(hint) if op == UnaryOp::Complement => self.lean_towards(operand, Some(hint)),
            _ => operand,
        };
        self.unary_node(at, op, operand)
    }

    pub fn binary(&mut self, at: Span, op: BinaryOp, left: SourceId, right: SourceId, want: Want) -> ExprId {
        if op.is_bitwise()
            && let Some(part) = self.env.misgrouped_flags(left, right)
        {
            return self.fail(at, OperatorError::MisgroupedFlags { op, part });
        }
        let want = self.operands_want(want, &[left, right]);
        let (left, right) = if op.is_shift() {
            (self.value(left, want), self.value(right, Want::Hint(Type::S64)))
        } else {
            self.arithmetic_operands(left, right, want)
        };
        self.apply_operator(at, op, left, right, self.number_hint(want))
    }

    /// The operation on two operands that suit it, folded if they are constants.
    fn binary_node(&mut self, at: Span, op: BinaryOp, left: ExprId, right: ExprId) -> ExprId {
        let constants = self.folded(left).zip(self.folded(right));
        match constants.and_then(|(left, right)| fold::binary(self.types(), op, left, right)) {
            Some(Ok(result)) => self.folded_node(at, result),
            Some(Err(fault)) => self.fail(at, OperatorError::OfLiterals(fault)),
            None => self.add_over(&[right], at, self.ty(left), Expr::Binary { op, left, right }),
        }
    }

    /// The call that an arithmetic operator stands for, if its first operand has an impl.
    fn overloaded(&mut self, at: Span, role: Role, first: ExprId, second: Option<ExprId>) -> Option<ExprId> {
        let ty = self.ty(first);
        if ty.is_literal() || self.types().has_arithmetic(ty) {
            return None;
        }
        let method = self.queries.operator_method(at, ty, role, self.env.scope);
        self.call_operator(at, method, first, second)
    }

    /// The same for operands of two types, of which one is declared.
    fn overloaded_for_both(&mut self, at: Span, op: BinaryOp, left: ExprId, right: ExprId) -> Option<ExprId> {
        let operands = [self.ty(left), self.ty(right)];
        if !operands.iter().any(|&ty| self.types().is_declared(ty)) {
            return None;
        }
        let method = self.queries.mixed_operator_method(at, operands, mixed_protocol_for(op)?, self.env.scope);
        self.call_operator(at, method, left, Some(right))
    }

    fn call_operator(
        &mut self,
        at: Span,
        method: OperatorMethod,
        first: ExprId,
        second: Option<ExprId>,
    ) -> Option<ExprId> {
        let method = match method {
            OperatorMethod::Found(method) => method,
            OperatorMethod::Faulty => return Some(self.poison(at)),
            OperatorMethod::Missing => return None,
        };
        // The method may take an address, through which it must not see what the second operand changes.
        let is_stable = second.is_none_or(|second| self.is_plain_read(second));
        let first = if is_stable || self.ty(first).is_literal() { first } else { self.copy_of(first) };
        let callee = self.function_value(at, method);
        Some(self.call_node(at, callee, Arguments::from_iter(second).with_receiver(first), Want::Any))
    }

    pub fn apply_operator(
        &mut self,
        at: Span,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        hint: Option<Type>,
    ) -> ExprId {
        let (left, right) = (self.as_operand(left), self.as_operand(right));
        if self.is_poison(left) || self.is_poison(right) {
            return self.poison(at);
        }
        let result = match (self.kind(left), self.kind(right)) {
            (TypeKind::Never, _) => Some(left),
            (TypeKind::Tuple { .. }, _) => self.tuple_operator(at, op, left, right),
            (TypeKind::ManyPointer(_), _) => self.offset(at, op, left, right),
            _ if op.is_shift() => self.shift(at, op, left, right, hint),
            _ if let Some(call) = self.overloaded_for_both(at, op, left, right) => Some(call),
            _ if let Some(call) = protocol_for(op).and_then(|role| self.overloaded(at, role, left, Some(right))) => {
                Some(call)
            }
            _ => self.arithmetic(at, op, left, right, hint),
        };
        result.unwrap_or_else(|| self.bad_operands(at, op.spelling(), left, right))
    }

    fn arithmetic(
        &mut self,
        at: Span,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        hint: Option<Type>,
    ) -> Option<ExprId> {
        if self.ty(left).is_literal() && self.ty(right).is_literal() {
            let has_float = self.ty(left) == Type::FLOAT_LITERAL || self.ty(right) == Type::FLOAT_LITERAL;
            let are_known = self.known(left).is_some() && self.known(right).is_some();
            return (are_known && !(has_float && op.is_bitwise())).then(|| self.binary_node(at, op, left, right));
        }
        let (left, right) = self.widen_pair(op, left, right, hint)?;
        if self.is_poison(left) || self.is_poison(right) {
            return Some(self.poison(at));
        }
        let (ty, types) = (self.ty(left), self.types());
        let lane = types.lane_or_self(ty);
        let applies = if op.is_bitwise() {
            types.is_int(lane) || types.is_flags(ty) || ty == Type::BOOL
        } else {
            types.is_number(lane)
        };
        applies.then(|| self.binary_node(at, op, left, right))
    }

    /// Brings two operands, of which at most one is a literal, to the type that holds both.
    fn widen_pair(
        &mut self,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        hint: Option<Type>,
    ) -> Option<(ExprId, ExprId)> {
        let (a, b, types) = (self.ty(left), self.ty(right), self.types());
        let float = hint.filter(|&hint| types.is_float(hint)).unwrap_or(Type::F32);
        let beside = |typed: Type, other: Type| match types.kind(typed) {
            TypeKind::Vector(_, lane) if other.is_literal() || types.widens(other, lane) => Some(typed),
            TypeKind::Int { .. } if other == Type::FLOAT_LITERAL => Some(float),
            TypeKind::Int { .. } | TypeKind::Float { .. } if other.is_literal() => Some(typed),
            _ => (typed == other || other == Type::NEVER || types.widens(other, typed)).then_some(typed),
        };
        let Some(ty) = beside(a, b).or_else(|| beside(b, a)) else {
            if !(types.is_number(a) && types.is_number(b)) {
                return None;
            }
            return match self.as_literal(right) {
                Some(literal) => self.widen_pair(op, left, literal, hint),
                None => self.as_literal(left).and_then(|literal| self.widen_pair(op, literal, right, hint)),
            };
        };
        let widen = |this: &mut Self, node: ExprId| match this.types().kind(ty) {
            TypeKind::Vector(_, lane) if this.ty(node) != ty => {
                let scalar = this.coerce(node, lane, Reason::None);
                this.converted(Conversion::Splat, scalar, ty)
            }
            // A mask such as `~1` has the high bits of whatever it is applied to.
            TypeKind::Int { bits, .. } if op.is_bitwise() && this.is_mask(node, bits) => this.scalar_cast(node, ty),
            _ => this.coerce(node, ty, Reason::None),
        };
        Some((widen(self, left), widen(self, right)))
    }

    fn is_mask(&self, node: ExprId, bits: u8) -> bool {
        let is_pattern = self.folded(node).is_some_and(Folded::is_pattern);
        is_pattern && self.known_int(node).is_some_and(|value| (-(1 << bits)..0).contains(&value))
    }

    fn shift(&mut self, at: Span, op: BinaryOp, left: ExprId, right: ExprId, hint: Option<Type>) -> Option<ExprId> {
        let is_integer = |node| self.ty(node) == Type::INT_LITERAL || self.types().is_int(self.ty(node));
        if !is_integer(left) || !is_integer(right) {
            return None;
        }
        if self.ty(left).is_literal() && self.known(left).is_some() && self.known(right).is_some() {
            return Some(self.binary_node(at, op, left, right));
        }
        let left = self.lean_towards(left, hint.filter(|&hint| self.types().is_int(hint)));
        let right = self.settle(right, Reason::None);
        Some(self.binary_node(at, op, left, right))
    }

    fn offset(&mut self, at: Span, op: BinaryOp, pointer: ExprId, count: ExprId) -> Option<ExprId> {
        let is_integer = self.ty(count) == Type::INT_LITERAL || self.types().is_int(self.ty(count));
        if !is_integer || !matches!(op, BinaryOp::Add | BinaryOp::Subtract) {
            return None;
        }
        self.complete(self.types().element(self.ty(pointer))?);
        let count = self.settle(count, Reason::None);
        let mut count = self.convert(count, Type::S64, Strength::Explicit)?;
        if op == BinaryOp::Subtract {
            count = self.unary_node(at, UnaryOp::Negate, count);
        }
        Some(self.add(at, self.ty(pointer), Expr::Offset { pointer, count }))
    }

    fn tuple_operator(&mut self, at: Span, op: BinaryOp, left: ExprId, right: ExprId) -> Option<ExprId> {
        let first = self.types().tuple_elements(self.ty(left))?;
        let (elements, form) = match op {
            BinaryOp::Add => {
                ([first, self.types().tuple_elements(self.ty(right))?].concat(), Expr::TupleJoin { left, right })
            }
            BinaryOp::Multiply => {
                let fits = |&times: &i128| (0..=LONGEST_TUPLE / first.len().max(1) as i128).contains(&times);
                let Some(times) = self.known_int(right).filter(fits) else {
                    return Some(self.fail(self.span(right), OperatorError::BadRepeat { limit: LONGEST_TUPLE }));
                };
                (first.repeat(times as usize), Expr::TupleRepeat { tuple: left, times: times as u32 })
            }
            _ => return None,
        };
        let ty = self.types_mut().tuple(&elements);
        Some(self.add(at, ty, form))
    }

    pub fn bad_operands(&mut self, at: Span, op: &'static str, left: ExprId, right: ExprId) -> ExprId {
        match [left, right].into_iter().find(|&node| self.ty(node) == Type::COMPTIME) {
            Some(node) => self.not_a_value(node, Reason::None),
            None => self.fail_for_lack(at, self.ty(left), OperatorError::Binary { op, left, right }),
        }
    }
}
