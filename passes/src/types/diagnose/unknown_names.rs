//! A name that means nothing, and guesses at what would mend it.

use super::View;
use super::habits::with_sx_way;
use crate::suggest;
use sx_ir::{Code, Diagnostic, Ident, Name, Span, Type, TypeKind};

/// A guess looks at every name of the program, so a flood of errors goes without.
const MOST_GUESSES: usize = 200;

/// The words that are no declarations, but may be what a misspelt name was meant to be.
const WORDS: &[&str] = &[
    "bool", "string", "void", "usize", "isize", "Type", "Any", "true", "false", "null", "break", "continue", "return",
];

pub struct UnknownName {
    pub name: Ident,
    pub expected: Option<Type>,
    /// Whether it stands in the braces of a format.
    pub is_placeholder: bool,
}

impl UnknownName {
    pub(super) fn word(self, at: Span, view: &mut View) -> Diagnostic {
        let plain = Diagnostic::new(Code::UnknownName, at, format!("there is no `{}` in scope", self.name));
        let diagnostic = if view.facts.reported() > MOST_GUESSES { plain } else { self.with_guess(plain, view) };
        let hint = "`{name}` prints a variable; write `{{` and `}}` for the braces themselves";
        diagnostic.maybe_hint(self.is_placeholder.then_some(hint))
    }

    fn with_guess(&self, plain: Diagnostic, view: &mut View) -> Diagnostic {
        let name = self.name;
        view.with_position_hint(&plain, name, self.expected)
            .or_else(|| with_sx_way(&plain, name))
            .or_else(|| view.with_namespace_hint(&plain, name))
            .or_else(|| view.with_import_hint(&plain, name))
            .unwrap_or_else(|| view.respelt(plain, name))
    }
}

impl View<'_> {
    fn respelt(&mut self, diagnostic: Diagnostic, name: Ident) -> Diagnostic {
        let known = self.facts.names_like(name.name).into_iter().chain(WORDS.iter().map(|word| Name::new(word)));
        let diagnostic = suggest::respell(diagnostic, name, known);
        let sign = Span { start: name.span.end, end: name.span.end + 3 };
        let starts_assignment =
            self.text(sign) == " = " && self.text_before(name.span).ends_with(['\n', ';', '{', '}']);
        if diagnostic.fixes.is_empty() && starts_assignment {
            return diagnostic.fix("declare a new variable with `:=`", sign, " := ");
        }
        diagnostic
    }

    /// For a name that would mean something a little way from where it stands.
    fn with_position_hint(&mut self, plain: &Diagnostic, name: Ident, expected: Option<Type>) -> Option<Diagnostic> {
        let meaning = |meant: String| Some(plain.clone().fix(format!("did you mean `{meant}`?"), name.span, meant));
        match expected.map(|ty| (ty, self.types().kind(ty))) {
            Some((ty, TypeKind::Enum)) if self.facts.has_position(ty, name.name) => return meaning(format!(".{name}")),
            Some((_, TypeKind::ErrorSet)) if name.name.as_str().starts_with(char::is_uppercase) => {
                return meaning(format!("error.{name}"));
            }
            _ => {}
        }
        if self.text_before(name.span).ends_with("enum") && suggest::closest(name.name.as_str(), ["flags"]).is_some() {
            return meaning("flags".into());
        }
        if self.text(Span { start: name.span.start.saturating_sub(1), end: name.span.start }) == "$" {
            let hint = format!("`${name}` introduces a type only among the parameters of a function");
            return Some(plain.clone().hint(hint));
        }
        let receiver = self.types().pointee_or_self(self.facts.receiver_type()?);
        if self.facts.member_names(receiver).contains(&name.name) { meaning(format!("self.{name}")) } else { None }
    }

    /// Says how to reach the name, if a namespace in scope or a library module has it.
    pub(super) fn with_import_hint(&mut self, plain: &Diagnostic, name: Ident) -> Option<Diagnostic> {
        if let Some(namespace) = self.facts.namespace_with(name.name) {
            let (qualified, diagnostic) = (format!("{namespace}.{name}"), plain.clone());
            return Some(if self.text_before(name.span).ends_with('.') {
                diagnostic.hint(format!("a dot call does not look in namespaces; write `{qualified}(…)`"))
            } else {
                diagnostic.fix(format!("did you mean `{qualified}`?"), name.span, qualified)
            });
        }
        let path = self.facts.library_module_with(name.name)?;
        self.with_first_line(plain, name, format!("#import \"{path}\";"))
    }

    /// For a name that is followed by a `.` and is that of a library module.
    fn with_namespace_hint(&self, plain: &Diagnostic, name: Ident) -> Option<Diagnostic> {
        if self.program().sources.after(name.span) != "." {
            return None;
        }
        let paths = [format!("modules/{name}.sx"), format!("modules/{name}")];
        let path = paths.into_iter().find(|path| self.facts.is_library_module(path))?;
        self.with_first_line(plain, name, format!("{name} :: #import \"{path}\";"))
    }

    /// Suggests a line for the top of the file that `name` is in. A `#!` line has to stay first.
    fn with_first_line(&self, plain: &Diagnostic, name: Ident, line: String) -> Option<Diagnostic> {
        let file = self.program().sources.locate(name.span)?.file;
        let start = file.base + if file.text.starts_with("#!") { file.text.find('\n')? as u32 + 1 } else { 0 };
        Some(plain.clone().fix(format!("add `{line}`"), Span { start, end: start }, line + "\n"))
    }
}
