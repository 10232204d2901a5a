//! The ground program: what the grounder makes and every algorithm below the editor reads.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::program::{SourceId, Symbol, Symbols, TheoryAtom};
use crate::syntax::Name;
use crate::syntax::ast::Sign;

/// An index into [`GroundProgram::atoms`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom(pub u32);

impl Atom {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AtomKind {
    /// An atom of the user's. One that heads no rule is false.
    Symbol(Symbol),
    /// Stands for a conditional literal in a head. The other atoms of a model decide its value.
    Auxiliary,
    /// An index into [`GroundProgram::aggregates`]. It occurs only in the bodies of rules and in shown and
    /// cost conditions, or under `not` or `not not` in the condition of another aggregate's element.
    Aggregate(u32),
}

/// An atom under none, one or two `not`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u32);

impl Literal {
    pub const fn new(atom: Atom, sign: Sign) -> Self {
        Self(atom.0 << 2 | sign as u32)
    }

    pub fn atom(self) -> Atom {
        Atom(self.0 >> 2)
    }

    pub fn sign(self) -> Sign {
        match self.0 & 3 {
            0 => Sign::Positive,
            1 => Sign::Not,
            _ => Sign::NotNot,
        }
    }
}

/// A rule. With no head and no choice it is a constraint; a choice has exactly one head atom.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rule<'a> {
    pub choice: bool,
    /// A disjunction.
    pub head: &'a [Atom],
    pub body: &'a [Literal],
    pub source: SourceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct RuleEnd {
    /// Twice the end of the head, plus one for a choice.
    head: u32,
    body: u32,
    source: SourceId,
}

/// A list of rules, stored flat.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rules {
    ends: Vec<RuleEnd>,
    heads: Vec<Atom>,
    bodies: Vec<Literal>,
}

impl Rules {
    pub fn push(&mut self, rule: Rule) {
        self.heads.extend_from_slice(rule.head);
        self.bodies.extend_from_slice(rule.body);
        let head = (self.heads.len() as u32) << 1 | u32::from(rule.choice);
        self.ends.push(RuleEnd { head, body: self.bodies.len() as u32, source: rule.source });
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    pub fn truncate(&mut self, len: usize) {
        self.ends.truncate(len);
        self.heads.truncate(self.ends.last().map_or(0, |end| end.head as usize >> 1));
        self.bodies.truncate(self.ends.last().map_or(0, |end| end.body as usize));
    }

    /// The rules at these indices.
    #[inline]
    pub fn range(&self, range: Range<usize>) -> impl Iterator<Item = Rule<'_>> + Clone {
        let mut start = range.start.checked_sub(1).map_or((0, 0), |last| (self.ends[last].head, self.ends[last].body));
        self.ends[range].iter().map(move |end| self.between(std::mem::replace(&mut start, (end.head, end.body)), end))
    }

    /// An empty list with room for as much as `other` holds.
    pub fn with_capacity_of(other: &Self) -> Self {
        let (heads, bodies) = (Vec::with_capacity(other.heads.len()), Vec::with_capacity(other.bodies.len()));
        Self { ends: Vec::with_capacity(other.len()), heads, bodies }
    }

    #[inline(always)]
    fn between(&self, (head, body): (u32, u32), end: &RuleEnd) -> Rule<'_> {
        Rule {
            choice: end.head & 1 == 1,
            head: &self.heads[head as usize >> 1..end.head as usize >> 1],
            body: &self.bodies[body as usize..end.body as usize],
            source: end.source,
        }
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Rule<'_> {
        let start = index.checked_sub(1).map_or((0, 0), |last| (self.ends[last].head, self.ends[last].body));
        self.between(start, &self.ends[index])
    }

    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Rule<'_>> + Clone {
        let mut start = (0, 0);
        self.ends.iter().map(move |end| self.between(std::mem::replace(&mut start, (end.head, end.body)), end))
    }

    /// Appends `other`, with its atoms and sources renamed.
    pub fn append(&mut self, other: &Self, mut atom: impl FnMut(Atom) -> Atom, source: impl Fn(SourceId) -> SourceId) {
        let (heads, bodies) = (self.heads.len() as u32, self.bodies.len() as u32);
        let moved = |end: &RuleEnd| RuleEnd {
            head: end.head + (heads << 1),
            body: end.body + bodies,
            source: source(end.source),
        };
        self.ends.extend(other.ends.iter().map(moved));
        self.heads.extend(other.heads.iter().map(|&head| atom(head)));
        self.bodies.extend(other.bodies.iter().map(|literal| Literal::new(atom(literal.atom()), literal.sign())));
    }
}

/// A disjunction of conjunctions.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    /// The usual case, which needs no allocation.
    One(Literal),
    Any(Box<[Box<[Literal]>]>),
}

impl Condition {
    pub fn new<C: AsRef<[Literal]>>(conjunctions: &[C]) -> Self {
        match conjunctions {
            [only] if only.as_ref().len() == 1 => Self::One(only.as_ref()[0]),
            _ => Self::Any(conjunctions.iter().map(|conjunction| conjunction.as_ref().into()).collect()),
        }
    }

    pub fn conjunctions(&self) -> impl Iterator<Item = &[Literal]> + Clone {
        let (one, any) = match self {
            Self::One(literal) => (Some(std::slice::from_ref(literal)), &[][..]),
            Self::Any(conjunctions) => (None, &conjunctions[..]),
        };
        one.into_iter().chain(any.iter().map(|conjunction| &conjunction[..]))
    }

    pub fn literals(&self) -> impl Iterator<Item = Literal> + Clone {
        self.conjunctions().flatten().copied()
    }
}

/// A weight that counts once when its condition holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Element {
    pub weight: i64,
    pub condition: Condition,
}

/// Holds when the weights of the true elements of its set add up to an allowed value.
///
/// Every aggregate and conditional literal takes this form: `#min` and `#max` by weights that are powers of two,
/// and `l : c` as `#sum {1 : l; -1 : c} >= 0`. The absolute weights of a set add up to less than 2^62.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Aggregate {
    /// An index into [`GroundProgram::sets`]. The values of `X = #count {…}` share one.
    pub set: u32,
    /// Ascending, with gaps between them. An open end is `i64::MIN` or `i64::MAX`.
    pub allowed: Vec<RangeInclusive<i64>>,
}

impl Aggregate {
    pub fn allows(&self, sum: i64) -> bool {
        self.allowed.iter().any(|range| range.contains(&sum))
    }
}

/// One priority of the objective, which is to be minimised. Its absolute weights add up to less than 2^62.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CostLevel {
    pub priority: i64,
    /// What every model pays.
    pub offset: i64,
    pub elements: Vec<Element>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fact {
    pub symbol: Symbol,
    pub source: SourceId,
}

/// How much a program has of each. What is added to it later has numbers from these on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub atoms: usize,
    pub rules: usize,
    pub sets: usize,
    pub theory: usize,
}

#[derive(Clone, Debug, Default)]
pub struct GroundProgram {
    pub symbols: Arc<Symbols>,
    pub atoms: Vec<AtomKind>,
    /// Atoms that hold in every model. They are not among `atoms`, and no rule mentions them.
    pub facts: Vec<Fact>,
    pub rules: Rules,
    pub aggregates: Vec<Aggregate>,
    pub sets: Vec<Vec<Element>>,
    /// The `#edge` and `&diff` atoms, ascending. Their constraints filter the models.
    pub theory: Vec<Atom>,
    /// The terms that every model shows. No term is listed twice, here or in `shown`.
    pub always_shown: Vec<Symbol>,
    /// The terms that a model shows if it satisfies their condition.
    pub shown: Vec<(Symbol, Condition)>,
    /// The objective, highest priority first.
    pub costs: Vec<CostLevel>,
    /// The atoms that `#project` names, if the program has one.
    pub projection: Option<Vec<Atom>>,
    /// Remarks that do not stop grounding, such as a value past 32 bits.
    pub notes: Vec<Diagnostic>,
    /// For each source, how many instances and aggregate elements it made, facts included.
    pub sizes: Vec<usize>,
    /// With `Options::track_heads`, for each source that is not a fact, the distinct head atoms of its instances.
    /// A head without variables is listed even if the rule has no instance.
    pub heads: Vec<(SourceId, Vec<Symbol>)>,
    /// With `Options::verbatim`, for each rule, the values of the variables of its source rule.
    pub bindings: Vec<Box<[(Name, Symbol)]>>,
    /// In incremental mode, the step up to which the program is grounded.
    pub last_step: Option<u32>,
}

impl GroundProgram {
    pub fn extent(&self) -> Extent {
        Extent { atoms: self.atoms.len(), rules: self.rules.len(), sets: self.sets.len(), theory: self.theory.len() }
    }

    pub fn add_atom(&mut self, kind: AtomKind) -> Atom {
        self.atoms.push(kind);
        Atom(self.atoms.len() as u32 - 1)
    }

    pub fn symbol(&self, atom: Atom) -> Option<Symbol> {
        match self.atoms[atom.index()] {
            AtomKind::Symbol(symbol) => Some(symbol),
            _ => None,
        }
    }

    pub fn aggregate(&self, atom: Atom) -> Option<(&Aggregate, &[Element])> {
        let AtomKind::Aggregate(index) = self.atoms[atom.index()] else { return None };
        let aggregate = &self.aggregates[index as usize];
        Some((aggregate, &self.sets[aggregate.set as usize]))
    }

    pub fn has_differences(&self) -> bool {
        self.theory.iter().any(|&atom| !matches!(self.theory_atom(atom), Some(TheoryAtom::Edge(..))))
    }

    pub fn theory_atom(&self, atom: Atom) -> Option<TheoryAtom> {
        TheoryAtom::of(self.symbol(atom)?, &self.symbols)
    }

    /// The user's atoms, each with its symbol.
    pub fn named_atoms(&self) -> impl Iterator<Item = (Atom, Symbol)> {
        (0..self.atoms.len() as u32).filter_map(|index| Some((Atom(index), self.symbol(Atom(index))?)))
    }
}
