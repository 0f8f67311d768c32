//! Numbers the lines of all the user's files, one file after another, from 0.

use sx_ir::{FileId, Origin, SourceFile, Sources, Span};

pub struct SourceLines<'a> {
    sources: &'a Sources,
    /// In order, each with the number of its first line.
    files: Vec<(FileId, u32)>,
}

impl<'a> SourceLines<'a> {
    pub fn of(sources: &'a Sources) -> Self {
        let (mut files, mut first) = (Vec::new(), 0);
        for (id, file) in sources.files.iter().filter(|(_, file)| matches!(file.origin, Origin::Disk(_))) {
            files.push((id, first));
            first += file.text.lines().count() as u32;
        }
        Self { sources, files }
    }

    pub fn files(&self) -> impl Iterator<Item = &'a SourceFile> {
        self.first_lines().map(|(file, _)| file)
    }

    pub fn first_lines(&self) -> impl Iterator<Item = (&'a SourceFile, u32)> {
        self.files.iter().map(|&(id, first)| (&self.sources.files[id], first))
    }

    /// Inserted text counts as the line of its `#insert`. The library's code has no line.
    pub fn line_of(&self, span: Span) -> Option<u32> {
        let id = self.sources.file_of(span)?;
        let file = &self.sources.files[id];
        if let Origin::Inserted(site) = file.origin {
            return self.line_of(site);
        }
        let (_, first) = self.files[self.files.binary_search_by_key(&id.0, |(id, _)| id.0).ok()?];
        Some(first + file.line_of(span) - 1)
    }
}
