//! The requests that wait for the slow lane: inlay hints and `pstable/models`.

use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{InlayHint, InlayHintParams, TextDocumentIdentifier, Uri};

use super::convert;
use super::server::{Pace, Server};
use crate::ide::editing::calm::calm_hints;
use crate::ide::{self, Analysis, Context, Outcome};
use crate::query::{Stage, Verdict};
use crate::workspace::Basis;

/// How long a request for hints waits for the solve, if the client cannot be told to ask again.
const HOLD: Duration = Duration::from_secs(2);

/// The same for a client that can. Waiting for a quick solve saves the hints from flickering.
const SHORT_HOLD: Duration = Duration::from_millis(200);

/// How long `pstable/models` spends on telling which of its models are stable.
const STABILITY_TIME: Duration = Duration::from_millis(300);

/// How long `pstable/models` waits for the hints and diagnostics once it has its models, so that the answer
/// usually finds them current.
const SETTLING: Duration = Duration::from_millis(500);

/// How long an answer waits for more when that is likely to take as long as a whole solve.
const SHORT_WAIT: Duration = Duration::from_millis(20);

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct DocumentParams {
    pub text_document: TextDocumentIdentifier,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ModelsParams {
    text_document: TextDocumentIdentifier,
    most_atoms: Option<usize>,
    #[serde(default)]
    early: bool,
}

pub fn not_open(uri: &Uri) -> Error {
    Error::invalid_params(format!("{} is not open", uri.as_str()))
}

impl Server {
    pub async fn hints(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let uri = &params.text_document.uri;
        let version = self.version(uri);
        let hold = if self.abilities().refreshes_hints { SHORT_HOLD } else { HOLD };
        let outdated = async {
            while self.version(uri) == version {
                self.advanced.notified().await;
            }
        };
        tokio::select! {
            biased;
            () = outdated => {}
            () = self.reach_within(uri, Stage::Solved, Pace::AfterPause, hold) => {}
        }
        if self.version(uri) != version {
            return Ok(Some(Vec::new()));
        }
        let hints = self.answer(uri, move |context, convert| {
            let hints = calm_hints(context, convert.span(context.file, params.range));
            Some(convert.hints(context.file, hints))
        });
        // An edit may have come while they were worked out.
        Ok(hints.await?.filter(|_| self.version(uri) == version).or(Some(Vec::new())))
    }

    /// The context of a document, once the models of its current text are listed.
    pub async fn solved(&self, uri: &Uri) -> Result<Context> {
        self.look_at_disk().await;
        self.once_listed(uri).await
    }

    async fn once_listed(&self, uri: &Uri) -> Result<Context> {
        loop {
            self.reach(uri, Stage::Listed, Pace::Hurry).await;
            let is_recalled = self.context(uri).is_some_and(|it| it.listed().is_some_and(|listed| listed.is_recalled));
            self.reach_within(uri, Stage::Done, Pace::Hurry, if is_recalled { SHORT_WAIT } else { SETTLING }).await;
            let context = self.context(uri).ok_or_else(|| not_open(uri))?;
            if context.analysis.as_ref().is_some_and(|analysis| analysis.stage >= Stage::Listed) {
                return Ok(context);
            }
        }
    }

    /// As [`solved`](Self::solved). With `is_early` it makes do with a first model, unless that is to be optimised.
    pub async fn with_models(&self, uri: &Uri, is_early: bool) -> Result<Context> {
        self.look_at_disk().await;
        if is_early {
            self.reach(uri, Stage::Searching, Pace::Hurry).await;
            self.reach_within(uri, Stage::Listed, Pace::Hurry, SHORT_WAIT).await;
            let has_first = |context: &Context| {
                let is_searching = context.analysis.as_ref().is_some_and(|analysis| analysis.stage < Stage::Listed);
                is_searching && context.solution().is_some_and(|it| !it.models.is_empty() && it.costs().is_empty())
            };
            if let Some(context) = self.context(uri).filter(has_first) {
                return Ok(context);
            }
        }
        self.once_listed(uri).await
    }

    pub async fn models(&self, params: ModelsParams) -> Result<Value> {
        let most = params.most_atoms.unwrap_or(usize::MAX);
        self.work(self.with_models(&params.text_document.uri, params.early).await?, move |context, _| {
            models(context, most)
        })
        .await
    }
}

pub fn status(analysis: &Analysis) -> &'static str {
    match &analysis.outcome {
        Outcome::Errors | Outcome::Unsupported | Outcome::Failed => "error",
        Outcome::Limit => "unknown",
        Outcome::Grounded(_) | Outcome::Outside(_) => match analysis.listed().map_or(Verdict::Unknown, |it| it.verdict)
        {
            Verdict::Satisfiable => "satisfiable",
            Verdict::Unsatisfiable => "unsatisfiable",
            Verdict::Optimum => "optimum",
            Verdict::Unknown => "unknown",
        },
    }
}

/// `most` is how many atoms of one model to give.
fn models(context: &Context, most: usize) -> Value {
    let (analysis, solution) = (context.analysis.as_deref(), context.listed());
    let listed = solution.into_iter().flat_map(|solution| {
        (0..solution.models.len()).take_while(|_| !context.cancel.is_cancelled()).map(|at| solution.shown(at, most))
    });
    let (listed, sizes): (Vec<_>, Vec<_>) = listed.unzip();
    let needed = analysis.iter().filter(|analysis| analysis.inputs.are_needed).flat_map(|found| &found.inputs.missing);
    let layout = &context.snapshot.layout;
    let cancel = &context.cancel.with_timeout(STABILITY_TIME);
    let stable = solution.into_iter().flat_map(|it| (0..it.models.len()).map(move |index| it.is_stable(index, cancel)));
    let parts =
        context.solution().map(|solution| context.snapshot.program().schedule.spelled(solution.ground.last_step));
    let mut answer = json!({
        "version": context.document().version(),
        "semantics": solution.map_or(context.semantics(), |solution| solution.semantics),
        "status": analysis.map_or("unknown", status),
        "models": listed,
        "sizes": sizes,
        "stable": stable.collect::<Vec<_>>(),
        "assumptions": context.asked.assumptions,
        "timedOut": solution.is_some_and(|solution| solution.timed_out),
        "total": solution.and_then(|solution| solution.total),
        "exhausted": solution.is_some_and(|solution| solution.exhausted),
        "costs": solution.map(|solution| solution.costs()).unwrap_or_default(),
        "needsInput": needed.map(ToString::to_string).collect::<Vec<_>>(),
        "summary": analysis.map(|analysis| ide::summary(analysis, layout, context.model_on_display())),
        "files": context.snapshot.files().filter_map(convert::uri).collect::<Vec<_>>(),
        "guessed": layout.basis == Basis::Guessed,
        "program": layout.name,
        "groundSeconds": analysis.map(|analysis| analysis.ground_time.as_secs_f64()),
        "selected": context.model_on_display(),
    });
    if analysis.is_some_and(Analysis::needs_consent) {
        answer["needsConsent"] = true.into();
    }
    if let Some(outside) = context.outside() {
        answer["solver"] = outside.solver.as_str().into();
    }
    if let Some(parts) = parts.filter(|parts| parts.len() > 1) {
        answer["parts"] = parts.into();
    }
    answer
}
