//! The loop in which a SAT solver proposes candidates and checks refute them.

use super::completion::extend;
use super::differences::Differences;
use super::encoding::Encoding;
use super::minimal::Minimality;
use super::unfounded::Builder;
use super::{Engine, Model, Optimum, Options};
use crate::cancel::{Cancel, Stopped};
use crate::ground::{Extent, GroundProgram, Literal};
use crate::sat::{Lit, Theory};

/// A condition on models that is too hard to state in clauses at the start.
pub(super) trait Check {
    /// Whether the candidate passes. The main solver has just found it, and must be left as it is.
    fn accepts(&mut self, main: &mut Encoding, candidate: &Model, cancel: &Cancel) -> Result<bool, Stopped>;

    /// Adds clauses that rule out the candidate that was just refused, and no model.
    fn learn(&mut self, main: &mut Encoding, candidate: &Model);
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Answer {
    Model(Model),
    /// Assumptions that no model satisfies together. There may be more than are needed, and on splr it is all.
    Core(Vec<Literal>),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Statistics {
    pub variables: usize,
    pub clauses: usize,
    pub conflicts: u64,
    /// Candidates that a check refused.
    pub refuted: u64,
    /// Atoms on positive loops, which are watched for unfounded sets.
    pub loop_atoms: usize,
    /// Components that a second solver checks.
    pub hard_components: usize,
}

/// Answers queries on one program. The objective plays no part until [`optimize`](Self::optimize) is called.
pub struct Solver<'p> {
    pub(super) encoding: Encoding<'p>,
    pub(super) cancel: Cancel,
    pub(super) checks: Vec<Box<dyn Check>>,
    /// The reference engine's only check.
    pub(super) minimality: Option<Minimality<'p>>,
    /// The positive loops, from which the propagator for unfounded sets is made.
    pub(super) loops: Builder,
    /// In incremental mode, the step's `query(t)`, which every search assumes.
    pub(super) query: Option<Lit>,
    /// It implies the assumptions in force, and every search assumes it.
    pub(super) scope: Option<Lit>,
    pub(super) differences: Differences,
    pub(super) optimum: Option<Optimum>,
    pub(super) statistics: Statistics,
}

impl<'p> Solver<'p> {
    /// `cancel` also governs the queries.
    pub fn new(program: &'p GroundProgram, options: impl Into<Options>, cancel: &Cancel) -> Result<Self, Stopped> {
        let options = options.into();
        if let (Some(semantics), Engine::Search) = (options.kind.semantics(), options.engine) {
            let mut solver = Self::over(Encoding::new(program, options.backend), cancel);
            extend(&mut solver, Extent::default(), None, semantics, options.backend)?;
            return Ok(solver);
        }
        let encoding = Encoding::classical(program, options.backend, cancel)?;
        let mut solver = Self::over(encoding, cancel);
        solver.install_theories(0)?;
        solver.minimality = Some(Minimality::new(&mut solver.encoding, options, cancel)?);
        Ok(solver)
    }

    pub(super) fn over(encoding: Encoding<'p>, cancel: &Cancel) -> Self {
        Self {
            encoding,
            cancel: cancel.clone(),
            checks: Vec::new(),
            minimality: None,
            loops: Builder::default(),
            query: None,
            scope: None,
            differences: Differences::default(),
            optimum: None,
            statistics: Statistics::default(),
        }
    }

    /// Gives the SAT solver its propagators, with the program's theory atoms from the `first` on as new ones.
    pub(super) fn install_theories(&mut self, first: usize) -> Result<(), Stopped> {
        let program = self.encoding.program;
        for (step, &atom) in program.theory[first..].iter().enumerate() {
            self.cancel.poll(step)?;
            let lit = self.encoding.atom(atom);
            let theory_atom = program.theory_atom(atom).expect("it is listed as one");
            self.differences.add(&mut self.encoding.circuit, theory_atom, lit);
        }
        let theory: Box<dyn Theory> = match (self.loops.clone().finish(), self.differences.theory()) {
            (None, None) => return Ok(()),
            (Some(unfounded), None) => Box::new(unfounded),
            (None, Some(cycles)) => Box::new(cycles),
            (Some(unfounded), Some(cycles)) => Box::new(vec![Box::new(unfounded) as Box<dyn Theory>, Box::new(cycles)]),
        };
        self.encoding.circuit.set_theory(theory);
        Ok(())
    }

    /// Whether the clauses are known to leave no choice.
    pub(super) fn is_decided(&self) -> bool {
        self.encoding.is_decided() && self.differences.sides.iter().all(|&lit| self.encoding.circuit.is_fixed(lit))
    }

    /// A model in which the assumptions hold. They filter the models, and are not added as facts.
    pub fn solve(&mut self, assumptions: &[Literal]) -> Result<Answer, Stopped> {
        let lits = self.encoding.literals(assumptions.iter().copied());
        Ok(self.search(&lits)?.map(Answer::Model).unwrap_or_else(|| {
            let failed = assumptions.iter().zip(lits).filter(|&(_, lit)| self.encoding.circuit.failed(lit));
            Answer::Core(failed.map(|(&literal, _)| literal).collect())
        }))
    }

    pub fn statistics(&self) -> Statistics {
        let counts = self.encoding.circuit.counts();
        Statistics {
            variables: counts.variables,
            clauses: counts.clauses,
            conflicts: counts.conflicts,
            ..self.statistics
        }
    }

    /// Leaves the SAT solver at the model or the refutation.
    pub(super) fn search(&mut self, assumptions: &[Lit]) -> Result<Option<Model>, Stopped> {
        self.search_within(assumptions, None)?.ok_or(Stopped)
    }

    /// `None` if a call to the SAT solver took more than that many conflicts, or as many candidates were refuted.
    pub(super) fn search_within(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u32>,
    ) -> Result<Option<Option<Model>>, Stopped> {
        let Self { encoding, cancel, checks, minimality, query, scope, .. } = self;
        let mut all: Vec<Lit> = query.iter().chain(&*scope).copied().collect();
        let assumptions = if all.is_empty() {
            assumptions
        } else {
            all.extend_from_slice(assumptions);
            &all
        };
        let refuted_before = self.statistics.refuted;
        loop {
            if conflicts.is_some_and(|most| self.statistics.refuted - refuted_before > most.into()) {
                return Ok(None);
            }
            match encoding.circuit.solve_within(assumptions, conflicts, cancel)? {
                Some(true) => {}
                other => return Ok(other.map(|_| None)),
            }
            let candidate = encoding.model();
            let mut refusing = Vec::new();
            let minimality = minimality.iter_mut().map(|check| check as &mut dyn Check);
            for check in checks.iter_mut().map(|check| &mut **check as &mut dyn Check).chain(minimality) {
                if !check.accepts(encoding, &candidate, cancel)? {
                    refusing.push(check);
                }
            }
            if refusing.is_empty() {
                return Ok(Some(Some(candidate.with_values(self.differences.values(&mut encoding.circuit)))));
            }
            self.statistics.refuted += 1;
            refusing.into_iter().for_each(|check| check.learn(encoding, &candidate));
        }
    }

    /// Runs `work` with a literal to assume. The clauses that hold its negation are void afterwards.
    pub(super) fn guarded<T>(&mut self, work: impl FnOnce(&mut Self, Lit) -> T) -> T {
        let guard = self.encoding.circuit.new_var();
        let result = work(self, guard);
        self.encoding.circuit.clause([!guard]);
        result
    }
}
