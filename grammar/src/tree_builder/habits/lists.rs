//! The habits in lists: the items of calls, literals and brackets, and the variants of an enum.

use super::types::{ELEMENTS_HINT, ELEMENTS_LAST};
use crate::lexical::{first_word, is_name_like, last_word};
use crate::nodes::{Node, Rule};
use crate::tree_builder::Builder;
use sx_ir::Diagnostic;

impl Builder<'_> {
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
}
