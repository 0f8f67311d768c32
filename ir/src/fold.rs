//! Computes operators and conversions on constants, which keeps literals exact until they meet a type.

use crate::{BinaryOp, CompareOp, Const, Known, Type, TypeKind, Types, UnaryOp};
use std::cmp::Ordering;

/// A constant with its type.
#[derive(Clone, Copy)]
pub struct Folded {
    pub value: Const,
    pub ty: Type,
}

/// Why an operation on two integer literals has no value.
#[derive(Clone, Copy)]
pub enum LiteralFault {
    DividesByZero,
    TooLarge,
}

impl Folded {
    /// The constant of an integer-like type with these bits, wrapped to its width.
    pub fn integral(types: &Types, ty: Type, bits: i128) -> Self {
        let wrapped = types.wrap(ty, bits);
        let value = match types.kind(ty) {
            TypeKind::Bool => Const::bool(bits != 0),
            TypeKind::Enum => Const::new(Known::Variant(ty, wrapped)),
            _ => Const::int(wrapped),
        };
        Self { value, ty }
    }

    fn floating(ty: Type, value: f64) -> Self {
        Self { value: Const::float(if ty == Type::F32 { f64::from(value as f32) } else { value }), ty }
    }

    pub fn as_int(self, types: &Types) -> Option<i128> {
        if self.ty == Type::INT_LITERAL || types.is_int(self.ty) { self.value.as_int() } else { None }
    }

    pub fn as_float(self, types: &Types) -> Option<f64> {
        match *self.value.known() {
            Known::Float(value) => Some(value.value()),
            Known::Zero if types.is_float(self.ty) => Some(0.0),
            _ => self.as_int(types).map(|value| value as f64),
        }
    }

    /// The number in a constant of an integer, `bool` or plain enum type.
    pub fn as_bits(self, types: &Types) -> Option<i128> {
        let is_integral = self.ty == Type::INT_LITERAL || self.ty == Type::BOOL || types.int_shape(self.ty).is_some();
        if is_integral { self.value.as_int() } else { None }
    }

    /// Whether it was written in hexadecimal or binary, or is the complement of a literal.
    pub fn is_pattern(self) -> bool {
        matches!(self.value.known(), Known::Pattern(_))
    }

    fn is_float(self, types: &Types) -> bool {
        self.ty == Type::FLOAT_LITERAL || types.is_float(self.ty)
    }

    /// Whether this literal is a value of the type `to`, with no need of `xx`.
    pub fn fits(self, types: &Types, to: Type) -> bool {
        if types.is_float(to) {
            let stays_finite = |value: f64| (value as f32).is_finite() == value.is_finite();
            return to == Type::F64 || self.as_float(types).is_some_and(stays_finite);
        }
        let range = if types.is_int(to) { types.int_range(to) } else { None };
        match (self.value.known(), range) {
            (&Known::Pattern(bits), Some((least, greatest))) => (least..=greatest - least).contains(&bits),
            (&Known::Float(float), Some((least, greatest))) => {
                float.value().fract() == 0.0 && (least..=greatest).contains(&(float.value() as i128))
            }
            (_, Some((least, greatest))) => self.value.as_int().is_some_and(|it| (least..=greatest).contains(&it)),
            (Known::Float(_), None) => false,
            (_, None) => types.is_flags(to) && self.value.as_int() == Some(0),
        }
    }
}

/// `None` unless both types are numbers, or count as numbers.
pub fn cast(types: &Types, operand: Folded, to: Type) -> Option<Folded> {
    let is_integral = matches!(types.kind(to), TypeKind::Int { .. } | TypeKind::Bool | TypeKind::Enum);
    Some(match (operand.as_bits(types), operand.as_float(types)) {
        (Some(bits), _) if to == Type::F32 => Folded::floating(to, f64::from(bits as f32)),
        (Some(bits), _) if to == Type::F64 => Folded::floating(to, bits as f64),
        (Some(bits), _) if is_integral => Folded::integral(types, to, bits),
        (None, Some(value)) if types.is_float(to) => Folded::floating(to, value),
        (None, Some(value)) if to == Type::BOOL => Folded { value: Const::bool(value != 0.0), ty: to },
        (None, Some(value)) if is_integral => {
            let (least, greatest) = types.int_range(to)?;
            Folded::integral(types, to, (value as i128).clamp(least, greatest))
        }
        _ => return None,
    })
}

pub fn unary(types: &Types, op: UnaryOp, operand: Folded) -> Option<Folded> {
    let ty = operand.ty;
    if operand.is_float(types) {
        return Some(Folded::floating(ty, -operand.as_float(types)?));
    }
    let bits = operand.as_bits(types)?;
    Some(match op {
        UnaryOp::Negate => Folded::integral(types, ty, bits.checked_neg()?),
        UnaryOp::Not => Folded { value: Const::bool(bits == 0), ty: Type::BOOL },
        UnaryOp::Complement if ty == Type::INT_LITERAL => Folded { value: Const::new(Known::Pattern(!bits)), ty },
        UnaryOp::Complement => Folded::integral(types, ty, !bits),
    })
}

/// The operands have one type, except for a shift's count, or are both literals. What would trap is not folded.
pub fn binary(types: &Types, op: BinaryOp, left: Folded, right: Folded) -> Option<Result<Folded, LiteralFault>> {
    let ty = left.ty;
    if left.is_float(types) || right.is_float(types) {
        let value = on_floats(op, left.as_float(types)?, right.as_float(types)?)?;
        return Some(Ok(Folded::floating(if ty.is_literal() { Type::FLOAT_LITERAL } else { ty }, value)));
    }
    let width = types.int_shape(ty).map(|(_, bits)| i128::from(bits));
    let value = on_integers(op, left.as_bits(types)?, right.as_bits(types)?, width);
    if ty != Type::INT_LITERAL {
        return Some(Ok(Folded::integral(types, ty, value?)));
    }
    let is_pattern = match op.is_shift() {
        true => left.is_pattern(),
        false => op.is_bitwise() && (left.is_pattern() || right.is_pattern()),
    };
    Some(match value {
        Some(value) if is_pattern => Ok(Folded { value: Const::new(Known::Pattern(value)), ty }),
        Some(value) => Ok(Folded { value: Const::int(value), ty }),
        None if op.is_division() => Err(LiteralFault::DividesByZero),
        None => Err(LiteralFault::TooLarge),
    })
}

fn on_floats(op: BinaryOp, a: f64, b: f64) -> Option<f64> {
    match op {
        BinaryOp::Add => Some(a + b),
        BinaryOp::Subtract => Some(a - b),
        BinaryOp::Multiply => Some(a * b),
        BinaryOp::Divide => Some(a / b),
        BinaryOp::Remainder => Some(a % b),
        _ => None,
    }
}

/// Literals have no `width`.
fn on_integers(op: BinaryOp, a: i128, b: i128, width: Option<i128>) -> Option<i128> {
    let count = u32::try_from(b).ok().filter(|_| b < width.unwrap_or(127));
    match op {
        BinaryOp::Add => a.checked_add(b),
        BinaryOp::Subtract => a.checked_sub(b),
        BinaryOp::Multiply if width.is_some() => Some(a.wrapping_mul(b)),
        BinaryOp::Multiply => a.checked_mul(b),
        BinaryOp::Divide => a.checked_div(b),
        BinaryOp::Remainder => a.checked_rem(b),
        BinaryOp::And => Some(a & b),
        BinaryOp::Or => Some(a | b),
        BinaryOp::Xor => Some(a ^ b),
        BinaryOp::ShiftLeft => a.checked_mul(1 << count?),
        BinaryOp::ShiftRight => Some(a >> count?),
    }
}

pub fn compare(types: &Types, op: CompareOp, left: Folded, right: Folded) -> Option<bool> {
    if left.is_float(types) || right.is_float(types) {
        return Some(op.holds(left.as_float(types)?.partial_cmp(&right.as_float(types)?)));
    }
    if let (Some(a), Some(b)) = (left.as_bits(types), right.as_bits(types)) {
        return Some(op.holds(Some(a.cmp(&b))));
    }
    // Equal types, strings and tags are interned as one constant.
    let is_interned = |it: Folded| matches!(it.value.known(), Known::Type(_) | Known::String(_) | Known::Tag(_));
    let order = (left.value == right.value).then_some(Ordering::Equal);
    (is_interned(left) && is_interned(right)).then(|| op.holds(order))
}
