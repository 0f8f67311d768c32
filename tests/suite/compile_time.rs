//! Compile-time code that reaches outside the compiler: files, C libraries and the settings of the build.

use crate::project::Project;

const IMPORTS: &str = r#"#import "modules/std.sx";
#import "modules/compiler.sx";
#import "modules/fs.sx";
#import "modules/process.sx";
"#;

fn project(source: &str) -> Project {
    Project::new(&format!("{IMPORTS}{source}"))
}

#[test]
fn check_calls_no_c_and_writes_no_file() {
    let project = project(
        r#"#run write_file("written", "x");
        #run run("touch touched");
        AUTOMATIC :: write_file("automatic", "x");
        main :: () { sized : [#run (read_file("app.sx") ?? "").len]u8; #insert read_file("absent") ?? ""; }"#,
    );
    project.sx("check app.sx").exits(0).says("never calls C");
    assert_eq!(project.entries(), ["app.sx"]);
    project.sx("build app.sx").exits(0);
    assert_eq!(project.entries(), ["app", "app.sx", "touched", "written"]);
}

#[test]
fn a_missing_library_or_symbol_is_shown_at_its_declaration() {
    let declarations = "lib :: #library \"c\";\nabsent :: () #foreign lib;\n#run absent();\nmain :: () {}";
    Project::new(declarations).sx("run app.sx").exits(1).says("error[E0703]").says("--> app.sx:2:");
    let project = Project::new(&declarations.replace("\"c\"", "\"no_such_library\""));
    project.sx("run app.sx").exits(1).says("error[E0702]").says("--> app.sx:1:");
}

#[test]
fn a_library_that_nothing_is_taken_from_is_linked_all_the_same() {
    let source = "outer :: #library \"outer\";\ninner :: #library \"inner\";
        answer :: () -> s32 #foreign outer;\nmain :: () -> s32 { answer(); }";
    let project = Project::new(source)
        .with("outer.c", "int half(void); int answer(void) { return 2 * half(); }")
        .with("inner.c", "int half(void) { return 21; }");
    project.start("cc -c -fPIC outer.c inner.c").exits(0);
    project.start("ar rcs libouter.a outer.o").exits(0);
    for command in ["run", "build"] {
        project.sx(&format!("{command} -L . app.sx")).exits(1).says("error[E0702]").says("--> app.sx:2:");
    }
    project.start("ar rcs libinner.a inner.o").exits(0);
    project.sx("run -L . app.sx").exits(42);
    project.sx("build -L . app.sx").exits(0);
    project.start("./app").exits(42);
}

#[test]
#[cfg(target_os = "linux")]
fn the_callback_reads_back_every_setting() {
    let project = project(
        r#"show :: () -> bool {
            o := build_options();
            print("{}|{}|{}|{}|", o.binary_path(), o.bundle_path(), o.bundle_id(), o.codesign_identity());
            print("{}|{}|{}|", o.provisioning_profile(), o.manifest_path(), o.keystore_path());
            print("{} {}|", o.framework_count(), o.framework_at(0));
            print("{} {}|", o.framework_path_count(), o.framework_path_at(0));
            print("{} {} {}|", o.asset_dir_count(), o.asset_dir_src_at(1), o.asset_dir_dest_at(1));
            print("{}{}{}|", o.jni_main_count(), o.jni_main_foreign_path_at(0), o.jni_main_java_source_at(0));
            is_other := o.is_macos() or o.is_ios() or o.is_ios_device() or o.is_ios_simulator() or o.is_android();
            print("{} {} {}\n", is_other, o.target_triple().len > 0, exists(o.binary_path()));
            return true;
        }
        #run {
            show();
            o := build_options();
            o.set_output_path("made"); o.set_bundle_path("A.app"); o.set_bundle_id("org.a");
            o.set_codesign_identity("-");
            o.set_provisioning_profile("profile"); o.set_manifest_path("manifest"); o.set_keystore_path("keys");
            o.set_wasm_shell("shell.html"); o.add_framework("Metal"); o.add_link_flag("-Fframeworks");
            o.add_link_flag("-lm"); o.add_link_flag("-lm"); o.add_asset_dir("a", "b"); o.add_asset_dir("c", "d");
            o.set_post_link_callback(show);
        }
        main :: () {}"#,
    );
    let unset = "|||||||0 |0 |0  |0|false true false\n";
    let set = "made|A.app|org.a|-|profile|manifest|keys|1 Metal|1 frameworks|2 c d|0|false true true\n";
    project.sx("build app.sx").exits(0).prints(&format!("{unset}{set}"));
}

#[test]
fn the_post_link_module_is_found_by_name() {
    let naming = |name: &str| {
        let source = format!("#import \"tools/pack.sx\";\n#run build_options().set_post_link_module(\"{name}\");");
        let packer =
            "bundle_main :: () -> bool { !exists(\"copy\") and copy_file(build_options().binary_path(), \"copy\"); }";
        project(&(source + "main :: () {}")).with("tools/pack.sx", &format!("{IMPORTS}{packer}"))
    };
    let project = naming("tools.pack");
    project.sx("build app.sx").exits(0);
    assert_eq!(project.read("copy"), project.read("app"));
    project.sx("build app.sx").exits(1).says("returned false");
    naming("elsewhere").sx("build app.sx").exits(1).says("`elsewhere` has no `bundle_main");
}

/// The shim cuts every read and write short, and interrupts every other one. It spares single bytes: the interpreter
/// probes memory with those, through a pipe that never blocks.
#[test]
#[cfg(target_os = "linux")]
fn files_survive_short_and_interrupted_transfers() {
    let shim = r#"#include <errno.h>
        #include <sys/syscall.h>
        long syscall(long, ...);
        static int calls;
        static long transfer(long call, int fd, const void *bytes, unsigned long count) {
            if (fd > 2 && count > 1 && calls++ % 2) { errno = EINTR; return -1; }
            return syscall(call, fd, bytes, fd > 2 && count > 700 ? 700 : count);
        }
        long read(int fd, void *bytes, unsigned long count) { return transfer(SYS_read, fd, bytes, count); }
        long write(int fd, const void *bytes, unsigned long count) { return transfer(SYS_write, fd, bytes, count); }"#;
    let project = project(
        r#"exercise :: () {
            text := cstring(100_000);
            for 0..text.len: (i) { text[i] = cast(u8) ('a' + i % 23); }
            one, two := ("onetwo"[..3], "twothree"[..3]);
            print("{} {} ", write_file(one, text[..70_000]), append_file(one, text[70_000..]));
            print("{} {} {} ", copy_file(one, two), copy_file(two, two), copy_file(two, "./two"));
            print("{} {}\n", read_file(two) == text, run_args(.["cat", one])!.stdout == text);
        }
        #run exercise();
        main :: () { exercise(); }"#,
    )
    .with("shim.c", shim);
    project.start("cc -shared -fPIC shim.c -o shim.so").exits(0);
    let all_true = "true true true true true true true\n";
    let mut build = project.command("build app.sx --emit obj");
    crate::support::process::finish(build.env("LD_PRELOAD", project.path("shim.so")), "")
        .unwrap()
        .exits(0)
        .prints(all_true);
    project.sx("build app.sx").exits(0).prints(all_true);
    project.start("env LD_PRELOAD=./shim.so ./app").exits(0).prints(all_true);
}
