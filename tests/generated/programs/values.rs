//! The model's values and arithmetic. It shares no code with the compiler.

use super::machine::{Frame, Function, Place};
use super::types::{Ty, list};
use std::cmp::Ordering;
use std::ops::Range;

#[derive(Clone)]
pub enum Value {
    /// A `bool` is 0 or 1.
    Int(i128),
    Float(f64),
    String(&'static str),
    Parts(Vec<Value>),
    /// A variant's index, and its payload if it has one.
    Variant(usize, Option<Box<Value>>),
    Pointer(Place),
    Slice(Place, Range<usize>),
    Closure(Function, Frame),
    /// A protocol value: its receiver, and its method.
    Object(Place, Function),
}

pub const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::Int(truth.into())
    }
}

impl Value {
    pub fn zero(ty: &Ty) -> Self {
        match ty {
            Ty::Float { .. } => Self::Float(0.0),
            Ty::String => Self::String(""),
            Ty::Struct(..) | Ty::Tuple(_) | Ty::Array(..) | Ty::Vector(..) => {
                Self::Parts(ty.parts().iter().map(|(_, part)| Self::zero(part)).collect())
            }
            Ty::Optional(_) | Ty::Enum(..) => {
                Self::Variant(0, ty.variants()[0].1.as_ref().map(|ty| Self::zero(ty).into()))
            }
            _ => Self::Int(0),
        }
    }

    pub fn some(payload: Self) -> Self {
        Self::Variant(1, Some(payload.into()))
    }

    /// An integer, or the index of a variant.
    pub fn int(&self) -> i128 {
        match *self {
            Self::Int(number) => number,
            Self::Variant(index, _) => index as i128,
            _ => panic!("not an integer"),
        }
    }

    pub fn is_true(&self) -> bool {
        if let Self::Float(number) = *self { number != 0.0 } else { self.int() != 0 }
    }

    pub fn payload(self) -> Option<Self> {
        if let Self::Variant(_, payload) = self { payload.map(|payload| *payload) } else { None }
    }

    pub fn parts(&mut self) -> &mut Vec<Self> {
        if let Self::Parts(parts) = self { parts } else { panic!("not an aggregate") }
    }

    /// The elements of a slice.
    pub fn elements(&self) -> Vec<Place> {
        let Self::Slice(array, range) = self else { panic!("not a slice") };
        range.clone().map(|index| array.part(index)).collect()
    }

    pub fn pointee(self) -> Place {
        if let Self::Pointer(place) = self { place } else { panic!("not a pointer") }
    }

    /// What `xx` gives. It also wraps or rounds an exact result to its type.
    pub fn convert(&self, to: &Ty) -> Self {
        match (self, to) {
            (_, Ty::Bool) => self.is_true().into(),
            (Self::Parts(lanes), Ty::Vector(_, ty)) => Self::Parts(lanes.iter().map(|lane| lane.convert(ty)).collect()),
            (&Self::Float(number), Ty::Float { bits: 32 }) => Self::Float((number as f32).into()),
            (&Self::Float(number), Ty::Float { .. }) => Self::Float(number),
            (&Self::Float(number), _) => Self::Int((number as i128).clamp(to.range().0, to.range().1)),
            (_, Ty::Float { bits: 32 }) => Self::Float((self.int() as f32).into()),
            (_, Ty::Float { .. }) => Self::Float(self.int() as f64),
            _ => {
                let (least, greatest) = to.range();
                Self::Int(self.int().wrapping_sub(least).rem_euclid(greatest - least + 1) + least)
            }
        }
    }

    pub fn unary(&self, operator: &str) -> Self {
        match (operator, self) {
            ("-", Self::Float(number)) => Self::Float(-number),
            ("-", _) => Self::Int(-self.int()),
            _ => Self::Int(!self.int()),
        }
    }

    /// The result before it is wrapped or rounded.
    pub fn binary(&self, operator: &str, right: &Self) -> Self {
        if let Self::Parts(lanes) = self {
            let other = |at: usize| if let Self::Parts(others) = right { &others[at] } else { right };
            return Self::Parts(lanes.iter().zip(0..).map(|(lane, at)| lane.binary(operator, other(at))).collect());
        }
        if let (&Self::Float(a), &Self::Float(b)) = (self, right) {
            return Self::Float(match operator {
                "+" => a + b,
                "-" => a - b,
                "*" => a * b,
                "/" => a / b,
                _ => a % b,
            });
        }
        let (a, b) = (self.int(), right.int());
        Self::Int(match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a.wrapping_mul(b),
            "/" => a / b,
            "%" => a % b,
            "&" => a & b,
            "|" => a | b,
            "^" => a ^ b,
            "<<" => a << b,
            _ => a >> b,
        })
    }

    fn order(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Float(a), Self::Float(b)) => a.partial_cmp(b),
            (Self::String(a), Self::String(b)) => Some(a.cmp(b)),
            (Self::Parts(a), Self::Parts(b)) => {
                let mut orders = a.iter().zip(b).map(|(a, b)| a.order(b));
                orders.find(|&order| order != Some(Ordering::Equal)).unwrap_or(Some(Ordering::Equal))
            }
            (Self::Variant(a, Some(left)), Self::Variant(b, Some(right))) if a == b => left.order(right),
            _ => Some(self.int().cmp(&other.int())),
        }
    }

    pub fn compare(&self, operator: &str, other: &Self) -> bool {
        match self.order(other) {
            None => operator == "!=",
            Some(Ordering::Less) => ["!=", "<", "<="].contains(&operator),
            Some(Ordering::Equal) => ["==", "<=", ">="].contains(&operator),
            Some(Ordering::Greater) => ["!=", ">", ">="].contains(&operator),
        }
    }

    /// What `print` makes of it.
    pub fn printed(&self, ty: &Ty) -> String {
        let parts =
            || self.clone().parts().drain(..).zip(ty.parts()).map(|(part, (_, ty))| part.printed(&ty)).collect();
        let parts: &dyn Fn() -> Vec<String> = &parts;
        match (self, ty) {
            (_, Ty::Bool) => self.is_true().to_string(),
            (Self::Float(number), _) => format!("{number:.6}").to_lowercase(),
            (Self::String(text), _) => text.to_string(),
            (_, Ty::Struct(name, _)) => {
                format!("{name}{{{}}}", list(parts().iter().zip(0..).map(|(part, at)| format!("m{at}:{part}"))))
            }
            (_, Ty::Tuple(_)) => format!("({})", list(parts())),
            (_, Ty::Array(..) | Ty::Vector(..)) => format!("[{}]", list(parts())),
            (Self::Variant(_, payload), Ty::Optional(ty)) => {
                payload.as_ref().map_or("null".into(), |it| it.printed(ty))
            }
            (Self::Variant(index, payload), Ty::Enum(_, types)) => match payload.as_ref().zip(types[*index].as_ref()) {
                Some((payload, ty)) => format!(".v{index}({})", payload.printed(ty)),
                None => format!(".v{index}"),
            },
            _ => self.int().to_string(),
        }
    }
}
