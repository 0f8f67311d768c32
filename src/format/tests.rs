use super::tokens::tokens;
use super::{Refusal, format, meaning};
use crate::crash::on_large_stack;
use proptest::prelude::*;
use proptest::sample::Index;
use std::sync::LazyLock;
use walkdir::WalkDir;

/// Every sx file of the project that has no syntax error, under its path.
static SOURCES: LazyLock<Vec<(String, String)>> = LazyLock::new(|| {
    let entries = WalkDir::new(env!("CARGO_MANIFEST_DIR")).sort_by_file_name().into_iter();
    let paths = entries.filter_entry(|entry| entry.file_name() != "target").map(|entry| entry.unwrap().into_path());
    let paths = paths.filter(|path| path.is_file() && path.extension().is_some_and(|extension| extension == "sx"));
    let decoded = |path| sx_grammar::decode(&std::fs::read(path).unwrap()).text;
    let sources = paths.map(|path| (path.display().to_string(), decoded(path)));
    sources.filter(|(_, text)| tree(text).is_some()).collect()
});

fn tree(text: &str) -> Option<String> {
    meaning(text).ok()
}

fn comments(text: &str) -> Vec<&str> {
    tokens(text).iter().flat_map(|token| &token.comments).map(|comment| comment.text).collect()
}

#[track_caller]
fn formatted(text: &str) -> String {
    format(text).unwrap_or_else(|_| panic!("refused:\n{text}"))
}

#[track_caller]
fn assert_only_layout_changes(name: &str, text: &str) {
    let once = formatted(text);
    assert_eq!(tree(&once), tree(text), "{name}");
    assert_eq!(comments(&once), comments(text), "{name}");
    assert_eq!(crate::diff::unified(&once, &formatted(&once)), "", "{name}");
}

/// The tokens of `text`, with the next of `gaps` put into the space before each.
fn reflowed(text: &str, gaps: &[&str]) -> String {
    let (mut result, mut end) = (String::new(), 0);
    for (token, gap) in tokens(text).iter().filter(|token| !token.text.is_empty()).zip(gaps.iter().cycle()) {
        let space = &text[end..token.at];
        // A few tokens must touch, and a line break after `}` can end a statement.
        let is_fixed = result.ends_with('}') || (result.ends_with('.') && space.is_empty());
        result.extend([space, if is_fixed { "" } else { gap }, token.text]);
        end = token.at + token.text.len();
    }
    result
}

#[test]
fn every_source_of_the_project_keeps_its_tree_and_comments() {
    on_large_stack(|| {
        assert!(SOURCES.len() > 100);
        SOURCES.iter().for_each(|(name, text)| assert_only_layout_changes(name, text));
    });
}

/// What may come between two tokens. Most often it is nothing.
const GAPS: &[&str] = &["", "", "", "  ", "\t", "\n", "\n\n\n ", " // a\n", "\n// b\n"];

proptest! {
    #[test]
    fn a_reflowed_source_keeps_its_tree_and_comments(
        source: Index,
        gaps in prop::collection::vec(prop::sample::select(GAPS), 1..40),
    ) {
        let variant = on_large_stack(|| {
            let (name, text) = source.get(&SOURCES);
            let variant = reflowed(text, &gaps);
            tree(&variant).inspect(|_| assert_only_layout_changes(name, &variant))
        });
        prop_assume!(variant.is_some());
    }
}

#[test]
fn the_style() {
    insta::assert_snapshot!(formatted(include_str!("untidy.sx")));
}

#[test]
fn the_style_of_the_extensions() {
    insta::assert_snapshot!(formatted(include_str!("extensions.sx")));
}

#[test]
fn an_operator_stays_whole() {
    let text = "f::(){a<<=b>>c;p.*%=q?.x??1;d:s64=---;}";
    assert_eq!(formatted(text), "f :: () { a <<= b >> c; p.* %= q?.x ?? 1; d : s64 = ---; }\n");
}

#[test]
fn what_surrounds_the_code_is_kept() {
    assert_eq!(formatted(""), "");
    assert_eq!(formatted("\n\n// only this  "), "// only this\n");
    assert_eq!(formatted("#!/usr/bin/env sx\nA::1;"), "#!/usr/bin/env sx\nA :: 1;\n");
    assert_eq!(formatted("\u{FEFF}A::1;\r\nB::\"a\r\nb\";"), "\u{FEFF}A :: 1;\r\nB :: \"a\r\nb\";\r\n");
}

#[test]
fn a_syntax_error_is_refused() {
    assert!(matches!(format("main :: () { x := ; }"), Err(Refusal::Syntax(errors)) if errors.len() == 1));
}
