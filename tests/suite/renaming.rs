//! Renaming either reaches every use or is refused. In each text, `was` is to be renamed and `‸` is at one of its uses.

use crate::editor::Editor;
use crate::project::Project;
use std::collections::BTreeMap;

/// The first file is open, and the others are only on disk.
fn editor_for(files: &[(&str, &str)]) -> Editor {
    let add = |project: Project, &(name, text): &(&str, &str)| project.with(name, &text.replace('‸', ""));
    let mut editor = Editor::new(files.iter().fold(Project::new(""), add));
    editor.show(files[0].0, files[0].1);
    editor
}

/// A `WAS` stands for a `was` that means something else, and so has to stay.
#[track_caller]
fn assert_renamed(files: &[(&str, &str)]) {
    let plain: Vec<_> = files.iter().map(|&(name, text)| (name, text.replace("WAS", "was"))).collect();
    let plain: Vec<_> = plain.iter().map(|(name, text)| (*name, text.as_str())).collect();
    let mut expected = BTreeMap::new();
    for &(name, text) in files.iter().filter(|(_, text)| text.contains("was")) {
        expected.insert(name.to_owned(), text.replace('‸', "").replace("was", "fresh").replace("WAS", "was"));
    }
    assert_eq!(editor_for(&plain).rename("fresh"), Ok(expected));
}

#[track_caller]
fn assert_refused(files: &[(&str, &str)], reason: &str) {
    let outcome = editor_for(files).rename("fresh");
    assert!(outcome.as_ref().is_err_and(|refusal| refusal.contains(reason)), "{files:?}\n{outcome:?}");
}

#[test]
fn a_file_that_has_changed_on_disk_is_edited_as_it_is_now() {
    let mut editor = editor_for(&[("app.sx", "#import \"lib.sx\"; f :: () { ‸was(); }"), ("lib.sx", "was :: () {}  ")]);
    assert_eq!(editor.rename("fresh").unwrap()["lib.sx"], "fresh :: () {}  ");
    editor.write_to_disk("lib.sx", "  was :: () {}");
    assert_eq!(editor.rename("fresh").unwrap()["lib.sx"], "  fresh :: () {}");
    editor.write_to_disk("new.sx", "#import \"lib.sx\"; g :: () { was(); }");
    assert_eq!(editor.rename("fresh").unwrap()["new.sx"], "#import \"lib.sx\"; g :: () { fresh(); }");
    editor.write_to_disk("lib.sx", "other :: () {}");
    assert!(editor.rename("fresh").is_err());
}

#[test]
fn the_branches_for_other_targets_are_renamed() {
    for text in [
        "P :: struct { ‸was: u8; } make :: () -> P { .{}; } f :: () { inline if OS == .windows { make().was; } }",
        "E :: enum { ‸was; } f :: () { inline if ARCH == .aarch64 { e : E = .was; } }",
        "inline if OS == .windows { was :: () {} } else { was :: () {} } f :: () { ‸was(); }",
        "inline if OS == .macos { S :: struct { ‸was: u8; } } else { S :: struct { was: s8; } } f :: (s: S) { s.was; }",
        "f :: (‸was: u8) { inline if OS == .windows { print(\"{was}\"); } }",
    ] {
        let text = format!("#import \"modules/std.sx\"; #import \"modules/compiler.sx\"; {text}");
        assert_eq!(Editor::showing(&text).diagnostics("app.sx"), [""; 0], "{text}");
        assert_renamed(&[("app.sx", &text)]);
    }
    let app = "#import \"modules/compiler.sx\"; f :: () { ‸was(); }
        inline if OS == .windows { #import \"windows.sx\"; } else { #import \"posix.sx\"; }";
    assert_renamed(&[("app.sx", app), ("windows.sx", "was :: () {}"), ("posix.sx", "was :: () {}")]);
}

#[test]
fn unchecked_code_is_renamed_where_it_spells_out_what_it_means() {
    for text in [
        "‸was :: () {} unused :: (a: $T) { was(); inline if false { was(); } }",
        "P :: struct { ‸was: u8; } Q :: struct { WAS: u8; } unused :: (p: *P, q: Q, a: $T) { p.was; q.WAS; }",
        "P :: struct { ‸was: u8; } Q :: struct { p: P; } f :: () { q := Q.{}; inline if false { q.p.was; } }",
        "P :: struct { ‸was: u8; } f :: () { inline if false { P.{ was = 1 }; } }",
        "Box :: struct ($T: Type) { ‸was: T; get :: (self: Box(T)) -> T { self.was; } }",
        "E :: enum { ‸was; } unused :: (a: $T) { E.was; }",
        "S :: struct { ‸was :: (s: S) {} } unused :: (s: S, a: $T) { s.was(); S.was(s); }",
        "P :: protocol { ‸was :: (); } B :: struct ($T: Type) {} impl P for B($T) { was :: (self: *B(T)) {} }",
        "‸was :: () -> s64 { 1; } UNUSED :: #run was();",
        "f :: (‸was: u8) { was; } unused :: (a: $T) { a.WAS; (WAS: 1); \"WAS\"; } // WAS",
        "‸was := 0; unused :: (a: $T) { a.WAS; }",
    ] {
        assert_renamed(&[("app.sx", text)]);
    }
    let app = "lib :: #import \"lib.sx\"; unused :: (a: $T) { lib.was(); }";
    assert_renamed(&[("lib.sx", "‸was :: () {}"), ("app.sx", app)]);
}

#[test]
fn a_bare_field_in_unchecked_code_keeps_its_other_meaning() {
    let text = "P :: struct { was, y: u8; } unused :: (a: $T, was: u8) { P.{ was, y = 1 }; }";
    let renamed = |marked: &str| editor_for(&[("app.sx", marked)]).rename("fresh").unwrap()["app.sx"].clone();
    assert!(renamed(&text.replace("was: u8", "‸was: u8")).ends_with("fresh: u8) { P.{ was = fresh, y = 1 }; }"));
    assert!(renamed(&text.replacen("was", "‸was", 1)).ends_with("was: u8) { P.{ fresh = was, y = 1 }; }"));
}

#[test]
fn a_word_that_may_be_a_use_is_a_reason_to_refuse() {
    assert_refused(&[("app.sx", "P :: struct { ‸was: u8; }\nunused :: (a: $T) { a.was; }")], "`was` at app.sx:2:23");
    for text in [
        "E :: enum { ‸was; } f :: () { inline if false { e : E = .was; } }",
        "P :: struct { ‸was: u8; } unused :: (a: $T) -> P { .{ was = 1 }; }",
        "P :: struct { ‸was, y: u8; } unused :: (a: $T, was: u8) -> P { .{ was, y = 1 }; }",
        "‸was :: (n: u8) {} unused :: (a: $T) { a.was(); }",
        "S :: struct { m :: (s: S, ‸was: u8) {} } unused :: (a: $T) { a.m(was = 1); }",
        "#import \"modules/std.sx\"; unused :: (‸was: $T) { print(\"{was}\"); }",
        "‸was :: () {} unused :: (a: $T) { #insert \"was();\"; }",
        "‸was :: () {} f :: () { if { was( }",
    ] {
        assert_refused(&[("app.sx", text)], "may be a use of it");
    }
}

#[test]
fn what_a_dead_branch_declares_or_imports_is_a_reason_to_refuse() {
    for text in [
        "inline if false { was :: () {} } else { was :: () {} } f :: () { ‸was(); }",
        "inline if false { ‸was :: () {} } else { was :: () {} } f :: () { was(); }",
        "inline if false { S :: struct { was: u8; } } else { S :: struct { ‸was: u8; } } f :: (s: S) { s.was; }",
        "inline if false { g :: (was: u8) {} } else { g :: (‸was: u8) {} } f :: () { g(was = 1); }",
    ] {
        assert_refused(&[("app.sx", text)], "may stand in for it");
    }
    let app = "inline if false { #import \"a.sx\"; } else { #import \"b.sx\"; } f :: () { ‸was(); }";
    assert_refused(&[("app.sx", app), ("a.sx", "was :: () {}"), ("b.sx", "was :: () {}")], "a.sx:1:1 is in a file");
}

#[test]
fn every_program_that_can_see_the_name_is_searched() {
    let call = "#import \"lib.sx\"; g :: () { f(was = 1); }";
    assert_renamed(&[("lib.sx", "f :: (‸was: u8) {}"), ("app.sx", call), ("apart.sx", "f :: (WAS: u8) {}")]);

    let (part, sibling) = (("parts/a.sx", "‸was :: () {}"), ("parts/b.sx", "g :: () { was(); }"));
    assert_renamed(&[part, sibling, ("app.sx", "#import \"parts\";")]);
    assert_renamed(&[("modules/own.sx", "‸was :: () {}"), ("app.sx", "#import \"modules/own.sx\"; X :: was;")]);

    let first = "#import \"lib.sx\"; impl P for u8 { ‸was :: (self: u8) {} }";
    let second = "#import \"lib.sx\"; impl P for s8 { was :: (self: s8) {} }";
    assert_renamed(&[("app.sx", first), ("other.sx", second), ("lib.sx", "P :: protocol { was :: (); }")]);

    let app = "#import \"a.sx\"; #import \"b.sx\"; g :: () { fresh(); }";
    assert_refused(&[("a.sx", "‸was :: () {}"), ("b.sx", "fresh :: () {}"), ("app.sx", app)], "more than one import");
}

#[test]
fn members_that_one_generic_uses_are_renamed_together() {
    // Without its method, `B` would fall back on the free function, and no error would show it.
    let text = "A :: struct { was :: (a: A) {} } B :: struct { ‸was :: (b: B) {} } WAS :: (b: B) {}
        f :: (t: $T) { t.was(); } g :: () { f(A.{}); f(B.{}); }";
    assert_renamed(&[("app.sx", text)]);
}

#[test]
fn the_self_of_a_default_method_is_no_use_of_that_method() {
    let text = "P :: protocol { one :: () -> u8; ‸was :: () -> u8 { self.one(); } }
        impl P for u8 { one :: (self: *u8) -> u8 { 1; } } f :: (n: u8) -> u8 { n.was(); }";
    assert_renamed(&[("app.sx", text)]);
}

#[test]
fn a_name_that_c_knows_is_not_renamed() {
    assert_refused(&[("app.sx", "c :: #library \"c\"; ‸abs :: (n: s32) -> s32 #foreign c;")], "symbol in C");
    assert_refused(&[("app.sx", "c :: #library \"c\"; ‸errno : s32 #foreign c;")], "symbol in C");
    assert_renamed(&[("app.sx", "c :: #library \"c\"; ‸was :: (n: s32) -> s32 #foreign c \"abs\";")]);
}

#[test]
fn a_width_in_a_format_and_a_grouped_variable_are_renamed() {
    let main = "main :: () { other, ‸was : s64; print(\"{other:>was$}\"); for other..=was {} }";
    assert_renamed(&[("app.sx", &format!("#import \"modules/std.sx\"; {main}"))]);
}
