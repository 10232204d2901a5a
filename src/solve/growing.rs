//! Keeping a solver, and all that it has learnt, while its program grows by the steps of incremental mode.
//!
//! A step's rules define only its own atoms, so no component reaches back into an earlier step, and the step is
//! translated by itself.

use super::completion::extend;
use super::differences::Differences;
use super::encoding::{Encoding, Translated};
use super::solver::Check;
use super::unfounded::Builder;
use super::{Engine, Options, Solver, Statistics};
use crate::cancel::{Cancel, Stopped};
use crate::ground::{Extent, GroundProgram, Growth};
use crate::sat::Lit;

/// A solver that has let go of its program.
pub struct Suspended {
    translated: Translated,
    checks: Vec<Box<dyn Check>>,
    loops: Builder,
    differences: Differences,
    statistics: Statistics,
    query: Option<Lit>,
}

impl Suspended {
    /// `program` must have the rules that it had.
    pub fn resume<'p>(self, program: &'p GroundProgram, cancel: &Cancel) -> Solver<'p> {
        let Self { translated, checks, loops, differences, statistics, query } = self;
        Solver {
            checks,
            loops,
            differences,
            statistics,
            query,
            ..Solver::over(Encoding::resume(program, translated), cancel)
        }
    }
}

impl<'p> Solver<'p> {
    /// A solver for the program after a step. It goes on from the one `before` the step where it can.
    pub fn for_step(
        program: &'p GroundProgram,
        before: Option<Suspended>,
        growth: Growth,
        options: Options,
        cancel: &Cancel,
    ) -> Result<Self, Stopped> {
        let (Some(semantics), Engine::Search) = (options.kind.semantics(), options.engine) else {
            return Self::new(program, options, cancel);
        };
        let (mut solver, start) = match before.zip(growth.kept) {
            Some((before, kept)) => (before.resume(program, cancel), kept),
            None => (Self::over(Encoding::new(program, options.backend), cancel), Extent::default()),
        };
        let released = solver.query.take();
        released.into_iter().for_each(|released| solver.encoding.circuit.clause([!released]));
        extend(&mut solver, start, growth.query, semantics, options.backend)?;
        solver.query = growth.query.map(|query| solver.encoding.atom(query));
        Ok(solver)
    }

    /// `None` if it is of no use for another step: the reference engine, or one that has ruled out costly models.
    pub fn suspend(mut self) -> Option<Suspended> {
        self.drop_assumptions();
        let has_bounds = self.optimum.is_some() && !self.encoding.program.costs.is_empty();
        let Self { encoding, checks, loops, differences, statistics, query, minimality, .. } = self;
        let translated = encoding.suspend();
        (minimality.is_none() && !has_bounds).then_some(Suspended {
            translated,
            checks,
            loops,
            differences,
            statistics,
            query,
        })
    }
}
