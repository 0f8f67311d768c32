//! Conversions between scalars.

use super::Flatten;
use std::cmp::Ordering;
use sx_ir::{CastOp, CompareOp, Scalar, Type, Value};

impl Flatten<'_> {
    /// `scalar` is what holds a `to`.
    pub(super) fn cast(&mut self, value: Value, from: Type, to: Type, scalar: Scalar) -> Value {
        if let Some(number) = self.known_int(value, from) {
            return self.int(scalar, self.types().wrap(to, number));
        }
        let (usize, word) = (self.types().usize(), Scalar::holding(self.width(Scalar::Pointer).into()));
        match (self.code.scalar(value), scalar) {
            (held, wanted) if held == wanted && self.spare_bits(to) == 0 => value,
            (held, Scalar::Bool) => {
                let zero = self.int(held, 0);
                self.test(CompareOp::NotEqual, false, value, zero)
            }
            (Scalar::Pointer, _) => {
                let address = self.code.cast(CastOp::PointerToInt, value, word);
                self.cast(address, usize, to, scalar)
            }
            (_, Scalar::Pointer) => {
                let address = self.cast(value, from, usize, word);
                self.code.cast(CastOp::IntToPointer, address, scalar)
            }
            (Scalar::F32 | Scalar::F64, Scalar::F32 | Scalar::F64) => {
                self.code.cast(CastOp::FloatResize, value, scalar)
            }
            (Scalar::F32 | Scalar::F64, _) => self.saturate(value, to, scalar),
            (Scalar::Bool, _) => {
                let held = if scalar.is_float() { Scalar::I8 } else { scalar };
                let bit = self.code.cast(CastOp::ZeroExtend, value, held);
                self.cast(bit, Type::int(false, 1), to, scalar)
            }
            (_, Scalar::F32 | Scalar::F64) => {
                let op = if self.is_signed(from) { CastOp::SignedToFloat } else { CastOp::UnsignedToFloat };
                self.code.cast(op, value, scalar)
            }
            _ => {
                let resized = self.resize(value, self.is_signed(from), scalar);
                let ranges = self.types().int_range(from).zip(self.types().int_range(to));
                let fits = ranges.is_some_and(|(from, to)| to.0 <= from.0 && from.1 <= to.1);
                if fits { resized } else { self.normalize(resized, to) }
            }
        }
    }

    pub(super) fn resize(&mut self, value: Value, is_signed: bool, to: Scalar) -> Value {
        match self.width(self.code.scalar(value)).cmp(&self.width(to)) {
            Ordering::Equal => value,
            Ordering::Greater => self.code.cast(CastOp::Truncate, value, to),
            Ordering::Less if is_signed => self.code.cast(CastOp::SignExtend, value, to),
            Ordering::Less => self.code.cast(CastOp::ZeroExtend, value, to),
        }
    }

    /// The machine saturates at the width of the register, so an odd width is clamped after that.
    fn saturate(&mut self, float: Value, to: Type, scalar: Scalar) -> Value {
        let is_signed = self.is_signed(to);
        let op = if is_signed { CastOp::FloatToSigned } else { CastOp::FloatToUnsigned };
        let value = self.code.cast(op, float, scalar);
        if self.spare_bits(to) == 0 {
            return value;
        }
        let Some((least, greatest)) = self.types().int_range(to) else { return value };
        let mut clamp = |value, beyond, limit| {
            let limit = self.int(scalar, limit);
            let is_beyond = self.test(beyond, is_signed, value, limit);
            self.code.select(is_beyond, limit, value)
        };
        let value = clamp(value, CompareOp::Greater, greatest);
        if is_signed { clamp(value, CompareOp::Less, least) } else { value }
    }
}
