//! The operators and other signs of more than one character, for all code that cuts text into tokens by itself: the
//! parser's recovery, the formatter and the language server.

/// The longer ones come first, so the first that a text starts with is its token. `.{` and `.[` are left out, because
/// their brackets have to be matched like any other.
pub const OPERATORS: [&str; 29] = [
    "<<=", ">>=", "---", "..=", "::", ":=", "->", "=>", "..", ".*", "?.", "??", "|>", "==", "!=", "<=", ">=", "<<",
    ">>", "&&", "||", "+=", "-=", "*=", "/=", "%=", "&=", "|=", "^=",
];

/// The operator that `text` starts with.
pub fn leading_operator(text: &str) -> Option<&'static str> {
    OPERATORS.into_iter().find(|operator| text.starts_with(operator))
}
