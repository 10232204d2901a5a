//! A set of atoms, and what follows from it.

use crate::ground::{Atom, AtomKind, Condition, Element, GroundProgram, Literal};
use crate::program::Symbol;
use crate::syntax::ast::Sign;

/// The value of every atom of a ground program, aggregates included. The program's facts are not listed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Model {
    values: Vec<bool>,
    integers: Vec<(Symbol, i64)>,
}

impl Model {
    /// The aggregates get their values from the other atoms.
    pub fn new(program: &GroundProgram, mut holds: impl FnMut(Atom) -> bool) -> Self {
        Self::completed(program, |atom| program.aggregate(atom).is_none().then(|| holds(atom)))
    }

    /// `known` may leave out any aggregate.
    pub(super) fn completed(program: &GroundProgram, mut known: impl FnMut(Atom) -> Option<bool>) -> Self {
        let mut pending = Vec::new();
        let mut value = |atom| {
            known(atom).unwrap_or_else(|| {
                pending.push(atom);
                false
            })
        };
        let mut model =
            Self { values: (0..program.atoms.len() as u32).map(Atom).map(&mut value).collect(), integers: Vec::new() };
        if !pending.is_empty() {
            let mut sums = vec![None; program.sets.len()];
            pending.into_iter().for_each(|atom| model.evaluate(program, atom, &mut sums));
        }
        model
    }

    /// Recurses only as deep as aggregates nest in one source rule.
    fn evaluate(&mut self, program: &GroundProgram, atom: Atom, sums: &mut [Option<i64>]) {
        let Some((aggregate, elements)) = program.aggregate(atom) else { return };
        let sum = sums[aggregate.set as usize].unwrap_or_else(|| {
            for literal in elements.iter().flat_map(|element| element.condition.literals()) {
                if literal.sign() != Sign::Positive
                    && matches!(program.atoms[literal.atom().index()], AtomKind::Aggregate(_))
                {
                    self.evaluate(program, literal.atom(), sums);
                }
            }
            self.weigh(elements)
        });
        sums[aggregate.set as usize] = Some(sum);
        self.values[atom.index()] = aggregate.allows(sum);
    }

    pub(super) fn with_values(self, integers: Vec<(Symbol, i64)>) -> Self {
        Self { integers, ..self }
    }

    /// The integer variables of the `&diff` atoms that hold, with values that satisfy them, in the order of terms.
    pub fn values(&self, program: &GroundProgram) -> Vec<(Symbol, i64)> {
        let mut integers = self.integers.clone();
        program.symbols.sort(&mut integers, |integer| integer.0);
        integers
    }

    /// The [`values`](Self::values) as clingo-dl prints them: `dl(x,3)`.
    pub fn spelled_values(&self, program: &GroundProgram) -> Vec<String> {
        let spell = |(variable, value)| format!("dl({},{value})", program.symbols.display(variable));
        self.values(program).into_iter().map(spell).collect()
    }

    /// Without the atoms that come after those of `program`.
    pub fn over(&self, program: &GroundProgram) -> Self {
        Self { values: self.values[..program.atoms.len()].to_vec(), integers: self.integers.clone() }
    }

    pub fn contains(&self, atom: Atom) -> bool {
        self.values[atom.index()]
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.contains(literal.atom()) != (literal.sign() == Sign::Not)
    }

    pub fn satisfies(&self, condition: &Condition) -> bool {
        match condition {
            Condition::One(literal) => self.holds(*literal),
            Condition::Any(any) => any.iter().any(|all| all.iter().all(|&literal| self.holds(literal))),
        }
    }

    /// The weight of the elements whose condition holds.
    pub fn weigh(&self, elements: &[Element]) -> i64 {
        elements.iter().filter(|element| self.satisfies(&element.condition)).map(|element| element.weight).sum()
    }

    /// Highest priority first.
    pub fn costs(&self, program: &GroundProgram) -> Vec<i64> {
        program.costs.iter().map(|level| level.offset.saturating_add(self.weigh(&level.elements))).collect()
    }

    /// The shown terms, facts included, in no particular order.
    pub fn shown(&self, program: &GroundProgram) -> impl Iterator<Item = Symbol> {
        let chosen = program.shown.iter().filter(|(_, condition)| self.satisfies(condition));
        program.always_shown.iter().copied().chain(chosen.map(|&(symbol, _)| symbol))
    }
}
