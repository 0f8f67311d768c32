//! The way from compile-time code into C and back, through libffi.

mod escape;
mod marshal;
#[cfg(test)]
mod tests;

use libffi::low::ffi_cif;
use libffi::middle::Closure;
use marshal::Marshaller;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ffi::c_void;
use std::path::PathBuf;
use sx_backend::Library;
use sx_ir::{Foreign, Name};
use sx_passes::machine::lower_abi::Prototype;
use sx_passes::{CCall, CInterface, Callback, Unavailable};

/// Loads each `#library` when compile-time code first needs it.
pub struct CLibraries {
    search_paths: Vec<PathBuf>,
    loaded: HashMap<Name, Library>,
}

impl CLibraries {
    pub fn new(search_paths: Vec<PathBuf>) -> Self {
        Self { search_paths, loaded: HashMap::new() }
    }
}

impl CInterface for CLibraries {
    fn resolve(&mut self, foreign: &Foreign) -> Result<usize, Unavailable> {
        let library = match self.loaded.entry(foreign.library) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(room) => {
                let library = sx_backend::load_library(foreign.library.as_str(), &self.search_paths);
                room.insert(library.map_err(|cause| Unavailable::Library(cause.to_string()))?)
            }
        };
        library.symbol(foreign.symbol.as_str()).ok_or(Unavailable::Symbol)
    }

    fn callback(&mut self, prototype: &Prototype, token: u64) -> Result<usize, String> {
        // C may keep the function until the process ends, as `atexit` does, so none is ever freed.
        let entry = Box::leak(Box::new(EntryPoint { marshaller: Marshaller::new(prototype, None)?, token }));
        let closure = Closure::try_new(entry.marshaller.cif.clone(), enter, &*entry);
        let closure = closure.map_err(|_| "the system does not allow executable memory")?;
        Ok(*Box::leak(Box::new(closure)).code_ptr() as usize)
    }

    fn prepare(&mut self, prototype: &Prototype, fixed: Option<u32>) -> Result<Box<dyn CCall>, String> {
        Ok(Box::new(Marshaller::new(prototype, fixed)?))
    }

    fn flush(&mut self) {
        // SAFETY: null stands for every open stream.
        unsafe { libc::fflush(std::ptr::null_mut()) };
    }
}

impl CCall for Marshaller {
    unsafe fn call(
        &self,
        function: usize,
        args: &[*const u8],
        result: *mut u8,
        callback: &mut Callback,
    ) -> Result<(), &'static str> {
        // SAFETY: the caller vouches for the function, the arguments and the result.
        unsafe {
            let mut outgoing = self.send(args);
            let (cif, args, room) = (self.cif.as_raw_ptr(), outgoing.args.as_mut_ptr(), outgoing.result);
            let function = std::mem::transmute::<usize, Option<unsafe extern "C" fn()>>(function);
            escape::guard(callback, || libffi::raw::ffi_call(cif, function, room.cast(), args))?;
            result.copy_from(room.cast(), self.result_size);
        }
        Ok(())
    }
}

struct EntryPoint {
    marshaller: Marshaller,
    token: u64,
}

/// Where C arrives when it calls an sx function. With no compile-time call in progress on this thread, it gets zero.
unsafe extern "C" fn enter(_: &ffi_cif, result: &mut u8, args: *const *const c_void, entry: &EntryPoint) {
    // SAFETY: libffi passes the arguments and the room for the result that the marshaller described to it.
    unsafe {
        entry.marshaller.clear_result(result);
        escape::call_back(|callback| {
            let incoming = entry.marshaller.receive(args);
            let flow = callback(entry.token, &incoming.args, result);
            entry.marshaller.widen_result(result);
            flow
        });
    }
}
