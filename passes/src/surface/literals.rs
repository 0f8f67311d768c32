//! Reads the value out of the text of a literal.

use std::ops::Range;
use sx_ir::IntLiteral;

/// What is wrong with this range of a literal's text.
pub struct Flaw {
    pub range: Range<usize>,
    pub title: String,
    pub hint: &'static str,
}

fn flaw<T>(range: Range<usize>, title: impl Into<String>, hint: &'static str) -> Result<T, Flaw> {
    Err(Flaw { range, title: title.into(), hint })
}

pub enum Number {
    Integer(IntLiteral),
    Float(f64),
}

pub fn number(text: &str) -> Result<Number, Flaw> {
    let plain = text.replace('_', "").to_ascii_lowercase();
    let (radix, digits, hint) = match plain.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits, "a hexadecimal number has the digits 0 to 9 and A to F"),
        Some(("0o", digits)) => (8, digits, "an octal number has the digits 0 to 7"),
        Some(("0b", digits)) => (2, digits, "a binary number has the digits 0 and 1"),
        _ => (10, plain.as_str(), "a number has no suffix: it takes its type from where it is used"),
    };
    let whole = 0..text.len();
    if !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix)) {
        return match i128::from_str_radix(digits, radix) {
            Ok(value) => Ok(Number::Integer(IntLiteral::new(value, matches!(radix, 2 | 16)))),
            Err(_) => flaw(whole, "this integer is too large", "the widest integer types have 64 bits"),
        };
    }
    let value = match radix {
        10 => digits.parse().ok(),
        16 => hexadecimal_float(digits),
        _ => None,
    };
    match value {
        Some(value) if f64::is_finite(value) => Ok(Number::Float(value)),
        Some(_) => flaw(whole, "this number is too large for any float type", "an `f64` reaches about 1.8e308"),
        None => flaw(whole, format!("`{text}` is not a number"), hint),
    }
}

/// The `f64` nearest to digits such as `1.8p3`.
fn hexadecimal_float(digits: &str) -> Option<f64> {
    let (mantissa, exponent) = digits.split_once('p').filter(|(mantissa, _)| !mantissa.is_empty())?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let mut exponent = i64::from(exponent.parse::<i32>().ok()?) - 4 * fraction.len() as i64;
    let mut bits = 0u128;
    for digit in whole.chars().chain(fraction.chars()) {
        let digit = u128::from(digit.to_digit(16)?);
        if bits >> 100 == 0 {
            bits = bits << 4 | digit;
        } else {
            // Digits this far down only break ties.
            (bits, exponent) = (bits | u128::from(digit != 0), exponent + 4);
        }
    }
    Some(scaled(bits, exponent))
}

/// `bits` times two to the `exponent`, rounded once, to the nearest and ties to even.
fn scaled(bits: u128, exponent: i64) -> f64 {
    const LEAST_EXPONENT: i64 = -1074;
    let Some(top) = bits.checked_ilog2() else { return 0.0 };
    let dropped = (i64::from(top) + 1 - i64::from(f64::MANTISSA_DIGITS)).max(LEAST_EXPONENT - exponent).min(127);
    let mantissa = if dropped <= 0 {
        bits << -dropped
    } else {
        (bits + (1 << (dropped - 1)) - 1 + (bits >> dropped & 1)) >> dropped
    };
    // The mantissa's leading bit carries into the exponent field, which is right for subnormals too.
    let field = (exponent + dropped - LEAST_EXPONENT).clamp(0, 2047) as u64;
    f64::from_bits(((field << 52) + mantissa as u64).min(f64::INFINITY.to_bits()))
}

/// The code point of a character literal, or the byte of `'\xNN'`.
pub fn character(text: &str) -> Result<u32, Flaw> {
    let bytes = quoted(text)?;
    let mut characters = str::from_utf8(&bytes).unwrap_or_default().chars();
    match (&bytes[..], characters.next(), characters.next()) {
        (&[byte], ..) => Ok(byte.into()),
        (_, Some(character), None) if !text.contains("\\x") => Ok(character.into()),
        _ => flaw(0..text.len(), "a character literal holds exactly one character", "a string has double quotes"),
    }
}

/// The bytes between the quotes, with each escape replaced.
pub fn quoted(text: &str) -> Result<Vec<u8>, Flaw> {
    let (mut bytes, mut at, end) = (Vec::with_capacity(text.len()), 1, text.len() - 1);
    while let Some(plain) = text[at..end].find('\\') {
        bytes.extend(text[at..at + plain].bytes());
        at = escape(&text[..end], at + plain, &mut bytes)?;
    }
    bytes.extend(text[at..end].bytes());
    Ok(bytes)
}

/// Appends what the escape at `start` stands for, and returns its end.
fn escape(text: &str, start: usize, bytes: &mut Vec<u8>) -> Result<usize, Flaw> {
    let letter = text[start + 1..].chars().next().unwrap_or_default();
    let mut end = start + 1 + letter.len_utf8();
    match letter {
        'n' => bytes.push(b'\n'),
        't' => bytes.push(b'\t'),
        'r' => bytes.push(b'\r'),
        '0' => bytes.push(0),
        '\\' | '"' | '\'' => bytes.push(letter as u8),
        'x' => {
            let Some(byte) = text.get(end..end + 2).and_then(hexadecimal) else {
                return flaw(start..end, "`\\x` needs two hexadecimal digits", "write a byte as in `\\x1B`");
            };
            bytes.push(byte as u8);
            end += 2;
        }
        'u' => {
            let braced = text[end..].strip_prefix('{').and_then(|rest| rest.split_once('}'));
            let Some((digits, value)) = braced.and_then(|(digits, _)| Some((digits, hexadecimal(digits)?))) else {
                return flaw(
                    start..end,
                    "`\\u` needs hexadecimal digits in braces",
                    "write a code point as in `\\u{E9}`",
                );
            };
            end += digits.len() + 2;
            let Some(character) = char::from_u32(value) else {
                return flaw(start..end, "this is not a Unicode character", "they reach 10FFFF and skip D800 to DFFF");
            };
            bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
        }
        _ => {
            let hint = r#"the escapes are \n \t \r \0 \\ \" \' \xNN and \u{…}; a backslash itself is `\\`"#;
            let title = match letter {
                '\n' => "a backslash cannot end a line".into(),
                _ => format!("`\\{letter}` is not an escape"),
            };
            return flaw(start..end, title, hint);
        }
    }
    Ok(end)
}

fn hexadecimal(digits: &str) -> Option<u32> {
    if digits.starts_with('+') { None } else { u32::from_str_radix(digits, 16).ok() }
}

/// The lines between the delimiters, with the last one's line end.
pub fn heredoc(text: &str) -> Result<&str, Flaw> {
    let (heading, rest) = text.split_once('\n').unwrap_or((text, ""));
    let content = &rest[..rest.rfind('\n').map_or(0, |at| at + 1)];
    let delimiter = &rest[content.len()..];
    let surplus = heading.trim_start_matches("#string").trim_start()[delimiter.len()..].trim_start();
    if surplus.is_empty() || surplus.starts_with("//") {
        return Ok(content);
    }
    let range = heading.len() - surplus.len()..heading.len();
    flaw(range, "nothing may follow a heredoc's opening delimiter", "its text starts on the next line")
}
