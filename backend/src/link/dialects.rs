//! The command line of each kind of linker. The user's flags come after ours, and so override them.

use super::discovery::{Dialect, Linker};
use super::libraries::libraries_and_flags;
use super::run_linker;
use crate::{Error, LinkSettings};
use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use sx_ir::{Arch, Os, Target};

/// What Linux and macOS give the main thread. Windows and WebAssembly are told to match it.
const STACK_SIZE: u64 = 8 << 20;
const LARGEST_APPLE_STACK: u64 = 512 << 20;
const WASM_PAGE: u64 = 64 << 10;
/// Newer Android devices have pages of this size.
const ANDROID_PAGES: &str = "max-page-size=16384";

/// The libraries that every Android device has.
const ANDROID_LIBRARIES: [&str; 12] =
    ["c", "m", "dl", "z", "log", "android", "EGL", "GLESv2", "GLESv3", "vulkan", "aaudio", "OpenSLES"];

pub struct Job<'a> {
    pub linker: Linker,
    pub target: &'a Target,
    pub settings: &'a LinkSettings,
    pub objects: Vec<PathBuf>,
    /// A folder for what else the linker has to read.
    pub inputs: PathBuf,
    pub output: &'a Path,
}

impl Job<'_> {
    pub fn run(&self) -> Result<(), Error> {
        match self.attempt(&[]) {
            Err(Error::UndefinedSymbols(names)) if self.target.os == Os::Windows => self.retry_without_dlls(names),
            outcome => outcome,
        }
    }

    /// Code reaches a DLL's variable through the pointer `__imp_name`. Where a static library has the variable instead,
    /// MinGW's linker does not make that pointer, and Microsoft's makes it but does not look for the variable.
    fn retry_without_dlls(&self, undefined: Vec<String>) -> Result<(), Error> {
        if self.linker.dialect == Dialect::Microsoft {
            // `lld-link` reports the variable, and `link.exe` the pointer.
            let names = undefined.iter().map(|name| name.trim_start_matches("__imp_"));
            return self.attempt(&Vec::from_iter(names.map(|name| joined("-include:", name))));
        }
        let is_plain = |name: &&str| name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        let names: Vec<_> = undefined.iter().filter_map(|name| name.strip_prefix("__imp_")).filter(is_plain).collect();
        if names.is_empty() {
            return Err(Error::UndefinedSymbols(undefined));
        }
        // Given the pointer under its own name, the linker would take a missing variable for a DLL's.
        let pointer =
            |name| format!(".data\n.balign 8\n.globl __wrap___imp_{name}\n__wrap___imp_{name}: .quad \"{name}\"\n");
        let pointers = self.write("imports.s", &String::from_iter(names.iter().map(pointer)))?;
        let renamings = names.iter().map(|name| joined("-Wl,--wrap=__imp_", name));
        self.attempt(&Vec::from_iter(renamings.chain([pointers.into()])))
    }

    fn attempt(&self, first_arguments: &[OsString]) -> Result<(), Error> {
        let mut command = Command::new(&self.linker.program);
        command.args(first_arguments);
        match self.linker.dialect {
            Dialect::Cc | Dialect::Clang | Dialect::Xcrun => self.for_c_compiler(&mut command),
            Dialect::Emscripten => return self.run_emscripten(command),
            Dialect::Microsoft => self.for_microsoft(&mut command),
            Dialect::MachO => self.for_mach_o(&mut command)?,
            Dialect::Elf => self.for_android_without_ndk(&mut command)?,
        }
        self.finish(&mut command)
    }

    fn finish(&self, command: &mut Command) -> Result<(), Error> {
        run_linker(command, self.target, &self.settings.libraries)
    }

    fn stack_size(&self) -> u64 {
        STACK_SIZE + self.settings.extra_stack
    }

    fn for_c_compiler(&self, command: &mut Command) {
        if self.linker.dialect == Dialect::Xcrun {
            let sdk = self.apple_platform(["macosx", "iphoneos", "iphonesimulator"]);
            command.args(["--sdk", sdk, "clang"]);
        }
        if self.linker.dialect != Dialect::Cc {
            command.arg(format!("--target={}", self.target.versioned_triple()));
        }
        if self.target.os == Os::Windows {
            command.arg(format!("-Wl,--no-insert-timestamp,--stack,{}", self.stack_size()));
            if self.linker.dialect == Dialect::Cc && self.target.arch == Arch::X86_64 && !self.target.is_mingw() {
                // MinGW has Microsoft's stack probe under another name.
                command.arg("-Wl,--undefined,___chkstk_ms,--defsym,__chkstk=___chkstk_ms");
            }
        }
        if self.target.os == Os::Android {
            command.args(["-shared", "-z", ANDROID_PAGES, "-z", "defs", "-Xlinker"]).arg(self.soname());
        } else if self.settings.is_shared {
            command.arg("-shared");
            if self.target.is_apple() {
                command.args(["-Xlinker", "-install_name", "-Xlinker"]).arg(self.install_name());
            } else if self.target.os != Os::Windows {
                // A missing symbol is then an error now, as for an executable.
                command.args(["-z", "defs"]);
            }
        }
        if let Some(sysroot) = &self.settings.sysroot {
            command.arg("--sysroot").arg(sysroot);
        }
        self.add_folders_of_shared_libraries(command);
        if self.target.is_apple() && self.settings.extra_stack > 0 && !self.settings.is_shared {
            command.arg(format!("-Wl,-stack_size,{:#x}", self.stack_size().min(LARGEST_APPLE_STACK)));
        }
        if self.target.os == Os::Ios {
            command.arg("-Wl,-rpath,@executable_path/Frameworks");
        }
        self.add_files(command);
        if self.target.os != Os::Windows && command.get_args().all(|flag| flag != "-lm") {
            command.arg("-lm");
        }
    }

    /// A binary for this machine finds its shared libraries where the linker has, and they find each other there.
    fn add_folders_of_shared_libraries(&self, command: &mut Command) {
        let option = match self.target.os {
            _ if self.target.is_host() => "-rpath",
            Os::Linux => "-rpath-link",
            _ => return,
        };
        let is_shared_library = |flag: &&String| flag.ends_with(".so") || flag.contains(".so.");
        let files = self.settings.flags.iter().filter(is_shared_library).map(Path::new).filter(|file| file.is_file());
        let beside_files = files.filter_map(|file| Some(std::path::absolute(file).ok()?.parent()?.to_owned()));
        let folders = self.settings.search_paths.iter().cloned().chain(beside_files);
        let folders: Vec<_> = folders.filter_map(|folder| folder.canonicalize().ok()).collect();
        for folder in &folders {
            command.args(["-Xlinker", option, "-Xlinker"]).arg(folder);
        }
        if !folders.is_empty() && self.target.is_host() && self.target.is_elf() {
            // The newer tag, `DT_RUNPATH`, serves only for the libraries that the binary itself names.
            command.arg("-Wl,--disable-new-dtags");
        }
    }

    /// A page is for browsers. Anything else is for Node, and gets its files, streams and environment.
    fn run_emscripten(&self, mut command: Command) -> Result<(), Error> {
        command.args(["-sSINGLE_FILE=1", "-sEXIT_RUNTIME=1", "-sALLOW_MEMORY_GROWTH=1", "-sWASM_BIGINT=1"]);
        // With the stack first in memory, an overflow traps rather than overwriting the globals.
        command.args(["-sASSERTIONS=0", "-Wl,--stack-first"]).arg(format!("-sTOTAL_STACK={}", self.stack_size()));
        if self.settings.extra_stack > 0 {
            command.arg(format!("-sINITIAL_MEMORY={}", self.stack_size() + STACK_SIZE));
        }
        // A `#foreign` declaration with the wrong types would only be a warning, and then trap when it is called.
        command.arg("-Wl,--fatal-warnings");
        if self.output.extension().is_none_or(|extension| extension != "html" && extension != "wasm") {
            command
                .args(["-sNODERAWFS=1", "-sFORCE_FILESYSTEM=1", "--pre-js"])
                .arg(self.write("node.js", include_str!("node.js"))?);
        }
        if let Some(sysroot) = &self.settings.sysroot {
            command.arg(joined("--sysroot=", sysroot));
        }
        self.add_files(&mut command);
        // Older releases do not grow the memory to fit the globals, but say how much these need.
        let outcome = self.finish(&mut command);
        let Err(Error::Linker(output)) = &outcome else { return outcome };
        let needed = output.split_once("initial memory too small, ").and_then(|(_, rest)| rest.split(' ').next());
        let Some(needed) = needed.and_then(|bytes| bytes.parse::<u64>().ok()) else { return outcome };
        self.finish(command.arg(format!("-sINITIAL_MEMORY={}", (needed + 1).next_multiple_of(WASM_PAGE))))
    }

    fn for_microsoft(&self, command: &mut Command) {
        command.args(["-nologo", "-subsystem:console", "-Brepro"]).arg(format!("-stack:{}", self.stack_size()));
        command.args(self.settings.is_shared.then_some("-dll"));
        // These supply the POSIX names and `printf`, which Microsoft's headers would otherwise see to.
        command.args(["libcmt", "oldnames", "legacy_stdio_definitions"].map(|name| format!("-defaultlib:{name}")));
        command.arg(joined("-out:", self.output)).args(&self.objects);
        command.args(self.settings.sysroot.iter().map(|sysroot| joined("-winsysroot:", sysroot)));
        command.args(self.settings.search_paths.iter().map(|folder| joined("-libpath:", folder)));
        let mut flags = self.libraries_and_flags().into_iter();
        while let Some(flag) = flags.next() {
            match flag.strip_prefix("-l") {
                // The folders of `-L` are among the search paths.
                _ if flag == "-L" => _ = flags.next(),
                _ if flag.starts_with("-L") => {}
                Some("m") => {}
                Some(name) if !name.contains(':') => _ = command.arg(format!("{name}.lib")),
                _ => _ = command.arg(flag),
            }
        }
    }

    fn for_mach_o(&self, command: &mut Command) -> Result<(), Error> {
        let arch = if self.target.arch == Arch::Aarch64 { "arm64" } else { "x86_64" };
        let (platform, version) = (self.apple_platform(["macos", "ios", "ios-simulator"]), self.target.os_version());
        command.args(["-arch", arch, "-platform_version", platform, &version, &version, "-lSystem"]);
        if self.settings.is_shared {
            command.args(["-dylib", "-install_name"]).arg(self.install_name());
        }
        if self.target.os == Os::Ios {
            command.args(["-rpath", "@executable_path/Frameworks"]);
        }
        if let Some(sdk) = &self.settings.sysroot {
            command.arg("-syslibroot").arg(sdk);
        } else {
            // Without an SDK the binary only names the system's library, and its symbols are found when it starts.
            let stub = format!(
                "--- !tapi-tbd\ntbd-version: 4\ntargets: [ {arch}-{platform} ]\n\
                 install-name: /usr/lib/libSystem.B.dylib\n...\n"
            );
            self.write("libSystem.tbd", &stub)?;
            self.write("libm.tbd", &stub)?;
            command.args(["-undefined", "dynamic_lookup", "-L"]).arg(&self.inputs);
        }
        self.add_files(command);
        Ok(())
    }

    /// Empty libraries stand in for the device's, so that the result names them.
    fn for_android_without_ndk(&self, command: &mut Command) -> Result<(), Error> {
        let emulation = if self.target.arch == Arch::Aarch64 { "aarch64linux" } else { "elf_x86_64" };
        let (nothing, flags) = (self.write("empty.ld", "")?, self.libraries_and_flags());
        let is_wanted = |name: &&str| matches!(*name, "c" | "m") || flags.contains(&format!("-l{name}"));
        for file in ANDROID_LIBRARIES.into_iter().filter(is_wanted).map(|name| format!("lib{name}.so")) {
            let mut stub = Command::new(&self.linker.program);
            stub.args(["-shared", "-m", emulation, "-soname", &file]).arg(&nothing);
            self.finish(stub.arg("-o").arg(self.inputs.join(file)))?;
        }
        command.args(["-shared", "--eh-frame-hdr", "-z", ANDROID_PAGES]).arg(self.soname());
        command.args(self.settings.sysroot.iter().map(|sysroot| joined("--sysroot=", sysroot)));
        self.add_files(command);
        command.arg("-L").arg(&self.inputs).args(["-lm", "-lc"]);
        Ok(())
    }

    /// The inputs and the output, as every Unix linker takes them.
    fn add_files(&self, command: &mut Command) {
        command.args(&self.objects).arg("-o").arg(self.output);
        command.args(self.settings.search_paths.iter().map(|folder| joined("-L", folder)));
        command.args(self.libraries_and_flags());
    }

    fn libraries_and_flags(&self) -> Vec<String> {
        // LLVM's linkers, Apple's and Microsoft's search the archives again unasked.
        let may_be_gnu = matches!(self.linker.dialect, Dialect::Cc | Dialect::Clang) && !self.target.is_apple();
        libraries_and_flags(self.settings, may_be_gnu)
    }

    fn apple_platform(&self, [mac, device, simulator]: [&'static str; 3]) -> &'static str {
        match self.target.os {
            Os::Ios if self.target.is_simulator() => simulator,
            Os::Ios => device,
            _ => mac,
        }
    }

    fn install_name(&self) -> OsString {
        joined("@rpath/", self.output.file_name().unwrap_or_default())
    }

    fn soname(&self) -> OsString {
        joined("--soname=", self.output.file_name().unwrap_or_default())
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf, Error> {
        let path = self.inputs.join(name);
        fs::write(&path, text).map(|()| path.clone()).map_err(|cause| Error::Write { path, cause })
    }
}

fn joined(option: &str, value: impl AsRef<OsStr>) -> OsString {
    [OsStr::new(option), value.as_ref()].into_iter().collect()
}
