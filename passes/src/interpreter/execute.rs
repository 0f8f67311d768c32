//! The loop that runs bytecode. Calls between routines use no Rust stack.

use super::Machine;
use super::arithmetic::{Width, apply, cast, float_function, holds};
use super::bytecode::{Binary, CallSite, Callee, Fork, Indexed, Op, Reg, Routine};
use super::memory::{Access, Kind, Reach, Rights};
use super::observation::Watch;
use super::region::{load, store};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use sx_ir::{Global, Instance, MachineOp, Span, Test};

pub const DEEPEST_CALL: usize = 250_000;
/// Copying or clearing this many bytes counts as one step.
pub const BYTES_PER_STEP: u64 = 32;

/// The registers of one call.
#[derive(Clone, Copy)]
pub struct Registers(*mut u64);

impl Registers {
    /// # Safety
    /// `reg` must come from the routine that this frame was made for.
    #[inline(always)]
    pub unsafe fn get(self, reg: Reg) -> u64 {
        // SAFETY: `Thread::enter` made room for every register of the routine.
        unsafe { *self.0.offset(reg.0 as isize) }
    }

    /// # Safety
    /// As for `get`.
    #[inline(always)]
    pub unsafe fn set(self, reg: Reg, bits: u64) {
        // SAFETY: as for `get`.
        unsafe { *self.0.offset(reg.0 as isize) = bits }
    }
}

/// A call in progress.
#[derive(Clone, Copy)]
pub struct Activation {
    routine: *const Routine,
    /// The next operation. For the innermost call it is stale while `execute` runs.
    next: *const Op,
    pub registers: Registers,
    /// The caller's register that takes the result.
    dest: Reg,
}

impl Activation {
    #[inline(always)]
    pub fn routine<'a>(self) -> &'a Routine {
        // SAFETY: the machine keeps every routine, unchanged, for longer than any run lasts.
        unsafe { &*self.routine }
    }

    /// The function, and the place of the operation that was started last.
    pub fn position(self) -> (Instance, Span) {
        let routine = self.routine();
        let started = (self.next as usize - routine.ops.as_ptr() as usize) / size_of::<Op>();
        (routine.instance, routine.spans[started.saturating_sub(1)])
    }

    #[inline(always)]
    fn end(self) -> *mut u64 {
        self.registers.0.wrapping_add(self.routine().registers)
    }
}

/// The state of one run.
pub struct Thread {
    pub calls: Vec<Activation>,
    pub steps_left: i64,
    /// The slots that its calls have reserved, oldest first.
    pub slots: Vec<u64>,
    /// The addresses that `Op::Global` has asked for.
    pub globals: FxHashMap<Global, u64>,
    stack: std::ops::Range<*mut u64>,
    watch: Watch,
}

/// Why `execute` has handed control back.
pub enum Stop {
    Returned(u64),
    /// The call site at this position needs more than a routine that is at hand.
    Call(u32),
    /// After these two, the operation can be tried again.
    Global(Global),
    Refused(Reach),
    SawAddress,
    OutOfSteps,
    OutOfMemory(u64),
    TooDeep,
    Unreachable,
}

impl Thread {
    pub fn new(stack: std::ops::Range<*mut u64>, steps: u64) -> Self {
        let steps_left = steps.try_into().unwrap_or(i64::MAX);
        Self {
            calls: Vec::new(),
            steps_left,
            slots: Vec::new(),
            globals: FxHashMap::default(),
            stack,
            watch: Watch::default(),
        }
    }

    /// The first free word of the stack.
    pub fn top(&self) -> *mut u64 {
        self.calls.last().map_or(self.stack.start, |call| call.end())
    }

    /// Makes the innermost call do its last operation again.
    pub fn retry(&mut self) {
        if let Some(call) = self.calls.last_mut() {
            call.next = call.next.wrapping_sub(1);
        }
    }

    /// Starts a call with its frame at `top`, unless the stack is full.
    ///
    /// # Safety
    /// `top` must be the first free word, `args` must suit the routine's shape, and `dest` must be a register of the
    /// innermost call, unless `execute` is to stop when the new one returns.
    #[inline(always)]
    pub unsafe fn enter(
        &mut self,
        top: *mut u64,
        routine: &Routine,
        args: impl Iterator<Item = u64>,
        dest: Reg,
    ) -> Option<Activation> {
        let registers = Registers(top.wrapping_add(routine.constants.len()));
        let call = Activation { routine, next: routine.ops.as_ptr(), registers, dest };
        if call.end() > self.stack.end || self.calls.len() >= DEEPEST_CALL {
            return None;
        }
        // SAFETY: the frame is in the stack. The writes are volatile because a call of `memcpy` would be slower.
        unsafe {
            routine.constants.iter().enumerate().for_each(|(index, &bits)| top.add(index).write_volatile(bits));
            args.enumerate().for_each(|(index, bits)| registers.0.add(index).write_volatile(bits));
        }
        self.calls.push(call);
        Some(call)
    }

    /// Starts a call in place of the innermost one. The new frame goes below the old one if it fits there, and
    /// otherwise above, so the arguments stay readable and a chain of such calls needs room for three frames at most.
    ///
    /// # Safety
    /// `args` must suit the routine's shape, which must have the result of the innermost call.
    unsafe fn replace(&mut self, routine: &Routine, args: impl Iterator<Item = u64>) -> Option<Activation> {
        let old = self.calls.pop()?;
        let (start, below) = (old.registers.0.wrapping_sub(old.routine().constants.len()), self.top());
        let fits_below = below.wrapping_add(routine.constants.len() + routine.registers) <= start;
        // SAFETY: both places are free, and `old.dest` is as valid for the new call as it was for the old.
        let call = unsafe { self.enter(if fits_below { below } else { old.end() }, routine, args, old.dest) };
        if call.is_none() {
            self.calls.push(old);
        }
        call
    }

    /// Runs until no more than `floor` calls are in progress, or something else stops it.
    /// If it `WATCHES`, it also stops where code looks at the number of an address.
    pub fn execute<const WATCHES: bool>(&mut self, machine: &mut Machine, floor: usize) -> Stop {
        let Some(&Activation { mut next, mut registers, mut routine, .. }) = self.calls.last() else {
            return Stop::Unreachable;
        };
        let mut steps = self.steps_left;
        // SAFETY: the translator ends every path with a jump, a return or `Unreachable`, aims every jump at an
        // operation, and names only registers, private bytes, call sites and tables of the routine. Every other address
        // comes from `Memory::locate` for the size that is used, and a callee has the shape of its call site.
        let stop = unsafe {
            loop {
                let op = &*next;
                next = next.add(1);
                steps -= 1;
                if steps < 0 {
                    break Stop::OutOfSteps;
                }
                let get = move |reg| registers.get(reg);
                if WATCHES && self.watch.sees_address(*op, &machine.memory, get) {
                    break Stop::SawAddress;
                }
                let real = move |reg| get(reg) as *mut u8;
                let private = move |offset: u32| registers.0.cast::<u8>().add(offset as usize);
                let element =
                    move |at: Indexed| get(at.base).wrapping_add(get(at.index).wrapping_mul(at.stride.into()));
                let compute = move |op, width, Binary { dest, left, right }| {
                    registers.set(dest, apply(op, width, get(left), get(right)));
                };
                macro_rules! fork {
                    ($test:expr, $width:expr, $jumps_if:expr, $fork:expr) => {{
                        let Fork { left, right, distance } = $fork;
                        if holds($test, $width, get(left), get(right)) == $jumps_if {
                            // A real branch lets the processor guess the next operation, where a select would not.
                            next = std::hint::black_box(next).offset(distance as isize);
                        }
                    }};
                }
                macro_rules! locate {
                    ($base:expr, $address:expr, $size:expr, $access:expr) => {{
                        let reach = Reach { base: get($base), address: $address, size: $size, access: $access };
                        match machine.memory.locate(reach) {
                            Some(real) => real,
                            None => break Stop::Refused(reach),
                        }
                    }};
                }
                macro_rules! write {
                    ($target:expr, $size:expr, $is_pointer:expr, $source:expr) => {{
                        let (target, bits) = ($target, get($source));
                        store(target, $size, bits);
                        if $is_pointer {
                            machine.memory.region.mark(target, bits);
                        }
                    }};
                }
                match *op {
                    Op::Move { dest, source } => registers.set(dest, get(source)),
                    Op::Constant { dest, low, high } => registers.set(dest, u64::from(high) << 32 | u64::from(low)),
                    Op::Global { dest, global } => match self.globals.get(&global) {
                        Some(&address) => registers.set(dest, address),
                        None => break Stop::Global(global),
                    },

                    Op::Add(width, operands) => compute(MachineOp::Add, width, operands),
                    Op::Subtract(width, operands) => compute(MachineOp::Subtract, width, operands),
                    Op::Multiply(width, operands) => compute(MachineOp::Multiply, width, operands),
                    Op::Arithmetic(op, width, operands) => compute(op, width, operands),
                    Op::FloatFunction(op, width, Binary { dest, left, right }) => {
                        registers.set(dest, float_function(op, width, get(left), get(right)));
                    }
                    Op::Compare(test, width, Binary { dest, left, right }) => {
                        registers.set(dest, holds(test, width, get(left), get(right)).into());
                    }
                    Op::Cast { op, from, to, dest, source } => registers.set(dest, cast(op, from, to, get(source))),
                    Op::Select { condition, choice } => {
                        registers.set(choice.dest, get(if get(condition) != 0 { choice.left } else { choice.right }));
                    }
                    Op::Element { width, dest, address } => registers.set(dest, width.wrap(element(address))),

                    Op::Load { size, dest, address } => {
                        let source = locate!(address.base, element(address), size.into(), Access::Read);
                        registers.set(dest, load(source, size));
                    }
                    Op::Store { size, is_pointer, source, address } => {
                        let target = locate!(address.base, element(address), size.into(), Access::Write);
                        write!(target, size, is_pointer, source);
                    }
                    Op::LoadPrivate { size, dest, offset } => registers.set(dest, load(private(offset), size)),
                    Op::StorePrivate { size, is_pointer, source, offset } => {
                        write!(private(offset), size, is_pointer, source);
                    }
                    Op::Locate { access, dest, address, size } => {
                        registers.set(dest, locate!(address, get(address), get(size), access) as u64);
                    }
                    Op::LocatePrivate { dest, offset } => registers.set(dest, private(offset) as u64),
                    Op::Copy { target, source, size } => {
                        steps -= (get(size) / BYTES_PER_STEP) as i64;
                        machine.memory.region.copy(real(target), real(source), get(size) as usize);
                    }
                    Op::Fill { target, byte, size } => {
                        steps -= (get(size) / BYTES_PER_STEP) as i64;
                        real(target).write_bytes(get(byte) as u8, get(size) as usize);
                    }
                    Op::Lanes { op, width, count, vectors } => {
                        steps -= i64::from(count);
                        lanes(op, width, count, real(vectors.dest), real(vectors.left), real(vectors.right));
                    }
                    Op::Reserve { dest, size } => {
                        let Some(slot) = machine.memory.allocate(get(size), Kind::Slot, Rights::OPEN) else {
                            break Stop::OutOfMemory(get(size));
                        };
                        steps -= (get(size) / BYTES_PER_STEP) as i64;
                        self.slots.push(slot);
                        registers.set(dest, slot);
                    }
                    // The outermost call holds the temporaries of the expression, which its result may point to.
                    Op::Release { .. } if self.calls.len() == 1 => {}
                    Op::Release { count } => {
                        let slots = self.slots.drain(self.slots.len() - count as usize..);
                        slots.for_each(|slot| machine.memory.release(slot, Kind::DeadSlot));
                    }

                    Op::Jump { distance } => next = next.offset(distance as isize),
                    Op::MoveAndJump { dest, source, distance } => {
                        registers.set(dest, get(source));
                        next = next.offset(distance as isize);
                    }
                    Op::Fork(test, width, jumps_if, fork) => fork!(test, width, jumps_if, fork),
                    Op::ForkOnEqual(jumps_if, fork) => fork!(Test::Equal, Width::FULL, jumps_if, fork),
                    Op::ForkOnSignedLess(width, jumps_if, fork) => fork!(Test::SignedLess, width, jumps_if, fork),
                    Op::ForkOnUnsignedLess(jumps_if, fork) => fork!(Test::UnsignedLess, Width::FULL, jumps_if, fork),
                    Op::Switch { subject, table } => {
                        let keys = &(&*routine).keys[table as usize];
                        next = next.add(keys.binary_search(&get(subject)).unwrap_or(keys.len()));
                    }
                    Op::Call { site: position } => {
                        let site = (&*routine).calls.get_unchecked(position as usize);
                        let Some(callee) = machine.routine_at_hand(site, registers) else { break Stop::Call(position) };
                        self.pause(next);
                        let top = registers.0.add((*routine).registers);
                        let args = site.args.iter().map(|&arg| get(arg));
                        let Some(call) = self.enter(top, callee, args, site.dest) else { break Stop::TooDeep };
                        Activation { next, registers, routine, .. } = call;
                    }
                    Op::TailCall { site: position } => {
                        let site = (&*routine).calls.get_unchecked(position as usize);
                        let Some(callee) = machine.routine_at_hand(site, registers) else { break Stop::Call(position) };
                        self.pause(next);
                        let args = site.args.iter().map(|&arg| get(arg));
                        let Some(call) = self.replace(callee, args) else { break Stop::TooDeep };
                        Activation { next, registers, routine, .. } = call;
                    }
                    Op::Return { source } => {
                        let (result, call) = (get(source), self.calls.pop());
                        let (Some(call), Some(&caller), true) = (call, self.calls.last(), self.calls.len() > floor)
                        else {
                            self.steps_left = steps;
                            return Stop::Returned(result);
                        };
                        Activation { next, registers, routine, .. } = caller;
                        registers.set(call.dest, result);
                    }
                    Op::Unreachable => break Stop::Unreachable,
                }
            }
        };
        self.steps_left = steps;
        self.pause(next);
        stop
    }

    #[inline(always)]
    fn pause(&mut self, next: *const Op) {
        if let Some(call) = self.calls.last_mut() {
            call.next = next;
        }
    }
}

impl Machine {
    /// The routine that a call site leads to, if it has been translated and fits.
    ///
    /// # Safety
    /// `registers` must be a frame of the site's routine.
    #[inline(always)]
    unsafe fn routine_at_hand<'a>(&self, site: &CallSite, registers: Registers) -> Option<&'a Routine> {
        let pointer = match site.callee {
            Callee::Direct(_) => 0,
            // SAFETY: the caller's promise.
            Callee::Pointer(reg) => unsafe { registers.get(reg) },
        };
        let (last, last_pointer) = site.last.get();
        let routine = if !last.is_null() && last_pointer == pointer { last } else { self.link(site, pointer)? };
        // SAFETY: the machine keeps every routine, unchanged, for longer than any run lasts.
        Some(unsafe { &*routine })
    }

    #[cold]
    fn link(&self, site: &CallSite, pointer: u64) -> Option<*const Routine> {
        let routine = self.routines.get(&self.function_called(site, pointer)?)?;
        let routine = Some(routine).filter(|routine| routine.shape == site.shape).map(Rc::as_ptr)?;
        site.last.set((routine, pointer));
        Some(routine)
    }

    /// `pointer` is the callee's address, unless the call is direct.
    pub(super) fn function_called(&self, site: &CallSite, pointer: u64) -> Option<Instance> {
        match site.callee {
            Callee::Direct(function) => Some(function),
            Callee::Pointer(_) => self.functions.get(&pointer).copied(),
        }
    }
}

/// # Safety
/// Each vector must have `count` accessible lanes.
unsafe fn lanes(op: MachineOp, width: Width, count: u32, target: *mut u8, left: *const u8, right: *const u8) {
    let size = width.bytes();
    for offset in (0..count as usize).map(|lane| lane * usize::from(size)) {
        // SAFETY: the caller's promise.
        unsafe {
            store(
                target.add(offset),
                size,
                apply(op, width, load(left.add(offset), size), load(right.add(offset), size)),
            )
        };
    }
}
