//! Assumptions that hold for all the queries that follow, until others take their place.

use super::Solver;
use crate::ground::Condition;
use crate::sat::Lit;

/// What a model has to satisfy. It filters the models, and derives nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Requirement {
    /// Grounding has shown that every model meets it, or that none does.
    Settled(bool),
    /// The condition must have this value.
    Value(Condition, bool),
    /// The costs must be no worse than these, highest priority first. The priorities after the last are free.
    CostsAtMost(Vec<i64>),
}

impl Solver<'_> {
    /// An optimum that was proved without assumptions has ruled out the other models for good.
    pub fn can_assume(&self) -> bool {
        self.scope.is_some() || self.optimum.is_none() || self.encoding.program.costs.is_empty()
    }

    /// From now on only the models that meet the requirements count, and the optimum is the best of those. What the
    /// solver has learnt stays. It needs [`can_assume`](Self::can_assume).
    pub fn assume(&mut self, requirements: &[Requirement]) {
        if requirements.is_empty() && self.scope.is_none() {
            return;
        }
        let scope = self.encoding.circuit.new_var();
        self.encoding.circuit.freeze(scope);
        self.drop_assumptions();
        self.scope = Some(scope);
        self.optimum = None;
        for requirement in requirements {
            let lit = match requirement {
                Requirement::Settled(is_met) => Lit::constant(*is_met),
                Requirement::Value(condition, value) => self.encoding.condition(condition).is(*value),
                Requirement::CostsAtMost(bounds) => self.costs_at_most(bounds),
            };
            self.conclude([lit]);
        }
    }

    fn costs_at_most(&mut self, bounds: &[i64]) -> Lit {
        let encoding = &mut self.encoding;
        encoding.program.costs.iter().zip(bounds).rev().fold(Lit::TRUE, |lower_priorities, (level, bound)| {
            let (mut sum, bound) = (encoding.sum(&level.elements, None), bound.saturating_sub(level.offset));
            let circuit = &mut encoding.circuit;
            let [below, within] = [bound.saturating_sub(1), bound].map(|most| sum.at_most(circuit, most));
            let tied = circuit.and([within, lower_priorities]);
            circuit.or([below, tied])
        })
    }

    /// Voids the clauses that rest on the assumptions in force.
    pub(super) fn drop_assumptions(&mut self) {
        if let Some(old) = self.scope.take() {
            self.encoding.circuit.clause([!old]);
        }
    }

    /// Adds a clause that holds only under the assumptions in force.
    pub(super) fn conclude(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.encoding.circuit.clause(clause.into_iter().chain(self.scope.map(|scope| !scope)));
    }
}
