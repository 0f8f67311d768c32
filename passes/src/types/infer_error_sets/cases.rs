//! Holds the tags that a program tests for against the converged sets.

use super::ErrorSets;
use crate::suggest;
use crate::wording::listed;
use sx_ir::{Code, Const, Diagnostic, Ident, Known, Pattern, Span, Type};

impl ErrorSets {
    /// A warning, if no set has the tag but one has a tag like it.
    pub(super) fn misspelling(&self, tag: Ident) -> Option<Diagnostic> {
        let is_unknown = !self.tags.contains(&tag.name);
        let diagnostic =
            is_unknown.then(|| Diagnostic::new(Code::UnknownTag, tag.span, format!("nothing raises `error.{tag}`")))?;
        Some(suggest::respell(diagnostic, tag, self.tags.iter().copied()))
            .filter(|diagnostic| !diagnostic.fixes.is_empty())
    }

    /// An error, if the cases of the match at `at` miss a tag of its subject's set.
    pub(super) fn gap(&self, set: Type, cases: &[Pattern], at: Span) -> Option<Diagnostic> {
        let missing = self.each_tag(set).filter(|&tag| !cases.contains(&Pattern::Value(Const::new(Known::Tag(tag)))));
        let missing: Vec<_> = missing.map(|tag| format!(".{tag}")).collect();
        (!missing.is_empty()).then(|| {
            Diagnostic::new(Code::MissingCase, at, format!("this match has no case for {}", listed(&missing)))
                .label("its value is used, so some arm must always run")
                .hint("add an arm for each, or an `else:`")
        })
    }
}
