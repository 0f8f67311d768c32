//! Makes an executable of object files, with the system's C compiler as the linker's driver.

use crate::{Error, LinkSettings};
use std::collections::BTreeSet;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};
use sx_ir::{Os, Target};

/// Links `objects` into `settings.output`, which is left as it was unless linking succeeds.
pub fn link(objects: &[Vec<u8>], target: &Target, settings: &LinkSettings) -> Result<(), Error> {
    let output = &settings.output;
    let cannot_write = |cause| Error::Write { path: output.clone(), cause };
    let linker = find_linker(target, settings)?;

    // Renaming over a device such as /dev/null would replace it, so that is written to.
    let is_replaceable = fs::metadata(output).map_or(true, |found| found.is_file());
    let beside = output.parent().filter(|_| is_replaceable).map_or_else(env::temp_dir, Path::to_owned);
    let scratch = tempfile::Builder::new().prefix(".sx-link").tempdir_in(beside).map_err(cannot_write)?;
    let inputs = write_objects(objects, &scratch.path().join("objects")).map_err(cannot_write)?;
    let linked = scratch.path().join("output");
    fs::create_dir(&linked).map_err(cannot_write)?;
    // Some linkers record the output's name, so the temporary has the final one.
    let linked = linked.join(output.file_name().ok_or_else(|| cannot_write(ErrorKind::IsADirectory.into()))?);

    let mut command = Command::new(&linker);
    command.args(inputs).arg("-o").arg(&linked);
    add_libraries(&mut command, target, settings);
    run_linker(&mut command, target, &settings.libraries)?;
    let moved = if is_replaceable { fs::rename(&linked, output) } else { copy_contents(&linked, output) };
    moved.map_err(cannot_write)
}

fn find_linker(target: &Target, settings: &LinkSettings) -> Result<PathBuf, Error> {
    match &settings.linker {
        Some(linker) => Ok(linker.clone()),
        None if target.is_host() => Ok("cc".into()),
        None => Err(Error::MissingLinker(format!(
            "there is no linker for `{}`: name a C compiler for that target with `--linker`, or use `--emit obj`",
            target.triple
        ))),
    }
}

fn write_objects(objects: &[Vec<u8>], directory: &Path) -> io::Result<Vec<PathBuf>> {
    fs::create_dir(directory)?;
    let write = |(index, object)| {
        let path = directory.join(format!("{index}.o"));
        fs::write(&path, object).map(|()| path)
    };
    objects.iter().enumerate().map(write).collect()
}

fn copy_contents(source: &Path, target: &Path) -> io::Result<()> {
    fs::write(target, fs::read(source)?)
}

fn add_libraries(command: &mut Command, target: &Target, settings: &LinkSettings) {
    if let Some(sysroot) = &settings.sysroot {
        command.arg("--sysroot").arg(sysroot);
    }
    for directory in &settings.search_paths {
        command.arg("-L").arg(directory);
        // The binary then finds its shared libraries where `sx run` does.
        if let (true, Ok(absolute)) = (target.is_host(), directory.canonicalize()) {
            command.args(["-Xlinker", "-rpath", "-Xlinker"]).arg(absolute);
        }
    }
    // The driver adds the C library itself, last, and on Windows under another name.
    let libraries = settings.libraries.iter().filter(|name| !matches!(name.as_str(), "c" | "m"));
    let mut seen = BTreeSet::new();
    let arguments = libraries.map(|name| format!("-l{name}")).chain(settings.flags.iter().cloned());
    command.args(arguments.filter(|argument| !argument.starts_with("-l") || seen.insert(argument.clone())));
    command.arg(if target.os == Os::Windows { "-Wl,--no-insert-timestamp" } else { "-lm" });
}

pub(crate) fn run_linker(command: &mut Command, target: &Target, libraries: &[String]) -> Result<(), Error> {
    let linker = command.get_program().display().to_string();
    // The messages are read below, so they must not be translated.
    let outcome = command.env("LC_ALL", "C").stdin(Stdio::null()).output().map_err(|cause| match cause.kind() {
        ErrorKind::NotFound if linker == "cc" => Error::MissingLinker(format!("linking needs `cc`: {INSTALL_CC}")),
        _ => Error::MissingLinker(format!("cannot run the linker `{linker}`: {cause}")),
    })?;
    if outcome.status.success() {
        return Ok(());
    }
    let output = String::from_utf8_lossy(&[outcome.stdout, outcome.stderr].concat()).into_owned();
    if let Some(name) = libraries.iter().find(|name| lacks_library(&output, name)) {
        return Err(Error::MissingLibrary { name: name.clone(), reason: None });
    }
    let symbols: BTreeSet<_> = output.lines().filter_map(|line| undefined_symbol(line, target)).collect();
    Err(match output.trim_end() {
        _ if !symbols.is_empty() => Error::UndefinedSymbols(symbols.into_iter().map(String::from).collect()),
        "" => Error::Linker(format!("`{linker}` ended with {}", outcome.status)),
        output => Error::Linker(output.into()),
    })
}

const INSTALL_CC: &str = if cfg!(target_os = "macos") {
    "install it with `xcode-select --install`"
} else {
    "install a C compiler (on Debian or Ubuntu, `sudo apt install build-essential`)"
};

/// Knows the wording of GNU ld, gold, lld and Apple's linkers.
fn lacks_library(output: &str, name: &str) -> bool {
    let before = ["cannot find -l", "unable to find library -l", "library not found for -l", "library '"];
    let rests = output.lines().flat_map(|line| before.iter().filter_map(|text| line.split_once(text)));
    rests.filter_map(|(_, rest)| rest.strip_prefix(name)).any(|rest| rest.is_empty() || rest.starts_with([':', '\'']))
}

fn undefined_symbol<'a>(line: &'a str, target: &Target) -> Option<&'a str> {
    let after = |text| line.split_once(text).map(|(_, rest)| rest);
    let quoted = after("undefined reference to ")
        .or_else(|| after("undefined symbol: "))
        .or_else(|| line.strip_suffix(", referenced from:"))?;
    let symbol = quoted.trim().trim_matches(['`', '\'', '"']);
    Some(symbol.strip_prefix('_').filter(|_| target.is_apple()).unwrap_or(symbol))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_linkers_wording() {
        for output in [
            "/usr/bin/ld: cannot find -lpng: No such file or directory",
            "ld.gold: error: cannot find -lpng",
            "ld.lld: error: unable to find library -lpng",
            "ld: library not found for -lpng",
            "ld: library 'png' not found",
        ] {
            assert!(lacks_library(output, "png") && !lacks_library(output, "p"), "{output}");
        }
        for (target, line) in [
            ("linux", "a.sx:3: undefined reference to `_exot'"),
            ("linux", "ld.lld: error: undefined symbol: _exot"),
            ("macos", "ld64.lld: error: undefined symbol: __exot"),
            ("macos", "  \"__exot\", referenced from:"),
        ] {
            assert_eq!(undefined_symbol(line, &Target::named(target).unwrap()), Some("_exot"));
        }
    }
}
