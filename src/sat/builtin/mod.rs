//! pstable's own SAT solver: conflict-driven clause learning, with the sums and the theory inside its propagation.

mod analyze;
mod clauses;
mod database;
mod eliminate;
mod exchange;
mod order;
mod phases;
mod propagate;
mod resolve;
mod search;
mod style;
mod trail;
mod watches;

use analyze::Analysis;
use clauses::{Clauses, Quality};
use eliminate::{Elimination, Presence};
pub use exchange::Exchange;
use order::Order;
use phases::Phases;
use propagate::Observers;
use search::Upkeep;
use style::{Restarts, Style};
use trail::{Reason, Trail};
use watches::{Watch, Watches};

use super::weights::{Cause, Weights};
use super::{Counts, Lit, NativeSum, Sat, Theory};
use crate::cancel::{Cancel, Stopped};

/// A reason packs a literal with two more bits.
const MOST_VARIABLES: usize = 1 << 29;

pub struct Builtin {
    style: Style,
    counts: Counts,
    /// The clauses have no model, whatever is assumed.
    is_refuted: bool,
    trail: Trail,
    /// How much of the trail the clauses have seen, and how much the sums and the theory.
    propagated: usize,
    announced: usize,
    /// A measure of the work of propagation that, unlike time, is the same in every run.
    ticks: u64,

    clauses: Clauses,
    watches: Watches,
    first_learnt: Option<u32>,
    weights: Weights,
    theory: Option<Box<dyn Theory>>,
    observers: Vec<Observers>,
    is_observed: bool,
    elimination: Elimination,

    /// Ascending.
    switches: Vec<Lit>,
    assumptions: Vec<Lit>,
    /// This many assumptions are true, and they took `assumed_depth` decisions.
    assumed: usize,
    assumed_depth: usize,
    /// Literals that were implied at the level of the last assumption, each with the lower level that implies it.
    late: Vec<(Lit, usize)>,
    is_listing: bool,
    /// The assumption that the last search found false, and then all that it follows from, sorted.
    refuted_assumption: Option<Lit>,
    core: Vec<Lit>,
    /// Literals to decide on after the assumptions. The first `steered` have a value.
    hints: Vec<Lit>,
    steered: usize,
    order: Order,
    phases: Phases,
    restarts: Restarts,
    upkeep: Upkeep,
    /// The decisions serve to shorten a clause, and not to find a model.
    is_probing: bool,
    /// With the number of variables that mean the same in all searches.
    exchange: Option<(Exchange, usize)>,

    analysis: Analysis,
    conflict: Vec<Lit>,
    moved: Vec<(Lit, Watch)>,
    implied: Vec<(Lit, Cause)>,
}

impl Builtin {
    /// Solvers with different numbers search in different ways.
    pub fn new(number: u8) -> Self {
        let mut solver = Self {
            style: Style::numbered(number),
            counts: Counts::default(),
            is_refuted: false,
            trail: Trail::default(),
            propagated: 0,
            announced: 0,
            ticks: 0,
            clauses: Clauses::default(),
            watches: Watches::default(),
            first_learnt: None,
            weights: Weights::default(),
            theory: None,
            observers: Vec::new(),
            is_observed: false,
            elimination: Elimination::default(),
            late: Vec::new(),
            is_listing: false,
            switches: Vec::new(),
            assumptions: Vec::new(),
            assumed: 0,
            assumed_depth: 0,
            refuted_assumption: None,
            core: Vec::new(),
            hints: Vec::new(),
            steered: 0,
            order: Order::default(),
            phases: Phases::default(),
            restarts: Restarts::default(),
            upkeep: Upkeep::default(),
            is_probing: false,
            exchange: None,
            analysis: Analysis::default(),
            conflict: Vec::new(),
            moved: Vec::new(),
            implied: Vec::new(),
        };
        let truth = solver.new_var();
        solver.trail.assign(truth, Reason::Decision);
        solver
    }

    /// Takes back all decisions, and brings the observers up to date before they are changed.
    fn begin_observing(&mut self) {
        self.backtrack(0);
        self.announce();
        self.is_observed = true;
    }

    /// Takes back the decisions that are not among the first `count` assumptions.
    fn keep_assumptions(&mut self, count: usize) {
        self.backtrack(self.trail.levels.partition_point(|level| level.assumed < count));
        self.assumed = self.assumed.min(count);
        self.assumed_depth = self.trail.depth();
    }
}

impl Sat for Builtin {
    fn new_var(&mut self) -> Lit {
        assert!(self.counts.variables < MOST_VARIABLES, "the variables fit in memory");
        self.counts.variables += 1;
        self.trail.add_variable();
        self.watches.add_variable();
        self.order.add_variable();
        self.analysis.add_variable();
        self.observers.push(Observers::default());
        self.phases.add_variable();
        self.elimination.presence.push(Presence::Free);
        Lit::positive(self.counts.variables - 1)
    }

    fn new_gate(&mut self) -> Lit {
        let gate = self.new_var();
        self.phases.begin_with(gate.is(self.style.gate_value));
        gate
    }

    fn new_switch(&mut self) -> Lit {
        let switch = self.new_var();
        self.phases.prefer(!switch, true);
        self.switches.push(switch);
        switch
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.counts.clauses += 1;
        self.recall(clause.iter().copied());
        self.export(clause, clause.len().try_into().unwrap_or(u16::MAX));
        self.insert(clause, Quality::GIVEN);
    }

    /// With the same assumptions as the last call, it goes on from where that one was.
    fn solve_within(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u32>,
        cancel: &Cancel,
    ) -> Result<Option<bool>, Stopped> {
        self.recall(assumptions.iter().copied());
        let common = self.assumptions.iter().zip(assumptions).take_while(|(old, new)| old == new).count();
        if common < self.assumptions.len().max(assumptions.len()) {
            self.keep_assumptions(common);
            self.assumptions.truncate(common);
            self.assumptions.extend_from_slice(&assumptions[common..]);
        }
        self.refuted_assumption = None;
        self.core.clear();
        self.search(conflicts.map_or(u64::MAX, |more| self.counts.conflicts + u64::from(more)), cancel)
    }

    fn value(&mut self, lit: Lit) -> bool {
        self.elimination.value(lit, &self.trail.assignment)
    }

    fn failed(&mut self, assumption: Lit) -> bool {
        if let Some(refuted) = self.refuted_assumption.take() {
            self.core = self.decisions_behind(&[refuted]);
            self.core.push(refuted);
            self.core.sort_unstable();
        }
        self.core.binary_search(&assumption).is_ok()
    }

    fn set_theory(&mut self, mut theory: Box<dyn Theory>) {
        let observed = theory.observed();
        self.recall(observed.iter().copied());
        self.begin_observing();
        observed.into_iter().for_each(|lit| self.observers[lit.variable()].theory = true);
        self.trail.lits().iter().for_each(|&lit| theory.assign(lit));
        self.theory = Some(theory);
    }

    fn counts(&self) -> Counts {
        Counts { work: self.ticks, ..self.counts }
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn is_fixed(&self, lit: Lit) -> bool {
        self.trail.is_fact(lit) || self.trail.is_fact(!lit)
    }

    fn freeze(&mut self, lit: Lit) {
        self.recall([lit]);
        self.elimination.presence[lit.variable()] = Presence::Frozen;
    }

    fn set_listing(&mut self, on: bool) {
        self.restore();
        self.is_listing = on;
    }

    fn expect_decisions(&mut self) {
        self.restore();
    }

    fn prefer(&mut self, lit: Lit, on: bool) {
        self.keep_assumptions(self.assumptions.len());
        self.phases.prefer(lit, on);
    }

    fn aim(&mut self, lit: Lit, on: bool) {
        self.phases.aim(lit, on);
    }

    fn steer(&mut self, lits: &[Lit]) {
        self.recall(lits.iter().copied());
        self.keep_assumptions(self.assumptions.len());
        lits.clone_into(&mut self.hints);
        self.steered = 0;
    }

    fn decisions(&mut self, out: &mut Vec<Lit>) {
        let free = self.trail.levels.iter().filter(|level| level.assumed == self.assumptions.len());
        out.extend(free.map(|level| self.trail.lits()[level.start]));
    }

    fn add_sum(&mut self, terms: &[(Lit, i64)]) -> Option<NativeSum> {
        self.recall(terms.iter().map(|term| term.0));
        self.begin_observing();
        for &(lit, _) in terms {
            self.observers[lit.variable()].sums = true;
        }
        self.weights.grow(self.counts.variables);
        Some(self.weights.add_sum(terms, &self.trail.assignment))
    }

    fn add_threshold(&mut self, sum: NativeSum, bound: i64) -> Lit {
        self.begin_observing();
        let lit = self.new_var();
        self.observers[lit.variable()].sums = true;
        self.weights.grow(self.counts.variables);
        self.weights.add_threshold(sum, bound, lit);
        lit
    }

    fn share(&mut self, exchange: Option<Exchange>) {
        self.exchange = exchange.map(|exchange| (exchange, self.counts.variables));
    }
}
