//! The open files, and the checks that are still true of them.

use super::analysis::Analysis;
use super::files::{self, Buffers, LIBRARY};
use super::text::{Lines, offset_of};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, DocumentFormattingParams,
    Location, TextDocumentPositionParams, TextEdit, Uri,
};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use sx_ir::Span;

#[derive(Default)]
pub struct Workspace {
    pub buffers: Buffers,
    /// The client's own spelling of each open file, and its version.
    pub documents: BTreeMap<PathBuf, (Uri, i32)>,
    /// By root. An error is the message of a panic.
    pub checks: BTreeMap<PathBuf, Result<Rc<Analysis>, String>>,
    /// The files that the client has been given diagnostics for.
    pub reported: BTreeMap<PathBuf, Uri>,
    /// Whether anything has happened since then.
    pub has_changed: bool,
}

/// A place in a checked program.
pub struct Cursor {
    pub analysis: Rc<Analysis>,
    pub path: PathBuf,
    pub offset: u32,
}

impl Workspace {
    pub fn open(&mut self, DidOpenTextDocumentParams { text_document: document }: DidOpenTextDocumentParams) {
        let path = files::path_of(&document.uri);
        self.buffers.0.insert(path.clone(), decoded(&document.text).into());
        self.documents.insert(path, (document.uri, document.version));
        self.forget_checks();
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let path = files::path_of(&params.text_document.uri);
        let Some(mut text) = self.buffers.0.get(&path).map(|text| text.to_string()) else { return };
        for change in params.content_changes {
            let range = change.range.map(|range| (offset_of(&text, range.start), offset_of(&text, range.end)));
            let (start, end) = range.unwrap_or((0, text.len()));
            text.replace_range(start..end.max(start), &decoded(&change.text));
        }
        self.checks.retain(|_, check| check.as_ref().is_ok_and(|check| check.file(&path).is_none()));
        self.buffers.0.insert(path.clone(), text.into());
        self.documents.insert(path, (params.text_document.uri, params.text_document.version));
        self.has_changed = true;
    }

    pub fn close(&mut self, params: DidCloseTextDocumentParams) {
        let path = files::path_of(&params.text_document.uri);
        self.buffers.0.remove(&path);
        self.documents.remove(&path);
        self.forget_checks();
    }

    pub fn forget_checks(&mut self) {
        self.checks.clear();
        self.has_changed = true;
    }

    /// The programs whose roots are the open files. The copy of the library is only for reading.
    pub fn programs(&mut self) -> Vec<Rc<Analysis>> {
        for root in self.documents.keys().filter(|root| !root.starts_with(&*LIBRARY)) {
            let check = || super::contained(|| Rc::new(Analysis::new(root, &self.buffers)));
            self.checks.entry(root.clone()).or_insert_with(check);
        }
        self.checks.values().flatten().cloned().collect()
    }

    /// The largest program that holds a file, since a part of a module may make no sense by itself.
    pub fn home(&mut self, path: &Path) -> Option<Rc<Analysis>> {
        let holders = self.programs().into_iter().filter(|program| program.file(path).is_some());
        holders.max_by_key(|program| (program.paths().count(), program.root == path))
    }

    /// The programs that may use what is declared in `path` as `name`: the open ones, and others in the workspace.
    pub fn users_of(&mut self, path: &Path, name: &str) -> Vec<Rc<Analysis>> {
        let mut programs = self.programs();
        let mut covered: BTreeSet<_> = programs.iter().flat_map(|program| program.paths()).cloned().collect();
        let imports_own_files = |text: &str| text.split("#import").skip(1).any(|rest| !rest.starts_with(" \"modules/"));
        for root in if path.starts_with(&*LIBRARY) { Vec::new() } else { files::in_workspace() } {
            let text = sx_passes::Host::read(&self.buffers, &root).map(|bytes| sx_grammar::decode(&bytes).text);
            if !covered.contains(&root) && text.is_ok_and(|text| text.contains(name) && imports_own_files(&text)) {
                let program = Analysis::new(&root, &self.buffers);
                covered.extend(program.file(path).into_iter().flat_map(|_| program.paths()).cloned());
                programs.push(Rc::new(program));
            }
        }
        programs.retain(|program| program.file(path).is_some());
        programs
    }

    pub fn cursor(&mut self, params: &TextDocumentPositionParams) -> Option<Cursor> {
        let path = files::path_of(&params.text_document.uri);
        let analysis = self.home(&path)?;
        Some(Cursor { offset: analysis.offset(&path, params.position)?, analysis, path })
    }

    /// The program that holds a document, and the document's span in it.
    pub fn whole(&mut self, uri: &Uri) -> Option<(Rc<Analysis>, Span)> {
        let path = files::path_of(uri);
        let analysis = self.home(&path)?;
        analysis.extent(&path).map(|extent| (analysis, extent))
    }

    pub fn uri(&self, path: &Path) -> Option<Uri> {
        self.documents.get(path).map(|(uri, _)| uri.clone()).or_else(|| files::uri_of(path))
    }

    /// A location that the editor can open.
    pub fn location(&self, analysis: &Analysis, span: Span) -> Option<Location> {
        let (path, range) = analysis.place(span)?;
        if path.starts_with(&*LIBRARY) {
            files::unpack(&path, &analysis.file(&path)?.text).ok()?;
        }
        Some(Location::new(self.uri(&path)?, range))
    }

    /// A file with syntax errors is left as it is.
    pub fn format(&mut self, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
        let text = self.buffers.0.get(&files::path_of(&params.text_document.uri))?;
        let formatted = crate::format::format(text).ok()?;
        let edit = (formatted != **text).then(|| TextEdit::new(Lines::new(text).range(0..text.len()), formatted));
        Some(edit.into_iter().collect())
    }
}

/// With the line ends that the compiler sees.
fn decoded(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}
