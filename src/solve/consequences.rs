//! What holds in some model, and what holds in all.

use super::{Model, Solver};
use crate::cancel::Stopped;
use crate::ground::{Atom, Condition, Literal};
use crate::sat::Lit;
use crate::syntax::ast::Sign;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reasoning {
    Brave,
    Cautious,
    Both,
}

/// For each atom or condition that was asked about, what the models seen say of it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Consequences {
    /// It holds in a model.
    pub brave: Vec<bool>,
    /// No model was seen in which it fails.
    pub cautious: Vec<bool>,
    /// The first of the models seen.
    pub witness: Option<Model>,
    /// The lists that were asked for are exact. Otherwise `brave` may lack some and `cautious` may have too many.
    pub complete: bool,
}

impl Consequences {
    /// What is known of `count` conditions before any model is seen.
    pub fn unknown(count: usize) -> Self {
        Self { brave: vec![false; count], cautious: vec![true; count], witness: None, complete: false }
    }
}

impl Solver<'_> {
    pub fn atom_consequences(&mut self, atoms: &[Atom], reasoning: Reasoning) -> Consequences {
        let conditions: Vec<_> = atoms.iter().map(|&atom| Condition::One(Literal::new(atom, Sign::Positive))).collect();
        self.consequences(&conditions, reasoning)
    }

    /// Asks about the conditions of the program's `shown`, in their order.
    #[cfg(test)]
    pub fn shown_consequences(&mut self, reasoning: Reasoning) -> Consequences {
        self.consequences(self.encoding.program.shown.iter().map(|(_, condition)| condition), reasoning)
    }

    /// Over the optimal models if [`optimize`](Self::optimize) was called, and else over all.
    pub fn consequences<'c>(
        &mut self,
        conditions: impl IntoIterator<Item = &'c Condition>,
        reasoning: Reasoning,
    ) -> Consequences {
        let conditions: Vec<_> = conditions.into_iter().collect();
        let mut found = Consequences::unknown(conditions.len());
        if self.optimum.as_ref().is_some_and(|optimum| !optimum.proved) {
            return found;
        }
        let values: &[bool] = match reasoning {
            Reasoning::Brave => &[true],
            Reasoning::Cautious => &[false],
            Reasoning::Both => &[false, true],
        };
        let lit = |(step, condition): (usize, &&Condition)| {
            self.cancel.poll(step)?;
            let lit = self.encoding.condition(condition);
            self.encoding.circuit.freeze(lit);
            Ok(lit)
        };
        let Ok(lits) = conditions.iter().enumerate().map(lit).collect::<Result<Vec<_>, Stopped>>() else {
            return found;
        };
        found.complete = values.iter().all(|&value| {
            let covered = self.guarded(|solver, guard| solver.cover(guard, &conditions, &lits, value, &mut found));
            lits.iter().for_each(|&lit| self.encoding.circuit.prefer(lit, false));
            covered.is_ok()
        });
        found
    }

    /// Asks for a model that gives `value` to a condition that has not had it yet, until there is none.
    fn cover(
        &mut self,
        guard: Lit,
        conditions: &[&Condition],
        lits: &[Lit],
        value: bool,
        found: &mut Consequences,
    ) -> Result<(), Stopped> {
        let mut open: Vec<usize> = (0..lits.len()).collect();
        // Leaning towards the missing values covers many with each model.
        lits.iter().for_each(|&lit| self.encoding.circuit.prefer(lit.is(value), true));
        loop {
            let circuit = &mut self.encoding.circuit;
            if found.witness.is_some() {
                let seen = |&mut index: &mut usize| if value { found.brave[index] } else { !found.cautious[index] };
                open.extract_if(.., seen).for_each(|index| circuit.prefer(lits[index], false));
                circuit.clause(open.iter().map(|&index| lits[index].is(value)).chain([!guard]));
            }
            let Some(model) = self.search(&[guard])? else { return Ok(()) };
            for (index, condition) in conditions.iter().enumerate() {
                if model.satisfies(condition) {
                    found.brave[index] = true;
                } else {
                    found.cautious[index] = false;
                }
            }
            found.witness.get_or_insert(model);
        }
    }
}
