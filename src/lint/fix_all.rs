//! Fix-all: every fix that is strong in both semantics, until none is left.
//!
//! Rules are changed one at a time, each judged against the program as it then is. So every step keeps strong
//! equivalence, and two rules can never go on each other's account. The text is edited once, at the end.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Settings;
use super::edits::{delete_statements, remove_items, shares_line};
use super::entry::Holds;
use super::findings::{self, Finding};
use super::index::{Index, Slot, is_subset};
use super::judge::{Reason, Role};
use super::levels::allows;
use super::world::World;
use crate::cancel::Cancel;
use crate::diagnostic::Edit;
use crate::program::Program;
use crate::semantics::Semantics;
use crate::span::{FileId, Span};
use crate::syntax::Statement;
use crate::syntax::ast::{BodyItem, Head, Kind, Literal, LiteralKind, Rule, Sign};

/// What fix-all does to a program.
#[derive(Debug, Default)]
pub struct Fixed {
    /// For each file that changes, edits to its present text, in order and apart from each other.
    pub edits: BTreeMap<FileId, Vec<Edit>>,
    /// How many findings were fixed.
    pub count: usize,
}

/// Fixes the files that are `writable`. Codes that are off or allowed are left alone.
pub fn fix_all(program: &Program, settings: &Settings, writable: impl Fn(FileId) -> bool) -> Fixed {
    let never = Cancel::default();
    let Ok(index) = Index::of(program, &never) else { return Fixed::default() };
    let Ok(world) = World::of(program, &never) else { return Fixed::default() };
    let slots = 0..program.sources.len() as Slot;
    let may_change = |&slot: &Slot| {
        let entry = index.entry(slot);
        entry.view().is_some()
            && writable(program.sources[slot as usize].file)
            && !world.defines_external(&entry.statement.kind)
    };
    let rules: Vec<Slot> = slots.filter(may_change).collect();
    let deleted = vec![false; program.sources.len()];
    let mut fixer = Fixer {
        program,
        settings,
        extents: extents(program),
        index,
        deleted,
        occurrences: None,
        needs_pass: true,
        count: 0,
    };

    while std::mem::take(&mut fixer.needs_pass) {
        let mut pending: BTreeSet<Slot> = rules.iter().copied().collect();
        while let Some(slot) = pending.pop_first() {
            if fixer.fix(slot) {
                pending.extend(fixer.affected_by(slot, &rules));
            }
        }
    }
    Fixed { edits: fixer.edits(), count: fixer.count }
}

struct Fixer<'a> {
    program: &'a Program,
    settings: &'a Settings,
    extents: FxHashMap<FileId, Range<usize>>,
    /// The program as it now is. Slots are places in the original.
    index: Index,
    deleted: Vec<bool>,
    /// Each feature with each rule that had it, sorted. Rules only lose features, so it never misses one.
    occurrences: Option<Vec<(u64, Slot)>>,
    /// A new reason has come up that `occurrences` does not lead from: a rule has entered the window of its group,
    /// or a constraint has lost its last feature.
    needs_pass: bool,
    count: usize,
}

impl Fixer<'_> {
    /// Applies what can be applied to one rule, and tells whether that left a shorter rule.
    fn fix(&mut self, slot: Slot) -> bool {
        if self.deleted[slot as usize] {
            return false;
        }
        self.index.prepare(slot);
        let mut found =
            findings::strong(&self.index, slot, Semantics::PStable, |reason| self.may_rest_on(slot, reason));
        found.retain(|&Finding { code, transformation, .. }| {
            let is_wanted = !self.settings.levels.is_off(code) && !allows(self.program, slot as usize, code);
            is_wanted && transformation.stable == Holds::Strong
        });
        let Some(first) = found.first() else { return false };
        self.needs_pass |= self.index.is_crowded(slot);
        if first.deletes_rule() {
            self.index.remove(slot);
            self.deleted[slot as usize] = true;
            self.count += 1;
            return false;
        }
        let entry = self.index.entry(slot);
        let part = entry.part;
        let mut shorter = Statement::clone(&entry.statement);
        if let Kind::Rule(rule) = &mut shorter.kind {
            found.iter().rev().filter_map(|finding| finding.matched.item).for_each(|item| _ = rule.body.remove(item));
            if rule.head == Head::None && rule.body.is_empty() {
                let always = Literal { span: Span::default(), sign: Sign::Positive, kind: LiteralKind::Boolean(true) };
                rule.body.push(BodyItem::Literal(always));
            }
        }
        self.index.remove(slot);
        self.index.insert(Arc::new(shorter), part, slot as usize);
        self.needs_pass |= self.index.features(slot).len() == 1;
        self.count += found.len();
        true
    }

    /// Two kinds of fact are too weak a ground for an unattended change.
    fn may_rest_on(&self, slot: Slot, reason: Reason) -> bool {
        let sources = &self.program.sources;
        // After a syntax error, it may be the end of the broken rule.
        let follows_error = sources[..reason.slot as usize].last().is_some_and(|last| last.statement.has_errors());
        // In a file that this one does not include, it is an instance, and the encoding must outlive it.
        let is_outside = !self.extents[&sources[slot as usize].file].contains(&(reason.slot as usize));
        reason.role != Role::Fact || !(follows_error || is_outside)
    }

    /// The rules that the one in `slot` may bear on, itself included.
    fn affected_by(&mut self, slot: Slot, rules: &[Slot]) -> Vec<Slot> {
        let (index, deleted) = (&self.index, &self.deleted);
        let is_left = |slot: &Slot| !deleted[*slot as usize];
        let occurrences = self.occurrences.get_or_insert_with(|| {
            let pairs = |slot| index.features(slot).iter().map(move |&feature| (feature, slot));
            let mut all: Vec<_> = rules.iter().copied().filter(is_left).flat_map(pairs).collect();
            all.sort_unstable();
            all
        });
        let having = |&feature: &u64| {
            let rest = &occurrences[occurrences.partition_point(|entry| entry.0 < feature)..];
            &rest[..rest.partition_point(|entry| entry.0 == feature)]
        };
        let Some(features) = index.influence(slot).pop() else { return vec![slot] };
        let rarest = features.iter().map(having).min_by_key(|slots| slots.len()).unwrap_or_default();
        let slots = rarest.iter().map(|&(_, slot)| slot).filter(is_left);
        slots.filter(|&other| is_subset(&features, index.features(other))).collect()
    }

    fn edits(&self) -> BTreeMap<FileId, Vec<Edit>> {
        let mut edits: BTreeMap<FileId, Vec<Edit>> = BTreeMap::new();
        let sources = &self.program.sources;
        let mut first = 0;
        while let Some(source) = sources.get(first) {
            let mut last = first;
            let changes = if self.deleted[first] {
                // Rules that share a line go as one, so that the line goes too.
                while self.deleted.get(last + 1) == Some(&true) && shares_line(&sources[last + 1]) {
                    last += 1;
                }
                delete_statements(self.program, first..=last)
            } else {
                remove_items(self.program, first, &self.removed_items(first))
            };
            if !changes.is_empty() {
                edits.entry(source.file).or_default().extend(changes);
            }
            first = last + 1;
        }
        edits
    }

    fn removed_items(&self, position: usize) -> Vec<usize> {
        let (old, new) = (&self.program.sources[position].statement, &self.index.entry(position as Slot).statement);
        let Some((old, new)) = rule(old).zip(rule(new)) else { return Vec::new() };
        let mut kept = new.body.iter().peekable();
        (0..old.body.len())
            .filter(|&item| kept.next_if(|next| next.span() == old.body[item].span()).is_none())
            .collect()
    }
}

fn rule(statement: &Statement) -> Option<&Rule> {
    if let Kind::Rule(rule) = &statement.kind { Some(rule) } else { None }
}

/// For each file, the statements from its first to its last, which takes in those of the files that it includes.
fn extents(program: &Program) -> FxHashMap<FileId, Range<usize>> {
    let (mut extents, mut start) = (FxHashMap::<FileId, Range<usize>>::default(), 0);
    for stretch in program.sources.chunk_by(|a, b| a.file == b.file) {
        extents.entry(stretch[0].file).or_insert(start..start).end = start + stretch.len();
        start += stretch.len();
    }
    extents
}
