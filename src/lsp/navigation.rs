//! Definitions and references.

use super::analysis::Analysis;
use super::uses::Uses;
use super::workspace::{Cursor, Workspace};
use crate::diagnostics::insertion_sites;
use lsp_types::{
    DocumentHighlight, DocumentHighlightParams, GotoDefinitionParams, GotoDefinitionResponse, Location, ReferenceParams,
};
use std::collections::BTreeMap;
use std::path::Path;
use sx_ir::Span;
use sx_passes::index::around;

pub fn definition(workspace: &mut Workspace, params: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let Cursor { analysis, offset, .. } = workspace.cursor(&params.text_document_position_params)?;
    let target = match analysis.index.meaning_at(offset) {
        Some((_, declaration)) => declaration.name.span,
        None => start_of_import(&analysis, offset)?,
    };
    // Inserted text is in no file, so its `#insert` stands for it.
    let target = insertion_sites(target, &analysis.program.sources).pop().unwrap_or(target);
    workspace.location(&analysis, target).map(GotoDefinitionResponse::Scalar)
}

/// The start of the file that the `#import` at `offset` names, or of the first file in the directory that it names.
fn start_of_import(analysis: &Analysis, offset: u32) -> Option<Span> {
    let (_, &module) = around(&analysis.index.imports, offset)?;
    let name = analysis.program.module_names[module];
    let mut files = analysis.program.sources.files.iter();
    let (_, file) = files.find(|(_, file)| Path::new(&file.name).starts_with(name.as_str()))?;
    Some(Span { start: file.base, end: file.base })
}

pub fn references(workspace: &mut Workspace, params: ReferenceParams) -> Option<Vec<Location>> {
    let cursor = workspace.cursor(&params.text_document_position)?;
    let mut found = BTreeMap::new();
    for check in Uses::find(workspace, &cursor, None)?.checks {
        let Analysis { index, program, .. } = &*check.analysis;
        let mut spans = check.occurrences();
        let operators =
            index.operators.iter().filter(|&(_, &method)| check.declarations.contains(&index.original(method)));
        spans.extend(operators.map(|(&operator, _)| operator));
        for span in spans {
            let is_wanted = if check.declarations.contains(&span) {
                params.context.include_declaration
            } else {
                program.sources.is_users(span)
            };
            if is_wanted && let Some(location) = workspace.location(&check.analysis, span) {
                found.insert((location.uri.to_string(), location.range.start), location);
            }
        }
    }
    Some(found.into_values().collect())
}

pub fn highlights(workspace: &mut Workspace, params: DocumentHighlightParams) -> Option<Vec<DocumentHighlight>> {
    let Cursor { analysis, path, offset } = workspace.cursor(&params.text_document_position_params)?;
    let extent = analysis.extent(&path)?;
    let (_, declaration) = analysis.index.name_at(offset)?;
    let spans = analysis.index.occurrences(declaration.name.span).into_iter().filter(|&span| extent.contains(span));
    Some(spans.filter_map(|span| analysis.range(span)).map(|range| DocumentHighlight { range, kind: None }).collect())
}
