//! One compilation: its state, and the order in which it asks its queries.

use crate::index::Index;
use crate::interpreter::{BuildSettings, Machine};
use crate::names::Modules;
use crate::observer::{DumpRequest, Observer, Unit};
use crate::pipeline::Pass;
use crate::queries::{Items, Output, Task, Test};
use crate::types::infer_error_sets::{self, ErrorSets};
use crate::{Context, Host, Mode};
use rustc_hash::FxHashSet;
use std::path::Path;
use sx_ir::{Code, Diagnostic, ModuleId, Name, Program, Reachable, Target};

pub const DEFAULT_COMPTIME_LIMIT: u64 = 500_000_000;

pub struct Options {
    pub target: Target,
    pub mode: Mode,
    /// How many steps one run of compile-time code may take.
    pub comptime_limit: u64,
    pub dump: Option<DumpRequest>,
    pub time: bool,
    /// Run the SSA verifier on every function.
    pub verify: bool,
}

pub struct Compiler<'h> {
    pub(crate) host: &'h mut dyn Host,
    pub(crate) options: Options,
    pub(crate) context: Context,
    pub(crate) observer: Observer,
    pub(crate) modules: Modules,
    pub(crate) items: Items,
    pub(crate) root: ModuleId,
    pub(crate) machine: Machine,
    pub(crate) output: Output,
    pub(crate) build_settings: BuildSettings,
    pub(crate) error_sets: Option<ErrorSets>,
    /// `None` where tests are left out.
    pub(crate) tests: Option<Vec<Test>>,
    pub(crate) index: Option<Index>,
    pub(crate) is_library: bool,
    pub(crate) is_run_in_process: bool,
    /// The index of the last pass that anybody wants.
    last_pass: usize,
}

impl<'h> Compiler<'h> {
    pub fn new(host: &'h mut dyn Host, options: Options) -> Self {
        Self {
            host,
            context: Context::new(Program::new(options.target.clone()), options.mode),
            options,
            observer: Observer::default(),
            modules: Modules::default(),
            items: Items::default(),
            root: ModuleId::default(),
            machine: Machine::default(),
            output: Output::default(),
            build_settings: BuildSettings::default(),
            error_sets: None,
            tests: None,
            index: None,
            is_library: false,
            is_run_in_process: false,
            last_pass: usize::MAX,
        }
    }

    /// Do no more than the requested dumps need.
    pub fn stop_after_dumps(&mut self) {
        self.last_pass = self.options.dump.as_ref().map_or(usize::MAX, |request| *request.passes.end());
    }

    pub(crate) fn goes_as_far_as(&self, pass: Pass) -> bool {
        pass as usize <= self.last_pass
    }

    /// Loads the program and checks all of it. Returns whether it has no errors.
    pub fn check(&mut self, root: &Path) -> bool {
        if self.load_program(root) && self.goes_as_far_as(Pass::instantiate) {
            let main = self.during(Pass::infer, Unit::Aside(Name::new("the program")), |this| {
                this.settle_conditionals();
                let main = this.check_main();
                this.finish_tasks();
                main
            });
            self.pass_output_on();
            let loans = std::mem::take(&mut self.context.loans);
            self.context.diagnostics.extend(loans.objections(&self.context.program, main));
            self.converge_error_sets();
        }
        self.show_resolved_files();
        !self.has_errors()
    }

    /// Checks what is waiting, and all that this brings to light.
    pub(crate) fn finish_tasks(&mut self) {
        loop {
            while let Some(task) = self.items.tasks.pop_front() {
                match task {
                    Task::Def(def) => self.check_def(def),
                    Task::Body(instance) => _ = self.checked(instance),
                    Task::Type(ty) => self.check_type(ty),
                    Task::Initial(global) => _ = self.initial_value(global),
                    Task::Impl(id) => self.queries().check_impl(id),
                    Task::Run(module, node) => self.run_top_level(module, node),
                    Task::Test(module, node) => self.check_test(module, node),
                    Task::Export(def) => self.check_export(def),
                }
            }
            if !self.refresh_late_functions() {
                return;
            }
        }
    }

    fn converge_error_sets(&mut self) {
        // A function that failed to compile has left no edges, so its callers would seem never to fail.
        let candidates = if self.has_errors() { Vec::new() } else { std::mem::take(&mut self.items.declared_failable) };
        let pass = Pass::infer_error_sets;
        let sets = self.during(pass, Unit::Aside(Name::new("the program")), |this| {
            infer_error_sets::run(&mut this.context, &candidates)
        });
        if let Some(request) = self.options.dump.as_ref()
            && self.is_dumped(pass)
        {
            self.show_listing(pass, (0, 0), sets.to_listing(&self.context.program, request.with_library));
        }
        self.error_sets = Some(sets);
    }

    /// Lowers everything that the program reaches. It follows a successful `check`.
    pub fn lower(&mut self) -> Option<Reachable> {
        self.show_lowered_functions();
        if !self.goes_as_far_as(Pass::monomorphize) {
            return None;
        }
        let reachable = self.during(Pass::monomorphize, Unit::Aside(Name::new("the program")), Self::reach_all);
        self.pass_output_on();
        if self.has_errors() { None } else { reachable }
    }

    pub fn program(&self) -> &Program {
        &self.context.program
    }

    pub fn error_sets(&self) -> Option<&ErrorSets> {
        self.error_sets.as_ref()
    }

    pub fn build_settings(&mut self) -> &mut BuildSettings {
        &mut self.build_settings
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.context.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// In source order. Of all that instances of generics have to say about one place, one message is given.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut diagnostics = std::mem::take(&mut self.context.diagnostics);
        // The parser has put the sx spelling in place of each habit, and what is wrong with that was never written.
        let habits = diagnostics.iter().filter(|diagnostic| diagnostic.code == Code::OtherLanguage);
        let mended: FxHashSet<_> = habits.flat_map(|habit| &habit.fixes).map(|fix| fix.span).collect();
        diagnostics.retain(|found| found.code == Code::OtherLanguage || !mended.contains(&found.primary.span));
        let mut seen = FxHashSet::default();
        // What a library says in its own words is the most helpful.
        diagnostics.sort_by_key(|diagnostic| diagnostic.code != Code::Refused);
        diagnostics.retain(|diagnostic| {
            let mut is_new = |title| seen.insert((diagnostic.primary.span, diagnostic.severity(), title));
            is_new(Some(diagnostic.title.clone())) && (diagnostic.trail.is_empty() || is_new(None))
        });
        diagnostics.sort_by_cached_key(|diagnostic| self.source_order(diagnostic.primary.span));
        diagnostics
    }
}
