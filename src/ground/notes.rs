//! The remarks that do not stop grounding: values past 32 bits, and terms that have no value.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashSet;

use super::engine::{Engine, Flow};
use super::plan::Step;
use super::prepare::{Component, Sources};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::program::{Expr, Goal, Program, Site, SourceId, Symbols, Undefined, Value, large_literal, undefined_notes};
use crate::syntax::Name;
use crate::syntax::ast::Sign;

/// What lowering and grounding gave cause for.
#[derive(Default)]
pub struct Remarks {
    /// The statements whose arithmetic went past 32 bits.
    pub large: BTreeSet<SourceId>,
    undefined: BTreeMap<SourceId, BTreeMap<Site, Undefined>>,
    /// The names that stand where a number is needed. The linter reports them, also where nothing is grounded.
    missing_constants: FxHashSet<Name>,
}

impl Remarks {
    pub fn add_lowered(&mut self, sources: &Sources) {
        for (id, prepared) in sources {
            self.large.extend(prepared.large.then_some(*id));
            prepared.undefined.iter().for_each(|&case| self.add_undefined(*id, case));
            self.missing_constants.extend(prepared.not_a_number);
        }
    }

    pub fn add_undefined(&mut self, source: SourceId, case: Undefined) {
        self.undefined.entry(source).or_default().entry(case.site).or_insert(case);
    }

    pub fn notes(&self, program: &Program, symbols: &Symbols) -> Vec<Diagnostic> {
        let source = |id: SourceId| &program.sources[id.0 as usize];
        let mut notes = Vec::new();
        let is_missing_constant = |case: &Undefined| {
            let name = case.value.and_then(|value| symbols.signature(value)).filter(|it| it.arity == 0);
            name.is_some_and(|it| self.missing_constants.contains(&it.name))
        };
        for (&id, cases) in &self.undefined {
            let cases: Vec<_> = cases.values().copied().filter(|case| !is_missing_constant(case)).collect();
            notes.extend(undefined_notes(source(id), &cases, symbols));
        }
        for source in self.large.iter().map(|&id| source(id)).filter(|it| large_literal(&it.statement).is_none()) {
            let message = "a value here is past clingo's 32-bit integers, so clingo gives other results";
            notes.push(Diagnostic::new(Code::LargeInteger, Severity::Info, source.location(), message));
        }
        notes
    }
}

/// How far a predicate suffers from input that is missing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Supply {
    Complete,
    /// It has no rule, or needs a predicate that lacks input.
    #[default]
    LacksInput,
    /// It may hold the value of an aggregate over missing input, such as a count of 0 or a maximum of `#inf`.
    HoldsEmptyAggregate,
}

impl Supply {
    /// Whether the case may be due to the missing input alone.
    pub fn excuses(self, case: &Undefined, symbols: &Symbols) -> bool {
        let is_empty_value =
            |value| matches!(symbols.value(value), Value::Number(_) | Value::Infimum | Value::Supremum);
        self == Self::HoldsEmptyAggregate && case.value.is_some_and(is_empty_value)
    }
}

impl Engine<'_> {
    /// Works out the supply of the component's predicates from that of the predicates that it reads.
    pub fn note_supply(&mut self, component: &Component) -> Supply {
        component.own.iter().for_each(|&relation| self.relations[relation].supply = Supply::Complete);
        let mut supply = Supply::Complete;
        for goal in component.units.iter().flat_map(|unit| &unit.clause.body) {
            goal.each_predicate(&mut |read| {
                supply = supply.max(match (goal, self.relations[self.predicates[&read]].supply) {
                    (Goal::Atom(Sign::Not, _), _) => Supply::Complete,
                    (Goal::Aggregate(_), Supply::LacksInput) => Supply::HoldsEmptyAggregate,
                    (_, read) => read,
                });
            });
        }
        component.own.iter().for_each(|&relation| self.relations[relation].supply = supply);
        supply
    }

    /// Ends an instance at the first of `steps`, or in its head. If a term without a value ended it,
    /// that is noted.
    #[inline]
    pub fn end_instance(&mut self, steps: &[Step]) -> Flow {
        if let Some(case) = self.values.undefined {
            self.values.undefined = None;
            self.note_case(case, steps);
        }
        Ok(())
    }

    #[cold]
    pub fn note_case(&mut self, case: Undefined, steps: &[Step]) {
        let key = (self.clause, case.site);
        // A probe sees values of aggregates that are not final, and a forecast runs only some of the steps.
        let is_tentative = self.agenda.is_probing() || self.is_forecasting;
        if !is_tentative && !self.noted.contains(&key) && !self.is_guarded(steps) {
            self.noted.insert(key);
            self.chunk.undefined.push((self.clause, case));
        }
    }

    /// Whether a later step rules the instance out anyway, as `X != 0` does after `Y = 6/X`. Only the order of the
    /// join has then led to the undefined term.
    fn is_guarded(&mut self, steps: &[Step]) -> bool {
        let mut bound = vec![true; self.values.slots.len()];
        steps.iter().for_each(|step| step.each_bound(&mut |slot| bound[slot] = false));
        let is_bound = |expr: &Expr| expr.is_bound(&bound);
        for step in steps.iter().skip(1) {
            let passes = match step {
                Step::Check { atom, .. } if is_bound(atom) => self.passes_alone(step),
                Step::Compare(_, left, right) if is_bound(left) && is_bound(right) => self.passes_alone(step),
                Step::Match(lookup) | Step::Project(Sign::Positive, lookup, _) if lookup.keys.iter().all(is_bound) => {
                    self.has_candidates(lookup)
                }
                _ => true,
            };
            // A step whose own term has no value guards nothing.
            if self.values.undefined.take().is_none() && !passes {
                return true;
            }
        }
        false
    }
}
