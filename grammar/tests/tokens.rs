//! The operators and keywords that the tools know are those that the grammar reads.
#![cfg(test)]

use std::collections::BTreeSet;
use sx_grammar::{Node, OPERATORS, Rule, for_each_declaration, is_keyword, token_at};

const GRAMMAR: &str = include_str!("../src/sx.pest");
const SIGNS: &str = "!#$%&*+,-./:;<=>?@^|~";

/// The literals of the grammar that are made of several signs.
fn literals() -> BTreeSet<String> {
    let rules = GRAMMAR.lines().filter(|line| !line.starts_with("//"));
    let rules = rules.collect::<String>().replace(r"\\", "").replace(r#"\""#, "");
    // With the escapes gone, every second piece is inside quotes.
    let literals = rules.split('"').skip(1).step_by(2);
    let is_operator = |literal: &&str| literal.len() > 1 && literal.chars().all(|sign| SIGNS.contains(sign));
    literals.filter(is_operator).map(String::from).collect()
}

/// Every two or three signs that the grammar reads as one operator. It puts some together from parts, as with `<<=`.
fn recognised() -> BTreeSet<String> {
    let extended = |stem: String| SIGNS.chars().map(move |sign| format!("{stem}{sign}"));
    let pairs: Vec<_> = SIGNS.chars().map(String::from).flat_map(extended).collect();
    let triples = pairs.clone().into_iter().flat_map(extended);
    pairs.into_iter().chain(triples).filter(|signs| is_read_as_operator(signs)).collect()
}

fn is_read_as_operator(signs: &str) -> bool {
    let mut is_found = false;
    for_each_declaration(&format!("a {signs} b;"), |node| is_found |= holds_operator(node, signs.len()));
    is_found
}

fn holds_operator(node: Node, length: usize) -> bool {
    let is_operator = matches!(node.rule, Rule::infix | Rule::prefix | Rule::assign) && node.range().len() == length;
    is_operator || node.children.iter().any(|child| holds_operator(child, length))
}

#[test]
fn the_list_has_the_operators_of_the_grammar() {
    let mut in_grammar = &literals() | &recognised();
    // The grammar only looks ahead for this one, to tell `-` from `---`.
    in_grammar.remove("--");
    assert_eq!(in_grammar, OPERATORS.map(String::from).into());
}

#[test]
fn each_operator_is_one_token() {
    for operator in OPERATORS {
        assert_eq!(token_at(&format!("{operator}x"), 0), operator);
    }
}

/// The grammar groups the keywords by their first letter, and would never match one in the wrong group.
#[test]
fn each_word_of_the_keyword_rule_is_a_keyword() {
    let (_, rest) = GRAMMAR.split_once("\nkeyword ").unwrap();
    let (rule, _) = rest.split_once("\n}").unwrap();
    let words: Vec<_> = rule.split('"').skip(1).step_by(2).collect();
    assert_eq!(words.len(), 28);
    for word in words {
        assert!(is_keyword(word) && !is_keyword(&format!("{word}_")), "{word}");
    }
}
