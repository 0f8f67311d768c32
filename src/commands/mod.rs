//! What each command does.

mod build;
mod explain;
mod explore;
mod fmt;
mod run;
mod test;

pub use build::build;
pub use explain::explain;
pub use explore::explore;
pub use fmt::fmt;
pub use run::{load, program_arguments};
pub use test::load_tests;

use crate::c_interface::CLibraries;
use crate::cli::{CompileArgs, DumpArgs};
use crate::compilation::Compilation;
use crate::diagnostics::MessageFormat;
use crate::host::System;
use crate::{Stop, foreign, output, usage};
use sx_passes::PASSES;

/// `sx check`, which is safe on a program that is not trusted: compile-time code cannot call C.
pub fn check(args: &CompileArgs, dump: &DumpArgs, format: MessageFormat) -> Result<(), Stop> {
    let mut compilation = Compilation::new(args, dump, format, System { c_interface: None, is_stdout_taken: false })?;
    compilation.include_tests();
    compilation.check()?;
    compilation.print_timings();
    Ok(())
}

/// `sx --dump-pass=N FILE`
pub fn dump(args: &CompileArgs, dump: &DumpArgs, format: MessageFormat) -> Result<(), Stop> {
    let mut compilation = Compilation::new(args, dump, format, System { is_stdout_taken: true, ..host_with_c(args) })?;
    compilation.dump()?;
    compilation.print_timings();
    Ok(())
}

/// `sx passes`
pub fn passes(format: MessageFormat) -> Result<(), Stop> {
    let width = PASSES.iter().map(|pass| pass.name.len()).max().unwrap_or_default();
    let lines = PASSES.iter().zip(1..).map(|(pass, number)| {
        format!("{number:<3} {:<width$}  {:<8} {}\n", pass.name, format!("{}:", pass.stage), pass.summary)
    });
    output::print(lines.collect::<String>().as_bytes(), format)
}

/// `sx completions SHELL`
pub fn completions(shell: clap_complete::Shell, format: MessageFormat) -> Result<(), Stop> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut usage::visible_interface(), "sx", &mut script);
    output::print(&script, format)
}

fn host_with_c(args: &CompileArgs) -> System {
    let search_paths = foreign::search_paths(&args.library_paths, &args.link_flags());
    System { c_interface: Some(Box::new(CLibraries::new(search_paths))), is_stdout_taken: false }
}
