//! What a pass may use besides its tree.

use crate::machine::lower_abi::LeafCache;
use crate::types::check_mutability::Loans;
use crate::types::infer_error_sets::ErrorGraph;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use sx_ir::{Diagnostic, Global, Instance, Program, Role, Severity, Type};

/// The settings that change generated code. Compile-time code always has them on.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Mode {
    /// Test indexes, pointers, shift counts and payloads.
    pub checks: bool,
    /// Record return traces.
    pub traces: bool,
    /// Test `#require`, `#ensure` and `#invariant`.
    pub contracts: bool,
    /// The code is for the interpreter.
    pub is_compiling: bool,
}

impl Mode {
    pub const COMPILE_TIME: Self = Self { checks: true, traces: true, contracts: true, is_compiling: true };
}

pub struct Context {
    pub program: Program,
    pub mode: Mode,
    pub diagnostics: Vec<Diagnostic>,
    /// The runtime's non-generic functions.
    pub runtime: FxHashMap<Role, Instance>,
    /// The runtime's `context` variable.
    pub context_global: Global,
    /// Every type that some function puts into an `Any`.
    pub boxed: IndexSet<Type, FxBuildHasher>,
    /// Every type that exists as a `Type` value at run time.
    pub reified: IndexSet<Type, FxBuildHasher>,
    /// The method by which a type that is compared somewhere implements `Role::Eq` or `Role::Ord`.
    pub comparisons: FxHashMap<(Type, Role), Instance>,
    pub error_graph: ErrorGraph,
    pub loans: Loans,
    /// The user's constants that are globals, and whose address is taken somewhere.
    pub addressed_constants: FxHashSet<Global>,
    pub leaves: LeafCache,
}

impl Context {
    pub fn new(program: Program, mode: Mode) -> Self {
        Self {
            program,
            mode,
            diagnostics: Vec::new(),
            runtime: FxHashMap::default(),
            context_global: Global::default(),
            boxed: IndexSet::default(),
            reified: IndexSet::default(),
            comparisons: FxHashMap::default(),
            error_graph: ErrorGraph::default(),
            loans: Loans::default(),
            addressed_constants: FxHashSet::default(),
            leaves: LeafCache::default(),
        }
    }

    /// Whether any diagnostic after the first `count` is more than a warning.
    pub fn has_errors_since(&self, count: usize) -> bool {
        self.diagnostics[count..].iter().any(|diagnostic| diagnostic.severity() != Severity::Warning)
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }
}
