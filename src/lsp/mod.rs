//! `sx lsp`: the only module that knows the Language Server Protocol.
//!
//! Each open file is checked as the root of a program, by the same passes as under `sx check`, and requests are
//! answered from the index of that check. This file holds the loop and the dispatch.

mod analysis;
mod annotations;
mod calls;
mod client;
mod completion;
mod connection;
mod describe;
mod diagnostics;
mod files;
mod imports;
mod inputs;
mod navigation;
mod rename;
mod symbols;
mod text;
mod unfinished;
mod uris;
mod uses;
mod workspace;

use crate::Stop;
use connection::Connection;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use lsp_types::{CodeActionKind, TextDocumentSyncKind};
use serde_json::{Value, from_value, json};
use std::panic::{self, AssertUnwindSafe};
use workspace::Workspace;

/// Why a request has no answer.
type Refusal = (ErrorCode, String);

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Uninitialized,
    Serving,
    ShutDown,
}

struct Server {
    connection: Connection,
    workspace: Workspace,
    phase: Phase,
}

pub fn serve() -> Result<(), Stop> {
    // A panic should fail one request, where the compiler's own hook would end the process.
    drop(panic::take_hook());
    let mut server =
        Server { connection: Connection::over_stdio(), workspace: Workspace::default(), phase: Phase::Uninitialized };
    while let Some(message) = server.next_message() {
        match message {
            Message::Request(request) => server.respond(request),
            Message::Notification(notice) if notice.method == notification::Exit::METHOD => break,
            Message::Notification(notice) if server.phase == Phase::Serving => server.take_note(notice),
            Message::Notification(_) | Message::Response(_) => {}
        }
    }
    if server.phase == Phase::ShutDown { Ok(()) } else { Err(Stop::Failed) }
}

impl Server {
    /// Diagnostics wait for a pause in the edits, so that a burst of them is checked once.
    fn next_message(&mut self) -> Option<Message> {
        let waiting = self.connection.try_receive();
        let is_edit = matches!(&waiting, Some(Message::Notification(notice))
            if notice.method == notification::DidChangeTextDocument::METHOD);
        if !is_edit {
            self.publish_diagnostics();
        }
        waiting.or_else(|| self.connection.receive())
    }

    fn publish_diagnostics(&mut self) {
        for params in catch_panic(|| self.workspace.fresh_diagnostics()).unwrap_or_default() {
            self.connection.send(Notification::new(notification::PublishDiagnostics::METHOD.into(), params));
        }
    }

    fn respond(&mut self, Request { id, method, params }: Request) {
        let answer = catch_panic(|| self.answer(&method, params));
        self.connection.send(match answer.unwrap_or_else(|cause| Err((ErrorCode::InternalError, cause))) {
            Ok(result) => Response::new_ok(id, result),
            Err((code, reason)) => Response::new_err(id, code as i32, reason),
        });
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Refusal> {
        match (self.phase, method) {
            (Phase::Uninitialized, request::Initialize::METHOD) => {
                self.workspace = Workspace::new(&params);
                self.phase = Phase::Serving;
                Ok(introduction(&self.workspace.client))
            }
            (Phase::Uninitialized, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".into())),
            (Phase::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server has been shut down".into())),
            (Phase::Serving, request::Initialize::METHOD) => {
                Err((ErrorCode::InvalidRequest, "the server is initialized already".into()))
            }
            (Phase::Serving, request::Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (Phase::Serving, _) => {
                if let Ok(uri) = from_value(params["textDocument"]["uri"].clone()) {
                    self.workspace.focus(&uri);
                }
                // Not every client reports changes on disk, and one that does may be late.
                self.workspace.drop_outdated_checks();
                self.publish_diagnostics();
                dispatch(&mut self.workspace, method, params)
            }
        }
    }

    /// A notification has no response, so a fault in one can only be logged.
    fn take_note(&mut self, Notification { method, params }: Notification) {
        match catch_panic(|| self.apply(&method, params)) {
            Ok(Ok(())) => {}
            Ok(Err(cause)) => eprintln!("ignoring `{method}`: {cause}"),
            Err(cause) => eprintln!("{cause}"),
        }
    }

    fn apply(&mut self, method: &str, params: Value) -> serde_json::Result<()> {
        match method {
            notification::Initialized::METHOD if self.workspace.client.watches_files => self.watch_files(),
            notification::DidOpenTextDocument::METHOD => self.workspace.open(from_value(params)?),
            notification::DidChangeTextDocument::METHOD => self.workspace.change(from_value(params)?),
            notification::DidCloseTextDocument::METHOD => self.workspace.close(from_value(params)?),
            notification::DidSaveTextDocument::METHOD | notification::DidChangeWatchedFiles::METHOD => {
                self.workspace.has_changed = true;
            }
            _ => {}
        }
        Ok(())
    }

    fn watch_files(&mut self) {
        let registration = json!({
            "id": "sx-files",
            "method": notification::DidChangeWatchedFiles::METHOD,
            "registerOptions": { "watchers": [{ "globPattern": "**/*.sx" }] },
        });
        let params = json!({ "registrations": [registration] });
        let id = String::from("watch-files").into();
        self.connection.send(Request::new(id, request::RegisterCapability::METHOD.into(), params));
    }
}

/// Turns a panic into its message.
fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        crate::crash::internal_error(sx_passes::current_activity().as_deref(), cause.unwrap_or("a panic"))
    })
}

/// A handler gives `None` where it has nothing to say, and an error where the user should be told why.
fn dispatch(workspace: &mut Workspace, method: &str, params: Value) -> Result<Value, Refusal> {
    macro_rules! route {
        ($($request:ident => |$params:ident| $answer:expr,)*) => {
            match method {
                $(request::$request::METHOD => handle::<request::$request>(params, |$params| $answer),)*
                _ => Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
            }
        };
    }
    route! {
        HoverRequest => |params| Ok(describe::hover(workspace, params)),
        GotoDefinition => |params| Ok(navigation::definition(workspace, params)),
        References => |params| Ok(navigation::references(workspace, params)),
        DocumentHighlightRequest => |params| Ok(navigation::highlights(workspace, params)),
        DocumentSymbolRequest => |params| Ok(symbols::outline(workspace, params)),
        WorkspaceSymbolRequest => |params| Ok(symbols::search(workspace, params)),
        Completion => |params| Ok(completion::complete(workspace, params)),
        SignatureHelpRequest => |params| Ok(calls::signature(workspace, params)),
        InlayHintRequest => |params| Ok(annotations::inlay_types(workspace, params)),
        SemanticTokensFullRequest => |params| Ok(annotations::semantic_tokens(workspace, params)),
        CodeActionRequest => |params| Ok(diagnostics::quick_fixes(workspace, params)),
        Formatting => |params| Ok(workspace.format(params)),
        PrepareRenameRequest => |params| rename::prepare(workspace, params),
        Rename => |params| rename::rename(workspace, params),
    }
}

fn handle<R: request::Request>(
    params: Value,
    handler: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Result<Value, Refusal> {
    let params = from_value(params).map_err(|cause| (ErrorCode::InvalidParams, cause.to_string()))?;
    Ok(json!(handler(params).map_err(|reason| (ErrorCode::RequestFailed, reason))?))
}

/// The answer to `initialize`. The protocol allows some options only for a client that knows them.
fn introduction(client: &client::Client) -> Value {
    let options_if = |is_known, options| if is_known { options } else { Value::Bool(true) };
    let quick_fixes = json!({ "codeActionKinds": [CodeActionKind::QUICKFIX] });
    json!({
        "serverInfo": { "name": "sx", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "renameProvider": options_if(client.prepares_renames, json!({ "prepareProvider": true })),
            "completionProvider": { "triggerCharacters": [".", "#"] },
            "signatureHelpProvider": { "triggerCharacters": ["(", ","], "retriggerCharacters": ["="] },
            "inlayHintProvider": true,
            "semanticTokensProvider": { "legend": annotations::legend(), "full": true },
            "codeActionProvider": options_if(client.knows_action_kinds, quick_fixes),
            "documentFormattingProvider": true,
        },
    })
}
