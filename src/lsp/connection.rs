//! Messages over stdin and stdout. Input that is no message is answered here, with the error that JSON-RPC has for it.
//!
//! `lsp_server` can read and write messages too, but it does not tell bad JSON from a bad request, and cannot send the
//! null `id` that both need.

use super::uris::Repairs;
use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};
use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};

/// The body of a message, or what is wrong with its header.
type Frame = Result<Vec<u8>, &'static str>;

pub struct Connection {
    /// A thread reads ahead, so that the server can tell whether more is waiting.
    frames: Receiver<Frame>,
    repairs: Repairs,
}

impl Connection {
    pub fn over_stdio() -> Self {
        let (sender, frames) = mpsc::channel();
        std::thread::spawn(move || {
            while let Some(frame) = read_frame(&mut io::stdin().lock()) {
                if sender.send(frame).is_err() {
                    break;
                }
            }
        });
        Self { frames, repairs: Repairs::default() }
    }

    /// `None` once the client has closed stdin.
    pub fn receive(&mut self) -> Option<Message> {
        loop {
            if let Some(message) = self.frames.recv().ok().map(|frame| self.parse(frame))? {
                return Some(message);
            }
        }
    }

    /// `None` if no message is waiting.
    pub fn try_receive(&mut self) -> Option<Message> {
        let frame = self.frames.try_recv().ok()?;
        self.parse(frame)
    }

    pub fn send(&self, message: impl Into<Message>) {
        let mut message = json!(message.into());
        self.repairs.undo(&mut message);
        write(message);
    }

    fn parse(&mut self, frame: Frame) -> Option<Message> {
        let parsed = match frame {
            Ok(body) => serde_json::from_slice::<Value>(&body).map_err(|cause| format!("this is not JSON: {cause}")),
            Err(fault) => Err(fault.into()),
        };
        let mut value = parsed.inspect_err(|reason| refuse(&Value::Null, ErrorCode::ParseError, reason)).ok()?;
        self.repairs.apply(&mut value);
        let id = value.get("id").cloned();
        // A response is never answered, even if it is faulty.
        let is_response = value.get("result").is_some() || value.get("error").is_some();
        match (value.is_object(), serde_json::from_value(value)) {
            // A request with an `id` of the wrong type would pass for a notification.
            (true, Ok(message)) if id.is_none() || !matches!(message, Message::Notification(_)) => Some(message),
            _ if is_response => None,
            _ => {
                let id = id.filter(|id| id.is_number() || id.is_string()).unwrap_or_default();
                let reason = "a request is an object with a `method`, and an `id` that is an integer or a string";
                refuse(&id, ErrorCode::InvalidRequest, reason);
                None
            }
        }
    }
}

/// `None` at the end of the input.
fn read_frame(input: &mut impl BufRead) -> Option<Frame> {
    const LENGTH_FIELD: &str = "content-length:";
    let mut length = None;
    loop {
        let mut line = Vec::new();
        if input.read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let line = String::from_utf8_lossy(&line).trim().to_lowercase();
        if line.is_empty() {
            break;
        }
        // After a faulty header, the body that could not be read stands before the next header on its line.
        if let Some((_, value)) = line.rsplit_once(LENGTH_FIELD) {
            length = value.trim().parse::<u64>().ok();
        }
    }
    let Some(length) = length else { return Some(Err("the header has no valid `Content-Length`")) };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    (body.len() as u64 == length).then_some(Ok(body))
}

fn refuse(id: &Value, code: ErrorCode, reason: &str) {
    write(json!({ "id": id, "error": { "code": code as i32, "message": reason } }));
}

fn write(mut message: Value) {
    message["jsonrpc"] = "2.0".into();
    let (body, mut stdout) = (message.to_string(), io::stdout().lock());
    // A client that has gone has closed stdin too, which ends the server.
    let _ = write!(stdout, "Content-Length: {}\r\n\r\n{body}", body.len()).and_then(|()| stdout.flush());
}
