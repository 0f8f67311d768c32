//! Turns any language's tree into text, following the templates of its forms.

use crate::tree::List;
use crate::{BlockId, Program, Span};
use std::fmt::{Display, Write};
use std::ops::Index;

/// A whole tree that can be printed.
pub trait Dump {
    /// The text of the file under `languages/` that defines the tree's language.
    const DEFINITION: &'static str;

    fn dump(&self, printer: &mut Printer);

    fn to_listing(&self, program: &Program) -> Listing {
        let mut printer = Printer::new(program);
        self.dump(&mut printer);
        printer.listing
    }

    fn to_text(&self, program: &Program) -> String {
        self.to_listing(program).text
    }
}

/// Printed text, and what its lines stand for. Lines count from 0.
#[derive(Clone, Default)]
pub struct Listing {
    /// That of the file or function.
    pub name: String,
    pub text: String,
    /// The source of each node, under the line on which it starts.
    pub origins: Vec<(u32, Span)>,
    /// The line on which each basic block starts.
    pub blocks: Vec<u32>,
    /// The jumps from one of those blocks to another.
    pub edges: Vec<(BlockId, BlockId)>,
}

/// A field of a form of tree `T`.
pub trait Show<T> {
    fn show(&self, tree: &T, printer: &mut Printer);

    /// How many items the field has: none for an absent or false one.
    fn count(&self) -> usize {
        1
    }

    fn show_item(&self, _index: usize, tree: &T, printer: &mut Printer) {
        self.show(tree, printer);
    }
}

pub trait WithTables {
    type Tables;

    fn tables(&self) -> &Self::Tables;
}

/// The side tables of a family, which print whatever surrounds the root.
pub trait Heading {
    fn around<T>(&self, tree: &T, root: &dyn Show<T>, printer: &mut Printer);
}

impl Heading for () {
    fn around<T>(&self, tree: &T, root: &dyn Show<T>, printer: &mut Printer) {
        for index in 0..root.count() {
            root.show_item(index, tree, printer);
            printer.end_statement();
            printer.write('\n');
        }
    }
}

/// One part of a template; the generator's `template` module lists their spellings.
pub enum Piece<'a, T> {
    Text(&'a str),
    Joined(&'a dyn Show<T>, &'a str),
    IfPresent(&'a dyn Show<T>, &'a str, &'a str),
    IfAbsent(&'a dyn Show<T>, &'a str),
    Tuple(&'a dyn Show<T>),
    Braced(&'a dyn Show<T>, &'a str),
    Lines(&'a dyn Show<T>, &'a str),
    Statements(&'a dyn Show<T>),
}

pub struct Printer<'a> {
    pub program: &'a Program,
    pub listing: Listing,
    line: u32,
    /// The source of the innermost node that has one.
    origin: Span,
    depth: usize,
    /// The length of the text where nested lines last ended, so that a closing brace there gets its own line.
    last_line_was_nested: Option<usize>,
}

impl<'a> Printer<'a> {
    pub fn new(program: &'a Program) -> Self {
        let listing = Listing::default();
        Self { program, listing, line: 0, origin: Span::NONE, depth: 0, last_line_was_nested: None }
    }

    pub fn write(&mut self, text: impl Display) {
        let start = self.listing.text.len();
        // Writing to a `String` cannot fail.
        let _ = write!(self.listing.text, "{text}");
        self.line += self.listing.text[start..].matches('\n').count() as u32;
    }

    pub fn new_line(&mut self) {
        self.write('\n');
        self.listing.text.extend(std::iter::repeat_n("    ", self.depth));
    }

    /// Records that the current line comes from `span`.
    pub fn comes_from(&mut self, span: Span) {
        if !span.is_none() {
            self.listing.origins.push((self.line, span));
        }
    }

    /// A block that is named at the start of a line is defined there. Anywhere else, it is jumped to.
    pub(crate) fn block(&mut self, block: BlockId) {
        match self.listing.blocks.len().checked_sub(1) {
            Some(current) if !self.listing.text.ends_with('\n') => {
                self.listing.edges.push((BlockId(current as u32), block));
            }
            _ => self.listing.blocks.push(self.line),
        }
        self.write(format_args!("b{}", block.0));
    }

    pub fn root<T>(&mut self, tree: &T, root: &dyn Show<T>, tables: &impl Heading) {
        tables.around(tree, root, self);
    }

    /// Prints a form that stands for `span`, or else for the same source as the form around it.
    pub fn form<T>(&mut self, tree: &T, span: Span, pieces: &[Piece<T>]) {
        let outer = self.origin;
        self.origin = if span.is_none() { outer } else { span };
        self.comes_from(self.origin);
        self.last_line_was_nested = None;
        for piece in pieces {
            match *piece {
                Piece::Text(text) => {
                    if text.starts_with('}') && self.last_line_was_nested == Some(self.listing.text.len()) {
                        self.new_line();
                        self.comes_from(self.origin);
                    }
                    self.write(text);
                }
                Piece::Joined(field, separator) => self.joined(tree, field, separator),
                Piece::IfPresent(field, before, after) if field.count() > 0 => {
                    self.write(before);
                    self.joined(tree, field, ", ");
                    self.write(after);
                }
                Piece::IfAbsent(field, text) if field.count() == 0 => self.write(text),
                Piece::IfPresent(..) | Piece::IfAbsent(..) => {}
                Piece::Tuple(field) => {
                    self.joined(tree, field, ", ");
                    self.write(if field.count() == 1 { "," } else { "" });
                }
                Piece::Braced(field, otherwise) => {
                    let start = self.listing.text.len();
                    field.show(tree, self);
                    if !self.listing.text[start..].starts_with('{') {
                        self.listing.text.insert_str(start, otherwise);
                    }
                }
                Piece::Lines(field, before) => self.lines(tree, field, before, false),
                Piece::Statements(field) => self.lines(tree, field, "", true),
            }
        }
        self.origin = outer;
        self.last_line_was_nested = None;
    }

    fn joined<T>(&mut self, tree: &T, field: &dyn Show<T>, separator: &str) {
        for index in 0..field.count() {
            if index > 0 {
                self.write(separator);
            }
            field.show_item(index, tree, self);
        }
    }

    fn lines<T>(&mut self, tree: &T, field: &dyn Show<T>, before: &str, are_statements: bool) {
        self.depth += 1;
        for index in 0..field.count() {
            self.new_line();
            self.write(before);
            field.show_item(index, tree, self);
            if are_statements {
                self.end_statement();
            }
            self.last_line_was_nested = Some(self.listing.text.len());
        }
        self.depth -= 1;
    }

    fn end_statement(&mut self) {
        let line = self.listing.text.rsplit('\n').next().unwrap_or_default();
        if line.trim_start() != "}" && !line.ends_with(" {}") {
            self.listing.text.truncate(self.listing.text.trim_end_matches(' ').len());
            self.write(';');
        }
    }
}

impl<T, X: Show<T>> Show<T> for Option<X> {
    fn show(&self, tree: &T, printer: &mut Printer) {
        if let Some(item) = self {
            item.show(tree, printer);
        }
    }

    fn count(&self) -> usize {
        self.is_some().into()
    }
}

impl<T: Index<List<X>, Output = [X]>, X: Show<T>> Show<T> for List<X> {
    fn show(&self, tree: &T, printer: &mut Printer) {
        printer.joined(tree, self, ", ");
    }

    fn count(&self) -> usize {
        self.len()
    }

    fn show_item(&self, index: usize, tree: &T, printer: &mut Printer) {
        tree[*self][index].show(tree, printer);
    }
}

/// A flag is present or absent, and has no text of its own.
impl<T> Show<T> for bool {
    fn show(&self, _: &T, _: &mut Printer) {}

    fn count(&self) -> usize {
        (*self).into()
    }
}

/// Prints terminals through `Display`.
macro_rules! show_by_display {
    ($($terminal:ty),*) => {$(
        impl<T> crate::print::Show<T> for $terminal {
            fn show(&self, _: &T, printer: &mut crate::print::Printer) {
                printer.write(self);
            }
        }
    )*};
}

/// Prints terminals whose text is in the program's tables.
macro_rules! show_by_program {
    ($($terminal:ty => |$item:ident, $program:ident| $text:expr),* $(,)?) => {$(
        impl<T> crate::print::Show<T> for $terminal {
            fn show(&self, _: &T, printer: &mut crate::print::Printer) {
                let ($item, $program) = (*self, printer.program);
                printer.write($text);
            }
        }
    )*};
}

pub(crate) use {show_by_display, show_by_program};

show_by_display!(u32);
