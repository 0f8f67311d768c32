//! Recognises the syntax of other languages, and other common slips, and says how sx writes it.
//!
//! These look at the text around a fault, so the grammar need not know them.

mod characters;
mod declarations;
mod heads;
mod lists;
mod misread;
mod site;
mod slips;
mod statements;
mod tokens;
mod types;

use super::Builder;
use crate::lexical;
use std::ops::Range;
use sx_ir::{Code, Diagnostic};

impl Builder<'_> {
    /// The likely cause of a fault at `offset` in the current statement.
    pub(super) fn habit(&self, offset: usize) -> Option<Diagnostic> {
        let at = lexical::skip_space(self.code, offset);
        self.call_of_literal(at)
            .or_else(|| self.character_habit(at))
            .or_else(|| self.statement_habit(at))
            .or_else(|| self.token_habit(at))
    }

    fn other_language(&self, range: Range<usize>, title: impl Into<String>, hint: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Code::OtherLanguage, self.span(range), title).hint(hint)
    }

    /// A habit that is mended by writing `replacement` in place of `range`.
    fn respell(&self, range: Range<usize>, title: impl Into<String>, replacement: &str) -> Diagnostic {
        let advice = format!("write `{}`", replacement.trim());
        self.other_language(range.clone(), title, &advice).fix(advice, self.span(range), replacement)
    }
}

fn is_parenthesised(text: &str) -> bool {
    text.starts_with('(') && lexical::partner(text, 0) == Some(text.len() - 1)
}

/// Whether a word is a primitive type, or is capitalised as the name of a type is.
fn looks_like_type(word: &str) -> bool {
    let is_number = word.strip_prefix(['s', 'u', 'f']).is_some_and(|width| width.parse::<u8>().is_ok());
    let is_capitalised = word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase);
    is_number || is_capitalised || matches!(word, "bool" | "string")
}
