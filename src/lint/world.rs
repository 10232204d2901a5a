//! The closed world, predicate by predicate: what can be derived, and what depends on an input.
//!
//! Both are least fixed points that are kept up across edits. A predicate that has a property has a *rank*, and a
//! rule that gives it the property from predicates of lower rank. So an edit that leaves it such a rule stops there.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::{StuckRule, only_closed};
use super::index::Slot;
use super::terms::body_atoms;
use super::usage::{Mention, Usage, mentions};
use crate::cancel::{Cancel, Stopped};
use crate::program::{Program, ProgramPart};
use crate::syntax::Statement;
use crate::syntax::ast::{Atom, Kind, Sign, Signature};
use crate::syntax::visit::Role;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Property {
    /// The program without its `not` literals can derive it, given any inputs.
    Derivable,
    /// It is an input, or depends on one.
    Open,
}

struct Predicate {
    signature: Signature,
    usage: Usage,
    definers: Vec<Slot>,
    readers: Vec<Slot>,
    /// For each property. Zero if it lacks it.
    ranks: [u32; 2],
}

impl Predicate {
    fn new(signature: Signature) -> Self {
        Self { signature, usage: Usage::default(), definers: Vec::new(), readers: Vec::new(), ranks: [0; 2] }
    }

    fn is_input(&self) -> bool {
        self.usage.is_input(self.signature)
    }
}

/// A statement's predicates.
#[derive(Default)]
struct Clause {
    /// The heads, then the positive body atoms, then whatever else it reads.
    predicates: Box<[u32]>,
    heads: u32,
    positive: u32,
    /// The positive atom that was last found underivable. Starting there keeps a long body linear.
    watched: u32,
}

impl Clause {
    fn heads(&self) -> &[u32] {
        &self.predicates[..self.heads as usize]
    }

    fn needs(&self) -> &[u32] {
        &self.reads()[..self.positive as usize]
    }

    fn reads(&self) -> &[u32] {
        &self.predicates[self.heads as usize..]
    }
}

#[derive(Default)]
pub struct World {
    ids: FxHashMap<Signature, u32>,
    predicates: Vec<Predicate>,
    clauses: Vec<Clause>,
    /// How many statements could define anything at all: broken ones, scripts and library includes.
    unknowns: i32,
    /// What has not yet been followed for [`Property::Derivable`], and for [`Property::Open`] besides.
    changes: Changes,
    deferred: Changes,
    /// The rules that read a predicate which cannot be derived, and those of them that depend on no input.
    suspects: FxHashSet<Slot>,
    doubtful: FxHashSet<Slot>,
    /// The inputs that have rules, all of which need them already.
    only_closed: FxHashSet<u32>,
}

#[derive(Default)]
struct Changes {
    /// Predicates that may have lost a rule, or have become or ceased to be inputs.
    touched: FxHashSet<u32>,
    added: FxHashSet<Slot>,
}

/// More added rules than this are followed at once, so that no later keystroke has to pay for them.
const MOST_DEFERRED: usize = 512;

impl World {
    /// The world in which each statement's slot is its place in the program.
    pub fn of(program: &Program, cancel: &Cancel) -> Result<Self, Stopped> {
        let mut world = Self::default();
        for (slot, source) in (0..).zip(&program.sources) {
            cancel.poll(slot as usize)?;
            world.insert(slot, &source.statement, source.part);
        }
        Ok(world)
    }

    pub fn insert(&mut self, slot: Slot, statement: &Statement, part: ProgramPart) {
        self.declare(statement, part, 1);
        self.clauses.resize_with(self.clauses.len().max(slot as usize + 1), Clause::default);
        let (mut heads, mut positive, mut others) = (Vec::new(), Vec::new(), Vec::new());
        match &statement.kind {
            _ if !part.is_base() => return,
            Kind::Facts(signatures) => heads.extend(signatures.iter().map(|&signature| self.id(signature))),
            kind @ Kind::Rule(rule) => {
                kind.walk_atoms(|atom, role| {
                    let list = if role == Role::Defined { &mut heads } else { &mut others };
                    list.extend(atom.signatures().map(|signature| self.id(signature)));
                });
                let needed = body_atoms(&rule.body, Sign::Positive).filter_map(|(_, atom)| only_signature(atom));
                positive.extend(needed.map(|signature| self.id(signature)));
            }
            _ => return,
        }
        for list in [&mut heads, &mut positive, &mut others] {
            list.sort_unstable();
            list.dedup();
        }
        others.retain(|id| positive.binary_search(id).is_err());
        heads.iter().for_each(|&id| self.predicates[id as usize].definers.push(slot));
        positive.iter().chain(&others).for_each(|&id| self.predicates[id as usize].readers.push(slot));
        let predicates = [&heads[..], &positive, &others].concat().into();
        self.clauses[slot as usize] =
            Clause { predicates, heads: heads.len() as u32, positive: positive.len() as u32, watched: 0 };
        self.changes.added.insert(slot);
    }

    pub fn remove(&mut self, slot: Slot, statement: &Statement, part: ProgramPart) {
        self.declare(statement, part, -1);
        let clause = std::mem::take(&mut self.clauses[slot as usize]);
        let strike = |slots: &mut Vec<Slot>| {
            // A statement that is being edited was added last.
            if let Some(at) = slots.iter().rposition(|&other| other == slot) {
                slots.swap_remove(at);
            }
        };
        clause.heads().iter().for_each(|&id| strike(&mut self.predicates[id as usize].definers));
        clause.reads().iter().for_each(|&id| strike(&mut self.predicates[id as usize].readers));
        self.changes.touched.extend(clause.heads());
        for slots in [&mut self.changes.added, &mut self.deferred.added, &mut self.suspects, &mut self.doubtful] {
            slots.remove(&slot);
        }
    }

    /// Counts what a statement leaves to the outside, or with `by` of -1 takes that back.
    fn declare(&mut self, statement: &Statement, part: ProgramPart, by: i32) {
        let kind = &statement.kind;
        let is_unknown = matches!(kind, Kind::Broken | Kind::Script | Kind::Include { library: true, .. });
        self.unknowns += if is_unknown || statement.has_errors() { by } else { 0 };
        mentions(kind, part, |signature, mention, _| {
            let id = self.id(signature);
            let predicate = &mut self.predicates[id as usize];
            let was_input = predicate.is_input();
            predicate.usage.count(mention, by);
            if predicate.is_input() != was_input {
                self.changes.touched.insert(id);
            }
        });
    }

    /// Makes inputs of the predicates that the statement defines.
    pub fn open_heads(&mut self, slot: Slot) {
        for &id in self.clauses[slot as usize].heads() {
            self.predicates[id as usize].usage.count(Mention::Declares, 1);
            self.changes.touched.insert(id);
        }
    }

    fn id(&mut self, signature: Signature) -> u32 {
        *self.ids.entry(signature).or_insert_with(|| {
            self.changes.touched.insert(self.predicates.len() as u32);
            self.predicates.push(Predicate::new(signature));
            self.predicates.len() as u32 - 1
        })
    }

    fn find(&self, signature: Signature) -> Option<&Predicate> {
        self.ids.get(&signature).map(|&id| &self.predicates[id as usize])
    }

    pub fn is_closed(&self) -> bool {
        self.unknowns == 0
    }

    /// Whether the statement defines a predicate that `#external` names. In clingo an atom stops being external once
    /// it heads a rule, so even a rule that derives nothing may matter.
    pub fn defines_external(&self, kind: &Kind) -> bool {
        let mut found = false;
        kind.walk_atoms(|atom, role| {
            let is_external = |signature| self.find(signature).is_some_and(|it| it.usage.has(Mention::External));
            found |= role == Role::Defined && atom.signatures().any(is_external);
        });
        found
    }

    pub fn readers(&self, signature: Signature) -> &[Slot] {
        self.find(signature).map_or(&[], |predicate| &predicate.readers)
    }

    pub fn definers(&self, signature: Signature) -> &[Slot] {
        self.find(signature).map_or(&[], |predicate| &predicate.definers)
    }

    /// Whether something other than the rules of the base part may define the predicate.
    pub fn is_declared(&self, signature: Signature) -> bool {
        self.find(signature).is_some_and(|predicate| predicate.usage.is_declared())
    }

    /// Brings up to date which rules are [doubtful](Self::doubtful). Which rules depend on an input matters only while
    /// some rule reads what cannot be derived, so until then small changes to that are left to pile up or cancel out.
    pub fn settle(&mut self) {
        let changes = std::mem::take(&mut self.changes);
        let mut suspects_changed = changes.touched.iter().any(|&id| self.rank(id, Property::Derivable) == 0);
        for slot in self.follow(Property::Derivable, &changes) {
            if self.clauses[slot as usize].reads().iter().any(|&id| self.rank(id, Property::Derivable) == 0) {
                suspects_changed = true;
                self.suspects.insert(slot);
                self.deferred.added.insert(slot);
            } else if !self.suspects.is_empty() {
                suspects_changed |= self.suspects.remove(&slot);
                self.doubtful.remove(&slot);
            }
        }
        if suspects_changed {
            self.find_only_closed();
        }
        self.deferred.touched.extend(changes.touched);
        self.deferred.added.extend(changes.added);
        if !self.suspects.is_empty() || self.deferred.added.len() > MOST_DEFERRED {
            self.settle_inputs();
        }
    }

    fn find_only_closed(&mut self) {
        let stuck = |ids: &[u32]| ids.iter().copied().filter(|&id| self.rank(id, Property::Derivable) == 0).collect();
        let rules = self.suspects.iter().map(|&slot| &self.clauses[slot as usize]);
        let rules: Vec<_> = rules.map(|it| StuckRule { heads: stuck(it.heads()), needs: stuck(it.needs()) }).collect();
        let has_arguments = |&id: &u32| self.predicates[id as usize].signature.arity > 0;
        let found: FxHashSet<u32> = only_closed(&rules).into_iter().filter(has_arguments).collect();
        self.deferred.touched.extend(found.symmetric_difference(&self.only_closed));
        self.only_closed = found;
    }

    /// Whether the predicate has the property from the start. What rests on an input that rules only close is open,
    /// and gets no finding, so it need not count as derivable.
    fn is_seed(&self, id: u32, property: Property) -> bool {
        self.predicates[id as usize].is_input() || property == Property::Open && self.only_closed.contains(&id)
    }

    /// Each predicate with how it is mentioned.
    pub fn usage(&self) -> impl Iterator<Item = (Signature, Usage)> {
        self.predicates.iter().map(|predicate| (predicate.signature, predicate.usage))
    }

    /// Whether `#defined` names the predicate, or its rules only close it, so that atoms must come from elsewhere.
    pub fn is_defined_outside(&self, signature: Signature) -> bool {
        self.is_only_closed(signature) || self.find(signature).is_some_and(|it| it.usage.has(Mention::Declares))
    }

    pub fn is_only_closed(&self, signature: Signature) -> bool {
        self.ids.get(&signature).is_some_and(|id| self.only_closed.contains(id))
    }

    /// After [`settle`](Self::settle): whether the predicate is declared, or has arguments and no rule that does not
    /// need it already.
    pub fn is_input(&self, signature: Signature) -> bool {
        self.ids.get(&signature).is_some_and(|&id| self.is_seed(id, Property::Open))
    }

    /// After [`settle`](Self::settle), brings [`is_open`](Self::is_open) up to date.
    pub fn settle_inputs(&mut self) {
        let deferred = std::mem::take(&mut self.deferred);
        for slot in self.follow(Property::Open, &deferred).into_iter().filter(|slot| self.suspects.contains(slot)) {
            if self.is_open(slot) {
                self.doubtful.remove(&slot);
            } else {
                self.doubtful.insert(slot);
            }
        }
    }

    /// Restores the fixed point, and returns the added rules and those that read a predicate which has changed.
    fn follow(&mut self, property: Property, changes: &Changes) -> Vec<Slot> {
        let touched = Vec::from_iter(changes.touched.iter().copied());
        let (mut slots, mut changed) = (Vec::from_iter(changes.added.iter().copied()), Vec::new());
        slots.sort_unstable();
        // Adding first lets a new rule take the place of the one that it was edited from.
        self.grow(property, &touched, &slots, &mut changed);
        let lost = self.retract(property, &touched);
        let definers: Vec<_> = lost.iter().flat_map(|&id| &self.predicates[id as usize].definers).copied().collect();
        self.grow(property, &[], &definers, &mut changed);
        slots.extend(changed.iter().chain(&lost).flat_map(|&id| &self.predicates[id as usize].readers));
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    fn rank(&self, id: u32, property: Property) -> u32 {
        self.predicates[id as usize].ranks[property as usize]
    }

    /// The rank that a clause gives its heads, if it gives them the property.
    fn offer(&mut self, slot: Slot, property: Property) -> Option<u32> {
        let clause = &self.clauses[slot as usize];
        if property == Property::Open {
            return clause
                .reads()
                .iter()
                .map(|&id| self.rank(id, property))
                .filter(|&rank| rank > 0)
                .min()
                .map(|r| r + 1);
        }
        let needed = clause.needs();
        let mut order = (clause.watched..clause.positive).chain(0..clause.watched);
        match order.find(|&at| self.rank(needed[at as usize], property) == 0) {
            None => Some(needed.iter().map(|&id| self.rank(id, property)).max().unwrap_or(0) + 1),
            Some(at) => {
                self.clauses[slot as usize].watched = at;
                None
            }
        }
    }

    /// Gives the property to the inputs among `seeds`, and to whatever follows from them and from `clauses`.
    fn grow(&mut self, property: Property, seeds: &[u32], clauses: &[Slot], changed: &mut Vec<u32>) {
        let mut pending: VecDeque<Slot> = clauses.iter().copied().collect();
        let mut give = |predicate: &mut Predicate, id, rank, pending: &mut VecDeque<Slot>| {
            if predicate.ranks[property as usize] == 0 {
                predicate.ranks[property as usize] = rank;
                pending.extend(&predicate.readers);
                changed.push(id);
            }
        };
        for &id in seeds {
            if self.is_seed(id, property) {
                give(&mut self.predicates[id as usize], id, 1, &mut pending);
            }
        }
        while let Some(slot) = pending.pop_front() {
            if self.clauses[slot as usize].heads().iter().any(|&id| self.rank(id, property) == 0)
                && let Some(rank) = self.offer(slot, property)
            {
                for &id in self.clauses[slot as usize].heads() {
                    give(&mut self.predicates[id as usize], id, rank, &mut pending);
                }
            }
        }
    }

    /// Takes the property from the `suspects` that have no rule of lower rank left, and from what rested on them.
    fn retract(&mut self, property: Property, suspects: &[u32]) -> Vec<u32> {
        let ranked = |world: &Self, id| Some(Reverse((world.rank(id, property), id))).filter(|entry| entry.0.0 > 0);
        let mut pending: BinaryHeap<_> = suspects.iter().filter_map(|&id| ranked(self, id)).collect();
        let (mut lost, mut last) = (Vec::new(), None);
        while let Some(Reverse((rank, id))) = pending.pop() {
            let index = id as usize;
            if last.replace(id) == Some(id) || self.is_seed(id, property) {
                continue;
            }
            let count = self.predicates[index].definers.len();
            if (0..count).any(|at| self.offer(self.predicates[index].definers[at], property).is_some_and(|r| r <= rank))
            {
                continue;
            }
            self.predicates[index].ranks[property as usize] = 0;
            lost.push(id);
            let heads = self.predicates[index].readers.iter().flat_map(|&slot| self.clauses[slot as usize].heads());
            pending.extend(heads.filter_map(|&head| ranked(self, head)).filter(|entry| entry.0.0 > rank));
        }
        lost
    }

    /// Whether the rule depends on an input.
    pub fn is_open(&self, slot: Slot) -> bool {
        self.clauses[slot as usize].reads().iter().any(|&id| self.rank(id, Property::Open) > 0)
    }

    /// The rules that read a predicate which cannot be derived, and depend on no input.
    pub fn doubtful(&self) -> impl Iterator<Item = Slot> {
        self.doubtful.iter().copied()
    }

    pub fn is_doubtful(&self, slot: Slot) -> bool {
        self.doubtful.contains(&slot)
    }

    pub fn is_undefined(&self, atom: &Atom) -> bool {
        only_signature(atom).and_then(|of| self.find(of)).is_some_and(|predicate| predicate.definers.is_empty())
    }

    pub fn is_unreachable(&self, atom: &Atom) -> bool {
        only_signature(atom).and_then(|of| self.ids.get(&of)).is_some_and(|&id| self.rank(id, Property::Derivable) == 0)
    }
}

/// The predicate of an atom, unless a pool gives it several.
fn only_signature(atom: &Atom) -> Option<Signature> {
    atom.signatures().next().filter(|first| atom.signatures().all(|other| other == *first))
}
