//! The outside world. The driver supplies it, so the passes themselves read no file and call no C.

use crate::machine::lower_abi::Prototype;
use std::borrow::Cow;
use std::io;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use sx_ir::Foreign;

/// In bytes. It leaves room for many files in the 32 bits of a span, and for their trees in memory.
pub const LARGEST_FILE: usize = 64 << 20;

pub enum Found {
    File(PathBuf),
    Directory(PathBuf),
}

pub trait Host {
    /// What is at `path`, under its canonical path.
    fn find(&self, path: &Path) -> Option<Found>;

    /// It may stop once it has more than `LARGEST_FILE` bytes.
    fn read(&self, file: &Path) -> io::Result<Vec<u8>>;

    /// The names of the directory's entries, in any order.
    fn list(&self, directory: &Path) -> io::Result<Vec<PathBuf>>;

    /// The paths of the built-in files, such as `modules/std.sx` and `runtime/entry.sx`.
    fn library_paths(&self) -> Vec<Cow<'static, str>>;

    fn read_library(&self, path: &str) -> Option<Cow<'static, [u8]>>;

    /// Passes on what compile-time code wrote to stream 1 or 2.
    fn write_output(&mut self, stream: i32, bytes: &[u8]);

    /// The way into C, or `None` where compile-time code must have no effect on the world.
    fn c_interface(&mut self) -> Option<&mut dyn CInterface>;
}

/// Why a foreign symbol could not be had.
pub enum Unavailable {
    /// With the loader's explanation.
    Library(String),
    Symbol,
}

/// Runs an sx function for C.
/// It gets a token, and the address of each non-empty argument and of the room for the result.
/// After `Break`, C is not returned to.
pub type Callback<'a> = dyn FnMut(u64, &[*const u8], *mut u8) -> ControlFlow<()> + 'a;

pub trait CInterface {
    /// The address of a C function or variable in this process.
    fn resolve(&mut self, foreign: &Foreign) -> Result<usize, Unavailable>;

    /// A C function which, while `CCall::call` runs, hands `token` to that call's `Callback`.
    fn callback(&mut self, prototype: &Prototype, token: u64) -> Result<usize, String>;

    /// Prepares calls. With `fixed`, the parameters from that position on are C varargs.
    fn prepare(&mut self, prototype: &Prototype, fixed: Option<u32>) -> Result<Box<dyn CCall>, String>;

    /// Sends on what C has printed and still holds in its buffers.
    fn flush(&mut self);
}

pub trait CCall {
    /// Fails, with the reason, if the function does not return.
    ///
    /// # Safety
    /// `function` must have the prepared prototype, `args` must point to a value of each non-empty parameter, and
    /// `result` to room for the result.
    unsafe fn call(
        &self,
        function: usize,
        args: &[*const u8],
        result: *mut u8,
        callback: &mut Callback,
    ) -> Result<(), &'static str>;
}
