//! Turns a run's result into a constant, and the memory that it points to into static data.

use super::arithmetic::Width;
use super::exposure::{Exposure, expose};
use super::memory::{Access, Allocation, Kind};
use super::run::Run;
use super::{Failure, Purpose};
use rustc_hash::FxHashMap;
use sx_ir::{
    Address, Bytes, Class, Code, Const, Data, DataId, Diagnostic, Key, Known, Name, Scalar, Symbol, Type, TypeKind,
};

/// What the heap promises, and no type exceeds.
const ALLOCATION_ALIGN: u64 = 16;
/// Stands for a pointer to dead memory that the program may never use. It is not null, and nothing is behind it.
const DANGLING: u8 = 16;

struct Baker<'r, 'a> {
    run: &'r mut Run<'a>,
    exposure: Exposure,
    /// The number that `baked[0]` will get.
    first: DataId,
    /// The result, then the heap, then each temporary.
    baked: Vec<Data>,
    /// The allocations that have a place but no contents yet, with the index of that place in `baked` and its offset.
    waiting: Vec<(Allocation, usize, u64)>,
    places: FxHashMap<u64, Address>,
}

/// Where the heap is in `Baker::baked`. Its allocations share one piece of data, which `free` knows by its range.
const HEAP: usize = 1;

/// What a stored pointer becomes.
enum Baked {
    Address(Address),
    /// Null, or a number under a pointer's type.
    Unchanged,
    /// It points to this, which the program will not have.
    Lost(String),
    /// It points to memory of this kind, which would be gone at run time too.
    Dead(Kind),
}

impl Run<'_> {
    /// The constant for the value of type `ty` at `address`.
    pub fn bake(&mut self, ty: Type, address: u64) -> Result<Const, Failure> {
        let region = &self.machine.memory.region;
        let (word, real) = (region.integer(address, region.pointer_size), region.real(address));
        let types = &self.environment.context().program.types;
        match types.class(ty) {
            Class::Nothing => Ok(Const::ZERO),
            Class::Scalar(Scalar::Pointer) if word == 0 => Ok(Const::ZERO),
            Class::Scalar(Scalar::Pointer) => match self.machine.functions.get(&word) {
                Some(&function) if types.signature(ty).is_some() => Ok(Const::new(Known::Function(function))),
                _ => self.bake_data(ty, address),
            },
            // As a number it would go through an `f64`, which may change the bits of a NaN.
            Class::Scalar(scalar) if is_unusual_nan(scalar, region.integer(address, 8)) => self.bake_data(ty, address),
            Class::Scalar(scalar) => self.bake_scalar(ty, Width::of(scalar, 8), region.integer(address, 8)),
            Class::Memory if types.is_string(ty) => self.bake_string(real as u64, *self.machine.memory.at(word)),
            Class::Memory => self.bake_data(ty, address),
        }
    }

    fn bake_string(&mut self, real: u64, origin: Allocation) -> Result<Const, Failure> {
        if self.request.purpose == Purpose::Initial || self.from_malloc.contains(&origin.start) {
            self.check_origin(origin)?;
        }
        let mut bytes = self.string(real)?;
        let (text, program) = (Bytes::new(&bytes), &mut self.environment.context().program);
        if origin.kind == Kind::Heap && !program.baked_strings.contains_key(&text) {
            bytes.push(0);
            let data =
                program.data.push(Data { bytes, align: 1, is_writable: false, ..empty(program.data.next_key()) });
            program.baked_heaps.insert(data);
            program.baked_strings.insert(text, data);
        }
        Ok(Const::string(text.as_slice()))
    }

    fn bake_scalar(&mut self, ty: Type, width: Width, bits: u64) -> Result<Const, Failure> {
        // Plain numbers fall within a 32-bit region all the time, so there it takes an allocation to count.
        let memory = &self.machine.memory;
        let is_in_memory =
            if self.is_narrow() { memory.at(bits).kind != Kind::Nowhere } else { memory.region.contains(bits) };
        if is_in_memory || self.machine.functions.contains_key(&bits) {
            // The number would mean nothing in the program.
            self.unless_automatic()?;
        }
        let program = self.program();
        let number = program.types.wrap(ty, bits.into());
        let known = match program.types.kind(ty) {
            TypeKind::Bool => Some(Known::Bool(bits != 0)),
            TypeKind::Float { .. } => return Ok(Const::float(width.float(bits))),
            TypeKind::Enum => Some(Known::Variant(ty, number)),
            TypeKind::Type => program.types.from_runtime_tag(bits as i64).map(Known::Type),
            TypeKind::ErrorSet if bits == 0 => Some(Known::Zero),
            TypeKind::ErrorSet => program.tags.get_index(bits as usize - 1).map(|&name| Known::Tag(name)),
            _ => Some(Known::Int(number)),
        };
        known.map(Const::new).ok_or_else(|| {
            let name = self.program().types.name(ty);
            self.trap(format!("its result, {number}, is not a value of the type `{name}`"))
        })
    }

    /// Stops where the place of what a result points to would show that it was not computed at run time.
    fn check_origin(&self, origin: Allocation) -> Result<(), Failure> {
        match (self.request.purpose, origin.kind) {
            _ if self.from_malloc.contains(&origin.start) => Err(Failure::GaveUp),
            (Purpose::Initial | Purpose::Local, Kind::Heap) => Err(Failure::GaveUp),
            // It may have been found through a `context` that the function's caller replaces.
            (Purpose::Local, Kind::Symbol(Symbol::Global(_))) => Err(Failure::GaveUp),
            _ => Ok(()),
        }
    }

    fn bake_data(&mut self, ty: Type, address: u64) -> Result<Const, Failure> {
        let program = &self.environment.context().program;
        let (layout, first) = (program.types.layout(ty), program.data.next_key());
        let mut exposure = expose(&self.machine.memory, &program.types, ty, address);
        for range in exposure.unused.drain(..) {
            // SAFETY: the range is within the result, which is still allocated.
            unsafe { self.machine.memory.region.real(range.start).write_bytes(0, range.count()) };
        }
        let result = Allocation { size: layout.size, ..*self.machine.memory.at(address) };
        let heap = DataId::from_index(first.index() + HEAP);
        let baked =
            vec![Data { bytes: vec![0; layout.size as usize], align: layout.align, ..empty(first) }, empty(heap)];
        let (waiting, places) = (vec![(result, 0, 0)], FxHashMap::default());
        let mut baker = Baker { run: self, exposure, first, baked, waiting, places };
        while let Some((allocation, index, offset)) = baker.waiting.pop() {
            baker.copy(allocation, index, offset)?;
        }
        let baked = baker.baked;
        let program = &mut self.environment.context().program;
        for mut data in baked {
            data.pointers.sort_by_key(|&(offset, _)| offset);
            program.data.push(data);
        }
        program.baked_heaps.insert(heap);
        Ok(Const::new(Known::Data(first)))
    }
}

/// Whether it is a NaN with any payload but the one that arithmetic gives.
fn is_unusual_nan(scalar: Scalar, bits: u64) -> bool {
    let (single, double) = (f32::from_bits(bits as u32), f64::from_bits(bits));
    match scalar {
        Scalar::F32 => single.is_nan() && single.abs().to_bits() != f32::NAN.to_bits(),
        Scalar::F64 => double.is_nan() && double.abs().to_bits() != f64::NAN.to_bits(),
        _ => false,
    }
}

fn empty(number: DataId) -> Data {
    let name = Name::new(&format!("baked{}", number.0));
    Data { name, bytes: Vec::new(), align: ALLOCATION_ALIGN, pointers: Vec::new(), is_writable: true }
}

impl Baker<'_, '_> {
    /// Fills the allocation's place, which starts at `offset` in `baked[index]`.
    fn copy(&mut self, allocation: Allocation, index: usize, offset: u64) -> Result<(), Failure> {
        let Allocation { start, size, .. } = allocation;
        let region = &self.run.machine.memory.region;
        let (width, mut done) = (region.pointer_size, start);
        self.baked[index].bytes[offset as usize..][..size as usize].copy_from_slice(region.bytes(start, size));
        for word in self.pointers_in(allocation) {
            if word < done {
                continue;
            }
            let (needed, place) = (self.exposure.pointers.get(&word).copied(), offset + word - start);
            let (pointer, is_likely) =
                (self.run.machine.memory.region.integer(word, width), self.exposure.likely.contains(&word));
            let low_byte = match self.pointer(pointer, needed.unwrap_or(0))? {
                Baked::Unchanged => continue,
                Baked::Address(address) => {
                    self.baked[index].pointers.push((place, address));
                    0
                }
                Baked::Lost(target) => return Err(self.lost(&target)),
                Baked::Dead(kind) if needed.is_some() || (kind == Kind::DeadSlot && is_likely) => {
                    let target = self.run.describe(kind);
                    return Err(self.lost(&target));
                }
                Baked::Dead(_) => DANGLING,
            };
            done = word + width;
            let bytes = &mut self.baked[index].bytes[place as usize..][..width as usize];
            bytes.fill(0);
            bytes[0] = low_byte;
        }
        if self.holds_address(&self.baked[index].bytes[offset as usize..][..size as usize]) {
            // It was stored as a number, which would mean nothing in the program.
            self.run.unless_automatic()?;
        }
        Ok(())
    }

    /// Only a 64-bit address can be told from a plain number.
    fn holds_address(&self, bytes: &[u8]) -> bool {
        let region = &self.run.machine.memory.region;
        region.pointer_size == 8 && bytes.as_chunks().0.iter().any(|&word| region.contains(u64::from_le_bytes(word)))
    }

    /// The addresses of the words that may hold a pointer, in ascending order.
    fn pointers_in(&self, Allocation { start, size, is_shared_with_c, .. }: Allocation) -> Vec<u64> {
        let machine = &self.run.machine;
        let region = &machine.memory.region;
        let width = region.pointer_size;
        let mut words = region.marked(start, size);
        words.extend(self.exposure.pointers.range(start..start + size).map(|(&word, _)| word));
        if is_shared_with_c {
            // C leaves no marks, but it is called only with 64-bit pointers, which a number hardly ever resembles.
            let is_address = |bits| region.contains(bits) || machine.functions.contains_key(&bits);
            let aligned = (0..size / width).map(|index| start + index * width);
            words.extend(aligned.filter(|&word| is_address(region.integer(word, width))));
        }
        words.sort_unstable();
        words
    }

    /// `needed` is the number of bytes that must be behind the pointer.
    fn pointer(&mut self, pointer: u64, needed: u64) -> Result<Baked, Failure> {
        if let Some(&function) = self.run.machine.functions.get(&pointer) {
            return Ok(Baked::Address(Symbol::Function(function).into()));
        }
        let memory = &mut self.run.machine.memory;
        let allocation = *memory.at(pointer);
        let start = match allocation.kind {
            Kind::Nowhere if memory.is_of_c(pointer, 1, Access::Read) => return Ok(self.pointer_to_c(pointer)),
            Kind::Nowhere if needed == 0 && !memory.region.contains(pointer) => return Ok(Baked::Unchanged),
            Kind::Nowhere | Kind::Freed | Kind::DeadSlot => return Ok(Baked::Dead(allocation.kind)),
            Kind::ThreadLocal(_) | Kind::Handle => return Ok(Baked::Lost(self.run.describe(allocation.kind))),
            Kind::Symbol(Symbol::Global(global)) if self.run.program().globals[global].is_thread_local => {
                return Ok(Baked::Lost(self.run.describe(Kind::ThreadLocal(global))));
            }
            _ if needed == 0 && !allocation.holds(pointer, 0) => return Ok(Baked::Dead(Kind::Nowhere)),
            kind if !allocation.holds(pointer, needed) => {
                return Ok(Baked::Lost(format!("bytes beyond the end of {}", self.run.describe(kind))));
            }
            Kind::Symbol(symbol) => symbol.into(),
            Kind::Heap | Kind::Slot => self.place(allocation),
        };
        self.run.check_origin(allocation)?;
        Ok(Baked::Address(Address { offset: start.offset + pointer - allocation.start, ..start }))
    }

    /// Of all C's memory, the linker can name only a foreign global.
    fn pointer_to_c(&self, pointer: u64) -> Baked {
        let symbols = self.run.thread.globals.iter().filter(|&(_, &address)| address == pointer);
        match symbols.map(|(&global, _)| global).min() {
            Some(global) => Baked::Address(Symbol::Global(global).into()),
            None => Baked::Lost("memory that belongs to C".into()),
        }
    }

    fn place(&mut self, allocation: Allocation) -> Address {
        *self.places.entry(allocation.start).or_insert_with(|| {
            let index = if allocation.kind == Kind::Heap { HEAP } else { self.baked.len() };
            let number = DataId::from_index(self.first.index() + index);
            if index != HEAP {
                self.baked.push(empty(number));
            }
            let bytes = &mut self.baked[index].bytes;
            let offset = (bytes.len() as u64).next_multiple_of(ALLOCATION_ALIGN);
            bytes.resize((offset + allocation.size.max(1)) as usize, 0);
            self.waiting.push((allocation, index, offset));
            Address { base: Symbol::Data(number), offset }
        })
    }

    fn lost(&mut self, target: &str) -> Failure {
        let title = format!("this compile-time result points to {target}");
        let hint =
            "a result is stored in the program with all that it points to, so copy that into memory from an allocator";
        self.run.fail(Diagnostic::new(Code::ComptimeTrap, self.run.request.site, title).hint(hint))
    }
}
