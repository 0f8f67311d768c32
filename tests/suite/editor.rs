//! A client of `sx lsp`. In a text, `‸` marks the cursor.

use crate::project::Project;
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

pub struct Editor {
    pub project: Project,
    server: Child,
    messages: Receiver<Value>,
    texts: HashMap<String, String>,
    diagnostics: HashMap<String, Value>,
    /// The document and position of the last `‸`.
    cursor: Value,
    /// The path by which the editor reaches the project.
    root: PathBuf,
    pub capabilities: Value,
    /// What the server has asked of the editor.
    pub requests: Vec<Value>,
}

impl Editor {
    /// An editor that understands Markdown, offsets in signatures and nested symbols.
    pub fn new(project: Project) -> Self {
        let document = json!({
            "hover": { "contentFormat": ["markdown"] },
            "signatureHelp": { "signatureInformation": { "parameterInformation": { "labelOffsetSupport": true } } },
            "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
        });
        Self::launch(project).initialize("", json!({ "textDocument": document }))
    }

    /// Starts the server and says nothing to it.
    pub fn launch(project: Project) -> Self {
        let mut command = project.command("lsp");
        command.env("XDG_CACHE_HOME", project.path(".cache")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let (mut stdout, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(move || while read_message(&mut stdout).is_some_and(|it| sender.send(it).is_ok()) {});
        let root = project.path("").canonicalize().unwrap();
        let (texts, diagnostics, cursor, capabilities, requests) = Default::default();
        Self { project, server, messages, texts, diagnostics, cursor, root, capabilities, requests }
    }

    /// The workspace is this folder of the project, and the names of documents start there.
    pub fn initialize(mut self, folder: &str, capabilities: Value) -> Self {
        self.root.push(folder);
        let params = json!({ "rootUri": self.uri(""), "capabilities": capabilities });
        self.capabilities = self.request("initialize", params).unwrap()["capabilities"].take();
        self.notify("initialized", json!({}));
        self
    }

    /// With `app.sx` open.
    pub fn showing(text: &str) -> Self {
        let mut editor = Self::new(Project::new(""));
        editor.show("app.sx", text);
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        format!("file://{}", self.root.join(name.replace(' ', "%20").replace('é', "%C3%A9")).display())
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.send(&json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string());
        let mut response = self.next_response();
        assert_eq!(response["id"], 1, "{response}");
        match response.get("error") {
            Some(error) => Err(format!("{} {}", error["code"], field("message")(error))),
            None => Ok(response["result"].take()),
        }
    }

    pub fn next_response(&mut self) -> Value {
        loop {
            let message = self.messages.recv_timeout(Duration::from_secs(120)).unwrap();
            match (message.get("method"), message.get("id"), &message["params"]) {
                (None, ..) => return message,
                (Some(_), Some(_), _) => self.requests.push(message),
                (Some(_), None, params) => {
                    self.diagnostics.insert(field("uri")(params), params["diagnostics"].clone());
                }
            }
        }
    }

    pub fn write_to_disk(&self, name: &str, text: &str) {
        std::fs::write(self.root.join(name), text).unwrap();
    }

    /// Opens a document or replaces its text, without saving it.
    pub fn show(&mut self, name: &str, marked: &str) -> &mut Self {
        let (uri, text, before) = (self.uri(name), marked.replace('‸', ""), marked.split('‸').next().unwrap());
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        self.cursor = json!({ "textDocument": { "uri": uri }, "position": position });
        let document = json!({ "uri": uri, "version": 1, "languageId": "sx", "text": text });
        let method = if self.texts.insert(uri, text.clone()).is_some() { "didChange" } else { "didOpen" };
        self.notify(
            &format!("textDocument/{method}"),
            json!({ "textDocument": document, "contentChanges": [{ "text": text }] }),
        );
        self
    }

    /// A request about the cursor, with further parameters.
    pub fn try_ask(&mut self, method: &str, more: Value) -> Result<Value, String> {
        let mut params = self.cursor.clone();
        params.as_object_mut().unwrap().extend(more.as_object().cloned().unwrap_or_default());
        self.request(&format!("textDocument/{method}"), params)
    }

    pub fn ask(&mut self, method: &str) -> Value {
        let everything = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 9999, "character": 0 } });
        let context = json!({ "includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false });
        let options = json!({ "tabSize": 4, "insertSpaces": true });
        self.try_ask(method, json!({ "range": everything, "context": context, "options": options })).unwrap()
    }

    /// Each as `code line:character message`.
    pub fn diagnostics(&mut self, name: &str) -> Vec<String> {
        // They are published before any later request is answered.
        self.request("workspace/symbol", json!({ "query": " " })).unwrap();
        let describe = |it: &Value| {
            let title = it["message"].as_str().unwrap().lines().next().unwrap();
            format!("{} {} {title}", it["code"].as_str().unwrap(), start_of(it))
        };
        self.diagnostics[&self.uri(name)].as_array().unwrap().iter().map(describe).collect()
    }

    /// A document after these edits. The lines that they touch are ASCII.
    pub fn edited(&self, name: &str, edits: &Value) -> String {
        let mut text = self
            .texts
            .get(&self.uri(name))
            .cloned()
            .unwrap_or_else(|| std::fs::read_to_string(self.root.join(name)).unwrap());
        for edit in edits.as_array().unwrap().iter().rev() {
            let offset = |at: &Value| {
                let lines = text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
                lines.map(str::len).sum::<usize>() + at["character"].as_u64().unwrap() as usize
            };
            text.replace_range(
                offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
                edit["newText"].as_str().unwrap(),
            );
        }
        text
    }

    /// Renames what is at the cursor. Returns each file that changes, by name, with its new text.
    pub fn rename(&mut self, new_name: &str) -> Result<BTreeMap<String, String>, String> {
        let edit = self.try_ask("rename", json!({ "newName": new_name }))?;
        let mut files = BTreeMap::new();
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let name = uri.strip_prefix(&self.uri("")).unwrap();
            files.insert(name.into(), self.edited(name, edits));
        }
        Ok(files)
    }

    pub fn quit(mut self) -> Option<i32> {
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        self.server.wait().unwrap().code()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}

/// `lsp_server` cannot read a response whose `id` is null.
fn read_message(stream: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        if stream.read_line(&mut header).unwrap() == 0 {
            return None;
        }
    }
    let length = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
    Some(serde_json::from_reader(stream.take(length)).unwrap())
}

/// `line:character` of anything with a range.
pub fn start_of(located: &Value) -> String {
    format!("{}:{}", located["range"]["start"]["line"], located["range"]["start"]["character"])
}

pub fn each(list: &Value, describe: impl Fn(&Value) -> String) -> Vec<String> {
    list.as_array().into_iter().flatten().map(describe).collect()
}

pub fn field(name: &str) -> impl Fn(&Value) -> String {
    move |item| item[name].as_str().unwrap().into()
}
