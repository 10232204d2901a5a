//! Making Helix show the hints of another model or semantics.
//!
//! Helix takes no request to refresh hints, and keeps them until the text changes. So after a command that changes
//! what they show, it is asked to replace the last character with itself.

use serde_json::Value;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{ExecuteCommandParams, Uri};

use crate::diagnostic::Edit;
use crate::ide::Context;
use crate::lsp::convert::Convert;
use crate::lsp::server::Server;
use crate::span::Span;

impl Server {
    pub async fn execute_and_redraw(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let abilities = self.abilities();
        let keeps_hints = abilities.editing.is_helix && !abilities.refreshes_hints && abilities.versioned_edits;
        let uri: Option<Uri> = params.arguments.first().and_then(|first| first["uri"].as_str()?.parse().ok());
        let context = || self.context(uri.as_ref().filter(|_| keeps_hints)?);
        let shown = |context: &Context| {
            let asked = &context.asked;
            (context.view, context.snapshot.layout.name.clone(), asked.assumptions.clone(), asked.models)
        };
        let before = context().as_ref().map(shown);
        let result = self.execute(params).await?;
        if let Some(context) = context().filter(|after| Some(shown(after)) != before) {
            let convert = Convert { files: &|id| context.snapshot.file(id), abilities };
            let (client, edit) =
                (self.client.clone(), convert.workspace_edit(&[(context.file, vec![touch(&context)])].into()));
            tokio::spawn(async move { client.apply_edit(edit).await });
        }
        Ok(result)
    }
}

/// Rewrites the last character that is not white space, which is clear of line ends and their conversion.
fn touch(context: &Context) -> Edit {
    let text = context.document().text();
    let (start, last) =
        text.trim_end().char_indices().next_back().map_or((0, String::new()), |(at, last)| (at, last.into()));
    Edit { span: Span::new(start, start + last.len()), text: last }
}
