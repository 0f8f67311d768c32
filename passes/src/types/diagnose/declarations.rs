//! Faults in the bodies of types, in parameter lists, and in what C or Java declares.

use super::View;
use sx_ir::{Bytes, Code, Diagnostic, Ident, Name, Span, Type, TypeKind};

pub enum DeclarationError {
    UnionDefault,
    FieldWithoutType(Name),
    UsingNoStruct(Type),
    NotAVariant,
    FlagsWithPayload,
    SameTag {
        name: Name,
        earlier: Ident,
    },
    BadBacking(Type),
    TagTooLarge {
        name: Name,
        value: i128,
        backing: Type,
    },
    PayloadTooLarge {
        size: u64,
        capacity: u64,
    },
    BadProtocolMember,
    /// A protocol has a field with the name of one of its parameters.
    FieldLikeParameter(Ident),
    VariadicNotLast(Name),
    NoescapeOnOther {
        name: Name,
        ty: Type,
    },
    UntypedParameter(Name),
    NotALibrary,
    BadSymbol,
    FailableC,
    BadJavaClass(Bytes),
    RepeatedJavaClass(Bytes),
}

impl DeclarationError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let bad = |title: &str| Diagnostic::new(Code::BadDeclaration, at, title);
        let foreign = |title: &str| Diagnostic::new(Code::BadForeign, at, title);
        match self {
            Self::UnionDefault => bad("the fields of a union share their memory, so none can have a default"),
            Self::FieldWithoutType(name) => bad(&format!("the field `{name}` needs a type")),
            Self::UsingNoStruct(ty) => bad(&format!("`#using` takes a struct, and `{}` is none", view.name(ty))),
            Self::NotAVariant => bad("an enum holds variants"),
            Self::FlagsWithPayload => bad("the variants of an `enum flags` cannot have payloads"),
            Self::SameTag { name, earlier } => {
                Diagnostic::new(Code::Duplicate, at, format!("`{name}` has the same tag as `{earlier}`"))
                    .related(earlier.span, "so their payloads could not be told apart")
            }
            Self::BadBacking(ty) if view.types().kind(ty) == TypeKind::Struct => {
                bad("an enum's layout struct needs an integer field `tag` and an array field `payload`")
            }
            Self::BadBacking(ty) => {
                bad(&format!("an enum is backed by an integer type or a layout struct, not by `{}`", view.name(ty)))
            }
            Self::TagTooLarge { name, value, backing } => {
                bad(&format!("`{name}` would be {value}, which does not fit in `{}`", view.name(backing)))
            }
            Self::PayloadTooLarge { size, capacity } => {
                bad(&format!("this payload takes {size} bytes, but the layout has room for {capacity}"))
            }
            Self::BadProtocolMember => {
                bad("a protocol holds methods that are not generic, and fields without defaults")
            }
            Self::FieldLikeParameter(name) => {
                let title = format!("`{name}` is both a type argument and a field of this protocol");
                let hint =
                    format!("`pack.{name}` means the type argument where a type is wanted, and the field elsewhere");
                Diagnostic::new(Code::NameClash, at, title).related(name.span, "the type argument").hint(hint)
            }
            Self::VariadicNotLast(name) => bad(&format!("the variadic parameter `{name}` must be the last one")),
            Self::NoescapeOnOther { name, ty } => {
                bad(&format!("`#noescape` is for a `Closure(…)`, and `{name}` is `{}`", view.name(ty)))
            }
            Self::UntypedParameter(name) => {
                let hint = match view.facts.owner() {
                    Some(owner) if name.as_str() == "self" => format!("write `self: *{}`", view.name(owner)),
                    _ => format!("write `{name}: s64`, or `{name}: $T` for any type"),
                };
                Diagnostic::new(Code::TypeNeeded, at, format!("nothing here says which type `{name}` has")).hint(hint)
            }
            Self::NotALibrary => foreign(&format!("`{}` is not a library", view.text(at)))
                .hint("declare one as `libc :: #library \"c\";`"),
            Self::BadSymbol => foreign("this is not the name of a C symbol"),
            Self::FailableC => foreign("a C function has no error channel")
                .hint("declare what it really returns, and wrap it in a function that raises"),
            Self::BadJavaClass(path) => foreign(&format!("{:?} is not the path of a Java class", path.to_text()))
                .hint("write the package and the class with slashes: \"com/example/Main\""),
            Self::RepeatedJavaClass(path) => {
                Diagnostic::new(Code::Duplicate, at, format!("the class {:?} is declared twice", path.to_text()))
            }
        }
    }
}
