//! The atoms that can be derived for a predicate, and the indexes that joins find them by.

use rustc_hash::FxHashMap;

use super::notes::Supply;
use crate::program::{Functor, Symbol, Symbols};

/// Which parts of an atom an index looks at.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Any,
    Key,
    Function(Functor, Box<[Shape]>),
}

impl Shape {
    /// The hash of the atom's keys, if it has this shape.
    pub fn key(&self, atom: Symbol, symbols: &Symbols) -> Option<u64> {
        self.extend_key(0, atom, symbols)
    }

    fn extend_key(&self, key: u64, term: Symbol, symbols: &Symbols) -> Option<u64> {
        match self {
            Self::Any => Some(key),
            Self::Key => Some(mix(key, term.bits())),
            Self::Function(functor, arguments) => {
                let start = symbols.start_if(term, *functor)?;
                let mut arguments = (start..).zip(arguments);
                arguments.try_fold(key, |key, (at, shape)| shape.extend_key(key, symbols.argument_at(at), symbols))
            }
        }
    }
}

#[inline]
pub fn mix(hash: u64, value: u32) -> u64 {
    let mixed = (hash.rotate_left(5) ^ u64::from(value) ^ 0x51_7cc1_b727_220a).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed ^ mixed >> 32
}

/// The hash that [`Shape::key`] gives an atom with these keys.
#[inline]
pub fn key_of(values: &[Symbol]) -> u64 {
    values.iter().fold(0, |key, value| mix(key, value.bits()))
}

const NONE: u32 = u32::MAX;

/// Chains the atoms whose keys hash alike. Every candidate is matched afterwards, so a collision only costs time.
pub struct Index {
    pub shape: Shape,
    /// Work waits for atoms with some key of this index.
    pub watched: bool,
    newest: FxHashMap<u32, u32>,
    older: Vec<u32>,
}

#[derive(Default)]
pub struct Relation {
    /// In the order in which they were derived.
    pub atoms: Vec<Symbol>,
    /// How many of them the earlier steps of incremental mode made.
    pub earlier: usize,
    pub indexes: Vec<Index>,
    /// It belongs to the component that is being grounded.
    pub own: bool,
    /// More atoms may come.
    pub open: bool,
    pub supply: Supply,
}

impl Relation {
    /// The number of the index with this shape. It is filled only when it is used.
    pub fn index(&mut self, shape: Shape) -> usize {
        self.indexes.iter().position(|index| index.shape == shape).unwrap_or_else(|| {
            self.indexes.push(Index { shape, watched: false, newest: FxHashMap::default(), older: Vec::new() });
            self.indexes.len() - 1
        })
    }

    /// Appends, newest first, the atoms in the `window` that may have this key.
    #[inline]
    pub fn candidates(
        &mut self,
        index: usize,
        key: u64,
        window: (u32, u32),
        symbols: &Symbols,
        found: &mut Vec<Symbol>,
    ) {
        let Index { shape, newest, older, .. } = &mut self.indexes[index];
        for position in older.len()..window.1 as usize {
            let key = shape.key(self.atoms[position], symbols);
            older.push(key.and_then(|key| newest.insert(key as u32, position as u32)).unwrap_or(NONE));
        }
        let mut position = newest.get(&(key as u32)).copied().unwrap_or(NONE);
        while position != NONE && position >= window.0 {
            if position < window.1 {
                found.push(self.atoms[position as usize]);
            }
            position = older[position as usize];
        }
    }

    /// The atoms of the step in progress, which outside incremental mode are all.
    pub fn new_atoms(&self) -> &[Symbol] {
        &self.atoms[self.earlier..]
    }

    /// Drops the new atoms that fail the test.
    pub fn retain(&mut self, symbols: &Symbols, keep: impl Fn(Symbol) -> bool) {
        if self.earlier == 0 {
            self.indexes.clear();
        }
        for Index { shape, newest, older, .. } in &mut self.indexes {
            for position in (self.earlier..older.len()).rev() {
                match shape.key(self.atoms[position], symbols) {
                    Some(key) if older[position] == NONE => _ = newest.remove(&(key as u32)),
                    Some(key) => _ = newest.insert(key as u32, older[position]),
                    None => {}
                }
            }
            older.truncate(self.earlier);
        }
        self.atoms.extract_if(self.earlier.., |atom| !keep(*atom)).for_each(drop);
    }

    /// About how many atoms share one key of `shape`, among those that `fits` accepts. It looks at a sample, in
    /// which the chance that two atoms collide tells how large the groups are.
    pub fn fan_out(&self, shape: &Shape, symbols: &Symbols, fits: impl Fn(Symbol) -> bool) -> f64 {
        const SAMPLE: usize = 128;
        let size = self.atoms.len();
        let mut positions: Vec<usize> = match size {
            ..=SAMPLE => (0..size).collect(),
            _ => (0..SAMPLE as u32).map(|draw| mix(mix(1, draw), draw) as usize % size).collect(),
        };
        positions.sort_unstable();
        positions.dedup();
        let sample = positions.iter().map(|&position| self.atoms[position]).filter(|&atom| fits(atom));
        let mut keys: Vec<u64> = sample.filter_map(|atom| shape.key(atom, symbols)).collect();
        keys.sort_unstable();
        let fitting = (keys.len() as f64).max(0.5) * size as f64 / positions.len().max(1) as f64;
        let collisions: usize = keys.chunk_by(u64::eq).map(|group| group.len() * (group.len() - 1)).sum();
        match keys.len() {
            0 | 1 => fitting,
            drawn => 1.0 + (fitting - 1.0) * collisions as f64 / (drawn * (drawn - 1)) as f64,
        }
    }
}

/// For every atom, whether it can be derived, whether it is a fact, and its position in its relation.
#[derive(Default)]
pub struct Known(Vec<u32>);

impl Known {
    #[inline]
    fn get(&self, atom: Symbol) -> u32 {
        self.0.get(atom.index()).copied().unwrap_or(0)
    }

    #[inline]
    pub fn position(&self, atom: Symbol) -> Option<u32> {
        (self.get(atom) >> 1).checked_sub(1)
    }

    #[inline]
    pub fn is_possible(&self, atom: Symbol) -> bool {
        self.get(atom) != 0
    }

    #[inline]
    pub fn is_fact(&self, atom: Symbol) -> bool {
        self.get(atom) & 1 == 1
    }

    #[inline]
    pub fn place(&mut self, atom: Symbol, position: usize) {
        if self.0.len() <= atom.index() {
            self.0.resize(atom.index() + 1024, 0);
        }
        self.0[atom.index()] = self.0[atom.index()] & 1 | (position as u32 + 1) << 1;
    }

    /// The atom must have been placed.
    #[inline]
    pub fn make_fact(&mut self, atom: Symbol) {
        self.0[atom.index()] |= 1;
    }

    pub fn remove(&mut self, atom: Symbol) {
        self.0[atom.index()] = 0;
    }
}
