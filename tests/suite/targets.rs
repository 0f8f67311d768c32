//! What building for another system does without that system's tools.

use crate::project::Project;
use crate::support::process::finish;

const TARGETS: [&str; 7] =
    ["linux-arm", "wasm", "windows", "macos", "macos-x86", "arm64-apple-ios17.0", "aarch64-linux-android"];

#[test]
fn a_missing_linker_is_named_and_an_object_needs_none() {
    let project = Project::new("main :: () {}");
    for (target, package) in [
        ("wasm", "emscripten"),
        ("windows", "gcc-mingw-w64-x86-64"),
        ("x86_64-windows-gnu", "gcc-mingw-w64-x86-64"),
        ("aarch64-apple-ios", "lld"),
        ("aarch64-linux-android", "lld"),
        if cfg!(target_arch = "x86_64") {
            ("linux-arm", "gcc-aarch64-linux-gnu")
        } else {
            ("linux", "gcc-x86-64-linux-gnu")
        },
    ] {
        let bare = |args: &str| finish(project.command(&format!("{args} --target {target}")).env_clear(), "").unwrap();
        bare("build app.sx").exits(1).says(&format!("apt install {package}`")).says("--linker");
        bare("build app.sx --emit obj").exits(0);
    }
}

#[test]
fn compile_time_code_has_this_machines_files_and_programs() {
    let programs = r#"process :: #import "modules/process.sx";
        #run main();
        #run print("{} {} {} {} {}", process.env("SX_VERIFY"), process.find_executable("sh") != null,
            process.run("exit 3")!.exit_code, process.run_args(.["printf", "[%s]", "it's", "$a b"])!.stdout,
            process.run_args(.["sx-no-such-program"]));"#;
    let project = Project::new(&[include_str!("../programs/files.sx"), programs].concat());
    let expected = [include_str!("../programs/files.out"), "1 true 3 [it's][$a b] null"].concat();
    for target in TARGETS {
        project.sx(&format!("build app.sx --emit obj --target {target}")).exits(0).prints(&expected);
    }
}

#[test]
fn only_numbers_and_pointers_to_them_reach_c_for_a_32_bit_target() {
    let declarations = r#"#import "modules/std.sx";
        c :: #library "c";
        strchr :: (text: [:0]u8, byte: s32) -> [*]u8 #foreign c;
        getenv :: (name: [:0]u8) -> [*]u8 #foreign c;
        strtod :: (text: [:0]u8, end: *[*]u8) -> f64 #foreign c;
        main :: () {}"#;
    let build =
        |code: &str| Project::new(&format!("{declarations}\n{code}")).sx("build app.sx --emit obj --target wasm");
    build(r#"#run print("{}", strchr("abc", 'b')[1]);"#).exits(0).prints("99");
    build(r#"#run strtod("1", null);"#).exits(1).says("cannot exchange a `*[*]u8` with C");
    build(r#"#run print("{}", getenv("SX_VERIFY")[0]);"#).exits(1).says("cannot read C's own memory");
    build(r#"kept := #run getenv("SX_VERIFY");"#).exits(1).says("memory that belongs to C");
}

#[test]
fn the_constants_follow_the_target() {
    let source = r#"#import "modules/std.sx";
        #import "modules/compiler.sx";
        #run print("{} {} {} {}", OS, ARCH, size_of(*u8), build_options().os_version());
        main :: () {}"#;
    let expected = [
        ".linux .aarch64 8 ",
        ".wasm .wasm32 4 ",
        ".windows .x86_64 8 ",
        ".macos .aarch64 8 11.0",
        ".macos .x86_64 8 11.0",
        ".macos .aarch64 8 17.0",
        ".linux .aarch64 8 29",
    ];
    for (target, expected) in TARGETS.into_iter().zip(expected) {
        Project::new(source).sx(&format!("check app.sx --target {target}")).exits(0).prints(expected);
    }
}

#[test]
fn each_shorthand_stands_for_its_triple() {
    let project = Project::new(
        "#import \"modules/std.sx\"; #import \"modules/compiler.sx\"; #run out(build_options().target_triple());",
    );
    for (shorthands, triple) in [
        (["wasm", "emscripten"], "wasm32-unknown-emscripten"),
        (["macos", "macos-arm"], "aarch64-apple-macos"),
        (["macos-x86", "x86_64-apple-macos"], "x86_64-apple-macos"),
        (["linux", "linux-x86"], "x86_64-unknown-linux-gnu"),
        (["linux-arm", "aarch64-unknown-linux-gnu"], "aarch64-unknown-linux-gnu"),
        (["windows", "x86_64-windows-msvc"], "x86_64-windows-msvc"),
    ] {
        for target in shorthands {
            project.sx(&format!("check app.sx --target {target}")).exits(0).prints(triple);
        }
    }
}

#[test]
fn each_level_of_optimisation_has_a_name_and_a_number() {
    let project = Project::new("square :: (n: s32) => n * n; main :: () -> s32 { square(3); }");
    let emitted = |level: &str| {
        project.sx(&format!("build app.sx --emit llvm --opt {level} -o app.ll")).exits(0);
        project.read("app.ll")
    };
    for (number, name) in ["none", "less", "default", "aggressive"].into_iter().enumerate() {
        assert!(emitted(name) == emitted(&number.to_string()), "{name}");
    }
    assert!(emitted("none") != emitted("less"));
}

#[test]
fn jni_main_reaches_the_post_link_callback() {
    let source = r#"#import "modules/std.sx";
        #import "modules/compiler.sx";
        #run build_options().set_post_link_callback(list);
        #jni_main "com/example/Main" concat(CLASS, " {}");
        inline if OS == .unknown { #jni_main "Dead" ""; }
        #jni_main "Other" "";
        CLASS :: "class Main";
        list :: () -> bool {
            opts := build_options();
            for 0..opts.jni_main_count(): (i) {
                print("{}: {}\n", opts.jni_main_foreign_path_at(i), opts.jni_main_java_source_at(i));
            }
            return true;
        }
        main :: () {}"#;
    Project::new(source).sx("build app.sx").exits(0).prints("com/example/Main: class Main {}\nOther: \n");
}

#[test]
fn a_tail_call_on_wasm_cannot_return_a_vector() {
    let program = |result: &str| {
        format!(
            "#import \"modules/std.sx\";\nspin :: () -> {result} {{ return #tail spin(); }}\nmain :: () {{ spin(); }}"
        )
    };
    let build = |result| Project::new(&program(result)).sx("build app.sx --emit obj --target wasm");
    build("Vector(4, f32)").exits(1).says("cannot return a vector").says("app.sx:2:");
    build("[4]f32").exits(0);
}
