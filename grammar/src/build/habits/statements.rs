//! The habits that show in how a statement starts: `let x`, `fn f`, `int n`, `switch`, `for x in xs`.

use crate::build::Builder;
use crate::lexical::{self, first_word, is_name_like};
use crate::nodes::is_keyword;
use std::ops::Range;
use sx_ir::Diagnostic;

const VARIABLE_WORDS: &[&str] = &["let", "var", "auto", "val", "mut"];
const FUNCTION_WORDS: &[&str] = &["fn", "func", "fun", "def", "function", "proc"];
const TYPE_WORDS: &[&str] = &["struct", "enum", "union", "class", "protocol", "trait", "interface"];

/// Words that start a statement elsewhere, and what sx has in their place.
const STATEMENT_WORDS: &[(&[&str], &str)] = &[
    (&["switch", "match"], "match with `if value == { case 1: …; else: …; }`"),
    (&["elif", "elsif", "elseif"], "write `else if`"),
    (&["loop", "do"], "write `while true { … }`, and leave it with `break`"),
    (&["foreach"], "write `for items: (item) { … }`"),
    (&["import", "use", "#include"], "write `#import \"modules/std.sx\";`"),
    (&["throw"], "write `raise error.Name;`"),
    (&["errdefer"], "write `onfail`"),
    (&["typedef"], "name a type with `Name :: Type;`"),
    (&["#define"], "declare a constant with `NAME :: value;`"),
    (&["#if", "#ifdef"], "write `inline if condition { … }`"),
];

/// A declaration that has words before its name, such as `let mut x` or `int main`.
pub struct ForeignDeclaration<'a> {
    /// The word just before the name.
    word: &'a str,
    pub name: Range<usize>,
    pub is_constant: bool,
}

impl<'a> Builder<'a> {
    pub(super) fn statement_habit(&self, at: usize) -> Option<Diagnostic> {
        let start = self.statement_start;
        let first = lexical::token_at(self.code, start);
        let next = lexical::skip_space(self.code, start + first.len());
        let rest = &self.code[next..];
        if let Some((_, hint)) = STATEMENT_WORDS.iter().find(|(words, _)| words.contains(&first))
            && !rest.starts_with([':', '=', '.', ',', '['])
        {
            return Some(self.other_language(start..start + first.len(), format!("sx has no `{first}`"), *hint));
        }
        if at <= next && rest.starts_with(':') && is_keyword(first) && first != "else" {
            return Some(self.keyword_as_name(start));
        }
        let second = first_word(rest);
        if at == next && looks_like_type(second) && first.starts_with(char::is_lowercase) && !is_declarator(first) {
            let title = "a `:` stands between a name and its type";
            return Some(self.respell(start..next + second.len(), title, &format!("{first}: {second}")));
        }
        let declaration = self.foreign_declaration(start).map(|declaration| self.redeclare(declaration));
        declaration.or_else(|| self.c_style_loop()).or_else(|| self.for_in(start, at))
    }

    pub fn foreign_declaration(&self, start: usize) -> Option<ForeignDeclaration<'a>> {
        let tokens = lexical::tokens(self.code, start).filter(|&(_, token)| token != " ");
        let words: Vec<_> = tokens.take_while(|(_, token)| is_name_like(token)).take(5).collect();
        let [.., (_, word), (at, name)] = words[..] else { return None };
        let is_sx = |word| !TYPE_WORDS.contains(&word) && (is_keyword(word) || word == "impl");
        if is_keyword(name) || words.iter().any(|&(_, word)| is_sx(word)) {
            return None;
        }
        let next = lexical::skip_space(self.code, at + name.len());
        let is_c_like = match lexical::token_at(self.code, next) {
            "=" | ";" | "[" | "," => !looks_like_type(name),
            "(" => lexical::partner(self.code, next).is_some_and(|close| self.text_from(close + 1).starts_with('{')),
            _ => false,
        };
        let is_constant = word == "const" || self.code[next..].starts_with(['(', '{', '<']);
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
            "const" if after.starts_with('=') => self.respell(head.start..next + 1, title, &format!("{name} ::")),
            "const" => self.other_language(head, title, format!("write `{name} : Type : value;`")),
            _ if after.starts_with('(') => self.other_language(head, title, function),
            _ if !VARIABLE_WORDS.contains(&word) => self.other_language(
                head,
                title,
                format!("write `{name} : Type`, or `{name} := value` to infer the type"),
            ),
            _ if after.starts_with('=') => self.respell(head.start..next + 1, title, &format!("{name} :=")),
            _ => self.respell(head, title, name),
        }
    }

    /// What stands on the line between a `for` at `start` and its `{`.
    fn loop_head(&self, start: usize) -> Option<Range<usize>> {
        let from = (first_word(&self.code[start..]) == "for").then(|| lexical::skip_space(self.code, start + 3))?;
        let mut line = lexical::tokens(self.code, from).take_while(|&(_, token)| token != "\n");
        let (brace, _) = line.find(|&(at, token)| token == "{" && !self.code[..at].ends_with('.'))?;
        Some(from..lexical::back_over_space(self.code, brace).max(from))
    }

    pub fn c_style_loop_head(&self, start: usize) -> Option<Range<usize>> {
        self.loop_head(start).filter(|head| self.code[head.clone()].matches(';').count() == 2)
    }

    pub fn c_style_loop(&self) -> Option<Diagnostic> {
        let head = self.c_style_loop_head(self.statement_start)?;
        Some(self.other_language(
            head,
            "sx has no three-part `for`",
            "count with `for 0..n: (i) { … }`, or use `while`",
        ))
    }

    pub fn for_in(&self, start: usize, at: usize) -> Option<Diagnostic> {
        let range = self.loop_head(start).filter(|head| at <= lexical::skip_space(self.code, head.end))?;
        let head = &self.code[range.clone()];
        let bare = head.strip_prefix('(').and_then(|head| head.strip_suffix(')')).unwrap_or(head);
        let (names, subject) = bare.split_once(" in ")?;
        let is_word = |text: &str| text.trim_matches(['(', ')', ' ', '&', '*']).chars().all(lexical::is_letter);
        if !names.split(',').all(is_word) {
            return None;
        }
        let replacement = format!("{subject}: ({})", names.trim_matches(['(', ')']));
        Some(self.respell(range, "a `for` names its element after the subject", &replacement))
    }
}

fn is_declarator(word: &str) -> bool {
    word == "const" || [VARIABLE_WORDS, FUNCTION_WORDS, TYPE_WORDS].iter().any(|words| words.contains(&word))
}

/// Whether a word is a primitive type, or is capitalised as the name of a type is.
fn looks_like_type(word: &str) -> bool {
    let is_number = word.strip_prefix(['s', 'u', 'f']).is_some_and(|width| width.parse::<u8>().is_ok());
    let is_capitalised = word.starts_with(char::is_uppercase) && word.contains(char::is_lowercase);
    is_number || is_capitalised || matches!(word, "bool" | "string")
}
