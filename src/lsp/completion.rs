//! Completion. The text before the cursor tells what kind of word is wanted, and the compiler which ones there are.

use super::analysis::Analysis;
use super::calls::Call;
use super::describe::{markdown, prose, summary};
use super::unfinished::{BLANK, ask_with, finishings, open_brackets, word_at};
use super::workspace::Workspace;
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, Documentation, Range, TextEdit,
};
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

/// `None` where no name can stand.
fn place_of(text: &str, start: usize) -> Option<Place> {
    let before = &text[..start];
    let earlier = tokens(text, 0).take_while(|&(at, _)| at < start);
    let earlier: Vec<_> = earlier.filter(|(_, token)| !token.trim().is_empty()).collect();
    let Some(&(at, last)) = earlier.last() else { return Some(Place::Code) };
    let (end, mut statement) = (at + last.len(), earlier.iter().rev().take_while(|(_, token)| *token != ";"));
    let is_number = |text| last_word(text).starts_with(|first: char| first.is_ascii_digit());
    match last {
        _ if last.starts_with("//") && end >= start => None,
        _ if last.starts_with('#') && at + 1 == start => Some(Place::Directive),
        _ if last.starts_with(['"', '\'', '#']) && end > start => {
            let is_argument = last.starts_with('"') && text[..at].trim_end().ends_with('(');
            let opening = before.trim_end_matches(|it: char| it.is_ascii_alphanumeric() || "_.".contains(it));
            let braces = opening.len() - opening.trim_end_matches('{').len();
            (is_argument && braces % 2 == 1).then_some(Place::Placeholder)
        }
        _ if before.strip_suffix('.').is_some_and(is_number) => None,
        "break" | "continue" if end < start && !before[end..].contains('\n') => Some(Place::Label),
        _ if statement.any(|(_, token)| *token == "#ensure") => Some(Place::Postcondition),
        _ => Some(Place::Code),
    }
}

pub fn complete(workspace: &mut Workspace, params: CompletionParams) -> Option<CompletionResponse> {
    let cursor = workspace.cursor(&params.text_document_position)?;
    let (text, word) = word_at(&cursor)?;
    let (before, place) = (&text[..word.start], place_of(text, word.start)?);
    let mut list = List::default();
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
        Place::Placeholder => ["", "}"].map(|closer| format!("{before}{BLANK}{closer}{}", &text[word.end..])).into(),
        _ => finishings(text, word.clone()),
    };
    let is_member = before.ends_with('.') && !before.ends_with("..");
    let is_code = matches!(place, Place::Code | Place::Postcondition);
    let starts_item = is_code && before.trim_end().ends_with([',', '{', '(']);
    let innermost = open_brackets(text, word.start).pop().filter(|it| starts_item && !it.is_block);
    if is_member || innermost.as_ref().is_some_and(|it| it.bracket == '{') {
        let members = |text| ask_with(workspace, &cursor, text, |it, base| it.members_in_place_of(blank(base)));
        texts.iter().cloned().find_map(members).into_iter().for_each(|(analysis, found)| list.add(&analysis, &found));
    }
    if is_member {
        return Some(list.items.into());
    }
    let call = innermost.and_then(|open| Call::at(workspace, &cursor, &open));
    // After a named argument, only others can follow.
    if let Some(call) = call.as_ref().filter(|call| call.has_named()) {
        list.add_parameters(call);
        return Some(list.items.into());
    }
    if place == Place::Postcondition {
        list.add_words("result old", CompletionItemKind::KEYWORD);
    }
    let names = |it: &mut Compiler, base| {
        let at = blank(base).span;
        Some(if place == Place::Label { it.labels_in_scope(at) } else { it.names_in_scope(at) })
    };
    let (analysis, found) = ask_with(workspace, &cursor, texts.into_iter().next()?, names)?;
    let is_local = |name: &&Candidate| analysis.index.declarations.get(&name.span).is_some_and(|it| it.scope.is_some());
    let (locals, globals) = found.split_at(found.iter().take_while(is_local).count());
    list.add(&analysis, locals);
    call.iter().for_each(|call| list.add_parameters(call));
    list.add(&analysis, globals);
    if is_code {
        list.add_words(TYPES, CompletionItemKind::STRUCT);
        list.add_words(KEYWORDS, CompletionItemKind::KEYWORD);
    }
    Some(list.items.into())
}

#[derive(Default)]
struct List {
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
        words.split(' ').for_each(|word| self.push(word, CompletionItem { kind: Some(kind), ..Default::default() }));
    }

    /// `typed` includes the `#`, which an editor does not take for a part of the word.
    fn add_directives(&mut self, typed: Range) {
        for (name, meaning) in DIRECTIVES {
            let item = CompletionItem {
                kind: Some(CompletionItemKind::KEYWORD),
                documentation: Some(Documentation::MarkupContent(markdown(meaning.into()))),
                text_edit: Some(TextEdit::new(typed, name.into()).into()),
                ..CompletionItem::default()
            };
            self.push(name, item);
        }
    }

    fn add_parameters(&mut self, call: &Call) {
        for (name, written) in call.open_parameters() {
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
            let prose = declaration.map(|it| prose(analysis, it)).filter(|prose| !prose.is_empty());
            let item = CompletionItem {
                kind: Some(item_kind(declaration.map_or(Kind::Field, |it| it.kind))),
                detail: declaration.and_then(|it| summary(analysis, it).lines().next().map(String::from)),
                documentation: prose.map(|prose| Documentation::MarkupContent(markdown(prose))),
                ..CompletionItem::default()
            };
            self.push(candidate.name.as_str(), item);
        }
    }
}

fn item_kind(kind: Kind) -> CompletionItemKind {
    match kind {
        Kind::Namespace | Kind::Section => CompletionItemKind::MODULE,
        Kind::Struct => CompletionItemKind::STRUCT,
        Kind::Enum => CompletionItemKind::ENUM,
        Kind::Protocol => CompletionItemKind::INTERFACE,
        Kind::Function => CompletionItemKind::FUNCTION,
        Kind::Constant => CompletionItemKind::CONSTANT,
        Kind::Variable | Kind::Parameter => CompletionItemKind::VARIABLE,
        Kind::TypeParameter => CompletionItemKind::TYPE_PARAMETER,
        Kind::Field => CompletionItemKind::FIELD,
        Kind::Variant => CompletionItemKind::ENUM_MEMBER,
        Kind::Label => CompletionItemKind::REFERENCE,
    }
}
