//! The whole lines around a span. Handing the renderer no more than these keeps a message cheap in a large file.

use annotate_snippets::Snippet;
use std::ops::Range;
use sx_ir::{SourceFile, Sources, Span};

/// A span at most this many bytes from an excerpt is drawn in it, and one further away gets its own.
const NEARBY: usize = 2000;

pub struct Excerpt<'a> {
    file: &'a SourceFile,
    first_line: u32,
    /// A range of the file's text, without the last line end.
    lines: Range<usize>,
    /// From the first of its spans to the last. Of a very long line, the renderer shows all of this.
    marked: Range<usize>,
}

impl<'a> Excerpt<'a> {
    pub fn around(span: Span, sources: &'a Sources) -> Option<Self> {
        let location = sources.locate(span)?;
        let (file, range) = (location.file, range_in(location.file, span));
        let start = file.text[..range.start].rfind('\n').map_or(0, |line_end| line_end + 1);
        let end = file.text[range.end..].find('\n').map_or(file.text.len(), |rest| range.end + rest);
        Some(Self { file, first_line: location.line, lines: start..end, marked: range })
    }

    /// Grows to hold `other`, if that is nearby. Returns whether it did.
    pub fn absorb(&mut self, other: &Self) -> bool {
        let gap = self.marked.start.max(other.marked.start).saturating_sub(self.marked.end.min(other.marked.end));
        let is_nearby = self.file.base == other.file.base && gap <= NEARBY;
        if is_nearby {
            self.marked = self.marked.start.min(other.marked.start)..self.marked.end.max(other.marked.end);
            self.first_line = self.first_line.min(other.first_line);
            self.lines = self.lines.start.min(other.lines.start)..self.lines.end.max(other.lines.end);
        }
        is_nearby
    }

    pub fn text(&self) -> &'a str {
        &self.file.text[self.lines.clone()]
    }

    /// Where a span that the excerpt holds is in its text.
    pub fn range(&self, span: Span) -> Range<usize> {
        let range = range_in(self.file, span);
        range.start - self.lines.start..range.end - self.lines.start
    }

    pub fn snippet<T: Clone>(&self) -> Snippet<'a, T> {
        // Without its line end, an empty last line would not count as a line.
        Snippet::source(format!("{}\n", self.text())).path(&self.file.name).line_start(self.first_line as usize)
    }
}

/// The span as whole characters of its file. One that joins two files stops at the end of the first.
pub fn range_in(file: &SourceFile, span: Span) -> Range<usize> {
    let offset = |position: u32| position.saturating_sub(file.base) as usize;
    let start = file.text.floor_char_boundary(offset(span.start));
    start..file.text.ceil_char_boundary(offset(span.end)).max(start)
}
