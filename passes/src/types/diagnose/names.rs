//! Names that are known, but cannot be used as they are.

use super::View;
use crate::suggest;
use sx_ir::{Code, Const, Diagnostic, Ident, Known, ModuleId, Name, Span};

pub enum NameError {
    NotYetDeclared(Ident),
    /// A nested function reads a variable of the function around it.
    OuterVariable(Ident),
    Ambiguous {
        name: Name,
        declarations: Vec<Span>,
    },
    NotInModule {
        module: ModuleId,
        name: Ident,
    },
    Repeated {
        name: Name,
        earlier: Span,
    },
    /// `result` in the `#ensure` of a function without one.
    NoResult,
    /// A variable has counted as its literal, and then changes.
    LiteralChanges {
        name: Name,
        change: Span,
    },
    /// A namespace, library or generic stands where a value is needed.
    NotAValue(Option<Const>),
    ConstantAssigned {
        declared: Span,
    },
    /// The `*element` of a `for` is assigned.
    ElementPointerAssigned(Ident),
}

impl NameError {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let error = |code, title: String| Diagnostic::new(code, at, title);
        match self {
            Self::NotYetDeclared(name) => {
                error(Code::UnknownName, format!("`{name}` is needed before its declaration has been reached"))
                    .related(name.span, "declared here")
            }
            Self::OuterVariable(name) => {
                let title = format!("a nested function cannot use `{name}`, a variable of the function around it");
                error(Code::OuterVariable, title)
                    .related(name.span, "declared here")
                    .hint("pass it as an argument, or make this function a closure: `name := closure((…) => …);`")
            }
            Self::Ambiguous { name, declarations } => {
                let hint = "import one of them under a name, as `ns :: #import \"…\";`, and write `ns.` before this; \
                    or rename one";
                let diagnostic = error(Code::AmbiguousName, format!("`{name}` is declared by more than one import"));
                declarations.into_iter().fold(diagnostic.hint(hint), |it, span| it.related(span, "it could be this"))
            }
            Self::NotInModule { module, name } => {
                let title = format!("`{}` has nothing named `{name}`", view.program().module_names[module]);
                suggest::respell(error(Code::UnknownName, title), name, view.facts.names_in(module))
            }
            Self::Repeated { name, earlier } => {
                error(Code::Duplicate, format!("`{name}` is named twice")).related(earlier, "first here")
            }
            Self::NoResult => error(Code::UnknownName, "this function returns no value, so it has no `result`".into()),
            Self::LiteralChanges { name, change } => {
                let hint =
                    format!("give `{name}` the type that is needed where it is declared, or convert it with `xx`");
                error(Code::Narrowing, format!("`{name}` is an `s64` variable, which does not fit here"))
                    .related(change, "it may change here, so it does not count as its literal")
                    .hint(hint)
            }
            Self::NotAValue(value) => {
                let (what, hint) = match value.map(Const::known) {
                    Some(Known::Module(_)) => {
                        ("a namespace", "name something in it, or give it another name with `::`")
                    }
                    Some(Known::Library(..)) => ("a library", "it can only follow `#foreign`"),
                    _ => (
                        "generic",
                        "call it, give it another name with `::`, or use it where a function type is expected",
                    ),
                };
                let title = format!("`{}` is {what}, and has no value at run time", view.text(at));
                error(Code::NotAValue, title).hint(hint)
            }
            Self::ConstantAssigned { declared } => {
                error(Code::NotAssignable, format!("`{}` is a constant, and cannot be assigned", view.text(at)))
                    .related(declared, "declare it with `:=` to make it a variable")
            }
            Self::ElementPointerAssigned(name) => {
                let title = format!("`{name}` points to the element of its loop, so it cannot be assigned");
                error(Code::NotAssignable, title)
                    .related(name.span, "declared here")
                    .hint(format!("to change the element, write `{name}.* = …`"))
            }
        }
    }
}
