//! Loads a `#library` into this process, from where the linker would take it.

use crate::Error;
use crate::link::run_linker;
use std::env::consts::{ARCH, DLL_EXTENSION};
use std::ffi::{CStr, CString, OsStr, c_int, c_void};
use std::io::Read;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};
use sx_ir::Target;

/// A library that stays loaded until the process ends.
#[derive(Clone, Debug)]
pub struct Library {
    /// A linker script may stand for several files, and the C library needs none.
    handles: Vec<usize>,
}

/// Every program is linked with these. Their development files are linker scripts or empty archives.
const PARTS_OF_C: [&str; 6] = ["c", "m", "pthread", "dl", "rt", "util"];

const FILES_OF_C: &[&str] = if cfg!(target_os = "macos") {
    &["/usr/lib/libSystem.B.dylib"]
} else {
    &["libm.so.6", "libc.so.6", "libpthread.so.0", "libdl.so.2", "librt.so.1", "libutil.so.1"]
};

/// Linker scripts may name each other.
const DEEPEST_SCRIPT: u32 = 8;

/// Whether every program has the library, asked for or not.
pub fn is_part_of_c(name: &str) -> bool {
    PARTS_OF_C.contains(&name)
}

/// Loads what `-l<name>` would link, given `search_paths` as `-L`.
pub fn load_library(name: &str, search_paths: &[PathBuf]) -> Result<Library, Error> {
    let mut loader = Loader { name, search_paths, handles: Vec::new() };
    loader.load_named(name, 0)?;
    Ok(Library { handles: loader.handles })
}

impl Library {
    /// The address of a function or variable of this library or, failing that, of the C library.
    pub fn symbol(&self, name: &str) -> Option<usize> {
        self.own_symbol(name).or_else(|| c_symbol(name))
    }

    pub(crate) fn own_symbol(&self, name: &str) -> Option<usize> {
        // A handle also reaches the libraries that its file needs, but those of C are the process's to choose.
        let is_own = |address: &usize| Some(*address) != symbol_in_files_of_c(name);
        self.handles.iter().find_map(|&handle| find_symbol(handle, name).filter(is_own))
    }
}

/// The address that a program linked with only the C library would get for `name`.
pub(crate) fn c_symbol(name: &str) -> Option<usize> {
    match name {
        // glibc links these into each executable, so its shared library lacks them.
        "atexit" => Some(libc::atexit as *const () as usize),
        "at_quick_exit" => Some(at_quick_exit as *const () as usize),
        "pthread_atfork" => Some(libc::pthread_atfork as *const () as usize),
        // The compiler's other libraries must stay out of sight, yet the process may have moved a variable of C's.
        _ => symbol_in_files_of_c(name).map(|found| find_symbol(libc::RTLD_DEFAULT as usize, name).unwrap_or(found)),
    }
}

unsafe extern "C" {
    fn at_quick_exit(handler: extern "C" fn()) -> i32;
}

fn symbol_in_files_of_c(name: &str) -> Option<usize> {
    FILES_OF_C.iter().find_map(|file| find_symbol(open(Path::new(file)).ok()?, name))
}

struct Loader<'a> {
    name: &'a str,
    search_paths: &'a [PathBuf],
    handles: Vec<usize>,
}

impl Loader<'_> {
    fn missing(&self, reason: Option<String>) -> Error {
        Error::MissingLibrary { name: self.name.into(), reason }
    }

    fn load_named(&mut self, name: &str, depth: u32) -> Result<(), Error> {
        if is_part_of_c(name) {
            return Ok(());
        }
        let files = match name.strip_prefix(':') {
            Some(exact) => vec![exact.into()],
            None => vec![format!("lib{name}.{DLL_EXTENSION}"), format!("lib{name}.a")],
        };
        match self.find(&files) {
            Some(path) => self.load_file(&path, depth),
            // The libraries of macOS itself are in a cache, and not on disk.
            None => open(Path::new(&files[0])).map(|handle| self.handles.push(handle)).map_err(|_| self.missing(None)),
        }
    }

    fn find(&self, files: &[String]) -> Option<PathBuf> {
        let from_environment: Vec<_> = env::var_os("LIBRARY_PATH").iter().flat_map(env::split_paths).collect();
        let multiarch = format!("/usr/lib/{ARCH}-linux-gnu");
        let usual = [&multiarch, "/usr/lib64", "/usr/lib", "/usr/local/lib"].map(PathBuf::from);
        let directories = self.search_paths.iter().chain(&from_environment).chain(&usual);
        let candidates = directories.flat_map(|directory| files.iter().map(|file| directory.join(file)));
        candidates.chain(files.iter().filter_map(|file| ask_cc(file))).find(|path| path.is_file())
    }

    fn load_file(&mut self, path: &Path, depth: u32) -> Result<(), Error> {
        let unreadable = |cause| self.missing(Some(format!("{}: {cause}", path.display())));
        // A name without a directory would make the loader search for it again.
        let path = &std::path::absolute(path).map_err(unreadable)?;
        let mut start = Vec::new();
        fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut start)).map_err(unreadable)?;
        let inputs = str::from_utf8(&start).map(script_inputs).unwrap_or_default();
        if start.starts_with(b"!<arch>") || start.starts_with(b"!<thin>") {
            self.load_archive(path)
        } else if inputs.is_empty() || depth == DEEPEST_SCRIPT {
            self.load_shared(path)
        } else {
            inputs.iter().try_for_each(|input| match input.strip_prefix("-l") {
                Some(name) => self.load_named(name, depth + 1),
                None => {
                    let beside = Some(path.with_file_name(input)).filter(|path| path.is_file());
                    let found = beside.or_else(|| self.find(std::slice::from_ref(input)));
                    self.load_file(&found.unwrap_or_else(|| input.into()), depth + 1)
                }
            })
        }
    }

    fn load_shared(&mut self, path: &Path) -> Result<(), Error> {
        // It may need another in the folders of `-L`, which the loader searches only for a library that names them.
        let through_wrapper = |reason| {
            let inputs = ["-Wl,--no-as-needed".as_ref(), path.as_os_str()];
            self.open_wrapper(&inputs).map_err(|_| self.missing(Some(reason)))
        };
        let handle = open(path).or_else(through_wrapper)?;
        self.handles.push(handle);
        Ok(())
    }

    /// The loader cannot take an archive.
    fn load_archive(&mut self, archive: &Path) -> Result<(), Error> {
        let (before, after) = match cfg!(target_os = "macos") {
            true => ("-Wl,-all_load", "-Wl,-undefined,dynamic_lookup"),
            false => ("-Wl,-Bsymbolic,--whole-archive", "-Wl,--no-whole-archive"),
        };
        let handle = self.open_wrapper(&[before.as_ref(), archive.as_os_str(), after.as_ref()])?;
        self.handles.push(handle);
        Ok(())
    }

    /// Loads a short-lived shared library that is made of `inputs`.
    fn open_wrapper(&self, inputs: &[&OsStr]) -> Result<usize, Error> {
        let host = Target::host().map_err(Error::Internal)?;
        let mut command = Command::new("cc");
        command.arg("-shared").args(inputs).args(host.is_elf().then_some("-Wl,--disable-new-dtags"));
        for folder in self.search_paths.iter().filter_map(|folder| folder.canonicalize().ok()) {
            command.args(["-Xlinker", "-rpath", "-Xlinker"]).arg(folder);
        }
        crate::before_any_interrupt(|| {
            let scratch = tempfile::tempdir().map_err(|cause| Error::Write { path: env::temp_dir(), cause })?;
            let wrapper = scratch.path().join("wrapper").with_extension(DLL_EXTENSION);
            let linked = run_linker(command.args(["-lm", "-o"]).arg(&wrapper), &host, &[]);
            linked.map_err(|cause| cause.to_string()).and_then(|()| open(&wrapper)).map_err(|it| self.missing(Some(it)))
        })
    }
}

/// The C compiler knows directories of its own, such as that of `libstdc++`.
fn ask_cc(file: &str) -> Option<PathBuf> {
    let answer = Command::new("cc").arg(format!("-print-file-name={file}")).output().ok()?;
    Some(PathBuf::from(str::from_utf8(&answer.stdout).ok()?.trim_end())).filter(|path| path.is_absolute())
}

/// The files and `-l` names in a linker script's `GROUP` or `INPUT`.
fn script_inputs(script: &str) -> Vec<String> {
    let code: String = script.split("/*").map(|part| part.split_once("*/").map_or(part, |(_, after)| after)).collect();
    let words = code.split(|letter: char| letter.is_whitespace() || "(),".contains(letter));
    let inputs = words.skip_while(|word| !matches!(*word, "GROUP" | "INPUT"));
    inputs.filter(|word| !matches!(*word, "" | "GROUP" | "INPUT" | "AS_NEEDED")).map(String::from).collect()
}

/// Keeps a library's own `crc32` from giving way to that of the compiler's libz. What is preloaded, such as another
/// `malloc`, would give way too, and so rules this out.
fn own_symbols_first() -> c_int {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if env::var_os("LD_PRELOAD").is_none_or(|preloaded| preloaded.is_empty()) {
        return libc::RTLD_DEEPBIND;
    }
    0
}

fn open(path: &Path) -> Result<usize, String> {
    let path = CString::new(path.as_os_str().as_bytes()).map_err(|cause| cause.to_string())?;
    // SAFETY: the path is NUL-terminated, and the program asked for the library's initialisers to run.
    let handle = unsafe { libc::dlopen(path.as_ptr(), libc::RTLD_LAZY | libc::RTLD_GLOBAL | own_symbols_first()) };
    if handle.is_null() {
        // SAFETY: after a failed `dlopen`, `dlerror` gives this thread a NUL-terminated message.
        return Err(unsafe { CStr::from_ptr(libc::dlerror()) }.to_string_lossy().into_owned());
    }
    Ok(handle as usize)
}

fn find_symbol(handle: usize, name: &str) -> Option<usize> {
    let name = CString::new(name).ok()?;
    // SAFETY: the handle is `RTLD_DEFAULT` or came from `dlopen`, and none is ever closed.
    let address = unsafe { libc::dlsym(handle as *mut c_void, name.as_ptr()) };
    (!address.is_null()).then_some(address as usize)
}
