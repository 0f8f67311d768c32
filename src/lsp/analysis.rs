//! One check of one program, and the way from its spans to files and back.

use super::files::{Buffers, LIBRARY};
use super::text::{Lines, offset_of};
use lsp_types::{Position, Range};
use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use sx_ir::{Diagnostic, FileId, Key, Origin, Program, SourceFile, Span, Target};
use sx_passes::index::{Declaration, Index};
use sx_passes::{Compiler, Mode, Options};

/// Far below a build's, so that a `#run` that never ends holds up an edit for a moment only.
const STEP_LIMIT: u64 = 10_000_000;

pub struct Analysis {
    pub root: PathBuf,
    pub program: Program,
    pub index: Index,
    pub diagnostics: Vec<Diagnostic>,
    /// By file.
    lines: Vec<OnceCell<Lines>>,
}

impl Analysis {
    pub fn new(root: &Path, buffers: &Buffers) -> Self {
        Self::asking(root, buffers, |_| ()).0
    }

    /// `ask` gets the compiler once it has checked the program.
    pub fn asking<T>(root: &Path, buffers: &Buffers, ask: impl FnOnce(&mut Compiler) -> T) -> (Self, T) {
        let target = Target::host().or_else(|_| Target::named("linux")).expect("`linux` is a target");
        let mode = Mode::COMPILE_TIME;
        let options = Options { target, mode, comptime_limit: STEP_LIMIT, dump: None, time: false, verify: false };
        let mut host = buffers.clone();
        let mut compiler = Compiler::new(&mut host, options);
        compiler.include_tests();
        compiler.keep_index();
        compiler.check(root);
        let (diagnostics, answer) = (compiler.take_diagnostics(), ask(&mut compiler));
        let (program, index) = compiler.into_index();
        let lines = program.sources.files.keys().map(|_| OnceCell::new()).collect();
        (Self { root: root.to_owned(), program, index, diagnostics, lines }, answer)
    }

    pub fn text(&self, span: Span) -> &str {
        self.program.sources.text(span)
    }

    pub fn file(&self, path: &Path) -> Option<&SourceFile> {
        file_at(&self.program, path)
    }

    /// The user's files.
    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        let files = self.program.sources.files.iter();
        files.filter_map(|(_, file)| if let Origin::Disk(path) = &file.origin { Some(path) } else { None })
    }

    pub fn offset(&self, path: &Path, position: Position) -> Option<u32> {
        self.file(path).map(|file| file.base + offset_of(&file.text, position) as u32)
    }

    /// The span of a whole file.
    pub fn extent(&self, path: &Path) -> Option<Span> {
        self.file(path).map(|file| Span { start: file.base, end: file.base + file.text.len() as u32 })
    }

    pub fn declarations_in(&self, extent: Span) -> impl Iterator<Item = &Declaration> {
        within(&self.index.declarations, extent).map(|(_, declaration)| declaration)
    }

    /// `None` for text that is in no file, such as that of an `#insert`.
    pub fn place(&self, span: Span) -> Option<(PathBuf, Range)> {
        let file = &self.program.sources.files[self.program.sources.file_of(span)?];
        Some((path_of(file)?, self.range(span)?))
    }

    pub fn range(&self, span: Span) -> Option<Range> {
        let id: FileId = self.program.sources.file_of(span)?;
        let file = &self.program.sources.files[id];
        let local = |offset: u32| (offset.max(span.start) - file.base).min(file.text.len() as u32) as usize;
        Some(self.lines[id.index()].get_or_init(|| Lines::new(&file.text)).range(local(span.start)..local(span.end)))
    }
}

pub fn within<T>(entries: &std::collections::BTreeMap<Span, T>, extent: Span) -> impl Iterator<Item = (Span, &T)> {
    let ends = Span { start: extent.start, end: 0 }..=Span { start: extent.end.max(extent.start), end: u32::MAX };
    entries.range(ends).map(|(&span, value)| (span, value))
}

pub fn file_at<'a>(program: &'a Program, path: &Path) -> Option<&'a SourceFile> {
    program.sources.files.iter().map(|(_, file)| file).find(|file| path_of(file).is_some_and(|own| own == path))
}

fn path_of(file: &SourceFile) -> Option<PathBuf> {
    match &file.origin {
        Origin::Disk(path) => Some(path.clone()),
        Origin::Library => Some(LIBRARY.join(&file.name)),
        Origin::Inserted(_) => None,
    }
}
