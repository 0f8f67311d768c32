//! The library's modules for data, where a `#test` block cannot show what they do: against programs that are not ours,
//! on other targets, and where they stop a program or refuse to compile it.

use crate::project::Project;

/// A program that imports each of `modules` flat.
fn importing(modules: &str, code: &str) -> String {
    let imports: Vec<_> = modules.split(' ').map(|module| format!("#import \"modules/{module}\";")).collect();
    format!("{}\n{code}\n", imports.join(" "))
}

#[test]
fn answers_agree_with_python_and_c() {
    let project = Project::new(include_str!("peers/answers.sx"))
        .with("compare.py", include_str!("peers/compare.py"))
        .with("documents.py", include_str!("peers/documents.py"));
    project.sx("build app.sx").exits(0);
    let report = project.start("python3 compare.py 300 ./app").exits(0).stdout;
    let count: usize = report.strip_suffix(" answers agree\n").unwrap().parse().unwrap();
    assert!(count > 9000);
}

#[test]
fn the_clock_and_secure_bytes_compile_for_every_system() {
    let code = "main :: () { print(\"{} {}\", to_rfc3339(utc_now()), Random.from_system().normal()); }";
    let project = Project::new(&importing("std.sx time.sx random.sx", code));
    for target in ["linux-arm", "macos", "windows", "wasm"] {
        project.sx(&format!("build app.sx --target {target} --emit obj")).exits(0);
    }
}

#[test]
fn a_command_line_ends_the_program_with_help_or_a_complaint() {
    let code = "Options :: struct { count: s64 = 3; }\nmain :: () { print(\"{}\", parse_arguments(Options)); }";
    let project = Project::new(&importing("std.sx cli.sx", code));
    project.sx("build app.sx -o tally").exits(0);
    project.start("./tally --count=4").exits(0).prints("Options{count:4}");
    assert!(project.start("./tally --help").exits(0).stdout.contains("--count N  (default: 3)"));
    project.start("./tally --count many").exits(2).prints("").says("tally: --count takes an integer, not `many`");
}

#[test]
fn misuse_traps_at_the_call() {
    let misuses = [
        ("list : List(s64); list.insert(1, 0);", "index 1 is out of bounds for length 0"),
        ("list : List(s64); list.remove(0);", "index 0 is out of bounds for length 0"),
        ("list : List(s64); list.swap_remove(-1);", "index -1 is out of bounds for length 0"),
        ("deque : Deque(s64); deque.pop_front();", "this Deque is empty"),
        ("queue : PriorityQueue(s64); queue.pop();", "this PriorityQueue is empty"),
        ("set : BitSet; set.add(-1);", "cannot hold a negative number"),
        ("random : Random; random.below(0);", "a range that is not empty"),
        ("from_big_endian(u32, \"abc\");", "range 0..4 is out of bounds for length 3"),
        ("Link :: struct { next: *Link; } link : Link; link.next = @link; encode(link);", "has a cycle"),
        ("help_text(struct { count: s64; }, .{ arguments = .[.option(\"cuont\")] });", "`cuont`, which is no field"),
    ];
    let arms: Vec<_> = misuses.iter().enumerate().map(|(i, (code, _))| format!("case {i}: {code}")).collect();
    let code = format!("main :: () {{ if parse_arguments(struct {{ n: s64; }}).n == {{\n{}\n}} }}", arms.join("\n"));
    let project = Project::new(&importing("std.sx cli.sx collections.sx encoding.sx json.sx random.sx", &code));
    project.sx("build app.sx").exits(0);
    for (i, (_, reason)) in misuses.iter().enumerate() {
        project.start(&format!("./app --n {i}")).exits(134).says(reason).says(&format!("app.sx:{}:", i + 3));
    }
}

#[test]
fn a_type_that_cannot_work_is_refused_at_the_call() {
    let misuses = [
        ("encode(main);", "has no form in JSON"),
        ("counts : HashMap(s64, s64); encode(counts);", "a map in JSON has strings as its keys"),
        ("parse_arguments(struct { at: (s64, s64); });", "a command line cannot give a `(s64, s64)`"),
        ("crc32(s64.[1]);", "bytes are a string"),
        ("exp(1);", "takes floats"),
        ("count_ones(1.5);", "only an integer has bits"),
        ("bit_cast(u8, 1.5);", "two types of one size"),
        ("join(1, \"\");", "`join` takes a slice"),
    ];
    let lines: Vec<_> = misuses.iter().map(|(code, _)| *code).collect();
    let code = format!("main :: () {{\n{}\n}}", lines.join("\n"));
    let project = Project::new(&importing("std.sx cli.sx digest.sx json.sx map.sx math strings.sx", &code));
    let mut outcome = project.sx("check app.sx").exits(1);
    for (i, (_, reason)) in misuses.iter().enumerate() {
        outcome = outcome.says(reason).says(&format!("app.sx:{}:", i + 3));
    }
}
