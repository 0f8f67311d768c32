//! Finds a word in a text by its tokens alone, so also in code that is not checked or does not even parse.

use crate::lsp::text::{code_tokens, opens_placeholder, word_offsets};

#[derive(Clone, Copy)]
pub struct Mention {
    pub offset: usize,
    pub role: Role,
}

/// What the tokens around a word say about it.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// It is looked up in the scope.
    Plain,
    /// `.word`
    Member,
    /// `.word(`, which may also be a free function.
    Method,
    /// `f(word = …)`
    Argument,
    /// `.{ word = … }`
    Field,
    /// `(word: …)`, which declares a parameter or names an element of a tuple.
    Label,
    /// In a string that is given to `#insert`, where it may become anything.
    Inserted,
}

pub fn mentions(text: &str, word: &str) -> Vec<Mention> {
    let tokens: Vec<_> = code_tokens(text, 0).collect();
    let token_at = |index: usize| tokens.get(index).map_or("", |&(_, token)| token);
    let (mut found, mut open_brackets, mut is_in_insert) = (Vec::new(), Vec::new(), false);
    for (index, &(start, token)) in tokens.iter().enumerate() {
        let previous = index.checked_sub(1).map_or("", token_at);
        match token {
            "{" if previous == "." => open_brackets.push(".{"),
            "(" | "[" | "{" => open_brackets.push(token),
            ")" | "]" | "}" => _ = open_brackets.pop(),
            "#insert" => is_in_insert = true,
            ";" => is_in_insert = false,
            _ if token == word => {
                let role = role_in_code(previous, token_at(index + 1), open_brackets.last().copied());
                found.push(Mention { offset: start, role });
            }
            _ if token.starts_with('"') || token.starts_with("#string") => {
                for at in word_offsets(token, word) {
                    let role = if is_in_insert { Some(Role::Inserted) } else { role_in_format(&token[..at]) };
                    found.extend(role.map(|role| Mention { offset: start + at, role }));
                }
            }
            _ => {}
        }
    }
    found
}

fn role_in_code(previous: &str, next: &str, innermost_bracket: Option<&str>) -> Role {
    match (previous, next, innermost_bracket) {
        (".", "(", _) => Role::Method,
        (".", ..) => Role::Member,
        ("(" | ",", "=", Some("(")) => Role::Argument,
        ("(" | ",", ":", Some("(")) => Role::Label,
        ("{" | ",", "=", Some(".{")) => Role::Field,
        _ => Role::Plain,
    }
}

/// The role of a word that follows `before` in a string, if that can be a placeholder: `{word` or `{path.word`.
fn role_in_format(before: &str) -> Option<Role> {
    let role = if before.ends_with('.') { Role::Member } else { Role::Plain };
    opens_placeholder(before).then_some(role)
}
