//! Missing constants: names with no value that stand where only a number makes sense.

use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{aggregates, as_constant, literals};
use crate::program::{Program, Source};
use crate::span::{Location, Span};
use crate::syntax::ast::{AggregateFunction, Kind, LiteralKind, Relation, Term, TermKind, UnaryOp};
use crate::syntax::visit::Part;
use crate::syntax::{Name, Statement};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    /// An operand or an end of an interval, so that the instance is dropped.
    Operand,
    /// A weight or priority, so that the tuple is ignored.
    Weight,
    /// A bound, or a side of a comparison with a number. Any name is greater than any number.
    Bound,
    /// On one side of `<` or the like, with a variable on the other. It may be meant as a name.
    Order,
}

#[derive(Clone, Copy, Debug)]
pub struct MissingConstant {
    pub name: Name,
    /// The first use at the most telling kind of place.
    pub at: Location,
    pub place: Place,
    /// Whether a statement that is grounded uses it.
    pub is_grounded: bool,
}

#[derive(Debug, Default)]
pub struct MissingConstants {
    /// In order of name.
    pub found: Vec<MissingConstant>,
    /// Their names, and those of the constants that are defined in terms of them.
    names: FxHashSet<Name>,
}

impl MissingConstants {
    pub fn of(program: &Program) -> Self {
        let mut values: FxHashMap<Name, &Term> = FxHashMap::default();
        let mut parameters: FxHashSet<Name> = FxHashSet::default();
        for source in &program.sources {
            match &source.statement.kind {
                Kind::Const { name, value, overrides, .. } if *overrides || !values.contains_key(name) => {
                    values.insert(*name, value);
                }
                Kind::Program { parameters: names, .. } => parameters.extend(names),
                _ => {}
            }
        }
        values.extend(program.constants.iter().map(|(name, value)| (*name, value)));
        let mut found: FxHashMap<Name, MissingConstant> = FxHashMap::default();
        for source in program.sources.iter().filter(|source| counts(source, &values)) {
            numeric_names(&source.statement.kind, &mut |written, span, place| {
                let is_parameter = !source.part.is_base() && parameters.contains(&written);
                let Some(name) = without_value(written, &values).filter(|_| !is_parameter) else { return };
                let new = MissingConstant { name, at: source.locate(span), place, is_grounded: false };
                let known = found.entry(name).or_insert(new);
                let is_grounded = known.is_grounded || program.is_grounded(source);
                *known = MissingConstant { is_grounded, ..if place < known.place { new } else { *known } };
            });
        }
        drop_symbols(program, &mut found);
        let names = with_dependents(found.keys().copied().collect(), &values);
        let mut found: Vec<_> = found.into_values().collect();
        found.sort_unstable_by_key(|constant| constant.name.as_str());
        Self { found, names }
    }

    pub fn contains(&self, name: Name) -> bool {
        self.names.contains(&name)
    }

    /// Whether a value for one of them would change the statement.
    pub fn bear_on(&self, statement: &Statement) -> bool {
        if self.names.is_empty() {
            return false;
        }
        if let Kind::Facts(_) = statement.kind {
            return words(statement).any(|word| self.names.iter().any(|name| name.as_str() == word));
        }
        let mut found = false;
        statement.kind.walk_terms(|term, _| found |= as_constant(term).is_some_and(|name| self.contains(name)));
        found
    }
}

/// A broken statement says nothing, and neither does a `#const` that gives way to another.
fn counts(source: &Source, values: &FxHashMap<Name, &Term>) -> bool {
    match &source.statement.kind {
        Kind::Const { name, value, .. } => std::ptr::eq(values[name], value),
        _ => !source.statement.has_errors(),
    }
}

/// The name without a value that `name` stands for, through definitions such as `#const last = n.`
fn without_value(mut name: Name, values: &FxHashMap<Name, &Term>) -> Option<Name> {
    const LONGEST_CHAIN: usize = 32;
    for _ in 0..LONGEST_CHAIN {
        let Some(value) = values.get(&name) else { return Some(name) };
        name = as_constant(value)?;
    }
    None
}

fn with_dependents(mut pending: Vec<Name>, values: &FxHashMap<Name, &Term>) -> FxHashSet<Name> {
    let mut users: FxHashMap<Name, Vec<Name>> = FxHashMap::default();
    for (&user, value) in values {
        value
            .walk(&mut |term| as_constant(term).into_iter().for_each(|used| users.entry(used).or_default().push(user)));
    }
    let mut names = FxHashSet::default();
    while let Some(name) = pending.pop() {
        names.insert(name);
        pending.extend(users.remove(&name).into_iter().flatten());
    }
    names
}

/// The words in the text of a run of facts, which is not worth parsing again.
fn words(run: &Statement) -> impl Iterator<Item = &str> {
    run.code().split(|character: char| !character.is_alphanumeric() && !"_'".contains(character))
}

/// `X < m` compares names if `m` is also an argument of some atom.
fn drop_symbols(program: &Program, found: &mut FxHashMap<Name, MissingConstant>) {
    let doubtful = found.values().filter(|it| it.place == Place::Order);
    let mut doubtful: FxHashMap<&str, Name> = doubtful.map(|it| (it.name.as_str(), it.name)).collect();
    for source in &program.sources {
        if doubtful.is_empty() {
            return;
        }
        // Searching the text for a few names is much quicker than splitting it into words.
        let is_in_text = doubtful.len() > 8 || doubtful.keys().any(|name| source.statement.code().contains(name));
        let mut drop = |word: &str| _ = doubtful.remove(word).map(|name| found.remove(&name));
        match &source.statement.kind {
            _ if !is_in_text => {}
            Kind::Facts(_) => words(&source.statement).for_each(drop),
            kind => kind.walk(&mut |part, _| {
                if let Part::Atom(..) = part {
                    part.walk_terms(&mut |term| as_constant(term).iter().for_each(|name| drop(name)));
                }
            }),
        }
    }
}

/// Visits the names that stand where a number belongs.
fn numeric_names(kind: &Kind, visit: &mut impl FnMut(Name, Span, Place)) {
    let mut at = |place, term: &Term| {
        for term in if let TermKind::Pool(all) = &term.kind { &all[..] } else { std::slice::from_ref(term) } {
            let term = if let TermKind::Unary(UnaryOp::Minus, operand) = &term.kind { operand } else { term };
            as_constant(term).into_iter().for_each(|name| visit(name, term.span, place));
        }
    };
    kind.walk_terms(|term, _| {
        if computes(term) {
            term.children().iter().for_each(|operand| at(Place::Operand, operand));
        }
    });
    for aggregate in aggregates(kind) {
        use AggregateFunction::{Max, Min, Sum, SumPlus};
        let place = if matches!(aggregate.function, Some(Min | Max)) { Place::Order } else { Place::Bound };
        aggregate.guards.iter().for_each(|(_, guard)| at(place, guard));
        if matches!(aggregate.function, Some(Sum | SumPlus)) {
            aggregate.elements.iter().filter_map(|it| it.tuple.first()).for_each(|weight| at(Place::Weight, weight));
        }
    }
    match kind {
        Kind::Optimize { elements, .. } => {
            let weights = elements.iter().flat_map(|it| it.priority.iter().chain([&it.weight]));
            weights.for_each(|weight| at(Place::Weight, weight));
        }
        Kind::Heuristic { terms, .. } => terms.iter().rev().skip(1).for_each(|weight| at(Place::Weight, weight)),
        _ => {}
    }
    for literal in literals(kind) {
        let LiteralKind::Comparison(first, rest) = &literal.kind else { continue };
        let lefts = [first].into_iter().chain(rest.iter().map(|(_, term)| term));
        for (left, (relation, right)) in lefts.zip(rest) {
            for (side, other) in [(left, right), (right, left)] {
                compared(*relation, other).into_iter().for_each(|place| at(place, side));
            }
        }
    }
}

/// Whether the term's subterms must be numbers. `-a` is a term in its own right.
fn computes(term: &Term) -> bool {
    use TermKind::{Binary, Interval, Unary};
    matches!(term.kind, Binary(..) | Interval(_) | Unary(UnaryOp::Absolute | UnaryOp::Complement, _))
}

/// The place of a name that is compared with `other`. `debug = 1` is a switch, which may well be left unset.
fn compared(relation: Relation, other: &Term) -> Option<Place> {
    match &other.kind {
        _ if computes(other) => Some(Place::Bound),
        _ if matches!(relation, Relation::Equal | Relation::NotEqual) => None,
        TermKind::Number(_) => Some(Place::Bound),
        TermKind::Unary(_, operand) => compared(relation, operand),
        TermKind::Variable(_) => Some(Place::Order),
        _ => None,
    }
}
