//! All that the editor and `check` ask about the models of a program.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::recall::{Memory, Recall, Remainder};
use super::{Assumption, Distinct, Grounding, Method, Objective, Prepared, Search};
use crate::cancel::{Cancel, Stopped};
use crate::classify::difference;
use crate::ground::{Atom, Condition, GroundProgram, Literal};
use crate::program::Symbol;
use crate::semantics::Semantics;
use crate::solve::{Model, ModelKind, Reasoning, Worker, find_unstable, is_easy, is_stable};
use crate::syntax::ast::Sign;

/// A running count is reported this often.
const COUNT_INTERVAL: Duration = Duration::from_millis(200);

/// The models of a quicker solve are not kept for the next version.
const WORTH_REMEMBERING: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 100 });

/// The comparison with the stable models may take this long, or as long as the solve did.
const COMPARISON_TIME: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Question {
    pub semantics: Semantics,
    pub depth: Depth,
    /// How many models to list.
    pub count: usize,
    /// The time limit, since an answer that it cut short must not stand for a longer one.
    pub time: Duration,
}

/// How much is asked of the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Only whether there is a model, which is all that diagnostics need.
    Verdict,
    Models,
    /// Also how many models there are in all.
    Count,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// There may be a best model so far.
    Searching,
    /// The list of models is final.
    Listed,
    /// The hints are final.
    Solved,
    /// The diagnostics are final.
    Done,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Satisfiable,
    Unsatisfiable,
    /// The listed models are proved optimal.
    Optimum,
    /// No model was found, and none was ruled out.
    Unknown,
}

/// Whether an atom is in the models, which with an objective are the optimal ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holds {
    Always,
    Sometimes,
    Never,
}

/// How the stable models compare with the p-stable ones.
#[derive(Clone, Debug)]
pub enum Stable {
    Same,
    Differ(Arc<Solution>),
    /// The time ran out.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Absent,
    Fact,
    Atom(Atom),
}

/// How many models were counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Total {
    pub count: u64,
    /// Otherwise the count is still running, or was stopped.
    pub exact: bool,
}

/// A solver that waits for more questions about its program.
pub(super) struct Parked {
    semantics: Semantics,
    prepared: Prepared,
    worker: Worker,
}

/// What an earlier solve has left for this one, and then what this one leaves.
pub(super) struct Legacy<'a> {
    pub parked: Option<Parked>,
    pub recall: &'a Recall,
}

#[derive(Clone, Debug)]
pub struct Solution {
    /// All the rest is about the models that agree with these.
    pub assumptions: Vec<Assumption>,
    /// Set for [`Depth::Count`].
    pub total: Option<Total>,
    pub ground: Arc<Grounding>,
    pub semantics: Semantics,
    pub verdict: Verdict,
    /// With an objective, optimal models, or else only the best so far. `check` lists one model, whatever it costs.
    pub models: Vec<Model>,
    /// A model beyond the listed ones, which shows that there are more.
    spare: Option<Model>,
    /// It is proved that there are no others.
    pub exhausted: bool,
    /// The time limit cut the list short.
    pub timed_out: bool,
    /// Set under p-stable semantics, once the rest is known.
    pub stable: Option<Stable>,
    /// The time limit cut short the proof of what holds always and never.
    pub is_unproved: bool,
    /// The models rest on those of an earlier version.
    pub is_recalled: bool,
    /// For each atom, what is proved. Empty until the models are listed.
    holds: Arc<[Option<Holds>]>,
    /// By the index of a symbol.
    places: Arc<[Place]>,
}

impl Solution {
    fn blank(ground: &Arc<Grounding>, semantics: Semantics, assumptions: &[Assumption]) -> Self {
        Self {
            assumptions: assumptions.to_vec(),
            total: None,
            places: places(ground),
            ground: Arc::clone(ground),
            semantics,
            verdict: Verdict::Unknown,
            models: Vec::new(),
            spare: None,
            exhausted: false,
            timed_out: false,
            stable: None,
            is_unproved: false,
            is_recalled: false,
            holds: Arc::default(),
        }
    }

    /// The stable models that an outside solver has listed. `ground` has only the atoms that it printed, so
    /// [`holds`](Self::holds) must not be asked about others.
    pub(super) fn of_list(ground: Arc<Grounding>, verdict: Verdict, models: Vec<Model>, exhausted: bool) -> Self {
        let mut solution = Self { verdict, models, exhausted, ..Self::blank(&ground, Semantics::Stable, &[]) };
        let is_proved = |holds: &Holds| exhausted || *holds == Holds::Sometimes;
        solution.holds = solution.seen().into_iter().map(|seen| seen.filter(is_proved)).collect();
        if exhausted {
            solution.sort_models();
        }
        solution
    }

    /// Lists models, then finds what holds in all, then compares the semantics. It reports each step but
    /// the last, and each better model. It takes the parked solver if there is one, and parks its own.
    pub(super) fn find(
        ground: &Arc<Grounding>,
        question: Question,
        assumptions: &[Assumption],
        legacy: &mut Legacy,
        cancel: &Cancel,
        report: &dyn Fn(&Self, Stage),
    ) -> Self {
        let started = Instant::now();
        let mut solution = Self::blank(ground, question.semantics, assumptions);
        let blank = solution.clone();
        // Incremental mode has solved its last step already.
        match ground.reached.as_ref().map(|reached| reached.model.clone()) {
            None => {}
            Some(None) if ground.is_cut_short() => return Self { timed_out: true, ..solution },
            Some(None) => return Self { verdict: Verdict::Unsatisfiable, exhausted: true, ..solution },
            Some(Some(_)) if !assumptions.is_empty() => {}
            Some(Some(model)) => {
                solution.verdict = Verdict::Satisfiable;
                solution.models.push(model);
                if question.depth == Depth::Verdict {
                    return solution;
                }
                report(&solution, Stage::Searching);
            }
        }
        let objective = if question.depth == Depth::Verdict { Objective::Ignore } else { Objective::Minimize };
        let semantics = question.semantics;
        let method = Method { objective, ..semantics.into() };
        let is_plain = assumptions.is_empty() && question.depth != Depth::Verdict && ground.reached.is_none();
        let memory = legacy.recall.get().filter(|_| is_plain && legacy.parked.is_none());
        let remainder = memory.and_then(|memory| memory.remainder(ground, semantics, cancel).ok().flatten());
        let is_recalled = remainder.as_ref().is_some_and(|remainder| remainder.is_complete);
        solution.is_recalled = is_recalled;
        let (prepared, worker) = match (legacy.parked.take().filter(|it| it.semantics == semantics), remainder) {
            (Some(Parked { prepared, worker, .. }), _) => (prepared, Some(worker)),
            (None, Some(Remainder { program, is_complete: true })) => (Prepared::new(program, method, cancel), None),
            (None, remainder) => {
                if let Some(remainder) = remainder {
                    let prepared = Prepared::new(remainder.program, method, cancel);
                    solution.preview(&mut prepared.search(cancel), question, report);
                }
                (Prepared::new(ground.shared(), method, cancel), None)
            }
        };
        let mut search = prepared.unpark(worker, cancel);
        search.assume(assumptions);
        let mut memory = None;
        let mut remember = |solution: &Self| {
            if is_plain && !is_recalled && started.elapsed() >= WORTH_REMEMBERING {
                let blank = memory.get_or_insert_with(|| Memory::new(ground, semantics, cancel));
                let models = solution.models.iter().chain(&solution.spare).cloned().collect();
                legacy.recall.set(blank.as_ref().map(|blank| blank.with(models, solution.exhausted)));
            }
        };
        if solution.find_best(&mut search, question, report) {
            remember(&solution);
            solution.list_more(&mut search, question);
            remember(&solution);
        }
        let is_final = question.depth == Depth::Verdict || solution.timed_out || solution.models.is_empty();
        if !is_final {
            report(&solution, Stage::Listed);
            solution.prove_consequences(&mut search);
            remember(&solution);
        }
        if !is_final && question.depth == Depth::Count {
            solution.count(&mut search, report);
        }
        let is_easy = match is_recalled {
            true => semantics == Semantics::Stable || is_easy(ground, cancel) == Ok(true),
            false => prepared.method.options.kind == ModelKind::Stable,
        };
        legacy.parked = search.park().filter(|_| !is_recalled).map(|worker| Parked { semantics, prepared, worker });
        if is_final || semantics == Semantics::Stable {
            return solution;
        }
        if is_easy {
            return Self { stable: Some(Stable::Same), ..solution };
        }
        if !assumptions.is_empty() {
            return solution;
        }
        report(&solution, Stage::Listed);
        let cancel = cancel.with_timeout(COMPARISON_TIME.max(started.elapsed()));
        let stable = Self { semantics: Semantics::Stable, ..blank };
        solution.stable = Some(solution.compare(stable, question, &cancel).unwrap_or(Stable::Unknown));
        solution
    }

    /// The same results over `ground`, which has the same [digest](GroundProgram::digest).
    pub(super) fn moved_to(&self, ground: &Arc<Grounding>) -> Self {
        let mut moved = self.over(ground, &places(ground));
        if moved.exhausted {
            moved.sort_models();
        }
        moved
    }

    /// Only fit to be [moved](Self::moved_to). It does not keep the ground program alive.
    pub(super) fn detached(&self) -> Self {
        self.over(&Arc::default(), &Arc::default())
    }

    fn over(&self, ground: &Arc<Grounding>, places: &Arc<[Place]>) -> Self {
        let mut moved = Self { ground: Arc::clone(ground), places: Arc::clone(places), ..self.clone() };
        if let Some(Stable::Differ(stable)) = &mut moved.stable {
            *stable = Arc::new(stable.over(ground, places));
        }
        moved
    }

    /// Lists the models of a program that has only some of those of this one, and reports them.
    fn preview(&mut self, search: &mut Search, question: Question, report: &dyn Fn(&Self, Stage)) {
        let mut preview = self.clone();
        preview.list(search, question);
        if !preview.models.is_empty() && !preview.timed_out {
            *self = Self { exhausted: false, is_recalled: true, ..preview };
            report(self, if self.spare.is_some() { Stage::Listed } else { Stage::Searching });
        }
    }

    fn list(&mut self, search: &mut Search, question: Question) {
        if self.find_best(search, question, &|_, _| {}) {
            self.list_more(search, question);
        }
    }

    /// Whether the verdict is proved. The models of a [preview](Self::preview) stay.
    fn find_best(&mut self, search: &mut Search, question: Question, report: &dyn Fn(&Self, Stage)) -> bool {
        let optimizes = question.depth != Depth::Verdict && !self.ground.costs.is_empty();
        let is_previewed = self.ground.reached.is_none() && !self.models.is_empty();
        let optimum = search.optimize(|model| {
            if !is_previewed {
                self.verdict = Verdict::Satisfiable;
                self.models = vec![model.over(&self.ground)];
                if question.depth != Depth::Verdict {
                    report(self, Stage::Searching);
                }
            }
            ControlFlow::Continue(())
        });
        if !optimum.proved {
            self.timed_out = self.spare.is_none();
            return false;
        }
        // A solver that has proved its optimum before visits no model.
        if !is_previewed {
            self.models = optimum.best.iter().map(|best| best.over(&self.ground)).collect();
        }
        self.verdict = match self.models.first() {
            None => Verdict::Unsatisfiable,
            Some(_) if optimizes => Verdict::Optimum,
            Some(_) => Verdict::Satisfiable,
        };
        self.exhausted = self.models.is_empty() || optimum.is_only_model;
        true
    }

    fn list_more(&mut self, search: &mut Search, question: Question) {
        if self.exhausted || self.spare.is_some() || question.depth == Depth::Verdict {
            return;
        }
        let mut models = Vec::new();
        // One more than is listed tells `20 models` from `20+ models`.
        let limit = (question.count as u64).saturating_add(1);
        let listing = search.list(Some(limit), Distinct::AnyAtom, |model| {
            models.push(model.over(&self.ground));
            ControlFlow::Continue(())
        });
        self.exhausted = listing.exhausted && models.len() <= question.count;
        self.timed_out = listing.stopped;
        self.spare = (models.len() > question.count).then(|| models.pop()).flatten();
        if models.len() >= self.models.len() {
            self.models = models;
        }
        if self.exhausted {
            self.sort_models();
        }
    }

    fn count(&mut self, search: &mut Search, report: &dyn Fn(&Self, Stage)) {
        let listed = self.models.len() as u64;
        self.total = Some(Total { count: listed, exact: self.exhausted });
        if self.exhausted {
            return;
        }
        report(self, Stage::Listed);
        let mut reported = Instant::now();
        let listing = search.count(|count| {
            if reported.elapsed() >= COUNT_INTERVAL {
                self.total = Some(Total { count: count.max(listed), exact: false });
                report(self, Stage::Listed);
                reported = Instant::now();
            }
        });
        self.total = Some(Total { count: listing.count.max(listed), exact: listing.exhausted });
    }

    /// Whether the listed model at `index` is stable. `None` if the time ran out.
    pub fn is_stable(&self, index: usize, cancel: &Cancel) -> Option<bool> {
        if self.semantics == Semantics::Stable
            || matches!(self.stable, Some(Stable::Same)) && self.ground.costs.is_empty()
        {
            return Some(true);
        }
        is_stable(&self.ground, &self.models[index], cancel).ok()
    }

    /// The order of the search depends on what the grounder reused, and a selected model should stay selected.
    fn sort_models(&mut self) {
        let symbols = &self.ground.symbols;
        let varies = |(atom, _): &(Atom, Symbol)| {
            self.models.iter().any(|m| m.contains(*atom) != self.models[0].contains(*atom))
        };
        let mut atoms: Vec<_> = self.ground.named_atoms().filter(varies).collect();
        symbols.sort(&mut atoms, |atom| atom.1);
        self.models
            .sort_by_cached_key(|model| atoms.iter().map(|&(atom, _)| !model.contains(atom)).collect::<Vec<_>>());
    }

    /// For each atom, in which of the listed models it is.
    fn seen(&self) -> Vec<Option<Holds>> {
        let seen = |atom| match self.models.iter().filter(|model| model.contains(atom)).count() {
            0 => Some(Holds::Never),
            count if count == self.models.len() => Some(Holds::Always),
            _ => Some(Holds::Sometimes),
        };
        (0..self.ground.atoms.len() as u32).map(Atom).map(seen).collect()
    }

    fn prove_consequences(&mut self, search: &mut Search) {
        let mut holds = self.seen();
        if !self.exhausted {
            let atoms = self.ground.named_atoms().map(|(atom, _)| atom);
            let open: Vec<_> = atoms.filter(|atom| holds[atom.index()] != Some(Holds::Sometimes)).collect();
            let conditions = open.iter().map(|&atom| Condition::One(Literal::new(atom, Sign::Positive))).collect();
            let found = search.consequences(conditions, Reasoning::Both);
            for (place, atom) in open.into_iter().enumerate() {
                let holds = &mut holds[atom.index()];
                let has_differed =
                    if *holds == Some(Holds::Never) { found.brave[place] } else { !found.cautious[place] };
                *holds = if has_differed { Some(Holds::Sometimes) } else { holds.filter(|_| found.complete) };
            }
            self.is_unproved = !found.complete;
        }
        self.holds = holds.into();
    }

    fn compare(&self, mut stable: Self, question: Question, cancel: &Cancel) -> Result<Stable, Stopped> {
        if difference(&self.ground, cancel)?.is_none() {
            return Ok(Stable::Same);
        }
        let prepared = Prepared::new(self.ground.shared(), Semantics::Stable, cancel);
        stable.list(&mut prepared.search(cancel), question);
        if stable.timed_out {
            return Err(Stopped);
        }
        // Every stable model is p-stable, so at equal cost the numbers decide, unless both lists are cut.
        let outline = |solution: &Self| (solution.models.len(), solution.exhausted, solution.costs());
        let differ = if outline(self) != outline(&stable) || self.exhausted {
            outline(self) != outline(&stable)
        } else if find_unstable(&self.ground, Default::default(), cancel)?.is_none() {
            false
        } else if self.ground.costs.is_empty() {
            true
        } else {
            // The model that is not stable may not be optimal.
            self.models.iter().find(|model| is_stable(&self.ground, model, cancel) == Ok(false)).ok_or(Stopped)?;
            true
        };
        Ok(if differ { Stable::Differ(Arc::new(stable)) } else { Stable::Same })
    }

    /// Whether a limit stopped incremental mode, and no step up to then has a model.
    pub fn is_blocked(&self) -> bool {
        self.ground.reached.as_ref().is_some_and(|reached| reached.is_cut_short && reached.has_no_model())
    }

    /// Those of the first model, highest priority first.
    pub fn costs(&self) -> Vec<i64> {
        self.models.first().map_or_else(Vec::new, |model| model.costs(&self.ground))
    }

    fn place(&self, symbol: Symbol) -> Place {
        let is_atom = self.ground.symbols.signature(symbol).is_some();
        self.places.get(symbol.index()).copied().filter(|_| is_atom).unwrap_or(Place::Absent)
    }

    /// `None` for a fact, and for an atom that grounding showed to be false.
    pub fn atom(&self, symbol: Symbol) -> Option<Atom> {
        if let Place::Atom(atom) = self.place(symbol) { Some(atom) } else { None }
    }

    /// Proved over all models. `None` if there is no model, or the proof is not done.
    pub fn holds(&self, symbol: Symbol) -> Option<Holds> {
        match self.place(symbol) {
            _ if self.models.is_empty() => None,
            Place::Absent => Some(Holds::Never),
            Place::Fact => Some(Holds::Always),
            Place::Atom(atom) => *self.holds.get(atom.index())?,
        }
    }

    /// Whether the listed model at `index` has the atom.
    pub fn holds_in(&self, index: usize, symbol: Symbol) -> bool {
        self.atom(symbol).map_or(self.place(symbol) == Place::Fact, |atom| self.models[index].contains(atom))
    }

    /// The first `most` of the shown terms of the listed model at `index`, in clingo's order of terms and then the
    /// `dl` values, and how many there are in all.
    pub fn shown(&self, index: usize, most: usize) -> (Vec<String>, usize) {
        let symbols = &self.ground.symbols;
        let mut shown: Vec<_> = self.models[index].shown(&self.ground).collect();
        let count = shown.len();
        if most < count {
            shown.select_nth_unstable_by(most, |&a, &b| symbols.compare(a, b));
            shown.truncate(most);
        }
        symbols.sort(&mut shown, |term| term);
        let values = self.models[index].spelled_values(&self.ground);
        let count = count + values.len();
        (shown.into_iter().map(|symbol| symbols.display(symbol).to_string()).chain(values).take(most).collect(), count)
    }
}

fn places(ground: &GroundProgram) -> Arc<[Place]> {
    let mut places = vec![Place::Absent; ground.symbols.count()];
    ground.facts.iter().for_each(|fact| places[fact.symbol.index()] = Place::Fact);
    ground.named_atoms().for_each(|(atom, symbol)| places[symbol.index()] = Place::Atom(atom));
    places.into()
}
