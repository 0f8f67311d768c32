//! `sx lsp` on the extensions of the language.

use crate::editor::{Editor, each, field, start_of};
use serde_json::json;

const PRELUDE: &str = r#"#import "modules/std.sx"; #import "modules/ops.sx";
Shape :: enum { circle: f32; dot; }
Cents :: struct #packed { amount: s64; }
impl Add for Cents { add :: (self: *Cents, other: Cents) -> Cents => other; }
impl Neg for Cents { neg :: (self: *Cents) -> Cents => self.*; }
impl Eq for Cents { eq :: (self: *Cents, other: Cents) -> bool => true; }
impl Ord for Cents { cmp :: (self: *Cents, other: Cents) -> s32 => 0; }
Bytes :: struct { next :: (self: *Bytes) -> ?u8 => null; }
connect :: (host: string, port: u16 = 80, retries := 0) {}
dial :: connect;
sum :: (first: s64, ..rest: []s64) {}
#thread_local depth : s32 = 0;
/// For C.
#export "lib_version"
version :: () -> s32 { 1; }
#export start :: () {}
"#;

fn in_function(line: &str) -> String {
    format!(
        "{PRELUDE}f :: (shape: Shape, c: Cents, #noescape visit: Closure()) -> u16 {{\n    {line}\n    return 0;\n}}\n"
    )
}

fn offered(editor: &mut Editor, line: &str) -> Vec<String> {
    each(&editor.show("app.sx", &in_function(line)).ask("completion"), field("label"))
}

#[test]
fn labels_variants_and_parameters_are_completed() {
    let mut editor = Editor::showing("");
    for (line, words) in [
        ("a: while true {} b: for 0..2 { d: while true { break ‸ } }", "d, b"),
        ("rows: for 0..2 { if true continue r‸; }", "rows"),
        ("if shape is .‸", "circle, dot"),
        ("while shape is .c‸(r) and r > 0 {}", "circle, dot"),
        ("n : ?u8; if n is .‸", "some, none"),
        ("connect(\"h\", retries = 1, ‸", "port ="),
        ("dial(port = 1, ‸);", "host =, retries ="),
        ("print(\"{c.‸:>4}\");", "amount, add, neg, eq, cmp"),
        ("print(\"{{‸\");", ""),
        ("xs : List(Cents); xs[0].‸", "amount, add, neg, eq, cmp"),
        ("a, b : Cents; a.‸", "amount, add, neg, eq, cmp"),
        ("p : ?struct { row: [1]Cents; }; p?.row[0].‸", "amount, add, neg, eq, cmp"),
        ("inline for (c,): (part) { part.‸ }", "amount, add, neg, eq, cmp"),
    ] {
        let mut found = offered(&mut editor, line);
        found.truncate(5);
        assert_eq!(found.join(", "), words, "{line}");
    }
}

#[test]
fn a_word_is_offered_only_where_it_can_stand() {
    let mut editor = Editor::showing("");
    for (word, here, not_here) in [
        ("#require", "#‸", "// #‸"),
        ("#tail", "return #t‸", "return t‸"),
        ("result", "#ensure ‸", "#require ‸"),
        ("old", "#ensure result > 1 + o‸", "#ensure true; ‸"),
        ("r", "if shape is .circle(r) and true and ‸ {}", "if shape is .circle(r) {} else { ‸ }"),
        ("r", "if true and shape is .circle(r) { ‸ }", "if shape is .circle(r) {} ‸"),
        ("rows", "rows: while true { break ‸ }", "rows: while true { ‸ }"),
        ("second", "first, second : s64; ‸", "‸; first, second : s64;"),
        ("last", "for 1..=2: (last) { ‸ }", "for 1..=2: (last) {} ‸"),
        ("port =", "connect(\"h\", ‸", "connect(\"h\", 1, ‸"),
        ("port =", "\"h\".connect(‸", "connect(\"h\", retries = ‸"),
        ("host =", "connect(‸", "\"h\" |> connect(‸"),
        ("shape", "print(\"is {s‸\");", "print(\"is s‸\");"),
    ] {
        assert!(offered(&mut editor, here).contains(&word.into()), "{here}");
        assert!(!offered(&mut editor, not_here).contains(&word.into()), "{not_here}");
    }
    assert!(!offered(&mut editor, "sum(‸").contains(&"rest =".into()));
}

#[test]
fn a_directive_replaces_what_was_typed_with_its_sign() {
    let mut editor = Editor::showing("#imp‸ \"a.sx\";");
    let edit = editor.ask("completion")[0]["textEdit"].take();
    assert_eq!(editor.edited("app.sx", &json!([edit])), "#import \"a.sx\";");
}

#[test]
fn hovering_shows_types_and_marks() {
    let mut editor = Editor::showing("");
    for (line, start) in [
        ("rows: for 0..3: (i) { break ‸rows; }", "rows: for 0..3: (i)\n"),
        ("connect(\"h\", ‸port = 1);", "port: u16\n"),
        ("if shape is .circle(‸r) {}", "r: f32\n"),
        ("if shape is .‸circle {}", "circle: f32\n"),
        ("for Bytes.{}: (‸byte, index) {}", "byte: u8\n"),
        ("for Bytes.{}: (byte, index) { ‸index; }", "index: s64\n"),
        ("print(\"{c.‸amount:>4}\");", "amount: s64\n"),
        ("#ensure ‸result > 0;", "result: u16\n"),
        ("#ensure ‸old(c.amount) > 0;", "old(c.amount): s64\n"),
        ("#ensure old(‸c.amount) > 0;", "c: Cents\n"),
        ("#ens‸ure true;", "#ensure\n```\n\n`#ensure condition;`"),
        ("c ‸+ c;", "add :: (self: *Cents, other: Cents) -> Cents"),
        ("‸visit();", "#noescape visit: Closure()"),
        ("‸Cents.{};", "Cents :: struct #packed {"),
        ("‸depth;", "#thread_local depth: s32\n"),
        ("‸start();", "#export start :: ()\n"),
        ("‸version();", "#export \"lib_version\" version :: () -> s32\n```\n\nFor C."),
    ] {
        let shown = editor.show("app.sx", &in_function(line)).ask("hover")["contents"]["value"].take();
        assert!(shown.as_str().expect(line).starts_with(&format!("```sx\n{start}")), "{line}\n{shown}");
    }
}

#[test]
fn an_operator_leads_to_its_method() {
    let mut editor = Editor::showing("");
    for (line, place) in [
        ("(c) ‸+ (c);", "3:21"),
        ("d := c; d ‸+= c;", "3:21"),
        ("‸-c;", "4:21"),
        ("c‸!=c;", "5:20"),
        ("c < c ‸<= c;", "6:21"),
        ("1 ‸+ 2;", "null:null"),
    ] {
        assert_eq!(start_of(&editor.show("app.sx", &in_function(line)).ask("definition")), place, "{line}");
    }
    editor.show("app.sx", &in_function("c + c;").replace("add ::", "‸add ::"));
    assert!(each(&editor.ask("references"), start_of).contains(&"17:6".into()));
}

/// `‸` is at a use of `was`, whose declaration is the first `was` in the text.
#[test]
fn a_use_leads_to_its_declaration_and_is_renamed_with_it() {
    let mut editor = Editor::showing("");
    for text in [
        "f :: () { was: while true { for 0..2 { continue ‸was; } break was; } }",
        "f :: (a := 0, was := 0) { was; } g :: () { f(‸was = 1); f(was = 2, a = 1); }",
        "f :: (was: $T) {} alias :: f; g :: () { f(‸was = 1); alias(was = true); }",
        "f :: (was: s64) {} unused :: (a: $T) { f(‸was = a); }",
        "S :: struct { m :: (self: S, was: s64) {} } g :: (s: S) { s.m(‸was = 1); S.m(s, was = 1); }",
        "P :: protocol { m :: (was: s64); } g :: (p: P) { p.m(‸was = 1); }",
        "Box :: struct ($was: Type) { a: was; } b : Box(‸was = u8);",
        "A :: struct { m :: (a: A, was: u8) {} } B :: struct { m :: (b: B, was: u8) {} } \
         f :: (t: $T) { t.m(‸was = 1); } g :: () { f(A.{}); f(B.{}); }",
        "E :: enum { a: u8; } f :: (e: E) { if e is .a(was) and ‸was > 1 { was; } }",
        "E :: enum { was: u8; b; } f :: (e: E) -> bool { e is .‸was(n) and n > 1 or e is E.was; }",
        "I :: struct { next :: (i: *I) -> ?u8 => null; } f :: (i: I) { for i: (was, n) { ‸was + n; } }",
        "#import \"modules/std.sx\"; f :: (was: s64) { print(\"{was:>4} {‸was:#x} {was:5}\"); }",
        "f :: (was: u8) -> u8 { #require was > 0; #ensure result > old(‸was); while true { #invariant was > 0; } }",
    ] {
        let plain = text.replace('‸', "");
        let places: Vec<_> = plain.match_indices("was").map(|(at, _)| format!("0:{at}")).collect();
        assert_eq!(editor.show("app.sx", text).diagnostics("app.sx"), [""; 0], "{text}");
        assert_eq!(start_of(&editor.ask("definition")), places[0], "{text}");
        assert_eq!(each(&editor.ask("references"), start_of), places, "{text}");
        let changes = editor.try_ask("rename", json!({ "newName": "fresh" })).expect(text)["changes"].take();
        assert_eq!(editor.edited("app.sx", &changes[editor.uri("app.sx")]), plain.replace("was", "fresh"));
    }
}

#[test]
fn a_parameter_is_not_renamed_to_what_a_postcondition_would_hide() {
    let mut editor = Editor::showing("f :: (‸n: u8) -> u8 { #ensure n > 0; return 1; }");
    assert!(editor.try_ask("rename", json!({ "newName": "result" })).unwrap_err().contains("hide"));
}

#[test]
fn an_exported_function_is_found_by_its_c_symbol() {
    let mut editor = Editor::showing(PRELUDE);
    let outline = each(&editor.ask("documentSymbol"), |it| format!("{} {}", it["name"], it["detail"]));
    assert_eq!(outline[outline.len() - 2..], [r##""version" "#export \"lib_version\"""##, r##""start" "#export""##]);
    let found = editor.request("workspace/symbol", json!({ "query": "lib_v" })).unwrap();
    assert_eq!(each(&found, field("name")), ["version"]);
}
