//! The handshake, the client's settings, and the report of a panic.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp_server::ls_types::{self as lsp, MessageType, PositionEncodingKind};

use super::convert::{self, Abilities};
use super::server::{Server, State};
use super::transport::Transport;
use crate::workspace::{Columns, Settings};

const SECTION: &str = "pstable";

/// How long solving waits for a client that was asked for its settings.
const CONFIGURATION_WAIT: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Configuration {
    /// The `initializationOptions`.
    initial: Value,
    /// Counts the changes, so that a late answer does not undo a later one.
    generation: u64,
    is_awaited: bool,
    /// What the user was last told is wrong with them.
    complaint: String,
}

impl Configuration {
    /// Solving now might use settings that are about to change.
    pub fn is_awaited(&self) -> bool {
        self.is_awaited
    }
}

impl Server {
    /// Takes in what the client can do. The result is the position encoding.
    pub fn greet(&self, params: &lsp::InitializeParams) -> PositionEncodingKind {
        let can = serde_json::to_value(&params.capabilities).unwrap_or_default();
        let has = |path: &str| can.pointer(path).is_some_and(|value| value.is_object() || *value == true);
        let lists = |path: &str, item: &str| {
            can.pointer(path).and_then(Value::as_array).is_some_and(|all| all.contains(&item.into()))
        };
        let offers = |encoding: &str| lists("/general/positionEncodings", encoding);
        let (encoding, columns) = match (offers("utf-8"), offers("utf-32") && !offers("utf-16")) {
            (true, _) => (PositionEncodingKind::UTF8, Columns::Bytes),
            (_, true) => (PositionEncodingKind::UTF32, Columns::Characters),
            _ => (PositionEncodingKind::UTF16, Columns::Utf16),
        };
        let lacks = |path: &str, item: &str| can.pointer(path).is_some_and(Value::is_array) && !lists(path, item);
        let editing = super::editing::Client::new(params, has, lacks);
        self.set_abilities(Abilities {
            columns,
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            confirms_edits: has("/workspace/workspaceEdit/documentChanges")
                && has("/workspace/workspaceEdit/changeAnnotationSupport"),
            resolves_edits: has("/textDocument/codeAction/dataSupport")
                && lists("/textDocument/codeAction/resolveSupport/properties", "edit"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            gives_configuration: has("/workspace/configuration"),
            registers_configuration: has("/workspace/didChangeConfiguration/dynamicRegistration"),
            shows_progress: has("/window/workDoneProgress"),
            // Helix shows documents without saying that it can.
            shows_documents: has("/window/showDocument/support") || editing.is_helix,
            wants_status: has("/experimental/pstableStatus"),
            wants_documents: has("/experimental/pstableDocuments"),
            editing,
        });
        params.process_id.into_iter().for_each(|process| self.transport.exit_with(process));
        #[expect(deprecated, reason = "clients without workspace folders still send it")]
        let root = params.root_uri.iter();
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri).chain(root);
        let mut state = self.state();
        let mut seen = BTreeSet::new();
        self.set_folders(&mut state, folders.filter_map(convert::path).filter(|it| seen.insert(it.clone())).collect());
        let options = params.initialization_options.clone().unwrap_or_default();
        state.configuration.initial = options.get(SECTION).unwrap_or(&options).clone();
        self.configure(&mut state, &Value::Null);
        self.start_lanes();
        encoding
    }

    /// After `initialized`.
    pub fn begin(&self) {
        if self.abilities().registers_configuration {
            let method = "workspace/didChangeConfiguration";
            let register_options = Some(json!({ "section": SECTION }));
            let registration = lsp::Registration { id: method.into(), method: method.into(), register_options };
            let client = self.client.clone();
            tokio::spawn(async move { client.register_capability(vec![registration]).await });
        }
        self.ask_for_settings();
    }

    /// A client either sends its settings along, or expects to be asked.
    pub fn reconfigure(&self, settings: &Value) {
        let is_bare = || Settings::default().apply(settings).len() < settings.as_object().map_or(0, |keys| keys.len());
        match settings.get(SECTION).filter(|section| section.is_object()).or_else(|| is_bare().then_some(settings)) {
            Some(section) => _ = self.change(|state| self.configure(state, section)),
            None => self.ask_for_settings(),
        }
    }

    fn ask_for_settings(&self) {
        if !self.abilities().gives_configuration {
            return;
        }
        let generation = {
            let configuration = &mut self.state().configuration;
            configuration.generation += 1;
            configuration.is_awaited = true;
            configuration.generation
        };
        let is_latest = move |state: &State| state.configuration.generation == generation;
        let server = self.clone();
        tokio::spawn(async move {
            let item = lsp::ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
            let section = server.client.configuration(vec![item]).await.ok().and_then(|mut answers| answers.pop());
            server.change(|state| match section {
                Some(section) if is_latest(state) => server.configure(state, &section),
                _ if is_latest(state) => server.stop_waiting(state),
                _ => {}
            });
        });
        let server = self.clone();
        tokio::spawn(async move {
            tokio::time::sleep(CONFIGURATION_WAIT).await;
            server.change(|state| is_latest(state).then(|| server.stop_waiting(state)));
        });
    }

    fn configure(&self, state: &mut State, section: &Value) {
        let mut settings = state.configuration.initial.clone();
        overlay(&mut settings, section);
        // The section also holds settings that are the editor extension's own.
        let problems = Settings::default().apply(&settings).into_iter().filter(|problem| !problem.is_unknown);
        let complaint = problems.map(|problem| problem.message).collect::<Vec<_>>().join("; ");
        if !complaint.is_empty() && complaint != state.configuration.complaint {
            self.transport.show(MessageType::WARNING, &format!("pstable ignores a setting: {complaint}"));
        }
        state.configuration.complaint = complaint;
        state.configuration.generation += 1;
        state.session.configure(settings);
        self.stop_waiting(state);
    }

    fn stop_waiting(&self, state: &mut State) {
        if std::mem::take(&mut state.configuration.is_awaited) {
            let server = self.clone();
            tokio::spawn(async move {
                let mut state = server.update();
                let open: Vec<_> = state.documents.values().flat_map(|open| state.session.tickets(open.id)).collect();
                open.into_iter().for_each(|ticket| server.start(&mut state, ticket));
            });
        }
    }
}

/// Sets in `base` what `top` sets. Neovim cannot tell an empty table from an empty list.
fn overlay(base: &mut Value, top: &Value) {
    if base.as_array().is_some_and(Vec::is_empty) {
        *base = Value::Null;
    }
    match top {
        Value::Null => {}
        Value::Array(items) if items.is_empty() => {}
        Value::Object(fields) => {
            if !base.is_object() {
                *base = json!({});
            }
            fields.iter().for_each(|(key, value)| overlay(&mut base[key], value));
        }
        _ => base.clone_from(top),
    }
}

impl Transport {
    pub fn show(&self, kind: MessageType, message: &str) {
        let message = crate::markdown::without_links(message);
        self.notify("window/showMessage", json!({ "type": kind, "message": message }));
    }
}

/// Logs a panic and tells the user, once for each place in the code, since the next keystroke is likely to repeat it.
pub fn report_panics(transport: &Transport) {
    let (transport, log, seen) = (transport.clone(), std::panic::take_hook(), Mutex::new(BTreeSet::new()));
    std::panic::set_hook(Box::new(move |panic| {
        let place = panic.location().map(ToString::to_string);
        if seen.lock().unwrap_or_else(PoisonError::into_inner).insert(place) {
            log(panic);
            let message = format!("pstable {} {panic}", env!("CARGO_PKG_VERSION"));
            transport.notify("window/logMessage", json!({ "type": MessageType::ERROR, "message": message }));
            let notice = "pstable hit an internal error, so some results are missing. Its log has the details.";
            transport.show(MessageType::ERROR, notice);
        }
    }));
}
