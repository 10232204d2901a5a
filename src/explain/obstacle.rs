//! Why a rule has no instance for an atom. The grounder leaves no trace of that, so the rule's body is joined again
//! with the head given, and the goal at which the join gets furthest is reported.

use rustc_hash::{FxHashMap, FxHashSet};

use super::prose::code;
use crate::program::expr::{binary, unary};
use crate::program::{Clause, Constants, Expr, Goal, Symbol, Symbols, Target, lower};
use crate::syntax::Name;
use crate::syntax::ast::{Kind, Sign, Signature, UnaryOp};

/// Candidates that one search may try, goals that it may join, and what the pools of a rule may expand to.
const MOST_STEPS: usize = 200_000;
const MOST_GOALS: usize = 100;
pub const POOL_BUDGET: usize = 10_000;

pub type Relations = FxHashMap<Signature, Vec<Symbol>>;
pub type Slots = Vec<Option<Symbol>>;

/// The terms of a ground program, and *patterns*: terms in which constants spelled like variables stand for anything.
pub struct Terms {
    pub symbols: Symbols,
    pub constants: Constants,
    patterns: FxHashSet<Symbol>,
    /// Predicates that depend on each other have the same number.
    components: FxHashMap<Signature, u32>,
}

#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    /// An instance with this atom or pattern in its head.
    Head(Symbol),
    /// An atom to choose, with these values for the variables.
    Choice(&'a [(Name, Symbol)]),
}

#[derive(Clone, Debug)]
pub enum Obstacle {
    /// An atom or a pattern.
    Atom(Symbol),
    /// An atom of the rule's own recursion, when no other atom of the body confines the values of the variables.
    Unconfined(Symbol),
    Comparison(String),
}

#[derive(Clone, Debug)]
pub enum Search {
    /// The rule is about other atoms.
    Unrelated,
    /// With the values that the variables had by then.
    Blocked(Obstacle, Vec<(Name, Symbol)>),
    /// The positive atoms and comparisons of an instance hold, with these values.
    Found(Vec<(Name, Symbol)>),
    /// The search was too long, or met something that it cannot judge.
    Unknown,
}

struct Join<'a> {
    terms: &'a mut Terms,
    relations: &'a Relations,
    steps: usize,
    /// The component of the head that is sought.
    component: Option<u32>,
    /// The values of the variables, once all goals that can be tried hold.
    found: Vec<(Name, Symbol)>,
    /// The failure after the most goals.
    furthest: Option<(usize, Search)>,
}

impl Terms {
    pub fn new(symbols: Symbols, constants: Constants, components: FxHashMap<Signature, u32>) -> Self {
        Self { symbols, constants, components, patterns: FxHashSet::default() }
    }

    pub fn is_pattern(&self, symbol: Symbol) -> bool {
        self.patterns.contains(&symbol)
    }

    /// Whether `term` is an instance of `pattern`, each of whose variables is taken on its own.
    pub fn fits(&self, pattern: Symbol, term: Symbol) -> bool {
        use crate::program::Value::Function;
        match (self.symbols.value(pattern), self.symbols.value(term)) {
            _ if !self.is_pattern(pattern) => pattern == term,
            (Function(_, []), _) => true,
            (Function(own, parts), Function(other, terms)) => {
                own == other && parts.iter().zip(terms).all(|(&part, &term)| self.fits(part, term))
            }
            _ => false,
        }
    }

    /// Looks for an instance of the statement over the atoms of `relations`.
    pub fn search(&mut self, statement: &Kind, wanted: Wanted, relations: &Relations) -> Search {
        let clauses = lower(statement, Some(&self.constants), &mut self.symbols, POOL_BUDGET).clauses;
        let mut join = Join { terms: self, relations, steps: 0, component: None, found: Vec::new(), furthest: None };
        let mut has_head = false;
        for clause in &clauses {
            let heads = match (&clause.target, wanted) {
                (Target::Choice(atom), _) | (Target::Atom(atom) | Target::External(atom, _), Wanted::Head(_)) => {
                    std::slice::from_ref(atom)
                }
                (Target::Disjunction(_, conditional), Wanted::Head(_)) if !conditional.is_empty() => {
                    return Search::Unknown;
                }
                (Target::Disjunction(atoms, _), Wanted::Head(_)) => atoms,
                _ => &[],
            };
            for head in heads {
                has_head |=
                    matches!(wanted, Wanted::Head(atom) if join.terms.symbols.signature(atom) == Some(head.signature));
                join.component = join.terms.components.get(&head.signature).copied();
                let mut slots = vec![None; clause.slots.max(clause.names.len())];
                match wanted {
                    Wanted::Head(atom) if join.terms.matches(&head.expr, atom, &mut slots) => {}
                    Wanted::Head(_) => continue,
                    Wanted::Choice(bindings) => {
                        for (slot, name) in slots.iter_mut().zip(&clause.names) {
                            *slot = bindings.iter().find(|(own, _)| Some(*own) == *name).map(|&(_, value)| value);
                        }
                    }
                }
                let is_joined =
                    |goal: &&Goal| matches!(goal, Goal::Atom(Sign::Positive, _) | Goal::Compare(..) | Goal::Range(..));
                let goals: Vec<_> = clause.body.iter().filter(is_joined).collect();
                if goals.len() > MOST_GOALS || join.run(clause, &goals, &slots, 0) {
                    let is_cut = goals.len() > MOST_GOALS || join.steps > MOST_STEPS;
                    return if is_cut { Search::Unknown } else { Search::Found(join.found) };
                }
            }
        }
        // Lowering drops a rule whose body is false as it is written, though its head may match.
        let otherwise = if has_head { Search::Unrelated } else { Search::Unknown };
        join.furthest.map_or(otherwise, |(_, failure)| failure)
    }

    /// `None` if a variable is not bound, or the arithmetic is undefined.
    pub fn value(&mut self, expr: &Expr, slots: &Slots) -> Option<Symbol> {
        let mut number = |expr| self.value(expr, slots).and_then(|value| self.symbols.as_number(value));
        let number = match expr {
            Expr::Value(value) => return Some(*value),
            Expr::Variable(slot) => return slots[*slot],
            Expr::Wildcard => return None,
            Expr::Function(functor, arguments) => {
                let values: Option<Vec<_>> = arguments.iter().map(|argument| self.value(argument, slots)).collect();
                return Some(self.symbols.intern(*functor, &values?));
            }
            Expr::Call(builtin, arguments, _) => {
                let values: Option<Vec<_>> = arguments.iter().map(|argument| self.value(argument, slots)).collect();
                return builtin.call(&mut self.symbols, &values?).ok();
            }
            Expr::Linear(linear) => {
                self.symbols.as_number(slots[linear.slot]?)?.checked_mul(linear.factor)?.checked_add(linear.offset)?
            }
            Expr::Unary(UnaryOp::Minus, operand, _) => {
                return self.value(operand, slots).and_then(|it| self.negated(it));
            }
            Expr::Unary(op, operand, _) => unary(*op, number(operand)?).ok()?,
            Expr::Binary(op, operands, _) => binary(*op, number(&operands[0])?, number(&operands[1])?).ok()?,
        };
        Some(self.symbols.number(number))
    }

    fn negated(&mut self, value: Symbol) -> Option<Symbol> {
        match self.symbols.as_number(value) {
            Some(number) => Some(self.symbols.number(number.checked_neg()?)),
            None => self.symbols.classically_negated(value),
        }
    }

    /// Binds what it can. Arithmetic that cannot be undone matches anything.
    pub fn matches(&mut self, expr: &Expr, term: Symbol, slots: &mut Slots) -> bool {
        if let Some(value) = self.value(expr, slots) {
            return self.fits(term, value);
        }
        match expr {
            _ if self.is_pattern(term) && self.symbols.signature(term).is_some_and(|it| it.arity == 0) => true,
            Expr::Function(functor, arguments) => self.symbols.start_if(term, *functor).is_some_and(|start| {
                (start..).zip(arguments).all(|(at, part)| self.matches(part, self.symbols.argument_at(at), slots))
            }),
            _ if self.is_pattern(term) => true,
            Expr::Variable(slot) => slots[*slot].replace(term).is_none(),
            Expr::Linear(linear) => {
                let scaled = self.symbols.as_number(term).and_then(|number| number.checked_sub(linear.offset));
                let exact = scaled.filter(|scaled| scaled.checked_rem(linear.factor) == Some(0));
                exact.is_some_and(|it| slots[linear.slot].replace(self.symbols.number(it / linear.factor)).is_none())
            }
            Expr::Unary(UnaryOp::Minus, operand, _) => {
                self.negated(term).is_some_and(|it| self.matches(operand, it, slots))
            }
            _ => true,
        }
    }

    /// The term as far as it is known.
    fn pattern(&mut self, expr: &Expr, clause: &Clause, slots: &Slots) -> Symbol {
        if let Some(value) = self.value(expr, slots) {
            return value;
        }
        let pattern = if let Expr::Function(functor, arguments) = expr {
            let parts: Vec<_> = arguments.iter().map(|argument| self.pattern(argument, clause, slots)).collect();
            self.symbols.intern(*functor, &parts)
        } else {
            let name = if let Expr::Variable(slot) = expr { clause.names[*slot] } else { None };
            self.symbols.function(name.unwrap_or_else(|| Name::new("_")), false, &[])
        };
        self.patterns.insert(pattern);
        pattern
    }
}

impl Join<'_> {
    /// Whether all goals that can be tried hold together, or the steps ran out.
    fn run(&mut self, clause: &Clause, goals: &[&Goal], slots: &Slots, depth: usize) -> bool {
        let bound: Vec<_> = slots.iter().map(Option::is_some).collect();
        // Tests go first, and then the atom that the head says most about. The rule's own recursion waits for those,
        // so that a chain of reasons ends where the domain does.
        let rank = |goal: &Goal| match goal {
            Goal::Atom(_, atom) if self.is_recursive(goal) => {
                if atom.expr.children().iter().any(|part| part.is_bound(&bound)) { 4 } else { 6 }
            }
            Goal::Atom(_, atom) if atom.expr.is_bound(&bound) => 1,
            Goal::Atom(_, atom) if atom.expr.children().iter().any(|part| part.is_bound(&bound)) => 2,
            Goal::Range(slot, ..) if !bound[*slot] => 3,
            Goal::Atom(..) => 5,
            _ => 0,
        };
        let ready = goals.iter().enumerate().filter(|(_, goal)| goal.is_ready(&bound));
        let Some((place, &goal)) = ready.min_by_key(|(_, goal)| rank(goal)) else {
            self.found = named(clause, slots);
            return true;
        };
        let rest = [&goals[..place], &goals[place + 1..]].concat();
        let mut has_match = false;
        let mut attempt = |join: &mut Self, expr: &Expr, term: Symbol| {
            let mut slots = slots.clone();
            let is_match = join.terms.matches(expr, term, &mut slots);
            (has_match, join.steps) = (has_match || is_match, join.steps + 1);
            join.steps > MOST_STEPS || is_match && join.run(clause, &rest, &slots, depth + 1)
        };
        let succeeds = match goal {
            Goal::Atom(_, atom) => {
                let relations = self.relations;
                relations.get(&atom.signature).into_iter().flatten().any(|&term| attempt(self, &atom.expr, term))
            }
            Goal::Compare(relation, left, right) => match [left, right].map(|side| self.terms.value(side, slots)) {
                [Some(left), Some(right)] => {
                    relation.holds(self.terms.symbols.compare(left, right)) && attempt(self, &Expr::Wildcard, left)
                }
                [Some(value), None] if !right.is_bound(&bound) => attempt(self, right, value),
                [None, Some(value)] if !left.is_bound(&bound) => attempt(self, left, value),
                _ => return true,
            },
            Goal::Range(slot, low, high, _) => {
                let ends = [low, high].map(|end| self.terms.value(end, slots));
                let [Some(low), Some(high)] = ends.map(|end| self.terms.symbols.as_number(end?)) else { return true };
                let (low, high) = match slots[*slot].map(|value| self.terms.symbols.as_number(value)) {
                    Some(Some(value)) => (low.max(value), high.min(value)),
                    Some(None) => (1, 0),
                    None => (low, high),
                };
                (low..=high).any(|number| {
                    let number = self.terms.symbols.number(number);
                    attempt(self, &Expr::Variable(*slot), number)
                })
            }
            _ => return true,
        };
        if !has_match && self.furthest.as_ref().is_none_or(|(furthest, _)| depth > *furthest) {
            self.furthest = Some((depth, self.failure(clause, goal, slots)));
        }
        succeeds
    }

    fn is_recursive(&self, goal: &Goal) -> bool {
        matches!(goal, Goal::Atom(_, atom) if self.terms.components.get(&atom.signature).copied() == self.component)
    }

    fn failure(&mut self, clause: &Clause, goal: &Goal, slots: &Slots) -> Search {
        let confines =
            |goal: &Goal| matches!(goal, Goal::Atom(Sign::Positive, _) | Goal::Range(..)) && !self.is_recursive(goal);
        let is_unconfined = self.is_recursive(goal) && !clause.body.iter().any(confines);
        let mut spell = |expr| {
            let pattern = self.terms.pattern(expr, clause, slots);
            self.terms.symbols.display(pattern).to_string()
        };
        let obstacle = match goal {
            Goal::Atom(_, atom) if is_unconfined => Obstacle::Unconfined(self.terms.pattern(&atom.expr, clause, slots)),
            Goal::Atom(_, atom) => Obstacle::Atom(self.terms.pattern(&atom.expr, clause, slots)),
            Goal::Compare(relation, left, right) => {
                Obstacle::Comparison(code(format!("{} {} {}", spell(left), relation.spelling(), spell(right))))
            }
            Goal::Range(slot, low, high, _) => {
                let value = Expr::Variable(*slot);
                Obstacle::Comparison(code(format!("{} = {}..{}", spell(&value), spell(low), spell(high))))
            }
            _ => return Search::Unknown,
        };
        Search::Blocked(obstacle, named(clause, slots))
    }
}

fn named(clause: &Clause, slots: &Slots) -> Vec<(Name, Symbol)> {
    let bound = clause.names.iter().zip(slots).filter_map(|(name, value)| name.zip(*value));
    bound.filter(|(name, _)| name.as_str() != "_").collect()
}
