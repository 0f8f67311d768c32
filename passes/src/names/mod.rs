//! The passes that connect files and give names their meaning, and the table of modules that they share.

pub mod desugar_ufcs;
pub mod load_imports;
mod locate;
mod modules;
pub mod resolve;
mod seniority;

pub use locate::{Place, directory_files, read};
pub use modules::{Declared, Import, Modules, primitive};

/// Whether a form of the given language defines a function or a type, so that its name can be used before it.
macro_rules! is_definition {
    ($language:ident, $form:expr) => {
        matches!(
            $form,
            $language::Expr::Function { .. }
                | $language::Expr::Struct { .. }
                | $language::Expr::Union { .. }
                | $language::Expr::Enum { .. }
                | $language::Expr::Protocol { .. }
                | $language::Expr::ErrorSet { .. }
        )
    };
}

pub(crate) use is_definition;
