//! Splits a form's print template into text and holes.
//!
//! | Hole | Prints |
//! |---|---|
//! | `{x}` | the field; a list is joined by commas |
//! | `{x*SEP}` | a list joined by `SEP` |
//! | `{x?BEFORE}`, `{x?BEFORE\|AFTER}` | nothing if the field is absent, empty or false; else it between the texts |
//! | `{x!TEXT}` | the text if the field is absent, empty or false; else nothing |
//! | `{x,}` | a list as in a tuple, where a lone item has a comma after it |
//! | `{x^TEXT}` | the field, after the text unless it opens with a brace |
//! | `{x/}`, `{x/BEFORE}` | each item on an indented line of its own |
//! | `{x;}` | the same, with each item ended as a statement |
//! | `{@}` | the node's annotation |
//!
//! `{{` and `}}` are braces.

use crate::syntax::Form;
use syn::Ident;

#[derive(Debug, PartialEq)]
pub enum Piece {
    Text(String),
    Annotation,
    Hole(Ident, Style),
}

#[derive(Debug, PartialEq)]
pub enum Style {
    Joined(String),
    IfPresent { before: String, after: String },
    IfAbsent(String),
    Tuple,
    Braced { otherwise: String },
    Lines { before: String },
    Statements,
}

pub fn parse(form: &Form) -> Result<Vec<Piece>, String> {
    let template = form.template.value();
    let (mut pieces, mut text, mut rest) = (Vec::new(), String::new(), template.as_str());
    while let Some(next) = rest.chars().next() {
        if rest.starts_with("{{") || rest.starts_with("}}") {
            text.push(next);
            rest = &rest[2..];
        } else if next == '{' {
            let (inside, after) = rest[1..].split_once('}').ok_or("a hole is not closed")?;
            pieces.extend([Piece::Text(std::mem::take(&mut text)), hole(form, inside)?]);
            rest = after;
        } else {
            text.push(next);
            rest = &rest[next.len_utf8()..];
        }
    }
    pieces.push(Piece::Text(text));
    pieces.retain(|piece| *piece != Piece::Text(String::new()));
    Ok(pieces)
}

fn hole(form: &Form, inside: &str) -> Result<Piece, String> {
    if inside == "@" {
        return Ok(Piece::Annotation);
    }
    let name_end = inside.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(inside.len());
    let (name, style) = inside.split_at(name_end);
    let field = form.fields.iter().find(|field| field.name == name).ok_or(format!("there is no field `{name}`"))?;
    let style = match style.split_at_checked(1) {
        None => Style::Joined(", ".into()),
        Some(("*", separator)) => Style::Joined(separator.into()),
        Some(("?", texts)) => {
            let (before, after) = texts.split_once('|').unwrap_or((texts, ""));
            Style::IfPresent { before: before.into(), after: after.into() }
        }
        Some(("!", text)) => Style::IfAbsent(text.into()),
        Some((",", "")) => Style::Tuple,
        Some(("^", otherwise)) => Style::Braced { otherwise: otherwise.into() },
        Some(("/", before)) => Style::Lines { before: before.into() },
        Some((";", "")) => Style::Statements,
        Some(_) => return Err(format!("`{style}` is not a style of hole")),
    };
    Ok(Piece::Hole(field.name.clone(), style))
}
