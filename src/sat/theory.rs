//! Constraints that are too many to write down as clauses.

use super::Lit;

/// A partial assignment, in the order in which it was made.
#[derive(Default)]
pub struct Assignment {
    /// For each literal, 1 if it is true and -1 if it is false.
    values: Vec<i8>,
    /// For each variable that has a value, its place on the trail.
    positions: Vec<u32>,
    trail: Vec<Lit>,
}

impl Assignment {
    pub(super) fn grow(&mut self, variables: usize) {
        self.positions.resize(self.positions.len().max(variables), 0);
        self.values.resize(2 * self.positions.len(), 0);
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.values[lit.index()] > 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.values[lit.index()] < 0
    }

    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        Some(self.values[lit.index()]).filter(|&value| value != 0).map(|value| value > 0)
    }

    /// `None` unless the literal is true.
    #[inline]
    pub(super) fn position(&self, lit: Lit) -> Option<u32> {
        self.is_true(lit).then(|| self.positions[lit.variable()])
    }

    #[inline]
    pub(super) fn trail(&self) -> &[Lit] {
        &self.trail
    }

    #[inline]
    pub(super) fn push(&mut self, lit: Lit) {
        self.positions[lit.variable()] = self.trail.len() as u32;
        self.trail.push(lit);
        (self.values[lit.index()], self.values[(!lit).index()]) = (1, -1);
    }

    /// Undoes all but the first `len` literals, latest first.
    #[inline]
    pub(super) fn truncate(&mut self, len: usize, mut undone: impl FnMut(Lit)) {
        for lit in self.trail.drain(len..).rev() {
            (self.values[lit.index()], self.values[(!lit).index()]) = (0, 0);
            undone(lit);
        }
    }
}

/// One clause for each literal of `implied`: that literal, or one of `unless`.
#[derive(Default)]
pub struct Lemma {
    pub implied: Vec<Lit>,
    pub unless: Vec<Lit>,
}

/// A theory is asked whenever unit propagation comes to rest. splr alone asks it only about whole models.
pub trait Theory {
    /// Every literal that the theory reads or puts in a lemma.
    fn observed(&self) -> Vec<Lit>;

    /// The literal became true. It need not be one that is observed.
    fn assign(&mut self, lit: Lit);

    fn unassign(&mut self, lit: Lit);

    /// A lemma with every `unless` false and some `implied` not true. A whole assignment with none is accepted.
    fn propagate(&mut self, assignment: &Assignment) -> Option<&Lemma>;
}

/// All of them at once. Each is asked only when those before it have nothing to say.
impl Theory for Vec<Box<dyn Theory>> {
    fn observed(&self) -> Vec<Lit> {
        self.iter().flat_map(|theory| theory.observed()).collect()
    }

    fn assign(&mut self, lit: Lit) {
        self.iter_mut().for_each(|theory| theory.assign(lit));
    }

    fn unassign(&mut self, lit: Lit) {
        self.iter_mut().for_each(|theory| theory.unassign(lit));
    }

    fn propagate(&mut self, assignment: &Assignment) -> Option<&Lemma> {
        self.iter_mut().find_map(|theory| theory.propagate(assignment))
    }
}
