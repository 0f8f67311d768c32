//! Definitions, references and symbols.

use super::analysis::Analysis;
use super::describe::marks;
use super::files;
use super::workspace::{Cursor, Workspace};
use lsp_types::{
    DocumentHighlight, DocumentHighlightParams, DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse,
    GotoDefinitionParams, GotoDefinitionResponse, Location, OneOf, ReferenceParams, SymbolKind, WorkspaceSymbol,
    WorkspaceSymbolParams, WorkspaceSymbolResponse,
};
use std::collections::BTreeMap;
use std::rc::Rc;
use sx_ir::Span;
use sx_passes::index::{Declaration, Kind, around};

pub fn definition(workspace: &mut Workspace, params: GotoDefinitionParams) -> Option<GotoDefinitionResponse> {
    let Cursor { analysis, offset, .. } = workspace.cursor(&params.text_document_position_params)?;
    let imported = || {
        let name = analysis.program.module_names[*around(&analysis.index.imports, offset)?.1];
        let mut files = analysis.program.sources.files.iter();
        let (_, file) = files.find(|(_, file)| std::path::Path::new(&file.name).starts_with(name.as_str()))?;
        Some(Span { start: file.base, end: file.base })
    };
    let target = analysis.index.meaning_at(offset).map(|(_, declaration)| declaration.name.span).or_else(imported)?;
    let site = crate::diagnostics::insertion_sites(target, &analysis.program.sources).pop();
    workspace.location(&analysis, site.unwrap_or(target)).map(GotoDefinitionResponse::Scalar)
}

/// Every program that has the declaration under the cursor, with the declaration's span there.
pub fn holders(workspace: &mut Workspace, cursor: &Cursor) -> Option<Vec<(Rc<Analysis>, Span)>> {
    let (_, declaration) = cursor.analysis.index.name_at(cursor.offset)?;
    let Some((path, range)) = cursor.analysis.place(declaration.name.span).filter(|_| declaration.scope.is_none())
    else {
        return Some(vec![(cursor.analysis.clone(), declaration.name.span)]);
    };
    let own = |program: Rc<Analysis>| {
        let span = program.index.name_at(program.offset(&path, range.start)?)?.0;
        Some((program, span))
    };
    Some(workspace.users_of(&path, declaration.name.name.as_str()).into_iter().filter_map(own).collect())
}

pub fn references(workspace: &mut Workspace, params: ReferenceParams) -> Option<Vec<Location>> {
    let (cursor, mut found) = (workspace.cursor(&params.text_document_position)?, BTreeMap::new());
    for (program, declaration) in holders(workspace, &cursor)? {
        let names = program.index.occurrences(declaration);
        let operators = program.index.operators.iter().filter(|&(_, &method)| method == declaration);
        for span in names.into_iter().chain(operators.map(|(&operator, _)| operator)) {
            let is_wanted = if span == declaration {
                params.context.include_declaration
            } else {
                program.program.sources.is_users(span)
            };
            let location = is_wanted.then(|| workspace.location(&program, span)).flatten();
            found.extend(location.map(|location| ((location.uri.to_string(), location.range.start), location)));
        }
    }
    Some(found.into_values().collect())
}

pub fn highlights(workspace: &mut Workspace, params: DocumentHighlightParams) -> Option<Vec<DocumentHighlight>> {
    let Cursor { analysis, path, offset } = workspace.cursor(&params.text_document_position_params)?;
    let (extent, spans) =
        (analysis.extent(&path)?, analysis.index.occurrences(analysis.index.name_at(offset)?.1.name.span));
    let ranges = spans.into_iter().filter(|&span| extent.contains(span)).filter_map(|span| analysis.range(span));
    Some(ranges.map(|range| DocumentHighlight { range, kind: None }).collect())
}

pub fn outline(workspace: &mut Workspace, params: DocumentSymbolParams) -> Option<DocumentSymbolResponse> {
    let (analysis, extent) = workspace.whole(&params.text_document.uri)?;
    // Children follow their parent, so going backwards finds them complete.
    let mut children = BTreeMap::<_, Vec<_>>::new();
    let symbols: Vec<_> = analysis.declarations_in(extent).filter(|it| is_symbol(it)).collect();
    let in_order = |reversed: Option<Vec<DocumentSymbol>>| reversed.map(|list| list.into_iter().rev().collect());
    for declaration in symbols.into_iter().rev() {
        #[expect(deprecated, reason = "the field has to be given")]
        let symbol = DocumentSymbol {
            name: declaration.name.to_string(),
            detail: Some(marks(declaration).trim_end().to_owned()).filter(|marks| !marks.is_empty()),
            kind: symbol_kind(declaration),
            tags: None,
            deprecated: None,
            range: analysis.range(declaration.whole)?,
            selection_range: analysis.range(declaration.name.span)?,
            children: in_order(children.remove(&Some(declaration.name.span))),
        };
        children.entry(declaration.parent).or_default().push(symbol);
    }
    Some(DocumentSymbolResponse::Nested(in_order(children.remove(&None)).unwrap_or_default()))
}

/// The symbols of the open programs whose names, in sx or in C, contain the query, in any case.
pub fn search(workspace: &mut Workspace, params: WorkspaceSymbolParams) -> Option<WorkspaceSymbolResponse> {
    let (query, mut found) = (params.query.to_lowercase(), BTreeMap::new());
    for program in workspace.programs() {
        for declaration in program.index.declarations.values().filter(|it| is_symbol(it)) {
            let name = declaration.name.to_string();
            let place = program.place(declaration.name.span).filter(|(path, _)| !path.starts_with(&*files::LIBRARY));
            let is_match =
                [&name, declaration.marks.export.as_str()].iter().any(|it| it.to_lowercase().contains(&query));
            let Some((path, range)) = place.filter(|_| is_match) else { continue };
            let symbol = WorkspaceSymbol {
                name,
                kind: symbol_kind(declaration),
                tags: None,
                container_name: declaration.parent.map(|parent| program.text(parent).into()),
                location: OneOf::Left(Location::new(workspace.uri(&path)?, range)),
                data: None,
            };
            found.insert((path, range.start), symbol);
        }
    }
    Some(WorkspaceSymbolResponse::Nested(found.into_values().collect()))
}

fn is_symbol(declaration: &Declaration) -> bool {
    declaration.scope.is_none() || matches!(declaration.kind, Kind::Function | Kind::Struct | Kind::Enum)
}

fn symbol_kind(declaration: &Declaration) -> SymbolKind {
    match declaration.kind {
        Kind::Namespace => SymbolKind::NAMESPACE,
        Kind::Struct => SymbolKind::STRUCT,
        Kind::Enum => SymbolKind::ENUM,
        Kind::Protocol => SymbolKind::INTERFACE,
        Kind::Function if declaration.parent.is_some() && declaration.scope.is_none() => SymbolKind::METHOD,
        Kind::Function => SymbolKind::FUNCTION,
        Kind::Constant => SymbolKind::CONSTANT,
        Kind::Variable | Kind::Parameter => SymbolKind::VARIABLE,
        Kind::TypeParameter => SymbolKind::TYPE_PARAMETER,
        Kind::Field => SymbolKind::FIELD,
        Kind::Variant => SymbolKind::ENUM_MEMBER,
        Kind::Section | Kind::Label => SymbolKind::OBJECT,
    }
}
