//! The scalars and vectors that a small aggregate is made of, which is all that most conventions look at.

use rustc_hash::FxHashMap;
use std::rc::Rc;
use sx_ir::{Class, Register, Scalar, Type, TypeKind, Types};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Leaf {
    pub offset: u64,
    pub size: u64,
    pub register: Register,
}

/// An array of no elements. It has no bytes, and yet C compilers let it decide how its struct travels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct EmptyArray {
    pub offset: u64,
    pub element: Type,
    /// Whether it is within a struct or union that has no bytes either.
    pub is_in_empty_record: bool,
}

/// Spares each call a walk over every variant of an enum.
#[derive(Default)]
pub struct LeafCache {
    leaves: FxHashMap<Type, Rc<[Leaf]>>,
    empty_arrays: FxHashMap<Type, Rc<[EmptyArray]>>,
}

pub struct Shapes<'a> {
    pub types: &'a Types,
    pub cache: &'a mut LeafCache,
}

impl Shapes<'_> {
    /// The leaves of a type of at most 64 bytes. Those of a union or enum overlap, but none is listed twice.
    pub fn leaves(&mut self, ty: Type) -> Rc<[Leaf]> {
        if let Some(known) = self.cache.leaves.get(&ty) {
            return known.clone();
        }
        let mut leaves = Vec::new();
        match self.register(ty) {
            Some(register) => leaves.push(Leaf { offset: 0, size: self.types.layout(ty).size, register }),
            None => {
                for (start, member) in self.members(ty) {
                    for leaf in self.leaves(member).iter().map(|leaf| Leaf { offset: start + leaf.offset, ..*leaf }) {
                        if !leaves.contains(&leaf) {
                            leaves.push(leaf);
                        }
                    }
                }
            }
        }
        self.cache.leaves.entry(ty).or_insert(leaves.into()).clone()
    }

    /// Those within a type of at most 64 bytes, none of them twice.
    pub fn empty_arrays(&mut self, ty: Type) -> Rc<[EmptyArray]> {
        if let Some(known) = self.cache.empty_arrays.get(&ty) {
            return known.clone();
        }
        let (kind, is_empty) = (self.types.kind(ty), self.types.class(ty) == Class::Nothing);
        let (mut found, mut members) = (Vec::new(), Vec::new());
        match kind {
            TypeKind::Array(0, element) => found.push(EmptyArray { offset: 0, element, is_in_empty_record: false }),
            TypeKind::Array(_, element) if is_empty => members.push((0, element)),
            TypeKind::Array(..) => members = self.members(ty),
            _ => members.extend(self.types.parts(ty).iter().map(|part| (part.offset, part.ty))),
        }
        let is_empty_record = is_empty && !matches!(kind, TypeKind::Array(..));
        for (start, member) in members {
            for &inner in self.empty_arrays(member).iter() {
                let is_in_empty_record = inner.is_in_empty_record || is_empty_record;
                let array = EmptyArray { offset: start + inner.offset, is_in_empty_record, ..inner };
                if !found.contains(&array) {
                    found.push(array);
                }
            }
        }
        self.cache.empty_arrays.entry(ty).or_insert(found.into()).clone()
    }

    /// The register that holds a scalar, or a vector of at most 64 bytes, as its bytes are in memory.
    pub fn register(&self, ty: Type) -> Option<Register> {
        let stored = |ty| match self.types.class(ty) {
            Class::Scalar(Scalar::Bool) => Some(Scalar::I8),
            Class::Scalar(scalar) => Some(scalar),
            Class::Nothing | Class::Memory => None,
        };
        let TypeKind::Vector(_, element) = self.types.kind(ty) else { return stored(ty).map(Register::Scalar) };
        let (lane, size) = (stored(element)?, self.types.layout(ty).size);
        (size <= 64).then(|| Register::Vector(lane, (size / lane.size(self.types.pointer_size)) as u8))
    }

    /// The offset and type of each field or element that has bytes, in a type of at most 64 bytes.
    pub fn members(&self, ty: Type) -> Vec<(u64, Type)> {
        let types = self.types;
        let has_bytes = |ty| types.class(ty) != Class::Nothing;
        if let (TypeKind::Array(len, element), true) = (types.kind(ty), has_bytes(ty)) {
            return (0..len).map(|index| (index * types.layout(element).size, element)).collect();
        }
        // C sees such an enum as its layout struct, whose other fields count too.
        let layout_struct = types.as_enum(ty).and_then(|found| found.layout_struct);
        let parts = types.parts(ty).iter().map(|part| (part.offset, part.ty)).chain(layout_struct.map(|ty| (0, ty)));
        parts.filter(|&(_, ty)| has_bytes(ty)).collect()
    }
}
