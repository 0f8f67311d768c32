//! The habits that show in a few tokens: `&x`, `x++`, `p->f`, `Point{…}`, `catch (e)`, curly quotes.

use crate::build::Builder;
use crate::lexical::{self, first_word, is_name_like, last_word};
use crate::nodes::{Node, Rule, is_keyword};
use sx_ir::{Code, Diagnostic};

/// The token at a fault, and what surrounds it.
struct Site<'a> {
    at: usize,
    token: &'a str,
    /// The statement so far, without the space before the token.
    before: &'a str,
    gap: &'a str,
    after: &'a str,
}

impl Site<'_> {
    fn touches(&self, previous: &str) -> bool {
        self.gap.is_empty() && self.before.ends_with(previous)
    }

    fn follows_value(&self) -> bool {
        let word = last_word(self.before);
        self.before.ends_with([')', ']']) || !(word.is_empty() || is_keyword(word))
    }

    fn follows_name(&self) -> bool {
        is_name_like(last_word(self.before)) && self.follows_value() && !self.gap.contains('\n')
    }

    fn touches_value(&self) -> bool {
        self.gap.is_empty() && self.follows_value()
    }

    fn wants_type(&self) -> bool {
        self.before.ends_with("->") || (self.before.ends_with(':') && !self.before.ends_with("::"))
    }

    /// After `name :: (…)`.
    fn ends_parameters(&self) -> bool {
        let definition = self.before[first_word(self.before).len()..].trim_start().strip_prefix("::");
        definition.is_some_and(|text| is_parenthesised(text.trim_start())) && !self.gap.contains('\n')
    }

    /// After `= (name)`, and before an operand.
    fn follows_cast(&self) -> bool {
        let inside = self.before.strip_suffix(')').unwrap_or_default();
        let outside = inside[..inside.len() - last_word(inside).len()].strip_suffix('(').map(str::trim_end);
        let is_operand = self.token.starts_with(lexical::is_letter) && !is_keyword(self.token);
        is_operand && !self.gap.contains('\n') && outside.is_some_and(|it| it.ends_with(['=', '(', ',']))
    }

    /// Whether it is before the body of a statement that starts with one of these words.
    fn is_in_head(&self, keywords: &[&str]) -> bool {
        keywords.contains(&first_word(self.before)) && !self.before.contains(['{', ';'])
    }
}

fn is_parenthesised(text: &str) -> bool {
    text.starts_with('(') && lexical::partner(text, 0) == Some(text.len() - 1)
}

/// `name(…)`, as C starts a function.
fn is_function_heading(text: &str) -> bool {
    let name = first_word(text);
    is_name_like(name) && !is_keyword(name) && is_parenthesised(&text[name.len()..])
}

impl<'a> Builder<'a> {
    fn site(&self, offset: usize) -> Site<'a> {
        let at = lexical::skip_space(self.code, offset);
        let end = lexical::back_over_space(self.code, at).max(self.statement_start);
        let token = lexical::token_at(self.code, at);
        let (before, gap) = (&self.code[self.statement_start..end], &self.code[end..at]);
        Site { at, token, before, gap, after: &self.code[at + token.len()..] }
    }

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

    pub(super) fn token_habit(&self, at: usize) -> Option<Diagnostic> {
        let site = self.site(at);
        self.respelled_token(&site).or_else(|| self.foreign_token(&site)).or_else(|| self.slip(&site))
    }

    /// What sx has under another spelling.
    fn respelled_token(&self, site: &Site) -> Option<Diagnostic> {
        let Site { at, token, before, after, .. } = *site;
        let (here, end) = (at..at + token.len(), at - site.gap.len());
        let (last, next) = (last_word(before), first_word(after));
        Some(match token {
            "+" if site.touches("+") => self.respell(at - 1..at + 1, "sx has no `++`", " += 1"),
            _ if before.ends_with("--") && !before.ends_with("---") => {
                self.respell(end - 2..end, "sx has no `--`", " -= 1")
            }
            "&" if site.wants_type() => self.respell(here, "a pointer type starts with `*`", "*"),
            "&" if !site.follows_value() => self.respell(here, "an address is taken with `@`", "@"),
            "->" if site.touches_value() && is_name_like(next) => {
                self.respell(here, "a field is reached with `.`, through a pointer too", ".")
            }
            "=" if site.touches("==") => self.respell(at - 2..at + 1, "sx has no `===`", "=="),
            "=" if site.touches("!=") => self.respell(at - 2..at + 1, "sx has no `!==`", "!="),
            "=" if site.is_in_head(&["if", "while"]) => {
                self.respell(here, "`=` assigns, but a condition compares", "==")
            }
            "(" | "|" if last == "catch" && is_name_like(next) && after[next.len()..].starts_with([')', '|']) => {
                let padding = if site.gap.is_empty() { " " } else { "" };
                self.respell(at..at + next.len() + 2, "`catch` takes a bare name", &format!("{padding}{next}"))
            }
            "{" if site.follows_name() && !before.contains("->") && !site.is_in_head(&["for", "inline", "impl"]) => {
                let title = "a struct literal has a `.` before its brace";
                self.respell(end - last.len()..at + 1, title, &format!("{last}.{{"))
            }
            "::" if site.touches_value() && is_name_like(next) => {
                self.respell(here, "a member is reached with `.`", ".")
            }
            ":" if site.ends_parameters() => self.respell(here, "a `->` stands before the type of the result", " ->"),
            _ if site.ends_parameters() && is_name_like(token) && after.trim_start_matches(' ').starts_with('{') => {
                self.respell(here, "a `->` stands before the type of the result", &format!("-> {token}"))
            }
            _ if last == "not" && site.gap == " " => self.respell(end - last.len()..at, "sx has no `not`", "!"),
            "{" if is_function_heading(before) => {
                let (start, name) = (end - before.len(), first_word(before));
                self.respell(start..start + name.len(), "a function is declared with `::`", &format!("{name} :: "))
            }
            "." if next.starts_with(|first: char| first.is_ascii_digit()) => {
                self.respell(at..at + 1 + next.len(), "a number starts with a digit", &format!("0.{next}"))
            }
            _ => return None,
        })
    }

    /// What sx does in another way.
    fn foreign_token(&self, site: &Site) -> Option<Diagnostic> {
        let (title, hint) = match site.token {
            "+" if site.after.starts_with('+') => ("sx has no `++`", "write `name += 1;`"),
            "=" if site.touches("..") => ("a range never includes its end", "write `first..last + 1`"),
            "?" if site.touches_value() => {
                ("sx has no `?` suffix", "pass an error on with `try f()`; unwrap an optional with `x!` or `x ?? y`")
            }
            "?" if site.follows_value() => ("sx has no `?:` operator", "write `if condition then a else b`"),
            "as" if site.follows_value() => ("sx has no `as`", "convert with `cast(Type) value` or `xx value`"),
            "<" if site.touches_value() => ("type arguments go in parentheses", "write `List(s64)`"),
            _ if last_word(site.before) == "new" && is_name_like(site.token) => {
                ("sx has no `new`", "a value is `Point.{ … }`; `context.allocator.alloc(Point)` allocates one")
            }
            _ if site.before.ends_with("**") && !site.wants_type() => {
                ("sx has no `**`", "`pow(base, exponent)` is in \"modules/math\"")
            }
            "|" if site.before.ends_with(['=', '(', ',']) => {
                ("a lambda has its parameters in parentheses", "write `(x: s64) => x + 1`")
            }
            _ if site.follows_cast() => {
                ("a type in parentheses does not convert", "write `cast(Type) value` or `xx value`")
            }
            ";" | "=" | "," | ")"
                if site.before.ends_with(']')
                    && site
                        .before
                        .rsplit_once('[')
                        .is_some_and(|(start, _)| start.trim_end().ends_with([':', '>'])) =>
            {
                ("the type of the elements follows the brackets", "a slice is `[]s64`, and an array `[4]s64`")
            }
            "#" => ("`#` starts only a directive", "a comment starts with `//`"),
            _ => return None,
        };
        Some(self.other_language(site.at..site.at + site.token.len(), title, hint))
    }

    fn slip(&self, site: &Site) -> Option<Diagnostic> {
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
            "else" if site.before.is_empty() => {
                ("this `else` has no `if`", "no `;` stands between a branch and its `else`")
            }
            "case" if site.before.is_empty() => ("`case` belongs in a match", "a match is `if value == { case …: … }`"),
            "#tail" => ("`#tail` must follow `return`", "write `return #tail f(x);`"),
            "#noescape" => ("`#noescape` must stand before a parameter", "write `#noescape name: Closure(…)`"),
            "#packed" => ("`#packed` must follow `struct`", "write `Name :: struct #packed { … }`"),
            "#string" => {
                ("`#string` needs a delimiter", "write `#string END`, the text, and `END` at the start of a line")
            }
            _ => return None,
        };
        Some(Diagnostic::new(Code::Syntax, self.token(site.at).0, title).hint(hint))
    }

    /// The habits of a list in brackets that stops making sense at `offset`.
    pub fn list_habit(&self, list: Node, offset: usize) -> Option<Diagnostic> {
        let site = self.site(offset);
        let here = site.at..site.at + site.token.len();
        let is_defined = || self.code[..list.start].trim_end().ends_with("::");
        let is_bare_name = || list.children.iter().any(|item| self.text(item) == last_word(site.before));
        Some(match (list.rule, site.token) {
            (Rule::struct_literal, ":") if site.follows_name() => {
                self.respell(here, "a struct literal sets a field with `=`", " =")
            }
            (Rule::struct_literal, "=")
                if site.before.strip_suffix(last_word(site.before)).is_some_and(|it| it.ends_with('.')) =>
            {
                let (name, end) = (last_word(site.before), site.at - site.gap.len());
                self.respell(end - name.len() - 1..end, "a struct literal names a field without a `.`", name)
            }
            (Rule::index, ":") => self.respell(here, "a subslice is written with `..`", ".."),
            (Rule::parens, word) if is_name_like(word) && site.follows_name() && is_defined() && is_bare_name() => {
                self.other_language(here, "a `:` stands between a parameter and its type", "write `name: Type`")
            }
            _ => return None,
        })
    }

    /// `[1, 2]` reads as an array type that lacks its `]` or its element type.
    pub fn check_array_type(&mut self, brackets: Node, element: Node) {
        let unclosed = brackets.children.iter().find(|child| child.rule == Rule::unclosed);
        let is_literal = match unclosed {
            Some(unclosed) => self.text_from(unclosed.start).starts_with(','),
            None => element.rule == Rule::missing_type && self.site(brackets.start).before.ends_with('='),
        };
        if is_literal {
            let title = "an array literal has a `.` before its bracket";
            self.fault(self.respell(brackets.start..brackets.start + 1, title, ".["));
        } else if let Some(unclosed) = unclosed {
            self.unclosed(brackets, unclosed.start);
        }
    }

    /// `&&` and `||` are reported, and then read as what they mean.
    pub fn check_logical_spelling(&mut self, operator: Node) {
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
    pub fn check_prefixes(&mut self, first: Node, is_assigned: bool) {
        let text = self.text(first);
        let after = |prefix| text.strip_prefix(prefix).filter(|&name| is_name_like(name) && first_word(name) == name);
        if let Some(name) = after("*").filter(|_| is_assigned) {
            self.fault(self.respell(first.range(), "a pointer is dereferenced with `.*`", &format!("{name}.*")));
        } else if let Some(name) = after("--") {
            self.fault(self.respell(first.range(), "sx has no `--`", &format!("{name} -= 1")));
        }
    }
}
