//! Keeps a [`Program`] up to date with its files, without touching the statements that stay.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::program::{Program, Source};
use crate::syntax::Statement;
use crate::workspace::{File, Segment};

/// How the list of statements changed. Statements are told apart by identity.
#[derive(Default)]
pub struct Change {
    /// The index of the first statement that may differ.
    start: usize,
    /// The new index of each old statement from `start` on, up to those that stay at the end.
    moved: Vec<Option<u32>>,
    /// What is added to the indices of those at the end, modulo 2³².
    growth: u32,
    /// The indices of the new statements, ascending.
    added: Vec<u32>,
}

impl Change {
    fn new_index(&self, old: u32) -> Option<u32> {
        let Some(past_start) = (old as usize).checked_sub(self.start) else { return Some(old) };
        self.moved.get(past_start).copied().unwrap_or(Some(old.wrapping_add(self.growth)))
    }
}

/// Values attached to a few of the statements, by ascending index.
pub struct Marks<T>(Vec<(u32, T)>);

impl<T> Default for Marks<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Marks<T> {
    /// Drops the marks of removed statements, and asks for those of added ones.
    pub fn update(&mut self, program: &Program, change: &Change, mut mark: impl FnMut(&Source) -> Option<T>) {
        self.0.retain_mut(|(index, _)| change.new_index(*index).map(|new| *index = new).is_some());
        self.0.extend(change.added.iter().filter_map(|&index| Some((index, mark(&program.sources[index as usize])?))));
        self.0.sort_by_key(|(index, _)| *index);
    }

    pub fn iter<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = (&'a Source, &'a T)> {
        self.0.iter().map(|(index, value)| (&program.sources[*index as usize], value))
    }
}

/// Makes `sources` those of the segments. It reads no statement that stays, since at 100,000 rules the cache misses
/// alone would take several milliseconds.
pub fn synchronise(sources: &mut Vec<Source>, segments: &[(&Segment, &File)]) -> Change {
    let (old_length, new_length) = (sources.len(), segments.iter().map(|(part, _)| part.statements.len()).sum());
    let mut start = 0;
    for &(segment, file) in segments {
        let same = adopt(sources[start..].iter_mut().zip(statements(segment, file)), segment);
        start += same;
        if same < segment.statements.len() {
            break;
        }
    }
    let mut tail = 0;
    for &(segment, file) in segments.iter().rev() {
        let room = old_length.min(new_length) - start - tail;
        let old = sources[old_length - tail - room..old_length - tail].iter_mut().rev();
        let same = adopt(old.zip(statements(segment, file).rev()), segment);
        tail += same;
        if same < segment.statements.len() {
            break;
        }
    }
    let mut middle = Vec::with_capacity(new_length - start - tail);
    let mut before = 0;
    for &(segment, file) in segments {
        let local = |index: usize| index.saturating_sub(before).min(segment.statements.len());
        middle.extend((local(start)..local(new_length - tail)).map(|index| {
            let index = segment.statements.start + index;
            let statement = Arc::clone(&file.tree().statements()[index]);
            Source { file: segment.file, offset: file.tree().offset(index), statement, part: segment.part }
        }));
        before += segment.statements.len();
    }
    let old: Vec<_> = sources.splice(start..old_length - tail, middle).collect();
    let growth = new_length.wrapping_sub(old_length) as u32;
    let mut change = Change { start, moved: vec![None; old.len()], growth, ..Change::default() };
    let key = |source: &Source| (Arc::as_ptr(&source.statement), source.part);
    let old_places: FxHashMap<_, _> = old.iter().map(key).zip(0..).collect();
    for (index, source) in (start as u32..).zip(&sources[start..new_length - tail]) {
        match old_places.get(&key(source)) {
            Some(&place) => change.moved[place] = Some(index),
            None => change.added.push(index),
        }
    }
    change
}

fn statements<'a>(segment: &Segment, file: &'a File) -> impl DoubleEndedIterator<Item = (u32, &'a Arc<Statement>)> {
    file.tree().iter().take(segment.statements.end).skip(segment.statements.start)
}

/// Gives new offsets to the sources that are the statements paired with them, and counts up to the first that is not.
fn adopt<'a>(pairs: impl Iterator<Item = (&'a mut Source, (u32, &'a Arc<Statement>))>, segment: &Segment) -> usize {
    let mut count = 0;
    for (source, (offset, statement)) in pairs {
        if !Arc::ptr_eq(&source.statement, statement) || source.part != segment.part {
            break;
        }
        if source.offset != offset {
            source.offset = offset;
        }
        count += 1;
    }
    count
}
