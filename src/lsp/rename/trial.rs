//! Tries a renaming out: checks each program again with the edits made, and compares.

use super::Edits;
use crate::lsp::analysis::{Analysis, Site};
use crate::lsp::files::Buffers;
use crate::lsp::uses::{Check, Uses};
use std::collections::BTreeMap;
use std::path::PathBuf;
use sx_ir::{Code, Diagnostic, Span};

pub fn ensure_same_meaning(uses: &Uses, edits: &Edits, new: &str, buffers: &Buffers) -> Result<(), String> {
    let (edited, new_sites) = apply(edits, &uses.name, buffers);
    for check in &uses.checks {
        let before = &check.analysis;
        let after = Analysis::new(&before.root, before.program.target.clone(), &edited);
        if let Some(error) = first_new_error(before, &after) {
            return Err(error.title.clone());
        }
        let moved = |span: Span| after.span_at(new_sites.get(&before.site(span)?)?, new);
        if !has_same_uses(check, &after, moved) {
            return Err("one name would hide the other".into());
        }
    }
    Ok(())
}

/// The files with the edits made, and where each name has gone.
fn apply(edits: &Edits, old: &str, buffers: &Buffers) -> (Buffers, BTreeMap<Site, Site>) {
    let (mut edited, mut new_sites) = (buffers.clone(), BTreeMap::new());
    let edits: Vec<_> = edits.iter().collect();
    for in_one_file in edits.chunk_by(|(first, _), (second, _)| first.path == second.path) {
        let path = &in_one_file[0].0.path;
        let (text, mut result, mut copied) = (buffers.decoded(path), String::new(), 0);
        // The file may have changed on disk since it was checked. The caller finds that out afterwards.
        for &(site, edit) in in_one_file {
            result += text.get(copied..site.offset).unwrap_or_default();
            new_sites.insert(site.clone(), Site { path: path.clone(), offset: result.len() + edit.name_offset });
            result += &edit.text;
            copied = site.offset + old.len();
        }
        result += text.get(copied..).unwrap_or_default();
        edited.0.insert(path.clone(), result.into());
    }
    (edited, new_sites)
}

/// A message may quote the name, and a column may shift, so errors are matched by their code and line.
fn first_new_error<'a>(before: &Analysis, after: &'a Analysis) -> Option<&'a Diagnostic> {
    let key = |analysis: &Analysis, error: &Diagnostic| -> (Code, Option<(PathBuf, u32)>) {
        (error.code, analysis.place(error.primary.span).map(|(path, range)| (path, range.start.line)))
    };
    let mut known: Vec<_> = before.diagnostics.iter().map(|diagnostic| key(before, diagnostic)).collect();
    for error in after.diagnostics.iter().filter(|diagnostic| diagnostic.is_error()) {
        let wanted = key(after, error);
        let Some(position) = known.iter().position(|known| *known == wanted) else { return Some(error) };
        known.swap_remove(position);
    }
    None
}

/// Whether each declaration has neither gained a use nor lost one. `moved` leads from an old name to its new one.
fn has_same_uses(check: &Check, after: &Analysis, moved: impl Fn(Span) -> Option<Span>) -> bool {
    check.declarations.iter().all(|&declaration| {
        let expected: Vec<_> = check.analysis.index.occurrences(declaration).into_iter().filter_map(&moved).collect();
        moved(declaration).is_some_and(|renamed| after.index.occurrences(renamed) == expected)
    })
}
