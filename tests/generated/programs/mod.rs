//! Random well-typed programs. The generator writes each piece of code together with its meaning in Rust, so that
//! the expected output owes nothing to the compiler's front end, which the three ways of running share.

mod calls;
mod constants;
mod contracts;
mod conversions;
mod coverage;
mod declarations;
mod everyday;
mod expressions;
mod formats;
mod functions;
mod literals;
mod loops;
mod machine;
mod narrowing;
mod numbers;
mod operators;
mod places;
mod results;
mod statements;
mod types;
mod unions;
mod values;
mod writer;

use crate::batch::{self, Program};
use crate::campaign;
use declarations::{Recipe, arithmetic_program, mixed_program};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use std::ops::Range;
use types::Ty;

const BATCH: usize = 25;
const USUAL_PROGRAMS: u64 = 50;

fn recipes() -> impl Strategy<Value = Recipe> {
    let seed = || any::<u64>().no_shrink();
    (seed(), vec(vec(seed(), 0..5), 1..5), vec(seed(), 0..6))
}

#[test]
fn mixed_programs_agree_with_the_model() {
    search(campaign::numbers("SX_PROGRAMS", USUAL_PROGRAMS), |_| recipes().prop_map(|recipe| mixed_program(&recipe).0));
}

#[test]
fn arithmetic_agrees_with_the_model() {
    let integers = (1..=64).flat_map(|bits| [true, false].map(|is_signed| Ty::Int { is_signed, bits }));
    let types: Vec<_> = integers.chain([32, 64].map(|bits| Ty::Float { bits })).collect();
    search(campaign::numbers("SX_SUMS", types.len() as u64), |number| {
        let ty = &types[number as usize % types.len()];
        any::<u64>().no_shrink().prop_map(|seed| arithmetic_program(seed, ty))
    });
}

/// Checks the program of each number, and shows the first failure of each batch, shrunk.
fn search<S: Strategy<Value = Program>>(numbers: Range<u64>, strategy: impl Fn(u64) -> S) {
    let (mut passed, mut failed) = (0, Vec::new());
    for numbers in Vec::from_iter(numbers).chunks(BATCH) {
        let trees = numbers.iter().map(|&number| strategy(number).new_tree(&mut runner(number)).unwrap());
        let mut trees: Vec<_> = trees.collect();
        match batch::first_failure(&Vec::from_iter(trees.iter().map(ValueTree::current))) {
            Some((index, fault)) => {
                let (program, fault) = shrink(&mut trees[index], fault);
                println!("program {} fails:\n{}{fault}\n", numbers[index], program.source);
                failed.push(numbers[index]);
            }
            None => {
                passed += numbers.len();
                println!("{passed} programs have passed");
            }
        }
    }
    assert!(failed.is_empty(), "these programs fail: {failed:?}");
}

fn runner(number: u64) -> TestRunner {
    let seed = number.to_le_bytes().repeat(4);
    TestRunner::new_with_rng(Config::default(), TestRng::from_seed(RngAlgorithm::ChaCha, &seed))
}

fn shrink(tree: &mut impl ValueTree<Value = Program>, fault: String) -> (Program, String) {
    let (mut smallest, mut fails) = ((tree.current(), fault), true);
    for _ in 0..campaign::setting("SX_SHRINKS", 100) {
        if !(if fails { tree.simplify() } else { tree.complicate() || tree.simplify() }) {
            break;
        }
        let program = [tree.current()];
        let fault = batch::check(&program).err();
        fails = fault.is_some();
        if let (Some(fault), [program]) = (fault, program) {
            smallest = (program, fault);
        }
    }
    smallest
}
