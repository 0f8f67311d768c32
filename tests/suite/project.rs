//! A scratch folder of source files.

use crate::support::case::Case;
use crate::support::process::{self, Outcome, finish};
use std::fs;
use std::path::PathBuf;
use std::process::Command;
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

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The names in the folder, sorted.
    pub fn entries(&self) -> Vec<String> {
        let entries = fs::read_dir(&self.0).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut names: Vec<_> = entries.collect();
        names.sort();
        names
    }

    /// `sx` in this folder, with a line of arguments that is split as a shell would.
    pub fn command(&self, args: &str) -> Command {
        let mut command = process::sx();
        command.current_dir(&self.0).args(shlex::split(args).unwrap());
        command
    }

    pub fn sx(&self, args: &str) -> Outcome {
        finish(&mut self.command(args), "").unwrap()
    }

    /// Runs any other program in this folder.
    pub fn start(&self, line: &str) -> Outcome {
        let words = shlex::split(line).unwrap();
        finish(Command::new(&words[0]).args(&words[1..]).current_dir(&self.0), "").unwrap()
    }

    /// `app.sx` as a test case.
    pub fn case(&self) -> Case {
        Case::read(&self.path("app.sx")).unwrap()
    }
}

/// Assertions that can be chained.
impl Outcome {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn prints(self, stdout: &str) -> Self {
        assert_eq!(self.stdout, stdout, "{}", self.stderr);
        self
    }

    /// Stderr contains the text.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn says_in_one_line(self, text: &str) -> Self {
        assert_eq!(self.stderr.lines().count(), 1, "{}", self.stderr);
        self.says(text)
    }
}
