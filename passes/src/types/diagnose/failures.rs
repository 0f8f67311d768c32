//! Errors that have nowhere to go, and markers on what cannot fail.

use super::View;
use crate::suggest;
use crate::types::draft::DraftKind;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Code, Diagnostic, Name, Span, Type};

/// A keyword that takes a failable.
#[derive(Clone, Copy, PartialEq)]
pub enum Marker {
    Try,
    Catch,
}

/// A keyword that needs its function to have an error channel.
#[derive(Clone, Copy)]
pub enum Raiser {
    Raise,
    Try,
    OnFail,
}

pub enum FailureError {
    /// The code is of this `kind`, and has this result if that is known, declared at `signature`.
    NoChannel {
        raiser: Raiser,
        kind: DraftKind,
        result: Option<Type>,
        signature: Span,
    },
    CannotFail {
        marker: Marker,
        operand: ExprId,
    },
    NotInSet {
        tag: Name,
        set: Type,
    },
    /// An error is compared with a tag that its set lacks.
    NeverEqual {
        tag: Name,
        set: Type,
    },
    /// A `-> !` call stands as a condition.
    UnmarkedCondition,
    /// The chain starts at `first`.
    UnevenChain {
        first: Span,
        success: Type,
        other: Type,
    },
    FallbackForNothing {
        first: Span,
    },
}

impl FailureError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        match self {
            Self::NoChannel { raiser, kind, result, signature } => {
                view.no_channel(at, raiser, kind, result).related(signature, "there is no `!` in this signature")
            }
            Self::CannotFail { marker, operand } => view.cannot_fail(at, marker, operand),
            Self::NotInSet { tag, set } => view.not_in_set(at, tag, set),
            Self::NeverEqual { tag, set } => view.not_in_set(at, tag, set).label("so this could never be equal"),
            Self::UnmarkedCondition => Diagnostic::new(
                Code::UnmarkedError,
                at,
                "this can fail, and nothing handles the error",
            )
            .fix("name the error, to test for it", at.before(), "err := "),
            Self::UnevenChain { first, success, other } => {
                let (success, other) = (view.name(success), view.name(other));
                let title = format!("the operands of this `or` chain give `{success}` and `{other}`");
                Diagnostic::new(Code::TypeMismatch, at, title).related(first, "the chain starts here")
            }
            Self::FallbackForNothing { first } => {
                let title = "the call before `or` gives no value, so it takes no value to fall back on";
                Diagnostic::new(Code::BadHandler, at, title)
                    .related(first, "this returns only `!`")
                    .hint("ignore its error with `catch {}`")
            }
        }
    }
}

impl View<'_> {
    pub(super) fn not_in_set(&self, at: Span, tag: Name, set: Type) -> Diagnostic {
        let declared = self.types().declaration(set).map_or(Span::NONE, |declaration| declaration.span);
        let title = format!("`error.{tag}` is not in the set `{}`", self.name(set));
        let diagnostic = Diagnostic::new(Code::TagNotInSet, at, title).related(declared, "the set is declared here");
        match self.program().sources.name_ending(at, tag) {
            Some(name) => {
                suggest::respell(diagnostic, name, self.types().tags(set).unwrap_or_default().iter().copied())
            }
            None => diagnostic,
        }
    }

    fn no_channel(&self, at: Span, raiser: Raiser, kind: DraftKind, result: Option<Type>) -> Diagnostic {
        let declared = match result.map_or(Type::VOID, |result| self.types().success(result)) {
            Type::VOID => "-> !".into(),
            success => format!("-> ({}, !)", self.name(success).trim_start_matches('(').trim_end_matches(')')),
        };
        let (who, hint) = match kind {
            DraftKind::Lambda => {
                ("this lambda", format!("a lambda's error channel is never inferred: declare it with `{declared}`"))
            }
            DraftKind::Function => (
                "this function",
                format!("declare it with `{declared}`, or handle the error here with `catch` or `or`"),
            ),
            DraftKind::CompileTime => ("code outside a function", "handle the error here with `catch` or `or`".into()),
        };
        let (at, what) = match raiser {
            Raiser::Raise => (at, "`raise` ends its function with an error"),
            Raiser::Try => (at, "`try` passes an error on to the caller"),
            Raiser::OnFail => {
                (Span { end: at.start + "onfail".len() as u32, ..at }, "`onfail` runs when its function fails")
            }
        };
        Diagnostic::new(Code::NoErrorChannel, at, format!("{what}, but {who} cannot fail")).hint(hint)
    }

    fn cannot_fail(&self, at: Span, marker: Marker, operand: ExprId) -> Diagnostic {
        let (keyword, ty) = (if marker == Marker::Try { "try" } else { "catch" }, self.ty(operand));
        let title = format!("`{keyword}` needs a call that can fail, and this is `{}`", self.name(ty));
        let diagnostic = Diagnostic::new(Code::NotFailable, at, title);
        match self.unmarked_base(operand).map(|call| self.span(call)) {
            Some(call) if marker == Marker::Try => diagnostic.related(call, "only this can fail").hint(format!(
                "`try` applies to all that follows it, so write `(try {})` before the rest",
                self.text(call)
            )),
            _ if self.types().payload(ty).is_some() => diagnostic.hint("an optional is opened with `??` or `!`"),
            _ => diagnostic.hint(format!("remove the `{keyword}`")),
        }
    }

    /// The failable that a chain of fields, indexes and methods starts with.
    fn unmarked_base(&self, node: ExprId) -> Option<ExprId> {
        let mut found = matches!(self.tree[node], Expr::Unmarked { .. }).then_some(node);
        self.tree.for_each_in_expr(node, &mut |child| {
            if found.is_none() && self.span(child).start == self.span(node).start {
                found = self.unmarked_base(child);
            }
        });
        found
    }
}
