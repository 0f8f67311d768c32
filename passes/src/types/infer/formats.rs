//! Calls of `print` and its kin with a constant format, which is checked and taken apart here.

use super::arguments::{Argument, Arguments};
use super::{Infer, Reason, Want};
use crate::queries::{Entity, Fragment};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId, Piece};
use sx_ir::{Bytes, Code, Const, Diagnostic, Ident, Instance, Known, Name, Role, Span, Type, TypeKind};

#[derive(PartialEq, Debug)]
enum Segment<'a> {
    Text(Vec<u8>),
    /// `{}`
    Next,
    /// `{name}` or `{name.field}`
    Named(&'a str),
}

fn segments(mut format: &[u8]) -> Vec<Segment<'_>> {
    let (mut found, mut text) = (Vec::new(), Vec::new());
    while let Some((&first, rest)) = format.split_first() {
        let is_name = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.');
        let (inside, after) =
            rest.split_at(if first == b'{' { rest.iter().take_while(|byte| is_name(byte)).count() } else { 0 });
        let path = str::from_utf8(inside).unwrap_or_default();
        let is_path = !path.starts_with(|c: char| c.is_ascii_digit()) && path.split('.').all(|word| !word.is_empty());
        if first == b'{' && after.first() == Some(&b'}') && (path.is_empty() || is_path) {
            found.extend([
                Segment::Text(std::mem::take(&mut text)),
                if path.is_empty() { Segment::Next } else { Segment::Named(path) },
            ]);
            format = &after[1..];
        } else {
            text.push(first);
            format = &rest[usize::from(matches!(first, b'{' | b'}') && rest.first() == Some(&first))..];
        }
    }
    found.push(Segment::Text(text));
    found.retain(|segment| *segment != Segment::Text(Vec::new()));
    found
}

impl Infer<'_, '_> {
    /// `None` unless `function` is marked `#format` and the format is a constant. Its body then does the work.
    pub(super) fn format_call(&mut self, at: Span, function: &Fragment, args: &mut Arguments) -> Option<ExprId> {
        let Form::Function { format: hooks, .. } = function.form() else { return None };
        let (&[open, close], Some(first)) = (&function.env.tree[hooks], args.items.first_mut()) else { return None };
        let format = self.argument_value(*first, Want::Hint(Type::STRING));
        *first = Argument::Node(format);
        let text = self.known(format).and_then(Const::as_string).filter(|_| args.spread.is_none())?;
        let segments = segments(text.as_slice());
        let (wanted, given) =
            (segments.iter().filter(|segment| **segment == Segment::Next).count(), args.items.len() - 1);
        if wanted != given {
            let title = format!(
                "this format has {wanted} `{{}}`, but {given} {} given",
                if given == 1 { "argument is" } else { "arguments are" }
            );
            let diagnostic = Diagnostic::new(Code::BadFormat, self.span(format), title);
            self.report(match args.items.get(wanted + 1) {
                Some(&surplus) => diagnostic.related(self.argument_span(surplus), "there is no `{}` for this"),
                None => diagnostic.hint("write `{{` and `}}` for the braces themselves"),
            });
            return Some(self.abandon(at, args));
        }
        let mut rest = args.items[1..].iter();
        let mut unread = self.span(format);
        let piece = |segment| {
            let value = match segment {
                Segment::Text(text) => self.string(self.span(format), Bytes::new(text)),
                Segment::Named(path) => self.placeholder(self.span(format), &mut unread, path),
                Segment::Next => {
                    let argument = *rest.next()?;
                    let needs_type = matches!(argument, Argument::Source(source) if self.is_cast_expression(source));
                    self.argument_value(argument, if needs_type { Want::Hint(Type::S64) } else { Want::Any })
                }
            };
            self.piece(value)
        };
        let pieces: Vec<_> = segments.into_iter().map(piece).collect();
        let [open, close] = [open, close].map(|hook| self.hook(&function.env.at(hook)));
        let (Some((open, _)), Some((close, result)), Some(pieces)) =
            (open, close, pieces.into_iter().collect::<Option<Vec<_>>>())
        else {
            return Some(self.poison(at));
        };
        let pieces = self.draft.tree.list(&pieces);
        Some(self.add(at, result, Expr::Format { open, close, pieces }))
    }

    /// Whether the expression needs a type because of an `xx`, which as an argument of a format converts to `s64`.
    fn is_cast_expression(&self, source: super::SourceId) -> bool {
        self.needs_context(source)
            && !matches!(
                self.source(source),
                Form::Variant { .. } | Form::Call { .. } | Form::StructLiteral { .. } | Form::ArrayLiteral { .. }
            )
    }

    /// The `open` or `close` of a `#format`, and its result.
    fn hook(&mut self, hook: &Fragment) -> Option<(Instance, Type)> {
        let node = self.in_env(hook.env.clone(), |this| this.expr(hook.node, Want::Any));
        let Some(&Known::Function(instance)) = self.known(node).map(Const::known) else {
            return (!self.is_poison(node))
                .then(|| self.misplaced(hook.span(), "`#format` takes two functions"))
                .and(None);
        };
        let header = self.compiler.header(instance)?;
        let writer = header.params.first().and_then(|param| self.types().pointee(param.ty));
        self.compiler.complete(writer?);
        self.compiler.mention(instance);
        Some((instance, header.result))
    }

    /// The variable or field that `{path}` names, in the part `unread` of the format at `format`.
    fn placeholder(&mut self, format: Span, unread: &mut Span, path: &str) -> ExprId {
        let offset = self.text(*unread).find(&format!("{{{path}}}")).map(|offset| unread.start + offset as u32 + 1);
        unread.start = offset.unwrap_or(unread.start);
        let mut start = offset;
        let mut words = path.split('.').map(|word| {
            let span = start.map_or(format, |start| Span { start, end: start + word.len() as u32 });
            start = start.map(|_| span.end + 1);
            Ident { name: Name::new(word), span }
        });
        let Some(first) = words.next() else { return self.poison(format) };
        let variable = self.unbound(first, Want::Any);
        words.fold(variable, |base, field| self.member(first.span.to(field.span), base, field))
    }

    fn piece(&mut self, value: ExprId) -> Option<Piece> {
        let value = self.as_operand(value);
        let value = self.of_no_particular_set(value);
        let value = self.storable(value, Reason::Parameter(Span::NONE));
        let (at, ty) = (self.span(value), self.ty(value));
        if self.kind(value) == TypeKind::Union {
            let diagnostic = Diagnostic::new(
                Code::BadFormat,
                at,
                format!("the union `{}` cannot be printed whole", self.type_name(ty)),
            );
            self.report(diagnostic.hint("nothing records which field it holds, so print one of them"));
            return None;
        }
        let Entity::Const(template, _) = self.compiler.role_value(Role::WriteValue) else { return None };
        let (Known::Template(template), false) = (template.known(), ty == Type::ERROR) else { return None };
        let definition = self.compiler.definition(*template);
        let Form::Function { generics, .. } = definition.form() else { return None };
        let bindings =
            definition.env.tree[generics].iter().map(|generic| (generic.name, Entity::of_type(ty))).collect();
        let Known::Function(writer) =
            *self.compiler.apply(*template, vec![Const::of_type(ty)], bindings, at, self.env.scope)?.known()
        else {
            return None;
        };
        self.compiler.header(writer)?;
        self.compiler.mention(writer);
        Some(Piece { writer, value })
    }
}

#[cfg(test)]
mod tests {
    use super::{Segment, segments};

    #[test]
    fn only_placeholders_and_doubled_braces_are_special() {
        let text = |text: &str| Segment::Text(text.into());
        assert_eq!(segments(b"a{}b{x.0}"), [text("a"), Segment::Next, text("b"), Segment::Named("x.0")]);
        assert_eq!(segments(b"{{{}}}"), [text("{"), Segment::Next, text("}")]);
        assert_eq!(segments(b"{ x } {1} {x.} {"), [text("{ x } {1} {x.} {")]);
    }
}
