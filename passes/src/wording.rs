//! Phrases that several messages share.

use std::fmt::Display;
use sx_ir::{Code, Diagnostic, Span};

const MOST_NAMED: usize = 5;

/// The items in code quotes, as a sentence lists them. A long list ends with how many more there are.
pub fn listed(items: &[impl Display]) -> String {
    let mut words: Vec<_> = items.iter().take(MOST_NAMED).map(|item| format!("`{item}`")).collect();
    if items.len() > MOST_NAMED {
        words.push(format!("{} more", items.len() - MOST_NAMED));
    }
    let last = words.pop().unwrap_or_default();
    if words.is_empty() { last } else { format!("{} and {last}", words.join(", ")) }
}

/// Such as "1 value" or "2 values".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// In characters.
pub const LONGEST_NAME: usize = 100;

/// A name that the compiler has made, cut to a length that can be read.
pub fn shortened(name: &str) -> String {
    name.char_indices().nth(LONGEST_NAME).map_or_else(|| name.into(), |(end, _)| format!("{}…", &name[..end]))
}

pub fn too_large(at: Span, type_name: &str) -> Diagnostic {
    Diagnostic::new(Code::Limit, at, format!("`{}` would take 2 GiB or more", shortened(type_name)))
        .hint("allocate data of this size at run time, with `alloc_slice`")
}
