//! Proves that a recursion has no end, long before a limit would stop it.
//!
//! A *counter* is an argument that the recursive rules only pass on, add a number to, or wrap in a term, and that
//! nothing tests. The other arguments of an atom are its *state*. If a chain of derivations is longer than there are
//! states, then it has come back to a state with other counters, and it can go round that way for ever.

use rustc_hash::{FxHashMap, FxHashSet};

use super::engine::Engine;
use crate::program::{AtomExpr, Clause, Expr, Goal, Slot, Symbol, Target, Value};
use crate::syntax::ast::{Relation, Sign};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Change {
    None,
    Shift,
    Wrap,
}

/// A rule that derives one atom of the recursion from one other.
struct Link {
    /// The relation and the arity of the body's atom, and of the head.
    from: (usize, usize),
    to: (usize, usize),
    /// Arguments of the body's atom that go untested into one of the head, by their places.
    flows: Vec<(usize, usize, Change)>,
}

impl Engine<'_> {
    /// Whether the clauses, which define `own`, go on for ever. One of their atoms has a chain of `depth` derivations.
    pub fn is_endless(&self, clauses: &[&Clause], own: &[usize], depth: usize) -> bool {
        let recursive = clauses.iter().filter(|clause| {
            let mut reads_open = false;
            clause.each_read(&mut |read| reads_open |= self.relations[self.predicates[&read]].open);
            reads_open
        });
        let Some(links) = recursive.map(|clause| self.link(clause)).collect::<Option<Vec<_>>>() else { return false };
        let Some(counters) = counters(&links) else { return false };
        let mut states = FxHashSet::default();
        own.iter().all(|relation| {
            self.relations[*relation].atoms.iter().all(|&atom| {
                let Value::Function(_, arguments) = self.values.symbols.value(atom) else { return false };
                let is_counter = |place: usize| counters.get(relation).is_some_and(|places| places[place]);
                let state = arguments.iter().enumerate().filter(|&(place, _)| !is_counter(place));
                states.insert((*relation, state.map(|(_, &value)| value).collect::<Vec<Symbol>>()));
                states.len() < depth
            })
        })
    }

    fn link(&self, clause: &Clause) -> Option<Link> {
        let (Target::Atom(head) | Target::Choice(head)) = &clause.target else { return None };
        let mut open = clause.body.iter().filter(|goal| self.reads_open(goal));
        let (Some(Goal::Atom(Sign::Positive, body)), None) = (open.next(), open.next()) else { return None };
        let (mut in_body, mut in_head) = (vec![0; clause.slots], vec![0; clause.slots]);
        clause.body.iter().for_each(|goal| goal.each_slot(&mut |slot| in_body[slot] += 1));
        head.expr.each_slot(&mut |slot| in_head[slot] += 1);
        let mut flows = Vec::new();
        for (to, argument) in head.expr.children().iter().enumerate() {
            let Some((slot, change)) = source(argument).filter(|&(slot, _)| in_head[slot] == 1) else { continue };
            if in_body[slot] != 1 {
                continue;
            }
            // In `p(Y) :- p(X), Y = X+1` the value goes through an equation.
            let (slot, through) = match equated(clause, slot).and_then(source) {
                Some((origin, through)) if in_body[origin] == 2 && in_head[origin] == 0 => (origin, through),
                _ => (slot, Change::None),
            };
            let origin = body.expr.children().iter().enumerate().find_map(|(from, argument)| {
                source(argument).filter(|&(origin, read)| origin == slot && read != Change::Wrap).map(|it| (from, it.1))
            });
            let Some((from, read)) = origin else { continue };
            flows.extend([change, through, read].map(|change| (from, to, change)));
        }
        let shape = |atom: &AtomExpr| {
            let arity = atom.signature.arity as usize;
            // An atom without variables is one value, and has no argument that could count.
            (atom.expr.children().len() == arity).then(|| (self.predicates[&atom.signature], arity))
        };
        Some(Link { from: shape(body)?, to: shape(head)?, flows })
    }
}

/// The one variable that decides the term, if the term only shifts or wraps it.
fn source(term: &Expr) -> Option<(Slot, Change)> {
    match term {
        Expr::Variable(slot) => Some((*slot, Change::None)),
        Expr::Linear(linear) if linear.factor == 1 => Some((linear.slot, Change::Shift)),
        Expr::Function(_, arguments) => {
            let mut varying = arguments.iter().filter(|argument| !matches!(argument, Expr::Value(_)));
            let (slot, change) = source(varying.next()?)?;
            (change != Change::Shift && varying.next().is_none()).then_some((slot, Change::Wrap))
        }
        _ => None,
    }
}

/// The other side of an equation with the variable.
fn equated(clause: &Clause, slot: Slot) -> Option<&Expr> {
    clause.body.iter().find_map(|goal| match goal {
        Goal::Compare(Relation::Equal, left, right) if *left == Expr::Variable(slot) => Some(right),
        Goal::Compare(Relation::Equal, left, right) if *right == Expr::Variable(slot) => Some(left),
        _ => None,
    })
}

/// For each relation, which of its places are counters. `None` if counters change places, or are both shifted and
/// wrapped, since a round may then undo itself or have no value.
fn counters(links: &[Link]) -> Option<FxHashMap<usize, Vec<bool>>> {
    let shapes = links.iter().flat_map(|link| [link.from, link.to]);
    let mut counters: FxHashMap<_, _> = shapes.map(|(relation, arity)| (relation, vec![true; arity])).collect();
    let live = |link: &Link, counters: &FxHashMap<usize, Vec<bool>>| {
        let flows =
            link.flows.iter().filter(|&&(from, to, _)| counters[&link.from.0][from] && counters[&link.to.0][to]);
        flows.copied().collect::<Vec<_>>()
    };
    let mut is_changed = true;
    while std::mem::take(&mut is_changed) {
        for link in links {
            let flows = live(link, &counters);
            let mut keep = |relation: usize, has_flow: &dyn Fn(usize) -> bool| {
                for (place, is_counter) in counters.entry(relation).or_default().iter_mut().enumerate() {
                    is_changed |= !has_flow(place) && std::mem::take(is_counter);
                }
            };
            keep(link.from.0, &|place| flows.iter().any(|flow| flow.0 == place));
            keep(link.to.0, &|place| flows.iter().any(|flow| flow.1 == place));
        }
    }
    let flows: Vec<_> = links.iter().map(|link| live(link, &counters)).collect();
    let has = |change: Change| flows.iter().flatten().any(|flow| flow.2 == change);
    let keeps_order = flows.iter().all(|flows| flows.is_sorted_by_key(|flow| flow.0));
    (keeps_order && !(has(Change::Shift) && has(Change::Wrap))).then_some(counters)
}

#[cfg(test)]
mod tests {
    use crate::cancel::Cancel;
    use crate::ground::{GroundError, Options, ground};
    use crate::limits::Limits;
    use crate::program::Program;

    fn refusal(text: &str) -> Option<String> {
        let options = Options { limits: Limits { ground_size: 60_000, ..Limits::default() }, ..Options::default() };
        match ground(&Program::parse(text), &options, &Cancel::default()) {
            Err(GroundError::Refused(errors)) => Some(errors[0].message.to_string()),
            _ => None,
        }
    }

    #[test]
    fn a_counter_that_nothing_tests_is_refused_early() {
        for text in [
            "n(0). n(X+1) :- n(X).",
            "n(0). n(X) :- n(X+2).",
            "n(0). n(Y) :- n(X), Y = X+1.",
            "n(z). { n(s(X)) } :- n(X).",
            "even(0). odd(X+1) :- even(X). even(X+1) :- odd(X).",
            "e(a,b). e(b,c). e(c,a). far(a,0,0). far(Y,D+1,E-3) :- far(X,D,E), e(X,Y).",
        ] {
            let refusal = refusal(text).unwrap();
            assert!(refusal.starts_with("grounding would never end: the recursion through"), "{text} {refusal}");
        }
    }

    #[test]
    fn a_long_recursion_that_ends_is_grounded() {
        for text in [
            "n(0). n(X+1) :- n(X), X < 20000.",
            "n(0). n(Y) :- n(X), Y = X+1, Y < 20000.",
            "n(0). n(Y) :- n(X), Y = X+1, X < 20000.",
            "n(0). stop(20000). n(X+1) :- n(X), not stop(X).",
            "n(0). n((X+1) \\ 20000) :- n(X).",
            "n(0,20000). n(X+1,Y-1) :- n(X,Y), Y > 0.",
            "n(0,20000). n(X+1,Y) :- n(X,Y), X != Y.",
            "e(X,X+1) :- X = 1..20000. far(1,0). far(Y,D+1) :- far(X,D), e(X,Y).",
            "even(0). odd(X+1) :- even(X). even(X+1) :- odd(X), X < 20000.",
        ] {
            assert_eq!(refusal(text), None, "{text}");
        }
    }
}
