//! Turns any language's tree into text, following the templates of its forms.

use crate::Program;
use crate::tree::List;
use std::fmt::{Display, Write};
use std::ops::Index;

/// A whole tree that can be printed.
pub trait Dump {
    fn dump(&self, printer: &mut Printer);

    fn to_text(&self, program: &Program) -> String {
        let mut printer = Printer { program, text: String::new(), depth: 0, last_line_was_nested: None };
        self.dump(&mut printer);
        printer.text
    }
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
    Lines(&'a dyn Show<T>),
    Statements(&'a dyn Show<T>),
}

pub struct Printer<'a> {
    pub program: &'a Program,
    text: String,
    depth: usize,
    /// The length of the text where nested lines last ended, so that a closing brace there gets its own line.
    last_line_was_nested: Option<usize>,
}

impl Printer<'_> {
    pub fn write(&mut self, text: impl Display) {
        // Writing to a `String` cannot fail.
        let _ = write!(self.text, "{text}");
    }

    pub fn new_line(&mut self) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("    ", self.depth));
    }

    pub fn root<T>(&mut self, tree: &T, root: &dyn Show<T>, tables: &impl Heading) {
        tables.around(tree, root, self);
    }

    pub fn form<T>(&mut self, tree: &T, pieces: &[Piece<T>]) {
        self.last_line_was_nested = None;
        for piece in pieces {
            match *piece {
                Piece::Text(text) => {
                    if text.starts_with('}') && self.last_line_was_nested == Some(self.text.len()) {
                        self.new_line();
                    }
                    self.write(text);
                }
                Piece::Joined(field, separator) => self.joined(tree, field, separator),
                Piece::IfPresent(field, before, after) if field.count() > 0 => {
                    self.write(before);
                    self.joined(tree, field, ", ");
                    self.write(after);
                }
                Piece::IfPresent(..) => {}
                Piece::Lines(field) => self.lines(tree, field, false),
                Piece::Statements(field) => self.lines(tree, field, true),
            }
        }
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

    fn lines<T>(&mut self, tree: &T, field: &dyn Show<T>, are_statements: bool) {
        self.depth += 1;
        for index in 0..field.count() {
            self.new_line();
            field.show_item(index, tree, self);
            if are_statements {
                self.end_statement();
            }
            self.last_line_was_nested = Some(self.text.len());
        }
        self.depth -= 1;
    }

    fn end_statement(&mut self) {
        let line = self.text.rsplit('\n').next().unwrap_or_default();
        if line.trim_start() != "}" && !line.ends_with(" {}") {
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
