//! Raises the lower bound by unsatisfiable cores: the OLL algorithm, with strata of weights and disjoint cores.

use rustc_hash::FxHashMap;

use super::Halt;
use super::level::{Level, STEP_CONFLICTS};
use crate::sat::{Lit, Sum};

/// The conflicts that one try at shrinking a core may take.
const SHRINK_CONFLICTS: u32 = 100;
/// A core is left as it is after this many tries in vain.
const SHRINK_MISSES: u32 = 8;

/// A literal that costs `weight` on top of the floor.
#[derive(Clone, Copy)]
struct Soft {
    lit: Lit,
    weight: i64,
    /// The counter of which it is the highest threshold so far.
    counter: Option<usize>,
}

/// Counts the literals of a core. One is paid for, and each further one costs `weight`.
struct Counter {
    sum: Sum,
    bound: i64,
    weight: i64,
}

pub struct Ascent {
    /// What the cores have shown an optimal model to pay.
    floor: i64,
    softs: Vec<Soft>,
    places: FxHashMap<Lit, usize>,
    counters: Vec<Counter>,
    /// Cores that get their counters once the assumptions left are satisfiable, each with its weight.
    cores: Vec<(Vec<Lit>, i64)>,
    /// Only the softs that weigh at least this are assumed away.
    stratum: i64,
    /// The softs that weigh more than this are known to be false.
    hardened: i64,
    /// The work of finding cores, less that of vain tries at shrinking them.
    credit: i64,
}

impl Ascent {
    pub fn new(sum: &Sum) -> Self {
        let softs: Vec<_> = sum.terms().map(|(lit, weight)| Soft { lit, weight, counter: None }).collect();
        let places = softs.iter().enumerate().map(|(place, soft)| (soft.lit, place)).collect();
        let (counters, cores) = Default::default();
        let (stratum, hardened) = (i64::MAX, i64::MAX);
        let mut ascent = Self { floor: sum.least(), softs, places, counters, cores, stratum, hardened, credit: 0 };
        ascent.lower_stratum();
        ascent
    }

    pub fn floor(&self) -> i64 {
        self.floor
    }

    pub fn step(&mut self, level: &mut Level) -> Result<(), Halt> {
        self.harden(level);
        let assumed: Vec<_> =
            self.softs.iter().filter(|soft| soft.weight >= self.stratum).map(|soft| !soft.lit).collect();
        let start = level.work();
        let answer = level.probe(&assumed, STEP_CONFLICTS)?;
        self.credit += (level.work() - start) as i64;
        match answer {
            Some(true) if self.cores.is_empty() => self.lower_stratum(),
            Some(true) => self.count_cores(level),
            Some(false) => {
                let core = self.shrink(level, assumed)?;
                self.relax(level, core);
            }
            None => {}
        }
        Ok(())
    }

    fn count_cores(&mut self, level: &mut Level) {
        for (core, weight) in std::mem::take(&mut self.cores) {
            let sum = Sum::new(core.into_iter().map(|lit| (lit, 1)));
            self.counters.push(Counter { sum, bound: 1, weight });
            self.raise(level, self.counters.len() - 1);
        }
    }

    fn lower_stratum(&mut self) {
        let next = self.softs.iter().map(|soft| soft.weight).filter(|&weight| weight < self.stratum).max();
        self.stratum = next.map_or(1, |weight| weight / 2 + 1);
    }

    /// The assumptions that have just failed, less those that a short search shows to be needless.
    fn shrink(&mut self, level: &mut Level, mut core: Vec<Lit>) -> Result<Vec<Lit>, Halt> {
        core.retain(|&lit| level.solver.encoding.circuit.failed(lit));
        let (mut needed, mut misses) = (Vec::new(), 0);
        while core.len() + needed.len() > 2
            && misses < SHRINK_MISSES
            && self.credit > 0
            && let Some(dropped) = core.pop()
        {
            let start = level.work();
            if level.probe(&[&needed[..], &core[..]].concat(), SHRINK_CONFLICTS)? == Some(false) {
                core.retain(|&lit| level.solver.encoding.circuit.failed(lit));
            } else {
                needed.push(dropped);
                misses += 1;
                self.credit -= (level.work() - start) as i64;
            }
        }
        Ok(needed.into_iter().chain(core).map(|lit| !lit).collect())
    }

    /// One literal of the core must hold, so its least weight moves into the floor.
    fn relax(&mut self, level: &mut Level, core: Vec<Lit>) {
        let weight = core.iter().map(|lit| self.softs[self.places[lit]].weight).min();
        let weight = weight.expect("the optimal models satisfy the clauses, so a core is not empty");
        self.floor += weight;
        level.raise_lower_bound(self.floor);
        for lit in &core {
            let soft = &mut self.softs[self.places[lit]];
            soft.weight -= weight;
            if let Some(counter) = soft.counter.take() {
                self.raise(level, counter);
            }
        }
        level.solver.conclude(core.iter().copied());
        if core.len() > 1 {
            self.cores.push((core, weight));
        }
    }

    /// Makes the counter's next threshold a soft.
    fn raise(&mut self, level: &mut Level, index: usize) {
        let Counter { sum, bound, weight } = &mut self.counters[index];
        self.hardened = i64::MAX;
        while *bound < sum.greatest() {
            *bound += 1;
            let lit = sum.at_least(&mut level.solver.encoding.circuit, *bound);
            // Gates are shared, so the threshold may be a soft already.
            let place = *self.places.entry(lit).or_insert(self.softs.len());
            match self.softs.get_mut(place) {
                Some(soft) => soft.weight += *weight,
                None => return self.softs.push(Soft { lit, weight: *weight, counter: Some(index) }),
            }
        }
    }

    /// Rules out the softs that would alone make a model worse than the best.
    pub fn harden(&mut self, level: &mut Level) {
        let slack = level.upper - self.floor;
        if slack < std::mem::replace(&mut self.hardened, slack) {
            for soft in self.softs.iter().filter(|soft| soft.weight > slack) {
                if !level.solver.encoding.circuit.is_fixed(soft.lit) {
                    level.solver.conclude([!soft.lit]);
                }
            }
        }
    }
}
