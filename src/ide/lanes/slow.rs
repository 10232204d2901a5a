//! The slow lane: ground, solve, and then the findings that need either.

use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::ground::{self, GroundError, GroundProgram, Grounder};
use crate::ide::analysis::{Analysis, Outcome};
use crate::ide::features::registry::FEATURES;
use crate::ide::features::{Feature, Findings};
use crate::ide::guard::guarded;
use crate::limits::Limits;
use crate::lint::Inputs;
use crate::query::{Depth, Solution, Stage, Verdict};
use crate::semantics::Semantics;
use crate::span::{Location, Span};
use crate::workspace::Snapshot;

/// For grounding and solving together, unless `timeLimit` is set. A large instance takes its time to be read.
fn default_time(depth: Depth, snapshot: &Snapshot) -> Duration {
    let megabytes = snapshot.files().map(|file| u64::from(file.span().end)).sum::<u64>() / 1_000_000;
    Duration::from_secs(if depth == Depth::Verdict { 3 } else { 10 } + megabytes)
}

/// For each feature's findings, unless `timeLimit` is set.
const FINDINGS_TIME: Duration = Duration::from_millis(1500);

pub enum Update {
    /// What the lane is at, such as "grounding".
    Doing(&'static str),
    Found(Arc<Analysis>),
}

/// Works on one version of a program after another. A run must be cancelled before the next starts.
#[derive(Default)]
pub struct Lane {
    /// Not locked during a solve, so the next version need not wait for a step that the SAT solver cannot break off.
    cache: Mutex<Cache>,
}

/// What the slow lane keeps from one version of a program to the next.
#[derive(Default)]
struct Cache {
    grounder: Grounder,
    last: Option<Kept>,
    /// The last solution, with the digest of its ground program. It stands through edits that change only facts or
    /// what is shown.
    solved: Option<(Question, u128, Arc<Solution>)>,
}

/// The semantics, how many models to list, and the time for it.
type Question = (Semantics, usize, Duration);

/// The results for the last program, which stand while only its comments and layout change.
struct Kept {
    key: (u128, Limits),
    /// The one that `notes` point into.
    snapshot: Arc<Snapshot>,
    ground: Option<Arc<GroundProgram>>,
    notes: Vec<Diagnostic>,
    solution: Option<(Question, Arc<Solution>)>,
}

impl Lane {
    /// Unless it is cancelled, its last report is of [`Stage::Done`].
    pub fn run(&self, snapshot: &Arc<Snapshot>, depth: Depth, cancel: &Cancel, report: &dyn Fn(Update)) {
        if cancel.is_cancelled() {
            return;
        }
        let mut analysis = guarded(|| self.solve(snapshot, depth, cancel, report)).unwrap_or_else(|| {
            // What was reused may be the cause.
            if let Some(mut cache) = self.cache(cancel) {
                *cache = Cache::default();
            }
            let diagnostics = note(snapshot, "an internal error stopped the solving of this program".into());
            Analysis { diagnostics, ..blank(Outcome::Failed, Inputs::default()) }
        });
        if cancel.is_cancelled() {
            return;
        }
        report(Update::Found(Arc::new(analysis.clone())));
        report(Update::Doing("checking"));
        add_findings(FEATURES.iter().copied(), snapshot, &mut analysis, cancel);
        if !cancel.is_cancelled() {
            report(Update::Found(Arc::new(analysis)));
        }
    }

    fn solve(&self, snapshot: &Arc<Snapshot>, depth: Depth, cancel: &Cancel, report: &dyn Fn(Update)) -> Analysis {
        if snapshot.load_diagnostics().iter().any(|found| found.is_error() && found.code != Code::Config) {
            return blank(Outcome::Errors, Inputs::default());
        }
        let settings = snapshot.settings();
        let time = settings.time_limit.unwrap_or(default_time(depth, snapshot));
        let cancel = &cancel.with_timeout(time);
        let mut analysis = blank(Outcome::Limit, snapshot.inputs());
        report(Update::Doing("grounding"));
        let Some(mut cache) = self.cache(cancel) else { return analysis };
        let started = Instant::now();
        let grounded = cache.ground(snapshot, depth, cancel);
        analysis.ground_time = started.elapsed();
        let kept = match grounded {
            Ok(kept) => cache.last.insert(kept),
            Err(at) => {
                let message = format!("the time limit of {} stopped grounding here; {}", seconds(time), raise(depth));
                let located = |at| vec![Diagnostic::new(Code::Limit, Severity::Info, at, &message)];
                let diagnostics = at.map_or_else(|| note(snapshot, message.clone()), located);
                return Analysis { diagnostics, is_cut_short: true, ..analysis };
            }
        };
        analysis.diagnostics.clone_from(&kept.notes);
        let Some(ground) = kept.ground.clone() else {
            return Analysis { outcome: refusal(&kept.notes), ..analysis };
        };
        let key = (settings.semantics, settings.models, time);
        let known = kept.solution.clone().filter(|(old, _)| *old == key).map(|(_, solution)| solution);
        let mut solved = cache.solved.clone();
        drop(cache);
        let solution = known.unwrap_or_else(|| {
            let digest = ground.digest();
            if let Some((.., solved)) = solved.as_ref().filter(|old| (old.0, old.1) == (key, digest)) {
                return Arc::new(solved.moved_to(&ground));
            }
            report(Update::Doing("solving"));
            let partial = |solution: &Solution, stage| {
                let outcome = Outcome::Grounded(Arc::new(solution.clone()));
                report(Update::Found(Arc::new(Analysis { stage, outcome, ..analysis.clone() })));
            };
            let found = Solution::find(ground, (settings.semantics, settings.models, depth), cancel, &partial);
            if cancel.check().is_ok() {
                solved = Some((key, digest, Arc::new(found.detached())));
            }
            Arc::new(found)
        });
        if let Some(mut cache) = self.cache(cancel) {
            cache.solved = solved;
            cache.last.iter_mut().for_each(|kept| kept.solution = Some((key, Arc::clone(&solution))));
        }
        if solution.verdict == Verdict::Unknown {
            let message =
                format!("the time limit of {} cut short the search for a model; {}", seconds(time), raise(depth));
            analysis.diagnostics.extend(note(snapshot, message));
            analysis.is_cut_short = true;
        }
        Analysis { outcome: Outcome::Grounded(solution), ..analysis }
    }

    /// `None` for a cancelled run, since what the cache holds may then be a later version's.
    fn cache(&self, cancel: &Cancel) -> Option<MutexGuard<'_, Cache>> {
        if cancel.is_cancelled() {
            return None;
        }
        let cache = self.cache.lock().unwrap_or_else(|poisoned| {
            let mut cache = poisoned.into_inner();
            *cache = Cache::default();
            self.cache.clear_poison();
            cache
        });
        (!cancel.is_cancelled()).then_some(cache)
    }
}

impl Cache {
    /// The error is where grounding was stopped.
    fn ground(&mut self, snapshot: &Arc<Snapshot>, depth: Depth, cancel: &Cancel) -> Result<Kept, Option<Location>> {
        let (program, limits) = (snapshot.program(), snapshot.settings().limits);
        let key = (program.fingerprint(), limits);
        // What is not reused is dropped first: it shares its terms with the grounder, which would have to copy them.
        if let Some(kept) = self.last.take().filter(|kept| kept.key == key).and_then(|kept| kept.moved_to(snapshot)) {
            return Ok(kept);
        }
        let options = ground::Options { limits, track_heads: depth == Depth::Models, ..ground::Options::default() };
        let result = match depth {
            Depth::Verdict => ground::ground(program, &options, cancel),
            Depth::Models => self.grounder.ground(program, &options, cancel),
        };
        let (ground, notes) = match result {
            Ok(mut ground) => {
                let notes = std::mem::take(&mut ground.notes);
                (Some(Arc::new(ground)), notes)
            }
            Err(GroundError::Refused(notes)) => (None, notes),
            Err(GroundError::Stopped(at)) => return Err(program.source(at).map(|source| source.location())),
        };
        Ok(Kept { key, snapshot: Arc::clone(snapshot), ground, notes, solution: None })
    }
}

impl Kept {
    /// `None` if a note is about a statement whose own layout changed.
    fn moved_to(mut self, snapshot: &Arc<Snapshot>) -> Option<Self> {
        for note in &mut self.notes {
            // A fix may reach into the comments around its statement.
            if !note.fixes.is_empty() || note.code == Code::Syntax {
                return None;
            }
            for at in note.related.iter_mut().map(|(at, _)| at).chain([&mut note.at]) {
                let (id, old) = self.snapshot.source_at(at.file, at.span.start)?;
                let new = snapshot.program().source(id).filter(|new| new.statement.code() == old.statement.code())?;
                let (from, to) = (old.location().span.start, new.location().span.start);
                let span = Span { start: at.span.start.checked_sub(from)?, end: at.span.end - from };
                *at = Location { file: new.file, span: span.shifted(to) };
            }
        }
        Some(Self { snapshot: Arc::clone(snapshot), ..self })
    }
}

fn blank(outcome: Outcome, inputs: Inputs) -> Analysis {
    Analysis {
        stage: Stage::Solved,
        outcome,
        inputs,
        diagnostics: Vec::new(),
        is_cut_short: false,
        ground_time: Duration::ZERO,
    }
}

fn refusal(notes: &[Diagnostic]) -> Outcome {
    if notes.iter().any(|note| note.is_error() && !matches!(note.code, Code::Limit | Code::Unsupported)) {
        Outcome::Errors
    } else if notes.iter().any(|note| note.code == Code::Unsupported) {
        Outcome::Unsupported
    } else {
        Outcome::Limit
    }
}

pub fn add_findings<'a>(
    features: impl Iterator<Item = &'a dyn Feature>,
    snapshot: &Snapshot,
    analysis: &mut Analysis,
    cancel: &Cancel,
) {
    let mut findings = Findings::default();
    let time = snapshot.settings().time_limit.unwrap_or(FINDINGS_TIME);
    for feature in features.take_while(|_| !cancel.is_cancelled()) {
        if guarded(|| feature.findings(snapshot, analysis, &cancel.with_timeout(time), &mut findings)).is_none() {
            findings.diagnostics.extend(note(snapshot, "an internal error stopped one of the checks".into()));
        }
    }
    if !findings.cut_short.is_empty() {
        let message = format!("the time limit cut short {}; `timeLimit` raises it", findings.cut_short.join(" and "));
        findings.diagnostics.extend(note(snapshot, message));
        analysis.is_cut_short = true;
    }
    analysis.diagnostics.append(&mut findings.diagnostics);
    analysis.stage = Stage::Done;
}

/// A remark on the whole program, at the start of its first file.
fn note(snapshot: &Snapshot, message: String) -> Vec<Diagnostic> {
    let at = snapshot.files().next().map(|file| file.locate(Span::default()));
    at.map(|at| Diagnostic::new(Code::Limit, Severity::Info, at, message)).into_iter().collect()
}

fn seconds(time: Duration) -> String {
    format!("{} s", time.as_secs_f64())
}

fn raise(depth: Depth) -> &'static str {
    if depth == Depth::Verdict { "`--time-limit` raises it" } else { "the setting `timeLimit` raises it" }
}
