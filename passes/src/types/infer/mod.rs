//! Gives every expression of one function instance its type, and runs whatever has to run to know it.
//!
//! ```text
//! <T>(n: u8) -> u8 { n / 2; }    =>    half(u8) :: (n: u8) -> u8 { return (n / 2); }
//! ```
//!
//! Inference is bidirectional: `expr` takes what the context wants and gives back a typed node, which the context then
//! converts. No expression is inferred twice. Types, modules and generics are expressions too, with constant nodes as
//! their results. After an error the result is a node of `Type::ERROR`, which fits everywhere and silences what would
//! follow from it.
//!
//! | Folder | Holds |
//! |---|---|
//! | `core` | the dispatch on the form, what the context wants, names, conversions, and the bodies of functions |
//! | `expr` | operators, members, indexes and the literals of aggregates |
//! | `control` | statements, branches, loops and errors |
//! | `calls` | arguments, generics, methods, lambdas and formats |
//! | `comptime` | constants, `#run`, `#insert`, `inline` and the builtins |
//!
//! `Infer` is private to this folder, and the functions of this file are the only ways in. It reaches the rest of the
//! compiler through `Queries`, and words no message: it records a `TypeError`.

mod calls;
mod comptime;
mod control;
mod core;
mod expr;

use self::core::{Ahead, Flow, Narrowing};
use crate::interpreter::Purpose;
use crate::queries::{Env, Evaluated, Fragment, FunctionSource, Header, Queries, ScopeId, SourceId};
use crate::types::declarations::{self, Signed};
use crate::types::draft::{Draft, DraftKind};
use crate::types::evaluate::Evaluate;
use crate::types::infer::core::Want;
use crate::types::synthesis::Compose;
use calls::Expansion;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use sx_ir::languages::collected;
use sx_ir::{Instance, Name, Span, Type};

struct Infer<'c, 'h> {
    queries: Queries<'c, 'h>,
    /// The source being read.
    env: Env,
    /// The function being built, and those that wait for it: a lambda's or a `#run`'s surroundings.
    draft: Draft,
    flow: Flow,
    outer: Vec<(Draft, Flow)>,
    /// The optional variables that are known to be present here.
    narrowed: Vec<Narrowing>,
    ahead: Ahead,
    /// The `..F(Ts)` being expanded.
    expansion: Option<Expansion>,
    /// The unknown names that need no further message.
    unknown_names: FxHashSet<Name>,
    /// Whether an `#insert` in a block around this code gave no text, which might have declared any name.
    follows_lost_insert: bool,
    insert_depth: usize,
    /// How many times the use of a generic at each place is being worked out, one inside the other.
    open_uses: FxHashMap<Span, usize>,
    /// How many copies the `inline for`s around this code make of it.
    copies: i128,
    /// Once code has multiplied past a limit, no more of it is unrolled or inserted.
    is_past_limit: bool,
}

impl<'c, 'h> Infer<'c, 'h> {
    fn new(mut queries: Queries<'c, 'h>, env: Env) -> Self {
        Self {
            draft: Draft::new(queries.next_draft(), DraftKind::CompileTime, Name::EMPTY),
            queries,
            env,
            flow: Flow::default(),
            outer: Vec::new(),
            narrowed: Vec::new(),
            ahead: Ahead::default(),
            expansion: None,
            unknown_names: FxHashSet::default(),
            follows_lost_insert: false,
            insert_depth: 0,
            open_uses: FxHashMap::default(),
            copies: 1,
            is_past_limit: false,
        }
    }
}

/// The signature of a function. If that leaves out the result, the body is inferred on the way.
pub fn header(queries: Queries, instance: Instance, source: &FunctionSource) -> Option<Rc<Header>> {
    let mut infer = Infer::new(queries, source.code.env.clone());
    match declarations::header(&mut infer, instance, source) {
        Signed::Wholly(header) => Some(header),
        Signed::ButForResult { params, body } => infer.header_from_body(instance, params, body),
        Signed::WithErrors => None,
    }
}

/// The body of a function, after the checks that follow inference.
pub fn body(
    queries: Queries,
    instance: Instance,
    source: &FunctionSource,
    header: &Header,
) -> Option<Rc<collected::Tree>> {
    Infer::new(queries, source.code.env.clone()).body(instance, &source.code, header)
}

/// The value of a `::` outside any function body.
pub fn constant(queries: Queries, value: &Fragment, annotation: Option<SourceId>) -> Evaluated {
    Infer::new(queries, value.env.clone()).initializer(value.span(), Purpose::Automatic, |this| match annotation {
        Some(annotation) => this.annotated_value(value.span(), annotation, Some(value.node)),
        None => this.value(value.node, Want::Any),
    })
}

/// The initial value of a global variable whose `annotation` has given it the type `ty`.
pub fn typed_global(queries: Queries, annotation: &Fragment, ty: Type, value: Option<SourceId>) -> Evaluated {
    let at = annotation.env.tree.at(value.unwrap_or(annotation.node));
    let mut infer = Infer::new(queries, annotation.env.clone());
    infer.initializer(at, Purpose::Initial, |this| this.value_of_type(at, ty, annotation.span(), value))
}

/// The initial value of a global variable that takes its type from it. Nothing is run yet.
pub fn untyped_global(queries: Queries, value: &Fragment) -> Evaluated {
    let own_value = |this: &mut Infer| {
        let node = this.expr(value.node, Want::Any);
        this.own_value(node)
    };
    Infer::new(queries, value.env.clone()).isolated(value.span(), own_value).0
}

/// A top-level `#run` or `#jni_main`.
pub fn run_for_effect(queries: Queries, item: &Fragment) {
    Infer::new(queries, item.env.clone()).statement(item.node);
}

/// The position of the branch that a top-level `inline if` keeps.
pub fn chosen_branch(queries: Queries, item: &Fragment) -> Option<usize> {
    Infer::new(queries, item.env.clone()).choose_branch(item.node)
}

/// Checks the defaults of a struct that no literal may ever leave to them.
pub fn check_defaults(queries: Queries, env: Env, ty: Type) {
    Infer::new(queries, env).check_defaults(ty);
}

/// Lends a component the means to work out types and constants.
pub fn evaluating<T>(queries: Queries, env: &Env, work: impl FnOnce(&mut dyn Evaluate) -> T) -> T {
    work(&mut Infer::new(queries, env.clone()))
}

/// Lends `synthesis` the means to draft a function.
pub fn composer(queries: Queries, scope: ScopeId) -> impl Compose {
    Infer::new(queries, Env::empty(scope))
}
