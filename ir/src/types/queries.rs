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
