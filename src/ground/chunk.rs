//! What grounding one component yields, in a form that does not depend on the rest of the program.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Aggregate, Atom, Element, Fact, Literal, Rules};
use crate::program::{SourceId, Symbol, Undefined};
use crate::syntax::Name;
use crate::syntax::ast::Sign;

/// Inside a chunk, an atom is a symbol or a number into [`Chunk::locals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChunkAtom {
    Symbol(Symbol),
    Local(usize),
}

impl ChunkAtom {
    #[inline]
    pub fn of(atom: Atom) -> Self {
        if atom.0 & 1 == 0 { Self::Symbol(Symbol::from_bits(atom.0)) } else { Self::Local(atom.index() >> 1) }
    }
}

#[inline]
pub fn atom(symbol: Symbol) -> Atom {
    Atom(symbol.bits())
}

#[inline]
pub fn literal(symbol: Symbol, sign: Sign) -> Literal {
    Literal::new(atom(symbol), sign)
}

/// What a directive's instance says. Its condition is the body of the rule with the same number.
#[derive(Clone, Copy, Debug)]
pub enum Directive {
    Show(Symbol),
    /// The tuple starts with the weight.
    Cost {
        priority: i64,
        tuple: Symbol,
    },
    Project(Symbol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum External {
    True,
    False,
    Free,
    Released,
}

/// Its source ids count the clauses of the component.
#[derive(Default)]
pub struct Chunk {
    pub facts: Vec<Fact>,
    pub rules: Rules,
    /// An auxiliary atom is `None`.
    pub locals: Vec<Option<Aggregate>>,
    pub sets: Vec<Vec<Element>>,
    /// Where there are any, `rules` holds nothing but their conditions.
    pub directives: Vec<Directive>,
    /// The theory atoms that each clause made, with repeats.
    pub theory: Vec<(SourceId, Symbol)>,
    /// The atoms that are external, with their values.
    pub externals: Vec<(Symbol, External, SourceId)>,
    /// The atoms of an earlier step that a clause derives, each once.
    pub redefined: Vec<(SourceId, Symbol)>,
    /// How much each clause made.
    pub sizes: Vec<usize>,
    /// The clauses whose arithmetic went past 32 bits.
    pub large: Vec<SourceId>,
    /// One case for each term that was of no use.
    pub undefined: Vec<(SourceId, Undefined)>,
    pub heads: Vec<(SourceId, Symbol)>,
    pub bindings: Vec<Box<[(Name, Symbol)]>>,
}

impl Chunk {
    pub fn add_local(&mut self, aggregate: Option<Aggregate>) -> Atom {
        self.locals.push(aggregate);
        Atom((self.locals.len() as u32 - 1) << 1 | 1)
    }
}

/// Finds the sets and aggregates that a chunk has already, so that a solver sees each once.
#[derive(Default)]
pub struct Shared {
    sets: HashTable<(u64, u32)>,
    aggregates: FxHashMap<Aggregate, Atom>,
}

impl Shared {
    pub fn set(&mut self, chunk: &mut Chunk, elements: Vec<Element>) -> u32 {
        let hash = FxBuildHasher.hash_one(&elements);
        let entry = self.sets.entry(hash, |&(_, set)| chunk.sets[set as usize] == elements, |&(hash, _)| hash);
        let add = || {
            chunk.sets.push(elements);
            (hash, chunk.sets.len() as u32 - 1)
        };
        entry.or_insert_with(add).get().1
    }

    pub fn aggregate(&mut self, chunk: &mut Chunk, aggregate: Aggregate) -> Atom {
        *self.aggregates.entry(aggregate).or_insert_with_key(|aggregate| chunk.add_local(Some(aggregate.clone())))
    }
}
