//! The operators and other signs of more than one character, for all code that cuts text into tokens by itself: the
//! parser's recovery, the formatter and the language server.

/// The longer ones come first, so the first that a text starts with is its token. `.{` and `.[` are left out, because
/// their brackets have to be matched like any other.
pub const OPERATORS: [&str; 28] = [
    "<<=", ">>=", "---", "::", ":=", "->", "=>", "..", ".*", "?.", "??", "|>", "==", "!=", "<=", ">=", "<<", ">>",
    "&&", "||", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
];

/// The operator that `text` starts with.
pub fn leading_operator(text: &str) -> Option<&'static str> {
    OPERATORS.into_iter().find(|operator| text.starts_with(operator))
}

#[cfg(test)]
mod tests {
    use super::OPERATORS;
    use crate::nodes::{Rule, is_whole_match};
    use std::collections::BTreeSet;

    const SIGNS: &str = "!#$%&*+,-./:;<=>?@^|~";

    /// The literals of the grammar that are made of several signs.
    fn literals() -> BTreeSet<String> {
        let rules = include_str!("sx.pest").lines().filter(|line| !line.starts_with("//"));
        let rules = rules.collect::<String>().replace(r"\\", "").replace(r#"\""#, "");
        // With the escapes gone, every second piece is inside quotes.
        let literals = rules.split('"').skip(1).step_by(2);
        let is_operator = |literal: &&str| literal.len() > 1 && literal.chars().all(|sign| SIGNS.contains(sign));
        literals.filter(is_operator).map(String::from).collect()
    }

    /// The operators that the grammar puts together from parts, as it does `<<=`.
    fn compounds() -> BTreeSet<String> {
        let extended = |stem: String| SIGNS.chars().map(move |sign| format!("{stem}{sign}"));
        let pairs: Vec<_> = SIGNS.chars().map(String::from).flat_map(extended).collect();
        let triples = pairs.clone().into_iter().flat_map(extended);
        let is_operator =
            |text: &String| [Rule::infix, Rule::prefix, Rule::assign].iter().any(|&rule| is_whole_match(rule, text));
        pairs.into_iter().chain(triples).filter(is_operator).collect()
    }

    #[test]
    fn these_are_the_operators_of_the_grammar() {
        let mut in_grammar = &literals() | &compounds();
        // The grammar only looks ahead for this one, to tell `-` from `---`.
        in_grammar.remove("--");
        assert_eq!(in_grammar, OPERATORS.map(String::from).into());
    }

    #[test]
    fn each_is_one_token() {
        for operator in OPERATORS {
            assert_eq!(crate::token_at(&format!("{operator}x"), 0), operator);
        }
    }
}
