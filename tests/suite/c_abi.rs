//! sx source against C from the system's compiler, in both directions, over generated signatures.

use crate::c_signatures::{Extensions, generate};
use crate::project::Project;

const SEEDS: [u64; 2] = [1, 2];
const SIGNATURES: usize = 40;

/// Each seed's project, with `addition` at the end of the program, and what its `check_signatures` must print.
fn projects(addition: &str, extensions: Extensions, c_flags: &str) -> impl Iterator<Item = (Project, String)> {
    SEEDS.into_iter().map(move |seed| {
        let programs = generate(seed, SIGNATURES, "other", extensions);
        let project = Project::new(&(programs.sx + addition)).with("other.c", &programs.c);
        // Optimised C relies on the upper bits of narrow arguments wherever the convention promises them.
        project
            .start(&format!("cc -O1 {c_flags} -shared -fPIC other.c -o libother.{}", std::env::consts::DLL_EXTENSION))
            .exits(0);
        (project, programs.stdout)
    })
}

#[test]
fn under_sx_run() {
    for (project, stdout) in projects("", Extensions::ALL, "") {
        project.sx("run -L . app.sx").exits(0).prints(&stdout);
    }
}

#[test]
fn in_an_optimised_binary() {
    for (project, stdout) in projects("", Extensions::ALL, "") {
        project.sx("build -L . --opt 2 app.sx").exits(0);
        project.start("./app").exits(0).prints(&stdout);
    }
}

#[test]
fn with_this_processors_widest_vectors() {
    for (project, stdout) in projects("", Extensions::ALL, "-march=native") {
        project.sx("run -L . --cpu native app.sx").exits(0).prints(&stdout);
    }
}

#[test]
fn the_processor_decides_where_a_wide_vector_goes() {
    let source = "#import \"modules/std.sx\";\nc :: #library \"c\";
        mix :: (half: Vector(8, f32), whole: Vector(16, f32)) -> Vector(8, f32) #foreign c;
        main :: () { half : Vector(8, f32); whole : Vector(16, f32); mix(half, whole); }";
    let build = |source: &str, cpu| {
        Project::new(source).sx(&format!("build app.sx --target linux --cpu {cpu} --emit llvm -o -"))
    };
    for (cpu, in_memory) in [("x86-64-v2", 3), ("haswell", 1), ("znver4", 0)] {
        let llvm = build(source, cpu).exits(0).stdout;
        let head = llvm.lines().find(|line| line.starts_with("declare") && line.contains("@mix(")).unwrap();
        assert_eq!(head.matches("ptr").count(), in_memory, "{head}");
    }
    let wrapped =
        source.replace("Vector(16, f32)", "Wrapped") + "Wrapped :: struct { lanes: Vector(8, f32); end: [0]u8; }";
    for (target, in_memory) in [("linux", false), ("x86_64-linux-android", true)] {
        let built =
            Project::new(&wrapped).sx(&format!("build app.sx --target {target} --cpu haswell --emit llvm -o -"));
        assert_eq!(
            built.exits(0).stdout.lines().any(|line| line.contains("@mix(") && line.contains("byval")),
            in_memory
        );
    }
    let variadic = source.replace("f32)) ->", "f32), ..rest: []Any) ->");
    build(&variadic, "haswell").exits(1).says("--> app.sx:3:").says("is variadic");
}

#[test]
fn wide_vectors_have_the_c_layout_on_every_target() {
    let targets = [
        "x86_64-linux-gnu",
        "aarch64-linux-gnu",
        "x86_64-linux-android",
        "aarch64-linux-android",
        "x86_64-apple-macos",
        "aarch64-apple-macos",
        "x86_64-windows-gnu",
        "x86_64-windows-msvc",
        "aarch64-windows-msvc",
        "wasm32-unknown-emscripten",
    ];
    let with_cpu = ["haswell", "skx"].map(|cpu| ("x86_64-apple-macos", Some(cpu)));
    let sx = "#import \"modules/std.sx\";\nSample :: struct ($N: s64) { channel: u8; lanes: Vector(N, f64); }
        #run print(\"{} {} {}\", size_of(Sample(4)), size_of(Sample(8)), size_of(Sample(64)));\nmain :: () {}";
    let c = "#define SIZE(N) sizeof(struct { char channel; double __attribute__((vector_size(8 * N))) lanes; })
        int sizes[] = { SIZE(4), SIZE(8), SIZE(64) };";
    let project = Project::new(sx).with("sizes.c", c);
    for (target, cpu) in targets.map(|target| (target, None)).into_iter().chain(with_cpu) {
        let option = |name: &str| cpu.map(|cpu| format!("{name}={cpu}")).unwrap_or_default();
        let ours = project.sx(&format!("check app.sx --target {target} {}", option("--cpu"))).exits(0).stdout;
        let clangs =
            project.start(&format!("clang-22 --target={target} {} -S -emit-llvm -o - sizes.c", option("-march")));
        let sizes = format!("[i32 {}]", ours.replace(' ', ", i32 "));
        assert!(clangs.stdout.contains(&sizes), "{target}: no {sizes} in {}", clangs.stdout);
    }
}

#[test]
fn at_compile_time() {
    // libffi has no way to put 16 bytes into one register.
    let extensions = Extensions { vector_sizes: &[2, 4, 8, 32, 64], ..Extensions::ALL };
    for (project, stdout) in projects("#run check_signatures();\n", extensions, "") {
        project.sx("build -L . --emit llvm app.sx").exits(0).prints(&stdout);
    }
}
