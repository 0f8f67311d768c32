//! Operators on scalars. Each is defined for all operands, though the machine's are not.

use super::{Flatten, Reached};
use std::cmp::Ordering;
use sx_ir::languages::checked::ExprId;
use sx_ir::{BinaryOp, CastOp, CompareOp, MachineOp, Scalar, Test, Type, UnaryOp, Value};

impl Flatten<'_> {
    pub(super) fn is_signed(&self, ty: Type) -> bool {
        self.types().int_shape(ty).is_some_and(|(is_signed, _)| is_signed)
    }

    /// How many high bits of its register an integer does not use.
    pub(super) fn spare_bits(&self, ty: Type) -> u8 {
        self.types().int_shape(ty).map_or(0, |(_, bits)| self.width(Scalar::holding(bits.into())) - bits)
    }

    /// Wraps an integer of an odd width, by extending its low bits over the spare ones.
    pub(super) fn normalize(&mut self, value: Value, ty: Type) -> Value {
        match self.spare_bits(ty) {
            0 => value,
            spare if self.is_signed(ty) => {
                let raised = self.with_constant(MachineOp::ShiftLeft, value, spare.into());
                self.with_constant(MachineOp::SignedShiftRight, raised, spare.into())
            }
            _ => self.with_constant(MachineOp::And, value, self.types().wrap(ty, -1)),
        }
    }

    pub(super) fn with_constant(&mut self, op: MachineOp, left: Value, right: i128) -> Value {
        let right = self.int(self.code.scalar(left), right);
        self.code.arithmetic(op, left, right)
    }

    pub(super) fn unary(&mut self, op: UnaryOp, ty: Type, operand: Value) -> Value {
        let scalar = self.code.scalar(operand);
        match op {
            UnaryOp::Negate if scalar.is_float() => self.code.cast(CastOp::FloatNegate, operand, scalar),
            UnaryOp::Negate => {
                let zero = self.int(scalar, 0);
                self.binary(BinaryOp::Subtract, ty, zero, operand)
            }
            UnaryOp::Not | UnaryOp::Complement => {
                self.with_constant(MachineOp::Xor, operand, self.types().wrap(ty, -1))
            }
        }
    }

    fn machine_op(&self, op: BinaryOp, ty: Type) -> MachineOp {
        use MachineOp as Op;
        let (float, signed, unsigned) = match op {
            BinaryOp::Add => (Op::FloatAdd, Op::Add, Op::Add),
            BinaryOp::Subtract => (Op::FloatSubtract, Op::Subtract, Op::Subtract),
            BinaryOp::Multiply => (Op::FloatMultiply, Op::Multiply, Op::Multiply),
            BinaryOp::Divide => (Op::FloatDivide, Op::SignedDivide, Op::UnsignedDivide),
            BinaryOp::Remainder => (Op::FloatRemainder, Op::SignedRemainder, Op::UnsignedRemainder),
            BinaryOp::ShiftRight if self.is_signed(ty) => return Op::SignedShiftRight,
            BinaryOp::ShiftRight => return Op::UnsignedShiftRight,
            BinaryOp::ShiftLeft => return Op::ShiftLeft,
            BinaryOp::And => return Op::And,
            BinaryOp::Or => return Op::Or,
            BinaryOp::Xor => return Op::Xor,
        };
        match self.types().is_float(ty) {
            true => float,
            false if self.is_signed(ty) => signed,
            false => unsigned,
        }
    }

    /// The machine's operation, if it needs nothing before or after it.
    pub(super) fn exact_op(&self, op: BinaryOp, ty: Type) -> Option<MachineOp> {
        let is_exact = match op {
            BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply => self.spare_bits(ty) == 0,
            BinaryOp::Divide | BinaryOp::Remainder => !self.is_signed(ty),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => true,
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => false,
        };
        is_exact.then(|| self.machine_op(op, ty))
    }

    pub(super) fn binary(&mut self, op: BinaryOp, ty: Type, left: Value, right: Value) -> Value {
        if let Some(op) = self.exact_op(op, ty) {
            return self.code.arithmetic(op, left, right);
        }
        if op.is_division() {
            return self.signed_division(op, ty, left, right);
        }
        let right = if op.is_shift() { self.shift_count(right, self.code.scalar(left)) } else { right };
        let result = self.code.arithmetic(self.machine_op(op, ty), left, right);
        if op == BinaryOp::ShiftRight { result } else { self.normalize(result, ty) }
    }

    fn shift_count(&mut self, count: Value, scalar: Scalar) -> Value {
        let mask = self.width(scalar) - 1;
        if let Some(count) = self.code.bits(count) {
            return self.int(scalar, (count & u64::from(mask)).into());
        }
        let count = self.resize(count, false, scalar);
        self.with_constant(MachineOp::And, count, mask.into())
    }

    /// Dividing the least integer by -1 would trap, so that divisor becomes 1 and the quotient is negated instead.
    fn signed_division(&mut self, op: BinaryOp, ty: Type, left: Value, right: Value) -> Value {
        let (machine_op, scalar) = (self.machine_op(op, ty), self.code.scalar(left));
        if self.known_int(right, ty).is_some_and(|divisor| divisor != -1) {
            return self.code.arithmetic(machine_op, left, right);
        }
        let (one, minus_one) = (self.int(scalar, 1), self.int(scalar, -1));
        let is_minus_one = self.code.test(Test::Equal, right, minus_one);
        let divisor = self.code.select(is_minus_one, one, right);
        let result = self.code.arithmetic(machine_op, left, divisor);
        if op == BinaryOp::Remainder {
            return result;
        }
        let negated = self.unary(UnaryOp::Negate, ty, left);
        self.code.select(is_minus_one, negated, result)
    }

    pub(super) fn compare(&mut self, op: CompareOp, left: ExprId, right: ExprId) -> Reached<Value> {
        let (a, b) = (self.scalar(left)?, self.scalar(right)?);
        let (left, right) = (self.ty(left), self.ty(right));
        if let (Some(a), Some(b)) = (self.known_int(a, left), self.known_int(b, right)) {
            return Some(self.int(Scalar::Bool, op.holds(Some(a.cmp(&b))).into()));
        }
        let (signed, order_if_negative) = match (self.is_signed(left), self.is_signed(right)) {
            (true, false) => (a, Ordering::Less),
            (false, true) => (b, Ordering::Greater),
            (is_signed, _) => return Some(self.test(op, is_signed, a, b)),
        };
        // A negative number is below every unsigned one, and any other compares as one.
        let (as_unsigned, zero) = (self.test(op, false, a, b), self.int(self.code.scalar(signed), 0));
        let is_negative = self.code.test(Test::SignedLess, signed, zero);
        let if_negative = self.int(Scalar::Bool, op.holds(Some(order_if_negative)).into());
        Some(self.code.select(is_negative, if_negative, as_unsigned))
    }

    pub(super) fn test(&mut self, op: CompareOp, is_signed: bool, left: Value, right: Value) -> Value {
        let (float, signed, unsigned) = match op {
            CompareOp::Equal | CompareOp::In => (Test::FloatEqual, Test::Equal, Test::Equal),
            CompareOp::NotEqual => (Test::FloatNotEqual, Test::NotEqual, Test::NotEqual),
            CompareOp::Less => (Test::FloatLess, Test::SignedLess, Test::UnsignedLess),
            CompareOp::LessOrEqual => (Test::FloatLessOrEqual, Test::SignedLessOrEqual, Test::UnsignedLessOrEqual),
            CompareOp::Greater => return self.test(CompareOp::Less, is_signed, right, left),
            CompareOp::GreaterOrEqual => return self.test(CompareOp::LessOrEqual, is_signed, right, left),
        };
        let integer = if is_signed { signed } else { unsigned };
        self.code.test(if self.code.scalar(left).is_float() { float } else { integer }, left, right)
    }
}
