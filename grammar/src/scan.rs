//! One linear pass before the grammar runs.
//!
//! It blanks comments, finds the faults that would derail the grammar (an unclosed string or brace, too deep a nest),
//! and cuts the text at top-level declarations, so that such a fault costs only the declaration that holds it.

use crate::braces::{Repair, Unbalanced};
use crate::lexical::{self, Opaque};
use crate::{NESTING_LIMIT, REPORT_LIMIT, Reports, too_deep};
use std::ops::Range;
use sx_ir::{Code, Diagnostic, Span};

/// Sound declarations are joined into pieces of about this many bytes, whose pairs fit in a processor's cache.
const PIECE_SIZE: usize = 8 << 10;

pub struct Scanned {
    /// The text as the grammar reads it. Every token keeps its offset.
    pub code: String,
    pub pieces: Vec<Piece>,
}

pub struct Piece {
    pub range: Range<usize>,
    /// Whether it is a declaration that cannot be parsed, for a reason that has been reported.
    pub is_damaged: bool,
}

pub fn scan(text: &str, reports: &mut Reports) -> Scanned {
    let mut scanner = Scanner::run(text, reports, false);
    // After a missing quote, code reads as strings and strings as code, so the fault shows far from its cause.
    if !scanner.damage.is_empty() || !scanner.open.is_empty() {
        scanner = Scanner::run(text, reports, true);
    }
    let (scanned, diagnostics) = scanner.finish();
    diagnostics.into_iter().for_each(|diagnostic| reports.add(diagnostic));
    scanned
}

#[derive(Clone, Copy)]
struct Opener {
    at: usize,
    bracket: u8,
}

struct Scanner<'a> {
    text: &'a str,
    /// Whether a string that spans lines and ends in an odd place is taken to lack its closing quote.
    doubts_strings: bool,
    code: String,
    open: Vec<Opener>,
    indent: usize,
    /// The last byte of the last token.
    previous: u8,
    /// The unindented lines that look like declarations, each with the bracket that is open there.
    declarations: Vec<(usize, Option<usize>)>,
    damage: Vec<(usize, Damage)>,
    reports: Reports,
}

#[derive(Clone, Copy)]
enum Damage {
    Unclosed(Opaque),
    UnclosedBrace,
    SurplusBrace,
    TooDeep,
}

/// The one fault that is reported for a declaration.
#[derive(Clone, Copy)]
struct FirstDamage {
    at: usize,
    kind: Damage,
    /// Whether the declaration has no other.
    is_alone: bool,
}

impl<'a> Scanner<'a> {
    fn run(text: &'a str, reports: &Reports, doubts_strings: bool) -> Self {
        let mut scanner = Self {
            text,
            doubts_strings,
            code: String::with_capacity(text.len()),
            open: Vec::new(),
            indent: 0,
            previous: b';',
            declarations: Vec::new(),
            damage: Vec::new(),
            reports: Reports::new(reports.mends.clone()),
        };
        let mut at = 0;
        while at < text.len() {
            at = scanner.step(at);
        }
        scanner.copy_up_to(text.len());
        scanner
    }

    /// Reads what starts at `at`, and returns its end.
    fn step(&mut self, at: usize) -> usize {
        let byte = self.text.as_bytes()[at];
        match byte {
            b' ' | b'\t' => return at + 1,
            b'\n' => return self.start_line(at + 1),
            b'(' | b'[' | b'{' => self.open_bracket(at, byte),
            b')' | b']' => drop(self.open.pop_if(|open| lexical::closer_of(open.bracket.into()) == char::from(byte))),
            b'}' => self.close_brace(at),
            b';' => self.drop_parentheses(),
            0x0B..0x20 | 0x80.. => return self.unusual(at),
            _ => {
                if let Some((kind, end)) = lexical::opaque_at(self.text, at) {
                    return self.opaque(kind, at, end);
                }
            }
        }
        self.previous = byte;
        at + 1
    }

    fn start_line(&mut self, start: usize) -> usize {
        let line = &self.text[start..];
        let indent = line.len() - line.trim_start_matches([' ', '\t']).len();
        let enclosing = self.open.last().map(|opener| opener.at);
        if indent == 0 && (enclosing.is_some() || matches!(self.previous, b';' | b'}')) && starts_declaration(line) {
            self.declarations.push((start, enclosing));
        }
        let rest = &line[indent..];
        if !rest.starts_with('\n') && !rest.starts_with("//") {
            // A statement that ends in `}` ends there. The grammar cannot look back, so it is given a `;`.
            let is_in_list = enclosing.is_some_and(|at| !self.text[at..].starts_with('{') || self.is_literal(at));
            if self.previous == b'}' && indent <= self.indent && !is_in_list && could_continue(rest) {
                self.copy_up_to(start - 1);
                self.code.push(';');
            }
            self.indent = indent;
        }
        start + indent
    }

    fn is_literal(&self, brace: usize) -> bool {
        self.text[..brace].ends_with('.')
    }

    fn open_bracket(&mut self, at: usize, bracket: u8) {
        if self.open.len() == NESTING_LIMIT {
            self.damage.push((at, Damage::TooDeep));
        }
        self.open.push(Opener { at, bracket });
    }

    /// Parentheses and square brackets do not outlast their statement. The builder reports those left open.
    fn drop_parentheses(&mut self) {
        while self.open.pop_if(|opener| opener.bracket != b'{').is_some() {}
    }

    fn close_brace(&mut self, at: usize) {
        self.drop_parentheses();
        if self.open.pop().is_none() {
            self.damage.push((at, Damage::SurplusBrace));
        }
    }

    fn opaque(&mut self, kind: Opaque, start: usize, end: Option<usize>) -> usize {
        let Some(end) = end.filter(|&end| kind != Opaque::String || !self.is_doubtful(start..end)) else {
            self.damage.push((start, Damage::Unclosed(kind)));
            self.previous = b';';
            // Each search for a closing quote may cross the whole text, so only so many are made.
            let goes_on = matches!(kind, Opaque::String | Opaque::Character) && self.damage.len() < REPORT_LIMIT;
            return if goes_on { lexical::line_end(self.text, start) } else { self.text.len() };
        };
        match kind {
            Opaque::Comment => self.blank(start..end),
            Opaque::BlockComment => self.block_comment(start..end),
            Opaque::Character | Opaque::String | Opaque::Heredoc => self.previous = b'"',
        }
        end
    }

    fn is_doubtful(&self, string: Range<usize>) -> bool {
        self.doubts_strings && !self.text[string.end..].starts_with([';', ',', ')']) && self.text[string].contains('\n')
    }

    fn block_comment(&mut self, range: Range<usize>) {
        let span = self.reports.span(range.clone());
        let mut diagnostic = no_block_comments(self.reports.span(range.start..range.start + 2));
        let after = self.text[range.end..].trim_start_matches([' ', '\t']);
        if after.is_empty() || after.starts_with('\n') {
            let inside = self.text[range.start + 2..range.end - 2].trim_end();
            diagnostic = diagnostic.fix("use `//`", span, format!("//{}", inside.replace('\n', "\n//")));
        }
        self.reports.add(diagnostic);
        self.blank(range);
    }

    /// Reports a character that looks like a space or like nothing, and reads it as a space.
    fn unusual(&mut self, at: usize) -> usize {
        let character = self.text[at..].chars().next().unwrap_or_default();
        let range = at..at + character.len_utf8();
        let (what, replacement) = match character {
            '\u{A0}' | '\u{202F}' => ("a no-break space", " "),
            '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{FEFF}' => ("an invisible character", ""),
            ..' ' => ("a control character", ""),
            _ if character.is_whitespace() => ("an unusual kind of space", " "),
            _ => return range.end,
        };
        let end = self.text.len() - self.text[at..].trim_start_matches(character).len();
        let span = self.reports.span(at..end);
        self.reports.add(
            Diagnostic::new(Code::OtherLanguage, span, format!("this is {what} (U+{:04X})", u32::from(character)))
                .hint("such characters come with text copied from a web page or a document; use plain spaces")
                .fix("use plain spaces", span, replacement.repeat((end - at) / range.len())),
        );
        self.blank(at..end);
        end
    }

    fn copy_up_to(&mut self, end: usize) {
        self.code.push_str(&self.text[self.code.len()..end]);
    }

    fn blank(&mut self, range: Range<usize>) {
        self.copy_up_to(range.start);
        self.code.extend(std::iter::repeat_n(' ', range.len()));
    }

    fn finish(mut self) -> (Scanned, Vec<Diagnostic>) {
        let is_never_closed = |at: usize| self.open.binary_search_by_key(&at, |opener| opener.at).is_ok();
        let cuts = self.declarations.iter().filter(|(_, enclosing)| enclosing.is_none_or(is_never_closed));
        let ends: Vec<usize> = cuts.map(|&(at, _)| at).chain([self.text.len()]).collect();
        let mut damage: Vec<Option<FirstDamage>> = vec![None; ends.len()];
        let braces = self.open.iter().rev().filter(|opener| opener.bracket == b'{');
        for (at, kind) in self.damage.iter().copied().chain(braces.map(|brace| (brace.at, Damage::UnclosedBrace))) {
            match &mut damage[ends.partition_point(|&end| end <= at)] {
                Some(first) => first.is_alone = false,
                none => *none = Some(FirstDamage { at, kind, is_alone: true }),
            }
        }

        let mut pieces: Vec<Piece> = Vec::new();
        for (end, damage) in ends.into_iter().zip(damage) {
            let (start, mut is_damaged) = (pieces.last().map_or(0, |last| last.range.end), damage.is_some());
            if let Some(FirstDamage { at, kind, is_alone }) = damage
                && !self.reports.is_full()
            {
                let (diagnostic, repair) = self.describe(kind, at, start..end);
                self.reports.add(diagnostic);
                if is_alone && let Some((at, brace)) = repair {
                    self.code.replace_range(at..at + 1, brace);
                    is_damaged = false;
                }
            }
            match pieces.last_mut() {
                Some(last) if !is_damaged && !last.is_damaged && last.range.len() < PIECE_SIZE => last.range.end = end,
                _ => pieces.push(Piece { range: start..end, is_damaged }),
            }
        }
        (Scanned { code: self.code, pieces }, self.reports.diagnostics)
    }

    fn describe(&self, damage: Damage, at: usize, piece: Range<usize>) -> (Diagnostic, Option<Repair>) {
        let unbalanced =
            Unbalanced { text: &self.text[piece.clone()], code: &self.code[piece.clone()], start: piece.start };
        let span = self.reports.span(at..at + 1);
        let unclosed = |what: &str| Diagnostic::new(Code::Unclosed, span, format!("this {what} is never closed"));
        let diagnostic = match damage {
            Damage::TooDeep => too_deep(span),
            Damage::SurplusBrace => return unbalanced.surplus(at, &self.reports),
            Damage::UnclosedBrace => return unbalanced.unclosed(at, &self.reports),
            Damage::Unclosed(Opaque::String) => unclosed("string").label("it needs a closing `\"`"),
            Damage::Unclosed(Opaque::Character) => unclosed("character literal").label("it needs a closing `'`"),
            Damage::Unclosed(Opaque::Heredoc) => {
                let delimiter = lexical::heredoc_delimiter(&self.text[at..]).unwrap_or_default();
                unclosed("heredoc").hint(format!("end it with `{delimiter}` at the very start of a line"))
            }
            Damage::Unclosed(Opaque::Comment | Opaque::BlockComment) => no_block_comments(span),
        };
        (diagnostic, None)
    }
}

fn no_block_comments(span: Span) -> Diagnostic {
    Diagnostic::new(Code::OtherLanguage, span, "sx has no `/* */` comments").hint("start each line with `//`")
}

fn starts_declaration(line: &str) -> bool {
    let word = lexical::first_word(line);
    (lexical::is_name_like(word) && line[word.len()..].trim_start_matches(' ').starts_with(':'))
        || ["impl ", "inline if ", "#import", "#private", "#export", "#thread_local", "#run", "#test"]
            .iter()
            .any(|start| line.starts_with(start))
}

/// Whether a line starts with what could be either a new statement or an operator or a suffix.
fn could_continue(line: &str) -> bool {
    line.starts_with(['-', '(', '.', '[', '!', '*']) && !["!=", "* ", "->"].iter().any(|start| line.starts_with(start))
}
