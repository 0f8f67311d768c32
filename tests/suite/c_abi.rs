//! sx source against C from the system's compiler, in both directions, over generated signatures.

use crate::c_signatures::generate;
use crate::project::Project;

const SEEDS: [u64; 2] = [1, 2];
const SIGNATURES: usize = 40;

/// Each seed's project, with `addition` at the end of the program, and what its `check_signatures` must print.
fn projects(addition: &str) -> impl Iterator<Item = (Project, String)> {
    SEEDS.into_iter().map(move |seed| {
        let programs = generate(seed, SIGNATURES, "other");
        let project = Project::new(&(programs.sx + addition)).with("other.c", &programs.c);
        // Optimised C relies on the upper bits of narrow arguments wherever the convention promises them.
        project
            .start(&format!("cc -O1 -shared -fPIC other.c -o libother.{}", std::env::consts::DLL_EXTENSION))
            .exits(0);
        (project, programs.stdout)
    })
}

#[test]
fn under_sx_run() {
    for (project, stdout) in projects("") {
        project.sx("run -L . app.sx").exits(0).prints(&stdout);
    }
}

#[test]
fn in_an_optimised_binary() {
    for (project, stdout) in projects("") {
        project.sx("build -L . --opt 2 app.sx").exits(0);
        project.start("./app").exits(0).prints(&stdout);
    }
}

#[test]
fn at_compile_time() {
    for (project, stdout) in projects("#run check_signatures();\n") {
        project.sx("build -L . --emit llvm app.sx").exits(0).prints(&stdout);
    }
}
