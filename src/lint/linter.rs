//! The fast lane: findings kept from one version of a program to the next.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Settings;
use super::entry::{Check, Context, Tracker};
use super::findings::{self, Finding};
use super::index::{Features, Index, Slot};
use super::judge::is_safe;
use super::report::{Switches, report};
use super::rules::LINTS;
use super::world::World;
use crate::diagnostic::Diagnostic;
use crate::program::{Program, ProgramPart, Source};
use crate::semantics::Semantics;

/// Past this many changed statements, judging every rule again costs less than finding those affected.
const MANY_CHANGES: usize = 512;

/// A statement of the last version. The index holds the statement, so no other can have its address.
#[derive(Clone, Copy)]
struct Known {
    address: usize,
    slot: Slot,
    part: ProgramPart,
}

impl Known {
    fn is(&self, source: &Source) -> bool {
        self.address == address(source) && self.part == source.part
    }
}

fn address(source: &Source) -> usize {
    Arc::as_ptr(&source.statement).addr()
}

/// Lints one version of a program after another, and looks again only at what an edit can affect.
#[derive(Default)]
pub struct Linter {
    semantics: Semantics,
    order: Vec<Known>,
    index: Index,
    world: World,
    strong: FxHashMap<Slot, Vec<Finding>>,
    trackers: Vec<Box<dyn Tracker>>,
    /// How many rules the last call judged.
    #[cfg(test)]
    pub(super) judged: usize,
}

impl Linter {
    /// The findings in all files of `program` at their default levels, with the transformations first, in reading
    /// order. Statements that it shares with the last version are recognised by their address.
    pub fn lint(&mut self, program: &Program, settings: &Settings) -> Vec<Diagnostic> {
        if self.semantics != settings.semantics {
            *self = Self { semantics: settings.semantics, ..Self::default() };
        }
        let stale = self.update(&program.sources);
        #[cfg(test)]
        (self.judged = stale.len());
        for slot in stale {
            self.index.prepare(slot);
            let found = findings::strong(&self.index, slot, self.semantics, |_| true);
            if !found.is_empty() {
                self.strong.insert(slot, found);
            } else if !self.strong.is_empty() {
                self.strong.remove(&slot);
            }
        }
        self.report(program, settings)
    }

    /// Follows the change from the last version, and returns the statements to judge again.
    fn update(&mut self, sources: &[Source]) -> Vec<Slot> {
        if self.trackers.is_empty() {
            for lint in LINTS {
                if let Check::Tracked { new, .. } = lint.check {
                    self.trackers.push(new());
                }
            }
        }
        let start = self.order.iter().zip(sources).take_while(|(known, source)| known.is(source)).count();
        let pairs = self.order[start..].iter().rev().zip(sources[start..].iter().rev());
        let same_end = pairs.take_while(|(known, source)| known.is(source)).count();
        let (old_end, new_end) = (self.order.len() - same_end, sources.len() - same_end);
        let (kept, removed) = self.align(start..old_end, &sources[start..new_end]);
        if removed.len() > MANY_CHANGES.max(self.order.len() / 8) {
            *self = Self { semantics: self.semantics, ..Self::default() };
            return self.update(sources);
        }
        let is_small = removed.len() + kept.iter().filter(|slot| slot.is_none()).count() <= MANY_CHANGES;
        let mut influence: Vec<Features> = Vec::new();
        for slot in removed {
            influence.extend(if is_small { self.index.influence(slot) } else { Vec::new() });
            let entry = self.index.entry(slot);
            self.world.remove(slot, &entry.statement, entry.part);
            self.trackers.iter_mut().for_each(|tracker| tracker.remove(slot, entry));
            self.index.remove(slot);
            self.strong.remove(&slot);
        }
        for (position, slot) in (start..).zip(&kept) {
            slot.iter().for_each(|&slot| self.index.reposition(slot, position));
        }
        if old_end != new_end {
            (new_end..).zip(&self.order[old_end..]).for_each(|(at, known)| self.index.reposition(known.slot, at));
        }
        let mut stale = Vec::new();
        let mut middle = Vec::with_capacity(kept.len());
        for (position, slot) in (start..).zip(kept) {
            let source = &sources[position];
            let slot = slot.unwrap_or_else(|| {
                let slot = self.add(source, position);
                influence.extend(if is_small { self.index.influence(slot) } else { Vec::new() });
                stale.push(slot);
                slot
            });
            middle.push(Known { address: address(source), slot, part: source.part });
        }
        self.order.splice(start..old_end, middle);
        if !is_small || stale.len() == self.order.len() {
            return self.order.iter().map(|known| known.slot).collect();
        }
        influence.sort_unstable();
        influence.dedup();
        influence.iter().for_each(|features| stale.extend(self.index.having(features)));
        stale.sort_unstable();
        stale.dedup();
        stale
    }

    /// For each new statement the slot that it keeps, if any, and the slots of the old ones that are gone.
    fn align(&self, old: std::ops::Range<usize>, new: &[Source]) -> (Vec<Option<Slot>>, Vec<Slot>) {
        let places: FxHashMap<usize, usize> = old.clone().map(|at| (self.order[at].address, at)).collect();
        let mut next = old.start;
        let mut removed = Vec::new();
        let mut keep = |source: &Source| {
            let at = *places.get(&address(source)).filter(|&&at| at >= next && self.order[at].is(source))?;
            removed.extend(self.order[next..at].iter().map(|known| known.slot));
            next = at + 1;
            Some(self.order[at].slot)
        };
        let kept = new.iter().map(&mut keep).collect();
        removed.extend(self.order[next..old.end].iter().map(|known| known.slot));
        (kept, removed)
    }

    fn add(&mut self, source: &Source, position: usize) -> Slot {
        let slot = self.index.insert(Arc::clone(&source.statement), source.part, position);
        self.world.insert(slot, &source.statement, source.part);
        self.trackers.iter_mut().for_each(|tracker| tracker.add(slot, self.index.entry(slot)));
        slot
    }

    fn report(&mut self, program: &Program, settings: &Settings) -> Vec<Diagnostic> {
        // While a statement is broken the world waits, so typing in a rule does not undo all that rests on it.
        let is_closed = self.world.is_closed() && !settings.incomplete;
        let mut slots: Vec<Slot> = self.strong.keys().copied().collect();
        if is_closed {
            self.world.settle();
            slots.extend(self.world.doubtful());
        }
        slots.sort_unstable_by_key(|&slot| self.index.position(slot));
        slots.dedup();
        let context = Context { program, settings, index: &self.index, world: &self.world };
        let mut output = Vec::new();
        let mut switches = Switches::default();
        for slot in slots {
            let entry = self.index.entry(slot);
            let view = entry.view().filter(|_| is_closed);
            let mut closed = view.map(|view| findings::by_predicate(&self.world, slot, view.rule)).unwrap_or_default();
            if !closed.is_empty() && !is_safe(&entry.statement) {
                closed.clear();
            }
            let strong = self.strong.get(&slot).map_or(&[][..], Vec::as_slice);
            if let Some(view) = view {
                switches.thin_out(&self.world, view.rule, &mut closed);
            }
            report(context, slot, strong, &closed, &mut output);
        }
        for tracker in &mut self.trackers {
            let mut found = tracker.report(&context);
            found.sort_by_key(|found| found.at);
            output.append(&mut found);
        }
        output
    }
}
