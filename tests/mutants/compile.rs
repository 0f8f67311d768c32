//! Takes one text through every pass and LLVM's verifier, in this process.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fs, io, thread};
use sx_backend::{Format, Settings};
use sx_ir::{Code, Diagnostic, Origin, Severity, Sources, Span, Target};
use sx_passes::{CInterface, Compiler, Found, Host, Mode, Options};

/// The time limit is in processor time, since a long campaign may wait long for its turn.
const TIME_LIMIT: Duration = Duration::from_secs(30);

/// Low, so that a mutant that loops at compile time is soon refused.
const COMPTIME_LIMIT: u64 = 1_000_000;

pub enum Verdict {
    Compiled,
    /// With every line of the text that an error points to.
    Rejected(Vec<usize>),
    Fault(String),
}

/// Compiles `text` as if it were the file at `path`.
pub fn compile(path: &Path, text: String) -> Verdict {
    let (sender, receiver) = mpsc::channel();
    let mut host = Overlay { path: path.into(), text };
    let started = processor_time();
    let compiler = thread::Builder::new().stack_size(512 << 20).spawn(move || sender.send(judge(&mut host))).unwrap();
    loop {
        match receiver.recv_timeout(Duration::from_secs(1)) {
            Ok(verdict) => return verdict,
            Err(RecvTimeoutError::Timeout) => assert!(processor_time() - started < TIME_LIMIT, "the compiler hangs"),
            Err(RecvTimeoutError::Disconnected) => {
                let panic = compiler.join().unwrap_err();
                let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref().copied());
                return Verdict::Fault(format!("panic: {}", cause.unwrap_or_default()));
            }
        }
    }
}

fn judge(host: &mut Overlay) -> Verdict {
    let path = host.path.clone();
    let options = Options {
        target: Target::host().unwrap(),
        mode: Mode::COMPILE_TIME,
        comptime_limit: COMPTIME_LIMIT,
        dump: None,
        time: false,
        verify: true,
    };
    let mut compiler = Compiler::new(host, options);
    let reachable = if compiler.check(&path) { compiler.lower() } else { None };
    // With C switched off, a value that needs it stays unknown, which a note reports.
    let mut errors = compiler.take_diagnostics();
    errors.retain(|diagnostic| diagnostic.severity() != Severity::Warning);
    // A missing `main` is the one fault that has no place.
    let is_located = |error: &Diagnostic| !error.primary.span.is_none() || error.code == Code::BadMain;
    match reachable {
        Some(reachable) => match sx_backend::emit(compiler.program(), &reachable, &settings(), Format::Llvm) {
            Ok(_) => Verdict::Compiled,
            Err(error) => Verdict::Fault(error.to_string()),
        },
        None if errors.is_empty() => Verdict::Fault("it fails without an error".into()),
        None => match errors.iter().find(|error| !is_located(error)) {
            Some(error) => Verdict::Fault(format!("an error has no place: {}", error.title)),
            None => {
                Verdict::Rejected(errors.iter().flat_map(|error| lines(error, &compiler.program().sources)).collect())
            }
        },
    }
}

fn lines(error: &Diagnostic, sources: &Sources) -> Vec<usize> {
    let remarks = [&error.primary].into_iter().chain(&error.related).chain(&error.trail);
    remarks.filter_map(|remark| line_of(remark.span, sources)).collect()
}

/// Inserted text counts as the line of its `#insert`.
fn line_of(span: Span, sources: &Sources) -> Option<usize> {
    let place = sources.locate(span)?;
    match place.file.origin {
        Origin::Inserted(site) => line_of(site, sources),
        _ => sources.is_users(span).then_some(place.line as usize),
    }
}

fn settings() -> Settings {
    let verifies = cfg!(debug_assertions) || std::env::var_os("SX_VERIFY").is_some();
    assert!(verifies, "a release build runs LLVM's verifier only with SX_VERIFY=1");
    Settings { debug_info: true, ..Settings::default() }
}

fn processor_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is a valid place for the result.
    unsafe { libc::clock_gettime(libc::CLOCK_PROCESS_CPUTIME_ID, &mut time) };
    Duration::from_secs(time.tv_sec as u64)
}

/// The files as they are, but for one. It has no C, and drops what compile-time code prints.
struct Overlay {
    path: PathBuf,
    text: String,
}

impl Host for Overlay {
    fn find(&self, path: &Path) -> Option<Found> {
        let path = fs::canonicalize(path).ok()?;
        Some(if path.is_dir() { Found::Directory(path) } else { Found::File(path) })
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        if file == self.path { Ok(self.text.clone().into()) } else { fs::read(file) }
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

    fn write_output(&mut self, _: i32, _: &[u8]) {}

    fn c_interface(&mut self) -> Option<&mut dyn CInterface> {
        None
    }
}
