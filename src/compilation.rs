//! One run of the compiler, and all that it tells the user on the way: dumps, diagnostics and timings.

use crate::cli::{CompileArgs, DumpArgs, Switch};
use crate::diagnostics::{self, MessageFormat};
use crate::foreign::{self, Needs};
use crate::host::System;
use crate::{Stop, crash, diff, output, progress};
use std::ffi::{OsStr, OsString};
use std::ops::RangeInclusive;
use std::os::unix::ffi::OsStrExt;
use std::time::{Duration, Instant};
use sx_backend::{Error, Opt, Settings};
use sx_ir::{Bytes, Diagnostic, Program, Reachable, Target};
use sx_passes::{Compiler, DumpRequest, Mode, Options, PASSES, input_of};

/// The compiler and its results are leaked: the process ends soon after, and freeing them piece by piece takes time.
pub struct Compilation<'a> {
    pub args: &'a CompileArgs,
    pub format: MessageFormat,
    compiler: &'static mut Compiler<'static>,
    /// The passes whose dumps are printed, as indexes into `PASSES`.
    dumped: Option<RangeInclusive<usize>>,
    dumped_function: Option<String>,
    /// Whether a dump is shown as its difference from the one before.
    shows_changes: bool,
    started: Instant,
    /// How long each step after the passes took.
    steps: Vec<(&'static str, Duration)>,
}

fn dump_request(args: &DumpArgs) -> Option<DumpRequest> {
    let (mut first, last) = args.dump_pass.clone()?.into_inner();
    if args.diff {
        // A difference needs the dump that went into the pass too.
        first = input_of(first).unwrap_or(first);
    }
    Some(DumpRequest { passes: first..=last, with_library: args.dump_std, function: args.dump_fn.clone() })
}

impl<'a> Compilation<'a> {
    pub fn new(args: &'a CompileArgs, dump: &DumpArgs, format: MessageFormat, host: System) -> Result<Self, Stop> {
        let started = Instant::now();
        let target = args.target.clone().map_or_else(Target::host, Ok);
        let mut target = target.map_err(|reason| Stop::Failed.because(reason, format))?;
        if let Some(cpu) = &args.cpu {
            let size = sx_backend::vector_register_size(&target, cpu);
            target.vector_register_size = size.map_err(|reason| Stop::BadUsage.because(reason, format))?;
        }
        let is_debug = args.opt == Opt::None;
        let options = Options {
            target: target.clone(),
            mode: Mode {
                checks: args.checks.map_or(is_debug, |checks| checks == Switch::On),
                traces: is_debug || args.release_traces,
                contracts: !args.no_contracts,
                is_compiling: false,
            },
            comptime_limit: args.comptime_limit,
            dump: dump_request(dump),
            time: args.time,
            verify: std::env::var_os("SX_VERIFY").is_some_and(|value| value == "1"),
        };
        let compiler = Box::leak(Box::new(Compiler::new(Box::leak(Box::new(host)), options)));
        let mut this = Self {
            args,
            format,
            compiler,
            dumped: dump.dump_pass.clone(),
            dumped_function: dump.dump_fn.clone(),
            shows_changes: dump.diff,
            started,
            steps: Vec::new(),
        };
        this.add_setting("os_version", target.os_version());
        this.add_setting("target_triple", target.triple);
        for flag in args.link_flags() {
            this.add_setting("link_flag", flag);
        }
        Ok(this)
    }

    pub fn run_in_process(&mut self) {
        self.compiler.run_in_process();
    }

    pub fn program(&self) -> &Program {
        self.compiler.program()
    }

    pub fn include_tests(&mut self) {
        self.compiler.include_tests();
    }

    pub fn make_library(&mut self) {
        self.compiler.make_library();
    }

    pub fn header_text(&mut self, name: &str) -> String {
        self.compiler.header_text(name)
    }

    pub fn tests(&self) -> &[sx_passes::Test] {
        self.compiler.tests()
    }

    pub fn compiler(&self) -> &Compiler<'static> {
        self.compiler
    }

    /// The dumps are still made, for the caller to fetch from the compiler.
    pub fn print_no_dumps(&mut self) {
        self.dumped = None;
    }

    /// Adds to the settings that compile-time code reads and writes through `BuildOptions`.
    pub fn add_setting(&mut self, key: &str, value: impl AsRef<OsStr>) {
        self.compiler.build_settings().entries.push((key.into(), Bytes::new(value.as_ref().as_bytes())));
    }

    /// The values given for a key, oldest first.
    pub fn settings(&mut self, key: &str) -> Vec<OsString> {
        let entries = self.compiler.build_settings().entries.iter().filter(|(other, _)| other == key);
        entries.map(|(_, value)| OsStr::from_bytes(value.as_slice()).into()).collect()
    }

    /// Those of `--lflags`, then the program's own.
    pub fn link_flags(&mut self) -> Vec<String> {
        self.settings("link_flag").iter().map(|flag| flag.to_string_lossy().into_owned()).collect()
    }

    pub fn backend_settings(&self) -> Settings {
        Settings { opt: self.args.opt, cpu: self.args.cpu.clone(), ..Settings::default() }
    }

    pub fn check(&mut self) -> Result<(), Stop> {
        let is_sound = self.run_checks();
        let is_complete = self.print_dumps(false)?;
        if is_sound && !is_complete {
            let message =
                "`sx check` stops before the program is lowered; for later passes, use `sx --dump-pass=N FILE`";
            diagnostics::warn(message, self.format);
        }
        self.conclude(is_sound.then_some(()))
    }

    /// Runs every pass.
    pub fn lower(&mut self) -> Result<&'static Reachable, Stop> {
        let reachable = self.run_passes();
        self.print_dumps(reachable.is_some())?;
        self.conclude(reachable)
    }

    /// Runs the passes that the dumps need. The errors of later passes do not count.
    pub fn dump(&mut self) -> Result<(), Stop> {
        self.compiler.stop_after_dumps();
        self.run_passes();
        let mut diagnostics = self.compiler.take_diagnostics();
        let has_errors = diagnostics.iter().any(Diagnostic::is_error);
        let is_complete = self.print_dumps(!has_errors)?;
        if is_complete {
            diagnostics.retain(|diagnostic| !diagnostic.is_error());
        }
        self.report(&diagnostics);
        if is_complete { Ok(()) } else { Err(Stop::Failed) }
    }

    pub fn run_post_link(&mut self) -> Result<(), Stop> {
        let has_succeeded = self.compiler.run_post_link();
        self.conclude(has_succeeded.then_some(()))
    }

    fn run_checks(&mut self) -> bool {
        progress::during("checking", self.started, || self.compiler.check(&self.args.file))
    }

    fn run_passes(&mut self) -> Option<&'static Reachable> {
        if !self.run_checks() {
            return None;
        }
        let reachable = progress::during("lowering", self.started, || self.compiler.lower())?;
        Some(Box::leak(Box::new(reachable)))
    }

    /// Returns whether every dump was there. If the compiler `has_finished` without errors, a pass that never ran had
    /// nothing to work on, and its dump is empty.
    fn print_dumps(&self, has_finished: bool) -> Result<bool, Stop> {
        let mut separator = "";
        for index in self.dumped.clone().into_iter().flatten() {
            let text = match self.compiler.dump(index) {
                Some(text) => text,
                None if has_finished => String::new(),
                None => return Ok(false),
            };
            let text = if self.shows_changes { self.changes(index, &text) } else { text };
            let pass = &PASSES[index];
            let dump = format!("{separator}// pass {}, {}: {}\n{text}", index + 1, pass.name, pass.summary);
            output::print(dump.as_bytes(), self.format)?;
            separator = "\n";
        }
        self.warn_if_function_is_missing();
        Ok(true)
    }

    fn warn_if_function_is_missing(&self) {
        let (Some(passes), Some(name)) = (self.dumped.clone(), &self.dumped_function) else { return };
        // A pass that makes no tree lists the whole program, whatever the name is.
        let makes_tree = |pass: &usize| !self.compiler.language_of(*pass).is_empty();
        let is_listed = |pass: usize| self.compiler.dump(pass).is_some_and(|text| !text.is_empty());
        let (trees, others): (Vec<_>, Vec<_>) = passes.partition(makes_tree);
        let is_found = if trees.is_empty() { others } else { trees }.into_iter().any(is_listed);
        if !is_found {
            let message = format!("the dump has no function `{name}`; one of the library's needs `--dump-std`");
            diagnostics::warn(&message, self.format);
        }
    }

    fn changes(&self, pass: usize, after: &str) -> String {
        let before = input_of(pass).and_then(|input| self.compiler.dump(input));
        let changes = diff::unified(&before.unwrap_or_default(), after);
        if changes.is_empty() { "// nothing changed\n".into() } else { changes }
    }

    /// Reports what the compiler has found since the last report.
    fn conclude<T>(&mut self, result: Option<T>) -> Result<T, Stop> {
        let diagnostics = self.compiler.take_diagnostics();
        self.report(&diagnostics);
        match result {
            Some(result) => Ok(result),
            None if diagnostics.iter().any(Diagnostic::is_error) => Err(Stop::Failed),
            None => Err(self.internal_error(None, "compilation stopped without an error to show")),
        }
    }

    fn report(&self, diagnostics: &[Diagnostic]) {
        diagnostics::report(diagnostics, &self.program().sources, self.format);
    }

    fn internal_error(&self, activity: Option<&str>, cause: &str) -> Stop {
        Stop::InternalError.because(crash::internal_error(activity, cause), self.format)
    }

    /// Runs a step of the back end, and times it. A failure is reported, at the declarations to blame if there are any.
    pub fn step<T>(
        &mut self,
        name: &'static str,
        needs: &Needs,
        step: impl FnOnce(&Program) -> Result<T, Error>,
    ) -> Result<T, Stop> {
        let started = Instant::now();
        let result = progress::during(name, self.started, || step(self.program()));
        self.steps.push((name, started.elapsed()));
        result.map_err(|error| match error {
            Error::Internal(cause) => self.internal_error(Some(&format!("step `{name}`")), &cause),
            _ => {
                self.report(&foreign::explain(&error, needs));
                Stop::Failed
            }
        })
    }

    pub fn print_timings(&self) {
        if !self.args.time {
            return;
        }
        let passes = PASSES.iter().map(|pass| pass.name).zip(self.compiler.timings().iter().copied());
        let rows = passes.chain(self.steps.iter().copied()).chain([("total", self.started.elapsed())]);
        let rows = rows.map(|(name, time)| format!("{name:<22}{:>10.3} ms\n", time.as_secs_f64() * 1000.0));
        eprint!("{}", rows.collect::<String>());
    }
}
