//! Every program in `spec-tests/` and `examples/`, through `sx run` and as an optimised binary. One that
//! compiles is also run in the compile-time interpreter, unless it says `// skip-on: interpreter: WHY`. Each such
//! case is listed in the output, with its reason.
//!
//! `cargo test --test spec -- run::core/` picks some by name. `support/case.rs` describes what a case may expect.

mod support;

use std::path::Path;
use std::process::Command;
use std::{fmt, fs};
use support::case::{Case, Expected, call_of_main, diagnostics};
use support::process::{Outcome, finish, sx};

/// Folders named `support` hold imported files.
const CASES: &str = r"^(?!(.*/)?support/).*\.sx$";

fn run(path: &Path) -> datatest_stable::Result<()> {
    let case = Case::read(path)?;
    let outcome = case.run()?;
    if let Some(message) = unexpected_message(&case, &outcome.stderr) {
        return Err(Failure(format!("no marker expects this message:\n{message}")).into());
    }
    verdict(&case, outcome)?;
    if case.name.starts_with("reject_") || case.markers.iter().any(|marker| marker.expected == Expected::Error) {
        return Ok(());
    }
    if let Some((_, reason)) = case.skips.iter().find(|(target, _)| target == "interpreter") {
        // The harness cannot mark a test as skipped, but it lets this line through.
        eprintln!("skipped in the interpreter: {}: {reason}", path.display());
        return Ok(());
    }
    interpret(case, &String::from_utf8_lossy(&fs::read(path)?))
}

/// An error or warning about the case's own file that the case does not ask for.
fn unexpected_message(case: &Case, stderr: &str) -> Option<String> {
    let is_marked = |message: &String| {
        case.markers.iter().any(|marker| message.contains(&format!("{}:{}:", case.name, marker.line)))
    };
    let is_expected = |message: &String| is_marked(message) || case.stderr.iter().any(|text| message.contains(text));
    diagnostics(stderr)
        .into_iter()
        .find(|message| message.contains(&format!("--> {}:", case.name)) && !is_expected(message))
}

/// Calls the case's `main` from a `#run`. It must print the same, and a trap must become an error that names its line.
fn interpret(mut case: Case, source: &str) -> datatest_stable::Result<()> {
    let call = call_of_main(source, "subject");
    let traps = case.markers.iter().any(|marker| marker.expected == Expected::Trap);
    let code = match case.status {
        1..=255 if !traps => {
            format!("status := {call}; std.assert(cast(u8) status == {}, \"the status\");", case.status)
        }
        _ => format!("{call};"),
    };
    let scratch = tempfile::tempdir()?;
    let (wrapper, imports) =
        (scratch.path().join("wrapper.sx"), "std :: #import \"modules/std.sx\";\nsubject :: #import");
    fs::write(&wrapper, format!("{imports} {:?};\n#run {{ {code} }}\nmain :: () {{}}\n", case.name))?;
    let mut command = sx();
    command.current_dir(&case.folder).args(["build", "--emit", "llvm", "-o"]).arg(scratch.path().join("wrapper.ll"));
    let outcome = finish(command.args(&case.flags).arg(wrapper), "")?;
    case.status = traps.into();
    // The case's `main` is not the program's now, so it may draw warnings of its own.
    case.markers.retain(|marker| marker.expected == Expected::Trap);
    case.stderr.retain(|_| !traps);
    verdict(&case, outcome).map_err(|fault| Failure(format!("in the interpreter: {fault}")).into())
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
