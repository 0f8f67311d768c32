//! Each file under `trees/` parses to its snapshot, and each under `faults/` gives the messages in its own.

mod common;

use common::{Parsed, parse};
use std::fs;
use sx_grammar::Goal;
use sx_ir::print::Dump;
use sx_ir::{Diagnostic, Sources, Span};

#[test]
fn trees() {
    insta::glob!("trees/*.sx", |path| {
        let Parsed { program, tree, diagnostics } = parse(&fs::read_to_string(path).unwrap(), Goal::File);
        assert_eq!(diagnostics, []);
        insta::assert_snapshot!(tree.to_text(&program));
    });
}

#[test]
fn faults() {
    insta::glob!("faults/*.sx", |path| {
        let Parsed { program, tree, diagnostics } = parse(&fs::read_to_string(path).unwrap(), Goal::File);
        let messages: String = diagnostics.iter().map(|diagnostic| render(diagnostic, &program.sources)).collect();
        insta::assert_snapshot!(format!("{messages}--- what is left ---\n{}", tree.to_text(&program)));
    });
}

#[test]
fn inserted_text_holds_statements() {
    let Parsed { program, tree, diagnostics } = parse("n += 1; if n > 1 return;", Goal::Statements);
    assert_eq!(diagnostics, []);
    assert_eq!(tree.to_text(&program), "n += 1;\nif (n > 1) then return;\n");
}

#[test]
fn warnings_do_not_use_up_the_limit_on_errors() {
    let text = format!("main :: () {{ {} n := ; }}", "--p.x; ".repeat(200));
    let diagnostics = parse(&text, Goal::File).diagnostics;
    assert_eq!((diagnostics.len(), diagnostics.iter().filter(|it| it.is_error()).count()), (201, 1));
}

fn render(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let span = diagnostic.primary.span;
    let mut text = format!("{} {}: {}\n", diagnostic.code.id(), sources.describe(span), diagnostic.title);
    text += &format!("    {}\n", edited_line(sources, span, &format!("«{}»", sources.text(span))));
    text.extend(diagnostic.hints.iter().map(|hint| format!("    hint: {hint}\n")));
    text.extend(
        diagnostic.fixes.iter().map(|fix| format!("    fix: {}\n", edited_line(sources, fix.span, &fix.replacement))),
    );
    text
}

/// The lines that `span` touches, with `replacement` in its place.
fn edited_line(sources: &Sources, span: Span, replacement: &str) -> String {
    let file = sources.locate(span).expect("a message has a place").file;
    let before = file.text[..(span.start - file.base) as usize].rsplit('\n').next().unwrap_or_default();
    let after = file.text[(span.end - file.base) as usize..].split('\n').next().unwrap_or_default();
    format!("{}{replacement}{after}", before.trim_start())
}
