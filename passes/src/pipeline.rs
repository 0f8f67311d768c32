//! The table of passes. It is the one place that says which passes there are and in what order they run: it gives
//! `PASSES`, for `sx passes`, `--dump-pass` and `--time`, and a method of `Compiler` for each chain.

use crate::observer::Unit;
use crate::{Compiler, Context, lower, machine, surface, types};
use std::borrow::Borrow;
use sx_ir::languages::*;
use sx_ir::print::Dump;

pub struct PassInfo {
    pub name: &'static str,
    pub stage: &'static str,
    /// What it removes or proves.
    pub summary: &'static str,
}

/// The pass whose tree `PASSES[pass]` reads. `parse` reads text, and `infer-error-sets` reads and makes no tree.
pub fn input_of(pass: usize) -> Option<usize> {
    let makes_tree = |pass: &usize| *pass != Pass::infer_error_sets as usize;
    if makes_tree(&pass) { (0..pass).rfind(makes_tree) } else { None }
}

/// Each group is the passes of one stage. A group with a signature is a chain of plain passes, which the macro runs;
/// the others need more than a tree, and the queries run them through `Compiler::run_pass`.
macro_rules! pipeline {
    ($($stage:ident $(fn $chain:ident($from:ident) -> $to:ident)? { $($passes:tt)* })*) => {
        pipeline!(@table $($stage { $($passes)* })*);
        $(pipeline!(@chain $stage $($chain $from $to)? { $($passes)* });)*
    };
    (@table $($stage:ident { $($pass:ident $name:literal $summary:literal)* })*) => {
        #[allow(non_camel_case_types)]
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Pass {
            $($($pass,)*)*
        }

        /// Pass N is `PASSES[N - 1]`.
        pub const PASSES: &[PassInfo] = &[
            $($(PassInfo { name: $name, stage: stringify!($stage), summary: $summary },)*)*
        ];
    };
    (@chain $stage:ident { $($passes:tt)* }) => {};
    (@chain $stage:ident $chain:ident $from:ident $to:ident { $($pass:ident $name:literal $summary:literal)* }) => {
        impl Compiler<'_> {
            pub(crate) fn $chain(&mut self, tree: impl Borrow<$from::Tree>, unit: Unit) -> $to::Tree {
                $(let tree = self.step(Pass::$pass, unit, tree, $stage::$pass::run);)*
                tree
            }
        }
    };
}

impl Compiler<'_> {
    /// An input that is given by value is freed here, so that the next pass reuses its memory.
    fn step<From, To: Dump>(
        &mut self,
        pass: Pass,
        unit: Unit,
        input: impl Borrow<From>,
        run: fn(&From, &mut Context) -> To,
    ) -> To {
        self.run_pass(pass, unit, |this| run(input.borrow(), &mut this.context))
    }
}

pipeline! {
    surface {
        parse "parse" "turns text into a tree"
    }
    surface fn desugar(parsed) -> sealed {
        decode_literals "decode-literals" "removes the spelling of numbers, characters and strings"
        desugar_pipes "desugar-pipes" "removes `|>`"
        desugar_bodies "desugar-bodies" "removes `then`, `=>` and braceless jumps"
        desugar_catch "desugar-catch" "removes the short forms of `catch`"
        desugar_comparisons "desugar-comparisons" "removes chained comparisons"
        desugar_fields "desugar-fields" "removes grouped fields and variables, and shorthand in struct literals"
        desugar_is "desugar-is" "removes `is`, whose binding gets a scope in which the test has held"
        desugar_contracts "desugar-contracts" "removes `#require`, `#ensure`, `#invariant` and `old`"
        check_cleanup "check-cleanup" "proves that nothing jumps out of `defer`, `onfail` or a contract"
    }
    names {
        load_imports "load-imports" "removes import paths"
        resolve "resolve" "removes names, in favour of what they mean"
        desugar_ufcs "desugar-ufcs" "removes `ufcs` aliases; a dot call carries its candidates"
    }
    types {
        instantiate "instantiate" "removes the compile-time parameters of a generic, in a copy for each use"
        infer "infer" "proves that each instance is well typed; removes compile-time code"
    }
    types fn check_types(typed) -> collected {
        order_arguments "order-arguments" "removes named arguments"
        expand_lists "expand-lists" "removes the indexing of a `List`, and its conversion to a slice"
        expand_assignments "expand-assignments" "removes `+=` and multiple assignment"
        expand_chains "expand-chains" "removes `?.`, the fallback for a NaN and loops over iterators"
        expand_c_calls "expand-c-calls" "removes the types that C lacks from the calls into it"
        expand_formats "expand-formats" "removes constant format strings"
        insert_coercions "insert-coercions" "removes implicit conversions and `xx`"
        check_mutability "check-mutability" "proves that only writable places are assigned"
        check_matches "check-matches" "proves that matches repeat no case and miss none"
        check_escapes "check-escapes" "proves that no `#noescape` closure outlives its call"
        check_tail_calls "check-tail-calls" "proves that each `#tail` call can take its caller's place"
        check_error_paths "check-error-paths" "proves that every error passes a marker"
        check_error_flow "check-error-flow" "proves that a value is read only where its error is clear"
        collect_error_flows "collect-error-flows" "removes the flow of tags between sets, into one graph"
    }
    types {
        infer_error_sets "infer-error-sets" "converges the inferred sets; proves that named sets are never widened"
    }
    lower fn simplify(collected) -> cleaned {
        lower_contracts "lower-contracts" "removes the mark on the checks of contracts, or the checks themselves"
        lower_aggregates "lower-aggregates" "removes tuple operators and comparison by parts"
        lower_loops "lower-loops" "removes `while` and `for`"
        lower_optionals "lower-optionals" "removes the operations on optionals"
        lower_matches "lower-matches" "removes matches"
        lower_protocols "lower-protocols" "removes erasure and dynamic dispatch"
        convert_closures "convert-closures" "removes closures and captured variables"
        lower_push "lower-push" "removes `push` and implicit allocation"
        lower_errors "lower-errors" "removes `try`, `catch`, `or` and `raise`"
        lower_cleanup "lower-cleanup" "removes `defer` and `onfail`"
    }
    machine fn make_ssa(cleaned) -> ssa {
        monomorphize "monomorphize" "keeps the reachable instances, each under a symbol; numbers types and tags"
        insert_checks "insert-checks" "removes every operation that may trap"
        flatten "flatten" "removes nesting, leaving basic blocks"
        build_ssa "build-ssa" "removes variables, in favour of block parameters"
    }
    machine fn make_native(ssa) -> native {
        lower_abi "lower-abi" "removes aggregate arguments and results, by the target's C ABI"
    }
}
