//! Comparing what two programs show as they stand: the shown terms and the costs of their optimal models.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use rustc_hash::FxHashSet;

use super::Setup;
use crate::cancel::Stopped;
use crate::ground::{Aggregate, AtomKind, Condition, Element, GroundProgram, Literal};
use crate::solve::{Answer, Model, Options, Solver};
use crate::syntax::ast::Sign;

/// By priority, where it is not zero.
pub type Costs = BTreeMap<i64, i64>;

/// A shown model that one program lacks, or has at another cost.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    /// Sorted.
    pub shown: Vec<String>,
    /// For each program, `None` if it has no such model.
    pub costs: [Option<Costs>; 2],
}

impl Difference {
    pub fn describe(&self, [a, b]: [&str; 2]) -> String {
        let model = format!("{{{}}}", self.shown.join(", "));
        let spell = |costs: &Costs| match costs.len() {
            0 => "0".into(),
            _ => Vec::from_iter(costs.iter().rev().map(|(priority, cost)| format!("{cost}@{priority}"))).join(" "),
        };
        let kind = |costs: &Costs| if costs.is_empty() { "a model" } else { "an optimal model" };
        match &self.costs {
            [Some(x), Some(y)] => format!("{model} costs {} in {a} and {} in {b}", spell(x), spell(y)),
            [Some(costs), None] => format!("{model} is {} of {a} and not of {b}", kind(costs)),
            [None, costs] => format!("{model} is {} of {b} and not of {a}", costs.as_ref().map_or("a model", kind)),
        }
    }
}

/// A program in which one literal decides each shown term.
pub struct Shown {
    program: GroundProgram,
    always: FxHashSet<String>,
    terms: Vec<(String, Literal)>,
}

impl Shown {
    pub fn new(mut program: GroundProgram) -> Self {
        let mut terms = Vec::new();
        for (symbol, condition) in program.shown.clone() {
            let literal = match condition {
                Condition::One(literal) => literal,
                condition => {
                    program.sets.push(vec![Element { weight: 1, condition }]);
                    let set = program.sets.len() as u32 - 1;
                    program.aggregates.push(Aggregate { set, allowed: vec![1..=i64::MAX] });
                    let kind = AtomKind::Aggregate(program.aggregates.len() as u32 - 1);
                    Literal::new(program.add_atom(kind), Sign::Positive)
                }
            };
            terms.push((program.symbols.display(symbol).to_string(), literal));
        }
        let always = program.always_shown.iter().map(|&term| program.symbols.display(term).to_string()).collect();
        Self { program, always, terms }
    }

    /// A solver over the optimal models.
    pub fn solver(&self, setup: &Setup) -> Result<Solver<'_>, Stopped> {
        let options = Options { backend: setup.incremental(), ..setup.semantics.into() };
        let mut solver = Solver::new(&self.program, options, &setup.cancel)?;
        let is_ready = self.program.costs.is_empty() || solver.optimize(|_| ControlFlow::Continue(())).proved;
        if is_ready { Ok(solver) } else { Err(Stopped) }
    }

    fn costs(&self, model: &Model) -> Costs {
        let priorities = self.program.costs.iter().map(|level| level.priority);
        priorities.zip(model.costs(&self.program)).filter(|&(_, cost)| cost != 0).collect()
    }

    /// The costs of an optimal model that shows just `shown`, which is sorted.
    pub fn find(&self, solver: &mut Solver, shown: &[String]) -> Result<Option<Costs>, Stopped> {
        let is_wanted = |term: &String| shown.binary_search(term).is_ok();
        let wanted = self.terms.iter().filter(|(term, _)| is_wanted(term)).count();
        if wanted + self.always.len() != shown.len() || !self.always.iter().all(is_wanted) {
            return Ok(None);
        }
        let assumptions = Vec::from_iter(self.terms.iter().map(|(term, literal)| match is_wanted(term) {
            true => *literal,
            false => Literal::new(literal.atom(), literal.sign().negated()),
        }));
        Ok(match solver.solve(&assumptions)? {
            Answer::Model(model) => Some(self.costs(&model)),
            Answer::Core(_) => None,
        })
    }
}

/// Lists the models of each program, and looks each up in the other.
pub fn compare_models(programs: [GroundProgram; 2], setup: &Setup) -> Result<Option<Difference>, Stopped> {
    let programs = programs.map(Shown::new);
    for side in 0..2 {
        let (own, other) = (&programs[side], &programs[1 - side]);
        let (mut lister, mut checker, mut result) = (own.solver(setup)?, other.solver(setup)?, Ok(None));
        let listing = lister.enumerate_shown(None, |model| {
            let chosen = own.terms.iter().filter(|(_, literal)| model.holds(*literal)).map(|(term, _)| term);
            let mut shown = Vec::from_iter(own.always.iter().chain(chosen).cloned());
            shown.sort();
            result = other.find(&mut checker, &shown).map(|found| {
                let mut costs = [Some(own.costs(model)), found];
                costs.rotate_left(side);
                (costs[0] != costs[1]).then_some(Difference { shown, costs })
            });
            if result == Ok(None) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        if result != Ok(None) {
            return result;
        }
        if !listing.exhausted {
            return Err(Stopped);
        }
    }
    Ok(None)
}
