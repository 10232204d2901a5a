//! The everyday requests: each turns its parameters into ours, asks `ide::editing`, and turns the answer back.

mod document;
mod navigation;
mod redraw;
pub mod rename;
mod typing;

use std::sync::Arc;

use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{self as lsp, OneOf, TextDocumentPositionParams};

use super::convert::Convert;
use super::server::Server;
use crate::ide::Context;
use crate::ide::editing::{Entity, Files, Survey};
use crate::span::{Location, Span};
use crate::syntax::Name;
use crate::workspace::Snapshot;

/// What the client can do, beyond what the core asks about.
#[derive(Clone, Copy, Debug, Default)]
pub struct Client {
    snippets: bool,
    nested_symbols: bool,
    label_offsets: bool,
    prepares_rename: bool,
    /// It lists the formats that it can show in these places, and Markdown is not among them.
    plain_hover: bool,
    plain_completion: bool,
    plain_signatures: bool,
    /// It does not list the kinds of completion items that came after the first version of the protocol.
    lacks_constant_kind: bool,
    lacks_folder_kind: bool,
    pub is_helix: bool,
    pub applies_edits: bool,
    pub takes_tags: bool,
    pub takes_related: bool,
    /// It describes its support for code actions, and that has no literals.
    pub wants_commands: bool,
}

impl Client {
    pub fn new(params: &lsp::InitializeParams, has: impl Fn(&str) -> bool, lacks: impl Fn(&str, &str) -> bool) -> Self {
        let document = params.capabilities.text_document.as_ref();
        let kinds = document.and_then(|it| it.completion.as_ref()?.completion_item_kind.as_ref()?.value_set.as_ref());
        let lacks_kind = |kind| kinds.is_none_or(|kinds| !kinds.contains(&kind));
        let tags = document.and_then(|it| it.publish_diagnostics.as_ref()?.tag_support.as_ref());
        Self {
            lacks_constant_kind: lacks_kind(lsp::CompletionItemKind::CONSTANT),
            lacks_folder_kind: lacks_kind(lsp::CompletionItemKind::FOLDER),
            applies_edits: has("/workspace/applyEdit"),
            takes_tags: tags.is_some_and(|tags| tags.value_set.contains(&lsp::DiagnosticTag::UNNECESSARY)),
            takes_related: has("/textDocument/publishDiagnostics/relatedInformation"),
            wants_commands: has("/textDocument/codeAction")
                && !has("/textDocument/codeAction/codeActionLiteralSupport"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
            plain_hover: lacks("/textDocument/hover/contentFormat", "markdown"),
            plain_completion: lacks("/textDocument/completion/completionItem/documentationFormat", "markdown"),
            plain_signatures: lacks("/textDocument/signatureHelp/signatureInformation/documentationFormat", "markdown"),
            is_helix: params.client_info.as_ref().is_some_and(|client| client.name == "helix"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            label_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
        }
    }
}

pub fn capabilities(client: Client) -> lsp::ServerCapabilities {
    let characters = |all: &str| Some(all.chars().map(String::from).collect());
    let rename = lsp::RenameOptions { prepare_provider: Some(true), work_done_progress_options: Default::default() };
    lsp::ServerCapabilities {
        completion_provider: Some(lsp::CompletionOptions {
            trigger_characters: characters("#\"/@"),
            ..Default::default()
        }),
        signature_help_provider: Some(lsp::SignatureHelpOptions {
            trigger_characters: characters("(,"),
            retrigger_characters: characters(";)"),
            ..Default::default()
        }),
        hover_provider: Some(true.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        call_hierarchy_provider: Some(true.into()),
        rename_provider: Some(if client.prepares_rename { OneOf::Right(rename) } else { OneOf::Left(true) }),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        document_link_provider: Some(lsp::DocumentLinkOptions {
            resolve_provider: None,
            work_done_progress_options: Default::default(),
        }),
        semantic_tokens_provider: Some(document::token_options().into()),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_range_formatting_provider: Some(OneOf::Left(true)),
        code_lens_provider: Some(lsp::CodeLensOptions { resolve_provider: None }),
        ..Default::default()
    }
}

/// The files of the document's program, and of the other open programs that it is part of.
fn open_files<'a>(context: &'a Context, open: &'a [Arc<Snapshot>]) -> Files<'a> {
    let others = open.iter().filter(|other| other.contains(context.file)).flat_map(|other| other.files());
    let mut files = Files::new(context.snapshot.files().chain(others));
    files.cancel = context.cancel.clone();
    files
}

/// A request about a place, with what it may need.
struct Asked<'a> {
    context: &'a Context,
    files: &'a Files<'a>,
    at: Location,
    convert: &'a Convert<'a>,
    /// The constants that these files' programs set from outside.
    constants: &'a [Name],
}

/// How far a request looks.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    /// The open programs, which is quick enough for each key.
    Open,
    /// Also the programs on disk that share the name at the cursor.
    Disk,
}

impl Server {
    async fn at<T: Send + 'static>(
        &self,
        place: TextDocumentPositionParams,
        reach: Reach,
        answer: impl FnOnce(Asked) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let surroundings = self.surroundings();
        self.answer(&place.text_document.uri, move |context, convert| {
            let offset = convert.offset(context.file, place.position);
            let files = open_files(context, &surroundings.open);
            let at = context.document().locate(Span::at(offset));
            let is_shared = |entity| !matches!(entity, Entity::Variable(..));
            if reach == Reach::Open || !files.name_at(at).is_some_and(|name| is_shared(name.entity)) {
                let lookup = |id| files.get(id).unwrap_or_else(|| context.file(id));
                let convert = &Convert { files: &lookup, abilities: convert.abilities };
                return answer(Asked { context, files: &files, at, convert, constants: &[] });
            }
            let survey = Survey::of_joined(&surroundings, &context.cancel);
            let at = survey.own(at)?;
            let (mut files, mut constants) = survey.around(at);
            files.cancel = context.cancel.clone();
            constants.extend(context.declared().snapshot.settings().constants.iter().map(|&(name, _)| name));
            let convert = &Convert { files: &|id| survey.file(id), abilities: convert.abilities };
            answer(Asked { context, files: &files, at, convert, constants: &constants })
        })
        .await
    }
}
