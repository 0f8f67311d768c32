//! The compiler's diagnostics for the editor, and their suggestions as quick fixes.

use super::analysis::Analysis;
use super::files::{self, LIBRARY};
use super::workspace::Workspace;
use crate::diagnostics::insertion_sites;
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, CodeActionResponse, Diagnostic, DiagnosticRelatedInformation,
    DiagnosticSeverity, Location, NumberOrString, PublishDiagnosticsParams, Range, TextEdit, WorkspaceEdit,
};
use std::collections::BTreeSet;
use std::path::PathBuf;
use sx_ir::{Code, Remark, Severity};

impl Workspace {
    /// After a change: the diagnostics of every file that is open, has any, or had any.
    pub fn fresh_diagnostics(&mut self) -> Vec<PublishDiagnosticsParams> {
        if !std::mem::take(&mut self.has_changed) {
            return Vec::new();
        }
        let (programs, earlier) = (self.programs(), std::mem::take(&mut self.reported));
        let faulty = programs.iter().flat_map(|program| program.diagnostics.iter().map(|it| place(program, it).0));
        let paths: BTreeSet<_> = faulty.chain(self.documents.keys().cloned()).chain(earlier.keys().cloned()).collect();
        let mut published = Vec::new();
        for path in paths {
            let mut diagnostics = Vec::new();
            if let Some(analysis) = self.home(&path) {
                let own = analysis.diagnostics.iter().filter(|diagnostic| place(&analysis, diagnostic).0 == path);
                diagnostics.extend(own.map(|diagnostic| self.translate(&analysis, diagnostic)));
            }
            if let Some(Err(panic)) = self.checks.get(&path) {
                diagnostics.push(Diagnostic::new_simple(Range::default(), panic.clone()));
            }
            let Some(uri) = earlier.get(&path).cloned().or_else(|| self.uri(&path)) else { continue };
            let version = self.documents.get(&path).map(|&(_, version)| version);
            self.reported.extend((version.is_some() || !diagnostics.is_empty()).then(|| (path, uri.clone())));
            published.push(PublishDiagnosticsParams { uri, diagnostics, version });
        }
        published
    }

    fn translate(&self, analysis: &Analysis, diagnostic: &sx_ir::Diagnostic) -> Diagnostic {
        // The server allows fewer steps than a build does.
        let is_doubtful = diagnostic.code == Code::ComptimeLimit;
        let severity = match diagnostic.severity() {
            Severity::Error if !is_doubtful => DiagnosticSeverity::ERROR,
            Severity::Error | Severity::Warning => DiagnosticSeverity::WARNING,
            Severity::Note => DiagnosticSeverity::INFORMATION,
        };
        let fixes = diagnostic.fixes.iter().map(|fix| &fix.title).filter(|title| !diagnostic.hints.contains(title));
        let lines = [&diagnostic.title, &diagnostic.primary.text].into_iter().chain(&diagnostic.hints).chain(fixes);
        let related = |remark: &Remark| {
            // Opening a file writes nothing, so the library is not unpacked for this.
            let (path, range) = analysis.place(remark.span).filter(|(path, _)| !path.starts_with(&*LIBRARY))?;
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
    analysis.place(span).filter(|_| sources.is_users(span)).unwrap_or_else(|| (analysis.root.clone(), Range::default()))
}

pub fn quick_fixes(workspace: &mut Workspace, params: CodeActionParams) -> Option<CodeActionResponse> {
    let path = files::path_of(&params.text_document.uri);
    let (analysis, mut actions) = (workspace.home(&path)?, Vec::new());
    for diagnostic in &analysis.diagnostics {
        let (file, range) = place(&analysis, diagnostic);
        if file != path || range.end.line < params.range.start.line || range.start.line > params.range.end.line {
            continue;
        }
        for fix in diagnostic.fixes.iter().filter(|fix| analysis.program.sources.is_users(fix.span)) {
            let Some(Location { uri, range }) = workspace.location(&analysis, fix.span) else { continue };
            let edits = [(uri, vec![TextEdit::new(range, fix.replacement.clone())])];
            let action = CodeAction {
                title: fix.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![workspace.translate(&analysis, diagnostic)]),
                edit: Some(WorkspaceEdit::new(edits.into())),
                is_preferred: Some(diagnostic.fixes.len() == 1),
                ..CodeAction::default()
            };
            actions.push(action.into());
        }
    }
    Some(actions)
}
