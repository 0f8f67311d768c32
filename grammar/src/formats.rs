//! The syntax of a constant format: text, `{}`, `{name.field}`, and the specifier that may follow a colon in either.

use sx_ir::{Const, Name, Type, TypeKind, Types};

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
    /// Whether it is two words with a colon between them, as in `Point{x:1}`.
    pub fn looks_like_a_field(self) -> bool {
        let inside = &self.written[1..self.written.len() - 1];
        inside.split_once(':').is_some_and(|(before, after)| is_word(before) && is_word(after))
    }

    fn parse(written: &'a str) -> Option<Self> {
        let inside = &written[1..written.len() - 1];
        let (path, specifier) = match inside.split_once(':') {
            None | Some(("", "")) => (inside.trim_end_matches(':'), None),
            Some((_, "")) => return None,
            Some((path, specifier)) => (path, Some(Specifier::parse(specifier)?)),
        };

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
    width: Option<Count>,
    precision: Option<Count>,
    kind: Option<char>,
}

/// A width or a precision.
#[derive(Clone, Copy, PartialEq, Debug)]
enum Count {
    Number(i32),
    /// `name$`
    Variable(Name),
}

/// The value of one field of the runtime's `Style`.
pub enum StyleField {
    Constant(Const),
    Variable(Name),
}

/// What decides which specifiers a value takes.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Integer,
    Float,
    String,
    Other,
}

impl Subject {
    pub fn of(types: &Types, ty: Type) -> Self {
        match types.kind(ty) {
            TypeKind::Int { .. } => Self::Integer,
            TypeKind::Float { .. } => Self::Float,
            TypeKind::String | TypeKind::CString => Self::String,
            _ => Self::Other,
        }
    }
}

/// Why a value cannot take a specifier.
#[derive(Clone, Copy)]
pub enum Misfit {
    /// This letter or flag is for numbers.
    NeedsNumber(char),
    NeedsInteger(char),
    FlagOnCharacter(char),
    Precision,
}

impl Specifier {
    pub const SYNTAX: &str = "[[fill]<>^][+][#][0][width][.precision][xXobefc]";

    fn parse(mut rest: &str) -> Option<Self> {
        let has_fill = rest.chars().nth(1).is_some_and(|second| "<>^".contains(second));
        let fill = eat(&mut rest, |_| has_fill);
        let align = eat(&mut rest, |c| "<>^".contains(c));
        let [has_plus, is_alternate, has_zero] = ['+', '#', '0'].map(|flag| eat(&mut rest, |c| c == flag).is_some());
        let width = count(&mut rest);
        let precision = if eat(&mut rest, |c| c == '.').is_some() { Some(count(&mut rest)?) } else { None };
        let kind = eat(&mut rest, |c| "xXobefc".contains(c));
        rest.is_empty().then_some(Self { fill, align, has_plus, is_alternate, has_zero, width, precision, kind })
    }

    /// Why such a value cannot take this specifier.
    pub fn misfit(self, subject: Subject) -> Option<Misfit> {
        let is_number = matches!(subject, Subject::Integer | Subject::Float);
        let flag = if self.has_plus { Some('+') } else { self.is_alternate.then_some('#') };
        match (self.kind, flag) {
            (Some(kind @ ('e' | 'f')), _) => (!is_number).then_some(Misfit::NeedsNumber(kind)),
            (Some(kind), _) if subject != Subject::Integer => Some(Misfit::NeedsInteger(kind)),
            (Some('c'), Some(flag)) => Some(Misfit::FlagOnCharacter(flag)),
            (_, Some(flag)) if !is_number => Some(Misfit::NeedsNumber(flag)),
            _ if self.precision.is_none() || matches!(subject, Subject::Float | Subject::String) => None,
            _ => Some(Misfit::Precision),
        }
    }

    /// The fields of the runtime's `Style`, in order.
    pub fn fields(self) -> [StyleField; 8] {
        let letter = |letter: Option<char>| StyleField::Constant(Const::int(letter.map_or(0, u32::from)));
        let flag = |is_set| StyleField::Constant(Const::bool(is_set));
        let count = |count: Option<Count>, default| match count.unwrap_or(Count::Number(default)) {
            Count::Number(number) => StyleField::Constant(Const::int(number)),
            Count::Variable(name) => StyleField::Variable(name),
        };
        [
            letter(self.fill.or(Some(if self.has_zero { '0' } else { ' ' }))),
            letter(self.align),
            letter(self.kind),
            flag(self.has_plus),
            flag(self.is_alternate),
            flag(self.has_zero && self.fill.is_none()),
            count(self.width, 0),
            count(self.precision, -1),
        ]
    }
}

fn is_word(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
}

fn eat(rest: &mut &str, is_wanted: impl Fn(char) -> bool) -> Option<char> {
    let first = rest.chars().next().filter(|&first| is_wanted(first))?;
    *rest = &rest[first.len_utf8()..];
    Some(first)
}

/// A number that is too large stays unread.
fn count(rest: &mut &str) -> Option<Count> {
    if let Some((name, after)) = rest.split_once('$')
        && is_word(name)
        && !name.starts_with(|first: char| first.is_ascii_digit())
    {
        *rest = after;
        return Some(Count::Variable(Name::new(name)));
    }
    let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    digits.parse().ok().inspect(|_| *rest = after).map(Count::Number)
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
