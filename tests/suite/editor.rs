//! A client of `sx lsp`. In a text, `‸` marks the cursor.

use crate::project::Project;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};
use std::collections::HashMap;
use std::io::{BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

pub struct Editor {
    pub project: Project,
    server: Child,
    messages: Receiver<Message>,
    texts: HashMap<String, String>,
    diagnostics: HashMap<String, Value>,
    /// The document and position of the last `‸`.
    cursor: Value,
    pub capabilities: Value,
}

impl Editor {
    pub fn new(project: Project) -> Self {
        let mut command = project.command("lsp");
        command.env("XDG_CACHE_HOME", project.path(".cache")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let (mut stdout, (sender, messages)) = (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        std::thread::spawn(
            move || while Message::read(&mut stdout).unwrap().is_some_and(|it| sender.send(it).is_ok()) {},
        );
        let (texts, diagnostics, cursor, capabilities) = Default::default();
        let mut editor = Self { project, server, messages, texts, diagnostics, cursor, capabilities };
        let root = editor.uri("");
        editor.capabilities = editor.request("initialize", json!({ "rootUri": root })).unwrap()["capabilities"].take();
        editor
    }

    /// With `app.sx` open.
    pub fn showing(text: &str) -> Self {
        let mut editor = Self::new(Project::new(""));
        editor.show("app.sx", text);
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        let folder = self.project.path("").canonicalize().unwrap();
        format!("file://{}/{}", folder.display(), name.replace(' ', "%20").replace('é', "%C3%A9"))
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        Message::from(Request::new(1.into(), method.into(), params))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
        loop {
            match self.messages.recv_timeout(Duration::from_secs(120)).unwrap() {
                Message::Response(response) => return response.response_result.map_err(|error| error.message),
                Message::Notification(Notification { params, .. }) => {
                    self.diagnostics.insert(params["uri"].as_str().unwrap().into(), params["diagnostics"].clone());
                }
                Message::Request(request) => panic!("the server asks for {}", request.method),
            }
        }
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
            .unwrap_or_else(|| String::from_utf8(self.project.read(name)).unwrap());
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
