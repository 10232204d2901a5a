//! The partial assignment, with the level and the reason of each literal.

use std::ops::Range;

use crate::sat::weights::Cause;
use crate::sat::{Assignment, Lit};

/// Why a literal is true.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    Decision,
    /// The other literal of a binary clause.
    Binary(Lit),
    Clause(u32),
    /// A place in [`Trail::inferences`].
    Inference(u32),
}

/// What a sum or the theory has implied a literal from. It becomes a clause only if a conflict needs one.
#[derive(Clone)]
pub enum Inference {
    Sum(Cause),
    /// False literals in [`Trail::premises`].
    Lemma(Range<usize>),
}

#[derive(Clone, Copy, Default)]
struct Origin {
    level: u32,
    /// A [`Reason`], with its kind in the two lowest bits.
    reason: u32,
}

/// The state just before a decision.
#[derive(Clone, Copy)]
pub struct Level {
    pub start: usize,
    /// How many assumptions were true.
    pub assumed: usize,
    inferences: usize,
    premises: usize,
}

#[derive(Default)]
pub struct Trail {
    pub assignment: Assignment,
    origins: Vec<Origin>,
    pub levels: Vec<Level>,
    pub inferences: Vec<Inference>,
    pub premises: Vec<Lit>,
}

impl Trail {
    pub fn add_variable(&mut self) {
        self.origins.push(Origin::default());
        self.assignment.grow(self.origins.len());
    }

    #[inline]
    pub fn lits(&self) -> &[Lit] {
        self.assignment.trail()
    }

    /// The number of decisions.
    #[inline]
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// The variable must have a value.
    #[inline]
    pub fn level(&self, lit: Lit) -> usize {
        self.origins[lit.variable()].level as usize
    }

    /// Whether the literal is true without a decision.
    #[inline]
    pub fn is_fact(&self, lit: Lit) -> bool {
        self.assignment.is_true(lit) && self.level(lit) == 0
    }

    #[inline]
    pub fn reason(&self, lit: Lit) -> Reason {
        let packed = self.origins[lit.variable()].reason;
        match packed & 3 {
            0 => Reason::Decision,
            1 => Reason::Binary(Lit(packed >> 2)),
            2 => Reason::Clause(packed >> 2),
            _ => Reason::Inference(packed >> 2),
        }
    }

    #[inline]
    pub fn set_reason(&mut self, lit: Lit, reason: Reason) {
        self.origins[lit.variable()].reason = packed(reason);
    }

    #[inline]
    pub fn assign(&mut self, lit: Lit, reason: Reason) {
        self.origins[lit.variable()] = Origin { level: self.levels.len() as u32, reason: packed(reason) };
        self.assignment.push(lit);
    }

    pub fn decide(&mut self, lit: Lit, assumed: usize) {
        let (inferences, premises) = (self.inferences.len(), self.premises.len());
        self.levels.push(Level { start: self.lits().len(), assumed, inferences, premises });
        self.assign(lit, Reason::Decision);
    }

    pub fn infer(&mut self, inference: Inference) -> Reason {
        self.inferences.push(inference);
        Reason::Inference(self.inferences.len() as u32 - 1)
    }

    /// Keeps the first `depth` decisions, which are not all.
    #[inline]
    pub fn truncate(&mut self, depth: usize, undone: impl FnMut(Lit)) {
        let level = self.levels[depth];
        self.levels.truncate(depth);
        self.inferences.truncate(level.inferences);
        self.premises.truncate(level.premises);
        self.assignment.truncate(level.start, undone);
    }
}

#[inline]
fn packed(reason: Reason) -> u32 {
    match reason {
        Reason::Decision => 0,
        Reason::Binary(other) => other.0 << 2 | 1,
        Reason::Clause(clause) => clause << 2 | 2,
        Reason::Inference(place) => place << 2 | 3,
    }
}
