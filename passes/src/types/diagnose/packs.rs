//! Packs that are used as values, and spreads of what cannot be spread.

use super::{Reason, View};
use sx_ir::{Code, Const, Diagnostic, Span, Type};

/// `protocol` is the one through which the elements of the pack are seen.
pub enum PackError {
    AsValue {
        protocol: Option<Const>,
        reason: Reason,
    },
    Walked {
        protocol: Option<Const>,
    },
    RunTimeIndex {
        pack: Span,
        protocol: Option<Const>,
    },
    SliceIntoPack {
        parameter: Span,
    },
    CannotSpread(Type),
    /// The subject of an `inline for`.
    CannotUnroll(Type),
}

impl PackError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let as_slice = |name: &str, protocol: Option<Const>| {
            format!("..{name}: []{}", protocol.map_or("Any".into(), |family| view.family_name(family)))
        };
        let loop_advice = |name: &str, protocol| {
            let slice = as_slice(name, protocol);
            format!("unroll it with `inline for 0..{name}.len (i)`, or take `{slice}` for a loop at run time")
        };
        let name = view.text(at);
        let no_value = Diagnostic::new(Code::PackAsValue, at, format!("the pack `{name}` has no value at run time"));
        let tuple = format!("(..{name})");
        match self {
            Self::AsValue { protocol, reason: Reason::Parameter(_) } => no_value.hint(format!(
                "to pass it on as one value, declare it as the slice `{}`; `..{name}` passes each element",
                as_slice(name, protocol)
            )),
            Self::AsValue { reason: Reason::Result(_), .. } => {
                no_value.fix(format!("return the tuple `{tuple}`, and make that the result type"), at, tuple)
            }
            Self::AsValue { .. } => no_value.fix(format!("materialize it as the tuple `{tuple}`"), at, tuple),
            Self::Walked { protocol } => no_value.hint(loop_advice(name, protocol)),
            Self::RunTimeIndex { pack, protocol } => {
                let title = format!("the pack `{}` needs an index that is known while compiling", view.text(pack));
                Diagnostic::new(Code::PackAsValue, at, title).hint(loop_advice(view.text(pack), protocol))
            }
            Self::SliceIntoPack { parameter } => {
                let title = "a slice cannot be spread into a pack, whose length is fixed while compiling";
                Diagnostic::new(Code::BadArguments, at, title)
                    .related(parameter, "make this a slice, as in `..xs: []P`")
            }
            Self::CannotUnroll(ty) => {
                let title = format!("`inline for` cannot walk a value of type `{}`", view.name(ty));
                Diagnostic::new(Code::NotIterable, at, title)
                    .hint("it takes a range, a tuple or a pack; a plain `for` walks arrays, slices and lists")
            }
            Self::CannotSpread(ty) => {
                Diagnostic::new(Code::BadArguments, at, format!("a value of type `{}` cannot be spread", view.name(ty)))
                    .hint("`..` takes a pack, a tuple, an array or a slice")
            }
        }
    }
}
