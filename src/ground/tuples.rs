//! Tuples, each with the conditions under which it belongs to a set.

use hashbrown::HashTable;

use super::relation::key_of;
use super::{Condition, Literal};
use crate::program::Symbol;

#[derive(Clone, Default)]
pub struct Tuples {
    table: HashTable<u32>,
    /// Where each tuple ends in `values`, and whether it holds without a condition.
    tuples: Vec<(u32, bool)>,
    values: Vec<Symbol>,
    /// The tuple of each conjunction, and its place in `literals`.
    conjunctions: Vec<(u32, u32, u32)>,
    literals: Vec<Literal>,
}

fn tuple<'a>(tuples: &[(u32, bool)], values: &'a [Symbol], index: usize) -> &'a [Symbol] {
    let start = index.checked_sub(1).map_or(0, |last| tuples[last].0);
    &values[start as usize..tuples[index].0 as usize]
}

impl Tuples {
    /// Adds one way for the tuple to hold, and returns whether the tuple is new.
    pub fn add(&mut self, new: impl IntoIterator<Item = Symbol>, conjunction: &[Literal]) -> bool {
        let Self { table, tuples, values, .. } = self;
        let (start, count) = (values.len(), tuples.len() as u32);
        values.extend(new);
        let get = |&index: &u32| tuple(tuples, values, index as usize);
        let entry =
            table.entry(key_of(&values[start..]), |known| get(known) == &values[start..], |known| key_of(get(known)));
        let index = *entry.or_insert(count).get();
        if index == count {
            tuples.push((values.len() as u32, false));
        } else {
            values.truncate(start);
        }
        let certain = &mut tuples[index as usize].1;
        *certain |= conjunction.is_empty();
        if !*certain {
            let start = self.literals.len() as u32;
            self.literals.extend_from_slice(conjunction);
            self.conjunctions.push((index, start, self.literals.len() as u32));
        }
        index == count
    }

    /// How many tuples and conjunctions it holds.
    pub fn size(&self) -> usize {
        self.tuples.len().max(self.conjunctions.len())
    }

    /// The tuples, in the order in which they came.
    pub fn iter(&self) -> impl Iterator<Item = &[Symbol]> {
        (0..self.tuples.len()).map(|index| tuple(&self.tuples, &self.values, index))
    }

    /// The condition of each tuple, or `None` for one that always holds.
    pub fn into_conditions(mut self) -> Vec<Option<Condition>> {
        let mut conditions = vec![None; self.tuples.len()];
        self.conjunctions.sort_by_key(|&(tuple, ..)| tuple);
        let mut any: Vec<&[Literal]> = Vec::new();
        for group in self.conjunctions.chunk_by(|a, b| a.0 == b.0).filter(|group| !self.tuples[group[0].0 as usize].1) {
            any.clear();
            any.extend(group.iter().map(|&(_, start, end)| &self.literals[start as usize..end as usize]));
            any.dedup();
            conditions[group[0].0 as usize] = Some(Condition::new(&any));
        }
        conditions
    }
}
