//! The `sx` examples in the README and the pages under docs/.
//!
//! One that has a `main` is a case, as `support/case.rs` describes, and an `output` block right after it is its stdout.
//! Without that block it must print nothing. Any other example must parse, as a file or as statements. A word after the
//! `sx` of a fence is the name of a file for the page's later examples to import, or `check` for a program that cannot
//! run here.

use crate::project::Project;
use crate::support::process::finish;
use std::fs;
use std::path::{Path, PathBuf};

/// Made from the examples of the passes, which have tests of their own.
const GENERATED: &str = "passes.md";

struct Block {
    line: usize,
    language: String,
    word: String,
    text: String,
}

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let entries = ["docs", "docs/library"].into_iter().flat_map(|folder| fs::read_dir(root.join(folder)).unwrap());
    let mut pages: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
    pages.retain(|page| page.extension().is_some_and(|extension| extension == "md") && !page.ends_with(GENERATED));
    pages.sort();
    pages.push(root.join("README.md"));
    pages
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut lines, mut blocks) = (page.lines().zip(1..), Vec::new());
    while let Some((opening, line)) = lines.next() {
        let Some(info) = opening.trim_start().strip_prefix("```") else { continue };
        let (language, word) = info.split_once(' ').unwrap_or((info, ""));
        let inside = lines.by_ref().map(|(text, _)| text).take_while(|text| text.trim() != "```");
        let text = inside.flat_map(|text| [text, "\n"]).collect();
        blocks.push(Block { line, language: language.into(), word: word.into(), text });
    }
    blocks
}

fn parses(text: &str) -> Result<(), String> {
    let formatted = |text: &str| finish(&mut Project::new("").command("fmt -"), text).unwrap();
    let as_file = formatted(text);
    if as_file.status == 0 || formatted(&format!("example :: () {{\n{text}}}\n")).status == 0 {
        Ok(())
    } else {
        Err(as_file.stderr)
    }
}

fn behaves(example: &Block, output: Option<&Block>, files: &[&Block]) -> Result<(), String> {
    let project = files.iter().fold(Project::new(&example.text), |project, file| project.with(&file.word, &file.text));
    let mut case = project.case();
    let outcome = if example.word == "check" { finish(&mut case.command(&["check"]), "") } else { case.run() };
    let outcome = outcome.map_err(|error| error.to_string())?;
    case.stdout = output.map(|output| output.text.clone()).unwrap_or_default();
    case.judge(&outcome).map_err(|fault| format!("{fault}\n{}", outcome.stderr))
}

#[test]
fn every_example_does_what_its_page_shows() {
    let (mut faults, mut programs) = (Vec::new(), 0);
    for page in pages() {
        let (blocks, mut files) = (blocks(&fs::read_to_string(&page).unwrap()), Vec::new());
        for (position, block) in blocks.iter().enumerate().filter(|(_, block)| block.language == "sx") {
            let verdict = if block.text.lines().any(|line| line.starts_with("main ::")) {
                programs += 1;
                behaves(block, blocks.get(position + 1).filter(|next| next.language == "output"), &files)
            } else {
                parses(&block.text)
            };
            if block.word.ends_with(".sx") {
                files.push(block);
            }
            if let Err(fault) = verdict {
                faults.push(format!("{}:{}: {fault}", page.display(), block.line));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(programs > 0);
}
