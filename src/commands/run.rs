//! `sx run`: compiles the program into this process's memory, or has it linked there if it needs more of C than the C
//! library.

use super::host_with_c;
use crate::Stop;
use crate::cli::{CompileArgs, DumpArgs, RunArgs};
use crate::compilation::Compilation;
use crate::diagnostics::MessageFormat;
use crate::foreign::{self, Needs};
use std::env;
use std::ffi::OsString;
use sx_backend::{Error, Loaded};
use sx_ir::{Program, Reachable};

/// The caller starts the result on the main thread, which has the stack that a built program gets.
pub fn load(RunArgs { compile: args, .. }: &RunArgs, dump: &DumpArgs, format: MessageFormat) -> Result<Loaded, Stop> {
    load_into_process(&mut for_this_machine(args, dump, format)?)
}

pub fn for_this_machine<'a>(
    args: &'a CompileArgs,
    dump: &DumpArgs,
    format: MessageFormat,
) -> Result<Compilation<'a>, Stop> {
    if let Some(target) = args.target.as_ref().filter(|target| !target.is_host()) {
        let reason = format!("a program for `{}` cannot run on this machine; use `sx build`", target.triple);
        return Err(Stop::BadUsage.because(reason, format));
    }
    Compilation::new(args, dump, format, host_with_c(args))
}

pub fn load_into_process(compilation: &mut Compilation) -> Result<Loaded, Stop> {
    compilation.run_in_process();
    let reachable = compilation.lower()?;
    let needs = Needs::of(compilation.program(), reachable);
    // Only Linux can run an executable that is no file.
    let loaded = if needs.is_only_c(&compilation.link_flags()) || !cfg!(target_os = "linux") {
        let load = loader(compilation, reachable, &needs);
        compilation.step("llvm", &needs, load)?
    } else {
        link(compilation, reachable, &needs)?
    };
    compilation.print_timings();
    Ok(loaded)
}

/// The step that loads the libraries and the program into this process, without the linker.
fn loader<'a>(
    compilation: &mut Compilation,
    reachable: &'a Reachable,
    needs: &'a Needs,
) -> impl FnOnce(&Program) -> Result<Loaded, Error> + use<'a> {
    let (flags, settings) = (compilation.link_flags(), compilation.backend_settings());
    let folders = compilation.args.library_paths.clone();
    move |program| sx_backend::load(program, reachable, &settings, &needs.load(&folders, &flags)?)
}

/// Links as `sx build` does, since nothing else picks the same members of archives and binds the same symbols.
fn link(compilation: &mut Compilation, reachable: &Reachable, needs: &Needs) -> Result<Loaded, Stop> {
    let (settings, format) = (compilation.backend_settings(), compilation.format);
    let objects = compilation.step("llvm", needs, |program| sx_backend::objects(program, reachable, &settings))?;
    let mut link = needs.link_settings(&compilation.args.library_paths, compilation.link_flags());
    // The linker searches these unasked, but the loader does not.
    link.search_paths.extend(env::var_os("LIBRARY_PATH").iter().flat_map(env::split_paths));
    let load = loader(compilation, reachable, needs);
    compilation.step("link", needs, |program| {
        // Loading asks less than linking: no C compiler, and no symbol that is never used.
        let refusal = match sx_backend::link_in_memory(&objects, &program.target, &link) {
            Err(refusal) if !foreign::names_code_for_linker(&link.flags) => refusal,
            outcome => return outcome,
        };
        let loaded = load(program);
        if matches!(refusal, Error::MissingLinker(_)) {
            return loaded;
        }
        let Ok(loaded) = loaded else { return Err(refusal) };
        if matches!(format, MessageFormat::Human) {
            eprintln!("warning: the program runs with its libraries loaded, but `sx build` would fail: {refusal}");
        }
        Ok(loaded)
    })
}

/// The source file stands in for the name of the program.
pub fn program_arguments(args: &RunArgs) -> Vec<OsString> {
    std::iter::once(args.compile.file.clone().into()).chain(args.args.iter().cloned()).collect()
}
