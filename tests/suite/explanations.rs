//! The entries of docs/errors. Each ends with a wrong and a mended example, and the message for the wrong one is that
//! code's snapshot.
//!
//! A word after the `sx` of a fence is the name of a further file, the command to use in place of `run`, or `latin-1`.

use crate::project::Project;
use std::fs;
use sx_ir::{Code, Severity};

/// The word after `sx`, and the text, of each example in the code's entry.
fn examples(code: Code) -> Vec<(String, String)> {
    let pages = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/errors")).unwrap();
    let pages: String = pages.map(|page| fs::read_to_string(page.unwrap().path()).unwrap()).collect();
    let entry = pages.split("\n## ").find(|entry| entry.starts_with(code.id()));
    let entry = entry.unwrap_or_else(|| panic!("docs/errors has no entry for {}", code.id()));
    let fenced = entry.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    fenced.map(|(info, text)| (info.strip_prefix("sx").unwrap().trim().into(), text.into())).collect()
}

#[test]
fn each_wrong_example_draws_its_code_alone_and_each_mended_one_nothing() {
    for &code in Code::ALL {
        let (id, examples) = (code.id(), examples(code));
        let [files @ .., (word, wrong), (_, mended)] = &examples[..] else { panic!("{id} needs two examples") };
        let project = files.iter().fold(Project::new(wrong), |project, (name, text)| project.with(name, text));
        if word == "latin-1" {
            fs::write(project.path("app.sx"), wrong.chars().map(|it| it as u8).collect::<Vec<_>>()).unwrap();
        }
        let command = format!("{} app.sx", if word == "build" || word == "check" { word } else { "run" });

        let reported = project.sx(&format!("{command} --message-format json"));
        let reported = reported.exits(i32::from(code.severity() == Severity::Error)).says_in_one_line(id);
        let reported: serde_json::Value = serde_json::from_str(&reported.stderr).unwrap();
        insta::assert_snapshot!(id, format!("{wrong}\n{}", reported["rendered"].as_str().unwrap()));

        assert_eq!(project.with("app.sx", mended).sx(&command).exits(0).stderr, "", "{id}");
    }
}

#[test]
fn explain_has_every_code_and_no_other() {
    let project = Project::new("");
    let listed = project.sx("explain").exits(0).stdout;
    let mut listed: Vec<_> = listed.lines().map(|line| &line[..5]).collect();
    let mut codes: Vec<_> = Code::ALL.iter().map(|code| code.id()).collect();
    listed.sort();
    codes.sort();
    assert_eq!(listed, codes);
    project.sx("explain E9999").exits(2).says_in_one_line("there is no code `E9999`");
}

#[test]
fn explain_takes_a_code_in_any_spelling() {
    let project = Project::new("");
    let entry = project.sx("explain E0302").exits(0).stdout;
    project.sx("explain e0302").prints(&entry);
    project.sx("explain 302").prints(&entry);
    insta::assert_snapshot!(entry);
}
