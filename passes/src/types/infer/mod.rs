//! Gives every expression of one function instance its type, and runs whatever has to run to know it.
//!
//! ```text
//! half :: (n: $T) -> T { n / 2; }    →    half(u8) :: (n: u8) -> u8 { return (n / 2); }
//! ```
//!
//! Inference is bidirectional: `expr` takes what the context wants and gives back a typed node, which the context then
//! converts. Types, modules and generics are expressions too, with constant nodes as their results. After an error the
//! result is a node of `Type::ERROR`, which fits everywhere and silences what would follow from it.
//!
//! This file holds the dispatch on the form; each of the others holds one kind of expression.

mod access;
mod adapters;
mod aggregates;
mod arguments;
mod assignments;
mod branches;
mod builtins;
mod calls;
mod comparisons;
mod comptime;
mod conformance;
mod contracts;
mod convert;
mod defaults;
mod definitions;
mod dispatch;
mod dot_calls;
mod draft;
mod failures;
mod fold;
mod foreign;
mod formats;
mod functions;
mod generics;
mod indexing;
mod inline_if;
mod iterators;
mod jni_main;
mod lambdas;
mod loops;
mod made_up;
mod matches;
mod mismatch;
mod named_arguments;
mod names;
mod narrowing;
mod operators;
mod optionals;
mod overloads;
mod packs;
mod placeholders;
mod promises;
mod protocols;
mod quoting;
mod recording;
mod reflection;
mod slots;
mod spelling;
mod statements;
mod tail_calls;
mod type_exprs;
mod unify;
mod unknown_names;
mod warnings;

pub(crate) use builtins::Builtin;
pub(crate) use comptime::Evaluated;

use crate::Compiler;
use crate::queries::{Env, ScopeId, VariableId};
use convert::Strength;
use draft::{Draft, DraftKind};
use loops::Round;
use std::rc::Rc;
use sx_ir::languages::dotted::{self as source, Expr as Form};
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Bytes, Code, Const, Diagnostic, Known, Span, Type};

type SourceId = source::ExprId;

pub(crate) struct Infer<'c, 'h> {
    compiler: &'c mut Compiler<'h>,
    /// The source being read.
    env: Env,
    /// The function being built, and those that wait for it: a lambda's or a `#run`'s surroundings.
    draft: Draft,
    outer: Vec<Draft>,
    /// The optional variables that are known to be present here.
    narrowed: Vec<VariableId>,
    /// How often a variable has been read that could have counted as its literal.
    literal_reads: usize,
    /// The `..F(Ts)` being expanded.
    expansion: Option<packs::Expansion>,
    /// The unknown names that need no further message.
    unknown_names: rustc_hash::FxHashSet<sx_ir::Name>,
    /// Whether an `#insert` in a block around this code gave no text, which might have declared any name.
    follows_lost_insert: bool,
    insert_depth: usize,
    /// How many copies the `inline for`s around this code make of it.
    copies: i128,
    /// Once code has multiplied past a limit, no more of it is unrolled or inserted.
    is_past_limit: bool,
}

/// What the context does with an expression.
#[derive(Clone, Copy, PartialEq)]
enum Want {
    /// Drops it.
    Nothing,
    Any,
    /// Takes any type, but has one to offer to literals, `xx` and `.name`.
    Hint(Type),
    /// As `Hint`, on a second try in which an unchanged variable counts as the literal that it was declared with.
    Literals(Type),
    /// Converts it to that type.
    Type(Type, Reason),
    /// Returns it, forwarding an error.
    Result,
}

/// Where an expected type comes from.
#[derive(Clone, Copy, PartialEq)]
enum Reason {
    None,
    Annotation(Span),
    Parameter(Span),
    Result(Span),
    Field(Span),
    Target(Span),
    Handler(Span),
}

impl<'c, 'h> Infer<'c, 'h> {
    pub(crate) fn new(compiler: &'c mut Compiler<'h>, env: Env) -> Self {
        let draft = Draft::new(compiler, DraftKind::CompileTime);
        let (outer, narrowed) = Default::default();
        Self {
            compiler,
            env,
            draft,
            outer,
            narrowed,
            literal_reads: 0,
            expansion: None,
            unknown_names: Default::default(),
            follows_lost_insert: false,
            insert_depth: 0,
            copies: 1,
            is_past_limit: false,
        }
    }

    /// For building a function out of typed nodes alone.
    pub(crate) fn without_source(compiler: &'c mut Compiler<'h>, scope: ScopeId) -> Self {
        Self::new(compiler, Env { tree: Rc::new(source::Tree::new(())), scope })
    }

    /// The type that the context has in mind.
    fn hint(&self, want: Want) -> Option<Type> {
        match want {
            Want::Hint(ty) | Want::Literals(ty) | Want::Type(ty, _) => Some(ty),
            Want::Result => self.draft.result.map(|result| self.types().success(result)),
            Want::Nothing | Want::Any => None,
        }
    }

    /// An expression whose error, if it can fail, has no marker.
    fn value(&mut self, source: SourceId, want: Want) -> ExprId {
        let node = self.expr(source, want);
        let node = self.unmarked(node);
        // Only a branch may stay a block around an untyped literal, until it meets the other branches.
        if matches!(self.form(node), Expr::Block { .. }) { self.lean_towards(node, self.hint(want)) } else { node }
    }

    /// A run-time value of whatever type it has by itself.
    fn settled(&mut self, source: SourceId, want: Want) -> ExprId {
        let node = self.value(source, want);
        self.settle(node, Reason::None)
    }

    fn check(&mut self, source: SourceId, ty: Type, reason: Reason) -> ExprId {
        self.check_with(ty, reason, Strength::Implicit, |this, want| this.expr(source, want))
    }

    /// The result may be a failable, an untyped literal, or something that exists only at compile time.
    fn expr(&mut self, source: SourceId, want: Want) -> ExprId {
        let at = self.source_span(source);
        match self.source(source) {
            Form::Error => self.poison(at),
            Form::Integer { value } if value.is_pattern => {
                self.constant(at, Type::INT_LITERAL, Const::new(Known::Pattern(value.value())))
            }
            Form::Integer { value } => self.constant(at, Type::INT_LITERAL, Const::int(value.value())),
            Form::Float { value } => self.constant(at, Type::FLOAT_LITERAL, Const::float(value.value())),
            Form::String { value } => self.string(at, value),
            Form::Bool { value } => self.boolean(at, value.0),
            Form::Null => self.constant(at, Type::NULL, Const::ZERO),
            Form::Undefined => self.undefined(at, want),
            Form::Caller => self.caller(at),
            Form::ErrorTag { name } => self.constant(at, Type::ANY_TAG, Const::new(Known::Tag(name.name))),
            Form::Variant { name } => self.implied_member(at, name, None, want),
            Form::Tuple { elements } => self.tuple(at, elements, want),
            Form::StructLiteral { ty, fields } => self.struct_literal(at, ty, fields, want),
            Form::ArrayLiteral { ty, elements } => self.array_literal(at, ty, elements, want),

            Form::Local { binder } => self.local(at, binder.0, want),
            Form::Global { def, .. } => self.def(at, def),
            Form::Primitive { ty } => self.type_node(at, ty),
            Form::Unbound { name } => self.unbound(name, want),
            Form::Field { base, name } => self.field(at, base, name),
            Form::OptionalField { base, name } => {
                self.optional_chain(at, base, false, |this, payload| this.member(at, payload, name))
            }
            Form::Index { base, index } => self.index(at, base, index),
            Form::Subslice { base, start, end } => self.subslice(at, base, start, end),
            Form::Deref { pointer } => self.explicit_deref(at, pointer),
            Form::AddressOf { place } => self.explicit_address(at, place, want),
            Form::Unwrap { optional } => self.unwrap(at, optional),
            Form::Call { callee, args } => self.call(at, callee, args, want),
            Form::DotCall { receiver, name, candidates, args } => {
                self.dot_call(at, receiver, name, candidates, args, want)
            }

            Form::Unary { op, operand } => self.unary(at, op, operand, want),
            Form::Binary { op, left, right } => self.binary(at, op, left, right, want),
            Form::Compare { op, left, right } => self.comparison(at, op, left, right),
            Form::Keep { slot, value } => self.keep(slot, value, want),
            Form::Kept { slot } => self.kept(slot),
            Form::And { .. } | Form::Present { .. } => self.condition(source),
            Form::Matches { subject, pattern, binding } => self.variant_test(at, subject, pattern, binding),
            Form::Or { left, right } => self.or(at, left, right, failures::OrUse::Value).node,
            Form::Coalesce { left, right } => self.coalesce(at, left, right, want),
            Form::AutoCast { value } => self.auto_cast(at, value, want),
            Form::Cast { ty, value } => self.cast(at, ty, value, want),

            Form::Try { value } => self.try_expr(at, value, want),
            Form::Catch { value, binding, handler } => self.catch(at, value, binding, handler, want),
            Form::Raise { error } => self.raise(at, error),

            Form::Block { statements } => self.block(at, statements, want),
            Form::Yield { body } => self.expr(body, want),
            Form::If { is_inline: true, .. } | Form::Match { is_inline: true, .. } => {
                self.inline_branch(at, source, want)
            }
            Form::If { condition, then, otherwise, .. } => self.if_expr(at, condition, then, otherwise, false, want),
            Form::Match { subject, arms, .. } => self.match_expr(source, subject, arms, want),
            Form::While { label, condition, body } => self.while_loop(source, condition, Round { label, body }),
            Form::ForRange { label, is_inline: true, start, end, cursor, body } => {
                self.inline_for(at, start, end, cursor, Round { label, body })
            }
            Form::ForRange { label, start, end, cursor, body, .. } => {
                self.for_range(at, start, end, cursor, Round { label, body })
            }
            Form::ForEach { label, subject, by_pointer, element, index, body } => {
                self.for_each(at, subject, by_pointer, element, index, Round { label, body })
            }
            Form::Return { value } => self.return_expr(at, value),
            Form::TailReturn { call } => self.tail_return(at, call),
            Form::Break { label } => self.break_expr(at, label),
            Form::Continue { label } => self.continue_expr(at, label),
            Form::Check { statement } => self.contract_check(at, statement),
            Form::Ensuring { body, result, checks } => self.ensuring(at, body, result, checks),
            Form::Trap { message } => self.add(at, Type::NEVER, Expr::Trap { message }),
            Form::Cleanup { when, binding, body } => self.cleanup(at, when, binding, body),
            Form::Push { context, body } => self.push(at, context, body, want),
            Form::Assign { target, value } => self.assign(at, target, value),
            Form::Update { op, target, value } => self.update(at, op, target, value),
            Form::AssignMany { targets, values } => self.assign_many(at, targets, values),

            Form::Run { value } => self.run(at, value, want),
            Form::JniMain { class, source } => self.jni_main(at, class, source),
            Form::Insert { .. } => self.sequence(at, &[source], want),

            Form::Constant { name, ty, value, .. } => self.local_constant(source, name, ty, value),
            Form::Variable { marks, name, ty, value } => self.variable(at, marks, name, ty, value),
            Form::Destructure { names, value } => self.destructure(at, names, value),
            Form::Function { .. } => self.lambda(source, want),
            Form::Module { module, .. } => self.constant(at, Type::COMPTIME, Const::new(Known::Module(module))),
            Form::Library { name } => self.library(at, name),
            Form::Spread { .. } => self.misplaced(at, "`..` spreads only into a call, a tuple or a list of types"),
            Form::Named { .. } => self.misplaced(at, "only the parameters of a declared function or type have names"),
            Form::Impl { .. } | Form::Test { .. } => self.misplaced(at, "this must stand at top level"),
            Form::Foreign { .. } | Form::Builtin => self.misplaced(at, "this must be the body of a `::` function"),

            Form::PointerType { .. }
            | Form::ManyPointerType { .. }
            | Form::SliceType { .. }
            | Form::TerminatedType { .. }
            | Form::ArrayType { .. }
            | Form::OptionalType { .. }
            | Form::FunctionType { .. }
            | Form::ClosureType { .. }
            | Form::FailableType { .. }
            | Form::Struct { .. }
            | Form::Union { .. }
            | Form::Enum { .. }
            | Form::Protocol { .. }
            | Form::ErrorSet { .. } => {
                let ty = self.written_type(source);
                self.type_node(at, ty)
            }
        }
    }

    /// Stands for a faulty expression, once the errors that its `operands` have by themselves are found too.
    fn give_up(&mut self, at: Span, operands: impl IntoIterator<Item = SourceId>) -> ExprId {
        for operand in operands {
            self.perhaps(|this| this.expr(operand, Want::Hint(Type::ERROR)));
        }
        self.poison(at)
    }

    fn misplaced(&mut self, at: Span, title: &str) -> ExprId {
        self.fail(Diagnostic::new(Code::Misplaced, at, title))
    }

    /// The place of the outermost call whose default arguments are being filled in.
    fn caller(&mut self, at: Span) -> ExprId {
        let scopes = &self.compiler.items.scopes;
        let calls = std::iter::successors(scopes[self.env.scope].caller, |&(_, scope)| scopes[scope].caller);
        let site = self.compiler.context.program.sources.describe(calls.last().map_or(at, |(call, _)| call));
        self.string(at, Bytes::new(site))
    }
}
