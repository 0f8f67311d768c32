//! Finds the program that links for a target, or says what to install.

use crate::{Error, LinkSettings};
use std::env;
use std::path::{Path, PathBuf};
use sx_ir::{Arch, Os, Target};

/// The kinds of command line that linkers take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// A C compiler that is made for the target.
    Cc,
    /// A C compiler that must be told the target.
    Clang,
    /// Xcode's launcher, which gives `clang` the SDK.
    Xcrun,
    Emscripten,
    /// `link.exe` and `lld-link`.
    Microsoft,
    /// `ld64.lld`.
    MachO,
    /// `ld.lld`, for Android without the NDK.
    Elf,
}

pub struct Linker {
    pub program: PathBuf,
    pub dialect: Dialect,
}

/// Debian installs LLVM's tools under names that end in their version.
const LLVM_SUFFIX: &str = "-22";

pub const INSTALL_CC: &str = if cfg!(target_os = "macos") {
    "install it with `xcode-select --install`"
} else {
    "install a C compiler (on Debian or Ubuntu, `sudo apt install build-essential`)"
};

pub fn find_linker(target: &Target, settings: &LinkSettings) -> Result<Linker, Error> {
    let program = match &settings.linker {
        Some(linker) => linker.clone(),
        None if target.is_host() => "cc".into(),
        None => candidates(target, settings).iter().find_map(|name| find_program(name)).ok_or_else(|| {
            Error::MissingLinker(format!(
                "there is no linker for `{}`: {}name one with `--linker`, or use `--emit obj`",
                target.triple,
                remedy(target).map(|remedy| format!("{remedy}, ")).unwrap_or_default()
            ))
        })?,
    };
    Ok(Linker { dialect: dialect_of(&program, target), program })
}

/// The programs that could link for the target, best first.
fn candidates(target: &Target, settings: &LinkSettings) -> Vec<PathBuf> {
    let arch = target.arch.name();
    let llvm = |name: &str| vec![PathBuf::from(format!("{name}{LLVM_SUFFIX}")), name.into()];
    let cross = |prefix: String| ["gcc", "clang"].map(|name| PathBuf::from(format!("{prefix}-{name}"))).to_vec();
    let mingw = cross(format!("{arch}-w64-mingw32"));
    match target.os {
        Os::Wasm => vec!["emcc".into()],
        Os::Windows if target.is_mingw() => mingw,
        Os::Windows => {
            // Plain `link` is another program on Unix.
            let microsoft = [llvm("lld-link"), vec!["link.exe".into()]].concat();
            // These bring no C library, while MinGW does and takes the same objects.
            let has_libraries = settings.sysroot.is_some() || env::var_os("LIB").is_some();
            if has_libraries { [microsoft, mingw].concat() } else { mingw }
        }
        Os::MacOs | Os::Ios => [vec!["xcrun".into()], llvm("ld64.lld")].concat(),
        Os::Android => [ndk_compilers(), llvm("ld.lld")].concat(),
        Os::Linux | Os::Unknown => {
            let library = target.triple.rsplit('-').next().unwrap_or_default();
            let debian = (target.os == Os::Linux).then(|| cross(format!("{arch}-linux-{library}")));
            let anywhere = settings.sysroot.is_some().then(|| llvm("clang"));
            [Some(cross(target.triple.clone())), debian, anywhere].into_iter().flatten().flatten().collect()
        }
    }
}

fn ndk_compilers() -> Vec<PathBuf> {
    let roots = ["ANDROID_NDK_HOME", "ANDROID_NDK_ROOT"].into_iter().filter_map(env::var_os);
    let hosts = roots.filter_map(|root| Path::new(&root).join("toolchains/llvm/prebuilt").read_dir().ok());
    hosts.flatten().flatten().map(|host| host.path().join("bin/clang")).collect()
}

fn remedy(target: &Target) -> Option<String> {
    let apt = |package: &str| format!("on Debian or Ubuntu, `sudo apt install {package}`");
    let arch = target.arch.name().replace('_', "-");
    let mingw = match target.arch {
        Arch::X86_64 => format!("install MinGW ({})", apt("gcc-mingw-w64-x86-64")),
        Arch::Aarch64 | Arch::Wasm32 => "install llvm-mingw".into(),
    };
    Some(match target.os {
        Os::Wasm => format!("install Emscripten ({})", apt("emscripten")),
        Os::Windows if target.is_mingw() => mingw,
        Os::Windows => format!("{mingw} or `lld-link` with Microsoft's libraries in `--sysroot` or `LIB`"),
        Os::MacOs | Os::Ios => format!("install Xcode or `ld64.lld` ({})", apt("lld")),
        Os::Android => format!("set `ANDROID_NDK_HOME` or install `ld.lld` ({})", apt("lld")),
        Os::Linux if target.triple.ends_with("-gnu") => {
            format!("install a cross compiler ({})", apt(&format!("gcc-{arch}-linux-gnu")))
        }
        Os::Linux | Os::Unknown => return None,
    })
}

fn find_program(name: &Path) -> Option<PathBuf> {
    let directories = env::var_os("PATH").unwrap_or_default();
    // Joining leaves an absolute name as it is.
    env::split_paths(&directories).map(|directory| directory.join(name)).find(|path| path.is_file())
}

fn dialect_of(program: &Path, target: &Target) -> Dialect {
    let name = program.file_name().unwrap_or_default().to_string_lossy();
    match name.trim_end_matches(".exe").trim_end_matches(|letter: char| letter == '-' || letter.is_ascii_digit()) {
        "lld-link" | "link" => Dialect::Microsoft,
        "ld64.lld" => Dialect::MachO,
        "ld.lld" if target.os == Os::Android => Dialect::Elf,
        "xcrun" => Dialect::Xcrun,
        "clang" if !target.is_host() => Dialect::Clang,
        _ if target.os == Os::Wasm => Dialect::Emscripten,
        _ => Dialect::Cc,
    }
}
