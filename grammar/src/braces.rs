//! Finds, by the indentation, where a declaration has lost a brace.
//!
//! Counting braces would always blame the outermost one. Where putting one back makes every pair line up, the
//! declaration is parsed with it, so that its other errors are found in the same run.

use crate::lexical::{self, first_word};
use crate::{Reports, never_closed};
use std::ops::Range;
use sx_ir::{Code, Diagnostic};

/// A declaration as it was written and as the grammar reads it, in which braces do not match.
#[derive(Clone, Copy)]
pub struct Unbalanced<'a> {
    pub text: &'a str,
    pub code: &'a str,
    /// The offset of both in their file.
    pub start: usize,
}

/// The brace to read in place of the space at an offset.
pub type Repair = (usize, &'static str);

/// A line that is not blank, from its first token to its last.
struct Line {
    indent: usize,
    tokens: Range<usize>,
}

#[derive(Clone, Copy)]
struct Bracket {
    at: usize,
    line: usize,
    /// The indentation of the line on which its statement or element starts.
    level: usize,
}

#[derive(Default)]
struct Layout {
    lines: Vec<Line>,
    open: Vec<Bracket>,
    /// The first `{` whose `}` starts a line further left.
    outdented: Option<Bracket>,
    /// The first `{` that holds an `else` without an `if`, and the end of the token before that.
    holds_else: Option<(Bracket, usize)>,
    /// The first `}` that is further right than its `{`, or has none.
    indented: Option<Bracket>,
}

impl Unbalanced<'_> {
    /// `leftover` is the offset of the `{` that no `}` was counted for.
    pub fn unclosed(self, leftover: usize, reports: &Reports) -> (Diagnostic, Option<Repair>) {
        let Layout { lines, open, outdented, holds_else, .. } = self.layout();
        let message = |at: usize| never_closed(reports.span(at..at + 1), '{');
        if let Some((brace, end)) = holds_else
            && self.start + brace.at >= leftover
        {
            return (message(self.start + brace.at), self.repair(end, "}"));
        }
        let outermost = open.into_iter().find(|it| self.start + it.at == leftover);
        let culprit = outdented.filter(|it| self.start + it.at >= leftover).or(outermost);
        let at = culprit.map_or(leftover, |it| self.start + it.at);
        let repair = culprit.filter(|it| !self.code[..it.at].ends_with('.')).and_then(|brace| {
            let is_arm = |text: &str| first_word(text) == "case" || text.starts_with("else:");
            let is_inside = |line: &&Line| line.indent > brace.level || is_arm(&self.code[line.tokens.clone()]);
            let last = lines[brace.line + 1..].iter().take_while(is_inside).last().unwrap_or(&lines[brace.line]);
            let has_contents = last.tokens.end > brace.at + 1;
            if has_contents { self.repair(last.tokens.end, "}") } else { None }
        });
        (message(at), repair)
    }

    /// `leftover` is the offset of the `}` that no `{` was counted for.
    pub fn surplus(self, leftover: usize, reports: &Reports) -> (Diagnostic, Option<Repair>) {
        let Layout { lines, indented, .. } = self.layout();
        let at = indented.map_or(leftover, |it| self.start + it.at);
        let heading = indented.filter(|it| lines[it.line].tokens.start == it.at).and_then(|brace| {
            let end = lines[..brace.line].iter().rfind(|line| line.indent <= lines[brace.line].indent)?.tokens.end;
            (!self.code[..end].ends_with([';', '{', '}', ','])).then_some(end)
        });
        let span = reports.span(at..at + 1);
        let Some(end) = heading else {
            let diagnostic = Diagnostic::new(Code::Syntax, span, "this `}` closes nothing");
            return (diagnostic.hint("remove it, or look above for a missing `{`"), None);
        };
        let place = reports.span(self.start + end..self.start + end);
        let diagnostic = Diagnostic::new(Code::Syntax, place, "expected `{` at the end of this line")
            .label("add `{` here")
            .related(span, "this would close it")
            .fix("add `{`", place, " {");
        (diagnostic, self.repair(end, "{"))
    }

    /// Puts the brace in place of the space at `at`, if every pair then lines up.
    fn repair(self, at: usize, brace: &'static str) -> Option<Repair> {
        let code = [&self.code[..at], brace, self.code[at..].strip_prefix(lexical::is_space)?].concat();
        let Layout { open, outdented, indented, .. } = Unbalanced { code: &code, ..self }.layout();
        let is_tidy = open.is_empty() && outdented.is_none() && indented.is_none();
        is_tidy.then_some((self.start + at, brace))
    }

    fn layout(self) -> Layout {
        let (mut layout, mut line_start, mut level, mut previous) = (Layout::default(), Some(0), 0, ";");
        for (at, token) in lexical::tokens(self.code, 0) {
            // `scan` and `repair` put tokens in the place of spaces.
            let is_written = !lexical::is_space(self.text.as_bytes()[at].into());
            if !token.starts_with(lexical::is_space) && (is_written || token != ";") {
                if (previous, token) == (";", "else") && !self.code[at + token.len()..].trim_start().starts_with(':') {
                    let end = layout.lines.last().map(|line| line.tokens.end);
                    layout.holds_else = layout.holds_else.or(layout.open.last().copied().zip(end));
                }
                if let Some(start) = line_start.take() {
                    layout.lines.push(Line { indent: at - start, tokens: at..at });
                    if previous.ends_with([';', '{', '}', '(', '[', ',', ':']) || at - start < level {
                        level = at - start;
                    }
                }
                level = layout.read(self.code, token, Bracket { at, line: layout.lines.len() - 1, level }, is_written);
                previous = token;
            }
            if self.text.as_bytes()[at] == b'\n' {
                line_start = Some(at + 1);
            }
        }
        layout
    }
}

impl Layout {
    /// Returns the level after the token.
    fn read(&mut self, code: &str, token: &str, here: Bracket, is_written: bool) -> usize {
        self.lines[here.line].tokens.end = here.at + token.len();
        if matches!(token, ";" | "}") {
            while self.open.pop_if(|it| !code[it.at..].starts_with('{')).is_some() {}
        }
        match token {
            "(" | "[" | "{" => self.open.push(here),
            ")" | "]" => {
                return self.open.pop_if(|it| !code[it.at..].starts_with('{')).map_or(here.level, |it| it.level);
            }
            "}" => {
                let starts_line = self.lines[here.line].tokens.start == here.at;
                let is_further_right = |opener: Bracket| {
                    let may_hang = !is_written || (!starts_line && code[..opener.at].ends_with('.'));
                    here.level > self.lines[opener.line].indent && !may_hang
                };
                match self.open.pop() {
                    Some(opener) if starts_line && here.level < opener.level => {
                        self.outdented = self.outdented.or(Some(opener));
                    }
                    Some(opener) if !is_further_right(opener) => {}
                    _ => self.indented = self.indented.or(Some(here)),
                }
            }
            _ => {}
        }
        here.level
    }
}
