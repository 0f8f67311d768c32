//! Complains of a name that means nothing, and guesses what would mend it.

use super::{Infer, Want};
use crate::names::Place;
use crate::queries::Entity;
use crate::suggest;
use sx_ir::languages::typed::ExprId;
use sx_ir::{Code, Diagnostic, Ident, ModuleId, Name, Span, TypeKind};

/// The library's modules, which are searched for a name that the program forgot to import.
const LIBRARY_PREFIX: &str = "modules/";

/// A guess looks at every name of the program, so a flood of errors goes without.
const MOST_GUESSES: usize = 200;

impl Infer<'_, '_> {
    pub(super) fn unknown_name(&mut self, name: Ident, want: Want) -> ExprId {
        let module = self.compiler.items.scopes[self.env.scope].module;
        let may_be_lost = self.follows_lost_insert || self.compiler.modules.may_lack_names(module);
        if may_be_lost || self.unknown_names.contains(&name.name) {
            return self.poison(name.span);
        }
        let diagnostic = Diagnostic::new(Code::UnknownName, name.span, format!("there is no `{name}` in scope"));
        if self.compiler.context.diagnostics.len() > MOST_GUESSES {
            return self.fail(diagnostic);
        }
        let diagnostic = if let Some(diagnostic) = self.with_position_hint(&diagnostic, name, want) {
            diagnostic
        } else if let Some(diagnostic) = super::spelling::with_sx_way(&diagnostic, name) {
            diagnostic
        } else if let Some(diagnostic) = self.with_namespace_hint(&diagnostic, name) {
            diagnostic
        } else if let Some(diagnostic) = self.with_import_hint(&diagnostic, name, module) {
            diagnostic
        } else {
            let mut known = self.names_like(name);
            known.extend(
                [
                    "bool", "string", "void", "usize", "isize", "Type", "Any", "true", "false", "null", "break",
                    "continue", "return",
                ]
                .map(Name::new),
            );
            let diagnostic = suggest::respell(diagnostic, name, known);
            let (start, end) = (name.span.end, name.span.end + 3);
            match diagnostic.fixes.is_empty()
                && self.text(Span { start, end }) == " = "
                && self.text_before(name.span).ends_with(['\n', ';', '{', '}'])
            {
                true => diagnostic.fix("declare a new variable with `:=`", Span { start, end }, " := "),
                false => diagnostic,
            }
        };
        // An import or a declaration mends the later uses too.
        let is_declaration_missing = diagnostic.fixes.iter().any(|fix| fix.span != name.span)
            || matches!(name.name.as_str(), "self" | "T" | "U" | "K" | "V");
        self.unknown_names.extend(is_declaration_missing.then_some(name.name));
        let meant = diagnostic.fixes.first().filter(|fix| fix.span == name.span).map(|fix| Name::new(&fix.replacement));
        let faulty = self.fail(diagnostic);
        meant.and_then(|meant| self.optional_variable(Ident { name: meant, ..name })).unwrap_or(faulty)
    }

    /// What is unknown in a function's signature needs no second message in its body.
    pub(super) fn recall_unknown_names(&mut self, function: Span) {
        let recent = self.compiler.context.diagnostics.iter().rev().take(MOST_GUESSES);
        let unknown = recent.filter(|found| found.code == Code::UnknownName && function.contains(found.primary.span));
        let without_guess = unknown.filter(|found| found.fixes.iter().all(|fix| fix.span != found.primary.span));
        let names: Vec<_> = without_guess.map(|found| Name::new(self.text(found.primary.span))).collect();
        self.unknown_names.extend(names);
    }

    /// Stands in for its misspelt name, so that the test which was meant still narrows it.
    fn optional_variable(&mut self, name: Ident) -> Option<ExprId> {
        let entity = self.compiler.bound(self.env.scope, self.compiler.visible(self.env.scope, name.name)?)?;
        let Entity::Variable(id) = entity else { return None };
        let variable = self.compiler.items.variables[id];
        self.types().payload(variable.ty).filter(|_| variable.draft == self.draft.id)?;
        self.find(name, self.env.scope, Want::Any)
    }

    /// The names in scope, but for the top-level ones that are too unlike `name` in length to have been meant.
    pub(super) fn names_like(&mut self, name: Ident) -> Vec<Name> {
        let (module, mut known) =
            (self.compiler.items.scopes[self.env.scope].module, self.compiler.modules.all_names());
        known.retain(|known| known.as_str().len().abs_diff(name.name.as_str().len()) <= 4);
        known.retain(|&known| !self.compiler.modules.lookup(module, known).is_empty());
        known
            .extend(self.compiler.enclosing(self.env.scope).flat_map(|scope| &scope.visible).map(|binder| binder.name));
        known
    }

    /// For a name that would mean something a little way from where it stands.
    fn with_position_hint(&mut self, diagnostic: &Diagnostic, name: Ident, want: Want) -> Option<Diagnostic> {
        let meaning =
            |meant: String| Some(diagnostic.clone().fix(format!("did you mean `{meant}`?"), name.span, meant));
        match self.hint(want).map(|ty| (ty, self.types().kind(ty))) {
            Some((ty, TypeKind::Enum)) if self.compiler.position_of(ty, name.name).is_some() => {
                return meaning(format!(".{name}"));
            }
            Some((_, TypeKind::ErrorSet)) if name.name.as_str().starts_with(char::is_uppercase) => {
                return meaning(format!("error.{name}"));
            }
            _ => {}
        }
        if self.text_before(name.span).ends_with("enum") && suggest::closest(name.name.as_str(), ["flags"]).is_some() {
            return meaning("flags".into());
        }
        if self.text(Span { start: name.span.start.saturating_sub(1), end: name.span.start }) == "$" {
            return Some(
                diagnostic.clone().hint(format!("`${name}` introduces a type only among the parameters of a function")),
            );
        }
        let receiver = self.compiler.visible(self.env.scope, Name::new("self"))?;
        let Entity::Variable(id) = self.compiler.bound(self.env.scope, receiver)? else { return None };
        let ty = self.compiler.items.variables[id].ty;
        let is_member = self.member_names(self.types().pointee(ty).unwrap_or(ty)).contains(&name.name);
        if is_member { meaning(format!("self.{name}")) } else { None }
    }

    /// Says how to reach the name, if a namespace in scope or a library module has it.
    pub(super) fn with_import_hint(
        &mut self,
        diagnostic: &Diagnostic,
        name: Ident,
        module: ModuleId,
    ) -> Option<Diagnostic> {
        let modules = &self.compiler.modules;
        let offers = |namespace: ModuleId| !modules.member(namespace, name.name, module).is_empty();
        let namespaces = modules.table[module].names.values().filter(|declared| declared.namespace.is_some_and(offers));
        if let Some(namespace) = namespaces.min_by_key(|declared| declared.name.span) {
            let qualified = format!("{}.{name}", namespace.name);
            return Some(match self.text_before(name.span).ends_with('.') {
                true => {
                    diagnostic.clone().hint(format!("a dot call does not look in namespaces; write `{qualified}(…)`"))
                }
                false => diagnostic.clone().fix(format!("did you mean `{qualified}`?"), name.span, qualified),
            });
        }
        let mut paths: Vec<_> =
            self.compiler.host.library_paths().into_iter().filter(|path| path.starts_with(LIBRARY_PREFIX)).collect();
        paths.retain(|path| path.matches('/').count() == 1);
        paths.push("modules/math".into());
        paths.sort_by_key(|path| (path != "modules/std.sx", path.clone()));
        let path = paths.into_iter().find(|path| {
            let library = self.compiler.library_module(path);
            !self.compiler.modules.member(library, name.name, module).is_empty()
        })?;
        self.with_first_line(diagnostic, name, format!("#import \"{path}\";"))
    }

    /// For a name that is followed by a `.` and is that of a library module.
    fn with_namespace_hint(&self, diagnostic: &Diagnostic, name: Ident) -> Option<Diagnostic> {
        let paths = [format!("{LIBRARY_PREFIX}{name}.sx"), format!("{LIBRARY_PREFIX}{name}")];
        let exists = |path: &String| Place::in_library(self.compiler.host, path.as_ref()).is_some();
        let is_qualifier = self.compiler.context.program.sources.after(name.span) == ".";
        let path = paths.into_iter().find(|path| is_qualifier && exists(path))?;
        self.with_first_line(diagnostic, name, format!("{name} :: #import \"{path}\";"))
    }

    /// Suggests a line for the top of the file that `name` is in. A `#!` line has to stay first.
    fn with_first_line(&self, diagnostic: &Diagnostic, name: Ident, line: String) -> Option<Diagnostic> {
        let file = self.compiler.context.program.sources.locate(name.span)?.file;
        let start = file.base + if file.text.starts_with("#!") { file.text.find('\n')? as u32 + 1 } else { 0 };
        Some(diagnostic.clone().fix(format!("add `{line}`"), Span { start, end: start }, line + "\n"))
    }
}
