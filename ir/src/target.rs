//! The machine that a program is compiled for.

use std::str::FromStr;
use target_lexicon::{Architecture, Environment, OperatingSystem, Triple};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Arch {
    Aarch64,
    X86_64,
    Wasm32,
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
}

/// Applied in order, these turn LLVM's spellings into the ones that `target_lexicon` reads.
const LEXICON_SPELLINGS: [(&str, &str); 4] =
    [("-simulator", "-sim"), ("-w64-mingw32", "-pc-windows-gnu"), ("-macosx", "-macos"), ("-macos", "-macosx")];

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
        let spelled_for_lexicon = LEXICON_SPELLINGS.iter().fold(triple.to_owned(), |text, (a, b)| text.replace(a, b));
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
        Ok(Self { triple: triple.into(), arch, os })
    }

    pub fn pointer_size(&self) -> u64 {
        if self.arch == Arch::Wasm32 { 4 } else { 8 }
    }

    /// Whether code for this target runs in the compiler's own process.
    pub fn is_host(&self) -> bool {
        Self::host().is_ok_and(|host| (host.arch, host.os) == (self.arch, self.os))
    }

    pub fn is_apple(&self) -> bool {
        matches!(self.os, Os::MacOs | Os::Ios)
    }
}
