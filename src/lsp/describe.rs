//! A declaration in words: for hovering, and beside a completion or a signature.

use super::analysis::Analysis;
use super::workspace::{Cursor, Workspace};
use lsp_types::{Hover, HoverContents, HoverParams};
use sx_grammar::DIRECTIVES;
use sx_ir::{Known, Name, Span, Type};
use sx_passes::index::{Declaration, Kind, around};

const MOST_LINES: usize = 24;
const LONGEST_TEXT: usize = 2000;

/// What hovering shows for the text at `span`.
struct Description {
    span: Span,
    code: String,
    prose: String,
}

pub fn hover(workspace: &mut Workspace, params: HoverParams) -> Option<Hover> {
    let cursor = workspace.cursor(&params.text_document_position_params)?;
    let (analysis, offset) = (&*cursor.analysis, cursor.offset);
    let Description { span, code, prose } = declared_name(analysis, offset)
        .or_else(|| built_in_type(analysis, offset))
        .or_else(|| contract_word(analysis, offset))
        .or_else(|| directive(&cursor))?;
    let contents = HoverContents::Markup(workspace.client.hover_markup.code_and_prose(&code, &prose));
    Some(Hover { contents, range: analysis.range(span) })
}

fn declared_name(analysis: &Analysis, offset: u32) -> Option<Description> {
    let (span, declaration) = analysis.index.meaning_at(offset)?;
    Some(Description { span, code: summary(analysis, declaration), prose: prose(analysis, declaration) })
}

fn built_in_type(analysis: &Analysis, offset: u32) -> Option<Description> {
    let (span, &ty) = around(&analysis.index.primitives, offset)?;
    let range = analysis.program.types.int_range(ty).map(|(least, most)| format!("{least} to {most}"));
    Some(Description { span, code: analysis.text(span).into(), prose: range.unwrap_or_default() })
}

/// The `result` or an `old` of an `#ensure`.
fn contract_word(analysis: &Analysis, offset: u32) -> Option<Description> {
    let (span, &variable) = around(&analysis.index.contract_words, offset)?;
    let (code, prose) = match analysis.text(span) {
        "old" => (analysis.text(variable), "The value that this had when the function was entered."),
        result => (result, "What the function returns."),
    };
    let types = analysis.index.facts.get(&variable).map_or(&[][..], |facts| &facts.types);
    Some(Description { span, code: shortened(&with_types(analysis, code, types)), prose: prose.into() })
}

fn directive(cursor: &Cursor) -> Option<Description> {
    let file = cursor.analysis.file(&cursor.path)?;
    let tokens = sx_grammar::tokens(&file.text, 0).map(|(at, token)| (file.base + at as u32, token));
    let (start, token) = tokens.take_while(|&(start, _)| start <= cursor.offset).last()?;
    // The token of a `#string` holds its whole text.
    let word = token.split_whitespace().next()?;
    let (name, meaning) = DIRECTIVES.into_iter().find(|&(name, _)| name == word)?;
    let span = Span { start, end: start + name.len() as u32 };
    (cursor.offset <= span.end).then(|| Description { span, code: name.into(), prose: meaning.into() })
}

/// The declaration as code, with what inference has found filled in.
pub fn summary(analysis: &Analysis, declaration: &Declaration) -> String {
    let (name, program) = (declaration.name, &analysis.program);
    let facts = analysis.index.facts.get(&name.span);
    let types = facts.map_or(&[][..], |facts| &facts.types);
    let value = facts.and_then(|facts| facts.value).filter(|value| !matches!(value.known(), Known::Function(_)));
    let code = match (declaration.kind, types, value) {
        (Kind::Constant, &[ty], Some(value)) if ty.is_literal() || ty == Type::TYPE => {
            shortened(&format!("{name} :: {}", value.describe(program)))
        }
        (Kind::Constant, &[ty], Some(value)) => {
            shortened(&format!("{name} : {} : {}", program.types.name(ty), value.describe(program)))
        }
        (Kind::Constant | Kind::Variable | Kind::Parameter, [_, ..], _) => {
            shortened(&with_types(analysis, name.name.as_str(), types))
        }
        (Kind::TypeParameter, ..) => format!("${name}"),
        _ => shortened(analysis.text(declaration.heading).trim_end().trim_end_matches(';')),
    };
    marks(declaration) + &code
}

fn with_types(analysis: &Analysis, code: &str, types: &[Type]) -> String {
    let names: Vec<_> = types.iter().map(|&ty| analysis.program.types.name(ty)).collect();
    if names.is_empty() { code.into() } else { format!("{code}: {}", names.join(" or ")) }
}

/// The directives that stand before the name, each followed by a space.
pub fn marks(declaration: &Declaration) -> String {
    let mut text = String::new();
    for (is_set, directive) in [
        (declaration.marks.is_private, "#private "),
        (declaration.marks.is_thread_local, "#thread_local "),
        (declaration.is_noescape, "#noescape "),
    ] {
        if is_set {
            text += directive;
        }
    }
    match declaration.marks.export {
        symbol if symbol == Name::EMPTY => text,
        symbol if symbol == declaration.name.name => text + "#export ",
        symbol => format!("{text}#export \"{symbol}\" "),
    }
}

fn shortened(code: &str) -> String {
    let kept: String = code.split_inclusive('\n').take(MOST_LINES).flat_map(str::chars).take(LONGEST_TEXT).collect();
    if kept.len() < code.len() { kept + "…" } else { kept }
}

/// The errors that it can raise, and the comment above it.
pub fn prose(analysis: &Analysis, declaration: &Declaration) -> String {
    let mut paragraphs = Vec::new();
    if let Some(tags) = analysis.index.facts.get(&declaration.name.span).and_then(|facts| facts.errors.as_ref()) {
        let tags = tags.iter().map(|tag| format!("`error.{tag}`")).collect::<Vec<_>>().join(", ");
        paragraphs.push(if tags.is_empty() { "Never fails.".into() } else { format!("Can fail with {tags}.") });
    }
    paragraphs.extend(comment_above(analysis, declaration));
    paragraphs.join("\n\n")
}

fn comment_above(analysis: &Analysis, declaration: &Declaration) -> Option<String> {
    let sources = &analysis.program.sources;
    let file = &sources.files[sources.file_of(declaration.whole)?];
    let mut lines_upwards = file.text.get(..(declaration.whole.start - file.base) as usize)?.rsplit('\n');
    // The comment belongs to the first declaration on its line.
    let start_of_line = lines_upwards.next()?;
    if !has_only_directives(start_of_line) {
        return None;
    }
    let mut comment = Vec::new();
    for line in lines_upwards.skip_while(|line| line.trim_start().starts_with('#') && has_only_directives(line)) {
        let Some(text) = line.trim_start().strip_prefix("//") else { break };
        let text = text.trim_start_matches('/');
        comment.push(text.strip_prefix(' ').unwrap_or(text));
    }
    comment.reverse();
    if comment.is_empty() { None } else { Some(comment.join("\n")) }
}

/// Such as `#export "name"`, but not a whole statement such as `#import "a.sx";`.
fn has_only_directives(line: &str) -> bool {
    line.split_whitespace().all(|word| word.starts_with(['#', '"']) && !word.ends_with(';'))
}
