//! A program does the same in this process as in a binary.

use crate::builder::{Builder, export, foreign, settings};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Output};
use sx_backend::{LinkSettings, Opt};
use sx_ir::{Address, Bytes, Initial, Linkage, Scalar, Symbol, Type};

const POINTER: Type = Type::RAW_POINTER;

/// Set in a copy of the test process, which the program then takes over.
const CHILD: &str = "SX_TEST_RUN_OPTIMIZED";

/// Each way of running the program gives its output, with the test harness's own lines in front under the JIT.
fn outcomes(builder: &Builder) -> Vec<Output> {
    if let Some(optimized) = std::env::var_os(CHILD) {
        let settings = settings(if optimized == "true" { Opt::Default } else { Opt::None });
        let loaded = sx_backend::load(&builder.context.program, &builder.reachable, &settings, &[]).unwrap();
        loaded.run(&["program".into(), "a".into(), "b".into()]);
    }
    let (directory, mut outputs) = (tempfile::tempdir().unwrap(), Vec::new());
    for opt in [Opt::None, Opt::Default] {
        let binary = directory.path().join("program");
        builder.build(opt, &binary, LinkSettings::default()).unwrap();
        outputs.push(Command::new(binary).args(["a", "b"]).output().unwrap());
        let mut child = Command::new(std::env::current_exe().unwrap());
        child.args(["--exact", std::thread::current().name().unwrap()]).env(CHILD, (opt != Opt::None).to_string());
        outputs.push(child.output().unwrap());
    }
    outputs
}

#[test]
fn thread_locals_are_per_thread_and_outlive_main() {
    let mut builder = Builder::for_host();
    let pointer = Address { base: Symbol::String(Bytes::new("a fresh")), offset: 2 };
    let initial = Initial::Data(builder.data(&[0; 8], vec![(0, pointer)]));
    let word = builder.global(Linkage::Internal, POINTER, true, initial);
    let thread = builder.global(Linkage::Internal, POINTER, false, Initial::Zero);
    let puts = builder.declare("puts", foreign("puts"), &[POINTER], Type::S32);
    let atexit = builder.declare("atexit", foreign("atexit"), &[POINTER], Type::S32);
    let create = builder.declare("create", foreign("pthread_create"), &[POINTER; 4], Type::S32);
    let join = builder.declare("join", foreign("pthread_join"), &[POINTER; 2], Type::S32);

    let show = builder.declare("puts", Linkage::Internal, &[], Type::VOID);
    builder.define(show, |body, _| {
        let (word, changed) = (body.address(word), body.text("changed"));
        let text = body.read(POINTER, word);
        body.call(puts, &[text]);
        body.write(POINTER, word, changed);
        None
    });
    let main = builder.declare("main", export("main"), &[Type::S32, POINTER], Type::S32);
    builder.define(main, |body, args| {
        let (start, thread, null) =
            (body.address(Symbol::Function(show)), body.address(thread), body.int(Scalar::Pointer, 0));
        body.call(atexit, &[start]);
        body.call(show, &[]);
        body.call(create, &[thread, null, start, null]);
        let thread = body.read(POINTER, thread);
        body.call(join, &[thread, null]);
        Some(args[0])
    });
    for output in outcomes(&builder) {
        assert!(output.stdout.ends_with(b"fresh\nfresh\nchanged\n"), "{output:?}");
        assert_eq!(output.status.code(), Some(3));
    }
}

#[test]
fn a_broken_pipe_ends_the_program() {
    let mut builder = Builder::for_host();
    let raise = builder.declare("raise", foreign("raise"), &[Type::S32], Type::S32);
    let main = builder.declare("main", export("main"), &[], Type::S32);
    builder.define(main, |body, _| {
        let signal = body.int(Scalar::I32, libc::SIGPIPE as u64);
        body.call(raise, &[signal])
    });
    outcomes(&builder).iter().for_each(|output| assert_eq!(output.status.signal(), Some(libc::SIGPIPE)));
}

#[test]
fn units_share_functions_of_one_name_and_data() {
    let mut builder = Builder::for_host();
    let seven = Symbol::Data(builder.data(&7i32.to_le_bytes(), Vec::new()));
    let chain: Vec<_> =
        (0..2500).map(|_| builder.declare("step(\"@\n\")", Linkage::Internal, &[], Type::S32)).collect();
    let main = builder.declare("main", export("main"), &[], Type::S32);
    for (&caller, &callee) in [main].iter().chain(&chain).zip(&chain) {
        builder.define(caller, |body, _| body.call(callee, &[]));
    }
    builder.define(chain[chain.len() - 1], |body, _| {
        let seven = body.address(seven);
        Some(body.read(Type::S32, seven))
    });
    assert!(builder.objects(Opt::None).len() > 1);
    outcomes(&builder).iter().for_each(|output| assert_eq!(output.status.code(), Some(7), "{output:?}"));
}
