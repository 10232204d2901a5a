//! Gates over a solver. Each is defined in both directions, so its inputs decide its value.

use std::hash::BuildHasher;
use std::ops::{Deref, DerefMut, Range};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{Backend, Lit, Sat};

/// Up to this many literals, "at most one" is a clause for each pair.
const PAIRWISE: usize = 12;

/// A solver, with constants folded and equal gates shared.
pub struct Circuit {
    sat: Box<dyn Sat>,
    /// Each conjunction with its place in `inputs`.
    gates: HashTable<(Lit, Range<u32>)>,
    inputs: Vec<Lit>,
    scratch: Vec<Lit>,
}

impl Deref for Circuit {
    type Target = dyn Sat;

    fn deref(&self) -> &Self::Target {
        &*self.sat
    }
}

impl DerefMut for Circuit {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut *self.sat
    }
}

impl Circuit {
    pub fn new(backend: Backend) -> Self {
        let (gates, inputs, scratch) = Default::default();
        Self { sat: backend.solver(), gates, inputs, scratch }
    }

    pub fn clause(&mut self, lits: impl IntoIterator<Item = Lit>) {
        self.scratch.clear();
        self.scratch.extend(lits.into_iter().filter(|&lit| lit != Lit::FALSE));
        if !self.scratch.contains(&Lit::TRUE) {
            self.sat.add_clause(&self.scratch);
        }
    }

    pub fn and(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        self.conjunction(lits, None)
    }

    pub fn or(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(lits.into_iter().map(|lit| !lit))
    }

    /// Makes `output` equal to the conjunction, with no variable in between.
    pub fn define_and(&mut self, output: Lit, lits: impl IntoIterator<Item = Lit>) {
        let gate = self.conjunction(lits, Some(output));
        if gate != output {
            self.clause([!gate, output]);
            self.clause([gate, !output]);
        }
    }

    fn conjunction(&mut self, lits: impl IntoIterator<Item = Lit>, output: Option<Lit>) -> Lit {
        let mut wanted = std::mem::take(&mut self.scratch);
        wanted.clear();
        wanted.extend(lits.into_iter().filter(|&lit| lit != Lit::TRUE));
        wanted.sort_unstable();
        wanted.dedup();
        let gate = match wanted[..] {
            [] => Lit::TRUE,
            [only] | [only @ Lit::FALSE, ..] => only,
            _ if wanted.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => self.gate(&mut wanted, output),
        };
        self.scratch = wanted;
        gate
    }

    fn gate(&mut self, lits: &mut Vec<Lit>, output: Option<Lit>) -> Lit {
        let Self { sat, gates, inputs, .. } = self;
        let hash = FxBuildHasher.hash_one(&lits[..]);
        let span = |range: &Range<u32>| range.start as usize..range.end as usize;
        if let Some(&(gate, _)) = gates.find(hash, |(_, range)| inputs[span(range)] == lits[..]) {
            return gate;
        }
        let gate = output.unwrap_or_else(|| sat.new_gate());
        let start = inputs.len() as u32;
        inputs.extend_from_slice(lits);
        let entry = (gate, start..inputs.len() as u32);
        gates.insert_unique(hash, entry, |(_, range)| FxBuildHasher.hash_one(&inputs[span(range)]));
        for lit in lits.iter_mut() {
            sat.add_clause(&[!gate, *lit]);
            *lit = !*lit;
        }
        lits.push(gate);
        sat.add_clause(lits);
        gate
    }

    /// The parity and the majority of three literals: the two digits of their sum.
    pub(super) fn full_adder(&mut self, [a, b, c]: [Lit; 3]) -> (Lit, Lit) {
        let (parity, majority) = (self.new_var(), self.new_var());
        for signs in 0..8u8 {
            let inputs = [a.is(signs & 1 == 0), b.is(signs & 2 == 0), c.is(signs & 4 == 0)];
            self.clause(inputs.into_iter().chain([parity.is(signs.count_ones() % 2 == 1)]));
        }
        for (x, y) in [(a, b), (a, c), (b, c)] {
            self.clause([!x, !y, majority]);
            self.clause([x, y, !majority]);
        }
        (parity, majority)
    }

    /// At most one of `lits` holds, or else `unless` does. Many are laid out in a grid: at most one row and one column.
    pub(super) fn at_most_one(&mut self, lits: &[Lit], unless: Lit) {
        if lits.len() <= PAIRWISE {
            for (index, &first) in lits.iter().enumerate() {
                lits[..index].iter().for_each(|&second| self.clause([!first, !second, unless]));
            }
            return;
        }
        let width = lits.len().isqrt();
        let rows: Vec<_> = lits.chunks(width).map(|row| self.or(row.iter().copied())).collect();
        let columns: Vec<_> = (0..width).map(|first| self.or(lits[first..].iter().copied().step_by(width))).collect();
        self.at_most_one(&rows, unless);
        self.at_most_one(&columns, unless);
    }
}
