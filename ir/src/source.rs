//! Source files, laid end to end so that one pair of offsets locates anything in a program.

use crate::{Ident, Key, Name, Table, keys};
use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// A range of bytes in `Sources`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug, Default)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// For what the compiler makes up. No file starts at offset 0.
    pub const NONE: Self = Self { start: 0, end: 0 };

    pub fn is_none(self) -> bool {
        self == Self::NONE
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    /// The empty span at its start.
    pub fn before(self) -> Self {
        Self { end: self.start, ..self }
    }

    /// The empty span at its end.
    pub fn after(self) -> Self {
        Self { start: self.end, ..self }
    }

    pub fn contains(self, inner: Self) -> bool {
        self.start <= inner.start && inner.end <= self.end
    }
}

keys!(FileId);

#[derive(Clone, PartialEq, Debug)]
pub enum Origin {
    /// One of the user's files, under its canonical path.
    Disk(PathBuf),
    /// A file of the runtime or the standard library.
    Library,
    /// The text given to the `#insert` at this span.
    Inserted(Span),
}

pub struct SourceFile {
    /// The name that messages use.
    pub name: String,
    pub origin: Origin,
    /// Decoded, with `\n` line ends.
    pub text: Arc<str>,
    /// The offset of the first byte of `text`.
    pub base: u32,
    line_starts: OnceLock<Vec<u32>>,
}

impl SourceFile {
    /// The line, from 1, on which a span of this file starts.
    pub fn line_of(&self, span: Span) -> u32 {
        self.line_starts().partition_point(|&start| start <= span.start - self.base) as u32
    }

    fn line_starts(&self) -> &[u32] {
        let after_breaks = || self.text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        self.line_starts.get_or_init(|| std::iter::once(0).chain(after_breaks()).collect())
    }
}

/// A position as people count it: from 1, in characters.
#[derive(Clone, Copy)]
pub struct Location<'a> {
    pub file: &'a SourceFile,
    pub line: u32,
    pub column: u32,
    /// The text from the start of the line to the end of the file.
    rest: &'a str,
}

impl<'a> Location<'a> {
    pub fn line_text(&self) -> &'a str {
        self.rest.split('\n').next().unwrap_or_default()
    }
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}:{}:{}", self.file.name, self.line, self.column)
    }
}

#[derive(Default)]
pub struct Sources {
    pub files: Table<FileId, SourceFile>,
    bases: Vec<u32>,
    end: u32,
}

impl Sources {
    pub fn add(&mut self, name: String, origin: Origin, text: Arc<str>) -> FileId {
        // The gap gives the end of every file an offset of its own.
        let base = self.end + 1;
        self.end = base + text.len() as u32;
        self.bases.push(base);
        self.files.push(SourceFile { name, origin, text, base, line_starts: OnceLock::new() })
    }

    pub fn file_of(&self, span: Span) -> Option<FileId> {
        self.bases.partition_point(|&base| base <= span.start).checked_sub(1).map(FileId::from_index)
    }

    pub fn text(&self, span: Span) -> &str {
        let Some(file) = self.file_of(span).map(|id| &self.files[id]) else { return "" };
        let range = (span.start - file.base) as usize..span.end.saturating_sub(file.base) as usize;
        file.text.get(range).unwrap_or_default()
    }

    /// The file's text up to the span, without the blanks just before it.
    pub fn before(&self, span: Span) -> &str {
        let start = self.file_of(span).map_or(span.start, |file| self.files[file].base);
        self.text(Span { start, end: span.start }).trim_end_matches([' ', '\t'])
    }

    /// The name with its place, if the text of the span ends in it.
    pub fn name_ending(&self, span: Span, name: Name) -> Option<Ident> {
        let start = span.end.saturating_sub(name.as_str().len() as u32);
        self.text(span).ends_with(name.as_str()).then_some(Ident { name, span: Span { start, ..span } })
    }

    /// Where `text` first stands within the span.
    pub fn find(&self, span: Span, text: &str) -> Option<Span> {
        let start = span.start + self.text(span).find(text)? as u32;
        Some(Span { start, end: start + text.len() as u32 })
    }

    /// The byte that follows the span, as text.
    pub fn after(&self, span: Span) -> &str {
        self.text(Span { start: span.end, end: span.end + 1 })
    }

    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        let file = &self.files[self.file_of(span)?];
        let offset = span.start - file.base;
        let line = file.line_of(span);
        let start = file.line_starts()[line as usize - 1] as usize;
        let column = file.text.get(start..offset as usize).map_or(0, |before| before.chars().count()) as u32 + 1;
        Some(Location { file, line, column, rest: &file.text[start..] })
    }

    /// `file:line:col`, as a trap prints it.
    pub fn describe(&self, span: Span) -> String {
        self.locate(span).map_or_else(|| "<generated>".into(), |location| location.to_string())
    }

    /// Whether `span` is in a file that the user wrote, or in text inserted there.
    pub fn is_users(&self, span: Span) -> bool {
        self.file_of(span).is_some_and(|file| match self.files[file].origin {
            Origin::Disk(_) => true,
            Origin::Library => false,
            Origin::Inserted(site) => self.is_users(site),
        })
    }
}
