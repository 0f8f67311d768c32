//! The outside world as the passes get it: the file system, the library built into `sx`, and this process's C.

use crate::progress;
use std::borrow::Cow;
use std::fs;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use sx_passes::{CInterface, Found, Host, LARGEST_FILE};

pub struct System {
    pub c_interface: Option<Box<dyn CInterface>>,
    /// Sends what compile-time code prints to stderr, when stdout is for the compiler's own result.
    pub is_stdout_taken: bool,
}

impl Host for System {
    fn find(&self, path: &Path) -> Option<Found> {
        // A pipe, as in `sx run /dev/stdin`, exists but has no canonical path.
        let is_directory = fs::metadata(path).ok()?.is_dir();
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        Some(if is_directory { Found::Directory(path) } else { Found::File(path) })
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        let (file, limit) = (fs::File::open(file)?, LARGEST_FILE as u64 + 1);
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(limit) as usize);
        file.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<PathBuf>> {
        fs::read_dir(directory)?.map(|entry| Ok(entry?.file_name().into())).collect()
    }

    fn library_paths(&self) -> Vec<Cow<'static, str>> {
        sx_runtime::paths().chain(sx_std::paths()).collect()
    }

    fn read_library(&self, path: &str) -> Option<Cow<'static, [u8]>> {
        sx_runtime::read(path).or_else(|| sx_std::read(path))
    }

    fn write_output(&mut self, stream: i32, bytes: &[u8]) {
        let is_for_stdout = stream == 1 && !self.is_stdout_taken;
        let stream: &mut dyn Write = if is_for_stdout { &mut io::stdout() } else { &mut io::stderr() };
        // As at run time, `print` has no way to fail.
        let _ = progress::write_around(stream, bytes);
    }

    fn c_interface(&mut self) -> Option<&mut dyn CInterface> {
        Some(self.c_interface.as_mut()?.as_mut())
    }
}
