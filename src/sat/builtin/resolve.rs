//! Bounded variable elimination: the clauses of a variable are replaced by their resolvents, if those are no more.

use super::clauses::{Clauses, Quality};
use crate::sat::Lit;

/// A variable is kept if a resolvent would be longer, or if it has more clauses of each sign.
const LONGEST_RESOLVENT: usize = 30;
const MOST_OCCURRENCES: usize = 40;
/// A resolvent is compared with at most this many clauses that it may subsume.
const MOST_COMPARED: usize = 200;
const ROUNDS: usize = 3;

pub struct Formula {
    pub clauses: Clauses,
    /// For each literal, its clauses and some that are garbage.
    occurrences: Vec<Vec<u32>>,
    /// For each variable, whether its clauses have changed since it was last tried.
    is_touched: Vec<bool>,
    is_marked: Vec<bool>,
    /// The resolvents on one variable, each followed by [`Lit::FALSE`].
    resolvents: Vec<Lit>,
    /// The literals that may still be read.
    effort: i64,
}

impl Formula {
    pub fn new(variables: usize) -> Self {
        Self {
            clauses: Clauses::default(),
            occurrences: vec![Vec::new(); 2 * variables],
            is_touched: vec![true; variables],
            is_marked: vec![false; 2 * variables],
            resolvents: Vec::new(),
            effort: 0,
        }
    }

    pub fn add(&mut self, lits: &[Lit]) {
        let clause = self.clauses.push(lits, Quality::GIVEN);
        lits.iter().for_each(|lit| self.occurrences[lit.index()].push(clause));
    }

    /// Calls `removed` with each variable that goes, as a literal, and with each clause that held that literal. So
    /// that a variable without clauses is reported too, the first is always the variable or its negation.
    pub fn eliminate(&mut self, may_go: impl Fn(usize) -> bool, mut removed: impl FnMut(Lit, &[Lit])) {
        self.effort = 1_000_000 + 40 * i64::from(self.clauses.end());
        let mut left: Vec<Lit> = (0..self.is_touched.len()).filter(|&it| may_go(it)).map(Lit::positive).collect();
        for _ in 0..ROUNDS {
            left.sort_by_cached_key(|&lit| {
                self.occurrences[lit.index()].len() * self.occurrences[(!lit).index()].len()
            });
            left.retain(|&pivot| {
                let is_due = self.effort > 0 && std::mem::take(&mut self.is_touched[pivot.variable()]);
                if !is_due || !self.resolve(pivot) {
                    return true;
                }
                self.replace(pivot, &mut removed);
                false
            });
        }
    }

    /// Takes out the list of the literal's clauses, without the garbage.
    fn take(&mut self, lit: Lit) -> Vec<u32> {
        let mut clauses = std::mem::take(&mut self.occurrences[lit.index()]);
        self.effort -= clauses.len() as i64;
        clauses.retain(|&clause| self.clauses.quality(clause) != Quality::GARBAGE);
        clauses
    }

    /// Fills `resolvents`. False if they are too many or too long.
    fn resolve(&mut self, pivot: Lit) -> bool {
        let (mut with, mut against) = (self.take(pivot), self.take(!pivot));
        let is_small = with.len().min(against.len()) <= 1 || with.len().max(against.len()) <= MOST_OCCURRENCES;
        let is_resolved = is_small && {
            match self.gate(pivot, &mut with, &mut against) {
                Some(inputs) => self.pair(pivot, &with, &against, Some(inputs)),
                None => {
                    let inputs = self.gate(!pivot, &mut against, &mut with);
                    self.pair(!pivot, &against, &with, inputs)
                }
            }
        };
        (self.occurrences[pivot.index()], self.occurrences[(!pivot).index()]) = (with, against);
        is_resolved
    }

    /// If `output` is defined as a conjunction, puts the clauses of that gate first, and gives the number of inputs.
    fn gate(&mut self, output: Lit, with: &mut [u32], against: &mut [u32]) -> Option<usize> {
        let Self { clauses, is_marked, .. } = self;
        let implied = |clause: &u32| match *clauses.lits(*clause) {
            [a, b] => Some(if a == !output { b } else { a }),
            _ => None,
        };
        against.iter().filter_map(implied).for_each(|lit| is_marked[lit.index()] = true);
        let is_definition =
            |&clause: &u32| clauses.lits(clause).iter().all(|&lit| lit == output || is_marked[(!lit).index()]);
        let place = with.iter().position(is_definition);
        against.iter().filter_map(implied).for_each(|lit| is_marked[lit.index()] = false);
        with.swap(0, place?);
        let definition = clauses.lits(with[0]);
        let is_input = |clause: &u32| implied(clause).is_some_and(|lit| definition.contains(&!lit));
        (definition.len() <= LONGEST_RESOLVENT).then(|| {
            against.sort_by_key(|clause| !is_input(clause));
            against.partition_point(is_input)
        })
    }

    /// With a gate, only the pairs of one clause of the gate and one other are needed.
    fn pair(&mut self, pivot: Lit, with: &[u32], against: &[u32], inputs: Option<usize>) -> bool {
        let Self { clauses, is_marked, resolvents, effort, .. } = self;
        resolvents.clear();
        let mut room = with.len() + against.len();
        with.iter().enumerate().all(|(place, &first)| {
            let partners = match inputs {
                Some(inputs) if place == 0 && inputs > 0 => &against[inputs..],
                Some(inputs) if inputs > 0 => &against[..inputs],
                _ => against,
            };
            let first = clauses.lits(first);
            first.iter().for_each(|&lit| is_marked[lit.index()] = lit != pivot);
            let fits = partners.iter().all(|&second| {
                let second = clauses.lits(second);
                *effort -= (first.len() + second.len()) as i64;
                if second.iter().any(|&lit| is_marked[(!lit).index()]) {
                    return true;
                }
                let start = resolvents.len();
                resolvents.extend(first.iter().filter(|&&lit| lit != pivot));
                resolvents.extend(second.iter().filter(|&&lit| lit != !pivot && !is_marked[lit.index()]));
                let is_short = resolvents.len() - start <= LONGEST_RESOLVENT.max(first.len()).max(second.len());
                resolvents.push(Lit::FALSE);
                is_short && room.checked_sub(1).inspect(|&left| room = left).is_some()
            });
            first.iter().for_each(|lit| is_marked[lit.index()] = false);
            fits
        })
    }

    fn replace(&mut self, pivot: Lit, removed: &mut impl FnMut(Lit, &[Lit])) {
        removed(pivot, &[pivot, !pivot]);
        for lit in [pivot, !pivot] {
            for clause in self.take(lit) {
                removed(lit, self.clauses.lits(clause));
                self.drop_clause(clause);
            }
        }
        let resolvents = std::mem::take(&mut self.resolvents);
        for resolvent in resolvents.split_inclusive(|&lit| lit == Lit::FALSE) {
            let resolvent = &resolvent[..resolvent.len() - 1];
            if !self.subsume(resolvent) {
                self.add(resolvent);
            }
        }
        self.resolvents = resolvents;
    }

    fn drop_clause(&mut self, clause: u32) {
        self.clauses.lits(clause).iter().for_each(|lit| self.is_touched[lit.variable()] = true);
        self.clauses.set_quality(clause, Quality::GARBAGE);
    }

    /// Drops the clauses that hold all the literals. True if a clause was met that makes the literals needless.
    fn subsume(&mut self, lits: &[Lit]) -> bool {
        let rarest = lits.iter().copied().min_by_key(|lit| self.occurrences[lit.index()].len());
        let Some(rarest) = rarest.filter(|lit| self.occurrences[lit.index()].len() <= MOST_COMPARED) else {
            return false;
        };
        lits.iter().for_each(|lit| self.is_marked[lit.index()] = true);
        let candidates = self.take(rarest);
        let is_subsumed = candidates.iter().any(|&clause| {
            let other = self.clauses.lits(clause);
            let (common, len) = (other.iter().filter(|lit| self.is_marked[lit.index()]).count(), other.len());
            self.effort -= len as i64;
            if common == lits.len() && common < len {
                self.drop_clause(clause);
            }
            common == len
        });
        self.occurrences[rarest.index()] = candidates;
        lits.iter().for_each(|lit| self.is_marked[lit.index()] = false);
        is_subsumed
    }
}
