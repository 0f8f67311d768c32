//! What the error channel costs, and the traces that it leaves.

use crate::project::Project;

const STD: &str = "#import \"modules/std.sx\";\n";

#[test]
fn a_set_converges_around_a_cycle_of_ten_thousand_functions() {
    const COUNT: usize = 10_000;
    let link = |index: usize| {
        let raise = if index == COUNT / 2 { "if n == 0 raise error.Far; " } else { "" };
        format!("f{index} :: (n: s64) -> ! {{ {raise}try f{}(n); }}\n", (index + 1) % COUNT)
    };
    let cycle: String = (0..COUNT).map(link).collect();
    let project = Project::new(&(cycle + "Near :: error { Near };\nnarrow :: () -> !Near { try f5001(1); }\n"));
    let refusal = project.sx("check app.sx").exits(1).says("`error.Far` is not in `Near`").says("starts here");
    assert!(refusal.stderr.lines().count() < 60 && !refusal.stderr.contains("never errors"), "{}", refusal.stderr);
}

/// The lines of LLVM's code for the function `subject`.
fn code_of_subject(source: &str, flags: &str) -> Vec<String> {
    let code = Project::new(source).sx(&format!("build app.sx --emit llvm -o - {flags}")).exits(0).stdout;
    let from_start = code.lines().skip_while(|line| !(line.starts_with("define") && line.contains("sx.subject")));
    let lines: Vec<_> = from_start.take_while(|&line| line != "}").map(String::from).collect();
    assert!(!lines.is_empty(), "{code}");
    lines
}

#[test]
fn code_grows_in_step_with_cleanups_and_exits() {
    let size = |count: usize| {
        let round =
            "defer note(1); onfail note(2); try step(n); if n == 1 return; if n == 2 break; if n == 3 continue;\n";
        let helpers = "note :: (n: s64) {}\nstep :: (n: s64) -> ! { if n == 0 raise error.Zero; }\n";
        let subject = format!("subject :: (n: s64) -> ! {{ for 0..2 {{\n{}}} }}\n", round.repeat(count));
        code_of_subject(&format!("{helpers}{subject}main :: () -> ! {{ try subject(4); }}"), "").len()
    };
    let (small, large) = (size(25), size(100));
    assert!(large <= small * 9 / 2, "{small} lines became {large}");
}

#[test]
fn success_costs_one_compare_and_a_likely_branch_in_release() {
    // Both functions are reached through variables, so that neither is inlined.
    let source = "c :: #library \"c\";\nputs :: (text: *void) -> s32 #foreign c;
        fail :: () -> ! { raise error.Bad; }
        step : () -> ! = fail;
        subject :: () -> ! { try step(); puts(@step); }
        start : () -> ! = subject;
        main :: () -> ! { puts(@start); try start(); }";
    let code = code_of_subject(source, "--opt 2");
    let with = |text: &str| code.iter().filter(|line| line.contains(text)).collect::<Vec<_>>();
    assert!(code[0].contains(" i32 @"), "{code:#?}");
    assert_eq!((with("icmp").len(), with("br i1").len(), with("trace").len()), (1, 1, 0), "{code:#?}");
    assert!(with("br i1")[0].contains("!prof"), "{code:#?}");
}

#[test]
fn a_trace_keeps_the_newest_32_frames_however_the_program_is_run() {
    let project = Project::new(
        "dive :: (n: s64) -> ! { if n == 0 raise error.Deep;\n    try dive(n - 1); }\n\
         main :: () -> ! {\n    try dive(40);\n}",
    );
    let header = "error: unhandled error reached main: error.Deep\n";
    let dive = "  dive at app.sx:2:5\n    try dive(n - 1); }\n    ^\n".repeat(31);
    let main = "  main at app.sx:4:5\n    try dive(40);\n    ^\n";
    let traced = format!("{header}error return trace (most recent call last):\n{dive}{main}");
    for (flags, expected) in [("", &*traced), ("--opt 2 --release-traces", &traced), ("--opt 2", header)] {
        assert_eq!(project.sx(&format!("run {flags} app.sx")).exits(1).stderr, expected);
        project.sx(&format!("build {flags} app.sx")).exits(0);
        assert_eq!(project.start("./app").exits(1).stderr, expected);
    }
}

#[test]
fn compile_time_code_is_traced_in_release_too() {
    let project = Project::new("fail :: () -> ! { raise error.Bad; }\n#run fail();\nmain :: () {}");
    project.sx("run --opt 2 app.sx").exits(1).says("error.Bad").says("fail at app.sx:1:19");
}

#[test]
fn a_stack_overflow_says_so_both_ways() {
    let project = Project::new("dive :: (n: s64) -> s64 { dive(n + 1) + 1; }\nmain :: () { dive(0); }");
    project.sx("build app.sx").exits(0);
    for outcome in [project.sx("run app.sx"), project.start("./app")] {
        assert_ne!(outcome.says("stack overflow").status, 0);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn gdb_steps_through_sx_source() {
    let source = "Point :: struct { x: s32; y: f64; name: string; }
        shift :: (by: s32) -> (Point, !) {
            point := Point.{ x = 1, y = 2.5, name = \"home\" };
            point.x += by;
            if by < 0 raise error.Backwards;
            return point;
        }
        main :: () -> ! {
            moved := try shift(4);
            print(\"{}\", moved.x);
        }";
    let project = Project::new(&format!("{STD}{source}"));
    project.sx("build app.sx").exits(0);
    let script = "set print address off; break app.sx:5; run; print point; next; print point.x; backtrace; ptype point";
    let commands: String = script.split("; ").map(|command| format!(" -ex '{command}'")).collect();
    let shown = project.start(&format!("gdb -batch -nx{commands} ./app")).exits(0).stdout;
    for expected in [
        "shift (by=4) at ",
        "point.x += by;\n",
        "$1 = {x = 1, y = 2.5, name = {ptr = \"home\", len = 4}}",
        "if by < 0 raise error.Backwards;\n",
        "$2 = 5\n",
        "main () at ",
        "app.sx:10\n",
        "type = struct Point {",
    ] {
        assert!(shown.contains(expected), "{expected} is not in:\n{shown}");
    }
}
