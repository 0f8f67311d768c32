//! However a file is saved, named or reached, it is the same program.

use crate::project::Project;
use std::fs;
use std::os::unix::fs::symlink;

const APP: &str =
    "#import \"modules/std.sx\";\n#import \"lib.sx\";\nmain :: () {\n    print(\"{}{}\", TEXT, LINES);\n}\n";
const LIB: &str = "// Grüße\nTEXT :: \"é😀\n\";\nLINES :: #string END\none\ntwo\nEND;\n";
const PRINTED: &str = "é😀\none\ntwo\n";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect()
}

/// Each keeps the lines where they are, if the first is a comment.
fn forms(text: &str) -> Vec<Vec<u8>> {
    let (windows, rest) = (text.replace('\n', "\r\n"), text.split_once('\n').unwrap().1);
    vec![
        format!("\u{FEFF}{text}").into(),
        windows.clone().into(),
        text.replace('\n', "\r").into(),
        text.replace("    ", "\t").into(),
        text.trim_end().into(),
        format!("#!/usr/bin/env -S sx run\n{rest}").into(),
        format!("\u{FEFF}#!/usr/bin/env -S sx run\n{rest}").replace('\n', "\r\n").into(),
        [b"// caf\xE9\n", rest.as_bytes()].concat(),
        utf16(&windows, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
    ]
}

#[test]
fn every_form_of_a_file_and_of_its_import_runs_alike() {
    let project = Project::new("");
    for (app, lib) in forms(&format!("//\n{APP}")).into_iter().zip(forms(LIB)) {
        fs::write(project.path("app.sx"), app).unwrap();
        fs::write(project.path("lib.sx"), lib).unwrap();
        project.sx("run app.sx").exits(0).prints(PRINTED);
    }
}

#[test]
fn every_form_of_an_import_has_its_errors_in_the_same_place() {
    let project = Project::new("#import \"lib.sx\";");
    for lib in forms("//\nf :: () {\n\t_ = \"é😀\"; nope();\n}\n") {
        fs::write(project.path("lib.sx"), lib).unwrap();
        project.sx("check app.sx").exits(1).says("lib.sx:3:12");
    }
}

#[test]
fn a_wrong_encoding_in_an_import_is_named() {
    let project = Project::new(APP);
    fs::write(project.path("lib.sx"), b"TEXT :: \"caf\xE9\"; LINES :: 0;").unwrap();
    project.sx("check app.sx --message-format json").exits(1).says_in_one_line("not valid UTF-8").says("lib.sx:1:13");
}

#[test]
fn paths_may_hold_anything() {
    for folder in ["my projects/café №1", "-x $HOME; \"q\" 100%"] {
        let project = Project::new("")
            .with(&format!("{folder}/an app.sx"), &APP.replace("lib.sx", "sub dir/líb.sx"))
            .with(&format!("{folder}/sub dir/líb.sx"), LIB);
        project.sx(&format!("run './{folder}/an app.sx'")).exits(0).prints(PRINTED);
        project.sx(&format!("build './{folder}/an app.sx' -o './{folder}/the résult'")).exits(0);
        project.start(&format!("'{}'", project.path(&format!("{folder}/the résult")).display())).prints(PRINTED);
    }
}

#[test]
fn a_linked_file_is_the_file_that_it_leads_to() {
    let app =
        APP.replace("#import \"lib.sx\";", "#import \"lib.sx\"; #import \"alias.sx\"; #import \"../door/lib.sx\";");
    let project = Project::new("").with("real/app.sx", &app).with("real/lib.sx", LIB);
    for (target, link) in
        [("lib.sx", "real/alias.sx"), ("real", "door"), ("real/app.sx", "start.sx"), ("loop.sx", "loop.sx")]
    {
        symlink(target, project.path(link)).unwrap();
    }
    for root in ["real/app.sx", "door/app.sx", "start.sx"] {
        project.sx(&format!("run {root}")).exits(0).prints(PRINTED);
    }
    project.sx("run loop.sx").exits(1).says_in_one_line("loop.sx");
    project.sx("build real/app.sx -o real/alias.sx").exits(1).says("is a source file");
    assert_eq!(project.read("real/lib.sx"), LIB.as_bytes());
}
