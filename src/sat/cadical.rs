//! CaDiCaL behind [`Sat`].

use std::cell::RefCell;
use std::rc::Rc;

use cadical_sys::{CaDiCal, Status, Terminator};

use super::callbacks::{Callbacks, Panic};
use super::propagator::Propagator;
use super::{Counts, Lit, NativeSum, Sat, Theory};
use crate::cancel::{Cancel, Stopped};

const OPTIONS: &[(&str, i32)] = &[
    // Most atoms are false in most models.
    ("phase", 0),
    // Decide on the oldest variables first. They are the inputs of the newer, so few decisions settle them all.
    ("reverse", 1),
    // Keep the trail between calls: listing models changes only the last assumptions.
    ("ilb", 2),
    // The lucky phases cost a pass over all clauses in every call, and ignore preferred literals.
    ("lucky", 0),
];

/// The rival search keeps to one mode, restarts often, and always tries bodies true and atoms false.
const RIVAL_OPTIONS: &[(&str, i32)] =
    &[("stabilizeonly", 1), ("reluctantint", 60), ("scorefactor", 920), ("forcephase", 1)];

/// A solver with this many clauses takes so long to free that another thread does it.
const LARGE: usize = 100_000;

/// CaDiCaL's count of conflicts is [kept](Cadical::stage_conflicts) near one for so many of the propagator's.
const COUNTED_ONE_IN: u64 = 4;
/// Conflicts are staged in batches, one for each pair of this many variables.
const STAGE_WIDTH: usize = 24;
const BATCH: u64 = (STAGE_WIDTH * (STAGE_WIDTH - 1) / 2) as u64;

/// CaDiCaL does not tell its work, so each conflict counts as this much.
const WORK_PER_CONFLICT: u64 = 2000;

pub struct Cadical {
    solver: CaDiCal,
    counts: Counts,
    is_rival: bool,
    interrupt: Rc<RefCell<Interrupt>>,
    propagator: Rc<RefCell<Propagator>>,
    panic: Rc<Panic>,
    /// The propagator slows the search down, so it is connected on first need.
    is_connected: bool,
    /// A search may eliminate variables, and CaDiCaL aborts the process when asked to observe such a one. Those from
    /// this one on have been through no search.
    fresh: usize,
    is_observed: Vec<bool>,
    /// The variables below this one are observed, but for those of staged conflicts.
    traced: usize,
    is_listing: bool,
    /// For each literal, whether the last call assumed it.
    is_assumed: Vec<bool>,
    assumptions: Vec<Lit>,
    /// The conflicts that were staged for CaDiCaL to count.
    staged: u64,
}

struct Interrupt {
    cancel: Cancel,
    propagator: Rc<RefCell<Propagator>>,
    panic: Rc<Panic>,
    /// The search pauses once the propagator has found this many conflicts.
    pause: u64,
}

impl Terminator for Interrupt {
    fn terminated(&mut self) -> bool {
        let is_due = || {
            let propagator = self.propagator.borrow();
            propagator.conflicts >= self.pause || propagator.is_stuck || self.cancel.check().is_err()
        };
        self.panic.catch(is_due).unwrap_or(true)
    }
}

impl Cadical {
    pub fn new(is_rival: bool) -> Self {
        let mut solver = CaDiCal::new();
        for &(name, value) in OPTIONS.iter().chain(if is_rival { RIVAL_OPTIONS } else { &[] }) {
            let known = solver.set(name, value);
            debug_assert!(known, "CaDiCaL has no option {name}");
        }
        let propagator = Rc::new(RefCell::new(Propagator::default()));
        let panic = Rc::new(Panic::default());
        let interrupt = Interrupt {
            cancel: Cancel::default(),
            propagator: Rc::clone(&propagator),
            panic: Rc::clone(&panic),
            pause: u64::MAX,
        };
        let interrupt = Rc::new(RefCell::new(interrupt));
        solver.connect_terminator(Rc::clone(&interrupt));
        solver.clause1(Lit::TRUE.to_dimacs());
        Self {
            solver,
            counts: Counts { variables: 1, ..Counts::default() },
            is_rival,
            interrupt,
            propagator,
            panic,
            is_connected: false,
            fresh: 0,
            is_observed: Vec::new(),
            traced: 0,
            is_listing: false,
            is_assumed: Vec::new(),
            assumptions: Vec::new(),
            staged: 0,
        }
    }

    fn can_observe(&self, lit: Lit) -> bool {
        lit.variable() >= self.fresh || self.is_observed.get(lit.variable()) == Some(&true)
    }

    fn observe(&mut self, lits: impl IntoIterator<Item = Lit>) {
        if !std::mem::replace(&mut self.is_connected, true) {
            self.solver.connect_external_propagator(Callbacks::new(&self.propagator, &self.panic));
        }
        self.propagator.borrow_mut().grow(self.counts.variables);
        self.is_observed.resize(self.counts.variables, false);
        for lit in lits {
            assert!(self.can_observe(lit), "a variable is observed before a search can eliminate it");
            if !std::mem::replace(&mut self.is_observed[lit.variable()], true) {
                // This calls back at once for a variable that is fixed, so the propagator must not be borrowed.
                self.solver.add_observed_var(lit.to_dimacs().abs());
            }
        }
    }

    fn run(&mut self, pause: u64) -> Status {
        self.interrupt.borrow_mut().pause = pause;
        self.fresh = self.counts.variables;
        self.propagator.borrow_mut().expect_replay();
        let status = self.solver.solve();
        self.panic.resume();
        self.propagator.borrow_mut().end_replay();
        status
    }

    /// Brings back the clauses of the frozen variables, as each call begins by doing. False if there is no model.
    fn restore(&mut self) -> bool {
        self.solver.limit("decisions", 0);
        self.run(0) != Status::UNSATISFIABLE
    }

    fn observe_the_rest(&mut self) {
        if self.traced < self.counts.variables {
            self.observe((self.traced..self.counts.variables).map(Lit::positive));
            self.traced = self.counts.variables;
        }
    }

    /// Has the propagator decide on the assumptions. Left to CaDiCaL, one that is implied takes an empty level, and the
    /// next call then undoes all above that.
    fn follow_assumptions(&mut self) {
        let is_assumed = |lit: &Lit| self.is_assumed.get(lit.index()) == Some(&true);
        let stray = self.propagator.borrow().decisions().find(|lit| !is_assumed(lit));
        if let Some(stray) = stray {
            // CaDiCaL has no backtrack call. Assuming the negation of a decision makes it backtrack to that level.
            self.solver.assume((!stray).to_dimacs());
            self.solver.reset_assumptions();
        }
        self.propagator.borrow_mut().follow(&self.assumptions);
    }

    fn counted(&self) -> u64 {
        self.solver.get_statistic_value("conflicts") as u64
    }

    /// The number of the propagator's conflicts at which a batch must be staged.
    fn next_batch(&self) -> u64 {
        (self.counted() + BATCH) * COUNTED_ONE_IN
    }

    /// CaDiCaL restarts and forgets clauses by its count of conflicts, but counts only those that its own clauses find.
    /// Where the propagator finds most, learnt clauses would pile up without end. So conflicts are staged here, each by
    /// assuming two new variables that imply both values of a third.
    fn stage_conflicts(&mut self) {
        let (is_traced, before) = (self.traced == self.counts.variables, self.counted());
        let both = self.new_var().to_dimacs();
        let doomed = [(); STAGE_WIDTH].map(|()| self.new_var().to_dimacs());
        for (index, &first) in doomed.iter().enumerate() {
            for &second in &doomed[..index] {
                self.solver.clause3(-first, -second, both);
                self.solver.clause3(-first, -second, -both);
                self.solver.assume(first);
                self.solver.assume(second);
                self.run(u64::MAX);
            }
        }
        doomed.into_iter().chain([both]).for_each(|variable| self.solver.clause1(-variable));
        self.staged += self.counted() - before;
        if is_traced {
            self.traced = self.counts.variables;
        }
    }
}

impl Drop for Cadical {
    fn drop(&mut self) {
        struct Orphan(CaDiCal);
        // SAFETY: with its callbacks disconnected, the solver shares nothing with this thread.
        unsafe impl Send for Orphan {}

        if self.counts.clauses >= LARGE {
            self.solver.disconnect_terminator();
            self.solver.disconnect_external_propagator();
            let orphan = Orphan(std::mem::take(&mut self.solver));
            // If no thread can be had, the solver is freed here.
            let _ = std::thread::Builder::new().spawn(move || drop({ orphan }.0));
        }
    }
}

impl Sat for Cadical {
    fn new_var(&mut self) -> Lit {
        self.counts.variables += 1;
        Lit::positive(self.counts.variables - 1)
    }

    /// A variable is first tried false, so a conjunction to be tried true is a negated variable.
    fn new_gate(&mut self) -> Lit {
        self.new_var().is(!self.is_rival)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.counts.clauses += 1;
        clause.iter().for_each(|lit| self.solver.add(lit.to_dimacs()));
        self.solver.add(0);
    }

    fn solve_within(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u32>,
        cancel: &Cancel,
    ) -> Result<Option<bool>, Stopped> {
        self.interrupt.borrow_mut().cancel = cancel.clone();
        self.is_assumed.resize(2 * self.counts.variables, false);
        self.assumptions.drain(..).for_each(|lit| self.is_assumed[lit.index()] = false);
        let is_new = |lit: &Lit| !std::mem::replace(&mut self.is_assumed[lit.index()], true);
        self.assumptions.extend(assumptions.iter().copied().filter(is_new));
        let end = conflicts.map(|conflicts| self.counts().conflicts + u64::from(conflicts));
        if self.is_listing {
            self.observe_the_rest();
        }
        loop {
            cancel.check()?;
            if self.propagator.borrow().conflicts >= self.next_batch() {
                self.stage_conflicts();
            }
            let found = self.propagator.borrow().conflicts;
            let mut pause = self.next_batch().max(found + BATCH);
            if let Some(end) = end {
                let Some(left @ 1..) = end.checked_sub(self.counts().conflicts) else { return Ok(None) };
                self.solver.limit("conflicts", left.try_into().unwrap_or(i32::MAX));
                pause = pause.min(found + left);
            }
            if self.is_listing {
                self.follow_assumptions();
            } else {
                self.assumptions.iter().for_each(|lit| self.solver.assume(lit.to_dimacs()));
            }
            let status = self.run(pause);
            if self.propagator.borrow_mut().leave_path(status == Status::SATISFIABLE) {
                return Ok(Some(false));
            }
            match status {
                Status::SATISFIABLE => return Ok(Some(true)),
                Status::UNSATISFIABLE => return Ok(Some(false)),
                Status::UNKNOWN => {}
            }
        }
    }

    fn value(&mut self, lit: Lit) -> bool {
        if lit.variable() < self.traced {
            return self.propagator.borrow().assignment().is_true(lit);
        }
        (self.solver.val(lit.to_dimacs().abs()) > 0) == lit.is_positive()
    }

    fn failed(&mut self, assumption: Lit) -> bool {
        self.solver.failed(assumption.to_dimacs())
    }

    fn set_theory(&mut self, theory: Box<dyn Theory>) {
        let observed = theory.observed();
        self.reopen(&observed);
        // Otherwise there is no model.
        if observed.iter().all(|&lit| self.can_observe(lit)) {
            self.observe(observed);
            self.propagator.borrow_mut().set_theory(theory);
        }
    }

    fn reopen(&mut self, lits: &[Lit]) {
        if lits.iter().all(|&lit| self.can_observe(lit)) {
            return;
        }
        for &lit in lits {
            if self.is_observed.get(lit.variable()) != Some(&true) {
                self.freeze(lit);
            }
        }
        if self.restore() {
            let fresh = std::mem::take(&mut self.fresh);
            self.observe(lits.iter().copied());
            self.fresh = fresh;
        }
    }

    fn counts(&self) -> Counts {
        let conflicts = self.counted() - self.staged + self.propagator.borrow().conflicts;
        Counts { conflicts, work: conflicts * WORK_PER_CONFLICT, ..self.counts }
    }

    fn is_incremental(&self) -> bool {
        true
    }

    fn is_fixed(&self, lit: Lit) -> bool {
        self.solver.fixed(lit.to_dimacs()) != 0
    }

    fn freeze(&mut self, lit: Lit) {
        // Each sign brings back only the eliminated clauses that hold the other.
        self.solver.freeze(lit.to_dimacs());
        self.solver.freeze(-lit.to_dimacs());
    }

    fn prefer(&mut self, lit: Lit, on: bool) {
        if on { self.solver.phase(lit.to_dimacs()) } else { self.solver.unphase(lit.to_dimacs()) }
    }

    fn steer(&mut self, lits: &[Lit]) {
        let lits: Vec<Lit> = lits.iter().copied().filter(|&lit| self.can_observe(lit)).collect();
        if !lits.is_empty() {
            self.observe(lits.iter().copied());
        }
        self.propagator.borrow_mut().steer(lits);
    }

    fn set_listing(&mut self, on: bool) {
        self.is_listing = false;
        if on {
            (self.traced..self.counts.variables).for_each(|variable| self.freeze(Lit::positive(variable)));
            if self.restore() {
                (self.fresh, self.is_listing) = (self.traced, true);
                self.observe_the_rest();
            }
        }
    }

    /// A variable that was eliminated and then named in a clause gets back only some of its clauses. CaDiCaL may then
    /// decide on one value and report the other, so after any search all variables are brought back whole.
    fn expect_decisions(&mut self) {
        (self.traced..self.fresh).for_each(|variable| self.freeze(Lit::positive(variable)));
    }

    fn decisions(&mut self, out: &mut Vec<Lit>) {
        let is_assumed = |lit: Lit| self.is_assumed.get(lit.index()) == Some(&true);
        if self.is_listing {
            return out.extend(self.propagator.borrow().decisions().filter(|&lit| !is_assumed(lit)));
        }
        for variable in (1..self.counts.variables).map(Lit::positive) {
            if !is_assumed(variable) && !is_assumed(!variable) && self.solver.is_decision(variable.to_dimacs()) {
                out.push(variable.is(self.solver.val(variable.to_dimacs()) > 0));
            }
        }
    }

    fn add_sum(&mut self, terms: &[(Lit, i64)]) -> Option<NativeSum> {
        terms.iter().all(|term| self.can_observe(term.0)).then(|| {
            self.observe(terms.iter().map(|term| term.0));
            self.propagator.borrow_mut().add_sum(terms)
        })
    }

    fn add_threshold(&mut self, sum: NativeSum, bound: i64) -> Lit {
        let lit = self.new_var();
        self.observe([lit]);
        self.propagator.borrow_mut().add_threshold(sum, bound, lit);
        lit
    }
}
