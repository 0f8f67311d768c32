//! Runs a linker, and reads from its output what the program lacks.

use super::discovery::INSTALL_CC;
use crate::Error;
use crate::interrupts::run_until_interrupt;
use std::collections::BTreeSet;
use std::io::ErrorKind;
use std::process::Command;
use sx_ir::Target;

pub fn run_linker(command: &mut Command, target: &Target, libraries: &[String]) -> Result<(), Error> {
    let linker = command.get_program().display().to_string();
    // The messages are read below, so they must not be translated.
    let (status, output) = run_until_interrupt(command.env("LC_ALL", "C")).map_err(|cause| match cause.kind() {
        ErrorKind::NotFound if linker == "cc" => Error::MissingLinker(format!("linking needs `cc`: {INSTALL_CC}")),
        _ => Error::MissingLinker(format!("cannot run the linker `{linker}`: {cause}")),
    })?;
    if status.success() {
        return Ok(());
    }
    let output = String::from_utf8_lossy(&output).into_owned();
    if let Some(name) = libraries.iter().find(|name| lacks_library(&output, name)) {
        return Err(Error::MissingLibrary { name: name.clone(), reason: None });
    }
    if let Some((_, name)) = output.lines().find_map(|line| line.split_once("function signature mismatch: ")) {
        return Err(Error::WrongSignature(name.into()));
    }
    if Error::means_no_room(&output) && output.contains("relocation") {
        return Err(Error::NoRoom);
    }
    // After an error of another kind, such as an unreadable library, undefined symbols only follow from that.
    let lines = output.lines().take_while(|line| !line.contains("error: ") || undefined_symbol(line, target).is_some());
    let symbols: BTreeSet<_> = lines.filter_map(|line| undefined_symbol(line, target)).collect();
    Err(match output.trim_end() {
        _ if !symbols.is_empty() => Error::UndefinedSymbols(symbols.into_iter().map(String::from).collect()),
        "" => Error::Linker(format!("`{linker}` ended with {status}")),
        output => Error::Linker(output.into()),
    })
}

/// Knows the wording of GNU ld, gold, lld, and Apple's and Microsoft's linkers.
fn lacks_library(output: &str, name: &str) -> bool {
    let before = ["cannot find -l", "unable to find library -l", "library not found for -l", "library '"];
    let rests = output.lines().flat_map(|line| before.iter().filter_map(|text| line.split_once(text)));
    rests.filter_map(|(_, rest)| rest.strip_prefix(name)).any(|rest| rest.is_empty() || rest.starts_with([':', '\'']))
        || ["could not open", "cannot open input file"]
            .iter()
            .any(|text| output.contains(&format!("{text} '{name}.lib'")))
}

fn undefined_symbol<'a>(line: &'a str, target: &Target) -> Option<&'a str> {
    let after = |text| line.split_once(text).map(|(_, rest)| rest);
    let quoted = after("undefined reference to ")
        .or_else(|| after("undefined symbol: __declspec(dllimport) "))
        .or_else(|| after("undefined symbol: "))
        .or_else(|| after("unresolved external symbol "))
        .or_else(|| line.strip_suffix(", referenced from:"))?;
    let symbol = quoted.split_whitespace().next()?.trim_matches(['`', '\'', '"']);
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
            "lld-link: error: could not open 'png.lib': No such file or directory",
            "LINK : fatal error LNK1181: cannot open input file 'png.lib'",
        ] {
            assert!(lacks_library(output, "png") && !lacks_library(output, "p"), "{output}");
        }
        for (target, line) in [
            ("linux", "a.sx:3: undefined reference to `_exot'"),
            ("linux", "ld.lld: error: undefined symbol: _exot"),
            ("wasm", "error: undefined symbol: _exot (referenced by top-level compiled C/C++ code)"),
            ("windows", "0.o : error LNK2019: unresolved external symbol _exot referenced in function main"),
            ("windows", "lld-link: error: undefined symbol: __declspec(dllimport) _exot"),
            ("macos", "ld64.lld: error: undefined symbol: __exot"),
            ("macos", "  \"__exot\", referenced from:"),
        ] {
            assert_eq!(undefined_symbol(line, &Target::named(target).unwrap()), Some("_exot"));
        }
    }
}
