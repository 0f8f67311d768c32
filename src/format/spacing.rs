//! Two tokens on a line have one space between them, unless either clings to the other.

use super::tokens::Token;
use sx_grammar::Rule;

pub fn has_space(left: &Token, right: &Token) -> bool {
    match (left.text, right.text) {
        ("{", "}") => false,
        // Together these would be read as other tokens.
        ("-", "-" | "---") => true,
        (_, ".") if left.pair.rule == Rule::number && right.pair.last_child == Some(Rule::digits) => true,
        _ => !clings_to_next(left) && !clings_to_previous(right),
    }
}

fn clings_to_next(token: &Token) -> bool {
    use Rule::*;
    match token.pair.rule {
        pointer | optional | variadic | comptime | slice | many_pointer | terminated | array => true,
        prefix => !token.text.starts_with(char::is_alphabetic),
        introduce | constraint | optional_field | failable => !token.is_last,
        _ => matches!(token.text, "(" | "[" | "." | ".." | "..="),
    }
}

fn clings_to_previous(token: &Token) -> bool {
    use Rule::*;
    let pair = token.pair;
    match (token.text, pair.rule) {
        ("," | ";" | ")" | "]", _) | (".", error_tag) => true,
        // `x : T = 1` and `N : T : 1` line up with `:=` and `::`. A field, a parameter and a label have `x: T`.
        (":", declaration | variables) => false,
        (":", member) => pair.last_child != Some(definition),
        (":", _) => true,
        _ if !token.is_first => false,
        (_, field | optional_field | call | index | deref | unwrap | constraint | range_end | up_to | through) => true,
        (_, struct_literal | array_literal) => {
            matches!(pair.parent, expr | binary | handler)
                && !matches!(pair.follows, None | Some(infix | prefix | cast))
        }
        (_, parens) => matches!(pair.parent, cast | closure_type | format | protocol),
        _ => false,
    }
}
