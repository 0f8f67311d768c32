//! Watches each pass run, for `--dump-pass`, `--time` and the report of an internal error.

use crate::machine::monomorphize;
use crate::pipeline::Pass;
use crate::{Compiler, PASSES};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::time::{Duration, Instant};
use sx_ir::print::{Dump, Listing};
use sx_ir::{Instance, ModuleId, Name, Reachable, Span, Symbol};

pub struct DumpRequest {
    /// Indexes into `PASSES`.
    pub passes: RangeInclusive<usize>,
    pub with_library: bool,
    pub function: Option<String>,
}

impl DumpRequest {
    fn shows(&self, name: Name, is_users: bool) -> bool {
        let is_named = self.function.as_ref().is_none_or(|wanted| answers_to(name.as_str(), wanted));
        is_named && (is_users || self.with_library)
    }
}

/// What a pass is running on.
#[derive(Clone, Copy)]
pub(crate) enum Unit {
    File(ModuleId),
    Function(Instance),
    /// Work that no dump shows, such as lowering a function again for the interpreter.
    Aside(Name),
}

#[derive(Clone, Default)]
struct Record {
    /// By source position, and then by instance.
    listings: BTreeMap<(u32, u32), Listing>,
    /// That of the language which the pass makes.
    definition: &'static str,
    has_run: bool,
    has_failed: bool,
}

pub(crate) struct Observer {
    records: Vec<Record>,
    pub timings: Vec<Duration>,
    /// When the running pass was last charged.
    since: Instant,
    /// How many diagnostics have been put down to a pass.
    diagnostics_seen: usize,
}

impl Default for Observer {
    fn default() -> Self {
        let (records, timings) = (vec![Record::default(); PASSES.len()], vec![Duration::ZERO; PASSES.len()]);
        Self { records, timings, since: Instant::now(), diagnostics_seen: 0 }
    }
}

thread_local! {
    static RUNNING: Cell<Option<(Pass, Name)>> = const { Cell::new(None) };
}

/// The pass that this thread is in, and what it is working on.
pub fn current_activity() -> Option<String> {
    RUNNING.get().map(|(pass, unit)| format!("pass `{}`, on `{unit}`", PASSES[pass as usize].name))
}

impl Compiler<'_> {
    /// Runs one pass on one unit, and keeps its output if that is to be dumped.
    pub(crate) fn run_pass<T: Dump>(&mut self, pass: Pass, unit: Unit, run: impl FnOnce(&mut Self) -> T) -> T {
        let output = self.during(pass, unit, run);
        self.show(pass, unit, &output);
        output
    }

    /// Puts the time and the errors of `run` down to `pass`, except those of the passes that it runs in turn.
    pub(crate) fn during<T>(&mut self, pass: Pass, unit: Unit, run: impl FnOnce(&mut Self) -> T) -> T {
        let program = &self.context.program;
        let name = match unit {
            Unit::File(module) => program.module_names[module],
            Unit::Function(instance) => program.functions[instance].name,
            Unit::Aside(name) => name,
        };
        let outer = self.switch_to(Some((pass, name)));
        let output = run(self);
        self.switch_to(outer);
        self.observer.records[pass as usize].has_run = true;
        output
    }

    fn switch_to(&mut self, next: Option<(Pass, Name)>) -> Option<(Pass, Name)> {
        let (observer, diagnostics) = (&mut self.observer, &self.context.diagnostics);
        let previous = RUNNING.replace(next);
        let elapsed = self.options.time.then(|| std::mem::replace(&mut observer.since, Instant::now()).elapsed());
        if let Some((pass, _)) = previous {
            observer.timings[pass as usize] += elapsed.unwrap_or_default();
            let new = diagnostics.get(observer.diagnostics_seen..).unwrap_or_default();
            observer.records[pass as usize].has_failed |= new.iter().any(|diagnostic| diagnostic.is_error());
        }
        observer.diagnostics_seen = diagnostics.len();
        previous
    }

    pub(crate) fn is_dumped(&self, pass: Pass) -> bool {
        self.options.dump.as_ref().is_some_and(|request| request.passes.contains(&(pass as usize)))
    }

    pub(crate) fn show<T: Dump>(&mut self, pass: Pass, unit: Unit, tree: &T) {
        let Some(request) = self.options.dump.as_ref().filter(|_| self.is_dumped(pass)) else { return };
        self.observer.records[pass as usize].definition = T::DEFINITION;
        let program = &self.context.program;
        let (key, name, listing) = match unit {
            Unit::File(module) if request.with_library || !self.modules.table[module].place.is_library() => {
                let mut listing = tree.to_listing(program);
                if let Some(name) = &request.function {
                    listing = Listing { text: declarations_named(&listing.text, name), ..Listing::default() };
                }
                if !listing.text.is_empty() {
                    listing.text.insert_str(0, &format!("// {}\n", program.module_names[module]));
                    listing.origins.iter_mut().for_each(|(line, _)| *line += 1);
                }
                ((module.0, 0), program.module_names[module], listing)
            }
            Unit::Function(instance) => {
                let function = program.functions[instance];
                if !request.shows(function.name, program.sources.is_users(function.span)) {
                    return;
                }
                ((function.span.start, instance.0), function.name, tree.to_listing(program))
            }
            Unit::File(_) | Unit::Aside(_) => return,
        };
        self.show_listing(pass, key, Listing { name: name.to_string(), ..listing });
    }

    /// Keeps an instance of the template at `declared` for the dump of `instantiate`. Of a library's template that the
    /// user's code asks for at `site`, it keeps the line that says so.
    pub(crate) fn show_instance(&mut self, name: Name, declared: Span, site: Span, serial: u32, tree: &impl Dump) {
        let Some(request) = self.options.dump.as_ref().filter(|_| self.is_dumped(Pass::instantiate)) else { return };
        let program = &self.context.program;
        let is_whole = request.shows(name, program.sources.is_users(declared));
        if !is_whole && !request.shows(name, program.sources.is_users(site)) {
            return;
        }
        let mut listing = Listing { name: name.to_string(), ..tree.to_listing(program) };
        if !is_whole {
            listing.text.truncate(listing.text.find('\n').map_or(0, |end| end + 1));
            listing.origins = vec![(0, site)];
        }
        // After the files, whose keys are small.
        self.show_listing(Pass::instantiate, (u32::MAX - u32::from(is_whole), serial), listing);
    }

    /// Keeps the set of instances for the dump of `monomorphize`. `users` has what first led to each.
    pub(crate) fn show_reachable(&mut self, reachable: &Reachable, users: &FxHashMap<Symbol, Symbol>) {
        let (Some(request), program) = (&self.options.dump, &self.context.program) else { return };
        let listing = monomorphize::listing(program, reachable, users, |instance| {
            let function = program.functions[instance];
            request.shows(function.name, program.sources.is_users(function.span))
        });
        self.show_listing(Pass::monomorphize, (0, 0), listing);
    }

    pub(crate) fn show_listing(&mut self, pass: Pass, key: (u32, u32), listing: Listing) {
        if !listing.text.is_empty() {
            self.observer.records[pass as usize].listings.insert(key, listing);
        }
    }

    /// Each file or function after `PASSES[pass]`, unless that pass never ran or it or an earlier one found an error.
    pub fn listings(&self, pass: usize) -> Option<impl Iterator<Item = &Listing>> {
        let records = self.observer.records.get(..=pass)?;
        let is_whole = records[pass].has_run && records.iter().all(|record| !record.has_failed);
        is_whole.then(|| records[pass].listings.values())
    }

    /// The listings as one text.
    pub fn dump(&self, pass: usize) -> Option<String> {
        Some(self.listings(pass)?.map(|listing| listing.text.as_str()).collect::<Vec<_>>().join("\n"))
    }

    /// The definition of the language that a dumped pass makes. It is empty if the pass makes no tree.
    pub fn language_of(&self, pass: usize) -> &'static str {
        self.observer.records[pass].definition
    }

    pub fn timings(&self) -> &[Duration] {
        &self.observer.timings
    }
}

/// Whether `wanted` is the instance's whole name, or one of the names in it: `Box(s32).get` answers to `get`.
fn answers_to(instance: &str, wanted: &str) -> bool {
    let mut depth = 0;
    let outside_arguments = |c: &char| {
        depth += i32::from(*c == '(');
        let is_outside = depth == 0;
        depth -= i32::from(*c == ')');
        is_outside
    };
    let plain: String = instance.chars().filter(outside_arguments).collect();
    instance == wanted || plain == wanted || plain.split('.').any(|part| part == wanted)
}

/// The declarations of that name in a printed file, each of which runs on while the lines are indented further.
fn declarations_named(file: &str, wanted: &str) -> String {
    let opening = format!("{} :", wanted.rsplit('.').next().unwrap_or(wanted));
    let (mut kept, mut indent) = (String::new(), None);
    for line in file.lines() {
        let text = line.trim_start();
        let depth = line.len() - text.len();
        indent = indent.filter(|&indent| depth > indent || (depth == indent && text.starts_with('}')));
        if indent.is_none()
            && text
                .split(' ')
                .skip_while(|word| word.starts_with('#'))
                .collect::<Vec<_>>()
                .join(" ")
                .starts_with(&opening)
        {
            indent = Some(depth);
        }
        if let Some(indent) = indent {
            kept += &line[indent..];
            kept.push('\n');
        }
    }
    kept
}
