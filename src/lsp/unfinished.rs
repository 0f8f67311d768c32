//! A line that is half typed. It is finished in a few likely ways, and the first of those in which the compiler gets as
//! far as the cursor gives the answer.

use super::analysis::{Analysis, file_at};
use super::workspace::{Cursor, Workspace};
use sx_grammar::{closer_of, first_word, last_word, tokens};
use sx_passes::Compiler;

/// Stands for the name that is being typed.
pub const BLANK: &str = "sx_blank";

/// An opening bracket before the cursor that is not closed before it.
pub struct Open {
    pub at: usize,
    pub bracket: char,
    /// Whether it is the `{` of a block, rather than a part of an expression.
    pub is_block: bool,
    /// The offsets of the commas directly inside it.
    pub commas: Vec<usize>,
}

/// Outermost first.
pub fn open_brackets(text: &str, end: usize) -> Vec<Open> {
    let mut open: Vec<Open> = Vec::new();
    for (at, token) in tokens(text, 0).take_while(|&(at, _)| at < end) {
        match (token, token.chars().next()) {
            ("(" | "[" | "{", Some(bracket)) => {
                open.push(Open {
                    at,
                    bracket,
                    is_block: bracket == '{' && !text[..at].ends_with('.'),
                    commas: Vec::new(),
                });
            }
            (")" | "]" | "}", _) => _ = open.pop(),
            (";", _) => open.truncate(open.iter().rposition(|it| it.is_block).map_or(0, |block| block + 1)),
            (",", _) => open.iter_mut().last().into_iter().for_each(|innermost| innermost.commas.push(at)),
            _ => {}
        }
    }
    open
}

/// The text with `BLANK` in place of `word`, and the rest of its statement finished in each likely way.
pub fn finishings(text: &str, word: std::ops::Range<usize>) -> Vec<String> {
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
pub fn ask_with<T>(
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
pub fn word_at(cursor: &Cursor) -> Option<(&str, std::ops::Range<usize>)> {
    let file = cursor.analysis.file(&cursor.path)?;
    let (before, after) = file.text.split_at((cursor.offset - file.base) as usize);
    Some((&file.text, before.len() - last_word(before).len()..before.len() + first_word(after).len()))
}
