//! Shows diagnostics to people, and to tools.

mod excerpt;
mod human;
mod json;
#[cfg(test)]
mod tests;

use crate::progress;
use annotate_snippets::{Group, Level, Renderer};
use std::io::{self, IsTerminal};
use sx_ir::{Diagnostic, Origin, Sources, Span};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

/// Writes the diagnostics to stderr.
pub fn report(diagnostics: &[Diagnostic], sources: &Sources, format: MessageFormat) {
    let renderer = renderer();
    for (index, diagnostic) in diagnostics.iter().enumerate() {
        let text = match format {
            MessageFormat::Human if index == 0 => human::render(diagnostic, sources, &renderer),
            MessageFormat::Human => format!("\n{}", human::render(diagnostic, sources, &renderer)),
            MessageFormat::Json => json::render(diagnostic, sources).to_string(),
        };
        write_line(text);
    }
}

/// Writes a warning about the command line to stderr. It has no place and no code.
pub fn warn(message: &str, format: MessageFormat) {
    let group = [Group::with_title(Level::WARNING.primary_title(message))];
    let text = match format {
        MessageFormat::Human => renderer().render(&group),
        MessageFormat::Json => json::render_warning(message, &Renderer::plain().render(&group)).to_string(),
    };
    write_line(text);
}

fn renderer() -> Renderer {
    if wants_colour(&io::stderr()) { Renderer::styled() } else { Renderer::plain() }
}

fn write_line(text: String) {
    // If stderr cannot be written, there is nowhere to report that.
    let _ = progress::write_around(&mut io::stderr(), (text + "\n").as_bytes());
}

pub fn wants_colour(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

/// The `#insert` directives that produced the text at `span`, innermost first.
pub fn insertion_sites(span: Span, sources: &Sources) -> Vec<Span> {
    let site_of = |span: &Span| match sources.files[sources.file_of(*span)?].origin {
        Origin::Inserted(site) => Some(site),
        Origin::Disk(_) | Origin::Library => None,
    };
    std::iter::successors(site_of(&span), site_of).collect()
}
