//! Finds an optimal model, one priority after another.
//!
//! Two methods take turns on the one solver, each for a growing number of conflicts. *Descent* asks for a model that is
//! cheaper than the best. *Ascent* assumes that nothing is paid, and raises a lower bound by each unsatisfiable core
//! (the OLL algorithm). Each is fast on programs where the other does not finish.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::race::Reader;
use super::relaxation::Relaxation;
use super::{Model, Solver};
use crate::cancel::Stopped;
use crate::sat::{Lit, Sum};

/// The conflicts of one share in the first round. Each round has half as many more. The tests take many turns.
const FIRST_TURN: u64 = if cfg!(test) { 3 } else { 200 };
/// The conflicts that the descent may spend on a step of more than one.
const BOLD_CONFLICTS: u32 = 250;
/// The conflicts that one try at shrinking a core may take.
const SHRINK_CONFLICTS: u32 = 100;

/// With more priorities than this, work that looks at the whole program is not done for each of them.
const MANY_LEVELS: usize = 16;
/// The conflicts that the greedy search for a first model may take.
const GREEDY_CONFLICTS: u32 = 2000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Optimum {
    pub best: Option<Model>,
    /// No model is better than `best`. If that is `None`, there is no model.
    pub proved: bool,
    /// Cancelled or out of time.
    pub stopped: bool,
    /// It is plain that the program, which has no objective, has no model but `best`.
    pub is_only_model: bool,
}

/// The shares of the two methods in the conflicts.
#[derive(Clone, Copy)]
pub(super) struct Strategy {
    descent: u64,
    ascent: u64,
}

impl Strategy {
    const BALANCED: Self = Self { descent: 2, ascent: 2 };
    pub const DESCENDING: Self = Self { descent: 10, ascent: 1 };
    pub const ASCENDING: Self = Self { descent: 1, ascent: 10 };
}

enum Halt {
    Stopped,
    Enough,
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl Solver<'_> {
    /// Visits ever better models. Once the optimum is proved, every later query is about the optimal models only, so
    /// that [`enumerate`](Self::enumerate) lists those. If it is not proved, later queries see them and some others.
    ///
    /// With no objective, any model is optimal. It is fastest as the first query.
    pub fn optimize(&mut self, improved: impl FnMut(&Model) -> ControlFlow<()>) -> Optimum {
        self.optimize_with(Strategy::BALANCED, None, improved)
    }

    /// `record` holds what other searches have found.
    pub(super) fn optimize_with(
        &mut self,
        strategy: Strategy,
        record: Option<&mut Reader>,
        mut improved: impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Optimum {
        if let Some(optimum) = self.optimum.as_ref().filter(|optimum| optimum.proved) {
            return optimum.clone();
        }
        let mut best = None;
        let halt = self.minimize_levels(strategy, record, &mut best, &mut improved).err();
        let (proved, stopped) = (halt.is_none(), matches!(halt, Some(Halt::Stopped)));
        let optimum = Optimum {
            best,
            proved,
            stopped,
            is_only_model: self.encoding.program.costs.is_empty() && self.is_decided(),
        };
        self.optimum.insert(optimum).clone()
    }

    fn minimize_levels(
        &mut self,
        strategy: Strategy,
        mut record: Option<&mut Reader>,
        best: &mut Option<Model>,
        improved: &mut Visitor,
    ) -> Result<(), Halt> {
        let levels = &self.encoding.program.costs;
        let mut objectives = Vec::new();
        let sums: Vec<Sum> = levels.iter().map(|level| self.encoding.sum(&level.elements, None)).collect();
        let lits: Vec<Lit> = sums.iter().flat_map(|sum| sum.terms().map(|(lit, _)| lit)).collect();
        self.encoding.circuit.reopen(&lits);
        for mut sum in sums {
            self.cancel.check()?;
            sum.prepare(&mut self.encoding.circuit);
            let capacities =
                if objectives.is_empty() || levels.len() <= MANY_LEVELS { &self.encoding.capacities[..] } else { &[] };
            let relaxation = Relaxation::new(&mut self.encoding.circuit, &sum, capacities);
            objectives.push((sum, relaxation));
        }
        let Some(first) = self.first_model(objectives.iter().map(|(sum, _)| sum))? else { return Ok(()) };
        let best = best.insert(first);
        if improved(best).is_break() {
            return Err(Halt::Enough);
        }
        for (level, (sum, relaxation)) in objectives.into_iter().enumerate() {
            let search = Level {
                lower: relaxation.as_ref().map_or(sum.least(), Relaxation::lower_bound),
                upper: best.weigh(&levels[level].elements),
                step: 1,
                floor: sum.least(),
                softs: sum.terms().map(|(lit, weight)| Soft { lit, weight, counter: None }).collect(),
                counters: Vec::new(),
                cores: Vec::new(),
                stratum: i64::MAX,
                solver: self,
                best,
                improved,
                record: record.as_deref_mut(),
                level,
                sum,
                relaxation,
            };
            search.minimize(strategy)?;
        }
        Ok(())
    }

    /// Any first model may leave one improvement to find for each priority, and each takes a pass over the program.
    /// With many priorities the search first tries not to pay, from the highest down, which mostly leaves none.
    fn first_model<'s>(&mut self, levels: impl ExactSizeIterator<Item = &'s Sum>) -> Result<Option<Model>, Stopped> {
        if levels.len() > MANY_LEVELS {
            let savings: Vec<Lit> = levels.flat_map(|sum| sum.terms().map(|(lit, _)| !lit)).collect();
            self.encoding.circuit.steer(&savings);
            let greedy = self.search_within(&[], Some(GREEDY_CONFLICTS));
            self.encoding.circuit.steer(&[]);
            if let Some(answer) = greedy? {
                return Ok(answer);
            }
        }
        self.search(&[])
    }
}

type Visitor<'a> = dyn FnMut(&Model) -> ControlFlow<()> + 'a;

/// A literal that costs `weight` on top of the ascent's lower bound.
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

/// The search at one priority. Costs leave out the level's offset.
struct Level<'a, 'p, 'v> {
    solver: &'a mut Solver<'p>,
    best: &'a mut Model,
    improved: &'a mut Visitor<'v>,
    record: Option<&'a mut Reader>,
    level: usize,
    sum: Sum,
    relaxation: Option<Relaxation>,
    lower: i64,
    /// The cost of `best`.
    upper: i64,
    /// By how much the descent next tries to improve.
    step: i64,
    /// What the cores have shown every model to pay.
    floor: i64,
    softs: Vec<Soft>,
    counters: Vec<Counter>,
    /// Cores that get their counters once the assumptions left are satisfiable, each with its weight.
    cores: Vec<(Vec<Lit>, i64)>,
    /// The ascent assumes away only the softs that weigh at least this.
    stratum: i64,
}

impl Level<'_, '_, '_> {
    fn minimize(mut self, strategy: Strategy) -> Result<(), Halt> {
        self.commit();
        self.lower_stratum();
        let mut turn = FIRST_TURN;
        while self.lower < self.upper {
            self.lean(true);
            let descended = self.take_turn(turn * strategy.descent, Self::descend);
            self.lean(false);
            descended?;
            if self.solver.encoding.circuit.is_incremental() {
                self.take_turn(turn * strategy.ascent, Self::ascend)?;
            }
            turn += turn / 2;
        }
        Ok(())
    }

    /// Steers the search towards the relaxed optimum, or stops doing so.
    fn lean(&mut self, on: bool) {
        for lit in self.relaxation.iter().flat_map(Relaxation::solution) {
            self.solver.encoding.circuit.prefer(lit, on);
        }
    }

    /// A literal that holds when the cost is at most `bound`.
    fn at_most(&mut self, bound: i64) -> Lit {
        let circuit = &mut self.solver.encoding.circuit;
        let lit = self.sum.at_most(circuit, bound);
        if let Some(relaxation) = &mut self.relaxation {
            let relaxed = relaxation.at_most(circuit, bound);
            circuit.clause([!lit, relaxed]);
        }
        lit
    }

    /// A step that needs no conflict still takes time, so each counts as a few.
    fn take_turn(&mut self, conflicts: u64, step: fn(&mut Self, u32) -> Result<(), Halt>) -> Result<(), Halt> {
        let mut end = self.solver.statistics().conflicts + conflicts;
        while let Some(left @ 1..) = end.checked_sub(self.solver.statistics().conflicts)
            && self.lower < self.upper
        {
            match self.record.as_deref_mut().and_then(Reader::news) {
                Some(model) => self.offer(model)?,
                None => step(self, left.try_into().unwrap_or(u32::MAX))?,
            }
            end = end.saturating_sub(5);
        }
        Ok(())
    }

    fn descend(&mut self, conflicts: u32) -> Result<(), Halt> {
        let target = self.upper - self.step.min((self.upper - self.lower + 1) / 2);
        let cheaper = self.at_most(target);
        // A bold step is worth only a short try.
        let is_bold = target < self.upper - 1;
        let conflicts = if is_bold { conflicts.min(BOLD_CONFLICTS) } else { conflicts };
        let step = std::mem::replace(&mut self.step, 1);
        match self.solver.search_within(&[cheaper], Some(conflicts))? {
            Some(Some(model)) => {
                self.step = step.saturating_mul(2);
                self.offer(model)?;
            }
            Some(None) => self.lower = target + 1,
            None => {}
        }
        Ok(())
    }

    fn ascend(&mut self, conflicts: u32) -> Result<(), Halt> {
        let assumed: Vec<_> =
            self.softs.iter().filter(|soft| soft.weight >= self.stratum).map(|soft| !soft.lit).collect();
        match self.solver.search_within(&assumed, Some(conflicts))? {
            Some(Some(model)) => {
                self.offer(model)?;
                if self.cores.is_empty() {
                    self.lower_stratum();
                }
                for (core, weight) in std::mem::take(&mut self.cores) {
                    let sum = Sum::new(core.into_iter().map(|lit| (lit, 1)));
                    self.counters.push(Counter { sum, bound: 1, weight });
                    self.raise(self.counters.len() - 1);
                }
            }
            Some(None) => {
                let core = self.shrink(assumed)?;
                self.relax(core);
            }
            None => {}
        }
        Ok(())
    }

    fn lower_stratum(&mut self) {
        let next = self.softs.iter().map(|soft| soft.weight).filter(|&weight| weight < self.stratum).max();
        self.stratum = next.map_or(1, |weight| weight / 2 + 1);
    }

    /// The assumptions that have just failed, less those that a short search shows to be needless.
    fn shrink(&mut self, mut core: Vec<Lit>) -> Result<Vec<Lit>, Halt> {
        core.retain(|&lit| self.solver.encoding.circuit.failed(lit));
        let (mut needed, mut misses) = (Vec::new(), 0);
        while core.len() + needed.len() > 2
            && misses < 8
            && let Some(dropped) = core.pop()
        {
            let assumed = [&needed[..], &core[..]].concat();
            match self.solver.search_within(&assumed, Some(SHRINK_CONFLICTS))? {
                Some(None) => core.retain(|&lit| self.solver.encoding.circuit.failed(lit)),
                answer => {
                    needed.push(dropped);
                    misses += 1;
                    if let Some(model) = answer.flatten() {
                        self.offer(model)?;
                    }
                }
            }
        }
        Ok(needed.into_iter().chain(core).map(|lit| !lit).collect())
    }

    /// One literal of the core must hold, so its least weight moves into the lower bound.
    fn relax(&mut self, core: Vec<Lit>) {
        let places: FxHashMap<_, _> = self.softs.iter().enumerate().map(|(place, soft)| (soft.lit, place)).collect();
        let weight = core.iter().map(|lit| self.softs[places[lit]].weight).min();
        let weight = weight.expect("the best model satisfies the clauses, so a core is not empty");
        self.floor += weight;
        self.lower = self.lower.max(self.floor);
        for lit in &core {
            let soft = &mut self.softs[places[lit]];
            soft.weight -= weight;
            if let Some(counter) = soft.counter.take() {
                self.raise(counter);
            }
        }
        self.solver.conclude(core.iter().copied());
        if core.len() > 1 {
            self.cores.push((core, weight));
        }
        self.softs.retain(|soft| soft.weight > 0);
        self.harden();
    }

    /// Makes the counter's next threshold a soft.
    fn raise(&mut self, index: usize) {
        let Counter { sum, bound, weight } = &mut self.counters[index];
        while *bound < sum.greatest() {
            *bound += 1;
            let lit = sum.at_least(&mut self.solver.encoding.circuit, *bound);
            // Gates are shared, so the threshold may be a soft already.
            match self.softs.iter_mut().find(|soft| soft.lit == lit) {
                Some(soft) => soft.weight += *weight,
                None => return self.softs.push(Soft { lit, weight: *weight, counter: Some(index) }),
            }
        }
    }

    fn offer(&mut self, model: Model) -> Result<(), Halt> {
        let cost = model.weigh(&self.solver.encoding.program.costs[self.level].elements);
        // Another search may be a priority ahead, and then its model is better at the same cost.
        if model.costs(self.solver.encoding.program) < self.best.costs(self.solver.encoding.program) {
            (*self.best, self.upper) = (model, cost);
            self.commit();
            if (self.improved)(self.best).is_break() {
                return Err(Halt::Enough);
            }
        }
        Ok(())
    }

    /// Rules out the models that are worse than the best.
    fn commit(&mut self) {
        let no_worse = self.at_most(self.upper);
        self.solver.conclude([no_worse]);
        self.harden();
    }

    fn harden(&mut self) {
        for soft in self.softs.iter().filter(|soft| soft.weight > self.upper - self.floor) {
            self.solver.conclude([!soft.lit]);
        }
    }
}
