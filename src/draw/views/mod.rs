//! One file for each kind of view. Each proposes plans with a score, and draws a plan when asked.

pub mod gantt;
pub mod graph;
pub mod grid;
pub mod table;
pub mod timeline;

use super::data::{Column, Data, Origin, Relation, Row};
use super::scene::{Drawing, Heading, Kind};
use super::words;
use crate::ground::grouped;

/// Only this many relations, those with the most focus, are tried as pictures or as parts of them.
const MOST_RELATIONS: usize = 80;
/// Cells, nodes and edges in all the frames of one view.
const MOST_SPOTS: usize = 30_000;

pub type Draw<'a> = Box<dyn Fn() -> Drawing + 'a>;

/// A view that has not been drawn yet.
pub struct Plan<'a> {
    pub heading: Heading,
    /// How well the shape fits, from 0 to 1, times the focus of what it shows.
    pub score: f64,
    pub draw: Draw<'a>,
}

impl<'a> Plan<'a> {
    /// The first of the `relations` is the one that the view is about.
    pub fn new(kind: Kind, relations: &[&Relation], score: f64, draw: Draw<'a>) -> Self {
        let mut predicates: Vec<String> = Vec::new();
        for predicate in relations.iter().map(|relation| relation.signature.to_string()) {
            if !predicates.contains(&predicate) {
                predicates.push(predicate);
            }
        }
        let id = format!("{} {}", kind.name(), predicates[0]);
        Self { heading: Heading { id, kind, title: relations[0].title(), predicates }, score, draw }
    }
}

/// The relations that a picture may be made of.
pub fn candidates<'a>(data: &'a Data) -> impl Iterator<Item = &'a Relation> + Clone {
    data.relations.iter().filter(|relation| relation.origin != Origin::Pattern).take(MOST_RELATIONS)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    Weak,
    Strong,
}

/// The column that counts steps, if one seems to.
pub fn step_column(data: &Data, relation: &Relation) -> Option<(usize, Evidence)> {
    let usage = &data.usage;
    let evidence = |(index, column): (usize, &Column)| {
        let is_last = index + 1 == relation.columns.len();
        let Some(sort) = column.sort.filter(|_| column.is_numeric) else {
            // No rule names it, but facts such as `holds(on(a,b),1)` say that something happens then.
            let is_event =
                |row: &Row| data.symbols.signature(row.values[0]).is_some_and(|it| it.arity > 0 && !it.name.is_empty());
            let is_step = column.is_numeric && is_last && index == 1 && relation.rows.iter().all(is_event);
            return is_step.then_some((index, Evidence::Weak));
        };
        let is_coordinate = column.is_named(words::ROW) || column.is_named(words::COLUMN);
        let has_twin = relation.columns.iter().filter(|other| other.sort == column.sort).count() > 1;
        let is_t = column.is_named(words::MAYBE_TIME);
        let is_strong = column.is_named(words::TIME)
            || usage.is_parameter(sort) && (is_last || !has_twin)
            || is_t && usage.is_shifted(sort)
            || is_last && usage.has_inertia(sort) && !is_coordinate && !has_twin;
        let found = if is_strong { Some(Evidence::Strong) } else { (is_t && is_last).then_some(Evidence::Weak) };
        Some((index, found?))
    };
    relation.columns.iter().enumerate().filter_map(evidence).max_by_key(|&(_, evidence)| evidence)
}

/// The column that counts steps, if the rules leave little doubt.
pub fn sure_step(data: &Data, relation: &Relation) -> Option<usize> {
    step_column(data, relation).filter(|&(_, evidence)| evidence == Evidence::Strong).map(|(column, _)| column)
}

/// The steps that get a frame, when each frame has `spots` to draw. With no steps there is one frame, `None`.
pub fn frame_steps(steps: impl Iterator<Item = i64>, spots: usize, notes: &mut Vec<String>) -> Vec<Option<i64>> {
    let mut steps: Vec<_> = steps.map(Some).collect();
    steps.sort_unstable();
    steps.dedup();
    keep_first(&mut steps, (MOST_SPOTS / spots.max(1)).clamp(2, 200), "steps", notes);
    if steps.is_empty() { vec![None] } else { steps }
}

/// Keeps the first `most` of the `items`, and notes it if there were more.
pub fn keep_first<T>(items: &mut Vec<T>, most: usize, what: &str, notes: &mut Vec<String>) {
    notes.extend(left_out(most, items.len(), what));
    items.truncate(most);
}

pub fn left_out(drawn: usize, all: usize, what: &str) -> Option<String> {
    (drawn < all).then(|| format!("Only the first {} of {} {what} are drawn.", grouped(drawn as _), grouped(all as _)))
}

/// The note on a predicate so large that not all its atoms were read.
pub fn unread(relations: &[&Relation]) -> Vec<String> {
    let note = |relation: &&Relation| {
        let read = relation.rows.len();
        left_out(read, read + relation.unread, &format!("atoms of {}", relation.signature))
    };
    relations.iter().filter_map(note).collect()
}
