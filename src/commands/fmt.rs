//! `sx fmt`: formats files in place, or says which of them it would change.

use crate::cli::FmtArgs;
use crate::diagnostics::{self, MessageFormat};
use crate::format::{self, Refusal};
use crate::{Stop, crash, diff, output};
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use sx_ir::{Origin, Sources};
use walkdir::{DirEntry, WalkDir};

/// A file that cannot be formatted does not hold up the others.
pub fn fmt(args: &FmtArgs, format: MessageFormat) -> Result<(), Stop> {
    let mut outcome = Ok(());
    for file in args.paths.iter().flat_map(|path| files_at(path)) {
        let file = file.map_err(|cause| Stop::Failed.because(cause, format));
        outcome = outcome.and(file.and_then(|file| format_file(&file, args.check, format)));
    }
    outcome
}

/// The path itself, or else the `.sx` files under it, apart from hidden ones.
fn files_at(path: &Path) -> Vec<walkdir::Result<PathBuf>> {
    if is_stdin(path) || !path.is_dir() {
        return vec![Ok(path.to_owned())];
    }
    let is_visible = |entry: &DirEntry| entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".");
    let is_source = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "sx") && path.is_file();
    let entries = WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(is_visible);
    entries.map(|entry| entry.map(DirEntry::into_path)).filter(|path| path.as_ref().map_or(true, is_source)).collect()
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

fn format_file(path: &Path, only_checks: bool, format: MessageFormat) -> Result<(), Stop> {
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
    if is_stdin(path) && !only_checks {
        output::print(formatted.as_bytes(), format)
    } else if formatted == source {
        Ok(())
    } else if only_checks {
        output::print(format!("--- {name}\n+++ {name}\n{}", diff::unified(&source, &formatted)).as_bytes(), format)?;
        Err(Stop::Failed)
    } else {
        write(path, &formatted).map_err(|cause| fail("write", &cause))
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

/// Writes through a symbolic link. Replacing a file needs no leave to write to it, so that is tested first.
fn write(path: &Path, text: &str) -> io::Result<()> {
    let actual = fs::canonicalize(path)?;
    fs::OpenOptions::new().write(true).open(&actual)?;
    output::replace(&actual, text.as_bytes())
}
