//! Rename, and the offer to carry it into the files that only a guess joins with the document.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::json;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{self as lsp, MessageType, OneOf, TextDocumentPositionParams};

use super::{Asked, Reach};
use crate::cancel::Cancel;
use crate::diagnostic::Edit;
use crate::ide::Changes;
use crate::ide::editing::{Others, Survey, rename};
use crate::lsp::commands::failed;
use crate::lsp::convert::Convert;
use crate::lsp::server::Server;
use crate::markdown::listing;
use crate::span::{Location, Span};

/// Carries out the offer that the last rename left.
pub const RENAME_OTHERS: &str = "pstable.renameOthers";

const ANNOTATION: &str = "others";

/// A rename that the user may still extend.
pub struct Offer {
    others: Others,
    new_name: String,
}

impl Offer {
    fn files(&self) -> String {
        listing(self.others.names.iter(), 4)
    }

    fn title(&self) -> String {
        format!("Also rename `{}` to `{}` in {}", self.others.entity.name(), self.new_name, self.files())
    }
}

fn replacing(places: Vec<Location>, new_name: &str) -> Changes {
    let mut changes = Changes::new();
    for Location { file, span } in places {
        changes.entry(file).or_default().push(Edit { span, text: new_name.into() });
    }
    changes
}

impl Server {
    pub async fn name_to_rename(
        &self,
        place: TextDocumentPositionParams,
    ) -> Result<Option<lsp::PrepareRenameResponse>> {
        self.at(place, Reach::Open, |Asked { files, at, convert, .. }| {
            Some(lsp::PrepareRenameResponse::Range(convert.range(at.file, files.name_at(at)?.span)))
        })
        .await
    }

    pub async fn rename_everywhere(&self, params: lsp::RenameParams) -> Result<Option<lsp::WorkspaceEdit>> {
        let lsp::RenameParams { text_document_position: place, new_name, .. } = params;
        let surroundings = self.surroundings();
        self.state().rename_offer = None;
        let name = new_name.clone();
        let declared = self.at(place.clone(), Reach::Disk, move |Asked { files, at, convert, constants, .. }| {
            Some(rename::rename(files, at, &name, constants).map(|it| convert.workspace_edit(&replacing(it, &name))))
        });
        let name = new_name.clone();
        let guessed = self.answer(&place.text_document.uri, move |context, convert| {
            let at = context.document().locate(Span::at(convert.offset(context.file, place.position)));
            let mut survey = Survey::of_joined(&surroundings, &context.cancel);
            let (others, places) = survey.others(survey.own(at)?, &name, &context.cancel)?;
            let convert = Convert { files: &|id| survey.file(id), abilities: convert.abilities };
            Some((others, places.map(|places| convert.workspace_edit(&replacing(places, &name)))))
        });
        let (declared, guessed) = tokio::join!(declared, guessed);
        let Some(mut edit) = declared?.transpose().map_err(failed)? else { return Ok(None) };
        let Some((others, more)) = guessed? else { return Ok(Some(edit)) };
        let offer = Offer { others, new_name };
        let old_name = offer.others.entity.name();
        if offer.others.is_partial {
            let message = format!("There are too many instances to read them all, so some may still use `{old_name}`.");
            self.transport.show(MessageType::WARNING, &message);
        }
        match more {
            Err(why) => {
                let message = format!("`{old_name}` stays as it is in {}. {why}", offer.files());
                self.transport.show(MessageType::WARNING, &message);
            }
            Ok(more) if self.abilities().confirms_edits => add_for_confirmation(&mut edit, more, offer.title()),
            Ok(_) => self.offer(offer),
        }
        Ok(Some(edit))
    }

    /// Asks the user. The offer also stays as a code action, for editors that show no such question.
    fn offer(&self, offer: Offer) {
        let offer = Arc::new(offer);
        self.state().rename_offer = Some(Arc::clone(&offer));
        let server = self.clone();
        tokio::spawn(async move {
            let choice = |title: &str| lsp::MessageActionItem { title: title.into(), properties: HashMap::new() };
            let choices = ["Rename", "Leave"].map(choice);
            let question = format!("{}?", offer.title());
            let answer =
                server.client.show_message_request(MessageType::WARNING, question, Some(choices.to_vec())).await;
            let is_current = server.state().rename_offer.as_ref().is_some_and(|it| Arc::ptr_eq(it, &offer));
            match answer {
                _ if !is_current => {}
                Ok(Some(choice)) if choice == choices[0] => {
                    if let Err(error) = server.rename_others().await {
                        server.transport.show(MessageType::ERROR, &error.message);
                    }
                }
                Ok(Some(_)) => server.state().rename_offer = None,
                Ok(None) | Err(_) => {
                    let (name, files) = (offer.others.entity.name(), offer.files());
                    let message = format!("`{name}` is still used in {files}. A code action renames it there too.");
                    server.transport.show(MessageType::WARNING, &message);
                }
            }
        });
    }

    /// The code action for the offer that the last rename left, if there is one.
    pub fn rename_action(&self) -> Option<lsp::CodeAction> {
        let title = self.state().rename_offer.as_ref()?.title();
        let command = Some(lsp::Command::new(title.clone(), RENAME_OTHERS.into(), Some(vec![json!({})])));
        Some(lsp::CodeAction { title, kind: Some(lsp::CodeActionKind::QUICKFIX), command, ..Default::default() })
    }

    /// The places are looked for anew, since the files may have changed while the offer stood.
    pub async fn rename_others(&self) -> Result<Option<serde_json::Value>> {
        let offer = self.state().rename_offer.take().ok_or_else(|| failed("No rename is left to extend.".into()))?;
        let surroundings = self.surroundings();
        let abilities = self.abilities();
        let edit = tokio::task::spawn_blocking(move || {
            let mut survey = Survey::of_joined(&surroundings, &Cancel::default());
            let changes = replacing(survey.uses_in(&offer.others), &offer.new_name);
            Convert { files: &|id| survey.file(id), abilities }.workspace_edit(&changes)
        });
        Ok(self.apply_edit(edit.await.map_err(|_| Error::internal_error())?).await)
    }
}

/// Adds the edits of `more` to `edit`, marked so that the editor asks before it makes them.
fn add_for_confirmation(edit: &mut lsp::WorkspaceEdit, more: lsp::WorkspaceEdit, label: String) {
    use lsp::DocumentChanges::Edits;
    let (Some(Edits(documents)), Some(Edits(mut more))) = (&mut edit.document_changes, more.document_changes) else {
        return;
    };
    for edit in more.iter_mut().flat_map(|document| &mut document.edits) {
        if let OneOf::Left(text_edit) = edit.clone() {
            *edit = OneOf::Right(lsp::AnnotatedTextEdit { text_edit, annotation_id: ANNOTATION.into() });
        }
    }
    documents.append(&mut more);
    let description = Some("No line joins these files with the document, but they seem to belong with it.".into());
    let annotation = lsp::ChangeAnnotation { label, needs_confirmation: Some(true), description };
    edit.change_annotations = Some([(ANNOTATION.into(), annotation)].into());
}
