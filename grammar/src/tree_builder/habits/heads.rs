//! The habits between `for`, `while` or `if` and the body: `x in xs`, `i = 0; i < n; i++`, `(xs) |x|`.

use crate::lexical::{self, first_word};
use crate::nodes::{Node, Rule};
use crate::tree_builder::Builder;
use std::ops::Range;
use sx_ir::Diagnostic;

const ELEMENT_LAST: &str = "a `for` names its element after the subject";

impl<'a> Builder<'a> {
    /// The keyword of the loop or `if` at `start`, and what follows it on its line up to a `{`.
    fn head(&self, start: usize) -> Option<(&'a str, Range<usize>)> {
        let is_word = |&(_, token): &(usize, &str)| !matches!(token, " " | "inline");
        let words: Vec<_> = lexical::tokens(self.code, start).filter(is_word).take(3).collect();
        let ([_, (_, ":"), (at, keyword)] | [(at, keyword), ..]) = words[..] else { return None };
        if !matches!(keyword, "for" | "while" | "if") {
            return None;
        }
        let from = lexical::skip_space(self.code, at + keyword.len());
        let ends = |&(at, token): &(usize, &str)| token == "\n" || (token == "{" && !self.code[..at].ends_with('.'));
        let end = lexical::tokens(self.code, from).find(ends).map_or(self.code.len(), |(at, _)| at);
        Some((keyword, from..lexical::back_over_space(self.code, end).max(from)))
    }

    fn loop_head(&self, start: usize) -> Option<Range<usize>> {
        self.head(start).filter(|&(keyword, _)| keyword == "for").map(|(_, head)| head)
    }

    pub fn c_style_loop_head(&self, start: usize) -> Option<Range<usize>> {
        let mut head = self.loop_head(start)?;
        if self.code[head.start..].starts_with('(')
            && let Some(close) = lexical::partner_on_line(self.code, head.start)
        {
            head.end = close + 1;
        }
        let semicolons = lexical::tokens(&self.code[..head.end], head.start).filter(|&(_, token)| token == ";");
        (semicolons.count() == 2).then_some(head)
    }

    pub fn c_style_loop(&self) -> Option<Diagnostic> {
        let head = self.c_style_loop_head(self.statement_start)?;
        let hint = "count with `for 0..n: (i) { … }`, or use `while`";
        Some(self.other_language(head, "sx has no three-part `for`", hint))
    }

    pub fn for_in(&self, start: usize) -> Option<Diagnostic> {
        let range = self.loop_head(start)?;
        let (names, subject) = unparenthesised(&self.code[range.clone()]).split_once(" in ")?;
        let names = names.trim_matches(['(', ')']);
        are_names(names).then(|| self.respell(range, ELEMENT_LAST, &format!("{subject}: ({names})")))
    }

    pub(super) fn head_habit(&self, at: usize) -> Option<Diagnostic> {
        let (keyword, range) = self.head(self.statement_start)?;
        let head = &self.code[range.clone()];
        if let Some((subject, names)) = head.strip_suffix('|').and_then(|head| head.rsplit_once('|'))
            && are_names(names)
        {
            let subject = unparenthesised(subject.trim_end());
            let written =
                if keyword == "for" { format!("{subject}: ({names})") } else { format!("{names} := {subject}") };
            return Some(self.respell(range, format!("`{keyword}` does not bind a name with `|…|`"), &written));
        }
        if at > lexical::skip_space(self.code, range.end) {
            return None;
        }
        if keyword != "for" {
            let hint = format!("write `{keyword} name := optional`, or `{keyword} value is .variant(name)`");
            let title = format!("sx has no `{keyword} let`");
            return head.starts_with("let ").then(|| self.other_language(range, title, hint));
        }
        self.c_style_loop().or_else(|| self.for_in(self.statement_start)).or_else(|| self.foreign_for(range))
    }

    fn foreign_for(&self, range: Range<usize>) -> Option<Diagnostic> {
        let head = &self.code[range.clone()];
        if let Some((names, subject)) = head.split_once(" := range ").filter(|(names, _)| are_names(names)) {
            let names = match names.split_once(',') {
                Some(("_", element)) => element.trim().into(),
                Some((index, element)) => format!("{}, {index}", element.trim()),
                None => format!("_, {names}"),
            };
            return Some(self.respell(range, ELEMENT_LAST, &format!("{subject}: ({names})")));
        }
        if let Some((name, subject)) =
            unparenthesised(head).split_once(':').map(|(name, subject)| (name.trim(), subject.trim()))
            && (unparenthesised(head) != head || subject.contains(".."))
            && name.split(' ').all(are_names)
        {
            return Some(self.respell(range, ELEMENT_LAST, &format!("{subject}: ({})", lexical::last_word(name))));
        }
        let is_condition = head.is_empty() || [" < ", " <= ", " > ", " >= ", " != "].iter().any(|it| head.contains(it));
        let hint = "loop on a condition with `while condition { … }`, and for ever with `while true { … }`";
        let whole = self.statement_start..range.end;
        (is_condition && !head.contains(':'))
            .then(|| self.other_language(whole, "`for` takes a range or something to walk", hint))
    }

    /// `for 0..3 (i)` reads as a call of the number.
    pub fn check_range_end(&mut self, end: Node) {
        let Some((bound, call)) = end.children.split_last().filter(|(_, last)| last.rule == Rule::call) else { return };
        if let Some(number) = bound.iter().last().filter(|last| last.rule == Rule::number) {
            let cursor = format!("{}: {}", self.text(number), self.text(call));
            self.fault(self.respell(number.start..call.end, "a `:` stands between a range and its cursor", &cursor));
        }
    }
}

/// Without the parentheses around all of it.
fn unparenthesised(text: &str) -> &str {
    if super::is_parenthesised(text) { &text[1..text.len() - 1] } else { text }
}

fn are_names(list: &str) -> bool {
    list.split(',')
        .map(|name| name.trim_matches([' ', '&', '*']))
        .all(|name| !name.is_empty() && first_word(name) == name)
}
