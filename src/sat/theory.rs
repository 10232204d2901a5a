//! Constraints that are too many to write down as clauses.

use super::Lit;

/// A partial assignment, in the order in which it was made.
#[derive(Default)]
pub struct Assignment {
    /// For each literal, its place on the trail counted from 1, or 0 if it is not true.
    positions: Vec<u32>,
    trail: Vec<Lit>,
}

impl Assignment {
    pub(super) fn grow(&mut self, variables: usize) {
        self.positions.resize(self.positions.len().max(2 * variables), 0);
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.positions[lit.index()] != 0
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.is_true(!lit)
    }

    #[cfg(feature = "cadical")]
    #[inline]
    pub(super) fn position(&self, lit: Lit) -> Option<u32> {
        self.positions[lit.index()].checked_sub(1)
    }

    #[cfg(feature = "cadical")]
    pub(super) fn trail(&self) -> &[Lit] {
        &self.trail
    }

    pub(super) fn push(&mut self, lit: Lit) {
        self.trail.push(lit);
        self.positions[lit.index()] = self.trail.len() as u32;
    }

    /// Undoes all but the first `len` literals, latest first.
    pub(super) fn truncate(&mut self, len: usize, mut undone: impl FnMut(Lit)) {
        for lit in self.trail.drain(len..).rev() {
            self.positions[lit.index()] = 0;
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

/// CaDiCaL asks a theory whenever unit propagation comes to rest. splr asks it only about whole models.
pub trait Theory {
    /// Every literal that the theory reads or puts in a lemma.
    #[cfg(feature = "cadical")]
    fn observed(&self) -> Vec<Lit>;

    /// The literal became true. It need not be one that is observed.
    fn assign(&mut self, lit: Lit);

    fn unassign(&mut self, lit: Lit);

    /// A lemma with every `unless` false and some `implied` not true. A whole assignment with none is accepted.
    fn propagate(&mut self, assignment: &Assignment) -> Option<&Lemma>;
}

/// All of them at once. Each is asked only when those before it have nothing to say.
impl Theory for Vec<Box<dyn Theory>> {
    #[cfg(feature = "cadical")]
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
