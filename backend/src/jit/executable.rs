//! A program that the system's linker has made, kept in memory so that no file is left behind.

use crate::{Error, LinkSettings, Loaded};
use std::ffi::c_char;
use std::fs::File;
use std::os::fd::{IntoRawFd, RawFd};
use std::{env, io};
use sx_ir::Target;

/// Links `objects` as `link` does, but to no file: `settings.output` is ignored.
pub fn link_in_memory(objects: &[Vec<u8>], target: &Target, settings: &LinkSettings) -> Result<Loaded, Error> {
    let cannot_write = |cause| Error::Write { path: env::temp_dir(), cause };
    crate::before_any_interrupt(|| {
        let scratch = tempfile::tempdir().map_err(cannot_write)?;
        let settings = LinkSettings { output: scratch.path().join("program"), ..settings.clone() };
        crate::link(objects, target, &settings)?;
        // The folder for temporary files may not allow running them.
        let mut copy = file_in_memory().map_err(cannot_write)?;
        File::open(&settings.output).and_then(|mut linked| io::copy(&mut linked, &mut copy)).map_err(cannot_write)?;
        Ok(Loaded::executable(copy.into_raw_fd()))
    })
}

#[cfg(target_os = "linux")]
fn file_in_memory() -> io::Result<File> {
    // SAFETY: the name is NUL-terminated.
    match unsafe { libc::memfd_create(c"sx".as_ptr(), libc::MFD_CLOEXEC) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: the descriptor is new, so nothing else owns it.
        descriptor => Ok(unsafe { std::os::fd::FromRawFd::from_raw_fd(descriptor) }),
    }
}

/// Replaces this process with the program, or returns why it cannot.
///
/// # Safety
/// `argv` must be a list of C strings that ends in null.
#[cfg(target_os = "linux")]
pub unsafe fn execute(file: RawFd, argv: *const *const c_char) -> io::Error {
    unsafe extern "C" {
        static environ: *const *const c_char;
    }
    // SAFETY: the caller vouches for `argv`, and C keeps `environ` in the same form.
    unsafe { libc::fexecve(file, argv, environ) };
    io::Error::last_os_error()
}

#[cfg(not(target_os = "linux"))]
fn file_in_memory() -> io::Result<File> {
    Err(io::ErrorKind::Unsupported.into())
}

#[cfg(not(target_os = "linux"))]
pub unsafe fn execute(_: RawFd, _: *const *const c_char) -> io::Error {
    io::ErrorKind::Unsupported.into()
}
