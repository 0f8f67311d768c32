//! The formatter. It changes only the space between tokens, and keeps most of the author's line breaks.
//!
//! | Step | Job |
//! |---|---|
//! | `tokens` | lists the tokens and comments, each with its place among the grammar's pairs |
//! | `spacing` | says whether a space separates two tokens on a line |
//! | `layout` | breaks and indents the lines |

mod layout;
mod spacing;
#[cfg(test)]
mod tests;
mod tokens;

use sx_grammar::Goal;
use sx_ir::print::Dump;
use sx_ir::{Diagnostic, Program, Target};

const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// Why a text was left as it is.
pub enum Refusal {
    /// The spans are those of the decoded text, as the first file of a `Sources`.
    Syntax(Vec<Diagnostic>),
    /// The result would have been another program, which is a fault of the formatter.
    WouldChangeMeaning,
}

/// Keeps a byte order mark, and the kind of line end that the first line has. It recurses as deeply as the parser.
pub fn format(source: &str) -> Result<String, Refusal> {
    let text = sx_grammar::decode(source.as_bytes()).text;
    let tree = meaning(&text).map_err(Refusal::Syntax)?;
    let mut formatted = layout::lay_out(&tokens::tokens(&text));
    let is_faithful = || meaning(&formatted).is_ok_and(|again| again == tree) && visible(&formatted).eq(visible(&text));
    if formatted != text && !is_faithful() {
        return Err(Refusal::WouldChangeMeaning);
    }
    if source.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r')) {
        formatted = formatted.replace('\n', "\r\n");
    }
    if source.starts_with(BYTE_ORDER_MARK) {
        formatted.insert_str(0, BYTE_ORDER_MARK);
    }
    Ok(formatted)
}

/// The tree of a text, printed so that no position is left in it.
fn meaning(text: &str) -> Result<String, Vec<Diagnostic>> {
    let mut diagnostics = Vec::new();
    let tree = sx_grammar::parse(text, 1, Goal::File, &mut diagnostics);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(diagnostics);
    }
    // A parsed tree prints the same for every target.
    let target = Target::named("linux").expect("`linux` is a target");
    Ok(tree.to_text(&Program::new(target)))
}

fn visible(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|character| !character.is_whitespace())
}
