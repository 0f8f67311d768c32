//! Matches, their arms and `is`.

use super::View;
use sx_ir::{Code, Diagnostic, Name, Span, Type, TypeKind};

pub enum PatternError {
    NotMatchable(Type),
    /// The subject of `is`.
    NoVariants(Type),
    AfterElse,
    BreakWithoutValue,
    NoPayload(Name),
    NotSomeOrNone,
    NotAVariant(Type),
    InlineWithPayload,
    RangeOfOther(Type),
    EmptyRange,
    RangeOutside(Type),
}

impl PatternError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let bad = |title: &str| Diagnostic::new(Code::BadPattern, at, title);
        match self {
            Self::NotMatchable(ty) => bad(&format!("a value of type `{}` cannot be matched", view.name(ty))).hint(
                match view.types().kind(ty) {
                    TypeKind::Union => "a union does not record which field it holds; an `enum` with payloads does",
                    TypeKind::Any => "match on `type_of(value)`",
                    _ => "a match takes an enum, an integer, a `bool`, a string, an optional, an error or a type",
                },
            ),
            Self::NoVariants(ty) => {
                let hint = match view.types().is_flags(ty) {
                    true => "test a flag with `value & .flag`",
                    false => "it takes an enum, an optional or an error",
                };
                bad(&format!("`is` asks which one variant a value holds, and `{}` has no such thing", view.name(ty)))
                    .hint(hint)
            }
            Self::AfterElse => bad("this arm follows `else`, so it is never reached"),
            Self::BreakWithoutValue => {
                let title = "`break` leaves this `case` without the value that the match must give";
                Diagnostic::new(Code::MissingCase, at, title)
                    .hint("inside a `case`, `break` leaves the arm and not a loop around it")
            }
            Self::NoPayload(name) => bad(&format!("there is no one payload here for `{name}` to take")),
            Self::NotSomeOrNone => bad("an optional is matched by `.some` and `.none`"),
            Self::NotAVariant(ty) => bad(&format!("a `{}` is matched by the name of a variant", view.name(ty)))
                .hint("write `case .variant: (payload) { … }`"),
            Self::RangeOfOther(ty) => bad(&format!("a range matches integers, and this is a `{}`", view.name(ty))),
            Self::EmptyRange => bad("this range is empty, so its case could never be chosen")
                .hint("the lesser bound comes first; `a..b` leaves out `b`, and `a..=b` includes it"),
            Self::RangeOutside(ty) => {
                let (least, greatest) = view.types().int_range(ty).unwrap_or_default();
                bad(&format!("this range has values that no `{}` has", view.name(ty)))
                    .hint(format!("those are `{least}..={greatest}`"))
            }
            Self::InlineWithPayload => bad("`inline if` cannot match a value that has a payload"),
        }
    }
}
