//! Format specifiers, with the meanings of Python's `format`.

use super::machine::{Code, constant};
use super::numbers::{below, binary, cast};
use super::places::{named, read};
use super::types::{F64, Ty, U8};
use super::values::Value;
use super::writer::Writer;
use std::fmt::Write;

#[derive(Default)]
struct Specifier {
    fill: Option<char>,
    alignment: Option<char>,
    has_plus: bool,
    is_alternate: bool,
    has_zeros: bool,
    width: usize,
    precision: Option<usize>,
    kind: Option<char>,
}

impl Specifier {
    fn text(&self) -> String {
        let flags = [(self.has_plus, '+'), (self.is_alternate, '#'), (self.has_zeros, '0')];
        let flags = flags.into_iter().filter_map(|(is_set, flag)| is_set.then_some(flag));
        let mut text = String::from_iter(self.fill.into_iter().chain(self.alignment).chain(flags));
        if self.width > 0 {
            write!(text, "{}", self.width).unwrap();
        }
        if let Some(precision) = self.precision {
            write!(text, ".{precision}").unwrap();
        }
        text.extend(self.kind);
        text
    }

    fn apply(&self, value: &Value, ty: &Ty) -> String {
        let (prefix, body) = match (value, self.kind) {
            (_, Some('c')) => {
                let character = u32::try_from(value.int()).ok().and_then(char::from_u32);
                (String::new(), character.unwrap_or(char::REPLACEMENT_CHARACTER).into())
            }
            (&Value::Float(number), _) => {
                (self.sign(number.is_sign_negative() && !number.is_nan()), self.float(number.abs(), ty))
            }
            (_, Some('e' | 'f')) => return self.apply(&value.convert(&F64), &F64),
            _ if ty.is_int() => self.integer(value.int()),
            _ => (String::new(), value.printed(ty).chars().take(self.precision.unwrap_or(usize::MAX)).collect()),
        };
        let missing = self.width.saturating_sub(prefix.len() + body.chars().count());
        let fill = |count| self.fill.unwrap_or(if self.has_zeros { '0' } else { ' ' }).to_string().repeat(count);
        let before = match self.alignment {
            None if ty.is_number() && self.has_zeros => return format!("{prefix}{}{body}", fill(missing)),
            None if ty.is_number() => missing,
            Some('>') => missing,
            Some('^') => missing / 2,
            _ => 0,
        };
        format!("{}{prefix}{body}{}", fill(before), fill(missing - before))
    }

    fn sign(&self, is_negative: bool) -> String {
        String::from_iter(if is_negative { Some('-') } else { self.has_plus.then_some('+') })
    }

    /// What goes before any zeros, and the digits.
    fn integer(&self, number: i128) -> (String, String) {
        let (mut prefix, size) = (self.sign(number < 0), number.abs());
        prefix.extend(self.kind.filter(|_| self.is_alternate).into_iter().flat_map(|base| ['0', base]));
        let digits = match self.kind {
            Some('x') => format!("{size:x}"),
            Some('X') => format!("{size:X}"),
            Some('o') => format!("{size:o}"),
            Some('b') => format!("{size:b}"),
            _ => size.to_string(),
        };
        (prefix, digits)
    }

    fn float(&self, size: f64, ty: &Ty) -> String {
        let decimals = self.precision.unwrap_or(6);
        match self.kind {
            _ if !size.is_finite() => size.to_string().to_lowercase(),
            Some('f') => format!("{size:.decimals$}{}", if decimals == 0 && self.is_alternate { "." } else { "" }),
            Some(_) => self.scientific(rounded(size, decimals + 1)),
            None => self.general(size, ty),
        }
    }

    fn scientific(&self, (digits, exponent): (String, i32)) -> String {
        let point = if digits.len() > 1 || self.is_alternate { "." } else { "" };
        format!("{}{point}{}e{exponent:+03}", &digits[..1], &digits[1..])
    }

    /// A float with neither `e` nor `f`.
    fn general(&self, size: f64, ty: &Ty) -> String {
        let precision = self.precision.map(|precision| precision.max(1));
        let (mut digits, exponent) = precision.map_or_else(|| shortest(size, ty), |count| rounded(size, count));
        if !self.is_alternate {
            digits.truncate(digits.trim_end_matches('0').len().max(1));
        }
        if !(-4..precision.unwrap_or(17) as i32 - 1).contains(&exponent) {
            return self.scientific((digits, exponent));
        }
        let (zeros, whole) = ("0".repeat(-exponent.min(0) as usize), exponent.max(0) as usize + 1);
        let digits = format!("{:0<1$}", zeros + &digits, whole + 1);
        format!("{}.{}", &digits[..whole], &digits[whole..])
    }
}

/// So many significant digits, and the power of ten of the first.
fn rounded(size: f64, count: usize) -> (String, i32) {
    let text = format!("{size:.0$e}", count - 1);
    let (digits, exponent) = text.split_once('e').unwrap();
    (digits.replace('.', ""), exponent.parse().unwrap())
}

/// The fewest digits that read back as the same float.
fn shortest(size: f64, ty: &Ty) -> (String, i32) {
    let reads_back = |digits: u64, power: i32| {
        let text = format!("{digits}e{power}");
        if *ty == F64 { text.parse() == Ok(size) } else { text.parse() == Ok(size as f32) }
    };
    let with_count = |count| {
        let (digits, exponent) = rounded(size, count);
        let nearest: u64 = digits.parse().unwrap();
        // Floats lie further apart above a power of two, so the nearest digits may fail where the next ones do not.
        let digits = [nearest, nearest + 1].into_iter().find(|&it| reads_back(it, exponent + 1 - count as i32))?;
        Some((digits.to_string(), exponent))
    };
    (1..=17).find_map(with_count).unwrap()
}

impl Writer {
    /// A statement that prints a value under a specifier.
    pub fn formatted(&mut self, ty: &Ty) -> Code<()> {
        let is_text_or_float = |ty: &Ty| matches!(ty, Ty::String | Ty::Float { .. });
        let mut ty = self.type_where(is_text_or_float).filter(|_| self.one_in(3)).unwrap_or(ty.clone());
        let specifier = self.specifier(&ty);
        let text = specifier.text();
        let (value, template) = match self.variable_where(|variable| variable.ty == ty) {
            _ if specifier.kind == Some('c') => {
                ty = self.choose(&[U8, Ty::Int { is_signed: true, bits: 22 }]);
                (self.character(&ty).noting("{:c}"), format!("print(\"{{:{text}}} \", §);"))
            }
            Some(variable) if self.one_in(3) => {
                (read(named(&variable.name)).noting("{name:spec}"), format!("print(\"{{§:{text}}} \");"))
            }
            _ => (self.exact(&ty).noting("{:spec}"), format!("print(\"{{:{text}}} \", §);")),
        };
        value.then(&template, move |value, machine| {
            machine.print(specifier.apply(&value, &ty));
            Ok(())
        })
    }

    /// A number for `{:c}` that neither ends the line nor spoils its UTF-8.
    fn character(&mut self, ty: &Ty) -> Code {
        let number = if *ty == U8 { below(self.integer(), 64) } else { cast(self.integer(), ty) };
        binary(number, "|", constant("64", Value::Int(64)), ty)
    }

    /// A specifier that fits the type.
    fn specifier(&mut self, ty: &Ty) -> Specifier {
        let kinds = match ty {
            Ty::Int { .. } => "xXobefccc",
            Ty::Float { .. } => "ef",
            _ => "",
        };
        let kind = self.rng.choice(Vec::from_iter(kinds.chars())).filter(|_| !self.one_in(3));
        let kind = kind.filter(|_| ty.is_int() || !self.one_in(4));
        let is_numeric = ty.is_number() && kind != Some('c');
        let has_precision = matches!(ty, Ty::Float { .. } | Ty::String) || matches!(kind, Some('e' | 'f'));
        let (alignment, longest) =
            (self.rng.choice(['<', '>', '^']).filter(|_| self.rng.bool()), self.choose(&[4, 24]));
        let specifier = Specifier {
            fill: self.rng.choice(['*', '0', '<', ':', 'é']).filter(|_| alignment.is_some() && self.rng.bool()),
            alignment,
            has_plus: is_numeric && self.one_in(3),
            is_alternate: is_numeric && self.one_in(3),
            has_zeros: self.one_in(4),
            width: self.rng.usize(..24).saturating_sub(4),
            precision: (has_precision && self.rng.bool()).then(|| self.rng.usize(..longest)),
            kind,
        };
        if specifier.text().is_empty() { Specifier { width: 1, ..specifier } } else { specifier }
    }
}
