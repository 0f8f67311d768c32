//! sx against C from each target's own compiler, in both directions, over generated signatures.

use crate::c_signatures::{Extensions, generate};
use crate::machines::Machine;
use crate::project::Project;

const SEEDS: [u64; 3] = [1, 2, 11];
const SIGNATURES: usize = 40;

fn agrees_with(compiler: &str, target: &str, machine: Machine, extensions: Extensions) {
    for seed in SEEDS {
        let programs = generate(seed, SIGNATURES, "c", extensions);
        let project = Project::new(&programs.sx).with("other.c", &programs.c);
        project.start(&format!("{compiler} -O1 -c other.c -o other.o")).exits(0);
        for level in [0, 2] {
            project.sx(&format!("build app.sx -o app --target {target} --opt {level} --lflags other.o")).exits(0);
            machine.start(&project, "app").exits(0).prints(&programs.stdout);
        }
    }
}

#[test]
fn linux_arm() {
    agrees_with("aarch64-linux-gnu-gcc", "linux-arm", Machine::Qemu, Extensions::ALL);
}

#[test]
fn wasm() {
    agrees_with("emcc", "wasm", Machine::Node, Extensions::ALL);
}

#[test]
fn windows_gnu() {
    agrees_with("x86_64-w64-mingw32-gcc", "x86_64-windows-gnu", Machine::Wine, Extensions::ALL);
}

#[test]
fn windows_msvc() {
    // Microsoft's C has no empty records and no small vectors, and without AVX clang splits a wide one as it does not.
    let extensions = Extensions { vector_sizes: &[16], has_empty_records: false };
    agrees_with("clang-22 --target=x86_64-windows-msvc", "windows", Machine::Wine, extensions);
}

/// Android's C compiler is clang, as Apple's is, and its objects run on Linux too.
#[test]
fn android() {
    for (arch, launcher) in [("aarch64", "qemu-aarch64 -L /usr/aarch64-linux-gnu"), ("x86_64", "")] {
        for seed in SEEDS {
            let programs = generate(seed, SIGNATURES, "c", Extensions::ALL);
            let project = Project::new(&programs.sx).with("other.c", &programs.c);
            project.start(&format!("clang-22 --target={arch}-linux-android29 -O1 -c other.c")).exits(0);
            project.sx(&format!("build app.sx --target {arch}-linux-android --emit obj")).exits(0);
            project.start(&format!("{arch}-linux-gnu-gcc app.o other.o -o app")).exits(0);
            project.start(&format!("{launcher} ./app")).exits(0).prints(&programs.stdout);
        }
    }
}

#[test]
fn a_tail_call_keeps_the_place_of_an_empty_struct() {
    let source = "Empty :: struct {}
        count :: (n: s32, nothing: Empty, sum: s32) -> s32 {
            if n == 0 return sum;
            return #tail count(n - 1, nothing, sum + n);
        }
        main :: () -> s32 { count(4, .{}, 0); }";
    Machine::Wine.run(&Project::new(source), "").exits(10);
}
