//! Checks that the programs of an ordinary test run leave out no feature.

use super::declarations::mixed_program;
use super::{USUAL_PROGRAMS, recipes, runner};
use proptest::strategy::{Strategy, ValueTree};

/// What counts once it is in a program's text.
const DECLARED: [&str; 5] = ["#packed", "#thread_local", "#export fn", "#export \"", "#noescape"];

/// What counts only when the model runs it, by the name that it has in `Code::noting`.
const RUN: [&[&str]; 12] = [
    &["#require", "#ensure", "#invariant"],
    &["a named argument", "a default argument", "a named argument of a generic", "a named argument of a method"],
    &["#tail", "#noescape"],
    &["is", "is … and", "while … is"],
    &["break with a label", "continue with a label"],
    &["an iterator", "an iterator in a variable", "?? on NaN", "size_of"],
    &["Add", "Sub", "Mul", "Div", "Neg", "Eq", "Ord"],
    &["Add in an assignment", "Sub in an assignment", "Mul in an assignment", "Div in an assignment"],
    &["{:spec}", "{name:spec}", "{:c}", "#export"],
    &["an odd width", "a float", "a struct", "a tuple", "an array", "an enum", "an optional", "a pointer", "a slice"],
    &["a closure", "a generic", "a protocol", "raise", "try", "catch", "defer", "onfail"],
    &["a vector", "inline for", "a variadic", "a pack", "a function pointer"],
];

#[test]
fn the_usual_programs_use_every_feature() {
    let program = |number| mixed_program(&recipes().new_tree(&mut runner(number)).unwrap().current());
    let programs = Vec::from_iter((0..USUAL_PROGRAMS).map(program));
    let is_declared = |text: &str| programs.iter().any(|(program, _)| program.source.contains(text));
    let is_run = |feature: &str| programs.iter().any(|(_, features)| features.contains(feature));
    let mut missing = Vec::from_iter(DECLARED.into_iter().filter(|text| !is_declared(text)));
    missing.extend(RUN.concat().into_iter().filter(|feature| !is_run(feature)));
    assert!(missing.is_empty(), "no program uses {missing:?}");
}
