//! Calls into C, and C's calls back.

use super::Failure;
use super::bytecode::{passed, signature};
use super::c_memory::CMemory;
use super::exposure::Survey;
use super::memory::{Access, Kind, Reach, Rights};
use super::region::{load, store};
use super::run::{Args, Run};
use crate::machine::lower_abi::Prototype;
use crate::{CCall, CInterface, Context, Unavailable};
use smallvec::SmallVec;
use std::ops::ControlFlow;
use std::rc::Rc;
use std::sync::LazyLock;
use sx_ir::{Class, Code, Diagnostic, Foreign, Instance, Linkage, Scalar, Span, Symbol, Target, Type};

const STEPS_PER_CALL: u64 = 100;
/// How much of what an argument points to is searched for pointers to globals that have no value yet.
const SEARCHED_BYTES: u64 = 256;

#[derive(Clone, Copy)]
pub enum CFunction {
    Declared(Instance, Foreign),
    /// A pointer that is no function of the program.
    At(u64),
}

/// The class and size of each value that a function type passes, and of its result.
struct Passing {
    params: SmallVec<[(Class, u64); 8]>,
    result: (Class, u64),
}

impl Run<'_> {
    fn c_interface(&mut self) -> Result<&mut dyn CInterface, Failure> {
        self.unless_automatic()?;
        let (here, is_narrow) = (self.here(), self.is_narrow());
        let interface = self.environment.host().c_interface().ok_or(Failure::NeedsC(here))?;
        if !is_narrow {
            self.machine.memory.of_c = self.machine.memory.of_c.take().or_else(CMemory::new);
        }
        Ok(interface)
    }

    pub fn flush_c(&mut self) {
        if let (true, Some(interface)) = (std::mem::take(&mut self.c_has_run), self.environment.host().c_interface()) {
            interface.flush();
        }
    }

    /// The address of a foreign function or global, whose declaration is at `span`.
    pub fn c_symbol(&mut self, symbol: Symbol, foreign: Foreign, span: Span) -> Result<usize, Failure> {
        self.unless_automatic()?;
        if let Some(&known) = self.machine.c_symbols.get(&symbol) {
            return Ok(known);
        }
        let Foreign { symbol: name, library, library_span, .. } = foreign;
        let diagnostic = match self.c_interface()?.resolve(&foreign) {
            Ok(address) => return Ok(*self.machine.c_symbols.entry(symbol).or_insert(address)),
            Err(Unavailable::Library(reason)) => {
                Diagnostic::new(Code::MissingLibrary, library_span, format!("cannot load the library `{library}`"))
                    .hint(reason)
            }
            Err(Unavailable::Symbol) => {
                Diagnostic::new(Code::MissingSymbol, span, format!("the library `{library}` has no symbol `{name}`"))
            }
        };
        let diagnostic = diagnostic.related(self.here(), "needed here, at compile time");
        Err(self.fail(diagnostic))
    }

    /// An address for the function that C can call too, so that it works wherever it is stored.
    pub fn callback(&mut self, function: Instance) -> Option<u64> {
        if self.is_narrow() || self.environment.host().c_interface().is_none() {
            return None;
        }
        let program = self.program();
        let info = program.functions[function];
        let (declared, mut survey) = (signature(&program.types, info.signature), Survey::new(&program.types));
        let is_variadic = matches!(info.linkage, Linkage::Foreign(Foreign { is_variadic: true, .. }));
        if is_variadic || !declared.params.iter().chain([&declared.result]).all(|&ty| survey.is_defined(ty)) {
            return None;
        }
        let prototype = self.prototype(info.signature, None);
        Some(self.environment.host().c_interface()?.callback(&prototype, function.0.into()).ok()? as u64)
    }

    /// C is called by this machine's convention, whatever the target.
    fn prototype(&mut self, function_type: Type, fixed: Option<u32>) -> Prototype {
        static HOST: LazyLock<Option<Target>> = LazyLock::new(|| Target::host().ok());
        let Context { program, leaves, .. } = self.environment.context();
        // For this machine the program's target says more, since `--cpu` is part of it.
        let is_other = |host: &&Target| (host.arch, host.os) != (program.target.arch, program.target.os);
        let host = HOST.as_ref().filter(is_other).unwrap_or(&program.target);
        let mut prototype = Prototype::for_target(host, function_type, fixed, &program.types, leaves);
        if program.types.class(prototype.result.ty) == Class::Scalar(Scalar::Pointer) {
            prototype.result.layout.size = host.pointer_size();
        }
        prototype
    }

    fn passing(&mut self, function_type: Type) -> Passing {
        let types = &self.program().types;
        let describe = |ty| (types.class(ty), types.layout(ty).size);
        Passing {
            params: passed(types, function_type).map(describe).collect(),
            result: describe(signature(types, function_type).result),
        }
    }

    pub fn call_c(
        &mut self,
        function: CFunction,
        called_as: Type,
        fixed: Option<u32>,
        args: &[u64],
    ) -> Result<u64, Failure> {
        self.unless_automatic()?;
        let errno = errno::errno();
        let address = match function {
            CFunction::Declared(instance, foreign) => {
                if let Some(outcome) = self.intercept(foreign, args) {
                    return outcome;
                }
                let span = self.program().functions[instance].span;
                self.c_symbol(Symbol::Function(instance), foreign, span)?
            }
            CFunction::At(address) if self.machine.memory.is_of_c(address, 1, Access::Read) => address as usize,
            CFunction::At(0) => return Err(self.trap("call of a null function pointer")),
            CFunction::At(_) => return Err(self.trap("call through a pointer that does not point to a function")),
        };
        if self.is_narrow() {
            self.check_narrow_call(called_as)?;
        }
        let (prepared, passing) = (self.prepare(called_as, fixed)?, self.passing(called_as));
        let mut pointers = SmallVec::<[*const u8; 8]>::new();
        let mut args = Args::from_slice(args);
        for (arg, &(class, size)) in args.iter_mut().zip(&passing.params) {
            match class {
                Class::Scalar(Scalar::Pointer) => self.share(*arg)?,
                Class::Memory => self.share_contents(*arg, size)?,
                Class::Scalar(_) | Class::Nothing => {}
            }
            if class == Class::Scalar(Scalar::Pointer) && self.is_narrow() {
                *arg = self.widen(*arg)?;
            }
            pointers.push(if class == Class::Memory { *arg as *const u8 } else { std::ptr::from_ref(arg).cast() });
        }
        let mut scalar = 0u64;
        let result = match (passing.result.0, args.last()) {
            (Class::Memory, Some(&room)) => room as *mut u8,
            _ => (&raw mut scalar).cast(),
        };
        self.charge(STEPS_PER_CALL);
        self.environment.flush_output();
        errno::set_errno(errno);
        let mut failure = None;
        let mut callback = |token, args: &[*const u8], result| {
            failure = self.called_back(Instance(token as u32), args, result).err();
            if failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        // SAFETY: the program declares that the function has this signature, and `pointers` and `result` suit it.
        let outcome = unsafe { prepared.call(address, &pointers, result, &mut callback) };
        self.note_that_c_ran();
        match (failure, outcome, function) {
            (Some(failure), ..) => Err(failure),
            (None, Ok(()), _) if passing.result.0 == Class::Scalar(Scalar::Pointer) && self.is_narrow() => {
                self.narrow(scalar)
            }
            (None, Ok(()), _) => Ok(scalar),
            (None, Err(reason), CFunction::At(_)) => Err(self.trap(format!("a C function crashed: {reason}"))),
            (None, Err(reason), CFunction::Declared(_, Foreign { symbol, .. })) => {
                Err(self.trap(format!("the C function `{symbol}` crashed: {reason}")))
            }
        }
    }

    fn note_that_c_ran(&mut self) {
        self.c_has_run = true;
        self.machine.memory.of_c.iter_mut().for_each(CMemory::forget);
    }

    /// The calls that C must not get: its allocator does not know the region, and the process is the compiler's.
    fn intercept(&mut self, foreign: Foreign, args: &[u64]) -> Option<Result<u64, Failure>> {
        let memory = &self.machine.memory;
        let is_ours = |address| memory.region.contains(address) && memory.at(address).kind != Kind::Handle;
        match (foreign.symbol.as_str(), args) {
            // A handle on C's memory would be of no use.
            ("malloc", &[size]) | ("realloc", &[0, size]) if self.is_narrow() => Some(self.heap_allocate(size)),
            ("calloc", &[count, size]) if self.is_narrow() => Some(self.heap_allocate(count.saturating_mul(size))),
            ("free", &[address]) if is_ours(address) => Some(self.heap_free(address).map(|()| 0)),
            ("realloc", &[address, size]) if is_ours(address) => Some(self.heap_resize(address, size)),
            ("exit", &[status]) => {
                let title = format!("compile-time code asked to end the process, with status {}", status as i32);
                let diagnostic = Diagnostic::new(Code::ComptimeOnly, self.here(), title)
                    .hint("that process is the compiler; to fail the build with a message, use `panic`");
                Some(Err(self.fail(diagnostic)))
            }
            ("pthread_create" | "thrd_create", _) => {
                let diagnostic =
                    Diagnostic::new(Code::ComptimeOnly, self.here(), "compile-time code cannot start a thread");
                Some(Err(self.fail(diagnostic)))
            }
            _ => None,
        }
    }

    fn prepare(&mut self, function_type: Type, fixed: Option<u32>) -> Result<Rc<dyn CCall>, Failure> {
        if let Some(known) = self.machine.c_calls.get(&(function_type, fixed)) {
            return Ok(known.clone());
        }
        let prototype = self.prototype(function_type, fixed);
        let prepared = self.c_interface()?.prepare(&prototype, fixed).map_err(|reason| {
            let title = format!("this C function cannot be called at compile time: {reason}");
            let diagnostic = Diagnostic::new(Code::ComptimeOnly, self.here(), title);
            self.fail(diagnostic)
        })?;
        Ok(self.machine.c_calls.entry((function_type, fixed)).or_insert(prepared.into()).clone())
    }

    /// C's accesses go unchecked, so what it gets a pointer to must be alive and have its value now.
    fn share(&mut self, pointer: u64) -> Result<(), Failure> {
        let allocation = *self.machine.memory.at(pointer);
        match allocation.kind {
            Kind::Nowhere | Kind::Handle => Ok(()),
            Kind::Freed | Kind::DeadSlot => {
                let what = self.describe(allocation.kind);
                Err(self.trap(format!("a C function was given a pointer to {what}")))
            }
            _ => {
                self.machine.memory.at_mut(pointer).is_shared_with_c = true;
                self.wake(pointer)?;
                self.share_contents(pointer, (allocation.start + allocation.size).saturating_sub(pointer))
            }
        }
    }

    fn share_contents(&mut self, address: u64, size: u64) -> Result<(), Failure> {
        let region = &self.machine.memory.region;
        let words = region.marked(address, size.min(SEARCHED_BYTES)).into_iter();
        let pointers: Args = words.map(|word| region.integer(word, region.pointer_size)).collect();
        pointers.into_iter().try_for_each(|pointer| self.wake(pointer))
    }

    fn wake(&mut self, pointer: u64) -> Result<(), Failure> {
        let allocation = *self.machine.memory.at(pointer);
        if matches!(allocation.kind, Kind::Symbol(Symbol::Global(_))) && allocation.rights == Rights::CLOSED {
            self.admit(Reach::new(allocation.start, 0, Access::Read))?;
        }
        Ok(())
    }

    fn called_back(&mut self, function: Instance, pointers: &[*const u8], result: *mut u8) -> Result<(), Failure> {
        self.note_that_c_ran();
        self.charge(STEPS_PER_CALL);
        let function_type = self.program().functions[function].signature;
        let Passing { params, result: (class, size) } = self.passing(function_type);
        let args = pointers.iter().zip(params).map(|(&pointer, (class, size))| match class {
            // SAFETY: the callback was made for this signature, so C has passed a scalar of this size.
            Class::Scalar(_) => unsafe { load(pointer, size as u8) },
            Class::Memory | Class::Nothing => pointer as u64,
        });
        let args: Args = args.chain((class == Class::Memory).then_some(result as u64)).collect();
        let bits = self.invoke(function, &args)?;
        if let Class::Scalar(_) = class {
            // SAFETY: `result` has room for the signature's result.
            unsafe { store(result, size as u8, bits) };
        }
        self.environment.flush_output();
        Ok(())
    }
}
