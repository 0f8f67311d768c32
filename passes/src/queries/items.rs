//! Everything that the queries have found out so far.

use super::late::LateFunctions;
use super::scopes::{Origin, OriginId, Scope};
use super::{Entity, Evaluated, Fragment, InstanceInfo, Memo, Nominal, Question, ScopeId, Variable, VariableId};
use crate::types::synthesis::Widening;
use crate::types::traits::{ImplId, Impls};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::rc::Rc;
use sx_ir::languages::{dotted, linked};
use sx_ir::{Const, DataId, DefId, Global, Ident, Instance, Marks, ModuleId, Name, Role, Signature, Span, Table, Type};

/// A `::` or a global variable.
pub struct Def {
    pub name: Ident,
    /// With the type or function that it is in, as `Point.sum`.
    pub full_name: Name,
    pub marks: Marks,
    pub source: DefSource,
    pub value: Memo<Entity>,
}

#[derive(Clone)]
pub enum DefSource {
    /// A top-level declaration that nothing has needed yet.
    Unresolved(linked::ExprId),
    /// The declaration, or just the value if it has no name.
    Resolved(Fragment),
}

/// Something to check even if nothing asks about it.
#[derive(Clone, Copy)]
pub enum Task {
    Def(DefId),
    Body(Instance),
    Type(Type),
    Initial(Global),
    Impl(ImplId),
    /// A top-level `#run` or `#jni_main`.
    Run(ModuleId, linked::ExprId),
    Test(ModuleId, linked::ExprId),
    Export(DefId),
}

#[derive(Default)]
pub struct Items {
    pub defs: Table<DefId, Def>,
    pub scopes: Table<ScopeId, Scope>,
    pub variables: Table<VariableId, Variable>,
    pub origins: Table<OriginId, Origin>,
    pub module_scopes: FxHashMap<ModuleId, ScopeId>,
    pub roles: FxHashMap<Role, DefId>,
    /// Whether instantiation has passed its limit, which has been reported.
    pub has_run_away: bool,
    pub tasks: VecDeque<Task>,
    /// The questions being answered, outermost first.
    pub open_questions: Vec<Question>,
    /// The top-level `inline if`s that are still to be decided.
    pub conditionals: VecDeque<(ModuleId, linked::ExprId)>,
    pub modules_loaded: usize,
    pub drafts_begun: u32,

    pub instances: Table<Instance, InstanceInfo>,
    /// The source that `instantiate` copies for each template, by its place.
    pub templates: FxHashMap<Span, (Rc<dotted::Tree>, dotted::ExprId)>,
    /// What a template gives for these compile-time arguments: a function or a type.
    pub applications: FxHashMap<(DefId, Vec<Const>), Const>,
    pub aggregate_arguments: FxHashMap<(Type, Name), Const>,
    /// The template and arguments that made a type.
    pub made_by: FxHashMap<Type, (DefId, Vec<Const>)>,
    /// Adapters between function types, by the function (none for one known only at run time), its type and theirs.
    pub adapters: FxHashMap<(Option<Const>, Type, Type), Instance>,
    /// For each type of closure that may fail, the functions that give it one that cannot.
    pub widenings: FxHashMap<Type, Widening>,
    /// The functions that make the default values of very deep structs.
    pub default_functions: FxHashMap<Type, Instance>,
    pub late: LateFunctions,
    /// The names of the parameters whose default is `#caller`.
    pub place_parameters: rustc_hash::FxHashSet<Span>,
    /// The functions marked `#export`, by their C symbols.
    pub exports: indexmap::IndexMap<Name, super::exports::Export, rustc_hash::FxBuildHasher>,
    /// The function that runs every start-up initialiser, whose body is built last of all.
    pub start_up: Option<Instance>,
    /// The results of `#run`s, and of the calls that give a type.
    pub runs: FxHashMap<(ScopeId, Span), Evaluated>,
    pub type_results: FxHashMap<(Instance, Vec<Const>), Type>,
    /// The structs and their like that are written where a type is wanted, with no declaration of their own.
    pub types_in_place: FxHashMap<(ScopeId, Span), Type>,

    pub nominals: FxHashMap<Type, Nominal>,
    /// The types with a cycle, or with an error in a `#using` or in the heading of an enum or impl.
    /// What they seem to lack is not reported.
    pub incomplete: rustc_hash::FxHashSet<Type>,
    /// By the type's index: whether its layout may be asked for.
    pub has_layout: Vec<bool>,
    pub impls: Impls,
    pub initializers: FxHashMap<Global, (Memo<bool>, super::globals::Initializer)>,

    /// The data of the user's constants, with the place of each declaration.
    pub constant_data: FxHashMap<DataId, Span>,
    /// The constants whose address was needed to work out their value.
    pub early_addresses: FxHashMap<DefId, Global>,

    /// The one error set of all the functions and closures of each shape.
    pub shape_sets: FxHashMap<Signature, Type>,
    /// The user's functions with a bare `!`, which draw a warning if they never fail.
    pub declared_failable: Vec<(Type, Ident)>,
}
