//! The search for models: the semantics is chosen, the program is simplified, and solvers race.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use super::assumption::{Assumption, requirements};
use crate::cancel::{Cancel, Stopped};
use crate::ground::{Condition, GroundProgram, Literal};
use crate::semantics::Semantics;
use crate::simplify;
use crate::solve::{
    self, Answer, Consequences, Engine, Listing, Model, ModelKind, Optimum, Options, Reasoning, Requirement, Solver,
    Statistics, Suspended, Visitor, Worker,
};

/// Each search holds the whole program, so unless `threads` asks for more, they have at most this many rules together.
const MOST_RACED_RULES: usize = 8_000_000;

/// More searches than this gain little, and are started only if `threads` asks for them.
const MOST_SEARCHES: usize = 8;

/// A count is reported at each multiple of this.
const COUNT_STEP: u64 = 100;

/// How models are searched for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Method {
    pub options: Options,
    /// How many searches race, if not as many as suit the machine and the program.
    pub threads: Option<u8>,
    pub simplification: Simplification,
    pub objective: Objective,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Simplification {
    #[default]
    Apply,
    Skip,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Objective {
    #[default]
    Minimize,
    Ignore,
}

/// What two models must differ in to count apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distinct {
    AnyAtom,
    /// The `#project` atoms.
    Projection,
    Shown,
}

impl From<Semantics> for Method {
    fn from(semantics: Semantics) -> Self {
        Self { options: semantics.into(), ..Self::default() }
    }
}

/// A ground program as the solver gets it. It has the atoms and the models of the one that it was made from.
pub struct Prepared {
    pub program: Arc<GroundProgram>,
    /// Its kind of model is stable wherever the program's form shows that p-stable means the same.
    pub method: Method,
    /// How many rules simplification removed, if it ran to its end.
    pub removed: Option<usize>,
    /// The program before it was simplified, if it may have p-stable models that are not stable. Simplifying keeps only
    /// the p-stable ones.
    pub(super) unsimplified: Option<Arc<GroundProgram>>,
}

impl Prepared {
    pub fn new(mut program: Arc<GroundProgram>, method: impl Into<Method>, cancel: &Cancel) -> Self {
        let started = Instant::now();
        let mut method = method.into();
        if method.objective == Objective::Ignore && !program.costs.is_empty() {
            Arc::make_mut(&mut program).costs.clear();
        }
        let Options { kind, engine, .. } = &mut method.options;
        // More transformations hold under stable semantics.
        if *kind == ModelKind::PStable && *engine == Engine::Search && solve::is_easy(&program, cancel) == Ok(true) {
            *kind = ModelKind::Stable;
        }
        let unsimplified = (*kind == ModelKind::PStable).then(|| Arc::clone(&program));
        let removed = match kind.semantics().filter(|_| method.simplification == Simplification::Apply) {
            None => None,
            Some(_) if program.rules.is_empty() => Some(0),
            Some(semantics) => {
                simplify::before_solving(Arc::make_mut(&mut program), semantics, cancel).ok().map(|it| it.rules)
            }
        };
        tracing::debug!(?kind, removed, took = ?started.elapsed(), "simplified");
        Self { program, method, removed, unsimplified }
    }

    /// `cancel` governs all the questions that the search is asked.
    pub fn search(&self, cancel: &Cancel) -> Search<'_> {
        Search { prepared: self, cancel: cancel.clone(), solver: None, requirements: Vec::new(), bounds: Vec::new() }
    }

    /// A search that goes on with the `solver` of incremental mode, if there is one.
    pub(super) fn resume(&self, solver: Option<Suspended>, cancel: &Cancel) -> Search<'_> {
        let solver = solver.map(|solver| Place::ThisThread(Box::new(solver.resume(&self.program, cancel))));
        Search { solver, ..self.search(cancel) }
    }

    /// A search that goes on with a solver that was [parked](Search::park).
    pub(super) fn unpark(&self, worker: Option<Worker>, cancel: &Cancel) -> Search<'_> {
        Search { solver: worker.map(Place::OwnThread), ..self.search(cancel) }
    }

    /// How many searches look for the first model.
    fn searches(&self) -> u8 {
        let rules = self.program.rules.len();
        match self.method.threads {
            _ if rules == 0 => 1,
            Some(threads) => threads,
            None if self.method.options.engine != Engine::Search => 1,
            None => {
                let cores = std::thread::available_parallelism().map_or(1, |cores| cores.get());
                cores.min(MOST_SEARCHES).min(MOST_RACED_RULES / rules).max(1) as u8
            }
        }
    }
}

/// Answers one question after another with one solver, which keeps what it has learnt.
pub struct Search<'p> {
    prepared: &'p Prepared,
    cancel: Cancel,
    /// Made by the first question.
    solver: Option<Place<'p>>,
    requirements: Vec<Requirement>,
    bounds: Vec<i64>,
}

enum Place<'p> {
    ThisThread(Box<Solver<'p>>),
    /// The solver that won the race.
    OwnThread(Worker),
}

impl Search<'_> {
    /// From the next [`assume`](Self::assume) on, only the models count that cost at most this.
    pub fn bound(&mut self, costs: &[i64]) {
        costs.clone_into(&mut self.bounds);
    }

    /// From now on only the models that agree with the assumptions count, in place of any earlier ones. The solver is
    /// kept, unless it has proved an optimum without assumptions.
    pub fn assume(&mut self, assumptions: &[Assumption]) {
        self.requirements = requirements(assumptions, &self.bounds, &self.prepared.program);
        if self.solver.is_none() {
            return;
        }
        let requirements = self.requirements.clone();
        let assume = move |solver: &mut Solver, _: &mut Visitor| {
            (solver.can_assume() || requirements.is_empty()).then(|| solver.assume(&requirements))
        };
        let is_kept = self.ask(assume, &mut |_| ControlFlow::Continue(())) == Ok(Some(()));
        tracing::info!(count = assumptions.len(), is_kept, "gave the solver new assumptions");
        self.solver.take_if(|_| !is_kept);
    }

    /// The program to ask whether a model is stable, unless all its models are known to be.
    pub fn stability_program(&self) -> Option<Arc<GroundProgram>> {
        let Prepared { program, unsimplified, method, .. } = self.prepared;
        (method.options.kind == ModelKind::PStable).then(|| Arc::clone(unsimplified.as_ref().unwrap_or(program)))
    }

    /// The solver, if it has a thread of its own on which it can wait for more questions.
    pub(super) fn park(self) -> Option<Worker> {
        match self.solver.filter(|_| self.cancel.check().is_ok())? {
            Place::OwnThread(worker) => Some(worker),
            Place::ThisThread(_) => None,
        }
    }

    /// Counts the models without handing them over, and reports the count now and then.
    pub fn count(&mut self, mut report: impl FnMut(u64)) -> Listing {
        let count = |solver: &mut Solver, visit: &mut Visitor| {
            let mut count = 0u64;
            solver.enumerate(None, |model| {
                count += 1;
                if count.is_multiple_of(COUNT_STEP) { visit(model) } else { ControlFlow::Continue(()) }
            })
        };
        let mut counted = 0;
        let listing = self.ask(count, &mut |_| {
            counted += COUNT_STEP;
            report(counted);
            ControlFlow::Continue(())
        });
        listing.unwrap_or(Listing { count: counted, exhausted: false, stopped: true })
    }

    /// Visits ever better models, or one model if there is no objective. Once the optimum is proved, later questions
    /// are about the optimal models only. As the first question, it is raced.
    pub fn optimize(&mut self, mut improved: impl FnMut(&Model) -> ControlFlow<()>) -> Optimum {
        let started = Instant::now();
        let Prepared { program, method, .. } = self.prepared;
        // Where the system has no thread to spare, this one searches alone.
        let raced = self.is_raced().then(|| {
            solve::race(
                program,
                method.options,
                self.prepared.searches(),
                &self.requirements,
                &self.cancel,
                &mut improved,
            )
        });
        let optimum = if let Some(Ok((optimum, winner))) = raced {
            self.solver = winner.map(Place::OwnThread);
            optimum
        } else {
            let optimum = self.ask(|solver, improved| solver.optimize(improved), &mut improved);
            optimum.unwrap_or(Optimum { stopped: true, ..Optimum::default() })
        };
        tracing::info!(has_model = optimum.best.is_some(), optimum.proved, took = ?started.elapsed(), "solved");
        optimum
    }

    /// Whether [`optimize`](Self::optimize) would start a race now.
    pub fn is_raced(&self) -> bool {
        self.solver.is_none() && self.prepared.searches() > 1
    }

    /// An optimal model, or `None` if there is no model.
    pub fn best(&mut self) -> Result<Option<Model>, Stopped> {
        let optimum = self.optimize(|_| ControlFlow::Continue(()));
        if optimum.proved { Ok(optimum.best) } else { Err(Stopped) }
    }

    /// A model in which the assumptions hold.
    pub fn model_with(&mut self, assumptions: Vec<Literal>) -> Result<Option<Model>, Stopped> {
        let answer = self.ask(move |solver, _| solver.solve(&assumptions), &mut |_| ControlFlow::Continue(()))??;
        Ok(if let Answer::Model(model) = answer { Some(model) } else { None })
    }

    /// Visits up to `limit` models.
    pub fn list(
        &mut self,
        limit: Option<u64>,
        distinct: Distinct,
        mut visit: impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Listing {
        let started = Instant::now();
        let list = move |solver: &mut Solver, visit: &mut Visitor| match distinct {
            Distinct::AnyAtom => solver.enumerate(limit, visit),
            Distinct::Projection => solver.enumerate_projected(limit, visit),
            Distinct::Shown => solver.enumerate_shown(limit, visit),
        };
        let listing = self.ask(list, &mut visit).unwrap_or(Listing { stopped: true, ..Listing::default() });
        tracing::info!(listing.count, listing.exhausted, took = ?started.elapsed(), "listed");
        listing
    }

    /// Which of the conditions hold in some model, and which in all.
    pub fn consequences(&mut self, conditions: Vec<Condition>, reasoning: Reasoning) -> Consequences {
        let started = Instant::now();
        let count = conditions.len();
        let prove = move |solver: &mut Solver, _: &mut Visitor| solver.consequences(&conditions, reasoning);
        let found =
            self.ask(prove, &mut |_| ControlFlow::Continue(())).unwrap_or_else(|_| Consequences::unknown(count));
        tracing::info!(count, found.complete, took = ?started.elapsed(), "proved consequences");
        found
    }

    /// `None` if no solver has come to an answer.
    pub fn statistics(&mut self) -> Option<Statistics> {
        self.solver.as_ref()?;
        self.ask(|solver, _| solver.statistics(), &mut |_| ControlFlow::Continue(())).ok()
    }

    pub(super) fn suspend(self) -> Option<Suspended> {
        match self.solver? {
            Place::ThisThread(solver) => solver.suspend(),
            Place::OwnThread(_) => None,
        }
    }

    /// Makes the solver now, on this thread, so that no question is raced.
    pub fn translate(&mut self) -> Result<(), Stopped> {
        if self.solver.is_none() {
            let mut solver = Solver::new(&self.prepared.program, self.prepared.method.options, &self.cancel)?;
            solver.assume(&self.requirements);
            self.solver = Some(Place::ThisThread(Box::new(solver)));
        }
        Ok(())
    }

    fn ask<T: Send + 'static>(
        &mut self,
        job: impl FnOnce(&mut Solver, &mut Visitor) -> T + Send + 'static,
        visit: &mut Visitor,
    ) -> Result<T, Stopped> {
        self.translate()?;
        match self.solver.as_mut().ok_or(Stopped)? {
            Place::ThisThread(solver) => Ok(job(solver, visit)),
            Place::OwnThread(worker) => worker.run(&self.cancel, job, visit),
        }
    }
}
