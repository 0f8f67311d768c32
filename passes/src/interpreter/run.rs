//! One evaluation: it starts the loop, and deals with each reason that the loop stops for.

use super::bytecode::{CallSite, Callee, Reg, Routine, Shape, signature};
use super::execute::{Activation, Stop, Thread};
use super::foreign::CFunction;
use super::memory::{Kind, Rights};
use super::translate::translate;
use super::usage::Usage;
use super::{Environment, Failure, Machine, Request};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::rc::Rc;
use sx_ir::{Class, Const, Instance, Linkage, Program, Type};

/// How deep callbacks from C and the initialisers of globals may nest. Each level takes Rust stack.
const DEEPEST_NESTING: u32 = 1000;
/// What a call costs that the loop cannot make by itself.
const STEPS_PER_STOP: u64 = 16;

pub type Args = SmallVec<[u64; 8]>;

pub struct Run<'a> {
    pub environment: &'a mut dyn Environment,
    pub request: &'a Request,
    /// The environment's, which gets it back whenever it may need it.
    pub machine: Machine,
    pub thread: Thread,
    /// What an automatic run has allocated on the heap and not freed.
    pub litter: FxHashSet<u64>,
    /// Those allocations that the program may hand to C's `free`.
    pub from_malloc: FxHashSet<u64>,
    /// Whether C may be holding output that must come before any more of ours.
    pub c_has_run: bool,
    nesting: u32,
}

/// What became of a call.
enum Dispatch {
    Enter(Rc<Routine>),
    Done(u64),
}

impl<'a> Run<'a> {
    pub fn new(environment: &'a mut dyn Environment, request: &'a Request) -> Self {
        let mut machine = std::mem::take(environment.machine());
        // Without a region the stack is empty and allocation fails, which `evaluate` reports.
        machine.memory.prepare(environment.context().program.types.pointer_size);
        machine.memory.trust = request.purpose.into();
        let region = &machine.memory.region;
        let word = |index| region.stack().wrapping_add(index);
        let thread =
            Thread::new(word(machine.stack_in_use)..word(region.stack_size() as usize / 8), request.step_limit);
        let (litter, from_malloc) = Default::default();
        Self { environment, request, machine, thread, litter, from_malloc, c_has_run: false, nesting: 0 }
    }

    pub fn evaluate(mut self) -> Result<Const, Failure> {
        let outcome = self.compute();
        self.flush_c();
        let memory = &mut self.machine.memory;
        let thread_locals = self.thread.globals.values().copied();
        let thread_locals = thread_locals.filter(|&address| matches!(memory.at(address).kind, Kind::ThreadLocal(_)));
        self.thread.slots.extend(thread_locals);
        self.thread.slots.iter().for_each(|&slot| memory.release(slot, Kind::DeadSlot));
        self.litter.iter().for_each(|&address| memory.release(address, Kind::Freed));
        *self.environment.machine() = self.machine;
        outcome
    }

    fn compute(&mut self) -> Result<Const, Failure> {
        let function = self.request.function;
        // Inference may fill in the signature only as it compiles the body.
        if !matches!(self.program().functions[function].linkage, Linkage::Foreign(_)) {
            self.lend(|environment| environment.code(function)).ok_or(Failure::Reported)?;
        }
        let program = self.program();
        let ty = signature(&program.types, program.functions[function].signature).result;
        let (class, size) = (program.types.class(ty), program.types.layout(ty).size);
        let room = self.allocate(size.max(8), Kind::Slot, Rights::OPEN)?;
        self.thread.slots.push(room);
        let real = self.machine.memory.region.real(room);
        if class == Class::Memory {
            self.invoke(function, &[real as u64])?;
        } else {
            let bits = self.invoke(function, &[])?;
            // SAFETY: `room` has 8 bytes, and lives until the run ends.
            unsafe { real.cast::<u64>().write(bits) };
        }
        self.bake(ty, room)
    }

    pub fn program(&mut self) -> &Program {
        &self.environment.context().program
    }

    pub fn is_automatic(&self) -> bool {
        self.request.purpose.may_give_up()
    }

    /// Stops an automatic run, at something that only other runs may do.
    pub fn unless_automatic(&self) -> Result<(), Failure> {
        if self.is_automatic() { Err(Failure::GaveUp) } else { Ok(()) }
    }

    /// The loop notices when the steps have run out.
    pub fn charge(&mut self, steps: u64) {
        self.thread.steps_left = self.thread.steps_left.saturating_sub_unsigned(steps).max(-1);
    }

    pub fn allocate(&mut self, size: u64, kind: Kind, rights: Rights) -> Result<u64, Failure> {
        self.machine.memory.allocate(size, kind, rights).ok_or_else(|| self.out_of_memory(size))
    }

    /// Asks the environment something that may start another run.
    pub fn lend<T>(&mut self, question: impl FnOnce(&mut dyn Environment) -> T) -> T {
        let in_use = (self.thread.top() as usize - self.machine.memory.region.stack() as usize) / 8;
        let outer = std::mem::replace(&mut self.machine.stack_in_use, in_use);
        let errno = errno::errno();
        self.flush_c();
        std::mem::swap(&mut self.machine, self.environment.machine());
        let answer = question(self.environment);
        std::mem::swap(&mut self.machine, self.environment.machine());
        // The code that is being compiled may be about to read what C left there.
        errno::set_errno(errno);
        self.machine.stack_in_use = outer;
        self.machine.memory.trust = self.request.purpose.into();
        answer
    }

    /// Calls a function to its end. `args` suit its signature, as `bytecode` describes.
    pub fn invoke(&mut self, function: Instance, args: &[u64]) -> Result<u64, Failure> {
        if self.nesting == DEEPEST_NESTING {
            return Err(self.too_deep());
        }
        self.nesting += 1;
        let outcome = self.run_to_return(function, args);
        self.nesting -= 1;
        outcome
    }

    fn run_to_return(&mut self, function: Instance, args: &[u64]) -> Result<u64, Failure> {
        let floor = self.thread.calls.len();
        let function_type = self.program().functions[function].signature;
        match self.dispatch(function, function_type, None, args)? {
            Dispatch::Done(result) => return Ok(result),
            Dispatch::Enter(routine) => self.enter(&routine, args, Reg(0))?,
        }
        loop {
            let stop = match self.is_automatic() {
                true => self.thread.execute::<true>(&mut self.machine, floor),
                false => self.thread.execute::<false>(&mut self.machine, floor),
            };
            match stop {
                Stop::SawAddress => return Err(Failure::GaveUp),
                Stop::Returned(result) => return Ok(result),
                Stop::Call(position) => {
                    if let Some(&caller) = self.thread.calls.last() {
                        self.call(caller, &caller.routine().calls[position as usize])?;
                    }
                }
                Stop::Global(global) => {
                    self.look_up(global)?;
                    self.thread.retry();
                }
                Stop::Refused(reach) => {
                    self.admit(reach)?;
                    self.thread.retry();
                }
                Stop::OutOfSteps => return Err(self.out_of_steps()),
                Stop::OutOfMemory(size) => return Err(self.out_of_memory(size)),
                Stop::TooDeep => return Err(self.too_deep()),
                Stop::Unreachable => return Err(self.trap("reached code that should be unreachable")),
            }
        }
    }

    fn call(&mut self, caller: Activation, site: &CallSite) -> Result<(), Failure> {
        // SAFETY: the site belongs to the caller's routine.
        let get = |reg| unsafe { caller.registers.get(reg) };
        let args: Args = site.args.iter().map(|&arg| get(arg)).collect();
        let pointer = if let Callee::Pointer(reg) = site.callee { get(reg) } else { 0 };
        self.charge(STEPS_PER_STOP);
        let dispatch = match self.machine.function_called(site, pointer) {
            Some(function) => self.dispatch(function, site.signature, site.fixed, &args)?,
            None => Dispatch::Done(self.call_c(CFunction::At(pointer), site.signature, site.fixed, &args)?),
        };
        match dispatch {
            Dispatch::Enter(routine) => self.enter(&routine, &args, site.dest)?,
            // SAFETY: the site belongs to the caller's routine.
            Dispatch::Done(result) => unsafe { caller.registers.set(site.dest, result) },
        }
        Ok(())
    }

    fn enter(&mut self, routine: &Routine, args: &[u64], dest: Reg) -> Result<(), Failure> {
        // SAFETY: `dispatch` has compared the shapes, and `dest` is the call site's unless the call is at the floor.
        let call = unsafe { self.thread.enter(self.thread.top(), routine, args.iter().copied(), dest) };
        call.map(drop).ok_or_else(|| self.too_deep())
    }

    /// `called_as` is the function type that `args` suit.
    fn dispatch(
        &mut self,
        function: Instance,
        called_as: Type,
        fixed: Option<u32>,
        args: &[u64],
    ) -> Result<Dispatch, Failure> {
        let info = self.program().functions[function];
        if let Some(handler) = info.role.and_then(Self::handler) {
            self.check_shape(function, called_as)?;
            return handler(self, args).map(Dispatch::Done);
        }
        if let Linkage::Foreign(foreign) = info.linkage {
            return self.call_c(CFunction::Declared(function, foreign), called_as, fixed, args).map(Dispatch::Done);
        }
        if let (true, Some(&key)) = (info.is_late, args.first()) {
            let special = self.specialize(function, key as i64)?;
            return self.dispatch(special, called_as, fixed, args);
        }
        let routine = self.routine(function)?;
        self.check_shape(function, called_as)?;
        Ok(Dispatch::Enter(routine))
    }

    fn check_shape(&mut self, function: Instance, called_as: Type) -> Result<(), Failure> {
        let Program { functions, types, .. } = self.program();
        let (name, declared) = (functions[function].name, functions[function].signature);
        if declared == called_as || Shape::of(types, declared) == Shape::of(types, called_as) {
            return Ok(());
        }
        let (declared, called_as) = (types.name(declared), types.name(called_as));
        Err(self.trap(format!("`{name}` is a `{declared}`, but was called as a `{called_as}`")))
    }

    fn specialize(&mut self, function: Instance, key: i64) -> Result<Instance, Failure> {
        if let Some(&known) = self.machine.specializations.get(&(function, key)) {
            return Ok(known);
        }
        let special = self.lend(|environment| environment.specialize(function, key)).ok_or(Failure::Reported)?;
        self.machine.specializations.insert((function, key), special);
        Ok(special)
    }

    fn routine(&mut self, function: Instance) -> Result<Rc<Routine>, Failure> {
        if let Some(known) = self.machine.routines.get(&function) {
            return Ok(known.clone());
        }
        let tree = self.lend(|environment| environment.code(function)).ok_or(Failure::Reported)?;
        let usage = Usage::of(&tree, self.program());
        let mut addresses = FxHashMap::default();
        for symbol in usage.symbols() {
            if self.has_fixed_address(symbol) {
                addresses.insert(symbol, self.address_of(symbol)?);
            }
        }
        let routine = translate(&tree, &usage, self.program(), &addresses);
        // A nested run may have translated it in the meantime.
        Ok(self.machine.routines.entry(function).or_insert(Rc::new(routine)).clone())
    }
}
