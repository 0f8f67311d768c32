//! The sx grammar, and its pairs turned into the first language.
//!
//! | Step | Job |
//! |---|---|
//! | `decode` | bytes to text with `\n` line ends |
//! | `scan` | blanks comments, checks strings, braces and nesting, and cuts the text at top-level declarations |
//! | `braces` | finds where a brace is missing, and puts it back for the grammar |
//! | `nodes` | runs `sx.pest` on the pieces, on several threads if there are many |
//! | `tree_builder` | turns the nodes into a `parsed::Tree`, and reports and recovers from syntax errors |
//! | `mend` | rewrites the habits that were found, so that all of this can run again |
//!
//! A *habit* is syntax from another language, such as `let x = 1` or `i++`, for which the message gives sx's own.

mod braces;
mod decode;
mod directives;
pub mod formats;
mod lexical;
mod mend;
mod nodes;
mod operators;
mod scan;
mod tree_builder;

pub use decode::{Decoded, decode};
pub use directives::DIRECTIVES;
pub use lexical::{closer_of, first_word, is_name_like, last_word, skip_space, token_at, tokens};
pub use nodes::{Node, Nodes, Rule, is_keyword};
pub use operators::OPERATORS;

use mend::Mends;
use std::borrow::Cow;
use std::ops::Range;
use sx_ir::languages::parsed::Tree;
use sx_ir::{Code, Diagnostic, Span};

/// How deeply brackets, and expressions within expressions, may nest.
pub const NESTING_LIMIT: usize = 1_000;

/// How long a chain of operators, suffixes or `else if`s may be. It bounds the recursion of every pass.
pub const CHAIN_LIMIT: usize = 20_000;

/// No more syntax errors than this are reported for one text.
const REPORT_LIMIT: usize = 100;

/// Each reading of a text finds only the first habit of a statement. This bounds how often it is read.
const MOST_READINGS: usize = 8;

/// What a text holds.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Goal {
    /// Top-level declarations.
    File,
    /// The statements given to an `#insert`.
    Statements,
}

/// Parses decoded text whose first byte has the offset `base`. Broken code becomes `Error` nodes.
pub fn parse(text: &str, base: u32, goal: Goal, diagnostics: &mut Vec<Diagnostic>) -> Tree {
    let (tree, mut reports) = read_through_habits(text, base, goal);
    // Inserted text is generated, so a `--` in it is two signs that happened to meet.
    if goal == Goal::File {
        reports.diagnostics.append(&mut reports.warnings);
    }
    // A span may start or end inside a character: `scan` blanks some, and may put a missing brace among the blanks.
    for diagnostic in &mut reports.diagnostics {
        for span in diagnostic.fixes.iter_mut().map(|fix| &mut fix.span).chain([&mut diagnostic.primary.span]) {
            let [start, end] = [span.start, span.end].map(|offset| (offset - base) as usize);
            let (start, end) = (text.floor_char_boundary(start), text.ceil_char_boundary(end));
            *span = Span { start: base + start as u32, end: base + end as u32 };
        }
    }
    reports.diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
    diagnostics.append(&mut reports.diagnostics);
    tree
}

/// Parses the text again with each habit rewritten, until no new one is found.
fn read_through_habits(text: &str, base: u32, goal: Goal) -> (Tree, Reports) {
    let (mut mends, mut mended, mut habits) = (Mends::none(base), Cow::Borrowed(text), Vec::<Diagnostic>::new());
    let mut readings = 0;
    loop {
        let mut reports = Reports::new(mends.clone());
        let tree = tree_builder::build(&scan::scan(&mended, &mut reports), goal, &mut reports);
        readings += 1;
        let may_go_on = readings < MOST_READINGS && habits.len() + reports.diagnostics.len() < REPORT_LIMIT;
        // What is wrong with a replacement is not the programmer's doing.
        reports.diagnostics.retain(|found| !mends.overlap(found.primary.span));
        let (new_habits, mut others): (Vec<_>, Vec<_>) =
            reports.diagnostics.drain(..).partition(|found| may_go_on && mends.accept(found, text));
        let is_repeat = |found: &Diagnostic| habits.iter().any(|earlier| repeats(found, earlier, text, base));
        if new_habits.is_empty() {
            others.retain(|found| !is_repeat(found));
            habits.into_iter().chain(others).for_each(|found| reports.add(found));
            return (tree, reports);
        }
        let unreported: Vec<_> = new_habits.into_iter().filter(|found| !is_repeat(found)).collect();
        habits.extend(unreported);
        mended = Cow::Owned(mends.apply(text));
    }
}

/// Whether it is the same habit further on in one statement, as with each field of `.{ x: 1, y: 2 }`.
fn repeats(found: &Diagnostic, earlier: &Diagnostic, text: &str, base: u32) -> bool {
    let between = text.get((earlier.primary.span.end - base) as usize..(found.primary.span.start - base) as usize);
    found.title == earlier.title && between.is_some_and(|between| !between.contains([';', '{', '}']))
}

/// Hands over the grammar's pair for each top-level declaration of a text that `parse` accepts.
pub fn for_each_declaration(text: &str, mut consume: impl FnMut(Node)) {
    let scanned = scan::scan(text, &mut Reports::new(Mends::none(0)));
    nodes::for_each_piece(&scanned, |_, parsed| Nodes(&parsed.unwrap_or_default()).iter().for_each(&mut consume));
}

/// The faults of one text.
struct Reports {
    mends: Mends,
    diagnostics: Vec<Diagnostic>,
    /// Kept apart, so that they never use up the limit and hide an error.
    warnings: Vec<Diagnostic>,
}

impl Reports {
    fn new(mends: Mends) -> Self {
        Self { mends, diagnostics: Vec::new(), warnings: Vec::new() }
    }

    fn span(&self, range: Range<usize>) -> Span {
        self.mends.span(range)
    }

    fn is_full(&self) -> bool {
        self.diagnostics.len() >= REPORT_LIMIT
    }

    fn add(&mut self, diagnostic: Diagnostic) {
        if !self.is_full() {
            self.diagnostics.push(diagnostic);
        }
    }
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Limit, span, "this is nested too deeply")
        .label(format!("the limit is {NESTING_LIMIT} levels"))
        .hint("move the inner part into a variable or a function of its own")
}

fn never_closed(span: Span, opener: char) -> Diagnostic {
    Diagnostic::new(Code::Unclosed, span, format!("this `{opener}` is never closed"))
        .label(format!("it needs a matching `{}`", lexical::closer_of(opener)))
}
