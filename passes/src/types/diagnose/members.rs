//! What follows a dot.

use super::View;
use super::habits::member_spelling;
use crate::suggest;
use crate::wording::listed;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Code, Diagnostic, Ident, Name, Span, Type, TypeKind};

pub enum MemberError {
    /// The error is at the name of a generic, which `member` follows.
    GenericWithoutArguments {
        member: Name,
    },
    NotInType {
        ty: Type,
        name: Ident,
    },
    NotInLiteral {
        ty: Type,
        name: Ident,
    },
    /// `base` is a value of the type `ty`, or a pointer to one.
    NoField {
        base: ExprId,
        ty: Type,
        name: Ident,
    },
    /// `written` is the type of `base` before a literal takes its default.
    NoFunction {
        base: ExprId,
        written: Type,
        ty: Type,
        name: Ident,
        has_field: bool,
    },
    InSeveralImpls {
        ty: Type,
        name: Name,
        impls: Vec<Span>,
    },
    /// An element of a pack has it, but the pack's protocol does not.
    OutsideProtocol {
        name: Name,
        protocol: Type,
    },
    /// A type argument has it, but none of the protocols that constrain its parameter does.
    OutsideConstraint {
        name: Name,
        parameter: Ident,
    },
}

impl MemberError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        match self {
            Self::GenericWithoutArguments { member } => {
                let name = view.text(at);
                Diagnostic::new(Code::NotAValue, at, format!("`{name}` is generic, so it needs its arguments here"))
                    .hint(format!("write them before the dot, as in `{name}(s64).{member}`"))
            }
            Self::NotInType { ty, name } => view.not_in_type(ty, name),
            Self::NotInLiteral { ty, name } => view.no_member(ty, name, "field", None),
            Self::NoField { base, ty, name } => {
                let advice = view.advice_on_value(base, ty, name).or_else(|| view.advice_on_field(ty, name));
                view.no_member(ty, name, "field", advice)
            }
            Self::NoFunction { base, written, ty, name, has_field } => {
                if !has_field && let Some(diagnostic) = view.function_elsewhere(written, name) {
                    return diagnostic;
                }
                let is_field = view.facts.member_names(ty).contains(&name.name);
                let as_field = is_field.then(|| format!("`{name}` is a field; leave the parentheses out"));
                let advice = view.advice_on_value(base, ty, name).or(as_field);
                view.no_member(ty, name, "method or function", advice)
            }
            Self::InSeveralImpls { ty, name, impls } => {
                let title = format!("`{}` has a method `{name}` in more than one impl", view.name(ty));
                let diagnostic = Diagnostic::new(Code::AmbiguousName, at, title)
                    .hint("erase the value to the protocol that you mean, and call that");
                impls.into_iter().fold(diagnostic, |diagnostic, span| diagnostic.related(span, "one is here"))
            }
            Self::OutsideProtocol { name, protocol } => {
                let protocol = view.name(protocol);
                let hint =
                    format!("an element of a pack is seen only through its protocol; add `{name}` to `{protocol}`");
                Diagnostic::new(Code::OutsideProtocol, at, format!("`{name}` is not part of the protocol `{protocol}`"))
                    .hint(hint)
            }
            Self::OutsideConstraint { name, parameter } => {
                let title = format!("the constraint on `{parameter}` does not offer `{name}`");
                Diagnostic::new(Code::OutsideConstraint, at, title)
                    .label("another type that meets the constraint may lack this")
                    .related(parameter.span, "constrained here")
                    .hint(format!("add `{name}` to the protocol, or remove the constraint"))
            }
        }
    }
}

impl View<'_> {
    fn not_in_type(&mut self, ty: Type, name: Ident) -> Diagnostic {
        let (what, needs_value) = match self.types().kind(ty) {
            TypeKind::Enum => ("variant", None),
            TypeKind::ErrorSet => ("tag", None),
            TypeKind::Struct => ("constant or function", Some("field")),
            TypeKind::Protocol => ("constant or function", Some("member")),
            _ => ("constant or function", None),
        };
        let needs_value = needs_value.filter(|_| self.facts.has_position(ty, name.name));
        let hint = needs_value.map(|kind| format!("`{name}` is a {kind}, so it needs a value of the type"));
        self.no_member(ty, name, what, hint)
    }

    fn advice_on_value(&mut self, base: ExprId, ty: Type, name: Ident) -> Option<String> {
        const WAYS: &str = "use `?.`, `!`, or `if value := …`";
        match self.types().kind(ty) {
            TypeKind::Optional(_) if matches!(self.tree[base], Expr::Field { .. } | Expr::Global { .. }) => {
                Some(format!("an optional may be null, and a test narrows only a local or a parameter: {WAYS}"))
            }
            TypeKind::Optional(_) => Some(format!("an optional may be null: {WAYS}")),
            TypeKind::Enum if self.facts.has_position(ty, name.name) => {
                Some(format!("the variant `{name}` has no payload"))
            }
            _ => None,
        }
    }

    fn advice_on_field(&mut self, ty: Type, name: Ident) -> Option<String> {
        if self.facts.has_nested(ty, name.name) {
            return Some(format!("`{name}` is a method; call it as `{name}()`"));
        }
        let means_length = matches!(name.name.as_str(), "length" | "size" | "count");
        (means_length && self.facts.member_names(ty).contains(&Name::LEN))
            .then(|| "the number of elements is `.len`".into())
    }

    /// For a dot call that an import, or a free function of nearly that name, would mend.
    fn function_elsewhere(&mut self, receiver: Type, name: Ident) -> Option<Diagnostic> {
        let title = format!("there is no method or function `{name}` for `{}`", self.name(receiver));
        let plain = Diagnostic::new(Code::UnknownMember, name.span, title);
        if let Some(diagnostic) = self.with_import_hint(&plain, name) {
            return Some(diagnostic);
        }
        let is_near =
            |known: &[Name]| suggest::closest(name.name.as_str(), known.iter().map(|it| it.as_str())).is_some();
        let (ty, functions) = (self.types().pointee_or_self(receiver), self.facts.names_like(name.name));
        let may_mean_member = is_near(&self.facts.member_names(ty)) || self.types().payload(ty).is_some();
        (!may_mean_member && is_near(&functions)).then(|| suggest::respell(plain, name, functions))
    }

    fn no_member(&mut self, ty: Type, name: Ident, what: &str, advice: Option<String>) -> Diagnostic {
        let title = format!("`{}` has no {what} `{name}`", self.name(ty));
        let diagnostic = Diagnostic::new(Code::UnknownMember, name.span, title).maybe_hint(advice);
        let mut known = self.facts.member_names(ty);
        known.retain(|&member| member != Name::EMPTY);
        known.sort_by_key(|member| member.as_str());
        known.dedup();
        let diagnostic = match member_spelling(name.name.as_str()) {
            Some(usual) if known.contains(&Name::new(usual)) => {
                diagnostic.fix(format!("did you mean `{usual}`?"), name.span, usual)
            }
            _ => suggest::respell(diagnostic, name, known.iter().copied()),
        };
        // The methods that the library gives to numbers are seldom what was meant.
        let is_worth_listing = !known.is_empty() && !self.types().is_number(ty);
        let has_no_advice = diagnostic.fixes.is_empty() && diagnostic.hints.is_empty();
        diagnostic.maybe_hint((has_no_advice && is_worth_listing).then(|| format!("it has {}", listed(&known))))
    }
}
