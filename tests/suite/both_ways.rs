//! `sx run` against `sx build`, where the linker and the loader have choices to make.

use crate::project::Project;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::time::Duration;

struct Linking {
    name: &'static str,
    /// The text of `a.c`, `b.c` and so on.
    c_files: &'static [&'static str],
    /// A shell's commands that make libraries of them.
    script: &'static str,
    /// What `#library` names. The first has `answer`.
    libraries: &'static [&'static str],
    flags: &'static str,
    stdout: &'static str,
}

const ARCHIVE: &str = "cc -c *.c && ar rcs liba.a *.o";
const TWO_ARCHIVES: &str = "cc -c *.c && ar rcs libb.a b.o && rm b.o && ar rcs liba.a *.o";
const SHARED: &str = "cc -shared -fPIC a.c -o liba.so";

const ANSWER: &str = "int answer(void) { return 42; }";
const CONSTRUCTOR: &str =
    "#include <stdio.h>\n__attribute__((constructor)) static void greet(void) { puts(\"early\"); }";
const CYCLE: &[&str] = &[
    "int middle(void); int answer(void) { return middle(); }",
    "int last(void); int middle(void) { return last(); }",
    "int last(void) { return 42; }",
];
const OWN_CRC32: &str = "int crc32(int a, void *b, int c) { return 42; } int answer(void) { return crc32(0, 0, 0); }";
const CHAIN: &[&str] = &[CYCLE[0], "int middle(void) { return 42; }"];
const SHARED_CHAIN: &str =
    "mkdir libs && cc -shared -fPIC b.c -o libs/libb.so && cc -shared -fPIC a.c -Llibs -lb -o libs/liba.so";

const PLAIN: Linking =
    Linking { name: "", c_files: &[ANSWER], script: ARCHIVE, libraries: &["a"], flags: "", stdout: "42" };

const LINKINGS: &[Linking] = &[
    Linking { name: "a member that nothing needs", c_files: &[ANSWER, CONSTRUCTOR], ..PLAIN },
    Linking {
        name: "a whole archive",
        c_files: &[ANSWER, CONSTRUCTOR],
        flags: "-Wl,--whole-archive -la -Wl,--no-whole-archive",
        stdout: "early\n42",
        ..PLAIN
    },
    Linking {
        name: "an archive in place of a shared library",
        c_files: &[ANSWER, "int answer(void) { return 1; }"],
        script: "cc -c a.c && ar rcs liba.a a.o && cc -shared -fPIC b.c -o liba.so",
        flags: "-Wl,-Bstatic -la -Wl,-Bdynamic",
        ..PLAIN
    },
    Linking { name: "a cycle among the flags", c_files: CYCLE, script: TWO_ARCHIVES, flags: "-la -lb -la", ..PLAIN },
    Linking { name: "a declared cycle", c_files: CYCLE, script: TWO_ARCHIVES, libraries: &["a", "b"], ..PLAIN },
    Linking { name: "a name that the compiler has too", c_files: &[OWN_CRC32], script: SHARED, ..PLAIN },
    Linking {
        name: "C's variables and thread-locals",
        c_files: &["#include <stdio.h>\n__thread int own = 42; int answer(void) { return own + fflush(stderr); }"],
        ..PLAIN
    },
    Linking {
        name: "a pointer into a later archive",
        c_files: &["extern int later; int *pointer = &later; int answer(void) { return *pointer; }", "int later = 42;"],
        script: TWO_ARCHIVES,
        libraries: &["a", "b"],
        ..PLAIN
    },
    Linking { name: "an archive that calls an export", c_files: &[CALLS_EXPORT], ..PLAIN },
    Linking { name: "a shared library that calls an export", c_files: &[CALLS_EXPORT], script: SHARED, ..PLAIN },
    Linking {
        name: "objects",
        c_files: &[ANSWER, CONSTRUCTOR],
        libraries: &["c"],
        flags: "a.o b.o",
        stdout: "early\n42",
        ..PLAIN
    },
    Linking { name: "a shared library as a file", script: SHARED, libraries: &["c"], flags: "liba.so", ..PLAIN },
    Linking {
        name: "a shared library that needs another",
        c_files: CHAIN,
        script: SHARED_CHAIN,
        flags: "-Llibs",
        ..PLAIN
    },
];

const CALLS_EXPORT: &str = "int twice(int); int answer(void) { return twice(21); }";

impl Linking {
    fn project(&self, call: &str) -> Project {
        let libraries: String = self.libraries.iter().map(|name| format!("{name} :: #library \"{name}\";\n")).collect();
        let source = format!(
            "#import \"modules/std.sx\";\n{libraries}answer :: () -> s32 #foreign {};
            #export twice :: (n: s32) -> s32 {{ 2 * n; }}\nmain :: () {{ print(\"{{}}\", {call}); }}",
            self.libraries[0]
        );
        let files = self.c_files.iter().zip('a'..);
        let project =
            files.fold(Project::new(&source), |project, (text, name)| project.with(&format!("{name}.c"), text));
        project.start(&format!("sh -c '{}'", self.script)).exits(0);
        project
    }
}

#[test]
fn both_ways_give_the_same_program() {
    for linking in LINKINGS {
        let (project, flags) = (linking.project("answer()"), format!("-L . --lflags '{}'", linking.flags));
        let run = project.sx(&format!("run {flags} app.sx"));
        project.sx(&format!("build {flags} app.sx")).exits(0);
        assert_eq!(run, project.start("./app"), "{}", linking.name);
        assert_eq!((run.status, &run.stdout[..]), (0, linking.stdout), "{}", linking.name);
    }
}

#[test]
fn compile_time_code_gets_the_same_shared_libraries() {
    for (c_files, script) in [(&[OWN_CRC32][..], SHARED), (CHAIN, SHARED_CHAIN)] {
        Linking { c_files, script, ..PLAIN }
            .project("#run answer()")
            .sx("run -L . -L libs app.sx")
            .exits(0)
            .prints("42");
    }
}

#[test]
fn a_linked_program_gets_its_arguments_and_leaves_no_file() {
    let source = "#import \"modules/std.sx\";\nprocess :: #import \"modules/process.sx\";\na :: #library \"a\";
        answer :: () -> s32 #foreign a;\nmain :: () -> s32 { print(\"{}\", process.args()); answer(); }
        #test \"linked\" { assert(answer() == 42); }";
    let project = PLAIN.project("0").with("app.sx", source).with("tmp/kept", "");
    let run =
        |args| crate::support::process::finish(project.command(args).env("TMPDIR", project.path("tmp")), "").unwrap();
    run("run -L . app.sx -- 'a b'").exits(42).prints("[app.sx, a b]");
    run("test -L . app.sx").exits(0);
    project.start("ls -A tmp").prints("kept\n");
}

#[test]
fn a_library_that_only_loads_still_runs_with_a_warning() {
    let c_files = &["int absent(void); int unused(void) { return absent(); } int answer(void) { return 42; }"];
    let project = Linking { c_files, script: SHARED, ..PLAIN }.project("answer()");
    project.sx("run -L . app.sx").exits(0).prints("42").says("`sx build` would fail").says("`absent`");
    project.sx("run -L . --lflags missing.o app.sx").exits(1).says("missing.o");
}

#[test]
fn an_interrupted_link_leaves_nothing_behind() {
    let project =
        Project::new("main :: () {}").with("linker", "#!/bin/sh\n: > started\nexec sleep 60\n").with("app", "old");
    project.start("chmod +x linker").exits(0);
    // A terminal signals the whole group, and `kill` only the compiler.
    for (signal, sign) in [(libc::SIGINT, -1), (libc::SIGTERM, 1), (libc::SIGHUP, 1)] {
        let mut command = project.command("build app.sx --linker ./linker");
        // A test that runs in the background starts with Ctrl-C ignored.
        // SAFETY: `signal` may be called between fork and exec.
        unsafe { command.pre_exec(move || Ok(_ = libc::signal(signal, libc::SIG_DFL))) };
        let mut compiler = command.process_group(0).spawn().unwrap();
        while std::fs::remove_file(project.path("started")).is_err() {
            assert_eq!(compiler.try_wait().unwrap(), None);
            std::thread::sleep(Duration::from_millis(10));
        }
        // SAFETY: the compiler has not been waited for, so the id is its own and its group's.
        unsafe { libc::kill(sign * compiler.id() as i32, signal) };
        assert_eq!(compiler.wait().unwrap().signal(), Some(signal));
        assert_eq!(project.entries(), ["app", "app.sx", "linker"]);
        assert_eq!(project.read("app"), b"old");
    }
}
