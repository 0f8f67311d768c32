//! The programs in `examples/`, given real input. `tests/spec.rs` runs them without any.

use crate::project::Project;

#[test]
fn calc_takes_a_line_from_each_argument() {
    let project = Project::new(include_str!("../../examples/calc.sx"));
    let answers = project.sx("run app.sx -- 'x = 1.5' '-(x + 0.5) / 4'");
    answers.exits(0).prints("x = 1.5  ->  1.500000\n-(x + 0.5) / 4  ->  -0.500000\n");
    project.sx("run app.sx -- '1 2'").exits(1).prints("1 2\n  ^ an operator should be here\n");
    assert!(project.sx(&format!("run app.sx -- '{}'", "(".repeat(50_000))).exits(1).stdout.ends_with("too deeply\n"));
}

#[test]
fn patch_applies_what_diff_prints() {
    let numbers = |keep: fn(&u32) -> bool| (0..200).filter(keep).map(|n| format!("{}\n", n % 17)).collect::<String>();
    let texts = [String::new(), "0\nno line end".into(), numbers(|n| n % 23 != 5), numbers(|n| n % 31 > 1)];
    let mut project = Project::new(include_str!("../../examples/diff.sx"));
    project.sx("build app.sx --opt 2").exits(0);
    for old in &texts {
        for new in &texts {
            project = project.with("old", old).with("new", new);
            let diff = project.start("./app old new").exits(i32::from(old != new)).stdout;
            project = project.with("changes", &diff);
            project.start("patch --fuzz=0 old changes").exits(0);
            assert_eq!(project.read("old"), new.as_bytes(), "{diff}");
        }
    }
    project.start("./app old absent").exits(2).says("cannot read absent");
}
