//! Byte offsets to the protocol's positions and back. A column counts UTF-16 units, and a line ends in `\n`, `\r\n` or
//! `\r`.

use lsp_types::{Position, Range};
use sx_grammar::{first_word, last_word};

pub struct Lines {
    starts: Vec<usize>,
    /// The end of each character that is not ASCII, in bytes and in UTF-16 units from the start of the text.
    wide: Vec<(usize, usize)>,
}

impl Lines {
    pub fn new(text: &str) -> Self {
        let (mut wide, mut surplus_bytes) = (Vec::new(), 0);
        if !text.is_ascii() {
            for (at, character) in text.char_indices().filter(|(_, character)| !character.is_ascii()) {
                let end = at + character.len_utf8();
                surplus_bytes += character.len_utf8() - character.len_utf16();
                wide.push((end, end - surplus_bytes));
            }
        }
        Self { starts: line_starts(text).collect(), wide }
    }

    fn units_before(&self, offset: usize) -> usize {
        let earlier = &self.wide[..self.wide.partition_point(|&(end, _)| end <= offset)];
        let (bytes, units) = earlier.last().unwrap_or(&(0, 0));
        units + offset - bytes
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        Position::new(line as u32, (self.units_before(offset) - self.units_before(self.starts[line])) as u32)
    }

    pub fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }
}

fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let ends_line = move |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
    std::iter::once(0).chain((0..bytes.len()).filter(ends_line).map(|at| at + 1))
}

/// A position beyond its line means the end of that line, and one beyond the text the end of the text.
pub fn offset_of(text: &str, position: Position) -> usize {
    let Some(start) = line_starts(text).nth(position.line as usize) else { return text.len() };
    let mut units = 0;
    for (at, character) in text[start..].char_indices() {
        units += character.len_utf16();
        if matches!(character, '\n' | '\r') || units > position.character as usize {
            return start + at;
        }
    }
    text.len()
}

/// The tokens from `start` on with their offsets, apart from spaces and comments.
pub fn code_tokens(text: &str, start: usize) -> impl Iterator<Item = (usize, &str)> {
    sx_grammar::tokens(text, start).filter(|(_, token)| !token.trim().is_empty() && !token.starts_with("//"))
}

/// Where `word` stands in the text as a whole word.
pub fn word_offsets(text: &str, word: &str) -> impl Iterator<Item = usize> {
    let is_whole = move |&at: &usize| last_word(&text[..at]).is_empty() && first_word(&text[at..]) == word;
    text.match_indices(word).map(|(at, _)| at).filter(is_whole)
}

/// The text without the name, or the names joined by dots, that it ends in.
pub fn without_last_path(text: &str) -> &str {
    text.trim_end_matches(|character: char| character.is_ascii_alphanumeric() || "_.".contains(character))
}

/// Whether a word that follows this part of a format is in a placeholder. A doubled brace is only text.
pub fn opens_placeholder(before: &str) -> bool {
    let opening = without_last_path(before);
    let braces = opening.len() - opening.trim_end_matches('{').len();
    braces % 2 == 1
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn positions_and_offsets_agree(text in "[aé€😀\t\r\n]{0,24}") {
            let splits_line_end = |offset: usize| text[..offset].ends_with('\r') && text[offset..].starts_with('\n');
            for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset) && !splits_line_end(offset)) {
                let position = Lines::new(&text).position(offset);
                let line = text[..offset].rsplit(['\n', '\r']).next().unwrap();
                assert_eq!(position.character as usize, line.encode_utf16().count());
                assert_eq!(offset_of(&text, position), offset);
            }
        }
    }
}
