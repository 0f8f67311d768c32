//! Completion and signature help. The line is usually half typed, so it is finished in a few likely ways, and the first
//! of those in which the compiler gets as far as the cursor gives the answer.

use super::analysis::{Analysis, file_at};
use super::describe::{markdown, prose, summary};
use super::workspace::{Cursor, Workspace};
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionParams, CompletionResponse, Documentation, ParameterInformation,
    ParameterLabel, SignatureHelp, SignatureHelpParams, SignatureInformation,
};
use std::collections::HashSet;
use sx_grammar::{closer_of, first_word, is_name_like, last_word, tokens};
use sx_ir::{Ident, Name, Span};
use sx_passes::Compiler;
use sx_passes::index::{Candidate, Kind, Receiver};

/// Stands for the name that is being typed.
const BLANK: &str = "sx_blank";

const KEYWORDS: &str = "and break case cast catch closure continue defer else enum error false for if impl in inline \
                        null onfail or protocol push raise return struct then true try ufcs union unreachable while xx";

const TYPES: &str = "bool string void s8 s16 s32 s64 u8 u16 u32 u64 usize isize f32 f64 Any Type Closure";

/// An opening bracket before the cursor that is not closed before it.
struct Open {
    at: usize,
    bracket: char,
    /// Whether it is the `{` of a block, rather than a part of an expression.
    is_block: bool,
    commas: u32,
}

/// Outermost first.
fn open_brackets(text: &str, end: usize) -> Vec<Open> {
    let mut open: Vec<Open> = Vec::new();
    for (at, token) in tokens(text, 0).take_while(|&(at, _)| at < end) {
        match (token, token.chars().next()) {
            ("(" | "[" | "{", Some(bracket)) => {
                open.push(Open { at, bracket, is_block: bracket == '{' && !text[..at].ends_with('.'), commas: 0 });
            }
            (")" | "]" | "}", _) => _ = open.pop(),
            (";", _) => open.truncate(open.iter().rposition(|it| it.is_block).map_or(0, |block| block + 1)),
            (",", _) => open.iter_mut().last().into_iter().for_each(|innermost| innermost.commas += 1),
            _ => {}
        }
    }
    open
}

/// The text with `BLANK` in place of `word`, and the rest of its statement finished in each likely way.
fn finishings(text: &str, word: std::ops::Range<usize>) -> Vec<String> {
    let (before, after) = (&text[..word.start], &text[word.end..]);
    let open = open_brackets(text, word.start);
    let closers: String = open.iter().rev().take_while(|it| !it.is_block).map(|it| closer_of(it.bracket)).collect();
    let (line, later) = after.split_at(after.find('\n').unwrap_or(after.len()));
    // The rest of the line is dropped, except for the blocks that it closes or opens.
    let count = |brace| tokens(line, 0).filter(|&(_, token)| token == brace).count();
    let (opened, closed) = (count("{"), count("}").saturating_sub(closers.matches('}').count()));
    let braces = "}".repeat(closed.saturating_sub(opened)) + &"{".repeat(opened.saturating_sub(closed));
    let endings = [";", " {}", ": (_) {}", ": {}"].map(|ending| format!("{closers}{ending}{braces}{later}"));
    let rests = [after.to_owned(), format!("{closers};{after}"), format!(" = 0{after}")].into_iter().chain(endings);
    rests.chain([format!(" = 0{closers};{braces}{later}")]).map(|rest| format!("{before}{BLANK}{rest}")).collect()
}

/// Checks the program with `text` as the file of the cursor. `ask` also gets the offset at which that file starts.
fn ask_with<T>(
    workspace: &Workspace,
    cursor: &Cursor,
    text: String,
    ask: impl FnOnce(&mut Compiler, u32) -> Option<T>,
) -> Option<(Analysis, T)> {
    let mut buffers = workspace.buffers.clone();
    buffers.0.insert(cursor.path.clone(), text.into());
    let (analysis, answer) = Analysis::asking(&cursor.analysis.root, &buffers, |compiler| {
        let base = file_at(compiler.program(), &cursor.path)?.base;
        ask(compiler, base)
    });
    Some((analysis, answer?))
}

/// The text of the cursor's file, and the word that the cursor is in.
fn word_at(cursor: &Cursor) -> Option<(&str, std::ops::Range<usize>)> {
    let file = cursor.analysis.file(&cursor.path)?;
    let (before, after) = file.text.split_at((cursor.offset - file.base) as usize);
    Some((&file.text, before.len() - last_word(before).len()..before.len() + first_word(after).len()))
}

pub fn complete(workspace: &mut Workspace, params: CompletionParams) -> Option<CompletionResponse> {
    let cursor = workspace.cursor(&params.text_document_position)?;
    let (text, word) = word_at(&cursor)?;
    let before = &text[..word.start];
    let is_prose = |(at, token): (usize, &str)| match token.chars().next() {
        Some('/') => token.starts_with("//") && at + token.len() >= word.start,
        Some('"' | '\'' | '#') => at + token.len() > word.start,
        _ => false,
    };
    let is_number = before.strip_suffix('.').is_some_and(|it| last_word(it).starts_with(|c: char| c.is_ascii_digit()));
    if tokens(text, 0).take_while(|&(at, _)| at < word.start).last().is_some_and(is_prose)
        || (is_number && !before.ends_with(".."))
    {
        return None;
    }
    let blank = |base: u32| {
        let start = base + word.start as u32;
        Ident { name: Name::new(BLANK), span: Span { start, end: start + BLANK.len() as u32 } }
    };
    let is_member = before.ends_with('.') && !before.ends_with("..");
    let is_field = before.trim_end().ends_with([',', '{'])
        && open_brackets(text, word.start).last().is_some_and(|it| it.bracket == '{' && !it.is_block);
    let mut finishings = finishings(text, word.clone()).into_iter();
    let mut list = List::default();
    if is_member || is_field {
        let members = |text| ask_with(workspace, &cursor, text, |it, base| it.members_in_place_of(blank(base)));
        finishings.clone().find_map(members).into_iter().for_each(|(analysis, found)| list.add(&analysis, &found));
    }
    if !is_member {
        let names = |it: &mut Compiler, base| Some(it.names_in_scope(blank(base).span));
        let (analysis, found) = ask_with(workspace, &cursor, finishings.next()?, names)?;
        list.add(&analysis, &found);
        list.add_words(TYPES, CompletionItemKind::STRUCT);
        list.add_words(KEYWORDS, CompletionItemKind::KEYWORD);
    }
    Some(list.items.into())
}

#[derive(Default)]
struct List {
    items: Vec<CompletionItem>,
    labels: HashSet<&'static str>,
}

impl List {
    /// An earlier item hides a later one of the same name, and is ranked above it.
    fn push(&mut self, label: &'static str, item: CompletionItem) {
        if label != BLANK && self.labels.insert(label) {
            let sort_text = Some(format!("{:06}", self.items.len()));
            self.items.push(CompletionItem { label: label.into(), sort_text, ..item });
        }
    }

    fn add_words(&mut self, words: &'static str, kind: CompletionItemKind) {
        words.split(' ').for_each(|word| self.push(word, CompletionItem { kind: Some(kind), ..Default::default() }));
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
    }
}

pub fn signature(workspace: &mut Workspace, params: SignatureHelpParams) -> Option<SignatureHelp> {
    let cursor = workspace.cursor(&params.text_document_position_params)?;
    let (text, word) = word_at(&cursor)?;
    let is_call = |it: &&Open| it.bracket == '(' && is_name_like(last_word(&text[..it.at]));
    let open = open_brackets(text, word.start);
    let call = open.iter().rev().take_while(|it| !it.is_block).find(is_call)?;
    let help =
        |analysis: &Analysis| describe_call(analysis, analysis.file(&cursor.path)?.base + call.at as u32, call.commas);
    // The arguments do not matter, so the first stands for all that have been typed.
    let finished = || finishings(text, call.at + 1..word.end).into_iter();
    help(&cursor.analysis)
        .or_else(|| finished().find_map(|text| help(&ask_with(workspace, &cursor, text, |_, _| Some(()))?.0)))
}

/// `parenthesis` is the offset of the call's `(`.
fn describe_call(analysis: &Analysis, parenthesis: u32, commas: u32) -> Option<SignatureHelp> {
    let index = &analysis.index;
    let (span, function) = index.name_at(parenthesis).filter(|(span, function)| *span != function.name.span)?;
    let label = analysis.text(function.heading).trim_end();
    let units = |offset: u32| {
        label.get(..(offset - function.heading.start) as usize).map(|it| it.encode_utf16().count() as u32)
    };
    let parameter = |param: &Span| {
        let label = ParameterLabel::LabelOffsets([units(param.start)?, units(param.end)?]);
        Some(ParameterInformation { label, documentation: None })
    };
    // The methods of a protocol do not list their receiver.
    let owner = function.parent.and_then(|parent| index.declarations.get(&parent));
    let receiver = index.receivers.get(&Ident { span, ..function.name });
    let passes_receiver =
        matches!(receiver, Some(Receiver::Value(_))) && owner.is_none_or(|it| it.kind != Kind::Protocol);
    let active_parameter =
        Some((commas + u32::from(passes_receiver)).min(function.params.len().saturating_sub(1) as u32));
    let signature = SignatureInformation {
        label: label.into(),
        documentation: Some(Documentation::MarkupContent(markdown(prose(analysis, function)))),
        parameters: function.params.iter().map(parameter).collect(),
        active_parameter,
    };
    let is_callable = function.kind == Kind::Function || !function.params.is_empty();
    is_callable.then(|| SignatureHelp { signatures: vec![signature], active_signature: Some(0), active_parameter })
}
