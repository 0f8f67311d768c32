//! Explains why a value does not convert to the type that is expected of it.

use super::View;
use crate::types::check_matches::missing_cases;
use crate::wording::listed;
use sx_ir::fold::Folded;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Code, Const, Diagnostic, Ident, Known, Span, Type, TypeKind};

/// Where an expected type comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Reason {
    None,
    Annotation(Span),
    Parameter(Span),
    Result(Span),
    Field(Span),
    Target(Span),
    Handler(Span),
}

#[derive(Clone, Copy)]
pub struct Mismatch {
    pub node: ExprId,
    pub expected: Type,
    pub reason: Reason,
    pub is_place: bool,
    /// Whether `xx` would convert it.
    pub is_castable: bool,
    /// The declaration of the variable that the node reads.
    pub variable: Option<Span>,
    /// The variable that is being assigned, if it has its type from a number without one.
    pub defaulted_target: Option<Ident>,
}

impl Mismatch {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let (diagnostic, wanted) = (self.describe(at, view), view.name(self.expected));
        match self.reason {
            Reason::None => diagnostic,
            Reason::Annotation(span) => diagnostic.related(span, "expected because of this type"),
            Reason::Parameter(span) => diagnostic.related(span, format!("this parameter takes `{wanted}`")),
            Reason::Result(span) if view.text(span) == "null" => {
                let found = view.name(view.ty(self.node)).replace("integer literal", "s64");
                diagnostic
                    .related(span, "without `->`, this gives the function its result type")
                    .hint(format!("declare the result: `-> ?{found}`"))
            }
            Reason::Result(span) => diagnostic.related(span, format!("the function returns `{wanted}`")),
            Reason::Field(span) => diagnostic.related(span, format!("this holds `{wanted}`")),
            Reason::Target(span) => diagnostic.related(span, format!("this has the type `{wanted}`")),
            Reason::Handler(span) => diagnostic.related(span, format!("this gives `{wanted}` when it succeeds")),
        }
    }

    fn describe(self, at: Span, view: &View) -> Diagnostic {
        let (found, types) = (view.ty(self.node), view.types());
        let inner = types.payload_or_self(self.expected);
        if found.is_literal() && types.is_number(inner) {
            return view.literal_out_of_range(self.node, inner);
        }
        if types.is_number(found) && types.is_number(inner) {
            let label = format!("not every `{}` fits in `{}`", types.name(found), types.name(inner));
            let diagnostic = Diagnostic::new(Code::Narrowing, at, self.expected_and_found(view)).label(label);
            return self.suggest_xx(self.suggest_wider_target(diagnostic, view), inner, view);
        }
        if found == Type::VOID {
            return self.missing_value(at, view);
        }
        if types.kind(inner) == TypeKind::Protocol {
            return view.not_implemented(at, found, &types.name(inner));
        }
        if let (Some(&Known::Tag(tag)), Some(_)) = (view.known(self.node).map(Const::known), types.tags(inner)) {
            return view.not_in_set(at, tag, inner);
        }
        let diagnostic = Diagnostic::new(Code::TypeMismatch, at, self.expected_and_found(view));
        self.with_advice(view.telling_apart(diagnostic, found, self.expected), view)
    }

    /// `sum := 0.0; sum += x;` is better mended where `sum` is declared than by cutting `x` down.
    fn suggest_wider_target(self, diagnostic: Diagnostic, view: &View) -> Diagnostic {
        let Some(target) = self.defaulted_target else { return diagnostic };
        let sign = Span { start: target.span.end, end: target.span.end + 3 };
        if view.text(sign) != " :=" {
            return diagnostic;
        }
        let wider = view.name(view.ty(self.node));
        diagnostic.fix(format!("declare it as `{target} : {wider}`"), sign, format!(" : {wider} ="))
    }

    fn missing_value(self, at: Span, view: &View) -> Diagnostic {
        let (node, wanted) = (self.node, view.name(self.expected));
        let is_returned = view.text_before(at).ends_with("return");
        match self.reason {
            Reason::Result(_) if self.expected == Type::NEVER => Diagnostic::new(
                Code::MissingReturn,
                view.ending(node),
                "the function can end here, though it is `noreturn`",
            )
            .hint("end every path with `panic`, `unreachable` or a loop that is never left"),
            Reason::Result(_) if !is_returned => {
                let title = format!("the function can end here without giving its `{wanted}`");
                Diagnostic::new(Code::MissingReturn, view.ending(node), title).hint(match view.cases_left_out(node) {
                    Some(missing) if !missing.is_empty() => format!("the match has no arm for {}", listed(&missing)),
                    _ => "end every path with a value or a `return`".into(),
                })
            }
            Reason::Handler(_) => {
                Diagnostic::new(Code::BadHandler, at, format!("this handler must give a `{wanted}`, or leave"))
                    .hint("end it with a value, or with `return`, `raise`, `break` or `continue`")
            }
            _ => Diagnostic::new(Code::TypeMismatch, at, format!("expected `{wanted}`, but this gives no value"))
                .maybe_hint(view.missing_else(node)),
        }
    }

    fn with_advice(self, diagnostic: Diagnostic, view: &View) -> Diagnostic {
        let (at, found, expected, types) = (view.span(self.node), view.ty(self.node), self.expected, view.types());
        let can_fail = |ty| types.signature(ty).is_some_and(|signature| types.failable(signature.result).is_some());
        let hint = match (types.kind(found), types.kind(expected)) {
            (TypeKind::Optional(_), _) if types.payload(expected).is_none() => {
                return diagnostic
                    .label("this may be null")
                    .hint("give a fallback with `??`, test it with `if value := …`, or insist with `!`");
            }
            (TypeKind::Null, _) => {
                &format!("only pointers and optionals can be null; that would be `?{}`", types.name(expected))
            }
            (TypeKind::Union, TypeKind::Any) => "an untagged union cannot be put into an `Any`; use one of its fields",
            (TypeKind::Pointer(pointee), _) if pointee == expected => {
                return diagnostic.fix("read through the pointer", at.after(), ".*");
            }
            _ if self.is_place && types.pointee(types.payload_or_self(expected)) == Some(found) => {
                return diagnostic.fix("take its address", at.before(), "@");
            }
            (TypeKind::ManyPointer(had), TypeKind::Slice(wanted)) if had == wanted => {
                let text = view.text(at);
                let len = text.strip_suffix(".items").map_or("count".into(), |list| format!("{list}.len"));
                &format!("a many-pointer has no length; give it one, as in `{text}[..{len}]`")
            }
            (_, TypeKind::Function(_) | TypeKind::Closure(_)) if can_fail(found) && !can_fail(expected) => {
                return diagnostic.label("this can fail").hint(
                    "a caller through that type would never see the error; wrap it in a function that handles it",
                );
            }
            (TypeKind::Closure(_), TypeKind::Function(_)) => {
                "a closure carries an environment, which a plain function pointer has no room for"
            }
            (_, TypeKind::Bool) if types.is_int(found) || found.is_literal() => "compare it, as in `… != 0`",
            (TypeKind::ErrorSet, _) if view.known(self.node).is_some() => {
                &format!("a function fails with `raise {};`", view.text(at))
            }
            (TypeKind::String, _) if expected == Type::U8 => "a single byte has single quotes: `'a'`",
            (_, TypeKind::String) if view.text(at).starts_with('\'') => "a string has double quotes",
            (TypeKind::Any, _) => return self.suggest_xx(diagnostic, expected, view),
            (TypeKind::Function(_), TypeKind::Function(_)) if can_fail(expected) && !can_fail(found) => {
                "a function in a variable can stand in for one that fails only where a `Closure(…)` is expected"
            }
            (TypeKind::Function(_), TypeKind::Function(_)) => {
                "wrap it in a lambda that converts the arguments and the result"
            }
            _ if self.is_castable && types.is_pointer(found) == types.is_pointer(expected) => {
                return self.suggest_xx(diagnostic, expected, view);
            }
            _ => return diagnostic,
        };
        diagnostic.hint(hint)
    }
}

impl View<'_> {
    /// Shows where each of two types is declared, if their names do not tell them apart.
    pub(super) fn telling_apart(&self, diagnostic: Diagnostic, first: Type, second: Type) -> Diagnostic {
        let types = self.types();
        let declared = |ty| {
            let inner = |&ty: &Type| types.pointee(ty).or(types.payload(ty)).or(types.element(ty));
            let innermost = std::iter::successors(Some(ty), inner).last()?;
            types.declaration(innermost).map(|declaration| declaration.span)
        };
        let (Some(one), Some(other)) = (declared(first), declared(second)) else { return diagnostic };
        if first == second || types.name(first) != types.name(second) {
            diagnostic
        } else if one == other {
            diagnostic.related(one, "each instance of the generic around this declares a type of its own")
        } else if types.name(first).ends_with('}') {
            diagnostic
                .related(one, "one type")
                .related(other, "another, though it is written alike")
                .hint("declare it once with `::`, and use that name in both places")
        } else {
            diagnostic.related(one, "one type of this name").related(other, "another")
        }
    }

    fn literal_out_of_range(&self, node: ExprId, ty: Type) -> Diagnostic {
        let (at, name, value) = (self.span(node), self.name(ty), self.known(node));
        let shown = value.map_or(String::new(), |value| value.describe(self.program()));
        let diagnostic = Diagnostic::new(Code::LiteralOutOfRange, at, format!("{shown} does not fit in `{name}`"));
        let number = value.and_then(|value| Folded { value, ty: self.ty(node) }.as_float(self.types()));
        match self.types().int_range(ty) {
            Some(_) if number.is_some_and(|number| number.fract() != 0.0) => {
                diagnostic.label("this has a fraction").hint("use a float type, or cut the fraction off with `xx`")
            }
            Some((least, greatest)) => diagnostic
                .label(format!("`{name}` holds {least} to {greatest}"))
                .hint("use a wider type, or wrap it with `xx`"),
            None => diagnostic.hint("use `f64`"),
        }
    }

    /// What the match that the node ends in has no arm for.
    fn cases_left_out(&self, node: ExprId) -> Option<Vec<String>> {
        let tree = self.tree;
        match tree[node] {
            Expr::Block { statements, value: None } => self.cases_left_out(*tree[statements].last()?),
            Expr::Match { subject, arms, otherwise: None, .. } => {
                let cases = tree[arms].iter().flat_map(|arm| &tree[arm.cases]);
                let patterns: Vec<_> = cases.map(|case| case.pattern).collect();
                missing_cases(self.types(), self.ty(subject), &patterns)
            }
            _ => None,
        }
    }

    /// The closing brace of a block, or the whole of anything else.
    fn ending(&self, node: ExprId) -> Span {
        let span = self.span(node);
        let is_block = matches!(self.tree[node], Expr::Block { .. }) && self.text(span).ends_with('}');
        if is_block { Span { start: span.end - 1, ..span } } else { span }
    }
}
