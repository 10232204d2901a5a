//! Finds the few rules that can bear on a given one, and the few that a given one can bear on.
//!
//! A rule's *features* are its predicates and the symbols at each place in their arguments. Substitution only adds
//! features, so a rule that makes another removable has a subset of its features. Rules with the same features form
//! a *group*, which is filed under one of them, and each query looks under all of its own.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::matching::View;
use super::terms::{atom_hash, is_plain, mentions, mix, mix_node};
use crate::cancel::{Cancel, Stopped};
use crate::program::{Program, ProgramPart, extension};
use crate::span::Span;
use crate::syntax::ast::{Kind, Signature, Term, TermKind};
use crate::syntax::visit::{Part, Scope, is_variable};
use crate::syntax::{Name, Statement, statements};

/// Only this many rules of a group, the first in the program, are tried as reasons. It bounds the work for a rule.
pub const GROUP_WINDOW: usize = 32;

/// A statement's number for as long as it is in the program.
pub type Slot = u32;

pub struct Entry {
    pub statement: Arc<Statement>,
    /// Rules are compared only within one part, since the others may never be grounded.
    pub part: ProgramPart,
    /// `None` unless it is a rule whose meaning can be read off its text.
    locals: Option<Box<[Name]>>,
    group: Option<u32>,
}

impl Entry {
    /// A fact does not, or an edit to a large instance would open all its runs to look for repeats.
    fn consults_runs(&self) -> bool {
        self.group.is_some() && self.view().is_some_and(|view| view.rule.fact().is_none())
    }

    pub fn view(&self) -> Option<View<'_>> {
        match (&self.statement.kind, &self.locals) {
            (Kind::Rule(rule), Some(locals)) => Some(View { rule, locals }),
            _ => None,
        }
    }
}

/// A rule or fact that may be the reason why another can go.
pub struct Candidate<'a> {
    pub slot: Slot,
    entry: &'a Entry,
    /// For one fact of a run: its offset in the run, and the fact parsed again.
    from_run: Option<(u32, Box<Statement>)>,
}

impl Candidate<'_> {
    pub fn statement(&self) -> &Statement {
        self.from_run.as_ref().map_or(&self.entry.statement, |(_, fact)| fact)
    }

    /// Where it lies in the statement of its slot.
    pub fn span(&self) -> Span {
        self.statement().span.shifted(self.from_run.as_ref().map_or(0, |&(offset, _)| offset))
    }

    pub fn view(&self) -> Option<View<'_>> {
        let Kind::Rule(rule) = &self.statement().kind else { return None };
        Some(View { rule, locals: self.entry.locals.as_deref().unwrap_or_default() })
    }
}

/// Sorted, and without repeats.
pub type Features = Box<[u64]>;

#[derive(Default)]
struct Group {
    features: Features,
    filed_under: u64,
    /// In the order of the program.
    members: Vec<Slot>,
}

#[derive(Default)]
pub struct Index {
    entries: Vec<Option<Entry>>,
    /// For each slot, its index in the program.
    positions: Vec<u32>,
    free_slots: Vec<Slot>,
    groups: Vec<Group>,
    /// For each group, a Bloom filter of its features. They lie side by side so that all can be scanned on an edit.
    filters: Vec<u128>,
    free_groups: Vec<u32>,
    by_features: FxHashMap<u64, u32>,
    filed: FxHashMap<u64, Vec<u32>>,
    /// Runs of facts are opened only once a rule names a ground atom of one of their predicates.
    closed_runs: FxHashMap<Signature, Vec<Slot>>,
    open_runs: FxHashSet<Slot>,
    /// The facts of the open runs: the hash of the atom, the run, and the offset in it.
    run_facts: BTreeSet<(u64, Slot, u32)>,
}

impl Index {
    /// An index in which each statement's slot is its place in the program.
    pub fn of(program: &Program, cancel: &Cancel) -> Result<Self, Stopped> {
        let mut index = Self::default();
        for (position, source) in program.sources.iter().enumerate() {
            cancel.poll(position)?;
            index.insert(Arc::clone(&source.statement), source.part, position);
        }
        Ok(index)
    }

    pub fn entry(&self, slot: Slot) -> &Entry {
        self.entries[slot as usize].as_ref().expect("the slot is in use")
    }

    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        (0..).zip(&self.entries).filter(|(_, entry)| entry.is_some()).map(|(slot, _)| slot)
    }

    pub fn position(&self, slot: Slot) -> usize {
        self.positions[slot as usize] as usize
    }

    /// The statements that stay must keep their order.
    pub fn reposition(&mut self, slot: Slot, position: usize) {
        self.positions[slot as usize] = position as u32;
    }

    /// Takes the slot that was freed last, if there is one.
    pub fn insert(&mut self, statement: Arc<Statement>, part: ProgramPart, position: usize) -> Slot {
        let slot = self.free_slots.pop().unwrap_or_else(|| {
            self.entries.push(None);
            self.positions.push(0);
            self.entries.len() as Slot - 1
        });
        self.reposition(slot, position);
        let locals = match &statement.kind {
            Kind::Rule(_) if !statement.has_errors() && extension(&statement).is_none() => locals(&statement.kind),
            _ => None,
        };
        let group = locals.is_some().then(|| self.join(slot, features(&statement.kind, part)));
        if let Kind::Facts(signatures) = &statement.kind {
            signatures.iter().for_each(|&signature| self.closed_runs.entry(signature).or_default().push(slot));
        }
        self.entries[slot as usize] = Some(Entry { statement, part, locals, group });
        slot
    }

    fn join(&mut self, slot: Slot, features: Features) -> u32 {
        let id = *self.by_features.entry(mix(0, &features)).or_insert_with(|| {
            let id = self.free_groups.pop().unwrap_or_else(|| {
                self.groups.push(Group::default());
                self.filters.push(0);
                self.groups.len() as u32 - 1
            });
            let mut least = (usize::MAX, 0);
            for &feature in &features {
                least = least.min((self.filed.get(&feature).map_or(0, Vec::len), feature));
                if least.0 == 0 {
                    break;
                }
            }
            self.filed.entry(least.1).or_default().push(id);
            self.filters[id as usize] = filter(&features);
            self.groups[id as usize] = Group { features, filed_under: least.1, members: Vec::new() };
            id
        });
        let rank = self.rank(id, slot);
        self.groups[id as usize].members.insert(rank, slot);
        id
    }

    /// How many members of the group come before the slot.
    fn rank(&self, group: u32, slot: Slot) -> usize {
        self.groups[group as usize].members.partition_point(|&member| self.position(member) < self.position(slot))
    }

    pub fn remove(&mut self, slot: Slot) {
        let Some(entry) = self.entries[slot as usize].take() else { return };
        self.free_slots.push(slot);
        if let Kind::Facts(signatures) = &entry.statement.kind {
            for signature in signatures {
                self.closed_runs.entry(*signature).or_default().retain(|&run| run != slot);
            }
            if self.open_runs.remove(&slot) {
                for fact in run_facts(slot, &entry.statement) {
                    self.run_facts.remove(&fact);
                }
            }
        }
        let Some(id) = entry.group else { return };
        let rank = self.rank(id, slot);
        self.groups[id as usize].members.remove(rank);
        if self.groups[id as usize].members.is_empty() {
            let group = std::mem::take(&mut self.groups[id as usize]);
            self.by_features.remove(&mix(0, &group.features));
            let others = self.filed.entry(group.filed_under).or_default();
            others.retain(|&other| other != id);
            if others.is_empty() {
                self.filed.remove(&group.filed_under);
            }
            self.filters[id as usize] = 0;
            self.free_groups.push(id);
        }
    }

    /// Whether the rule's group has more members than its window.
    pub fn is_crowded(&self, slot: Slot) -> bool {
        self.entry(slot).group.is_some_and(|group| self.groups[group as usize].members.len() > GROUP_WINDOW)
    }

    pub fn features(&self, slot: Slot) -> &[u64] {
        self.entry(slot).group.map_or(&[], |group| &self.groups[group as usize].features)
    }

    /// Sets of features such that any rule which the statement bears on has all of one of them.
    pub fn influence(&self, slot: Slot) -> Vec<Features> {
        let entry = self.entry(slot);
        match (&entry.statement.kind, entry.group) {
            (Kind::Facts(signatures), _) => {
                let ground =
                    |of: &Signature| [ground_feature(predicate_feature(entry.part, of.name, of.negated))].into();
                signatures.iter().map(ground).collect()
            }
            (_, Some(group)) if self.rank(group, slot) < GROUP_WINDOW => vec![self.features(slot).into()],
            _ => Vec::new(),
        }
    }

    /// The rules that have all of the features.
    pub fn having(&self, features: &[u64]) -> impl Iterator<Item = Slot> {
        let wanted = filter(features);
        let groups = self.filters.iter().zip(&self.groups).filter(move |&(filter, _)| filter & wanted == wanted);
        groups.filter(|(_, group)| is_subset(features, &group.features)).flat_map(|(_, group)| &group.members).copied()
    }

    /// Opens the runs of facts that [`candidates`](Self::candidates) will look into.
    pub fn prepare(&mut self, slot: Slot) {
        if self.closed_runs.is_empty() || !self.entry(slot).consults_runs() {
            return;
        }
        Arc::clone(&self.entry(slot).statement).kind.walk_atoms(|atom, _| {
            for signature in atom.signatures().filter(|_| is_plain(atom)) {
                for run in self.closed_runs.remove(&signature).unwrap_or_default() {
                    if self.open_runs.insert(run) {
                        let facts = run_facts(run, &self.entry(run).statement);
                        self.run_facts.extend(facts);
                    }
                }
            }
        });
    }

    /// The other rules and facts that can bear on the rule, in the order of the program.
    pub fn candidates(&self, slot: Slot) -> Vec<Candidate<'_>> {
        let entry = self.entry(slot);
        let Some(own) = entry.group else { return Vec::new() };
        let (features, absent) = (self.features(slot), !self.filters[own as usize]);
        let filed = features.iter().filter_map(|feature| self.filed.get(feature)).flatten();
        let groups = filed.filter(|&&id| self.filters[id as usize] & absent == 0).map(|&id| &self.groups[id as usize]);
        let mut found: Vec<_> = groups
            .filter(|group| is_subset(&group.features, features))
            .flat_map(|group| group.members.iter().take(GROUP_WINDOW))
            .filter(|&&other| other != slot)
            .map(|&slot| Candidate { slot, entry: self.entry(slot), from_run: None })
            .collect();
        if !self.run_facts.is_empty() && entry.consults_runs() {
            entry.statement.kind.walk_atoms(|atom, _| {
                found.extend(is_plain(atom).then(|| self.run_fact(atom_hash(atom), entry.part)).flatten());
            });
        }
        found.sort_by_key(|candidate| (self.position(candidate.slot), candidate.span()));
        found
    }

    fn run_fact(&self, hash: u64, part: ProgramPart) -> Option<Candidate<'_>> {
        let all = self.run_facts.range((hash, 0, 0)..=(hash, Slot::MAX, u32::MAX));
        let in_part = all.filter(|&&(_, run, _)| self.entry(run).part == part);
        let &(_, slot, offset) = in_part.min_by_key(|&&(_, run, offset)| (self.position(run), offset))?;
        let entry = self.entry(slot);
        let fact = statements(&entry.statement.text[offset as usize..]).next()?;
        Some(Candidate { slot, entry, from_run: Some((offset, Box::new(fact))) })
    }
}

fn run_facts(slot: Slot, run: &Statement) -> Vec<(u64, Slot, u32)> {
    let mut end = 0;
    let keyed = statements(&run.text).filter_map(|fact| {
        let offset = end;
        end += fact.text.len() as u32;
        let Kind::Rule(rule) = &fact.kind else { return None };
        Some((atom_hash(rule.fact()?), slot, offset))
    });
    keyed.collect()
}

/// The local variables of a rule, or `None` if its text does not settle its meaning, since unpooling could turn a
/// global variable into a local one.
fn locals(kind: &Kind) -> Option<Box<[Name]>> {
    let mut inner = Vec::new();
    let mut pools_variable = false;
    kind.walk(&mut |part, scope| {
        if let (Part::Atom(atom, _), Scope::Global) = (part, scope) {
            pools_variable |= atom.arguments.len() > 1 && mentions(atom, is_variable);
        }
        part.walk_terms(&mut |term| match term.kind {
            TermKind::Variable(name) if scope != Scope::Global => inner.push(name),
            TermKind::Pool(_) if scope == Scope::Global && !pools_variable => pools_variable = term.any(&is_variable),
            _ => {}
        });
    });
    if pools_variable && !inner.is_empty() {
        return None;
    }
    let mut locals: FxHashSet<Name> = inner.into_iter().collect();
    if !locals.is_empty() {
        kind.walk_terms(|term, scope| {
            if let (TermKind::Variable(name), Scope::Global) = (&term.kind, scope) {
                locals.remove(name);
            }
        });
    }
    Some(locals.into_iter().collect())
}

fn part_feature(part: ProgramPart) -> u64 {
    mix(0, part)
}

fn predicate_feature(part: ProgramPart, name: Name, negated: bool) -> u64 {
    mix(part_feature(part), (name, negated))
}

/// That a predicate occurs without variables. It keeps a fact such as `n(1..9)` apart from the rules that read `n(X)`.
fn ground_feature(predicate: u64) -> u64 {
    mix(predicate, "ground")
}

fn features(kind: &Kind, part: ProgramPart) -> Features {
    fn symbols(term: &Term, place: u64, features: &mut Vec<u64>) {
        if !is_variable(&term.kind) && !matches!(term.kind, TermKind::Interval(_) | TermKind::Pool(_)) {
            let feature = mix_node(place, term);
            features.push(feature);
            term.children().iter().enumerate().for_each(|(at, child)| symbols(child, mix(feature, at), features));
        }
    }
    let mut features = Vec::with_capacity(16);
    kind.walk(&mut |piece, _| match piece {
        Part::Term(term) => symbols(term, part_feature(part), &mut features),
        Part::Atom(atom, _) => {
            let predicate = predicate_feature(part, atom.name, atom.negated);
            let ground = !mentions(atom, is_variable);
            features.extend(ground.then(|| ground_feature(predicate)));
            features.push(predicate);
            if let [arguments] = &atom.arguments[..] {
                arguments.iter().enumerate().for_each(|(at, term)| symbols(term, mix(predicate, at), &mut features));
                features.extend(
                    (ground && arguments.len() > 1 && is_plain(atom)).then(|| mix(part_feature(part), atom_hash(atom))),
                );
            }
        }
    });
    if features.is_empty() {
        features.push(part_feature(part));
    }
    features.sort_unstable();
    features.dedup();
    features.into()
}

fn filter(features: &[u64]) -> u128 {
    features.iter().fold(0, |filter, feature| filter | 1 << (feature & 127) | 1 << (feature >> 7 & 127))
}

pub fn is_subset(some: &[u64], all: &[u64]) -> bool {
    some.len() <= all.len() && some.iter().all(|feature| all.binary_search(feature).is_ok())
}
