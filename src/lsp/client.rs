//! What the client has said that it understands. Whatever it has not mentioned, it gets in the protocol's oldest form.

use lsp_types::{Documentation, MarkupContent, MarkupKind};
use serde_json::Value;

#[derive(Clone, Copy, Default)]
pub struct Client {
    pub hover_markup: Markup,
    pub completion_markup: Markup,
    pub signature_markup: Markup,
    /// Whether a parameter may be given by its offsets in the signature, in place of its text.
    pub takes_label_offsets: bool,
    pub nests_symbols: bool,
    /// A client that lists the kinds that it knows also promises to cope with any other.
    pub takes_any_outline_kind: bool,
    pub takes_any_search_kind: bool,
    pub takes_any_completion_kind: bool,
    pub knows_action_kinds: bool,
    pub prepares_renames: bool,
    /// Whether an edit may name the version of the document that it was made for.
    pub takes_versioned_edits: bool,
    /// Whether it can be asked to report changes on disk.
    pub watches_files: bool,
}

impl Client {
    pub fn new(capabilities: &Value) -> Self {
        let (document, workspace) = (&capabilities["textDocument"], &capabilities["workspace"]);
        let (completion, signature) = (&document["completion"], &document["signatureHelp"]["signatureInformation"]);
        Self {
            hover_markup: Markup::preferred(&document["hover"]["contentFormat"]),
            completion_markup: Markup::preferred(&completion["completionItem"]["documentationFormat"]),
            signature_markup: Markup::preferred(&signature["documentationFormat"]),
            takes_label_offsets: signature["parameterInformation"]["labelOffsetSupport"] == true,
            nests_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            takes_any_outline_kind: document["documentSymbol"]["symbolKind"]["valueSet"].is_array(),
            takes_any_search_kind: workspace["symbol"]["symbolKind"]["valueSet"].is_array(),
            takes_any_completion_kind: completion["completionItemKind"]["valueSet"].is_array(),
            knows_action_kinds: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            prepares_renames: document["rename"]["prepareSupport"] == true,
            takes_versioned_edits: workspace["workspaceEdit"]["documentChanges"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub enum Markup {
    #[default]
    Plain,
    Markdown,
}

impl Markup {
    /// A client lists its formats in the order in which it prefers them.
    fn preferred(formats: &Value) -> Self {
        let known = |format: &Value| match format.as_str()? {
            "plaintext" => Some(Self::Plain),
            "markdown" => Some(Self::Markdown),
            _ => None,
        };
        formats.as_array().and_then(|formats| formats.iter().find_map(known)).unwrap_or_default()
    }

    pub fn documentation(self, prose: String) -> Documentation {
        match self {
            Self::Plain => Documentation::String(prose),
            Self::Markdown => Documentation::MarkupContent(MarkupContent { kind: MarkupKind::Markdown, value: prose }),
        }
    }

    pub fn code_and_prose(self, code: &str, prose: &str) -> MarkupContent {
        let (kind, text) = match self {
            Self::Plain => (MarkupKind::PlainText, format!("{code}\n\n{prose}")),
            Self::Markdown => (MarkupKind::Markdown, format!("```sx\n{code}\n```\n\n{prose}")),
        };
        MarkupContent { kind, value: text.trim_end().into() }
    }
}
