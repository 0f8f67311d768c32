//! The habits in types and signatures: `&T`, `T*`, `List<T>`, `fn(a)`, `mut a`, `-> A, B`.

use super::declarations::FUNCTION_WORDS;
use super::looks_like_type;
use super::site::Site;
use crate::lexical::{first_word, is_name_like, last_word};
use crate::tree_builder::Builder;
use sx_ir::Diagnostic;

impl Builder<'_> {
    pub(super) fn type_habit(&self, site: &Site) -> Option<Diagnostic> {
        let (last, next) = (last_word(site.before), first_word(site.after));
        let (here, word) = (site.here(), site.end() - last.len()..site.end());
        let title = "a `->` stands before the type of the result";
        let signature = site.signature_so_far();
        Some(match site.token {
            "&" if site.wants_type() => self.respell(site.with_mut(), "a pointer type starts with `*`", "*"),
            "&" if matches!(next, "self" | "mut") && site.before.ends_with('(') && signature.is_some() => {
                self.other_language(here, "the receiver is a parameter like any other", "write `self: *Type`")
            }
            ":" if signature.is_some_and(str::is_empty) => self.respell(here, title, " ->"),
            _ if signature.is_some_and(str::is_empty) && is_name_like(site.token) && site.precedes_brace() => {
                self.respell(here, title, &format!("-> {}", site.token))
            }
            "{" if signature.is_some_and(|rest| !rest.is_empty() && !rest.contains("->") && !rest.contains('=')) => {
                self.other_language(here, title, "write `name :: (…) -> Type { … }`")
            }
            "," if signature.is_some_and(|rest| rest.starts_with("->") && !rest.contains(['(', '{'])) => {
                self.other_language(here, "several results are one tuple", "write `-> (A, B)`")
            }
            _ if is_name_like(site.token) && site.gap == " " && matches!(last, "const" | "mut") => {
                let title = format!("sx has no `{last}` on types or parameters");
                self.other_language(word.clone(), title, "leave it out").fix(
                    "remove it",
                    self.span(word.start..site.at),
                    "",
                )
            }
            _ if is_name_like(site.token) && last == "comptime" => {
                self.respell(word.start..here.end, "a `$` marks a compile-time parameter", &format!("${}", site.token))
            }
            "struct" if last == "packed" => {
                self.respell(word.start..here.end, "`#packed` follows `struct`", "struct #packed")
            }
            ":" if last == "enum" => {
                self.respell(word.start..here.end, "an enum's integer type follows it with no `:`", "enum")
            }
            _ => return self.foreign_type(site).or_else(|| self.misspelt_closure(site)),
        })
    }

    /// `Fn(s64) -> bool` reads as a call with an `->` left over.
    fn misspelt_closure(&self, site: &Site) -> Option<Diagnostic> {
        if site.token != "->" {
            return None;
        }
        let callee = site.callee()?;
        let name = &self.code[callee.clone()];
        let means_closure = matches!(name, "Fn" | "FnMut" | "FnOnce" | "Func" | "Function")
            || (name != "Closure" && strsim::osa_distance(name, "Closure") <= 2);
        means_closure.then(|| {
            self.respell(callee, format!("the type of a closure starts with `Closure`, not `{name}`"), "Closure")
                .hint("the type of a plain function has no name before it: `(s64) -> bool`")
        })
    }

    fn foreign_type(&self, site: &Site) -> Option<Diagnostic> {
        let ends_type = matches!(site.token, ";" | "=" | "," | ")");
        let (title, hint) = match site.token {
            "<" if site.before.ends_with("::") || last_word(site.before) == "struct" => {
                ("type parameters go in parentheses", "write `Box :: struct ($T: Type) { … }` or `f :: (a: $T) { … }`")
            }
            "<" if site.touches_value() => ("type arguments go in parentheses", "write `List(s64)`"),
            "?" if site.follows_type("") => ("a `?` stands before its type", "write `?s64`"),
            "*" if site.follows_type("") => ("a `*` stands before its type", "write `*s64`"),
            _ if ends_type && site.follows_type("*") => ("a `*` stands before its type", "write `*s64`"),
            "]" if site.follows_type("[") => (ELEMENTS_LAST, ELEMENTS_HINT),
            _ if ends_type && site.follows_brackets() => (ELEMENTS_LAST, ELEMENTS_HINT),
            ".." if site.after.starts_with(']') && site.touches("[") => {
                ("sx has no `[..]`", "the growing array is `List(T)`, in \"modules/std.sx\"")
            }
            ".." if site.wants_type() => {
                ("`..` stands before the name of a variadic parameter", "write `..rest: []s64`")
            }
            token
                if site.in_call_of(FUNCTION_WORDS)
                    && (matches!(token, ":" | "->" | "{" | "int") || looks_like_type(token)) =>
            {
                (
                    "no keyword starts a function or its type",
                    "write `(a: s64) -> s64 { … }`; the type of that is `(s64) -> s64`",
                )
            }
            _ => return None,
        };
        Some(self.other_language(site.here(), title, hint))
    }
}

pub const ELEMENTS_LAST: &str = "the type of the elements follows the brackets";
pub const ELEMENTS_HINT: &str = "a slice is `[]s64`, and an array `[4]s64`";
