//! Every program in `spec-tests/` and `examples/`, on every target. `SX_CASES=core/` picks some by their path.

use crate::machines::Machine;
use crate::support::case::{Case, Expected};
use crate::support::process::{Outcome, finish};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{env, fs, thread};

/// What `// skip-on:` may name.
const SYSTEMS: [&str; 5] = ["linux-arm", "wasm", "windows", "apple", "android"];

#[test]
fn linux_arm() {
    run_all("linux-arm", Machine::Qemu, Machine::Qemu.target());
}

#[test]
fn wasm() {
    run_all("wasm", Machine::Node, Machine::Node.target());
}

#[test]
fn windows_gnu() {
    run_all("windows", Machine::Wine, Machine::Wine.target());
}

/// MinGW links these objects too.
#[test]
fn windows_msvc() {
    run_all("windows", Machine::Wine, "x86_64-windows-msvc");
}

#[test]
fn macos() {
    link_all("apple", "macos");
}

#[test]
fn android() {
    link_all("android", "aarch64-linux-android");
}

/// Each case runs as it does on this machine: unoptimised, and then optimised if it allows that.
fn run_all(system: &str, machine: Machine, target: &str) {
    sweep(system, target, |case| {
        let is_rejected = case.markers.iter().any(|marker| marker.expected == Expected::Error);
        let levels: &[&str] = if case.is_debug_only || is_rejected { &["0"] } else { &["0", "2"] };
        levels.iter().try_for_each(|level| {
            let flags = ["--target", target, "--opt", level];
            let outcome = machine.reliably(|| case.build_and_start(&flags, |binary| machine.launch(binary)));
            verdict(case, outcome).map_err(|fault| format!("at --opt {level}, {fault}"))
        })
    });
}

/// For a system that cannot run here, a case is rejected as it expects, or else links.
fn link_all(system: &str, target: &str) {
    sweep(system, &format!("{target}, not run"), |case| {
        let built = finish(&mut case.command(&["build", "--target", target, "-o", "/dev/null"]), "");
        match built {
            Ok(Outcome { status: 0, .. }) if case.markers.iter().all(|it| it.expected != Expected::Error) => Ok(()),
            built => verdict(case, built),
        }
    });
}

fn verdict(case: &Case, outcome: io::Result<Outcome>) -> Result<(), String> {
    let outcome = outcome.map_err(|cause| cause.to_string())?;
    case.judge(&outcome).map_err(|fault| format!("{fault}\n{}", outcome.stderr))
}

/// Tests every case on every core, and prints the skipped ones and the totals.
fn sweep(system: &str, title: &str, test: impl Fn(&Case) -> Result<(), String> + Sync) {
    let wanted = env::var("SX_CASES").unwrap_or_default();
    let mut paths: Vec<_> = ["spec-tests", "examples"].iter().flat_map(|root| cases_in(Path::new(root))).collect();
    paths.retain(|path| path.to_string_lossy().contains(&wanted));
    assert!(!paths.is_empty(), "no case has {wanted:?} in its path");

    let (mut report, mut applicable) = (format!("\n{title}\n"), Vec::new());
    for path in &paths {
        let case = Case::read(path).unwrap();
        assert!(
            case.skips.iter().all(|(name, _)| name == "interpreter" || SYSTEMS.contains(&&name[..])),
            "{path:?} skips an unknown system"
        );
        match case.skips.iter().find(|(name, _)| name == system) {
            Some((_, reason)) => report += &format!("  skipped {}: {reason}\n", path.display()),
            None => applicable.push((path, case)),
        }
    }
    let (waiting, failures) = (Mutex::new(applicable.iter()), Mutex::new(Vec::new()));
    let work = || {
        for (path, case) in std::iter::from_fn(|| waiting.lock().unwrap().next()) {
            let failure = test(case).err().map(|fault| format!("{}: {fault}", path.display()));
            failures.lock().unwrap().extend(failure);
        }
    };
    thread::scope(|scope| (0..thread::available_parallelism().unwrap().get()).for_each(|_| _ = scope.spawn(work)));

    let failures = failures.into_inner().unwrap();
    let (failed, skipped) = (failures.len(), paths.len() - applicable.len());
    // The test harness would hide what `eprint!` writes.
    writeln!(io::stderr(), "{report}{} passed, {failed} failed, {skipped} skipped", applicable.len() - failed).unwrap();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

/// Folders named `support` hold imported files.
fn cases_in(path: &Path) -> Vec<PathBuf> {
    if path.is_file() || path.ends_with("support") {
        return Vec::from_iter(path.extension().is_some_and(|extension| extension == "sx").then(|| path.into()));
    }
    let mut entries: Vec<_> = fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()).collect();
    entries.sort();
    entries.iter().flat_map(|entry| cases_in(entry)).collect()
}
