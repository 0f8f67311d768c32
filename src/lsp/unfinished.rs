//! A line that is half typed. It is finished in a few likely ways, and the first of those in which the compiler gets as
//! far as the cursor gives the answer.

use super::analysis::{Analysis, default_target, file_at};
use super::workspace::{Cursor, Workspace};
use std::ops::Range;
use sx_grammar::{closer_of, first_word, is_name_like, last_word, tokens};
use sx_passes::Compiler;

/// Stands for the name that is being typed.
pub const BLANK: &str = "sx_blank";

/// An opening bracket before the cursor that is not closed before it.
pub struct OpenBracket {
    pub at: usize,
    pub bracket: char,
    /// Whether it is the `{` of a block, rather than a part of an expression.
    pub is_block: bool,
    /// The offsets of the commas directly inside it.
    pub commas: Vec<usize>,
}

/// Outermost first.
pub fn open_brackets(text: &str, end: usize) -> Vec<OpenBracket> {
    let mut open: Vec<OpenBracket> = Vec::new();
    for (at, token) in tokens(text, 0).take_while(|&(at, _)| at < end) {
        match token.chars().next() {
            Some(bracket @ ('(' | '[' | '{')) => {
                let is_block = bracket == '{' && !text[..at].ends_with('.');
                open.push(OpenBracket { at, bracket, is_block, commas: Vec::new() });
            }
            Some(')' | ']' | '}') => _ = open.pop(),
            // No bracket of an expression outlasts its statement.
            Some(';') => while open.pop_if(|innermost| !innermost.is_block).is_some() {},
            Some(',') => {
                if let Some(innermost) = open.last_mut() {
                    innermost.commas.push(at);
                }
            }
            _ => {}
        }
    }
    open
}

/// The text with `BLANK` in place of `word`, and the rest of its statement finished in each likely way.
pub fn finished_statements(text: &str, word: Range<usize>) -> Vec<String> {
    let after = &text[word.end..];
    let open = open_brackets(text, word.start);
    let in_statement = open.iter().rev().take_while(|open| !open.is_block);
    let closers: String = in_statement.map(|open| closer_of(open.bracket)).collect();

    // Some endings drop the rest of the line, except for the blocks that it closes or opens.
    let (line, later_lines) = after.split_at(after.find('\n').unwrap_or(after.len()));
    let (opened, closed) = (count(line, "{"), count(line, "}").saturating_sub(count(&closers, "}")));
    let braces = "}".repeat(closed.saturating_sub(opened)) + &"{".repeat(opened.saturating_sub(closed));
    let endings = [
        after.to_owned(),
        format!("{closers};{after}"),
        // The name of a field in a struct literal.
        format!(" = 0{after}"),
        format!("{closers};{braces}{later_lines}"),
        // The heading of an `if` or a `while`, of a `for`, and of a `case`.
        format!("{closers} {{}}{braces}{later_lines}"),
        format!("{closers}: (_) {{}}{braces}{later_lines}"),
        format!("{closers}: {{}}{braces}{later_lines}"),
        format!(" = 0{closers};{braces}{later_lines}"),
    ];
    endings.iter().map(|ending| with_blank(&text[..word.start], ending)).collect()
}

/// The text with `BLANK` in place of `word` in a placeholder, whose `}` may not have been typed yet.
pub fn finished_placeholders(text: &str, word: Range<usize>) -> Vec<String> {
    ["", "}"].map(|closer| with_blank(&text[..word.start], &format!("{closer}{}", &text[word.end..]))).into()
}

/// Joins the two around `BLANK`, and closes the braces that the declaration there leaves open. The parser can put back
/// one missing brace, but gives up on a declaration that lacks more.
fn with_blank(before: &str, after: &str) -> String {
    let mut text = format!("{before}{BLANK}{after}");
    if count(&text, "{") > count(&text, "}") {
        let starts = declaration_starts(&text);
        // The word itself may be the start of an unindented line.
        let start = starts.iter().copied().rfind(|&start| start < before.len()).unwrap_or(0);
        let end = starts.iter().copied().find(|&start| start > before.len()).unwrap_or(text.len());
        let missing = count(&text[start..end], "{").saturating_sub(count(&text[start..end], "}"));
        text.insert_str(end, &format!("\n{}\n", "}".repeat(missing)));
    }
    text
}

/// The offsets of the unindented lines that look like top-level declarations.
fn declaration_starts(text: &str) -> Vec<usize> {
    let is_start = |&(at, token): &(usize, &str)| {
        let is_declared = is_name_like(token) && text[at + token.len()..].trim_start_matches(' ').starts_with(':');
        text[..at].ends_with('\n') && (is_declared || token.starts_with('#') || matches!(token, "impl" | "inline"))
    };
    tokens(text, 0).filter(is_start).map(|(at, _)| at).collect()
}

fn count(text: &str, wanted: &str) -> usize {
    tokens(text, 0).filter(|&(_, token)| token == wanted).count()
}

/// Checks the program with `text` as the file of the cursor. `ask` also gets the offset at which that file starts.
pub fn ask_with_text<T>(
    workspace: &Workspace,
    cursor: &Cursor,
    text: &str,
    ask: impl FnOnce(&mut Compiler, u32) -> Option<T>,
) -> Option<(Analysis, T)> {
    let mut buffers = workspace.buffers.clone();
    buffers.0.insert(cursor.path.clone(), text.into());
    let (analysis, answer) = Analysis::with_question(&cursor.analysis.root, default_target(), &buffers, |compiler| {
        let base = file_at(compiler.program(), &cursor.path)?.base;
        ask(compiler, base)
    });
    Some((analysis, answer?))
}

/// The text of the cursor's file, and the word that the cursor is in.
pub fn word_at(cursor: &Cursor) -> Option<(&str, Range<usize>)> {
    let file = cursor.analysis.file(&cursor.path)?;
    let (before, after) = file.text.split_at((cursor.offset - file.base) as usize);
    Some((&file.text, before.len() - last_word(before).len()..before.len() + first_word(after).len()))
}
