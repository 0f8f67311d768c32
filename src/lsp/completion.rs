//! Completion. The text before the cursor tells what kind of word is wanted, and the compiler which ones there are.

use super::analysis::Analysis;
use super::calls::Call;
use super::client::Client;
use super::describe::{prose, summary};
use super::text::opens_placeholder;
use super::unfinished::{BLANK, ask_with_text, finished_placeholders, finished_statements, open_brackets, word_at};
use super::workspace::Workspace;
use lsp_types::{CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, Range, TextEdit};
use std::collections::HashSet;
use sx_grammar::{DIRECTIVES, last_word, tokens};
use sx_ir::{Ident, Name, Span};
use sx_passes::Compiler;
use sx_passes::index::{Candidate, Kind};

const KEYWORDS: &str = "and break case cast catch closure continue defer else enum error false flags for if impl in \
                        inline is null onfail or protocol push raise return struct then true try ufcs union \
                        unreachable while xx";

const TYPES: &str = "bool string void s8 s16 s32 s64 u8 u16 u32 u64 usize isize f32 f64 Any Type Closure";

/// What kind of place a word is in.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Directive,
    Label,
    /// In the braces of a format, before any `:`.
    Placeholder,
    Postcondition,
    Code,
}

/// The kind of place in which a word starts at `start`. It is `None` where no name can stand.
fn place_of(text: &str, start: usize) -> Option<Place> {
    let before = &text[..start];
    let earlier = tokens(text, 0).take_while(|&(at, _)| at < start);
    let earlier: Vec<_> = earlier.filter(|(_, token)| !token.trim().is_empty()).collect();
    let Some(&(last_start, last)) = earlier.last() else { return Some(Place::Code) };
    let last_end = last_start + last.len();
    if last.starts_with("//") && last_end >= start {
        return None;
    }
    if last.starts_with('#') && last_start + 1 == start {
        return Some(Place::Directive);
    }
    let is_in_literal = last.starts_with(['"', '\'', '#']) && last_end > start;
    if is_in_literal {
        let may_be_format = last.starts_with('"') && text[..last_start].trim_end().ends_with('(');
        return (may_be_format && opens_placeholder(before)).then_some(Place::Placeholder);
    }
    let is_number = |text| last_word(text).starts_with(|first: char| first.is_ascii_digit());
    if before.strip_suffix('.').is_some_and(is_number) {
        return None;
    }
    if matches!(last, "break" | "continue") && last_end < start && !before[last_end..].contains('\n') {
        return Some(Place::Label);
    }
    let mut statement = earlier.iter().rev().map(|&(_, token)| token).take_while(|&token| token != ";");
    Some(if statement.any(|token| token == "#ensure") { Place::Postcondition } else { Place::Code })
}

pub fn complete(workspace: &mut Workspace, params: CompletionParams) -> Option<CompletionResponse> {
    let cursor = workspace.cursor(&params.text_document_position)?;
    let (text, word) = word_at(&cursor)?;
    let (before, place) = (&text[..word.start], place_of(text, word.start)?);
    let mut list = List { client: workspace.client, ..List::default() };
    if place == Place::Directive {
        let base = cursor.analysis.file(&cursor.path)?.base;
        let typed = Span { start: base + word.start as u32 - 1, end: base + word.end as u32 };
        list.add_directives(cursor.analysis.range(typed)?);
        return Some(list.items.into());
    }
    let blank = |base: u32| {
        let start = base + word.start as u32;
        Ident { name: Name::new(BLANK), span: Span { start, end: start + BLANK.len() as u32 } }
    };
    let texts = match place {
        Place::Placeholder => finished_placeholders(text, word.clone()),
        _ => finished_statements(text, word.clone()),
    };
    let is_member = before.ends_with('.') && !before.ends_with("..");
    let is_code = matches!(place, Place::Code | Place::Postcondition);
    // The call or the literal in which the word starts an argument or a field.
    let enclosing_list = match open_brackets(text, word.start).pop() {
        Some(open) if is_code && !open.is_block && before.trim_end().ends_with([',', '{', '(']) => Some(open),
        _ => None,
    };
    if is_member || enclosing_list.as_ref().is_some_and(|open| open.bracket == '{') {
        let members = |compiler: &mut Compiler, base| compiler.members_in_place_of(blank(base));
        if let Some((analysis, found)) = texts.iter().find_map(|text| ask_with_text(workspace, &cursor, text, members))
        {
            list.add(&analysis, &found);
        }
    }
    if is_member {
        return Some(list.items.into());
    }
    let call = enclosing_list.and_then(|open| Call::at(workspace, &cursor, &open));
    // After a named argument, only others can follow.
    if let Some(call) = call.as_ref().filter(|call| call.follows_named_argument()) {
        list.add_parameters(call);
        return Some(list.items.into());
    }
    if place == Place::Postcondition {
        list.add_words("result old", CompletionItemKind::KEYWORD);
    }
    let names = |compiler: &mut Compiler, base| {
        let at = blank(base).span;
        Some(if place == Place::Label { compiler.labels_in_scope(at) } else { compiler.names_in_scope(at) })
    };
    let (analysis, found) = ask_with_text(workspace, &cursor, texts.first()?, names)?;
    let is_local = |name: &&Candidate| analysis.index.declarations.get(&name.span).is_some_and(|it| it.scope.is_some());
    let (locals, globals) = found.split_at(found.iter().take_while(is_local).count());
    list.add(&analysis, locals);
    if let Some(call) = &call {
        list.add_parameters(call);
    }
    list.add(&analysis, globals);
    if is_code {
        list.add_words(TYPES, item_kind(Kind::Struct, &workspace.client));
        list.add_words(KEYWORDS, CompletionItemKind::KEYWORD);
    }
    Some(list.items.into())
}

#[derive(Default)]
struct List {
    client: Client,
    items: Vec<CompletionItem>,
    labels: HashSet<String>,
}

impl List {
    /// An earlier item hides a later one of the same name, and is ranked above it.
    fn push(&mut self, label: &str, item: CompletionItem) {
        if label != BLANK && self.labels.insert(label.into()) {
            let sort_text = Some(format!("{:06}", self.items.len()));
            self.items.push(CompletionItem { label: label.into(), sort_text, ..item });
        }
    }

    fn add_words(&mut self, words: &str, kind: CompletionItemKind) {
        for word in words.split(' ') {
            self.push(word, CompletionItem { kind: Some(kind), ..CompletionItem::default() });
        }
    }

    /// `typed` includes the `#`, which an editor does not take for a part of the word.
    fn add_directives(&mut self, typed: Range) {
        for (name, meaning) in DIRECTIVES {
            let item = CompletionItem {
                kind: Some(CompletionItemKind::KEYWORD),
                documentation: Some(self.client.completion_markup.documentation(meaning.into())),
                text_edit: Some(TextEdit::new(typed, name.into()).into()),
                ..CompletionItem::default()
            };
            self.push(name, item);
        }
    }

    fn add_parameters(&mut self, call: &Call) {
        for (name, written) in call.nameable_parameters() {
            let item = CompletionItem {
                kind: Some(CompletionItemKind::PROPERTY),
                detail: Some(written.into()),
                filter_text: Some(name.into()),
                insert_text: Some(format!("{name} = ")),
                ..CompletionItem::default()
            };
            self.push(&format!("{name} ="), item);
        }
    }

    fn add(&mut self, analysis: &Analysis, candidates: &[Candidate]) {
        for candidate in candidates {
            let declaration = analysis.index.declarations.get(&candidate.span);
            let prose = declaration.map(|declaration| prose(analysis, declaration)).filter(|prose| !prose.is_empty());
            let summary = declaration.map(|declaration| summary(analysis, declaration));
            // A member without a declaration is built in, as `len` is.
            let kind = declaration.map_or(Kind::Field, |declaration| declaration.kind);
            let item = CompletionItem {
                kind: Some(item_kind(kind, &self.client)),
                detail: summary.and_then(|summary| summary.lines().next().map(String::from)),
                documentation: prose.map(|prose| self.client.completion_markup.documentation(prose)),
                ..CompletionItem::default()
            };
            self.push(candidate.name.as_str(), item);
        }
    }
}

/// The kinds that came after the protocol's first version each have an older one to fall back on.
fn item_kind(kind: Kind, client: &Client) -> CompletionItemKind {
    let newer_or = |newer, older| if client.takes_any_completion_kind { newer } else { older };
    match kind {
        Kind::Namespace | Kind::Section => CompletionItemKind::MODULE,
        Kind::Struct => newer_or(CompletionItemKind::STRUCT, CompletionItemKind::CLASS),
        Kind::Enum => CompletionItemKind::ENUM,
        Kind::Protocol => CompletionItemKind::INTERFACE,
        Kind::Function => CompletionItemKind::FUNCTION,
        Kind::Constant => newer_or(CompletionItemKind::CONSTANT, CompletionItemKind::VALUE),
        Kind::Variable | Kind::Parameter => CompletionItemKind::VARIABLE,
        Kind::TypeParameter => newer_or(CompletionItemKind::TYPE_PARAMETER, CompletionItemKind::CLASS),
        Kind::Field => CompletionItemKind::FIELD,
        Kind::Variant => newer_or(CompletionItemKind::ENUM_MEMBER, CompletionItemKind::VALUE),
        Kind::Label => CompletionItemKind::REFERENCE,
    }
}
