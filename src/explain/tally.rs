//! The value of an aggregate in one model, with the atoms that count.
//!
//! The grounder folds facts into bounds and drops an aggregate that they decide, so the elements are joined again here.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};

use super::explainer::Explainer;
use super::obstacle::{POOL_BUDGET, Slots};
use super::prose::{code, series};
use crate::ground::Atom;
use crate::program::{AggregateGoal, Clause, Expr, Goal, Source, Symbol, Target, lower};
use crate::solve::Model;
use crate::syntax::Name;
use crate::syntax::ast::{AggregateFunction as Function, BodyItem, Head, Kind, Relation, Sign};

/// Candidates that the elements of one rule may try.
const MOST_STEPS: usize = 100_000;
const MOST_NAMED: usize = 6;

#[derive(PartialEq)]
pub struct Tally {
    function: Function,
    value: Symbol,
    guards: Vec<(Relation, Symbol)>,
    /// Whether the literal holds, with its `not` if it has one.
    pub holds: bool,
    counted: Vec<(Sign, Symbol)>,
    /// The atoms that the elements read and that are no facts, each with whether its truth makes the value larger.
    pub open: Vec<(Atom, bool)>,
    /// For the literal to change, the value would have to grow.
    pub is_short: bool,
}

/// A choice with bounds is lowered to clauses of both kinds, and only its constraint has the bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clauses {
    Constraints,
    WithHeads,
}

/// Whether the statement is a rule with bounds in its head, or with an aggregate in its body.
pub fn has_aggregate(source: &Source) -> bool {
    let Kind::Rule(rule) = &source.statement.kind else { return false };
    matches!(&rule.head, Head::Aggregate(head) if !head.guards.is_empty())
        || rule.body.iter().any(|item| matches!(item, BodyItem::Aggregate(..)))
}

/// One instance of an element, over the atoms that can be derived.
struct Instance {
    tuple: Vec<Symbol>,
    literals: Vec<(Sign, Symbol)>,
}

struct Elements<'e, 'p> {
    explainer: &'e mut Explainer<'p>,
    steps: usize,
    found: Vec<Instance>,
}

impl Explainer<'_> {
    /// The aggregates and bounds of a ground rule. Empty if the values of its variables do not determine them.
    pub(super) fn tallies(&mut self, rule: usize, model: &Model) -> Vec<Tally> {
        let (Some(source), Some(bindings)) = (self.source(rule), self.ground.bindings.get(rule)) else { return vec![] };
        let part = if self.ground.rules.get(rule).head.is_empty() { Clauses::Constraints } else { Clauses::WithHeads };
        self.tallies_of(source, part, bindings, model)
    }

    /// As [`tallies`](Self::tallies), for an instance that the grounder need not have made.
    pub(super) fn tallies_of(
        &mut self,
        source: &Source,
        part: Clauses,
        bindings: &[(Name, Symbol)],
        model: &Model,
    ) -> Vec<Tally> {
        if !has_aggregate(source) {
            return Vec::new();
        }
        let is_constraint = part == Clauses::Constraints;
        let terms = &mut self.terms;
        let clauses = lower(&source.statement.kind, Some(&terms.constants), &mut terms.symbols, POOL_BUDGET).clauses;
        let mut elements = Elements { explainer: self, steps: 0, found: Vec::new() };
        let of_clause = |clause: &Clause| {
            let value = |name| bindings.iter().find(|(own, _)| Some(*own) == name).map(|&(_, value)| value);
            let is_anonymous = |name: &Option<_>| *name == Some(Name::new("_"));
            let mut slots =
                Vec::from_iter(clause.names.iter().map(|name| value(*name).filter(|_| !is_anonymous(name))));
            slots.resize(clause.slots.max(slots.len()), None);
            let goals =
                clause.body.iter().filter_map(|goal| if let Goal::Aggregate(it) = goal { Some(it) } else { None });
            goals.map(|goal| elements.tally(goal, &slots, model)).collect::<Option<Vec<_>>>()
        };
        let candidates = clauses.iter().filter(|clause| matches!(clause.target, Target::Constraint) == is_constraint);
        // Pools give several clauses, and the ground rule does not say which it came from.
        let mut all = candidates.map(of_clause);
        let first = all.next().flatten();
        if all.all(|other| other == first) { first.unwrap_or_default() } else { Vec::new() }
    }

    /// Such as "the count is 2 and its bound is `>= 2`, counting `a` and `b`".
    pub(super) fn tell(&self, tally: &Tally) -> String {
        let noun = match tally.function {
            Function::Count => "count",
            Function::Sum | Function::SumPlus => "sum",
            Function::Min => "minimum",
            Function::Max => "maximum",
        };
        let symbols = &self.terms.symbols;
        let guard =
            |&(relation, bound): &(Relation, _)| code(format!("{} {}", relation.spelling(), symbols.display(bound)));
        let bounds = series(tally.guards.iter().map(guard), 2);
        let its = if tally.guards.len() == 1 { "bound is" } else { "bounds are" };
        let literal = |&(sign, atom): &(Sign, _)| code(format!("{}{}", sign.prefix(), symbols.display(atom)));
        let counted = match tally.counted.len() {
            0 => String::new(),
            _ => format!(", counting {}", series(tally.counted.iter().map(literal), MOST_NAMED)),
        };
        format!("the {noun} is {}{counted}, and its {its} {bounds}", symbols.display(tally.value))
    }
}

impl Elements<'_, '_> {
    fn tally(&mut self, goal: &AggregateGoal, slots: &Slots, model: &Model) -> Option<Tally> {
        let guard = |(relation, bound): &(Relation, Expr)| Some((*relation, self.explainer.terms.value(bound, slots)?));
        let guards = goal.guards.iter().map(guard).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())?;
        if goal.globals.iter().any(|&slot| slots[slot].is_none()) {
            return None;
        }
        for element in &goal.elements {
            let mut slots = slots.clone();
            slots[element.base..].fill(None);
            self.join(&Vec::from_iter(&element.goals), &slots, &element.yields, &mut Vec::new())?;
        }
        let instances = std::mem::take(&mut self.found);
        let explainer = &mut *self.explainer;
        let weight = |tuple: &[Symbol]| match goal.function {
            Function::Count => 1,
            function => {
                let weight = tuple.first().and_then(|&first| explainer.terms.symbols.as_number(first)).unwrap_or(0);
                if function == Function::SumPlus { weight.max(0) } else { weight }
            }
        };
        let is_true = |&(sign, atom): &(Sign, Symbol)| {
            explainer.atom(atom).is_some_and(|atom| model.contains(atom)) != (sign == Sign::Not)
        };
        let open_atom = |symbol| explainer.atom(symbol).filter(|&atom| !explainer.is_settled(atom));
        let mut open = FxHashMap::default();
        for Instance { tuple, literals } in &instances {
            let raises =
                if goal.function == Function::Sum { weight(tuple) > 0 } else { goal.function != Function::Min };
            open.extend(
                literals.iter().filter_map(|&(sign, it)| Some((open_atom(it)?, raises != (sign == Sign::Not)))),
            );
        }
        let mut seen = FxHashSet::default();
        let holding = instances.iter().filter(|it| it.literals.iter().all(is_true) && seen.insert(&it.tuple));
        let mut holding = Vec::from_iter(holding);
        let extreme = if let Function::Min | Function::Max = goal.function {
            let firsts = holding.iter().filter_map(|instance| instance.tuple.first().copied());
            let order = |a: &Symbol, b: &Symbol| explainer.terms.symbols.compare(*a, *b);
            let value = match goal.function {
                Function::Min => firsts.min_by(order).unwrap_or(Symbol::SUPREMUM),
                _ => firsts.max_by(order).unwrap_or(Symbol::INFIMUM),
            };
            holding.retain(|instance| instance.tuple.first() == Some(&value));
            Some(value)
        } else {
            holding.retain(|instance| weight(&instance.tuple) != 0);
            None
        };
        let sum = holding.iter().fold(0i64, |sum, instance| sum.saturating_add(weight(&instance.tuple)));
        // The facts in a condition only give its variables their values, unless there is nothing else.
        let mut counted = Vec::new();
        for Instance { literals, .. } in holding {
            let chosen = Vec::from_iter(literals.iter().copied().filter(|&(_, atom)| open_atom(atom).is_some()));
            counted.extend(if chosen.is_empty() { &literals[..literals.len().min(1)] } else { &chosen });
        }
        let symbols = &mut explainer.terms.symbols;
        counted.sort_by(|a: &(Sign, Symbol), b| symbols.compare(a.1, b.1).then(a.0.cmp(&b.0)));
        counted.dedup();
        let value = extreme.unwrap_or_else(|| symbols.number(sum));
        let failed = guards.iter().find(|&&(relation, bound)| !relation.holds(symbols.compare(value, bound)));
        let is_short = match failed {
            Some(&(relation, bound)) => relation == Relation::Greater || symbols.compare(value, bound).is_lt(),
            None => guards.iter().all(|(relation, _)| !relation.holds(Ordering::Greater)),
        };
        let holds = failed.is_none() != (goal.sign == Sign::Not);
        let mut open = Vec::from_iter(open);
        open.sort_unstable();
        Some(Tally { function: goal.function, value, guards, holds, counted, open, is_short })
    }

    /// Adds the instances of `goals`. `None` if the steps run out, or a goal is of a kind that is not joined here.
    fn join(
        &mut self,
        goals: &[&Goal],
        slots: &Slots,
        tuple: &[Expr],
        literals: &mut Vec<(Sign, Symbol)>,
    ) -> Option<()> {
        self.steps = Some(self.steps + 1).filter(|&steps| steps < MOST_STEPS)?;
        let terms = &mut self.explainer.terms;
        if goals.is_empty() {
            let tuple = tuple.iter().map(|term| terms.value(term, slots)).collect::<Option<_>>();
            self.found.extend(tuple.map(|tuple| Instance { tuple, literals: literals.clone() }));
            return Some(());
        }
        let bound = Vec::from_iter(slots.iter().map(Option::is_some));
        let place = goals.iter().position(|goal| goal.is_ready(&bound))?;
        let rest = [&goals[..place], &goals[place + 1..]].concat();
        // Each way to go on: a term to match with `pattern`, and the literal that it stands for.
        let (pattern, ways): (_, Vec<(Symbol, Option<Sign>)>) = match goals[place] {
            Goal::Atom(sign, atom) => match terms.value(&atom.expr, slots) {
                Some(symbol) => {
                    let can_hold = self.explainer.atom(symbol).is_some_and(|atom| self.explainer.has_rules(atom));
                    (Expr::Wildcard, Vec::from_iter((can_hold || *sign == Sign::Not).then_some((symbol, Some(*sign)))))
                }
                None if *sign != Sign::Positive => return None,
                None => {
                    let heads = self.explainer.heads.get(&atom.signature).into_iter().flatten();
                    (atom.expr.clone(), heads.map(|&head| (head, Some(Sign::Positive))).collect())
                }
            },
            Goal::Compare(relation, left, right) => match [left, right].map(|side| terms.value(side, slots)) {
                [Some(a), Some(b)] => {
                    (Expr::Wildcard, Vec::from_iter(relation.holds(terms.symbols.compare(a, b)).then_some((a, None))))
                }
                [Some(value), None] if !right.is_bound(&bound) => (right.clone(), vec![(value, None)]),
                [None, Some(value)] if !left.is_bound(&bound) => (left.clone(), vec![(value, None)]),
                _ => (Expr::Wildcard, Vec::new()),
            },
            Goal::Range(slot, low, high, ..) => {
                let ends = [low, high].map(|end| terms.value(end, slots).and_then(|end| terms.symbols.as_number(end)));
                let range = if let [Some(low), Some(high)] = ends { Some(low..=high) } else { None };
                let numbers = range.into_iter().flatten().take(MOST_STEPS);
                (Expr::Variable(*slot), numbers.map(|number| (terms.symbols.number(number), None)).collect())
            }
            _ => return None,
        };
        self.steps += ways.len();
        for (term, sign) in ways {
            let mut slots = slots.clone();
            if self.explainer.terms.matches(&pattern, term, &mut slots) {
                let length = literals.len();
                literals.extend(sign.map(|sign| (sign, term)));
                self.join(&rest, &slots, tuple, literals)?;
                literals.truncate(length);
            }
        }
        Some(())
    }
}
