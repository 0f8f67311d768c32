//! Large and broken input: what is within the limits parses, and the rest is refused with a place.
#![cfg(test)]

mod common;

use common::{Parsed, parse};
use std::fs;
use std::path::PathBuf;
use std::time::Instant;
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
fn a_message_never_splits_a_character() {
    let text = "Word :: union { raw:\u{FEFF}// u32; }\n\nmain :: () {}\n";
    let spans = Vec::from_iter(parse(text, Goal::File).diagnostics.iter().map(|diagnostic| diagnostic.primary.span));
    assert!(!spans.is_empty());
    assert!(spans.iter().all(|span| text.get(span.start as usize - 1..span.end as usize - 1).is_some()), "{spans:?}");
}

#[test]
fn a_large_file_keeps_its_order() {
    let text: String = (0..20_000).map(|number| format!("a{number} :: {number};\n")).collect();
    let Parsed { program, tree, diagnostics } = parse(&text, Goal::File);
    assert_eq!((tree.to_text(&program), diagnostics), (text, vec![]));
}

/// What no sample has enough of: halves of literals and comments, and bytes that are not plain UTF-8.
#[rustfmt::skip]
const STRAYS: &[&[u8]] = &[
    b"\"", b"'", b"\\", b"\\u{", b"/*", b"//", b"#string E\n", b"#", b"0x", b"1e", b"\r", b"\t", b"\0", b"\xFF",
    b"\xC3", b"\xFF\xFE", "\u{FEFF}".as_bytes(), "\u{A0}".as_bytes(), "é".as_bytes(), "“".as_bytes(), "😀".as_bytes(),
];

fn samples() -> Vec<Vec<u8>> {
    let files = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path());
    let folders = files("../spec-tests".into()).chain(["tests/trees".into(), "tests/faults".into()]);
    let sources = folders.flat_map(files).filter(|file| file.extension().is_some_and(|extension| extension == "sx"));
    let mut samples: Vec<_> = sources.map(|file| fs::read(file).unwrap()).collect();
    samples.sort();
    samples
}

/// Deletes, copies, swaps and splices stretches of the samples, adds stray bytes, and cuts the text short.
fn mutant(samples: &[Vec<u8>], number: u64) -> Vec<u8> {
    let mut rng = fastrand::Rng::with_seed(number);
    let [mut pieces, donor] = [(); 2]
        .map(|()| Vec::from_iter(rng.choice(samples).unwrap().split_inclusive(|last| !last.is_ascii_alphanumeric())));
    for _ in 0..rng.u8(1..6) {
        let (here, there) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
        match rng.u8(..12) {
            0..=2 => pieces[here] = b"",
            3 | 4 => pieces.insert(here, pieces[there]),
            5 | 6 => pieces.swap(here, there),
            7 | 8 => pieces.insert(here, rng.choice(STRAYS).unwrap()),
            9 | 10 => _ = pieces.splice(here..here, donor[rng.usize(..donor.len())..].iter().copied().take(8)),
            _ => pieces.truncate(here + 1),
        }
    }
    pieces.concat()
}

/// With `SX_FUZZ_SECONDS`, it goes on for that long.
#[test]
fn a_mutant_has_an_error_node_only_with_a_located_message() {
    let seconds = std::env::var("SX_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let (samples, started) = (samples(), Instant::now());
    for number in (0..).take_while(|&number| number < 2_000 || started.elapsed().as_secs() < seconds) {
        if number % 10_000 == 0 {
            println!("{number} mutants in {:.0?}", started.elapsed());
        }
        let text = sx_grammar::decode(&mutant(&samples, number)).text;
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
