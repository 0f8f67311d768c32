//! Turns the bytes of a source file into text.

use crate::lexical::{self, Opaque};
use std::ops::Range;

const REPLACEMENT: char = char::REPLACEMENT_CHARACTER;

pub struct Decoded {
    /// Without a byte order mark, and with `\n` line ends. U+FFFD stands for what could not be decoded.
    pub text: String,
    /// The first undecodable range of `text` outside a comment, and what is wrong with it.
    pub fault: Option<(Range<usize>, String)>,
}

/// Decodes UTF-8, or UTF-16 that starts with a byte order mark.
pub fn decode(bytes: &[u8]) -> Decoded {
    let mut decoder = Decoder::default();
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return unsupported("UTF-32"),
        [1..0x80, 0, 1..0x80, 0, ..] | [0, 1..0x80, 0, 1..0x80, ..] => {
            return unsupported("UTF-16 without a byte order mark");
        }
        [0xFF, 0xFE, rest @ ..] => decoder.utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => decoder.utf16(rest, u16::from_be_bytes),
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => decoder.utf8(rest),
    }
    decoder.finish()
}

fn unsupported(encoding: &str) -> Decoded {
    let message = format!("this file's encoding is {encoding}; save it as UTF-8");
    Decoded { text: REPLACEMENT.into(), fault: Some((0..REPLACEMENT.len_utf8(), message)) }
}

#[derive(Default)]
struct Decoder {
    text: String,
    is_after_carriage_return: bool,
    /// The offset of each replacement character, and the byte that it replaces if the file is UTF-8.
    invalid: Vec<(usize, Option<u8>)>,
}

impl Decoder {
    fn utf8(&mut self, bytes: &[u8]) {
        for chunk in bytes.utf8_chunks() {
            if chunk.valid().contains('\r') {
                chunk.valid().chars().for_each(|character| self.push(character));
            } else {
                self.text.push_str(chunk.valid());
            }
            if let Some(&byte) = chunk.invalid().first() {
                self.push_invalid(Some(byte));
            }
        }
    }

    fn utf16(&mut self, bytes: &[u8], unit: fn([u8; 2]) -> u16) {
        let (units, odd_byte) = bytes.as_chunks();
        for character in char::decode_utf16(units.iter().copied().map(unit)) {
            match character {
                Ok(character) => self.push(character),
                Err(_) => self.push_invalid(None),
            }
        }
        if !odd_byte.is_empty() {
            self.push_invalid(None);
        }
    }

    fn push(&mut self, character: char) {
        match character {
            '\n' if self.is_after_carriage_return => {}
            '\r' => self.text.push('\n'),
            _ => self.text.push(character),
        }
        self.is_after_carriage_return = character == '\r';
    }

    fn push_invalid(&mut self, byte: Option<u8>) {
        self.invalid.push((self.text.len(), byte));
        self.push(REPLACEMENT);
    }

    fn finish(self) -> Decoded {
        let fault = self.first_outside_comments().map(|(at, byte)| {
            let message = match byte {
                Some(byte) => format!("the byte 0x{byte:02X} is not valid UTF-8; save the file in the UTF-8 encoding"),
                None => "this is not valid UTF-16; save the file in the UTF-8 encoding".into(),
            };
            (at..at + REPLACEMENT.len_utf8(), message)
        });
        Decoded { text: self.text, fault }
    }

    fn first_outside_comments(&self) -> Option<(usize, Option<u8>)> {
        let (mut at, mut is_comment) = (0, false);
        self.invalid.iter().copied().find(|&(invalid, _)| {
            while at <= invalid {
                let opaque = lexical::opaque_at(&self.text, at);
                is_comment = matches!(opaque, Some((Opaque::Comment, _)));
                at = opaque.map_or(at + 1, |(_, end)| end.unwrap_or(self.text.len()));
            }
            !is_comment
        })
    }
}
