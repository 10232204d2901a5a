//! What follows from the assignment: by clauses, then by sums, then by the theory.

use super::Builtin;
use super::trail::{Inference, Reason};
use crate::sat::Lit;

/// Who must be told of the value of a variable.
#[derive(Clone, Copy, Default)]
pub struct Observers {
    pub sums: bool,
    pub theory: bool,
}

impl Observers {
    pub fn is_any(self) -> bool {
        self.sums || self.theory
    }
}

impl Builtin {
    /// False if there is a conflict, whose false literals are then in `conflict`.
    pub(super) fn propagate(&mut self) -> bool {
        loop {
            while let Some(&lit) = self.trail.lits().get(self.propagated) {
                self.propagated += 1;
                let lits = self.trail.lits();
                let ahead = |distance: usize| !lits[(self.propagated + distance).min(lits.len() - 1)];
                self.watches.prefetch(ahead(1), ahead(4));
                if !self.visit_clauses(!lit) {
                    return false;
                }
            }
            if !self.is_observed {
                return true;
            }
            self.announce();
            if !self.ask_sums() || self.propagated == self.trail.lits().len() && !self.ask_theory() {
                return false;
            }
            if self.propagated == self.trail.lits().len() {
                return true;
            }
        }
    }

    #[inline]
    fn visit_clauses(&mut self, falsified: Lit) -> bool {
        let Self { trail, watches, clauses, conflict, moved, ticks, .. } = self;
        let (binaries, longer) = watches.of(falsified);
        *ticks += 2 + (binaries.len() + longer.len()) as u64 / 4;
        for &other in binaries {
            match trail.assignment.value(other) {
                Some(true) => {}
                None => trail.assign(other, Reason::Binary(falsified)),
                Some(false) => {
                    conflict.clear();
                    conflict.extend([falsified, other]);
                    return false;
                }
            }
        }
        let (mut next, mut kept, mut violated) = (0, 0, None);
        while let Some(&[blocker, Lit(clause)]) = longer.get(next) {
            next += 1;
            if trail.assignment.is_true(blocker) {
                longer[kept] = [blocker, Lit(clause)];
                kept += 1;
                continue;
            }
            *ticks += 1;
            let (lits, resume) = clauses.open(clause);
            let other = Lit(lits[0].0 ^ lits[1].0 ^ falsified.0);
            let mut watch = [other, Lit(clause)];
            if !trail.assignment.is_true(other) {
                let from = *resume as usize;
                let find = |lits: &[Lit]| lits.iter().position(|&lit| !trail.assignment.is_false(lit));
                let place = find(&lits[from..]).map(|it| from + it).or_else(|| find(&lits[2..from]).map(|it| 2 + it));
                if let Some(place) = place {
                    *resume = place as u32;
                    let lit = lits[place];
                    if !trail.assignment.is_true(lit) {
                        (lits[0], lits[1], lits[place]) = (other, lit, falsified);
                        moved.push((lit, watch));
                        continue;
                    }
                    watch[0] = lit;
                } else if trail.assignment.is_false(other) {
                    next -= 1;
                    violated = Some(clause);
                    break;
                } else {
                    (lits[0], lits[1]) = (other, falsified);
                    trail.assign(other, Reason::Clause(clause));
                }
            }
            longer[kept] = watch;
            kept += 1;
        }
        if kept < next {
            longer.copy_within(next.., kept);
            watches.shorten(falsified, next - kept);
            moved.drain(..).for_each(|(lit, watch)| watches.push(lit, watch));
        }
        let Some(clause) = violated else { return true };
        clauses.lits(clause).clone_into(conflict);
        self.note_use(clause);
        false
    }

    /// Tells the sums and the theory of the literals that are new to them.
    pub(super) fn announce(&mut self) {
        for &lit in &self.trail.lits()[self.announced..] {
            let observers = self.observers[lit.variable()];
            if observers.sums {
                self.weights.assign(lit);
            }
            if let Some(theory) = self.theory.as_mut().filter(|_| observers.theory) {
                theory.assign(lit);
            }
        }
        self.announced = self.trail.lits().len();
    }

    /// Assigns what the first sum that has something to say implies. False if that is a conflict.
    fn ask_sums(&mut self) -> bool {
        let Self { trail, weights, implied, conflict, .. } = self;
        while implied.is_empty() && weights.propagate(&trail.assignment, |lit, cause| implied.push((lit, cause))) {}
        for (lit, cause) in implied.drain(..) {
            if trail.assignment.is_false(lit) {
                conflict.clear();
                conflict.push(lit);
                weights.explain(lit, cause, &trail.assignment, conflict);
                weights.revisit(cause);
                return false;
            }
            let reason = trail.infer(Inference::Sum(cause));
            trail.assign(lit, reason);
        }
        self.announce();
        true
    }

    /// Assigns what one lemma implies. False if that is a conflict.
    fn ask_theory(&mut self) -> bool {
        let Self { trail, theory, conflict, .. } = self;
        let Some(lemma) = theory.as_mut().and_then(|theory| theory.propagate(&trail.assignment)) else { return true };
        if let Some(&lit) = lemma.implied.iter().find(|&&lit| trail.assignment.is_false(lit)) {
            lemma.unless.clone_into(conflict);
            conflict.push(lit);
            return false;
        }
        let start = trail.premises.len();
        trail.premises.extend_from_slice(&lemma.unless);
        let reason = trail.infer(Inference::Lemma(start..trail.premises.len()));
        for &lit in &lemma.implied {
            match trail.assignment.value(lit) {
                None => trail.assign(lit, reason),
                Some(true) => {}
                // The lemma implies a literal and its negation.
                Some(false) => {
                    lemma.unless.clone_into(conflict);
                    return false;
                }
            }
        }
        self.announce();
        true
    }

    /// Keeps the first `depth` decisions.
    pub(super) fn backtrack(&mut self, depth: usize) {
        let Some(&level) = self.trail.levels.get(depth) else { return };
        let Self { trail, observers, weights, theory, order, phases, late, .. } = self;
        let undone = late.partition_point(|&(lit, _)| trail.level(lit) <= depth);
        let still_implied = late.drain(undone..).filter(|&(_, level)| level <= depth);
        let still_implied: Vec<_> = still_implied.map(|(lit, level)| (lit, level, trail.reason(lit))).collect();
        for &lit in trail.lits()[level.start..self.announced.max(level.start)].iter().rev() {
            let observers = observers[lit.variable()];
            if observers.sums {
                weights.unassign(lit);
            }
            if let Some(theory) = theory.as_mut().filter(|_| observers.theory) {
                theory.unassign(lit);
            }
        }
        let saves = self.style.saves_phases(trail.depth() - depth) && !self.is_probing;
        trail.truncate(depth, |lit| {
            order.reopen(lit.variable());
            if saves {
                phases.save(lit);
            }
        });
        self.propagated = self.propagated.min(level.start);
        self.announced = self.announced.min(level.start);
        self.assumed = self.assumed.min(level.assumed);
        self.assumed_depth = self.assumed_depth.min(depth);
        self.steered = 0;
        for (lit, level, reason) in still_implied {
            self.trail.assign(lit, reason);
            self.late.extend((level < depth).then_some((lit, level)));
        }
    }
}
