//! Statements in the form that is grounded: no pools, no constants, one choice atom a rule, numbered variables.

use std::sync::Arc;

use super::{Expr, Site, Slot, Symbol};
use crate::syntax::Name;
use crate::syntax::ast::{AggregateFunction, Relation, Sign, Signature};

#[derive(Clone, Debug, Hash)]
pub struct Clause {
    pub target: Target,
    pub body: Vec<Goal>,
    /// The variables of the target and the body, by slot. Those that nobody wrote have no name.
    pub names: Vec<Option<Name>>,
    /// How many slots it needs, with those that are local to elements.
    pub slots: usize,
}

/// What each instance of a body yields.
#[derive(Clone, Debug, Hash)]
pub enum Target {
    Constraint,
    /// Atoms that are written out, with no body.
    Facts(Signature, Vec<Symbol>),
    Atom(AtomExpr),
    Choice(AtomExpr),
    Disjunction(Vec<AtomExpr>, Vec<Disjunct>),
    /// The atom and its truth value.
    External(AtomExpr, Expr),
    Show(Expr),
    /// The weight, the priority and the rest of the tuple, and where the first two stand.
    Cost(Vec<Expr>, [Site; 2]),
    Project(AtomExpr),
    /// The two ends.
    Edge([Expr; 2]),
    Difference(DifferenceExpr),
}

/// `&diff { left } relation right`. The operators at the top of each side are kept as the names of functions.
#[derive(Clone, Debug, Hash)]
pub struct DifferenceExpr {
    pub sides: [Expr; 2],
    pub relation: Relation,
}

#[derive(Clone, Debug, Hash)]
pub struct AtomExpr {
    pub signature: Signature,
    pub expr: Expr,
}

/// One conjunct of a body or condition.
#[derive(Clone, Debug, Hash)]
pub enum Goal {
    /// A positive one is always a pattern.
    Atom(Sign, AtomExpr),
    Compare(Relation, Expr, Expr),
    /// The variable lies in the interval.
    Range(Slot, Expr, Expr, Site),
    Aggregate(Arc<AggregateGoal>),
    Conditional(Arc<ConditionalGoal>),
    Difference(Sign, Box<DifferenceExpr>),
}

/// A conjunction with local variables, and what each of its instances yields.
#[derive(Clone, Debug, Hash)]
pub struct Scoped<T> {
    pub goals: Vec<Goal>,
    /// The first local slot. Those before it are bound outside.
    pub base: Slot,
    pub names: Vec<Option<Name>>,
    pub yields: T,
}

#[derive(Clone, Debug, Hash)]
pub struct AggregateGoal {
    pub sign: Sign,
    pub function: AggregateFunction,
    pub guards: Vec<(Relation, Expr)>,
    /// Each yields its tuple.
    pub elements: Vec<Scoped<Vec<Expr>>>,
    /// Where the weight of each element stands.
    pub weights: Vec<Site>,
    /// The outer variables that the elements use.
    pub globals: Vec<Slot>,
}

/// For each instance of a condition, some instance of what it yields must hold.
#[derive(Clone, Debug, Hash)]
pub struct ConditionalGoal {
    pub conditions: Vec<Scoped<Vec<Scoped<()>>>>,
    pub globals: Vec<Slot>,
}

/// A conditional literal in a head. Each instance of the condition is a disjunct, which needs all instances of its
/// parts: an atom to derive or, where there is none, a conjunction that must fail.
pub type Disjunct = Scoped<Vec<Scoped<Option<AtomExpr>>>>;

impl Goal {
    /// Whether the goal can be tried once these variables are bound. It then binds the rest of its own.
    pub fn is_ready(&self, bound: &[bool]) -> bool {
        match self {
            Self::Atom(sign, atom) => *sign == Sign::Positive || atom.expr.is_bound(bound),
            Self::Compare(relation, left, right) => match (left.is_bound(bound), right.is_bound(bound)) {
                (true, true) => true,
                (false, false) => false,
                (true, false) => *relation == Relation::Equal && right.is_pattern(),
                (false, true) => *relation == Relation::Equal && left.is_pattern(),
            },
            Self::Range(_, low, high, _) => low.is_bound(bound) && high.is_bound(bound),
            Self::Aggregate(goal) => {
                let guarded = goal.guards.iter().all(|(_, term)| term.is_bound(bound));
                goal.globals.iter().all(|&slot| bound[slot]) && (guarded || goal.assigned(bound).is_some())
            }
            Self::Conditional(goal) => goal.globals.iter().all(|&slot| bound[slot]),
            Self::Difference(_, difference) => difference.sides.iter().all(|side| side.is_bound(bound)),
        }
    }

    /// Visits the variables that are not local to the goal.
    pub fn each_slot(&self, visit: &mut impl FnMut(Slot)) {
        match self {
            Self::Atom(_, atom) => atom.expr.each_slot(visit),
            Self::Compare(_, left, right) => [left, right].iter().for_each(|side| side.each_slot(visit)),
            Self::Range(slot, low, high, _) => {
                visit(*slot);
                [low, high].iter().for_each(|end| end.each_slot(visit));
            }
            Self::Aggregate(goal) => {
                goal.guards.iter().for_each(|(_, term)| term.each_slot(visit));
                goal.globals.iter().copied().for_each(visit);
            }
            Self::Conditional(goal) => goal.globals.iter().copied().for_each(visit),
            Self::Difference(_, difference) => difference.sides.iter().for_each(|side| side.each_slot(visit)),
        }
    }

    pub fn each_predicate(&self, visit: &mut dyn FnMut(Signature)) {
        match self {
            Self::Atom(_, atom) => visit(atom.signature),
            Self::Aggregate(goal) => goal.elements.iter().for_each(|element| element.each_predicate(visit)),
            Self::Conditional(goal) => each_nested_predicate(&goal.conditions, visit),
            _ => {}
        }
    }
}

impl<T> Scoped<T> {
    pub fn each_predicate(&self, visit: &mut dyn FnMut(Signature)) {
        self.goals.iter().for_each(|goal| goal.each_predicate(visit));
    }
}

fn each_nested_predicate<T>(conditions: &[Scoped<Vec<Scoped<T>>>], visit: &mut dyn FnMut(Signature)) {
    for condition in conditions {
        condition.each_predicate(visit);
        condition.yields.iter().for_each(|part| part.each_predicate(visit));
    }
}

impl AggregateGoal {
    /// The guard that takes the aggregate's value, as `X` does in `X = #count {…}` while it is not bound.
    pub fn assigned(&self, bound: &[bool]) -> Option<&Expr> {
        let binds_guards = |pattern: &Expr| {
            let mut after = bound.to_vec();
            pattern.each_slot(&mut |slot| after[slot] = true);
            self.guards.iter().all(|(_, term)| term.is_bound(&after))
        };
        let equal =
            self.guards.iter().filter(|(relation, _)| self.sign == Sign::Positive && *relation == Relation::Equal);
        equal.map(|(_, term)| term).find(|term| !term.is_bound(bound) && term.is_pattern() && binds_guards(term))
    }
}

impl Clause {
    /// Visits the predicates whose atoms it can derive.
    pub fn each_defined(&self, visit: &mut dyn FnMut(Signature)) {
        match &self.target {
            Target::Facts(signature, _) => visit(*signature),
            Target::Atom(atom) | Target::Choice(atom) | Target::External(atom, _) => visit(atom.signature),
            Target::Disjunction(atoms, disjuncts) => {
                let parts = disjuncts.iter().flat_map(|disjunct| &disjunct.yields).flat_map(|part| &part.yields);
                atoms.iter().chain(parts).for_each(|atom| visit(atom.signature));
            }
            _ => {}
        }
    }

    /// Visits the predicates that the conditional literals of its head read.
    pub fn each_read_in_head(&self, visit: &mut dyn FnMut(Signature)) {
        if let Target::Disjunction(_, disjuncts) = &self.target {
            each_nested_predicate(disjuncts, visit);
        }
    }

    pub fn each_read(&self, visit: &mut dyn FnMut(Signature)) {
        self.body.iter().for_each(|goal| goal.each_predicate(visit));
        self.each_read_in_head(visit);
    }
}
