//! `sx passes` and `--dump-pass`.

use crate::project::Project;

const PROGRAM: &str = r#"#import "modules/std.sx";
double :: (n: s64) -> s64 => n * 2;
main :: () { print("{}\n", 21 |> double); }
"#;

fn pass_names(project: &Project) -> Vec<String> {
    let listing = project.sx("passes").exits(0).stdout;
    let name = |(line, number): (&str, usize)| {
        let words: Vec<_> = line.split_whitespace().collect();
        assert!(line.starts_with(&format!("{number} ")) && words.len() > 3, "{line}");
        words[1].to_string()
    };
    listing.lines().zip(1..).map(name).collect()
}

#[test]
fn every_listed_pass_dumps_by_number_and_by_name() {
    let project = Project::new(PROGRAM);
    let names = pass_names(&project);
    assert!(names.len() >= 30);
    let mut dumps = Vec::new();
    for (name, number) in names.iter().zip(1..) {
        let dump = project.sx(&format!("--dump-pass={number} app.sx")).exits(0).stdout;
        assert!(dump.starts_with(&format!("// pass {number}, {name}: ")), "{dump}");
        project.sx(&format!("--dump-pass {name} app.sx")).exits(0).prints(&dump);
        dumps.push(dump);
    }
    project.sx("--dump-pass=all app.sx").exits(0).prints(&dumps.join("\n"));
    assert_eq!(project.entries(), ["app.sx"]);
}

#[test]
fn a_dump_shows_what_its_pass_did() {
    let project = Project::new(PROGRAM);
    assert!(project.sx("--dump-pass=parse app.sx").stdout.contains("21 |> double"));
    assert!(project.sx("--dump-pass=desugar-pipes app.sx").stdout.contains("double(21)"));
}

#[test]
fn a_dump_needs_no_later_pass_to_succeed() {
    let project = Project::new("main :: () { x : u8 = \"text\"; }");
    assert_eq!(project.sx("--dump-pass=resolve app.sx").exits(0).stderr, "");
    project.sx("--dump-pass=flatten app.sx").exits(1).prints("").says("--> app.sx:1:");
    assert!(project.sx("--dump-pass=all app.sx").exits(1).stdout.contains(", resolve: "));
    assert!(
        project
            .with("lib.sx", "one :: () -> s64 { 1; }")
            .sx("--dump-pass=infer lib.sx")
            .exits(0)
            .stdout
            .contains("one")
    );
}

#[test]
fn a_dump_can_be_widened_and_narrowed() {
    let project = Project::new(PROGRAM);
    for pass in ["parse", "infer", "build-ssa"] {
        let dump = |flags: &str| project.sx(&format!("{flags} --dump-pass={pass} app.sx")).exits(0).stdout;
        let (narrow, plain, wide) = (dump("--dump-fn double"), dump(""), dump("--dump-std"));
        assert!(narrow.contains("double") && !narrow.contains("main"), "{narrow}");
        assert!(plain.contains("main") && wide.contains("main") && wide.len() > 2 * plain.len(), "{plain}");
    }
}

#[test]
fn a_dump_that_lacks_what_was_asked_for_draws_a_warning() {
    let project = Project::new(PROGRAM);
    for args in ["--dump-pass=parse", "--dump-pass=infer --diff", "--dump-pass=all", "run --dump-pass=flatten"] {
        project.sx(&format!("{args} --dump-fn nope app.sx")).exits(0).says_in_one_line("no function `nope`");
        assert_eq!(project.sx(&format!("{args} --dump-fn double app.sx")).exits(0).stderr, "", "{args}");
    }
    project.sx("check --dump-pass=build-ssa app.sx").exits(0).says_in_one_line("`sx check` stops before");
    assert_eq!(project.sx("check --dump-pass=infer app.sx").exits(0).stderr, "");
}

#[test]
fn run_and_build_go_on_after_a_dump() {
    let project = Project::new(PROGRAM);
    let dump = project.sx("--dump-pass=3 app.sx").stdout;
    project.sx("run --dump-pass=3 app.sx").exits(0).prints(&format!("{dump}42\n"));
    project.sx("--dump-pass=3 build app.sx").exits(0).prints(&dump);
    project.start("./app").exits(0).prints("42\n");
}

#[test]
fn compile_time_output_stays_out_of_a_dump() {
    let project = Project::new(&format!("{PROGRAM}#run print(\"compiling\");"));
    assert!(project.sx("--dump-pass=infer app.sx").exits(0).says("compiling").stdout.starts_with("// pass "));
}

#[test]
fn a_dump_needs_a_pass_that_exists_and_a_file() {
    let project = Project::new(PROGRAM);
    for pass in ["0", "1000", "optimise"] {
        project.sx(&format!("--dump-pass={pass} app.sx")).exits(2).says("`sx passes`");
    }
    project.sx("--dump-pass=1").exits(2).says("<FILE>");
    project.sx("--dump-std app.sx").exits(2).says("--dump-pass");
    project.sx("run --dump-fn main app.sx").exits(2).says("--dump-pass");
}

#[test]
fn a_diff_shows_only_what_its_pass_changed() {
    let project = Project::new(PROGRAM);
    let changed = |pass: &str| {
        let diff = project.sx(&format!("--dump-pass={pass} --diff app.sx")).exits(0).stdout;
        diff.lines().filter(|line| line.starts_with(['-', '+'])).map(String::from).collect::<Vec<_>>()
    };
    assert_eq!(
        changed("desugar-pipes"),
        [r#"-    print("{}\n", 21 |> double);"#, r#"+    print("{}\n", double(21));"#]
    );
    assert!(changed("parse").iter().all(|line| line.starts_with('+')) && !changed("parse").is_empty());
    // The pass before this one makes no tree, so the comparison reaches further back.
    assert!(project.sx("--diff --dump-pass=lower-aggregates app.sx").stdout.ends_with("\n// nothing changed\n"));
    project.sx("--diff app.sx").exits(2).says("--dump-pass");
}
