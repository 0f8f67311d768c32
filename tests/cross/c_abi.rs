//! sx against C from each target's own compiler, in both directions, over generated signatures.

use crate::c_signatures::generate;
use crate::machines::Machine;
use crate::project::Project;

const SEEDS: [u64; 3] = [1, 2, 3];
const SIGNATURES: usize = 40;

fn agrees_with(compiler: &str, target: &str, machine: Machine) {
    for seed in SEEDS {
        let programs = generate(seed, SIGNATURES, "c");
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
    agrees_with("aarch64-linux-gnu-gcc", "linux-arm", Machine::Qemu);
}

#[test]
fn wasm() {
    agrees_with("emcc", "wasm", Machine::Node);
}

#[test]
fn windows_gnu() {
    agrees_with("x86_64-w64-mingw32-gcc", "x86_64-windows-gnu", Machine::Wine);
}

#[test]
fn windows_msvc() {
    agrees_with("clang-22 --target=x86_64-windows-msvc", "windows", Machine::Wine);
}
