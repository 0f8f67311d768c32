//! Finds every use of a name: in each program of the workspace that can see it, and on each target.
//!
//! One place may mean different declarations in different checks, as when each branch of an `inline if OS == …` has its
//! own function `f`. Those have to be spelt alike, so the search takes in all of them, with their uses in turn.

use super::analysis::{Analysis, Site, default_target};
use super::files::{self, is_in_library};
use super::imports::Imports;
use super::text::{code_tokens, word_offsets};
use super::workspace::{Cursor, Workspace};
use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use sx_ir::{Span, Target};
use sx_passes::index::{Declaration, Kind};

/// Each system, and each processor.
const TARGETS: [&str; 8] =
    ["linux", "linux-arm", "macos", "macos-x86", "windows", "wasm", "aarch64-linux-android", "aarch64-apple-ios"];

pub struct Uses {
    pub name: String,
    /// One for each program and target that was searched.
    pub checks: Vec<Check>,
    /// The files that only a branch imports which is dead on every target.
    pub unread_files: BTreeSet<PathBuf>,
    /// False if the workspace is too large to be searched to its end.
    pub is_complete: bool,
}

pub struct Check {
    pub analysis: Rc<Analysis>,
    /// What the name means in this check, which may be nothing.
    pub declarations: BTreeSet<Span>,
}

impl Check {
    /// Every place that has to be spelt as the declarations are, those included.
    pub fn occurrences(&self) -> Vec<Span> {
        self.declarations.iter().flat_map(|&declaration| self.analysis.index.occurrences(declaration)).collect()
    }

    /// Whether the occurrence is the `x` of `.{ x, y = 1 }`, and it is the field that is meant and not the variable.
    pub fn is_shorthand_for_field(&self, occurrence: Span) -> bool {
        let index = &self.analysis.index;
        index.shorthands.get(&occurrence).is_some_and(|&field| self.declarations.contains(&index.original(field)))
    }
}

impl Uses {
    /// Programs that mention `new_name` are checked too, since a renaming may harm them.
    pub fn find(workspace: &mut Workspace, cursor: &Cursor, new_name: Option<&str>) -> Option<Self> {
        let index = &cursor.analysis.index;
        let declared = index.name_at(cursor.offset)?.1.name;
        let name = declared.name.as_str();
        let uses = Self { name: name.into(), checks: Vec::new(), unread_files: BTreeSet::new(), is_complete: true };
        let mut search = Search {
            workspace,
            uses,
            words: [name].into_iter().chain(new_name).collect(),
            imports: Imports::default(),
            roots: None,
            searched: BTreeSet::new(),
        };
        search.add_program(cursor.analysis.clone());
        search.uses.checks[0].declarations.insert(index.original(declared.span));
        loop {
            let sites = search.uses.link_checks();
            let files = search.uses.files_with_declarations(&sites);
            let Some(file) = files.iter().find(|&file| !search.searched.contains(file)) else { break };
            search.add_importers_of(file);
        }
        let mut uses = search.uses;
        uses.unread_files.retain(|path| uses.checks.iter().all(|check| check.analysis.file(path).is_none()));
        Some(uses)
    }

    /// Gives each check the declarations that it has at the places which the others have found. Returns those places.
    fn link_checks(&mut self) -> BTreeSet<Site> {
        loop {
            let (sites, mut has_grown) = (self.shared_sites(), false);
            for Check { analysis, declarations } in &mut self.checks {
                for span in sites.iter().filter_map(|site| analysis.span_at(site, &self.name)) {
                    if let Some((_, declaration)) = analysis.index.name_at(span.start).filter(|found| found.0 == span) {
                        has_grown |= declarations.insert(analysis.index.original(declaration.name.span));
                    }
                }
            }
            if !has_grown {
                return sites;
            }
        }
    }

    /// The occurrences that tie one check to another. A use in the library's generic code does not, as it means
    /// something else to every caller.
    fn shared_sites(&self) -> BTreeSet<Site> {
        let mut sites = BTreeSet::new();
        for check in &self.checks {
            let Analysis { program, index, .. } = &*check.analysis;
            for span in check.occurrences() {
                let is_library_use = !program.sources.is_users(span) && !index.declarations.contains_key(&span);
                if !is_library_use && !check.is_shorthand_for_field(span) {
                    sites.extend(check.analysis.site(span));
                }
            }
        }
        sites
    }

    /// The files in which one of the sites declares something that other files can name.
    fn files_with_declarations(&self, sites: &BTreeSet<Site>) -> BTreeSet<PathBuf> {
        let is_public = |site: &&Site| self.declarations_at(site).any(|(_, declaration)| !is_local(declaration));
        sites.iter().filter(is_public).map(|site| site.path.clone()).collect()
    }

    /// What each check finds declared at the site, under the name that is searched for.
    pub fn declarations_at(&self, site: &Site) -> impl Iterator<Item = (&Analysis, &Declaration)> {
        self.checks.iter().filter_map(move |Check { analysis, .. }| {
            Some((&**analysis, analysis.index.declarations.get(&analysis.span_at(site, &self.name)?)?))
        })
    }
}

/// A parameter is not local, because any caller can name it.
pub fn is_local(declaration: &Declaration) -> bool {
    declaration.scope.is_some() && declaration.kind != Kind::Parameter
}

struct Search<'a> {
    workspace: &'a mut Workspace,
    uses: Uses,
    /// A program that has none of these words needs no check.
    words: Vec<&'a str>,
    imports: Imports,
    /// The files of the workspace, once they have been listed.
    roots: Option<Vec<PathBuf>>,
    /// The files whose importers have been added.
    searched: BTreeSet<PathBuf>,
}

impl Search<'_> {
    /// Adds a check for the default target, and if the program has branches that can be dead, one for every other.
    fn add_program(&mut self, analysis: Rc<Analysis>) {
        if self.uses.checks.iter().any(|check| check.analysis.root == analysis.root) {
            return;
        }
        let buffers = &self.workspace.buffers;
        let mut analyses = vec![analysis.clone()];
        if analysis.user_files().any(|(_, file)| has_inline_if(&file.text)) {
            self.uses.unread_files.extend(self.imports.reachable_from(&analysis.root, buffers));
            let targets = TARGETS.into_iter().filter_map(|name| Target::named(name).ok());
            let others = targets.filter(|target| !target.is_host());
            analyses.extend(others.map(|target| Rc::new(Analysis::new(&analysis.root, target, buffers))));
        }
        self.uses.checks.extend(analyses.into_iter().map(|analysis| Check { analysis, declarations: BTreeSet::new() }));
    }

    /// Every program imports the library, so for one of its files only the open programs are added.
    fn add_importers_of(&mut self, file: &Path) {
        self.searched.insert(file.to_owned());
        if is_in_library(file) {
            for program in self.workspace.programs() {
                self.add_program(program);
            }
            return;
        }
        let mut covered = BTreeSet::new();
        for (root, reached) in self.importers_of(file) {
            let buffers = &self.workspace.buffers;
            let has_word = |path| has_any_word(&buffers.decoded(path), &self.words);
            if covered.contains(&root) || !reached.difference(&covered).map(PathBuf::as_path).any(has_word) {
                continue;
            }
            if self.uses.checks.iter().all(|check| check.analysis.root != root) {
                let open = self.workspace.checks.get(&root).and_then(|check| check.clone().ok());
                let analysis = open.unwrap_or_else(|| Rc::new(Analysis::new(&root, default_target(), buffers)));
                self.add_program(analysis);
            }
            for check in self.uses.checks.iter().filter(|check| check.analysis.root == root) {
                covered.extend(check.analysis.user_files().map(|(path, _)| path.clone()));
            }
        }
    }

    /// Each file that reaches `file`, with all that it reaches. The largest programs come first, since a part of a
    /// module may make no sense by itself.
    fn importers_of(&mut self, file: &Path) -> Vec<(PathBuf, BTreeSet<PathBuf>)> {
        let buffers = &self.workspace.buffers;
        let listed = self.roots.get_or_insert_with(|| {
            let sources = files::sources_under(&self.workspace.folders);
            self.uses.is_complete = sources.is_complete;
            sources.files
        });
        let mut roots: BTreeSet<_> = listed.iter().chain(buffers.0.keys()).cloned().collect();
        // The file may lie outside the workspace.
        roots.extend(buffers.sources_in(file.parent().unwrap_or(file)));
        let mut importers = Vec::new();
        for root in roots.into_iter().filter(|root| !is_in_library(root)) {
            let reached = self.imports.reachable_from(&root, buffers);
            if reached.contains(file) {
                importers.push((root, reached));
            }
        }
        importers.sort_by_key(|(_, reached)| Reverse(reached.len()));
        importers
    }
}

fn has_any_word(text: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word_offsets(text, word).next().is_some())
}

fn has_inline_if(text: &str) -> bool {
    let tokens: Vec<_> = code_tokens(text, 0).map(|(_, token)| token).collect();
    tokens.windows(2).any(|pair| pair == ["inline", "if"])
}
