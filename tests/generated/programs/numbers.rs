//! Numeric literals, operators and conversions, and programs that consist of nothing else.

use super::machine::{Code, code, constant, sequence};
use super::types::{F64, S64, Ty, U8};
use super::values::{COMPARISONS, Value};
use super::writer::Writer;

const INTEGER_OPERATORS: [&str; 10] = ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"];

pub fn operators(ty: &Ty) -> &'static [&'static str] {
    &INTEGER_OPERATORS[..if ty.is_int() { 10 } else { 5 }]
}

pub fn cast(operand: Code, to: &Ty) -> Code {
    let ty = to.clone();
    operand.map(&format!("(cast({to}) §)"), move |value| value.convert(&ty))
}

pub fn binary(left: Code, operator: &'static str, right: Code, ty: &Ty) -> Code {
    let ty = ty.clone();
    let operands = sequence(&format!(" {operator} "), vec![left, right]);
    operands.map("(§)", move |both| both[0].convert(&ty).binary(operator, &both[1].operand_of(&ty)).convert(&ty))
}

pub fn comparison(left: Code, operator: &'static str, right: Code) -> Code {
    sequence(&format!(" {operator} "), vec![left, right])
        .map("(§)", move |both| both[0].compare(operator, &both[1]).into())
}

/// An integer brought into `0..bound`.
pub fn below(operand: Code, bound: usize) -> Code {
    binary(cast(operand, &U8), "%", constant(bound.to_string(), Value::Int(bound as i128)), &U8)
}

/// A right operand on which the operator cannot trap.
pub fn harmless(operator: &str, operand: Code, operand_type: &Ty, result: &Ty) -> Code {
    match (operator, result) {
        ("<<" | ">>", Ty::Int { bits, .. }) => below(operand, *bits as usize),
        ("/" | "%", Ty::Int { .. }) => {
            binary(operand, "|", cast(constant("1", Value::Int(1)), operand_type), operand_type)
        }
        _ => operand,
    }
}

/// A statement that prints every bit of a number or `bool`.
pub fn see(operand: Code, ty: &Ty) -> Code<()> {
    let (template, is_float) = match ty {
        Ty::Float { .. } => ("see_float(§);", true),
        _ if ty.widens_to(&S64) => ("see(§);", false),
        _ => ("see(cast(s64) §);", false),
    };
    operand.then(template, move |value, machine| {
        match value.convert(if is_float { &F64 } else { &S64 }) {
            Value::Float(number) => machine.print(if number.is_nan() { -1 } else { number.to_bits() as i64 }),
            other => machine.print(other.int()),
        }
        Ok(())
    })
}

impl Value {
    /// An integer stays as it is beside an integer, since a shift's count need not fit the shifted type.
    pub fn operand_of(&self, ty: &Ty) -> Self {
        if ty.is_int() { self.clone() } else { self.convert(ty) }
    }
}

impl Writer {
    pub fn number_type(&mut self) -> Ty {
        let (is_signed, usual) = (self.rng.bool(), self.choose(&[1, 8, 16, 32, 64]));
        match self.rng.u8(..8) {
            0 | 3 => Ty::Float { bits: self.choose(&[32, 64]) },
            1 | 2 => Ty::Int { is_signed, bits: usual },
            _ => Ty::Int { is_signed, bits: self.rng.u32(1..=64) },
        }
    }

    /// A literal that fits the type, often at an edge. It has no type of its own.
    pub fn number_literal(&mut self, ty: &Ty) -> Code {
        if !ty.is_int() {
            let power = 2f64.powi(self.rng.i32(0..=64));
            let (small, any) = (self.rng.i32(0..40).into(), self.rng.f64() * power);
            let size = self.choose(&[0.1, 0.5, 1e30, 1e-30, small, small, power, power - 1.0, power + 0.5, any]);
            let number = if size != 0.0 && self.one_in(3) { -size } else { size };
            return constant(format!("{number:?}"), Value::Float(number).convert(ty));
        }
        let (least, greatest) = ty.range();
        let (small, any) = (self.rng.i128(-3..9), self.rng.i128(least..=greatest));
        let number =
            self.choose(&[least, least + 1, greatest, greatest - 1, small, small, any, any]).clamp(least, greatest);
        let is_pattern = number >= 0 && self.one_in(6);
        constant(if is_pattern { format!("{number:#x}") } else { number.to_string() }, Value::Int(number))
    }

    /// An operator for a vector, and its right operand: another vector, or a number for every lane.
    pub fn lanewise(&mut self, ty: &Ty) -> Option<(&'static str, Code)> {
        let Ty::Vector(_, lane) = ty else { return None };
        let (operator, right) =
            (self.choose(&operators(lane)[..if lane.is_int() { 3 } else { 4 }]), self.choose(&[ty, lane]));
        let is_untyped = right.is_number() && self.rng.bool();
        Some((
            operator,
            if is_untyped { self.untyped(lane).noting("literals beside a vector") } else { self.exact(right) },
        ))
    }

    /// A constant, which the compiler folds, or the same number from a call, which it cannot.
    fn operand(&mut self, ty: &Ty, is_constant: bool) -> Code {
        let mut operand = cast(self.number_literal(ty), ty);
        if !ty.is_int() && self.one_in(4) {
            operand = binary(operand, self.choose(&["/", "*"]), constant("0.0", Value::Float(0.0)), ty);
        }
        operand.within(if is_constant { "§" } else { "same(§)" })
    }

    /// An expression of integer literals, which is exact however large its parts are.
    fn exact_integer(&mut self, depth: u32) -> (String, i128) {
        if depth == 0 {
            let number = self.rng.i128(-(1 << 30)..1 << 30) >> self.rng.u32(..30);
            return (format!("({number})"), number);
        }
        let ((left, a), (right, b)) = (self.exact_integer(depth - 1), self.exact_integer(depth - 1));
        let operator = self.choose(&INTEGER_OPERATORS);
        let (right, b) = match operator {
            "<<" | ">>" => ((b & 31).to_string(), b & 31),
            "/" | "%" if b == 0 => ("7".into(), 7),
            _ => (right, b),
        };
        (format!("({left} {operator} {right})"), Value::Int(a).binary(operator, &Value::Int(b)).int())
    }

    /// Statements that put one type through every operator, and through conversions from and to others.
    pub fn arithmetic(&mut self, ty: &Ty) -> Vec<Code<()>> {
        let mut statements = Vec::new();
        for is_constant in [true, false] {
            for &operator in operators(ty) {
                let (left, right) = (self.operand(ty, is_constant), self.operand(ty, is_constant));
                statements.push(see(binary(left, operator, harmless(operator, right, ty, ty), ty), ty));
            }
            for operator in ["-", "~"].into_iter().take(1 + usize::from(ty.is_int())) {
                statements.push(see(unary(operator, self.operand(ty, is_constant), ty), ty));
            }
            for operator in COMPARISONS {
                let other = self.number_type();
                statements.push(see(cast(self.operand(ty, is_constant), &other), &other));
                statements.push(see(cast(self.operand(&other, is_constant), ty), ty));
                let other = if ty.is_int() && other.is_int() { &other } else { ty };
                let (left, right) = (self.operand(ty, is_constant), self.operand(other, is_constant));
                statements.push(see(comparison(left, operator, right), &Ty::Bool));
            }
            statements.push(see(cast(self.operand(ty, is_constant), &Ty::Bool), &Ty::Bool));
        }
        let (text, number) = self.exact_integer(2);
        statements.push(see(cast(code(text, move |_| Ok(Value::Int(number))), ty), ty));
        statements
    }
}

pub fn unary(operator: &'static str, operand: Code, ty: &Ty) -> Code {
    let ty = ty.clone();
    operand.map(&format!("({operator}§)"), move |value| value.unary(operator).convert(&ty))
}
