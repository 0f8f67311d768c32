//! Types, interned so that equal ones have one id.

mod layout;
mod likeness;
mod naming;
mod queries;

pub use layout::{Class, Layout, PartInfo};

use crate::intern::Interner;
use crate::{Name, Span, Table, keys};
use rustc_hash::FxHashMap;
use std::sync::{LazyLock, OnceLock};

keys!(Type);

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum TypeKind {
    Void,
    /// The type of what has already been reported as wrong. It fits everywhere.
    Error,
    /// `noreturn`
    Never,
    Bool,
    Int {
        is_signed: bool,
        bits: u8,
    },
    Float {
        bits: u8,
    },
    String,
    /// `[:0]u8`
    CString,
    Any,
    Type,
    Pointer(Type),
    ManyPointer(Type),
    Slice(Type),
    Array(u64, Type),
    Vector(u32, Type),
    Optional(Type),
    /// `names` is empty unless some element has one.
    Tuple {
        elements: &'static [Type],
        names: &'static [Name],
    },
    Function(Signature),
    Closure(Signature),
    /// A value, which is `void` or a tuple for none or several, and an error slot.
    Failable {
        value: Type,
        set: Type,
    },

    // Nominal types, each with a `Declaration`.
    Struct,
    Union,
    Enum,
    Protocol,
    ErrorSet,

    // These exist only during inference.
    IntLiteral,
    FloatLiteral,
    Null,
    /// A module, library, template or pack.
    Comptime,
    /// `Self` in a protocol's declaration.
    SelfType,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Signature {
    pub params: &'static [Type],
    pub result: Type,
}

impl Signature {
    pub fn new(params: &[Type], result: Type) -> Self {
        Self { params: TYPE_LISTS.get(TYPE_LISTS.intern(params, |list| list.into())), result }
    }
}

static TYPE_LISTS: LazyLock<Interner<[Type]>> = LazyLock::new(|| Interner::starting_with(&[]));
static NAME_LISTS: LazyLock<Interner<[Name]>> = LazyLock::new(|| Interner::starting_with(&[]));

crate::operators::operators! {
    /// What a `case` on a `Type` may name. It is kept in the low bits of a type's run-time tag.
    Category {
        Other = "other",
        Int = "int",
        Float = "float",
        Bool = "bool",
        String = "string",
        Struct = "struct",
        Enum = "enum",
        Vector = "vector",
        Array = "array",
        Slice = "slice",
        Pointer = "pointer",
        Type = "type",
        Optional = "optional",
        Tuple = "tuple",
        Union = "union",
        Error = "error",
        Function = "function",
        Closure = "closure",
        Protocol = "protocol",
    }
}

impl Category {
    pub const BITS: u32 = 5;
    pub const MASK: i64 = (1 << Self::BITS) - 1;
}

/// A nominal type. Its `definition` is filled in when inference first needs more than its identity.
#[derive(Clone)]
pub struct Declaration {
    pub name: Name,
    pub span: Span,
    pub definition: Definition,
}

#[derive(Clone)]
pub enum Definition {
    Pending,
    /// A struct or union. An unnamed field is an anonymous member.
    Record {
        fields: Vec<(Name, Type)>,
        is_packed: bool,
    },
    Enum(EnumDefinition),
    /// The type of each member's table word: a function pointer, or a `usize` offset for a required field.
    Protocol {
        members: Vec<(Name, Type)>,
        is_inline: bool,
    },
    NamedSet(Vec<Name>),
    /// A node in the program's graph of error sets.
    InferredSet,
}

#[derive(Clone)]
pub struct EnumDefinition {
    /// The integer type of the tag.
    pub backing: Type,
    pub is_flags: bool,
    pub variants: Vec<Variant>,
    /// The struct with `tag` and `payload` fields that lays it out.
    pub layout_struct: Option<Type>,
    /// Whether it is a tag and a payload in memory, rather than an integer.
    pub is_tagged: bool,
}

#[derive(Clone, Copy)]
pub struct Variant {
    pub name: Name,
    pub value: i128,
    /// `void` for none.
    pub payload: Type,
}

struct Entry {
    kind: TypeKind,
    declaration: Option<Box<Declaration>>,
    shape: OnceLock<layout::Shape>,
}

pub struct Types {
    entries: Table<Type, Entry>,
    structural: FxHashMap<TypeKind, Type>,
    pub pointer_size: u64,
    largest_vector_align: u64,
}

impl Type {
    pub const VOID: Self = Self(0);
    pub const ERROR: Self = Self(1);
    pub const NEVER: Self = Self(2);
    pub const BOOL: Self = Self(3);
    pub const F32: Self = Self(4);
    pub const F64: Self = Self(5);
    pub const STRING: Self = Self(6);
    pub const C_STRING: Self = Self(7);
    pub const ANY: Self = Self(8);
    pub const TYPE: Self = Self(9);
    pub const INT_LITERAL: Self = Self(10);
    pub const FLOAT_LITERAL: Self = Self(11);
    pub const NULL: Self = Self(12);
    pub const COMPTIME: Self = Self(13);
    pub const SELF: Self = Self(14);
    /// `*void`
    pub const RAW_POINTER: Self = Self(15);
    /// `[*]u8`
    pub const BYTES_POINTER: Self = Self(16);
    /// The set of a bare `!` in a function or closure type, and of a tag that has met no set.
    pub const ANY_TAG: Self = Self(17);
    const FIRST_INT: u32 = 18;

    pub const U8: Self = Self::int(false, 8);
    pub const U32: Self = Self::int(false, 32);
    pub const U64: Self = Self::int(false, 64);
    pub const S32: Self = Self::int(true, 32);
    pub const S64: Self = Self::int(true, 64);

    /// `bits` is from 1 to 64.
    pub const fn int(is_signed: bool, bits: u8) -> Self {
        Self(Self::FIRST_INT + (bits as u32 - 1) * 2 + is_signed as u32)
    }

    pub fn is_literal(self) -> bool {
        self == Self::INT_LITERAL || self == Self::FLOAT_LITERAL
    }
}

impl Types {
    pub fn new(pointer_size: u64) -> Self {
        use TypeKind as Kind;
        let mut types = Self {
            entries: Table::default(),
            structural: FxHashMap::default(),
            pointer_size,
            largest_vector_align: 16,
        };
        let (single, double) = (Kind::Float { bits: 32 }, Kind::Float { bits: 64 });
        let first = [Kind::Void, Kind::Error, Kind::Never, Kind::Bool, single, double, Kind::String, Kind::CString];
        let second = [Kind::Any, Kind::Type, Kind::IntLiteral, Kind::FloatLiteral, Kind::Null, Kind::Comptime];
        let third = [Kind::SelfType, Kind::Pointer(Type::VOID), Kind::ManyPointer(Type::U8)];
        for kind in first.into_iter().chain(second).chain(third) {
            types.intern(kind);
        }
        types.inferred_set(Name::new("error"), Span::NONE);
        for bits in 1..=64 {
            types.intern(Kind::Int { is_signed: false, bits });
            types.intern(Kind::Int { is_signed: true, bits });
        }
        types
    }

    /// The structural type of that kind.
    pub fn intern(&mut self, kind: TypeKind) -> Type {
        if let Some(&known) = self.structural.get(&kind) {
            return known;
        }
        // `parts` must be able to name the pointer inside a slice without interning it.
        if let TypeKind::Slice(element) = kind {
            self.intern(TypeKind::ManyPointer(element));
        }
        let ty = self.entries.push(Entry { kind, declaration: None, shape: OnceLock::new() });
        self.structural.insert(kind, ty);
        ty
    }

    /// A new nominal type.
    pub fn declare(&mut self, kind: TypeKind, name: Name, span: Span) -> Type {
        let declaration = Some(Box::new(Declaration { name, span, definition: Definition::Pending }));
        self.entries.push(Entry { kind, declaration, shape: OnceLock::new() })
    }

    pub fn define(&mut self, ty: Type, definition: Definition) {
        let entry = &mut self.entries[ty];
        entry.shape = OnceLock::new();
        if let Some(declaration) = &mut entry.declaration {
            declaration.definition = definition;
        }
    }

    /// A new set for the bare `!` of `owner`.
    pub fn inferred_set(&mut self, owner: Name, span: Span) -> Type {
        let set = self.declare(TypeKind::ErrorSet, owner, span);
        self.define(set, Definition::InferredSet);
        set
    }

    #[inline]
    pub fn kind(&self, ty: Type) -> TypeKind {
        self.entries[ty].kind
    }

    pub fn declaration(&self, ty: Type) -> Option<&Declaration> {
        self.entries[ty].declaration.as_deref()
    }

    pub fn definition(&self, ty: Type) -> Option<&Definition> {
        self.declaration(ty).map(|declaration| &declaration.definition)
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn pointer(&mut self, pointee: Type) -> Type {
        self.intern(TypeKind::Pointer(pointee))
    }

    pub fn many_pointer(&mut self, element: Type) -> Type {
        self.intern(TypeKind::ManyPointer(element))
    }

    pub fn slice(&mut self, element: Type) -> Type {
        self.intern(TypeKind::Slice(element))
    }

    pub fn optional(&mut self, payload: Type) -> Type {
        self.intern(TypeKind::Optional(payload))
    }

    pub fn function(&mut self, params: &[Type], result: Type) -> Type {
        self.intern(TypeKind::Function(Signature::new(params, result)))
    }

    pub fn tuple(&mut self, elements: &[Type]) -> Type {
        self.named_tuple(elements, &[])
    }

    /// `names` has `Name::EMPTY` for an element without one.
    pub fn named_tuple(&mut self, elements: &[Type], names: &[Name]) -> Type {
        let names = if names.iter().all(|&name| name == Name::EMPTY) { &[] } else { names };
        let names = NAME_LISTS.get(NAME_LISTS.intern(names, |list| list.into()));
        self.intern(TypeKind::Tuple { elements: Signature::new(elements, Type::VOID).params, names })
    }

    pub fn usize(&self) -> Type {
        Type::int(false, self.pointer_size as u8 * 8)
    }
}
