//! A declaration in words: for hovering, and beside a completion or a signature.

use super::analysis::Analysis;
use super::workspace::{Cursor, Workspace};
use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};
use sx_grammar::DIRECTIVES;
use sx_ir::{Known, Name, Span, Type};
use sx_passes::index::{Declaration, Kind, around};

const MOST_LINES: usize = 24;
const LONGEST_TEXT: usize = 2000;

pub fn hover(workspace: &mut Workspace, params: HoverParams) -> Option<Hover> {
    let cursor = workspace.cursor(&params.text_document_position_params)?;
    let analysis = &*cursor.analysis;
    let declared = analysis.index.meaning_at(cursor.offset);
    let declared = declared.map(|(span, it)| (span, summary(analysis, it), prose(analysis, it)));
    let (span, code, prose) = declared.or_else(|| built_in(analysis, cursor.offset)).or_else(|| directive(&cursor))?;
    let text = format!("```sx\n{code}\n```\n\n{prose}");
    Some(Hover { contents: HoverContents::Markup(markdown(text.trim_end().into())), range: analysis.range(span) })
}

/// The place, code and prose of a type or a word of a contract that no declaration gives.
fn built_in(analysis: &Analysis, offset: u32) -> Option<(Span, String, String)> {
    if let Some((span, &ty)) = around(&analysis.index.primitives, offset) {
        let range = analysis.program.types.int_range(ty).map(|(least, most)| format!("{least} to {most}"));
        return Some((span, analysis.text(span).into(), range.unwrap_or_default()));
    }
    let (span, &variable) = around(&analysis.index.contract_words, offset)?;
    let (code, prose) = match analysis.text(span) {
        "old" => (analysis.text(variable), "The value that this had when the function was entered."),
        result => (result, "What the function returns."),
    };
    let types = analysis.index.facts.get(&variable).map_or(&[][..], |facts| &facts.types);
    Some((span, cut(&typed(analysis, code, types)), prose.into()))
}

fn directive(cursor: &Cursor) -> Option<(Span, String, String)> {
    let file = cursor.analysis.file(&cursor.path)?;
    let tokens = sx_grammar::tokens(&file.text, 0).map(|(at, token)| (file.base + at as u32, token));
    let (start, token) = tokens.take_while(|&(start, _)| start <= cursor.offset).last()?;
    let (name, meaning) = DIRECTIVES.into_iter().find(|&(name, _)| token.split_whitespace().next() == Some(name))?;
    let span = Span { start, end: start + name.len() as u32 };
    (cursor.offset <= span.end).then(|| (span, name.into(), meaning.into()))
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
    let code = match (declaration.kind, types, value) {
        (Kind::Constant, &[ty], Some(value)) if ty.is_literal() || ty == Type::TYPE => {
            cut(&format!("{name} :: {}", value.describe(program)))
        }
        (Kind::Constant, &[ty], Some(value)) => {
            cut(&format!("{name} : {} : {}", program.types.name(ty), value.describe(program)))
        }
        (Kind::Constant | Kind::Variable | Kind::Parameter, [_, ..], _) => {
            cut(&typed(analysis, name.name.as_str(), types))
        }
        (Kind::TypeParameter, ..) => format!("${name}"),
        _ => cut(analysis.text(declaration.heading).trim_end().trim_end_matches(';')),
    };
    marks(declaration) + &code
}

fn typed(analysis: &Analysis, code: &str, types: &[Type]) -> String {
    let names: Vec<_> = types.iter().map(|&ty| analysis.program.types.name(ty)).collect();
    if names.is_empty() { code.into() } else { format!("{code}: {}", names.join(" or ")) }
}

/// The directives that stand before the name, each followed by a space.
pub fn marks(declaration: &Declaration) -> String {
    let marks = declaration.marks;
    let export = match marks.export {
        symbol if symbol == Name::EMPTY => String::new(),
        symbol if symbol == declaration.name.name => "#export ".into(),
        symbol => format!("#export \"{symbol}\" "),
    };
    let words = [
        (marks.is_private, "#private "),
        (marks.is_thread_local, "#thread_local "),
        (declaration.is_noescape, "#noescape "),
    ];
    words.into_iter().filter_map(|(is_set, word)| is_set.then_some(word)).collect::<String>() + &export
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
    let is_marks =
        |line: &&str| line.split_whitespace().all(|word| word.starts_with(['#', '"']) && !word.ends_with(';'));
    above.next().filter(is_marks)?;
    let above = above.skip_while(|line| line.trim_start().starts_with('#') && is_marks(line));
    let lines = above.map_while(|line| line.trim_start().strip_prefix("//")).map(|line| line.trim_start_matches('/'));
    let mut lines: Vec<_> = lines.map(|line| line.strip_prefix(' ').unwrap_or(line)).collect();
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}
