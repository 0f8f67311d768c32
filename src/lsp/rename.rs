//! Renaming. The result is checked before it is offered, and refused if it would change what the program means.

use super::analysis::Analysis;
use super::navigation::holders;
use super::text::offset_of;
use super::workspace::{Cursor, Workspace};
use lsp_types::{Position, PrepareRenameResponse, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit};
use std::collections::BTreeMap;
use std::path::PathBuf;
use sx_ir::Span;

type Edits = BTreeMap<PathBuf, BTreeMap<Position, TextEdit>>;

pub fn prepare(
    workspace: &mut Workspace,
    params: TextDocumentPositionParams,
) -> Result<Option<PrepareRenameResponse>, String> {
    let cursor = workspace.cursor(&params).ok_or("this file is not open")?;
    Ok(cursor.analysis.range(renamable(&cursor)?).map(PrepareRenameResponse::Range))
}

fn renamable(Cursor { analysis, offset, .. }: &Cursor) -> Result<Span, String> {
    let (span, declaration) =
        analysis.index.name_at(*offset).ok_or("there is no name here that the program declares")?;
    let is_fixed = |&span: &Span| !analysis.program.sources.is_users(span) || analysis.place(span).is_none();
    if analysis.index.occurrences(declaration.name.span).iter().any(is_fixed) {
        return Err(format!("`{}` is fixed by the library or by inserted text", declaration.name));
    }
    Ok(span)
}

pub fn rename(workspace: &mut Workspace, params: RenameParams) -> Result<Option<WorkspaceEdit>, String> {
    let cursor = workspace.cursor(&params.text_document_position).ok_or("this file is not open")?;
    let (old, new) = (cursor.analysis.text(renamable(&cursor)?), &params.new_name);
    if !sx_grammar::is_name_like(new) || sx_grammar::first_word(new) != new || sx_grammar::is_keyword(new) {
        return Err(format!("`{new}` cannot be a name"));
    }
    let mut edits = Edits::new();
    for (program, declaration) in holders(workspace, &cursor).unwrap_or_default() {
        let mut own = Edits::new();
        for span in program.index.occurrences(declaration) {
            let text = match program.index.shorthands.get(&span) {
                Some(&field) if field == declaration => format!("{new} = {old}"),
                Some(_) => format!("{old} = {new}"),
                None => new.clone(),
            };
            let Some((path, range)) = program.place(span) else { continue };
            own.entry(path).or_default().insert(range.start, TextEdit::new(range, text));
        }
        if let Some(reason) = harm(workspace, &program, declaration, &own) {
            return Err(format!("`{old}` cannot be renamed to `{new}`: {reason}"));
        }
        own.into_iter().for_each(|(path, own)| edits.entry(path).or_default().extend(own));
    }
    let changes =
        edits.into_iter().filter_map(|(path, own)| Some((workspace.uri(&path)?, own.into_values().collect())));
    Ok(Some(WorkspaceEdit::new(changes.collect())))
}

/// What would go wrong in `before`, given the edits.
fn harm(workspace: &Workspace, before: &Analysis, declaration: Span, edits: &Edits) -> Option<String> {
    let (mut buffers, mut renamed) = (workspace.buffers.clone(), None);
    let (home, declared) = before.place(declaration)?;
    for (path, edits) in edits {
        let (text, mut result, mut done) = (&before.file(path)?.text, String::new(), 0);
        for (&start, edit) in edits {
            result += &text[done..offset_of(text, start)];
            renamed = renamed.or((*path == home && start == declared.start).then_some(result.len() as u32));
            result += &edit.new_text;
            done = offset_of(text, edit.range.end);
        }
        buffers.0.insert(path.clone(), (result + &text[done..]).into());
    }
    let after = Analysis::new(&before.root, &buffers);
    let errors = |program: &Analysis| program.diagnostics.iter().filter(|it| it.is_error()).count();
    if errors(&after) > errors(before) {
        let is_new = |error: &&sx_ir::Diagnostic| before.diagnostics.iter().all(|old| old.title != error.title);
        return after.diagnostics.iter().find(is_new).or(after.diagnostics.first()).map(|error| error.title.clone());
    }
    let renamed = after.index.name_at(after.file(&home)?.base + renamed?)?.1.name.span;
    let is_captured = after.index.occurrences(renamed).len() != before.index.occurrences(declaration).len();
    is_captured.then(|| "one name would hide the other".into())
}
