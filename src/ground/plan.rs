//! The order in which the goals of a conjunction are tried.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Literal;
use super::engine::Engine;
use super::pattern::Pattern;
use super::relation::Shape;
use crate::program::{AggregateGoal, AtomExpr, DifferenceExpr, Expr, Goal, Scoped, Site, Slot, Symbol};
use crate::syntax::ast::{Relation, Sign};

/// How many outcomes a goal is taken to have when nothing tells, as for an interval whose ends are variables.
const GUESS: f64 = 30.0;

pub enum Step<'c> {
    /// An atom whose variables are all bound.
    Check {
        sign: Sign,
        relation: usize,
        atom: &'c Expr,
        window: Option<usize>,
    },
    Match(Lookup),
    /// An atom with wildcards: the atoms that differ only there count as one.
    Project(Sign, Lookup, RefCell<FxHashMap<Box<[Symbol]>, Groups>>),
    Compare(Relation, &'c Expr, &'c Expr),
    Assign(Pattern, &'c Expr),
    Range {
        slot: Slot,
        low: &'c Expr,
        high: &'c Expr,
        site: Site,
        binds: bool,
    },
    Aggregate(AggregatePlan<'c>),
    Conditional(ConditionalPlan<'c>),
    Difference(Sign, &'c DifferenceExpr),
}

impl Step<'_> {
    /// Visits the variables that the step binds.
    pub fn each_bound(&self, visit: &mut impl FnMut(Slot)) {
        match self {
            Self::Match(lookup) | Self::Project(_, lookup, _) => lookup.pattern.each_bound(visit),
            Self::Assign(pattern, _) | Self::Aggregate(AggregatePlan { assigns: Some(pattern), .. }) => {
                pattern.each_bound(visit)
            }
            Self::Range { slot, binds: true, .. } => visit(*slot),
            _ => {}
        }
    }
}

/// One atom for each group, with the literal that says that some atom of it holds, unless one is a fact.
pub type Groups = Rc<[(Symbol, Option<Literal>)]>;

pub struct Lookup {
    pub relation: usize,
    pub index: Option<usize>,
    pub keys: Vec<Expr>,
    pub pattern: Pattern,
    /// Which of the engine's windows confines the search, in a semi-naive pass.
    pub window: Option<usize>,
}

pub struct AggregatePlan<'c> {
    pub goal: &'c AggregateGoal,
    pub elements: Vec<Vec<Step<'c>>>,
    pub assigns: Option<Pattern>,
    /// It reads a relation that may still grow.
    pub open: bool,
}

pub struct ConditionalPlan<'c> {
    pub conditions: Vec<NestedPlan<'c>>,
    /// The conditions read the component's own predicates.
    pub recursive: bool,
    pub open: bool,
}

/// A condition, and the parts that each of its instances leads to.
pub struct NestedPlan<'c> {
    pub condition: Vec<Step<'c>>,
    pub parts: Vec<Vec<Step<'c>>>,
}

/// A goal, with the window that confines it.
pub type Pending<'c> = (&'c Goal, Option<usize>);

impl Engine<'_> {
    /// Plans as many of `goals` as can be, and removes them. A goal that is `first` leads.
    pub fn plan<'c>(
        &mut self,
        goals: &mut Vec<Pending<'c>>,
        bound: &mut [bool],
        first: Option<usize>,
    ) -> Vec<Step<'c>> {
        let mut steps = Vec::with_capacity(goals.len());
        let mut next = first;
        loop {
            if let Some(next) = next {
                // Aggregates that bind nothing go in one batch, or a body with many would take quadratic time.
                let only_filters = |(goal, _): &&Pending| match goal {
                    Goal::Conditional(_) => goal.is_ready(bound),
                    Goal::Aggregate(aggregate) => goal.is_ready(bound) && aggregate.assigned(bound).is_none(),
                    _ => false,
                };
                let count = goals[next..].iter().take_while(only_filters).count().max(1);
                steps.extend(goals.drain(next..next + count).map(|(goal, window)| self.step(goal, window, bound)));
            }
            // What has at most one outcome goes as early as it can, and comparisons before what needs a lookup.
            loop {
                let before = goals.len();
                for atoms in [false, true] {
                    goals.retain(|&(goal, window)| {
                        let now = matches!(goal, Goal::Atom(..)) == atoms && is_test(goal, bound);
                        steps.extend(now.then(|| self.step(goal, window, bound)));
                        !now
                    });
                }
                if goals.len() == before {
                    break;
                }
            }
            next = self.cheapest(goals, bound);
            if next.is_none() {
                return steps;
            }
        }
    }

    pub fn plan_all<'c>(&mut self, goals: &'c [Goal], bound: &mut [bool]) -> Vec<Step<'c>> {
        self.plan(&mut goals.iter().map(|goal| (goal, None)).collect(), bound, None)
    }

    fn plan_scoped<'c, T>(&mut self, scoped: &'c Scoped<T>) -> Vec<Step<'c>> {
        let mut bound: Vec<bool> = (0..scoped.base + scoped.names.len()).map(|slot| slot < scoped.base).collect();
        self.plan_all(&scoped.goals, &mut bound)
    }

    pub fn plan_nested<'c, T>(&mut self, conditions: &'c [Scoped<Vec<Scoped<T>>>]) -> Vec<NestedPlan<'c>> {
        let plan = |condition: &'c Scoped<Vec<Scoped<T>>>| NestedPlan {
            condition: self.plan_scoped(condition),
            parts: condition.yields.iter().map(|part| self.plan_scoped(part)).collect(),
        };
        conditions.iter().map(plan).collect()
    }

    /// The atom or interval with the fewest outcomes. Aggregates cost the most, and come when nothing else can.
    fn cheapest(&mut self, goals: &[Pending], bound: &[bool]) -> Option<usize> {
        let ready = |&index: &usize| goals[index].0.is_ready(bound);
        let is_binder = |&index: &usize| matches!(goals[index].0, Goal::Atom(..) | Goal::Range(..));
        let binders: Vec<usize> = (0..goals.len()).filter(is_binder).filter(ready).collect();
        match binders[..] {
            // A `&diff` goes last, so that only the instances that are kept add a choice to the program.
            [] => {
                let is_difference = |&index: &usize| matches!(goals[index].0, Goal::Difference(..));
                let mut ready = (0..goals.len()).filter(ready);
                ready.clone().find(|index| !is_difference(index)).or_else(|| ready.next())
            }
            [only] => Some(only),
            // Weighing every goal at every step would be quadratic in a very long body.
            _ => {
                let costs = binders.into_iter().take(32).map(|index| (self.outcomes(goals[index], bound), index));
                costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
            }
        }
    }

    fn outcomes(&mut self, (goal, window): Pending, bound: &[bool]) -> f64 {
        match goal {
            Goal::Atom(_, atom) => {
                let mut keys = Vec::new();
                let pattern = Pattern::compile(&atom.expr, bound, &mut keys);
                let (relation, symbols) = (&self.relations[self.predicates[&atom.signature]], &*self.values.symbols);
                // A probe's plan is made before the relation has grown, so its size so far says nothing.
                if relation.open && window.is_none() {
                    let has_key = keys.iter().any(|key| !matches!(key, Expr::Value(_)));
                    return if has_key { GUESS } else { f64::MAX };
                }
                relation.fan_out(&pattern.shape(), symbols, |atom| pattern.fits_constants(atom, &keys, symbols))
            }
            Goal::Range(_, Expr::Value(low), Expr::Value(high), _) => {
                let [low, high] = [low, high].map(|&end| self.values.symbols.as_number(end).unwrap_or(0) as f64);
                high - low + 1.0
            }
            _ => GUESS,
        }
    }

    fn step<'c>(&mut self, goal: &'c Goal, window: Option<usize>, bound: &mut [bool]) -> Step<'c> {
        let step = match goal {
            Goal::Atom(sign, atom) => {
                let relation = self.predicates[&atom.signature];
                // Grouping is unfolding, which p-stable semantics does not allow inside a recursion.
                let groups = *sign != Sign::Positive || !(self.relations[relation].own || self.verbatim);
                match atom.expr.has_wildcard() {
                    true if groups => Step::Project(*sign, self.lookup(atom, None, bound), RefCell::default()),
                    false if atom.expr.is_bound(bound) => {
                        Step::Check { sign: *sign, relation, atom: &atom.expr, window }
                    }
                    _ => Step::Match(self.lookup(atom, window, bound)),
                }
            }
            Goal::Compare(relation, left, right) => match (left.is_bound(bound), right.is_bound(bound)) {
                (true, true) => Step::Compare(*relation, left, right),
                (true, false) => Step::Assign(Pattern::keyless(right, bound), left),
                _ => Step::Assign(Pattern::keyless(left, bound), right),
            },
            Goal::Range(slot, low, high, site) => {
                Step::Range { slot: *slot, low, high, site: *site, binds: !bound[*slot] }
            }
            Goal::Aggregate(aggregate) => Step::Aggregate(AggregatePlan {
                goal: aggregate,
                elements: aggregate.elements.iter().map(|element| self.plan_scoped(element)).collect(),
                assigns: aggregate.assigned(bound).map(|guard| Pattern::keyless(guard, bound)),
                open: self.reads_open(goal),
            }),
            Goal::Difference(sign, difference) => Step::Difference(*sign, difference),
            Goal::Conditional(conditional) => {
                let mut recursive = false;
                for condition in &conditional.conditions {
                    condition.each_predicate(&mut |read| recursive |= self.relations[self.predicates[&read]].own);
                }
                let conditions = self.plan_nested(&conditional.conditions);
                Step::Conditional(ConditionalPlan { conditions, recursive, open: self.reads_open(goal) })
            }
        };
        goal.each_slot(&mut |slot| bound[slot] = true);
        step
    }

    pub fn lookup(&mut self, atom: &AtomExpr, window: Option<usize>, bound: &[bool]) -> Lookup {
        let (relation, mut keys) = (self.predicates[&atom.signature], Vec::new());
        let pattern = Pattern::compile(&atom.expr, bound, &mut keys);
        let shape = pattern.shape();
        let scans =
            matches!(&shape, Shape::Function(_, arguments) if arguments.iter().all(|shape| *shape == Shape::Any));
        let index = (!scans).then(|| self.relations[relation].index(shape));
        Lookup { relation, index, keys, pattern, window }
    }

    pub fn reads_open(&self, goal: &Goal) -> bool {
        let mut open = false;
        goal.each_predicate(&mut |read| open |= self.relations[self.predicates[&read]].open);
        open
    }
}

/// Whether the goal is ready, cheap, and has at most one outcome.
fn is_test(goal: &Goal, bound: &[bool]) -> bool {
    match goal {
        Goal::Atom(_, atom) => atom.expr.is_bound(bound),
        Goal::Compare(..) => goal.is_ready(bound),
        Goal::Range(slot, ..) => bound[*slot] && goal.is_ready(bound),
        Goal::Aggregate(_) | Goal::Conditional(_) | Goal::Difference(..) => false,
    }
}
