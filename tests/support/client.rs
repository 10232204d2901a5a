//! A language client that drives the real binary over standard input and output.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

use super::Folder;

/// Only a test that fails waits this long.
const PATIENCE: Duration = Duration::from_secs(60);

/// Documents are named by their path in the folder, or by a whole URI.
pub struct Client {
    pub folder: Folder,
    /// The result of `initialize`.
    pub greeting: Value,
    /// The answer to `workspace/configuration`.
    pub settings: Value,
    /// The answer to `workspace/applyEdit`.
    pub edit_response: Value,
    /// Every message from the server that has been read so far.
    pub received: Vec<Value>,
    pub process: Child,
    messages: Receiver<Value>,
    versions: HashMap<String, i64>,
    last_id: i64,
}

pub fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    json!({ "start": { "line": start.0, "character": start.1 }, "end": { "line": end.0, "character": end.1 } })
}

/// The `code` of each diagnostic.
pub fn codes(diagnostics: &Value) -> Vec<&str> {
    diagnostics.as_array().unwrap().iter().map(|found| found["code"].as_str().unwrap()).collect()
}

impl Client {
    /// A client with no optional capability, in a folder of these files.
    pub fn start(files: &[(&str, &str)]) -> Self {
        Self::start_with(files, json!({}))
    }

    /// `params` are those of `initialize`, such as `capabilities` and `initializationOptions`.
    pub fn start_with(files: &[(&str, &str)], params: Value) -> Self {
        Self::start_in(Folder::new(files), params)
    }

    /// Ends the server, and starts another in the same folder.
    pub fn restart(mut self) -> Self {
        Self::start_in(std::mem::replace(&mut self.folder, Folder::new(&[])), json!({}))
    }

    /// The root is that folder, unless `params` name another.
    pub fn start_in(folder: Folder, mut params: Value) -> Self {
        let mut client = Self::spawn_in(folder);
        params.as_object_mut().unwrap().entry("rootUri").or_insert(client.folder.uri("").into());
        let diagnostics = json!({ "relatedInformation": true, "tagSupport": { "valueSet": [1] } });
        let usual =
            json!({ "workspace": { "applyEdit": true }, "textDocument": { "publishDiagnostics": diagnostics } });
        params.as_object_mut().unwrap().entry("capabilities").or_insert(usual);
        client.greeting = client.request("initialize", params);
        client.notify("initialized", json!({}));
        client
    }

    /// Starts the server, and says nothing to it.
    pub fn spawn(files: &[(&str, &str)]) -> Self {
        Self::spawn_in(Folder::new(files))
    }

    fn spawn_in(folder: Folder) -> Self {
        let mut process = folder.command(&["lsp", "--stdio"]).stderr(Stdio::inherit()).spawn().unwrap();
        let (mut output, (sender, messages)) = (BufReader::new(process.stdout.take().unwrap()), channel());
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).is_ok_and(|length| length > 0) {
                let length: usize = header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap();
                let mut body = vec![0; length + "\r\n".len()];
                if output.read_exact(&mut body).is_err() || sender.send(serde_json::from_slice(&body).unwrap()).is_err()
                {
                    break;
                }
                header.clear();
            }
        });
        let (greeting, settings, received, versions) = Default::default();
        let edit_response = json!({ "applied": true });
        Self { folder, greeting, settings, edit_response, received, process, messages, versions, last_id: 0 }
    }

    pub fn uri(&self, name: &str) -> String {
        if name.contains(':') { name.into() } else { self.folder.uri(name) }
    }

    /// `{"textDocument": {"uri": …}}`, with the fields of `more`.
    pub fn about(&self, name: &str, mut more: Value) -> Value {
        more["textDocument"]["uri"] = self.uri(name).into();
        more
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.process.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send_body(&mut self, body: &[u8]) {
        self.send_bytes(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        self.send_body(message.to_string().as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "method": method, "params": params }));
    }

    /// Sends a request, and gives its id for [`response`](Self::response).
    pub fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        self.send(json!({ "id": self.last_id, "method": method, "params": params }));
        self.last_id
    }

    /// The whole response, with its `result` or `error`.
    pub fn response(&mut self, id: i64) -> Value {
        self.wait_for(|message| message["id"] == id && message.get("method").is_none())
    }

    /// The result of a request that must succeed.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let response = self.response(id);
        response.get("result").unwrap_or_else(|| panic!("{method} failed: {response}")).clone()
    }

    /// The latest message that passes `test`, or else the next. The server's requests are answered meanwhile.
    pub fn wait_for(&mut self, test: impl Fn(&Value) -> bool) -> Value {
        if let Some(found) = self.received.iter().rfind(|message| test(message)) {
            return found.clone();
        }
        let deadline = Instant::now() + PATIENCE;
        loop {
            let message = self.messages.recv_timeout(deadline.saturating_duration_since(Instant::now()));
            let message = message.unwrap_or_else(|why| {
                panic!("{why}, after {:#?}", self.received.iter().rev().take(4).collect::<Vec<_>>())
            });
            assert!(!message["params"]["message"].as_str().is_some_and(|text| text.contains("panicked")), "{message}");
            if let (Some(id), Some(method)) = (message.get("id"), message["method"].as_str()) {
                let result = match method {
                    "workspace/configuration" => json!([self.settings]),
                    "workspace/applyEdit" => self.edit_response.clone(),
                    "window/showDocument" => json!({ "success": true }),
                    _ => Value::Null,
                };
                self.send(json!({ "id": id, "result": result }));
            }
            self.received.push(message.clone());
            if test(&message) {
                return message;
            }
        }
    }

    /// The parameters of the latest request or notification with this method, or else of the next.
    pub fn message(&mut self, method: &str) -> Value {
        self.wait_for(|message| message["method"] == method)["params"].take()
    }

    /// Opens a buffer with this text, as version 1.
    pub fn open(&mut self, name: &str, text: &str) {
        self.versions.insert(name.into(), 1);
        let params = json!({ "textDocument": { "languageId": "clingo", "version": 1, "text": text } });
        self.notify("textDocument/didOpen", self.about(name, params));
    }

    pub fn open_from_disk(&mut self, name: &str) {
        self.open(name, &self.folder.read(name));
    }

    pub fn close(&mut self, name: &str) {
        self.notify("textDocument/didClose", self.about(name, json!({})));
    }

    /// Sends the next version.
    pub fn change(&mut self, name: &str, changes: Value) {
        let version = self.versions.entry(name.into()).or_default();
        *version += 1;
        let params = json!({ "textDocument": { "version": version }, "contentChanges": changes });
        self.notify("textDocument/didChange", self.about(name, params));
    }

    pub fn edit(&mut self, name: &str, start: (u32, u32), end: (u32, u32), text: &str) {
        self.change(name, json!([{ "range": range(start, end), "text": text }]));
    }

    pub fn replace(&mut self, name: &str, text: &str) {
        self.change(name, json!([{ "text": text }]));
    }

    /// The latest diagnostics of the current version. Those of the slow lane may be yet to come.
    pub fn diagnostics(&mut self, name: &str) -> Value {
        self.diagnostics_when(name, |_| true)
    }

    /// Waits until the latest diagnostics of the current version have codes that pass `test`.
    pub fn diagnostics_when(&mut self, name: &str, test: impl Fn(&[&str]) -> bool) -> Value {
        let (uri, version) = (self.uri(name), self.versions[name]);
        let is_ours =
            |message: &Value| message["method"] == "textDocument/publishDiagnostics" && message["params"]["uri"] == uri;
        let latest = self.received.iter().rposition(is_ours);
        let mut places = 0..;
        self.received.retain(|message| places.next() == latest || !is_ours(message));
        let passes = |params: &Value| params["version"] == version && test(&codes(&params["diagnostics"]));
        self.wait_for(|message| is_ours(message) && passes(&message["params"]))["params"]["diagnostics"].take()
    }

    /// The answer to `pstable/models`, which waits for the solve.
    pub fn models(&mut self, name: &str) -> Value {
        self.request("pstable/models", self.about(name, json!({})))
    }

    /// The inlay hints of the whole document, as they are now.
    pub fn hints(&mut self, name: &str) -> Value {
        self.request("textDocument/inlayHint", self.about(name, json!({ "range": range((0, 0), (1 << 30, 0)) })))
    }

    /// The labels of the inlay hints, after the solve.
    pub fn labels(&mut self, name: &str) -> Vec<String> {
        self.models(name);
        self.hints(name).as_array().unwrap().iter().map(|hint| hint["label"].as_str().unwrap().into()).collect()
    }

    /// The code actions at a position, of these kinds or else of all.
    pub fn actions(&mut self, name: &str, at: (u32, u32), only: &[&str]) -> Value {
        let params = json!({ "range": range(at, at), "context": { "diagnostics": [], "only": only } });
        self.request("textDocument/codeAction", self.about(name, params))
    }

    /// Waits for the server to end, and gives its exit status.
    pub fn exit_status(&mut self) -> i32 {
        let deadline = Instant::now() + PATIENCE;
        loop {
            if let Some(status) = self.process.try_wait().unwrap() {
                return status.code().unwrap();
            }
            assert!(Instant::now() < deadline, "the server is still running");
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
