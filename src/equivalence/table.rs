//! Small ground programs by their truth tables. Sets of atoms are bit masks.

use rustc_hash::FxHashMap;

use super::open::Open;
use super::worlds::auxiliary_rules;
use crate::ground::{Atom, Literal, Rule};
use crate::semantics::Semantics;
use crate::syntax::ast::Sign;
use crate::syntax::print::rule_text;

/// `head ; not denied :- positive, not negative.`
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Clause {
    pub denied: u32,
    pub negative: u32,
    pub positive: u32,
    pub head: u32,
}

impl Clause {
    pub fn length(self) -> u32 {
        [self.head, self.denied, self.positive, self.negative].iter().map(|set| set.count_ones()).sum()
    }

    /// Whether M satisfies it and N its reduct by M.
    pub fn accepts(self, n: u32, m: u32, semantics: Semantics) -> bool {
        let blocking = if semantics == Semantics::Stable { m } else { m & n };
        let fires =
            |n: u32, blocking: u32| self.positive & !n == 0 && self.negative & blocking == 0 && self.denied & !m == 0;
        let fails_reduct = self.head & m & n == 0 && self.head & !n != 0 && fires(n, blocking);
        !(fails_reduct || self.head & m == 0 && fires(m, m))
    }

    /// Theorem 7 of "Minimal logic programs". `other` must be fundamental.
    pub fn entails(self, other: Self) -> bool {
        self.negative & !other.negative == 0
            && (self.denied | self.positive) & !(other.denied | other.positive) == 0
            && self.head & !(other.head | other.negative) == 0
            && (self.positive & other.denied == 0 || self.head & other.head == 0)
    }

    pub fn spell(self, names: &[String]) -> String {
        let list = |set: u32, prefix: &'static str| {
            names.iter().enumerate().filter(move |(bit, _)| set >> bit & 1 == 1).map(move |(_, n)| [prefix, n].concat())
        };
        let head = match self.head == self.denied && self.head.is_power_of_two() {
            true => format!("{{{}}}", String::from_iter(list(self.head, ""))),
            false => Vec::from_iter(list(self.head, "").chain(list(self.denied, "not "))).join(" ; "),
        };
        rule_text(&head, &Vec::from_iter(list(self.positive, "").chain(list(self.negative, "not "))).join(", "))
    }
}

/// The subsets of `set`, from itself down.
pub fn subsets(set: u32) -> impl Iterator<Item = u32> {
    std::iter::successors(Some(set), move |&subset| subset.checked_sub(1).map(|less| less & set))
}

/// Evaluates the rules of an open program, with the same meaning as [`Worlds`](super::worlds::Worlds) encodes.
pub struct Table<'p> {
    open: &'p Open,
    semantics: Semantics,
    auxiliary: FxHashMap<Atom, Vec<Rule<'p>>>,
    /// Zero for an aggregate or an auxiliary atom.
    bits: Vec<u32>,
}

impl<'p> Table<'p> {
    pub fn new(open: &'p Open, semantics: Semantics) -> Self {
        Self { open, semantics, auxiliary: auxiliary_rules(&open.program), bits: vec![0; open.program.atoms.len()] }
    }

    /// Gives bits to the atoms of the rules that are evaluated next, in the order of their names, and returns those.
    pub fn number(&mut self, atoms: &[Atom]) -> Vec<String> {
        let mut named = Vec::from_iter(atoms.iter().map(|&atom| (self.open.spell(atom), atom)));
        named.sort();
        named.iter().enumerate().for_each(|(bit, (_, atom))| self.bits[atom.index()] = 1 << bit);
        named.into_iter().map(|(name, _)| name).collect()
    }

    pub fn accepts(&self, rules: &[Rule], n: u32, m: u32) -> bool {
        let classical = |rule: &Rule| {
            rule.choice
                || rule.head.iter().any(|&atom| self.in_m(atom, m))
                || !rule.body.iter().all(|&literal| self.literal(literal, m))
        };
        rules.iter().all(|rule| classical(rule) && self.reduct(*rule, n, m))
    }

    fn sum(&self, atom: Atom, holds: impl Fn(Literal) -> bool) -> Option<bool> {
        let (aggregate, elements) = self.open.program.aggregate(atom)?;
        let counted = elements.iter().filter(|e| e.condition.conjunctions().any(|all| all.iter().all(|&l| holds(l))));
        Some(aggregate.allows(counted.map(|element| element.weight).sum()))
    }

    fn literal(&self, literal: Literal, m: u32) -> bool {
        self.in_m(literal.atom(), m) != (literal.sign() == Sign::Not)
    }

    fn in_m(&self, atom: Atom, m: u32) -> bool {
        match self.bits[atom.index()] {
            0 => (self.sum(atom, |literal| self.literal(literal, m)))
                .unwrap_or_else(|| self.auxiliary[&atom][0].body.iter().all(|&literal| self.literal(literal, m))),
            bit => m & bit != 0,
        }
    }

    fn in_n(&self, atom: Atom, n: u32, m: u32) -> bool {
        if self.bits[atom.index()] != 0 {
            return n & self.bits[atom.index()] != 0;
        }
        let inner = |literal: Literal| self.literal(literal, if literal.sign() == Sign::Positive { m & n } else { m });
        self.sum(atom, inner).map(|holds| holds && self.in_m(atom, m)).unwrap_or_else(|| {
            let fired = |rule: &Rule| self.reduct(Rule { body: &rule.body[..rule.body.len() - 1], ..*rule }, n, m);
            (self.semantics == Semantics::PStable || self.in_m(atom, m)) && self.auxiliary[&atom][1..].iter().all(fired)
        })
    }

    fn reduct(&self, rule: Rule, n: u32, m: u32) -> bool {
        let holds = |&literal: &Literal| match literal.sign() {
            Sign::Positive => self.in_n(literal.atom(), n, m),
            Sign::Not if self.semantics == Semantics::PStable && self.bits[literal.atom().index()] != 0 => {
                self.literal(literal, m & n)
            }
            _ => self.literal(literal, m),
        };
        rule.head.iter().all(|&atom| self.in_n(atom, n, m))
            || rule.head.iter().any(|&atom| self.in_n(atom, n, m) && self.in_m(atom, m))
            || rule.choice && !self.in_m(rule.head[0], m)
            || !rule.body.iter().all(holds)
    }
}
