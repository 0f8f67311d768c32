//! Follows a result's type through memory, to find the pointers that the program can really use.
//!
//! Marks show where pointers were stored, whatever the type. They cannot tell a pointer that matters from one left
//! behind in padding or an inactive variant, and they miss one that was copied as integers.

use super::memory::{Kind, Memory};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::ops::Range;
use sx_ir::{Class, Definition, PartInfo, Type, TypeKind, Types};

#[derive(Default)]
pub struct Exposure {
    /// The address of each pointer, and how many bytes a slice or string needs behind it.
    pub pointers: BTreeMap<u64, u64>,
    /// Pointers in memory of unknown length or type, such as a list's items or a closure's environment. Some may be
    /// left over.
    pub likely: FxHashSet<u64>,
    /// The bytes of the result itself that mean nothing: inactive variants and absent payloads.
    pub unused: Vec<Range<u64>>,
}

/// Memoised questions about types.
pub struct Survey<'a> {
    types: &'a Types,
    is_defined: FxHashMap<Type, bool>,
    has_pointers: FxHashMap<Type, bool>,
}

impl<'a> Survey<'a> {
    pub fn new(types: &'a Types) -> Self {
        Self { types, is_defined: FxHashMap::default(), has_pointers: FxHashMap::default() }
    }

    /// Whether its layout may be asked for. Inference need not have looked into a type that is only pointed to.
    pub fn is_defined(&mut self, ty: Type) -> bool {
        if let Some(&known) = self.is_defined.get(&ty) {
            return known;
        }
        let answer = match self.types.kind(ty) {
            TypeKind::Array(_, inner) | TypeKind::Optional(inner) | TypeKind::Failable { value: inner, .. } => {
                self.is_defined(inner)
            }
            TypeKind::Tuple { elements, .. } => elements.iter().all(|&element| self.is_defined(element)),
            TypeKind::ErrorSet => true,
            _ => !matches!(self.types.definition(ty), Some(Definition::Pending)),
        };
        *self.is_defined.entry(ty).or_insert(answer)
    }

    fn has_pointers(&mut self, ty: Type) -> bool {
        if let Some(&known) = self.has_pointers.get(&ty) {
            return known;
        }
        let types = self.types;
        let answer = match types.kind(ty) {
            TypeKind::Any => true,
            TypeKind::Array(_, element) => self.has_pointers(element),
            _ if types.class(ty) == Class::Scalar(sx_ir::Scalar::Pointer) => true,
            _ => types.parts(ty).iter().any(|part| self.has_pointers(part.ty)),
        };
        *self.has_pointers.entry(ty).or_insert(answer)
    }
}

struct Walk<'a> {
    memory: &'a Memory,
    types: &'a Types,
    survey: Survey<'a>,
    found: Exposure,
    /// Runs of values, by address, type and count.
    pending: Vec<(u64, Type, u64)>,
    /// Whole allocations that are probably such runs.
    guessed: Vec<(u64, Type, u64)>,
    is_guessing: bool,
    seen: FxHashSet<(u64, Type, u64)>,
    /// Behind a pointer, the same bytes may also be in use under another type.
    is_in_result: bool,
}

/// What the value of type `ty` at `address` exposes.
pub fn expose(memory: &Memory, types: &Types, ty: Type, address: u64) -> Exposure {
    let (survey, found, seen) = (Survey::new(types), Exposure::default(), FxHashSet::default());
    let (pending, guessed) = (Vec::new(), Vec::new());
    let mut walk =
        Walk { memory, types, survey, found, pending, guessed, is_guessing: false, seen, is_in_result: true };
    walk.value(address, ty);
    walk.is_in_result = false;
    while let Some((address, ty, count)) = walk.pending.pop() {
        walk.values(address, ty, count);
    }
    walk.is_guessing = true;
    while let Some((address, ty, count)) = walk.guessed.pop().or_else(|| walk.pending.pop()) {
        walk.values(address, ty, count);
    }
    walk.found
}

impl Walk<'_> {
    fn values(&mut self, address: u64, ty: Type, count: u64) {
        if self.survey.has_pointers(ty) {
            let stride = self.types.layout(ty).size;
            (0..count).for_each(|index| self.value(address + index * stride, ty));
        }
    }

    fn value(&mut self, address: u64, ty: Type) {
        if !self.survey.has_pointers(ty) {
            return;
        }
        let types = self.types;
        let parts = types.parts(ty);
        match types.kind(ty) {
            TypeKind::Pointer(Type::VOID) => self.unbounded(address, Type::RAW_POINTER),
            TypeKind::Pointer(pointee) => self.pointer(address, pointee, 1, 0),
            TypeKind::ManyPointer(element) => self.unbounded(address, element),
            TypeKind::Function(_) => self.pointer(address, Type::VOID, 0, 0),
            TypeKind::String | TypeKind::CString | TypeKind::Slice(_) => self.slice(address, ty),
            TypeKind::Array(len, element) => self.values(address, element, len),
            TypeKind::Any => self.any(address + parts[1].offset, self.part(address, parts[0]) as i64),
            TypeKind::Optional(payload) if types.has_null(payload) => {
                let is_present = self.memory.region.integer(address, types.pointer_size) != 0;
                self.payload(address, payload, is_present);
            }
            TypeKind::Optional(payload) => self.payload(address, payload, self.part(address, parts[1]) != 0),
            TypeKind::Failable { value, .. } => self.payload(address, value, self.part(address, parts[1]) == 0),
            TypeKind::Enum => self.variant(address, ty),
            TypeKind::Union => {}
            _ => parts.iter().for_each(|part| self.value(address + part.offset, part.ty)),
        }
    }

    fn part(&self, address: u64, part: PartInfo) -> u64 {
        self.memory.region.integer(address + part.offset, self.types.layout(part.ty).size)
    }

    /// A pointer to `count` values, which is wrong unless it has `needed` bytes behind it.
    fn pointer(&mut self, address: u64, pointee: Type, count: u64, needed: u64) {
        if self.is_guessing {
            self.found.likely.insert(address);
        } else {
            let longest = self.found.pointers.entry(address).or_default();
            *longest = needed.max(*longest);
        }
        let target = self.memory.region.integer(address, self.types.pointer_size);
        let allocation = self.memory.at(target);
        if matches!(allocation.kind, Kind::Heap | Kind::Slot)
            && self.survey.is_defined(pointee)
            && allocation.holds(target, self.types.layout(pointee).size.saturating_mul(count))
            && self.seen.insert((target, pointee, count))
        {
            self.pending.push((target, pointee, count));
        }
    }

    /// A pointer that does not say how much is behind it. If it is to a whole allocation, that is taken for `element`s.
    fn unbounded(&mut self, address: u64, element: Type) {
        self.pointer(address, Type::VOID, 0, 0);
        let target = self.memory.region.integer(address, self.types.pointer_size);
        let allocation = self.memory.at(target);
        if allocation.kind == Kind::Heap && allocation.start == target && self.survey.is_defined(element) {
            let run = (target, element, allocation.size / self.types.layout(element).size.max(1));
            if self.seen.insert(run) {
                self.guessed.push(run);
            }
        }
    }

    fn slice(&mut self, address: u64, ty: Type) {
        let len = self.part(address, self.types.parts(ty)[1]);
        if let Some(element) = self.types.element(ty)
            && len != 0
        {
            let stride = if self.survey.is_defined(element) { self.types.layout(element).size } else { 0 };
            self.pointer(address, element, len, len.saturating_mul(stride));
        }
    }

    fn any(&mut self, address: u64, tag: i64) {
        let Some(held) = self.types.from_runtime_tag(tag).filter(|&held| self.survey.is_defined(held)) else { return };
        match self.types.class(held) {
            Class::Nothing => {}
            Class::Scalar(_) => self.value(address, held),
            Class::Memory => self.pointer(address, held, 1, 0),
        }
    }

    fn payload(&mut self, address: u64, ty: Type, is_present: bool) {
        if is_present {
            self.value(address, ty);
        } else if self.is_in_result {
            self.found.unused.push(address..address + self.types.layout(ty).size);
        }
    }

    fn variant(&mut self, address: u64, ty: Type) {
        let types = self.types;
        let Some((&tag, payloads)) = types.parts(ty).split_first() else { return };
        let tag = types.wrap(tag.ty, self.part(address, tag).into());
        let Some(index) = types.variants(ty).iter().position(|variant| variant.value == tag) else { return };
        let (start, active) = (address + payloads[index].offset, payloads[index].ty);
        self.value(start, active);
        if self.is_in_result {
            let largest = payloads.iter().map(|payload| types.layout(payload.ty).size).max().unwrap_or(0);
            self.found.unused.push(start + types.layout(active).size..start + largest);
        }
    }
}
