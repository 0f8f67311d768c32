//! The library's constants and structs, against each target's own headers. The rows are in `programs/headers.sx`.
//! Apple's and Android's headers are not among what the set-up installs.

use crate::project::Project;

fn agrees_with(compiler: &str, target: &str) {
    let project = Project::new(include_str!("../programs/headers.sx"));
    let assertions = project.sx(&format!("build app.sx --emit obj -o app.o --target {target}")).exits(0).stdout;
    assert!(assertions.contains("_Static_assert"), "{assertions}");
    project.with("check.c", &assertions).start(&format!("{compiler} -c check.c")).exits(0);
}

#[test]
fn linux_x86() {
    agrees_with("x86_64-linux-gnu-gcc", "linux-x86");
}

#[test]
fn linux_arm() {
    agrees_with("aarch64-linux-gnu-gcc", "linux-arm");
}

#[test]
fn wasm() {
    agrees_with("emcc", "wasm");
}

#[test]
fn windows() {
    agrees_with("x86_64-w64-mingw32-gcc", "x86_64-windows-gnu");
}
