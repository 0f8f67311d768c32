//! From the last language to native code: LLVM, debug info, the JIT and linking.

mod error;
mod libraries;
mod link;
mod settings;

pub use error::Error;
pub use libraries::{Library, load_library};
pub use link::link;
pub use settings::*;

use std::ffi::OsString;
use sx_ir::{Program, Reachable};

/// The whole program as one file.
pub fn emit(_: &Program, _: &Reachable, _: &Settings, _: Format) -> Result<Vec<u8>, Error> {
    Err(Error::internal("there is no code generator"))
}

/// The program as object files for `link`.
pub fn objects(_: &Program, _: &Reachable, _: &Settings) -> Result<Vec<Vec<u8>>, Error> {
    Err(Error::internal("there is no code generator"))
}

/// Compiles the program into this process's memory. `libraries` come from `load_library`, in link order.
pub fn load(_: &Program, _: &Reachable, _: &Settings, _libraries: &[Library]) -> Result<Loaded, Error> {
    Err(Error::internal("there is no code generator"))
}

/// A program in memory. It can be sent to another thread.
pub struct Loaded(());

impl Loaded {
    /// Runs the program and ends the process with its status. `args` starts with the program's name.
    ///
    /// Call it on the main thread, whose stack is the one that a built binary gets.
    pub fn run(self, _args: &[OsString]) -> ! {
        std::process::abort()
    }
}
