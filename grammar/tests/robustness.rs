//! Large and broken input: what is within the limits parses, and the rest is refused with a place.

mod common;

use common::{Parsed, parse};
use std::fs;
use std::path::Path;
use sx_grammar::{CHAIN_LIMIT, Goal, NESTING_LIMIT};
use sx_ir::Code;
use sx_ir::print::Dump;

/// Ways to nest an expression: what opens a level, and what closes it.
const NESTS: &[(&str, &str)] = &[
    ("(", ")"),
    ("f(", ")"),
    ("a[", "]"),
    (".[", "]"),
    (".{ a = ", "}"),
    ("{ ", "}"),
    ("(a: ", ")"),
    ("() { ", "}"),
    ("() => ", ""),
    ("() -> ", ""),
    ("if a then ", ""),
    ("if a == { case 1: ", "}"),
    ("f() catch e ", ""),
    ("a ?? return ", ""),
    ("#run ", ""),
    ("struct { a: ", "}"),
];

const CHAINS: &[(&str, &str)] = &[
    ("a + ", ""),
    ("a ?? ", ""),
    ("a < ", ""),
    ("!", ""),
    ("*", ""),
    ("", ".b"),
    ("", " |> f"),
    ("if a then 1 else ", ""),
];

fn repeated((before, after): (&str, &str), times: usize) -> String {
    format!("x := {}a{};\n", before.repeat(times), after.repeat(times))
}

fn codes(text: &str) -> Vec<Code> {
    parse(text, Goal::File).diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

#[test]
fn nesting_and_chains_within_the_limits_parse() {
    // The padding sends the text to a worker, whose stack is smaller.
    let padding = " ".repeat(1 << 17);
    for &nest in NESTS {
        assert_eq!(codes(&(repeated(nest, NESTING_LIMIT) + &padding)), [], "{nest:?}");
    }
    for &chain in CHAINS {
        assert_eq!(codes(&repeated(chain, CHAIN_LIMIT - 10)), [], "{chain:?}");
    }
    assert_eq!(codes(&format!("x := .[{}];", "1, ".repeat(100_000))), []);
}

#[test]
fn nesting_and_chains_beyond_the_limits_are_refused_once() {
    for &nest in NESTS {
        for depth in [NESTING_LIMIT + 2, 100_000] {
            assert_eq!(codes(&repeated(nest, depth)), [Code::Limit], "{nest:?}");
        }
    }
    for &chain in CHAINS {
        assert_eq!(codes(&repeated(chain, 2 * CHAIN_LIMIT)), [Code::Limit], "{chain:?}");
    }
}

#[test]
fn unclosed_nesting_is_refused_once() {
    for &(opener, _) in NESTS.iter().filter(|(_, closer)| !closer.is_empty()) {
        assert_eq!(codes(&repeated((opener, ""), NESTING_LIMIT - 1)), [Code::Unclosed], "{opener}");
        assert_eq!(codes(&repeated((opener, ""), 100_000)), [Code::Limit], "{opener}");
    }
}

#[test]
fn a_large_file_keeps_its_order() {
    let text: String = (0..20_000).map(|number| format!("a{number} :: {number};\n")).collect();
    let Parsed { program, tree, diagnostics } = parse(&text, Goal::File);
    assert_eq!((tree.to_text(&program), diagnostics), (text, vec![]));
}

/// Deletes, copies and swaps stretches of the samples, by a seeded generator.
#[test]
fn a_mutant_has_an_error_node_only_with_a_located_message() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests");
    let folders = ["trees", "faults"].into_iter().flat_map(|folder| fs::read_dir(tests.join(folder)).unwrap());
    let mut samples: Vec<String> = folders.map(|file| fs::read_to_string(file.unwrap().path()).unwrap()).collect();
    samples.sort();
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    let count = std::env::var("SX_MUTANTS").map_or(2_000, |count| count.parse().unwrap());
    for sample in samples.iter().cycle().take(count) {
        let mut pieces: Vec<&str> = sample.split_inclusive(|last: char| !last.is_alphanumeric()).collect();
        for _ in 0..=below(4) {
            let (here, there) = (below(pieces.len()), below(pieces.len()));
            match below(3) {
                0 => pieces[here] = "",
                1 => pieces.insert(here, pieces[there]),
                _ => pieces.swap(here, there),
            }
        }
        let text = pieces.concat();
        let Parsed { program, tree, diagnostics } = parse(&text, Goal::File);
        assert!(!diagnostics.is_empty() || !tree.to_text(&program).contains("<error>"), "{text}");
        for diagnostic in diagnostics {
            assert_ne!(diagnostic.code, Code::Limit, "the grammar gave up on:\n{text}");
            for span in diagnostic.fixes.iter().map(|fix| fix.span).chain([diagnostic.primary.span]) {
                assert!(text.get(span.start as usize - 1..span.end as usize - 1).is_some(), "{diagnostic:?}\n{text}");
            }
        }
    }
}
