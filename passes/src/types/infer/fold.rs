//! Computes operators and conversions on constants, which keeps literals exact until they meet a type.

use super::Infer;
use std::cmp::Ordering;
use sx_ir::languages::typed::ExprId;
use sx_ir::{BinaryOp, Code, CompareOp, Const, Conversion, Diagnostic, Known, Span, Type, TypeKind, UnaryOp};

impl Infer<'_, '_> {
    pub(super) fn known_float(&self, node: ExprId) -> Option<f64> {
        match *self.known(node)?.known() {
            Known::Float(value) => Some(value.value()),
            Known::Zero if self.types().is_float(self.ty(node)) => Some(0.0),
            _ => self.known_int(node).map(|value| value as f64),
        }
    }

    fn is_float(&self, node: ExprId) -> bool {
        self.ty(node) == Type::FLOAT_LITERAL || self.types().is_float(self.ty(node))
    }

    /// The number in a constant of an integer, `bool` or plain enum type.
    fn known_bits(&self, node: ExprId) -> Option<i128> {
        let ty = self.ty(node);
        let is_integral = ty == Type::INT_LITERAL || ty == Type::BOOL || self.types().int_shape(ty).is_some();
        self.known(node).filter(|_| is_integral)?.as_int()
    }

    /// The constant of an integer-like type with these bits, wrapped to its width.
    pub(super) fn integral(&mut self, at: Span, ty: Type, bits: i128) -> ExprId {
        let wrapped = self.types().wrap(ty, bits);
        let value = match self.types().kind(ty) {
            TypeKind::Bool => Const::bool(bits != 0),
            TypeKind::Enum => Const::new(Known::Variant(ty, wrapped)),
            _ => Const::int(wrapped),
        };
        self.constant(at, ty, value)
    }

    fn floating(&mut self, at: Span, ty: Type, value: f64) -> ExprId {
        self.constant(at, ty, Const::float(if ty == Type::F32 { f64::from(value as f32) } else { value }))
    }

    /// Converts between two scalar types.
    pub(super) fn scalar_cast(&mut self, node: ExprId, to: Type) -> ExprId {
        let (at, types) = (self.span(node), self.types());
        if self.ty(node) == to {
            return node;
        }
        let is_integral = matches!(types.kind(to), TypeKind::Int { .. } | TypeKind::Bool | TypeKind::Enum);
        match (self.known_bits(node), self.known_float(node)) {
            (Some(bits), _) if to == Type::F32 => self.floating(at, to, f64::from(bits as f32)),
            (Some(bits), _) if to == Type::F64 => self.floating(at, to, bits as f64),
            (Some(bits), _) if is_integral => self.integral(at, to, bits),
            (None, Some(value)) if types.is_float(to) => self.floating(at, to, value),
            (None, Some(value)) if to == Type::BOOL => self.boolean(at, value != 0.0),
            (None, Some(value)) if let Some((least, greatest)) = types.int_range(to).filter(|_| is_integral) => {
                self.integral(at, to, (value as i128).clamp(least, greatest))
            }
            (bits, _) if self.ty(node).is_literal() => {
                let word = self.integral(at, Type::U64, bits.unwrap_or(0));
                self.converted(Conversion::Scalar, word, to)
            }
            _ => self.converted(Conversion::Scalar, node, to),
        }
    }

    pub(super) fn fold_unary(&mut self, at: Span, op: UnaryOp, operand: ExprId) -> Option<ExprId> {
        let ty = self.ty(operand);
        if self.is_float(operand) {
            return self.known_float(operand).map(|value| self.floating(at, ty, -value));
        }
        let bits = self.known_bits(operand)?;
        Some(match op {
            UnaryOp::Negate => self.integral(at, ty, bits.checked_neg()?),
            UnaryOp::Not => self.boolean(at, bits == 0),
            UnaryOp::Complement if ty == Type::INT_LITERAL => self.constant(at, ty, Const::new(Known::Pattern(!bits))),
            UnaryOp::Complement => self.integral(at, ty, !bits),
        })
    }

    /// The operands have one type, except for a shift's count, or are both literals. What would trap is not folded.
    pub(super) fn fold_binary(&mut self, at: Span, op: BinaryOp, left: ExprId, right: ExprId) -> Option<ExprId> {
        let ty = self.ty(left);
        if self.is_float(left) || self.is_float(right) {
            let (a, b) = (self.known_float(left)?, self.known_float(right)?);
            let value = match op {
                BinaryOp::Add => a + b,
                BinaryOp::Subtract => a - b,
                BinaryOp::Multiply => a * b,
                BinaryOp::Divide => a / b,
                BinaryOp::Remainder => a % b,
                _ => return None,
            };
            return Some(self.floating(at, if ty.is_literal() { Type::FLOAT_LITERAL } else { ty }, value));
        }
        let (a, b) = (self.known_bits(left)?, self.known_bits(right)?);
        let width = self.types().int_shape(ty).map(|(_, bits)| i128::from(bits));
        let count = u32::try_from(b).ok().filter(|_| b < width.unwrap_or(127));
        let value = match op {
            BinaryOp::Add => a.checked_add(b),
            BinaryOp::Subtract => a.checked_sub(b),
            BinaryOp::Multiply => width.map_or(a.checked_mul(b), |_| Some(a.wrapping_mul(b))),
            BinaryOp::Divide => a.checked_div(b),
            BinaryOp::Remainder => a.checked_rem(b),
            BinaryOp::And => Some(a & b),
            BinaryOp::Or => Some(a | b),
            BinaryOp::Xor => Some(a ^ b),
            BinaryOp::ShiftLeft => count.and_then(|count| a.checked_mul(1 << count)),
            BinaryOp::ShiftRight => count.map(|count| a >> count),
        };
        if ty != Type::INT_LITERAL {
            return value.map(|value| self.integral(at, ty, value));
        }
        let is_pattern = |node| self.known(node).is_some_and(|value| matches!(value.known(), Known::Pattern(_)));
        Some(match value {
            Some(value)
                if (op.is_bitwise() || op.is_shift())
                    && (is_pattern(left) || (op.is_bitwise() && is_pattern(right))) =>
            {
                self.constant(at, ty, Const::new(Known::Pattern(value)))
            }
            Some(value) => self.constant(at, ty, Const::int(value)),
            None if op.is_division() => self.fail(Diagnostic::new(Code::BadOperands, at, "this divides by zero")),
            None => self.fail(Diagnostic::new(
                Code::LiteralOutOfRange,
                at,
                "the value of this expression does not fit in any integer type",
            )),
        })
    }

    pub(super) fn fold_comparison(&self, op: CompareOp, left: ExprId, right: ExprId) -> Option<bool> {
        if self.is_float(left) || self.is_float(right) {
            return Some(op.holds(self.known_float(left)?.partial_cmp(&self.known_float(right)?)));
        }
        if let (Some(a), Some(b)) = (self.known_bits(left), self.known_bits(right)) {
            return Some(op.holds(Some(a.cmp(&b))));
        }
        let (a, b) = (self.known(left)?, self.known(right)?);
        let is_identity = |value: Const| matches!(value.known(), Known::Type(_) | Known::String(_) | Known::Tag(_));
        (is_identity(a) && is_identity(b)).then(|| op.holds((a == b).then_some(Ordering::Equal)))
    }
}
