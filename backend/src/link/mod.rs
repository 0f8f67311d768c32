//! Makes an executable or a shared library of object files. `discovery` finds the target's linker, `dialects` words the
//! command for it with `libraries` in their order, and `failures` runs it.

mod dialects;
mod discovery;
mod failures;
mod libraries;

pub(crate) use failures::run_linker;

use crate::{Error, LinkSettings};
use dialects::Job;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::{env, fs};
use sx_ir::{Os, Target};

/// Links `objects` into `settings.output`, which is left as it was unless linking succeeds.
pub fn link(objects: &[Vec<u8>], target: &Target, settings: &LinkSettings) -> Result<(), Error> {
    crate::before_any_interrupt(|| link_in_scratch_folder(objects, target, settings))
}

fn link_in_scratch_folder(objects: &[Vec<u8>], target: &Target, settings: &LinkSettings) -> Result<(), Error> {
    let output = &settings.output;
    let cannot_write = |cause| Error::Write { path: output.clone(), cause };
    let linker = discovery::find_linker(target, settings)?;

    // Renaming over a device such as /dev/null would replace it, so that is written to.
    let is_replaceable = fs::metadata(output).map_or(true, |found| found.is_file());
    let beside = output.parent().filter(|_| is_replaceable).map_or_else(env::temp_dir, Path::to_owned);
    let scratch = tempfile::Builder::new().prefix(".sx-link").tempdir_in(&beside).map_err(cannot_write)?;
    let (inputs, results) = (scratch.path().join("inputs"), scratch.path().join("results"));
    let objects = write_objects(objects, &inputs).map_err(cannot_write)?;
    fs::create_dir(&results).map_err(cannot_write)?;
    // Some linkers record the output's name, so the temporary has the final one.
    let mut linked = results.join(output.file_name().ok_or_else(|| cannot_write(ErrorKind::IsADirectory.into()))?);
    if target.os == Os::Windows && linked.extension().is_none() {
        // MinGW would add this itself.
        linked.set_extension("exe");
    }

    Job { linker, target, settings, objects, inputs, output: &linked }.run()?;
    if !is_replaceable {
        return fs::read(&linked).and_then(|bytes| fs::write(output, bytes)).map_err(cannot_write);
    }
    fs::rename(&linked, output).and_then(|()| move_all(&results, &beside)).map_err(cannot_write)
}

fn write_objects(objects: &[Vec<u8>], directory: &Path) -> io::Result<Vec<PathBuf>> {
    fs::create_dir(directory)?;
    let write = |(index, object)| {
        let path = directory.join(format!("{index}.o"));
        fs::write(&path, object).map(|()| path)
    };
    objects.iter().enumerate().map(write).collect()
}

/// A linker may make more files than the one it was asked for, such as the data of a web page.
fn move_all(source: &Path, target: &Path) -> io::Result<()> {
    fs::read_dir(source)?.try_for_each(|entry| entry.and_then(|it| fs::rename(it.path(), target.join(it.file_name()))))
}
