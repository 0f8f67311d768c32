//! Every program in `spec-tests/` and `examples/`, through `sx run` and as an optimised binary.
//!
//! `cargo test --test spec -- run::core/` picks some by name. `support/case.rs` describes what a case may expect.

mod support;

use std::fmt;
use std::path::Path;
use std::process::Command;
use support::case::Case;
use support::process::Outcome;

/// Folders named `support` hold imported files.
const CASES: &str = r"^(?!(.*/)?support/).*\.sx$";

fn run(path: &Path) -> datatest_stable::Result<()> {
    let case = Case::read(path)?;
    verdict(&case, case.run()?)
}

fn build(path: &Path) -> datatest_stable::Result<()> {
    let case = Case::read(path)?;
    verdict(&case, case.build_and_start(&[], |binary| Command::new(binary))?)
}

fn verdict(case: &Case, outcome: Outcome) -> datatest_stable::Result<()> {
    Ok(case.judge(&outcome).map_err(|fault| Failure(format!("{fault}\n{}", outcome.stderr)))?)
}

/// The harness shows an error with `{:?}`, which would put a plain string on one line.
struct Failure(String);

impl fmt::Debug for Failure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for Failure {}

datatest_stable::harness! {
    { test = run, root = "spec-tests", pattern = CASES },
    { test = build, root = "spec-tests", pattern = CASES },
    { test = run, root = "examples", pattern = CASES },
    { test = build, root = "examples", pattern = CASES },
}
