//! `sx lsp` and the rules of the protocol: its phases and errors, the client's capabilities, URIs, and the disk.

use crate::editor::{Editor, each, field, start_of};
use crate::project::Project;
use serde_json::{Value, json};
use std::os::unix::fs::symlink;

const BOX: &str = "/// Holds.\nBox :: struct { side: u8; }\n/// Grows.\ngrow :: (box: Box, by: u8) {}\n";
const SOUND: &str = "two :: () -> s64 { 2; }";
const FAULTY: &str = "two :: () -> s64 { true; }";
const MISMATCH: [&str; 1] = ["E0301 0:19 expected `s64`, found `bool`"];
const APP: &str = "#import \"lib.sx\";\nmain :: () { ‸two(); }";
const NONE: [&str; 0] = [];

fn editor_with(capabilities: Value) -> Editor {
    Editor::launch(Project::new("")).initialize("", capabilities)
}

fn error_code(answer: Result<Value, String>) -> String {
    answer.unwrap_err().split(' ').next().unwrap().into()
}

#[test]
fn nothing_is_served_before_initialize_or_after_shutdown() {
    let mut editor = Editor::launch(Project::new(""));
    editor.show("app.sx", "early :: () {}");
    assert_eq!(error_code(editor.try_ask("hover", Value::Null)), "-32002");
    assert_eq!(error_code(editor.request("shutdown", Value::Null)), "-32002");

    let mut editor = editor.initialize("", json!({}));
    assert_eq!(editor.request("workspace/symbol", json!({ "query": "" })), Ok(json!([])));
    assert_eq!(error_code(editor.request("initialize", json!({ "capabilities": {} }))), "-32600");
    assert_eq!(error_code(editor.request("no/such", Value::Null)), "-32601");
    assert_eq!(error_code(editor.request("textDocument/hover", json!({}))), "-32602");

    editor.request("shutdown", Value::Null).unwrap();
    assert_eq!(error_code(editor.try_ask("hover", Value::Null)), "-32600");
}

#[test]
fn what_is_no_request_gets_an_error_and_harms_no_later_one() {
    let mut editor = Editor::showing("");
    for (body, id, code) in [
        ("{{{", Value::Null, -32700),
        ("", Value::Null, -32700),
        ("7", Value::Null, -32600),
        (r#"[1, "shutdown"]"#, Value::Null, -32600),
        (r#"{"id": 5}"#, json!(5), -32600),
        (r#"{"id": "a", "method": 1}"#, json!("a"), -32600),
        (r#"{"id": [], "method": "shutdown"}"#, Value::Null, -32600),
    ] {
        editor.send(body);
        let response = editor.next_response();
        assert_eq!((response.get("id"), &response["error"]["code"]), (Some(&id), &json!(code)), "{body}");
    }
    for bytes in [&b"Content-Length: 2\r\n\r\n\xFF\xFE"[..], b"Content-Length: many\r\n\r\n{}"] {
        editor.send_bytes(bytes);
        assert_eq!(editor.next_response()["error"]["code"], -32700);
    }
    editor.send(r#"{"id": null, "error": {"code": -32700, "message": "a response gets no answer"}}"#);
    assert_eq!(editor.quit(), Some(0));
}

#[test]
fn a_client_that_claims_nothing_gets_the_oldest_forms() {
    let mut editor = editor_with(json!({}));
    assert_eq!(editor.capabilities["renameProvider"], true);
    editor.show("app.sx", &format!("{BOX}main :: () {{ ‸grow(.{{}}, 1); }}"));
    let hover = json!({ "kind": "plaintext", "value": "grow :: (box: Box, by: u8)\n\nGrows." });
    assert_eq!(editor.ask("hover")["contents"], hover);

    let symbol =
        |it: &Value| format!("{} {} {} {}", it["name"], it["kind"], it["containerName"], start_of(&it["location"]));
    assert_eq!(each(&editor.ask("documentSymbol"), symbol)[..2], [r#""Box" 5 null 1:0"#, r#""side" 8 "Box" 1:16"#]);
    let item = editor.ask("completion")[0].take();
    assert_eq!([&item["label"], &item["kind"], &item["documentation"]], [&json!("Box"), &json!(7), &json!("Holds.")]);

    let signature =
        editor.show("app.sx", &format!("{BOX}main :: () {{ grow(‸); }}")).ask("signatureHelp")["signatures"][0].take();
    assert_eq!(each(&signature["parameters"], field("label")), ["box: Box", "by: u8"]);
    assert_eq!(signature["documentation"], "Grows.");
    assert!(editor.requests.is_empty());
}

#[test]
fn a_client_gets_the_newer_forms_that_it_claims() {
    let markdown = json!({ "documentationFormat": ["markdown", "plaintext"] });
    let mut editor = editor_with(json!({
        "textDocument": {
            "hover": { "contentFormat": ["plaintext", "markdown"] },
            "completion": { "completionItem": markdown, "completionItemKind": { "valueSet": [22] } },
            "signatureHelp": { "signatureInformation": markdown },
            "documentSymbol": { "symbolKind": { "valueSet": [23] } },
            "rename": { "prepareSupport": true },
        },
        "workspace": { "workspaceEdit": { "documentChanges": true } },
    }));
    assert_eq!(editor.capabilities["renameProvider"]["prepareProvider"], true);
    editor.show("app.sx", &format!("{BOX}main :: () {{ grow(‸Box.{{}}, 1); }}"));
    assert_eq!(editor.ask("hover")["contents"]["kind"], "plaintext");
    assert_eq!(editor.ask("signatureHelp")["signatures"][0]["documentation"]["kind"], "markdown");
    assert_eq!(editor.ask("documentSymbol")[0]["kind"], 23);
    let items = editor.ask("completion");
    let item = items.as_array().unwrap().iter().find(|item| item["label"] == "Box").unwrap();
    assert_eq!([&item["kind"], &item["documentation"]["kind"]], [&json!(22), &json!("markdown")]);

    let change = editor.try_ask("rename", json!({ "newName": "Crate" })).unwrap()["documentChanges"][0].take();
    assert_eq!(change["textDocument"], json!({ "uri": editor.uri("app.sx"), "version": 1 }));
    assert_eq!(each(&change["edits"], start_of), ["1:0", "3:14", "4:18"]);
}

#[test]
fn only_the_wanted_kinds_of_action_are_given() {
    let mut editor = Editor::showing("main :: () { out(\"\"); }");
    let range = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 1, "character": 0 } });
    for (only, count) in
        [(json!(["refactor", "source.fixAll"]), 0), (json!(["source", "quickfix"]), 1), (json!([""]), 1)]
    {
        let params = json!({ "range": range, "context": { "diagnostics": [], "only": only } });
        assert_eq!(editor.try_ask("codeAction", params).unwrap().as_array().unwrap().len(), count, "{only}");
    }
}

#[test]
fn a_client_that_can_watch_files_is_asked_to() {
    let capabilities = json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } } });
    let mut editor = editor_with(capabilities);
    editor.show("app.sx", "").diagnostics("app.sx");
    let [request] = &editor.requests[..] else { panic!("{:?}", editor.requests) };
    let registration = &request["params"]["registrations"][0];
    assert_eq!(request["method"], "client/registerCapability");
    assert_eq!(registration["method"], "workspace/didChangeWatchedFiles");
    assert_eq!(registration["registerOptions"]["watchers"][0]["globPattern"], "**/*.sx");
}

#[test]
fn changes_on_disk_are_noticed_without_being_reported() {
    let mut editor = Editor::showing(APP);
    assert_eq!(editor.diagnostics("app.sx"), ["E0201 0:0 cannot find `lib.sx`"]);
    editor.write_to_disk("lib.sx", FAULTY);
    assert_eq!(editor.diagnostics("app.sx"), NONE);
    assert_eq!(editor.diagnostics("lib.sx"), MISMATCH);
    editor.write_to_disk("lib.sx", &format!("\n{SOUND}"));
    assert_eq!(start_of(&editor.ask("definition")), "1:0");
    assert_eq!(editor.diagnostics("lib.sx"), NONE);

    let mut editor = Editor::new(Project::new("").with("parts/one.sx", ""));
    assert_eq!(editor.show("app.sx", "#import \"parts\"; main :: () { two(); }").diagnostics("app.sx").len(), 1);
    editor.write_to_disk("parts/two.sx", SOUND);
    assert_eq!(editor.diagnostics("app.sx"), NONE);
}

#[test]
fn a_workspace_behind_a_link_keeps_its_spelling() {
    let project = Project::new("").with("real/lib.sx", FAULTY);
    symlink("real", project.path("link")).unwrap();
    let mut editor = Editor::launch(project).initialize("link", json!({}));
    assert_eq!(editor.show("app.sx", APP).diagnostics("lib.sx"), MISMATCH);
    assert_eq!(editor.ask("definition")["uri"], editor.uri("lib.sx"));
    assert_eq!(Vec::from_iter(editor.rename("pair").unwrap().keys()), ["app.sx", "lib.sx"]);
}

#[test]
fn one_file_can_be_open_under_two_names() {
    let project = Project::new("").with("lib.sx", FAULTY);
    symlink("lib.sx", project.path("link.sx")).unwrap();
    let mut editor = Editor::new(project);
    assert_eq!(editor.show("app.sx", APP).diagnostics("lib.sx"), MISMATCH);
    assert_eq!(editor.show("link.sx", FAULTY).diagnostics("link.sx"), MISMATCH);
    assert_eq!(editor.diagnostics("lib.sx"), NONE);

    editor.show("lib.sx", SOUND);
    editor.notify("textDocument/didClose", json!({ "textDocument": { "uri": editor.uri("lib.sx") } }));
    assert_eq!(editor.diagnostics("link.sx"), MISMATCH);
}

#[test]
fn a_uri_that_lacks_escapes_is_understood_and_given_back_as_it_came() {
    for name in ["[id].sx", "a{b}|^.sx", "100%.sx", "c#.sx", "why?.sx", "ü.sx"] {
        let mut editor = Editor::new(Project::new("").with("lib.sx", SOUND));
        editor.show(name, "#import \"lib.sx\"; ‸one :: () { two(); nope(); }");
        assert_eq!(editor.diagnostics(name), ["E0202 0:37 there is no `nope` in scope"]);
        assert_eq!(Vec::from_iter(editor.rename("uno").unwrap().keys()), [name]);
    }
}

#[test]
fn a_byte_order_mark_counts_only_where_the_client_has_sent_it() {
    let mut editor = Editor::new(Project::new("").with("lib.sx", &format!("\u{FEFF}{SOUND}")));
    editor.show("app.sx", "\u{FEFF}#import \"lib.sx\"; f :: () { two‸(); nope(); }\ng :: () { nope(); }");
    let places: Vec<_> = editor.diagnostics("app.sx").iter().map(|it| it[6..10].to_owned()).collect();
    assert_eq!(places, ["0:36", "1:10"]);
    assert_eq!(start_of(&editor.ask("hover")), "0:29");
    assert_eq!(start_of(&editor.ask("definition")), "0:0");
    assert_eq!(start_of(&editor.show("lib.sx", &format!("\u{FEFF}‸{SOUND}")).ask("definition")), "0:1");
}

#[test]
fn formatting_keeps_the_line_ends() {
    let mut editor = Editor::showing("A::1;\r\nB::2;\r\n");
    let edits = editor.ask("formatting");
    assert_eq!(editor.edited("app.sx", &edits), "A :: 1;\r\nB :: 2;\r\n");
}
