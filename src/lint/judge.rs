//! What a transformation is given to judge one rule by, and what it answers.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::index::{Candidate, Slot};
use super::matching::{View, covers};
use super::terms::{Shape, atom_hash, body_atoms, is_plain, mentions};
use crate::program::{ProgramPart, check_statement};
use crate::semantics::Semantics;
use crate::span::Span;
use crate::syntax::Statement;
use crate::syntax::ast::{Atom, Rule, Sign};
use crate::syntax::visit::is_variable;

/// A place where a transformation applies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Match {
    /// The body item that it is about.
    pub item: Option<usize>,
    /// The other rules that it rests on, each with a label for the user.
    pub reasons: Vec<(Reason, &'static str)>,
    /// Whether it is wrong under p-stable semantics.
    pub stable_only: bool,
}

impl Match {
    pub fn at(item: usize) -> Self {
        Self { item: Some(item), ..Self::default() }
    }

    pub fn because(mut self, reason: Reason, label: &'static str) -> Self {
        self.reasons.push((reason, if reason.role == Role::Fact { "the fact" } else { label }));
        self
    }
}

/// Another rule that a finding rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reason {
    pub slot: Slot,
    pub span: Span,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Fact,
    Rule,
    Constraint,
    /// The same as the rule at hand, but for the names of variables and the order of literals.
    Copy,
}

/// A rule or fact that may be the reason why the judged rule can go.
pub struct Witness<'a> {
    pub candidate: &'a Candidate<'a>,
    pub view: View<'a>,
    /// Whether it stands before the judged rule.
    pub is_earlier: bool,
}

impl Witness<'_> {
    pub fn reason(&self) -> Reason {
        let role = match Shape::of(self.view.rule) {
            Shape::Normal(_) if self.view.rule.body.is_empty() => Role::Fact,
            Shape::Constraint => Role::Constraint,
            _ => Role::Rule,
        };
        Reason { slot: self.candidate.slot, span: self.candidate.span(), role }
    }

    pub fn is_safe(&self) -> bool {
        is_safe(self.candidate.statement())
    }
}

/// An unsafe rule has no meaning. This costs more than matching does, so it is asked last.
pub fn is_safe(statement: &Statement) -> bool {
    !check_statement(statement).iter().any(|diagnostic| diagnostic.is_error())
}

/// For the strong transformations: a rule, and the few others that can bear on it.
pub struct Judge<'a> {
    pub view: View<'a>,
    pub shape: Shape<'a>,
    pub part: ProgramPart,
    pub semantics: Semantics,
    pub witnesses: &'a [Witness<'a>],
    facts: OnceCell<Facts<'a>>,
}

impl<'a> Judge<'a> {
    pub fn new(view: View<'a>, part: ProgramPart, semantics: Semantics, witnesses: &'a [Witness<'a>]) -> Self {
        Self { view, shape: Shape::of(view.rule), part, semantics, witnesses, facts: OnceCell::new() }
    }

    pub fn atoms(&self, sign: Sign) -> impl Iterator<Item = (usize, &'a Atom)> + use<'a> {
        body_atoms(&self.view.rule.body, sign)
    }

    pub fn is_constraint(&self) -> bool {
        matches!(self.shape, Shape::Constraint)
    }

    /// A match for the body item, if a fact gives every value of its atom.
    pub fn on_fact(&self, (item, atom): (usize, &Atom)) -> Option<Match> {
        if mentions(atom, is_variable) {
            return None;
        }
        let fact = self.facts.get_or_init(|| Facts::among(self.witnesses)).giving(atom)?;
        Some(Match::at(item).because(fact.reason(), "the fact"))
    }
}

/// For the closed transformations: a rule that depends on no input, and what the program can derive.
pub struct Closed<'a> {
    pub rule: &'a Rule,
    /// Whether no rule has the atom in its head.
    pub is_undefined: &'a dyn Fn(&Atom) -> bool,
    /// Whether the program without its `not` literals cannot derive the atom.
    pub is_unreachable: &'a dyn Fn(&Atom) -> bool,
    /// Whether grounding is known to leave nothing of the rule.
    pub has_no_instance: bool,
}

impl Closed<'_> {
    /// A match for each body atom with this sign that passes the test.
    pub fn atoms(&self, sign: Sign, test: &dyn Fn(&Atom) -> bool) -> impl Iterator<Item = Match> {
        body_atoms(&self.rule.body, sign).filter(move |(_, atom)| test(atom)).map(|(item, _)| Match::at(item))
    }
}

/// The facts among the witnesses, arranged so that a long body is not compared with each.
#[derive(Default)]
struct Facts<'a> {
    plain: FxHashMap<u64, (&'a Atom, &'a Witness<'a>)>,
    others: Vec<(&'a Atom, &'a Witness<'a>)>,
}

impl<'a> Facts<'a> {
    fn among(witnesses: &'a [Witness<'a>]) -> Self {
        let mut facts = Self::default();
        for witness in witnesses {
            match witness.view.rule.fact() {
                Some(atom) if is_plain(atom) => _ = facts.plain.entry(atom_hash(atom)).or_insert((atom, witness)),
                Some(atom) if !mentions(atom, is_variable) => facts.others.push((atom, witness)),
                _ => {}
            }
        }
        facts
    }

    fn giving(&self, atom: &Atom) -> Option<&'a Witness<'a>> {
        let mut facts = self.plain.get(&atom_hash(atom)).into_iter().chain(&self.others);
        facts.find(|(fact, _)| covers(fact, atom)).map(|&(_, witness)| witness)
    }
}
