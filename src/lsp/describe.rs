//! A declaration in words: for hovering, and beside a completion or a signature.

use super::analysis::Analysis;
use super::workspace::Workspace;
use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};
use sx_ir::{Known, Type};
use sx_passes::index::{Declaration, Kind, around};

const MOST_LINES: usize = 24;
const LONGEST_TEXT: usize = 2000;

pub fn hover(workspace: &mut Workspace, params: HoverParams) -> Option<Hover> {
    let cursor = workspace.cursor(&params.text_document_position_params)?;
    let analysis = &*cursor.analysis;
    let (span, code, prose) = match analysis.index.name_at(cursor.offset) {
        Some((span, declaration)) => (span, summary(analysis, declaration), prose(analysis, declaration)),
        None => {
            let (span, &ty) = around(&analysis.index.primitives, cursor.offset)?;
            let range = analysis.program.types.int_range(ty).map(|(least, most)| format!("{least} to {most}"));
            (span, analysis.text(span).into(), range.unwrap_or_default())
        }
    };
    let text = format!("```sx\n{code}\n```\n\n{prose}");
    Some(Hover { contents: HoverContents::Markup(markdown(text.trim_end().into())), range: analysis.range(span) })
}

pub fn markdown(value: String) -> MarkupContent {
    MarkupContent { kind: MarkupKind::Markdown, value }
}

/// The declaration as code, with what inference has found filled in.
pub fn summary(analysis: &Analysis, declaration: &Declaration) -> String {
    let (name, program) = (declaration.name, &analysis.program);
    let facts = analysis.index.facts.get(&name.span);
    let types = facts.map_or(&[][..], |facts| &facts.types);
    let value = facts.and_then(|facts| facts.value).filter(|value| !matches!(value.known(), Known::Function(_)));
    match (declaration.kind, types, value) {
        (Kind::Constant, &[ty], Some(value)) if ty.is_literal() || ty == Type::TYPE => {
            cut(&format!("{name} :: {}", value.describe(program)))
        }
        (Kind::Constant, &[ty], Some(value)) => {
            cut(&format!("{name} : {} : {}", program.types.name(ty), value.describe(program)))
        }
        (Kind::Constant | Kind::Variable | Kind::Parameter, [_, ..], _) => {
            let names: Vec<_> = types.iter().map(|&ty| program.types.name(ty)).collect();
            cut(&format!("{name}: {}", names.join(" or ")))
        }
        (Kind::TypeParameter, ..) => format!("${name}"),
        _ => cut(analysis.text(declaration.heading).trim_end().trim_end_matches(';')),
    }
}

fn cut(code: &str) -> String {
    let kept: String = code.split_inclusive('\n').take(MOST_LINES).flat_map(str::chars).take(LONGEST_TEXT).collect();
    if kept.len() < code.len() { kept + "…" } else { kept }
}

/// The errors that it can raise, and the comment above it.
pub fn prose(analysis: &Analysis, declaration: &Declaration) -> String {
    let errors = analysis.index.facts.get(&declaration.name.span).and_then(|facts| facts.errors.as_ref()).map(|tags| {
        let tags: Vec<_> = tags.iter().map(|tag| format!("`error.{tag}`")).collect();
        if tags.is_empty() { "Never fails.".into() } else { format!("Can fail with {}.", tags.join(", ")) }
    });
    errors.into_iter().chain(comment(analysis, declaration)).collect::<Vec<_>>().join("\n\n")
}

fn comment(analysis: &Analysis, declaration: &Declaration) -> Option<String> {
    let sources = &analysis.program.sources;
    let file = &sources.files[sources.file_of(declaration.whole)?];
    let mut above = file.text.get(..(declaration.whole.start - file.base) as usize)?.rsplit('\n');
    // Only the first declaration on a line has the comment; directives may stand before it.
    above.next().filter(|start| start.split_whitespace().all(|word| word.starts_with('#')))?;
    let lines = above.map_while(|line| line.trim_start().strip_prefix("//")).map(|line| line.trim_start_matches('/'));
    let mut lines: Vec<_> = lines.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
