//! The requests `pstable/picture` and `pstable/facts`.

use std::sync::Arc;

use serde::Deserialize;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::TextDocumentIdentifier;

use super::server::Server;
use crate::ide::picture::{Pictures, Wish, facts, pictures};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PictureParams {
    text_document: TextDocumentIdentifier,
    #[serde(flatten)]
    wish: Wish,
    #[serde(default)]
    early: bool,
}

impl Server {
    pub async fn facts(&self, params: PictureParams) -> Result<serde_json::Value> {
        self.work(self.solved(&params.text_document.uri).await?, move |context, _| facts(context, &params.wish)).await
    }

    pub async fn picture(&self, params: PictureParams) -> Result<Pictures> {
        let uri = &params.text_document.uri;
        let context = self.with_models(uri, params.early).await?;
        let history =
            self.state().documents.get(uri).map(|document| Arc::clone(&document.pictures)).unwrap_or_default();
        self.work(context, move |context, _| pictures(context, &params.wish, &history)).await
    }
}
