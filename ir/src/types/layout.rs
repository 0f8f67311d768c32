//! Where the bytes of each type go, by the target's C rules.
//!
//! A layout may be asked for only once every nominal type that it contains by value is defined, which inference
//! ensures for the type of every node that it emits.

use super::{Definition, EnumDefinition, Type, TypeKind, Types};
use crate::{Name, Part, Scalar, Target};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Layout {
    pub size: u64,
    pub align: u64,
}

/// How a value of some type is held by the machine languages.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Class {
    /// It has no bytes.
    Nothing,
    Scalar(Scalar),
    Memory,
}

#[derive(Clone, Copy)]
pub struct PartInfo {
    pub name: Name,
    pub ty: Type,
    pub offset: u64,
}

pub(super) struct Shape {
    layout: Layout,
    class: Class,
    parts: Box<[PartInfo]>,
}

impl Types {
    pub fn for_target(target: &Target) -> Self {
        Self { largest_vector_align: target.largest_vector_align(), ..Self::new(target.pointer_size()) }
    }

    pub fn layout(&self, ty: Type) -> Layout {
        self.shape(ty).layout
    }

    /// A buffer of bytes is aligned for anything that a program may carve out of it.
    pub fn variable_align(&self, ty: Type) -> u64 {
        if matches!(self.kind(ty), TypeKind::Array(16.., Type::U8)) { 16 } else { self.layout(ty).align }
    }

    pub fn class(&self, ty: Type) -> Class {
        self.shape(ty).class
    }

    /// The pieces of a record-like type.
    ///
    /// | Type | Parts |
    /// |---|---|
    /// | struct, union, tuple | its fields |
    /// | slice, string | `ptr`, `len` |
    /// | optional, unless its payload `has_null` | `value`, `present` |
    /// | `Any` | `tag`, `value` (a scalar in its first bytes, or a pointer to anything else) |
    /// | closure, and an optional one | `function`, `environment`, both `*void` |
    /// | failable | `value`, `tag` |
    /// | enum with payloads | `tag`, then the payload of each variant |
    /// | protocol | `context`, then `table` (a `*void`), or each member's word if it is `#inline` |
    pub fn parts(&self, ty: Type) -> &[PartInfo] {
        &self.shape(ty).parts
    }

    /// Part `index` as a node names it, and its type.
    pub fn part(&self, ty: Type, index: usize) -> (Part, Type) {
        let info = self.parts(ty)[index];
        (Part { index: index as u32, name: info.name }, info.ty)
    }

    #[inline]
    fn shape(&self, ty: Type) -> &Shape {
        self.entries[ty].shape.get_or_init(|| self.compute_shape(ty))
    }

    fn compute_shape(&self, ty: Type) -> Shape {
        use TypeKind as Kind;
        let named =
            |first: &str, a, second: &str, b| self.record([(Name::new(first), a), (Name::new(second), b)], false);
        if let Some((_, bits)) = self.int_shape(ty) {
            return self.scalar(Scalar::holding(bits.into()));
        }
        match self.kind(ty) {
            Kind::Bool => self.scalar(Scalar::Bool),
            Kind::Float { bits } => self.scalar(if bits == 32 { Scalar::F32 } else { Scalar::F64 }),
            Kind::Pointer(_) | Kind::ManyPointer(_) | Kind::Function(_) | Kind::Null => self.scalar(Scalar::Pointer),
            Kind::String | Kind::CString => named("ptr", Type::BYTES_POINTER, "len", Type::S64),
            Kind::Slice(element) => named("ptr", self.structural[&Kind::ManyPointer(element)], "len", Type::S64),
            Kind::Any => named("tag", Type::TYPE, "value", Type::S64),
            Kind::Closure(_) => named("function", Type::RAW_POINTER, "environment", Type::RAW_POINTER),
            Kind::Optional(payload) if self.has_null(payload) => self.compute_shape(payload),
            Kind::Optional(payload) => named("value", payload, "present", Type::BOOL),
            Kind::Failable { value, set } => named("value", value, "tag", set),
            Kind::Array(len, element) => {
                let Layout { size, align } = self.layout(element);
                in_memory(size.saturating_mul(len), align, Vec::new())
            }
            Kind::Vector(len, element) => {
                let size = (self.layout(element).size * u64::from(len)).next_power_of_two();
                in_memory(size, size.min(self.largest_vector_align), Vec::new())
            }
            Kind::Tuple { elements, names } => {
                let names = names.iter().copied().chain(std::iter::repeat(Name::EMPTY));
                self.record(names.zip(elements.iter().copied()), false)
            }
            Kind::Struct | Kind::Union | Kind::Enum | Kind::Protocol => self.nominal_shape(ty),
            Kind::Void | Kind::Error | Kind::Never | Kind::Comptime | Kind::SelfType => nothing(),
            Kind::IntLiteral | Kind::FloatLiteral | Kind::Int { .. } | Kind::Type | Kind::ErrorSet => nothing(),
        }
    }

    fn nominal_shape(&self, ty: Type) -> Shape {
        match self.definition(ty) {
            Some(Definition::Record { fields, .. }) if self.kind(ty) == TypeKind::Union => {
                self.overlay(Vec::new(), 0, fields.iter().copied())
            }
            Some(Definition::Record { fields, is_packed }) => self.record(fields.iter().copied(), *is_packed),
            Some(Definition::Enum(definition)) => self.tagged_enum(definition),
            Some(Definition::Protocol { members, is_inline }) => {
                let table = [(Name::new("table"), Type::RAW_POINTER)];
                let rest = if *is_inline { &members[..] } else { &table };
                self.record([(Name::new("context"), Type::RAW_POINTER)].iter().chain(rest).copied(), false)
            }
            _ => nothing(),
        }
    }

    fn scalar(&self, scalar: Scalar) -> Shape {
        let size = scalar.size(self.pointer_size);
        Shape { layout: Layout { size, align: size }, class: Class::Scalar(scalar), parts: Box::default() }
    }

    fn record(&self, fields: impl IntoIterator<Item = (Name, Type)>, is_packed: bool) -> Shape {
        let (mut end, mut align, mut parts) = (0, 1, Vec::new());
        for (name, ty) in fields {
            let layout = self.layout(ty);
            let field_align = if is_packed { 1 } else { layout.align };
            let offset = round_up(end, field_align);
            parts.push(PartInfo { name, ty, offset });
            (end, align) = (offset.saturating_add(layout.size), align.max(field_align));
        }
        in_memory(end, align, parts)
    }

    /// `parts`, and then all of `fields` at `offset`.
    fn overlay(&self, mut parts: Vec<PartInfo>, offset: u64, fields: impl Iterator<Item = (Name, Type)>) -> Shape {
        parts.extend(fields.map(|(name, ty)| PartInfo { name, ty, offset }));
        let end = parts.iter().map(|part| part.offset.saturating_add(self.layout(part.ty).size)).max();
        let align = parts.iter().map(|part| self.layout(part.ty).align).max();
        in_memory(end.unwrap_or(0), align.unwrap_or(1), parts)
    }

    fn tagged_enum(&self, definition: &EnumDefinition) -> Shape {
        let payloads = || definition.variants.iter().map(|variant| (variant.name, variant.payload));
        let tag = |offset| vec![PartInfo { name: Name::TAG, ty: definition.backing, offset }];
        let Some(layout_struct) = definition.layout_struct else {
            let align = payloads().map(|(_, payload)| self.layout(payload).align).max().unwrap_or(1);
            return self.overlay(tag(0), round_up(self.layout(definition.backing).size, align), payloads());
        };
        let offset_of = |name: &str| {
            self.parts(layout_struct).iter().find(|part| part.name.as_str() == name).map_or(0, |part| part.offset)
        };
        let parts = self.overlay(tag(offset_of("tag")), offset_of("payload"), payloads()).parts;
        Shape { layout: self.layout(layout_struct), class: Class::Memory, parts }
    }
}

fn round_up(size: u64, align: u64) -> u64 {
    size.checked_next_multiple_of(align).unwrap_or(u64::MAX)
}

fn in_memory(end: u64, align: u64, parts: Vec<PartInfo>) -> Shape {
    let class = if end == 0 { Class::Nothing } else { Class::Memory };
    Shape { layout: Layout { size: round_up(end, align), align }, class, parts: parts.into() }
}

fn nothing() -> Shape {
    in_memory(0, 1, Vec::new())
}
