//! The open files, and the checks that are still true of them.

use super::analysis::{Analysis, default_target};
use super::client::Client;
use super::files::{self, Buffers, is_in_library};
use super::text::{Lines, offset_of};
use super::uris::{Routes, path_of};
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, DocumentChanges,
    DocumentFormattingParams, Location, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit,
    TextDocumentPositionParams, TextEdit, Uri, WorkspaceEdit,
};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use sx_ir::Span;

#[derive(Default)]
pub struct Workspace {
    pub client: Client,
    /// Where to search for the files that use a name.
    pub folders: Vec<PathBuf>,
    routes: Routes,
    /// The last one used comes last. Through symbolic links several can be one file, and then the last one counts.
    pub documents: Vec<Document>,
    pub buffers: Buffers,
    /// By root. An error is the message of a panic.
    pub checks: BTreeMap<PathBuf, Result<Rc<Analysis>, String>>,
    /// Where the client is showing diagnostics.
    pub reported: Vec<Uri>,
    /// Whether anything has happened since diagnostics were last published.
    pub has_changed: bool,
}

pub struct Document {
    pub uri: Uri,
    pub path: PathBuf,
    pub version: i32,
    pub text: Rc<str>,
}

/// A place in a checked program.
pub struct Cursor {
    pub analysis: Rc<Analysis>,
    pub path: PathBuf,
    pub offset: u32,
}

impl Workspace {
    /// From the parameters of `initialize`.
    pub fn new(params: &Value) -> Self {
        let mut workspace = Self { client: Client::new(&params["capabilities"]), ..Self::default() };
        let listed = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        for uri in listed.chain([&params["rootUri"]]).filter_map(|uri| uri.as_str()?.parse().ok()) {
            workspace.routes.learn(&uri);
            if !workspace.folders.contains(&path_of(&uri)) {
                workspace.folders.push(path_of(&uri));
            }
        }
        if workspace.folders.is_empty() {
            let root = files::canonical(Path::new(params["rootPath"].as_str().unwrap_or(".")));
            // An editor that was started from a desktop may give its servers `/`, which is no workspace.
            if root.parent().is_some() {
                workspace.folders.push(root);
            }
        }
        if let Some(root) = workspace.folders.first() {
            // Imports are also tried in the working directory. If there is no such folder, nothing can be found in it.
            let _ = std::env::set_current_dir(root);
        }
        workspace
    }

    pub fn open(&mut self, DidOpenTextDocumentParams { text_document: opened }: DidOpenTextDocumentParams) {
        self.routes.learn(&opened.uri);
        self.documents.retain(|document| document.uri != opened.uri);
        let path = path_of(&opened.uri);
        self.documents.push(Document { uri: opened.uri, path, version: opened.version, text: opened.text.into() });
        self.update_buffers();
    }

    pub fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some(position) = self.position_of(&params.text_document.uri) else { return };
        let document = self.documents.remove(position);
        let mut text = document.text.to_string();
        for change in params.content_changes {
            let (start, end) = match change.range {
                Some(range) => (offset_of(&text, range.start), offset_of(&text, range.end)),
                None => (0, text.len()),
            };
            text.replace_range(start..end.max(start), &change.text);
        }
        self.documents.push(Document { version: params.text_document.version, text: text.into(), ..document });
        self.update_buffers();
    }

    pub fn close(&mut self, params: DidCloseTextDocumentParams) {
        if let Some(position) = self.position_of(&params.text_document.uri) {
            self.documents.remove(position);
            self.update_buffers();
        }
    }

    /// Makes this document the one that counts for its file, since a request's positions refer to its text.
    pub fn focus(&mut self, uri: &Uri) {
        if let Some(position) = self.position_of(uri) {
            let document = self.documents.remove(position);
            self.buffers.0.insert(document.path.clone(), document.text.clone());
            self.documents.push(document);
        }
    }

    fn position_of(&self, uri: &Uri) -> Option<usize> {
        self.documents.iter().position(|document| document.uri == *uri).or_else(|| {
            let path = path_of(uri);
            self.documents.iter().rposition(|document| document.path == path)
        })
    }

    fn document_at(&self, path: &Path) -> Option<&Document> {
        self.documents.iter().rfind(|document| document.path == path)
    }

    /// An open document keeps the path that it was opened with, whatever has become of the links in its URI.
    pub fn path(&self, uri: &Uri) -> PathBuf {
        self.position_of(uri).map_or_else(|| path_of(uri), |position| self.documents[position].path.clone())
    }

    pub fn uri(&self, path: &Path) -> Option<Uri> {
        self.document_at(path).map(|document| document.uri.clone()).or_else(|| self.routes.uri_of(path))
    }

    fn update_buffers(&mut self) {
        self.buffers.0 = self.documents.iter().map(|document| (document.path.clone(), document.text.clone())).collect();
        // A check that panicked has left no record of what it read, so any edit may have mended it.
        self.checks.retain(|root, check| check.is_ok() && self.buffers.0.contains_key(root));
        self.has_changed = true;
    }

    /// Forgets each check that has read something which has changed since, in the editor or on disk.
    pub fn drop_outdated_checks(&mut self) {
        let count = self.checks.len();
        self.checks.retain(|_, check| match check {
            Ok(analysis) => analysis.inputs.are_current(&self.buffers),
            Err(_) => true,
        });
        self.has_changed |= self.checks.len() < count;
    }

    /// The programs whose roots are the open files. The copy of the library is only for reading.
    pub fn programs(&mut self) -> Vec<Rc<Analysis>> {
        for root in self.buffers.0.keys().filter(|root| !is_in_library(root)) {
            let check = || super::catch_panic(|| Rc::new(Analysis::new(root, default_target(), &self.buffers)));
            self.checks.entry(root.clone()).or_insert_with(check);
        }
        self.checks.values().flatten().cloned().collect()
    }

    /// The largest open program that holds a file, since a part of a module may make no sense by itself.
    pub fn program_with(&mut self, path: &Path) -> Option<Rc<Analysis>> {
        let holders = self.programs().into_iter().filter(|program| program.file(path).is_some());
        holders.max_by_key(|program| (program.user_files().count(), program.root == path))
    }

    pub fn cursor(&mut self, params: &TextDocumentPositionParams) -> Option<Cursor> {
        let path = self.path(&params.text_document.uri);
        let analysis = self.program_with(&path)?;
        Some(Cursor { offset: analysis.offset(&path, params.position)?, analysis, path })
    }

    /// The program that holds a document, and the document's span in it.
    pub fn program_and_extent(&mut self, uri: &Uri) -> Option<(Rc<Analysis>, Span)> {
        let path = self.path(uri);
        let analysis = self.program_with(&path)?;
        let extent = analysis.extent(&path)?;
        Some((analysis, extent))
    }

    /// A location that the editor can open.
    pub fn location(&self, analysis: &Analysis, span: Span) -> Option<Location> {
        let (path, range) = analysis.place(span)?;
        if is_in_library(&path) {
            files::unpack(&path, &analysis.file(&path)?.text).ok()?;
        }
        Some(Location::new(self.uri(&path)?, range))
    }

    /// With versions if the client takes them, so that it can refuse the edit if the user has typed on meanwhile.
    pub fn edit(&self, edits: BTreeMap<PathBuf, Vec<TextEdit>>) -> Option<WorkspaceEdit> {
        if !self.client.takes_versioned_edits {
            let changes = edits.into_iter().map(|(path, edits)| Some((self.uri(&path)?, edits)));
            return Some(WorkspaceEdit::new(changes.collect::<Option<_>>()?));
        }
        let mut changes = Vec::new();
        for (path, edits) in edits {
            let version = self.document_at(&path).map(|document| document.version);
            changes.push(TextDocumentEdit {
                text_document: OptionalVersionedTextDocumentIdentifier { uri: self.uri(&path)?, version },
                edits: edits.into_iter().map(OneOf::Left).collect(),
            });
        }
        Some(WorkspaceEdit { document_changes: Some(DocumentChanges::Edits(changes)), ..WorkspaceEdit::default() })
    }

    /// A file with syntax errors is left as it is.
    pub fn format(&self, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
        let text = self.buffers.0.get(&self.path(&params.text_document.uri))?;
        let formatted = crate::format::format(text).ok()?;
        if formatted == **text {
            return Some(Vec::new());
        }
        Some(vec![TextEdit::new(Lines::new(text).range(0..text.len()), formatted)])
    }
}
