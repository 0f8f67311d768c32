//! The files as the server sees them: unsaved buffers over the disk, and a copy of the built-in library for editors.

use crate::host::System;
use crate::output;
use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::LazyLock;
use std::{env, fs, io};
use sx_passes::{Found, Host};

pub const DISK: System = System { c_interface: None, is_stdout_taken: true };

/// The text of each open file as the editor has it, by its canonical path. Any other file is read from the disk.
#[derive(Clone, Default)]
pub struct Buffers(pub BTreeMap<PathBuf, Rc<str>>);

impl Buffers {
    pub fn find(&self, path: &Path) -> Option<Found> {
        let path = canonical(path);
        if self.0.contains_key(&path) {
            return Some(Found::File(path));
        }
        // A pipe or a device might never end, and one of them is the server's own input.
        if path.is_file() || path.is_dir() { DISK.find(&path) } else { None }
    }

    pub fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        match self.0.get(file) {
            Some(text) => Ok(text.as_bytes().into()),
            None => DISK.read(file),
        }
    }

    /// The text as the compiler would see it. A file that cannot be read counts as empty.
    pub fn decoded(&self, file: &Path) -> String {
        sx_grammar::decode(&self.read(file).unwrap_or_default()).text
    }

    /// The names in a directory, sorted, with those of files that have never been saved.
    pub fn list(&self, directory: &Path) -> io::Result<Vec<PathBuf>> {
        let mut names = DISK.list(directory)?;
        let open = self.0.keys().filter(|path| path.parent() == Some(directory));
        names.extend(open.filter_map(|path| path.file_name()).map(PathBuf::from));
        names.sort();
        names.dedup();
        Ok(names)
    }

    /// The sx files directly in a directory.
    pub fn sources_in(&self, directory: &Path) -> Vec<PathBuf> {
        let mut sources = Vec::new();
        for name in self.list(directory).unwrap_or_default() {
            if is_source_name(&name)
                && let Some(Found::File(path)) = self.find(&directory.join(name))
            {
                sources.push(path);
            }
        }
        sources
    }

    /// Editors hide the byte order mark of a file that they load, but one that a client sends counts as a character.
    pub fn has_byte_order_mark(&self, file: &Path) -> bool {
        self.0.get(file).is_some_and(|text| text.starts_with('\u{FEFF}'))
    }
}

fn is_hidden(name: &Path) -> bool {
    name.as_os_str().as_bytes().starts_with(b".")
}

fn is_source_name(name: &Path) -> bool {
    !is_hidden(name) && name.extension().is_some_and(|extension| extension == "sx")
}

/// The path without symbolic links, even if its last parts do not exist yet.
pub fn canonical(path: &Path) -> PathBuf {
    match (fs::canonicalize(path), path.parent(), path.file_name()) {
        (Ok(path), ..) => path,
        (Err(_), Some(folder), Some(name)) if folder == Path::new("") => canonical(Path::new(".")).join(name),
        (Err(_), Some(folder), Some(name)) => canonical(folder).join(name),
        (Err(_), ..) => path.to_owned(),
    }
}

/// Where the library's files are put for editors to open. Each version of the library has a folder of its own.
pub static LIBRARY: LazyLock<PathBuf> = LazyLock::new(|| {
    let variable = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    let mut version = DefaultHasher::new();
    for path in DISK.library_paths() {
        let text = DISK.read_library(&path);
        (path, text).hash(&mut version);
    }
    canonical(&cache.unwrap_or_else(env::temp_dir)).join(format!("sx/library-{:016x}", version.finish()))
});

pub fn is_in_library(path: &Path) -> bool {
    path.starts_with(&*LIBRARY)
}

/// Writes a file of `LIBRARY` that an editor is about to be sent to.
pub fn unpack(path: &Path, text: &str) -> io::Result<()> {
    if !fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        fs::create_dir_all(path.parent().unwrap_or(path))?;
        output::replace(path, text.as_bytes())?;
    }
    Ok(())
}

/// The search for sources ends after this many files and folders, since a workspace may be a whole home folder.
pub const MOST_ENTRIES: usize = 500_000;

pub struct Sources {
    pub files: Vec<PathBuf>,
    pub is_complete: bool,
}

/// The sx files in and below the folders, apart from hidden ones.
pub fn sources_under(folders: &[PathBuf]) -> Sources {
    let is_visible = |entry: &walkdir::DirEntry| entry.depth() == 0 || !is_hidden(entry.file_name().as_ref());
    let mut entries =
        folders.iter().flat_map(|folder| walkdir::WalkDir::new(folder).into_iter().filter_entry(is_visible));
    let mut files = Vec::new();
    for entry in entries.by_ref().take(MOST_ENTRIES).flatten() {
        if is_source_name(entry.file_name().as_ref()) && entry.path().is_file() {
            files.push(canonical(entry.path()));
        }
    }
    Sources { files, is_complete: entries.next().is_none() }
}
