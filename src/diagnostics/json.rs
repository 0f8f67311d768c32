//! A diagnostic as one JSON object, for editors and CI.
//!
//! A `span` is `null` or has `file`, `line`, `column`, `end_line` and `end_column`. They count from 1, in characters,
//! and the end is exclusive.

use super::excerpt::range_in;
use super::{human, insertion_sites};
use annotate_snippets::Renderer;
use serde_json::{Value, json};
use sx_ir::{Diagnostic, Fix, Remark, Severity, Sources, Span};

pub fn render(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let span = |span| place(span, sources);
    let remark = |remark: &Remark| json!({ "span": span(remark.span), "message": remark.text });
    let fix = |fix: &Fix| json!({ "span": span(fix.span), "message": fix.title, "replacement": fix.replacement });
    let severity = match diagnostic.severity() {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    };
    json!({
        "severity": severity,
        "code": diagnostic.code.id(),
        "message": diagnostic.title,
        "span": span(diagnostic.primary.span),
        "label": diagnostic.primary.text,
        "inserted_at": Value::from_iter(insertion_sites(diagnostic.primary.span, sources).into_iter().map(span)),
        "related": Value::from_iter(diagnostic.related.iter().map(remark)),
        "trail": Value::from_iter(diagnostic.trail.iter().map(remark)),
        "hints": diagnostic.hints,
        "fixes": Value::from_iter(diagnostic.fixes.iter().map(fix)),
        "rendered": human::render(diagnostic, sources, &Renderer::plain()),
    })
}

/// A warning that is no diagnostic, with the keys that one has.
pub fn render_warning(message: &str, rendered: &str) -> Value {
    json!({
        "severity": "warning",
        "code": null,
        "message": message,
        "span": null,
        "label": "",
        "inserted_at": [],
        "related": [],
        "trail": [],
        "hints": [],
        "fixes": [],
        "rendered": rendered,
    })
}

fn place(span: Span, sources: &Sources) -> Option<Value> {
    let start = sources.locate(span)?;
    let end = start.file.base + range_in(start.file, span).end as u32;
    let end = sources.locate(Span { start: end, end })?;
    Some(json!({
        "file": start.file.name,
        "line": start.line,
        "column": start.column,
        "end_line": end.line,
        "end_column": end.column,
    }))
}
