//! A hash of all that decides the models of a ground program.

use std::hash::{Hash, Hasher};

use xxhash_rust::xxh3::Xxh3Default;

use super::GroundProgram;

const BLOCK: usize = 4096;

/// Takes many small values, and hashes them a block at a time.
pub(super) struct Blocks {
    hasher: Xxh3Default,
    block: [u8; BLOCK],
    filled: usize,
}

impl Blocks {
    pub fn new() -> Self {
        Self { hasher: Xxh3Default::new(), block: [0; BLOCK], filled: 0 }
    }

    /// The digest of all that was written since the last call.
    pub fn take(&mut self) -> u128 {
        self.flush();
        let digest = self.hasher.digest128();
        self.hasher.reset();
        digest
    }

    fn flush(&mut self) {
        self.hasher.update(&self.block[..std::mem::take(&mut self.filled)]);
    }
}

impl Hasher for Blocks {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) {
        match self.block.get_mut(self.filled..self.filled + bytes.len()) {
            Some(free) => {
                free.copy_from_slice(bytes);
                self.filled += bytes.len();
            }
            None => {
                self.flush();
                self.hasher.update(bytes);
            }
        }
    }

    fn finish(&self) -> u64 {
        let mut hasher = self.hasher.clone();
        hasher.update(&self.block[..self.filled]);
        hasher.digest()
    }
}

impl GroundProgram {
    /// Programs with the same digest have the same models, as sets of atom numbers, at the same costs. They may differ
    /// in their facts, in what they show, and in where their rules come from.
    pub fn digest(&self) -> u128 {
        let mut blocks = Blocks::new();
        (&self.atoms, &self.aggregates, &self.sets, &self.costs, self.rules.len()).hash(&mut blocks);
        for rule in self.rules.iter() {
            (rule.choice, rule.head, rule.body).hash(&mut blocks);
        }
        self.theory.iter().for_each(|&atom| self.theory_atom(atom).hash(&mut blocks));
        blocks.take()
    }
}
