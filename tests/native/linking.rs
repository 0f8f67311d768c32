//! Finding libraries, symbols, linkers and processors, and what is said when one is missing.

use crate::builder::{Builder, export, foreign, stdout};
use std::env::consts::DLL_EXTENSION;
use std::fs;
use std::process::Command;
use sx_backend::{Error, Format, LinkSettings, Opt, Settings, load_library};
use sx_ir::{Target, Type};

/// A program whose status is what the C function returns.
fn calling(target: Target, symbol: &str) -> Builder {
    let mut builder = Builder::new(target);
    let callee = builder.declare("callee", foreign(symbol), &[], Type::S32);
    let main = builder.declare("main", export("main"), &[], Type::S32);
    builder.define(main, |body, _| body.call(callee, &[]));
    builder
}

#[test]
fn a_failed_link_says_what_is_missing_and_keeps_the_old_output() {
    let (builder, directory) = (calling(Target::host().unwrap(), "no_such_symbol"), tempfile::tempdir().unwrap());
    let output = directory.path().join("program");
    fs::write(&output, "old").unwrap();
    let failure = |link| builder.build(Opt::None, &output, link).unwrap_err();

    let in_process = sx_backend::load(&builder.context.program, &builder.reachable, &Settings::default(), &[]);
    for error in [failure(LinkSettings::default()), in_process.err().unwrap()] {
        assert!(matches!(&error, Error::UndefinedSymbols(names) if names == &["no_such_symbol"]), "{error}");
    }
    let link = LinkSettings { libraries: vec!["no_such".into()], ..LinkSettings::default() };
    for error in [failure(link), load_library("no_such", &[]).unwrap_err()] {
        assert!(matches!(&error, Error::MissingLibrary { name, reason: None } if name == "no_such"), "{error}");
    }
    let linker = Some(directory.path().join("no-linker"));
    assert!(matches!(failure(LinkSettings { linker, ..LinkSettings::default() }), Error::MissingLinker(_)));

    assert_eq!(fs::read_to_string(&output).unwrap(), "old");
    assert_eq!(fs::read_dir(&directory).unwrap().count(), 1);
}

#[test]
fn building_twice_gives_the_same_bytes() {
    let build = || {
        let directory = tempfile::tempdir().unwrap();
        let output = directory.path().join("program");
        calling(Target::host().unwrap(), "rand").build(Opt::None, &output, LinkSettings::default()).unwrap();
        fs::read(output).unwrap()
    };
    assert!(build() == build());
}

#[test]
fn libraries_load_as_they_link() {
    let directory = tempfile::Builder::new().prefix("with space, ").tempdir().unwrap();
    let run = |program, args: &[&str]| stdout(Command::new(program).args(args).current_dir(&directory));
    fs::write(directory.path().join("answer.c"), "int value = 42; int answer(void) { return value; }").unwrap();
    run("cc", &["-shared", "-fPIC", "answer.c", "-o", &format!("libshared.{DLL_EXTENSION}")]);
    run("cc", &["-c", "answer.c"]);
    run("ar", &["rcs", "libarchive.a", "answer.o"]);
    fs::write(directory.path().join("libscript.so"), "/* not (an) object */ GROUP ( -lshared -lm )").unwrap();

    let search_paths = vec![directory.path().to_owned()];
    for name in ["shared", "archive"].into_iter().chain(cfg!(target_os = "linux").then_some("script")) {
        let library = load_library(name, &search_paths).unwrap();
        // SAFETY: it is the C function above.
        let answer = unsafe { std::mem::transmute::<usize, extern "C" fn() -> i32>(library.symbol("answer").unwrap()) };
        assert_eq!(answer(), 42);
        assert!(library.symbol("cos").is_some() && library.symbol("no_such_symbol").is_none());

        let link =
            LinkSettings { libraries: vec![name.into()], search_paths: search_paths.clone(), ..Default::default() };
        let output = directory.path().join("program");
        calling(Target::host().unwrap(), "answer").build(Opt::None, &output, link).unwrap();
        assert_eq!(Command::new(output).status().unwrap().code(), Some(42));
    }
    assert!(load_library("c", &[]).unwrap().symbol("answer").is_none());
}

#[test]
fn llvm_knows_every_listed_processor() {
    for name in ["linux", "linux-arm", "wasm"] {
        let target = Target::named(name).unwrap();
        let Err(Error::UnknownCpu { known, .. }) = sx_backend::vector_register_size(&target, "abacus") else {
            panic!("{name}")
        };
        let help = Command::new("llc-22").args(["-mtriple", &target.triple, "-mcpu=help"]).output().unwrap().stderr;
        let help = String::from_utf8(help).unwrap();
        let builder = calling(target.clone(), "rand");
        for cpu in known.into_iter().chain(target.is_host().then_some("native")) {
            assert!(cpu == "native" || help.contains(&format!("  {cpu} ")), "{cpu}");
            let settings = Settings { cpu: Some(cpu.into()), ..Settings::default() };
            sx_backend::emit(&builder.context.program, &builder.reachable, &settings, Format::Assembly).unwrap();
        }
    }
}
