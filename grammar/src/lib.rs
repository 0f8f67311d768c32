//! The sx grammar, and its pairs turned into the first language.
//!
//! | Step | Job |
//! |---|---|
//! | `decode` | bytes to text with `\n` line ends |
//! | `scan` | blanks comments, checks strings, braces and nesting, and cuts the text at top-level declarations |
//! | `braces` | finds where a brace is missing, and puts it back for the grammar |
//! | `nodes` | runs `sx.pest` on the pieces, on several threads if there are many |
//! | `build` | turns the nodes into a `parsed::Tree`, and reports and recovers from syntax errors |

mod braces;
mod build;
mod decode;
mod directives;
mod lexical;
mod nodes;
mod scan;

pub use decode::{Decoded, decode};
pub use directives::DIRECTIVES;
pub use lexical::{closer_of, first_word, is_name_like, last_word, skip_space, token_at, tokens};
pub use nodes::{Node, Nodes, Rule, is_keyword};

use std::ops::Range;
use sx_ir::languages::parsed::Tree;
use sx_ir::{Code, Diagnostic, Span};

/// How deeply brackets, and expressions within expressions, may nest.
pub const NESTING_LIMIT: usize = 1_000;

/// How long a chain of operators, suffixes or `else if`s may be. It bounds the recursion of every pass.
pub const CHAIN_LIMIT: usize = 20_000;

/// No more syntax errors than this are reported for one text.
const REPORT_LIMIT: usize = 100;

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
    let mut reports = Reports::new(base);
    let scanned = scan::scan(text, &mut reports);
    let tree = build::build(&scanned, goal, &mut reports);
    // Inserted text is generated, so a `--` in it is two signs that happened to meet.
    if goal == Goal::File {
        reports.diagnostics.append(&mut reports.warnings);
    }
    // A bracket that is put back may stand in one byte of a character that the scan has blanked.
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

/// Hands over the grammar's pair for each top-level declaration of a text that `parse` accepts.
pub fn for_each_declaration(text: &str, mut consume: impl FnMut(Node)) {
    let scanned = scan::scan(text, &mut Reports::new(0));
    nodes::for_each_piece(&scanned, |_, parsed| Nodes(&parsed.unwrap_or_default()).iter().for_each(&mut consume));
}

/// The faults of one text.
struct Reports {
    base: u32,
    diagnostics: Vec<Diagnostic>,
    /// Kept apart, so that they never use up the limit and hide an error.
    warnings: Vec<Diagnostic>,
}

impl Reports {
    fn new(base: u32) -> Self {
        Self { base, diagnostics: Vec::new(), warnings: Vec::new() }
    }

    fn span(&self, range: Range<usize>) -> Span {
        Span { start: self.base + range.start as u32, end: self.base + range.end as u32 }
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
