//! Completion, signature help and hover.

use std::time::Duration;

use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{self as lsp, CompletionItemKind as K};

use super::{Asked, Reach};
use crate::ide::editing::items::ItemKind;
use crate::ide::editing::{completion, hover, signature};
use crate::lsp::convert::markdown;
use crate::lsp::server::{Pace, Server};
use crate::markdown::{plain, prose};
use crate::query::Stage;
use crate::span::Span;
use crate::workspace::folder_entries;

/// How long a hover waits for the models, before it says what it can without them.
const HOVER_HOLD: Duration = Duration::from_secs(1);

fn documentation(comment: Option<String>, is_plain: bool) -> Option<lsp::Documentation> {
    comment.map(|text| match is_plain {
        true => lsp::Documentation::String(text),
        false => lsp::Documentation::MarkupContent(markdown(prose(&text))),
    })
}

impl Server {
    pub async fn complete(&self, params: lsp::CompletionParams) -> Result<Option<lsp::CompletionResponse>> {
        let trigger = params.context.and_then(|context| context.trigger_character);
        self.at(params.text_document_position, Reach::Open, move |Asked { context, files, at, convert, .. }| {
            let list = |folder: &str| {
                let base = context.document().folder();
                base.map(|base| folder_entries(&base.join(folder), context.document().path.as_deref()))
                    .unwrap_or_default()
            };
            let mut found = completion::complete(files, at, list);
            // A slash or a quote asks for paths, and not for names after a division or a string.
            if matches!(trigger.as_deref(), Some("/" | "\"")) {
                found.items.retain(|item| item.kind >= ItemKind::File);
            }
            // An `@` asks for the words of a `%@` line, and not for names in a priority or a call.
            let is_annotation = || context.document().slice(Span::new(0, at.span.start as usize)).ends_with("%@");
            if trigger.as_deref() == Some("@") && !is_annotation() {
                found.items.clear();
            }
            let (range, takes_snippets) = (convert.range(at.file, found.replaces), convert.abilities.editing.snippets);
            let items = found.items.into_iter().map(|item| {
                let snippet = item.snippet.filter(|_| takes_snippets);
                lsp::CompletionItem {
                    kind: Some(match item.kind {
                        ItemKind::Variable => K::VARIABLE,
                        ItemKind::Predicate => K::FUNCTION,
                        ItemKind::Constant if convert.abilities.editing.lacks_constant_kind => K::VALUE,
                        ItemKind::Folder if convert.abilities.editing.lacks_folder_kind => K::FILE,
                        ItemKind::Constant => K::CONSTANT,
                        ItemKind::Keyword => K::KEYWORD,
                        ItemKind::File => K::FILE,
                        ItemKind::Folder => K::FOLDER,
                    }),
                    sort_text: Some(format!("{}{}", item.kind as u8, item.label)),
                    detail: item.detail,
                    documentation: documentation(item.comment, convert.abilities.editing.plain_completion),
                    insert_text_format: snippet.is_some().then_some(lsp::InsertTextFormat::SNIPPET),
                    text_edit: Some(lsp::TextEdit::new(range, snippet.unwrap_or(item.text)).into()),
                    label: item.label,
                    ..Default::default()
                }
            });
            Some(lsp::CompletionList { is_incomplete: found.is_incomplete, items: items.collect() }.into())
        })
        .await
    }

    pub async fn help_with_arguments(&self, params: lsp::SignatureHelpParams) -> Result<Option<lsp::SignatureHelp>> {
        self.at(params.text_document_position_params, Reach::Open, |Asked { files, at, convert, .. }| {
            let help = signature::help(files, at)?;
            let signatures = help.signatures.into_iter().map(|overload| {
                let parameter = |range: std::ops::Range<usize>| lsp::ParameterInformation {
                    label: match convert.abilities.editing.label_offsets {
                        true => lsp::ParameterLabel::LabelOffsets([range.start as u32, range.end as u32]),
                        false => lsp::ParameterLabel::Simple(overload.label[range].into()),
                    },
                    documentation: None,
                };
                lsp::SignatureInformation {
                    parameters: Some(overload.parameters.into_iter().map(parameter).collect()),
                    label: overload.label,
                    documentation: documentation(overload.comment, convert.abilities.editing.plain_signatures),
                    active_parameter: None,
                }
            });
            let (active_signature, active_parameter) = (Some(help.active as u32), Some(help.argument as u32));
            Some(lsp::SignatureHelp { signatures: signatures.collect(), active_signature, active_parameter })
        })
        .await
    }

    pub async fn describe(&self, params: lsp::HoverParams) -> Result<Option<lsp::Hover>> {
        let place = params.text_document_position_params;
        let version = self.version(&place.text_document.uri);
        self.reach_within(&place.text_document.uri, Stage::Solved, Pace::Hurry, HOVER_HOLD).await;
        // The position was one in the text of its own time.
        if self.version(&place.text_document.uri) != version {
            return Ok(None);
        }
        self.at(place, Reach::Open, |Asked { context, files, at, convert, .. }| {
            let (span, text) = hover::hover(context, files, at.span.start)?;
            let contents = match convert.abilities.editing.plain_hover {
                true => lsp::MarkupContent { kind: lsp::MarkupKind::PlainText, value: plain(&text) },
                false => markdown(text),
            };
            Some(lsp::Hover {
                contents: lsp::HoverContents::Markup(contents),
                range: Some(convert.range(at.file, span)),
            })
        })
        .await
    }
}
