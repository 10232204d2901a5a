//! Running a plan: finding every instance of a conjunction, with the literals that are still undecided.

use rustc_hash::FxHashMap;

use super::chunk::{ChunkAtom, literal};
use super::engine::{Cause, Engine, Flow, defined, halt};
use super::pattern::Pattern;
use super::plan::{Groups, Lookup, Step};
use super::relation::key_of;
use super::tuples::Tuples;
use super::{Atom, Literal};
use crate::program::{Expr, Site, Slot, Symbol};
use crate::syntax::ast::{Relation, Sign};

/// What is done with each instance.
pub type Emit<'e, 'a> = &'e mut dyn FnMut(&mut Engine<'a>) -> Flow;

/// `not _` over at most this many atoms is spelled out in place.
const SPELLED_OUT: usize = 3;

impl<'a> Engine<'a> {
    /// Calls `emit` for each instance, with its variables bound and its undecided literals on top of `self.body`.
    pub fn join(&mut self, steps: &[Step], emit: Emit<'_, 'a>) -> Flow {
        let mark = self.body.len();
        let flow = self.run(steps, 0, emit);
        self.body.truncate(mark);
        flow
    }

    /// Like [`join`](Self::join), inside an aggregate or conditional literal. `emit` is told where the instance's
    /// literals start.
    pub fn join_nested(&mut self, steps: &[Step], mut emit: impl FnMut(&mut Self, usize) -> Flow) -> Flow {
        let (outer, mark) = ((self.verbatim, self.nested), self.body.len());
        (self.verbatim, self.nested) = (false, true);
        let flow = self.join(steps, &mut |engine| emit(engine, mark));
        (self.verbatim, self.nested) = outer;
        flow
    }

    /// Runs the steps from `next` on. Only one that binds a variable recurses, so the depth does not grow with the
    /// length of a body.
    fn run(&mut self, steps: &[Step], mut next: usize, emit: Emit<'_, 'a>) -> Flow {
        while let Some(step) = steps.get(next) {
            next += 1;
            let holds = match step {
                Step::Check { sign, relation, atom, window } => self.check(*sign, *relation, atom, *window)?,
                Step::Match(lookup) => return self.each_match(lookup, steps, next, emit),
                Step::Project(Sign::Positive, lookup, cache) => {
                    let groups = self.groups(lookup, &mut cache.borrow_mut())?;
                    return self.each_group(lookup, groups, steps, next, emit);
                }
                Step::Project(sign, lookup, cache) => self.none_or_some(*sign, lookup, &mut cache.borrow_mut())?,
                Step::Compare(relation, left, right) => self.compare(*relation, left, right)?,
                Step::Assign(pattern, value) => {
                    defined(self.values.eval(value))?.is_some_and(|value| self.values.matches(pattern, value, 0))
                }
                Step::Range { slot, low, high, site, binds } => {
                    let Some((low, high)) = self.ends(low, high, *site)? else {
                        return self.end_instance(&steps[next - 1..]);
                    };
                    if *binds {
                        return self.each_number(*slot, low, high, steps, next, emit);
                    }
                    let value = self.values.symbols.as_number(self.values.slots[*slot]);
                    value.is_some_and(|value| (low..=high).contains(&value))
                }
                Step::Aggregate(plan) if plan.assigns.is_some() => return self.each_value(plan, &steps[next..], emit),
                Step::Aggregate(plan) => self.aggregate(plan)?,
                Step::Conditional(plan) => self.conditional(plan)?,
                Step::Difference(sign, difference) => self.test_difference(*sign, difference)?,
            };
            if !holds {
                return self.end_instance(&steps[next - 1..]);
            }
        }
        emit(self)?;
        self.end_instance(&[])
    }

    /// The ends of an interval, if they are numbers.
    pub fn ends(&mut self, low: &Expr, high: &Expr, site: Site) -> Flow<Option<(i64, i64)>> {
        let Some(low) = defined(self.values.operand(low, site, 0))? else { return Ok(None) };
        Ok(defined(self.values.operand(high, site, 1))?.map(|high| (low, high)))
    }

    /// Whether a step that only tests would pass here. An overflow is left for the join itself to meet.
    pub fn passes_alone(&mut self, step: &Step) -> bool {
        let mark = self.body.len();
        let passes = match step {
            Step::Check { sign, relation, atom, window } => self.check(*sign, *relation, atom, *window),
            Step::Compare(relation, left, right) => self.compare(*relation, left, right),
            _ => Ok(true),
        };
        self.body.truncate(mark);
        passes.unwrap_or(true)
    }

    pub fn has_candidates(&mut self, lookup: &Lookup) -> bool {
        let Ok(keys) = self.values.push_all(&lookup.keys) else { return true };
        let first = self.candidates.len();
        self.push_candidates(lookup, keys);
        self.values.stack.truncate(keys);
        self.candidates.drain(first..).len() > 0
    }

    #[inline]
    fn check(&mut self, sign: Sign, relation: usize, atom: &Expr, window: Option<usize>) -> Flow<bool> {
        if self.verbatim {
            return self.check_verbatim(sign, atom);
        }
        let open = self.relations[relation].open;
        let needs_symbol = open && (sign != Sign::Positive || self.agenda.is_probing());
        let found = if needs_symbol { self.values.eval(atom).map(Some) } else { self.values.find(atom) };
        let Some(found) = defined(found)? else { return Ok(false) };
        let Some(atom) = found else { return Ok(sign == Sign::Not) };
        if open {
            self.agenda.watch_atom(atom);
        }
        let possible = match (self.known.position(atom), window) {
            (Some(position), Some(window)) if !(self.windows[window].0..self.windows[window].1).contains(&position) => {
                return Ok(false);
            }
            (position, _) => position.is_some() || open && sign != Sign::Positive,
        };
        if !possible || self.known.is_fact(atom) {
            return Ok(possible != (sign == Sign::Not));
        }
        self.body.push(literal(atom, sign));
        Ok(true)
    }

    fn check_verbatim(&mut self, sign: Sign, expr: &Expr) -> Flow<bool> {
        let Some(atom) = defined(self.values.eval(expr))? else { return Ok(false) };
        self.check_term(atom)?;
        self.body.push(literal(atom, sign));
        Ok(sign != Sign::Positive || matches!(expr, Expr::Value(_)) || self.known.is_possible(atom))
    }

    #[inline]
    fn compare(&mut self, relation: Relation, left: &Expr, right: &Expr) -> Flow<bool> {
        let Some(left) = defined(self.values.eval(left))? else { return Ok(false) };
        let Some(right) = defined(self.values.eval(right))? else { return Ok(false) };
        Ok(match relation {
            Relation::Equal => left == right,
            Relation::NotEqual => left != right,
            _ => relation.holds(self.values.symbols.compare(left, right)),
        })
    }

    /// Pushes the candidates for a lookup whose keys are on the stack from `keys` on, with the oldest on top.
    #[inline]
    pub fn push_candidates(&mut self, lookup: &Lookup, keys: usize) {
        let relation = &mut self.relations[lookup.relation];
        let window = lookup.window.map_or((0, relation.atoms.len() as u32), |window| self.windows[window]);
        let key = key_of(&self.values.stack[keys..]);
        match lookup.index {
            Some(index) => relation.candidates(index, key, window, self.values.symbols, &mut self.candidates),
            None => self.candidates.extend(relation.atoms[window.0 as usize..window.1 as usize].iter().rev()),
        }
        if relation.open {
            self.agenda.watch_lookup(lookup, key, relation);
        }
    }

    fn each_match(&mut self, lookup: &Lookup, steps: &[Step], next: usize, emit: Emit<'_, 'a>) -> Flow {
        let Some(keys) = defined(self.values.push_all(&lookup.keys))? else {
            return self.end_instance(&steps[next - 1..]);
        };
        let (first, mark) = (self.candidates.len(), self.body.len());
        self.push_candidates(lookup, keys);
        let count = self.candidates.len() - first;
        for at in (first..first + count).rev() {
            let atom = self.candidates[at];
            let mut flow = self.turn(steps);
            if flow.is_ok() && self.values.matches(&lookup.pattern, atom, keys) {
                if self.verbatim || !self.known.is_fact(atom) {
                    self.body.push(literal(atom, Sign::Positive));
                }
                flow = self.run(steps, next, emit);
                self.body.truncate(mark);
            }
            self.in_loop(flow, count as u64, |slots| lookup.pattern.each_bound(&mut |slot| slots.push(slot)))?;
        }
        self.candidates.truncate(first);
        self.values.stack.truncate(keys);
        Ok(())
    }

    fn each_number(
        &mut self,
        slot: Slot,
        low: i64,
        high: i64,
        steps: &[Step],
        next: usize,
        emit: Emit<'_, 'a>,
    ) -> Flow {
        let count = high.abs_diff(low).saturating_add(1);
        // With nothing left that could fail, each value makes an instance, and there is no need to count them.
        let only_copies =
            steps[next..].iter().all(|step| matches!(step, Step::Assign(Pattern::Bind(_), Expr::Variable(_))));
        if low <= high && only_copies && count > self.options.limits.ground_size as u64 {
            return self.in_loop(halt(Cause::Size), count, |slots| slots.push(slot));
        }
        let mark = self.body.len();
        for number in low..=high {
            self.values.slots[slot] = self.values.symbols.number(number);
            let flow = self.turn(steps).and_then(|()| self.run(steps, next, emit));
            self.body.truncate(mark);
            self.in_loop(flow, count, |slots| slots.push(slot))?;
        }
        Ok(())
    }

    /// Counts one turn of a loop in the join whose plan is `steps`.
    #[inline]
    fn turn(&mut self, steps: &[Step]) -> Flow {
        self.tick()?;
        if self.is_forecast_due() { self.forecast(steps) } else { Ok(()) }
    }

    /// Notes on a halt which loop it passed through.
    #[inline]
    pub fn in_loop(&self, flow: Flow, count: u64, slots: impl FnOnce(&mut Vec<Slot>)) -> Flow {
        flow.map_err(|mut halt| {
            let mut bound = Vec::new();
            slots(&mut bound);
            // The slots of an element have no names at the level of the clause.
            halt.loops.push((if self.nested { Vec::new() } else { bound }, count));
            halt
        })
    }

    /// The atoms that match, oldest first. The keys must be on the stack from `keys` on.
    fn matching(&mut self, lookup: &Lookup, keys: usize) -> Flow<Vec<Symbol>> {
        let first = self.candidates.len();
        self.push_candidates(lookup, keys);
        let mut atoms: Vec<Symbol> = self.candidates.drain(first..).rev().collect();
        self.tick_many(atoms.len() + 1)?;
        atoms.retain(|&atom| self.values.matches(&lookup.pattern, atom, keys));
        Ok(atoms)
    }

    /// The matching atoms of a complete relation, grouped by what they bind.
    pub fn groups(&mut self, lookup: &Lookup, cache: &mut FxHashMap<Box<[Symbol]>, Groups>) -> Flow<Option<Groups>> {
        let Some(keys) = defined(self.values.push_all(&lookup.keys))? else { return Ok(None) };
        let groups = match cache.get(&self.values.stack[keys..]) {
            Some(groups) => Groups::clone(groups),
            None => {
                let atoms = self.matching(lookup, keys)?;
                let groups = self.group(lookup, &atoms, keys)?;
                if atoms.len() > SPELLED_OUT {
                    cache.insert(self.values.stack[keys..].into(), Groups::clone(&groups));
                }
                groups
            }
        };
        self.values.stack.truncate(keys);
        Ok(Some(groups))
    }

    fn group(&mut self, lookup: &Lookup, atoms: &[Symbol], keys: usize) -> Flow<Groups> {
        let (mut slots, mut members) = (Vec::new(), Tuples::default());
        lookup.pattern.each_bound(&mut |slot| slots.push(slot));
        let mut firsts = Vec::new();
        for &atom in atoms {
            self.values.matches(&lookup.pattern, atom, keys);
            let condition = [literal(atom, Sign::Positive)];
            let condition = if self.known.is_fact(atom) { &[][..] } else { &condition };
            if members.add(slots.iter().map(|&slot| self.values.slots[slot]), condition) {
                firsts.push(atom);
            }
            self.tick()?;
        }
        let conditions = members.into_conditions().into_iter();
        firsts
            .into_iter()
            .zip(conditions)
            .map(|(first, any)| Ok((first, any.map(|any| self.any(any)).transpose()?)))
            .collect()
    }

    fn each_group(
        &mut self,
        lookup: &Lookup,
        groups: Option<Groups>,
        steps: &[Step],
        next: usize,
        emit: Emit<'_, 'a>,
    ) -> Flow {
        let Some(groups) = groups else { return self.end_instance(&steps[next - 1..]) };
        let Some(keys) = defined(self.values.push_all(&lookup.keys))? else { return Ok(()) };
        let mark = self.body.len();
        for &(atom, some) in groups.iter() {
            self.values.matches(&lookup.pattern, atom, keys);
            self.body.extend(some.map(|some| self.signed(some.atom(), Sign::Positive)));
            let flow = self.turn(steps).and_then(|()| self.run(steps, next, emit));
            self.body.truncate(mark);
            self.in_loop(flow, groups.len() as u64, |slots| lookup.pattern.each_bound(&mut |slot| slots.push(slot)))?;
        }
        self.values.stack.truncate(keys);
        Ok(())
    }

    /// An aggregate inside a condition never takes part in a recursion, so `not not` changes nothing about it.
    fn signed(&self, atom: Atom, sign: Sign) -> Literal {
        let is_aggregate = matches!(ChunkAtom::of(atom), ChunkAtom::Local(_));
        Literal::new(atom, if sign == Sign::Positive && self.nested && is_aggregate { Sign::NotNot } else { sign })
    }

    /// `not p(_)` and `not not p(_)`.
    fn none_or_some(
        &mut self,
        sign: Sign,
        lookup: &Lookup,
        cache: &mut FxHashMap<Box<[Symbol]>, Groups>,
    ) -> Flow<bool> {
        let relation = &self.relations[lookup.relation];
        // Inside a recursion, p-stable semantics tells a conjunction of `not` literals from a negated aggregate.
        if relation.open || sign == Sign::Not && (relation.own || self.verbatim) {
            let open = relation.open;
            let Some(keys) = defined(self.values.push_all(&lookup.keys))? else { return Ok(false) };
            let atoms = self.matching(lookup, keys)?;
            self.values.stack.truncate(keys);
            if !self.verbatim && atoms.iter().any(|&atom| self.known.is_fact(atom)) {
                return Ok(sign == Sign::NotNot);
            }
            if open {
                self.body.push(UNDECIDED);
            } else {
                self.body.extend(atoms.into_iter().map(|atom| literal(atom, sign)));
            }
            return Ok(true);
        }
        let Some(groups) = self.groups(lookup, cache)? else { return Ok(false) };
        let Some(&(_, Some(some))) = groups.first() else { return Ok(groups.is_empty() == (sign == Sign::Not)) };
        self.body.push(Literal::new(some.atom(), sign));
        Ok(true)
    }
}

/// Stands for whatever a goal over a growing relation will come to. It is never put into a rule.
pub const UNDECIDED: Literal = Literal::new(Atom(0), Sign::NotNot);
