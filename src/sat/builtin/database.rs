//! Adds clauses, forgets learnt ones, and shortens those that stay.

use std::cmp::Reverse;

use super::Builtin;
use super::analyze::LOW_GLUE;
use super::clauses::Quality;
use super::trail::Reason;
use crate::sat::Lit;

/// Of the work of the search, one part in this many goes into shortening learnt clauses.
const VIVIFY_SHARE: u64 = 10;

impl Builtin {
    /// Watches the first two literals, and gives the reason for which the clause would imply the first.
    pub(super) fn attach(&mut self, lits: &[Lit], quality: Quality) -> Reason {
        if let [first, second] = *lits {
            self.watches.push_binary(first, second);
            self.watches.push_binary(second, first);
            return Reason::Binary(second);
        }
        let clause = self.clauses.push(lits, quality);
        self.watches.push(lits[0], [lits[1], Lit(clause)]);
        self.watches.push(lits[1], [lits[0], Lit(clause)]);
        if quality.glue > 0 {
            self.first_learnt.get_or_insert(clause);
        }
        Reason::Clause(clause)
    }

    /// Adds a clause at any time, and takes back no more decisions than that needs.
    pub(super) fn insert(&mut self, clause: &[Lit], quality: Quality) {
        if clause.iter().any(|&lit| self.trail.is_fact(lit)) {
            return;
        }
        let mut lits = std::mem::take(&mut self.conflict);
        lits.clear();
        lits.extend(clause.iter().filter(|&&lit| !self.trail.is_fact(!lit)));
        lits.sort_unstable();
        lits.dedup();
        match lits[..] {
            [] => self.is_refuted = true,
            [only] => {
                self.backtrack(0);
                self.trail.assign(only, Reason::Decision);
            }
            _ if lits.windows(2).any(|pair| pair[0] == !pair[1]) => {}
            _ => {
                if self.trail.depth() > 0 {
                    let falsified_at = |lit| self.trail.assignment.is_false(lit).then(|| self.trail.level(lit));
                    lits.sort_by_key(|&lit| falsified_at(lit).map(Reverse));
                    if let Some(level) = falsified_at(lits[1]) {
                        self.backtrack(level - 1);
                    }
                }
                self.attach(&lits, quality);
            }
        }
        self.conflict = lits;
    }

    fn is_reason(&self, clause: u32, first: Lit) -> bool {
        self.trail.assignment.is_true(first) && self.trail.reason(first) == Reason::Clause(clause)
    }

    /// Forgets most of the learnt clauses that have not been used lately, those of the highest glue first.
    pub(super) fn reduce(&mut self) {
        let Some(first) = self.first_learnt else { return };
        let mut idle = Vec::new();
        for clause in self.clauses.from(first).collect::<Vec<_>>() {
            let quality = self.clauses.quality(clause);
            if quality.grace > 0 {
                self.clauses.set_quality(clause, Quality { grace: quality.grace - 1, ..quality });
            } else if quality.glue > 2 && !self.is_reason(clause, self.clauses.lits(clause)[0]) {
                idle.push((Reverse((quality.glue, self.clauses.lits(clause).len())), clause));
            }
        }
        idle.sort_unstable();
        for &(_, clause) in &idle[..idle.len() * 3 / 4] {
            self.clauses.set_quality(clause, Quality::GARBAGE);
        }
        self.compact();
    }

    /// Closes the gaps that garbage leaves. The clauses before the first learnt one are not touched.
    fn compact(&mut self) {
        let Some(first) = self.first_learnt.take() else { return };
        let old = self.clauses.split_off(first);
        let mut watched: Vec<Lit> = old.from(0).flat_map(|clause| &old.lits(clause)[..2]).copied().collect();
        watched.sort_unstable();
        watched.dedup();
        watched.into_iter().for_each(|lit| self.watches.forget_from(lit, first));
        for clause in old.from(0) {
            let (lits, quality) = (old.lits(clause), old.quality(clause));
            let is_reason = self.is_reason(first + clause, lits[0]);
            if quality != Quality::GARBAGE {
                let reason = self.attach(lits, quality);
                if is_reason {
                    self.trail.set_reason(lits[0], reason);
                }
            }
        }
    }

    /// Drops the clauses that facts satisfy, and the literals that they falsify. There is no decision, and all has been
    /// propagated.
    pub(super) fn simplify(&mut self) {
        let assignment = &self.trail.assignment;
        self.watches.keep_binaries(|lit| assignment.value(lit).is_none());
        let old = std::mem::take(&mut self.clauses);
        self.first_learnt = None;
        let mut lits = Vec::new();
        for is_learnt in [false, true] {
            for clause in old.from(0).filter(|&clause| (old.quality(clause).glue > 0) == is_learnt) {
                let assignment = &self.trail.assignment;
                if !old.lits(clause).iter().any(|&lit| assignment.is_true(lit)) {
                    lits.clear();
                    lits.extend(old.lits(clause).iter().filter(|&&lit| !assignment.is_false(lit)));
                    self.attach(&lits, old.quality(clause));
                }
            }
        }
        for place in 0..self.trail.lits().len() {
            self.trail.set_reason(self.trail.lits()[place], Reason::Decision);
        }
    }

    /// Shortens good learnt clauses: their literals are made false one by one, until propagation shows that the rest
    /// are needless. `work` is what the search has done since the last time. There is no decision, before or after.
    pub(super) fn vivify(&mut self, work: u64) {
        let Some(first) = self.first_learnt else { return };
        let is_promising = |&clause: &u32| {
            let Quality { glue, grace, is_vivified } = self.clauses.quality(clause);
            !is_vivified && (1..=LOW_GLUE).contains(&glue) && (grace > 0 || glue <= 2)
        };
        let mut candidates: Vec<u32> = self.clauses.from(first).filter(is_promising).collect();
        candidates.sort_by_key(|&clause| (self.clauses.quality(clause).glue, Reverse(clause)));
        let end = self.ticks + work / VIVIFY_SHARE;
        self.is_probing = true;
        for clause in candidates {
            if self.ticks > end || self.is_refuted {
                break;
            }
            let quality = Quality { is_vivified: true, ..self.clauses.quality(clause) };
            self.clauses.set_quality(clause, quality);
            let shorter = self.shortened(clause);
            self.backtrack(0);
            if let Some(lits) = shorter {
                self.clauses.set_quality(clause, Quality::GARBAGE);
                let glue = quality.glue.min(lits.len() as u16).max(1);
                self.insert(&lits, Quality { glue, ..quality });
                self.export(&lits, glue);
                self.is_refuted = self.is_refuted || !self.propagate();
            }
        }
        self.is_probing = false;
        self.compact();
    }

    /// Fewer literals that make a clause too, if propagation finds such.
    fn shortened(&mut self, clause: u32) -> Option<Vec<Lit>> {
        let mut lits = self.clauses.lits(clause).to_vec();
        lits.sort_by(|a, b| self.order.activity(b.variable()).total_cmp(&self.order.activity(a.variable())));
        for &lit in &lits {
            let (behind, implied) = match self.trail.assignment.value(lit) {
                Some(false) => continue,
                Some(true) => (vec![!lit], Some(lit)),
                None => {
                    self.trail.decide(!lit, 0);
                    if self.propagate() {
                        continue;
                    }
                    (self.conflict.clone(), None)
                }
            };
            let shorter: Vec<Lit> = self.decisions_behind(&behind).into_iter().map(|lit| !lit).chain(implied).collect();
            return (shorter.len() < lits.len()).then_some(shorter);
        }
        None
    }
}
