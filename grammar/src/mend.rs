//! Rewrites the habits that have an exact spelling in sx, so that a second reading finds the errors behind them.
//!
//! ```text
//! for x in xs { total += nope; }    =>    for xs: (x) { total += nope; }
//! ```
//!
//! Spans always refer to the text as it was written.

use crate::lexical::is_letter;
use std::ops::Range;
use sx_ir::{Code, Diagnostic, Span};

#[derive(Clone)]
struct Edit {
    written: Range<usize>,
    /// Where the replacement starts in the mended text.
    mended: usize,
    old: String,
    new: String,
}

/// The edits of one text, in order and apart from each other.
#[derive(Clone)]
pub struct Mends {
    /// The offset of the text's first byte.
    base: u32,
    edits: Vec<Edit>,
}

impl Mends {
    pub fn none(base: u32) -> Self {
        Self { base, edits: Vec::new() }
    }

    /// Takes on the diagnostic's fix, if it is that of a habit.
    pub fn accept(&mut self, diagnostic: &Diagnostic, text: &str) -> bool {
        let ([fix], Code::OtherLanguage) = (&diagnostic.fixes[..], diagnostic.code) else { return false };
        let written = self.range(fix.span);
        let Some(old) = text.get(written.clone()).filter(|old| !old.is_empty() && !self.overlap(fix.span)) else {
            return false;
        };
        let position = self.edits.partition_point(|edit| edit.written.start < written.start);
        self.edits.insert(position, Edit { written, mended: 0, old: old.into(), new: fix.replacement.clone() });
        true
    }

    pub fn overlap(&self, span: Span) -> bool {
        let Range { start, end } = self.range(span);
        self.edits.iter().any(|edit| start < edit.written.end && edit.written.start < end)
    }

    pub fn apply(&mut self, text: &str) -> String {
        let (mut mended, mut copied) = (String::with_capacity(text.len()), 0);
        for edit in &mut self.edits {
            mended.push_str(&text[copied..edit.written.start]);
            edit.mended = mended.len();
            mended.push_str(&edit.new);
            copied = edit.written.end;
        }
        mended + &text[copied..]
    }

    /// The place that a range of the mended text stands for.
    #[inline]
    pub fn span(&self, range: Range<usize>) -> Span {
        let range = if self.edits.is_empty() { range } else { self.written(range) };
        Span { start: self.base + range.start as u32, end: self.base + range.end as u32 }
    }

    fn range(&self, span: Span) -> Range<usize> {
        (span.start - self.base) as usize..(span.end - self.base) as usize
    }

    fn written(&self, range: Range<usize>) -> Range<usize> {
        let start = self.written_byte(range.start).start;
        if range.is_empty() {
            return start..start;
        }
        let moved = self.edit_up_to(range.start).and_then(|edit| edit.moved(range.clone()));
        moved.unwrap_or(start..self.written_byte(range.end - 1).end)
    }

    /// Each byte of a replacement stands for all that it replaced.
    fn written_byte(&self, offset: usize) -> Range<usize> {
        let Some(edit) = self.edit_up_to(offset) else { return offset..offset + 1 };
        match offset.checked_sub(edit.mended + edit.new.len()) {
            Some(past) => edit.written.end + past..edit.written.end + past + 1,
            None => edit.written.clone(),
        }
    }

    /// The last edit that starts at or before an offset of the mended text.
    fn edit_up_to(&self, offset: usize) -> Option<&Edit> {
        self.edits[..self.edits.partition_point(|edit| edit.mended <= offset)].last()
    }
}

impl Edit {
    /// Where a part of the replacement was before, if the edit only moved it.
    fn moved(&self, range: Range<usize>) -> Option<Range<usize>> {
        let part = self.new.get(range.start - self.mended..range.end - self.mended)?;
        let is_whole_word =
            |&at: &usize| !self.old[..at].ends_with(is_letter) && !self.old[at + part.len()..].starts_with(is_letter);
        let start = self.written.start + self.old.match_indices(part).map(|(at, _)| at).find(is_whole_word)?;
        Some(start..start + part.len())
    }
}
