//! `sx explain`: prints an entry of the pages in docs/errors, which are built into `sx`.

use crate::diagnostics::MessageFormat;
use crate::{Stop, output};

const PAGES: [&str; 7] = [
    include_str!("../../docs/errors/syntax.md"),
    include_str!("../../docs/errors/names.md"),
    include_str!("../../docs/errors/types.md"),
    include_str!("../../docs/errors/generics.md"),
    include_str!("../../docs/errors/failures.md"),
    include_str!("../../docs/errors/compile-time.md"),
    include_str!("../../docs/errors/warnings.md"),
];

/// Each entry starts with its code and its title.
fn entries() -> impl Iterator<Item = &'static str> {
    PAGES.iter().flat_map(|page| page.split("\n## ").skip(1))
}

/// Without a code, lists them all.
pub fn explain(code: Option<&str>, format: MessageFormat) -> Result<(), Stop> {
    let Some(code) = code else {
        let titles = entries().filter_map(|entry| entry.split_inclusive('\n').next());
        return output::print(titles.collect::<String>().as_bytes(), format);
    };
    let heading = match code.parse::<u16>() {
        Ok(number) => format!("E{number:04}:"),
        Err(_) => format!("{}:", code.to_uppercase()),
    };
    let Some(entry) = entries().find(|entry| entry.starts_with(&heading)) else {
        return Err(Stop::BadUsage.because(format!("there is no code `{code}`; `sx explain` lists them"), format));
    };
    output::print(with_indented_examples(entry).as_bytes(), format)
}

/// In a terminal, indentation sets an example off better than a fence does.
fn with_indented_examples(entry: &str) -> String {
    let (mut text, mut is_in_example) = (String::new(), false);
    for line in entry.split_inclusive('\n') {
        if line.starts_with("```") {
            is_in_example = !is_in_example;
        } else if is_in_example {
            text += &format!("    {line}");
        } else {
            text += line;
        }
    }
    text
}
