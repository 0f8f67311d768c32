//! The habits that show in a few tokens: `&x`, `x++`, `p->f`, `Point{…}`, `catch (e)`.

use super::site::Site;
use super::statements::MATCH;
use crate::lexical::{first_word, is_name_like, last_word};
use crate::tree_builder::Builder;
use sx_ir::Diagnostic;

impl Builder<'_> {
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
            "+" if site.touches("+") => self.increment(at - 1..at + 1, stands_alone(after)),
            "+" if after.starts_with('+') => self.increment(at..at + 2, false),
            _ if has_decrement => self.increment(end - 2..end, stands_alone(&self.code[at..])),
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
    fn increment(&self, range: std::ops::Range<usize>, stands_alone: bool) -> Diagnostic {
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

            ".." | "..=" if site.follows_value() => (
                "a range is no value, and stands only in a `for`, a subslice or a `case`",
                "to test a number, write `low <= n < high`",
            ),
            "?" | "?." if site.touches_value() => {
                ("sx has no `?` suffix", "pass an error on with `try f()`; unwrap an optional with `x!` or `x ?? y`")
            }
            "?" | "?." if site.follows_value() => ("sx has no `?:` operator", "write `if condition then a else b`"),
            "as" if site.follows_value() => ("sx has no `as`", "convert with `cast(Type) value` or `xx value`"),
            _ if last_word(site.before) == "new" && is_name_like(site.token) => {
                ("sx has no `new`", "a value is `Point.{ … }`; `context.allocator.alloc(Point)` allocates one")
            }
            _ if site.before.ends_with("**") && !site.wants_type() => {
                ("sx has no `**`", "`pow(base, exponent)` is in \"modules/math\"")
            }
            "|" | "||" if site.before.ends_with(['=', '(', ',']) => {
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
}
