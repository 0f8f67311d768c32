//! Characters outside ASCII, such as the curly quotes and dashes of text pasted from a document.

use crate::lexical;
use crate::tree_builder::Builder;
use sx_ir::{Code, Diagnostic};

impl Builder<'_> {
    pub(super) fn character_habit(&self, at: usize) -> Option<Diagnostic> {
        let line = &self.code[at..lexical::line_end(self.code, at)];
        let first = line.chars().next().filter(|first| !first.is_ascii())?;
        let (inside, one) = (&line[first.len_utf8()..], at..at + first.len_utf8());
        let (quote, closers) = match first {
            '“' | '”' | '„' => ('"', ['”', '“', '"']),
            '‘' | '’' => ('\'', ['’', '‘', '\'']),
            '–' | '—' | '−' => return Some(self.respell(one, format!("`{first}` is not a minus sign"), "-")),
            _ => {
                let title = format!("`{first}` (U+{:04X}) can stand only in a string or a comment", u32::from(first));
                let diagnostic = Diagnostic::new(Code::Syntax, self.span(one), title);
                return Some(diagnostic.hint("a name is made of ASCII letters, digits and `_`"));
            }
        };
        let title = "curly quotes do not delimit a literal";
        Some(match inside.match_indices(closers).next() {
            Some((end, closer)) => {
                self.respell(at..one.end + end + closer.len(), title, &format!("{quote}{}{quote}", &inside[..end]))
            }
            None => self.respell(one, title, &quote.to_string()),
        })
    }
}
