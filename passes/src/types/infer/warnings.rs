//! Warnings of code that is valid, and hardly what was meant.

use super::Infer;
use super::placeholders::{Specifier, foreign_placeholders};
use crate::queries::{Variable, VariableId};
use sx_ir::{Code, Diagnostic, Ident, Name, Role, Span, Type};

impl Infer<'_, '_> {
    pub(super) fn warn_of_copied_mutex(&mut self, at: Span, captured: VariableId) {
        let Variable { name, ty, .. } = self.compiler.items.variables[captured];
        let (items, Some(mutex)) = (&self.compiler.items, self.compiler.items.roles.get(&Role::Mutex)) else { return };
        if self.holds(ty, &|part| items.made_by.get(&part).is_some_and(|made| made.0 == *mutex)) {
            let title = format!("this closure gets a copy of `{name}`, so its `Mutex` is not the one that others lock");
            let hint = format!("capture a pointer instead: `shared := @{name};`");
            self.report(Diagnostic::new(Code::CopiedMutex, at, title).related(name.span, "declared here").hint(hint));
        }
    }

    pub(super) fn warn_of_foreign_placeholders(&mut self, format: Span, text: &[u8]) {
        for (written, name) in foreign_placeholders(text) {
            if self.compiler.visible(self.env.scope, Name::new(name)).is_some() {
                let title = format!("`{written}` has no format specifier that sx knows, so it is printed as it stands");
                let diagnostic = Diagnostic::new(
                    Code::ForeignSpecifier,
                    self.within_format(format, written).unwrap_or(format),
                    title,
                );
                let hint = format!("a specifier is `{}`; for the text itself, double the braces", Specifier::SYNTAX);
                self.report(diagnostic.hint(hint));
            }
        }
    }

    /// An inferred set takes any tag, so a misspelt one shows only once all the tags of the program are known.
    pub(super) fn note_test_for(&mut self, set: Type, tag: Ident) {
        if self.types().tags(set).is_none() && self.compiler.context.program.sources.is_users(tag.span) {
            self.compiler.context.error_graph.tested.push(tag);
        }
    }
}
