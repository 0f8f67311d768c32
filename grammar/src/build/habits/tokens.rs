//! The habits that show in a few tokens: `&x`, `x++`, `p->f`, `Point{…}`, `catch (e)`, curly quotes.

use super::site::Site;
use super::statements::MATCH;
use super::types::{ELEMENTS_HINT, ELEMENTS_LAST};
use crate::DIRECTIVES;
use crate::build::Builder;
use crate::lexical::{self, first_word, is_name_like, last_word};
use crate::nodes::{Node, Rule};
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

    pub(super) fn token_habit(&self, at: usize) -> Option<Diagnostic> {
        let site = self.site(at);
        let habits = [Self::directive_slip, Self::type_habit, Self::respelled_token, Self::foreign_token, Self::slip];
        habits.iter().find_map(|habit| habit(self, &site))
    }

    /// What sx has under another spelling.
    fn respelled_token(&self, site: &Site) -> Option<Diagnostic> {
        let Site { at, token, before, after, .. } = *site;
        let (here, end) = (site.here(), site.end());
        let (last, next) = (last_word(before), first_word(after));
        let stands_alone = |rest: &str| {
            rest.trim_start().starts_with([';', '}']) && !before.contains('=') && first_word(before) != "return"
        };
        let has_decrement = before.ends_with("--") && !before.ends_with("---");
        Some(match token {
            "+" if site.touches("+") => self.step(at - 1..at + 1, stands_alone(after)),
            "+" if after.starts_with('+') => self.step(at..at + 2, false),
            _ if has_decrement => self.step(end - 2..end, stands_alone(&self.code[at..])),
            "&" if !site.follows_value() => self.respell(site.with_mut(), "an address is taken with `@`", "@"),
            "->" if (site.touches_value() || (site.follows_name() && !site.follows_type("")))
                && is_name_like(after.trim_start()) =>
            {
                self.respell(here, "a field is reached with `.`, through a pointer too", ".")
            }
            "=" if site.touches("==") => self.respell(at - 2..at + 1, "sx has no `===`", "=="),
            "=" if site.touches("!=") => self.respell(at - 2..at + 1, "sx has no `!==`", "!="),
            "=" if after.starts_with('<') => self.respell(at..at + 2, "sx has no `=<`", "<="),
            "=>" if site.is_in_head(&["if", "while"]) => self.respell(here, "`=>` does not compare", ">="),
            "=" if site.touches(":") && before[..before.len() - 1].contains(':') => {
                self.respell(at - 1..at + 1, "after a type, a variable gets its value with `=`", "=")
            }
            "=" if site.is_in_head(&["if", "while"]) => {
                self.respell(here, "`=` assigns, but a condition compares", "==")
            }
            "(" | "|" if last == "catch" && is_name_like(next) && after[next.len()..].starts_with([')', '|']) => {
                let padding = if site.gap.is_empty() { " " } else { "" };
                self.respell(at..at + next.len() + 2, "`catch` takes a bare name", &format!("{padding}{next}"))
            }
            "{" if matches!(last, "trait" | "interface") => {
                self.respell(end - last.len()..end, format!("sx has no `{last}`"), "protocol")
            }
            "{" if site.follows_name() && before[..before.len() - last.len()].ends_with(']') => self.other_language(
                here,
                "an array literal is its element type, `.` and brackets",
                format!("write `{last}.[1, 2]`"),
            ),
            "{" if site.touches(")") && before.contains('=') && !site.is_in_head(&["for", "inline", "if", "while"]) => {
                self.respell(here, "a struct literal has a `.` before its brace", ".{")
            }
            "{" if site.follows_name() && !before.contains("->") && !site.is_in_head(&["for", "inline", "impl"]) => {
                let title = "a struct literal has a `.` before its brace";
                self.respell(end - last.len()..at + 1, title, &format!("{last}.{{"))
            }
            "::" if site.touches_value() && is_name_like(next) => {
                self.respell(here, "a member is reached with `.`", ".")
            }
            _ if site.follows_name() && matches!(last, "match" | "switch") => {
                self.other_language(end - last.len()..end, format!("sx has no `{last}`"), MATCH)
            }
            "orelse" => self.respell(here, "sx has no `orelse`", "??"),
            _ if last == "ifx" => self.respell(end - last.len()..end, "sx has no `ifx`", "if"),
            "." if after.starts_with('?') => self.respell(at..at + 2, "an optional is unwrapped with `!`", "!"),
            ">" if site.touches("<") && !before.ends_with("<<") => self.respell(at - 1..at + 1, "sx has no `<>`", "!="),
            "<" | "." if site.touches("..") => self.respell(at - 2..at + 1, "a range is written with `..`", ".."),
            "=>" if site.follows_name()
                && before[..before.len() - last.len()].trim_end().ends_with(['=', '(', ',']) =>
            {
                self.respell(end - last.len()..end, "a lambda has its parameters in parentheses", &format!("({last})"))
            }
            _ if last == "not" && site.gap == " " => self.respell(end - last.len()..at, "sx has no `not`", "!"),
            "." if next.starts_with(|first: char| first.is_ascii_digit()) => {
                self.respell(at..at + 1 + next.len(), "a number starts with a digit", &format!("0.{next}"))
            }
            _ => return None,
        })
    }

    /// `++` or `--`. It has a direct spelling only after a place, in a statement of its own.
    fn step(&self, range: std::ops::Range<usize>, stands_alone: bool) -> Diagnostic {
        let operator = &self.code[range.clone()];
        let (title, update) = (format!("sx has no `{operator}`"), format!(" {}= 1", &operator[..1]));
        if stands_alone {
            return self.respell(range, title, &update);
        }
        self.other_language(range, title, format!("write `name{update};` as a statement of its own"))
    }

    /// What sx does in another way.
    fn foreign_token(&self, site: &Site) -> Option<Diagnostic> {
        let (title, hint) = match site.token {
            _ if site.in_call_of(&["switch"]) => ("sx has no `switch`", MATCH),
            "`" => ("backticks do not delimit a string", "write `\"text\"`, or `#string END` for several lines"),
            "#" if site.after.starts_with('[') => ("sx has no attributes", "remove this line"),
            "=" if site.touches("..") => ("a range never includes its end", "write `first..last + 1`"),
            "?" if site.touches_value() => {
                ("sx has no `?` suffix", "pass an error on with `try f()`; unwrap an optional with `x!` or `x ?? y`")
            }
            "?" if site.follows_value() => ("sx has no `?:` operator", "write `if condition then a else b`"),
            "as" if site.follows_value() => ("sx has no `as`", "convert with `cast(Type) value` or `xx value`"),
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
            _ => return None,
        };
        Some(Diagnostic::new(Code::Syntax, self.token(site.at).0, title).hint(hint))
    }

    /// A directive that does not exist, or not in this place.
    fn directive_slip(&self, site: &Site) -> Option<Diagnostic> {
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

    /// The habits of a list in brackets that stops making sense at `offset`.
    pub fn list_habit(&self, list: Node, offset: usize) -> Option<Diagnostic> {
        let site = self.site(offset);
        let here = site.here();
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
            (Rule::call, ":") if site.follows_name() && is_bare_name() && self.habit(offset).is_none() => {
                self.respell(here, "an argument is named with `=`", " =")
            }
            (Rule::array, ";") if self.site(list.start).wants_type() => {
                self.other_language(here, ELEMENTS_LAST, ELEMENTS_HINT)
            }
            (Rule::array, ";") => {
                self.other_language(here, "sx has no `[value; count]`", "`name : [4]s64;` starts as zeros")
            }
            (Rule::call | Rule::parens | Rule::array_literal | Rule::struct_literal, ";") => {
                self.c_style_loop().unwrap_or_else(|| self.respell(here, "a `,` separates the items of a list", ","))
            }
            (Rule::index, ":") => self.respell(here, "a subslice is written with `..`", ".."),
            (Rule::parens, word)
                if is_name_like(word)
                    && site.follows_name()
                    && is_defined()
                    && is_bare_name()
                    && self.type_habit(&site).is_none() =>
            {
                self.other_language(here, "a `:` stands between a parameter and its type", "write `name: Type`")
            }
            _ => return None,
        })
    }

    /// `red = 1` and `circle(f32)` in an enum.
    pub fn variant_habit(&self, offset: usize) -> Option<Diagnostic> {
        let site = self.site(offset);
        match site.token {
            "=" => Some(self.respell(site.here(), "a variant gets its value with `::`", "::")),
            "(" | "{" => {
                let hint =
                    format!("write `{}: Type`, with a tuple or a struct for several values", first_word(site.before));
                Some(self.other_language(site.here(), "a `:` stands between a variant and its payload", hint))
            }
            _ => None,
        }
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

    /// `--x;`, `*p = v;` and `char *s = v;` parse, but not as their writer meant them.
    pub fn check_prefixes(&mut self, first: Node, is_assigned: bool) {
        let text = self.text(first);
        let is_name = |name: &&str| is_name_like(name) && first_word(name) == *name;
        let after = |prefix| text.strip_prefix(prefix).filter(is_name);
        let is_product =
            || text.split_once('*').is_some_and(|(ty, name)| is_name(&ty.trim_end()) && is_name(&name.trim_start()));
        if let Some(path) =
            text.strip_prefix('*').filter(|path| is_assigned && path.split('.').all(|name| is_name(&name)))
        {
            self.fault(self.respell(first.range(), "a pointer is dereferenced with `.*`", &format!("{path}.*")));
        } else if let Some(habit) = (is_assigned && is_product()).then(|| self.declaration_habit()).flatten() {
            self.fault(habit);
        } else if let Some(name) = after("--") {
            self.fault(self.respell(first.range(), "sx has no `--`", &format!("{name} -= 1")));
        }
    }
}
