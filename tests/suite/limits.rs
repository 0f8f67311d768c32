//! The limits of docs/limits.md. Each program is compiled with 2 GB of address space.

use crate::project::Project;
use crate::support::process::{Outcome, finish};
use std::process::Command;

fn run_capped(project: &Project) -> Outcome {
    within(2_000_000, project, "run app.sx")
}

/// `sx` with that much address space.
fn within(kilobytes: u32, project: &Project, args: &str) -> Outcome {
    let mut command = Command::new("sh");
    command.args(["-c", &format!(r#"ulimit -v {kilobytes}; exec "$0" {args}"#), env!("CARGO_BIN_EXE_sx")]);
    finish(command.current_dir(project.path("")), "").unwrap()
}

fn in_main(body: &str) -> String {
    format!("main :: () -> s64 {{ {body} }}\n")
}

#[track_caller]
fn is_refused(source: &str, reason: &str) {
    let outcome = run_capped(&Project::new(source)).exits(1).says("app.sx:").says(reason);
    assert!(outcome.stderr.len() < 10_000, "{}", outcome.stderr);
}

#[track_caller]
fn gives_seven(source: &str) {
    run_capped(&Project::new(source)).exits(7);
}

#[test]
fn nesting() {
    for (open, close) in [("(", ")"), ("{", "}"), ("if true { ", "} else { 0 }"), ("s64.[", "][0]")] {
        gives_seven(&in_main(&format!("{}7{}", open.repeat(900), close.repeat(900))));
        is_refused(&in_main(&format!("{}7{}", open.repeat(1001), close.repeat(1001))), "the limit is 1000 levels");
        is_refused(&format!("main :: () {{ x := {}", open.repeat(100_000)), "the limit is 1000 levels");
    }
    for opener in ["if true then ", "() => ", "#run "] {
        is_refused(&in_main(&format!("x := {}7;", opener.repeat(5000))), "the limit is 1000 levels");
    }
}

#[test]
fn chains() {
    gives_seven(&in_main(&format!("x := 1; {}x - 4993", "x + ".repeat(4999))));
    let tests: String = (0..1000).map(|n| format!("if x == {n} {{ return {n} - 992; }} else ")).collect();
    gives_seven(&in_main(&format!("x := 999; {tests}{{ return 0; }}")));
    // Compile-time code and two threads of LLVM each want room of their own.
    let tests: String = (0..1000).map(|n| format!("if text == \"{n}\" {{ return {n} - 992; }} else ")).collect();
    gives_seven(&format!(
        "#import \"modules/std.sx\"; KEY :: format(\"{{}}\", 999); {}",
        in_main(&format!("text := KEY; {tests}{{ return 0; }}"))
    ));
    is_refused(&in_main(&format!("x := 1; {}x", "x + ".repeat(20_001))), "the limit is 20000 operators");
    is_refused(&in_main(&format!("{}true", "!".repeat(20_001))), "the limit is 20000 operators");
}

#[test]
fn chains_of_declarations() {
    let chain =
        |count| (0..count).map(|n| format!("A{n} :: A{};\n", n + 1)).collect::<String>() + &format!("A{count} :: 7;");
    gives_seven(&(in_main("A0") + &chain(5000)));
    is_refused(&(in_main("A0") + &chain(20_100)), "a chain of more than 20000 declarations");
}

#[test]
fn instances() {
    let down = "down :: ($N: s64) -> s64 { inline if N == 0 { return 7; } else { return down(N - 1); } }";
    gives_seven(&(in_main("down(490)") + down));
    is_refused(&(in_main("down(510)") + down), "more than 500 levels deep");
    is_refused("Box :: struct($T: Type) { next: *Box(Box(T)); } x : Box(u8);", "more than 500 levels deep");
    let boxes = "inline for 0..26_000 (i) { Box(i, 0); Box(i, 1); Box(i, 2); Box(i, 3); } 7";
    is_refused(&(in_main(boxes) + "Box :: struct($N: s64, $K: s64) {}"), "more than 100000 times");
}

#[test]
fn sizes() {
    let numbers: Vec<_> = (0..100_000).map(|n| n.to_string()).collect();
    gives_seven(&format!("TABLE :: s64.[{}];\n{}", numbers.join(", "), in_main("i := 99_999; TABLE[i] - 99_992")));
    gives_seven(&in_main("a : [1_000_000]u8; a[999_999] = 7; b := a; a[999_999] = 0; b[999_999]"));
    gives_seven(&in_main("a : [1_000_000]s64; a[999_999] = 7; b := a; a[999_999] = 0; b[999_999]"));
    gives_seven(&(in_main("cells[49_999_999].n") + "cells : [50_000_000]struct { n: u8 = 7; };"));
    is_refused(&in_main("a : [1 << 31]u8; 7"), "2 GiB or more");
    is_refused(&in_main("a : [1 << 20][1 << 20][1 << 20][1 << 20]u64; 7"), "2 GiB or more");
    is_refused(&in_main("t := (1,) * 65_537; 7"), "65536 elements");
    is_refused(
        &in_main("v : Vector(1025, u8); 7").replace("main", "#import \"modules/std.sx\"; main"),
        "1 to 1024 lanes",
    );
}

#[test]
fn globals_that_do_not_fit() {
    is_refused(&(in_main("a[7] = 7; a[7]") + "a : [2_000_000_000]u8;"), "no room for the program's global variables");
    let globals = ["a", "b", "c"].map(|name| format!("{name} : [1_500_000_000]u8;")).concat();
    let project = Project::new(&(in_main("a[1] = 1; b[1_400_000_000] = 2; c[1_400_000_000] = 3; 7") + &globals));
    project.sx("build app.sx").exits(1).says("app.sx:2:").says("no room");
}

#[test]
fn inserted_and_unrolled_code() {
    let texts = |count| (0..count).map(|n| format!("S{n} :: \"#insert S{};\";", n + 1)).collect::<String>();
    gives_seven(&format!("{} S60 :: \"return 7;\"; {}", texts(60), in_main("#insert S0;")));
    is_refused(&(in_main("#insert TWICE; 7") + r##"TWICE :: "#insert TWICE; #insert TWICE;";"##), "more than 64 deep");
    gives_seven(&in_main("n := 0; inline for 0..50 (i) { inline for 0..50 (j) { n += 1; } } n - 2493"));
    is_refused(&in_main("inline for 0..100_001 (i) {} 7"), "more than 100000 rounds");
    is_refused(&in_main("inline for 0..90_000 (i) { inline for 0..90_000 (j) {} } 7"), "more than 100000 rounds");
}

#[test]
fn compile_time_code() {
    is_refused("deeper :: () -> s64 { 1 + deeper(); } #run deeper();", "250000 calls deep");
    is_refused("#import \"modules/std.sx\"; #run malloc(1 << 31);", "memory");
}

#[test]
fn file_size() {
    let project = Project::new("#import \"large.sx\";");
    std::fs::File::create(project.path("large.sx")).unwrap().set_len(8 << 30).unwrap();
    run_capped(&project).exits(1).says("app.sx:1:1").says("larger than 64 MiB");
    is_refused("#import \"/dev/zero\";", "larger than 64 MiB");
}

/// Memory runs out for the compiler's stack, or in the passes.
#[test]
fn exhausted_memory() {
    let hog = "main :: () { inline for 0..90_000 (i) { a := s64.[i, i, i, i, i, i, i, i]; b := (a, a, a); } }";
    let project = Project::new(hog).with("words.sx", &"a + ".repeat(10_000_000));
    for (megabytes, args) in [(400, "run app.sx"), (900, "run app.sx"), (900, "build app.sx"), (800, "fmt words.sx")] {
        within(megabytes * 1000, &project, args).exits(1).says_in_one_line("memory");
    }
}

/// Just below the least limit that will do, it is LLVM that runs out.
#[test]
fn barely_too_little_memory() {
    let project = Project::new("#import \"modules/std.sx\";\nmain :: () { print(\"{}\", 1.5); }");
    let (mut too_little, mut enough) = (400_000, 1_400_000);
    while enough - too_little > 100 {
        let kilobytes = (too_little + enough) / 2;
        let outcome = within(kilobytes, &project, "run app.sx");
        if outcome.status == 0 {
            enough = kilobytes;
        } else {
            outcome.exits(1).says_in_one_line("memory");
            too_little = kilobytes;
        }
    }
    within(enough + 10_000, &project, "run app.sx").exits(0).prints("1.500000");
}

#[test]
fn a_generic_whose_parameters_need_it() {
    for declarations in [
        "A :: struct ($X: A(1)) {}",
        "A :: struct ($X: (A(1), A(2))) {}",
        "A :: struct ($X: B(1)) {} B :: struct ($Y: A(2)) {}",
        "A :: struct ($X: s64, $Y: Type = A(2)) {}",
        "A :: ($X: type_of(A(1))) -> Type { u8 }",
        "P :: protocol ($T: Type) {} A :: (x: $T/P(type_of(A(1)))) -> Type { u8 }",
    ] {
        let project = Project::new(&format!("{declarations}\nmain :: () {{ A(1); }}\n"));
        project.sx("check app.sx").exits(1).says("itself").says("app.sx:1:");
    }
}
