//! Takes the errors of the type checker, and answers what it asks about those so far.

use super::Queries;
use crate::interpreter::Failure;
use crate::queries::ScopeId;
use crate::types::diagnose::TypeError;
use sx_ir::languages::typed::Tree;
use sx_ir::{Body, Code, Const, Diagnostic, Ident, Name, Span};

/// How far back the search for the unknown names of one signature goes.
const RECENT: usize = 200;

/// A moment in the list of messages.
#[derive(Clone, Copy)]
pub struct Mark(usize);

/// What came of reporting an error.
pub struct Reported {
    pub span: Span,
    /// False for a warning or a note.
    pub is_error: bool,
    /// The name that is suggested in place of the faulty code.
    pub meant: Option<Name>,
    /// Whether an edit at another place is suggested, such as an import.
    pub is_mended_elsewhere: bool,
}

impl Queries<'_, '_> {
    /// Reports an error whose nodes are those of `tree`.
    pub fn report(&mut self, scope: ScopeId, at: Span, error: TypeError, tree: &Tree) -> Reported {
        let diagnostic = self.compiler.worded(scope, at, error, tree);
        let span = diagnostic.primary.span;
        let meant = diagnostic.fixes.first().filter(|fix| fix.span == span).map(|fix| Name::new(&fix.replacement));
        let is_mended_elsewhere = diagnostic.fixes.iter().any(|fix| fix.span != span);
        let reported = Reported { span, is_error: diagnostic.is_error(), meant, is_mended_elsewhere };
        self.compiler.report_in(scope, diagnostic);
        reported
    }

    /// Reports an error that is in no function's body.
    pub fn report_in(&mut self, scope: ScopeId, at: Span, error: impl Into<TypeError>) {
        self.report(scope, at, error.into(), &Tree::new(Body::default()));
    }

    pub fn report_duplicate(&mut self, name: Ident, earlier: Span) {
        self.compiler.report_duplicate(name, earlier);
    }

    /// The value of a run that had to succeed. Otherwise it reports why that did not.
    pub fn value_of_run(&mut self, outcome: Result<Const, Failure>, at: Span, scope: ScopeId) -> Option<Const> {
        self.compiler.value_of_run(outcome, at, scope)
    }

    fn diagnostics(&self) -> &[Diagnostic] {
        &self.compiler.context.diagnostics
    }

    pub fn mark(&self) -> Mark {
        Mark(self.diagnostics().len())
    }

    pub fn has_errors_since(&self, Mark(count): Mark) -> bool {
        self.compiler.context.has_errors_since(count)
    }

    pub fn has_error_around(&self, span: Span) -> bool {
        self.diagnostics().iter().any(|found| found.is_error() && found.primary.span.contains(span))
    }

    /// Takes back the warnings that the value at `at` points into a frame, since what it points to is baked in.
    pub fn excuse_addresses(&mut self, Mark(count): Mark, at: Span) {
        let is_excused =
            |found: &mut Diagnostic| found.code == Code::DanglingAddress && at.contains(found.primary.span);
        self.compiler.context.diagnostics.extract_if(count.., is_excused).for_each(drop);
    }

    /// The names that have lately been reported as unknown within the span, with no guess at another spelling.
    pub fn unknown_names_in(&self, span: Span) -> Vec<Name> {
        let recent = self.diagnostics().iter().rev().take(RECENT);
        let unknown = recent.filter(|found| found.code == Code::UnknownName && span.contains(found.primary.span));
        let without_guess = unknown.filter(|found| found.fixes.iter().all(|fix| fix.span != found.primary.span));
        without_guess.map(|found| Name::new(self.compiler.context.program.sources.text(found.primary.span))).collect()
    }
}
