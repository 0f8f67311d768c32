//! `sx fmt`: formats files in place, or shows what it would change.

use crate::cli::FmtArgs;
use crate::diagnostics::{self, MessageFormat};
use crate::format::{self, Refusal};
use crate::{Stop, crash, diff, output};
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use sx_ir::{Origin, Sources};
use walkdir::{DirEntry, WalkDir};

#[derive(Clone, Copy, PartialEq)]
enum Action {
    Write,
    /// `--diff`
    Show,
    /// `--check`
    ShowAndFail,
}

/// A file that cannot be formatted does not hold up the others.
pub fn fmt(args: &FmtArgs, wants_diff: bool, format: MessageFormat) -> Result<(), Stop> {
    let action = match (args.check, wants_diff) {
        (true, _) => Action::ShowAndFail,
        (false, true) => Action::Show,
        (false, false) => Action::Write,
    };
    let mut outcome = Ok(());
    for file in args.paths.iter().flat_map(|path| files_at(path)) {
        let result = match file {
            Ok(file) => format_file(&file, action, format),
            Err(cause) => Err(Stop::Failed.because(cause, format)),
        };
        outcome = outcome.and(result);
    }
    outcome
}

/// The path itself, or else the `.sx` files under it, apart from hidden ones.
fn files_at(path: &Path) -> Vec<walkdir::Result<PathBuf>> {
    if is_stdin(path) || !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let is_visible = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let is_source = |path: &Path| path.extension().is_some_and(|extension| extension == "sx") && path.is_file();
    let mut files = Vec::new();
    for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible) {
        match entry {
            Ok(entry) if is_source(entry.path()) => files.push(Ok(entry.into_path())),
            Ok(_) => {}
            Err(cause) => files.push(Err(cause)),
        }
    }
    files
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

fn format_file(path: &Path, action: Action, format: MessageFormat) -> Result<(), Stop> {
    let name = if is_stdin(path) { "<stdin>".into() } else { path.display().to_string() };
    let fail = |verb: &str, cause: &dyn ToString| {
        Stop::Failed.because(format!("cannot {verb} `{name}`: {}", cause.to_string()), format)
    };
    let bytes = read(path).map_err(|cause| fail("read", &cause))?;
    let source = String::from_utf8(bytes).map_err(|_| fail("format", &"it is not UTF-8; save it in that encoding"))?;
    let formatted = format::format(&source).map_err(|refusal| match refusal {
        Refusal::Syntax(errors) => {
            let mut sources = Sources::default();
            sources.add(name.clone(), Origin::Disk(path.into()), sx_grammar::decode(source.as_bytes()).text.into());
            diagnostics::report(&errors, &sources, format);
            Stop::Failed
        }
        Refusal::WouldChangeMeaning => {
            let cause = format!("formatting would change the meaning of `{name}`, which is left as it was");
            Stop::InternalError.because(crash::internal_error(None, &cause), format)
        }
    })?;
    match action {
        Action::Write if is_stdin(path) => output::print(formatted.as_bytes(), format),
        _ if formatted == source => Ok(()),
        Action::Write => write(path, &formatted).map_err(|cause| fail("write", &cause)),
        Action::Show | Action::ShowAndFail => {
            let changes = format!("--- {name}\n+++ {name}\n{}", diff::unified(&source, &formatted));
            output::print(changes.as_bytes(), format)?;
            if action == Action::Show { Ok(()) } else { Err(Stop::Failed) }
        }
    }
}

fn read(path: &Path) -> io::Result<Vec<u8>> {
    if !is_stdin(path) {
        return fs::read(path);
    }
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Writes through a symbolic link. A rename would replace even a read-only file, so it is first opened for writing.
fn write(path: &Path, text: &str) -> io::Result<()> {
    let actual = fs::canonicalize(path)?;
    fs::OpenOptions::new().write(true).open(&actual)?;
    output::replace(&actual, text.as_bytes())
}
