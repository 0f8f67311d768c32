//! Which declaration wins where a name has several, so that the library can grow without changing a program.

use super::Place;
use rustc_hash::FxHashSet;
use std::sync::LazyLock;
use sx_ir::Name;

/// Earlier ones win.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Seniority {
    Program,
    /// The library has always had it. It hides a member of the type that the code is in.
    FirstLibrary,
    /// It gives way to any other meaning that the name has.
    LaterLibrary,
}

/// Each module of the first release, with each of its public names. The list never changes.
static FIRST_NAMES: LazyLock<FxHashSet<(&str, &str)>> = LazyLock::new(|| {
    let lines = include_str!("first_library_names.txt").lines().filter_map(|line| line.split_once(": "));
    lines.flat_map(|(module, names)| names.split(' ').map(move |name| (module, name))).collect()
});

impl Seniority {
    /// Of a name that is declared in the file at `place`.
    pub fn of(place: &Place, name: Name) -> Self {
        let Place::LibraryFile(path) = place else { return Self::Program };
        let module = path.trim_start_matches("modules/").split(['/', '.']).next().unwrap_or_default();
        if FIRST_NAMES.contains(&(module, name.as_str())) { Self::FirstLibrary } else { Self::LaterLibrary }
    }
}
