//! Writes results: to stdout, or to a file without harm to what was there.

use crate::Stop;
use crate::diagnostics::MessageFormat;
use std::fs::{self, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use sx_ir::{Origin, Sources};

/// A reader that has seen enough, such as `head`, is no failure.
pub fn print(bytes: &[u8], format: MessageFormat) -> Result<(), Stop> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Stop::Failed.because(format!("cannot write to stdout: {cause}"), format))
        }
        _ => Ok(()),
    }
}

/// Makes sure that writing to `path` destroys no source and that its folder exists. Returns the path to write to,
/// which for a symbolic link is the file that it leads to.
pub fn prepare(path: &Path, sources: &Sources) -> Result<PathBuf, String> {
    let actual = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let is_compiled = sources.files.iter().any(|(_, file)| matches!(&file.origin, Origin::Disk(it) if *it == actual));
    let is_other_source = actual.is_file() && actual.extension().is_some_and(|extension| extension == "sx");
    if is_compiled || is_other_source {
        return Err(format!("the output `{}` is a source file; choose another path with `-o`", path.display()));
    }
    if actual.is_dir() || path.as_os_str().as_encoded_bytes().ends_with(b"/") {
        return Err(format!("the output `{}` is a folder; name a file with `-o`", path.display()));
    }
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder).map_err(|cause| format!("cannot create the folder `{}`: {cause}", folder.display()))?;
    Ok(if path.is_symlink() { actual } else { path.to_owned() })
}

/// Replaces a file in one step, so that it is never half written, and keeps its permissions. A device or a pipe is just
/// written to.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        return fs::write(path, bytes);
    }
    sx_backend::before_any_interrupt(|| replace_file(path, bytes, existing))
}

fn replace_file(path: &Path, bytes: &[u8], existing: Option<fs::Metadata>) -> io::Result<()> {
    let folder = path.parent().unwrap_or(path);
    let mut file = tempfile::Builder::new().permissions(Permissions::from_mode(0o666)).tempfile_in(folder)?;
    file.write_all(bytes)?;
    if let Some(existing) = existing {
        // Only root may give a file away; for anybody else it becomes their own.
        let _ = fchown(file.as_file(), Some(existing.uid()), Some(existing.gid()));
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.persist(path)?;
    Ok(())
}
