//! Conditions, branches, loops and jumps, and forms that stand where they cannot.

use super::View;
use crate::suggest;
use crate::types::check_tail_calls::refusal;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Code, Diagnostic, Ident, Name, Span, Type, TypeKind};

const ITERATOR: &str = "a method `next :: (self: *T) -> ?E`";

pub enum ControlError {
    NotACondition(Type),
    /// The one at the error has the type `odd`, and the one at `other` the type `fitting`.
    DifferentTypes {
        of: Alternatives,
        odd: Type,
        fitting: Type,
        other: Span,
    },
    RepeatedLabel {
        label: Name,
        outer: Span,
    },
    UnknownLabel {
        label: Ident,
        known: Vec<Name>,
    },
    /// `for a..b (i)`, where the colon belongs at this place.
    MissingColon(Span),
    NotIterable(Type),
    IteratorByPointer,
    NextGivesNoOptional {
        iterator: Type,
        gives: Type,
    },
    NextTakesCopy(Type),
    TailWithoutCall {
        has_try: bool,
    },
    TailOutsideFunction,
    /// The node is a call that no tail call can be made of.
    TailOfOther(ExprId),
}

/// Expressions that have to come to one type.
#[derive(Clone, Copy)]
pub enum Alternatives {
    Branches,
    Arms,
    Elements,
    SidesOfFallback,
}

impl ControlError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let cannot_walk = |iterator, fault: &str| {
            let title = format!("`for` cannot walk `{}`: its `next` {fault}", view.name(iterator));
            Diagnostic::new(Code::NotIterable, at, title)
                .hint(format!("an iterator has {ITERATOR}, which gives null at the end"))
        };
        match self {
            Self::NotACondition(ty) => Diagnostic::new(
                Code::BadCondition,
                at,
                format!("a value of type `{}` is not a condition", view.name(ty)),
            )
            .hint("a condition is a `bool`, an integer, a flags value, a pointer, an optional or an error"),
            Self::DifferentTypes { of, odd, fitting, other } => {
                let what = match of {
                    Alternatives::Branches => "branches",
                    Alternatives::Arms => "arms",
                    Alternatives::Elements => "elements",
                    Alternatives::SidesOfFallback => "two sides of `??`",
                };
                let (first, second) = (view.name(fitting), view.name(odd));
                let title = format!("the {what} have different types, `{first}` and `{second}`");
                let diagnostic = Diagnostic::new(Code::TypeMismatch, at, title)
                    .label(format!("this is `{second}`"))
                    .related(other, format!("this is `{first}`"));
                view.telling_apart(diagnostic, fitting, odd)
            }
            Self::RepeatedLabel { label, outer } => {
                Diagnostic::new(Code::Duplicate, at, format!("a loop around this one already has the label `{label}`"))
                    .related(outer, "it is here")
            }
            Self::UnknownLabel { label, known } => {
                let title = format!("no loop around this has the label `{label}`");
                let hint = format!("a label stands before a loop of the same function: `{label}: while …`");
                suggest::respell(Diagnostic::new(Code::UnknownName, at, title).hint(hint), label, known)
            }
            Self::MissingColon(place) => {
                Diagnostic::new(Code::Syntax, at, "a `:` stands between a range and its cursor")
                    .fix("add it", place, ":")
            }
            Self::NotIterable(ty) => view.not_iterable(at, ty),
            Self::IteratorByPointer => {
                let title = "an iterator gives values, so its elements cannot be taken by pointer";
                Diagnostic::new(Code::NotIterable, at, title)
                    .hint("remove the `*`; to change elements, have `next` give a `?*E`")
            }
            Self::NextGivesNoOptional { iterator, gives } => {
                cannot_walk(iterator, &format!("gives `{}`, not an optional", view.name(gives)))
            }
            Self::NextTakesCopy(iterator) => cannot_walk(iterator, "takes a copy, so it would never advance"),
            Self::TailWithoutCall { has_try } => {
                Diagnostic::new(Code::BadTailCall, at, "`#tail` must be followed by one call").hint(if has_try {
                    "remove the `try`: `return` passes the callee's error on by itself"
                } else {
                    "nothing can be done with the result of a tail call but return it"
                })
            }
            Self::TailOutsideFunction => refusal(at, "it is not in a function"),
            Self::TailOfOther(call) => {
                let reason = match view.tree[call] {
                    Expr::CallClosure { .. } => "a closure takes its environment as one more argument",
                    Expr::Dispatch { .. } => "a protocol value hides the type of its method's receiver",
                    _ => "it calls no function that is written in sx",
                };
                refusal(at, reason).hint("`#tail` takes a call of a function, a method or a function pointer")
            }
        }
    }
}

impl View<'_> {
    fn not_iterable(&self, at: Span, ty: Type) -> Diagnostic {
        let title = format!("`for` cannot walk a value of type `{}`", self.name(ty));
        let diagnostic = Diagnostic::new(Code::NotIterable, at, title);
        match self.types().kind(ty) {
            TypeKind::Int { .. } | TypeKind::IntLiteral => diagnostic.fix("count up to it", at.before(), "0.."),
            TypeKind::ManyPointer(_) => {
                diagnostic.hint("it has no length: take a slice of it, as in `items[0..count]`")
            }
            _ => diagnostic
                .hint(format!("`for` walks arrays, slices, strings, lists, ranges, and values with {ITERATOR}")),
        }
    }
}

#[derive(Clone, Copy)]
pub enum Misplaced {
    Spread,
    NamedArgument,
    Range,
    TopLevelItem,
    ForeignBody,
    ForeignLambda,
    MissingBody,
    Directive,
    Break,
    Continue,
    SkippedParameter,
    SpreadBeforeArgument,
    SpreadBesideArguments,
    SpreadIntoC,
    SpreadOutsideCall,
}

impl Misplaced {
    pub(super) fn word(self, at: Span, _: &mut View) -> Diagnostic {
        let title = match self {
            Self::Spread => "`..` spreads only into a call, a tuple or a list of types",
            Self::Range => "a range stands only in a `for`, a subslice or a `case` of integers",
            Self::NamedArgument => "only the parameters of a declared function or type have names",
            Self::TopLevelItem => "this must stand at top level",
            Self::ForeignBody => "this must be the body of a `::` function",
            Self::ForeignLambda => "a `#foreign` or `#builtin` function must be declared by itself, with `::`",
            Self::MissingBody => "this function needs a body",
            Self::Directive => "this directive belongs before a top-level declaration",
            Self::Break => "`break` must be inside a loop or a `case`",
            Self::Continue => "`continue` must be inside a loop",
            Self::SkippedParameter => "this call cannot skip a parameter; give every argument",
            Self::SpreadBeforeArgument => "a spread slice must be the last argument",
            Self::SpreadBesideArguments => "a spread slice must be the only argument of its variadic parameter",
            Self::SpreadIntoC => "a slice cannot be spread into C varargs",
            Self::SpreadOutsideCall => "an array or slice can only be spread into a variadic call",
        };
        Diagnostic::new(Code::Misplaced, at, title)
    }
}
