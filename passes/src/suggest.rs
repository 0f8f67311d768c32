//! Guesses what a misspelt word was meant to be.

use sx_ir::{Diagnostic, Ident, Name};

/// The known word nearest to `word`, if any is near enough to be a slip.
pub fn closest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lowered = word.to_lowercase();
    let distances = known.into_iter().map(|other| (strsim::osa_distance(&lowered, &other.to_lowercase()), other));
    let is_near = |distance: usize| distance <= word.len().max(3) / 3 && distance < word.len();
    // Beyond one slip, a type is hardly what was meant by the name of a value, or the other way round.
    let is_alike = |other: &str| word.starts_with(char::is_uppercase) == other.starts_with(char::is_uppercase);
    let distances = distances.filter(|&(distance, other)| distance <= 1 || is_alike(other));
    let near = distances.filter(|&(distance, other)| is_near(distance) && other != word);
    near.min_by_key(|&(distance, other)| (distance, strsim::osa_distance(word, other), other)).map(|(_, other)| other)
}

/// Adds "did you mean" to a complaint about `name`, if one of `known` is near it.
pub fn respell(diagnostic: Diagnostic, name: Ident, known: impl IntoIterator<Item = Name>) -> Diagnostic {
    match closest(name.name.as_str(), known.into_iter().map(Name::as_str)) {
        Some(meant) => diagnostic.fix(format!("did you mean `{meant}`?"), name.span, meant),
        None => diagnostic,
    }
}
