//! Code actions, and the commands behind them.

use std::io::Write;

use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp_server::ls_types::{self as lsp, CodeActionKind, MessageType, Uri};

use super::convert::{self, Convert};
use super::editing::rename::RENAME_OTHERS;
use super::requests::not_open;
use super::server::Server;
use crate::ide::{self, Action, ActionKind, Call, Context, Effect, Reply};
use crate::markdown::without_links;

/// Stands for the edit of a code action, for a client that takes only commands.
const APPLY_EDIT: &str = "pstable.applyEdit";

pub fn action_options() -> lsp::CodeActionOptions {
    use ActionKind as K;
    let kinds = [K::QuickFix, K::Rewrite, K::Extract, K::Inline, K::Source, K::FixAll].map(kind);
    lsp::CodeActionOptions { code_action_kinds: Some(kinds.into()), resolve_provider: Some(true), ..Default::default() }
}

pub fn command_options() -> lsp::ExecuteCommandOptions {
    let commands =
        ide::commands().map(|command| command.name).chain([APPLY_EDIT, RENAME_OTHERS]).map(String::from).collect();
    lsp::ExecuteCommandOptions { commands, ..Default::default() }
}

fn kind(kind: ActionKind) -> CodeActionKind {
    match kind {
        ActionKind::QuickFix | ActionKind::Show => CodeActionKind::QUICKFIX,
        ActionKind::Rewrite => CodeActionKind::REFACTOR_REWRITE,
        ActionKind::Extract => CodeActionKind::REFACTOR_EXTRACT,
        ActionKind::Inline => CodeActionKind::REFACTOR_INLINE,
        ActionKind::Source => CodeActionKind::SOURCE,
        ActionKind::FixAll => CodeActionKind::SOURCE_FIX_ALL,
    }
}

/// Whether `kind` is `general`, or a kind of it.
fn is_within(kind: &CodeActionKind, general: &CodeActionKind) -> bool {
    let rest = kind.as_str().strip_prefix(general.as_str());
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.') || general.as_str().is_empty())
}

/// `call` with the document that it is about, as the client gives it back.
fn bound(context: &Context, mut call: Call) -> Call {
    call.arguments["uri"] = json!(convert::uri(context.document()));
    call.arguments["version"] = json!(context.document().version());
    call
}

fn code_action(context: &Context, convert: &Convert, action: Action) -> lsp::CodeAction {
    let mut converted = lsp::CodeAction {
        title: action.title.clone(),
        kind: Some(kind(action.kind)),
        diagnostics: action.diagnostic.map(|found| vec![convert.diagnostic(&found)]),
        is_preferred: action.is_preferred.then_some(true),
        ..Default::default()
    };
    match action.effect {
        Effect::Edit(changes) => converted.edit = Some(convert.workspace_edit(&changes)),
        Effect::Resolve(call) if convert.abilities.resolves_edits => converted.data = Some(json!(bound(context, call))),
        Effect::Resolve(call) | Effect::Command(call) => {
            let Call { command, arguments } = bound(context, call);
            converted.command = Some(lsp::Command::new(action.title, command, Some(vec![arguments])));
        }
    }
    converted
}

fn command(context: &Context, convert: &Convert, action: Action) -> lsp::Command {
    let call = match action.effect {
        Effect::Edit(changes) => Call::new(APPLY_EDIT, json!({ "edit": convert.workspace_edit(&changes) })),
        Effect::Resolve(call) | Effect::Command(call) => call,
    };
    let Call { command, arguments } = bound(context, call);
    lsp::Command::new(action.title, command, Some(vec![arguments]))
}

/// The protocol's `RequestFailed`.
pub fn failed(message: String) -> Error {
    Error { code: ErrorCode::ServerError(-32803), message: without_links(&message).into(), data: None }
}

impl Server {
    pub async fn actions(&self, params: lsp::CodeActionParams) -> Result<Option<lsp::CodeActionResponse>> {
        let only = params.context.only.filter(|only| !only.is_empty());
        let wanted =
            move |ours| only.as_ref().is_none_or(|only| only.iter().any(|asked| is_within(&kind(ours), asked)));
        self.await_first_search(&params.text_document.uri).await;
        let rename = self.rename_action().filter(|_| wanted(ActionKind::QuickFix));
        self.answer(&params.text_document.uri, move |context, convert| {
            let actions = ide::actions(context, convert.span(context.file, params.range), wanted);
            let converted = actions.into_iter().map(|action| match convert.abilities.editing.wants_commands {
                true => command(context, convert, action).into(),
                false => code_action(context, convert, action).into(),
            });
            let rename = rename.and_then(|action| match convert.abilities.editing.wants_commands {
                true => action.command.map(Into::into),
                false => Some(action.into()),
            });
            Some(rename.into_iter().chain(converted).collect())
        })
        .await
    }

    pub async fn resolve_action(&self, action: lsp::CodeAction) -> Result<lsp::CodeAction> {
        let Some(call) = action.data.clone().and_then(|data| serde_json::from_value(data).ok()) else {
            return Ok(action);
        };
        match self.call(call).await? {
            (context, Ok(Reply::Edit(changes))) => {
                Ok(lsp::CodeAction { edit: Some(self.workspace_edit(&context, &changes)), ..action })
            }
            (_, Ok(Reply::Message(why)) | Err(why)) => Err(failed(why)),
            _ => Err(Error::invalid_params("this action gives no edit")),
        }
    }

    /// The one argument is an object with the document's `uri`, or just that URI.
    pub async fn execute(&self, params: lsp::ExecuteCommandParams) -> Result<Option<Value>> {
        if params.command == RENAME_OTHERS {
            return self.rename_others().await;
        }
        let arguments = match params.arguments.into_iter().next() {
            Some(Value::String(uri)) => json!({ "uri": uri }),
            other => other.unwrap_or_default(),
        };
        if params.command == APPLY_EDIT {
            return self.apply_given_edit(arguments).await;
        }
        let (context, reply) = self.call(Call { command: params.command, arguments }).await?;
        Ok(match reply.map_err(failed)? {
            Reply::Edit(changes) => self.apply_edit(self.workspace_edit(&context, &changes)).await,
            Reply::Ask(asked) => {
                self.change(|state| state.session.ask(context.file, asked));
                self.show_program(context.file, |_| true);
                None
            }
            Reply::Stop => {
                self.state().session.stop_solving(context.file);
                None
            }
            Reply::Select(selection) => {
                self.select_program(context.file, selection);
                None
            }
            Reply::Message(message) => {
                self.transport.show(MessageType::INFO, &message);
                Some(json!({ "message": without_links(&message) }))
            }
            Reply::Document { title, text } => Some(self.show_document(&title, &text)),
            Reply::View(view) => {
                self.change(|state| state.session.set_view(context.file, view));
                let state = self.update();
                if let Some(ticket) = state.session.shown_ticket(context.file) {
                    self.send_status(&state, ticket);
                }
                self.refresh();
                None
            }
        })
    }

    async fn apply_given_edit(&self, arguments: Value) -> Result<Option<Value>> {
        #[derive(serde::Deserialize)]
        struct Given {
            uri: Uri,
            version: Option<i32>,
            edit: lsp::WorkspaceEdit,
        }
        let given: Given =
            serde_json::from_value(arguments).map_err(|error| Error::invalid_params(error.to_string()))?;
        if given.version != self.version(&given.uri) {
            return Err(Error::content_modified());
        }
        Ok(self.apply_edit(given.edit).await)
    }

    /// A client that cannot be asked to apply the edit gets it as the command's result.
    pub(super) async fn apply_edit(&self, edit: lsp::WorkspaceEdit) -> Option<Value> {
        if !self.abilities().editing.applies_edits {
            let message = "pstable changed nothing, because this editor does not apply edits from commands.";
            self.transport.show(MessageType::WARNING, message);
            return Some(json!({ "message": message, "edit": edit }));
        }
        let server = self.clone();
        // The request goes out before the command's answer does, but that answer does not wait for the client.
        tokio::spawn(async move {
            let reason = match server.client.apply_edit(edit).await {
                Ok(response) if response.applied => return,
                Ok(response) => response.failure_reason,
                Err(error) => Some(error.message.into()),
            };
            let reason = reason.map_or_else(String::new, |reason| format!(": {reason}"));
            server.transport.show(MessageType::WARNING, &format!("The editor refused pstable's edit{reason}"));
        });
        tokio::task::yield_now().await;
        None
    }

    async fn call(&self, call: Call) -> Result<(Context, std::result::Result<Reply, String>)> {
        let Call { command: name, arguments } = call;
        let command =
            ide::command(&name).ok_or_else(|| Error::invalid_params(format!("there is no command `{name}`")))?;
        let named = arguments.get("uri").or_else(|| arguments.pointer("/textDocument/uri"));
        let uri = named
            .and_then(|uri| uri.as_str()?.parse().ok())
            .or_else(|| self.only_document().filter(|_| named.is_none()));
        let uri: Uri =
            uri.ok_or_else(|| Error::invalid_params(format!("`{name}` needs an argument {{\"uri\": …}}")))?;
        let context = match command.needs_solve {
            true => self.solved(&uri).await?,
            false if name == ide::SELECT_PROGRAM => self.searched(&uri).await?,
            false => self.context(&uri).ok_or_else(|| not_open(&uri))?,
        };
        let version = arguments.get("version").and_then(Value::as_i64);
        if version.is_some() && version != context.document().version().map(i64::from) {
            return Err(Error::content_modified());
        }
        let (context, reply) =
            self.work(context, move |context, _| (context.clone(), ide::call(command, context, &arguments))).await?;
        let is_late = matches!(reply, Ok(Reply::Edit(_))) && self.version(&uri) != context.document().version();
        if is_late { Err(Error::content_modified()) } else { Ok((context, reply)) }
    }

    /// Helix runs a command with no arguments.
    fn only_document(&self) -> Option<Uri> {
        let state = self.state();
        state.documents.keys().next().filter(|_| state.documents.len() == 1).cloned()
    }

    fn workspace_edit(&self, context: &Context, changes: &ide::Changes) -> lsp::WorkspaceEdit {
        Convert { files: &|id| context.file(id), abilities: self.abilities() }.workspace_edit(changes)
    }

    fn show_document(&self, title: &str, text: &str) -> Value {
        let mut document = json!({ "title": title, "text": text });
        if self.abilities().wants_documents {
            self.transport.notify("pstable/document", &document);
            return document;
        }
        match read_only_file(title, text).map(|path| (super::convert::path_uri(&path), path)) {
            Ok((Some(uri), _)) if self.abilities().shows_documents => {
                document["uri"] = json!(uri);
                let params = lsp::ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: None };
                let client = self.client.clone();
                tokio::spawn(async move { client.show_document(params).await });
            }
            Ok((uri, path)) => {
                document["uri"] = json!(uri);
                self.transport.show(MessageType::INFO, &format!("pstable wrote {}", path.display()));
            }
            Err(error) => self.transport.show(MessageType::ERROR, &format!("pstable cannot write {title}: {error}")),
        }
        document
    }
}

/// Each goes into a new folder, so that an editor never shows an older text of the same name. It outlives the server,
/// since the editor may still have it open.
fn read_only_file(title: &str, text: &str) -> std::io::Result<std::path::PathBuf> {
    let folder = tempfile::Builder::new().prefix("pstable-").tempdir()?.keep();
    let path = folder.join(title.replace(|character: char| "/\\:*?\"<>|".contains(character), "_"));
    let mut file = std::fs::File::create_new(&path)?;
    file.write_all(text.as_bytes())?;
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(true);
    file.set_permissions(permissions)?;
    Ok(path)
}
