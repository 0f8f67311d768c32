//! Shows how one text differs from another.

use crate::diagnostics::wants_colour;
use clap::builder::styling::{AnsiColor, Style};
use similar::{Algorithm, DiffOp, TextDiff};
use std::time::{Duration, Instant};

/// After this long, the rest of a huge text is shown as replaced whole.
const TIME_LIMIT: Duration = Duration::from_secs(2);

/// The runs that stay, go and come, in order.
pub fn steps(before: &[&str], after: &[&str]) -> Vec<DiffOp> {
    similar::capture_diff_slices_deadline(Algorithm::Patience, before, after, Some(Instant::now() + TIME_LIMIT))
}

/// The hunks of a unified diff, for stdout. Equal texts have none.
pub fn unified(before: &str, after: &str) -> String {
    let diff = TextDiff::configure().algorithm(Algorithm::Patience).timeout(TIME_LIMIT).diff_lines(before, after);
    let hunks = diff.unified_diff().context_radius(2).to_string();
    if !wants_colour(&std::io::stdout()) {
        return hunks;
    }
    let paint = |line: &str| {
        let style = match line.as_bytes().first() {
            Some(b'-') => AnsiColor::Red.on_default(),
            Some(b'+') => AnsiColor::Green.on_default(),
            Some(b'@') => AnsiColor::Cyan.on_default(),
            _ => Style::new(),
        };
        format!("{style}{line}{style:#}\n")
    };
    hunks.lines().map(paint).collect()
}
