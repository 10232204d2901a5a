//! The program part-way through, and the transformations that look at one rule or one atom.

use std::cell::OnceCell;
use std::rc::Rc;

use super::{Counts, Removed, Selection};
use crate::cancel::{Cancel, Stopped};
use crate::diagnostic::Code;
use crate::ground::{Atom, AtomKind, GroundProgram, Literal, Rule, Rules};
use crate::semantics::Semantics;
use crate::syntax::ast::Sign;

/// The ways in which a rule can mention an atom, as bits.
pub const POSITIVE: u8 = 1 << Sign::Positive as u8;
pub const NOT: u8 = 1 << Sign::Not as u8;
const NOT_NOT: u8 = 1 << Sign::NotNot as u8;
pub const HEAD: u8 = 8;

pub fn role(literal: Literal) -> u8 {
    1 << literal.sign() as u8
}

/// For each atom, the rules that mentioned it at the start, once for each mention.
pub struct Occurrences {
    starts: Vec<u32>,
    /// The rule, and in the lowest two bits the logarithm of the role.
    entries: Vec<u32>,
}

impl Occurrences {
    fn new(program: &GroundProgram) -> Self {
        let each = |visit: &mut dyn FnMut(Atom, u32)| {
            for (index, rule) in (0u32..).zip(program.rules.iter()) {
                rule.head.iter().for_each(|&atom| visit(atom, index << 2 | 3));
                rule.body.iter().for_each(|literal| visit(literal.atom(), index << 2 | literal.sign() as u32));
            }
        };
        let mut starts = vec![0u32; program.atoms.len() + 2];
        each(&mut |atom, _| starts[atom.index() + 2] += 1);
        (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let mut entries = vec![0; starts[starts.len() - 1] as usize];
        each(&mut |atom, entry| {
            entries[starts[atom.index() + 1] as usize] = entry;
            starts[atom.index() + 1] += 1;
        });
        Self { starts, entries }
    }

    /// Each rule with the role that the atom has in it.
    pub fn of(&self, atom: Atom) -> impl ExactSizeIterator<Item = (u32, u8)> {
        let entries = &self.entries[self.starts[atom.index()] as usize..self.starts[atom.index() + 1] as usize];
        entries.iter().map(|entry| (entry >> 2, 1 << (entry & 3)))
    }
}

/// The length of a rule that is gone.
const DELETED: u32 = u32::MAX;

/// Rules are never copied. Which of a rule's literals are gone follows from their atoms.
pub struct State<'p> {
    pub program: &'p GroundProgram,
    pub selection: Selection,
    pub counts: Counts,
    /// Grows with each removal.
    pub changes: usize,
    cancel: &'p Cancel,
    steps: usize,
    /// For each rule, how many body literals it has left.
    lengths: Vec<u32>,
    /// For each atom, how many times it stands in a head that is left.
    definitions: Vec<u32>,
    is_fact: Vec<bool>,
    /// For each atom, the roles in which it has been taken out of all bodies.
    dropped: Vec<u8>,
    /// Many programs have nothing to simplify, and never need these.
    occurrences: OnceCell<Rc<Occurrences>>,
    /// Atoms that have become facts, or have lost their last rule.
    decided: Vec<Atom>,
    /// Rules that have gone, and rules that have lost a literal, for the slower transformations to take.
    pub deleted: Vec<u32>,
    pub shortened: Vec<u32>,
}

impl<'p> State<'p> {
    /// Applies `taut`, `contra` and `equiv`, to which no other transformation gives a new occasion.
    pub fn new(program: &'p GroundProgram, selection: Selection, cancel: &'p Cancel) -> Result<Self, Stopped> {
        let atoms = program.atoms.len();
        let mut state = Self {
            program,
            selection,
            counts: Counts([Removed::default(); Code::ALL.len()]),
            changes: 0,
            cancel,
            steps: 0,
            lengths: Vec::with_capacity(program.rules.len()),
            definitions: vec![0; atoms],
            is_fact: vec![false; atoms],
            dropped: vec![0; atoms],
            occurrences: OnceCell::new(),
            decided: Vec::new(),
            deleted: Vec::new(),
            shortened: Vec::new(),
        };
        let mut roles = vec![0; atoms];
        for (index, rule) in (0..).zip(program.rules.iter()) {
            state.tick(1)?;
            if let Some(code) = state.judge_alone(rule, &mut roles) {
                state.lengths.push(DELETED);
                state.counts.0[code as usize].rules += 1;
                continue;
            }
            let may_shrink = rule.body.iter().any(|&literal| role(literal) == NOT && rule.head == [literal.atom()]);
            let length = if may_shrink { state.body(rule).count() } else { rule.body.len() };
            state.counts.0[Code::Equiv as usize].literals += rule.body.len() - length;
            state.lengths.push(length as u32);
            rule.head.iter().for_each(|atom| state.definitions[atom.index()] += 1);
            state.note_fact(index);
        }
        let undefined: Vec<_> = (0..atoms as u32).map(Atom).filter(|&atom| state.is_undefined(atom)).collect();
        state.decided.extend(undefined);
        Ok(state)
    }

    /// `roles` is all zero before and after.
    fn judge_alone(&self, rule: Rule, roles: &mut [u8]) -> Option<Code> {
        let (mut contradicts, stable) = (false, self.is_stable());
        for &literal in rule.body {
            roles[literal.atom().index()] |= role(literal);
            contradicts |= roles[literal.atom().index()] & (POSITIVE | NOT) == POSITIVE | NOT;
        }
        let repeats_head = rule.head.iter().any(|atom| roles[atom.index()] & POSITIVE != 0);
        rule.body.iter().for_each(|literal| roles[literal.atom().index()] = 0);
        if repeats_head && self.selection.has(Code::Taut) && (stable || rule.head.len() == 1) {
            return Some(Code::Taut);
        }
        (contradicts && self.selection.has(Code::Contra) && (stable || rule.head.is_empty())).then_some(Code::Contra)
    }

    pub fn is_stable(&self) -> bool {
        self.selection.semantics == Semantics::Stable
    }

    /// Counts work, and now and then checks for cancellation.
    #[inline]
    pub fn tick(&mut self, steps: usize) -> Result<(), Stopped> {
        self.cancel.poll_after(&mut self.steps, steps)
    }

    #[inline]
    pub fn rule(&self, index: u32) -> Rule<'p> {
        self.program.rules.get(index as usize)
    }

    #[inline]
    pub fn is_left(&self, index: u32) -> bool {
        self.lengths[index as usize] != DELETED
    }

    /// The literals that the rule has left.
    #[inline]
    pub fn body(&self, rule: Rule<'p>) -> impl Iterator<Item = Literal> + Clone {
        rule.body.iter().copied().filter(move |&literal| self.is_kept(rule, literal.atom(), role(literal)))
    }

    /// Whether the rule still has the atom in this role, given that it once did.
    #[inline]
    pub fn is_kept(&self, rule: Rule, atom: Atom, role: u8) -> bool {
        let by_equiv = role == NOT && rule.head == [atom] && !rule.choice && self.selection.has(Code::Equiv);
        !by_equiv && self.dropped[atom.index()] & role == 0
    }

    pub fn is_aggregate(&self, atom: Atom) -> bool {
        matches!(self.program.atoms[atom.index()], AtomKind::Aggregate(_))
    }

    pub fn is_undefined(&self, atom: Atom) -> bool {
        self.definitions[atom.index()] == 0 && !self.is_aggregate(atom)
    }

    pub fn occurrences(&self) -> Rc<Occurrences> {
        Rc::clone(self.occurrences.get_or_init(|| Rc::new(Occurrences::new(self.program))))
    }

    pub fn delete(&mut self, index: u32, code: Code) {
        self.lengths[index as usize] = DELETED;
        self.count(code, Removed { rules: 1, literals: 0 });
        self.deleted.push(index);
        for &atom in self.rule(index).head {
            self.definitions[atom.index()] -= 1;
            if self.definitions[atom.index()] == 0 {
                self.decided.push(atom);
            }
        }
    }

    fn shorten(&mut self, index: u32, code: Code) {
        self.lengths[index as usize] -= 1;
        self.count(code, Removed { rules: 0, literals: 1 });
        self.shortened.push(index);
        self.note_fact(index);
    }

    fn count(&mut self, code: Code, removed: Removed) {
        self.changes += 1;
        self.counts.0[code as usize] += removed;
    }

    fn note_fact(&mut self, index: u32) {
        if self.lengths[index as usize] == 0
            && let Rule { choice: false, head: &[atom], .. } = self.rule(index)
            && !std::mem::replace(&mut self.is_fact[atom.index()], true)
        {
            self.decided.push(atom);
        }
    }

    /// Applies `suc`, `red-minus`, `red-plus` and `naf` until none is left.
    pub fn propagate(&mut self) -> Result<(), Stopped> {
        while let Some(atom) = self.decided.pop() {
            // An atom that heads no rule is the simplest that `loop` cannot derive.
            let naf = if self.selection.has(Code::Naf) { Code::Naf } else { Code::Loop };
            let (true_roles, shortening, deleting) = match self.is_fact[atom.index()] {
                true => (POSITIVE | NOT_NOT, Code::Suc, Code::RedMinus),
                false => (NOT, Code::RedPlus, naf),
            };
            let occurrences = self.occurrences();
            self.tick(1 + occurrences.of(atom).len())?;
            // Deleting first spares counting literals of rules that are about to go.
            for (code, is_true) in [(deleting, false), (shortening, true)] {
                for (index, role) in occurrences.of(atom).filter(|&(_, role)| role != HEAD) {
                    let applies = self.selection.has(code) && (role & true_roles != 0) == is_true;
                    if applies && self.is_left(index) && self.is_kept(self.rule(index), atom, role) {
                        if is_true { self.shorten(index, code) } else { self.delete(index, code) }
                    }
                }
            }
            if self.selection.has(shortening) {
                self.dropped[atom.index()] |= true_roles;
            }
        }
        Ok(())
    }

    pub fn remaining_rules(mut self) -> Result<Rules, Stopped> {
        let (mut rules, mut body) = (Rules::with_capacity_of(&self.program.rules), Vec::new());
        for (index, rule) in (0..).zip(self.program.rules.iter()) {
            self.tick(1)?;
            if self.lengths[index as usize] as usize == rule.body.len() {
                rules.push(rule);
            } else if self.is_left(index) {
                body.clear();
                body.extend(self.body(rule));
                rules.push(Rule { body: &body, ..rule });
            }
        }
        Ok(rules)
    }

    pub fn values(&self) -> Vec<Option<bool>> {
        let value =
            |atom: Atom| (self.is_fact[atom.index()] || self.is_undefined(atom)).then(|| self.is_fact[atom.index()]);
        (0..self.program.atoms.len() as u32).map(Atom).map(value).collect()
    }
}
