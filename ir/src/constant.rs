//! Values that are known while compiling.

use crate::intern::Interner;
use crate::print::show_by_program;
use crate::{Bytes, DataId, DefId, FloatBits, Instance, ModuleId, Name, Program, Type};
use std::sync::LazyLock;

/// A constant's contents. Its type is on the node that holds it.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Known {
    /// In the range of its type. A pointer may be one too.
    Int(i128),
    /// A hexadecimal or binary literal that has not met a type.
    Pattern(i128),
    Float(FloatBits),
    Bool(bool),
    /// A value of an enum without payloads, by its tag.
    Variant(Type, i128),
    /// A `string` or `[:0]u8`; under a pointer type, the address of its NUL-terminated bytes.
    String(Bytes),
    Type(Type),
    /// An error tag.
    Tag(Name),
    Function(Instance),
    /// Any type's value with all bytes zero, which includes `null` and the one value of `void`.
    Zero,
    Undefined,
    /// A value of any type, whose bytes are that data.
    Data(DataId),

    // These exist only during inference.
    Module(ModuleId),
    /// With the span of its `#library`.
    Library(Bytes, crate::Span),
    /// A generic function, struct or protocol, or a builtin.
    Template(DefId),
    /// A pack.
    List(Box<[Const]>),
    /// A pack of values, by the place of its declaration.
    Pack(crate::Binder),
}

static CONSTANTS: LazyLock<Interner<Known>> = LazyLock::new(|| {
    Interner::starting_with(&[&Known::Zero, &Known::Undefined, &Known::Bool(false), &Known::Bool(true)])
});

/// An interned `Known`.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Const(u32);

impl Const {
    pub const ZERO: Self = Self(0);
    pub const UNDEFINED: Self = Self(1);

    pub fn new(value: Known) -> Self {
        Self(CONSTANTS.intern(&value, |value| Box::new(value.clone())))
    }

    pub fn int(value: impl Into<i128>) -> Self {
        Self::new(Known::Int(value.into()))
    }

    pub fn float(value: f64) -> Self {
        Self::new(Known::Float(FloatBits::new(value)))
    }

    pub fn bool(value: bool) -> Self {
        Self(2 + u32::from(value))
    }

    pub fn string(bytes: impl AsRef<[u8]>) -> Self {
        Self::new(Known::String(Bytes::new(bytes)))
    }

    pub fn of_type(ty: Type) -> Self {
        Self::new(Known::Type(ty))
    }

    pub fn known(self) -> &'static Known {
        CONSTANTS.get(self.0)
    }

    /// The number, for a constant of an integer-like type.
    pub fn as_int(self) -> Option<i128> {
        match *self.known() {
            Known::Int(value) | Known::Pattern(value) | Known::Variant(_, value) => Some(value),
            Known::Bool(value) => Some(value.into()),
            Known::Zero => Some(0),
            _ => None,
        }
    }

    pub fn as_type(self) -> Option<Type> {
        if let Known::Type(ty) = *self.known() { Some(ty) } else { None }
    }

    pub fn as_string(self) -> Option<Bytes> {
        if let Known::String(bytes) = *self.known() { Some(bytes) } else { None }
    }

    /// The constant as it would be written in source.
    pub fn describe(self, program: &Program) -> String {
        match *self.known() {
            Known::Int(value) => value.to_string(),
            Known::Pattern(value) => format!("{value:#x}"),
            Known::Float(value) => value.to_string(),
            Known::Bool(value) => value.to_string(),
            Known::Variant(ty, tag) => {
                let variant = program.types.variants(ty).iter().find(|variant| variant.value == tag);
                variant.map_or_else(|| tag.to_string(), |variant| format!(".{}", variant.name))
            }
            Known::String(bytes) => bytes.to_string(),
            Known::Type(ty) => program.types.name(ty),
            Known::Tag(name) => format!("error.{name}"),
            Known::Function(instance) => program.functions[instance].name.to_string(),
            Known::Zero => "zero".into(),
            Known::Undefined => "---".into(),
            Known::Data(data) => program.data[data].name.to_string(),
            Known::Module(module) => program.module_names[module].to_string(),
            Known::Library(name, _) => format!("#library {name}"),
            Known::Template(_) => "<generic>".into(),
            Known::List(ref items) => items.iter().map(|item| item.describe(program)).collect::<Vec<_>>().join(", "),
            Known::Pack(binder) => format!("..{}", binder.0),
        }
    }
}

show_by_program!(Const => |constant, program| constant.describe(program));
