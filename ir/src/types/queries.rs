//! Questions about a type that need no layout.

use super::{Category, Definition, EnumDefinition, Signature, Type, TypeKind, Types, Variant};
use crate::{Key, Name};

impl Types {
    /// Signedness and width of an integer, or of what counts as one: an enum without payloads, a tag, a `Type`.
    pub fn int_shape(&self, ty: Type) -> Option<(bool, u8)> {
        match self.kind(ty) {
            TypeKind::Int { is_signed, bits } => Some((is_signed, bits)),
            TypeKind::ErrorSet => Some((false, 32)),
            TypeKind::Type => Some((true, 64)),
            TypeKind::Enum => self.int_shape(self.as_enum(ty).filter(|found| !found.is_tagged)?.backing),
            _ => None,
        }
    }

    /// The least and greatest value of what `int_shape` describes.
    pub fn int_range(&self, ty: Type) -> Option<(i128, i128)> {
        let (is_signed, bits) = self.int_shape(ty)?;
        Some(if is_signed { (-(1 << (bits - 1)), (1 << (bits - 1)) - 1) } else { (0, (1 << bits) - 1) })
    }

    /// `value` wrapped into the range of `ty`.
    pub fn wrap(&self, ty: Type, value: i128) -> i128 {
        self.int_range(ty).map_or(value, |(least, greatest)| (value.wrapping_sub(least) & (greatest - least)) + least)
    }

    pub fn is_int(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Int { .. })
    }

    pub fn is_float(&self, ty: Type) -> bool {
        ty == Type::F32 || ty == Type::F64
    }

    pub fn is_number(&self, ty: Type) -> bool {
        self.is_int(ty) || self.is_float(ty)
    }

    pub fn is_string(&self, ty: Type) -> bool {
        ty == Type::STRING || ty == Type::C_STRING
    }

    pub fn is_flags(&self, ty: Type) -> bool {
        self.as_enum(ty).is_some_and(|found| found.is_flags)
    }

    pub fn is_tagged_enum(&self, ty: Type) -> bool {
        self.as_enum(ty).is_some_and(|found| found.is_tagged)
    }

    /// Whether `?ty` needs no flag, because the first word of `ty` is a pointer that is null for none.
    pub fn has_null(&self, ty: Type) -> bool {
        use TypeKind::{Closure, Function, ManyPointer, Pointer};
        matches!(self.kind(ty), Pointer(_) | ManyPointer(_) | Function(_) | Closure(_))
    }

    /// Whether it is held as one address.
    pub fn is_pointer(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Pointer(_) | TypeKind::ManyPointer(_) | TypeKind::Function(_))
    }

    /// Whether a program declares the type, so that it can be given operators.
    pub fn is_declared(&self, ty: Type) -> bool {
        matches!(self.kind(ty), TypeKind::Struct | TypeKind::Union | TypeKind::Enum | TypeKind::Protocol)
    }

    pub fn is_inferred_set(&self, ty: Type) -> bool {
        self.kind(ty) == TypeKind::ErrorSet && self.tags(ty).is_none()
    }

    /// Whether every value of one number type has a value of the other without `xx`.
    pub fn widens(&self, from: Type, to: Type) -> bool {
        match (self.kind(from), self.kind(to)) {
            (TypeKind::Int { is_signed: was_signed, bits: from }, TypeKind::Int { is_signed, bits: to }) => {
                if was_signed == is_signed {
                    from <= to
                } else {
                    is_signed && from < to
                }
            }
            (TypeKind::Int { .. }, TypeKind::Float { .. }) => true,
            (TypeKind::Float { bits: from }, TypeKind::Float { bits: to }) => from <= to,
            _ => false,
        }
    }

    /// Whether `xx` converts it to and from the other scalars.
    pub fn is_castable(&self, ty: Type) -> bool {
        let is_int_like = self.int_shape(ty).is_some() && ty != Type::TYPE;
        is_int_like || ty == Type::BOOL || self.is_float(ty) || self.is_pointer(self.payload_or_self(ty))
    }

    pub fn pointee_or_self(&self, ty: Type) -> Type {
        self.pointee(ty).unwrap_or(ty)
    }

    pub fn payload_or_self(&self, ty: Type) -> Type {
        self.payload(ty).unwrap_or(ty)
    }

    pub fn lane_or_self(&self, ty: Type) -> Type {
        if let TypeKind::Vector(_, lane) = self.kind(ty) { lane } else { ty }
    }

    /// The number type that a literal takes where a `ty` is expected: itself, its payload or that of its lanes.
    pub fn number_within(&self, ty: Type) -> Option<Type> {
        match self.kind(ty) {
            TypeKind::Optional(inner) | TypeKind::Vector(_, inner) => self.number_within(inner),
            _ => self.is_number(ty).then_some(ty),
        }
    }

    pub fn has_arithmetic(&self, ty: Type) -> bool {
        self.is_number(self.lane_or_self(ty))
    }

    /// What C takes and gives in place of `ty`. For a string, that is a pointer to its first byte.
    pub fn as_in_c(&self, ty: Type) -> Type {
        if self.is_string(self.payload_or_self(ty)) { Type::BYTES_POINTER } else { ty }
    }

    /// `Self` or `*Self`, which a dynamic call passes as a `*void`.
    pub fn is_self(&self, ty: Type) -> bool {
        self.pointee_or_self(ty) == Type::SELF
    }

    /// How many names a failable's value is bound to.
    pub fn value_slots(&self, success: Type) -> usize {
        self.tuple_elements(success).map_or(usize::from(success != Type::VOID), <[Type]>::len)
    }

    pub fn as_enum(&self, ty: Type) -> Option<&EnumDefinition> {
        if let Definition::Enum(found) = self.definition(ty)? { Some(found) } else { None }
    }

    pub fn variants(&self, ty: Type) -> &[Variant] {
        self.as_enum(ty).map_or(&[], |found| &found.variants)
    }

    /// The tags of a named error set.
    pub fn tags(&self, set: Type) -> Option<&[Name]> {
        if let Definition::NamedSet(tags) = self.definition(set)? { Some(tags) } else { None }
    }

    pub fn pointee(&self, ty: Type) -> Option<Type> {
        if let TypeKind::Pointer(pointee) = self.kind(ty) { Some(pointee) } else { None }
    }

    pub fn payload(&self, ty: Type) -> Option<Type> {
        if let TypeKind::Optional(payload) = self.kind(ty) { Some(payload) } else { None }
    }

    /// What indexing gives.
    pub fn element(&self, ty: Type) -> Option<Type> {
        use TypeKind::{Array, CString, ManyPointer, Slice, String, Vector};
        match self.kind(ty) {
            Array(_, element) | Vector(_, element) | Slice(element) | ManyPointer(element) => Some(element),
            String | CString => Some(Type::U8),
            _ => None,
        }
    }

    /// The length of an array or vector.
    pub fn fixed_len(&self, ty: Type) -> Option<u64> {
        match self.kind(ty) {
            TypeKind::Array(len, _) => Some(len),
            TypeKind::Vector(len, _) => Some(len.into()),
            _ => None,
        }
    }

    pub fn tuple_elements(&self, ty: Type) -> Option<&'static [Type]> {
        if let TypeKind::Tuple { elements, .. } = self.kind(ty) { Some(elements) } else { None }
    }

    /// Of a function or closure type.
    pub fn signature(&self, ty: Type) -> Option<Signature> {
        if let TypeKind::Function(found) | TypeKind::Closure(found) = self.kind(ty) { Some(found) } else { None }
    }

    /// The value type and the error set.
    pub fn failable(&self, ty: Type) -> Option<(Type, Type)> {
        if let TypeKind::Failable { value, set } = self.kind(ty) { Some((value, set)) } else { None }
    }

    /// The value type of a failable, or the type itself.
    pub fn success(&self, ty: Type) -> Type {
        self.failable(ty).map_or(ty, |(value, _)| value)
    }

    pub fn category(&self, ty: Type) -> Category {
        match self.kind(ty) {
            TypeKind::Int { .. } | TypeKind::IntLiteral => Category::Int,
            TypeKind::Float { .. } | TypeKind::FloatLiteral => Category::Float,
            TypeKind::Bool => Category::Bool,
            TypeKind::String | TypeKind::CString => Category::String,
            TypeKind::Struct => Category::Struct,
            TypeKind::Enum => Category::Enum,
            TypeKind::Vector(..) => Category::Vector,
            TypeKind::Array(..) => Category::Array,
            TypeKind::Slice(_) => Category::Slice,
            TypeKind::Pointer(_) | TypeKind::ManyPointer(_) => Category::Pointer,
            TypeKind::Type => Category::Type,
            TypeKind::Optional(_) => Category::Optional,
            TypeKind::Tuple { .. } => Category::Tuple,
            TypeKind::Union => Category::Union,
            TypeKind::ErrorSet => Category::Error,
            TypeKind::Function(_) => Category::Function,
            TypeKind::Closure(_) => Category::Closure,
            TypeKind::Protocol => Category::Protocol,
            TypeKind::Void | TypeKind::Error | TypeKind::Never | TypeKind::Any | TypeKind::Null => Category::Other,
            TypeKind::Failable { .. } | TypeKind::Comptime | TypeKind::SelfType => Category::Other,
        }
    }

    /// The integer that stands for `ty` at run time. Zero is `void`.
    pub fn runtime_tag(&self, ty: Type) -> i64 {
        i64::from(ty.0) << Category::BITS | self.category(ty) as i64
    }

    pub fn from_runtime_tag(&self, tag: i64) -> Option<Type> {
        let index = usize::try_from(tag >> Category::BITS).ok().filter(|&index| index < self.len())?;
        Some(Type::from_index(index)).filter(|&ty| self.runtime_tag(ty) == tag)
    }
}
