//! The `sx` command: its arguments, the world outside the passes, and what the user gets to read.

mod c_interface;
mod cli;
mod commands;
mod compilation;
mod crash;
mod diagnostics;
mod diff;
mod explore;
mod foreign;
mod format;
mod host;
mod lsp;
mod output;
mod progress;
mod usage;

pub use crash::out_of_memory;

use cli::{Cli, Command};
use std::process::ExitCode;

/// Why a command stopped early, as its exit status. Whoever makes one has already told the user why.
#[derive(Clone, Copy)]
enum Stop {
    Failed = 1,
    BadUsage = 2,
    InternalError = 70,
}

pub fn main() -> ExitCode {
    sx_backend::on_out_of_memory(crash::out_of_memory);
    let Cli { command, dump, message_format: format } = usage::read_command_line();
    crash::report_panics(format);
    let outcome = match &command {
        Command::Run(args) => crash::on_large_stack(|| commands::load(args, &dump, format))
            .map(|program| program.run(&commands::program_arguments(args))),
        Command::Build(args) => crash::on_large_stack(|| commands::build(args, &dump, format)),
        Command::Check(args) => crash::on_large_stack(|| commands::check(args, &dump, format)),
        Command::Dump(args) => crash::on_large_stack(|| commands::dump(args, &dump, format)),
        Command::Explore(args) => crash::on_large_stack(|| commands::explore(args, format)),
        Command::Fmt(args) => crash::on_large_stack(|| commands::fmt(args, dump.diff, format)),
        Command::Completions { shell } => commands::completions(*shell, format),
        Command::Test(args) => crash::on_large_stack(|| commands::load_tests(args, &dump, format))
            .and_then(|suite| suite.run(args, format)),
        Command::Lsp { .. } => crash::on_large_stack(lsp::serve),
        Command::Explain { code } => commands::explain(code.as_deref(), format),
        Command::Passes => commands::passes(format),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(stop) => ExitCode::from(stop as u8),
    }
}

impl Stop {
    /// Tells the user a reason that concerns no place in the program.
    fn because(self, reason: impl ToString, format: diagnostics::MessageFormat) -> Self {
        let diagnostic = sx_ir::Diagnostic::new(sx_ir::Code::BuildFailed, sx_ir::Span::NONE, reason.to_string());
        diagnostics::report(&[diagnostic], &sx_ir::Sources::default(), format);
        self
    }
}
