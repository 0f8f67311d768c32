//! The little that must be known about tokens outside the grammar: before it runs, and where it met a fault.

use crate::operators::leading_operator;

/// A stretch of text in which brackets and quotes mean nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opaque {
    Comment,
    /// `/* … */`, which sx does not have.
    BlockComment,
    Character,
    String,
    Heredoc,
}

/// The opaque stretch that starts at `start`, with its end if it has one.
#[inline]
pub fn opaque_at(text: &str, start: usize) -> Option<(Opaque, Option<usize>)> {
    let bytes = text.as_bytes();
    match (bytes[start], bytes.get(start + 1)) {
        (b'/', Some(b'/')) => Some((Opaque::Comment, Some(line_end(text, start)))),
        (b'#', Some(b'!')) if start == 0 => Some((Opaque::Comment, Some(line_end(text, start)))),
        (b'/', Some(b'*')) => Some((Opaque::BlockComment, text[start + 2..].find("*/").map(|at| start + at + 4))),
        (b'"', _) => Some((Opaque::String, quoted_end(bytes, start))),
        (b'\'', _) => Some((Opaque::Character, quoted_end(bytes, start))),
        (b'#', _) => heredoc_delimiter(&text[start..]).map(|word| (Opaque::Heredoc, heredoc_end(text, start, word))),
        _ => None,
    }
}

fn quoted_end(bytes: &[u8], start: usize) -> Option<usize> {
    let quote = bytes[start];
    let mut is_escaped = false;
    for (at, &byte) in bytes.iter().enumerate().skip(start + 1) {
        if byte == b'\n' && quote == b'\'' {
            return None;
        }
        if byte == quote && !is_escaped {
            return Some(at + 1);
        }
        is_escaped = byte == b'\\' && !is_escaped;
    }
    None
}

pub fn heredoc_delimiter(text: &str) -> Option<&str> {
    let rest = text.strip_prefix("#string")?.strip_prefix([' ', '\t'])?;
    Some(first_word(rest.trim_start_matches([' ', '\t']))).filter(|word| is_name_like(word))
}

fn heredoc_end(text: &str, start: usize, delimiter: &str) -> Option<usize> {
    let mut line_starts = text[start..].match_indices('\n').map(|(at, _)| start + at + 1);
    line_starts.find(|&line| first_word(&text[line..]) == delimiter).map(|line| line + delimiter.len())
}

pub fn line_end(text: &str, from: usize) -> usize {
    text[from..].find('\n').map_or(text.len(), |at| from + at)
}

/// Whether a name may hold this character, as `letter` in the grammar: digits and `_` count too.
pub fn is_letter(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub fn is_space(character: char) -> bool {
    matches!(character, ' ' | '\n' | '\t')
}

/// Whether the text starts as a name or a keyword does.
pub fn is_name_like(word: &str) -> bool {
    word.starts_with(|first| is_letter(first) && !first.is_ascii_digit())
}

pub fn first_word(text: &str) -> &str {
    &text[..text.len() - text.trim_start_matches(is_letter).len()]
}

pub fn last_word(text: &str) -> &str {
    &text[text.trim_end_matches(is_letter).len()..]
}

/// The offset of the first token at or after `from`.
pub fn skip_space(text: &str, from: usize) -> usize {
    from + text.as_bytes()[from..].iter().take_while(|&&byte| is_space(byte.into())).count()
}

/// The offset just past the last token before `to`.
pub fn back_over_space(text: &str, to: usize) -> usize {
    to - text.as_bytes()[..to].iter().rev().take_while(|&&byte| is_space(byte.into())).count()
}

/// The token at `start`. It is empty at the end of the text.
pub fn token_at(text: &str, start: usize) -> &str {
    let rest = &text[start..];
    let Some(first) = rest.chars().next() else { return rest };
    let length = match opaque_at(text, start) {
        Some((_, Some(end))) => end - start,
        _ if is_letter(first) || first == '#' => 1 + first_word(&rest[1..]).len(),
        _ if is_space(first) => 1,
        _ => leading_operator(rest).map_or(first.len_utf8(), str::len),
    };
    &rest[..length]
}

/// The tokens from `start` on, each with its offset. A space is a token too.
pub fn tokens(text: &str, mut start: usize) -> impl Iterator<Item = (usize, &str)> {
    std::iter::from_fn(move || {
        let token = token_at(text, start);
        start += token.len();
        (!token.is_empty()).then_some((start - token.len(), token))
    })
}

pub fn closer_of(opener: char) -> char {
    match opener {
        '(' => ')',
        '[' => ']',
        _ => '}',
    }
}

/// The offset of the bracket that closes the one at `open`, unless its statement ends first.
pub fn partner(text: &str, open: usize) -> Option<usize> {
    let mut wanted = Vec::new();
    for (at, token) in tokens(text, open) {
        let first = token.chars().next()?;
        if matches!(first, ';' | '}') {
            wanted.truncate(wanted.iter().rposition(|&closer| closer == '}')? + 1);
        }
        if matches!(first, '(' | '[' | '{') {
            wanted.push(closer_of(first));
        } else if wanted.pop_if(|closer| *closer == first).is_some() && wanted.is_empty() {
            return Some(at);
        }
    }
    None
}

/// The offset of the bracket that closes the one at `open` on the same line, even after a `;`.
pub fn partner_on_line(text: &str, open: usize) -> Option<usize> {
    let (opener, mut depth) = (text[open..].chars().next()?, 0);
    let mut line = tokens(text, open).take_while(|(_, token)| !matches!(*token, "\n" | "}"));
    let closer = line.find(|(_, token)| {
        depth += i32::from(token.starts_with(opener)) - i32::from(token.starts_with(closer_of(opener)));
        depth == 0
    });
    closer.map(|(at, _)| at)
}
