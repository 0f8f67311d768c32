//! Turns a run's result into a constant, and the memory that it points to into static data.

use super::arithmetic::Width;
use super::exposure::{Exposure, expose};
use super::memory::{Access, Allocation, Kind};
use super::run::Run;
use super::{Failure, Purpose};
use rustc_hash::FxHashMap;
use sx_ir::{Address, Class, Code, Const, Data, DataId, Diagnostic, Key, Known, Name, Scalar, Symbol, Type, TypeKind};

/// What the heap promises, and no type exceeds.
const ALLOCATION_ALIGN: u64 = 16;

struct Baker<'r, 'a> {
    run: &'r mut Run<'a>,
    exposure: Exposure,
    /// The number that the result's own data will get. The allocations in `queue` get the following ones.
    first: DataId,
    queue: Vec<Allocation>,
    numbers: FxHashMap<u64, DataId>,
}

/// What a stored pointer becomes.
enum Baked {
    Address(Address),
    /// Null, or a number under a pointer's type.
    Unchanged,
    /// It points to this, which the program will not have.
    Lost(String),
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
            Class::Scalar(scalar) => self.bake_scalar(ty, Width::of(scalar, 8), region.integer(address, 8)),
            Class::Memory if types.is_string(ty) => {
                self.check_origin(self.machine.memory.at(word).kind)?;
                Ok(Const::string(self.string(real as u64)?))
            }
            Class::Memory => self.bake_data(ty, address),
        }
    }

    fn bake_scalar(&mut self, ty: Type, width: Width, bits: u64) -> Result<Const, Failure> {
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

    /// A variable may later free or change what it points to, which it cannot do with static data.
    fn check_origin(&self, kind: Kind) -> Result<(), Failure> {
        if self.request.purpose == Purpose::Initial && kind == Kind::Heap { Err(Failure::GaveUp) } else { Ok(()) }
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
        let mut baker = Baker { run: self, exposure, first, queue: Vec::new(), numbers: FxHashMap::default() };
        let mut baked = vec![baker.data(result, layout.align, first)?];
        while let Some(&allocation) = baker.queue.get(baked.len() - 1) {
            baked.push(baker.data(allocation, ALLOCATION_ALIGN, baker.numbers[&allocation.start])?);
        }
        let table = &mut self.environment.context().program.data;
        baked.into_iter().for_each(|data| _ = table.push(data));
        Ok(Const::new(Known::Data(first)))
    }
}

impl Baker<'_, '_> {
    fn data(&mut self, allocation: Allocation, align: u64, number: DataId) -> Result<Data, Failure> {
        let Allocation { start, size, .. } = allocation;
        let region = &self.run.machine.memory.region;
        let (mut bytes, width) = (region.bytes(start, size).to_vec(), region.pointer_size);
        let (mut pointers, mut done) = (Vec::new(), start);
        for word in self.pointers_in(allocation) {
            if word < done {
                continue;
            }
            let needed = self.exposure.pointers.get(&word).copied();
            match self.pointer(self.run.machine.memory.region.integer(word, width), needed.unwrap_or(0))? {
                Baked::Unchanged => continue,
                Baked::Address(address) => pointers.push((word - start, address)),
                Baked::Lost(target) if needed.is_some() => return Err(self.lost(&target)),
                Baked::Lost(_) => {}
            }
            done = word + width;
            bytes[(word - start) as usize..(done - start) as usize].fill(0);
        }
        Ok(Data { name: Name::new(&format!("baked{}", number.0)), bytes, align, pointers, is_writable: true })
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
        let base = match allocation.kind {
            Kind::Nowhere if memory.is_of_c(pointer, 1, Access::Read) => return Ok(self.pointer_to_c(pointer)),
            Kind::Nowhere if needed == 0 && !memory.region.contains(pointer) => return Ok(Baked::Unchanged),
            Kind::Nowhere | Kind::Freed | Kind::DeadSlot | Kind::ThreadLocal(_) | Kind::Handle => None,
            Kind::Symbol(Symbol::Global(global)) if self.run.program().globals[global].is_thread_local => {
                return Ok(Baked::Lost(self.run.describe(Kind::ThreadLocal(global))));
            }
            kind if !allocation.holds(pointer, needed) => {
                return Ok(Baked::Lost(format!("bytes beyond the end of {}", self.run.describe(kind))));
            }
            Kind::Symbol(symbol) => Some(symbol),
            Kind::Heap | Kind::Slot => Some(Symbol::Data(self.number(allocation)?)),
        };
        Ok(match base {
            Some(base) => Baked::Address(Address { base, offset: pointer - allocation.start }),
            None => Baked::Lost(self.run.describe(allocation.kind)),
        })
    }

    /// Of all C's memory, the linker can name only a foreign global.
    fn pointer_to_c(&self, pointer: u64) -> Baked {
        let symbols = self.run.thread.globals.iter().filter(|&(_, &address)| address == pointer);
        match symbols.map(|(&global, _)| global).min() {
            Some(global) => Baked::Address(Symbol::Global(global).into()),
            None => Baked::Lost("memory that belongs to C".into()),
        }
    }

    fn number(&mut self, allocation: Allocation) -> Result<DataId, Failure> {
        self.run.check_origin(allocation.kind)?;
        Ok(*self.numbers.entry(allocation.start).or_insert_with(|| {
            self.queue.push(allocation);
            DataId::from_index(self.first.index() + self.queue.len())
        }))
    }

    fn lost(&mut self, target: &str) -> Failure {
        let title = format!("this compile-time result points to {target}");
        let hint =
            "a result is stored in the program with all that it points to, so copy that into memory from an allocator";
        self.run.fail(Diagnostic::new(Code::ComptimeTrap, self.run.request.site, title).hint(hint))
    }
}
