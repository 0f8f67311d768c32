//! What one check has learnt from the files. The check is still true as long as the files give the same answers.

use super::files::{Buffers, DISK};
use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use sx_passes::{CInterface, Found, Host};

/// Each map goes from the path that was asked about to the answer, which is `None` for a failure.
#[derive(Default)]
pub struct Inputs {
    /// The canonical path, and whether it is a directory.
    found: BTreeMap<PathBuf, Option<(PathBuf, bool)>>,
    contents: BTreeMap<PathBuf, Option<Vec<u8>>>,
    listings: BTreeMap<PathBuf, Option<Vec<PathBuf>>>,
    byte_order_marks: BTreeMap<PathBuf, bool>,
}

impl Inputs {
    /// Contents are compared, since a file can change twice within one tick of its timestamp.
    pub fn are_current(&self, buffers: &Buffers) -> bool {
        self.found.iter().all(|(path, found)| buffers.find(path).as_ref().map(path_and_kind) == *found)
            && self.listings.iter().all(|(directory, names)| buffers.list(directory).ok() == *names)
            && self.contents.iter().all(|(file, bytes)| buffers.read(file).ok() == *bytes)
            && self.byte_order_marks.iter().all(|(file, &has_mark)| buffers.has_byte_order_mark(file) == has_mark)
    }

    pub fn has_byte_order_mark(&self, file: &Path) -> bool {
        self.byte_order_marks.get(file) == Some(&true)
    }
}

fn path_and_kind(found: &Found) -> (PathBuf, bool) {
    match found {
        Found::File(path) => (path.clone(), false),
        Found::Directory(path) => (path.clone(), true),
    }
}

/// The compiler's host in the server. It calls no C, and drops what compile-time code prints.
pub struct Recorder<'a> {
    buffers: &'a Buffers,
    inputs: RefCell<Inputs>,
}

impl<'a> Recorder<'a> {
    pub fn new(buffers: &'a Buffers) -> Self {
        Self { buffers, inputs: RefCell::default() }
    }

    pub fn into_inputs(self) -> Inputs {
        self.inputs.into_inner()
    }
}

impl Host for Recorder<'_> {
    fn find(&self, path: &Path) -> Option<Found> {
        let found = self.buffers.find(path);
        self.inputs.borrow_mut().found.entry(path.into()).or_insert(found.as_ref().map(path_and_kind));
        found
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        let (bytes, mut inputs) = (self.buffers.read(file), self.inputs.borrow_mut());
        inputs.contents.entry(file.into()).or_insert(bytes.as_ref().ok().cloned());
        inputs.byte_order_marks.insert(file.into(), self.buffers.has_byte_order_mark(file));
        bytes
    }

    fn list(&self, directory: &Path) -> io::Result<Vec<PathBuf>> {
        let names = self.buffers.list(directory);
        self.inputs.borrow_mut().listings.entry(directory.into()).or_insert(names.as_ref().ok().cloned());
        names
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
