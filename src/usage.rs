//! Reads the command line that `cli` describes, and advises where it is wrong or has no effect.

use crate::cli::{Cli, Command};
use crate::diagnostics::warn;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::parser::ValueSource;
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use std::ffi::OsString;

const DUMP_OPTIONS: [&str; 4] = ["dump-pass", "dump-std", "dump-fn", "diff"];

/// The options that a command accepts but has no use for, by their names without dashes. They are left out of its help.
fn unused_options(command: &str) -> Vec<&'static str> {
    match command {
        // These only shape code or link it. They draw no warning, so that a script can pass one set of options to all.
        "check" => vec!["opt", "checks", "no-contracts", "release-traces", "cpu", "L", "lflags"],
        "fmt" => vec!["dump-pass", "dump-std", "dump-fn"],
        "lsp" => [&DUMP_OPTIONS[..], &["message-format"]].concat(),
        "completions" | "explain" | "explore" | "passes" => DUMP_OPTIONS.into(),
        _ => Vec::new(),
    }
}

fn name_of(option: &clap::Arg) -> String {
    option.get_long().map(String::from).or(option.get_short().map(String::from)).unwrap_or_default()
}

/// The commands, each with its unused options hidden.
fn interface() -> clap::Command {
    let root = Cli::command();
    let globals: Vec<_> = root.get_arguments().filter(|option| option.is_global_set()).cloned().collect();
    root.mut_subcommands(|command| {
        let unused = unused_options(command.get_name());
        let is_unused = |option: &clap::Arg| unused.contains(&name_of(option).as_str());
        // A command's own copy of a global option takes the place of the one that it would inherit.
        let mut command = command.args(globals.iter().filter(|option| is_unused(option)));
        if command.get_name() == "fmt" {
            let diff = globals.iter().filter(|option| name_of(option) == "diff").cloned();
            command =
                command.args(diff.map(|diff| diff.help("Write nothing; show what would change").help_heading(None)));
        }
        command.mut_args(|option| if is_unused(&option) { option.hide(true) } else { option })
    })
}

/// The commands and options that the help shows. The generators of shell completions would offer hidden ones too.
pub fn visible_interface() -> clap::Command {
    fn visible_part(command: &'static clap::Command) -> clap::Command {
        let options = command.get_arguments().filter(|option| !option.is_hide_set());
        let commands = command.get_subcommands().filter(|command| !command.is_hide_set());
        clap::Command::new(command.get_name())
            .about(command.get_about().cloned().unwrap_or_default())
            .version(env!("CARGO_PKG_VERSION"))
            .disable_help_flag(true)
            .disable_version_flag(true)
            .disable_help_subcommand(true)
            .args(options.map(|option| option.clone().global(false)))
            .subcommands(commands.map(visible_part))
    }
    // clap wants names that last as long as the process.
    let interface = Box::leak(Box::new(interface()));
    interface.build();
    visible_part(interface)
}

/// Ends the process after bad usage, `--help` or `--version`.
pub fn read_command_line() -> Cli {
    let matches = parse(std::env::args_os().collect()).unwrap_or_else(|error| error.exit());
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let command = matches.subcommand_name().unwrap_or_default();
    let is_given = |option: &&str| matches.value_source(&option.replace('-', "_")) == Some(ValueSource::CommandLine);
    let (unused, used): (Vec<_>, Vec<_>) =
        DUMP_OPTIONS.into_iter().filter(is_given).partition(|option| unused_options(command).contains(option));
    let refuse = |kind, message: String| interface().error(kind, message).exit();

    if cli.dump.dump_pass.is_none() {
        if let Some(option) = unused.first() {
            refuse(ErrorKind::UnknownArgument, format!("`sx {command}` has no option `--{option}`"));
        }
        let needs_a_pass = match cli.command {
            Command::Dump(_) => true,
            Command::Fmt(_) => false,
            _ => !used.is_empty(),
        };
        if needs_a_pass {
            refuse(ErrorKind::MissingRequiredArgument, "say which pass to dump, with `--dump-pass=N`".into());
        }
    }
    for option in unused {
        warn(&format!("`--{option}` has no effect on `sx {command}`"), cli.message_format);
    }
    cli
}

/// `sx --dump-pass=N FILE` names no command, and is read as the hidden command `dump`. If a bare file were an argument
/// of `sx` itself, a misspelt command would pass for one.
fn parse(mut words: Vec<OsString>) -> Result<ArgMatches, clap::Error> {
    let mut parsed = interface().try_get_matches_from(&words);
    let lacks_command = [ErrorKind::InvalidSubcommand, ErrorKind::MissingSubcommand, ErrorKind::UnknownArgument];
    if parsed.as_ref().is_err_and(|error| lacks_command.contains(&error.kind())) && asks_for_dump(&words) {
        words.insert(1, "dump".into());
        parsed = interface().try_get_matches_from(words);
    }
    parsed.map_err(|mut error| {
        if let Some(tip) = tip_for(&error) {
            // The usage line repeats clap's own guess, such as `--release-traces` for `--release`.
            if error.remove(ContextKind::SuggestedArg).is_some() {
                error.remove(ContextKind::Usage);
            }
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
        }
        error
    })
}

fn asks_for_dump(words: &[OsString]) -> bool {
    let starts_with = |word: &OsString, text: &str| word.as_encoded_bytes().starts_with(text.as_bytes());
    let opens_with_option = words.get(1).is_some_and(|word| starts_with(word, "-"));
    opens_with_option && words.iter().any(|word| starts_with(word, "--dump-") || word == "--diff")
}

/// Advice for a habit from another compiler.
fn tip_for(error: &clap::Error) -> Option<String> {
    if let Some(ContextValue::String(file)) = error.get(ContextKind::InvalidSubcommand) {
        return file.ends_with(".sx").then(|| format!("use `sx run {file}` or `sx build {file}`"));
    }
    let Some(ContextValue::String(option)) = error.get(ContextKind::InvalidArg) else { return None };
    match option.as_str() {
        // Of `-O2`, clap reports only the `-O`.
        "-O" | "--release" | "--optimize" | "--optimise" | "--opt-level" => {
            Some("optimise with `--opt`, from 0 to 3, as in `sx build --opt 2 FILE`".into())
        }
        "-g" | "--debug" => Some("`sx build` gives debug information at `--opt 0`, which is the default".into()),
        _ => None,
    }
}
