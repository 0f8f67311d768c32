//! The files as the server sees them: unsaved buffers over the disk, and a copy of the built-in library for editors.

use crate::host::System;
use crate::output;
use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::LazyLock;
use std::{env, fs, io};
use sx_passes::{CInterface, Found, Host};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

const DISK: System = System { c_interface: None, is_stdout_taken: true };

/// The text of each open file, by its canonical path. As a host it calls no C, and drops what compile-time code prints.
#[derive(Clone, Default)]
pub struct Buffers(pub BTreeMap<PathBuf, Rc<str>>);

impl Host for Buffers {
    fn find(&self, path: &Path) -> Option<Found> {
        let path = canonical(path);
        if self.0.contains_key(&path) {
            return Some(Found::File(path));
        }
        // A pipe or a device might never end, and one of them is the server's own input.
        (path.is_file() || path.is_dir()).then(|| DISK.find(&path)).flatten()
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        self.0.get(file).map_or_else(|| DISK.read(file), |text| Ok(text.as_bytes().into()))
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<PathBuf>> {
        let unsaved = self.0.keys().filter(|path| path.parent() == Some(directory) && !path.exists());
        Ok(DISK.list(directory)?.into_iter().chain(unsaved.filter_map(|path| Some(path.file_name()?.into()))).collect())
    }

    fn library_paths(&self) -> Vec<Cow<'static, str>> {
        DISK.library_paths()
    }

    fn read_library(&self, path: &str) -> Option<Cow<'static, [u8]>> {
        DISK.read_library(path)
    }

    fn write_output(&mut self, _: i32, _: &[u8]) {}

    fn c_interface(&mut self) -> Option<&mut dyn CInterface> {
        None
    }
}

/// Also for a file that has not been saved yet.
fn canonical(path: &Path) -> PathBuf {
    let in_folder = || Some(fs::canonicalize(path.parent()?).ok()?.join(path.file_name()?));
    fs::canonicalize(path).ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

/// A buffer that is no file, such as `untitled:1`, gets a path that nothing else has.
pub fn path_of(uri: &Uri) -> PathBuf {
    match uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")) {
        true => canonical(Path::new(&OsString::from_vec(percent_decode_str(uri.path().as_str()).collect()))),
        false => Path::new("/").join(uri.as_str().replace('/', ":")),
    }
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    format!("file://{}", percent_encode(path.as_os_str().as_bytes(), ESCAPED)).parse().ok()
}

/// Where the library's files are put for editors to open. Each version of the library has a folder of its own.
pub static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    let mut version = DefaultHasher::new();
    DISK.library_paths().iter().for_each(|path| (path, DISK.read_library(path)).hash(&mut version));
    canonical(&cache.unwrap_or_else(env::temp_dir)).join(format!("sx/library-{:016x}", version.finish()))
});

/// Writes a file of `LIBRARY` that an editor is about to be sent to.
pub fn unpack(path: &Path, text: &str) -> io::Result<()> {
    if !fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        output::replace(path, text.as_bytes())?;
    }
    Ok(())
}

/// The `.sx` files in and below the working directory, which is the root of the workspace.
pub fn in_workspace() -> Vec<PathBuf> {
    // The root may be a home folder.
    const MOST_ENTRIES: usize = 100_000;
    let (mut folders, mut found, mut seen) = (std::collections::VecDeque::from([PathBuf::from(".")]), Vec::new(), 0);
    while let Some(folder) = folders.pop_front().filter(|_| seen < MOST_ENTRIES) {
        for entry in fs::read_dir(folder).into_iter().flatten().flatten().inspect(|_| seen += 1) {
            let (path, is_hidden) = (entry.path(), entry.file_name().as_bytes().starts_with(b"."));
            if !is_hidden && entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                folders.push_back(path);
            } else if !is_hidden && path.extension().is_some_and(|it| it == "sx") && path.is_file() {
                found.push(canonical(&path));
            }
        }
    }
    found.sort();
    found
}
