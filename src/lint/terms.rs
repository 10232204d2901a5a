//! What can be said of a term or a head as it is written, whatever its variables and constants stand for.

use std::hash::BuildHasher;
use std::ops::RangeInclusive;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::syntax::Name;
use crate::syntax::ast::{
    Aggregate, Atom, BodyItem, Conditional, Head, Kind, Literal, LiteralKind, Rule, Sign, Term, TermKind, UnaryOp,
};
use crate::syntax::visit::varies;

/// The heads that the transformations tell apart.
#[derive(Clone, Copy)]
pub enum Shape<'a> {
    Constraint,
    Normal(&'a Atom),
    /// `{a}`, with no bound and no condition.
    Choice(&'a Atom),
    /// Of determinate atoms, with no condition.
    Disjunction(&'a [Conditional]),
    Other,
}

impl<'a> Shape<'a> {
    pub fn of(rule: &'a Rule) -> Self {
        match &rule.head {
            Head::None => Self::Constraint,
            Head::Literal(literal) => atom_under(literal, Sign::Positive).map_or(Self::Other, Self::Normal),
            Head::Disjunction(elements) if elements.iter().all(|e| disjunct(e).is_some_and(is_determinate)) => {
                Self::Disjunction(elements)
            }
            Head::Aggregate(choice) if choice.function.is_none() && choice.guards.is_empty() => {
                let [element] = &choice.elements[..] else { return Self::Other };
                let literal = element.literal.as_ref().filter(|_| element.condition.is_empty());
                literal.and_then(|literal| atom_under(literal, Sign::Positive)).map_or(Self::Other, Self::Choice)
            }
            _ => Self::Other,
        }
    }

    pub fn atoms(self) -> Vec<&'a Atom> {
        match self {
            Self::Normal(atom) | Self::Choice(atom) => vec![atom],
            Self::Disjunction(elements) => elements.iter().filter_map(disjunct).collect(),
            Self::Constraint | Self::Other => Vec::new(),
        }
    }
}

fn disjunct(element: &Conditional) -> Option<&Atom> {
    atom_under(&element.literal, Sign::Positive).filter(|_| element.condition.is_empty())
}

pub fn atom_under(literal: &Literal, sign: Sign) -> Option<&Atom> {
    match &literal.kind {
        LiteralKind::Atom(atom) if literal.sign == sign => Some(atom),
        _ => None,
    }
}

/// The atoms that stand alone in a body with this sign, each with the index of its item.
pub fn body_atoms(body: &[BodyItem], sign: Sign) -> impl Iterator<Item = (usize, &Atom)> + Clone {
    body.iter().enumerate().filter_map(move |(index, item)| match item {
        BodyItem::Literal(literal) => Some((index, atom_under(literal, sign)?)),
        _ => None,
    })
}

pub fn mentions(atom: &Atom, test: impl Fn(&TermKind) -> bool) -> bool {
    atom.arguments.iter().flatten().any(|term| term.any(&test))
}

/// Whether the atom stands for at most one ground atom in each instance of its rule.
pub fn is_determinate(atom: &Atom) -> bool {
    atom.arguments.len() == 1 && !mentions(atom, varies)
}

/// Whether the atom is exactly one ground atom: it has no variable, and no arithmetic that could be undefined.
pub fn is_plain(atom: &Atom) -> bool {
    is_determinate(atom)
        && !mentions(atom, |kind| match kind {
            TermKind::Unary(UnaryOp::Minus, operand) => !matches!(operand.kind, TermKind::Number(_)),
            TermKind::Variable(_) | TermKind::Unary(..) | TermKind::Binary(..) => true,
            _ => false,
        })
}

/// Whether the two are the same but for their subterms.
pub fn same_node(a: &Term, b: &Term) -> bool {
    use TermKind as T;
    match (&a.kind, &b.kind) {
        (T::Function(f, xs), T::Function(g, ys)) => f == g && xs.len() == ys.len(),
        (T::Unary(f, _), T::Unary(g, _)) => f == g,
        (T::Binary(f, _), T::Binary(g, _)) => f == g,
        (T::Pool(xs), T::Pool(ys)) => xs.len() == ys.len(),
        (T::Interval(_), T::Interval(_)) => true,
        (a, b) => !matches!(a, T::Call(..)) && a == b,
    }
}

/// Whether two terms of one rule have the same value in each of its instances.
pub fn identical(a: &Term, b: &Term) -> bool {
    !varies(&a.kind) && same_node(a, b) && a.children().iter().zip(b.children()).all(|(a, b)| identical(a, b))
}

pub fn identical_atoms(a: &Atom, b: &Atom) -> bool {
    let ([xs], [ys]) = (&a.arguments[..], &b.arguments[..]) else { return false };
    (a.name, a.negated, xs.len()) == (b.name, b.negated, ys.len()) && xs.iter().zip(ys).all(|(x, y)| identical(x, y))
}

/// The values of a number, or of an interval between numbers. clingo would wrap a number past 32 bits.
pub fn numbers(term: &Term) -> Option<RangeInclusive<i32>> {
    let number = |term: &Term| match &term.kind {
        TermKind::Number(value) => i32::try_from(*value).ok(),
        TermKind::Unary(UnaryOp::Minus, operand) => match operand.kind {
            TermKind::Number(value) => i32::try_from(-value).ok(),
            _ => None,
        },
        _ => None,
    };
    match &term.kind {
        TermKind::Interval(bounds) => Some(number(&bounds[0])?..=number(&bounds[1])?),
        _ => number(term).map(|value| value..=value),
    }
}

pub fn mix(seed: u64, value: impl std::hash::Hash) -> u64 {
    let hash = (seed.rotate_left(23) ^ FxBuildHasher.hash_one(value)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (hash ^ hash >> 31).wrapping_mul(0xbf58_476d_1ce4_e5b9) ^ hash >> 29
}

/// Mixes in what [`same_node`] compares.
pub fn mix_node(seed: u64, term: &Term) -> u64 {
    match &term.kind {
        TermKind::Number(value) => mix(seed, (1, value)),
        TermKind::String(text) | TermKind::Variable(text) => mix(seed, (2, text)),
        TermKind::Function(name, arguments) => mix(seed, (3, name, arguments.len())),
        TermKind::Unary(op, _) => mix(seed, (4, op)),
        TermKind::Binary(op, _) => mix(seed, (5, op)),
        other => mix(seed, std::mem::discriminant(other)),
    }
}

/// Equal for [identical atoms](identical_atoms).
pub fn atom_hash(atom: &Atom) -> u64 {
    let mut hash = mix(0, (atom.name, atom.negated, atom.arguments[0].len()));
    atom.arguments[0].iter().for_each(|term| term.walk(&mut |term| hash = mix_node(hash, term)));
    hash
}

/// Body atoms by their hash, so that a long head or body is not compared with each.
pub struct AtomSet<'a>(FxHashMap<u64, (usize, &'a Atom)>);

impl<'a> AtomSet<'a> {
    pub fn of(atoms: impl Iterator<Item = (usize, &'a Atom)>) -> Self {
        Self(atoms.filter(|(_, atom)| is_determinate(atom)).map(|entry| (atom_hash(entry.1), entry)).collect())
    }

    /// The index of an item that is [identical](identical_atoms) to the atom.
    pub fn find(&self, atom: &Atom) -> Option<usize> {
        self.0.get(&atom_hash(atom)).filter(|(_, other)| identical_atoms(atom, other)).map(|&(item, _)| item)
    }
}

/// The name of a constant, as opposed to the empty tuple.
pub fn as_constant(term: &Term) -> Option<Name> {
    match &term.kind {
        TermKind::Function(name, arguments) if arguments.is_empty() && !name.is_empty() => Some(*name),
        _ => None,
    }
}

/// The items of a statement's body, or of the bodies of its elements.
pub fn body_items(kind: &Kind) -> impl Iterator<Item = &BodyItem> {
    let body: &[BodyItem] = match kind {
        Kind::Rule(Rule { body, .. })
        | Kind::ShowTerm { body, .. }
        | Kind::External { body, .. }
        | Kind::ProjectAtom { body, .. }
        | Kind::Heuristic { body, .. }
        | Kind::Edge { body, .. } => body,
        _ => &[],
    };
    let elements = if let Kind::Optimize { elements, .. } = kind { &elements[..] } else { &[] };
    body.iter().chain(elements.iter().flat_map(|element| &element.body))
}

/// The aggregates of a statement, with a choice in the head first.
pub fn aggregates(kind: &Kind) -> impl Iterator<Item = &Aggregate> {
    let head = if let Kind::Rule(Rule { head: Head::Aggregate(head), .. }) = kind { Some(&**head) } else { None };
    let in_body =
        body_items(kind).filter_map(|item| if let BodyItem::Aggregate(_, it) = item { Some(&**it) } else { None });
    head.into_iter().chain(in_body)
}

/// The literals of a statement's bodies, conditions and aggregates.
pub fn literals(kind: &Kind) -> Vec<&Literal> {
    fn with_condition(it: &Conditional) -> impl Iterator<Item = &Literal> {
        [&it.literal].into_iter().chain(&it.condition)
    }
    let mut found = Vec::new();
    if let Kind::Rule(Rule { head: Head::Disjunction(elements), .. }) = kind {
        found.extend(elements.iter().flat_map(with_condition));
    }
    for item in body_items(kind) {
        match item {
            BodyItem::Literal(literal) => found.push(literal),
            BodyItem::Conditional(conditional) => found.extend(with_condition(conditional)),
            BodyItem::Aggregate(..) | BodyItem::Theory(..) => {}
        }
    }
    found.extend(aggregates(kind).flat_map(|it| &it.elements).flat_map(|it| it.literal.iter().chain(&it.condition)));
    found
}
