//! Runs SSA while compiling.
//!
//! Each function is translated once (`usage`, `translate`) into register `bytecode`, which `execute` runs over checked
//! `memory` in the target's layout. That loop stops for whatever needs the rest of the compiler, and `run` deals with
//! it: `symbols`, the `roles` that the interpreter takes over, `foreign` calls and `faults`. At the end, `bake` turns
//! the result, and all that it points to (`exposure`), into a constant.

mod arithmetic;
mod bake;
mod bytecode;
mod c_memory;
mod execute;
mod exposure;
mod faults;
mod foreign;
mod memory;
mod narrow;
mod observation;
mod region;
mod roles;
mod run;
mod symbols;
#[cfg(test)]
mod tests;
mod translate;
mod usage;

use crate::{CCall, Context, Host};
use bytecode::Routine;
use memory::Memory;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use sx_ir::languages::ssa;
use sx_ir::{Bytes, Const, Diagnostic, Global, Instance, Span, Symbol, Type};

/// The rest of the compiler, as the interpreter sees it. Any method that takes `&mut self` may run the interpreter
/// again, since compiling a function may need a compile-time value.
pub trait Environment {
    fn context(&mut self) -> &mut Context;

    fn host(&mut self) -> &mut dyn Host;

    /// Where the interpreter keeps its state between runs, and while it calls the methods below.
    fn machine(&mut self) -> &mut Machine;

    /// The function's SSA, with all checks on. `None` means that an error has been reported.
    fn code(&mut self, function: Instance) -> Option<Rc<ssa::Tree>>;

    /// What to call, with the same arguments, in place of an `is_late` function whose first argument is `key`.
    fn specialize(&mut self, function: Instance, key: i64) -> Option<Instance>;

    /// Works out the global's `initial`. False means that an error has been reported.
    fn settle(&mut self, global: Global) -> bool;

    /// Takes what an explicit run wrote to stream 1 or 2. It is passed on in source order.
    fn write_output(&mut self, stream: i32, bytes: &[u8]);

    /// Passes on all output so far, before C gets to write any.
    fn flush_output(&mut self);

    fn build_settings(&mut self) -> &mut BuildSettings;
}

/// What compile-time code has said about the build.
#[derive(Default)]
pub struct BuildSettings {
    /// Keys and values, in the order that they were added.
    pub entries: Vec<(String, Bytes)>,
    pub on_link: Option<Instance>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The program asked for it: it may do anything, and what its result points to is baked in.
    Explicit,
    /// A value that must be known, such as an array length. Like `Explicit`, but it may not read a mutable global.
    Required,
    /// `X :: f(…)`: it gets a small budget, and gives up at anything that could be observed or could differ at run
    /// time, such as the number of an address or memory from `malloc`.
    Automatic,
    /// The same inside a function, where it stands for a new call each time, in the state that the program has by then.
    /// So it also gives up at memory that the program can change, and at a result that points to any.
    Local,
    /// A variable's initial value: like `Automatic`, and it also gives up if its result points into the heap.
    Initial,
}

impl Purpose {
    /// Whether the work may be left to run time.
    pub fn may_give_up(self) -> bool {
        !matches!(self, Self::Explicit | Self::Required)
    }
}

pub struct Request {
    /// Takes no arguments.
    pub function: Instance,
    pub purpose: Purpose,
    /// Where the program asks for the value.
    pub site: Span,
    pub step_limit: u64,
}

pub enum Failure {
    /// The code trapped or passed a limit; the diagnostic has the call stack as its trail.
    Fault(Box<Diagnostic>),
    /// It needs C, which the host has switched off.
    NeedsC(Span),
    /// An automatic run met something that it must leave to run time.
    GaveUp,
    /// A function that it needs has an error, which has been reported.
    Reported,
}

/// What lasts from one run to the next. It reserves no memory before the first.
#[derive(Default)]
pub struct Machine {
    memory: Memory,
    /// None is ever removed or replaced, so call sites and frames point straight to them.
    routines: FxHashMap<Instance, Rc<Routine>>,
    specializations: FxHashMap<(Instance, i64), Instance>,
    addresses: FxHashMap<Symbol, u64>,
    /// The functions whose addresses have been taken.
    functions: FxHashMap<u64, Instance>,
    c_symbols: FxHashMap<Symbol, usize>,
    /// The address that each `Kind::Handle` stands for.
    handles: FxHashMap<u64, u64>,
    /// By signature and number of fixed parameters.
    c_calls: FxHashMap<(Type, Option<u32>), Rc<dyn CCall>>,
    /// The words of the stack that belong to runs which wait for a nested one.
    stack_in_use: usize,
}

/// Runs `request.function`, and gives its result as a constant of its result type.
pub fn evaluate(environment: &mut dyn Environment, request: &Request) -> Result<Const, Failure> {
    run::Run::new(environment, request).evaluate()
}
