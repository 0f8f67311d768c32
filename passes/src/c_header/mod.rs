//! Which types have a C form, and the header that declares a library's exported functions with them.

mod names;
mod text;

pub use names::is_free_name;
pub use text::{Prototype, header};

use sx_ir::{Type, TypeKind, Types};

/// A generic struct can lead, through pointers, to types without end. Those past this many stay opaque.
pub const MOST_TYPES: usize = 10_000;

/// The types that the C form of `ty` names.
pub fn mentioned(types: &Types, ty: Type) -> Vec<Type> {
    match (types.kind(ty), types.definition(ty)) {
        (TypeKind::Pointer(inner) | TypeKind::ManyPointer(inner), _) => vec![inner],
        (TypeKind::Array(_, inner) | TypeKind::Optional(inner), _) => vec![inner],
        (TypeKind::Function(signature), _) => signature.params.iter().copied().chain([signature.result]).collect(),
        (_, Some(sx_ir::Definition::Record { fields, .. })) => fields.iter().map(|&(_, field)| field).collect(),
        _ => Vec::new(),
    }
}

/// The type that keeps C from taking or returning a `ty`, if there is one.
pub fn obstacle_to_passing(types: &Types, ty: Type) -> Option<Type> {
    Forms { types, known: Default::default() }.obstacle_to_passing(ty)
}

struct Forms<'a> {
    types: &'a Types,
    /// The obstacle in each record that has been asked about.
    known: rustc_hash::FxHashMap<Type, Option<Type>>,
}

impl Forms<'_> {
    fn obstacle_to_passing(&mut self, ty: Type) -> Option<Type> {
        if let TypeKind::Array(..) = self.types.kind(ty) { Some(ty) } else { self.obstacle(ty) }
    }

    /// The type that keeps C from holding a `ty`, if there is one.
    fn obstacle(&mut self, ty: Type) -> Option<Type> {
        let types = self.types;
        match types.kind(ty) {
            TypeKind::Bool | TypeKind::Float { .. } | TypeKind::Int { bits: 8 | 16 | 32 | 64, .. } => None,
            TypeKind::Enum if !types.is_tagged_enum(ty) => None,
            // C can hold the address of a type that it knows only by name.
            TypeKind::Pointer(inner) | TypeKind::ManyPointer(inner) => match types.kind(inner) {
                TypeKind::Void | TypeKind::Struct | TypeKind::Union | TypeKind::Enum => None,
                _ => self.obstacle(inner),
            },
            TypeKind::Optional(inner) => match types.kind(inner) {
                TypeKind::Pointer(_) | TypeKind::ManyPointer(_) | TypeKind::Function(_) => self.obstacle(inner),
                _ => Some(ty),
            },
            TypeKind::Array(1.., element) => self.obstacle(element),
            TypeKind::Function(signature) => {
                let result = Some(signature.result).filter(|result| ![Type::VOID, Type::NEVER].contains(result));
                signature.params.iter().copied().chain(result).find_map(|part| self.obstacle_to_passing(part))
            }
            TypeKind::Struct | TypeKind::Union => self.obstacle_in_record(ty),
            _ => Some(ty),
        }
    }

    fn obstacle_in_record(&mut self, ty: Type) -> Option<Type> {
        if let Some(&known) = self.known.get(&ty) {
            return known;
        }
        // A field may be a function that takes the record itself.
        self.known.insert(ty, None);
        let fields = mentioned(self.types, ty);
        let found =
            if fields.is_empty() { Some(ty) } else { fields.into_iter().find_map(|field| self.obstacle(field)) };
        self.known.insert(ty, found);
        found
    }
}

/// What to write in place of a type that has no C form.
pub fn advice(types: &Types, obstacle: Type) -> &'static str {
    match types.kind(obstacle) {
        TypeKind::String | TypeKind::CString => {
            "use a `[*]u8` and a length; a parameter or result may also be a `[:0]u8`"
        }
        TypeKind::Slice(_) => "use a many-pointer and a length",
        TypeKind::Failable { .. } => "C has no error channel: handle the error, and return a status",
        TypeKind::Closure(_) => "use a plain function and a `*void` for its data",
        TypeKind::Optional(_) => "use a pointer, or a `bool` beside the value",
        TypeKind::Int { .. } => "C's integers have 8, 16, 32 or 64 bits",
        TypeKind::Array(1.., _) => "use a pointer to the array, or a struct that holds it",
        TypeKind::Tuple { .. } | TypeKind::Vector(..) => "use a struct",
        _ => "C can still hold a pointer to a struct that contains it",
    }
}
