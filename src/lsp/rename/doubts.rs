//! Looks for the places that a renaming might miss.
//!
//! Inference never sees a branch that is dead on every target, a generic that nothing calls, or a statement with a
//! syntax error. So every word that is spelt like the name has to be accounted for: either some check knows what it
//! means, or it stands where it cannot mean the declaration.

use super::Edits;
use super::mentions::{Mention, Role, mentions};
use crate::lsp::analysis::{Analysis, Site};
use crate::lsp::files::Buffers;
use crate::lsp::text::{Lines, word_offsets};
use crate::lsp::uses::{Uses, is_local};
use std::collections::BTreeMap;
use std::path::PathBuf;
use sx_ir::{Name, Span};
use sx_passes::index::{Declaration, Kind};

const UNCHECKED: &str = "that code is not checked, as in a dead `inline if` branch, a generic that nothing calls, or a \
                         statement with an error";

pub fn ensure_none(uses: &Uses, edits: &Edits, new: &str, buffers: &Buffers) -> Result<(), String> {
    let renamed: Vec<_> = edits.keys().flat_map(|site| uses.declarations_at(site)).collect();
    let search = Search { uses, edits, renamed };
    let place = |site: Site| describe(&site, buffers);
    let old = &uses.name;

    if let Some(site) = search.unknown_mention(old) {
        return Err(format!("the `{old}` at {} may be a use of it, but {UNCHECKED}", place(site)));
    }
    if let Some(site) = search.possible_alternative() {
        let reason = "since one of the two is in a dead `inline if` branch";
        return Err(format!("the `{old}` declared at {} may stand in for it, {reason}", place(site)));
    }
    if search.renamed.iter().all(|(_, declaration)| is_local(declaration)) {
        return match search.unknown_mention(new) {
            Some(site) => Err(format!("it may hide the `{new}` at {}, but {UNCHECKED}", place(site))),
            None => Ok(()),
        };
    }
    for path in &uses.unread_files {
        if let Some(&Mention { offset, .. }) = mentions(&buffers.decoded(path), old).first() {
            let place = place(Site { path: path.clone(), offset });
            return Err(format!("the `{old}` at {place} is in a file that only a dead `inline if` branch imports"));
        }
    }
    Ok(())
}

struct Search<'a> {
    uses: &'a Uses,
    edits: &'a Edits,
    /// The declarations that are to be renamed, as each check has them.
    renamed: Vec<(&'a Analysis, &'a Declaration)>,
}

impl Search<'_> {
    fn analyses(&self) -> impl Iterator<Item = &Analysis> {
        self.uses.checks.iter().map(|check| &*check.analysis)
    }

    /// In all of the user's files that some check has read.
    fn mentions_of(&self, word: &str) -> Vec<(Site, Role)> {
        let files: BTreeMap<&PathBuf, _> = self.analyses().flat_map(Analysis::user_files).collect();
        let mut found = Vec::new();
        for (path, file) in files.into_iter().filter(|(_, file)| word_offsets(&file.text, word).next().is_some()) {
            for Mention { offset, role } in mentions(&file.text, word) {
                found.push((Site { path: path.clone(), offset }, role));
            }
        }
        found
    }

    /// The first mention of `word` that no check understands, in a place where it could mean what is renamed.
    fn unknown_mention(&self, word: &str) -> Option<Site> {
        for (site, role) in self.mentions_of(word) {
            let views = || self.analyses().filter_map(|analysis| Some((analysis, analysis.span_at(&site, word)?)));
            let is_known = views().any(|(analysis, span)| analysis.index.is_understood(span, Name::new(word)));
            // The index knows which variable a bare name in a struct literal is, even if not which field it sets.
            let sets_unknown_field =
                views().all(|(analysis, span)| analysis.index.is_unplaced_field(span, Name::new(word)));
            let role = match (is_known, sets_unknown_field) {
                (false, _) => role,
                (true, true) => Role::Field,
                (true, false) => continue,
            };
            let follows_value = views().any(|(analysis, span)| follows_value(analysis, span));
            let could_mean = |&(analysis, declaration): &(&Analysis, &Declaration)| {
                let span = analysis.span_at(&site, word);
                let is_in_scope = span.zip(declaration.scope).is_some_and(|(span, scope)| scope.contains(span));
                match level_of(declaration) {
                    Level::Top => role_fits_top_level(role, follows_value),
                    Level::Member => role_fits_member(role, declaration.kind),
                    Level::Parameter if role == Role::Argument => true,
                    Level::Parameter | Level::Local => {
                        is_in_scope && matches!(role, Role::Plain | Role::Method | Role::Inserted)
                    }
                }
            };
            if self.renamed.iter().any(could_mean) {
                return Some(site);
            }
        }
        None
    }

    /// Another declaration of the name, which the same uses might mean if a dead branch came alive.
    fn possible_alternative(&self) -> Option<Site> {
        let mentions = self.mentions_of(&self.uses.name);
        let is_renamed = |site: &Site| self.edits.contains_key(site);
        let is_named_by_callers = mentions.iter().any(|(site, role)| *role == Role::Argument && is_renamed(site));
        let is_any_renamed_dead = self.edits.keys().any(|site| self.is_dead_declaration(site));
        for (site, _) in mentions.iter().filter(|(site, _)| !is_renamed(site)) {
            let Some((_, other)) = self.uses.declarations_at(site).next() else { continue };
            let level = level_of(other);
            let is_seen_from_outside = level != Level::Local && (level != Level::Parameter || is_named_by_callers);
            let is_alike = self.renamed.iter().any(|(_, declaration)| level_of(declaration) == level);
            if is_seen_from_outside && is_alike && (is_any_renamed_dead || self.is_dead_declaration(site)) {
                return Some(site.clone());
            }
        }
        None
    }

    fn is_dead_declaration(&self, site: &Site) -> bool {
        let mut views = self.uses.declarations_at(site).peekable();
        views.peek().is_some() && views.all(|(analysis, declaration)| analysis.index.is_in_dead_branch(declaration))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Level {
    Top,
    Member,
    Parameter,
    Local,
}

fn level_of(declaration: &Declaration) -> Level {
    match declaration.kind {
        Kind::Parameter => Level::Parameter,
        _ if declaration.scope.is_some() => Level::Local,
        Kind::Field | Kind::Variant => Level::Member,
        _ if declaration.parent.is_some() => Level::Member,
        _ => Level::Top,
    }
}

/// After a dot, a top-level name is either called or taken from a namespace.
fn role_fits_top_level(role: Role, follows_value: bool) -> bool {
    match role {
        Role::Plain | Role::Method | Role::Inserted => true,
        Role::Member => !follows_value,
        Role::Argument | Role::Field | Role::Label => false,
    }
}

fn role_fits_member(role: Role, kind: Kind) -> bool {
    match role {
        Role::Member | Role::Method | Role::Inserted => true,
        Role::Field => kind == Kind::Field,
        // Inside its type, a constant or a method needs no dot.
        Role::Plain => !matches!(kind, Kind::Field | Kind::Variant),
        Role::Argument | Role::Label => false,
    }
}

/// Whether the member is that of a variable, a parameter or a field, none of which can be a namespace.
fn follows_value(analysis: &Analysis, member: Span) -> bool {
    let dot = member.start - 1;
    let owner = analysis.index.name_at(dot).filter(|(span, _)| span.end == dot);
    owner.is_some_and(|(_, owner)| matches!(owner.kind, Kind::Variable | Kind::Parameter | Kind::Field))
}

/// `file:line:column`, with the file's path from the root of the workspace.
fn describe(site: &Site, buffers: &Buffers) -> String {
    let position = Lines::new(&buffers.decoded(&site.path)).position(site.offset);
    let path = site.path.strip_prefix(std::env::current_dir().unwrap_or_default()).unwrap_or(&site.path);
    format!("{}:{}:{}", path.display(), position.line + 1, position.character + 1)
}
