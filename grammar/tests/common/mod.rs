//! What the tests of the grammar share.

use std::thread;
use sx_grammar::Goal;
use sx_ir::languages::parsed::Tree;
use sx_ir::{Diagnostic, Origin, Program, Target};

pub struct Parsed {
    pub program: Program,
    pub tree: Tree,
    pub diagnostics: Vec<Diagnostic>,
}

/// Parses on a stack as large as the compiler's.
pub fn parse(text: &str, goal: Goal) -> Parsed {
    let mut program = Program::new(Target::host().expect("the host is a supported target"));
    let file = program.sources.add("test.sx".into(), Origin::Library, text.into());
    let (base, mut diagnostics) = (program.sources.files[file].base, Vec::new());
    let tree = thread::scope(|scope| {
        let work = || sx_grammar::parse(text, base, goal, &mut diagnostics);
        let parser = thread::Builder::new().stack_size(512 << 20).spawn_scoped(scope, work);
        parser.expect("a thread starts").join().unwrap_or_else(|_| panic!("the parser panicked on:\n{text}"))
    });
    Parsed { program, tree, diagnostics }
}
