//! Breaks and indents lines.
//!
//! The author's line breaks stay, with at most one blank line in a row. A body that spans lines has its `{` at the
//! end of its heading and its `}` on a line of its own. What is inside brackets is indented by one step, and so is
//! the rest of a statement that runs on.

use super::spacing::has_space;
use super::tokens::{Token, is_body};
use sx_grammar::Rule;

const STEP: &str = "    ";

pub fn lay_out(tokens: &[Token]) -> String {
    let file = Bracket { outside: 0, inside: 0, item: 0, has_commas: false };
    let mut page =
        Page { tokens, text: String::new(), line: 0, level: 0, levels: Vec::new(), bracket: file, outer: Vec::new() };
    (0..tokens.len()).for_each(|index| page.write(index));
    page.text
}

/// The levels of indentation that belong to an open bracket.
#[derive(Clone, Copy)]
struct Bracket {
    outside: usize,
    inside: usize,
    /// The indentation of the statement or element that is being written.
    item: usize,
    has_commas: bool,
}

struct Page<'a> {
    tokens: &'a [Token<'a>],
    text: String,
    /// The indentation of the current line.
    line: usize,
    /// The indentation that a bracket opened now would return to. It is less than `line` after a bracket has closed.
    level: usize,
    /// What `level` was at each token.
    levels: Vec<usize>,
    bracket: Bracket,
    outer: Vec<Bracket>,
}

impl Page<'_> {
    fn write(&mut self, index: usize) {
        let token = &self.tokens[index];
        let previous = index.checked_sub(1).map(|previous| &self.tokens[previous]);
        let starts_item = token.starts_item_of.is_some()
            || (self.bracket.has_commas && previous.is_some_and(|previous| opens(previous) || previous.text == ","));
        let indent = self.indent(token, previous, starts_item);

        let mut allows_blank = !previous.is_some_and(opens);
        for comment in &token.comments {
            match comment.breaks {
                0 if previous.is_some() => self.text.push(' '),
                breaks => self.new_line(breaks > 1 && allows_blank, indent.max(self.bracket.inside)),
            }
            self.text.push_str(comment.text);
            allows_blank |= comment.breaks > 0;
        }
        match previous {
            Some(previous) if token.comments.is_empty() && !self.breaks_between(previous, token) => {
                self.text.push_str(if has_space(previous, token) { " " } else { "" });
            }
            _ => self.new_line(token.breaks > 1 && allows_blank && !closes(token) && !token.text.is_empty(), indent),
        }
        self.text.push_str(token.text);

        self.levels.push(self.level);
        if starts_item {
            self.bracket.item = self.level;
        }
        if opens(token) {
            let outside = if has_heading(token) { self.levels[token.pair.parent_start] } else { self.level };
            let has_commas = !is_body(token.pair.rule);
            let inner = Bracket { outside, inside: outside + 1, item: outside, has_commas };
            self.outer.push(std::mem::replace(&mut self.bracket, inner));
        } else if closes(token) {
            self.level = self.bracket.outside;
            self.bracket = self.outer.pop().unwrap_or(self.bracket);
        }
    }

    fn breaks_between(&self, previous: &Token, token: &Token) -> bool {
        let is_long_body = |brace: &Token| is_body(brace.pair.rule) && brace.pair.spans_lines;
        match (previous.text, token.text) {
            (_, "") => true,
            _ if is_label_end(previous) => false,
            ("{", "}") | (_, ";" | ",") => false,
            ("{", _) if is_long_body(previous) => true,
            (_, "}") if is_long_body(token) => true,
            (_, "{") if has_heading(token) => false,
            ("}", "else") if is_long_body(previous) && token.starts_item_of.is_none() => false,
            _ => token.breaks > 0,
        }
    }

    /// The indentation that the token has if it starts a line.
    fn indent(&self, token: &Token, previous: Option<&Token>, starts_item: bool) -> usize {
        let is_after_brace = previous.is_some_and(|previous| previous.text == "}");
        match token.text {
            _ if closes(token) => self.bracket.outside,
            _ if starts_item => self.bracket.inside + usize::from(token.starts_item_of == Some(Rule::arm)),
            _ if previous.is_some_and(is_label_end) => self.level,
            "{" if has_heading(token) => self.levels[token.pair.parent_start],
            "else" if token.pair.rule == Rule::if_statement || is_after_brace => self.levels[token.pair.start],
            // After a `}`, only a line that is indented further continues the statement.
            text if is_after_brace && !text.starts_with(char::is_alphabetic) => self.line + 1,
            _ => self.bracket.item + 1,
        }
    }

    fn new_line(&mut self, is_after_blank: bool, indent: usize) {
        if !self.text.is_empty() {
            self.text.push_str(if is_after_blank { "\n\n" } else { "\n" });
        }
        self.text.extend(std::iter::repeat_n(STEP, indent));
        (self.line, self.level) = (indent, indent);
    }
}

fn is_label_end(token: &Token) -> bool {
    token.pair.rule == Rule::label && token.text == ":"
}

fn opens(token: &Token) -> bool {
    matches!(token.text, "(" | "[" | "{")
}

fn closes(token: &Token) -> bool {
    matches!(token.text, ")" | "]" | "}")
}

/// Whether this bracket opens the body of something that starts earlier, as a loop or a function does.
fn has_heading(bracket: &Token) -> bool {
    let pair = bracket.pair;
    is_body(pair.rule) && bracket.starts_item_of.is_none() && pair.parent_start < pair.start
}
