//! Values that are wanted while compiling, and cannot be had.

use super::View;
use std::fmt;
use sx_ir::{Bytes, Code, Diagnostic, Ident, Name, Span, Type};

/// What has to be known while compiling.
#[derive(Clone, Copy)]
pub enum Need {
    Type,
    ArrayLength,
    VariantValue,
    Library,
    LibraryName,
    CSymbol,
    Protocol,
    Argument(Name),
    Case,
    InlineCondition,
    InlineSubject,
    InlineBound,
    TupleIndex,
    JniClass,
    JniSource,
    RunOperand,
    InsertedText,
}

impl fmt::Display for Need {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Argument(parameter) => return write!(out, "the argument for `${parameter}`"),
            Self::Type => "a type",
            Self::ArrayLength => "the length of an array",
            Self::VariantValue => "the value of a variant",
            Self::Library => "a library",
            Self::LibraryName => "the name of a library",
            Self::CSymbol => "the name of a C symbol",
            Self::Protocol => "a protocol",
            Self::Case => "a `case`",
            Self::InlineCondition => "the condition of `inline if`",
            Self::InlineSubject => "the subject of `inline if`",
            Self::InlineBound => "a bound of `inline for`",
            Self::TupleIndex => "the index into a tuple",
            Self::JniClass => "the class of `#jni_main`",
            Self::JniSource => "the Java source of `#jni_main`",
            Self::RunOperand => "what `#run` uses",
            Self::InsertedText => "the text for `#insert`",
        })
    }
}

pub enum ComptimeError {
    NotKnown(Need),
    /// `is_matched` says that the variable is the subject of a match on a type, in one of whose arms this stands.
    ReadsVariable {
        need: Need,
        name: Ident,
        ty: Type,
        is_matched: bool,
    },
    Jumps,
    Undefined,
    GaveUp,
    /// Checking a program never makes this call into C.
    NeedsC(Span),
    NoText,
    InsertsTooDeep(usize),
    TooManyRounds {
        limit: i128,
        is_nested: bool,
    },
    /// The program has called `compile_error` with this text.
    Refused(Bytes),
}

impl ComptimeError {
    pub(super) fn word(self, at: Span, _: &mut View) -> Diagnostic {
        let not_constant = |title: &str| Diagnostic::new(Code::NotConstant, at, title);
        match self {
            Self::NotKnown(need) => not_constant(&format!("{need} must be known while compiling")),
            Self::ReadsVariable { need, name, ty, is_matched } => {
                let hint = if is_matched {
                    Some(format!("pass `cast({name}) value` to a generic function, in which its type is known"))
                } else {
                    (ty == Type::TYPE)
                        .then(|| format!("declare it as `{name} :: …`, or as the parameter `${name}: Type`"))
                };
                not_constant(&format!("{need} must be known while compiling"))
                    .label(format!("`{name}` has its value only at run time"))
                    .related(name.span, "declared here")
                    .maybe_hint(hint)
            }
            Self::Jumps => not_constant("this needs a value while compiling, so it cannot jump"),
            Self::Undefined => not_constant("this needs a value while compiling, so it cannot be undefined"),
            Self::GaveUp => not_constant("this cannot be worked out while compiling"),
            Self::NeedsC(call) => Diagnostic::new(
                Code::NotEvaluated,
                at,
                "this was not evaluated, since checking a program never calls C",
            )
            .related(call, "the call into C"),
            Self::NoText => not_constant("this gives `#insert` no text"),
            Self::InsertsTooDeep(limit) => {
                Diagnostic::new(Code::Limit, at, format!("`#insert`s are nested more than {limit} deep"))
                    .hint("inserted text may be inserting itself")
            }
            Self::TooManyRounds { limit, is_nested } => {
                let counted = if is_nested { ", with those around it," } else { "" };
                Diagnostic::new(Code::Limit, at, format!("this `inline for`{counted} has more than {limit} rounds"))
                    .hint("use a plain `for`")
            }
            Self::Refused(message) => Diagnostic::new(Code::Refused, at, message.to_text()),
        }
    }
}
