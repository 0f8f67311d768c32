//! The types of generated programs.

use std::fmt;
use std::rc::Rc;

#[derive(Clone, PartialEq, Debug)]
pub enum Ty {
    Int {
        is_signed: bool,
        bits: u32,
    },
    Float {
        bits: u32,
    },
    Bool,
    String,
    /// Its fields are `m0`, `m1` and so on. It is `#packed` if its name starts with `P`.
    Struct(String, Vec<Ty>),
    Tuple(Vec<Ty>),
    Array(usize, Rc<Ty>),
    Vector(usize, Rc<Ty>),
    Optional(Rc<Ty>),
    /// Its variants are `v0`, `v1` and so on.
    Enum(String, Vec<Option<Ty>>),
    // The rest borrow. They are only ever locals and parameters, and never assigned, so none can dangle.
    Pointer(Rc<Ty>),
    Slice(Rc<Ty>),
    Closure(Rc<Ty>, Rc<Ty>),
    /// The program's one protocol.
    Probe,
}

pub const S64: Ty = Ty::Int { is_signed: true, bits: 64 };
pub const U8: Ty = Ty::Int { is_signed: false, bits: 8 };
pub const F64: Ty = Ty::Float { bits: 64 };

impl Ty {
    pub fn is_int(&self) -> bool {
        matches!(self, Self::Int { .. })
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Int { .. } | Self::Float { .. })
    }

    pub fn borrows(&self) -> bool {
        matches!(self, Self::Pointer(_) | Self::Slice(_) | Self::Closure(..) | Self::Probe)
    }

    /// Whether it is a struct or an enum with a name of its own, and so can have impls.
    pub fn is_declared(&self) -> bool {
        matches!(self, Self::Struct(name, _) | Self::Enum(name, _) if !name.starts_with("Box"))
    }

    pub fn is_packed(&self) -> bool {
        matches!(self, Self::Struct(name, _) if name.starts_with('P'))
    }

    /// Whether it can be a field of a struct that is exported.
    pub fn has_c_form(&self) -> bool {
        match self {
            Self::Int { bits, .. } => [8, 16, 32, 64].contains(bits),
            Self::Float { .. } | Self::Bool => true,
            Self::Struct(..) | Self::Array(..) => self.parts().iter().all(|(_, part)| part.has_c_form()),
            Self::Enum(_, payloads) => payloads.iter().all(Option::is_none),
            Self::Pointer(pointee) => pointee.has_c_form(),
            _ => false,
        }
    }

    /// The size and the alignment, where C's rules give them.
    pub fn layout(&self) -> Option<(u32, u32)> {
        match self {
            Self::Int { bits, .. } | Self::Float { bits } => Some([bits.div_ceil(8).next_power_of_two(); 2].into()),
            Self::Bool => Some((1, 1)),
            Self::Struct(..) | Self::Tuple(_) | Self::Array(..) => {
                let (mut end, mut strictest) = (0u32, 1);
                for (_, part) in self.parts() {
                    let (size, alignment) = part.layout()?;
                    let alignment = if self.is_packed() { 1 } else { alignment };
                    (end, strictest) = (end.next_multiple_of(alignment) + size, alignment.max(strictest));
                }
                Some((end.next_multiple_of(strictest), strictest))
            }
            _ => None,
        }
    }

    /// Its kind, as a feature that programs cover.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Int { bits, .. } if bits % 8 != 0 => "an odd width",
            Self::Int { .. } | Self::Bool | Self::String => "a plain type",
            Self::Float { .. } => "a float",
            Self::Struct(..) => "a struct",
            Self::Tuple(_) => "a tuple",
            Self::Array(..) => "an array",
            Self::Vector(..) => "a vector",
            Self::Optional(_) => "an optional",
            Self::Enum(..) => "an enum",
            Self::Pointer(_) => "a pointer",
            Self::Slice(_) => "a slice",
            Self::Closure(..) => "a closure",
            Self::Probe => "a protocol",
        }
    }

    /// The least and the greatest value of an integer type.
    pub fn range(&self) -> (i128, i128) {
        match *self {
            Self::Int { is_signed: true, bits } => (-(1 << (bits - 1)), (1 << (bits - 1)) - 1),
            Self::Int { bits, .. } => (0, (1 << bits) - 1),
            _ => panic!("{self} is no integer type"),
        }
    }

    /// Whether a number converts to the other type without `xx`.
    pub fn widens_to(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Int { .. }, Self::Int { .. }) => {
                other.range().0 <= self.range().0 && self.range().1 <= other.range().1
            }
            (Self::Int { .. }, Self::Float { .. }) => true,
            (Self::Float { bits }, Self::Float { bits: wider }) => bits <= wider,
            _ => false,
        }
    }

    /// The fields or elements, each with the suffix that selects it.
    pub fn parts(&self) -> Vec<(String, Ty)> {
        match self {
            Self::Struct(_, fields) => (0..).map(|index| format!(".m{index}")).zip(fields.clone()).collect(),
            Self::Tuple(fields) => (0..).map(|index| format!(".{index}")).zip(fields.clone()).collect(),
            Self::Array(length, element) | Self::Vector(length, element) => {
                (0..*length).map(|at| (format!("[{at}]"), Ty::clone(element))).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The payload of each variant. An optional is an enum of `none` and `some`.
    pub fn variants(&self) -> Vec<(String, Option<Ty>)> {
        match self {
            Self::Enum(_, payloads) => (0..).map(|index| format!(".v{index}")).zip(payloads.clone()).collect(),
            Self::Optional(payload) => vec![(".none".into(), None), (".some".into(), Some(Ty::clone(payload)))],
            _ => Vec::new(),
        }
    }

    /// How many scalars it takes to write a value out.
    pub fn weight(&self) -> usize {
        let payloads = self.variants().into_iter().filter_map(|(_, payload)| payload);
        let parts: usize = self.parts().iter().map(|(_, part)| part.weight()).sum();
        parts.max(payloads.map(|payload| payload.weight()).max().unwrap_or(1))
    }
}

pub fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl fmt::Display for Ty {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int { is_signed, bits } => write!(out, "{}{bits}", if *is_signed { 's' } else { 'u' }),
            Self::Float { bits } => write!(out, "f{bits}"),
            Self::Bool => out.write_str("bool"),
            Self::String => out.write_str("string"),
            Self::Struct(name, _) | Self::Enum(name, _) => out.write_str(name),
            Self::Tuple(fields) => write!(out, "({})", list(fields)),
            Self::Array(length, element) => write!(out, "[{length}]{element}"),
            Self::Vector(length, lane) => write!(out, "Vector({length}, {lane})"),
            Self::Optional(payload) => write!(out, "?{payload}"),
            Self::Pointer(pointee) => write!(out, "*{pointee}"),
            Self::Slice(element) => write!(out, "[]{element}"),
            Self::Closure(parameter, result) => write!(out, "Closure({parameter}) -> {result}"),
            Self::Probe => out.write_str("Probe"),
        }
    }
}
