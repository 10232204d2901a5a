//! `pstable/explain` and `pstable/tests`: reasons and verdicts as data, for a client that draws them itself.

use std::iter::Peekable;

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::TextDocumentIdentifier;

use super::commands::failed;
use super::convert::Convert;
use super::requests::DocumentParams;
use super::server::Server;
use crate::explain::Line;
use crate::explain::expect::Verdict;
use crate::ide;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ExplainParams {
    text_document: TextDocumentIdentifier,
    /// `atom` and `model`.
    #[serde(flatten)]
    question: Value,
}

/// The next lines that lie at `depth` or deeper, each with the deeper ones after it as its children.
fn tree(lines: &mut Peekable<impl Iterator<Item = Line>>, depth: usize, convert: &Convert) -> Vec<Value> {
    let mut nodes = Vec::new();
    while let Some(line) = lines.next_if(|line| line.depth >= depth) {
        let children = tree(lines, line.depth + 1, convert);
        let location = line.at.and_then(|at| convert.location(at));
        nodes.push(json!({ "text": line.text, "location": location, "children": children }));
    }
    nodes
}

impl Server {
    pub async fn explain(&self, params: ExplainParams) -> Result<Value> {
        let context = self.solved(&params.text_document.uri).await?;
        let answer = self.work(context, move |context, convert| {
            let explanation = ide::explanation(context, &params.question)?;
            let lines = tree(&mut explanation.lines.into_iter().peekable(), 0, convert);
            Ok(json!({ "title": explanation.title, "lines": lines }))
        });
        answer.await?.map_err(failed)
    }

    pub async fn tests(&self, params: DocumentParams) -> Result<Value> {
        self.work(self.solved(&params.text_document.uri).await?, |context, convert| {
            let results = ide::test_results(context).into_iter().map(|(line, verdict)| {
                let (status, message) = match verdict {
                    Verdict::Passed => ("passed", None),
                    Verdict::Failed(why) => ("failed", Some(why)),
                    Verdict::Invalid(why) => ("invalid", Some(why)),
                    Verdict::Skipped => ("skipped", None),
                    Verdict::Undecided => ("undecided", None),
                };
                let written = context.file(line.at.file).slice(line.at.span);
                let text = written.trim_start_matches("%@").trim();
                json!({ "location": convert.location(line.at), "text": text, "status": status, "message": message })
            });
            results.collect()
        })
        .await
    }
}
