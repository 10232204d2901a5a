//! Lists models, each once.

use std::ops::ControlFlow;

use super::{Model, Solver};
use crate::cancel::Stopped;
use crate::sat::Lit;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Listing {
    pub count: u64,
    /// It is proved that there are no more. To know whether there are more than `n`, ask for `n + 1`.
    pub exhausted: bool,
    /// Cancelled or out of time.
    pub stopped: bool,
}

/// From this many models on, it pays to set the solver up for listing. The tests see both ways.
const MANY: u64 = if cfg!(test) { 2 } else { 100 };

/// Takes a model, and says whether to look for another.
type Visitor<'a> = dyn FnMut(&Model) -> bool + 'a;

impl Solver<'_> {
    /// Visits up to `limit` models. Models that differ only in atoms that are not shown count apart.
    pub fn enumerate(&mut self, limit: Option<u64>, visit: impl FnMut(&Model) -> ControlFlow<()>) -> Listing {
        self.list(None, limit, visit)
    }

    /// Visits one model for each choice of the program's `#project` atoms.
    pub fn enumerate_projected(&mut self, limit: Option<u64>, visit: impl FnMut(&Model) -> ControlFlow<()>) -> Listing {
        let lits = self.encoding.program.projection.iter().flatten().map(|&atom| self.encoding.atom(atom)).collect();
        self.list(Some(lits), limit, visit)
    }

    /// Visits one model for each choice of the shown terms. As in clingo, a name that starts with `_` takes no part.
    pub fn enumerate_shown(&mut self, limit: Option<u64>, visit: impl FnMut(&Model) -> ControlFlow<()>) -> Listing {
        let program = self.encoding.program;
        let is_private =
            |term| program.symbols.signature(term).is_some_and(|it| !it.negated && it.name.starts_with('_'));
        let shown = program.shown.iter().filter(|(term, _)| !is_private(*term));
        let lits = shown.map(|(_, condition)| self.encoding.condition(condition)).collect();
        self.list(Some(lits), limit, visit)
    }

    fn list(
        &mut self,
        projection: Option<Vec<Lit>>,
        limit: Option<u64>,
        mut visit: impl FnMut(&Model) -> ControlFlow<()>,
    ) -> Listing {
        let mut count = 0;
        let mut visit = |model: &Model| {
            count += 1;
            visit(model).is_continue() && limit != Some(count)
        };
        let exhausted = match limit {
            Some(0) => Ok(false),
            // The solver is free to eliminate variables then, so its decisions do not tell whether there are more.
            Some(1) => {
                self.search(&[]).map(|model| model.inspect(|model| _ = visit(model)).is_none() || self.is_decided())
            }
            _ => {
                let (is_whole, encoding) = (projection.is_none(), &mut self.encoding);
                let mut lits =
                    projection.unwrap_or_else(|| encoding.plain_atoms().map(|it| encoding.atom(it)).collect());
                lits.extend(self.differences.sides.iter().filter(|_| is_whole));
                lits.sort_unstable();
                lits.dedup_by_key(|lit| lit.variable());
                let by_decisions = is_whole && self.encoding.circuit.is_incremental();
                if by_decisions {
                    self.encoding.circuit.expect_decisions();
                }
                self.guarded(|solver, guard| {
                    for (step, &lit) in lits.iter().enumerate() {
                        solver.cancel.poll(step)?;
                        solver.encoding.circuit.freeze(lit);
                    }
                    if let Some(exhausted) = solver.block(guard, (!by_decisions).then_some(&lits), &mut visit)? {
                        return Ok(exhausted);
                    }
                    solver.encoding.circuit.set_listing(true);
                    let exhausted = solver.backtrack(guard, &mut visit);
                    solver.encoding.circuit.set_listing(false);
                    exhausted
                })
            }
        };
        Listing { count, exhausted: exhausted == Ok(true), stopped: exhausted.is_err() }
    }

    /// Keeps no clause for a model. The decisions that led to it become assumptions, and are flipped from the last to
    /// the first: the branches that this opens hold every other model once.
    fn backtrack(&mut self, guard: Lit, visit: &mut Visitor) -> Result<bool, Stopped> {
        let mut path = vec![guard];
        // The places on the path that have not been flipped.
        let mut open = Vec::new();
        loop {
            if let Some(model) = self.search(&path)? {
                let assumed = path.len();
                self.encoding.circuit.decisions(&mut path);
                open.extend(assumed..path.len());
                if !visit(&model) {
                    return Ok(open.is_empty());
                }
            }
            let Some(place) = open.pop() else { return Ok(true) };
            path.truncate(place + 1);
            path[place] = !path[place];
        }
    }

    /// Rules out each model by a clause over `lits`, and says whether there are no more. With no `lits` the clauses are
    /// over the decisions, and it leaves off with `None` before they pile up.
    fn block(&mut self, guard: Lit, lits: Option<&[Lit]>, visit: &mut Visitor) -> Result<Option<bool>, Stopped> {
        for _ in 0..if lits.is_some() { u64::MAX } else { MANY } {
            let Some(model) = self.search(&[guard])? else { return Ok(Some(true)) };
            let (circuit, mut chosen) = (&mut self.encoding.circuit, Vec::new());
            match lits {
                Some(lits) => chosen.extend(lits.iter().map(|&lit| lit.is(circuit.value(lit)))),
                None => circuit.decisions(&mut chosen),
            }
            circuit.clause(chosen.iter().chain([&guard]).map(|&lit| !lit));
            if !visit(&model) {
                return Ok(Some(chosen.is_empty()));
            }
        }
        Ok(None)
    }
}
