//! Calls of `print` and its kin with a constant format, which is checked and taken apart here.

use super::arguments::{Argument, Arguments};
use super::placeholders::{Placeholder, Segment, Specifier, Subject, malformed_specifier, segments};
use super::{Infer, Reason, Want};
use crate::queries::{Entity, Fragment, Header, Parameter};
use sx_ir::languages::dotted::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId, Piece};
use sx_ir::{Bytes, Code, Const, Diagnostic, Ident, Instance, Known, Name, Role, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// `None` unless `function` is marked `#format` and the format is a constant. Its body then does the work.
    pub(super) fn format_call(
        &mut self,
        at: Span,
        function: &Fragment,
        header: &Header,
        args: &mut Arguments,
    ) -> Option<ExprId> {
        let Form::Function { format: hooks, .. } = function.form() else { return None };
        let &[open, close] = &function.env.tree[hooks] else { return None };
        // What comes before the format is for `open`.
        let position = header.params.iter().position(|param| self.types().is_string(param.ty)).unwrap_or(0);
        let first = args.items.get_mut(position)?;
        let format = self.argument_value(*first, Want::Hint(Type::STRING));
        *first = Argument::Node(format);
        let text = self.known(format).and_then(Const::as_string).filter(|_| args.spread.is_none())?;
        let segments = segments(text.as_slice());
        let takes_argument = |segment: &&Segment| matches!(segment, Segment::Value(Placeholder { path: "", .. }));
        let (wanted, given) = (segments.iter().filter(takes_argument).count(), args.items.len() - position - 1);
        if let Some(written) = malformed_specifier(&segments).filter(|_| wanted < given) {
            let title = format!("`{written}` is not a format specifier");
            let place = self.within_format(self.span(format), written).unwrap_or(self.span(format));
            let diagnostic = Diagnostic::new(Code::BadFormat, place, title);
            self.report(diagnostic.hint(format!("its parts go in this order: `{{:{}}}`", Specifier::SYNTAX)));
            return Some(self.abandon(at, args));
        }
        if wanted != given {
            let title = format!(
                "this format has {wanted} `{{}}`, but {given} {} given",
                if given == 1 { "argument is" } else { "arguments are" }
            );
            let diagnostic = Diagnostic::new(Code::BadFormat, self.span(format), title);
            self.report(match args.items.get(position + wanted + 1) {
                Some(_) if text.as_slice().windows(2).any(|pair| pair[0] == b'%' && b"dsfuxcl".contains(&pair[1])) => {
                    diagnostic.hint("`%` means nothing in a format; `{}` stands for an argument of any type")
                }
                Some(&surplus) => diagnostic.related(self.argument_span(surplus), "there is no `{}` for this"),
                None => diagnostic.hint("write `{{` and `}}` for the braces themselves"),
            });
            return Some(self.abandon(at, args));
        }
        let pass = |(index, (&argument, param)): (usize, (_, &Parameter))| {
            self.pass(argument, param.ty, param.name.span, index == 0 && args.has_receiver)
        };
        let leading: Vec<_> = args.items[..position].iter().zip(&header.params).enumerate().map(pass).collect();
        let mut rest = args.items[position + 1..].iter();
        let format = self.span(format);
        self.warn_of_foreign_placeholders(format, text.as_slice());
        let mut unread = format;
        let piece = |segment| {
            let placeholder = match segment {
                Segment::Text(text) => return self.text_piece(format, &text),
                Segment::Value(placeholder) => placeholder,
            };
            let place = self.within_format(unread, placeholder.written);
            let name_at = place.map_or(format, |place| Span {
                start: place.start + 1,
                end: place.start + 1 + placeholder.path.len() as u32,
            });
            if self.is_mere_text(placeholder, name_at) {
                return self.text_piece(format, placeholder.written.as_bytes());
            }
            unread.start = place.map_or(unread.start, |place| place.end);
            let value = match placeholder.path {
                "" => self.format_argument(*rest.next()?),
                path => self.named_value(format, place, path),
            };
            let place = place.unwrap_or(format);
            self.piece(value, placeholder.specifier.map(|specifier| (place, placeholder.written, specifier)))
        };
        let pieces: Vec<_> = segments.into_iter().map(piece).collect();
        let hooks = [(open, &header.params[..position]), (close, &[])];
        let [open, close] = hooks.map(|(hook, further)| self.hook(&function.env.at(hook), further));
        let (Some((open, _)), Some((close, result)), Some(pieces)) =
            (open, close, pieces.into_iter().collect::<Option<Vec<_>>>())
        else {
            return Some(self.poison(at));
        };
        let form = Expr::Format {
            open,
            leading: self.draft.tree.list(&leading),
            close,
            pieces: self.draft.tree.list(&pieces),
        };
        Some(self.add_over(&leading, at, result, form))
    }

    /// Whether the expression needs a type because of an `xx`, which as an argument of a format converts to `s64`.
    fn is_cast_expression(&self, source: super::SourceId) -> bool {
        self.needs_context(source)
            && !matches!(
                self.source(source),
                Form::Variant { .. } | Form::Call { .. } | Form::StructLiteral { .. } | Form::ArrayLiteral { .. }
            )
    }

    /// The `open` or `close` of a `#format`, and its result. It takes a pointer to the writer, and then `further`.
    fn hook(&mut self, hook: &Fragment, further: &[Parameter]) -> Option<(Instance, Type)> {
        let node = self.in_env(hook.env.clone(), |this| this.expr(hook.node, Want::Any));
        let Some(&Known::Function(instance)) = self.known(node).map(Const::known) else {
            return (!self.is_poison(node))
                .then(|| self.misplaced(hook.span(), "`#format` takes two functions"))
                .and(None);
        };
        let header = self.compiler.header(instance)?;
        let writer = header.params.first().and_then(|param| self.types().pointee(param.ty));
        let takes_further = header.params.iter().skip(1).map(|param| param.ty).eq(further.iter().map(|param| param.ty));
        let Some(writer) = writer.filter(|_| takes_further) else {
            let title =
                "the functions of a `#format` take a pointer to the writer; `open` also takes what precedes the format";
            self.misplaced(hook.span(), title);
            return None;
        };
        self.compiler.complete(writer);
        self.compiler.mention(instance);
        Some((instance, header.result))
    }

    fn format_argument(&mut self, argument: Argument) -> ExprId {
        let needs_type = matches!(argument, Argument::Source(source) if self.is_cast_expression(source));
        self.argument_value(argument, if needs_type { Want::Hint(Type::S64) } else { Want::Any })
    }

    /// `Point{x:1}` has the shape of a placeholder, but is taken for one only where there is an `x`.
    /// A keyword names nothing.
    fn is_mere_text(&mut self, Placeholder { path, written, .. }: Placeholder, name_at: Span) -> bool {
        let is_word = |text: &str| !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let name = Ident { name: Name::new(path), span: name_at };
        let is_pair = written[1..written.len() - 1]
            .split_once(':')
            .is_some_and(|(before, after)| is_word(before) && is_word(after));
        sx_grammar::is_keyword(path) || (is_pair && self.find(name, self.env.scope, Want::Any).is_none())
    }

    /// Where `written` first stands in this part of a format, if the format is spelled out there.
    pub(super) fn within_format(&self, part: Span, written: &str) -> Option<Span> {
        let start = part.start + self.text(part).find(written)? as u32;
        Some(Span { start, end: start + written.len() as u32 })
    }

    /// The variable or field that `path` names, in the placeholder at `place` of the format at `format`.
    fn named_value(&mut self, format: Span, place: Option<Span>, path: &str) -> ExprId {
        let mut start = place.map(|place| place.start + 1);
        let mut words = path.split('.').map(|word| {
            let span = start.map_or(format, |start| Span { start, end: start + word.len() as u32 });
            start = start.map(|_| span.end + 1);
            Ident { name: Name::new(word), span }
        });
        let Some(first) = words.next() else { return self.poison(format) };
        let reported = self.compiler.context.diagnostics.len();
        let variable = self.unbound(first, Want::Any);
        for unknown in
            self.compiler.context.diagnostics[reported..].iter_mut().filter(|it| it.primary.span == first.span)
        {
            unknown.hints.push("`{name}` prints a variable; write `{{` and `}}` for the braces themselves".into());
        }
        words.fold(variable, |base, field| self.member(first.span.to(field.span), base, field))
    }

    fn text_piece(&mut self, format: Span, text: &[u8]) -> Option<Piece> {
        let text = self.string(format, Bytes::new(text));
        self.piece(text, None)
    }

    /// A specifier comes with the place and the text of its placeholder.
    fn piece(&mut self, value: ExprId, specifier: Option<(Span, &str, Specifier)>) -> Option<Piece> {
        let mut value = self.as_operand(value);
        if specifier.is_some() && self.ty(value) == Type::FLOAT_LITERAL {
            value = self.scalar_cast(value, Type::F64);
        }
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
        let Some((place, written, specifier)) = specifier else {
            return Some(Piece { writer: self.writer_of(at, ty, Role::WriteValue)?, value, style: None });
        };
        if let Some((fault, hint)) = specifier.misfit(self.subject_of_specifier(ty)).filter(|_| ty != Type::ERROR) {
            let name = self.type_name(ty);
            let title = format!("`{written}` does not fit a value of type `{name}`: {fault}");
            let diagnostic = Diagnostic::new(Code::BadFormat, place, title).related(at, format!("this is `{name}`"));
            self.report(hint.into_iter().fold(diagnostic, Diagnostic::hint));
            return None;
        }
        let writer = self.writer_of(at, ty, Role::WriteStyled)?;
        let style = self.compiler.header(writer)?.params.last()?.ty;
        Some(Piece { writer, value, style: Some(self.style(at, style, specifier)) })
    }

    fn subject_of_specifier(&self, ty: Type) -> Subject {
        match self.types().kind(ty) {
            TypeKind::Int { .. } => Subject::Integer,
            TypeKind::Float { .. } => Subject::Float,
            TypeKind::String | TypeKind::CString => Subject::String,
            _ => Subject::Other,
        }
    }

    /// The specifier as a value of the runtime's `Style`.
    fn style(&mut self, at: Span, ty: Type, specifier: Specifier) -> ExprId {
        self.compiler.complete(ty);
        let parts = self.types().parts(ty).to_vec();
        let fields = parts.iter().zip(specifier.fields()).map(|(part, value)| self.constant(at, part.ty, value));
        let fields: Vec<_> = fields.collect();
        self.record(at, ty, fields.into_iter().enumerate())
    }

    /// The instance for `ty` of the runtime's generic function with this role.
    fn writer_of(&mut self, at: Span, ty: Type, role: Role) -> Option<Instance> {
        let Entity::Const(template, _) = self.compiler.role_value(role) else { return None };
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
        Some(writer)
    }
}
