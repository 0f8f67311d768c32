//! The MSVC triple's objects, Microsoft's kind of linker, and what the library does only on Windows.

use crate::machines::Machine;
use crate::project::Project;

const HELLO: &str = "#import \"modules/std.sx\";\nmain :: () -> s32 { print(\"{}\\n\", 1.5); 3 }";

#[test]
fn the_objects_are_coff() {
    let project = Project::new(HELLO);
    for (target, format) in [("windows", "COFF-x86-64"), ("aarch64-pc-windows-msvc", "COFF-ARM64")] {
        project.sx(&format!("build app.sx --target {target} --emit obj")).exits(0);
        project
            .start("llvm-readobj-22 --file-headers --symbols --unwind app.o")
            .exits(0)
            .shows(&[format, "Name: main"]);
    }
}

#[test]
fn lld_link_gets_the_libraries_in_its_own_words() {
    let project = Project::new(HELLO).with_stand_in("bin/lld-link-22", "exit 1");
    let flags = "--sysroot kit -L own --lflags '-lgdi32 -L more -debug'";
    project.sx_at_home(&format!("build app.sx --opt 1 --target windows {flags}"), &[]).exits(1);
    let expected = "lld-link-22 [-nologo] [-subsystem:console] [-Brepro] [-stack:8388608] [-defaultlib:libcmt] \
        [-defaultlib:oldnames] [-defaultlib:legacy_stdio_definitions] [-out:~/scratch/results/app.exe] \
        [~/scratch/inputs/0.o] [-winsysroot:kit] [-libpath:own] [-libpath:more] [kernel32.lib] [gdi32.lib] [-debug]";
    assert_eq!(project.calls(), [expected]);
}

/// Microsoft's libraries cannot be had here, so MinGW's go under their names.
#[test]
fn lld_link_makes_a_program_that_runs() {
    let variables = "c :: #library \"c\"; own :: #library \"own\"; __argc : s32 #foreign c; two : s32 #foreign own;";
    let source = HELLO.replace("3 }", "__argc + two }") + variables;
    let project = Project::new(&source).with("lib/own.c", "int two = 2;");
    project.start("x86_64-w64-mingw32-gcc -c lib/own.c").exits(0);
    project.start("x86_64-w64-mingw32-ar rcs lib/own.lib own.o").exits(0);
    let file = |name: &str| project.start(&format!("x86_64-w64-mingw32-gcc -print-file-name={name}")).stdout;
    for (ours, theirs) in [
        ("libmingw32.a", "libcmt"),
        ("libmsvcrt.a", "oldnames"),
        ("libmingwex.a", "legacy_stdio_definitions"),
        ("libkernel32.a", "kernel32"),
    ] {
        project.start(&format!("ln -s {} lib/{theirs}.lib", file(ours).trim())).exits(0);
    }
    let flags = format!(
        "/lldmingw {} {} -alternatename:__image_base__=__ImageBase -alternatename:_fltused=main",
        file("crt2.o"),
        file("libgcc.a")
    );
    project.sx_at_home(&format!("build app.sx --target windows -L lib --lflags '{flags}'"), &[("LIB", "lib")]).exits(0);
    Machine::Wine.start(&project, "app.exe").exits(3).prints("1.500000\n");
}

fn prints_on_both_triples(project: &Project, flags: &str, stdout: &str) {
    for target in ["x86_64-windows-msvc", "x86_64-windows-gnu"] {
        project.sx(&format!("build app.sx --target {target} {flags}")).exits(0);
        Machine::Wine.start(project, "app.exe").exits(0).prints(stdout);
    }
}

#[test]
fn a_c_variable_may_be_in_a_dll_or_in_a_static_library() {
    let source = "#import \"modules/std.sx\";\nc :: #library \"c\";\nown :: #library \"own\";
        __argc : s32 #foreign c;\nlinked_in : s32 #foreign own;
        main :: () { linked_in += 1; print(\"{} {}\", __argc, linked_in); }";
    let project = Project::new(source).with("own.c", "int linked_in = 6;");
    project.start("x86_64-w64-mingw32-gcc -c own.c").exits(0);
    project.start("x86_64-w64-mingw32-ar rcs libown.a own.o").exits(0);
    prints_on_both_triples(&project, "-L .", "1 7");
    project.sx("build app.sx --target windows --emit obj").exits(0);
    project.start("llvm-nm-22 app.o").shows(&["U __imp___argc"]);
    let lacking = project.with("app.sx", &source.replace("linked_in", "absent"));
    lacking.sx("build app.sx --target windows -L .").exits(1).says("--> app.sx:5:").says("`absent`");
}

#[test]
fn a_fault_is_reported_only_if_nothing_handles_it() {
    let source = "#import \"modules/std.sx\";\nkernel32 :: #library \"kernel32\";
        IsBadReadPtr :: (start: *s64, size: usize) -> s32 #foreign kernel32;
        main :: () { wild : *s64 = xx 16; print(\"{}\", IsBadReadPtr(wild, 4) != 0); }";
    prints_on_both_triples(&Project::new(source), "", "true");
    let unhandled = Project::new(&source.replace("!= 0);", "!= 0); wild.* = 1;"));
    Machine::Wine.run(&unhandled, "").exits(134).prints("true").says("invalid memory access");
}

#[test]
fn no_argument_of_a_batch_file_runs_as_a_command() {
    let project = Project::new(include_str!("../programs/windows/batch_files.sx"));
    prints_on_both_triples(&project, "", include_str!("../programs/windows/batch_files.out"));
}

#[test]
fn arguments_are_split_by_microsofts_rules() {
    let project = Project::new(include_str!("../programs/windows/split_arguments.sx"));
    prints_on_both_triples(&project, "", include_str!("../programs/windows/split_arguments.out"));
}

#[test]
fn threads_may_run_programs_at_once() {
    let project = Project::new(include_str!("../programs/children_of_threads.sx"));
    let stdout = include_str!("../programs/children_of_threads.out");
    prints_on_both_triples(&project, "", stdout);
    project.sx("build app.sx").exits(0);
    project.start("./app").exits(0).prints(stdout);
}

#[test]
fn drives_and_shares_are_roots() {
    let project = Project::new(include_str!("../programs/windows/roots.sx"));
    prints_on_both_triples(&project, "", include_str!("../programs/windows/roots.out"));
}

#[test]
fn flags_are_raised_with_only_what_microsofts_library_exports() {
    let source = "#import \"modules/std.sx\";\n#import \"modules/fenv.sx\";
        main :: () {
            for FloatFlags.[.invalid, .divide_by_zero, .overflow, .underflow, .inexact]: (flag) {
                clear_flags();
                raise_flags(flag);
                print(\"{} \", cast(s64) test_flags());
            }
        }";
    let project = Project::new(source);
    prints_on_both_triples(&project, "--opt 2", "1 2 20 24 16 ");
    project.sx("build app.sx --target windows --emit obj").exits(0);
    assert!(!project.start("llvm-nm-22 app.o").exits(0).stdout.contains("feraiseexcept"));
}
