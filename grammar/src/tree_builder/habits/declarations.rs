//! Declarations that do not start with `name ::` or `name :`, such as `let x`, `fn f`, `int n` and `Point struct`.

use super::looks_like_type;
use super::statements::is_meant_as_keyword;
use crate::lexical::{self, first_word, is_name_like};
use crate::nodes::is_keyword;
use crate::tree_builder::Builder;
use std::ops::Range;
use sx_ir::Diagnostic;

const VARIABLE_WORDS: &[&str] = &["let", "var", "auto", "val", "mut"];
pub const FUNCTION_WORDS: &[&str] = &["fn", "func", "fun", "def", "function", "proc"];
const TYPE_WORDS: &[&str] = &["struct", "enum", "union", "class", "protocol", "trait", "interface"];
const VISIBILITY_WORDS: &[&str] = &["pub", "public", "private", "export", "extern", "static"];

/// A declaration that has words before its name, such as `let mut x` or `int main`.
pub struct ForeignDeclaration<'a> {
    /// The word just before the name.
    word: &'a str,
    pub name: Range<usize>,
    pub is_constant: bool,
}

impl<'a> Builder<'a> {
    pub(super) fn declaration_habit(&self) -> Option<Diagnostic> {
        let declaration = self.foreign_declaration(self.statement_start).map(|it| self.redeclare(it));
        declaration.or_else(|| self.redeclare_several()).or_else(|| {
            let (range, colons) = self.missing_colons(self.statement_start)?;
            let (name, end) = (first_word(&self.code[range.start..]), range.end);
            Some(match (colons, lexical::token_at(self.code, end)) {
                (":", ty) => {
                    let title = "a `:` stands between a name and its type";
                    self.respell(range.start..end + ty.len(), title, &format!("{name}: {ty}"))
                }
                (_, "(") => self.respell(range, "a function is declared with `::`", &format!("{name} :: ")),
                _ => self.respell(range, "a type is declared with `::`", &format!("{name} :: ")),
            })
        })
    }

    /// In `let (a, b) = …`: where the names are, and where the `=` ends.
    pub fn foreign_destructure(&self, start: usize) -> Option<(Vec<Range<usize>>, usize)> {
        let word = first_word(&self.code[start..]);
        let after = start + word.len();
        if !self.code[after..].starts_with(" (") || !(word == "const" || VARIABLE_WORDS.contains(&word)) {
            return None;
        }
        let mut tokens =
            lexical::tokens(self.code, after + 2).filter(|(_, token)| !matches!(*token, " " | "," | "mut"));
        let mut names = Vec::new();
        loop {
            match tokens.next()? {
                (_, ")") if !names.is_empty() => break,
                (at, name) if is_name_like(name) && !is_keyword(name) => names.push(at..at + name.len()),
                _ => return None,
            }
        }
        tokens.next().filter(|(_, token)| matches!(*token, "=" | ":=")).map(|(at, token)| (names, at + token.len()))
    }

    fn redeclare_several(&self) -> Option<Diagnostic> {
        let start = self.statement_start;
        let (names, end) = self.foreign_destructure(start)?;
        let names: Vec<_> = names.into_iter().map(|name| &self.code[name]).collect();
        let title = format!("a declaration starts with its names, not with `{}`", first_word(&self.code[start..]));
        Some(self.respell(start..end, title, &format!("{} :=", names.join(", "))))
    }

    /// In `size s64`, `Point struct {` or `f(…) {`: the text up to the type or value, and the colons that it lacks.
    pub fn missing_colons(&self, start: usize) -> Option<(Range<usize>, &'static str)> {
        let name = first_word(&self.code[start..]);
        let mut next = lexical::skip_space(self.code, start + name.len());
        let is_reserved = is_keyword(name) || name == "impl" || is_declarator(name) || is_meant_as_keyword(name);
        if !is_name_like(name) || is_reserved || self.code[start..next].contains('\n') {
            return None;
        }
        let has_colon = lexical::token_at(self.code, next) == ":";
        if has_colon {
            next = lexical::skip_space(self.code, next + 1);
        }
        let colons = match lexical::token_at(self.code, next) {
            "(" if self.starts_function(next) => "::",
            _ if has_colon => return None,
            "struct" | "enum" | "union" | "protocol" => "::",
            ty if looks_like_type(ty) && name.starts_with(char::is_lowercase) => ":",
            _ => return None,
        };
        Some((start..next, colons))
    }

    /// Whether a body follows the parentheses at `open`, on their line or after a result type.
    fn starts_function(&self, open: usize) -> bool {
        let Some(close) = lexical::partner(self.code, open) else { return false };
        let rest = self.code[close + 1..].trim_start_matches(' ');
        let after_result = || rest.trim_start_matches(|it| !"=;{\n".contains(it));
        rest.starts_with('{') || (rest.starts_with("-> ") && after_result().starts_with('{'))
    }

    pub fn foreign_declaration(&self, start: usize) -> Option<ForeignDeclaration<'a>> {
        let tokens = lexical::tokens(self.code, start).filter(|&(_, token)| token != " ");
        let is_part = |&(at, token): &(usize, &str)| is_name_like(token) || (token == "*" && at > start);
        let mut words: Vec<_> = tokens.take_while(is_part).take(6).collect();
        // Go writes the type after the name.
        if let [(_, word @ ("var" | "type")), (at, name), _, ..] = words[..] {
            let name = is_name_like(name).then_some(at..at + name.len())?;
            return Some(ForeignDeclaration { word, name, is_constant: word == "type" });
        }
        let is_pointer = words.iter().any(|&(_, word)| word == "*");
        words.retain(|&(_, word)| word != "*");
        let [.., (_, word), (at, name)] = words[..] else { return None };
        let is_sx_keyword = |word| !TYPE_WORDS.contains(&word) && (is_keyword(word) || word == "impl");
        if is_keyword(name) || words.iter().any(|&(_, word)| is_sx_keyword(word)) {
            return None;
        }
        let next = lexical::skip_space(self.code, at + name.len());
        let is_unindented = start == 0 || self.code[..start].ends_with('\n');
        let is_c_like = match lexical::token_at(self.code, next) {
            "=" | ";" => !looks_like_type(name),
            "[" | "," => !looks_like_type(name) && !is_pointer,
            "(" => lexical::partner(self.code, next)
                .is_some_and(|close| self.text_from(close + 1).starts_with('{') || is_unindented),
            _ => false,
        };
        let is_constant = matches!(word, "const" | "type")
            || ["(", "{", "<", "::"].iter().any(|token| self.code[next..].starts_with(token));
        (is_declarator(word) || is_c_like).then_some(ForeignDeclaration {
            word,
            name: at..at + name.len(),
            is_constant,
        })
    }

    fn redeclare(&self, ForeignDeclaration { word, name: range, .. }: ForeignDeclaration) -> Diagnostic {
        let (name, next) = (&self.code[range.clone()], lexical::skip_space(self.code, range.end));
        let (head, after) = (self.statement_start..range.end, &self.code[next..]);
        let title = format!("a declaration starts with its name, not with `{}`", first_word(&self.code[head.start..]));
        let function = format!("a function is `{name} :: (a: s64) -> s64 {{ … }}`");
        match word {
            _ if FUNCTION_WORDS.contains(&word) => self.respell(head, title, &format!("{name} :: ")).hint(function),
            "class" => self.respell(head, title, &format!("{name} :: struct")),
            "trait" | "interface" => self.respell(head, title, &format!("{name} :: protocol")),
            _ if TYPE_WORDS.contains(&word) => self.respell(head, title, &format!("{name} :: {word}")),
            "const" | "type" if after.starts_with('=') => {
                self.respell(head.start..next + 1, title, &format!("{name} ::"))
            }
            "type" => self.respell(head, title, &format!("{name} ::")),
            "const" => self.other_language(head, title, format!("write `{name} : Type : value;`")),
            _ if after.starts_with('(') => self.other_language(head, title, function),
            _ if VISIBILITY_WORDS.contains(&word) => {
                let hint = "importers see every name that is not `#private`, and C sees a function with `#export`";
                self.other_language(head, title, hint)
            }
            _ if !VARIABLE_WORDS.contains(&word) => {
                let hint = format!("write `{name} : Type`, or `{name} := value` to infer the type");
                self.other_language(head, title, hint)
            }
            _ if after.starts_with('=') => self.respell(head.start..next + 1, title, &format!("{name} :=")),
            _ if after.starts_with([':', ',', ';']) => self.respell(head, title, name),
            _ => self.respell(head, title, &format!("{name} :")),
        }
    }
}

fn is_declarator(word: &str) -> bool {
    [&["const"], VARIABLE_WORDS, FUNCTION_WORDS, TYPE_WORDS, VISIBILITY_WORDS].iter().any(|words| words.contains(&word))
}
