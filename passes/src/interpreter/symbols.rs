//! Gives strings, data, functions and globals their addresses and contents, each when it is first needed.

use super::memory::{Access, Allocation, Kind, Reach, Rights, Trust};
use super::region::store;
use super::run::Run;
use super::{Failure, Purpose};
use sx_ir::{Code, DataId, Diagnostic, Global, Initial, Linkage, Symbol};

/// Writable data that compile-time code has changed no longer says what the program will see.
const CHANGED_DATA: Rights = Rights { read: Trust::Required, write: Trust::Required };

/// The program may change such data, so it is as it was baked only until start-up is over.
const BAKED_HEAP: Rights = Rights { read: Trust::Automatic, ..Rights::READ_ONLY };

impl Run<'_> {
    /// False for a global of C's, and for a thread-local of the library, of which each run has its own.
    pub fn has_fixed_address(&mut self, symbol: Symbol) -> bool {
        let Symbol::Global(global) = symbol else { return true };
        let program = self.program();
        let global = &program.globals[global];
        let is_per_run = global.is_thread_local && !program.sources.is_users(global.span);
        !is_per_run && !matches!(global.linkage, Linkage::Foreign(_))
    }

    pub fn address_of(&mut self, symbol: Symbol) -> Result<u64, Failure> {
        if let (Symbol::Global(global), false) = (symbol, self.has_fixed_address(symbol)) {
            return self.look_up(global);
        }
        if let Some(&known) = self.machine.addresses.get(&symbol) {
            return Ok(known);
        }
        let kind = Kind::Symbol(symbol);
        let address = match symbol {
            Symbol::Function(function) => {
                let address = self.callback(function).map_or_else(|| self.allocate(0, kind, Rights::CLOSED), Ok)?;
                self.machine.functions.insert(address, function);
                address
            }
            Symbol::Global(global) => {
                let size = self.size_of(global);
                self.allocate(size, kind, Rights::CLOSED)?
            }
            Symbol::Data(data) => {
                let program = self.program();
                let is_changeable = program.data[data].is_writable && program.baked_heaps.contains(&data);
                let size = program.data[data].bytes.len() as u64;
                self.allocate(size, kind, if is_changeable { BAKED_HEAP } else { Rights::READ_ONLY })?
            }
            Symbol::String(text) => {
                let text = text.as_slice();
                let address = self.allocate(text.len() as u64 + 1, kind, Rights::READ_ONLY)?;
                // SAFETY: the new allocation is longer than the text.
                unsafe { self.machine.memory.region.real(address).copy_from(text.as_ptr(), text.len()) };
                address
            }
        };
        self.machine.addresses.insert(symbol, address);
        if let Symbol::Data(data) = symbol {
            self.fill(address, data).inspect_err(|_| _ = self.machine.addresses.remove(&symbol))?;
        }
        Ok(address)
    }

    /// The address of a global that has no fixed one.
    pub fn look_up(&mut self, global: Global) -> Result<u64, Failure> {
        if let Some(&known) = self.thread.globals.get(&global) {
            return Ok(known);
        }
        let info = self.program().globals[global];
        if let Linkage::Foreign(foreign) = info.linkage {
            let address = self.c_symbol(Symbol::Global(global), foreign, info.span)? as u64;
            let address = if self.is_narrow() { self.narrow(address)? } else { address };
            self.thread.globals.insert(global, address);
            return Ok(address);
        }
        let (initial, mut size) = (self.settle(global)?, self.size_of(global));
        if self.request.purpose == Purpose::Local && global == self.environment.context().context_global {
            // Any allocator serves, but the rest is the caller's to say. Out of reach, it makes the run give up.
            size = self.program().types.parts(info.ty)[1].offset;
        }
        let address = self.allocate(size, Kind::ThreadLocal(global), Rights::OPEN)?;
        self.thread.globals.insert(global, address);
        self.initialize(address, initial)?;
        Ok(address)
    }

    /// The real address of some bytes, for the interpreter's own use.
    pub fn locate(&mut self, reach: Reach) -> Result<*mut u8, Failure> {
        loop {
            match self.machine.memory.locate(reach) {
                Some(real) => return Ok(real),
                None => self.admit(reach)?,
            }
        }
    }

    /// Does what an access that memory refused was waiting for, or else says what is wrong with it.
    pub fn admit(&mut self, reach: Reach) -> Result<(), Failure> {
        let allocation = self.machine.memory.aim(reach);
        match allocation.kind {
            _ if !allocation.holds(reach.address, reach.size) => {}
            Kind::Symbol(Symbol::Global(global)) => return self.admit_to_global(global, allocation, reach),
            Kind::Symbol(Symbol::Data(data)) if self.program().data[data].is_writable => {
                self.unless_automatic()?;
                self.machine.memory.at_mut(allocation.start).rights = CHANGED_DATA;
                return Ok(());
            }
            _ => {}
        }
        Err(self.bad_access(reach))
    }

    fn admit_to_global(&mut self, global: Global, allocation: Allocation, reach: Reach) -> Result<(), Failure> {
        let info = self.program().globals[global];
        let is_users_variable = !info.is_constant && self.program().sources.is_users(info.span);
        if !info.is_constant {
            self.unless_automatic()?;
        }
        if is_users_variable && reach.access == Access::Read && self.machine.memory.trust < Trust::Explicit {
            let title = format!("this value must be known at compile time, but it reads the variable `{}`", info.name);
            let diagnostic = Diagnostic::new(Code::NotConstant, self.here(), title)
                .related(info.span, "declared here")
                .hint("declare it with `::` to make it a constant");
            return Err(self.fail(diagnostic));
        }
        if allocation.rights != Rights::CLOSED {
            return Err(self.bad_access(reach));
        }
        let initial = self.settle(global)?;
        let rights = match initial {
            Initial::Zero | Initial::Data(_) if info.is_constant => Rights::READ_ONLY,
            _ if is_users_variable => Rights { read: Trust::Explicit, write: Trust::Required },
            _ => self.unless_automatic().map(|()| Rights { read: Trust::Required, write: Trust::Required })?,
        };
        // Settling it may have run code that used it.
        if self.machine.memory.at(allocation.start).rights != Rights::CLOSED {
            return Ok(());
        }
        self.machine.memory.at_mut(allocation.start).rights = rights;
        self.initialize(allocation.start, initial)
            .inspect_err(|_| self.machine.memory.at_mut(allocation.start).rights = Rights::CLOSED)
    }

    fn size_of(&mut self, global: Global) -> u64 {
        let program = self.program();
        program.types.layout(program.globals[global].ty).size
    }

    fn settle(&mut self, global: Global) -> Result<Initial, Failure> {
        let is_settled = self.lend(|environment| environment.settle(global));
        let initial = self.program().globals[global].initial;
        if is_settled && initial != Initial::Pending { Ok(initial) } else { Err(Failure::Reported) }
    }

    fn initialize(&mut self, address: u64, initial: Initial) -> Result<(), Failure> {
        match initial {
            Initial::Zero | Initial::Pending => Ok(()),
            Initial::Data(data) => self.fill(address, data),
            Initial::AtStartUp(initializer) => self.invoke(initializer, &[]).map(drop),
        }
    }

    /// Puts the data into the allocation at `start`.
    fn fill(&mut self, start: u64, data: DataId) -> Result<(), Failure> {
        let memory = &self.machine.memory;
        let (real, size, width) = (memory.region.real(start), memory.at(start).size, memory.region.pointer_size);
        let data = &self.environment.context().program.data[data];
        // SAFETY: no more is written than the allocation holds.
        unsafe { real.copy_from(data.bytes.as_ptr(), data.bytes.len().min(size as usize)) };
        for (offset, target) in data.pointers.clone().into_iter().filter(|&(offset, _)| offset + width <= size) {
            let pointer = self.address_of(target.base)?.wrapping_add(target.offset);
            // SAFETY: the pointer's bytes are within the allocation.
            unsafe {
                store(real.add(offset as usize), width as u8, pointer);
                self.machine.memory.region.mark(real.add(offset as usize), pointer);
            }
        }
        Ok(())
    }
}
