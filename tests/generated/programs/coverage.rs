//! Checks that the programs of an ordinary test run leave out no feature.

use super::declarations::mixed_program;
use super::{USUAL_PROGRAMS, recipes, runner};
use proptest::strategy::{Strategy, ValueTree};

/// What counts once it is in a program's text.
const DECLARED: [&str; 5] = ["#packed", "#thread_local", "#export fn", "#export \"", "#noescape"];

/// What counts only when the model runs it, by the name that it has in `Code::noting`.
const RUN: &[&[&str]] = &[
    &["#require", "#ensure", "#invariant"],
    &["a named argument", "a default argument", "a named argument of a generic", "a named argument of a method"],
    &["#tail", "#noescape"],
    &["is", "is … and", "while … is"],
    &["break with a label", "continue with a label"],
    &["an iterator", "an iterator in a variable", "?? on NaN", "size_of or align_of"],
    &["Add", "Sub", "Mul", "Div", "Neg", "Eq", "Ord"],
    &["Add in an assignment", "Sub in an assignment", "Mul in an assignment", "Div in an assignment"],
    &["{:spec}", "{name:spec}", "{:c}", "#export"],
    &["an odd width", "a float", "a struct", "a tuple", "an array", "an enum", "an optional", "a pointer", "a slice"],
    &["a closure", "a generic", "a protocol", "raise", "try", "catch", "defer", "onfail"],
    &["a vector", "inline for", "a variadic", "a pack", "a function pointer"],
    &["an if of literals", "a match of literals", "a block of a literal", "a literal in nested generics"],
    &["1 << n", "~(1 << n)", "sqrt of a literal", "an integer operation where a float is expected"],
    &["literals on the left", "literals on the right", "literals beside a vector"],
    &["literals in an optional", "literals in a tuple", "literals in a field", "literals in a lane"],
    &["literals in an element", "literals in an argument", "literals in a result"],
    &["a swapped comparison", "a swapped comparison that only has to agree"],
    &["a global constant", "a local constant", "a constant of any expression"],
    &["a scalar constant", "an aggregate constant", "a constant slice", "the bits of a constant float"],
    &["an address as a number in a constant", "malloc in a global constant", "malloc in a local constant"],
    &["a narrowed payload", "a method on a narrowed payload", "a narrowed assignment that clears"],
    &["narrowing ended by an assignment", "narrowing ended by @", "a kept address of an optional"],
    &["narrowing ended by an argument", "narrowing ended by a method", "narrowing and a loop", "narrowing and defer"],
    &["a conversion in a tuple", "a conversion in an optional", "a conversion of null"],
    &["converting to an optional", "converting to a wider number", "converting to Any", "converting to *void"],
    &["converting an array to a slice", "converting a pointer to a slice", "converting between strings"],
    &["converting an array's address to [*]", "converting a slice to [*]", "converting a pointer to [*]"],
    &["converting to a closure", "converting to a protocol", "converting a pointer to a protocol"],
    &["named results", "failable named results", "named results that fail"],
    &["a union", "an odd width in a union's nameless struct"],
    &["an inclusive range", "a range as a case", "a List", "a longer chain", "asking what a value holds"],
    &["inline for over a tuple", "operands of two types, and a variable width"],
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
