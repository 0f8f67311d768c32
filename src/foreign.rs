//! What a program needs from C and the system, so that `sx run` and `sx build` give it the same, and a lack is shown
//! where it is declared.

use indexmap::IndexSet;
use std::path::{Path, PathBuf};
use sx_backend::{Error, Library, LinkSettings};
use sx_ir::{Code, Diagnostic, Foreign, Linkage, Name, Program, Reachable, Span, Symbol};

pub struct Needs {
    /// The C functions and variables that the program reaches, in the order of their libraries' declarations.
    foreign: Vec<(Foreign, Span)>,
    /// Their libraries and every other that the user declares, which one of them may depend on.
    libraries: Vec<(Span, Name)>,
    /// The size and declaration of the global that takes the most memory.
    largest_global: Option<(u64, Span)>,
    extra_stack: u64,
}

impl Needs {
    pub fn of(program: &Program, reachable: &Reachable) -> Self {
        let in_code = reachable.functions.iter().flat_map(|function| function.symbols());
        let in_data = reachable.data.iter().flat_map(|&data| &program.data[data].pointers).map(|(_, to)| to.base);
        let declaration = |symbol| match symbol {
            Symbol::Function(instance) => Some((program.functions[instance].linkage, program.functions[instance].span)),
            Symbol::Global(global) => Some((program.globals[global].linkage, program.globals[global].span)),
            Symbol::Data(_) | Symbol::String(_) => None,
        };
        let foreign = in_code.chain(in_data).filter_map(|symbol| match declaration(symbol)? {
            (Linkage::Foreign(foreign), span) => Some((foreign, span)),
            _ => None,
        });
        let mut foreign: Vec<_> = foreign.collect();
        foreign.sort_by_key(|&(foreign, span)| (foreign.library_span, span));
        foreign.dedup();
        let mut libraries = program.libraries.clone();
        libraries.extend(foreign.iter().map(|(foreign, _)| (foreign.library_span, foreign.library)));
        libraries.sort_by_key(|&(span, _)| span);
        let globals = reachable.globals.iter().map(|&global| program.globals[global]);
        let largest_global = globals.map(|global| (program.types.layout(global.ty).size, global.span)).max();
        Self { foreign, libraries, largest_global, extra_stack: reachable.extra_stack }
    }

    /// The names given to `#library`, each once.
    pub fn libraries(&self) -> Vec<String> {
        let names: IndexSet<_> = self.libraries.iter().map(|&(_, name)| name).collect();
        names.iter().map(ToString::to_string).collect()
    }

    /// Whether there is nothing to link with but the C library, which this process has already.
    pub fn is_only_c(&self, flags: &[String]) -> bool {
        let mut names = self.libraries().into_iter().chain(values_of("-l", flags));
        let has_other_flags = flags.iter().any(|flag| !flag.starts_with("-l") && !flag.starts_with("-L"));
        !has_other_flags && names.all(|name| sx_backend::is_part_of_c(&name))
    }

    /// What the program and these folders and flags ask of the linker.
    pub fn link_settings(&self, directories: &[PathBuf], flags: Vec<String>) -> LinkSettings {
        let (libraries, search_paths) = (self.libraries(), search_paths(directories, &flags));
        LinkSettings { libraries, search_paths, flags, extra_stack: self.extra_stack, ..LinkSettings::default() }
    }

    /// Loads the declared libraries, and those that the linker's flags name.
    pub fn load(&self, directories: &[PathBuf], flags: &[String]) -> Result<Vec<Library>, Error> {
        let directories = search_paths(directories, flags);
        let names = self.libraries().into_iter().chain(values_of("-l", flags));
        let named = names.map(|name| sx_backend::load_library(&name, &directories));
        let files = flags.iter().filter(|flag| is_library_file(flag));
        named.chain(files.map(|file| sx_backend::load_library(&format!(":{file}"), &[".".into()]))).collect()
    }
}

/// The folders of `-L`, whether given to `sx` or among the linker's flags.
pub fn search_paths(directories: &[PathBuf], flags: &[String]) -> Vec<PathBuf> {
    directories.iter().cloned().chain(values_of("-L", flags).map(PathBuf::from)).collect()
}

/// The values of an option that is written `-Xvalue` or `-X value`.
pub fn values_of(option: &str, flags: &[String]) -> impl Iterator<Item = String> {
    flags.iter().enumerate().filter_map(move |(index, flag)| match flag.strip_prefix(option)? {
        "" => flags.get(index + 1).cloned(),
        value => Some(value.into()),
    })
}

/// Whether the flags name a file that `Needs::load` would leave out, such as an object.
pub fn names_code_for_linker(flags: &[String]) -> bool {
    let is_code = |flag: &String| flag.ends_with(".o") || Path::new(flag).is_file();
    flags.iter().any(|flag| !flag.starts_with('-') && !is_library_file(flag) && is_code(flag))
}

fn is_library_file(flag: &str) -> bool {
    let extension = Path::new(flag).extension().unwrap_or_default();
    !flag.starts_with('-') && ["a", "so", "dylib"].iter().any(|&library| extension == library)
}

/// The back end's error as diagnostics, located where a declaration is to blame.
pub fn explain(error: &Error, needs: &Needs) -> Vec<Diagnostic> {
    let unlocated = |code, error: &Error| Diagnostic::new(code, Span::NONE, error.to_string());
    match error {
        Error::MissingLibrary { name, reason } => {
            let declared = needs.libraries.iter().find(|(_, library)| library.as_str() == name);
            let span = declared.map_or(Span::NONE, |&(span, _)| span);
            let diagnostic = Diagnostic::new(Code::MissingLibrary, span, error.to_string());
            let advice = "install its development package, or name the folder that holds it with `-L`";
            vec![if reason.is_none() { diagnostic.hint(advice) } else { diagnostic }]
        }
        Error::UndefinedSymbols(names) => {
            let mut diagnostics = Vec::from_iter(names.iter().map(|name| {
                match needs.foreign.iter().find(|(foreign, _)| foreign.symbol.as_str() == name) {
                    Some(&(foreign, span)) => missing_symbol(foreign, span),
                    None => unlocated(Code::MissingSymbol, &Error::UndefinedSymbols(vec![name.clone()])),
                }
            }));
            diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span);
            diagnostics
        }
        Error::WrongSignature(name) | Error::WideVectorBeforeVarargs(name) => {
            let declared = needs.foreign.iter().find(|(foreign, _)| foreign.symbol.as_str() == name);
            let diagnostic =
                Diagnostic::new(Code::BadForeign, declared.map_or(Span::NONE, |it| it.1), error.to_string());
            vec![diagnostic.hint(match error {
                Error::WrongSignature(_) => {
                    "on this target C's `long` and `size_t` have 32 bits, like `isize` and `usize`"
                }
                _ => "call it through a C function that has a fixed list of parameters",
            })]
        }
        Error::NoRoom if let Some((size, span)) = needs.largest_global => vec![
            Diagnostic::new(Code::Limit, span, error.to_string())
                .label(format!("this one takes {} MiB", size >> 20))
                .hint("together they must take less than 2 GiB, and fit in the memory that the system grants")
                .hint("allocate data of this size at run time, with `alloc_slice`"),
        ],
        _ => vec![unlocated(Code::BuildFailed, error)],
    }
}

fn missing_symbol(Foreign { symbol, library, library_span, .. }: Foreign, span: Span) -> Diagnostic {
    Diagnostic::new(Code::MissingSymbol, span, format!("the library `{library}` has no symbol `{symbol}`"))
        .related(library_span, "the library is named here")
        .hint("if C spells it differently, give its name after the library: `#foreign lib \"c_name\"`")
}
