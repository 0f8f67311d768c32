//! What an editor lays over the text: the colours of names, and the types that were inferred.

use super::analysis::within;
use super::workspace::Workspace;
use lsp_types::{
    InlayHint, InlayHintKind, InlayHintParams, Position, SemanticToken, SemanticTokenModifier, SemanticTokenType,
    SemanticTokens, SemanticTokensLegend, SemanticTokensParams, SemanticTokensResult,
};
use std::collections::BTreeMap;
use sx_ir::Type;
use sx_passes::index::{Declaration, Kind};

/// `None` stands for a type that no `struct`, `enum` or `protocol` declares: a built-in one, or an alias.
const TOKEN_TYPES: [(Option<Kind>, SemanticTokenType); 12] = [
    (None, SemanticTokenType::TYPE),
    (Some(Kind::Namespace), SemanticTokenType::NAMESPACE),
    (Some(Kind::Struct), SemanticTokenType::STRUCT),
    (Some(Kind::Enum), SemanticTokenType::ENUM),
    (Some(Kind::Protocol), SemanticTokenType::INTERFACE),
    (Some(Kind::Function), SemanticTokenType::FUNCTION),
    (Some(Kind::Variable), SemanticTokenType::VARIABLE),
    (Some(Kind::Parameter), SemanticTokenType::PARAMETER),
    (Some(Kind::TypeParameter), SemanticTokenType::TYPE_PARAMETER),
    (Some(Kind::Field), SemanticTokenType::PROPERTY),
    (Some(Kind::Variant), SemanticTokenType::ENUM_MEMBER),
    (Some(Kind::Label), SemanticTokenType::new("label")),
];

const DECLARATION: u32 = 1;
const READ_ONLY: u32 = 2;

pub fn legend() -> SemanticTokensLegend {
    SemanticTokensLegend {
        token_types: TOKEN_TYPES.map(|(_, name)| name).into(),
        token_modifiers: vec![SemanticTokenModifier::DECLARATION, SemanticTokenModifier::READONLY],
    }
}

pub fn semantic_tokens(workspace: &mut Workspace, params: SemanticTokensParams) -> Option<SemanticTokensResult> {
    let (analysis, extent) = workspace.program_and_extent(&params.text_document.uri)?;
    let index = &analysis.index;
    let classify = |declaration: &Declaration, modifiers| {
        let is_type = index.facts.get(&declaration.name.span).is_some_and(|facts| facts.types == [Type::TYPE]);
        match declaration.kind {
            Kind::Constant if is_type => (None, modifiers),
            Kind::Constant => (Some(Kind::Variable), modifiers | READ_ONLY),
            kind => (Some(kind), modifiers),
        }
    };
    let mut names: BTreeMap<_, _> = within(&index.primitives, extent).map(|(span, _)| (span, (None, 0))).collect();
    for (span, declared) in within(&index.uses, extent) {
        if let Some(declaration) = index.declarations.get(declared) {
            names.insert(span, classify(declaration, 0));
        }
    }
    for declaration in analysis.declarations_in(extent) {
        names.insert(declaration.name.span, classify(declaration, DECLARATION));
    }
    // Each token's place is given from that of the one before.
    let (mut data, mut last) = (Vec::new(), Position::default());
    for (span, (kind, token_modifiers_bitset)) in names {
        let Some(token_type) = TOKEN_TYPES.iter().position(|(other, _)| *other == kind) else { continue };
        let start = analysis.range(span)?.start;
        data.push(SemanticToken {
            delta_line: start.line - last.line,
            delta_start: start.character - if start.line == last.line { last.character } else { 0 },
            length: span.end - span.start,
            token_type: token_type as u32,
            token_modifiers_bitset,
        });
        last = start;
    }
    Some(SemanticTokens { result_id: None, data }.into())
}

pub fn inlay_types(workspace: &mut Workspace, params: InlayHintParams) -> Option<Vec<InlayHint>> {
    let (analysis, extent) = workspace.program_and_extent(&params.text_document.uri)?;
    let hint = |declaration: &Declaration| {
        let position = analysis.range(declaration.name.span)?.end;
        let [ty] = analysis.index.facts.get(&declaration.name.span)?.types[..] else { return None };
        (params.range.start..=params.range.end).contains(&position).then(|| InlayHint {
            position,
            label: format!(": {}", analysis.program.types.name(ty)).into(),
            kind: Some(InlayHintKind::TYPE),
            text_edits: None,
            tooltip: None,
            padding_left: None,
            padding_right: None,
            data: None,
        })
    };
    let is_inferred = |declaration: &&Declaration| {
        matches!(declaration.kind, Kind::Variable | Kind::Parameter) && !declaration.has_written_type
    };
    Some(analysis.declarations_in(extent).filter(is_inferred).filter_map(hint).collect())
}
