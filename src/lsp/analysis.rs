//! One check of one program, and the way from its spans to files and back.

use super::files::{Buffers, LIBRARY};
use super::inputs::{Inputs, Recorder};
use super::text::{Lines, offset_of};
use lsp_types::{Position, Range};
use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use sx_ir::{Diagnostic, Key, Origin, Program, SourceFile, Span, Target};
use sx_passes::index::{Declaration, Index};
use sx_passes::{Compiler, Mode, Options};

/// Far below a build's, so that a `#run` that never ends holds up an edit for a moment only.
const STEP_LIMIT: u64 = 10_000_000;

pub struct Analysis {
    pub root: PathBuf,
    pub program: Program,
    pub index: Index,
    pub diagnostics: Vec<Diagnostic>,
    pub inputs: Inputs,
    /// One for each file, made when it is first needed.
    lines: Vec<OnceCell<Lines>>,
}

/// A place that is the same in every program that holds its file, which a span is not.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Site {
    pub path: PathBuf,
    /// In the decoded text.
    pub offset: usize,
}

/// The target that programs are checked for.
pub fn default_target() -> Target {
    Target::host().or_else(|_| Target::named("linux")).expect("`linux` is a target")
}

impl Analysis {
    pub fn new(root: &Path, target: Target, buffers: &Buffers) -> Self {
        Self::with_question(root, target, buffers, |_| ()).0
    }

    /// `ask` gets the compiler once it has checked the program.
    pub fn with_question<T>(
        root: &Path,
        target: Target,
        buffers: &Buffers,
        ask: impl FnOnce(&mut Compiler) -> T,
    ) -> (Self, T) {
        let mode = Mode::COMPILE_TIME;
        let options = Options { target, mode, comptime_limit: STEP_LIMIT, dump: None, time: false, verify: false };
        let mut host = Recorder::new(buffers);
        let mut compiler = Compiler::new(&mut host, options);
        compiler.include_tests();
        compiler.keep_index();
        compiler.check(root);
        let diagnostics = compiler.take_diagnostics();
        let answer = ask(&mut compiler);
        let (program, index) = compiler.into_index();
        let lines = program.sources.files.keys().map(|_| OnceCell::new()).collect();
        (Self { root: root.to_owned(), program, index, diagnostics, inputs: host.into_inputs(), lines }, answer)
    }

    pub fn text(&self, span: Span) -> &str {
        self.program.sources.text(span)
    }

    pub fn file(&self, path: &Path) -> Option<&SourceFile> {
        file_at(&self.program, path)
    }

    pub fn user_files(&self) -> impl Iterator<Item = (&PathBuf, &SourceFile)> {
        self.program.sources.files.iter().filter_map(|(_, file)| match &file.origin {
            Origin::Disk(path) => Some((path, file)),
            Origin::Library | Origin::Inserted(_) => None,
        })
    }

    pub fn offset(&self, path: &Path, mut position: Position) -> Option<u32> {
        let file = self.file(path)?;
        position.character = position.character.saturating_sub(self.hidden_units(file, position.line));
        Some(file.base + offset_of(&file.text, position) as u32)
    }

    /// How many units start a line in the editor that the compiler does not see: one, for a byte order mark.
    fn hidden_units(&self, file: &SourceFile, line: u32) -> u32 {
        u32::from(line == 0 && matches!(&file.origin, Origin::Disk(path) if self.inputs.has_byte_order_mark(path)))
    }

    /// The span of a whole file.
    pub fn extent(&self, path: &Path) -> Option<Span> {
        self.file(path).map(|file| Span { start: file.base, end: file.base + file.text.len() as u32 })
    }

    pub fn declarations_in(&self, extent: Span) -> impl Iterator<Item = &Declaration> {
        within(&self.index.declarations, extent).map(|(_, declaration)| declaration)
    }

    /// Where the span starts. It is `None` for text that is in no file, such as that of an `#insert`.
    pub fn site(&self, span: Span) -> Option<Site> {
        let file = &self.program.sources.files[self.program.sources.file_of(span)?];
        Some(Site { path: path_of(file)?, offset: (span.start - file.base) as usize })
    }

    /// The span of `word`, which starts at the site. It is `None` if this program does not hold the file.
    pub fn span_at(&self, site: &Site, word: &str) -> Option<Span> {
        let start = self.file(&site.path)?.base + site.offset as u32;
        Some(Span { start, end: start + word.len() as u32 })
    }

    pub fn place(&self, span: Span) -> Option<(PathBuf, Range)> {
        Some((self.site(span)?.path, self.range(span)?))
    }

    pub fn range(&self, span: Span) -> Option<Range> {
        let id = self.program.sources.file_of(span)?;
        let file = &self.program.sources.files[id];
        let lines = self.lines[id.index()].get_or_init(|| Lines::new(&file.text));
        let position = |offset: u32| {
            let position = lines.position(((offset - file.base) as usize).min(file.text.len()));
            Position::new(position.line, position.character + self.hidden_units(file, position.line))
        };
        Some(Range::new(position(span.start), position(span.end.max(span.start))))
    }
}

/// The entries that start in `extent`.
pub fn within<T>(entries: &BTreeMap<Span, T>, extent: Span) -> impl Iterator<Item = (Span, &T)> {
    let (first, last) =
        (Span { start: extent.start, end: 0 }, Span { start: extent.end.max(extent.start), end: u32::MAX });
    entries.range(first..=last).map(|(&span, value)| (span, value))
}

pub fn file_at<'a>(program: &'a Program, path: &Path) -> Option<&'a SourceFile> {
    let library_name = path.strip_prefix(&*LIBRARY).ok();
    program.sources.files.iter().map(|(_, file)| file).find(|file| match &file.origin {
        Origin::Disk(own) => own == path,
        Origin::Library => library_name == Some(Path::new(&file.name)),
        Origin::Inserted(_) => false,
    })
}

fn path_of(file: &SourceFile) -> Option<PathBuf> {
    match &file.origin {
        Origin::Disk(path) => Some(path.clone()),
        Origin::Library => Some(LIBRARY.join(&file.name)),
        Origin::Inserted(_) => None,
    }
}
