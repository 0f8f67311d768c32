//! `sx lsp`, over its stdin and stdout.

use crate::editor::{Editor, each, field, start_of};
use crate::project::Project;
use serde_json::{Value, json};

const SHAPES: &str = r#"#import "modules/std.sx";
fs :: #import "modules/fs.sx";
/// A place on the plane.
Point :: struct {
    x, y: s64;
    scaled :: (self: Point, by: s64) -> Point { .{ self.x * by, self.y * by }; }
}
Color :: enum { red; green; }
norm :: (point: Point) -> s64 { point.x + point.y; }
/// Reads a digit.
digit :: (byte: u8, base: s64 = 10) -> (s64, !) { if byte < '0' raise error.Low; return try high(byte); }
high :: (byte: u8) -> (s64, !) { if byte > '9' raise error.High; return byte - '0'; }
LIMIT :: 6 * 7;
"#;

fn in_main(line: &str) -> String {
    format!("{SHAPES}main :: () {{\n    p := Point.{{ 1, 2 }};\n    {line}\n    later := 0;\n}}\n")
}

#[test]
fn diagnostics_follow_the_unsaved_text_in_utf_16() {
    let mut editor = Editor::showing("main :: () {\r\n\ts := \"é😀\"; nope();\r\n}");
    assert_eq!(editor.diagnostics("app.sx"), ["E0202 1:13 there is no `nope` in scope"]);
    let range = json!({ "start": { "line": 1, "character": 13 }, "end": { "line": 1, "character": 17 } });
    let document = json!({ "uri": editor.uri("app.sx"), "version": 2 });
    let change = json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": "main" }] });
    editor.notify("textDocument/didChange", change);
    assert_eq!(editor.diagnostics("app.sx"), [""; 0]);
    assert_eq!(editor.quit(), Some(0));
}

#[test]
fn an_edit_reaches_the_files_that_import_it() {
    let mut editor = Editor::new(Project::new("").with("café lib.sx", "two :: () -> s64 { true; }"));
    editor.show("app.sx", "#import \"café lib.sx\";\nmain :: () { two(); }");
    assert_eq!(editor.diagnostics("café lib.sx"), ["E0301 0:19 expected `s64`, found `bool`"]);
    editor.show("café lib.sx", "three :: () {}");
    assert_eq!(editor.diagnostics("café lib.sx"), [""; 0]);
    assert_eq!(editor.diagnostics("app.sx"), ["E0202 1:13 there is no `two` in scope"]);
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("café lib.sx") } }));
    assert_eq!(editor.diagnostics("app.sx"), [""; 0]);
}

#[test]
fn hovering_shows_types_comments_and_inferred_errors() {
    let mut editor = Editor::showing("");
    let lines = [
        "‸p.x;",
        "p.‸y;",
        "‸Point.{};",
        "dig‸it(1) or 0;",
        "LIMIT‸;",
        "n : ‸u8;",
        "p.‸scaled(2);",
        "‸concat(\"\", \"\");",
    ];
    let hover =
        |line| format!("{line}\n{}\n", field("value")(&editor.show("app.sx", &in_main(line)).ask("hover")["contents"]));
    insta::assert_snapshot!(lines.map(hover).join("\n"));
}

#[test]
fn a_definition_is_found_for_every_kind_of_name() {
    let mut editor = Editor::showing("");
    let cases = [
        ("‸p.x;", "14:4"),
        ("p.‸y;", "4:7"),
        ("p.‸norm();", "8:0"),
        ("p.‸scaled(1);", "5:4"),
        ("c : Color = .‸green;", "7:21"),
        ("q := Point.{ ‸y = 1 };", "4:7"),
        ("print(\"{‸p}\");", "14:4"),
        ("unused :: (a: $T) { ‸a; }", "15:15"),
    ];
    for (line, place) in cases {
        assert_eq!(start_of(&editor.show("app.sx", &in_main(line)).ask("definition")), place, "{line}");
    }
}

#[test]
fn a_definition_in_the_library_is_a_file_to_open() {
    let mut editor = Editor::showing(&in_main("fs.‸exists(\"a\");"));
    assert_eq!(editor.diagnostics("app.sx"), [""; 0]);
    assert_eq!(editor.project.entries(), ["app.sx"]);
    let found = editor.ask("definition");
    let name = field("uri")(&found).replace(&editor.uri(""), "");
    let text = String::from_utf8(editor.project.read(&name)).unwrap();
    assert!(
        text.lines().nth(found["range"]["start"]["line"].as_u64().unwrap() as usize).unwrap().starts_with("exists ::")
    );
    assert_eq!(editor.show(&name, &text).diagnostics(&name), [""; 0]);
}

#[test]
fn references_and_renaming_reach_files_that_are_not_open() {
    let app = "#import \"lib.sx\";\nmain :: () { width := 1; box := Box.{ depth = 2, width }; box.width += 1; }";
    let mut editor = Editor::new(Project::new(app).with("lib.sx", ""));
    editor.show("lib.sx", "Box :: struct { ‸width, depth: s64; }");
    assert_eq!(each(&editor.ask("references"), start_of), ["1:49", "1:62", "0:16"]);
    let changes = editor.try_ask("rename", json!({ "newName": "span" })).unwrap()["changes"].take();
    assert_eq!(editor.edited("lib.sx", &changes[editor.uri("lib.sx")]), "Box :: struct { span, depth: s64; }");
    let renamed = app.replace("width }", "span = width }").replace(".width", ".span");
    assert_eq!(editor.edited("app.sx", &changes[editor.uri("app.sx")]), renamed);
}

#[test]
fn renaming_keeps_together_what_must_be_spelt_alike() {
    let mut editor = Editor::showing("");
    for text in [
        "P :: protocol { ‸old :: (); } impl P for s64 { old :: (self: s64) {} } \
         f :: (p: P, n: s64) { p.old(); n.old(); }",
        "E :: error { old }; f :: () -> !E { raise error.‸old; } g :: () { f() catch e == { case .old: {} }; }",
        "E :: enum { ‸old: s64; } f :: () -> s64 { if E.old(1) == { case .old: (n) => n; } }",
        "A :: struct { old: u8; } B :: struct { #using A; } f :: (b: B) -> B { .{ old = b.‸old }; }",
        "f :: (a: $‸old, b: old) -> old { c : old = a; return c; }",
        "f :: (n: s64) {} ‸old :: ufcs f; g :: () { 1.old(); old(2); }",
        "#import \"modules/std.sx\"; f :: (‸old: s64) { print(\"{old} {old}\"); }",
    ] {
        let changes =
            editor.show("app.sx", text).try_ask("rename", json!({ "newName": "fresh" })).expect(text)["changes"].take();
        assert_eq!(
            editor.edited("app.sx", &changes[editor.uri("app.sx")]),
            text.replace('‸', "").replace("old", "fresh")
        );
    }
}

#[test]
fn a_harmful_renaming_is_refused() {
    let mut editor = Editor::showing("");
    for (text, name, reason) in [
        ("f :: (a: s64) -> s64 { ‸b := 1; a + b; }", "a", "one name would hide the other"),
        ("‸f :: () {} g :: () {}", "g", "`g` is declared twice"),
        ("‸f :: () {}", "while", "cannot be a name"),
        ("#import \"modules/std.sx\"; f :: () { ‸out(\"\"); }", "say", "fixed by the library"),
    ] {
        let refusal = editor.show("app.sx", text).try_ask("rename", json!({ "newName": name })).unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
    }
}

#[test]
fn members_are_completed_in_a_half_typed_line() {
    let mut editor = Editor::showing("");
    let mut offered = |line: &str| each(&editor.show("app.sx", &in_main(line)).ask("completion"), field("label"));
    for line in
        ["p.‸", "p.sc‸", "n := 1 + norm(p.scaled(2).‸", "if p.‸", "print(\"{}\", p.‸)", "if true { p.‸ }", "for 0..p.‸"]
    {
        assert_eq!(offered(line)[..4], ["x", "y", "scaled", "norm"], "{line}");
    }
    for line in ["c : Color = .‸", "Color.‸", "if Color.red == { case .‸ }", "if Color.red == .‸"] {
        assert_eq!(offered(line), ["red", "green"], "{line}");
    }
    assert_eq!(offered("q := Point.{ x = 1, ‸")[..2], ["x", "y"]);
    assert_eq!(offered("raise error.‸"), ["Low", "High"]);
    assert!(offered("fs.‸").contains(&"read_file".into()));
    assert!(offered("list : List(u8); list.‸").contains(&"append".into()));
    assert_eq!(offered("// p.‸"), [""; 0]);
}

#[test]
fn completion_works_inside_braces_that_are_not_closed_yet() {
    let mut editor = Editor::showing("");
    for (unfinished, word) in [
        ("if true {\n        p.‸", "scaled"),
        ("if true { while true { for 0..2 { norm(p.‸ // why", "scaled"),
        ("if true {\n        for 0..2: (index) {\n            in‸", "index"),
        ("if true {\n        if true {\n            c : Color = .‸\n    later := 1;\n}", "green"),
        ("if true {\n        q := Point.{ ‸", "y"),
        ("if true {\n        print(\"{p.‸\");", "y"),
        ("if true {\n        p.‸\n\nbelow :: (p: Point) {}", "below"),
        ("if true {\n        digit(1, ‸", "base ="),
    ] {
        let text = format!("{SHAPES}main :: () {{\n    p := Point.{{ 1, 2 }};\n    {unfinished}\n");
        let offered = each(&editor.show("app.sx", &text).ask("completion"), field("label"));
        assert!(offered.contains(&word.into()), "{unfinished}\n{offered:?}");
    }
}

#[test]
fn a_dot_offers_the_functions_that_take_the_receiver() {
    let functions = "
        Named :: protocol { name :: () -> s64; }
        Point :: struct { x: s64; }
        impl Named for Point { name :: (self: *Point) -> s64 { 1; } }
        Box :: struct ($T: Type) { item: T; }
        by_value :: (p: Point) {}
        by_pointer :: (p: *Point) {}
        maybe :: (p: ?Point) {}
        erased :: (named: Named) {}
        alias :: by_value;
        anything :: (value: $T) {}
        constrained :: (value: $T/Named) {}
        half_generic :: (p: Point, other: $T) {}
        total :: (items: []s64) {}
        first :: (items: []$T) {}
        unbox :: (box: *Box($T)) {}
        wide :: (n: s64) {}
        narrow :: (n: u8) {}
    ";
    let mut editor = Editor::showing("");
    for (setup, expected) in [
        ("v : Point;", "name x alias anything by_pointer by_value constrained erased half_generic maybe"),
        ("v : [2]s64;", "len anything first total"),
        ("v : Box(u8);", "item anything unbox"),
        ("v : s32;", "anything wide"),
        ("inner :: (b: bool) {} lambda := (b: bool) => 1; other := (n: u8) => 1; v := true;", "lambda inner anything"),
    ] {
        let text = format!("{functions}main :: () {{ {setup} v.‸ }}");
        assert_eq!(each(&editor.show("app.sx", &text).ask("completion"), field("label")).join(" "), expected);
    }
}

#[test]
fn a_dot_offers_the_public_functions_of_the_types_own_module() {
    let shapes = "Point :: struct { x: s64; } norm :: (p: Point) {} #private hidden :: (p: Point) {} other :: () {}";
    let mut editor = Editor::new(Project::new("").with("shapes.sx", shapes));
    editor.show("app.sx", "shapes :: #import \"shapes.sx\"; main :: () { p : shapes.Point; p.‸ }");
    assert_eq!(each(&editor.ask("completion"), field("label")), ["x", "norm"]);
    editor.show("app.sx", "shapes :: #import \"shapes.sx\"; main :: () { p : shapes.Point; p.‸norm(); }");
    assert_eq!(editor.rename("size").unwrap()["shapes.sx"], shapes.replace("norm", "size"));
}

#[test]
fn the_names_in_scope_are_completed() {
    let mut editor = Editor::showing(&in_main("{ gone := 1; } for 0..3: (i) { norm(‸ }"));
    let offered = each(&editor.ask("completion"), field("label"));
    assert_eq!(offered[..2], ["i", "p"]);
    for (name, is_offered) in
        [("digit", true), ("print", true), ("while", true), ("gone", false), ("later", false), ("byte", false)]
    {
        assert_eq!(offered.contains(&name.into()), is_offered, "{name}");
    }
}

#[test]
fn signature_help_marks_the_parameter() {
    let mut editor = Editor::showing("");
    for (line, parameter) in [
        ("digit(‸", "byte: u8"),
        ("n := digit(high(1), ‸", "base: s64 = 10"),
        ("p.scaled(‸);", "by: s64"),
        ("if norm(.{ 1, ‸", "point: Point"),
        ("digit(base = ‸", "base: s64 = 10"),
        ("digit(base = 2, ‸", "byte: u8"),
        ("digit(base = 2, by‸te = 1);", "byte: u8"),
        ("n := 1 |> digit(‸", "base: s64 = 10"),
    ] {
        let help = editor.show("app.sx", &in_main(line)).ask("signatureHelp");
        let signature = &help["signatures"][0];
        let ends = &signature["parameters"][help["activeParameter"].as_u64().expect(line) as usize]["label"];
        let [start, end] = [0, 1].map(|side| ends[side].as_u64().unwrap() as usize);
        assert_eq!(&field("label")(signature)[start..end], parameter);
    }
}

#[test]
fn symbols_hints_and_colours_describe_the_file() {
    let text = "Box :: struct { side: u8; get :: (self: Box) => self.side; }\n#test \"t\" { b := Box.{}; }\nN :: 1;";
    let mut editor = Editor::showing(text);
    let symbol = |it: &Value| format!("{} {:?}", field("name")(it), each(&it["children"], field("name")));
    assert_eq!(each(&editor.ask("documentSymbol"), symbol), [r#"Box ["side", "get"]"#, r#"#test "t" []"#, "N []"]);
    assert_eq!(each(&editor.request("workspace/symbol", json!({ "query": "GE" })).unwrap(), field("name")), ["get"]);
    assert_eq!(each(&editor.ask("inlayHint"), field("label")), [": Box"]);

    let data: Vec<usize> = serde_json::from_value(editor.ask("semanticTokens/full")["data"].take()).unwrap();
    let (legend, mut line, mut start) = (&editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"], 0, 0);
    let tokens = data.chunks(5).map(|token| {
        (line, start) = (line + token[0], if token[0] == 0 { start + token[1] } else { token[1] });
        format!("{}:{}", &text.lines().nth(line).unwrap()[start..start + token[2]], legend[token[3]].as_str().unwrap())
    });
    let expected = "Box:struct side:property u8:type get:function self:parameter Box:struct self:parameter \
                    side:property b:variable Box:struct N:variable";
    assert_eq!(tokens.collect::<Vec<_>>().join(" "), expected);
}

#[test]
fn suggestions_are_quick_fixes_and_the_formatter_is_at_hand() {
    let mut editor = Editor::showing("main :: () { out(\"\"); }\n");
    let edits = editor.ask("codeAction")[0]["edit"]["changes"][editor.uri("app.sx")].clone();
    assert_eq!(editor.edited("app.sx", &edits), "#import \"modules/std.sx\";\nmain :: () { out(\"\"); }\n");
    let edits = editor.show("app.sx", "N::1+2;").ask("formatting");
    assert_eq!(editor.edited("app.sx", &edits), "N :: 1 + 2;\n");
    assert_eq!(editor.show("app.sx", "N::1+;").ask("formatting"), Value::Null);
}

#[test]
fn opening_a_file_has_no_effect_whatever_it_runs() {
    let text = r#"#import "modules/std.sx"; fs :: #import "modules/fs.sx";
#run print("Content-Length: 0\r\n\r\n");
#run fs.write_file("written", "");
#run { while true {} }
#import "/dev/stdin";"#;
    let mut editor = Editor::showing(text);
    let codes: Vec<_> = editor.diagnostics("app.sx").iter().map(|it| it[..5].to_owned()).collect();
    assert_eq!(codes, ["N0001", "E0603", "E0201"]);
    assert_eq!(editor.project.entries(), ["app.sx"]);
}

#[test]
fn the_server_outlives_nonsense() {
    let mut editor = Editor::showing(&"(".repeat(100_000));
    editor.notify("textDocument/didChange", json!({ "textDocument": 1 }));
    assert!(editor.request("textDocument/hover", json!([])).is_err());
    assert!(editor.request("no/such", Value::Null).is_err());
    assert_eq!(editor.try_ask("hover", json!({ "position": { "line": 9, "character": 9 } })), Ok(Value::Null));
    // Every request, at the end of a program that is being typed.
    let tour = include_str!("../../examples/tour.sx");
    for end in (0..tour.len()).step_by(397).filter(|&end| tour.is_char_boundary(end)) {
        editor.show("app.sx", &tour[..end]);
        let methods = "hover definition references documentHighlight documentSymbol completion signatureHelp inlayHint \
                       semanticTokens/full codeAction formatting";
        methods.split(' ').for_each(|method| _ = editor.ask(method));
        editor.diagnostics("app.sx");
    }
    assert_eq!(editor.quit(), Some(0));
}

#[test]
fn neovim_mends_renames_and_formats() {
    let project =
        Project::new("hello::(){}\nmain::(){ _=\"é😀\"; helo(); }\n").with("session.lua", include_str!("neovim.lua"));
    let mut neovim = std::process::Command::new("nvim");
    neovim.args(["--headless", "--clean", "-n", "app.sx", "-S", "session.lua"]).current_dir(project.path(""));
    neovim.env("SX", env!("CARGO_BIN_EXE_sx")).env("HOME", project.path(""));
    let result = "underlined: helo\ngreet :: () {}\nmain :: () { _ = \"é😀\"; greet(); }\n";
    crate::support::process::finish(&mut neovim, "").unwrap().exits(0).prints(result);
}
