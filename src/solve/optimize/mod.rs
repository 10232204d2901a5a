//! Finds an optimal model, one priority after another.
//!
//! Three methods take turns on the one solver. *Descent* asks for a model that is cheaper than the best. *Repair* asks
//! for one that also keeps most choices of the best. *Ascent* assumes that nothing is paid, and raises a lower bound by
//! each unsatisfiable core. Each is fast on programs where the others do not finish.
//!
//! No clause that is added here rules out an optimal model, so the searches of a race may share all that they learn.

mod ascent;
mod level;
mod relaxation;
mod repair;

use std::ops::ControlFlow;

use level::{Goal, Level};
pub use relaxation::Capacity;
use relaxation::Relaxation;
use repair::Neighbourhoods;

use super::record::Partner;
use super::{Model, Solver, Visitor};
use crate::cancel::Stopped;
use crate::sat::{Lit, Sum};

/// With more priorities than this, work that looks at the whole program is not done for each of them.
const MANY_LEVELS: usize = 16;
/// The conflicts that the greedy search for a first model may take.
const GREEDY_CONFLICTS: u32 = 2000;

/// The first search of a race has this many conflicts to itself, so that an easy program always gives the same model.
const HEAD_START: u32 = if cfg!(test) { 2 } else { 200 };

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

/// The shares of the methods in the work.
#[derive(Clone, Copy)]
pub(super) struct Strategy {
    number: u8,
    descent: u64,
    repair: u64,
    ascent: u64,
}

impl Strategy {
    const ALONE: Self = Self { number: 0, descent: 6, repair: 3, ascent: 6 };

    /// For the search of a race with this number.
    pub fn numbered(number: u8) -> Self {
        match number % 4 {
            0 => Self { number, descent: 8, repair: 3, ascent: 1 },
            1 => Self { number, descent: 2, repair: 0, ascent: 12 },
            2 => Self { number, descent: 1, repair: 12, ascent: 0 },
            _ => Self { number, descent: 12, repair: 0, ascent: 2 },
        }
    }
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
        self.optimize_with(Strategy::ALONE, None, improved)
    }

    /// In a race, `improved` must put each model in the record of the `partner`.
    pub(super) fn optimize_with(
        &mut self,
        strategy: Strategy,
        partner: Option<&mut Partner>,
        mut improved: impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Optimum {
        if let Some(optimum) = self.optimum.as_ref().filter(|optimum| optimum.proved) {
            return optimum.clone();
        }
        let mut best = None;
        let mut switches = Vec::new();
        let minimized = self.goals().map_err(Halt::from).and_then(|goals| {
            switches.extend(goals.iter().map(|goal| goal.improving));
            self.minimize_levels(goals, strategy, partner, &mut best, &mut improved)
        });
        self.encoding.circuit.share(None);
        // A variable that is left free would have each model listed twice.
        switches.into_iter().for_each(|switch| self.encoding.circuit.clause([!switch]));
        let halt = minimized.err();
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
        goals: Vec<Goal>,
        strategy: Strategy,
        mut partner: Option<&mut Partner>,
        best: &mut Option<Model>,
        improved: &mut Visitor,
    ) -> Result<(), Halt> {
        // Up to here, all searches of a race have made the same variables.
        self.encoding.circuit.share(partner.as_deref_mut().and_then(|partner| partner.exchange.take()));
        if let Some(partner) = partner.as_deref().filter(|_| strategy.number > 0) {
            partner.wait_to_be_let_in(&self.cancel)?;
        }
        let Some(first) = self.first_model(&goals, partner.as_deref())? else { return Ok(()) };
        let best = best.insert(first);
        if improved(best).is_break() {
            return Err(Halt::Enough);
        }
        let mut neighbourhoods = Neighbourhoods::new(strategy.number);
        for (index, goal) in goals.into_iter().enumerate() {
            Level::new(self, goal, index, best, improved, partner.as_deref_mut())
                .minimize(strategy, &mut neighbourhoods)?;
        }
        Ok(())
    }

    /// One for each priority, the highest first.
    fn goals(&mut self) -> Result<Vec<Goal>, Stopped> {
        let levels = &self.encoding.program.costs;
        let sums: Vec<Sum> = levels.iter().map(|level| self.encoding.sum(&level.elements, None)).collect();
        let lits: Vec<Lit> = sums.iter().flat_map(|sum| sum.terms().map(|(lit, _)| lit)).collect();
        let circuit = &mut self.encoding.circuit;
        circuit.reopen(&lits);
        let mut goals = Vec::new();
        for mut sum in sums {
            self.cancel.check()?;
            sum.prepare(circuit);
            let is_priced = goals.is_empty() || levels.len() <= MANY_LEVELS;
            let relaxation = Relaxation::new(circuit, &sum, if is_priced { &self.encoding.capacities } else { &[] });
            goals.push((sum, relaxation));
        }
        Ok(goals
            .into_iter()
            .map(|(sum, relaxation)| Goal { sum, relaxation, improving: circuit.new_switch() })
            .collect())
    }

    /// Any first model may leave one improvement to find for each priority, and each takes a pass over the program.
    /// With many priorities the search first tries not to pay, from the highest down, which mostly leaves none.
    fn first_model(&mut self, goals: &[Goal], partner: Option<&Partner>) -> Result<Option<Model>, Stopped> {
        if goals.len() > MANY_LEVELS {
            let savings: Vec<Lit> = goals.iter().flat_map(|goal| goal.sum.terms().map(|(lit, _)| !lit)).collect();
            self.encoding.circuit.steer(&savings);
            let greedy = self.search_within(&[], Some(GREEDY_CONFLICTS));
            self.encoding.circuit.steer(&[]);
            if let Some(answer) = greedy? {
                return Ok(answer);
            }
        }
        if let Some(partner) = partner {
            if let Some(answer) = self.search_within(&[], Some(HEAD_START))? {
                return Ok(answer);
            }
            partner.let_others_in();
        }
        self.search(&[])
    }
}
