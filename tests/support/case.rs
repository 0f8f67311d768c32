//! A program that states what it expects of the compiler. A case `name.sx` may have:
//!
//! | Written              | Means                                                  |
//! |----------------------|--------------------------------------------------------|
//! | `name.out` beside it | the exact stdout; without that file, nothing on stdout |
//! | `// exit: N`         | the exit status, 0 by default                          |
//! | `// stderr: TEXT`    | stderr contains the text; repeatable                   |
//! | `//~ error [TEXT]`   | compilation fails, with an error located on this line  |
//! | `//~ warning [TEXT]` | a warning is located on this line                      |
//! | `//~ trap [TEXT]`    | the program aborts and names this line                 |
//! | `// debug-only`      | it holds only at `--opt 0`                             |
//! | `// flags: ARGS`     | more arguments for `sx`                                |
//! | `// skip-on: A: WHY` | it cannot hold on these cross targets, as `wasm, apple` |

use super::process::{Outcome, finish, sx};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

const REJECTED: i32 = 1;
const ABORTED: i32 = 134;
const SIGNS_OF_A_CRASH: [&str; 3] = ["panicked at", "internal compiler error", "LLVM ERROR"];

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Expected {
    Error,
    Warning,
    Trap,
}

pub struct Marker {
    pub line: usize,
    pub expected: Expected,
    pub text: String,
}

pub struct Case {
    pub folder: PathBuf,
    pub name: String,
    pub flags: Vec<String>,
    pub is_debug_only: bool,
    /// Names of cross targets, or `interpreter`, each with the reason.
    #[allow(dead_code, reason = "not every harness skips anything")]
    pub skips: Vec<(String, String)>,
    pub markers: Vec<Marker>,
    pub status: i32,
    pub stdout: String,
    pub stderr: Vec<String>,
}

impl Case {
    pub fn read(path: &Path) -> io::Result<Self> {
        let source = String::from_utf8_lossy(&fs::read(path)?).replace("\r\n", "\n").replace('\r', "\n");
        let source = source.trim_start_matches('\u{feff}');
        let markers = source.lines().zip(1..).filter_map(|(text, line)| Marker::on(text, line));
        let markers = markers.collect::<io::Result<Vec<_>>>()?;
        let expects = |expected| markers.iter().any(|marker| marker.expected == expected);
        let status = match directives(source, "exit").first() {
            _ if expects(Expected::Error) => REJECTED,
            _ if expects(Expected::Trap) => ABORTED,
            Some(status) => status.parse().map_err(|_| io::Error::other("`// exit:` needs a number"))?,
            None => 0,
        };
        let flags = shlex::split(&directives(source, "flags").join(" "));
        let stdout = match fs::read(path.with_extension("out")) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Vec::new(),
            read => read?,
        };
        Ok(Self {
            folder: std::path::absolute(path)?.with_file_name(""),
            name: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            flags: flags.ok_or_else(|| io::Error::other("`// flags:` has an unclosed quote"))?,
            is_debug_only: source.contains("// debug-only"),
            skips: skips(source)?,
            markers,
            status,
            stdout: String::from_utf8_lossy(&stdout).into_owned(),
            stderr: directives(source, "stderr"),
        })
    }

    /// `sx ARGS…` on this case, from its folder.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = sx();
        command.current_dir(&self.folder).args(args).args(&self.flags).arg(&self.name);
        command
    }

    pub fn run(&self) -> io::Result<Outcome> {
        finish(&mut self.command(&["run", "--opt", "0"]), "")
    }

    /// Builds the case, optimised if it allows that, and gives the binary to `launcher`. The outcome holds the output
    /// of both steps.
    pub fn build_and_start(&self, flags: &[&str], launcher: impl FnOnce(&Path) -> Command) -> io::Result<Outcome> {
        let scratch = tempfile::tempdir()?;
        let binary = scratch.path().join("program");
        let mut build = self.command(&["build", "--opt", if self.is_debug_only { "0" } else { "2" }]);
        let built = finish(build.args(flags).arg("-o").arg(&binary), "")?;
        if built.status != 0 {
            return Ok(built);
        }
        let ran = finish(launcher(&binary).current_dir(&self.folder), "")?;
        Ok(Outcome { status: ran.status, stdout: built.stdout + &ran.stdout, stderr: built.stderr + &ran.stderr })
    }

    /// The first way in which the outcome differs from what the case expects.
    pub fn judge(&self, outcome: &Outcome) -> Result<(), String> {
        // An echoed source line must not satisfy its own marker.
        let lines = outcome.stderr.lines().map(|line| line.split("//~").next().unwrap_or_default());
        let stderr = lines.collect::<Vec<_>>().join("\n");
        if SIGNS_OF_A_CRASH.iter().any(|sign| stderr.contains(sign)) {
            return Err("the compiler crashed".into());
        }
        if outcome.status != self.status {
            return Err(format!("exit status {}, expected {}", outcome.status, self.status));
        }
        if let Some(marker) = self.markers.iter().find(|marker| !marker.is_met(&self.name, &stderr)) {
            return Err(format!("no {:?} {:?} on line {}", marker.expected, marker.text, marker.line));
        }
        if let Some(text) = self.stderr.iter().find(|text| !stderr.contains(*text)) {
            return Err(format!("stderr lacks {text:?}"));
        }
        let mut pairs = lines_then_end(&outcome.stdout).zip(lines_then_end(&self.stdout)).zip(1..);
        match pairs.find(|((got, expected), _)| got != expected) {
            Some(((got, expected), line)) => Err(format!("stdout line {line} is {got}, expected {expected}")),
            None => Ok(()),
        }
    }
}

impl Marker {
    fn on(source_line: &str, line: usize) -> Option<io::Result<Self>> {
        let marker = source_line.split_once("//~")?.1.trim();
        let (word, text) = marker.split_once(' ').unwrap_or((marker, ""));
        let expected = match word {
            "error" => Expected::Error,
            "warning" => Expected::Warning,
            "trap" => Expected::Trap,
            _ => return Some(Err(io::Error::other(format!("line {line} has the unknown marker `{word}`")))),
        };
        Some(Ok(Self { line, expected, text: text.trim().into() }))
    }

    fn is_met(&self, file: &str, stderr: &str) -> bool {
        let place = format!("{file}:{}:", self.line);
        let opening = match self.expected {
            Expected::Trap => return stderr.contains(&place) && stderr.contains(&self.text),
            Expected::Error => "error",
            Expected::Warning => "warning",
        };
        let is_located = |line: &str| line.trim_start().starts_with("--> ") && line.contains(&place);
        diagnostics(stderr)
            .iter()
            .any(|text| text.starts_with(opening) && text.lines().any(is_located) && text.contains(&self.text))
    }
}

/// The call of the `main` in `source`, from a program that has imported it as `namespace`.
#[allow(dead_code, reason = "not every harness wraps a case")]
pub fn call_of_main(source: &str, namespace: &str) -> String {
    let declaration = source.lines().find_map(|line| line.trim_start().strip_prefix("main ::")).unwrap_or_default();
    let result = declaration.split('{').next().and_then(|signature| signature.split_once("->")).unwrap_or_default().1;
    format!("{}{namespace}.main()", if result.contains('!') { "try " } else { "" })
}

/// What follows each `// name:` that opens a line.
fn directives(source: &str, name: &str) -> Vec<String> {
    let opening = format!("// {name}:");
    source.lines().filter_map(|line| line.trim_start().strip_prefix(&opening)).map(|text| text.trim().into()).collect()
}

fn skips(source: &str) -> io::Result<Vec<(String, String)>> {
    let mut skips = Vec::new();
    for line in directives(source, "skip-on") {
        let (targets, reason) =
            line.split_once(": ").ok_or_else(|| io::Error::other("`// skip-on:` needs a reason"))?;
        skips.extend(targets.split(',').map(|target| (target.trim().into(), reason.into())));
    }
    Ok(skips)
}

pub fn diagnostics(stderr: &str) -> Vec<String> {
    let mut diagnostics = Vec::<String>::new();
    for line in stderr.split_inclusive('\n') {
        match diagnostics.last_mut() {
            Some(last) if !line.starts_with("error") && !line.starts_with("warning") => last.push_str(line),
            _ => diagnostics.push(line.into()),
        }
    }
    diagnostics
}

fn lines_then_end(text: &str) -> impl Iterator<Item = String> {
    text.split_inclusive('\n').map(|line| format!("{line:?}")).chain(["the end".into()])
}
