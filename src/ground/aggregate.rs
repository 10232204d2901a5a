//! Body aggregates: collecting their elements, deciding them where the facts allow, and else making an atom.

use std::cell::Cell;
use std::cmp::Ordering;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::engine::{Cause, Engine, Flow, defined, halt};
use super::join::{Emit, UNDECIDED};
use super::plan::{AggregatePlan, Step};
use super::tuples::Tuples;
use super::{Aggregate, Condition, Element, Literal};
use crate::program::expr::fits_clingo;
use crate::program::{Symbol, Symbols, Undefined};
use crate::syntax::ast::{AggregateFunction as Function, Relation, Sign};

/// The absolute weights of a set stay below this, so that no solver's sums overflow.
pub const MAX_TOTAL_WEIGHT: u64 = 1 << 62;

/// The elements of an aggregate for one value of its global variables.
pub enum Collected {
    Sum(Sum),
    /// The value that the facts give a `#min` or `#max`, and the elements that go beyond it, the furthest last.
    Extreme(Symbol, Vec<(Symbol, Condition)>),
}

pub struct Sum {
    /// What the elements that are facts add up to.
    offset: i64,
    /// The least and the most that the other elements can add.
    low: i64,
    high: i64,
    elements: Vec<Element>,
    /// Where the elements are in the chunk, once an atom needs them.
    set: Cell<Option<u32>>,
}

type Guards = [(Relation, Symbol)];

impl<'a> Engine<'a> {
    pub fn aggregate(&mut self, plan: &AggregatePlan) -> Flow<bool> {
        let collected = self.collect(plan)?;
        self.apply_guards(plan, &collected)
    }

    /// Continues with `rest` for each value that an aggregate such as `X = #count {…}` can take.
    pub fn each_value(&mut self, plan: &AggregatePlan, rest: &[Step], emit: Emit<'_, 'a>) -> Flow {
        let Some(pattern) = &plan.assigns else { return Ok(()) };
        let collected = self.collect(plan)?;
        let values = match &*collected {
            Collected::Sum(sum) => self.sums(sum)?,
            Collected::Extreme(base, beyond) => {
                let mut values: Vec<Symbol> =
                    [*base].into_iter().chain(beyond.iter().map(|(value, _)| *value)).collect();
                values.dedup();
                values
            }
        };
        let mark = self.body.len();
        for &value in &values {
            let mut flow = self.tick();
            if flow.is_ok() && self.values.matches(pattern, value, 0) && self.apply_guards(plan, &collected)? {
                flow = self.join(rest, emit);
            }
            self.body.truncate(mark);
            self.end_instance(&[])?;
            self.in_loop(flow, values.len() as u64, |slots| pattern.each_bound(&mut |slot| slots.push(slot)))?;
        }
        Ok(())
    }

    /// Every value that some of the elements add up to, ascending.
    fn sums(&mut self, sum: &Sum) -> Flow<Vec<Symbol>> {
        let mut weights: Vec<i64> = sum.elements.iter().map(|element| element.weight).collect();
        weights.sort_unstable();
        let mut sums = vec![sum.offset];
        for equal in weights.chunk_by(i64::eq) {
            // Batches of 1, 2, 4… equal weights reach the same sums as the weights one at a time.
            let (mut left, mut batch) = (equal.len() as i64, 1);
            while left > 0 {
                let taken = batch.min(left);
                (left, batch) = (left - taken, batch * 2);
                let count = sums.len();
                sums.extend_from_within(..);
                sums[count..].iter_mut().for_each(|sum| *sum += taken * equal[0]);
                sums.sort();
                sums.dedup();
                self.check_gathered(sums.len())?;
                self.tick_many(sums.len())?;
            }
        }
        self.values.large |= !sums.iter().all(|&sum| fits_clingo(sum));
        Ok(sums.into_iter().map(|sum| self.values.symbols.number(sum)).collect())
    }

    fn collect(&mut self, plan: &AggregatePlan) -> Flow<Rc<Collected>> {
        let address = std::ptr::from_ref(plan.goal) as usize;
        let start = self.values.stack.len();
        self.values.stack.extend(plan.goal.globals.iter().map(|&slot| self.values.slots[slot]));
        let known = self.collected.get(&address).and_then(|by_globals| by_globals.get(&self.values.stack[start..]));
        let collected = match known {
            Some(collected) => Rc::clone(collected),
            None => {
                let collected = Rc::new(self.collect_anew(plan)?);
                if !plan.open {
                    let globals = self.values.stack[start..].into();
                    self.collected.entry(address).or_default().insert(globals, Rc::clone(&collected));
                }
                collected
            }
        };
        self.values.stack.truncate(start);
        Ok(collected)
    }

    fn collect_anew(&mut self, plan: &AggregatePlan) -> Flow<Collected> {
        let mut tuples = Tuples::default();
        let function = plan.goal.function;
        for ((element, steps), &site) in plan.goal.elements.iter().zip(&plan.elements).zip(&plan.goal.weights) {
            self.join_nested(steps, |engine, mark| {
                let condition = &engine.body[mark..];
                let ignored = engine.values.with_values(&element.yields, |symbols, tuple| {
                    tuples.add(tuple.iter().copied(), condition);
                    let value = tuple.first().copied();
                    is_ignored(function, value, symbols).then_some(Undefined { site, operand: 0, value })
                });
                if let Some(case) = defined(ignored)?.flatten() {
                    engine.note_case(case, &[]);
                }
                engine.check_gathered(tuples.size())
            })?;
        }
        let firsts: Vec<Option<Symbol>> = tuples.iter().map(|tuple| tuple.first().copied()).collect();
        let elements = firsts.into_iter().zip(tuples.into_conditions());
        let collected = match plan.goal.function {
            function @ (Function::Min | Function::Max) => {
                self.extreme(function, elements.filter_map(|(first, condition)| Some((first?, condition))).collect())
            }
            function => {
                let weight = |first: Option<Symbol>| match function {
                    Function::Count => Some(1),
                    _ => {
                        self.values.symbols.as_number(first?).filter(|&weight| weight > 0 || function == Function::Sum)
                    }
                };
                let sum = Sum::new(elements.filter_map(|(first, condition)| Some((weight(first)?, condition))))?;
                self.values.large |=
                    ![sum.offset + sum.low, sum.offset + sum.high, sum.high - sum.low].into_iter().all(fits_clingo);
                Collected::Sum(sum)
            }
        };
        Ok(collected)
    }

    fn extreme(&self, function: Function, elements: Vec<(Symbol, Option<Condition>)>) -> Collected {
        let order = |a: Symbol, b: Symbol| match function {
            Function::Max => self.values.symbols.compare(a, b),
            _ => self.values.symbols.compare(b, a),
        };
        let facts = elements.iter().filter(|(_, condition)| condition.is_none()).map(|(value, _)| *value);
        let empty = if function == Function::Max { Symbol::INFIMUM } else { Symbol::SUPREMUM };
        let base = facts.max_by(|&a, &b| order(a, b)).unwrap_or(empty);
        let beyond = elements.into_iter().filter(|&(value, _)| order(value, base).is_gt());
        let mut beyond: Vec<_> = beyond.filter_map(|(value, condition)| Some((value, condition?))).collect();
        beyond.sort_by(|a, b| order(a.0, b.0));
        Collected::Extreme(base, beyond)
    }

    /// Whether the aggregate can hold. If the facts do not decide it, its literal is pushed.
    fn apply_guards(&mut self, plan: &AggregatePlan, collected: &Collected) -> Flow<bool> {
        let mut guards = [(Relation::Equal, Symbol::ZERO); 2];
        for (guard, (relation, term)) in guards.iter_mut().zip(&plan.goal.guards) {
            let Some(value) = defined(self.values.eval(term))? else { return Ok(false) };
            *guard = (*relation, value);
        }
        let (guards, sign) = (&guards[..plan.goal.guards.len()], plan.goal.sign);
        let classes;
        let (sum, allowed) = match collected {
            Collected::Sum(sum) => (sum, self.allowed_sums(sum, guards)),
            Collected::Extreme(base, beyond) => {
                let allowed;
                (classes, allowed) = self.classes(*base, beyond, guards)?;
                (&classes, allowed)
            }
        };
        let truth = match &allowed[..] {
            [] => Some(false),
            [only] if *only == (i64::MIN..=i64::MAX) => Some(true),
            _ => None,
        };
        if plan.open {
            // More elements may come. They cannot undo a monotone aggregate, and under `not` they may be assumed.
            if truth == Some(true) && is_monotone(plan.goal.function, guards) {
                return Ok(sign != Sign::Not);
            }
            self.body.push(UNDECIDED);
            return Ok(truth != Some(false) || sign != Sign::Positive);
        }
        match truth.map(|truth| truth != (sign == Sign::Not)) {
            Some(holds) if holds || !self.verbatim => return Ok(holds),
            _ => {}
        }
        let set = match sum.set.get() {
            Some(set) => set,
            None => self.add_set(sum.elements.clone())?,
        };
        sum.set.set(Some(set));
        let atom = self.shared.aggregate(&mut self.chunk, Aggregate { set, allowed });
        self.body.push(Literal::new(atom, sign));
        Ok(true)
    }

    /// The sums of the undecided elements that satisfy the guards. An end that no sum can pass is left open.
    fn allowed_sums(&self, sum: &Sum, guards: &Guards) -> Vec<RangeInclusive<i64>> {
        let (mut low, mut high, mut holes) = (i128::from(sum.low), i128::from(sum.high), Vec::new());
        for &(relation, bound) in guards {
            let Some(bound) = self.values.symbols.as_number(bound) else {
                // Any number compares with this term as 0 does.
                if relation.holds(self.values.symbols.compare(Symbol::ZERO, bound)) {
                    continue;
                }
                return Vec::new();
            };
            let bound = i128::from(bound) - i128::from(sum.offset);
            match relation {
                Relation::Less => high = high.min(bound - 1),
                Relation::LessEqual => high = high.min(bound),
                Relation::Greater => low = low.max(bound + 1),
                Relation::GreaterEqual => low = low.max(bound),
                Relation::Equal => (low, high) = (low.max(bound), high.min(bound)),
                Relation::NotEqual => holes.push(bound),
            }
        }
        holes.sort_unstable();
        let mut allowed = Vec::new();
        for end in holes.into_iter().chain([high + 1]) {
            let last = high.min(end - 1);
            if low <= last {
                let first = if low == sum.low.into() { i64::MIN } else { low as i64 };
                allowed.push(first..=if last == sum.high.into() { i64::MAX } else { last as i64 });
            }
            low = low.max(end + 1);
        }
        allowed
    }

    /// A `#min` or `#max` as a sum. Neighbouring values on which the guards agree form a class, and the classes
    /// weigh 1, 2, 4…, so the highest bit of the sum tells which is the furthest class that holds.
    fn classes(
        &mut self,
        base: Symbol,
        beyond: &[(Symbol, Condition)],
        guards: &Guards,
    ) -> Flow<(Sum, Vec<RangeInclusive<i64>>)> {
        self.tick_many(beyond.len())?;
        let compare = |value, bound| -> Ordering { self.values.symbols.compare(value, bound) };
        let passes = |value: Symbol| guards.iter().all(|&(relation, bound)| relation.holds(compare(value, bound)));
        let mut allowed: Vec<_> = passes(base).then_some(i64::MIN..=0).into_iter().collect();
        let changing = &beyond[beyond.iter().take_while(|(value, _)| passes(*value) == passes(base)).count()..];
        let mut elements = Vec::new();
        for class in changing.chunk_by(|a, b| passes(a.0) == passes(b.0)) {
            let weight = 1 << elements.len();
            allowed.extend(passes(class[0].0).then_some(weight..=2 * weight - 1));
            let conjunctions: Vec<_> = class.iter().flat_map(|(_, condition)| condition.conjunctions()).collect();
            elements.push((weight, Some(Condition::new(&conjunctions))));
        }
        let sum = Sum::new(elements.into_iter())?;
        if let Some(last) = allowed.last_mut().filter(|last| *last.end() == sum.high) {
            *last = *last.start()..=i64::MAX;
        }
        Ok((sum, allowed))
    }

    pub fn add_set(&mut self, elements: Vec<Element>) -> Flow<u32> {
        let conjunctions = elements.iter().map(|element| element.condition.conjunctions().count()).sum();
        let literals = elements.iter().map(|element| element.condition.literals().count()).sum();
        let known = self.chunk.sets.len();
        let set = self.shared.set(&mut self.chunk, elements);
        if set as usize == known {
            self.grow(conjunctions, literals)?;
        }
        Ok(set)
    }

    /// The positive literal of an atom that holds when the elements add up to `least` or more.
    pub fn at_least(&mut self, least: i64, elements: Vec<Element>) -> Flow<Literal> {
        let aggregate = Aggregate { set: self.add_set(elements)?, allowed: vec![least..=i64::MAX] };
        Ok(Literal::new(self.shared.aggregate(&mut self.chunk, aggregate), Sign::Positive))
    }

    /// A literal that holds when the condition does.
    pub fn any(&mut self, condition: Condition) -> Flow<Literal> {
        match condition {
            Condition::One(literal) => Ok(literal),
            condition => self.at_least(1, vec![Element { weight: 1, condition }]),
        }
    }
}

impl Sum {
    fn new(weighted: impl Iterator<Item = (i64, Option<Condition>)>) -> Flow<Self> {
        let mut sum = Self { offset: 0, low: 0, high: 0, elements: Vec::new(), set: Cell::new(None) };
        let mut total = 0u64;
        for (weight, condition) in weighted.filter(|&(weight, _)| weight != 0) {
            total = total.saturating_add(weight.unsigned_abs());
            if total >= MAX_TOTAL_WEIGHT {
                return halt(Cause::Overflow);
            }
            match condition {
                None => sum.offset += weight,
                Some(condition) => {
                    *if weight < 0 { &mut sum.low } else { &mut sum.high } += weight;
                    sum.elements.push(Element { weight, condition });
                }
            }
        }
        Ok(sum)
    }
}

/// Whether the function has no use for a tuple that starts with `weight`.
#[inline]
fn is_ignored(function: Function, weight: Option<Symbol>, symbols: &Symbols) -> bool {
    let number = || weight.and_then(|weight| symbols.as_number(weight));
    match function {
        Function::Count => false,
        Function::Min | Function::Max => weight.is_none(),
        Function::Sum => number().is_none(),
        Function::SumPlus => number().is_none_or(|number| number < 0),
    }
}

/// Whether more elements can never make the aggregate false.
fn is_monotone(function: Function, guards: &Guards) -> bool {
    guards.iter().all(|(relation, _)| match function {
        Function::Min => matches!(relation, Relation::Less | Relation::LessEqual),
        Function::Sum => false,
        _ => matches!(relation, Relation::Greater | Relation::GreaterEqual),
    })
}
