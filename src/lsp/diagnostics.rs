//! The compiler's diagnostics for the editor, and their suggestions as quick fixes.

use super::analysis::Analysis;
use super::files::is_in_library;
use super::workspace::Workspace;
use crate::diagnostics::insertion_sites;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, Diagnostic, DiagnosticRelatedInformation,
    DiagnosticSeverity, Location, NumberOrString, PublishDiagnosticsParams, Range, TextEdit, Uri,
};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use sx_ir::{Code, Remark, Severity};

impl Workspace {
    /// After a change: the diagnostics of every file that is open, has any, or had any.
    pub fn fresh_diagnostics(&mut self) -> Vec<PublishDiagnosticsParams> {
        if !self.has_changed {
            return Vec::new();
        }
        self.drop_outdated_checks();
        self.has_changed = false;
        let mut paths: BTreeSet<_> = self.buffers.0.keys().cloned().collect();
        for analysis in self.programs() {
            paths.extend(analysis.diagnostics.iter().map(|diagnostic| place(&analysis, diagnostic).0));
        }
        let mut current = Vec::new();
        for path in paths {
            let diagnostics = self.diagnostics_in(&path);
            for (uri, version) in self.views_of(&path) {
                current.push(PublishDiagnosticsParams { uri, diagnostics: diagnostics.clone(), version });
            }
        }
        // They go first, since a client may take an old URI and a new one for the same file.
        let mut published = Vec::new();
        for uri in std::mem::take(&mut self.reported) {
            if current.iter().all(|params| params.uri != uri) {
                published.push(PublishDiagnosticsParams { uri, diagnostics: Vec::new(), version: None });
            }
        }
        self.reported = current.iter().map(|params| params.uri.clone()).collect();
        published.extend(current);
        published
    }

    /// Each URI under which the client has the text that was checked, with its version if it is open.
    fn views_of(&self, path: &Path) -> Vec<(Uri, Option<i32>)> {
        let Some(text) = self.buffers.0.get(path) else { return Vec::from_iter(self.uri(path).map(|uri| (uri, None))) };
        let documents = self.documents.iter().filter(|document| document.path == path && document.text == *text);
        documents.map(|document| (document.uri.clone(), Some(document.version))).collect()
    }

    fn diagnostics_in(&mut self, path: &Path) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        if let Some(analysis) = self.program_with(path) {
            let own = analysis.diagnostics.iter().filter(|diagnostic| place(&analysis, diagnostic).0 == path);
            diagnostics.extend(own.map(|diagnostic| self.translate(&analysis, diagnostic)));
        }
        if let Some(Err(panic)) = self.checks.get(path) {
            diagnostics.push(Diagnostic::new_simple(Range::default(), panic.clone()));
        }
        diagnostics
    }

    fn translate(&self, analysis: &Analysis, diagnostic: &sx_ir::Diagnostic) -> Diagnostic {
        let severity = match diagnostic.severity() {
            // The server allows fewer steps than a build does, so a build may well succeed.
            Severity::Error if diagnostic.code == Code::ComptimeLimit => DiagnosticSeverity::WARNING,
            Severity::Error => DiagnosticSeverity::ERROR,
            Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        };
        let fixes = diagnostic.fixes.iter().map(|fix| &fix.title).filter(|title| !diagnostic.hints.contains(title));
        let lines = [&diagnostic.title, &diagnostic.primary.text].into_iter().chain(&diagnostic.hints).chain(fixes);
        let related = |remark: &Remark| {
            // Merely opening a file must write nothing, so the library is not unpacked for a remark about it.
            let (path, range) = analysis.place(remark.span).filter(|(path, _)| !is_in_library(path))?;
            let location = Location::new(self.uri(&path)?, range);
            Some(DiagnosticRelatedInformation { location, message: remark.text.clone() })
        };
        Diagnostic {
            range: place(analysis, diagnostic).1,
            severity: Some(severity),
            code: Some(NumberOrString::String(diagnostic.code.id().into())),
            source: Some("sx".into()),
            message: lines.filter(|line| !line.is_empty()).cloned().collect::<Vec<_>>().join("\n"),
            related_information: Some(diagnostic.related.iter().chain(&diagnostic.trail).filter_map(related).collect()),
            ..Diagnostic::default()
        }
    }
}

/// Where to show a diagnostic. One that is in none of the user's files goes to the top of the root.
fn place(analysis: &Analysis, diagnostic: &sx_ir::Diagnostic) -> (PathBuf, Range) {
    let (span, sources) = (diagnostic.primary.span, &analysis.program.sources);
    let span = insertion_sites(span, sources).pop().unwrap_or(span);
    match analysis.place(span) {
        Some(place) if sources.is_users(span) => place,
        _ => (analysis.root.clone(), Range::default()),
    }
}

pub fn quick_fixes(workspace: &mut Workspace, params: CodeActionParams) -> Option<CodeActionResponse> {
    // Kinds form a hierarchy, at the top of which is the empty one.
    let covers_quick_fixes = |kind: &CodeActionKind| [CodeActionKind::EMPTY, CodeActionKind::QUICKFIX].contains(kind);
    if params.context.only.is_some_and(|kinds| !kinds.iter().any(covers_quick_fixes)) {
        return Some(Vec::new());
    }
    let path = workspace.path(&params.text_document.uri);
    let (analysis, mut actions) = (workspace.program_with(&path)?, Vec::new());
    for diagnostic in &analysis.diagnostics {
        let (file, range) = place(&analysis, diagnostic);
        if file != path || range.end.line < params.range.start.line || range.start.line > params.range.end.line {
            continue;
        }
        for fix in diagnostic.fixes.iter().filter(|fix| analysis.program.sources.is_users(fix.span)) {
            let Some((file, range)) = analysis.place(fix.span) else { continue };
            let action = CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![workspace.translate(&analysis, diagnostic)]),
                edit: workspace.edit([(file, vec![TextEdit::new(range, fix.replacement.clone())])].into()),
                is_preferred: Some(diagnostic.fixes.len() == 1),
                ..CodeAction::default()
            };
            actions.push(action.into());
        }
    }
    Some(actions)
}
