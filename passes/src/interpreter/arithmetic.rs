//! The machine's operators, on registers that hold every scalar's bits zero-extended.

use sx_ir::{CastOp, Intrinsic, MachineOp, Scalar, Test};

/// How much of a register a scalar uses, kept as the number of bits to spare.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Width(u8);

impl Width {
    pub const FULL: Self = Self(0);

    pub fn of(scalar: Scalar, pointer_size: u64) -> Self {
        Self(if scalar == Scalar::Bool { 63 } else { 64 - 8 * scalar.size(pointer_size) as u8 })
    }

    #[inline(always)]
    pub fn bytes(self) -> u8 {
        8 - self.0 / 8
    }

    #[inline(always)]
    pub fn wrap(self, bits: u64) -> u64 {
        bits & u64::MAX.wrapping_shr(self.0.into())
    }

    #[inline(always)]
    pub fn signed(self, bits: u64) -> i64 {
        (bits.wrapping_shl(self.0.into()) as i64).wrapping_shr(self.0.into())
    }

    #[inline(always)]
    pub fn float(self, bits: u64) -> f64 {
        if self.0 == 0 { f64::from_bits(bits) } else { f32::from_bits(bits as u32).into() }
    }

    /// Rounding an `f64` sum, product, quotient or root to `f32` gives the same as computing in `f32`.
    #[inline(always)]
    pub fn float_bits(self, value: f64) -> u64 {
        if self.0 == 0 { value.to_bits() } else { (value as f32).to_bits().into() }
    }
}

#[inline(always)]
pub fn apply(op: MachineOp, width: Width, left: u64, right: u64) -> u64 {
    let floats = |op: fn(f64, f64) -> f64| width.float_bits(op(width.float(left), width.float(right)));
    width.wrap(match op {
        MachineOp::Add => left.wrapping_add(right),
        MachineOp::Subtract => left.wrapping_sub(right),
        MachineOp::Multiply => left.wrapping_mul(right),
        MachineOp::SignedDivide => width.signed(left).checked_div(width.signed(right)).unwrap_or(0) as u64,
        MachineOp::UnsignedDivide => left.checked_div(right).unwrap_or(0),
        MachineOp::SignedRemainder => width.signed(left).checked_rem(width.signed(right)).unwrap_or(0) as u64,
        MachineOp::UnsignedRemainder => left.checked_rem(right).unwrap_or(0),
        MachineOp::And => left & right,
        MachineOp::Or => left | right,
        MachineOp::Xor => left ^ right,
        MachineOp::ShiftLeft => left.wrapping_shl(right as u32),
        MachineOp::SignedShiftRight => width.signed(left).wrapping_shr(right as u32) as u64,
        MachineOp::UnsignedShiftRight => left.wrapping_shr(right as u32),
        MachineOp::FloatAdd => floats(|left, right| left + right),
        MachineOp::FloatSubtract => floats(|left, right| left - right),
        MachineOp::FloatMultiply => floats(|left, right| left * right),
        MachineOp::FloatDivide => floats(|left, right| left / right),
        MachineOp::FloatRemainder => floats(|left, right| left % right),
    })
}

#[inline(always)]
pub fn holds(test: Test, width: Width, left: u64, right: u64) -> bool {
    match test {
        Test::Equal => left == right,
        Test::NotEqual => left != right,
        Test::SignedLess => width.signed(left) < width.signed(right),
        Test::SignedLessOrEqual => width.signed(left) <= width.signed(right),
        Test::UnsignedLess => left < right,
        Test::UnsignedLessOrEqual => left <= right,
        Test::FloatEqual => width.float(left) == width.float(right),
        Test::FloatNotEqual => width.float(left) != width.float(right),
        Test::FloatLess => width.float(left) < width.float(right),
        Test::FloatLessOrEqual => width.float(left) <= width.float(right),
    }
}

#[inline(always)]
pub fn cast(op: CastOp, from: Width, to: Width, bits: u64) -> u64 {
    let is_single = to.bytes() == 4;
    let largest = to.wrap(u64::MAX);
    to.wrap(match op {
        CastOp::Truncate | CastOp::ZeroExtend | CastOp::PointerToInt | CastOp::IntToPointer => bits,
        CastOp::SignExtend => from.signed(bits) as u64,
        // Going by way of `f64` would round twice.
        CastOp::SignedToFloat if is_single => (from.signed(bits) as f32).to_bits().into(),
        CastOp::UnsignedToFloat if is_single => (bits as f32).to_bits().into(),
        CastOp::SignedToFloat => (from.signed(bits) as f64).to_bits(),
        CastOp::UnsignedToFloat => (bits as f64).to_bits(),
        CastOp::FloatToSigned => (from.float(bits) as i64).clamp(!(largest / 2) as i64, (largest / 2) as i64) as u64,
        CastOp::FloatToUnsigned => (from.float(bits) as u64).min(largest),
        CastOp::FloatResize => to.float_bits(from.float(bits)),
        CastOp::FloatNegate => bits ^ (largest / 2 + 1),
    })
}

/// An intrinsic on floats. Only `Pow` looks at `right`.
pub fn float_function(op: Intrinsic, width: Width, left: u64, right: u64) -> u64 {
    macro_rules! compute {
        ($left:expr, $right:expr) => {
            match op {
                Intrinsic::Sqrt => $left.sqrt(),
                Intrinsic::Sin => $left.sin(),
                Intrinsic::Cos => $left.cos(),
                Intrinsic::Floor => $left.floor(),
                Intrinsic::Ceil => $left.ceil(),
                Intrinsic::Pow => $left.powf($right),
                _ => $left,
            }
        };
    }
    if width.bytes() == 4 {
        compute!(f32::from_bits(left as u32), f32::from_bits(right as u32)).to_bits().into()
    } else {
        compute!(f64::from_bits(left), f64::from_bits(right)).to_bits()
    }
}
