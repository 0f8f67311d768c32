//! Why there is no native code to show.

use std::path::PathBuf;
use std::{fmt, io};

#[derive(Debug)]
pub enum Error {
    /// `known` has the names that the target accepts.
    UnknownCpu {
        name: String,
        known: Vec<&'static str>,
    },
    /// `--cpu native` with a target that is another machine.
    NativeCpuOfOtherTarget,
    /// One sentence on what to install.
    MissingLinker(String),
    /// `name` is as given to `#library`, and `reason` is the loader's, if the file exists but cannot be used.
    MissingLibrary {
        name: String,
        reason: Option<String>,
    },
    /// The C symbols that no library defines, each once.
    UndefinedSymbols(Vec<String>),
    /// A C function that WebAssembly's linker found defined with other types than those declared.
    WrongSignature(String),
    /// A variadic C function with a vector parameter that GCC puts in an AVX register, and LLVM cannot.
    WideVectorBeforeVarargs(String),
    /// The globals are more than the system grants, or than the code can reach.
    NoRoom,
    /// Any other failure of the linker, with its output.
    Linker(String),
    Write {
        path: PathBuf,
        cause: io::Error,
    },
    /// LLVM refused what it was given, which is a fault of the compiler.
    Internal(String),
}

impl Error {
    /// Whether that is what a linker, or the JIT's, means by this message.
    pub(crate) fn means_no_room(message: &str) -> bool {
        ["relocation truncated to fit", "out of range", "Cannot allocate memory"]
            .iter()
            .any(|words| message.contains(words))
    }

    pub(crate) fn internal(cause: impl ToString) -> Self {
        Self::Internal(cause.to_string())
    }
}

impl From<inkwell::builder::BuilderError> for Error {
    fn from(cause: inkwell::builder::BuilderError) -> Self {
        Self::internal(cause)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::UnknownCpu { name, known } => {
                write!(out, "`{name}` is not a processor of this target; choose from {}", known.join(", "))
            }
            Self::NativeCpuOfOtherTarget => {
                out.write_str("`--cpu native` means this machine, so name the processor when building for another")
            }
            Self::MissingLinker(advice) => out.write_str(advice),
            Self::MissingLibrary { name, reason: None } => write!(out, "cannot find the library `{name}`"),
            Self::MissingLibrary { name, reason: Some(reason) } => {
                write!(out, "cannot load the library `{name}`: {reason}")
            }
            Self::UndefinedSymbols(names) => write!(out, "no library defines `{}`", names.join("`, `")),
            Self::WrongSignature(name) => write!(out, "C defines `{name}` with other parameters or another result"),
            Self::WideVectorBeforeVarargs(name) => {
                write!(out, "`{name}` is variadic, so with AVX it cannot be given a vector of more than 16 bytes")
            }
            Self::NoRoom => out.write_str("there is no room for the program's global variables"),
            Self::Linker(output) => write!(out, "linking failed:\n{output}"),
            Self::Write { path, cause } => write!(out, "cannot write `{}`: {cause}", path.display()),
            Self::Internal(cause) => write!(out, "code generation failed, which is a fault of the compiler: {cause}"),
        }
    }
}

impl std::error::Error for Error {}
