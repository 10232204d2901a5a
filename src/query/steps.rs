//! Incremental mode: one step after another is grounded and solved, by one solver, until the program says to stop.

use std::sync::Arc;
use std::time::Instant;

use super::assumption::{Assumption, requirements};
use super::{Method, Objective, Prepared, Search};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::ground::{self, GroundError, GroundProgram, Steps};
use crate::program::{Driver, Program, Source, Stopping};
use crate::solve::{Answer, Model, ModelKind, Solver, Statistics, Suspended};

/// How far incremental mode came.
#[derive(Clone, Debug)]
pub struct Reached {
    pub driver: Driver,
    /// The last step that was solved, and a model of it if it has one.
    pub step: u32,
    pub model: Option<Model>,
    /// Whether a step had a model and the steps went on, as `imin` and `istop` can make them.
    pub had_model: bool,
    /// A limit on time or size stopped the steps before the program did.
    pub is_cut_short: bool,
}

impl Reached {
    /// Whether no step up to the last has a model.
    pub fn has_no_model(&self) -> bool {
        self.model.is_none() && !self.had_model
    }

    /// The sentence that says which step an explanation is about.
    pub fn heading(&self) -> String {
        let step = self.step;
        let limit = if self.is_cut_short { ", where a limit stopped the search" } else { "" };
        if self.has_no_model() {
            format!("There is no model up to step {step}{limit}. What follows is about that step.")
        } else {
            format!("Incremental mode ends at step {step}{limit}. What follows is about that step.")
        }
    }
}

pub struct Stepper<'p> {
    steps: Steps<'p>,
    driver: Driver,
    source: &'p Source,
    stopping: Stopping,
    method: Method,
    cancel: Cancel,
    solver: Option<Suspended>,
    reached: Option<Reached>,
    /// A step counts as having a model only if that agrees with these.
    pub assumptions: Vec<Assumption>,
    /// And if it costs at most this.
    pub bounds: Vec<i64>,
    pub statistics: Statistics,
}

impl<'p> Stepper<'p> {
    pub fn new(
        program: &'p Program,
        driver: Driver,
        options: &ground::Options,
        method: Method,
        cancel: &Cancel,
    ) -> Result<Self, GroundError> {
        let source = &program.sources[driver.source().0 as usize];
        if method.options.kind == ModelKind::Minimal {
            let at = source.location();
            let message = "a program in incremental mode is not solved for minimal models";
            return Err(GroundError::Refused(vec![Diagnostic::new(Code::Unsupported, Severity::Info, at, message)]));
        }
        let steps = Steps::new(program, driver, options, cancel)?;
        let stopping = steps.stopping();
        let statistics = Statistics::default();
        Ok(Self {
            steps,
            driver,
            source,
            stopping,
            method,
            cancel: cancel.clone(),
            solver: None,
            reached: None,
            assumptions: Vec::new(),
            bounds: Vec::new(),
            statistics,
        })
    }

    /// The step that comes next, unless the program says to stop.
    pub fn next_step(&self) -> Option<u32> {
        match &self.reached {
            None => self.stopping.has_steps().then_some(0),
            Some(last) => (!self.stopping.ends_after(last.step, last.model.is_some())).then_some(last.step + 1),
        }
    }

    /// The grounder's notes on the steps so far.
    pub fn notes(&self) -> Vec<Diagnostic> {
        self.steps.notes()
    }

    /// Grounds the next step, and says whether it has a model.
    pub fn advance(&mut self) -> Result<bool, GroundError> {
        let started = Instant::now();
        let growth = self.steps.advance(&self.cancel)?;
        if !self.bounds.is_empty() {
            // That puts the objective together.
            self.steps.finish()?;
        }
        let grounding = started.elapsed();
        let program = &*self.steps.program();
        let stopped = |_| GroundError::Stopped(self.driver.source());
        let mut solver = Solver::for_step(program, self.solver.take(), growth, self.method.options, &self.cancel)
            .map_err(stopped)?;
        solver.assume(&requirements(&self.assumptions, &self.bounds, program));
        let model = match solver.solve(&[]).map_err(stopped)? {
            Answer::Model(model) => Some(model),
            Answer::Core(_) => None,
        };
        self.statistics = solver.statistics();
        self.solver = solver.suspend();
        let step = program.last_step.unwrap_or(0);
        let has_model = model.is_some();
        tracing::info!(step, has_model, rules = program.rules.len(), ?grounding, took = ?started.elapsed(), "solved a step");
        let had_model = self.reached.as_ref().is_some_and(|last| last.had_model || last.model.is_some());
        self.reached = Some(Reached { driver: self.driver, step, model, had_model, is_cut_short: false });
        Ok(has_model)
    }

    /// Lets `ask` put its questions to the step that was just solved.
    pub fn search<T>(&mut self, ask: impl FnOnce(&GroundProgram, &mut Search) -> T) -> Result<T, GroundError> {
        self.steps.finish()?;
        let mut program = std::mem::take(self.steps.program());
        if self.method.objective == Objective::Ignore {
            program.costs.clear();
        }
        let prepared = Prepared { program: Arc::new(program), method: self.method, removed: None, unsimplified: None };
        let is_resumed = self.solver.is_some();
        let mut search = prepared.resume(self.solver.take(), &self.cancel);
        search.bound(&self.bounds);
        search.assume(&self.assumptions);
        let answer = ask(&prepared.program, &mut search);
        self.statistics = search.statistics().unwrap_or(self.statistics);
        // A solver that the search made for itself has `query(t)` as a fact, so it cannot go on.
        self.solver = search.suspend().filter(|_| is_resumed);
        *self.steps.program() = Arc::unwrap_or_clone(prepared.program);
        Ok(answer)
    }

    /// Takes all the steps, and calls `starting` before each. Returns the steps that were solved, as one program.
    pub fn run(mut self, starting: &dyn Fn(u32)) -> Result<(GroundProgram, Reached), GroundError> {
        while let Some(step) = self.next_step() {
            starting(step);
            let Err(error) = self.advance() else { continue };
            let limits = match &error {
                GroundError::Refused(errors) if errors.iter().all(|it| it.code == Code::Limit) => errors.clone(),
                GroundError::Stopped(_) if !self.cancel.is_cancelled() => Vec::new(),
                _ => return Err(error),
            };
            let (Some(reached), Some(mut program)) = (self.reached, self.steps.retreat()) else { return Err(error) };
            program.notes.extend(limits);
            let had_model = reached.had_model || reached.model.is_some();
            return Ok((program, Reached { is_cut_short: true, model: None, had_model, ..reached }));
        }
        let Some(reached) = self.reached else {
            let at = self.source.location();
            let message = "`imax` allows no step, so nothing is solved";
            return Err(GroundError::Refused(vec![Diagnostic::new(Code::Constant, Severity::Error, at, message)]));
        };
        self.steps.finish()?;
        Ok((std::mem::take(self.steps.program()), reached))
    }
}
