//! Links objects into this process with LLJIT, which inkwell does not wrap. The code stays until the process ends.

use crate::Error;
use inkwell::llvm_sys::core::LLVMCreateMemoryBufferWithMemoryRangeCopy;
use inkwell::llvm_sys::error::{LLVMDisposeErrorMessage, LLVMErrorRef, LLVMGetErrorMessage};
use inkwell::llvm_sys::orc2::lljit::*;
use inkwell::llvm_sys::orc2::*;
use std::ffi::{CStr, CString, c_void};
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::sync::mpsc::{Sender, channel};

/// The address of `entry`, once `objects` are linked against `symbols` and the helpers that LLVM calls by itself.
pub fn link(objects: &[Vec<u8>], symbols: &[(&str, usize)], entry: &str) -> Result<usize, Error> {
    let jit = Jit::new()?;
    jit.define(symbols)?;
    objects.iter().try_for_each(|object| jit.add(object))?;
    jit.look_up(entry).map_err(|error| match CAUSE.get() {
        Some(cause) if Error::means_no_room(cause) => Error::NoRoom,
        Some(cause) => Error::internal(cause),
        None => error,
    })
}

/// Why linking failed. A failed lookup says only that it did.
static CAUSE: OnceLock<String> = OnceLock::new();

extern "C" fn keep_cause(_: *mut c_void, error: LLVMErrorRef) {
    if let Err(Error::Internal(cause)) = check(error) {
        CAUSE.get_or_init(|| cause);
    }
}

/// Neither is ever disposed of, so both stay valid.
struct Jit {
    jit: LLVMOrcLLJITRef,
    dylib: LLVMOrcJITDylibRef,
}

type Answer = Result<usize, Error>;

impl Jit {
    fn new() -> Result<Self, Error> {
        let (mut jit, mut process) = (null_mut(), null_mut());
        // SAFETY: a null builder means the defaults, and each handle is used only after its creation has succeeded.
        unsafe {
            check(LLVMOrcCreateLLJIT(&mut jit, null_mut()))?;
            LLVMOrcExecutionSessionSetErrorReporter(LLVMOrcLLJITGetExecutionSession(jit), keep_cause, null_mut());
            // LLJIT's own library has an `atexit` whose handlers `exit` would not run.
            let dylib = LLVMOrcExecutionSessionCreateBareJITDylib(LLVMOrcLLJITGetExecutionSession(jit), c"sx".as_ptr());
            let prefix = LLVMOrcLLJITGetGlobalPrefix(jit);
            check(LLVMOrcCreateDynamicLibrarySearchGeneratorForProcess(&mut process, prefix, None, null_mut()))?;
            LLVMOrcJITDylibAddGenerator(dylib, process);
            Ok(Self { jit, dylib })
        }
    }

    fn intern(&self, name: &str) -> Result<LLVMOrcSymbolStringPoolEntryRef, Error> {
        let name = CString::new(name).map_err(Error::internal)?;
        // SAFETY: the name is NUL-terminated, and is copied.
        Ok(unsafe { LLVMOrcLLJITMangleAndIntern(self.jit, name.as_ptr()) })
    }

    fn define(&self, symbols: &[(&str, usize)]) -> Result<(), Error> {
        let pair = |&(name, address): &(&str, usize)| {
            let flags = LLVMJITSymbolFlags { GenericFlags: 0, TargetFlags: 0 };
            let symbol = LLVMJITEvaluatedSymbol { Address: address as u64, Flags: flags };
            Ok(LLVMOrcCSymbolMapPair { Name: self.intern(name)?, Sym: symbol })
        };
        let mut pairs = symbols.iter().map(pair).collect::<Result<Vec<_>, Error>>()?;
        // SAFETY: the pointer and length describe `pairs`, whose names the call takes over.
        check(unsafe { LLVMOrcJITDylibDefine(self.dylib, LLVMOrcAbsoluteSymbols(pairs.as_mut_ptr(), pairs.len())) })
    }

    fn add(&self, object: &[u8]) -> Result<(), Error> {
        // SAFETY: the buffer is a copy of `object`, and the JIT takes it over.
        check(unsafe {
            let buffer =
                LLVMCreateMemoryBufferWithMemoryRangeCopy(object.as_ptr().cast(), object.len(), c"sx".as_ptr());
            LLVMOrcLLJITAddObjectFile(self.jit, self.dylib, buffer)
        })
    }

    fn look_up(&self, name: &str) -> Answer {
        let everything = LLVMOrcJITDylibLookupFlags::LLVMOrcJITDylibLookupFlagsMatchAllSymbols;
        let mut order = LLVMOrcCJITDylibSearchOrderElement { JD: self.dylib, JDLookupFlags: everything };
        let required = LLVMOrcSymbolLookupFlags::LLVMOrcSymbolLookupFlagsRequiredSymbol;
        let mut wanted = LLVMOrcCLookupSetElement { Name: self.intern(name)?, LookupFlags: required };
        let (sender, receiver) = channel::<Answer>();
        // SAFETY: both lists have one element and are copied; `answer` is called once, and takes over the sender.
        unsafe {
            let (session, kind) =
                (LLVMOrcLLJITGetExecutionSession(self.jit), LLVMOrcLookupKind::LLVMOrcLookupKindStatic);
            let sender = Box::into_raw(Box::new(sender)).cast();
            LLVMOrcExecutionSessionLookup(session, kind, &mut order, 1, &mut wanted, 1, answer, sender);
        }
        receiver.recv().map_err(Error::internal)?
    }
}

extern "C" fn answer(error: LLVMErrorRef, found: LLVMOrcCSymbolMapPairs, _: usize, sender: *mut c_void) {
    // SAFETY: `look_up` boxed this sender, and without an error `found` holds the one symbol that it required.
    let (sender, answer) = unsafe {
        (Box::from_raw(sender.cast::<Sender<Answer>>()), check(error).map(|()| (*found).Sym.Address as usize))
    };
    // `look_up` is waiting, so the channel is open.
    let _ = sender.send(answer);
}

fn check(error: LLVMErrorRef) -> Result<(), Error> {
    if error.is_null() {
        return Ok(());
    }
    // SAFETY: the error is consumed once, and its message is copied before it is freed.
    unsafe {
        let message = LLVMGetErrorMessage(error);
        let copy = Error::internal(CStr::from_ptr(message).to_string_lossy());
        LLVMDisposeErrorMessage(message);
        Err(copy)
    }
}
