//! Runs the transformations of the table on one rule.

use super::entry::{Deletes, Find, Holds, Transformation};
use super::index::{Index, Slot};
use super::judge::{Closed, Judge, Match, Reason, Witness, is_safe};
use super::rules::transformations;
use super::world::World;
use crate::cancel::Cancel;
use crate::diagnostic::Code;
use crate::program::Program;
use crate::semantics::Semantics;
use crate::syntax::ast::Rule;

pub struct Finding {
    pub code: Code,
    pub transformation: &'static Transformation,
    pub matched: Match,
}

impl Finding {
    pub fn deletes_rule(&self) -> bool {
        self.transformation.deletes == Deletes::Rule
    }
}

fn all(find: impl Fn(&Transformation) -> Vec<Match>) -> Vec<Finding> {
    let mut found = Vec::new();
    for (code, transformation) in transformations() {
        found.extend(find(transformation).into_iter().map(|matched| Finding { code, transformation, matched }));
    }
    found.sort_by_key(|finding| !finding.deletes_rule());
    found
}

/// All that can be removed from the rule in `slot`, whole-rule findings first. Only reasons that are `usable` count.
pub fn strong(index: &Index, slot: Slot, semantics: Semantics, usable: impl Fn(Reason) -> bool) -> Vec<Finding> {
    let entry = index.entry(slot);
    let Some(view) = entry.view() else { return Vec::new() };
    let candidates = index.candidates(slot);
    let witnesses = candidates.iter().filter_map(|candidate| {
        let is_earlier = index.position(candidate.slot) < index.position(slot);
        Some(Witness { candidate, view: candidate.view()?, is_earlier })
    });
    let witnesses: Vec<_> = witnesses.filter(|witness| usable(witness.reason())).collect();
    let judge = Judge::new(view, entry.part, semantics, &witnesses);
    let mut found = all(|transformation| match transformation.find {
        Find::Strong(find) if transformation.holds(semantics) != Holds::Wrong => find(&judge),
        _ => Vec::new(),
    });
    found.retain(|finding| semantics == Semantics::Stable || !finding.matched.stable_only);
    if !found.is_empty() && !is_safe(&entry.statement) {
        found.clear();
    }
    found
}

/// For each statement, the most that a strong transformation deletes of it.
pub fn strong_deletions(program: &Program, semantics: Semantics) -> Vec<Option<Deletes>> {
    let mut index = Index::of(program, &Cancel::default()).expect("nothing cancels it");
    let deletion = |slot| {
        index.prepare(slot);
        strong(&index, slot, semantics, |_| true).first().map(|finding| finding.transformation.deletes)
    };
    (0..program.sources.len() as Slot).map(deletion).collect()
}

/// The closed findings, whole-rule findings first.
pub fn closed(facts: &Closed) -> Vec<Finding> {
    all(|transformation| if let Find::Closed(find) = transformation.find { find(facts) } else { Vec::new() })
}

/// The closed findings that the predicates alone show, with no grounding.
pub fn by_predicate(world: &World, slot: Slot, rule: &Rule) -> Vec<Finding> {
    if !world.is_doubtful(slot) {
        return Vec::new();
    }
    closed(&Closed {
        rule,
        is_undefined: &|atom| world.is_undefined(atom),
        is_unreachable: &|atom| world.is_unreachable(atom),
        has_no_instance: false,
    })
}
