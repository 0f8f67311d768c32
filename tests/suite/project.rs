//! A scratch folder of source files.

use crate::support::case::Case;
use std::fs;
use std::path::PathBuf;
use tempfile::TempDir;

pub struct Project(TempDir);

impl Project {
    /// A folder that holds `app.sx`.
    pub fn new(source: &str) -> Self {
        Self(tempfile::tempdir().unwrap()).with("app.sx", source)
    }

    pub fn with(self, name: &str, text: &str) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// `app.sx` as a test case.
    pub fn case(&self) -> Case {
        Case::read(&self.path("app.sx")).unwrap()
    }
}
