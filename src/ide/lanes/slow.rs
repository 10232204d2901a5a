//! The slow lane: ground, solve, and then the findings that need either.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::outside;
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::ground::GroundError;
use crate::ide::analysis::{Analysis, Asked, Effort, Outcome};
use crate::ide::features::registry::FEATURES;
use crate::ide::features::{Feature, Findings};
use crate::ide::guard::guarded;
use crate::lint::Inputs;
use crate::query::outside::Control;
use crate::query::{Cache, Depth, Question, Stage, Verdict};
use crate::span::Span;
use crate::workspace::Snapshot;

/// For grounding and solving together, unless `timeLimit` is set. A large instance takes its time to be read.
fn default_time(depth: Depth, snapshot: &Snapshot) -> Duration {
    let megabytes = snapshot.files().map(|file| u64::from(file.span().end)).sum::<u64>() / 1_000_000;
    Duration::from_secs(if depth == Depth::Verdict { 3 } else { 10 } + megabytes)
}

/// For each feature's findings, unless `timeLimit` is set.
const FINDINGS_TIME: Duration = Duration::from_millis(1500);

const FUTILE_STEPS_TIME: Duration = Duration::from_millis(300);

pub enum Update {
    /// What the lane is at, such as "grounding".
    Doing(&'static str),
    /// The step of incremental mode that it begins.
    Step(u32),
    Found(Arc<Analysis>),
}

/// What the lane is to find out.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub depth: Depth,
    pub asked: &'a Asked,
    /// Once it is cancelled, the solve ends as it does at the time limit.
    pub stop: &'a Cancel,
}

/// Works on one version of a program. Unless it is cancelled, its last report is of [`Stage::Done`].
pub fn run(cache: &Cache, snapshot: &Snapshot, task: Task, cancel: &Cancel, report: &dyn Fn(Update)) {
    if cancel.is_cancelled() {
        return;
    }
    let solve = |task, report: &dyn Fn(Update)| {
        guarded(|| solve(cache, snapshot, task, cancel, report)).unwrap_or_else(|| {
            cache.clear(cancel);
            let diagnostics = note(snapshot, "an internal error stopped the solving of this program".into());
            Analysis { diagnostics, ..blank(Outcome::Failed, Inputs::default()) }
        })
    };
    let mut shown = solve(task, report);
    shown.is_stopped = task.stop.is_cancelled();
    if cancel.is_cancelled() {
        return;
    }
    report(Update::Found(Arc::new(shown.clone())));
    // Findings and tests are about the program as it is written, whatever the user assumes.
    let is_assumed = !task.asked.assumptions.is_empty();
    let mut own = match is_assumed {
        true => solve(Task { asked: &Asked::default(), stop: &Cancel::default(), ..task }, &|_| {}),
        false => shown.clone(),
    };
    if !snapshot.layout.is_for_models_only() {
        report(Update::Doing("checking"));
        let started = Instant::now();
        add_findings(FEATURES.iter().copied(), snapshot, &mut own, cancel);
        tracing::debug!(diagnostics = own.diagnostics.len(), took = ?started.elapsed(), "added the slow findings");
    }
    let unassumed = match own.outcome {
        Outcome::Grounded(solution) if is_assumed => Some(solution),
        _ => None,
    };
    let Analysis { diagnostics, is_cut_short, verdicts, .. } = own;
    if !cancel.is_cancelled() {
        report(Update::Found(Arc::new(Analysis {
            stage: Stage::Done,
            unassumed,
            verdicts,
            diagnostics,
            is_cut_short,
            ..shown
        })));
    }
}

fn solve(cache: &Cache, snapshot: &Snapshot, task: Task, cancel: &Cancel, report: &dyn Fn(Update)) -> Analysis {
    if snapshot.load_diagnostics().iter().any(|found| found.is_error() && found.code != Code::Config) {
        return blank(Outcome::Errors, Inputs::default());
    }
    let settings = snapshot.settings();
    let Task { depth, asked, stop } = task;
    let (depth, time) = match asked.effort {
        Effort::WithinTimeLimit => (depth, settings.time_limit.unwrap_or(default_time(depth, snapshot))),
        Effort::NoTimeLimit => (depth, Duration::MAX),
        Effort::Count => (Depth::Count, Duration::MAX),
    };
    let cancel = &cancel.with_timeout(time).expiring_with(stop);
    let mut analysis = blank(Outcome::Limit, snapshot.inputs());
    analysis.left_out =
        snapshot.program().other_parts().filter(|&part| !snapshot.program().schedule.grounds(part)).collect();
    let started = Instant::now();
    let count = asked.models.unwrap_or(settings.models);
    let question = Question { semantics: settings.semantics, depth, count, time };
    match solve_outside(snapshot, question, task, &analysis, cancel, report) {
        Ok(None) => report(Update::Doing("grounding")),
        Ok(Some(solved)) => return solved,
        Err(notes) => return Analysis { outcome: refusal(&notes), diagnostics: notes, ..analysis },
    }
    // Without its instance, an incremental encoding would most likely take steps until the time is up.
    let is_futile = analysis.inputs.are_needed && snapshot.program().schedule.driver.is_some();
    let grounding = cancel.with_timeout(if is_futile { FUTILE_STEPS_TIME } else { time });
    let grounded =
        cache.ground(snapshot.program(), settings.limits, question, &grounding, &|step| report(Update::Step(step)));
    analysis.ground_time = started.elapsed();
    let (ground, notes) = match grounded {
        Ok(grounded) => grounded,
        Err(GroundError::Refused(notes)) => {
            return Analysis { outcome: refusal(&notes), diagnostics: notes, ..analysis };
        }
        Err(GroundError::Stopped(_)) if stop.is_cancelled() => return analysis,
        Err(GroundError::Stopped(at)) => {
            let message = format!("the time limit of {} stopped grounding here; {}", seconds(time), raise(depth));
            let diagnostics = match snapshot.program().source(at) {
                Some(source) => vec![Diagnostic::new(Code::Limit, Severity::Info, source.location(), message)],
                None => note(snapshot, message),
            };
            return Analysis { diagnostics, is_cut_short: true, ..analysis };
        }
    };
    analysis.diagnostics = notes;
    let starting = || report(Update::Doing("solving"));
    let solution = cache.solve(&ground, question, &asked.assumptions, cancel, starting, &|solution, stage| {
        let outcome = Outcome::Grounded(Arc::new(solution.clone()));
        report(Update::Found(Arc::new(Analysis { stage, outcome, ..analysis.clone() })));
    });
    if solution.verdict == Verdict::Unknown && !is_futile && !stop.is_cancelled() {
        let after = ground.reached.as_ref().map_or_else(String::new, |reached| format!(" after step {}", reached.step));
        let message =
            format!("the time limit of {} cut short the search for a model{after}; {}", seconds(time), raise(depth));
        // A limit on size that stops the steps has its own diagnostic.
        if cancel.check().is_err() || !ground.is_cut_short() {
            analysis.diagnostics.extend(note(snapshot, message));
        }
        analysis.is_cut_short = true;
    }
    Analysis { outcome: Outcome::Grounded(solution), ..analysis }
}

/// `None` if pstable solves the program itself.
fn solve_outside(
    snapshot: &Snapshot,
    question: Question,
    task: Task,
    blank: &Analysis,
    cancel: &Cancel,
    report: &dyn Fn(Update),
) -> Result<Option<Analysis>, Vec<Diagnostic>> {
    let working = if task.depth == Depth::Verdict { std::env::current_dir().ok() } else { snapshot.home_folder() };
    let Some(job) = snapshot.outside_job(&snapshot.settings().outside, working)? else { return Ok(None) };
    report(Update::Doing("solving"));
    let is_futile = blank.inputs.are_needed && job.plan.control != Control::Once;
    let cancel = cancel.with_timeout(if is_futile { FUTILE_STEPS_TIME } else { question.time });
    let found = |analysis| report(Update::Found(Arc::new(analysis)));
    let mut analysis = outside::solve(&job, question, &task.asked.assumptions, blank, &cancel, &found)?;
    let is_late = analysis.listed().is_some_and(|solution| solution.verdict == Verdict::Unknown && solution.timed_out);
    if is_late && !is_futile && !task.stop.is_cancelled() {
        let limit = seconds(question.time);
        let message = format!("the time limit of {limit} stopped {}; {}", job.plan.solver, raise(question.depth));
        analysis.diagnostics.extend(note(snapshot, message));
        analysis.is_cut_short = true;
    }
    Ok(Some(analysis))
}

fn blank(outcome: Outcome, inputs: Inputs) -> Analysis {
    Analysis {
        stage: Stage::Solved,
        outcome,
        unassumed: None,
        verdicts: None,
        is_stopped: false,
        inputs,
        left_out: Vec::new(),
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
