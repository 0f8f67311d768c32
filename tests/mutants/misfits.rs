//! Any operand in any place, fitting or not. In `misfits.txt`, `§` is a hole for a value and `¶` one for a type.
//!
//! Each statement gets a function of its own, and hundreds share a compilation. Those with errors are taken out until
//! the rest compile.

use crate::campaign;
use crate::compile::{Verdict, compile};
use fastrand::Rng;
use std::collections::HashMap;
use std::fs;

const PRELUDE: &str = include_str!("misfits.sx");

const BATCH: usize = 200;

struct Fragments(HashMap<&'static str, Vec<&'static str>>);

impl Fragments {
    fn read() -> Self {
        let sections = include_str!("misfits.txt").split("\n\n").map(|section| {
            let (heading, items) = section.trim().split_once('\n').unwrap();
            (heading.trim_matches(['[', ']']), items.split(['¦', '\n']).map(str::trim).collect())
        });
        Self(sections.collect())
    }

    /// One item of the section, with its holes filled. Three times in four, a hole repeats the last one of its kind.
    fn any(&self, section: &str, rng: &mut Rng) -> String {
        let mut filled = HashMap::new();
        let template = *rng.choice(&self.0[section]).unwrap();
        String::from_iter(template.chars().map(|hole| {
            let section = match (hole, rng.u8(..8)) {
                ('§', 0 | 1) => "operations",
                ('§', 2) => return "w".into(),
                ('§', _) => "operands",
                ('¶', 0..=2) => "compound types",
                ('¶', _) => "types",
                _ => return hole.to_string(),
            };
            if !filled.contains_key(&hole) || rng.u8(..4) == 0 {
                filled.insert(hole, self.any(section, rng));
            }
            filled[&hole].clone()
        }))
    }

    /// The statement of this number, after the locals that the fragments use: `l`, and `w` of a random type.
    fn body(&self, number: u64) -> String {
        let rng = &mut Rng::with_seed(number);
        let statement = match rng.bool() {
            true => self.any("statements", rng),
            false => format!("x := {};", self.any("operations", rng)),
        };
        let mentions_w = statement.split(|character: char| !character.is_alphanumeric()).any(|word| word == "w");
        let ty = if mentions_w { self.any(rng.choice(["types", "compound types"]).unwrap(), rng) } else { "s8".into() };
        format!("l := one(); w: {ty}; while bo {{ {statement} i = l; }}")
    }
}

#[derive(Default)]
struct Tally {
    compiled: usize,
    faults: Vec<String>,
}

impl Tally {
    /// Compiles the bodies together, drops the rejected ones and tries again. A fault is narrowed down by halving.
    fn sift(&mut self, bodies: &[&str]) {
        let functions = bodies.iter().zip(0..).map(|(body, index)| format!("t{index} :: () -> ! {{ {body} }}\n"));
        let calls = String::from_iter((0..bodies.len()).map(|index| format!("t{index}() catch {{}}; ")));
        let text = format!("{PRELUDE}{}main :: () {{ {calls}}}\n", String::from_iter(functions));
        let fault = match compile(&fs::canonicalize("tests/mutants/misfits.sx").unwrap(), text) {
            Verdict::Compiled => return self.compiled += bodies.len(),
            Verdict::Rejected(lines) => {
                let numbered = bodies.iter().zip(PRELUDE.lines().count() + 1..);
                let rest = Vec::from_iter(numbered.filter(|(_, line)| !lines.contains(line)).map(|(&body, _)| body));
                if rest.len() < bodies.len() {
                    return self.sift(&rest);
                }
                "no error points to it".into()
            }
            Verdict::Fault(fault) => fault,
        };
        match bodies {
            [] => panic!("the prelude alone fails: {fault}"),
            [body] => {
                println!("{body}\n    {}", fault.lines().next().unwrap_or_default());
                self.faults.push(body.to_string());
            }
            _ => bodies.chunks(bodies.len().div_ceil(2)).for_each(|half| self.sift(half)),
        }
    }
}

#[test]
fn a_misfit_is_rejected_or_compiled() {
    let (fragments, mut tally) = (Fragments::read(), Tally::default());
    for numbers in Vec::from_iter(campaign::numbers("SX_MISFITS", 2_000)).chunks(BATCH) {
        let bodies = Vec::from_iter(numbers.iter().map(|&number| fragments.body(number)));
        tally.sift(&Vec::from_iter(bodies.iter().map(String::as_str)));
        println!("up to misfit {}: {} compiled", numbers[numbers.len() - 1], tally.compiled);
    }
    assert!(tally.faults.is_empty(), "{:#?}", tally.faults);
    assert!(tally.compiled > 0, "none has got as far as LLVM");
}
