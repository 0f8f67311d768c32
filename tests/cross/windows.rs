//! The MSVC triple's objects, and Microsoft's kind of linker.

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
    let project = Project::new(HELLO).with("lib/README", "");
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
