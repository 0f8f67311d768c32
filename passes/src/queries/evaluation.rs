//! Connects the interpreter to the queries, and passes on what compile-time code prints.

use super::{Memo, ScopeId};
use crate::interpreter::{self, BuildSettings, Environment, Failure, Machine, Purpose, Request};
use crate::types::diagnose::ComptimeError;
use crate::types::infer;
use crate::{Compiler, Context, Host};
use std::rc::Rc;
use sx_ir::languages::{linked, ssa};
use sx_ir::{Const, Global, Instance, ModuleId, Span, Type};

/// An automatic evaluation is only worth it while it is quick.
const AUTOMATIC_STEP_LIMIT: u64 = 2_000_000;

/// How far an expression could be worked out while compiling.
#[derive(Clone, Copy)]
pub enum Evaluated {
    Known(Const, Type),
    /// With the function that gives the value, unless it needs a variable of the code around it.
    AtRunTime(Option<Instance>, Type),
    /// An error has been reported.
    Failed,
}

impl Evaluated {
    pub fn ty(self) -> Type {
        match self {
            Self::Known(_, ty) | Self::AtRunTime(_, ty) => ty,
            Self::Failed => Type::ERROR,
        }
    }
}

/// Runs happen in the order that their values are needed, so their output waits here to be put in source order.
#[derive(Default)]
pub struct Output {
    pieces: Vec<(Span, i32, Vec<u8>)>,
    running: Option<(Span, Purpose)>,
}

impl Compiler<'_> {
    /// Runs a function that takes no arguments.
    pub(crate) fn evaluate(&mut self, function: Instance, purpose: Purpose, site: Span) -> Result<Const, Failure> {
        let step_limit = if purpose.may_give_up() { AUTOMATIC_STEP_LIMIT } else { self.options.comptime_limit };
        let outer = self.output.running.replace((site, purpose));
        let outcome = interpreter::evaluate(self, &Request { function, purpose, site, step_limit });
        self.output.running = outer;
        outcome
    }

    /// The value of a run that had to succeed. Otherwise it reports why that did not.
    pub(crate) fn value_of_run(&mut self, outcome: Result<Const, Failure>, at: Span, scope: ScopeId) -> Option<Const> {
        match outcome {
            Ok(value) => return Some(value),
            Err(Failure::Fault(diagnostic)) => self.report_in(scope, *diagnostic),
            Err(Failure::GaveUp) => self.queries().report_in(scope, at, ComptimeError::GaveUp),
            Err(Failure::NeedsC(call)) => self.queries().report_in(scope, at, ComptimeError::NeedsC(call)),
            Err(Failure::Reported) => {}
        }
        None
    }

    /// Whether the running evaluation may be left to run time, rather than be a cycle.
    fn may_give_up(&self) -> bool {
        self.output.running.is_some_and(|(_, purpose)| purpose.may_give_up())
    }

    pub(crate) fn run_top_level(&mut self, module: ModuleId, node: linked::ExprId) {
        let item = self.resolved(module, node);
        infer::run_for_effect(self.queries(), &item);
    }

    pub(crate) fn pass_output_on(&mut self) {
        let mut pieces = std::mem::take(&mut self.output.pieces);
        pieces.sort_by_cached_key(|&(site, ..)| self.source_order(site));
        pieces.iter().for_each(|(_, stream, bytes)| self.host.write_output(*stream, bytes));
    }
}

impl Environment for Compiler<'_> {
    fn context(&mut self) -> &mut Context {
        &mut self.context
    }

    fn host(&mut self) -> &mut dyn Host {
        self.host
    }

    fn machine(&mut self) -> &mut Machine {
        &mut self.machine
    }

    fn code(&mut self, function: Instance) -> Option<Rc<ssa::Tree>> {
        let info = &self.items.instances[function];
        if self.may_give_up() && (matches!(info.checked, Memo::Open) || matches!(info.header, Memo::Open)) {
            return None;
        }
        self.for_interpreter(function)
    }

    fn specialize(&mut self, function: Instance, key: i64) -> Option<Instance> {
        self.late_function_for(function, key)
    }

    fn settle(&mut self, global: Global) -> bool {
        let early = self.items.early_addresses.iter().find(|&(_, &early)| early == global);
        if let Some((&def, _)) = early
            && matches!(self.items.defs[def].value, Memo::Open)
        {
            // The value is read while it is being worked out. Asking for it reports that cycle.
            self.def_value(def);
            return false;
        }
        let is_open = matches!(self.items.initializers.get(&global), Some((Memo::Open, _)));
        !(is_open && self.may_give_up()) && self.initial_value(global)
    }

    fn write_output(&mut self, stream: i32, bytes: &[u8]) {
        let site = self.output.running.map_or(Span::NONE, |(site, _)| site);
        match self.output.pieces.last_mut() {
            Some((last_site, last_stream, text)) if (*last_site, *last_stream) == (site, stream) => text.extend(bytes),
            _ => self.output.pieces.push((site, stream, bytes.into())),
        }
    }

    fn flush_output(&mut self) {
        self.pass_output_on();
    }

    fn build_settings(&mut self) -> &mut BuildSettings {
        &mut self.build_settings
    }
}
