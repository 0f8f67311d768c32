//! The commands, their flags and their exit statuses.

use crate::project::Project;
use crate::support::process::finish;
use std::os::unix::fs::symlink;

const HELLO: &str = "#import \"modules/std.sx\";\nmain :: () -> s32 { print(\"hello\\n\"); 7; }\n";
const REJECTED: &str = "main :: () {\n    x := missing;\n}\n";

#[test]
fn help_has_examples() {
    let project = Project::new("");
    for args in ["--help", "run --help", "build --help", "check --help"] {
        assert!(project.sx(args).exits(0).stdout.contains("Examples:\n  sx "), "{args}");
    }
    project.sx("--version").exits(0).prints(concat!("sx ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn bad_usage_is_status_2_with_advice() {
    let project = Project::new(HELLO);
    for (args, advice) in [
        ("", "Usage:"),
        ("run", "<FILE>"),
        ("biuld app.sx", "'build'"),
        ("app.sx", "`sx run app.sx`"),
        ("run --fast app.sx", "--fast"),
        ("run -O2 app.sx", "`--opt`"),
        ("build app.sx -O", "`--opt`"),
        ("build --release app.sx", "`--opt`"),
        ("--release run app.sx", "`--opt`"),
        ("build -g app.sx", "debug information"),
        ("passes --diff", "`sx passes` has no option `--diff`"),
        ("fmt --dump-std app.sx", "`sx fmt` has no option `--dump-std`"),
        ("run --opt 9 app.sx", "aggressive"),
        ("run --checks maybe app.sx", "--checks"),
        ("run --target wasm app.sx", "use `sx build`"),
        ("build --target pdp11 app.sx", "not a known target"),
        ("build --cpu abacus app.sx", "choose from"),
        ("build --emit elf app.sx", "llvm, asm, obj"),
        ("build --lflags \"'-s\" app.sx", "quote"),
        ("build app.sx -o -", "--emit"),
    ] {
        project.sx(args).exits(2).prints("").says(advice);
    }
    assert_eq!(project.entries(), ["app.sx"]);
}

#[test]
fn a_command_offers_only_the_options_that_it_uses() {
    let project = Project::new(HELLO);
    let fish = project.sx("completions fish").exits(0).stdout;
    for (command, used, unused) in [
        ("fmt", "diff", "dump-pass"),
        ("check", "dump-pass", "lflags"),
        ("explore", "opt", "dump-fn"),
        ("explain", "message-format", "diff"),
        ("passes", "message-format", "dump-std"),
        ("lsp", "help", "message-format"),
    ] {
        let help = project.sx(&format!("{command} --help")).exits(0).stdout;
        assert!(help.contains(&format!("--{used}")) && !help.contains(&format!("--{unused}")), "{help}");
        let is_completed = |option: &str| fish.contains(&format!("using_subcommand {command}\" -l {option} "));
        assert!((used == "help" || is_completed(used)) && !is_completed(unused), "{command}");
    }
}

#[test]
fn an_unused_option_is_still_accepted() {
    let project = Project::new(HELLO);
    let listing = project.sx("passes").stdout;
    for args in ["passes --dump-pass=1", "--dump-pass=1 passes"] {
        project.sx(args).exits(0).prints(&listing).says_in_one_line("warning: `--dump-pass` has no effect");
    }
    let warning = project.sx("passes --dump-pass=1 --message-format json").exits(0).stderr;
    assert_eq!(serde_json::from_str::<serde_json::Value>(&warning).unwrap()["severity"], "warning");
    assert_eq!(project.sx("check --opt 2 -L lib app.sx").exits(0).stderr, "");
}

#[test]
fn run_gives_the_programs_status_and_leaves_no_files() {
    let project = Project::new(HELLO);
    let ran = finish(project.command("run app.sx").env("TMPDIR", project.path("")).env("PATH", ""), "").unwrap();
    assert_eq!(ran.exits(7).prints("hello\n").stderr, "");
    assert_eq!(project.entries(), ["app.sx"]);
}

#[test]
fn run_passes_arguments_and_stdin_through() {
    let project = Project::new(
        r#"#import "modules/std.sx";
        process :: #import "modules/process.sx";
        libc :: #library "c";
        getchar :: () -> s32 #foreign libc;
        main :: () { print("{} {} {}\n", process.args()[1..], getchar(), getchar()); }"#,
    );
    finish(&mut project.command("run app.sx -- --opt 'a b'"), "A").unwrap().exits(0).prints("[--opt, a b] 65 -1\n");
}

#[test]
fn build_names_the_program_after_the_file() {
    let project = Project::new("").with("source/v1.2 é.sx", HELLO);
    project.sx("build 'source/v1.2 é.sx'").exits(0).prints("");
    assert_eq!(project.entries(), ["app.sx", "source", "v1.2 é"]);
    project.start("'./v1.2 é'").exits(7).prints("hello\n");
}

#[test]
fn every_level_and_the_native_cpu_build() {
    let project = Project::new(HELLO);
    for flags in ["--opt none", "--opt 1", "--opt default --cpu generic", "--opt 3 --cpu native"] {
        project.sx(&format!("build app.sx {flags} -o new/folder/app")).exits(0);
        project.start("new/folder/app").exits(7).prints("hello\n");
    }
}

#[test]
fn a_failed_build_leaves_the_old_output() {
    let project = Project::new(HELLO).with("bad.sx", REJECTED).with("app", "old");
    project.sx("build bad.sx -o app").exits(1);
    project.sx("build bad.sx --emit llvm -o app").exits(1);
    project.sx("build app.sx --lflags -Wl,--no-such-flag").exits(1).says("--no-such-flag");
    assert_eq!(project.read("app"), b"old");
    assert_eq!(project.entries(), ["app", "app.sx", "bad.sx"]);
}

#[test]
fn the_output_is_never_a_source_file() {
    let project =
        Project::new("#import \"part.sx\";").with("part.sx", HELLO).with("other.sx", HELLO).with("bare", HELLO);
    symlink("part.sx", project.path("link")).unwrap();
    for args in ["bare", "bare -o ./bare", "app.sx -o part.sx", "app.sx -o link", "bare --emit asm -o other.sx"] {
        project.sx(&format!("build {args}")).exits(1).says_in_one_line("is a source file");
    }
    for name in ["part.sx", "other.sx", "bare"] {
        assert_eq!(project.read(name), HELLO.as_bytes());
    }
    project.sx("build bare -o .").exits(1).says_in_one_line("is a folder");
}

#[test]
fn emit_writes_each_kind() {
    let project = Project::new(HELLO);
    for kind in ["llvm", "asm", "obj"] {
        project.sx(&format!("build app.sx --emit {kind}")).exits(0).prints("");
    }
    assert_eq!(project.entries(), ["app.ll", "app.o", "app.s", "app.sx"]);
    let llvm = project.sx("build app.sx --emit llvm -o -").exits(0).stdout;
    assert!(llvm.contains("@main("), "{llvm}");
    assert_eq!(llvm.as_bytes(), project.read("app.ll"));
    assert!(String::from_utf8(project.read("app.s")).unwrap().contains("main:"));
    project.start("cc app.o -lm -o linked").exits(0);
    project.start("./linked").exits(7).prints("hello\n");
}

#[test]
fn an_object_for_another_target_needs_no_linker() {
    let project = Project::new(HELLO);
    project.sx("build app.sx --target wasm --emit obj").exits(0);
    assert!(project.read("app.o").starts_with(b"\0asm"));
}

#[test]
fn checks_follow_the_level_unless_overridden() {
    let project = Project::new("main :: () { a : [4]u8; part := a[..1]; i := 2; part[i] = 1; }");
    for (flags, status) in [("", 134), ("--checks off", 0), ("--opt 2", 0), ("--opt 2 --checks on", 134)] {
        project.sx(&format!("run {flags} app.sx")).exits(status);
    }
}

#[test]
fn optimised_code_has_traces_on_request() {
    let project = Project::new("main :: () -> ! { raise error.Bad; }");
    for (flags, is_traced) in [("", true), ("--opt 2", false), ("--opt 2 --release-traces", true)] {
        let failed = project.sx(&format!("run {flags} app.sx")).exits(1).says("error.Bad");
        assert_eq!(failed.stderr.contains("main at app.sx:1:19"), is_traced, "{flags}");
    }
}

#[test]
fn the_comptime_limit_can_be_moved() {
    let project = Project::new("#run { n := 0; while n < 10000 { n += 1; } }\nmain :: () {}");
    project.sx("check --comptime-limit 1000 app.sx").exits(1).says("--comptime-limit");
    project.sx("check --comptime-limit 10000000 app.sx").exits(0);
}

#[test]
fn time_lists_every_pass() {
    let project = Project::new(HELLO);
    let table = project.sx("build --time app.sx").exits(0).prints("").stderr;
    let listing = project.sx("passes").stdout;
    let passes = listing.lines().map(|line| line.split_whitespace().nth(1).unwrap());
    let timed = table.lines().map(|line| line.split(' ').next().unwrap());
    assert_eq!(Vec::from_iter(timed), Vec::from_iter(passes.chain(["llvm", "link", "total"])));
}

#[test]
fn a_rejected_program_is_status_1_with_a_located_error() {
    let project = Project::new(REJECTED);
    for command in ["run", "build", "check"] {
        let stderr = project.sx(&format!("{command} app.sx")).exits(1).prints("").stderr;
        assert!(stderr.starts_with("error[E0202]: "), "{stderr}");
        assert_eq!(stderr.lines().nth(1), Some(" --> app.sx:2:10"));
        assert!(!stderr.contains('\x1b'));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn errors_are_coloured_on_a_terminal() {
    let project = Project::new(REJECTED);
    symlink(env!("CARGO_BIN_EXE_sx"), project.path("sx")).unwrap();
    for (no_color, is_coloured) in [("", true), ("1", false)] {
        let shown = project.start(&format!("env TERM=xterm NO_COLOR={no_color} script -qec './sx check app.sx' log"));
        // This code ends a colour. A slow run also shows the progress line, which has codes of its own.
        assert_eq!(shown.exits(1).stdout.contains("\x1b[0m"), is_coloured);
    }
}

#[test]
fn json_is_one_object_a_line() {
    let project = Project::new("main :: () {\n    x := one;\n    y := two;\n}\n");
    let stderr = project.sx("check --message-format json app.sx").exits(1).stderr;
    let objects = stderr.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let found: Vec<_> = objects.map(|object| format!("{} {}", object["code"], object["span"]["line"])).collect();
    assert_eq!(found, ["\"E0202\" 2", "\"E0202\" 3"]);
    project.sx("run --message-format json absent.sx").exits(1).says_in_one_line("\"span\":null");
}

#[test]
fn what_is_missing_gets_one_sentence() {
    let project = Project::new(HELLO).with("empty.sx", "");
    project.sx("run absent.sx").exits(1).says_in_one_line("`absent.sx` does not exist");
    project.sx("run empty.sx").exits(1).says_in_one_line("no `main`");
    project.sx("build app.sx --linker ./absent").exits(1).says_in_one_line("`./absent`");
    finish(project.command("build app.sx").env("PATH", project.path("")), "")
        .unwrap()
        .exits(1)
        .says_in_one_line("install");
}

#[test]
fn check_needs_no_main_and_calls_no_c() {
    let project = Project::new(
        r#"libc :: #library "c";
        creat :: (path: [:0]u8, mode: u32) -> s32 #foreign libc;
        #run creat("made", 0o600);"#,
    );
    project.sx("check app.sx").exits(0);
    assert_eq!(project.entries(), ["app.sx"]);
    project.sx("build app.sx").exits(1).says("no `main`");
    assert_eq!(project.entries(), ["app.sx", "made"]);
}

#[test]
fn sx_works_with_nothing_beside_it() {
    let project = Project::new(HELLO);
    project.start(&format!("cp {} sx", shlex::try_quote(env!("CARGO_BIN_EXE_sx")).unwrap())).exits(0);
    project.start("env -i ./sx run app.sx").exits(7).prints("hello\n");
}

#[test]
fn completions_are_written_for_each_shell() {
    let project = Project::new("");
    for shell in ["zsh", "fish", "powershell", "elvish"] {
        assert!(project.sx(&format!("completions {shell}")).exits(0).stdout.contains("dump-pass"), "{shell}");
    }
    let script = project.sx("completions bash").exits(0).stdout;
    let ask = "bash -c '. ./sx.bash; COMP_WORDS=(sx bui); COMP_CWORD=1; _sx sx bui sx; echo $COMPREPLY'";
    project.sx("completions dos").exits(2).says("bash");
    project.with("sx.bash", &script).start(ask).prints("build\n");
}
