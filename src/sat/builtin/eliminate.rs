//! Takes variables out of a long search, gives them values in its models, and brings them back when they are named.

use super::Builtin;
use super::clauses::Quality;
use super::resolve::Formula;
use crate::sat::{Assignment, Lit};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Presence {
    #[default]
    Free,
    Frozen,
    /// With its value in the last model.
    Eliminated(bool),
}

#[derive(Default)]
pub struct Elimination {
    pub presence: Vec<Presence>,
    /// The clauses that were taken out, in that order, each after its eliminated literal and before [`Lit::FALSE`].
    removed: Vec<Lit>,
    /// Variables are eliminated once, and not after they have been asked to stay.
    pub is_over: bool,
}

impl Elimination {
    #[inline]
    pub fn has_taken(&self, lit: Lit) -> bool {
        !self.removed.is_empty() && matches!(self.presence[lit.variable()], Presence::Eliminated(_))
    }

    #[inline]
    pub fn value(&self, lit: Lit, assignment: &Assignment) -> bool {
        assignment
            .value(lit)
            .unwrap_or_else(|| self.presence[lit.variable()] == Presence::Eliminated(lit.is_positive()))
    }

    /// Gives the eliminated variables values that make the assignment a model of the clauses that were taken out.
    pub fn extend(&mut self, assignment: &Assignment) {
        for clause in self.removed.rsplit(|&lit| lit == Lit::FALSE).filter(|clause| !clause.is_empty()) {
            if !clause[1..].iter().any(|&lit| self.value(lit, assignment)) {
                self.presence[clause[0].variable()] = Presence::Eliminated(clause[0].is_positive());
            }
        }
    }
}

impl Builtin {
    /// There is no decision, and all has been propagated.
    pub(super) fn eliminate(&mut self) {
        self.elimination.is_over = true;
        self.simplify();
        for lit in self.assumptions.iter().chain(&self.hints).chain(&self.switches) {
            self.elimination.presence[lit.variable()] = Presence::Frozen;
        }
        let mut formula = Formula::new(self.counts.variables);
        for lit in (0..2 * self.counts.variables as u32).map(Lit) {
            let others = self.watches.of(lit).0.iter().copied();
            others.filter(|&other| lit < other).for_each(|other| formula.add(&[lit, other]));
        }
        let old = std::mem::take(&mut self.clauses);
        let first_learnt = self.first_learnt.take().unwrap_or(old.end());
        old.from(0).take_while(|&clause| clause < first_learnt).for_each(|clause| formula.add(old.lits(clause)));
        let Elimination { presence, removed, .. } = &mut self.elimination;
        let may_go = |variable: usize| {
            let is_open = self.trail.assignment.value(Lit::positive(variable)).is_none();
            is_open && presence[variable] == Presence::Free && !self.observers[variable].is_any()
        };
        formula.eliminate(may_go, |pivot, clause| removed.extend([pivot].iter().chain(clause).chain(&[Lit::FALSE])));
        for clause in removed.split_inclusive(|&lit| lit == Lit::FALSE) {
            presence[clause[0].variable()] = Presence::Eliminated(false);
        }
        self.watches.clear();
        for (clauses, first) in [(&formula.clauses, 0), (&old, first_learnt)] {
            for clause in clauses.from(first) {
                let (lits, quality) = (clauses.lits(clause), clauses.quality(clause));
                if quality != Quality::GARBAGE && !lits.iter().any(|&lit| self.elimination.has_taken(lit)) {
                    self.insert(lits, quality);
                }
            }
        }
    }

    /// Brings all variables back if one of these is among the eliminated.
    pub(super) fn recall(&mut self, lits: impl IntoIterator<Item = Lit>) {
        if !self.elimination.removed.is_empty() && lits.into_iter().any(|lit| self.elimination.has_taken(lit)) {
            self.restore();
        }
    }

    pub(super) fn restore(&mut self) {
        self.elimination.is_over = true;
        let removed = std::mem::take(&mut self.elimination.removed);
        for clause in removed.split_inclusive(|&lit| lit == Lit::FALSE) {
            self.backtrack(0);
            self.elimination.presence[clause[0].variable()] = Presence::Free;
            self.order.reopen(clause[0].variable());
            self.insert(&clause[1..], Quality::GIVEN);
        }
    }
}
