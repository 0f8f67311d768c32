//! The terminals of the surface languages.

use crate::print::{Printer, Show, show_by_display, show_by_program};
use crate::{Name, Span, keys};
use std::fmt;

/// A name and where it stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

/// The `Ident` in a declaration, as what its uses refer to. It prints with the line of that declaration.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Binder(pub Ident);

keys! {
    /// A file, or a directory of files.
    ModuleId,
    /// A named declaration: at top level, in a type, or in one instance of a function.
    DefId,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum LiteralKind {
    Number,
    Character,
    String,
    Heredoc,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Truth(pub bool);

/// An integer literal, stored so that it does not raise the alignment of a node.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct IntLiteral {
    bytes: [u8; 16],
    /// A hexadecimal or binary literal may give the bit pattern of a signed type.
    pub is_pattern: bool,
}

impl IntLiteral {
    pub fn new(value: i128, is_pattern: bool) -> Self {
        Self { bytes: value.to_le_bytes(), is_pattern }
    }

    pub fn value(self) -> i128 {
        i128::from_le_bytes(self.bytes)
    }
}

/// An `f64` that can be hashed, and compares by its bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct FloatBits([u8; 8]);

impl FloatBits {
    pub fn new(value: f64) -> Self {
        Self(value.to_le_bytes())
    }

    pub fn value(self) -> f64 {
        f64::from_le_bytes(self.0)
    }
}

/// The directives that may stand before a declaration.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Marks {
    /// `#private`: importers do not see it.
    pub is_private: bool,
    /// `#builtin`: the compiler knows it as the `Role` of its name.
    pub is_builtin: bool,
    /// `#thread_local`
    pub is_thread_local: bool,
    /// The C symbol that `#export` gives a function; `Name::EMPTY` for none.
    pub export: Name,
}

/// On which ways out of its block a cleanup body runs.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum When {
    Always,
    OnFailure,
    OnSuccess,
}

crate::operators::operators! {
    /// What a contract promises.
    Clause {
        Require = "#require",
        Ensure = "#ensure",
        Invariant = "#invariant",
    }
}

impl Clause {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Require => "precondition",
            Self::Ensure => "postcondition",
            Self::Invariant => "invariant",
        }
    }
}

impl fmt::Display for Ident {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.name.fmt(out)
    }
}

impl fmt::Display for FloatBits {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:?}", self.value())
    }
}

impl fmt::Display for When {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::Always => "defer",
            Self::OnFailure => "onfail",
            Self::OnSuccess => "onsuccess",
        })
    }
}

impl<T> Show<T> for Marks {
    fn show(&self, _: &T, printer: &mut Printer) {
        let marks =
            [(self.is_private, "#private "), (self.is_builtin, "#builtin "), (self.is_thread_local, "#thread_local ")];
        marks.into_iter().filter(|&(is_set, _)| is_set).for_each(|(_, text)| printer.write(text));
        if self.export != Name::EMPTY {
            printer.write(format!("#export \"{}\" ", self.export));
        }
    }
}

/// A place in the source that a dump shows.
#[derive(Clone, Copy)]
pub struct Site(pub Span);

show_by_display!(Ident, FloatBits, When);

show_by_program! {
    Truth => |truth, _program| truth.0,
    Site => |site, program| program.sources.describe(site.0),
    IntLiteral => |literal, _program| literal.value(),
    ModuleId => |module, program| format_args!("<{}>", program.module_names[module]),
    DefId => |def, program| format_args!("@{}", program.module_names[program.def_modules[def]]),
    Binder => |binder, program| {
        format!("{}@{}", binder.0, program.sources.locate(binder.0.span).map_or(0, |location| location.line))
    },
}
