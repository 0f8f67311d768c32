//! The harness must fail a case for each expectation that is not met, or the conformance tests prove nothing.

use crate::project::Project;
use crate::support::case::Case;
use crate::support::process::Outcome;
use std::process::Command;

fn judge(project: &Project, status: i32, stdout: &str, stderr: &str) -> Result<(), String> {
    project.case().judge(&Outcome { status, stdout: stdout.into(), stderr: stderr.into() })
}

#[test]
fn output_and_status_must_be_exact() {
    let project = Project::new("// exit: 3\n// stderr: careful\n").with("app.out", "one\ntwo\n");
    assert_eq!(judge(&project, 3, "one\ntwo\n", "be careful"), Ok(()));
    assert_eq!(judge(&project, 0, "one\ntwo\n", "careful").unwrap_err(), "exit status 0, expected 3");
    assert_eq!(judge(&project, 3, "one\ntwo\n", "").unwrap_err(), r#"stderr lacks "careful""#);
    assert_eq!(judge(&project, 3, "one\n", "careful").unwrap_err(), r#"stdout line 2 is the end, expected "two\n""#);
    assert!(judge(&project, 3, "one\ntwo", "careful").is_err());
    assert!(judge(&project, 3, "one\ntwo\n\n", "careful").is_err());
    assert!(judge(&Project::new(""), 0, "surplus", "").is_err());
}

#[test]
fn an_error_must_be_on_its_line_with_its_text() {
    let project = Project::new("\r\nx := y; //~ error unknown\r\n");
    assert_eq!(judge(&project, 1, "", "error[E0202]: unknown name\n --> app.sx:2:6\n"), Ok(()));
    for stderr in [
        "error[E0202]: unknown name\n --> app.sx:20:6\n",
        "warning[W0001]: unknown name\n --> app.sx:2:6\n",
        "error[E0202]: unknown name\n --> app.sx:1:1\nerror[E0102]: other\n --> app.sx:2:6\n",
        "error[E0102]: other\n --> app.sx:2:6\n2 | x := y; //~ error unknown\n",
        "error[E0202]: unknown name\n --> app.sx:2:6\nerror: internal compiler error\n",
    ] {
        assert!(judge(&project, 1, "", stderr).is_err(), "{stderr}");
    }
}

#[test]
fn a_trap_must_abort_and_name_its_line() {
    let project = Project::new("x!; //~ trap\n");
    assert_eq!(judge(&project, 134, "", "panic: null\napp.sx:1:2\n"), Ok(()));
    assert!(judge(&project, 134, "", "panic: null\napp.sx:2:2\n").is_err());
    assert!(judge(&project, 1, "", "panic: null\napp.sx:1:2\n").is_err());
}

#[test]
fn a_misspelt_marker_is_refused() {
    assert!(Case::read(&Project::new("x := y; //~ eror\n").path("app.sx")).is_err());
}

#[test]
fn a_case_runs_with_its_flags_both_ways() {
    let source = "// flags: --checks on\nmain :: () -> s32 {\n    a : [2]s32;\n    i := 2;\n    a[i]; //~ trap\n}\n";
    let project = Project::new(source);
    let case = project.case();
    assert_eq!(case.judge(&case.run().unwrap()), Ok(()));
    assert_eq!(case.judge(&case.build_and_start(&[], |binary| Command::new(binary)).unwrap()), Ok(()));
}
