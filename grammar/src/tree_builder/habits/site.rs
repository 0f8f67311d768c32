//! The token at a fault, and what surrounds it.

use crate::lexical::{self, first_word, is_name_like, last_word};
use crate::nodes::is_keyword;
use crate::tree_builder::Builder;
use std::ops::Range;

pub struct Site<'a> {
    pub at: usize,
    pub token: &'a str,
    /// The statement so far, without the space before the token.
    pub before: &'a str,
    /// The space between `before` and the token.
    pub gap: &'a str,
    /// All the text that follows the token.
    pub after: &'a str,
}

impl Site<'_> {
    pub fn here(&self) -> Range<usize> {
        self.at..self.at + self.token.len()
    }

    /// Where `before` ends.
    pub fn end(&self) -> usize {
        self.at - self.gap.len()
    }

    /// The token together with a `mut` that follows it.
    pub fn with_mut(&self) -> Range<usize> {
        self.at..self.here().end + if self.after.starts_with("mut ") { "mut ".len() } else { 0 }
    }

    /// Whether `previous` stands right before the token, with no space between.
    pub fn touches(&self, previous: &str) -> bool {
        self.gap.is_empty() && self.before.ends_with(previous)
    }

    pub fn follows_value(&self) -> bool {
        let word = last_word(self.before);
        self.before.ends_with([')', ']']) || !(word.is_empty() || is_keyword(word))
    }

    pub fn follows_name(&self) -> bool {
        is_name_like(last_word(self.before)) && self.follows_value() && !self.gap.contains('\n')
    }

    pub fn touches_value(&self) -> bool {
        self.gap.is_empty() && self.follows_value()
    }

    /// Whether the statement has no `opener` left for this token to close.
    pub fn closes_nothing(&self, opener: &str) -> bool {
        let count = |wanted| lexical::tokens(self.before, 0).filter(|&(_, token)| token == wanted).count();
        count(opener) <= count(self.token)
    }

    pub fn precedes_brace(&self) -> bool {
        self.after.trim_start_matches(' ').starts_with('{')
    }

    pub fn wants_type(&self) -> bool {
        starts_type(self.before)
    }

    /// After `: Name` and then `suffix`.
    pub fn follows_type(&self, suffix: &str) -> bool {
        let Some(before) = self.before.strip_suffix(suffix) else { return false };
        let name = last_word(before);
        is_name_like(name) && starts_type(before[..before.len() - name.len()].trim_end())
    }

    /// After `: […]`.
    pub fn follows_brackets(&self) -> bool {
        let start = self.before.rsplit_once('[').map(|(start, _)| start.trim_end());
        self.before.ends_with(']') && start.is_some_and(|start| start.ends_with([':', '>']))
    }

    /// In a statement that starts with `name :: (…`, what follows the parameters on their line, or `(` inside them.
    pub fn signature_so_far(&self) -> Option<&str> {
        let definition = self.before[first_word(self.before).len()..].trim_start().strip_prefix("::")?.trim_start();
        (definition.starts_with('(') && !self.gap.contains('\n'))
            .then(|| lexical::partner(definition, 0).map_or("(", |close| definition[close + 1..].trim_start()))
    }

    /// Whether it is in or just after the last parentheses, and one of these words stands before them.
    pub fn in_call_of(&self, words: &[&str]) -> bool {
        let Some((callee, inside)) = self.before.rsplit_once('(') else { return false };
        words.contains(&last_word(callee.trim_end())) && (!inside.contains(')') || matches!(self.token, "->" | "{"))
    }

    /// After `name(…)`, where the name is.
    pub fn callee(&self) -> Option<Range<usize>> {
        let mut depth = 1;
        let open = self.before.strip_suffix(')')?.rfind(|it| {
            depth += i32::from(it == ')') - i32::from(it == '(');
            depth == 0
        })?;
        let end = self.end() - self.before.len() + open;
        Some(end - last_word(&self.before[..open]).len()..end)
    }

    /// After `= (name)`, and before an operand.
    pub fn follows_cast(&self) -> bool {
        let inside = self.before.strip_suffix(')').unwrap_or_default();
        let outside =
            inside.trim_end_matches(|it| lexical::is_letter(it) || it == '*').strip_suffix('(').map(str::trim_end);
        let is_operand = self.token.starts_with(lexical::is_letter) && !is_keyword(self.token);
        is_operand && !self.gap.contains('\n') && outside.is_some_and(|it| it.ends_with(['=', '(', ',']))
    }

    /// Whether it is before the body of a statement that starts with one of these words.
    pub fn is_in_head(&self, keywords: &[&str]) -> bool {
        keywords.contains(&first_word(self.before)) && !self.before.contains(['{', ';'])
    }
}

/// Whether a type, or the rest of one, must come after this text.
fn starts_type(before: &str) -> bool {
    let before = before.trim_end_matches(['?', '*', '[', ']']).trim_end();
    before.ends_with("->") || (before.ends_with(':') && !before.ends_with("::"))
}

impl<'a> Builder<'a> {
    pub(super) fn site(&self, offset: usize) -> Site<'a> {
        let at = lexical::skip_space(self.code, offset);
        let end = lexical::back_over_space(self.code, at).max(self.statement_start);
        let token = lexical::token_at(self.code, at);
        let (before, gap) = (&self.code[self.statement_start..end], &self.code[end..at]);
        Site { at, token, before, gap, after: &self.code[at + token.len()..] }
    }
}
