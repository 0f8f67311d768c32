//! Finds what an import's path names: beside the importer, in the working directory, or in the built-in library.

use crate::{Found, Host};
use std::borrow::Cow;
use std::io;
use std::path::{Component, Path, PathBuf};

/// Where a module is. Two spellings of one file give the same place.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Place {
    File(PathBuf),
    Directory(PathBuf),
    LibraryFile(String),
    LibraryDirectory(String),
    /// Nowhere. It is an error only once the import turns out to be live.
    Missing(String),
}

impl Place {
    pub fn is_library(&self) -> bool {
        matches!(self, Self::LibraryFile(_) | Self::LibraryDirectory(_))
    }

    pub fn is_directory(&self) -> bool {
        matches!(self, Self::Directory(_) | Self::LibraryDirectory(_))
    }

    pub fn on_disk(host: &dyn Host, path: &Path) -> Option<Self> {
        host.find(path).map(|found| match found {
            Found::File(path) => Self::File(path),
            Found::Directory(path) => Self::Directory(path),
        })
    }

    pub fn in_library(host: &dyn Host, path: &Path) -> Option<Self> {
        let name = tidy(path).to_string_lossy().replace('\\', "/");
        if host.read_library(&name).is_some() {
            return Some(Self::LibraryFile(name));
        }
        let directory = Self::LibraryDirectory(name);
        (!directory_files(host, &directory).ok()?.is_empty()).then_some(directory)
    }

    /// The place that `path` names in an import by this module, and the name for it in messages.
    pub fn import(&self, host: &dyn Host, own_name: &str, path: &str) -> (Self, String) {
        let beside = |file: &Path| file.parent().unwrap_or(file).join(path);
        let named_beside = beside(Path::new(own_name));
        let library = |path: &Path| Self::in_library(host, path).map(|place| (place, tidy(path)));
        let found = match self {
            // The library means its own files, whatever lies in the user's directories.
            Self::LibraryFile(_) => library(&named_beside).or_else(|| library(Path::new(path))),
            Self::File(canonical) if !path.is_empty() => Self::on_disk(host, &beside(canonical))
                .or_else(|| Self::on_disk(host, &named_beside))
                .map(|place| (place, tidy(&named_beside)))
                .or_else(|| Self::on_disk(host, Path::new(path)).map(|place| (place, tidy(Path::new(path)))))
                .or_else(|| library(Path::new(path))),
            _ => None,
        };
        found.map_or_else(
            || (Self::Missing(path.into()), path.into()),
            |(place, name)| (place, name.to_string_lossy().into_owned()),
        )
    }
}

/// `path` without `.`, and without each `..` that follows a name.
fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => _ = tidied.pop(),
            other => tidied.push(other),
        }
    }
    tidied
}

/// The `.sx` files directly in a directory, with their file names, in alphabetical order.
pub fn directory_files(host: &dyn Host, directory: &Place) -> io::Result<Vec<(String, Place)>> {
    let mut files = Vec::new();
    match directory {
        Place::Directory(path) => {
            for entry in host.list(path)? {
                let name = entry.file_name().unwrap_or_default();
                if let Some(file @ Place::File(_)) = Place::on_disk(host, &path.join(name)) {
                    files.push((name.to_string_lossy().into_owned(), file));
                }
            }
        }
        Place::LibraryDirectory(path) => {
            for file in host.library_paths() {
                let name = file.strip_prefix(path.as_str()).and_then(|rest| rest.strip_prefix('/'));
                if let Some(name) = name.filter(|name| !name.contains('/')) {
                    files.push((name.into(), Place::LibraryFile(file.to_string())));
                }
            }
        }
        Place::File(_) | Place::LibraryFile(_) | Place::Missing(_) => {}
    }
    files.retain(|(name, _)| name.ends_with(".sx") && !name.starts_with('.'));
    files.sort_by(|(first, _), (second, _)| first.cmp(second));
    Ok(files)
}

pub fn read(host: &dyn Host, file: &Place) -> io::Result<Cow<'static, [u8]>> {
    match file {
        Place::File(path) => host.read(path).map(Cow::Owned),
        Place::LibraryFile(path) => host.read_library(path).ok_or_else(|| io::ErrorKind::NotFound.into()),
        _ => Err(io::ErrorKind::IsADirectory.into()),
    }
}
