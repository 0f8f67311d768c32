//! `sx test`, and the tests of the standard library, which are written for it.

use crate::project::Project;
use crate::support::process::{finish, sx};

const MIXED: &str = r#"#import "modules/std.sx";
count := 0;
parse :: (n: s64) -> (s64, !) { if n < 0 raise error.Negative; return n; }
#test "changes a global" { count += 1; print("{}\n", try parse(count)); }
#test "asserts" { assert(count == 1, "every test starts afresh"); }
#test "raises" { try parse(-1); }
#test "overruns" { items := s64.[1]; items[count + 1] = 0; }
#test "comes last" {}
"#;

#[test]
fn a_failure_ends_one_test_and_shows_where() {
    insta::assert_snapshot!(Project::new(MIXED).sx("test app.sx").exits(1).stdout.replace(" (core dumped)", ""));
}

#[test]
fn a_filter_chooses_by_name() {
    let summary = "test comes last ... ok\n\n1 passed, 0 failed, 4 filtered out\n";
    Project::new(MIXED).sx("test app.sx last --opt 2").exits(0).prints(summary);
    Project::new("main :: () {}").sx("test app.sx").exits(0).prints("\n0 passed, 0 failed\n");
}

#[test]
fn a_filter_that_chooses_nothing_draws_a_warning() {
    Project::new(MIXED).sx("test app.sx nomatch").exits(0).says_in_one_line("warning: no test has `nomatch`");
}

#[test]
fn the_tests_of_imports_and_live_branches_run() {
    let app = r#"#import "lib.sx"; inline if ON { #test "live" {} } else { #test "dead" { nothing(); } }"#;
    let project = Project::new(app).with("lib.sx", r#"ON :: true; #test "imported" {}"#);
    project.sx("test app.sx").exits(0).prints("test imported ... ok\ntest live ... ok\n\n2 passed, 0 failed\n");
}

#[test]
fn tests_are_checked_but_left_out_of_builds() {
    let project = Project::new(r#"#test "broken" { nothing(); } main :: () -> s32 { 7; }"#);
    project.sx("run app.sx").exits(7);
    project.sx("check app.sx").exits(1).says("there is no `nothing` in scope");
    project.sx("test app.sx").exits(1).prints("").says("there is no `nothing` in scope");
}

#[test]
fn a_test_needs_a_name_and_the_top_level() {
    Project::new("#test { }").sx("check app.sx").exits(1).says("app.sx:1:");
    Project::new(r#"main :: () { #test "inner" {} }"#).sx("check app.sx").exits(1).says("belongs at the top level");
}

#[test]
fn the_standard_library_passes_its_tests() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/std/tests")).unwrap();
    let files: Vec<_> = files.map(|file| file.unwrap().path()).collect();
    assert!(!files.is_empty());
    for file in files {
        // Optimising the larger files would take longer than all the rest.
        let is_debug_only = std::fs::read_to_string(&file).unwrap().starts_with("// debug-only");
        for opt in if is_debug_only { &["0"][..] } else { &["0", "2"] } {
            let scratch = tempfile::tempdir().unwrap();
            let outcome = finish(sx().current_dir(&scratch).args(["test", "--opt", opt]).arg(&file), "").unwrap();
            assert!(outcome.exits(0).stdout.contains("... ok"), "{} has no tests", file.display());
        }
    }
}
