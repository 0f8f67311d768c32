//! Recognises the syntax of other languages, and other common slips, and says how sx writes it.
//!
//! These look at the text around a fault, so the grammar holds sx alone and valid code pays nothing for them.

use super::Builder;
use crate::lexical::{self, first_word, is_name_like, last_word};
use crate::nodes::{self, Node, Rule};
use std::ops::Range;
use sx_ir::{Code, Diagnostic};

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

/// A declaration that starts with words before its name, such as `let mut x` or `int main`.
pub(super) struct ForeignDeclaration<'a> {
    /// The word just before the name.
    word: &'a str,
    pub name: Range<usize>,
    pub is_constant: bool,
}

impl<'a> Builder<'a> {
    /// The likely cause of a fault at `offset` in the current statement.
    pub(super) fn habit(&self, offset: usize) -> Option<Diagnostic> {
        let at = lexical::skip_space(self.code, offset);
        self.character_habit(at).or_else(|| self.statement_habit(at)).or_else(|| self.token_habit(at))
    }

    fn other_language(&self, range: Range<usize>, title: impl Into<String>, hint: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Code::OtherLanguage, self.span(range), title).hint(hint)
    }

    /// A habit that is mended by writing `replacement` in place of `range`.
    fn respell(&self, range: Range<usize>, title: impl Into<String>, replacement: &str) -> Diagnostic {
        let advice = format!("write `{}`", replacement.trim());
        self.other_language(range.clone(), title, &advice).fix(advice, self.span(range), replacement)
    }

    fn character_habit(&self, at: usize) -> Option<Diagnostic> {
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

    /// The habits that show in how the statement starts.
    fn statement_habit(&self, at: usize) -> Option<Diagnostic> {
        let start = self.statement_start;
        let first = lexical::token_at(self.code, start);
        let rest = self.text_from(start + first.len());
        if let Some((_, hint)) = STATEMENT_WORDS.iter().find(|(words, _)| words.contains(&first))
            && !rest.starts_with([':', '=', '.', ',', '['])
        {
            return Some(self.other_language(start..start + first.len(), format!("sx has no `{first}`"), *hint));
        }
        let is_declared =
            rest.starts_with(":=") || rest.starts_with("::") || (rest.starts_with(':') && first != "else");
        if is_declared && nodes::is_keyword(first) && at <= self.code.len() - rest.len() {
            return Some(self.keyword_as_name(start));
        }
        let declaration = self.foreign_declaration(start).map(|declaration| self.redeclare(declaration));
        declaration.or_else(|| self.c_style_loop()).or_else(|| self.for_in(at))
    }

    pub(super) fn foreign_declaration(&self, start: usize) -> Option<ForeignDeclaration<'a>> {
        let tokens = lexical::tokens(self.code, start).filter(|&(_, token)| token != " ");
        let words: Vec<_> = tokens.take_while(|(_, token)| is_name_like(token)).take(5).collect();
        let [.., (_, word), (at, name)] = words[..] else { return None };
        let is_foreign = |word| TYPE_WORDS.contains(&word) || !(nodes::is_keyword(word) || word == "impl");
        if nodes::is_keyword(name) || !words.iter().all(|&(_, word)| is_foreign(word)) {
            return None;
        }
        let next = self.text_from(at + name.len());
        let is_constant = word == "const" || next.starts_with(['(', '{', '<']);
        let is_known = [VARIABLE_WORDS, FUNCTION_WORDS, TYPE_WORDS, &["const"]].concat().contains(&word);
        let is_c_like = next.starts_with(['=', ';', '[', ',']) || (next.starts_with('(') && self.is_c_function(at));
        (is_known || is_c_like).then_some(ForeignDeclaration { word, name: at..at + name.len(), is_constant })
    }

    fn is_c_function(&self, name: usize) -> bool {
        let open = lexical::skip_space(self.code, name + first_word(&self.code[name..]).len());
        lexical::partner(self.code, open).is_some_and(|close| self.text_from(close + 1).starts_with('{'))
    }

    fn redeclare(&self, ForeignDeclaration { word, name: range, .. }: ForeignDeclaration) -> Diagnostic {
        let (name, next) = (&self.code[range.clone()], lexical::skip_space(self.code, range.end));
        let (head, after) = (self.statement_start..range.end, &self.code[next..]);
        let title = format!("a declaration starts with its name, not with `{word}`");
        if FUNCTION_WORDS.contains(&word) {
            self.respell(head, title, &format!("{name} :: "))
                .hint(format!("a function is `{name} :: (a: s64) -> s64 {{ … }}`"))
        } else if TYPE_WORDS.contains(&word) {
            let kind = match word {
                "class" => "struct",
                "trait" | "interface" => "protocol",
                _ => word,
            };
            self.respell(head, title, &format!("{name} :: {kind}"))
        } else if after.starts_with('(') {
            self.other_language(head, title, format!("a function is `{name} :: (a: s64) -> s64 {{ … }}`"))
        } else if word != "const" && !VARIABLE_WORDS.contains(&word) {
            self.other_language(head, title, format!("write `{name} : Type`, or `{name} := value` to infer the type"))
        } else if after.starts_with('=') {
            self.respell(head.start..next + 1, title, &format!("{name} {}", if word == "const" { "::" } else { ":=" }))
        } else if word == "const" {
            self.other_language(head, title, format!("write `{name} : Type : value;`"))
        } else {
            self.respell(head, title, name)
        }
    }

    /// The text after the `for` that starts the statement.
    fn loop_head(&self) -> Option<&'a str> {
        let statement = &self.code[self.statement_start..];
        (first_word(statement) == "for").then(|| self.text_from(self.statement_start + "for".len()))
    }

    pub(super) fn c_style_loop(&self) -> Option<Diagnostic> {
        let head = self.loop_head()?.split(['{', '\n']).next()?;
        let start = self.statement_start;
        let hint = "count with `for 0..n: (i) { … }`, or use `while`";
        (head.matches(';').count() == 2)
            .then(|| self.other_language(start..start + 3, "sx has no three-part `for`", hint))
    }

    fn for_in(&self, at: usize) -> Option<Diagnostic> {
        let rest = self.loop_head()?;
        let start = self.code.len() - rest.len();
        let head = rest.split('\n').next()?.rsplit_once('{').filter(|(head, _)| at <= start + head.len())?.0.trim_end();
        let bare = head.strip_prefix('(').and_then(|head| head.strip_suffix(')')).unwrap_or(head);
        let (names, subject) = bare.split_once(" in ")?;
        let replacement = format!("{subject}: ({})", names.trim_matches(['(', ')']));
        Some(self.respell(start..start + head.len(), "a `for` names its element after the subject", &replacement))
    }

    /// The habits that show in the tokens on both sides of the fault.
    fn token_habit(&self, at: usize) -> Option<Diagnostic> {
        let end = lexical::back_over_space(self.code, at).max(self.statement_start);
        let (before, after) = (&self.code[self.statement_start..end], &self.code[at..]);
        let token = lexical::token_at(self.code, at);
        let (here, touches) = (at..at + token.len(), end == at && !before.is_empty());
        let follows_value = before.ends_with(|last| lexical::is_letter(last) || last == ')' || last == ']');
        let slip = |title: &str, hint: &str| Diagnostic::new(Code::Syntax, self.span(here.clone()), title).hint(hint);
        let next_word = first_word(&after[token.len()..]);
        Some(match token {
            "+" if touches && before.ends_with('+') => self.respell(at - 1..at + 1, "sx has no `++`", " += 1"),
            "+" if after.starts_with("++") => self.other_language(at..at + 2, "sx has no `++`", "write `name += 1;`"),
            _ if before.ends_with("--") && !before.ends_with("---") => {
                self.respell(end - 2..end, "sx has no `--`", " -= 1")
            }
            "&" if !follows_value => self
                .respell(here, "`&` is only the bitwise and", "@")
                .hint("an address is `@x`, and a pointer type `*T`"),
            "->" if touches && follows_value && is_name_like(next_word) => {
                self.respell(here, "a field is reached with `.`, through a pointer too", ".")
            }
            "=" if touches && (before.ends_with("==") || before.ends_with("!=")) => {
                self.respell(at - 2..at + 1, format!("sx has no `{}`", &self.code[at - 2..=at]), &self.code[at - 2..at])
            }
            "=" if touches && before.ends_with("..") => {
                self.other_language(at - 2..at + 1, "a range never includes its end", "write `first..last + 1`")
            }
            "=" if matches!(first_word(before), "if" | "while") && !before.contains(['{', ';']) => {
                self.respell(here, "`=` assigns, but a condition compares", "==")
            }
            "(" | "|"
                if last_word(before) == "catch"
                    && is_name_like(next_word)
                    && after[1 + next_word.len()..].starts_with([')', '|']) =>
            {
                self.respell(at..at + next_word.len() + 2, "`catch` takes a bare name", next_word)
            }
            _ if last_word(before) == "catch" => {
                slip("`catch` without a name needs braces", "write `catch { … }`, or `or value` for a plain fallback")
            }
            "{" if is_name_like(last_word(before))
                && !nodes::is_keyword(last_word(before))
                && !self.code[end..at].contains('\n')
                && !before.contains("->") =>
            {
                let name = last_word(before);
                self.respell(
                    end - name.len()..at + 1,
                    "a struct literal has a `.` before its brace",
                    &format!("{name}.{{"),
                )
            }
            "?" if follows_value && touches => self.other_language(
                here,
                "sx has no `?` suffix",
                "pass an error on with `try f()`, and unwrap an optional with `x!` or `x ?? y`",
            ),
            "?" if follows_value => {
                self.other_language(here, "sx has no `?:` operator", "write `if condition then a else b`")
            }
            "as" if follows_value => {
                self.other_language(here, "sx has no `as`", "convert with `cast(Type) value` or `xx value`")
            }
            "<" if touches && follows_value => {
                self.other_language(here, "type arguments go in parentheses", "write `List(s64)`")
            }
            "," if first_word(before) == "return" => {
                slip("several results are returned as a tuple", "write `return (a, b);`")
            }
            "." if next_word.starts_with(|first: char| first.is_ascii_digit()) => {
                self.respell(at..at + 1 + next_word.len(), "a number starts with a digit", &format!("0.{next_word}"))
            }
            "." if touches && last_word(before).starts_with(|first: char| first.is_ascii_digit()) => {
                slip("a digit must follow the point", "write `1.0` rather than `1.`")
            }
            "." => slip("expected a name after this `.`", "a field, a variant or a method follows a `.`"),
            "else" if before.is_empty() => {
                slip("this `else` has no `if`", "no `;` stands between a branch and its `else`")
            }
            "case" if before.is_empty() => slip("`case` belongs in a match", "a match is `if value == { case …: … }`"),
            "#string" => {
                slip("`#string` needs a delimiter", "write `#string END`, the text, and `END` at the start of a line")
            }
            "#" => self.other_language(here, "`#` starts only a directive", "a comment starts with `//`"),
            _ => return None,
        })
    }

    /// The habits of a list in brackets that stops making sense at `offset`.
    pub(super) fn list_habit(&self, list: Node, offset: usize) -> Option<Diagnostic> {
        let at = lexical::skip_space(self.code, offset);
        let token = lexical::token_at(self.code, at);
        let follows_name = is_name_like(last_word(&self.code[..lexical::back_over_space(self.code, at)]));
        let here = at..at + token.len();
        match (list.rule, token) {
            (Rule::struct_literal, ":") if follows_name => {
                Some(self.respell(here, "a struct literal sets a field with `=`", " ="))
            }
            (Rule::index, ":") => Some(self.respell(here, "a subslice is written with `..`", "..")),
            (Rule::parens, _)
                if follows_name
                    && is_name_like(token)
                    && !nodes::is_keyword(token)
                    && token != "as"
                    && self.code[..list.start].trim_end().ends_with("::")
                    && list.children.first().rule == Rule::expr =>
            {
                Some(self.other_language(
                    here,
                    "a parameter's name and type have a `:` between them",
                    "write `name: Type`",
                ))
            }
            _ => None,
        }
    }

    /// `[1, 2]` reads as an array type that lacks its `]` or its element type.
    pub(super) fn check_array_type(&mut self, brackets: Node, element: Node) {
        let unclosed = brackets.children.iter().find(|child| child.rule == Rule::unclosed);
        let is_assigned = self.code[..lexical::back_over_space(self.code, brackets.start)].ends_with('=');
        if unclosed.map_or(is_assigned && element.rule == Rule::missing_type, |node| {
            self.text_from(node.start).starts_with(',')
        }) {
            self.fault(self.respell(
                brackets.start..brackets.start + 1,
                "an array literal has a `.` before its bracket",
                ".[",
            ));
        } else if let Some(unclosed) = unclosed {
            self.unclosed(brackets, unclosed.start);
        }
    }

    /// `&&` and `||` are reported, and then read as what they mean.
    pub(super) fn check_logical_spelling(&mut self, operator: Node) {
        let word = match self.text(operator) {
            "&&" => "and",
            "||" => "or",
            _ => return,
        };
        let padding = |is_spaced: bool| if is_spaced { "" } else { " " };
        let before = padding(self.code[..operator.start].ends_with(lexical::is_space));
        let after = padding(self.code[operator.end..].starts_with(lexical::is_space));
        let title = format!("sx spells `{}` as `{word}`", self.text(operator));
        self.reports.add(self.respell(operator.range(), title, &format!("{before}{word}{after}")));
    }

    /// `--x;` and `*p = v;` parse, but not as their writer meant them.
    pub(super) fn check_prefixes(&mut self, first: Node, is_assigned: bool) {
        let text = self.text(first);
        let name = text.trim_start_matches(['-', '*']);
        if is_assigned && text.starts_with('*') && first_word(name) == name {
            self.fault(self.respell(first.range(), "a pointer is dereferenced with `.*`", &format!("{name}.*")));
        } else if text.starts_with("--") && text.len() == name.len() + 2 && first_word(name) == name {
            self.fault(self.respell(first.range(), "sx has no `--`", &format!("{name} -= 1")));
        }
    }
}
