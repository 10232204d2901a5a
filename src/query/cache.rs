//! What is kept from one version of a program to the next.

use std::sync::{Arc, Mutex, MutexGuard};

use super::recall::Recall;
use super::solution::{Legacy, Parked};
use super::{Assumption, Depth, Grounding, Question, Solution, Stage};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic};
use crate::ground::{self, GroundError, Grounder};
use crate::limits::Limits;
use crate::program::{Program, Source, SourceId};
use crate::span::{Location, Span};

/// The solver of a program with more rules and terms than this is kept only once the user makes assumptions.
const LARGEST_PARKED: usize = 200_000;

/// Serves one version of a program after another. The work on one must be cancelled before the next starts.
#[derive(Default)]
pub struct Cache {
    /// Not locked during a solve, so the next version need not wait for a step that the SAT solver cannot break off.
    kept: Mutex<Kept>,
    recall: Recall,
}

#[derive(Default)]
struct Kept {
    grounder: Grounder,
    last: Option<Version>,
    /// The last solution, with the digest of its ground program. It stands through edits that change only facts or
    /// what is shown.
    solved: Option<(Question, u128, Arc<Solution>)>,
}

/// The results for one program, which stand while only its comments and layout change.
struct Version {
    fingerprint: u128,
    limits: Limits,
    /// In incremental mode, how many steps are grounded depends on the semantics and the time.
    stepped_for: Option<Question>,
    /// `None` if the grounder refused the program.
    grounding: Option<Arc<Grounding>>,
    notes: Vec<Diagnostic>,
    /// For each place that the notes name, in order, the statement that it lies in.
    anchors: Vec<Option<(SourceId, Source)>>,
    /// The last one without assumptions, and the last one with.
    solutions: [Option<(Question, Arc<Solution>)>; 2],
    parked: Option<Parked>,
}

impl Cache {
    /// The ground program, and the grounder's notes on it. Only the components that changed are grounded again.
    /// Incremental mode starts over, and calls `stepping` before each step.
    pub fn ground(
        &self,
        program: &Program,
        limits: Limits,
        question: Question,
        cancel: &Cancel,
        stepping: &dyn Fn(u32),
    ) -> Result<(Arc<Grounding>, Vec<Diagnostic>), GroundError> {
        let mut kept = self.lock(cancel).ok_or(GroundError::Stopped(SourceId::IMPLICIT))?;
        let fingerprint = program.fingerprint();
        let stepped_for = program.schedule.driver.map(|_| question);
        // What is not reused is dropped first: it shares its terms with the grounder, which would have to copy them.
        let same = kept
            .last
            .take()
            .filter(|last| last.fingerprint == fingerprint && last.limits == limits && last.stepped_for == stepped_for);
        let version = match same.and_then(|same| same.moved_to(program)) {
            Some(version) => {
                tracing::info!("kept the ground program, since only comments and layout changed");
                version
            }
            None => {
                let options = ground::Options { limits, track_heads: true, verbatim: false };
                let result = match (program.schedule.driver, question.depth) {
                    (Some(driver), _) => {
                        Grounding::steps(program, driver, &options, question.semantics.into(), cancel, stepping)
                            .map(|(ground, reached)| (ground, Some(reached)))
                    }
                    // Only `check` asks this, and it has no next version to keep components for.
                    (None, Depth::Verdict) => ground::ground(program, &options, cancel).map(|ground| (ground, None)),
                    (None, Depth::Models | Depth::Count) => {
                        kept.grounder.ground(program, &options, cancel).map(|ground| (ground, None))
                    }
                };
                let (grounding, mut notes) = match result {
                    Ok((mut ground, reached)) => {
                        let notes = std::mem::take(&mut ground.notes);
                        (Some(Arc::new(Grounding::of(ground, reached))), notes)
                    }
                    Err(GroundError::Refused(notes)) => (None, notes),
                    Err(stopped) => return Err(stopped),
                };
                let anchors = anchors(program, &mut notes);
                Version {
                    fingerprint,
                    limits,
                    stepped_for,
                    grounding,
                    notes,
                    anchors,
                    solutions: [None, None],
                    parked: None,
                }
            }
        };
        let Version { grounding, notes, .. } = kept.last.insert(version);
        match grounding {
            Some(grounding) => Ok((Arc::clone(grounding), notes.clone())),
            None => Err(GroundError::Refused(notes.clone())),
        }
    }

    /// As [`Solution::find`], for the result of the last call to [`ground`](Self::ground). `starting` is called
    /// unless the answer is known.
    pub fn solve(
        &self,
        ground: &Arc<Grounding>,
        question: Question,
        assumptions: &[Assumption],
        cancel: &Cancel,
        starting: impl FnOnce(),
        report: &dyn Fn(&Solution, Stage),
    ) -> Arc<Solution> {
        let mut solved = None;
        let mut legacy = Legacy { parked: None, recall: &self.recall };
        let slot = usize::from(!assumptions.is_empty());
        let answers = |asked: &Question, known: &Solution| *asked == question && known.assumptions == assumptions;
        if let Some(mut kept) = self.lock(cancel) {
            let known = kept.last.as_ref().and_then(|last| last.solutions[slot].as_ref());
            if let Some((_, solution)) = known.filter(|(asked, known)| answers(asked, known)) {
                return Arc::clone(solution);
            }
            solved.clone_from(&kept.solved);
            legacy.parked = kept.last.as_mut().and_then(|last| last.parked.take());
        }
        let digest = ground.digest();
        let solution = match &solved {
            Some((asked, old_digest, old))
                if answers(asked, old) && *old_digest == digest && !ground.is_cut_short() =>
            {
                tracing::info!("kept the models, since no ground rule changed");
                Arc::new(old.moved_to(ground))
            }
            _ => {
                starting();
                let found = Solution::find(ground, question, assumptions, &mut legacy, cancel, report);
                // An assumption on a fact is not part of the digest.
                if assumptions.is_empty() && cancel.check().is_ok() && !ground.is_cut_short() {
                    solved = Some((question, digest, Arc::new(found.detached())));
                }
                Arc::new(found)
            }
        };
        if let Some(mut kept) = self.lock(cancel) {
            kept.solved = solved;
            // What the user stopped is solved again when it is next asked for.
            if let Some(last) = kept.last.as_mut().filter(|_| !cancel.was_expired()) {
                last.solutions[slot] = Some((question, Arc::clone(&solution)));
                let is_small = ground.rules.len() + ground.symbols.count() <= LARGEST_PARKED;
                last.parked = legacy.parked.filter(|_| is_small || !assumptions.is_empty());
            }
        }
        solution
    }

    /// Forgets everything. After a panic, what was reused may be the cause.
    pub fn clear(&self, cancel: &Cancel) {
        if let Some(mut kept) = self.lock(cancel) {
            *kept = Kept::default();
            self.recall.set(None);
        }
    }

    /// `None` for cancelled work, since what the cache holds may then be a later version's.
    fn lock(&self, cancel: &Cancel) -> Option<MutexGuard<'_, Kept>> {
        if cancel.is_cancelled() {
            return None;
        }
        let kept = self.kept.lock().unwrap_or_else(|poisoned| {
            let mut kept = poisoned.into_inner();
            *kept = Kept::default();
            self.kept.clear_poison();
            kept
        });
        (!cancel.is_cancelled()).then_some(kept)
    }
}

impl Version {
    /// The same results for a program with the same fingerprint. `None` if a note cannot be moved along.
    fn moved_to(mut self, program: &Program) -> Option<Self> {
        // A fix may reach into the comments around its statement.
        if self.notes.iter().any(|note| !note.fixes.is_empty() || note.code == Code::Syntax) {
            return None;
        }
        for (at, anchor) in places(&mut self.notes).zip(&mut self.anchors) {
            let (id, old) = anchor.as_mut()?;
            let new = program.source(*id).filter(|new| new.statement.code() == old.statement.code())?;
            let old_start = old.location().span.start;
            let within = Span { start: at.span.start - old_start, end: at.span.end - old_start };
            *at = Location { file: new.file, span: within.shifted(new.location().span.start) };
            old.clone_from(new);
        }
        Some(self)
    }
}

fn places(notes: &mut [Diagnostic]) -> impl Iterator<Item = &mut Location> {
    notes.iter_mut().flat_map(|note| note.related.iter_mut().map(|(at, _)| at).chain([&mut note.at]))
}

fn anchors(program: &Program, notes: &mut [Diagnostic]) -> Vec<Option<(SourceId, Source)>> {
    if notes.is_empty() {
        return Vec::new();
    }
    let mut sources: Vec<_> = program.iter().collect();
    sources.sort_by_key(|(_, source)| source.location());
    let anchor = |at: &mut Location| {
        let starts_before = |(_, it): &(_, &Source)| (it.file, it.location().span.start) <= (at.file, at.span.start);
        let &(id, source) = sources[..sources.partition_point(starts_before)].last()?;
        (source.file == at.file && at.span.end <= source.location().span.end).then(|| (id, source.clone()))
    };
    places(notes).map(anchor).collect()
}
