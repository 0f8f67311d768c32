//! Runs statements through all the surface passes.

use super::literals::{self, Number};
use super::*;
use crate::{Context, Mode};
use sx_grammar::Goal;
use sx_ir::print::Dump;
use sx_ir::{Code, Origin, Program, Target};

/// The result on one line, and the code and source text of each message.
fn desugar(text: &str) -> (String, Vec<(Code, String)>) {
    let context = &mut Context::new(Program::new(Target::host().unwrap()), Mode::COMPILE_TIME);
    let file = context.program.sources.add("test.sx".into(), Origin::Library, text.into());
    let base = context.program.sources.files[file].base;
    let tree = sx_grammar::parse(text, base, Goal::Statements, &mut context.diagnostics);
    let tree = decode_literals::run(&tree, context);
    let tree = desugar_pipes::run(&tree, context);
    let tree = desugar_bodies::run(&tree, context);
    let tree = desugar_catch::run(&tree, context);
    let tree = desugar_comparisons::run(&tree, context);
    let tree = desugar_fields::run(&tree, context);
    let tree = desugar_is::run(&tree, context);
    let tree = desugar_contracts::run(&tree, context);
    let tree = check_cleanup::run(&tree, context);
    let sources = &context.program.sources;
    let messages = context.diagnostics.iter().map(|message| (message.code, sources.text(message.primary.span).into()));
    (tree.to_text(&context.program).split_whitespace().collect::<Vec<_>>().join(" "), messages.collect())
}

#[track_caller]
fn becomes(before: &str, after: &str) {
    assert_eq!(desugar(before), (after.into(), vec![]));
}

#[track_caller]
fn is_accepted(text: &str) {
    assert_eq!(desugar(text).1, [], "{text}");
}

#[track_caller]
fn is_refused(text: &str, code: Code, culprit: &str) {
    assert_eq!(desugar(text).1, [(code, culprit.into())], "{text}");
}

#[test]
fn literals_get_their_values() {
    becomes("f(1_000, 0xFF, 0b101, 0o17, 18446744073709551615);", "f(1000, 255, 5, 15, 18446744073709551615);");
    becomes("f(1.5e-3, 2e3, 0x1.8p3, 0x1p-1);", "f(0.0015, 2000.0, 12.0, 0.5);");
    becomes(r"f('a', '\n', '\'', '\xFF', 'é', '\u{1F600}');", "f(97, 10, 39, 255, 233, 128512);");
    becomes(r#""\x41\u{E9}\0\\\"";"#, r#""A\xc3\xa9\x00\\\"";"#);
    becomes("#string E // note\n\\n\nEE\nE;", r#""\\n\nEE\n";"#);
    becomes("#string E\nE;", r#""";"#);
}

#[test]
fn malformed_literals_are_refused() {
    let huge = "9".repeat(40);
    for literal in ["0x", "0b12", "1f", "1.5u8", "1e999", "0x1p1024", &huge, "''", "'ab'", r"'\xC3\xA9'"] {
        is_refused(&format!("{literal};"), Code::BadLiteral, literal);
    }
    for (escape, culprit) in [(r"\q", r"\q"), (r"\x4", r"\x"), (r"\u41", r"\u"), (r"\u{D800}", r"\u{D800}")] {
        is_refused(&format!("\"é{escape}\";"), Code::BadLiteral, culprit);
    }
    is_refused("#string E text\nE;", Code::BadLiteral, "text");
}

#[test]
fn hexadecimal_floats_round_to_the_nearest_even() {
    let cases = [
        ("0x1.fffffffffffffp1023", f64::MAX),
        ("0x1p-1022", f64::MIN_POSITIVE),
        ("0x1p-1074", f64::from_bits(1)),
        ("0x1p-1075", 0.0),
        ("0x1.8p-1074", f64::from_bits(2)),
        ("0x1p-99999", 0.0),
        ("0x0p0", 0.0),
        ("0x1.00000000000008p0", 1.0),
        ("0x1.00000000000018p0", 1.0 + 2.0 * f64::EPSILON),
        ("0x1.000000000000080000000000000000000001p0", 1.0 + f64::EPSILON),
        ("0x1.fffffffffffff8p0", 2.0),
    ];
    for (text, expected) in cases {
        assert!(matches!(literals::number(text), Ok(Number::Float(value)) if value == expected), "{text}");
    }
}

#[test]
fn pipes_become_calls() {
    becomes("a + 1 |> f(b) |> ns.g |> (h or i);", "(h or i)(ns.g(f((a + 1), b)));");
    is_refused("a |> f() or 0;", Code::NotCallable, "f() or 0");
}

#[test]
fn bodies_become_blocks() {
    becomes("if a then b else if c return else d;", "if a { b; } else if c { return; } else { d; }");
    becomes("f((x) -> T => x);", "f((x) -> T => { x; });");
    is_accepted("if a then raise e else if b then raise f else c();");
    is_refused("v := if a then 1 else if b raise e else 2;", Code::Misplaced, "raise e");
}

#[test]
fn handlers_become_blocks() {
    becomes("f() catch e g(e);", "f() catch e { g(e); }");
    becomes("f() catch e == { case .A: 0; };", "f() catch e { if e == { case .A: { 0; } } }");
}

#[test]
fn chains_become_pairs() {
    becomes("a < b <= c == d;", "(((a < keep(b)) and (kept <= keep(c))) and (kept == d));");
}

#[test]
fn fields_are_spelled_out() {
    becomes("T :: struct { a, b: struct { c, d: u8 = 1; } }", &{
        let inner = "struct { c: u8 = 1; d: u8 = 1; }";
        format!("T :: struct {{ a: {inner} b: {inner} }}")
    });
    becomes("f(.{ x, y = 1 }, .{ x, y });", "f(.{x = x, y = 1}, .{x, y});");
    is_refused(".{ x = 1, y + 1 };", Code::BadAggregate, "y + 1");
    let doubling = format!("T :: {}u8{}", "struct { a, b: ".repeat(13), "}".repeat(13));
    is_refused(&doubling, Code::Limit, "u8");
}

#[test]
fn nothing_leaves_a_cleanup() {
    becomes("defer a(); onfail e { b(); }", "defer { a(); } onfail e { b(); }");
    let refused = [
        ("defer return;", "return"),
        ("onfail { raise e; }", "raise"),
        ("while a { defer break; }", "break"),
        ("defer if a == { case 1: continue; }", "continue"),
        ("defer while (a ?? break) { }", "break"),
        ("defer while a { defer continue; }", "continue"),
        ("defer try f() or try g();", "try"),
        ("defer f() catch { try g(); }", "try"),
    ];
    for (text, keyword) in refused {
        is_refused(text, Code::LeavesCleanup, keyword);
    }
    is_accepted("defer { for 0..3 { continue; } while a { break; } if a == { case 1: break; } }");
    is_accepted("defer { g := () -> ! { try f(); return; }; (try f() or try g()) catch { }; try f() or 0; }");
}
