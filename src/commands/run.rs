//! `sx run`: compiles the program into this process's memory.

use super::host_with_c;
use crate::Stop;
use crate::cli::{CompileArgs, DumpArgs, RunArgs};
use crate::compilation::Compilation;
use crate::diagnostics::MessageFormat;
use crate::foreign::Needs;
use std::ffi::OsString;
use sx_backend::Loaded;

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
    let args = compilation.args;
    let reachable = compilation.lower()?;
    let needs = Needs::of(compilation.program(), reachable);
    let (flags, settings) = (compilation.link_flags(), compilation.backend_settings());
    let libraries = compilation.step("load-libraries", &needs, |_| needs.load(&args.library_paths, &flags))?;
    let loaded =
        compilation.step("llvm", &needs, |program| sx_backend::load(program, reachable, &settings, &libraries))?;
    compilation.print_timings();
    Ok(loaded)
}

/// The source file stands in for the name of the program.
pub fn program_arguments(args: &RunArgs) -> Vec<OsString> {
    std::iter::once(args.compile.file.clone().into()).chain(args.args.iter().cloned()).collect()
}
