//! A diagnostic in the manner of rustc: a title, excerpts of the source with labels, then notes and help.

use super::excerpt::Excerpt;
use super::insertion_sites;
use annotate_snippets::{Annotation, AnnotationKind, Element, Group, Level, Message, Patch, Renderer};
use sx_ir::{Diagnostic, Fix, Remark, Severity, Sources, Span};

/// A long chain of calls or insertions shows only this many steps at each end.
const CHAIN_ENDS: usize = 8;

/// The renderer shortens long lines in an excerpt but not in a patch, so a fix in a longer one is put in words.
const LONGEST_PATCHED_LINE: usize = 200;

pub fn render(diagnostic: &Diagnostic, sources: &Sources, renderer: &Renderer) -> String {
    let level = match diagnostic.severity() {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let (title, hints) = if diagnostic.primary.span.is_none() {
        let clauses: Vec<_> = std::iter::once(&diagnostic.title).chain(&diagnostic.hints).cloned().collect();
        (level.primary_title(clauses.join("; ")), [].as_slice())
    } else {
        (level.primary_title(&diagnostic.title).id(diagnostic.code.id()), diagnostic.hints.as_slice())
    };
    let hints = hints.iter().filter(|hint| diagnostic.fixes.iter().all(|fix| fix.title != **hint));
    let main = title
        .elements(labelled_excerpts(diagnostic, sources))
        .elements(trail(&diagnostic.trail, sources))
        .elements(hints.map(|hint| Level::HELP.message(printable(hint))));

    let sites = insertion_sites(diagnostic.primary.span, sources);
    let (innermost, _, outermost) = ends_of(&sites);
    let insertions = innermost.iter().chain(outermost).filter_map(|&site| insertion(site, sources));
    let fixes = diagnostic.fixes.iter().map(|fix| suggestion(fix, sources));
    renderer.render(&std::iter::once(main).chain(insertions).chain(fixes).collect::<Vec<_>>())
}

/// The primary span's excerpt comes first.
fn labelled_excerpts<'a>(diagnostic: &'a Diagnostic, sources: &'a Sources) -> Vec<Element<'a>> {
    let related = diagnostic.related.iter().map(|remark| (AnnotationKind::Context, remark));
    let mut excerpts: Vec<(Excerpt, Vec<(AnnotationKind, &Remark)>)> = Vec::new();
    for (kind, remark) in std::iter::once((AnnotationKind::Primary, &diagnostic.primary)).chain(related) {
        let Some(excerpt) = Excerpt::around(remark.span, sources) else { continue };
        match excerpts.iter_mut().position(|(earlier, _)| earlier.absorb(&excerpt)) {
            Some(index) => excerpts[index].1.push((kind, remark)),
            None => excerpts.push((excerpt, vec![(kind, remark)])),
        }
    }
    let draw = |(excerpt, remarks): (Excerpt<'a>, Vec<_>)| {
        let annotations = remarks.into_iter().map(|(kind, remark)| annotation(&excerpt, kind, remark));
        excerpt.snippet().annotations(annotations).into()
    };
    excerpts.into_iter().map(draw).collect()
}

fn annotation<'a>(excerpt: &Excerpt, kind: AnnotationKind, remark: &'a Remark) -> Annotation<'a> {
    let label = if remark.text.is_empty() { None } else { Some(remark.text.as_str()) };
    kind.span(excerpt.range(remark.span)).label(label)
}

fn trail(steps: &[Remark], sources: &Sources) -> Vec<Message<'static>> {
    let describe = |step: &Remark| match sources.locate(step.span) {
        Some(location) => format!("{location}: {}", step.text),
        None => step.text.clone(),
    };
    let (innermost, left_out, outermost) = ends_of(steps);
    let gap = (left_out > 0).then(|| format!("... {left_out} more ..."));
    let notes = innermost.iter().map(describe).chain(gap).chain(outermost.iter().map(describe));
    notes.map(|note| Level::NOTE.message(printable(&note))).collect()
}

/// The start of a chain, how much of its middle is left out, and its end.
fn ends_of<T>(chain: &[T]) -> (&[T], usize, &[T]) {
    match chain.len().saturating_sub(2 * CHAIN_ENDS) {
        0 | 1 => (chain, 0, &[]),
        left_out => (&chain[..CHAIN_ENDS], left_out, &chain[CHAIN_ENDS + left_out..]),
    }
}

fn insertion(site: Span, sources: &Sources) -> Option<Group<'_>> {
    let excerpt = Excerpt::around(site, sources)?;
    let snippet = excerpt.snippet().annotation(AnnotationKind::Primary.span(excerpt.range(site)));
    Some(Level::NOTE.secondary_title("that text is inserted here").element(snippet))
}

fn suggestion<'a>(fix: &'a Fix, sources: &'a Sources) -> Group<'a> {
    let is_short = |excerpt: &Excerpt| excerpt.text().lines().all(|line| line.len() <= LONGEST_PATCHED_LINE);
    let help = |text: &str| Group::with_title(Level::HELP.secondary_title(printable(text)));
    match Excerpt::around(fix.span, sources).filter(is_short) {
        Some(excerpt) => {
            help(&fix.title).element(excerpt.snippet().patch(Patch::new(excerpt.range(fix.span), &fix.replacement)))
        }
        None if fix.title.contains(fix.replacement.trim()) || fix.replacement.len() > LONGEST_PATCHED_LINE => {
            help(&fix.title)
        }
        None => help(&format!("{}: `{}`", fix.title, fix.replacement.trim())),
    }
}

/// The renderer passes control characters in notes on to the terminal, and a note may quote the program.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{fffd}")
}
