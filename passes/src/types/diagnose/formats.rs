//! Constant formats that do not suit their arguments.

use super::View;
use sx_grammar::formats::{Misfit, Specifier, Subject};
use sx_ir::{Bytes, Code, Diagnostic, Name, Span, Type};

pub enum FormatError {
    /// Holds the braces as they are written.
    MalformedSpecifier(Name),
    /// The same, for a specifier of Python's or C's, which is left as text.
    ForeignSpecifier(Name),
    /// `surplus` is the first argument that has no `{}`.
    WrongCount {
        format: Bytes,
        wanted: usize,
        given: usize,
        surplus: Option<Span>,
    },
    /// The value at `value` has the type `ty`.
    Misfit {
        written: Name,
        misfit: Misfit,
        ty: Type,
        value: Span,
    },
    WholeUnion(Type),
    HookIsNoFunction,
    HookParameters,
}

impl FormatError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let bad = |title: String| Diagnostic::new(Code::BadFormat, at, title);
        match self {
            Self::MalformedSpecifier(written) => bad(format!("`{written}` is not a format specifier"))
                .hint(format!("its parts go in this order: `{{:{}}}`", Specifier::SYNTAX)),
            Self::ForeignSpecifier(written) => {
                let title = format!("`{written}` has no format specifier that sx knows, so it is printed as it stands");
                Diagnostic::new(Code::ForeignSpecifier, at, title)
                    .hint(format!("a specifier is `{}`; for the text itself, double the braces", Specifier::SYNTAX))
            }
            Self::WrongCount { format, wanted, given, surplus } => {
                let arguments = if given == 1 { "argument is" } else { "arguments are" };
                let diagnostic = bad(format!("this format has {wanted} `{{}}`, but {given} {arguments} given"));
                let is_for_printf = format.as_slice().windows(2).any(|it| it[0] == b'%' && b"dsfuxcl".contains(&it[1]));
                match surplus {
                    Some(_) if is_for_printf => {
                        diagnostic.hint("`%` means nothing in a format; `{}` stands for an argument of any type")
                    }
                    Some(surplus) => diagnostic.related(surplus, "there is no `{}` for this"),
                    None => diagnostic.hint("write `{{` and `}}` for the braces themselves"),
                }
            }
            Self::Misfit { written, misfit, ty, value } => {
                let (name, (fault, hint)) = (view.name(ty), explain(misfit, Subject::of(view.types(), ty)));
                bad(format!("`{written}` does not fit a value of type `{name}`: {fault}"))
                    .related(value, format!("this is `{name}`"))
                    .maybe_hint(hint)
            }
            Self::WholeUnion(ty) => bad(format!("the union `{}` cannot be printed whole", view.name(ty)))
                .hint("nothing records which field it holds, so print one of them"),
            Self::HookIsNoFunction => Diagnostic::new(Code::Misplaced, at, "`#format` takes two functions"),
            Self::HookParameters => {
                let title = "the functions of a `#format` take a pointer to the writer; `open` also takes what \
                    precedes the format";
                Diagnostic::new(Code::Misplaced, at, title)
            }
        }
    }
}

/// Why such a value cannot take the specifier, and perhaps what to do instead.
fn explain(misfit: Misfit, subject: Subject) -> (String, Option<&'static str>) {
    match misfit {
        Misfit::NeedsNumber(letter) => (format!("`{letter}` is for numbers"), None),
        Misfit::NeedsInteger(letter) => {
            let hint = "use `f` or `e`, or convert it with `cast(s64)`";
            (format!("`{letter}` is for integers"), (subject == Subject::Float).then_some(hint))
        }
        Misfit::FlagOnCharacter(flag) => (format!("a character takes no `{flag}`"), None),
        Misfit::Precision => {
            let hint = "a width with `0` before it gives leading zeros, and `f` prints an integer as a float";
            ("a precision is for floats and strings".into(), (subject == Subject::Integer).then_some(hint))
        }
    }
}
