//! Calls of `print` and its kin with a constant format, which is checked and taken apart here.

use super::{Argument, Arguments};
use crate::queries::{Entity, Fragment, Header, Parameter, TemplateArgument};
use crate::types::diagnose::{FormatError, Reason};
use crate::types::draft::Drafting;
use crate::types::infer::Infer;
use crate::types::infer::core::Want;
use sx_grammar::formats::{self, Placeholder, Segment, Specifier, StyleField, Subject};
use sx_ir::languages::instantiated::Expr as Form;
use sx_ir::languages::typed::{Expr, ExprId, Piece};
use sx_ir::{Bytes, Const, Ident, Instance, Known, Name, Role, Span, Type, TypeKind};

impl Infer<'_, '_> {
    /// `None` unless `function` is marked `#format` and the format is a constant. Its body then does the work.
    pub fn format_call(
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
        let format = self.argument_value(*args.items.get(position)?, Want::Hint(Type::STRING));
        args.items[position] = Argument::Node(format);
        let (Some(text), None) = (self.known(format).and_then(Const::as_string), args.spread) else { return None };
        let (format, values, segments) =
            (self.span(format), &args.items[position + 1..], formats::segments(text.as_slice()));
        if !self.has_as_many_placeholders(format, text, &segments, values) {
            return Some(self.abandon(at, args));
        }

        let mut leading = Vec::new();
        for (index, param) in header.params[..position].iter().enumerate() {
            leading.push(self.pass(args.items[index], param.ty, param.name.span, index == 0 && args.has_receiver));
        }
        self.warn_of_foreign_placeholders(format, text);
        let pieces = self.pieces(format, segments, values);
        let open = self.hook(&function.env.at(open), &header.params[..position]);
        let close = self.hook(&function.env.at(close), &[]);
        let (Some((open, _)), Some((close, result)), Some(pieces)) = (open, close, pieces) else {
            return Some(self.poison(at));
        };
        let form = Expr::Format { open, leading: self.list(&leading), close, pieces: self.list(&pieces) };
        Some(self.add_over(&leading, at, result, form))
    }

    fn has_as_many_placeholders(&mut self, at: Span, format: Bytes, segments: &[Segment], values: &[Argument]) -> bool {
        let takes_argument = |segment: &&Segment| matches!(segment, Segment::Value(Placeholder { path: "", .. }));
        let (wanted, given) = (segments.iter().filter(takes_argument).count(), values.len());
        if wanted < given
            && let Some(written) = formats::malformed_specifier(segments)
        {
            let place = self.queries.place_within(at, written).unwrap_or(at);
            self.report(place, FormatError::MalformedSpecifier(Name::new(written)));
        } else if wanted != given {
            let surplus = values.get(wanted).map(|&surplus| self.argument_span(surplus));
            self.report(at, FormatError::WrongCount { format, wanted, given, surplus });
        }
        wanted == given
    }

    fn warn_of_foreign_placeholders(&mut self, at: Span, format: Bytes) {
        for (written, name) in formats::foreign_placeholders(format.as_slice()) {
            if self.queries.visible_entity(self.env.scope, Name::new(name)).is_some() {
                let place = self.queries.place_within(at, written).unwrap_or(at);
                self.report(place, FormatError::ForeignSpecifier(Name::new(written)));
            }
        }
    }

    /// The `open` or `close` of a `#format`, and its result. It takes a pointer to the writer, and then `further`.
    fn hook(&mut self, hook: &Fragment, further: &[Parameter]) -> Option<(Instance, Type)> {
        let node = self.in_env(hook.env.clone(), |this| this.expr(hook.node, Want::Any));
        let Some(&Known::Function(instance)) = self.known(node).map(Const::known) else {
            if !self.is_poison(node) {
                self.report(hook.span(), FormatError::HookIsNoFunction);
            }
            return None;
        };
        let header = self.queries.header(instance)?;
        let writer = header.params.first().and_then(|param| self.types().pointee(param.ty));
        let takes_further = header.params.iter().skip(1).map(|param| param.ty).eq(further.iter().map(|param| param.ty));
        let (Some(writer), true) = (writer, takes_further) else {
            self.report(hook.span(), FormatError::HookParameters);
            return None;
        };
        self.complete(writer);
        self.queries.mention(instance);
        Some((instance, header.result))
    }

    /// `None` after an error. Every piece is inferred all the same.
    fn pieces(&mut self, format: Span, segments: Vec<Segment>, values: &[Argument]) -> Option<Vec<Piece>> {
        let (mut pieces, mut values, mut unread) = (Vec::new(), values.iter(), format);
        for segment in segments {
            let placeholder = match segment {
                Segment::Value(placeholder) => placeholder,
                Segment::Text(text) => {
                    pieces.push(self.text_piece(format, &text));
                    continue;
                }
            };
            let place = self.queries.place_within(unread, placeholder.written);
            let path = words_of(placeholder.path, place, format);
            if self.is_mere_text(placeholder, &path) {
                pieces.push(self.text_piece(format, placeholder.written.as_bytes()));
                continue;
            }
            unread.start = place.map_or(unread.start, |place| place.end);
            let value = match path.split_first() {
                Some((&variable, fields)) => self.named_value(variable, fields),
                None => self.format_argument(*values.next()?),
            };
            pieces.push(self.piece(value, place.unwrap_or(format), placeholder.written, placeholder.specifier));
        }
        pieces.into_iter().collect()
    }

    /// As an argument of a format, `xx` converts to `s64`.
    fn format_argument(&mut self, argument: Argument) -> ExprId {
        let is_literal = |form| {
            matches!(
                form,
                Form::Variant { .. } | Form::Call { .. } | Form::StructLiteral { .. } | Form::ArrayLiteral { .. }
            )
        };
        let is_cast =
            matches!(argument, Argument::Source(it) if self.env.needs_context(it) && !is_literal(self.source(it)));
        self.argument_value(argument, if is_cast { Want::Hint(Type::S64) } else { Want::Any })
    }

    /// `Point{x:1}` has the shape of a placeholder, but is taken for one only where there is an `x`.
    /// A keyword names nothing.
    fn is_mere_text(&mut self, placeholder: Placeholder, path: &[Ident]) -> bool {
        sx_grammar::is_keyword(placeholder.path)
            || (placeholder.looks_like_a_field() && self.find(path[0], Want::Any).is_none())
    }

    fn named_value(&mut self, variable: Ident, fields: &[Ident]) -> ExprId {
        let whole = self.find_at_last(variable, Want::Any).unwrap_or_else(|| self.unknown_name(variable, None, true));
        fields.iter().fold(whole, |base, &field| self.member(variable.span.to(field.span), base, field))
    }

    fn text_piece(&mut self, format: Span, text: &[u8]) -> Option<Piece> {
        let text = self.string(format, Bytes::new(text));
        self.piece(text, format, "", None)
    }

    /// The piece for a placeholder that is `written` at `place`.
    fn piece(&mut self, value: ExprId, place: Span, written: &str, specifier: Option<Specifier>) -> Option<Piece> {
        let mut value = self.as_operand(value);
        if specifier.is_some() && self.ty(value) == Type::FLOAT_LITERAL {
            value = self.scalar_cast(value, Type::F64);
        }
        let value = self.of_no_particular_set(value);
        let value = self.storable(value, Reason::Parameter(Span::NONE));
        let (at, ty) = (self.span(value), self.ty(value));
        match (self.kind(value), specifier) {
            (TypeKind::Error, _) => {}
            (TypeKind::Union, _) => _ = self.report(at, FormatError::WholeUnion(ty)),
            (_, None) => return Some(Piece { writer: self.writer_of(at, ty, Role::WriteValue)?, value, style: None }),
            (_, Some(specifier)) if let Some(misfit) = specifier.misfit(Subject::of(self.types(), ty)) => {
                self.report(place, FormatError::Misfit { written: Name::new(written), misfit, ty, value: at });
            }
            (_, Some(specifier)) => {
                let writer = self.writer_of(at, ty, Role::WriteStyled)?;
                let style = self.queries.header(writer)?.params.last()?.ty;
                return Some(Piece { writer, value, style: Some(self.style(at, place, style, specifier)) });
            }
        }
        None
    }

    /// The specifier of the placeholder at `place`, as a value of the runtime's `Style`.
    fn style(&mut self, at: Span, place: Span, ty: Type, specifier: Specifier) -> ExprId {
        self.complete(ty);
        let parts = self.types().parts(ty).to_vec();
        let fields = parts.iter().zip(specifier.fields()).map(|(part, field)| match field {
            StyleField::Constant(value) => self.constant(at, part.ty, value),
            StyleField::Variable(name) => {
                let found = self.queries.place_within(place, &format!("{name}$"));
                let span = found.map_or(place, |found| Span { end: found.end - 1, ..found });
                let count = self.named_value(Ident { name, span }, &[]);
                self.as_position(count)
            }
        });
        let fields: Vec<_> = fields.collect();
        self.record(at, ty, fields.into_iter().enumerate())
    }

    /// The instance for `ty` of the runtime's generic function with this role.
    fn writer_of(&mut self, at: Span, ty: Type, role: Role) -> Option<Instance> {
        let Known::Template(template) = *self.queries.role_value(role).as_constant()?.0.known() else { return None };
        let definition = self.queries.definition(template);
        let Form::Function { generics, .. } = definition.form() else { return None };
        let arguments = vec![TemplateArgument::new(definition.env.tree[generics].first()?.name, Entity::of_type(ty))];
        let Known::Function(writer) = *self.queries.apply(template, arguments, at, self.env.scope)?.known() else {
            return None;
        };
        self.queries.header(writer)?;
        self.queries.mention(writer);
        Some(writer)
    }
}

/// The names in the `path` of the placeholder at `place`. Without a place, each has that of the whole format.
fn words_of(path: &str, place: Option<Span>, format: Span) -> Vec<Ident> {
    let (mut words, mut offset) = (Vec::new(), 1);
    for word in path.split_terminator('.') {
        let span =
            place.map_or(format, |it| Span { start: it.start + offset, end: it.start + offset + word.len() as u32 });
        words.push(Ident { name: Name::new(word), span });
        offset += word.len() as u32 + 1;
    }
    words
}
