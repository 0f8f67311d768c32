//! The command line. The doc comments here are the text of `--help`; `usage` reads it and gives advice.

use crate::diagnostics::MessageFormat;
use clap::{Args, Parser, Subcommand, ValueEnum};
use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use sx_backend::{Format, Opt};
use sx_ir::Target;
use sx_passes::{DEFAULT_COMPTIME_LIMIT, PASSES};

const DUMP_USAGE: &str = "sx --dump-pass=<N> [OPTIONS] <FILE>";

const EXAMPLES: &str = "Examples:
  sx run hello.sx                  Compile and run, leaving no file behind
  sx build hello.sx --opt 2        Make the optimised program ./hello
  sx --dump-pass=3 hello.sx        Show the program after the third pass
  sx --dump-pass=3 --diff hello.sx Show only what that pass changed
  sx --dump-pass=all --dump-fn main hello.sx
                                   Follow one function through every pass

The exit status is 1 for a rejected program and 2 for bad usage. `sx run` exits with the program's status.";

const RUN_EXAMPLES: &str = "Examples:
  sx run hello.sx
  sx run --opt 2 count.sx -- --lines notes.txt";

const BUILD_EXAMPLES: &str = "Examples:
  sx build hello.sx
  sx build game.sx --opt 2 --cpu native -L vendor/lib -o out/game
  sx build hello.sx --emit asm -o -
  sx build hello.sx --target linux-arm
  sx build hello.sx --target wasm -o hello.html";

const CHECK_EXAMPLES: &str = "Examples:
  sx check hello.sx
  sx check --message-format json hello.sx";

const FMT_EXAMPLES: &str = "Examples:
  sx fmt hello.sx src
  sx fmt --diff hello.sx
  sx fmt --check .";

const EXPLORE_EXAMPLES: &str = "Examples:
  sx explore hello.sx
  sx explore hello.sx --opt 2 -o optimised.html";

const COMPLETIONS_EXAMPLES: &str = "Examples:
  source <(sx completions bash)
  sx completions fish > ~/.config/fish/completions/sx.fish";

const TEST_EXAMPLES: &str = "Examples:
  sx test stack.sx
  sx test stack.sx pop             Only the tests with `pop` in their names";

/// The compiler for the sx systems language
#[derive(Parser)]
#[command(name = "sx", version, after_help = EXAMPLES, args_override_self = true)]
#[command(override_usage = format!("sx <COMMAND> [OPTIONS] <FILE>\n       {DUMP_USAGE}"))]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
    /// How errors and warnings are written to stderr; json gives one object a line
    #[arg(long, global = true, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
    #[command(flatten)]
    pub dump: DumpArgs,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program in memory and run it
    #[command(after_help = RUN_EXAMPLES)]
    Run(RunArgs),
    /// Compile a program to an executable
    #[command(after_help = BUILD_EXAMPLES)]
    Build(BuildArgs),
    /// Report errors and warnings, without generating code or calling C
    #[command(after_help = CHECK_EXAMPLES)]
    Check(CompileArgs),
    /// Lay out source files in the one style
    #[command(after_help = FMT_EXAMPLES)]
    Fmt(FmtArgs),
    /// Run the `#test` blocks of a file and of the files that it imports
    #[command(after_help = TEST_EXAMPLES)]
    Test(TestArgs),
    /// Serve an editor over stdin and stdout, by the Language Server Protocol
    Lsp {
        /// Some editors pass this; there is no other transport
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Explain the code of an error or a warning, with examples
    #[command(after_help = "Example:\n  sx explain E0302")]
    Explain {
        /// Such as E0302 [default: list them all]
        code: Option<String>,
    },
    /// List the compiler's passes
    Passes,
    /// Write a page that shows every pass at work on a program
    #[command(after_help = EXPLORE_EXAMPLES)]
    Explore(ExploreArgs),
    /// Print a script that completes sx's commands in a shell
    #[command(after_help = COMPLETIONS_EXAMPLES)]
    Completions {
        /// The shell that will read the script
        shell: clap_complete::Shell,
    },
    /// Show the program after a pass
    #[command(hide = true, override_usage = DUMP_USAGE)]
    Dump(CompileArgs),
}

#[derive(Args, Default)]
#[command(next_help_heading = "Looking inside")]
pub struct DumpArgs {
    /// Print the program after a pass: a number or a name from `sx passes`, or `all`
    #[arg(long, global = true, value_name = "N", value_parser = passes_named)]
    pub dump_pass: Option<RangeInclusive<usize>>,
    /// Include the library's code in the dump
    #[arg(long, global = true)]
    pub dump_std: bool,
    /// Narrow the dump to the functions with this name
    #[arg(long, global = true, value_name = "NAME")]
    pub dump_fn: Option<String>,
    /// Show only what the pass changed
    #[arg(long, global = true)]
    pub diff: bool,
}

#[derive(Args)]
pub struct CompileArgs {
    /// The source file that holds `main`
    pub file: PathBuf,
    /// How much to optimise: 0 or none, 1 or less, 2 or default, 3 or aggressive
    #[arg(long, value_name = "LEVEL", default_value = "0", value_parser = opt_named)]
    pub opt: Opt,
    /// Whether bad indexes, null pointers and the like trap [default: on at --opt 0, else off]
    #[arg(long, value_name = "on|off", hide_possible_values = true)]
    pub checks: Option<Switch>,
    /// Leave out the checks of #require, #ensure and #invariant
    #[arg(long)]
    pub no_contracts: bool,
    /// Record the return traces of errors in optimised code too
    #[arg(long)]
    pub release_traces: bool,
    /// A triple, or one of linux, linux-arm, macos, macos-x86, windows, wasm [default: this machine]
    #[arg(long, value_parser = Target::named)]
    pub target: Option<Target>,
    /// The processor to generate code for, or `native` for this one [default: generic]
    #[arg(long, value_name = "NAME")]
    pub cpu: Option<String>,
    /// How many steps one run of compile-time code may take
    #[arg(long, value_name = "STEPS", default_value_t = DEFAULT_COMPTIME_LIMIT)]
    pub comptime_limit: u64,
    /// Print how long each pass took, to stderr
    #[arg(long)]
    pub time: bool,
    /// Look for C libraries in this folder too
    #[arg(short = 'L', value_name = "DIR", help_heading = "Linking")]
    pub library_paths: Vec<PathBuf>,
    /// More arguments for the linker, split as a shell would
    #[arg(long, value_name = "FLAGS", allow_hyphen_values = true, value_parser = shell_words, help_heading = "Linking")]
    lflags: Vec<Words>,
}

#[derive(Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub compile: CompileArgs,
    /// Arguments for the program; put `--` before them
    pub args: Vec<OsString>,
}

#[derive(Args)]
pub struct TestArgs {
    #[command(flatten)]
    pub compile: CompileArgs,
    /// Run only the tests whose names contain this text
    pub filter: Option<String>,
}

#[derive(Args)]
pub struct BuildArgs {
    /// Where to write the result; `-` with --emit is stdout [default: the file's stem, in the working directory]
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    /// Write LLVM IR, assembly or an object file in place of an executable
    #[arg(long, value_name = "KIND")]
    pub emit: Option<Emit>,
    /// Make a library of the `#export` functions, with a C header beside it, in place of an executable
    #[arg(long, value_name = "KIND")]
    pub lib: Option<Lib>,
    #[command(flatten)]
    pub compile: CompileArgs,
    /// The C compiler or linker to link with [default: cc, or the target's own if it is installed]
    #[arg(long, value_name = "PROGRAM", help_heading = "Linking")]
    pub linker: Option<PathBuf>,
    /// The root folder of the target's libraries
    #[arg(long, value_name = "DIR", help_heading = "Linking")]
    pub sysroot: Option<PathBuf>,
    /// After linking, make this Apple .app or Android .apk
    #[arg(long, visible_alias = "apk", value_name = "PATH", conflicts_with = "emit", help_heading = "Linking")]
    pub bundle: Option<PathBuf>,
}

#[derive(Args)]
pub struct ExploreArgs {
    /// Where to write the page; `-` is stdout [default: the file's stem with .html, in the working directory]
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub compile: CompileArgs,
}

#[derive(Args)]
pub struct FmtArgs {
    /// Files, or folders to search for .sx files; `-` formats stdin to stdout
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Write nothing; show what would change, and fail if anything would
    #[arg(long)]
    pub check: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Switch {
    On,
    Off,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Emit {
    Llvm,
    Asm,
    Obj,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Lib {
    Static,
    Shared,
}

impl From<Emit> for Format {
    fn from(emit: Emit) -> Self {
        match emit {
            Emit::Llvm => Self::Llvm,
            Emit::Asm => Self::Assembly,
            Emit::Obj => Self::Object,
        }
    }
}

/// The words of one `--lflags`. Given a bare `Vec`, clap would take each for a value of its own.
#[derive(Clone)]
struct Words(Vec<String>);

impl CompileArgs {
    pub fn link_flags(&self) -> Vec<String> {
        self.lflags.iter().flat_map(|words| words.0.clone()).collect()
    }
}

/// Indexes into `PASSES`.
fn passes_named(name: &str) -> Result<RangeInclusive<usize>, String> {
    if name == "all" {
        return Ok(0..=PASSES.len() - 1);
    }
    let index = match name.parse::<usize>() {
        Ok(number) if (1..=PASSES.len()).contains(&number) => Some(number - 1),
        _ => PASSES.iter().position(|pass| pass.name == name),
    };
    match index {
        Some(index) => Ok(index..=index),
        None => Err(format!("give a number from 1 to {}, a name that `sx passes` lists, or `all`", PASSES.len())),
    }
}

fn opt_named(name: &str) -> Result<Opt, &'static str> {
    match name {
        "0" | "none" => Ok(Opt::None),
        "1" | "less" => Ok(Opt::Less),
        "2" | "default" => Ok(Opt::Default),
        "3" | "aggressive" => Ok(Opt::Aggressive),
        _ => Err("give 0, 1, 2 or 3, or none, less, default or aggressive"),
    }
}

fn shell_words(text: &str) -> Result<Words, &'static str> {
    shlex::split(text).map(Words).ok_or("a quote is not closed")
}
