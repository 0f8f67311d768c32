//! The outline of a file, and the search for a symbol by its name.

use super::analysis::Analysis;
use super::describe::marks;
use super::files::is_in_library;
use super::workspace::Workspace;
use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind,
    WorkspaceSymbolParams, WorkspaceSymbolResponse,
};
use std::collections::BTreeMap;
use sx_passes::index::{Declaration, Kind};

pub fn outline(workspace: &mut Workspace, params: DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
    let (analysis, extent) = workspace.program_and_extent(&params.text_document.uri)?;
    let declarations: Vec<_> = analysis.declarations_in(extent).filter(|declaration| is_symbol(declaration)).collect();
    let takes_any_kind = workspace.client.takes_any_outline_kind;
    if workspace.client.nests_symbols {
        return nested(&analysis, &declarations, takes_any_kind).map(DocumentSymbolResponse::Nested);
    }
    let mut symbols = Vec::new();
    for declaration in declarations {
        let location = Location::new(params.text_document.uri.clone(), analysis.range(declaration.whole)?);
        symbols.push(flat(&analysis, declaration, location, takes_any_kind));
    }
    Some(DocumentSymbolResponse::Flat(symbols))
}

fn nested(analysis: &Analysis, declarations: &[&Declaration], takes_any_kind: bool) -> Option<Vec<DocumentSymbol>> {
    // Children follow their parent, so going backwards finds them complete, though in reverse.
    let mut by_parent = BTreeMap::<_, Vec<_>>::new();
    let in_order = |reversed: Vec<DocumentSymbol>| reversed.into_iter().rev().collect();
    for declaration in declarations.iter().rev() {
        #[expect(deprecated, reason = "the field has to be given")]
        let symbol = DocumentSymbol {
            name: declaration.name.to_string(),
            detail: Some(marks(declaration).trim_end().to_owned()).filter(|marks| !marks.is_empty()),
            kind: symbol_kind(declaration, takes_any_kind),
            tags: None,
            deprecated: None,
            range: analysis.range(declaration.whole)?,
            selection_range: analysis.range(declaration.name.span)?,
            children: by_parent.remove(&Some(declaration.name.span)).map(in_order),
        };
        by_parent.entry(declaration.parent).or_default().push(symbol);
    }
    Some(in_order(by_parent.remove(&None).unwrap_or_default()))
}

#[expect(deprecated, reason = "the field has to be given")]
fn flat(analysis: &Analysis, declaration: &Declaration, location: Location, takes_any_kind: bool) -> SymbolInformation {
    SymbolInformation {
        name: declaration.name.to_string(),
        kind: symbol_kind(declaration, takes_any_kind),
        tags: None,
        deprecated: None,
        location,
        container_name: declaration.parent.map(|parent| analysis.text(parent).into()),
    }
}

/// The symbols of the open programs whose names, in sx or in C, contain the query, in any case.
pub fn search(workspace: &mut Workspace, params: WorkspaceSymbolParams) -> Option<WorkspaceSymbolResponse> {
    let (query, mut found) = (params.query.to_lowercase(), BTreeMap::new());
    for analysis in workspace.programs() {
        for declaration in analysis.index.declarations.values().filter(|declaration| is_symbol(declaration)) {
            let names = [declaration.name.name, declaration.marks.export];
            if names.iter().any(|name| name.as_str().to_lowercase().contains(&query))
                && let Some((path, range)) = analysis.place(declaration.name.span)
                && !is_in_library(&path)
            {
                let location = Location::new(workspace.uri(&path)?, range);
                let symbol = flat(&analysis, declaration, location, workspace.client.takes_any_search_kind);
                found.insert((path, range.start), symbol);
            }
        }
    }
    Some(WorkspaceSymbolResponse::Flat(found.into_values().collect()))
}

fn is_symbol(declaration: &Declaration) -> bool {
    declaration.scope.is_none() || matches!(declaration.kind, Kind::Function | Kind::Struct | Kind::Enum)
}

/// The kinds that came after the protocol's first version each have an older one to fall back on.
fn symbol_kind(declaration: &Declaration, takes_any_kind: bool) -> SymbolKind {
    let newer_or = |newer, older| if takes_any_kind { newer } else { older };
    match declaration.kind {
        Kind::Namespace => SymbolKind::NAMESPACE,
        Kind::Struct => newer_or(SymbolKind::STRUCT, SymbolKind::CLASS),
        Kind::Enum => SymbolKind::ENUM,
        Kind::Protocol => SymbolKind::INTERFACE,
        Kind::Function if declaration.parent.is_some() && declaration.scope.is_none() => SymbolKind::METHOD,
        Kind::Function => SymbolKind::FUNCTION,
        Kind::Constant => SymbolKind::CONSTANT,
        Kind::Variable | Kind::Parameter => SymbolKind::VARIABLE,
        Kind::TypeParameter => newer_or(SymbolKind::TYPE_PARAMETER, SymbolKind::CLASS),
        Kind::Field => SymbolKind::FIELD,
        Kind::Variant => newer_or(SymbolKind::ENUM_MEMBER, SymbolKind::CONSTANT),
        Kind::Section | Kind::Label => newer_or(SymbolKind::OBJECT, SymbolKind::NAMESPACE),
    }
}
