//! `sx lsp`: the only module that knows the Language Server Protocol.
//!
//! Each open file is checked as the root of a program, by the same passes as under `sx check`, and requests are answered
//! from the index of that check. This file holds the loop and the dispatch.

mod analysis;
mod annotations;
mod calls;
mod completion;
mod describe;
mod diagnostics;
mod files;
mod navigation;
mod rename;
mod text;
mod unfinished;
mod workspace;

use crate::Stop;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as told, Notification as _};
use lsp_types::request::{self as asked, Request as _};
use serde_json::{Value, json};
use std::io::{self, ErrorKind};
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver};
use workspace::Workspace;

/// Why a request has no answer.
type Refusal = (ErrorCode, String);

pub fn serve() -> Result<(), Stop> {
    // A panic is to fail one request, not to end the process.
    drop(panic::take_hook());
    let (messages, mut workspace, mut is_shut_down) = (read_ahead(), Workspace::default(), false);
    while let Some(message) = next_message(&messages, &mut workspace) {
        match message {
            Message::Request(Request { id, method, params }) => {
                let answer = if is_shut_down {
                    Err((ErrorCode::InvalidRequest, "the server has been shut down".into()))
                } else {
                    let crashed = |cause| Err((ErrorCode::InternalError, cause));
                    contained(|| answer(&mut workspace, &method, params)).unwrap_or_else(crashed)
                };
                is_shut_down |= method == asked::Shutdown::METHOD;
                send(match answer {
                    Ok(result) => Response::new_ok(id, result),
                    Err((code, reason)) => Response::new_err(id, code as i32, reason),
                });
            }
            Message::Notification(notice) if notice.method == told::Exit::METHOD => break,
            Message::Notification(notice) => _ = contained(|| take_note(&mut workspace, notice)),
            Message::Response(_) => {}
        }
    }
    if is_shut_down { Ok(()) } else { Err(Stop::Failed) }
}

/// Diagnostics wait for a pause, so that a burst of edits is checked once.
fn next_message(messages: &Receiver<Message>, workspace: &mut Workspace) -> Option<Message> {
    let waiting = messages.try_recv().ok();
    if !matches!(&waiting, Some(Message::Notification(notice)) if notice.method == told::DidChangeTextDocument::METHOD)
    {
        for params in contained(|| workspace.fresh_diagnostics()).unwrap_or_default() {
            send(Notification::new(told::PublishDiagnostics::METHOD.into(), params));
        }
    }
    waiting.or_else(|| messages.recv().ok())
}

fn read_ahead() -> Receiver<Message> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        loop {
            match Message::read(&mut io::stdin().lock()) {
                Ok(Some(message)) => _ = sender.send(message),
                Err(cause) if cause.kind() == ErrorKind::InvalidData => eprintln!("ignoring a message: {cause}"),
                Ok(None) | Err(_) => return,
            }
        }
    });
    receiver
}

fn send(message: impl Into<Message>) {
    // A client that has gone has closed stdin too, which ends the loop.
    let _ = message.into().write(&mut io::stdout().lock());
}

/// Turns a panic into its message.
fn contained<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        crate::crash::internal_error(sx_passes::current_activity().as_deref(), cause.unwrap_or("a panic"))
    })
}

fn answer(workspace: &mut Workspace, method: &str, params: Value) -> Result<Value, Refusal> {
    macro_rules! route {
        ($($request:ident => $handler:expr,)*) => {
            match method {
                asked::Initialize::METHOD => Ok(initialize(&params)),
                asked::Shutdown::METHOD => Ok(Value::Null),
                asked::PrepareRenameRequest::METHOD => handle::<asked::PrepareRenameRequest>(params, |params| rename::prepare(workspace, params)),
                asked::Rename::METHOD => handle::<asked::Rename>(params, |params| rename::rename(workspace, params)),
                $(asked::$request::METHOD => handle::<asked::$request>(params, |params| Ok($handler(workspace, params))),)*
                _ => Err((ErrorCode::MethodNotFound, format!("there is no method `{method}`"))),
            }
        };
    }
    route! {
        HoverRequest => describe::hover,
        GotoDefinition => navigation::definition,
        References => navigation::references,
        DocumentHighlightRequest => navigation::highlights,
        DocumentSymbolRequest => navigation::outline,
        WorkspaceSymbolRequest => navigation::search,
        Completion => completion::complete,
        SignatureHelpRequest => calls::signature,
        InlayHintRequest => annotations::inlay_types,
        SemanticTokensFullRequest => annotations::semantic_tokens,
        CodeActionRequest => diagnostics::quick_fixes,
        Formatting => Workspace::format,
    }
}

/// A handler gives `None` where it has nothing to say, and an error where the user should be told why.
fn handle<R: asked::Request>(
    params: Value,
    handler: impl FnOnce(R::Params) -> Result<R::Result, String>,
) -> Result<Value, Refusal> {
    let params = serde_json::from_value(params).map_err(|cause| (ErrorCode::InvalidParams, cause.to_string()))?;
    Ok(json!(handler(params).map_err(|reason| (ErrorCode::RequestFailed, reason))?))
}

fn initialize(params: &Value) -> Value {
    let root = params["workspaceFolders"][0]["uri"].as_str().or(params["rootUri"].as_str());
    if let Some(root) = root.and_then(|root| root.parse().ok()) {
        // Imports are also tried in the working directory. If there is no such folder, nothing can be found in it.
        let _ = std::env::set_current_dir(files::path_of(&root));
    }
    json!({
        "serverInfo": { "name": "sx", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL, "save": true },
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "renameProvider": { "prepareProvider": true },
            "completionProvider": { "triggerCharacters": [".", "#"] },
            "signatureHelpProvider": { "triggerCharacters": ["(", ","], "retriggerCharacters": ["="] },
            "inlayHintProvider": true,
            "semanticTokensProvider": { "legend": annotations::legend(), "full": true },
            "codeActionProvider": { "codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX] },
            "documentFormattingProvider": true,
        },
    })
}

fn take_note(workspace: &mut Workspace, Notification { method, params }: Notification) -> serde_json::Result<()> {
    match method.as_str() {
        told::DidOpenTextDocument::METHOD => workspace.open(serde_json::from_value(params)?),
        told::DidChangeTextDocument::METHOD => workspace.change(serde_json::from_value(params)?),
        told::DidCloseTextDocument::METHOD => workspace.close(serde_json::from_value(params)?),
        told::DidSaveTextDocument::METHOD | told::DidChangeWatchedFiles::METHOD => workspace.forget_checks(),
        _ => {}
    }
    Ok(())
}
