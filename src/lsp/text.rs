//! Byte offsets to the protocol's positions, whose columns count UTF-16 units, and back.

use lsp_types::{Position, Range};

/// For a text with `\n` line ends.
pub struct Lines {
    starts: Vec<usize>,
    /// The end of each character that is not ASCII, in bytes and in UTF-16 units from the start of the text.
    wide: Vec<(usize, usize)>,
}

impl Lines {
    pub fn new(text: &str) -> Self {
        let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        let (mut wide, mut surplus) = (Vec::new(), 0);
        if !text.is_ascii() {
            for (at, character) in text.char_indices().filter(|(_, character)| !character.is_ascii()) {
                surplus += character.len_utf8() - character.len_utf16();
                wide.push((at + character.len_utf8(), at + character.len_utf8() - surplus));
            }
        }
        Self { starts, wide }
    }

    fn units_before(&self, offset: usize) -> usize {
        let (bytes, units) =
            self.wide[..self.wide.partition_point(|&(end, _)| end <= offset)].last().unwrap_or(&(0, 0));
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

/// A position beyond its line means the end of that line, and one beyond the text the end of the text.
pub fn offset_of(text: &str, position: Position) -> usize {
    let start: usize = text.split_inclusive('\n').take(position.line as usize).map(str::len).sum();
    let mut units = 0;
    let mut line = text[start..].char_indices();
    let end = line.find(|&(_, character)| {
        units += character.len_utf16();
        character == '\n' || units > position.character as usize
    });
    end.map_or(text.len(), |(at, _)| start + at)
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn positions_and_offsets_agree(text in "[aé€😀\t\n]{0,24}") {
            for offset in (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)) {
                let (position, line) = (Lines::new(&text).position(offset), text[..offset].rsplit('\n').next().unwrap());
                assert_eq!(position.character as usize, line.encode_utf16().count());
                assert_eq!(offset_of(&text, position), offset);
            }
        }
    }
}
