//! The atoms, conditions and aggregates of a program as literals of a SAT solver, read classically.
//!
//! The program's atoms decide the value of every variable that is made here. Listing models counts on that.

use std::ops::RangeInclusive;

use super::Model;
use super::groups::Groups;
use super::optimize::Capacity;
use crate::cancel::{Cancel, Stopped};
use crate::ground::{Aggregate, Atom, Condition, Element, GroundProgram, Literal, Rule};
use crate::sat::{Backend, Circuit, Lit, Sum};
use crate::syntax::ast::Sign;

pub struct Encoding<'p> {
    pub program: &'p GroundProgram,
    pub circuit: Circuit,
    /// An atom gets its literal on first use.
    pub atoms: Vec<Option<Lit>>,
    sums: Vec<Option<Box<Sum>>>,
    /// Found for the first sum. Whoever makes sums here must also [`require`](Self::require) every constraint.
    groups: Option<Groups>,
    /// The bounds on sums that every model keeps, if there is an objective.
    pub capacities: Vec<Capacity>,
}

/// An [`Encoding`] that has let go of its program.
pub struct Translated {
    circuit: Circuit,
    atoms: Vec<Option<Lit>>,
    sums: Vec<Option<Box<Sum>>>,
}

/// A literal that holds when the sum has a value that the aggregate allows.
pub fn allows(circuit: &mut Circuit, sum: &mut Sum, aggregate: &Aggregate) -> Lit {
    let mut within = |low, high| {
        let bounds = [sum.at_least(circuit, low), sum.at_most(circuit, high)];
        circuit.and(bounds)
    };
    let ranges: Vec<_> = aggregate.allowed.iter().map(|range| within(*range.start(), *range.end())).collect();
    circuit.or(ranges)
}

/// The values of the aggregate's sum that make `literal` false, if they are one range.
pub fn falsifying_range(literal: Literal, aggregate: &Aggregate) -> Option<(i64, i64)> {
    let ends = |range: &RangeInclusive<i64>| (*range.start(), *range.end());
    match (literal.sign() == Sign::Not, &aggregate.allowed[..]) {
        (true, [only]) => Some(ends(only)),
        (false, [only]) => match ends(only) {
            (i64::MIN, high) => Some((high.checked_add(1)?, i64::MAX)),
            (low, i64::MAX) => Some((i64::MIN, low - 1)),
            _ => None,
        },
        (false, [first, last]) => match (ends(first), ends(last)) {
            ((i64::MIN, below), (above, i64::MAX)) => Some((below + 1, above - 1)),
            _ => None,
        },
        _ => None,
    }
}

/// The sum of the elements, where `lit` gives the value of each literal of their conditions.
pub fn sum_of(circuit: &mut Circuit, elements: &[Element], mut lit: impl FnMut(&mut Circuit, Literal) -> Lit) -> Sum {
    Sum::new(elements.iter().map(|element| (any_of(circuit, &element.condition, &mut lit), element.weight)))
}

pub fn any_of(circuit: &mut Circuit, condition: &Condition, mut lit: impl FnMut(&mut Circuit, Literal) -> Lit) -> Lit {
    if let Condition::One(literal) = condition {
        return lit(circuit, *literal);
    }
    let mut all_of = |conjunction: &[Literal]| {
        let lits: Vec<_> = conjunction.iter().map(|&literal| lit(circuit, literal)).collect();
        circuit.and(lits)
    };
    let conjunctions: Vec<_> = condition.conjunctions().map(&mut all_of).collect();
    circuit.or(conjunctions)
}

impl<'p> Encoding<'p> {
    pub fn new(program: &'p GroundProgram, backend: Backend) -> Self {
        Self::resume(program, Translated { circuit: Circuit::new(backend), atoms: Vec::new(), sums: Vec::new() })
    }

    /// `program` may have grown in between.
    pub fn resume(program: &'p GroundProgram, Translated { circuit, mut atoms, mut sums }: Translated) -> Self {
        atoms.resize(program.atoms.len(), None);
        sums.resize_with(program.sets.len(), || None);
        Self { program, circuit, atoms, sums, groups: None, capacities: Vec::new() }
    }

    pub fn suspend(self) -> Translated {
        Translated { circuit: self.circuit, atoms: self.atoms, sums: self.sums }
    }

    /// The classical models of the program.
    pub fn classical(program: &'p GroundProgram, backend: Backend, cancel: &Cancel) -> Result<Self, Stopped> {
        let mut encoding = Self::new(program, backend);
        encoding.plain_atoms().for_each(|atom| _ = encoding.atom(atom));
        for (step, rule) in program.rules.iter().enumerate().filter(|(_, rule)| !rule.choice) {
            cancel.poll(step)?;
            encoding.require(rule);
        }
        Ok(encoding)
    }

    /// The atoms that are not aggregates.
    pub fn plain_atoms(&self) -> impl Iterator<Item = Atom> + use<'p> {
        let program = self.program;
        (0..program.atoms.len() as u32).map(Atom).filter(move |&atom| program.aggregate(atom).is_none())
    }

    #[inline]
    pub fn atom(&mut self, atom: Atom) -> Lit {
        self.atoms[atom.index()].unwrap_or_else(|| self.first_use(atom))
    }

    fn first_use(&mut self, atom: Atom) -> Lit {
        let lit = match self.program.aggregate(atom) {
            Some((aggregate, _)) => self.with_sum(aggregate, |circuit, sum| allows(circuit, sum, aggregate)),
            None => self.circuit.new_var(),
        };
        *self.atoms[atom.index()].insert(lit)
    }

    #[inline]
    pub fn literal(&mut self, literal: Literal) -> Lit {
        self.atom(literal.atom()).is(literal.sign() != Sign::Not)
    }

    pub fn literals(&mut self, literals: impl IntoIterator<Item = Literal>) -> Vec<Lit> {
        literals.into_iter().map(|literal| self.literal(literal)).collect()
    }

    pub fn all(&mut self, literals: impl IntoIterator<Item = Literal>) -> Lit {
        let lits = self.literals(literals);
        self.circuit.and(lits)
    }

    pub fn condition(&mut self, condition: &Condition) -> Lit {
        if let Condition::One(literal) = condition {
            return self.literal(*literal);
        }
        let conjunctions: Vec<_> = condition.conjunctions().map(|all| self.all(all.iter().copied())).collect();
        self.circuit.or(conjunctions)
    }

    /// `set` is the number of the elements' set, if they are one.
    pub fn sum(&mut self, elements: &[Element], set: Option<u32>) -> Sum {
        let mut terms: Vec<_> = elements.iter().map(|it| (self.condition(&it.condition), it.weight)).collect();
        let groups = self.groups.get_or_insert_with(|| Groups::new(self.program));
        if !set.is_some_and(|set| groups.is_made_by(set)) {
            groups.parts(elements).iter().for_each(|part| part.restate(&mut self.circuit, &mut terms));
        }
        Sum::new(terms)
    }

    fn with_sum<T>(&mut self, aggregate: &Aggregate, work: impl FnOnce(&mut Circuit, &mut Sum) -> T) -> T {
        let set = aggregate.set as usize;
        let elements = &self.program.sets[set];
        let mut sum = self.sums[set].take().unwrap_or_else(|| Box::new(self.sum(elements, Some(aggregate.set))));
        let result = work(&mut self.circuit, &mut sum);
        self.sums[set] = Some(sum);
        result
    }

    /// Adds the rule as a clause. A constraint that bounds an aggregate needs no literal for that aggregate.
    pub fn require(&mut self, rule: Rule) {
        let mut bounds = rule.body.iter().filter(|_| rule.head.is_empty()).filter_map(|&literal| self.bound(literal));
        if let Some((literal, aggregate, low, high)) = bounds.next() {
            let unless = !self.all(rule.body.iter().copied().filter(|&other| other != literal));
            if unless != Lit::TRUE {
                self.with_sum(aggregate, |circuit, sum| sum.require(circuit, low, high, unless));
            }
            if unless == Lit::FALSE {
                self.note_capacities(aggregate, low, high);
                self.atoms[literal.atom().index()].get_or_insert(Lit::constant(literal.sign() == Sign::Not));
            }
            return;
        }
        let mut clause = Vec::with_capacity(rule.body.len() + rule.head.len());
        clause.extend(rule.body.iter().map(|&literal| !self.literal(literal)));
        clause.extend(rule.head.iter().map(|&atom| self.atom(atom)));
        self.circuit.clause(clause);
    }

    fn note_capacities(&mut self, aggregate: &Aggregate, low: i64, high: i64) {
        let sum = self.sums[aggregate.set as usize].as_ref().filter(|_| !self.program.costs.is_empty());
        let Some(sum) = sum else { return };
        for (value, most) in [(true, high.saturating_sub(sum.least())), (false, sum.greatest().saturating_sub(low))] {
            if (0..sum.greatest() - sum.least()).contains(&most) {
                let terms = sum.terms().map(|(lit, weight)| (lit.is(value), weight)).collect();
                self.capacities.push(Capacity { terms, most });
            }
        }
    }

    /// For an aggregate that has no literal yet, the one range of values that makes `literal` false.
    fn bound(&self, literal: Literal) -> Option<(Literal, &'p Aggregate, i64, i64)> {
        if self.atoms[literal.atom().index()].is_some() {
            return None;
        }
        let (aggregate, _) = self.program.aggregate(literal.atom())?;
        let (low, high) = falsifying_range(literal, aggregate)?;
        Some((literal, aggregate, low, high))
    }

    /// Whether the clauses are known to leave no atom a choice.
    pub fn is_decided(&self) -> bool {
        self.atoms.iter().flatten().all(|&lit| self.circuit.is_fixed(lit))
    }

    /// The model that the SAT solver has just found.
    pub fn model(&mut self) -> Model {
        Model::completed(self.program, |atom| self.atoms[atom.index()].map(|lit| self.circuit.value(lit)))
    }
}
