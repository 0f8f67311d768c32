//! Errors and warnings as data. The driver renders them.

use crate::{Code, Span};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Remark {
    pub span: Span,
    pub text: String,
}

/// An edit that would mend the fault: `replacement` in place of `span`.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Fix {
    pub title: String,
    pub span: Span,
    pub replacement: String,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Diagnostic {
    pub code: Code,
    pub title: String,
    /// Where the fault is. Its span is `Span::NONE` for a fault of the whole program.
    pub primary: Remark,
    /// Other places that explain it, such as a declaration.
    pub related: Vec<Remark>,
    /// The calls that led there, innermost first: instantiations, compile-time frames, or the path of an error tag.
    pub trail: Vec<Remark>,
    pub hints: Vec<String>,
    pub fixes: Vec<Fix>,
}

impl Diagnostic {
    pub fn new(code: Code, span: Span, title: impl Into<String>) -> Self {
        let primary = Remark { span, text: String::new() };
        Self { code, title: title.into(), primary, related: vec![], trail: vec![], hints: vec![], fixes: vec![] }
    }

    pub fn severity(&self) -> Severity {
        self.code.severity()
    }

    pub fn is_error(&self) -> bool {
        self.severity() == Severity::Error
    }

    /// Sets the text under the primary span.
    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.primary.text = text.into();
        self
    }

    pub fn related(mut self, span: Span, text: impl Into<String>) -> Self {
        if !span.is_none() {
            self.related.push(Remark { span, text: text.into() });
        }
        self
    }

    pub fn trail(mut self, span: Span, text: impl Into<String>) -> Self {
        self.trail.push(Remark { span, text: text.into() });
        self
    }

    pub fn hint(mut self, text: impl Into<String>) -> Self {
        self.hints.push(text.into());
        self
    }

    /// Adds the hint, if there is one.
    pub fn maybe_hint(mut self, text: Option<impl Into<String>>) -> Self {
        self.hints.extend(text.map(Into::into));
        self
    }

    pub fn fix(mut self, title: impl Into<String>, span: Span, replacement: impl Into<String>) -> Self {
        self.fixes.push(Fix { title: title.into(), span, replacement: replacement.into() });
        self
    }
}
