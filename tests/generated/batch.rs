//! Runs many programs in one compilation, and finds the ones that misbehave.

use crate::process::{Outcome, finish, sx};
use std::path::Path;
use std::process::Command;
use std::{fs, io};

/// A module with a function `run`, which prints one line without ending it.
#[derive(Debug)]
pub struct Program {
    pub source: String,
    pub expected: String,
}

/// Runs the programs in all three ways. They can import `prelude.sx`.
pub fn check(programs: &[Program]) -> Result<(), String> {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    write("prelude.sx", include_str!("prelude.sx"));
    let mut main = String::from("#import \"prelude.sx\";\n");
    for (index, program) in programs.iter().enumerate() {
        write(&format!("p{index}.sx"), &program.source);
        main += &format!("p{index} :: #import \"p{index}.sx\";\n");
    }
    // Called directly, the programs would be inlined into one function, which LLVM is slow to optimise.
    let runs = String::from_iter((0..programs.len()).map(|index| format!("p{index}.run, ")));
    main += &format!("runs: [{}]() -> void = .[{runs}];\n", programs.len());
    main += "main :: () { for runs: (run) { run(); out(\"\\n\"); } }\n";
    let rounds: [(_, _, &[_]); 2] = [("0", "#run main();\n", &["the interpreter", "--opt 0"]), ("2", "", &["--opt 2"])];
    for (level, directive, ways) in rounds {
        write("main.sx", &format!("{main}{directive}"));
        let outcome = start(folder.path(), level).map_err(|error| error.to_string())?;
        if outcome.status != 0 {
            let errors = outcome.stderr.split("\n\n").filter(|message| !message.starts_with("warning"));
            let errors = Vec::from_iter(errors.take(3)).join("\n");
            return Err(format!("status {} at --opt {level}:\n{errors}", outcome.status));
        }
        let mut lines = outcome.stdout.lines();
        for way in ways {
            for Program { expected, .. } in programs {
                let line = lines.next().unwrap_or_default();
                if line != expected {
                    return Err(format!("{way} prints\n{line}\nin place of\n{expected}"));
                }
            }
        }
    }
    Ok(())
}

/// The unoptimised program is built as a binary, since only that has debug information.
fn start(folder: &Path, level: &str) -> io::Result<Outcome> {
    let command = if level == "0" { "build" } else { "run" };
    let compiled = finish(sx().args([command, "main.sx", "--opt", level]).current_dir(folder), "")?;
    if command == "run" || compiled.status != 0 {
        return Ok(compiled);
    }
    let ran = finish(&mut Command::new(folder.join("main")), "")?;
    Ok(Outcome { stdout: compiled.stdout + &ran.stdout, ..ran })
}

/// The index of the first program that fails, found by halving.
pub fn first_failure(programs: &[Program]) -> Option<(usize, String)> {
    let mut fault = check(programs).err()?;
    let (mut start, mut end) = (0, programs.len());
    while end - start > 1 {
        let middle = start.midpoint(end);
        match check(&programs[start..middle]) {
            Ok(()) => start = middle,
            Err(narrower) => (end, fault) = (middle, narrower),
        }
    }
    Some((start, check(&programs[start..end]).err().unwrap_or(fault)))
}
