//! The search at one priority: its bounds, the descent, and the turns of the methods.

use super::ascent::Ascent;
use super::relaxation::Relaxation;
use super::repair::Neighbourhoods;
use super::{HEAD_START, Halt, Strategy};
use crate::ground::Atom;
use crate::sat::{Lit, Sum};
use crate::solve::record::Partner;
use crate::solve::{Model, Solver, Visitor};

/// The work of one share in the first round. Each round has a quarter more. The tests take many turns.
const FIRST_TURN: u64 = if cfg!(test) { 20 } else { 100_000 };
/// The conflicts after which a method looks at what the other searches have found.
pub const STEP_CONFLICTS: u32 = if cfg!(test) { 3 } else { 300 };
/// A method whose turns bring nothing has its share halved, up to this many times.
const MOST_HALVINGS: u32 = 3;

/// What is to be minimised at one priority.
pub struct Goal {
    pub sum: Sum,
    pub relaxation: Option<Relaxation>,
    /// It implies that the cost is below that of the best model that any search has found.
    pub improving: Lit,
}

/// Costs leave out the priority's offset.
pub struct Level<'a, 'p, 'v> {
    pub solver: &'a mut Solver<'p>,
    pub goal: Goal,
    index: usize,
    pub best: &'a mut Model,
    improved: &'a mut Visitor<'v>,
    partner: Option<&'a mut Partner>,
    /// The optimum is at least this.
    lower: i64,
    /// The cost of `best`.
    pub upper: i64,
    /// By how much the descent next tries to improve.
    step: i64,
    /// Decisions repeat the values of `best`.
    is_leaning: bool,
    /// How many models this search has found that were better than all before.
    finds: u64,
    /// The work that the SAT solver does not count.
    overhead: u64,
}

impl<'a, 'p, 'v> Level<'a, 'p, 'v> {
    pub fn new(
        solver: &'a mut Solver<'p>,
        goal: Goal,
        index: usize,
        best: &'a mut Model,
        improved: &'a mut Visitor<'v>,
        partner: Option<&'a mut Partner>,
    ) -> Self {
        let lower = goal.relaxation.as_ref().map_or(goal.sum.least(), Relaxation::lower_bound);
        let upper = best.weigh(&solver.encoding.program.costs[index].elements);
        let (step, is_leaning, finds, overhead) = (1, false, 0, 0);
        Self { solver, goal, index, best, improved, partner, lower, upper, step, is_leaning, finds, overhead }
    }

    /// Afterwards only the models that are optimal at this priority are left.
    pub fn minimize(mut self, strategy: Strategy, neighbourhoods: &mut Neighbourhoods) -> Result<(), Halt> {
        let mut ascent = Ascent::new(&self.goal.sum);
        self.demand_improvement();
        let is_incremental = self.solver.encoding.circuit.is_incremental();
        let (mut turn, mut repair_misses, mut ascent_misses) = (FIRST_TURN, 0, 0);
        let note = |misses: &mut u32, is_fruitful: bool| {
            *misses = if is_fruitful { 0 } else { MOST_HALVINGS.min(*misses + 1) };
        };
        while self.is_open() {
            if is_incremental {
                let floor = ascent.floor();
                let work = (turn * strategy.ascent) >> ascent_misses;
                self.take_turn(work, |level| ascent.step(level))?;
                note(&mut ascent_misses, ascent.floor() > floor);
            }
            if !self.is_open() {
                break;
            }
            self.lean(true);
            self.take_turn(turn * strategy.descent, Self::descend)?;
            if is_incremental {
                let finds = self.finds;
                self.take_turn((turn * strategy.repair) >> repair_misses, |level| neighbourhoods.repair(level))?;
                note(&mut repair_misses, self.finds > finds);
            }
            self.lean(false);
            turn += turn / 4;
        }
        ascent.harden(&mut self);
        let optimal = self.at_most(self.upper);
        self.solver.conclude([optimal]);
        self.solver.encoding.circuit.clause([!self.goal.improving]);
        Ok(())
    }

    pub fn is_open(&self) -> bool {
        self.lower < self.upper
    }

    pub fn work(&self) -> u64 {
        self.solver.encoding.circuit.counts().work + self.overhead
    }

    fn take_turn(&mut self, work: u64, mut step: impl FnMut(&mut Self) -> Result<(), Halt>) -> Result<(), Halt> {
        let end = self.work().saturating_add(work);
        loop {
            self.catch_up()?;
            if self.work() >= end || !self.is_open() {
                return Ok(());
            }
            step(self)?;
        }
    }

    /// Takes over the bounds of the other searches.
    fn catch_up(&mut self) -> Result<(), Halt> {
        let Some(partner) = self.partner.as_deref_mut() else { return Ok(()) };
        if self.solver.encoding.circuit.counts().conflicts >= HEAD_START.into() || self.overhead >= 10 * FIRST_TURN {
            partner.let_others_in();
        }
        self.lower = partner.trade_lower_bound(self.index, self.lower);
        partner.news().map_or(Ok(()), |model| self.offer(model).map(drop))
    }

    pub fn raise_lower_bound(&mut self, bound: i64) {
        self.lower = self.lower.max(bound);
    }

    /// Whether the assumptions have a model, which becomes the best if it is better. `None` if the conflicts ran out.
    pub fn probe(&mut self, assumptions: &[Lit], conflicts: u32) -> Result<Option<bool>, Halt> {
        self.overhead += 100 + assumptions.len() as u64;
        let Some(answer) = self.solver.search_within(assumptions, Some(conflicts))? else { return Ok(None) };
        let Some(model) = answer else { return Ok(Some(false)) };
        self.overhead += self.solver.encoding.atoms.len() as u64;
        self.finds += u64::from(self.offer(model)?);
        Ok(Some(true))
    }

    /// Has decisions go towards the best model and the relaxed optimum, or stops that.
    fn lean(&mut self, on: bool) {
        self.is_leaning = on;
        let encoding = &mut self.solver.encoding;
        for lit in self.goal.relaxation.iter().flat_map(Relaxation::solution) {
            encoding.circuit.prefer(lit, on);
        }
        for (atom, lit) in (0..).map(Atom).zip(&encoding.atoms) {
            lit.iter().for_each(|lit| encoding.circuit.aim(lit.is(self.best.contains(atom)), on));
        }
    }

    /// A literal that holds when the cost is at most `bound`.
    fn at_most(&mut self, bound: i64) -> Lit {
        let circuit = &mut self.solver.encoding.circuit;
        let lit = self.goal.sum.at_most(circuit, bound);
        if let Some(relaxation) = &mut self.goal.relaxation {
            let relaxed = relaxation.at_most(circuit, bound);
            circuit.clause([!lit, relaxed]);
        }
        lit
    }

    fn descend(&mut self) -> Result<(), Halt> {
        let target = self.upper - self.step.min((self.upper - self.lower + 1) / 2);
        // A bolder step than one is tried only once.
        let bold = (target < self.upper - 1).then(|| self.at_most(target));
        let assumptions: Vec<Lit> = std::iter::once(self.goal.improving).chain(bold).collect();
        let step = std::mem::replace(&mut self.step, 1);
        match self.probe(&assumptions, STEP_CONFLICTS)? {
            Some(true) => self.step = step.saturating_mul(2),
            Some(false) => {
                // The refutation may rest on what another search learnt from a better model than this one knew.
                self.catch_up()?;
                self.raise_lower_bound(self.upper.min(target + 1));
            }
            None => {}
        }
        Ok(())
    }

    /// Whether the model is better than the best, which it then replaces.
    fn offer(&mut self, model: Model) -> Result<bool, Halt> {
        let program = self.solver.encoding.program;
        // Another search may be a priority ahead, and then its model is better at the same cost.
        if model.costs(program) >= self.best.costs(program) {
            return Ok(false);
        }
        self.upper = model.weigh(&program.costs[self.index].elements);
        *self.best = model;
        if (self.improved)(self.best).is_break() {
            return Err(Halt::Enough);
        }
        self.demand_improvement();
        if self.is_leaning && self.is_open() {
            self.lean(true);
        }
        Ok(true)
    }

    fn demand_improvement(&mut self) {
        let cheaper = self.at_most(self.upper - 1);
        self.solver.conclude([!self.goal.improving, cheaper]);
    }
}
