//! What a newcomer reads: each file in tests/messages has a snapshot of all that `sx check` says about it.

use crate::project::Project;
use std::fs;

#[test]
fn each_file_draws_the_messages_of_its_snapshot() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/messages")).unwrap() {
        let path = entry.unwrap().path();
        let said = Project::new(&fs::read_to_string(&path).unwrap()).sx("check app.sx").exits(1).stderr;
        insta::assert_snapshot!(path.file_stem().unwrap().to_str().unwrap(), said);
    }
}
