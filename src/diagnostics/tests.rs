use super::{human, json};
use annotate_snippets::Renderer;
use insta::assert_snapshot;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;
use sx_ir::{Code, Diagnostic, Origin, Sources, Span};

fn app(text: &str) -> Sources {
    let mut sources = Sources::default();
    sources.add("app.sx".into(), Origin::Disk("app.sx".into()), text.into());
    sources
}

/// The first place where `text` stands in any file.
fn find(sources: &Sources, text: &str) -> Span {
    let start = sources.files.iter().find_map(|(_, file)| Some(file.base + file.text.find(text)? as u32)).unwrap();
    Span { start, end: start + text.len() as u32 }
}

fn plain(diagnostic: &Diagnostic, sources: &Sources) -> String {
    human::render(diagnostic, sources, &Renderer::plain())
}

fn narrowing() -> (Diagnostic, Sources) {
    let mut sources = app("main :: () {\n    wide := 300;\n\n\n    keep(wide);\n}\n");
    sources.add("lib.sx".into(), Origin::Library, "// Keeps a byte.\nkeep :: (byte: u8) {}\n".into());
    let start = find(&sources, "wide)").start;
    let diagnostic = Diagnostic::new(Code::Narrowing, Span { start, end: start + 4 }, "`s64` does not fit in `u8`")
        .label("this is `s64`")
        .related(find(&sources, "wide"), "declared here")
        .related(find(&sources, "u8"), "expected because of this")
        .trail(find(&sources, "main"), "in `main`")
        .hint("narrowing may lose bits")
        .fix("convert it", Span { start, end: start }, "xx ");
    (diagnostic, sources)
}

#[test]
fn every_part_is_shown() {
    let (diagnostic, sources) = narrowing();
    assert_snapshot!(plain(&diagnostic, &sources));
}

#[test]
fn every_part_is_in_the_json() {
    let (diagnostic, sources) = narrowing();
    let span = |file, line, column, end_column| {
        json!({
            "file": file,
            "line": line,
            "column": column,
            "end_line": line,
            "end_column": end_column,
        })
    };
    let expected = json!({
        "severity": "error",
        "code": "E0302",
        "message": "`s64` does not fit in `u8`",
        "span": span("app.sx", 5, 10, 14),
        "label": "this is `s64`",
        "inserted_at": [],
        "related": [
            { "span": span("app.sx", 2, 5, 9), "message": "declared here" },
            { "span": span("lib.sx", 2, 16, 18), "message": "expected because of this" },
        ],
        "trail": [{ "span": span("app.sx", 1, 1, 5), "message": "in `main`" }],
        "hints": ["narrowing may lose bits"],
        "fixes": [{ "span": span("app.sx", 5, 10, 10), "message": "convert it", "replacement": "xx " }],
        "rendered": plain(&diagnostic, &sources),
    });
    assert_eq!(json::render(&diagnostic, &sources), expected);
}

#[test]
fn columns_count_characters_and_carets_follow_widths() {
    let sources = app("\tprint(\"é日本\", oops);");
    assert_snapshot!(plain(&Diagnostic::new(Code::UnknownName, find(&sources, "oops"), "unknown name"), &sources));
}

#[test]
fn inserted_text_shows_each_site() {
    let mut sources = app("main :: () {\n    #insert outer();\n}\n");
    sources.add("<outer>".into(), Origin::Inserted(find(&sources, "#insert outer()")), "#insert inner();".into());
    sources.add("<inner>".into(), Origin::Inserted(find(&sources, "#insert inner()")), "x := oops;".into());
    assert_snapshot!(plain(&Diagnostic::new(Code::UnknownName, find(&sources, "oops"), "unknown name"), &sources));
}

#[test]
fn a_fault_without_a_place_is_one_sentence() {
    let diagnostic = Diagnostic::new(Code::BadMain, Span::NONE, "there is no `main`").hint("add `main :: () {}`");
    assert_eq!(plain(&diagnostic, &app("")), "error: there is no `main`; add `main :: () {}`");
    assert!(json::render(&diagnostic, &app(""))["span"].is_null());
}

#[test]
fn a_long_line_is_cut_around_the_fault() {
    let terms = "é + ".repeat(5000);
    let sources = app(&format!("x := {terms}oops + {terms}1;"));
    let span = find(&sources, "oops");
    let text = plain(&Diagnostic::new(Code::UnknownName, span, "unknown").fix("did you mean", span, "loops"), &sources);
    assert!(text.lines().all(|line| line.chars().count() <= 160), "{text}");
    assert!(["app.sx:1:20006", "+ oops +", "did you mean: `loops`"].iter().all(|part| text.contains(part)), "{text}");
}

#[test]
fn a_long_trail_keeps_its_ends() {
    let sources = app("f();");
    let span = find(&sources, "f()");
    let trap = Diagnostic::new(Code::ComptimeLimit, span, "too deep");
    let text = plain(&(0..1000).fold(trap, |trap, depth| trap.trail(span, format!("frame {depth}"))), &sources);
    assert_eq!(text.matches("note: app.sx:1:1: frame").count(), 16);
    assert!(["frame 0\n", "984 more", "frame 999"].iter().all(|part| text.contains(part)), "{text}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 1000, ..ProptestConfig::default() })]

    #[test]
    fn any_spans_are_located_as_traps_locate_them(
        text in "(( {0,60}|[a\t\n é日\u{301}\0]{0,8}|[aé日]{0,90}){0,6})",
        picks in any::<[prop::sample::Index; 6]>(),
        replacement in "[a\n日]{0,3}",
    ) {
        let sources = app(&text);
        let offsets: Vec<_> = (0..=text.len()).filter(|&offset| text.is_char_boundary(offset)).collect();
        let [primary, related, fixed] = [0, 2, 4].map(|first| {
            let [a, b] = [first, first + 1].map(|pick| *picks[pick].get(&offsets) as u32 + 1);
            Span { start: a.min(b), end: a.max(b) }
        });
        let diagnostic = Diagnostic::new(Code::Syntax, primary, "title")
            .label("label")
            .related(related, "related")
            .fix("fix", fixed, replacement);
        let rendered = plain(&diagnostic, &sources);
        prop_assert!(rendered.contains(&format!("--> {}\n", sources.describe(primary))), "{rendered}");
    }
}
