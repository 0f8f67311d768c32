//! Types as a C debugger understands them.

use super::DebugInfo;
use inkwell::AddressSpace;
use inkwell::debug_info::{AsDIScope, DIFlags, DIFlagsConstants, DIType};
use sx_ir::{Definition, Name, Type, TypeKind};

/// DWARF's `DW_ATE` numbers.
#[derive(Clone, Copy)]
enum Encoding {
    Void = 0,
    Boolean = 2,
    Float = 4,
    Signed = 5,
    Unsigned = 7,
    /// A pointer to it shows as text.
    Character = 8,
}

impl<'ctx> DebugInfo<'_, 'ctx> {
    /// `None` for a type that has no layout, because nothing needed more than a pointer to it.
    pub(super) fn describe(&mut self, ty: Type) -> Option<DIType<'ctx>> {
        if let Some(&known) = self.types.get(&ty) {
            return known;
        }
        let described = self.describe_anew(ty);
        self.types.insert(ty, described);
        described
    }

    fn describe_anew(&mut self, ty: Type) -> Option<DIType<'ctx>> {
        let types = &self.program.types;
        let by_value: &[Type] = match types.kind(ty) {
            _ if matches!(types.definition(ty), Some(Definition::Pending)) => return None,
            TypeKind::Bool => return self.basic(ty, Encoding::Boolean),
            TypeKind::Float { .. } => return self.basic(ty, Encoding::Float),
            TypeKind::Int { .. } if ty == Type::U8 => return self.basic(ty, Encoding::Character),
            TypeKind::Int { is_signed: true, .. } | TypeKind::Type => return self.basic(ty, Encoding::Signed),
            TypeKind::Int { .. } => return self.basic(ty, Encoding::Unsigned),
            TypeKind::Void | TypeKind::Never => return self.basic(ty, Encoding::Void),
            TypeKind::Pointer(pointee) | TypeKind::ManyPointer(pointee) => return self.pointer(pointee),
            TypeKind::Function(_) | TypeKind::Null => return self.pointer(Type::VOID),
            TypeKind::Optional(payload) if types.has_null(payload) => return self.describe(payload),
            TypeKind::Array(_, element) | TypeKind::Vector(_, element) => return self.array(ty, element),
            TypeKind::ErrorSet if ty != Type::ANY_TAG => return self.describe(Type::ANY_TAG),
            TypeKind::ErrorSet => return self.enumeration(ty, Type::U32, self.program.tags.iter().copied().zip(1..)),
            TypeKind::Enum if !types.is_tagged_enum(ty) => return self.enum_tag(ty),
            TypeKind::Optional(value) | TypeKind::Failable { value, .. } => &[value],
            TypeKind::Tuple { elements, .. } => elements,
            _ => &[],
        };
        by_value.iter().try_for_each(|&inner| self.describe(inner).map(drop))?;
        self.record(ty)
    }

    fn bits(&self, ty: Type) -> u64 {
        self.program.types.layout(ty).size.saturating_mul(8)
    }

    fn basic(&self, ty: Type, encoding: Encoding) -> Option<DIType<'ctx>> {
        let name = self.program.types.name(ty);
        Some(self.builder.create_basic_type(&name, self.bits(ty), encoding as u32, DIFlags::ZERO).ok()?.as_type())
    }

    fn array(&mut self, ty: Type, element: Type) -> Option<DIType<'ctx>> {
        let (element, indexes) = (self.describe(element)?, 0..self.program.types.fixed_len(ty)? as i64);
        Some(self.builder.create_array_type(element, self.bits(ty), 0, &[indexes]).as_type())
    }

    fn enum_tag(&mut self, ty: Type) -> Option<DIType<'ctx>> {
        let found = self.program.types.as_enum(ty)?;
        self.enumeration(ty, found.backing, found.variants.iter().map(|variant| (variant.name, variant.value)))
    }

    fn enumeration(
        &mut self,
        ty: Type,
        backing: Type,
        values: impl Iterator<Item = (Name, i128)>,
    ) -> Option<DIType<'ctx>> {
        let (is_signed, _) = self.program.types.int_shape(backing)?;
        let values =
            values.map(|(name, value)| self.builder.create_enumerator(name.as_str(), value as i64, !is_signed));
        let values: Vec<_> = values.collect();
        let (name, bits, backing) = (self.program.types.name(ty), self.bits(backing), self.describe(backing)?);
        let (scope, file) = (self.unit.as_debug_info_scope(), self.unit.get_file());
        Some(self.builder.create_enumeration_type(scope, &name, file, 0, bits, 0, &values, backing).as_type())
    }

    fn record(&mut self, ty: Type) -> Option<DIType<'ctx>> {
        let (types, scope, file) = (&self.program.types, self.unit.as_debug_info_scope(), self.unit.get_file());
        let mut members = Vec::new();
        for (index, part) in types.parts(ty).iter().enumerate().filter(|(_, part)| part.ty != Type::VOID) {
            let inner =
                if index == 0 && types.is_tagged_enum(ty) { self.enum_tag(ty) } else { self.describe(part.ty) }?;
            let is_positional = part.name == Name::EMPTY && types.tuple_elements(ty).is_some();
            let name = if is_positional { &format!("_{index}") } else { part.name.as_str() };
            let (bits, offset) = (self.bits(part.ty), part.offset.saturating_mul(8));
            let member = self.builder.create_member_type(scope, name, file, 0, bits, 0, offset, DIFlags::ZERO, inner);
            members.push(member.as_type());
        }
        Some(self.composite(ty, self.bits(ty), &members, DIFlags::ZERO))
    }

    fn composite(&self, ty: Type, bits: u64, members: &[DIType<'ctx>], flags: DIFlags) -> DIType<'ctx> {
        let (scope, file) = (self.unit.as_debug_info_scope(), self.unit.get_file());
        // The id keeps LLVM from merging two records, which would free one while `replace_placeholders` holds it.
        let (name, id) = (self.program.types.name(ty), ty.0.to_string());
        let described = if self.program.types.kind(ty) == TypeKind::Union {
            self.builder.create_union_type(scope, &name, file, 0, bits, 0, flags, members, 0, &id)
        } else {
            self.builder.create_struct_type(scope, &name, file, 0, bits, 0, flags, None, members, 0, None, &id)
        };
        described.as_type()
    }

    fn describe_or_opaque(&mut self, ty: Type) -> DIType<'ctx> {
        self.describe(ty).unwrap_or_else(|| self.composite(ty, 0, &[], DIFlags::FWD_DECL))
    }

    fn pointer(&mut self, pointee: Type) -> Option<DIType<'ctx>> {
        let pointee = self.pointee(pointee)?;
        let bits = self.program.types.pointer_size * 8;
        Some(self.builder.create_pointer_type("", pointee, bits, 0, AddressSpace::default()).as_type())
    }

    fn pointee(&mut self, ty: Type) -> Option<DIType<'ctx>> {
        if !self.holds_record(ty) {
            return Some(self.describe_or_opaque(ty));
        }
        Some(*self.placeholder_of.entry(ty).or_insert_with(|| {
            // SAFETY: `replace_placeholders` replaces it before the builder is finalised.
            let placeholder = unsafe { self.builder.create_placeholder_derived_type(self.context) };
            self.placeholders.push((ty, placeholder));
            placeholder.as_type()
        }))
    }

    /// Whether a value of the type has a record in it, which may point to another such value.
    fn holds_record(&self, ty: Type) -> bool {
        let types = &self.program.types;
        match types.kind(ty) {
            TypeKind::Array(_, inner) | TypeKind::Optional(inner) | TypeKind::Failable { value: inner, .. } => {
                self.holds_record(inner)
            }
            TypeKind::Tuple { elements, .. } => elements.iter().any(|&element| self.holds_record(element)),
            _ => matches!(types.definition(ty), Some(Definition::Record { .. })) || types.is_tagged_enum(ty),
        }
    }

    pub(super) fn replace_placeholders(&mut self) {
        let (scope, file) = (self.unit.as_debug_info_scope(), self.unit.get_file());
        let mut replacements = Vec::new();
        while let Some((ty, placeholder)) = self.placeholders.pop() {
            let (record, name) = (self.describe_or_opaque(ty), self.program.types.name(ty));
            replacements.push((placeholder, self.builder.create_typedef(record, &name, file, 0, scope, 0)));
        }
        for (placeholder, replacement) in replacements {
            // SAFETY: each placeholder is replaced once, and no type is described from here on.
            unsafe { self.builder.replace_placeholder_derived_type(placeholder, replacement) };
        }
    }
}
