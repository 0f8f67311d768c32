//! Renaming. It is refused, with the reason, unless every use of the name is known and the result means the same.

mod doubts;
mod mentions;
mod trial;

use super::analysis::{Analysis, Site};
use super::files::MOST_ENTRIES;
use super::uses::Uses;
use super::workspace::{Cursor, Workspace};
use lsp_types::{PrepareRenameResponse, Range, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit};
use std::collections::BTreeMap;
use sx_ir::Span;

/// What replaces one occurrence of the old name.
struct Edit {
    range: Range,
    text: String,
    /// Where the new name starts in `text`.
    name_offset: usize,
}

type Edits = BTreeMap<Site, Edit>;

pub fn prepare(
    workspace: &mut Workspace,
    params: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, String> {
    let cursor = workspace.cursor(&params).ok_or("this file is not open")?;
    Ok(cursor.analysis.range(renamable_name(&cursor)?).map(PrepareRenameResponse::Range))
}

pub fn rename(workspace: &mut Workspace, params: RenameParams) -> Result<Option<WorkspaceEdit>, String> {
    let cursor = workspace.cursor(&params.text_document_position).ok_or("this file is not open")?;
    let (old, new) = (cursor.analysis.text(renamable_name(&cursor)?), params.new_name.as_str());
    let is_one_word = sx_grammar::is_name_like(new) && sx_grammar::first_word(new) == new;
    if !is_one_word || sx_grammar::is_keyword(new) {
        return Err(format!("`{new}` cannot be a name"));
    }
    let Some(uses) = Uses::find(workspace, &cursor, Some(new)) else { return Ok(None) };
    let edits = safe_edits(workspace, &uses, new);
    let edits = edits.map_err(|reason| format!("`{old}` cannot be renamed to `{new}`: {reason}"))?;
    let mut by_file = BTreeMap::<_, Vec<_>>::new();
    for (site, edit) in edits {
        by_file.entry(site.path).or_default().push(TextEdit::new(edit.range, edit.text));
    }
    Ok(workspace.edit(by_file))
}

fn renamable_name(Cursor { analysis, offset, .. }: &Cursor) -> Result<Span, String> {
    let (span, declaration) =
        analysis.index.name_at(*offset).ok_or("there is no name here whose declaration is known")?;
    for occurrence in analysis.index.occurrences(declaration.name.span) {
        editable_site(analysis, occurrence)?;
    }
    Ok(span)
}

fn editable_site(analysis: &Analysis, occurrence: Span) -> Result<Site, String> {
    let name = analysis.text(occurrence);
    if analysis.index.declarations.get(&occurrence).is_some_and(|declaration| declaration.is_c_symbol) {
        return Err(format!("`{name}` is the name of the symbol in C; first put \"{name}\" after its library"));
    }
    match analysis.site(occurrence) {
        Some(site) if analysis.program.sources.is_users(occurrence) => Ok(site),
        _ => Err(format!("`{name}` is fixed by the library or by inserted text")),
    }
}

fn safe_edits(workspace: &Workspace, uses: &Uses, new: &str) -> Result<Edits, String> {
    if !uses.is_complete {
        return Err(format!("the workspace has over {MOST_ENTRIES} files, too many to search; open a smaller folder"));
    }
    let edits = edits(uses, new)?;
    doubts::ensure_none(uses, &edits, new, &workspace.buffers)?;
    trial::ensure_same_meaning(uses, &edits, new, &workspace.buffers)?;
    // The checks take a while, and an edit to a file that has changed meanwhile would land in the wrong place.
    if !uses.checks.iter().all(|check| check.analysis.inputs.are_current(&workspace.buffers)) {
        return Err("a file has just changed on disk; try again".into());
    }
    Ok(edits)
}

fn edits(uses: &Uses, new: &str) -> Result<Edits, String> {
    let (old, mut edits) = (&uses.name, Edits::new());
    for check in &uses.checks {
        let analysis = &check.analysis;
        for span in check.occurrences() {
            let site = editable_site(analysis, span)?;
            // The `x` of `.{ x, y = 1 }` is both a field and a variable, of which one keeps its name.
            let (text, name_offset) = if check.is_shorthand_for_field(span) {
                (format!("{new} = {old}"), 0)
            } else if analysis.index.bare_fields.contains(&span) {
                (format!("{old} = {new}"), old.len() + " = ".len())
            } else {
                (new.to_owned(), 0)
            };
            edits.insert(site, Edit { range: analysis.range(span).unwrap_or_default(), text, name_offset });
        }
    }
    Ok(edits)
}
