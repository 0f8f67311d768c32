//! Explains why a value does not convert to the type that is expected of it.

use super::convert::{Strength, is_pointer};
use super::{Infer, Reason};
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
        if self.types().kind(expected) == TypeKind::Protocol && self.is_incomplete(self.ty(node)) {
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
                .hint("end every path with a value or a `return`"),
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

    fn suggest_xx(&self, diagnostic: Diagnostic, node: ExprId, expected: Type, reason: Reason) -> Diagnostic {
        let node = match (self.form(node), reason) {
            // The sum of `x += n` spans the whole statement.
            (Expr::Binary { right, .. }, Reason::Target(target)) if target.start == self.span(node).start => right,
            _ => node,
        };
        let (at, text) = (self.span(node), self.text(self.span(node)));
        let operand = if is_one_operand(text) { text.into() } else { format!("({text})") };
        let converted = match (self.form(node), reason) {
            (Expr::Try { is_traced: false, .. }, _) => format!("xx try {operand}"),
            _ if self.text(Span { start: at.end, end: at.end + 1 }) == "." => {
                format!("(cast({}) {operand})", self.type_name(expected))
            }
            (_, Reason::Field(field)) if self.text(field) == text && !self.text_before(at).ends_with(['=', '(']) => {
                format!("{text} = xx {text}")
            }
            _ => format!("xx {operand}"),
        };
        diagnostic.fix("convert it with `xx`", at, converted)
    }

    /// The type in quotes, after any other name that the declaration at `declared` calls it by.
    fn quoted(&self, ty: Type, declared: Option<Span>) -> String {
        let (name, written) = (self.type_name(ty), declared.map(|declared| self.text(declared)));
        match written.filter(|&written| {
            written != name && sx_grammar::is_name_like(written) && sx_grammar::first_word(written) == written
        }) {
            _ if ty == Type::INT_LITERAL => "an integer literal".into(),
            _ if ty == Type::FLOAT_LITERAL => "a float literal".into(),
            Some(written) => format!("`{written}` (`{name}`)"),
            None => format!("`{name}`"),
        }
    }

    /// The type of `name: Type`, if that is one word.
    fn annotation_of(&self, name: Span) -> Option<Span> {
        let file = self.compiler.context.program.sources.locate(name)?.file;
        let rest = file.text.get((name.end - file.base) as usize..)?.trim_start().strip_prefix(':')?.trim_start();
        let (start, word) = (file.base + (file.text.len() - rest.len()) as u32, sx_grammar::first_word(rest));
        let is_whole = !word.is_empty() && rest[word.len()..].trim_start().starts_with([',', ';', ')', '=', '}']);
        is_whole.then_some(Span { start, end: start + word.len() as u32 })
    }

    fn expected_and_found(&self, expected: Type, reason: Reason, node: ExprId) -> String {
        let declared = match reason {
            Reason::Annotation(ty) => Some(ty),
            Reason::Result(ty) => self.text_before(ty).ends_with("->").then_some(ty),
            Reason::Parameter(name) | Reason::Field(name) => self.annotation_of(name),
            Reason::None | Reason::Target(_) | Reason::Handler(_) => None,
        };
        let variable =
            self.variable_of(node).and_then(|id| self.annotation_of(self.compiler.items.variables[id].name.span));
        format!("expected {}, found {}", self.quoted(expected, declared), self.quoted(self.ty(node), variable))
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

/// Whether a prefix applies to all of the expression, which has no binary operator outside its brackets.
fn is_one_operand(text: &str) -> bool {
    let mut depth = 0;
    text.trim_start_matches('-').replace(".*", "").chars().all(|c| {
        depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
        depth > 0 || !" +-*/%&|^<>=".contains(c)
    })
}
