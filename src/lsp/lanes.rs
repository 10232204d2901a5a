//! Drives the two lanes, and tells the client what they find.

use std::borrow::Cow;
use std::sync::{Arc, MutexGuard};
use std::time::Duration;

use serde::Serialize;
use serde_json::json;
use tokio::sync::watch;
use tokio::time::Instant;
use tower_lsp_server::ls_types::{self as lsp, ProgressToken};
use xxhash_rust::xxh3::xxh3_128;

use super::convert::Convert;
use super::programs::Urgency;
use super::requests::status;
use super::server::{Server, State};
use super::transport::notification;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::ide::{self, Analysis, Job, Ticket, Update};
use crate::query::Stage;
use crate::span::{Location, Span};
use crate::workspace::Basis;

/// Opening a folder of programs must not ground them all at once.
pub const CONCURRENT_SOLVES: usize = 4;

/// The pause in typing after which the slow lane starts.
const DEBOUNCE: Duration = Duration::from_millis(75);

/// How often the disk is looked at. That takes a `stat` for each file, and works with every client.
const POLL: Duration = Duration::from_millis(500);

/// A job that runs longer than this reports its progress and what it has so far, at this interval.
const LONG_WORK: Duration = Duration::from_millis(400);

/// The first model waits this long for the rest, so that the screen changes only once after a quick solve.
const NEWS_DELAY: Duration = Duration::from_millis(20);

/// More diagnostics than this in one document would slow the editor down, and help nobody.
const MOST_PUBLISHED: usize = 10_000;

impl Server {
    pub(super) fn start_lanes(&self) {
        let server = self.clone();
        tokio::spawn(async move {
            loop {
                server.edited.notified().await;
                drop(server.update());
            }
        });
        let server = self.clone();
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(POLL).await;
                server.rescan();
                server.refresh_index(Urgency::Idle).await;
            }
        });
    }

    /// Runs the fast lane on what has changed, publishes its diagnostics, schedules the slow lane, and gives the state.
    pub fn update(&self) -> MutexGuard<'_, State> {
        let mut state = self.state();
        ide::guarded(|| {
            let changed = state.session.update();
            let opened = state.documents.values().filter(|document| document.published.is_none());
            let opened: Vec<_> = opened.filter_map(|document| state.session.ticket(document.id)).collect();
            for &ticket in changed.iter().chain(&opened) {
                self.publish(&mut state, ticket);
                let (server, pause) = (self.clone(), if opened.contains(&ticket) { Duration::ZERO } else { DEBOUNCE });
                tokio::spawn(async move {
                    tokio::time::sleep(pause).await;
                    server.start(&mut server.update(), ticket);
                });
            }
            if !changed.is_empty() {
                self.advanced.notify_waiters();
            }
        });
        state
    }

    fn publish(&self, state: &mut State, ticket: Ticket) {
        #[derive(Serialize)]
        struct Params<'a> {
            uri: &'a lsp::Uri,
            version: Option<i32>,
            diagnostics: Vec<lsp::Diagnostic>,
        }
        let State { session, documents, .. } = state;
        let convert = Convert { files: &|id| session.file(id), abilities: self.abilities() };
        for (uri, document) in documents.iter_mut().filter(|(_, open)| session.ticket(open.id) == Some(ticket)) {
            let diagnostics =
                capped(session.diagnostics(document.id)).map(|found| convert.diagnostic(&found)).collect();
            let params = Params { uri, version: session.file(document.id).version(), diagnostics };
            let message = notification("textDocument/publishDiagnostics", &params);
            let hash = Some(xxh3_128(message.as_bytes()));
            if std::mem::replace(&mut document.published, hash) != hash {
                self.transport.write(message);
            }
        }
    }

    /// Starts the slow lane, unless it has started on this version or that is outdated.
    pub(super) fn start(&self, state: &mut State, ticket: Ticket) {
        if state.configuration.is_awaited() {
            return;
        }
        if let Some(job) = state.session.start(ticket) {
            self.send_status(state, ticket);
            tokio::spawn(self.clone().follow(job, ticket));
            self.start_searches(state);
        }
    }

    /// Runs a job, and passes on what it finds.
    async fn follow(self, job: Job, ticket: Ticket) {
        let _permit = self.solves.acquire().await;
        let layout = job.snapshot.layout.clone();
        let cancel = job.cancel.clone();
        let name = job.snapshot.files().next().map(|file| file.name.clone()).unwrap_or_default();
        let (sender, mut latest) = watch::channel((String::from("grounding"), None::<Arc<Analysis>>));
        tokio::task::spawn_blocking(move || {
            job.run(&|update| {
                sender.send_modify(|(doing, found)| match update {
                    Update::Doing(what) => *doing = what.into(),
                    Update::Step(step) => *doing = format!("solving step {step}"),
                    Update::Found(analysis) => *found = Some(analysis),
                });
            });
        });
        let mut ticks = tokio::time::interval_at(Instant::now() + LONG_WORK, LONG_WORK);
        ticks.set_missed_tick_behavior(tokio::time::MissedTickBehavior::Delay);
        let mut progress = None;
        let mut taken = None::<Arc<Analysis>>;
        // The screen may show the hints of an older text, as after an edit to another file.
        let mut is_shown = false;
        let mut news_due = None;
        loop {
            let (is_tick, is_news_due) = tokio::select! {
                changed = latest.changed() => if changed.is_ok() { (false, false) } else { break },
                _ = ticks.tick() => (true, false),
                () = tokio::time::sleep_until(news_due.unwrap_or_else(Instant::now)), if news_due.is_some() => (false, true),
            };
            news_due.take_if(|_| is_news_due);
            let (doing, found) = latest.borrow_and_update().clone();
            if cancel.is_cancelled() {
                continue;
            }
            if is_tick {
                let summary = found.as_ref().map(|found| ide::summary(found, &layout, None));
                let message = summary.map_or_else(|| doing.clone(), |summary| format!("{doing} ({summary})"));
                progress.get_or_insert_with(|| self.begin_progress(ticket, &name)).send_replace(message);
            }
            let is_solved = |taken: &Option<Arc<Analysis>>| taken.as_ref().is_some_and(|it| it.stage >= Stage::Solved);
            let mut state = self.update();
            if let Some(found) = found.filter(|found| taken.as_ref().is_none_or(|taken| !Arc::ptr_eq(taken, found))) {
                state.session.accept(ticket, Arc::clone(&found));
                if !found.diagnostics.is_empty() && !layout.is_for_models_only() {
                    self.publish(&mut state, ticket);
                }
                self.advanced.notify_waiters();
                is_shown &= is_solved(&taken);
                if taken.as_ref().is_none_or(|taken| taken.stage < found.stage) && found.stage < Stage::Solved {
                    news_due.get_or_insert(Instant::now() + NEWS_DELAY);
                }
                taken = Some(found);
            }
            // Hints are final at `Solved`. Before that, they change on screen with each stage, and at most once a tick.
            if !is_shown && (is_tick || is_news_due || is_solved(&taken)) {
                is_shown = true;
                self.send_status(&state, ticket);
                self.refresh();
            }
        }
        // Not while the user types, since it keeps other threads from allocating.
        if !cancel.is_cancelled() {
            tokio::task::spawn_blocking(super::memory::release);
        }
    }

    /// Has the client ask again for what depends on the models.
    pub(super) fn refresh(&self) {
        if self.abilities().refreshes_hints {
            self.transport.prompt("workspace/inlayHint/refresh");
        }
        if self.abilities().refreshes_lenses {
            self.transport.prompt("workspace/codeLens/refresh");
        }
    }

    pub(super) fn send_status(&self, state: &State, ticket: Ticket) {
        let wanted = state.documents.iter().filter(|_| self.abilities().wants_status);
        for (uri, document) in wanted.filter(|(_, document)| state.session.shown_ticket(document.id) == Some(ticket)) {
            let analysis = state.session.analysis(document.id);
            let solution = analysis.and_then(|analysis| analysis.listed());
            let count = solution.map_or(0, |solution| solution.models.len());
            let Some((layout, view)) = state.session.shown(document.id) else { continue };
            let semantics = solution.map_or(layout.settings.semantics, |solution| solution.semantics);
            let model = view.model.filter(|&index| index < count);
            let solving = format!("{}: solving", semantics.label());
            let params = json!({
                "uri": uri,
                "version": state.session.file(document.id).version(),
                "semantics": semantics,
                "busy": analysis.is_none_or(|analysis| analysis.stage < Stage::Solved),
                "status": analysis.map_or("unknown", |analysis| status(analysis)),
                "summary": analysis.map_or(solving, |analysis| ide::summary(analysis, layout, model)),
                "needsConsent": analysis.is_some_and(|analysis| analysis.needs_consent()),
                "count": count,
                "exhausted": solution.is_some_and(|solution| solution.exhausted),
                "selected": model,
                "timedOut": solution.is_some_and(|solution| solution.timed_out),
                "total": solution.and_then(|solution| solution.total),
                "assumptions": solution.map_or(0, |solution| solution.assumptions.len()),
                "program": layout.name,
                "guessed": layout.basis == Basis::Guessed,
            });
            self.transport.notify("pstable/status", params);
        }
    }

    /// Shows the messages that are sent, until the sender is dropped.
    fn begin_progress(&self, ticket: Ticket, name: &str) -> watch::Sender<String> {
        let (sender, mut messages) = watch::channel(String::new());
        let (server, title, token) = (self.clone(), format!("Solving {name}"), format!("pstable/{ticket}"));
        tokio::spawn(async move {
            let create = || server.client.create_work_done_progress(ProgressToken::String(token.clone()));
            if !server.abilities().shows_progress || create().await.is_err() {
                return;
            }
            let send = |value| server.transport.notify("$/progress", json!({ "token": token, "value": value }));
            let mut last = messages.borrow_and_update().clone();
            send(json!({ "kind": "begin", "title": title, "message": last }));
            while messages.changed().await.is_ok() {
                if last != *messages.borrow() {
                    last = messages.borrow().clone();
                    send(json!({ "kind": "report", "message": last }));
                }
            }
            send(json!({ "kind": "end" }));
        });
        sender
    }
}

/// Keeps the most serious, and says how many are left out.
fn capped(mut diagnostics: Vec<Cow<Diagnostic>>) -> impl Iterator<Item = Cow<Diagnostic>> {
    if diagnostics.len() > MOST_PUBLISHED {
        diagnostics.sort_by_key(|found| found.severity);
        let rest = diagnostics.split_off(MOST_PUBLISHED);
        let at = Location { span: Span::default(), ..rest[0].at };
        let message = format!("{} more diagnostics are not shown; `pstable check` lists them all", rest.len());
        diagnostics.push(Cow::Owned(Diagnostic::new(Code::Limit, Severity::Info, at, message)));
    }
    diagnostics.into_iter()
}
