//! Every program in `spec-tests/` and `examples/`, through `sx run` and as an optimised binary. One that
//! compiles is also run in the compile-time interpreter, unless it says `// skip-on: interpreter: WHY`. Each such
//! case is listed in the output, with its reason.
//!
//! `cargo test --test spec -- run::core/` picks some by name. `support/case.rs` describes what a case may expect.

mod support;

use libtest_mimic::{Arguments, Failed, Trial};
use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};
use support::case::{Case, Expected, call_of_main, diagnostics};
use support::process::{Outcome, finish, sx};
use walkdir::WalkDir;

fn main() -> ExitCode {
    let mut trials = Vec::new();
    for root in ["spec-tests", "examples"] {
        // Folders named `support` hold imported files.
        let entries = WalkDir::new(root).sort_by_file_name().into_iter().filter_entry(|it| it.file_name() != "support");
        for path in entries.map(|entry| entry.expect("the cases can be listed").into_path()) {
            if path.extension().is_some_and(|extension| extension == "sx") {
                let (name, built) = (path.strip_prefix(root).unwrap_or(&path).display().to_string(), path.clone());
                trials.push(Trial::test(format!("run::{name}"), move || run(&path)));
                trials.push(Trial::test(format!("build::{name}"), move || build(&built)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn run(path: &Path) -> Result<(), Failed> {
    let case = Case::read(path)?;
    let outcome = case.run()?;
    if let Some(message) = unexpected_message(&case, &outcome.stderr) {
        return Err(format!("no marker expects this message:\n{message}").into());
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
fn interpret(mut case: Case, source: &str) -> Result<(), Failed> {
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
    verdict(&case, outcome)
        .map_err(|fault| format!("in the interpreter: {}", fault.message().unwrap_or_default()).into())
}

fn build(path: &Path) -> Result<(), Failed> {
    let case = Case::read(path)?;
    verdict(&case, case.build_and_start(&[], |binary| Command::new(binary))?)
}

fn verdict(case: &Case, outcome: Outcome) -> Result<(), Failed> {
    case.judge(&outcome).map_err(|fault| format!("{fault}\n{}", outcome.stderr).into())
}
