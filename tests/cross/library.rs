//! The `#test` blocks of `std/tests/` on each system that runs here.
//!
//! `sx test` is for this machine only, so a file becomes a program that runs the test which a variable names. A line
//! `// skip-on: wasm, windows: REASON` leaves out the test that it is in, or the whole file if it is above them all.

use crate::machines::Machine;
use crate::project::Project;
use crate::support::process::finish;
use std::fs;
use std::io::{self, Write};

#[test]
fn linux_arm() {
    run_all("linux-arm", Machine::Qemu);
}

#[test]
fn wasm() {
    run_all("wasm", Machine::Node);
}

#[test]
fn windows() {
    run_all("windows", Machine::Wine);
}

fn run_all(system: &str, machine: Machine) {
    let files = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/std/tests")).unwrap();
    let mut paths: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    paths.sort();
    let (mut report, mut passed, mut failures) = (format!("\nstd/tests on {system}\n"), 0, Vec::new());
    for path in paths {
        let file = path.file_name().unwrap().to_string_lossy();
        let source = fs::read_to_string(&path).unwrap();
        let (head, tests) = source.split_once("\n#test \"").unwrap();
        if let Some(reason) = reason_to_skip(head, system) {
            report += &format!("  skipped {file}: {reason}\n");
            continue;
        }
        let (mut program, mut calls, mut names) = (head.to_owned(), String::new(), Vec::new());
        for test in tests.split("\n#test \"") {
            let (name, body) = test.split_once("\" {").unwrap();
            if let Some(reason) = reason_to_skip(body, system) {
                report += &format!("  skipped {file}, {name}: {reason}\n");
                program += &format!("\n#test \"{test}");
            } else {
                let number = names.len();
                program += &format!("\ntest_{number} :: () -> ! {{{body}");
                calls += &format!("if chosen == \"{number}\" return test_{number}();\n");
                names.push(name);
            }
        }
        program += "\ntest_process :: #import \"modules/process.sx\";\n";
        program +=
            &format!("main :: () -> ! {{ chosen := test_process.env(\"TEST\");\n{calls}raise error.NoTest; }}\n");

        let project = Project::new(&program);
        project.sx(&format!("build app.sx -o app --target {}", machine.target())).exits(0);
        for (number, name) in names.iter().enumerate() {
            let run = || {
                let mut command = machine.launch(&project.path("app"));
                finish(command.env("TEST", number.to_string()).current_dir(project.path("")), "")
            };
            let outcome = machine.reliably(run).unwrap();
            if outcome.status == 0 {
                passed += 1;
            } else {
                failures.push(format!("{file}, {name}:\n{}{}", outcome.stdout, outcome.stderr));
            }
        }
    }
    // The test harness would hide what `eprint!` writes.
    writeln!(io::stderr(), "{report}{passed} passed, {} failed", failures.len()).unwrap();
    assert!(passed > 0 && failures.is_empty(), "{}", failures.join("\n"));
}

fn reason_to_skip<'a>(text: &'a str, system: &str) -> Option<&'a str> {
    text.lines().find_map(|line| {
        let (systems, reason) = line.trim_start().strip_prefix("// skip-on: ")?.split_once(": ")?;
        systems.split(", ").any(|name| name == system).then_some(reason)
    })
}
