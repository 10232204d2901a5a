//! The clauses of three literals or more, side by side in one vector.

use crate::sat::Lit;

/// The words before a clause's literals: its length, its [`Quality`], and where the last look for a watch ended.
const HEADER: usize = 3;

/// The number of a clause leaves two bits free for [`Reason`](super::trail::Reason).
const MOST_WORDS: usize = 1 << 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Quality {
    /// The number of decision levels among the literals of a learnt clause. It is 0 for a clause that was given.
    pub glue: u16,
    /// The number of reductions that the clause outlives without taking part in a conflict.
    pub grace: u8,
    /// It has been tried whether propagation shows a literal of the clause to be needless.
    pub is_vivified: bool,
}

impl Quality {
    pub const GIVEN: Self = Self { glue: 0, grace: 0, is_vivified: false };
    /// The clause is dropped when the clauses are next compacted.
    pub const GARBAGE: Self = Self { glue: u16::MAX, grace: 0, is_vivified: true };

    fn packed(self) -> Lit {
        Lit(u32::from(self.glue) | u32::from(self.grace) << 16 | u32::from(self.is_vivified) << 24)
    }
}

/// A clause is known by the place of its header. Its first two literals are watched.
#[derive(Default)]
pub struct Clauses {
    words: Vec<Lit>,
}

impl Clauses {
    /// The number that the next clause gets.
    pub fn end(&self) -> u32 {
        self.words.len() as u32
    }

    pub fn push(&mut self, lits: &[Lit], quality: Quality) -> u32 {
        let clause = self.end();
        self.words.extend([Lit(lits.len() as u32), quality.packed(), Lit(2)]);
        self.words.extend_from_slice(lits);
        assert!(self.words.len() < MOST_WORDS, "the clauses fit in 4 GB");
        clause
    }

    #[inline]
    pub fn lits(&self, clause: u32) -> &[Lit] {
        let (header, rest) = self.words[clause as usize..].split_at(HEADER);
        &rest[..header[0].index()]
    }

    /// The literals, and the place among them at which the last look for a watch ended.
    #[inline]
    pub fn open(&mut self, clause: u32) -> (&mut [Lit], &mut u32) {
        let (header, rest) = self.words[clause as usize..].split_at_mut(HEADER);
        (&mut rest[..header[0].index()], &mut header[2].0)
    }

    #[inline]
    pub fn quality(&self, clause: u32) -> Quality {
        let word = self.words[clause as usize + 1].0;
        Quality { glue: word as u16, grace: (word >> 16) as u8, is_vivified: word >> 24 != 0 }
    }

    #[inline]
    pub fn set_quality(&mut self, clause: u32, quality: Quality) {
        self.words[clause as usize + 1] = quality.packed();
    }

    /// The clauses from `first` on.
    pub fn from(&self, first: u32) -> impl Iterator<Item = u32> {
        let next = |&clause: &u32| Some(clause + self.words.get(clause as usize)?.0 + HEADER as u32);
        std::iter::successors(Some(first), next).take_while(|&clause| clause < self.end())
    }

    /// Takes out the clauses from `first` on. They are numbered from 0 in the result.
    pub fn split_off(&mut self, first: u32) -> Self {
        Self { words: self.words.split_off(first as usize) }
    }
}
