//! splr behind [`Sat`]. It has no assumptions, no interrupt and no propagators, so each is made up for here.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;
use splr::types::{CNFDescription, Instantiate, PropertyDereference};
use splr::{Certificate, Config, SatSolverIF, SolveIF, Solver, SolverError};

use super::{Assignment, Counts, Lit, Sat, Theory};
use crate::cancel::{Cancel, Stopped};

/// splr's time-out is in whole seconds. A shorter run gets its clock started in the past.
const TIMEOUT: Duration = Duration::from_secs(1);
/// How long a call runs on the caller's thread, and how often that thread then looks at its [`Cancel`].
const GLANCE: Duration = Duration::from_millis(10);
/// Larger formulas go to a thread at once, since splr simplifies before it first looks at its clock.
const SMALL: usize = 50_000;

pub struct Splr {
    /// In DIMACS form, each ended by 0.
    clauses: Vec<i32>,
    counts: Counts,
    /// Kept for as long as each call assumes all that the one before did.
    session: Option<Session>,
    model: Vec<i32>,
    theory: Option<Box<dyn Theory>>,
}

/// A solver that has the first `loaded` numbers of the clauses, and `assumed` as unit clauses.
struct Session {
    solver: Box<Solver>,
    loaded: usize,
    assumed: FxHashSet<Lit>,
}

impl Session {
    fn new(variables: usize) -> Self {
        let config = Config { quiet_mode: true, c_timeout: TIMEOUT.as_secs_f64(), ..Config::default() };
        let size = CNFDescription { num_of_variables: variables, ..CNFDescription::default() };
        Self { solver: Box::new(Solver::instantiate(&config, &size)), loaded: 0, assumed: FxHashSet::default() }
    }

    /// `None` if the time ran out, and no literal if there is no model.
    fn run(&mut self, time: Duration) -> Option<Vec<i32>> {
        let now = Instant::now();
        self.solver.state.start = now.checked_sub(TIMEOUT - time).unwrap_or(now);
        let result = self.solver.solve();
        self.solver.reset();
        match result {
            Ok(Certificate::SAT(model)) => Some(model),
            Ok(Certificate::UNSAT) | Err(SolverError::Inconsistent) => Some(Vec::new()),
            Err(SolverError::TimeOut) => None,
            Err(error) => panic!("splr failed: {error}"),
        }
    }

    fn run_until(mut self, cancel: &Cancel) -> Result<(Self, Vec<i32>), Stopped> {
        loop {
            cancel.check()?;
            if let Some(model) = self.run(TIMEOUT) {
                return Ok((self, model));
            }
        }
    }

    /// Runs on a thread of its own, which a cancelled caller leaves to end at splr's next time-out.
    fn run_apart(self, cancel: &Cancel) -> Result<(Self, Vec<i32>), Stopped> {
        let (handing_over, handed) = channel::<Self>();
        let (sender, receiver) = channel();
        let watched = cancel.clone();
        let work = move || handed.recv().map(|session| drop(sender.send(session.run_until(&watched))));
        let Ok(worker) = std::thread::Builder::new().spawn(work) else { return self.run_until(cancel) };
        drop(handing_over.send(self));
        loop {
            match receiver.recv_timeout(GLANCE) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Timeout) => cancel.check()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return worker.join().map_or_else(|panic| std::panic::resume_unwind(panic), |_| Err(Stopped));
                }
            }
        }
    }

    fn conflicts(&self) -> u64 {
        self.solver.asg.derefer(splr::assign::property::Tusize::NumConflict) as u64
    }
}

impl Splr {
    pub fn new() -> Self {
        let counts = Counts { variables: 1, ..Counts::default() };
        Self { clauses: vec![Lit::TRUE.to_dimacs(), 0], counts, session: None, model: Vec::new(), theory: None }
    }

    /// A session with every clause and assumption, unless they plainly contradict each other.
    fn load(&mut self, assumptions: &[Lit], cancel: &Cancel) -> Result<Option<Session>, Stopped> {
        let assumed: FxHashSet<Lit> = assumptions.iter().copied().collect();
        let kept = self.session.take().filter(|session| session.assumed.is_subset(&assumed));
        let mut session = kept.unwrap_or_else(|| Session::new(self.counts.variables));
        while session.solver.asg.num_vars < self.counts.variables {
            session.solver.add_var();
        }
        if assumptions.iter().any(|lit| session.solver.add_assignment(lit.to_dimacs()).is_err()) {
            return Ok(None);
        }
        for (index, clause) in self.clauses[session.loaded..].split_inclusive(|&number| number == 0).enumerate() {
            cancel.poll(index)?;
            if session.solver.add_clause(&clause[..clause.len() - 1]).is_err() {
                return Ok(None);
            }
        }
        Ok(Some(Session { loaded: self.clauses.len(), assumed, ..session }))
    }

    fn solve_clauses(&mut self, assumptions: &[Lit], cancel: &Cancel) -> Result<bool, Stopped> {
        cancel.check()?;
        let Some(mut session) = self.load(assumptions, cancel)? else { return Ok(false) };
        let conflicts = session.conflicts();
        (session, self.model) = match (self.clauses.len() < SMALL).then(|| session.run(GLANCE)).flatten() {
            Some(model) => (session, model),
            None => session.run_apart(cancel)?,
        };
        self.counts.conflicts += session.conflicts().saturating_sub(conflicts);
        self.session = (!self.model.is_empty()).then_some(session);
        Ok(self.session.is_some())
    }

    /// The clauses of the theory that the model breaks.
    fn objections(&mut self) -> Vec<Vec<Lit>> {
        let Some(theory) = &mut self.theory else { return Vec::new() };
        let mut assignment = Assignment::default();
        assignment.grow(self.model.len());
        for lit in self.model.iter().map(|&number| Lit::from_dimacs(number)) {
            assignment.push(lit);
            theory.assign(lit);
        }
        let clauses = theory.propagate(&assignment).map_or_else(Vec::new, |lemma| {
            let broken = lemma.implied.iter().filter(|&&lit| assignment.is_false(lit));
            // Each clause repeats `unless`, so a large lemma is cut short.
            let most = 1 + 1000 / (1 + lemma.unless.len());
            broken.take(most).map(|&lit| lemma.unless.iter().copied().chain([lit]).collect()).collect()
        });
        assignment.truncate(0, |lit| theory.unassign(lit));
        clauses
    }
}

impl Sat for Splr {
    fn new_var(&mut self) -> Lit {
        self.counts.variables += 1;
        Lit::positive(self.counts.variables - 1)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.counts.clauses += 1;
        self.clauses.extend(clause.iter().map(|lit| lit.to_dimacs()).chain([0]));
    }

    fn solve_within(&mut self, assumptions: &[Lit], _: Option<u32>, cancel: &Cancel) -> Result<Option<bool>, Stopped> {
        while self.solve_clauses(assumptions, cancel)? {
            let objections = self.objections();
            if objections.is_empty() {
                return Ok(Some(true));
            }
            objections.iter().for_each(|clause| self.add_clause(clause));
        }
        Ok(Some(false))
    }

    fn value(&mut self, lit: Lit) -> bool {
        self.model[lit.variable()] == lit.to_dimacs()
    }

    fn set_theory(&mut self, theory: Box<dyn Theory>) {
        self.theory = Some(theory);
    }

    fn counts(&self) -> Counts {
        self.counts
    }
}
