//! The functions of the runtime that the interpreter does by itself.

use super::Failure;
use super::execute::BYTES_PER_STEP;
use super::memory::{Access, Kind, Reach, Rights};
use super::region::{load, store};
use super::run::Run;
use sx_ir::{Bytes, Role, Symbol, Type};

/// The most that a 64-bit system gives a process.
const ADDRESS_BITS: u64 = 47;

/// Takes the arguments as `bytecode` describes them, for the signature that `Role` documents.
type Handler<'a> = fn(&mut Run<'a>, &[u64]) -> Result<u64, Failure>;

impl<'a> Run<'a> {
    pub fn handler(role: Role) -> Option<Handler<'a>> {
        Some(match role {
            Role::Abort => Self::abort,
            Role::WriteOutput => Self::write_output,
            // Output is flushed before every call that really reaches C.
            Role::FlushOutput => |_, _| Ok(0),
            Role::HeapAllocate => |run, args| run.heap_allocate(args[0]),
            Role::Malloc => Self::malloc,
            Role::HeapFree => |run, args| run.heap_free(args[0]).map(|()| 0),
            Role::IsBaked => |run, args| Ok(run.is_baked(args[0]).into()),
            Role::WasInterrupted => |run, _| run.unless_automatic().map(|()| (errno::errno().0 == libc::EINTR).into()),
            Role::BuildAdd => Self::build_add,
            Role::BuildCount => |run, args| Ok(run.build_list(args[0])?.len() as u64),
            Role::BuildGet => Self::build_get,
            Role::BuildOnLink => Self::build_on_link,
            Role::UseThreads => |run, _| Err(run.run_time_only("start a thread")),
            Role::UseFloatEnvironment => |run, _| Err(run.run_time_only("use the floating-point environment")),
            _ => return None,
        })
    }

    pub fn read(&mut self, address: u64, size: u64) -> Result<Vec<u8>, Failure> {
        let real = self.locate(Reach::new(address, size, Access::Read))?;
        // SAFETY: the range has just been checked.
        Ok(unsafe { std::slice::from_raw_parts(real, size as usize) }.to_vec())
    }

    /// The offset of a string's length, after its pointer.
    fn length_offset(&mut self) -> usize {
        self.program().types.parts(Type::STRING)[1].offset as usize
    }

    /// The contents of the `string` whose real address is `real`.
    pub fn string(&mut self, real: u64) -> Result<Vec<u8>, Failure> {
        let (real, width) = (real as *const u8, self.machine.memory.region.pointer_size as u8);
        // SAFETY: a real address has been checked for the size of its type.
        let (address, len) = unsafe { (load(real, width), load(real.add(self.length_offset()), 8)) };
        self.read(address, len)
    }

    fn text(&mut self, real: u64) -> Result<String, Failure> {
        Ok(String::from_utf8_lossy(&self.string(real)?).into_owned())
    }

    fn abort(&mut self, args: &[u64]) -> Result<u64, Failure> {
        let what = self.text(args[0])?;
        Err(self.trap(what))
    }

    fn write_output(&mut self, args: &[u64]) -> Result<u64, Failure> {
        self.unless_automatic()?;
        let bytes = self.read(args[1], args[2])?;
        // Output may be held back, so a step for each byte also bounds the memory that it takes.
        self.charge(args[2]);
        self.flush_c();
        self.environment.write_output(args[0] as i32, &bytes);
        Ok(0)
    }

    pub fn heap_allocate(&mut self, size: u64) -> Result<u64, Failure> {
        // What no machine could give is null, as at run time. Running out of the region is only our own limit.
        if size >> (8 * self.machine.memory.region.pointer_size - 1).min(ADDRESS_BITS) != 0 {
            return Ok(0);
        }
        let address = self.allocate(size, Kind::Heap, Rights::OPEN)?;
        self.charge(size / BYTES_PER_STEP);
        if self.is_automatic() {
            self.litter.insert(address);
        }
        Ok(address)
    }

    fn malloc(&mut self, args: &[u64]) -> Result<u64, Failure> {
        let address = self.heap_allocate(args[0])?;
        if self.is_automatic() {
            self.from_malloc.insert(address);
        }
        Ok(address)
    }

    fn is_baked(&mut self, address: u64) -> bool {
        let Kind::Symbol(Symbol::Data(data)) = self.machine.memory.at(address).kind else { return false };
        self.program().baked_heaps.contains(&data)
    }

    pub fn heap_free(&mut self, address: u64) -> Result<(), Failure> {
        if self.is_baked(address) {
            return Ok(());
        }
        // Memory of C's is left alone: nothing shows that its `malloc` made it, and its `free` would not forgive that.
        let memory = &mut self.machine.memory;
        if address != 0 && memory.at(address).kind != Kind::Handle && !memory.is_of_c(address, 1, Access::Write) {
            self.heap_size(address)?;
            self.machine.memory.release(address, Kind::Freed);
            self.litter.remove(&address);
            self.from_malloc.remove(&address);
        }
        Ok(())
    }

    pub fn heap_resize(&mut self, address: u64, size: u64) -> Result<u64, Failure> {
        let kept = self.heap_size(address)?.min(size);
        let moved = self.heap_allocate(size)?;
        if moved == 0 {
            return Ok(0);
        }
        let region = &self.machine.memory.region;
        // SAFETY: both allocations are live, and at least that large.
        unsafe { region.copy(region.real(moved), region.real(address), kept as usize) };
        self.heap_free(address).map(|()| moved)
    }

    /// The size of the heap allocation that is about to be freed.
    fn heap_size(&mut self, address: u64) -> Result<u64, Failure> {
        let allocation = *self.machine.memory.at(address);
        let what = match allocation.kind {
            Kind::Heap if allocation.start == address => return Ok(allocation.size),
            Kind::Heap => "free of a pointer into the middle of an allocation".into(),
            Kind::Freed => "double free".into(),
            kind => format!("free of a pointer to {}, which no allocator gave out", self.describe(kind)),
        };
        Err(self.trap(what))
    }

    fn build_add(&mut self, args: &[u64]) -> Result<u64, Failure> {
        self.unless_automatic()?;
        let entry = (self.text(args[0])?, Bytes::new(self.string(args[1])?));
        self.environment.build_settings().entries.push(entry);
        Ok(0)
    }

    fn build_list(&mut self, key: u64) -> Result<Vec<Bytes>, Failure> {
        self.unless_automatic()?;
        let key = self.text(key)?;
        let searched = self.environment.build_settings().entries.len();
        self.charge(searched as u64);
        let entries = self.environment.build_settings().entries.iter();
        Ok(entries.filter(|(name, _)| *name == key).map(|&(_, value)| value).collect())
    }

    fn build_get(&mut self, args: &[u64]) -> Result<u64, Failure> {
        let (list, index, result) = (self.build_list(args[0])?, args[1] as i64, args[2] as *mut u8);
        let Some(&value) = list.get(index as usize) else {
            return Err(self.trap(format!("index {index} is out of bounds for {} build settings", list.len())));
        };
        let (address, length_offset) = (self.address_of(Symbol::String(value))?, self.length_offset());
        let region = &self.machine.memory.region;
        // SAFETY: `result` is the real address of the room for a string.
        unsafe {
            store(result, region.pointer_size as u8, address);
            region.mark(result, address);
            store(result.add(length_offset), 8, value.as_slice().len() as u64);
        }
        Ok(0)
    }

    fn build_on_link(&mut self, args: &[u64]) -> Result<u64, Failure> {
        self.unless_automatic()?;
        let callback = self.machine.functions.get(&args[0]).copied();
        if callback.is_none() && args[0] != 0 {
            return Err(self.trap("the callback to run after linking is not a function of this program"));
        }
        self.environment.build_settings().on_link = callback;
        Ok(0)
    }
}
