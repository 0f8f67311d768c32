//! What `sx fmt` does to files. The style itself is tested in `src/format`.

use crate::project::Project;
use crate::support::process::finish;
use std::fs::{self, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};

const UNTIDY: &str = "main::( ){\nx:=1+2;// three\n}";
const TIDY: &str = "main :: () {\n    x := 1 + 2; // three\n}\n";

#[test]
fn a_folder_is_searched_for_visible_sources() {
    let project = Project::new(UNTIDY).with("a/b.sx", UNTIDY).with("notes.txt", UNTIDY).with(".git/c.sx", UNTIDY);
    project.sx("fmt .").exits(0).prints("");
    for (file, text) in [("app.sx", TIDY), ("a/b.sx", TIDY), ("notes.txt", UNTIDY), (".git/c.sx", UNTIDY)] {
        assert_eq!(project.read(file), text.as_bytes(), "{file}");
    }
    assert_eq!(project.entries(), [".git", "a", "app.sx", "notes.txt"]);
}

#[test]
fn check_shows_the_changes_and_writes_nothing() {
    let project = Project::new(UNTIDY).with("tidy.sx", TIDY);
    let shown = project.sx("fmt --check .").exits(1).stdout;
    assert!(shown.contains("--- ./app.sx") && shown.contains("+main :: () {") && !shown.contains("tidy.sx"), "{shown}");
    assert_eq!(project.read("app.sx"), UNTIDY.as_bytes());
    project.sx("fmt --check tidy.sx").exits(0).prints("");
}

#[test]
fn diff_shows_the_changes_and_writes_nothing() {
    let project = Project::new(UNTIDY);
    let shown = project.sx("fmt --check app.sx").stdout;
    for args in ["fmt --diff app.sx", "--diff fmt app.sx", "fmt --dump-pass=1 --diff app.sx"] {
        project.sx(args).exits(0).prints(&shown);
        assert_eq!(project.read("app.sx"), UNTIDY.as_bytes(), "{args}");
    }
    project.sx("fmt --diff --check app.sx").exits(1).prints(&shown);
    finish(&mut project.command("fmt --diff -"), UNTIDY).unwrap().exits(0).prints(&shown.replace("app.sx", "<stdin>"));
}

#[test]
fn a_file_that_cannot_be_formatted_is_untouched_and_holds_up_no_other() {
    let (broken, latin1) = ("main::(){ x := ; }", b"// caf\xE9\nA::1;");
    let project = Project::new(broken).with("good.sx", UNTIDY);
    fs::write(project.path("latin1.sx"), latin1).unwrap();
    let outcome = project.sx("fmt app.sx absent.sx latin1.sx good.sx").exits(1);
    outcome.says("--> app.sx:1:").says("cannot read `absent.sx`").says("`latin1.sx`: it is not UTF-8");
    assert_eq!(project.read("app.sx"), broken.as_bytes());
    assert_eq!(project.read("latin1.sx"), latin1);
    assert_eq!(project.read("good.sx"), TIDY.as_bytes());
}

#[test]
fn ranges_and_groups_of_variables_are_spaced() {
    let untidy = "f::(){\na,b:s64;\nfor 0 ..= 2:(i){}\nif a=={case 0 .. 2,5 ..= 6:x[ ..= b];}\ninline for t:(*p){}\n}";
    let tidy = "f :: () {\n    a, b : s64;\n    for 0..=2: (i) {}\n    if a == { case 0..2, 5..=6: x[..=b]; }\n    \
        inline for t: (*p) {}\n}\n";
    finish(&mut Project::new("").command("fmt -"), untidy).unwrap().exits(0).prints(tidy);
}

#[test]
fn links_and_permissions_survive() {
    let project = Project::new(UNTIDY);
    fs::set_permissions(project.path("app.sx"), Permissions::from_mode(0o750)).unwrap();
    symlink("app.sx", project.path("link.sx")).unwrap();
    project.sx("fmt link.sx").exits(0);
    assert!(project.path("link.sx").is_symlink());
    assert_eq!(project.read("app.sx"), TIDY.as_bytes());
    assert_eq!(fs::metadata(project.path("app.sx")).unwrap().permissions().mode() & 0o777, 0o750);
}

#[test]
fn stdin_goes_to_stdout() {
    finish(&mut Project::new("").command("fmt -"), UNTIDY).unwrap().exits(0).prints(TIDY);
}
