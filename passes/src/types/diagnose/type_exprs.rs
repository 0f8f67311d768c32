//! Expressions that stand where a type is wanted, and give none.

use super::View;
use crate::wording::too_large;
use sx_ir::languages::typed::ExprId;
use sx_ir::{Code, Const, Diagnostic, Known, Span, Type};

pub enum TypeExprError {
    NotAType(ExprId),
    NoreturnAsValue,
    FailableAsValue,
    NotAnErrorSet(Type),
    TerminatedOther,
    BadLength(i128),
    BadLane(Type),
    BadLaneCount { count: i128, limit: i128 },
    NamelessGeneric,
    TooLarge(Type),
}

impl TypeExprError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let bad = |title: &str| Diagnostic::new(Code::NotAType, at, title);
        match self {
            Self::NotAType(node) => view.not_a_type(at, node),
            Self::NoreturnAsValue => bad("`noreturn` has no values, so it belongs only in a function's result"),
            Self::FailableAsValue => bad("`!` belongs only in a function's result")
                .hint("to keep an error, use a named set: `Errors :: error { … };`"),
            Self::NotAnErrorSet(ty) => bad(&format!("`{}` is not an error set", view.name(ty)))
                .hint(format!("a function that gives a value or fails returns `({}, !)`", view.name(ty))),
            Self::TerminatedOther => bad("only `[:0]u8` can be NUL-terminated"),
            Self::BadLength(len) => bad(&format!("an array cannot have {len} elements")),
            Self::BadLane(ty) => bad(&format!("the lanes of a vector are numbers, not `{}`", view.name(ty))),
            Self::BadLaneCount { count, limit } => bad(&format!("a vector has 1 to {limit} lanes, not {count}")),
            Self::NamelessGeneric => bad("a generic type must be declared by itself, with `::`"),
            Self::TooLarge(ty) => too_large(at, &view.name(ty)),
        }
    }
}

impl View<'_> {
    fn not_a_type(&self, at: Span, node: ExprId) -> Diagnostic {
        let (text, starred) = (self.text(at), Span { start: at.start.saturating_sub(1), ..at });
        let diagnostic = Diagnostic::new(Code::NotAType, at, format!("`{text}` is not a type"));
        let follows_star = self.text(starred).starts_with('*');
        match self.known(node).map(Const::known) {
            Some(Known::Template(_)) if self.text_before(at).ends_with(" for") => {
                diagnostic.hint(format!("it is generic: name its parameters, as in `{text}($T)`"))
            }
            Some(Known::Template(_)) => {
                diagnostic.hint(format!("it is generic: give it its arguments, as in `{text}(s64)`"))
            }
            Some(Known::List(_) | Known::Pack(_)) => {
                diagnostic.hint(format!("it is a pack: spread it, as in `(..{text})`"))
            }
            Some(Known::Module(_) | Known::Library(..)) => diagnostic,
            _ if follows_star && self.types().pointee(self.ty(node)).is_some() => {
                diagnostic.fix("a pointer is read with `.*`", starred, format!("{text}.*"))
            }
            _ if follows_star && self.text_before(starred).ends_with(['=', '(', ',']) => {
                diagnostic.fix("an address is taken with `@`", starred, format!("@{text}"))
            }
            _ => diagnostic.label(format!("this is a value of type `{}`", self.name(self.ty(node)))),
        }
    }
}
