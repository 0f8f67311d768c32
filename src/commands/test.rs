//! `sx test`: compiles the program once, and runs each test in a copy of this process, so that it can harm no other.

use super::run::{for_this_machine, load_into_process};
use crate::cli::{DumpArgs, TestArgs};
use crate::diagnostics::{MessageFormat, warn};
use crate::{Stop, output};
use std::ffi::OsString;
use std::io::{self, Read, Seek};
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;
use sx_backend::Loaded;

pub struct Suite {
    program: Loaded,
    tests: Vec<Test>,
}

struct Test {
    name: String,
    place: String,
}

pub fn load_tests(args: &TestArgs, dump: &DumpArgs, format: MessageFormat) -> Result<Suite, Stop> {
    let mut compilation = for_this_machine(&args.compile, dump, format)?;
    compilation.include_tests();
    let program = load_into_process(&mut compilation)?;
    let sources = &compilation.program().sources;
    let tests =
        compilation.tests().iter().map(|test| Test { name: test.name.clone(), place: sources.describe(test.span) });
    Ok(Suite { program, tests: tests.collect() })
}

impl Suite {
    /// Call it on the main thread, when no other is running.
    pub fn run(&self, args: &TestArgs, format: MessageFormat) -> Result<(), Stop> {
        let say = |text: String| output::print(text.as_bytes(), format);
        let filter = args.filter.as_deref().unwrap_or_default();
        if args.filter.is_some() && !self.tests.iter().any(|test| test.name.contains(filter)) {
            warn(&format!("no test has `{filter}` in its name, so none is run"), format);
        }
        let (mut passed, mut failures) = (0, Vec::new());
        for (position, test) in self.tests.iter().enumerate().filter(|(_, test)| test.name.contains(filter)) {
            say(format!("test {} ... ", test.name))?;
            // The program's entry point runs the test whose position is its first argument.
            let outcome = self.run_in_child(&[args.compile.file.clone().into(), position.to_string().into()]);
            let (status, printed) =
                outcome.map_err(|cause| Stop::Failed.because(format!("cannot start a test: {cause}"), format))?;
            let verdict = if status.success() { "ok".into() } else { format!("FAILED ({status})") };
            let printed: String = printed.lines().map(|line| format!("    {line}\n")).collect();
            say(format!("{verdict}\n{printed}"))?;
            if status.success() {
                passed += 1;
            } else {
                failures.push(format!("    {} at {}\n", test.name, test.place));
            }
        }
        if !failures.is_empty() {
            say(format!("\nfailures:\n{}", failures.concat()))?;
        }
        let skipped = self.tests.len() - passed - failures.len();
        let skipped = if skipped == 0 { String::new() } else { format!(", {skipped} filtered out") };
        say(format!("\n{passed} passed, {} failed{skipped}\n", failures.len()))?;
        if failures.is_empty() { Ok(()) } else { Err(Stop::Failed) }
    }

    /// Returns how the program ended, and what it wrote to either stream.
    fn run_in_child(&self, args: &[OsString]) -> io::Result<(ExitStatus, String)> {
        let (mut transcript, mut status) = (tempfile::tempfile()?, 0);
        // SAFETY: no other thread is running, so the copy finds no lock held. It never returns from `run`.
        unsafe {
            libc::fflush(std::ptr::null_mut());
            let child = libc::fork();
            if child == 0 {
                libc::dup2(transcript.as_raw_fd(), libc::STDOUT_FILENO);
                libc::dup2(transcript.as_raw_fd(), libc::STDERR_FILENO);
                self.program.run(args);
            }
            if child < 0 || libc::waitpid(child, &mut status, 0) < 0 {
                return Err(io::Error::last_os_error());
            }
        }
        let mut printed = Vec::new();
        transcript.rewind()?;
        transcript.read_to_end(&mut printed)?;
        Ok((ExitStatus::from_raw(status), String::from_utf8_lossy(&printed).into_owned()))
    }
}
