//! Slips in sx's own syntax: a token or a directive that is misspelt, left over or out of place.

use super::site::Site;
use crate::DIRECTIVES;
use crate::lexical::{self, first_word, is_name_like, last_word};
use crate::tree_builder::Builder;
use sx_ir::{Code, Diagnostic};

impl Builder<'_> {
    pub(super) fn slip(&self, site: &Site) -> Option<Diagnostic> {
        let last = last_word(site.before);
        let (title, hint) = match site.token {
            _ if last == "catch" => {
                ("`catch` without a name needs braces", "write `catch { … }`, or `or value` for a plain fallback")
            }
            "," if first_word(site.before) == "return" => {
                ("several results are returned as a tuple", "write `return (a, b);`")
            }
            "." if site.touches_value() && !last.is_empty() && !is_name_like(last) => {
                ("a digit must follow the point", "write `1.0` rather than `1.`")
            }
            "." => ("expected a name after this `.`", "a field, a variant or a method follows a `.`"),
            ")" if site.closes_nothing("(") => {
                ("this `)` closes nothing", "remove it, or look before it for a missing `(`")
            }
            "]" if site.closes_nothing("[") => {
                ("this `]` closes nothing", "remove it, or look before it for a missing `[`")
            }
            "else" if site.before.is_empty() => {
                ("this `else` has no `if`", "no `;` stands between a branch and its `else`")
            }
            "case" if site.before.is_empty() => ("`case` belongs in a match", "a match is `if value == { case …: … }`"),
            _ => return self.catch_without_handler(site).or_else(|| self.labelled_block(site)),
        };
        Some(Diagnostic::new(Code::Syntax, self.token(site.at).0, title).hint(hint))
    }

    /// A directive that does not exist, or not in this place.
    pub(super) fn directive_slip(&self, site: &Site) -> Option<Diagnostic> {
        let (word, span) = (site.token, self.span(site.here()));
        if !word.strip_prefix('#').is_some_and(is_name_like) || word.contains('\n') {
            return None;
        }
        let (distance, name, meaning) =
            DIRECTIVES.into_iter().map(|(name, meaning)| (strsim::osa_distance(word, name), name, meaning)).min()?;
        if distance > 0 {
            let diagnostic = Diagnostic::new(Code::Syntax, span, format!("there is no directive `{word}`"));
            let is_close = distance <= word.len() / 4;
            return Some(if is_close {
                diagnostic.fix(format!("did you mean `{name}`?"), span, name)
            } else {
                diagnostic
            });
        }
        let title = match word {
            "#string" => "`#string` needs a delimiter".into(),
            "#tail" => "`#tail` must follow `return`".into(),
            "#noescape" => "`#noescape` must stand before a parameter".into(),
            "#packed" => "`#packed` must follow `struct`".into(),
            // The fault is that of the line before, which stops short.
            _ if site.gap.contains('\n') && !site.before.is_empty() => return None,
            _ => format!("`{word}` cannot stand here"),
        };
        Some(Diagnostic::new(Code::Syntax, span, title).hint(meaning))
    }

    /// In `catch DEFAULT;`, what was meant as the handler reads as the name of the error.
    fn catch_without_handler(&self, site: &Site) -> Option<Diagnostic> {
        let name = last_word(site.before);
        let is_caught = last_word(site.before[..site.before.len() - name.len()].trim_end()) == "catch";
        if !is_caught || !site.follows_name() || !matches!(site.token, ";" | "," | ")" | "]" | "}") {
            return None;
        }
        let hint = format!("`catch` without a name needs braces: write `catch {{ {name} }}`, or just `or {name}`");
        let title = format!("`{name}` names the error here, and no handler follows it");
        Some(Diagnostic::new(Code::Syntax, self.span(site.end() - name.len()..site.end()), title).hint(hint))
    }

    /// `name: { … break name; … }`, with the fault at its `{` or, where it is a value, at its `:`.
    fn labelled_block(&self, site: &Site) -> Option<Diagnostic> {
        let colon = if site.token == ":" { site.at } else { site.end().checked_sub(1)? };
        if !self.code.get(colon..)?.starts_with(':') {
            return None;
        }
        let (label, open) = (last_word(&self.code[..colon]), lexical::skip_space(self.code, colon + 1));
        if !is_name_like(label) || !self.code[open..].starts_with('{') {
            return None;
        }
        let close = lexical::partner(self.code, open)?;
        let names_label = |after: usize| first_word(self.code[after..].trim_start_matches([' ', ':'])) == label;
        let mut inside = lexical::tokens(&self.code[..close], open);
        if !inside.any(|(at, token)| token == "break" && names_label(at + token.len())) {
            return None;
        }
        let hint = format!("write `{label}: while true {{ …; break; }}`, or move the block into a function");
        Some(self.other_language(colon - label.len()..colon + 1, "only a loop takes a label", hint))
    }
}
