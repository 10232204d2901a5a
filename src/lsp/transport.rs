//! Messages on standard input and output.
//!
//! The protocol library stops reading for good at the first message that it cannot decode, and drops a notification
//! whose parameters it dislikes, which would leave our text apart from the editor's. So messages pass through here
//! first: each is repaired if it can be, and answered with an error if not.

use std::io::{self, BufRead, Read, Write};
use std::pin::Pin;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll, ready};
use std::time::Duration;

use serde::Serialize;
use serde_json::{Value, json};
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tower_lsp_server::jsonrpc::{Error, Id, Request, Response};
use tower_lsp_server::ls_types::Uri;

/// A longer `Content-Length` is taken for garbage.
const LONGEST_MESSAGE: u64 = 1 << 31;
const LONGEST_HEADER: u64 = 1 << 16;

/// How long answers may still be written after `exit`, and after the input has ended.
const GRACE_AFTER_EXIT: Duration = Duration::from_millis(200);
const GRACE_AFTER_END: Duration = Duration::from_secs(1);

/// The library numbers its own requests from 0.
const FIRST_REQUEST_ID: u32 = 1 << 30;

#[derive(Clone)]
pub struct Transport(Arc<Shared>);

struct Shared {
    was_shut_down: AtomicBool,
    next_id: AtomicU32,
    /// How many times the library has written.
    writes: (Mutex<u64>, Condvar),
    /// URIs that were repaired, in quotes: ours, and the client's own spelling.
    aliases: Mutex<Vec<(String, String)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Transport {
    pub fn new() -> Self {
        let (writes, aliases) = Default::default();
        Self(Arc::new(Shared { was_shut_down: false.into(), next_id: FIRST_REQUEST_ID.into(), writes, aliases }))
    }

    pub fn was_shut_down(&self) -> bool {
        self.0.was_shut_down.load(Ordering::Relaxed)
    }

    fn exit(&self) -> ! {
        std::process::exit(i32::from(!self.was_shut_down()))
    }

    /// Exits when `process` does.
    pub fn exit_with(&self, process: u32) {
        let transport = self.clone();
        if let Some(editor) = super::editor::Process::find(process) {
            std::thread::spawn(move || {
                editor.wait();
                transport.exit()
            });
        }
    }

    /// Notifications go out at once and in order, so that each is there before any answer that comes after it.
    pub fn notify(&self, method: &str, params: impl Serialize) {
        self.write(notification(method, params));
    }

    /// Sends a request that has no parameters, and whose answer is of no interest.
    pub fn prompt(&self, method: &str) {
        let id = FIRST_REQUEST_ID | self.0.next_id.fetch_add(1, Ordering::Relaxed) & (FIRST_REQUEST_ID - 1);
        self.send(&json!({ "jsonrpc": "2.0", "id": id, "method": method }));
    }

    fn send(&self, message: &impl Serialize) {
        self.write(serde_json::to_string(message).expect("messages have string keys"));
    }

    pub fn write(&self, mut body: String) {
        for (ours, theirs) in lock(&self.0.aliases).iter() {
            body = body.replace(ours, theirs);
        }
        let mut stdout = io::stdout().lock();
        if stdout.write_all(&framed(body.as_bytes())).and_then(|()| stdout.flush()).is_err() {
            self.exit();
        }
    }

    /// Starts reading standard input. The streams are for the library.
    pub fn streams(&self) -> (Input, Output) {
        let (sender, receiver) = unbounded_channel();
        let transport = self.clone();
        std::thread::spawn(move || {
            std::thread::sleep(transport.read(sender));
            transport.exit()
        });
        (Input { receiver, rest: io::Cursor::default() }, Output { transport: self.clone(), written: Vec::new() })
    }

    /// Passes messages on until there are no more, and says how long to wait for the last answers.
    fn read(&self, library: UnboundedSender<Vec<u8>>) -> Duration {
        let (mut stdin, mut is_initialized) = (io::stdin().lock(), false);
        loop {
            let message = match read_body(&mut stdin) {
                Ok(body) => body.as_deref().and_then(parse).ok_or((Id::Null, Error::parse_error())),
                Err(_) => return GRACE_AFTER_END,
            };
            let message = match message.and_then(|message| self.vet(message)) {
                Ok(Some(message)) => message,
                Ok(None) => continue,
                Err((id, error)) => {
                    self.send(&Response::from_error(id, error));
                    continue;
                }
            };
            let writes = (message["method"] == "initialize").then(|| *lock(&self.0.writes.0));
            match message["method"].as_str() {
                Some("exit") => return GRACE_AFTER_EXIT,
                Some("initialize") => is_initialized = true,
                Some("shutdown") if is_initialized => self.0.was_shut_down.store(true, Ordering::Relaxed),
                _ => {}
            }
            let _ = library.send(framed(message.to_string().as_bytes()));
            if let Some(writes) = writes {
                // The library drops whatever reaches it before it has answered this.
                let (count, changed) = &self.0.writes;
                drop(changed.wait_timeout_while(lock(count), GRACE_AFTER_END, |count| *count == writes));
            }
        }
    }

    /// The message as the library can take it, or `None` for one that needs no answer and is of no use.
    fn vet(&self, mut message: Value) -> Result<Option<Value>, (Id, Error)> {
        let id = message.get("id").and_then(|id| serde_json::from_value::<Id>(id.clone()).ok());
        let invalid = || (id.clone().unwrap_or_default(), Error::invalid_request());
        let fields = message.as_object_mut().ok_or_else(invalid)?;
        let Some(method) = fields.get("method") else {
            if !fields.contains_key("result") && !fields.contains_key("error") {
                return Err(invalid());
            }
            let response = serde_json::from_str::<Response>(&message.to_string());
            return Ok(response.is_ok().then_some(message));
        };
        let method = method.as_str().ok_or_else(invalid)?;
        if let (true, Some(id)) = (method.starts_with("$/"), &id) {
            return Err((id.clone(), Error::method_not_found()));
        }
        // Some clients send `{}` for no parameters.
        let params = if method == "shutdown" { fields.remove("params").and(None) } else { fields.remove("params") };
        fields.retain(|key, _| matches!(key.as_str(), "jsonrpc" | "id" | "method"));
        serde_json::from_str::<Request>(&message.to_string()).map_err(|_| invalid())?;
        if let Some(mut params) = params {
            self.repair(&mut params);
            let carries_text =
                matches!(message["method"].as_str(), Some("textDocument/didOpen" | "textDocument/didChange"));
            if let Some(document) = params.get_mut("textDocument").filter(|found| carries_text && found.is_object()) {
                // Older versions of the protocol let these be null.
                document["version"] = (document["version"].as_f64().unwrap_or(0.0) as i32).into();
                document["languageId"] = "".into();
            }
            message["params"] = params;
        }
        Ok(Some(message))
    }

    /// Clamps positions to the protocol's range, and escapes what a URI may not hold. The parser bounds the depth.
    fn repair(&self, value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.repair(item)),
            Value::Object(fields) => {
                for (key, value) in fields {
                    match (key.as_str(), &*value) {
                        // A user's settings may have any keys, as the names of constants.
                        ("settings" | "initializationOptions", _) => {}
                        ("line" | "character", Value::Number(number)) => {
                            *value = (number.as_f64().unwrap_or(0.0) as u32).into();
                        }
                        ("uri" | "rootUri", Value::String(uri)) if uri.parse::<Uri>().is_err() => {
                            let escaped = Value::from(escape(uri));
                            let (alias, mut aliases) =
                                ((escaped.to_string(), value.to_string()), lock(&self.0.aliases));
                            if !aliases.contains(&alias) {
                                aliases.push(alias);
                            }
                            *value = escaped;
                        }
                        _ => self.repair(value),
                    }
                }
            }
            _ => {}
        }
    }
}

pub fn notification(method: &str, params: impl Serialize) -> String {
    #[derive(Serialize)]
    struct Notification<'a, P> {
        jsonrpc: &'a str,
        method: &'a str,
        params: P,
    }
    serde_json::to_string(&Notification { jsonrpc: "2.0", method, params }).expect("messages have string keys")
}

fn escape(uri: &str) -> String {
    let bytes = uri.as_bytes();
    let spell = |(at, &byte): (usize, &u8)| {
        let is_escape =
            byte == b'%' && bytes.get(at + 1..at + 3).is_some_and(|two| two.iter().all(u8::is_ascii_hexdigit));
        let stays = is_escape || byte.is_ascii_alphanumeric() || b"-._~:/@!$&'()*+,;=".contains(&byte);
        if stays { char::from(byte).to_string() } else { format!("%{byte:02X}") }
    };
    bytes.iter().enumerate().map(spell).collect()
}

fn framed(body: &[u8]) -> Vec<u8> {
    [format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

/// The next body, or `None` after headers that give no length. The error is the end of the input.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<Vec<u8>>> {
    const NAME: &str = "content-length:";
    let (mut length, mut has_headers) = (None, false);
    loop {
        let mut line = Vec::new();
        if input.by_ref().take(LONGEST_HEADER).read_until(b'\n', &mut line)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if line.trim().is_empty() && has_headers {
            break;
        }
        has_headers |= !line.trim().is_empty();
        // What is left of a body whose length was wrong may stand before the header.
        if let Some((_, value)) = line.rsplit_once(NAME) {
            length = value.trim().parse().ok().filter(|&length| length <= LONGEST_MESSAGE);
        }
    }
    let Some(length) = length else { return Ok(None) };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    if body.len() as u64 == length { Ok(Some(body)) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

fn parse(body: &[u8]) -> Option<Value> {
    let repaired = || serde_json::from_str(&without_lone_surrogates(&String::from_utf8_lossy(body)));
    serde_json::from_slice(body).or_else(|_| repaired()).ok()
}

/// A JavaScript string may hold half of a surrogate pair. The replacement character has the same length in UTF-16.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut repaired, mut rest) = (String::with_capacity(json.len()), json);
    while let Some(at) = rest.find('\\') {
        repaired.push_str(&rest[..at]);
        rest = &rest[at..];
        let (length, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xd800..0xdc00), Some(0xdc00..0xe000)) => (12, false),
            (Some(0xd800..0xe000), _) => (6, true),
            _ => (if rest.starts_with("\\\\") { 2 } else { 1 }, false),
        };
        repaired.push_str(if is_lone { "\u{fffd}" } else { &rest[..length] });
        rest = &rest[length..];
    }
    repaired + rest
}

pub struct Input {
    receiver: UnboundedReceiver<Vec<u8>>,
    rest: io::Cursor<Vec<u8>>,
}

impl AsyncRead for Input {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        if self.rest.position() == self.rest.get_ref().len() as u64 {
            self.rest = io::Cursor::new(ready!(self.receiver.poll_recv(context)).unwrap_or_default());
        }
        Pin::new(&mut self.rest).poll_read(context, buffer)
    }
}

/// Collects what the library writes, and sends it in whole messages.
pub struct Output {
    transport: Transport,
    written: Vec<u8>,
}

impl AsyncWrite for Output {
    fn poll_write(mut self: Pin<&mut Self>, _: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        self.written.extend_from_slice(bytes);
        Poll::Ready(Ok(bytes.len()))
    }

    fn poll_flush(mut self: Pin<&mut Self>, _: &mut Context) -> Poll<io::Result<()>> {
        let mut written = io::Cursor::new(std::mem::take(&mut self.written));
        while let Ok(Some(body)) = read_body(&mut written) {
            let (count, changed) = &self.transport.0.writes;
            // The client may answer at once, and the thread that reads that must find this write counted.
            let mut count = lock(count);
            self.transport.write(String::from_utf8(body).map_err(io::Error::other)?);
            *count += 1;
            changed.notify_all();
        }
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        self.poll_flush(context)
    }
}
