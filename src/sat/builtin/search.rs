//! The loop of decisions, conflicts and restarts.

use super::Builtin;
use super::analyze::LOW_GLUE;
use super::clauses::Quality;
use super::style::Style;
use super::trail::Reason;
use crate::cancel::{Cancel, Stopped};
use crate::sat::Lit;

/// The conflicts before the first reduction of the learnt clauses. The tests reach many reductions.
const REDUCE_UNIT: f64 = if cfg!(test) { 4.0 } else { 1000.0 };

/// The conflicts before the targets are first forgotten. Each later time waits this many more.
const REPHASE_UNIT: u64 = 1000;

/// The conflicts of the first turn of a style.
const FIRST_TURN: u64 = if cfg!(test) { 10 } else { 2000 };

/// The clock is read each time that this much work is done.
const TICKS_PER_CHECK: u64 = 20_000;

/// With more assumptions than this, a conflict does not take them back, since to make them again costs more than it.
const MANY_ASSUMPTIONS: usize = if cfg!(test) { 2 } else { 20 };

/// Variables are eliminated once the search has done this much work for each clause.
const WORK_BEFORE_ELIMINATION: u64 = if cfg!(test) { 0 } else { 30 };

/// When the clauses are next looked after.
#[derive(Default)]
pub struct Upkeep {
    reductions: u64,
    /// The count of conflicts at the last reduction.
    reduced_at: u64,
    /// The count of ticks at the last vivification, and whether a reduction has come since.
    vivified_at: u64,
    is_vivification_due: bool,
    /// The counts of ticks and of facts at the last simplification.
    simplified_at: (u64, usize),
    /// How often the targets were forgotten, and the count of conflicts at the last time.
    rephases: u64,
    rephased_at: u64,
    /// How often the style has changed, and the count of conflicts at the last time.
    turns: u8,
    turn_start: u64,
}

enum Step {
    Decide(Lit),
    /// This assumption is false.
    Refuted(Lit),
    Model,
}

impl Builtin {
    /// `None` once the count of conflicts has reached `limit`.
    pub(super) fn search(&mut self, limit: u64, cancel: &Cancel) -> Result<Option<bool>, Stopped> {
        let mut next_check = self.ticks;
        self.import();
        while !self.is_refuted {
            if self.ticks >= next_check {
                cancel.check()?;
                next_check = self.ticks + TICKS_PER_CHECK;
            }
            if !self.propagate() {
                if !self.resolve_conflict() {
                    return Ok(Some(false));
                }
            } else if self.counts.conflicts >= limit {
                return Ok(None);
            } else if self.restarts.is_due(&self.style) {
                self.restart();
            } else {
                match self.next_step() {
                    Step::Decide(lit) => self.trail.decide(lit, self.assumed),
                    Step::Refuted(lit) => {
                        self.refuted_assumption = Some(lit);
                        return Ok(Some(false));
                    }
                    Step::Model => {
                        self.elimination.extend(&self.trail.assignment);
                        self.phases.lower_bar();
                        return Ok(Some(true));
                    }
                }
            }
        }
        Ok(Some(false))
    }

    /// False if the conflict refutes the assumptions.
    fn resolve_conflict(&mut self) -> bool {
        self.counts.conflicts += 1;
        let depth = self.conflict.iter().map(|&lit| self.trail.level(lit)).max().unwrap_or(0);
        let holds_assumptions = self.assumptions.len() > MANY_ASSUMPTIONS && !self.is_listing;
        if depth == 0 {
            self.is_refuted = true;
            return false;
        }
        if holds_assumptions && depth <= self.assumed_depth {
            let conflict = std::mem::take(&mut self.conflict);
            self.core = self.decisions_behind(&conflict);
            self.core.sort_unstable();
            self.backtrack(depth - 1);
            return false;
        }
        if !holds_assumptions {
            self.late.clear();
        }
        self.learn(depth, if holds_assumptions { self.assumed_depth } else { 0 });
        true
    }

    /// The conflict is at `depth`. Unless it teaches a fact, the first `kept` decisions stay.
    fn learn(&mut self, depth: usize, kept: usize) {
        self.backtrack(depth);
        if self.style.targets {
            self.phases.offer_target(&self.trail.lits()[..self.trail.levels[depth - 1].start]);
        }
        let glue = self.analyze();
        self.order.decay(self.style.decay);
        self.restarts.count(glue);
        let lits = std::mem::take(&mut self.conflict);
        let level = lits.get(1).map_or(0, |&second| self.trail.level(second));
        self.backtrack(if level == 0 { 0 } else { level.max(kept) });
        self.late.extend((0 < level && level < kept).then_some((lits[0], level)));
        let quality = Quality { glue, grace: 1 + u8::from(glue <= LOW_GLUE), is_vivified: false };
        let reason = if lits.len() == 1 { Reason::Decision } else { self.attach(&lits, quality) };
        self.trail.assign(lits[0], reason);
        self.export(&lits, glue);
        self.conflict = lits;
        let interval = REDUCE_UNIT * (self.upkeep.reductions as f64 + 1.0).sqrt();
        if self.counts.conflicts >= self.upkeep.reduced_at + interval as u64 {
            self.reduce();
            self.upkeep.reductions += 1;
            self.upkeep.reduced_at = self.counts.conflicts;
            self.upkeep.is_vivification_due = true;
        }
    }

    fn restart(&mut self) {
        self.restarts.begin_run();
        self.alternate();
        let Upkeep { rephases, rephased_at, .. } = &mut self.upkeep;
        if self.style.targets && self.counts.conflicts >= *rephased_at + REPHASE_UNIT * (*rephases + 1) {
            (*rephases, *rephased_at) = (*rephases + 1, self.counts.conflicts);
            self.backtrack(self.assumed_depth);
            if self.upkeep.rephases.is_multiple_of(2) { self.phases.reset() } else { self.phases.lower_bar() }
        }
        let has_earned_elimination = self.ticks >= WORK_BEFORE_ELIMINATION * self.counts.clauses as u64;
        if self.style.eliminates && !self.elimination.is_over && has_earned_elimination {
            self.backtrack(0);
            return self.eliminate();
        }
        let (ticks, facts) = self.upkeep.simplified_at;
        let has_new_facts = self.trail.levels.first().map_or(self.trail.lits().len(), |level| level.start) > facts;
        // The first pass comes early, since it also puts the lists of neighbouring variables next to each other.
        let patience = if facts == 0 { 2 } else { 20 };
        let size = self.counts.clauses as u64 + u64::from(self.clauses.end()) / 4;
        let is_worth_a_pass = self.ticks - ticks > patience * size;
        if has_new_facts && is_worth_a_pass {
            self.backtrack(0);
            self.simplify();
            self.upkeep.simplified_at = (self.ticks, self.trail.lits().len());
        }
        if std::mem::take(&mut self.upkeep.is_vivification_due) {
            self.backtrack(0);
            self.vivify(self.ticks - self.upkeep.vivified_at);
            self.upkeep.vivified_at = self.ticks;
        }
        let depth = self.reusable_depth();
        self.backtrack(depth);
        self.import();
    }

    /// A search that has no rival takes turns with the two styles, each pair of turns twice as long as the last.
    fn alternate(&mut self) {
        let Upkeep { turns, turn_start, .. } = &mut self.upkeep;
        let is_due = self.counts.conflicts >= *turn_start + (FIRST_TURN << (*turns / 2));
        if is_due && self.exchange.is_none() && !self.is_listing {
            (*turns, *turn_start) = (*turns + 1, self.counts.conflicts);
            self.style = Style::numbered(*turns % 2);
            self.phases.forget_targets();
        }
    }

    /// The number of decisions that the search would make again after a restart.
    fn reusable_depth(&mut self) -> usize {
        let assumed = self.trail.levels.partition_point(|level| level.assumed < self.assumptions.len());
        let Some(next) = self.first_open().filter(|_| self.style.reuses_trail) else { return assumed };
        let activity = |start: usize| self.order.activity(self.trail.lits()[start].variable());
        let later = self.trail.levels[assumed..].iter();
        assumed + later.take_while(|level| activity(level.start) > self.order.activity(next)).count()
    }

    fn first_open(&mut self) -> Option<usize> {
        let is_open = |lit: Lit| self.trail.assignment.value(lit).is_none() && !self.elimination.has_taken(lit);
        self.order.first(|variable| is_open(Lit::positive(variable)))
    }

    fn next_step(&mut self) -> Step {
        while let Some(&lit) = self.assumptions.get(self.assumed) {
            match self.trail.assignment.value(lit) {
                Some(true) => self.assumed += 1,
                Some(false) => return Step::Refuted(lit),
                None => {
                    self.assumed_depth = self.trail.depth() + 1;
                    return Step::Decide(lit);
                }
            }
        }
        while let Some(&lit) = self.hints.get(self.steered) {
            if self.trail.assignment.value(lit).is_none() {
                return Step::Decide(lit);
            }
            self.steered += 1;
        }
        self.first_open().map_or(Step::Model, |variable| Step::Decide(self.phases.decide(variable)))
    }
}
