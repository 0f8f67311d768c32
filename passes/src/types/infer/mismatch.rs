//! Explains why a value does not convert to the type that is expected of it.

use super::convert::{Strength, is_pointer};
use super::{Infer, Reason};
use crate::types::check_matches::missing_cases;
use sx_ir::languages::typed::{Expr, ExprId};
use sx_ir::{Code, Diagnostic, Known, Span, Type, TypeKind};

impl Infer<'_, '_> {
    pub(super) fn mismatch(&mut self, node: ExprId, expected: Type, reason: Reason) -> ExprId {
        let node = match self.form(node) {
            Expr::Block { value: Some(value), .. } => return self.mismatch(value, expected, reason),
            _ => node,
        };
        let node = if self.types().pointee(expected).is_none() { self.as_operand(node) } else { node };
        if self.ty(node) == Type::COMPTIME {
            return self.not_a_value(node, reason);
        }
        if self.types().kind(expected) == TypeKind::Protocol && self.may_implement(self.ty(node), expected) {
            return self.poison(self.span(node));
        }
        let diagnostic = self.describe_mismatch(node, expected, reason);
        let wanted = self.type_name(expected);
        self.fail(match reason {
            Reason::None => diagnostic,
            Reason::Annotation(span) => diagnostic.related(span, "expected because of this type"),
            Reason::Parameter(span) => diagnostic.related(span, format!("this parameter takes `{wanted}`")),
            Reason::Result(span) if self.text(span) == "null" => {
                let hint = format!(
                    "declare the result: `-> ?{}`",
                    self.type_name(self.ty(node)).replace("integer literal", "s64")
                );
                diagnostic.related(span, "without `->`, this gives the function its result type").hint(hint)
            }
            Reason::Result(span) => diagnostic.related(span, format!("the function returns `{wanted}`")),
            Reason::Field(span) => diagnostic.related(span, format!("this holds `{wanted}`")),
            Reason::Target(span) => diagnostic.related(span, format!("this has the type `{wanted}`")),
            Reason::Handler(span) => diagnostic.related(span, format!("this gives `{wanted}` when it succeeds")),
        })
    }

    fn describe_mismatch(&mut self, node: ExprId, expected: Type, reason: Reason) -> Diagnostic {
        let (at, found, types) = (self.span(node), self.ty(node), self.types());
        let (wanted, had) = (types.name(expected), types.name(found));
        let inner = types.payload(expected).unwrap_or(expected);
        if found.is_literal() && types.is_number(inner) {
            return self.describe_literal(node, inner);
        }
        if types.is_number(found) && types.is_number(inner) {
            let diagnostic = Diagnostic::new(Code::Narrowing, at, self.expected_and_found(expected, reason, node));
            return self.suggest_xx(
                diagnostic.label(format!("not every `{had}` fits in `{}`", types.name(inner))),
                node,
                inner,
                reason,
            );
        }
        if found == Type::VOID {
            return match reason {
                Reason::Result(_) if expected == Type::NEVER => Diagnostic::new(
                    Code::MissingReturn,
                    self.ending(node),
                    "the function can end here, though it is `noreturn`",
                )
                .hint("end every path with `panic`, `unreachable` or a loop that is never left"),
                Reason::Result(_) => Diagnostic::new(
                    Code::MissingReturn,
                    self.ending(node),
                    format!("the function can end here without giving its `{wanted}`"),
                )
                .hint(match self.cases_left_out(node).filter(|missing| !missing.is_empty()) {
                    Some(missing) => format!("the match has no arm for {}", crate::wording::listed(&missing)),
                    None => "end every path with a value or a `return`".into(),
                }),
                Reason::Handler(_) => {
                    Diagnostic::new(Code::BadHandler, at, format!("this handler must give a `{wanted}`, or leave"))
                        .hint("end it with a value, or with `return`, `raise`, `break` or `continue`")
                }
                _ => Diagnostic::new(Code::TypeMismatch, at, format!("expected `{wanted}`, but this gives no value")),
            };
        }
        if types.kind(inner) == TypeKind::Protocol {
            return self.not_implemented(at, found, types.name(inner));
        }
        if let (Some(&Known::Tag(tag)), Some(tags)) = (self.known(node).map(|value| value.known()), types.tags(inner)) {
            return self.not_in_set(at, tag, inner, tags.to_vec());
        }
        let diagnostic = Diagnostic::new(Code::TypeMismatch, at, self.expected_and_found(expected, reason, node));
        let diagnostic = match [found, expected].map(|ty| types.declaration(ty).map(|declaration| declaration.span)) {
            [Some(first), Some(second)] if first == second && wanted == had => {
                diagnostic.related(first, "each instance of the generic around this declares a type of its own")
            }
            [Some(first), Some(second)] if wanted == had && matches!(wanted.as_str(), "struct" | "enum" | "union") => {
                diagnostic
                    .related(first, "one type")
                    .related(second, "another, though it is written alike")
                    .hint("declare it once with `::`, and use that name in both places")
            }
            [Some(first), Some(second)] if wanted == had => {
                diagnostic.related(first, "one type of this name").related(second, "another")
            }
            _ => diagnostic,
        };
        self.with_advice(diagnostic, node, expected, reason)
    }

    fn with_advice(&mut self, diagnostic: Diagnostic, node: ExprId, expected: Type, reason: Reason) -> Diagnostic {
        let (at, found, types) = (self.span(node), self.ty(node), self.types());
        let result_fails = |ty| types.signature(ty).map(|signature| types.failable(signature.result).is_some());
        let (before, after) = (Span { end: at.start, ..at }, Span { start: at.end, ..at });
        match (types.kind(found), types.kind(expected)) {
            (TypeKind::Optional(_), _) if types.payload(expected).is_none() => diagnostic
                .label("this may be null")
                .hint("give a fallback with `??`, test it with `if value := …`, or insist with `!`"),
            (TypeKind::Null, _) => diagnostic
                .hint(format!("only pointers and optionals can be null; that would be `?{}`", types.name(expected))),
            (TypeKind::Union, TypeKind::Any) => {
                diagnostic.hint("an untagged union cannot be put into an `Any`; use one of its fields")
            }
            (TypeKind::Pointer(pointee), _) if pointee == expected => {
                diagnostic.fix("read through the pointer", after, ".*")
            }
            (_, TypeKind::Pointer(pointee)) if pointee == found && self.is_place(node) => {
                diagnostic.fix("take its address", before, "@")
            }
            (_, TypeKind::Optional(inner)) if types.pointee(inner) == Some(found) && self.is_place(node) => {
                diagnostic.fix("take its address", before, "@")
            }
            (TypeKind::ManyPointer(had), TypeKind::Slice(wanted)) if had == wanted => {
                let text = self.text(at);
                let len = text.strip_suffix(".items").map_or("count".into(), |list| format!("{list}.len"));
                diagnostic.hint(format!("a many-pointer has no length; give it one, as in `{text}[..{len}]`"))
            }
            _ if (result_fails(found), result_fails(expected)) == (Some(true), Some(false)) => diagnostic
                .label("this can fail")
                .hint("a caller through that type would never see the error; wrap it in a function that handles it"),
            (TypeKind::Closure(_), TypeKind::Function(_)) => {
                diagnostic.hint("a closure carries an environment, which a plain function pointer has no room for")
            }
            (_, TypeKind::Bool) if types.is_int(found) || found.is_literal() => {
                diagnostic.hint("compare it, as in `… != 0`")
            }
            (TypeKind::ErrorSet, _) if self.known(node).is_some() => {
                diagnostic.hint(format!("a function fails with `raise {};`", self.text(at)))
            }
            (TypeKind::String, _) if expected == Type::U8 => diagnostic.hint("a single byte has single quotes: `'a'`"),
            (_, TypeKind::String) if self.text(at).starts_with('\'') => diagnostic.hint("a string has double quotes"),
            (TypeKind::Any, _) => self.suggest_xx(diagnostic, node, expected, reason),
            (TypeKind::Function(_), TypeKind::Function(_))
                if result_fails(expected) == Some(true) && result_fails(found) == Some(false) =>
            {
                diagnostic.hint(
                    "a function in a variable can stand in for one that fails only where a `Closure(…)` is expected",
                )
            }
            (TypeKind::Function(_), TypeKind::Function(_)) => {
                diagnostic.hint("wrap it in a lambda that converts the arguments and the result")
            }
            _ if is_pointer(types, found) != is_pointer(types, expected) => diagnostic,
            _ if self.convert(node, expected, Strength::Explicit).is_some() => {
                self.suggest_xx(diagnostic, node, expected, reason)
            }
            _ => diagnostic,
        }
    }

    fn describe_literal(&self, node: ExprId, ty: Type) -> Diagnostic {
        let (at, name) = (self.span(node), self.type_name(ty));
        let value = self.known(node).map_or(String::new(), |value| value.describe(&self.compiler.context.program));
        let diagnostic = Diagnostic::new(Code::LiteralOutOfRange, at, format!("{value} does not fit in `{name}`"));
        match self.types().int_range(ty) {
            Some(_) if self.known_float(node).is_some_and(|value| value.fract() != 0.0) => {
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
        let tree = &self.draft.tree;
        match self.form(node) {
            Expr::Block { statements, value: None } => self.cases_left_out(*tree[statements].last()?),
            Expr::Match { subject, arms, otherwise: None, .. } => {
                let patterns: Vec<_> =
                    tree[arms].iter().flat_map(|arm| &tree[arm.cases]).map(|case| case.pattern).collect();
                missing_cases(self.types(), self.ty(subject), &patterns)
            }
            _ => None,
        }
    }

    /// The closing brace of a block, or the whole of anything else.
    fn ending(&self, node: ExprId) -> Span {
        let span = self.span(node);
        let is_block = matches!(self.form(node), Expr::Block { .. }) && self.text(span).ends_with('}');
        if is_block { Span { start: span.end - 1, ..span } } else { span }
    }

    pub(super) fn not_implemented(&self, at: Span, ty: Type, protocol: String) -> Diagnostic {
        let name = self.type_name(if ty == Type::INT_LITERAL { Type::S64 } else { ty });
        Diagnostic::new(Code::NotImplemented, at, format!("{name} does not implement {protocol}")).hint(
            match self.types().kind(ty) {
                TypeKind::Null => format!("only pointers and optionals can be null; that would be `?{protocol}`"),
                TypeKind::Optional(_) => "it may be null: unwrap it first, with `!` or `if value := …`".into(),
                _ if name.starts_with("**") => {
                    "this is a pointer to a pointer: read through one of them with `.*`".into()
                }
                _ => format!("add `impl {protocol} for {} {{ … }}`", name.trim_start_matches('*')),
            },
        )
    }
}
