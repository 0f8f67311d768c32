//! Impls that fall short of their protocols, and types that have no impl.

use super::View;
use crate::suggest;
use sx_ir::{Code, Const, Diagnostic, Ident, Name, Span, Type, TypeKind};

pub enum ProtocolError {
    /// The heading of an impl names this type as its protocol.
    ImplOfOther(Type),
    /// A constraint, or the type of a pack, is something else.
    NotAProtocol,
    /// Its values do not tell which type they were made from.
    TypeNotKept(Type),
    NotImplemented {
        ty: Type,
        family: Const,
        required: Span,
    },
    ImplementedTwice {
        protocol: Type,
        target: Type,
        other: Span,
    },
    /// Two generic impls of one module have the same heading.
    RepeatedHeading {
        other: Span,
    },
    Lacks {
        target: Type,
        protocol: Type,
        member: Ident,
        lack: Lack,
    },
    MustNotEscape {
        name: Name,
        promised: Span,
    },
    WrongSignature {
        method: Name,
        had: Type,
        wanted: Type,
        required: Span,
    },
    ListsReceiver,
    NeedsSelf {
        method: Name,
        declared: Span,
    },
}

pub enum Lack {
    Field(Type),
    /// With the methods that the impl has and the protocol does not.
    Method(Vec<Ident>),
    PlainMethod,
}

impl ProtocolError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let bad = |title: &str| Diagnostic::new(Code::BadImpl, at, title);
        match self {
            Self::ImplOfOther(ty) => {
                Diagnostic::new(Code::NotAType, at, format!("`{}` is not a protocol", view.name(ty)))
            }
            Self::TypeNotKept(protocol) => {
                let title = format!("a `{}` does not record which type it was made from", view.name(protocol));
                Diagnostic::new(Code::BadConversion, at, title)
                    .hint("give the protocol a method, or remove its `#inline`")
            }
            Self::NotAProtocol => Diagnostic::new(Code::NotAType, at, format!("`{}` is not a protocol", view.text(at)))
                .hint(format!("for any number of arguments of one type, write `..name: []{}`", view.text(at))),
            Self::NotImplemented { ty, family, required } => {
                view.not_implemented(at, ty, &view.family_name(family)).related(required, "required here")
            }
            Self::ImplementedTwice { protocol, target, other } => {
                let title = format!("`{}` is implemented twice for `{}`", view.name(protocol), view.name(target));
                Diagnostic::new(Code::Duplicate, at, title).related(other, "the other impl")
            }
            Self::RepeatedHeading { other } => {
                Diagnostic::new(Code::Duplicate, at, format!("`impl {}` is declared twice", view.text(at)))
                    .related(other, "the other impl")
            }
            Self::Lacks { target, protocol, member, lack } => {
                let (what, surplus) = match lack {
                    Lack::Field(ty) => (format!("a field `{member}: {}`", view.name(ty)), Vec::new()),
                    Lack::Method(surplus) => (format!("the method `{member}`"), surplus),
                    Lack::PlainMethod => (format!("a method `{member}` that is not generic"), Vec::new()),
                };
                let title = format!("`{}` lacks {what}, which `{}` requires", view.name(target), view.name(protocol));
                let diagnostic = bad(&title).related(member.span, "required here");
                let misspelt = suggest::closest(member.name.as_str(), surplus.iter().map(|it| it.name.as_str()));
                match surplus.iter().find(|it| Some(it.name.as_str()) == misspelt) {
                    Some(written) => {
                        diagnostic.fix(format!("did you mean `{member}`?"), written.span, member.to_string())
                    }
                    None => diagnostic,
                }
            }
            Self::MustNotEscape { name, promised } => bad(&format!("`{name}` must be `#noescape`"))
                .related(promised, "the protocol promises that to its callers"),
            Self::WrongSignature { method, had, wanted, required } => {
                bad(&format!("`{method}` does not have the signature that the protocol gives it"))
                    .label(format!("this is `{}`", view.name(had)))
                    .related(required, format!("it must be `{}`", view.name(wanted)))
            }
            Self::ListsReceiver => bad("a protocol's method does not list its receiver")
                .hint("remove this parameter; only the method in an `impl` starts with `self`"),
            Self::NeedsSelf { method, declared } => {
                let title = format!(
                    "`{method}` cannot be called on a protocol value, since its signature needs to know `Self`"
                );
                Diagnostic::new(Code::OutsideProtocol, at, title)
                    .related(declared, "declared here")
                    .hint("call it on the concrete type, for instance in a generic with `$T/Protocol`")
            }
        }
    }
}

impl View<'_> {
    pub(super) fn not_implemented(&self, at: Span, ty: Type, protocol: &str) -> Diagnostic {
        let name = self.name(if ty == Type::INT_LITERAL { Type::S64 } else { ty });
        let hint = match self.types().kind(ty) {
            TypeKind::Null => format!("only pointers and optionals can be null; that would be `?{protocol}`"),
            TypeKind::Optional(_) => "it may be null: unwrap it first, with `!` or `if value := …`".into(),
            TypeKind::Type => {
                format!(
                    "this is a type, not a value; a parameter for a type that implements it is `$T: Type/{protocol}`"
                )
            }
            _ if name.starts_with("**") => "this is a pointer to a pointer: read through one of them with `.*`".into(),
            _ => format!("add `impl {protocol} for {} {{ … }}`", name.trim_start_matches('*')),
        };
        Diagnostic::new(Code::NotImplemented, at, format!("{name} does not implement {protocol}")).hint(hint)
    }
}
