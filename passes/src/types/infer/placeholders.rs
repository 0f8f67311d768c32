//! The syntax of a constant format: text, `{}`, `{name.field}`, and the specifier that may follow a colon in either.

use sx_ir::Const;

#[derive(PartialEq, Debug)]
pub enum Segment<'a> {
    Text(Vec<u8>),
    Value(Placeholder<'a>),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Placeholder<'a> {
    /// With its braces.
    pub written: &'a str,
    /// Empty for the next argument.
    pub path: &'a str,
    pub specifier: Option<Specifier>,
}

pub fn segments(mut format: &[u8]) -> Vec<Segment<'_>> {
    let (mut found, mut text) = (Vec::new(), Vec::new());
    while let Some((&first, rest)) = format.split_first() {
        if let Some(placeholder) = braced(format).and_then(Placeholder::parse) {
            found.extend([Segment::Text(std::mem::take(&mut text)), Segment::Value(placeholder)]);
            format = &format[placeholder.written.len()..];
        } else {
            text.push(first);
            format = &rest[usize::from(matches!(first, b'{' | b'}') && rest.first() == Some(&first))..];
        }
    }
    found.push(Segment::Text(text));
    found.retain(|segment| *segment != Segment::Text(Vec::new()));
    found
}

/// The first `{:…}` that has been left as text.
pub fn malformed_specifier<'a>(segments: &'a [Segment]) -> Option<&'a str> {
    let texts = segments.iter().filter_map(|segment| if let Segment::Text(text) = segment { Some(text) } else { None });
    let mut groups = texts.flat_map(|text| (0..text.len()).filter_map(|start| braced(&text[start..])));
    groups.find(|written| written.starts_with("{:"))
}

/// Each `{name:spec}` that is text here, but ends in a type that Python or C has, with that name.
pub fn foreign_placeholders(format: &[u8]) -> impl Iterator<Item = (&str, &str)> {
    let starts = (0..format.len()).filter(|&start| !format[..start].ends_with(b"{"));
    starts.filter_map(|start| braced(&format[start..])).filter_map(|written| {
        let (name, specifier) = written[1..written.len() - 1].split_once(':')?;
        Specifier::parse(specifier.strip_suffix(|last| "diusgGEFn%,_".contains(last))?).map(|_| (written, name))
    })
}

/// The `{…}` that `text` starts with, if no brace is inside it.
fn braced(text: &[u8]) -> Option<&str> {
    let len = text.strip_prefix(b"{")?.iter().position(|byte| matches!(byte, b'{' | b'}'))? + 2;
    str::from_utf8(&text[..len]).ok().filter(|written| written.ends_with('}'))
}

impl<'a> Placeholder<'a> {
    fn parse(written: &'a str) -> Option<Self> {
        let inside = &written[1..written.len() - 1];
        let (path, specifier) = match inside.split_once(':') {
            None | Some(("", "")) => (inside.trim_end_matches(':'), None),
            Some((_, "")) => return None,
            Some((path, specifier)) => (path, Some(Specifier::parse(specifier)?)),
        };
        let is_word = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        let is_path = !path.starts_with(|c: char| c.is_ascii_digit()) && path.split('.').all(is_word);
        (path.is_empty() || is_path).then_some(Self { written, path, specifier })
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Specifier {
    fill: Option<char>,
    align: Option<char>,
    has_plus: bool,
    is_alternate: bool,
    has_zero: bool,
    width: Option<i32>,
    precision: Option<i32>,
    kind: Option<char>,
}

/// What decides which specifiers a value takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Integer,
    Float,
    String,
    Other,
}

impl Specifier {
    pub const SYNTAX: &str = "[[fill]<>^][+][#][0][width][.precision][xXobefc]";

    fn parse(mut rest: &str) -> Option<Self> {
        let has_fill = rest.chars().nth(1).is_some_and(|second| "<>^".contains(second));
        let fill = eat(&mut rest, |_| has_fill);
        let align = eat(&mut rest, |c| "<>^".contains(c));
        let [has_plus, is_alternate, has_zero] = ['+', '#', '0'].map(|flag| eat(&mut rest, |c| c == flag).is_some());
        let width = number(&mut rest);
        let precision = if eat(&mut rest, |c| c == '.').is_some() { Some(number(&mut rest)?) } else { None };
        let kind = eat(&mut rest, |c| "xXobefc".contains(c));
        rest.is_empty().then_some(Self { fill, align, has_plus, is_alternate, has_zero, width, precision, kind })
    }

    /// Why such a value cannot take this specifier, and perhaps what to do instead.
    pub fn misfit(self, subject: Subject) -> Option<(String, Option<&'static str>)> {
        let is_number = matches!(subject, Subject::Integer | Subject::Float);
        let flag = [(self.has_plus, '+'), (self.is_alternate, '#')].into_iter().find(|&(is_set, _)| is_set);
        Some(match (self.kind, flag) {
            (Some(kind @ ('e' | 'f')), _) if !is_number => (format!("`{kind}` is for numbers"), None),
            (Some('e' | 'f'), _) => return None,
            (Some(kind), _) if subject != Subject::Integer => {
                let hint = (subject == Subject::Float).then_some("use `f` or `e`, or convert it with `cast(s64)`");
                (format!("`{kind}` is for integers"), hint)
            }
            (Some('c'), Some((_, flag))) => (format!("a character takes no `{flag}`"), None),
            (_, Some((_, flag))) if !is_number => (format!("`{flag}` is for numbers"), None),
            _ if self.precision.is_none() || matches!(subject, Subject::Float | Subject::String) => return None,
            _ => {
                let hint = "a width with `0` before it gives leading zeros, and `f` prints an integer as a float";
                ("a precision is for floats and strings".into(), (subject == Subject::Integer).then_some(hint))
            }
        })
    }

    /// The fields of the runtime's `Style`, in order.
    pub fn fields(self) -> [Const; 8] {
        let letter = |letter: Option<char>| Const::int(letter.map_or(0, u32::from));
        [
            letter(self.fill.or(Some(if self.has_zero { '0' } else { ' ' }))),
            letter(self.align),
            letter(self.kind),
            Const::bool(self.has_plus),
            Const::bool(self.is_alternate),
            Const::bool(self.has_zero && self.fill.is_none()),
            Const::int(self.width.unwrap_or(0)),
            Const::int(self.precision.unwrap_or(-1)),
        ]
    }
}

fn eat(rest: &mut &str, is_wanted: impl Fn(char) -> bool) -> Option<char> {
    let first = rest.chars().next().filter(|&first| is_wanted(first))?;
    *rest = &rest[first.len_utf8()..];
    Some(first)
}

/// A number that is too large stays unread.
fn number(rest: &mut &str) -> Option<i32> {
    let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    digits.parse().ok().inspect(|_| *rest = after)
}

#[cfg(test)]
mod tests {
    use super::{Segment, segments};

    /// The format with each placeholder's path in angle brackets.
    fn marked(format: &str) -> String {
        let mark = |segment| match segment {
            Segment::Text(text) => String::from_utf8(text).unwrap(),
            Segment::Value(placeholder) => format!("<{}>", placeholder.path),
        };
        segments(format.as_bytes()).into_iter().map(mark).collect()
    }

    #[test]
    fn only_placeholders_and_doubled_braces_are_special() {
        assert_eq!(marked("a{}b{x.0}"), "a<>b<x.0>");
        assert_eq!(marked("{{{}}}"), "{<>}");
        assert_eq!(marked("{:é^+#08.3f}{x::>4}{:}"), "<><x><>");
        let plain = "{ x } {1} {x.} {x:} {x: 1} {:.} {:99999999999} {";
        assert_eq!(marked(plain), plain);
    }
}
