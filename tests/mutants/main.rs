//! Programs that are probably wrong. Each must be rejected with a located error, or pass both verifiers.
//!
//! Such a program may do anything, so it is never run, and its compile-time code cannot call C.
#![cfg(test)]

#[path = "../support/campaign.rs"]
mod campaign;
mod compile;
mod misfits;
mod mutate;

use compile::{Verdict, compile};
use mutate::Sample;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use walkdir::WalkDir;

fn samples() -> Vec<(PathBuf, String)> {
    let files = WalkDir::new("spec-tests").sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let cases = files.filter(|path| path.extension().is_some_and(|extension| extension == "sx"));
    let cases = cases.filter(|path| path.iter().all(|part| part != "support"));
    // The few cases about encodings are no text to cut into tokens.
    cases.filter_map(|path| Some((fs::canonicalize(&path).unwrap(), fs::read_to_string(path).ok()?))).collect()
}

/// The programs in `spec-tests/`, each with a few changes.
#[test]
fn a_mutant_is_rejected_or_compiled() {
    let files = samples();
    let samples: Vec<_> = files.iter().map(|(path, text)| Sample::new(path, text)).collect();
    let kept = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("mutants-{}", std::process::id()));
    fs::create_dir_all(&kept).unwrap();
    let (mut compiled, mut rejected, mut faults) = (0, 0, BTreeMap::new());
    for number in campaign::numbers("SX_MUTANTS", 300) {
        let (path, text) = mutate::mutant(&samples, number);
        // Written first, so that it stays behind if it takes the whole process down.
        let file = kept.join(format!("{number}.sx"));
        fs::write(&file, &text).unwrap();
        match compile(path, text) {
            Verdict::Compiled => compiled += 1,
            Verdict::Rejected(_) => rejected += 1,
            Verdict::Fault(fault) => {
                println!("{}, a mutant of {}: {fault}", file.display(), path.display());
                faults.entry(fault).or_insert(file);
                continue;
            }
        }
        fs::remove_file(file).unwrap();
        if (compiled + rejected) % 1000 == 0 {
            println!("up to mutant {number}: {compiled} compiled, {rejected} rejected");
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(compiled > 0 && rejected > 0, "{compiled} compiled and {rejected} rejected: the mutations are lopsided");
    fs::remove_dir(kept).unwrap();
}
