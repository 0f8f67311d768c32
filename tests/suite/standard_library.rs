//! What the cases in `spec-tests/library` cannot show by themselves.

use crate::project::Project;
use crate::support::case::{Case, call_of_main};
use crate::support::process::finish;
use std::path::Path;
use std::process::Command;

#[test]
fn format_specifiers_agree_with_python() {
    let project = Project::new("").with("table.py", include_str!("specifiers.py"));
    let expected = project.start("python3 -X utf8 table.py").exits(0).stdout;
    let printed = project.sx("run app.sx").exits(0).stdout;
    printed.lines().zip(expected.lines()).for_each(|(ours, pythons)| assert_eq!(ours, pythons));
    assert_eq!(printed.lines().count(), expected.lines().count());
    assert!(expected.lines().count() > 10_000);
}

#[test]
fn lines_are_read_across_buffers_and_line_ends() {
    let project = Project::new(
        "#import \"modules/std.sx\";\n#import \"modules/io.sx\";
        main :: () { for 0..5 { print(\"{}|\", read_line()); } print(\"{}|{}\", read_to_end(), read_line()); }",
    );
    let read = |input: &str| finish(&mut project.command("run app.sx"), input).unwrap().exits(0);
    read("a\r\n\nb\rc\nlast").prints("a||b\rc|last|null||null");
    // The first buffer ends between the two bytes of a line end.
    let (first, long) = ("x".repeat(32 * 1024 - 1), "y".repeat(100_000));
    read(&format!("{first}\r\n{long}\n3\n4\n5\nthe\nrest\n")).prints(&format!("{first}|{long}|3|4|5|the\nrest\n|null"));
}

#[test]
fn webassembly_refuses_threads_sockets_and_fenv_at_the_call() {
    for (module, call, reason) in [
        ("thread", "spawn(main)", "has no threads"),
        ("thread", "Pool.init()", "has no threads"),
        ("net", "connect_tcp(\"localhost\", 1) catch { return; }", "has no sockets"),
        ("fenv", "clear_flags()", "has no floating-point environment"),
    ] {
        let project = Project::new(&format!("#import \"modules/{module}.sx\";\nmain :: () {{ {call}; }}\n"));
        project.sx("build app.sx --target wasm --emit obj").exits(1).says(reason).says("app.sx:2:");
        for target in ["linux-arm", "macos", "macos-x86", "windows"] {
            project.sx(&format!("build app.sx --target {target} --emit obj")).exits(0);
        }
    }
}

#[test]
fn a_thread_reports_its_stack_overflow() {
    let project = Project::new(
        "#import \"modules/thread.sx\";\nendless :: () { endless(); }\nmain :: () { spawn(endless).join(); }",
    );
    project.sx("run app.sx").exits(134).says("stack overflow");
}

#[test]
#[cfg(target_os = "linux")]
fn lost_output_is_reported_and_is_no_success() {
    for (ending, status) in [("", 1), ("process.exit(0);", 1), ("process.exit(3);", 3)] {
        let imports = "#import \"modules/std.sx\";\nprocess :: #import \"modules/process.sx\";";
        let project = Project::new(&format!("{imports}\nmain :: () {{ print(\"hello\\n\"); {ending} }}"));
        let full_disk = std::fs::File::create("/dev/full").unwrap();
        let output = project.command("run app.sx").stdout(full_disk).output().unwrap();
        assert_eq!(output.status.code(), Some(status));
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write to standard output: No space left"));
    }
}

/// Cases that print what the library returns without freeing it.
#[cfg(target_os = "linux")]
const KEEP_THEIR_MEMORY: &[&str] = &[
    "files_and_programs.sx",
    "json_by_reflection.sx",
    "map_made_while_compiling_finds_pointer_keys.sx",
    "paths_split_and_join.sx",
    "unusual_values_print.sx",
];

#[test]
#[cfg(target_os = "linux")]
fn the_library_cases_are_clean_under_valgrind() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("spec-tests/library");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let cases =
        paths.filter(|path| path.extension().is_some_and(|it| it == "sx")).map(|path| Case::read(&path).unwrap());
    // Valgrind rounds to the nearest in every mode, and keeps no floating-point flags.
    let runs_to_its_end = |case: &Case| case.status == 0 && case.markers.is_empty() && !case.name.starts_with("fenv");
    let cases: Vec<_> = cases.filter(runs_to_its_end).collect();
    assert!(cases.len() > 10);
    let (keeping, freeing) = cases.into_iter().partition(|case| KEEP_THEIR_MEMORY.contains(&case.name.as_str()));
    run_under_valgrind(keeping, "no");
    run_under_valgrind(freeing, "full");
}

/// Valgrind takes long to start, so the cases run one after another in one program.
#[cfg(target_os = "linux")]
fn run_under_valgrind(cases: Vec<Case>, leaks: &str) {
    let (mut imports, mut calls) = (String::new(), String::new());
    for (number, case) in cases.iter().enumerate() {
        let path = case.folder.join(&case.name);
        imports += &format!("case_{number} :: #import {path:?};\n");
        calls += &format!("{};\n", call_of_main(&std::fs::read_to_string(path).unwrap(), &format!("case_{number}")));
    }
    let project = Project::new(&format!("{imports}main :: () -> ! {{\n{calls}}}\n"));
    // The optimiser could remove the very access or allocation that is wrong.
    project.sx("build app.sx --opt 0").exits(0);
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["--quiet", "--error-exitcode=99", &format!("--leak-check={leaks}")]).arg(project.path("app"));
    let expected: String = cases.iter().map(|case| case.stdout.as_str()).collect();
    finish(valgrind.current_dir(&cases[0].folder), "").unwrap().exits(0).prints(&expected);
}
