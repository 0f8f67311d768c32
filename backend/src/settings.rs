//! What the driver may choose.

use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Opt {
    #[default]
    None,
    Less,
    Default,
    Aggressive,
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub opt: Opt,
    /// One of LLVM's processor names, or `native`. Without it, the oldest processor of the target.
    pub cpu: Option<String>,
    pub debug_info: bool,
    /// Whether the code goes into a shared library, where thread-locals are slower to reach.
    pub is_shared: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Format {
    Llvm,
    Assembly,
    Object,
}

#[derive(Clone, Debug, Default)]
pub struct LinkSettings {
    pub output: PathBuf,
    /// As given to `#library`.
    pub libraries: Vec<String>,
    pub search_paths: Vec<PathBuf>,
    pub flags: Vec<String>,
    /// A C compiler or a linker, to use in place of the one that would be found.
    pub linker: Option<PathBuf>,
    pub sysroot: Option<PathBuf>,
    /// Whether to make a shared library in place of an executable.
    pub is_shared: bool,
    /// `Reachable::extra_stack`.
    pub extra_stack: u64,
}
