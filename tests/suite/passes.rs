//! What each pass does, on real programs. `INSTA_UPDATE=always` accepts new output, here and in `docs/passes.md`.

use crate::project::Project;
use std::fs;
use std::path::Path;

const UNCHANGED: &str = "// nothing changed\n";

/// The forms that these passes remove occur only in programs that they reject.
const ONLY_REJECT: &[&str] = &["check-error-paths"];

struct Pass {
    number: String,
    name: String,
    stage: String,
    summary: String,
}

fn passes() -> Vec<Pass> {
    let pass = |line: &str| {
        let (head, summary) = line.split_once(':').unwrap();
        let [number, name, stage] = head.split_whitespace().map(String::from).collect::<Vec<_>>().try_into().unwrap();
        Pass { number, name, stage, summary: summary.trim().into() }
    };
    Project::new("").sx("passes").exits(0).stdout.lines().map(pass).collect()
}

/// What the pass changes in `app.sx`, or why it rejects it. The target is fixed, since layouts and calls depend on it.
fn changes(project: &Project, pass: &Pass, flags: &str) -> String {
    let outcome = project.sx(&format!("--dump-pass={} --diff --target linux {flags} app.sx", pass.name));
    outcome.stdout.split_once('\n').map_or(outcome.stderr, |(_, changes)| changes.into())
}

fn in_checkout(path: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[test]
fn each_pass_has_a_small_example() {
    for pass in passes() {
        let path = format!("tests/passes/{}.sx", pass.name);
        let source = fs::read_to_string(in_checkout(&path))
            .unwrap_or_else(|_| panic!("write a few lines in {path}, then run this test with INSTA_UPDATE=always"));
        let changes = changes(&Project::new(&source), &pass, "");
        let expected = if ONLY_REJECT.contains(&pass.name.as_str()) { "error" } else { "@@" };
        assert!(changes.starts_with(expected), "{path} does not show its pass at work:\n{changes}");
        insta::with_settings!({
            snapshot_path => "../passes", prepend_module_to_snapshot => false, omit_expression => true
        }, {
            insta::assert_snapshot!(pass.name.as_str(), format!("{source}\n{changes}"));
        });
    }
}

#[test]
fn the_tour_gives_every_pass_something_to_do() {
    let all = Project::new(include_str!("../../examples/tour.sx")).sx("--dump-pass=all --diff app.sx").exits(0).stdout;
    let (passes, dumps) = (passes(), all.split("// pass ").skip(1).collect::<Vec<_>>());
    assert_eq!(dumps.len(), passes.len());
    let idle = passes.iter().zip(dumps).filter(|(_, dump)| dump.contains(UNCHANGED));
    assert_eq!(idle.map(|(pass, _)| pass.name.as_str()).collect::<Vec<_>>(), ONLY_REJECT);
}

/// The page's first block of sx is the program, and all that follows the marker is made from its dumps.
#[test]
fn the_walk_through_is_made_of_real_dumps() {
    const MARKER: &str = "<!-- The rest is generated: INSTA_UPDATE=always cargo test --test suite passes -->\n";
    let page = fs::read_to_string(in_checkout("docs/passes.md")).unwrap();
    let (introduction, _) = page.split_once(MARKER).unwrap();
    let block = |language: &str| introduction.split(&format!("```{language}\n")).nth(1)?.split("```").next();
    let project = Project::new(block("sx").unwrap());
    project.sx("run app.sx").exits(0).prints(block("output").unwrap());

    let sections: String = passes().iter().map(|pass| section(&project, pass)).collect();
    let fresh = format!("{introduction}{MARKER}{sections}");
    if std::env::var_os("INSTA_UPDATE").is_some_and(|value| value == "always") {
        fs::write(in_checkout("docs/passes.md"), fresh).unwrap();
    } else {
        assert!(page == fresh, "docs/passes.md is out of date; run this test with INSTA_UPDATE=always");
    }
}

fn section(project: &Project, pass @ Pass { number, name, stage, summary }: &Pass) -> String {
    const MOST_LINES: usize = 32;
    let module = format!("passes/src/{stage}/{}", name.replace('-', "_"));
    let code = [format!("{module}.rs"), module].into_iter().find(|path| in_checkout(path).exists());
    let code = code.unwrap_or("grammar/src".into());
    let heading = format!("\n## {number}. {name}\n\n[`{name}`](../{code}) {summary}.");

    let mut shown = changes(project, pass, "");
    if shown == UNCHANGED {
        return format!("{heading} It changes nothing here; see [its own example](../tests/passes/{name}.snap).\n");
    }
    let mut scope = "";
    if shown.lines().count() > MOST_LINES {
        let narrow = changes(project, pass, "--dump-fn digit");
        if narrow != UNCHANGED {
            (shown, scope) = (narrow, " In `digit`:");
        }
    }
    let lines = shown.lines().skip(1).map(|line| if line.starts_with("@@") { " ..." } else { line.trim_end() });
    format!("{heading}{scope}\n\n```diff\n{}\n```\n", lines.collect::<Vec<_>>().join("\n"))
}
