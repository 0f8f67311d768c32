//! Makes mutants. Most mutations keep the syntax valid, so that they get past the parser.

use fastrand::Rng;
use std::ops::Range;
use std::path::Path;
use sx_grammar::token_at;

#[rustfmt::skip]
const TYPES: &[&str] = &[
    "s8", "u8", "s32", "u32", "s64", "u64", "u1", "s1", "u3", "s33", "f32", "f64", "bool", "string", "void", "Any",
    "Type", "usize", "*void", "*s32", "[*]u8", "[]s64", "[:0]u8", "[0]s32", "[2]f32", "?s32", "?*u8", "?void", "(s32)",
    "()", "(s64) -> s64", "Closure(s32) -> s32", "Vector(3, f32)", "$T", "!", "struct {}", "enum { a; }",
    "union { a: u8; }", "Allocator", "List(s64)", "noreturn",
];

#[rustfmt::skip]
const OPERANDS: &[&str] = &[
    "0", "1", "-1", "255", "0xFFFFFFFFFFFFFFFF", "0.5", "1e300", "true", "null", "---", "\"\"", "\"{}\"", "'a'",
    ".none", ".{}", ".[]", ".[1]", "()", "(1,)", "{}", "error.Bad", "unreachable", "main", "s32", "void", "print",
    "context", "_", "(() => 1)", "closure(() {})", "{ return; }", "{ break; }",
];

const OPERATORS: &[&str] =
    &["+", "-", "*", "/", "%", "==", "!=", "<", ">=", "&", "|", "^", "<<", ">>", "and", "or", "??", "in", "|>"];

const BINDERS: &[&str] = &["::", ":=", "=", "+="];

#[rustfmt::skip]
const KEYWORDS: &[&str] = &[
    "if", "while", "inline if", "for", "inline for", "defer", "onfail", "return", "raise", "break", "continue",
    "struct", "enum", "union", "protocol", "xx", "try", "#run", "#insert",
];

const PREFIXES: &[&str] =
    &["xx ", "@", "-", "!", "~", "*", "?", "[]", "[2]", "[*]", "try ", "#run ", "..", "$", "cast(u8) ", "cast(Any) "];

const SUFFIXES: &[&str] =
    &["!", ".*", "()", "(0)", "[0]", "[1..]", ".0", ".len", ".ptr", "?.x", ".{}", ".[]", " catch {}", " or 0", " ?? 0"];

const WRAPPERS: &[(&str, &str)] = &[
    ("(", ",)"),
    (".[", "]"),
    (".{", "}"),
    ("{ ", " }"),
    ("type_of(", ")"),
    ("size_of(", ")"),
    ("closure(() => ", ")()"),
    ("(if true then ", " else unreachable)"),
];

const LINE_WRAPPERS: &[(&str, &str)] = &[
    ("defer { ", " }"),
    ("onfail { ", " }"),
    ("#run { ", " };"),
    ("closure(() { ", " })();"),
    ("inner :: () { ", " }"),
    ("inline for 0..2 { ", " }"),
    ("while true { ", " }"),
    ("return; ", ""),
];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Type,
    Name,
    Literal,
    Operator,
    Binder,
    Keyword,
    Other,
}

pub struct Sample<'a> {
    path: &'a Path,
    text: &'a str,
    tokens: Vec<(Range<usize>, Kind)>,
}

fn one_of<T: Copy>(list: &[T], rng: &mut Rng) -> T {
    *rng.choice(list).unwrap()
}

fn kind_of(token: &str) -> Kind {
    let lists = [(OPERATORS, Kind::Operator), (BINDERS, Kind::Binder), (KEYWORDS, Kind::Keyword), (TYPES, Kind::Type)];
    match token.chars().next().unwrap() {
        _ if ["else", "then", "case", "inline", "catch", "impl", "error", "!"].contains(&token) => Kind::Other,
        _ if let Some((_, kind)) = lists.iter().find(|(list, _)| list.contains(&token)) => *kind,
        'A'..='Z' => Kind::Type,
        'a'..='z' | '_' => Kind::Name,
        '0'..='9' | '"' | '\'' => Kind::Literal,
        _ => Kind::Other,
    }
}

impl<'a> Sample<'a> {
    pub fn new(path: &'a Path, text: &'a str) -> Self {
        let (mut tokens, mut at) = (Vec::new(), 0);
        while let Some(skipped) = text[at..].find(|character: char| !character.is_whitespace()) {
            at += skipped;
            let is_skipped = text[at..].starts_with("//") || text[at..].starts_with("#import");
            let token = if is_skipped { text[at..].lines().next().unwrap() } else { token_at(text, at) };
            if !is_skipped {
                tokens.push((at..at + token.len(), kind_of(token)));
            }
            at += token.len();
        }
        Self { path, text, tokens }
    }

    /// A token of one of the kinds, or any token if there is none.
    fn token(&self, kinds: &[Kind], rng: &mut Rng) -> Range<usize> {
        let fitting: Vec<_> = self.tokens.iter().filter(|(_, kind)| kinds.contains(kind)).collect();
        rng.choice(fitting).or_else(|| rng.choice(&self.tokens)).map_or(0..0, |(range, _)| range.clone())
    }

    /// A name, type or literal, often with its fields, calls and indexes.
    fn operand(&self, rng: &mut Rng) -> Range<usize> {
        let Range { start, mut end } = self.token(&[Kind::Name, Kind::Literal, Kind::Type], rng);
        let (mut depth, mut is_after_dot) = (0, false);
        for (range, _) in self.tokens.iter().filter(|(range, _)| range.start > start) {
            match &self.text[range.clone()] {
                "(" | "[" => depth += 1,
                "{" if is_after_dot || depth > 0 => depth += 1,
                ")" | "]" | "}" if depth > 0 => depth -= 1,
                "." => {}
                _ if depth == 0 && !is_after_dot => break,
                _ => {}
            }
            is_after_dot = &self.text[range.clone()] == ".";
            end = range.end;
        }
        let is_member = self.text[..start].ends_with('.');
        if is_member && rng.u8(..8) > 0 { self.operand(rng) } else { start..end }
    }

    /// The tokens of one line.
    fn line(&self, rng: &mut Rng) -> Range<usize> {
        let token = self.token(&[Kind::Name], rng);
        let start = self.text[..token.start].rfind('\n').map_or(0, |at| at + 1);
        let end = self.text[start..].find('\n').map_or(self.text.len(), |at| start + at);
        let last = self.tokens.iter().rfind(|(range, _)| range.start < end);
        start..last.map_or(end, |(range, _)| range.end.max(start))
    }

    fn mutated(&self, donor: &Sample, rng: &mut Rng) -> String {
        let text = |range: Range<usize>| self.text[range].to_owned();
        let (token, operand, line) = (self.token(&[], rng), self.operand(rng), self.line(rng));
        let wrapped = |range: Range<usize>, (before, after): (&str, &str)| {
            (range.clone(), format!("{before}{}{after}", text(range)))
        };
        let (place, replacement) = match rng.u8(..28) {
            0 => (token, String::new()),
            1 => wrapped(token.clone(), (&*text(token), " ")),
            2 => {
                let next = self.tokens.iter().find(|(range, _)| range.start >= token.end);
                let next = next.map_or(token.end..token.end, |(range, _)| range.clone());
                (token.start..next.end, format!("{} {}", text(next), text(token)))
            }
            3..=6 => (self.token(&[Kind::Type], rng), one_of(TYPES, rng).into()),
            7 => (self.token(&[Kind::Type], rng), text(self.token(&[Kind::Type], rng))),
            8..=9 => (self.token(&[Kind::Name], rng), text(self.token(&[Kind::Name], rng))),
            10 => (self.token(&[Kind::Operator], rng), one_of(OPERATORS, rng).into()),
            11 => (self.token(&[Kind::Binder], rng), one_of(BINDERS, rng).into()),
            12 => (self.token(&[Kind::Keyword], rng), one_of(KEYWORDS, rng).into()),
            13..=15 => (operand, one_of(OPERANDS, rng).into()),
            16..=17 => (operand, text(self.operand(rng))),
            18..=19 => wrapped(operand, (one_of(PREFIXES, rng), "")),
            20 => wrapped(operand, ("", one_of(SUFFIXES, rng))),
            21..=22 => wrapped(operand, one_of(WRAPPERS, rng)),
            23 => (line, String::new()),
            24 => wrapped(line, (&*text(self.line(rng)), "\n")),
            25 => wrapped(line, (&donor.text[donor.line(rng)], "\n")),
            _ => wrapped(line, one_of(LINE_WRAPPERS, rng)),
        };
        [&self.text[..place.start], &replacement, &self.text[place.end..]].concat()
    }
}

/// The mutant with this number, and the path of its original.
pub fn mutant<'a>(samples: &'a [Sample], number: u64) -> (&'a Path, String) {
    let rng = &mut Rng::with_seed(number);
    let (sample, donor) = (rng.choice(samples).unwrap(), rng.choice(samples).unwrap());
    let mut text = sample.mutated(donor, rng);
    while rng.u8(..4) == 0 {
        text = Sample::new(sample.path, &text).mutated(donor, rng);
    }
    (sample.path, text)
}
