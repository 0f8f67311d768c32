//! Literals of aggregates, and the statements that take tuples apart.

use super::View;
use crate::wording::counted;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Code, Diagnostic, Name, Span, Type, TypeKind, Variant};

pub enum AggregateError {
    TypeNeeded(Untyped),
    /// A variant is given another number of payloads than it takes.
    WrongPayload {
        variant: Variant,
        declared: Span,
    },
    /// `.name.{…}`
    VariantAsType(Name),
    NotAStruct(Type),
    SurplusField {
        ty: Type,
        fields: usize,
        values: usize,
    },
    UnionNeedsOneField,
    WrongLength {
        ty: Type,
        wanted: u64,
        found: u64,
    },
    UnevenAssignment {
        targets: usize,
        values: usize,
    },
    /// A value of this type is taken apart into `targets` targets.
    NotThatMany {
        targets: usize,
        ty: Type,
    },
    /// The same for a failable, unless that is by `values…, error := failable`.
    MiscountedSlots {
        targets: usize,
        ty: Type,
    },
    /// The node is `void`, and something is to hold it.
    NoValue(ExprId),
}

/// An expression that has a type only where one is expected.
pub enum Untyped {
    Undefined,
    Variant(Name),
    StructLiteral,
    EmptyArray,
    Null,
    AutoCast,
}

impl AggregateError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let bad = |title: String| Diagnostic::new(Code::BadAggregate, at, title);
        match self {
            Self::TypeNeeded(untyped) => untyped.word(at),
            Self::WrongPayload { variant: Variant { name, payload, .. }, declared } => {
                let title = match payload {
                    Type::VOID => format!("`.{name}` has no payload"),
                    _ => format!("`.{name}` takes one payload, of type `{}`", view.name(payload)),
                };
                let hint = match view.types().kind(payload) {
                    TypeKind::Struct => Some(format!("its fields go in a literal: `.{name}(.{{ … }})`")),
                    TypeKind::Tuple { .. } => Some(format!("a tuple has its own parentheses: `.{name}((…))`")),
                    _ => None,
                };
                Diagnostic::new(Code::BadArguments, at, title).related(declared, "declared here").maybe_hint(hint)
            }
            Self::VariantAsType(name) => Diagnostic::new(Code::NotAType, at, format!("`.{name}` is not a type"))
                .hint(format!("a variant's payload goes in parentheses: `.{name}(.{{ … }})`")),
            Self::NotAStruct(ty) => {
                let hint = view.types().fixed_len(ty).map(|_| "its literal has square brackets: `.[a, b]`");
                bad(format!("`{}` is not a struct", view.name(ty))).maybe_hint(hint)
            }
            Self::SurplusField { ty, fields, values } => {
                let (fields, values) = (counted(fields, "field"), counted(values, "value"));
                bad(format!("`{}` has {fields}, but is given {values}", view.name(ty)))
                    .label("there is no field for this")
            }
            Self::UnionNeedsOneField => bad("a union's literal names exactly one of its fields".into()),
            Self::WrongLength { ty, wanted, found } => {
                bad(format!("`{}` has {wanted} elements, but this literal has {found}", view.name(ty)))
            }
            Self::UnevenAssignment { targets, values } => {
                bad(format!("there are {targets} targets, but {values} values"))
            }
            Self::NotThatMany { targets, ty } => bad(match view.types().tuple_elements(ty) {
                Some(elements) => format!("there are {targets} targets, but {}", counted(elements.len(), "value")),
                None => format!("there are {targets} targets, but one value, of type `{}`", view.name(ty)),
            }),
            Self::MiscountedSlots { targets, ty } => {
                let slots = view.types().value_slots(view.types().success(ty)) + 1;
                let diagnostic = if targets == slots {
                    Diagnostic::new(Code::UnmarkedError, at, "only `:=` can bind the error of this")
                        .hint("declare new names with `:=`, or handle the error with `try`, `catch` or `or`")
                } else {
                    bad(format!("there are {targets} targets, but this gives {slots} with its error"))
                };
                diagnostic.label(format!("its type is `{}`", view.name(ty)))
            }
            Self::NoValue(node) => {
                Diagnostic::new(Code::NotAValue, at, "this gives no value to keep").maybe_hint(view.missing_else(node))
            }
        }
    }
}

impl View<'_> {
    /// The advice for a node that gives no value because it ends in an `if` without `else`.
    pub(super) fn missing_else(&self, node: ExprId) -> Option<&'static str> {
        matches!(self.tree[node], Expr::If { otherwise: None, .. })
            .then_some("an `if` gives a value only if it has an `else`, for when its condition does not hold")
    }
}

impl Untyped {
    fn word(self, at: Span) -> Diagnostic {
        let needed = |title: &str| Diagnostic::new(Code::TypeNeeded, at, title);
        let (what, example) = match self {
            Self::Undefined => ("`---`".into(), "x : s64 = ---;".into()),
            Self::Variant(name) => (format!("`.{name}`"), format!("Color.{name}")),
            Self::StructLiteral => ("this literal".into(), "Point.{ … }".into()),
            Self::EmptyArray => ("`.[]`".into(), "s64.[]".into()),
            Self::Null => {
                return needed("`null` does not say which type this variable has")
                    .hint("name it, as in `x : ?s64 = null;` or `p : *Node = null;`");
            }
            Self::AutoCast => {
                return needed("nothing here says which type `xx` should convert to")
                    .hint("give the variable a type, as in `x : s32 = xx …`, or write `cast(s32) …`");
            }
        };
        needed(&format!("nothing here says which type {what} has")).hint(format!("name the type, as in `{example}`"))
    }
}
