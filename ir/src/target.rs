//! The machine that a program is compiled for.

use std::str::FromStr;
use target_lexicon::{Architecture, Environment, OperatingSystem, Triple};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arch {
    Aarch64,
    X86_64,
    Wasm32,
}

impl Arch {
    pub fn name(self) -> &'static str {
        match self {
            Self::Aarch64 => "aarch64",
            Self::X86_64 => "x86_64",
            Self::Wasm32 => "wasm32",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Os {
    MacOs,
    Ios,
    Linux,
    Android,
    Windows,
    Wasm,
    Unknown,
}

#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Target {
    pub triple: String,
    pub arch: Arch,
    pub os: Os,
    /// How many bytes a vector register holds: 16, or more if `--cpu` names a processor with AVX.
    pub vector_register_size: u64,
}

/// Applied in order, these turn LLVM's spellings into the ones that `target_lexicon` reads.
const LEXICON_SPELLINGS: [(&str, &str); 4] =
    [("-simulator", "-sim"), ("-w64-mingw32", "-pc-windows-gnu"), ("-macosx", "-macos"), ("-macos", "-macosx")];

/// For a triple that gives none, the oldest version of its system that has thread-locals on every processor.
const DEFAULT_VERSIONS: [(&str, &str); 5] =
    [("macos", "11.0"), ("macosx", "11.0"), ("darwin", "11.0"), ("ios", "14.0"), ("android", "29")];

/// A part of a triple without the system's version, and that version: "ios17.0" is "ios" and "17.0".
fn split_version(part: &str) -> (&str, Option<&str>) {
    let name = part.trim_end_matches(|letter: char| letter == '.' || letter.is_ascii_digit());
    match DEFAULT_VERSIONS.iter().find(|(system, _)| *system == name) {
        // Darwin's numbers are the kernel's.
        Some((_, default)) if name == part || name == "darwin" => (name, Some(default)),
        Some(_) => (name, Some(&part[name.len()..])),
        None => (part, None),
    }
}

impl Target {
    pub fn host() -> Result<Self, String> {
        Self::named(&target_lexicon::HOST.to_string())
    }

    /// The target with this shorthand or triple.
    pub fn named(name: &str) -> Result<Self, String> {
        let triple = match name {
            "wasm" | "emscripten" => "wasm32-unknown-emscripten",
            "macos" | "macos-arm" => "aarch64-apple-macos",
            "macos-x86" => "x86_64-apple-macos",
            "linux" | "linux-x86" => "x86_64-unknown-linux-gnu",
            "linux-arm" => "aarch64-unknown-linux-gnu",
            "windows" => "x86_64-windows-msvc",
            triple => triple,
        };
        let unversioned = triple.split('-').map(|part| split_version(part).0).collect::<Vec<_>>().join("-");
        let spelled_for_lexicon = LEXICON_SPELLINGS.iter().fold(unversioned, |text, (a, b)| text.replace(a, b));
        let parsed = Triple::from_str(&spelled_for_lexicon).map_err(|_| format!("`{name}` is not a known target"))?;
        let arch = match parsed.architecture {
            Architecture::Aarch64(_) => Arch::Aarch64,
            Architecture::X86_64 => Arch::X86_64,
            Architecture::Wasm32 => Arch::Wasm32,
            other => return Err(format!("sx has no back end for `{other}`, only for x86_64, aarch64 and wasm32")),
        };
        let os = match parsed.operating_system {
            _ if arch == Arch::Wasm32 => Os::Wasm,
            OperatingSystem::Darwin(_) | OperatingSystem::MacOSX(_) => Os::MacOs,
            OperatingSystem::IOS(_) => Os::Ios,
            OperatingSystem::Linux if parsed.environment == Environment::Android => Os::Android,
            OperatingSystem::Linux => Os::Linux,
            OperatingSystem::Windows => Os::Windows,
            _ => Os::Unknown,
        };
        Ok(Self { triple: triple.into(), arch, os, vector_register_size: 16 })
    }

    /// The usual unit in which the system protects memory.
    pub fn page_size(&self) -> u64 {
        if self.arch == Arch::Aarch64 { 16 << 10 } else { 4 << 10 }
    }

    pub fn pointer_size(&self) -> u64 {
        if self.arch == Arch::Wasm32 { 4 } else { 8 }
    }

    /// C aligns a vector to its size, up to this.
    pub fn largest_vector_align(&self) -> u64 {
        match self.arch {
            Arch::Aarch64 => 16,
            Arch::X86_64 if self.is_apple() => self.vector_register_size,
            Arch::X86_64 | Arch::Wasm32 => u64::MAX,
        }
    }

    /// Whether the system's C compiler is GCC. It and clang pass a few types in ways that the conventions leave open.
    pub fn follows_gcc(&self) -> bool {
        let is_gcc_for_windows = self.is_mingw() && self.arch == Arch::X86_64 && !self.triple.ends_with("-gnullvm");
        matches!(self.os, Os::Linux | Os::Unknown) || is_gcc_for_windows
    }

    /// Whether code for this target runs in the compiler's own process.
    pub fn is_host(&self) -> bool {
        Self::host().is_ok_and(|host| (host.arch, host.os) == (self.arch, self.os))
    }

    pub fn is_apple(&self) -> bool {
        matches!(self.os, Os::MacOs | Os::Ios)
    }

    pub fn is_elf(&self) -> bool {
        matches!(self.os, Os::Linux | Os::Android | Os::Unknown)
    }

    pub fn is_simulator(&self) -> bool {
        let is_named = self.triple.ends_with("-simulator") || self.triple.ends_with("-sim");
        self.os == Os::Ios && (is_named || self.arch == Arch::X86_64)
    }

    pub fn is_mingw(&self) -> bool {
        self.os == Os::Windows && ["-gnu", "-gnullvm", "-mingw32"].iter().any(|ending| self.triple.ends_with(ending))
    }

    /// The oldest macOS, iOS or Android API level that the program runs on. It is empty for other systems.
    pub fn os_version(&self) -> String {
        self.triple.split('-').find_map(|part| split_version(part).1).unwrap_or_default().into()
    }

    /// The triple as LLVM and clang need it.
    pub fn versioned_triple(&self) -> String {
        let (arch, version) = (self.triple.split('-').next().unwrap_or_default(), self.os_version());
        match self.os {
            Os::MacOs => format!("{arch}-apple-macos{version}"),
            Os::Ios if self.is_simulator() => format!("{arch}-apple-ios{version}-simulator"),
            Os::Ios => format!("{arch}-apple-ios{version}"),
            Os::Android => format!("{arch}-linux-android{version}"),
            Os::Linux | Os::Windows | Os::Wasm | Os::Unknown => self.triple.clone(),
        }
    }
}
