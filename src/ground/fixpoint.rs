//! Grounding one component: semi-naive evaluation, in which work sleeps until an atom comes that it waits for.
//!
//! An aggregate or conditional literal over the component's own predicates cannot be written down until they are
//! complete. A clause with one is cut in two. Each instance of the part before the cut is kept, and *probes* the
//! rest whenever something that it read changes, only to derive atoms. At the end it runs once more, to make rules.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Literal;
use super::engine::{Cause, Engine, Flow, halt};
use super::head::HeadPlan;
use super::plan::{Lookup, Pending, Step};
use super::relation::{Relation, key_of, mix};
use crate::program::{AtomExpr, Clause, Expr, Goal, SourceId, Symbol, Target};
use crate::syntax::ast::Sign;

/// A recursion is first tested for having no end after twice this many tasks, and again each time that they double.
const LONG_RECURSION: usize = 2048;

/// Tasks are numbered: first the clauses of the component, then the instances that probe.
#[derive(Default)]
pub struct Agenda {
    recursive: bool,
    /// The atoms that are new or newly facts, with their relations.
    news: Vec<(usize, Symbol)>,
    watchers: FxHashMap<u64, Vec<u32>>,
    watching: FxHashSet<(u64, u32)>,
    queued: Vec<bool>,
    clauses: VecDeque<u32>,
    probes: VecDeque<u32>,
    /// The instance that is probing.
    probing: Option<u32>,
}

fn atom_event(atom: Symbol) -> u64 {
    mix(mix(0, u32::MAX), atom.bits())
}

fn lookup_event(relation: usize, index: Option<usize>, key: u64) -> u64 {
    mix(mix(key, relation as u32), index.map_or(u32::MAX, |index| index as u32))
}

impl Agenda {
    #[inline]
    pub fn is_probing(&self) -> bool {
        self.probing.is_some()
    }

    #[inline]
    pub fn announce(&mut self, relation: usize, atom: Symbol) {
        if self.recursive {
            self.news.push((relation, atom));
        }
    }

    fn watch(&mut self, event: u64, task: u32) {
        if self.watching.insert((event, task)) {
            self.watchers.entry(event).or_default().push(task);
        }
    }

    /// If an instance is probing, has it woken when the atom comes or becomes a fact.
    #[inline]
    pub fn watch_atom(&mut self, atom: Symbol) {
        if let Some(task) = self.probing {
            self.watch(atom_event(atom), task);
        }
    }

    /// If an instance is probing, has it woken when the lookup would give more.
    #[inline]
    pub fn watch_lookup(&mut self, lookup: &Lookup, key: u64, relation: &mut Relation) {
        if let Some(task) = self.probing {
            self.watch_key(lookup, key, relation, task);
        }
    }

    fn watch_key(&mut self, lookup: &Lookup, key: u64, relation: &mut Relation, task: u32) {
        if let Some(index) = lookup.index {
            relation.indexes[index].watched = true;
        }
        self.watch(lookup_event(lookup.relation, lookup.index, key), task);
    }

    fn wake(&mut self, event: u64, clause_count: usize) {
        for &task in self.watchers.get(&event).into_iter().flatten() {
            if !std::mem::replace(&mut self.queued[task as usize], true) {
                if (task as usize) < clause_count { &mut self.clauses } else { &mut self.probes }.push_back(task);
            }
        }
    }
}

/// A clause of a recursive component.
struct Task<'c> {
    head: HeadPlan<'c>,
    /// Its recursive atoms without variables that are not derived yet, the next one last. Until all are, it sleeps.
    gates: Vec<Symbol>,
    started: bool,
    /// The goals before the cut. The recursive ones have a window.
    goals: Vec<Pending<'c>>,
    /// For each window: the goal, its relation, and how many of the relation's atoms it has seen.
    windows: Vec<(usize, usize, u32)>,
    /// For each window, the plan that it leads, and how many atoms there were when the plans were made.
    plans: Vec<Option<Vec<Step<'c>>>>,
    planned_at: usize,
    tail: Option<Tail<'c>>,
}

/// What comes after the cut.
struct Tail<'c> {
    goals: Vec<Pending<'c>>,
    bound: Vec<bool>,
    plan: Vec<Step<'c>>,
}

/// An instance of the goals before a cut.
struct Probe {
    clause: u32,
    slots: Box<[Symbol]>,
    body: Box<[Literal]>,
}

impl Engine<'_> {
    /// Grounds a clause whose relations are all complete.
    pub fn ground_once(&mut self, index: usize, clause: &Clause) -> Flow {
        let (head, steps) = (self.plan_head(clause), self.plan_all(&clause.body, &mut vec![false; clause.names.len()]));
        self.within(index, clause, |engine| engine.join(&steps, &mut |engine| engine.emit(&head)))
    }

    fn within(&mut self, index: usize, clause: &Clause, work: impl FnOnce(&mut Self) -> Flow) -> Flow {
        self.clause = SourceId(index as u32);
        if self.values.slots.len() < clause.slots {
            self.values.slots.resize(clause.slots, Symbol::ZERO);
        }
        self.tick()?;
        work(self)?;
        self.values.undefined = None;
        if std::mem::take(&mut self.values.large) && self.chunk.large.last() != Some(&self.clause) {
            self.chunk.large.push(self.clause);
        }
        Ok(())
    }

    /// Grounds clauses that depend on each other. `own` are the relations that they define.
    pub fn ground_recursive(&mut self, clauses: &[&Clause], own: &[usize]) -> Flow {
        own.iter().for_each(|&relation| self.relations[relation].open = true);
        let (mut tasks, mut probes) = (Vec::with_capacity(clauses.len()), Vec::new());
        for clause in clauses {
            tasks.push(self.task(clause));
            self.tick_many(16)?;
        }
        let (queued, all) = (vec![true; clauses.len()], (0..clauses.len() as u32).collect());
        self.agenda = Agenda { recursive: true, queued, clauses: all, ..Agenda::default() };
        let (mut done, mut atoms_at_half) = (0usize, 0);
        while let Some(next) = self.agenda.clauses.pop_front().or_else(|| self.agenda.probes.pop_front()) {
            self.agenda.queued[next as usize] = false;
            match (next as usize).checked_sub(clauses.len()) {
                None => self.within(next as usize, clauses[next as usize], |engine| {
                    engine.advance(next, &mut tasks[next as usize], &mut probes)
                })?,
                Some(probe) => {
                    self.agenda.probing = Some(next);
                    self.resume(&probes[probe], &tasks)?;
                    self.agenda.probing = None;
                }
            }
            self.spread_news(clauses.len())?;
            done += 1;
            if done >= LONG_RECURSION && done.is_power_of_two() {
                let atoms: usize = own.iter().map(|&relation| self.relations[relation].atoms.len()).sum();
                // Each pass over the queue runs a clause at most once, and derives only from atoms of the pass before.
                let depth = (done / 2 / clauses.len()).saturating_sub(1);
                let has_grown = std::mem::replace(&mut atoms_at_half, atoms) < atoms && done > LONG_RECURSION;
                if has_grown && self.is_endless(clauses, own, depth) {
                    return halt(Cause::Endless);
                }
            }
        }
        self.agenda = Agenda::default();
        own.iter().for_each(|&relation| self.relations[relation].open = false);
        for task in &mut tasks {
            if let Some(tail) = &mut task.tail {
                tail.plan = self.plan(&mut tail.goals.clone(), &mut tail.bound.clone(), None);
                task.head = self.plan_head(task.head.clause);
            }
        }
        probes.iter().try_for_each(|probe| self.resume(probe, &tasks))
    }

    fn spread_news(&mut self, clause_count: usize) -> Flow {
        let mut news = std::mem::take(&mut self.agenda.news);
        for (relation, atom) in news.drain(..) {
            self.agenda.wake(atom_event(atom), clause_count);
            self.agenda.wake(lookup_event(relation, None, key_of(&[])), clause_count);
            for (number, index) in
                self.relations[relation].indexes.iter().enumerate().filter(|(_, index)| index.watched)
            {
                if let Some(key) = index.shape.key(atom, self.values.symbols) {
                    self.agenda.wake(lookup_event(relation, Some(number), key), clause_count);
                }
            }
            self.tick()?;
        }
        self.agenda.news = news;
        Ok(())
    }

    fn task<'c>(&mut self, clause: &'c Clause) -> Task<'c> {
        let (mut gates, mut goals, mut windows, mut later) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for goal in &clause.body {
            match goal {
                _ if !self.reads_open(goal) => goals.push((goal, None)),
                Goal::Atom(Sign::Positive, AtomExpr { expr: Expr::Value(atom), .. }) => {
                    gates.push(*atom);
                    goals.push((goal, None));
                }
                Goal::Atom(Sign::Positive, atom) => {
                    windows.push((goals.len(), self.predicates[&atom.signature], 0));
                    goals.push((goal, Some(windows.len() - 1)));
                }
                Goal::Atom(_, atom) if !atom.expr.has_wildcard() => goals.push((goal, None)),
                _ => later.push((goal, None)),
            }
        }
        let mut is_cut = !later.is_empty();
        clause.each_read_in_head(&mut |read| is_cut |= self.relations[self.predicates[&read]].open);
        let tail = is_cut.then(|| {
            // What needs a variable that only the goals after the cut can bind goes there too.
            let (mut left, mut bound) = (goals.clone(), vec![false; clause.names.len()]);
            self.plan(&mut left, &mut bound, None);
            later.extend(left);
            Tail { plan: self.plan(&mut later.clone(), &mut bound.clone(), None), goals: later, bound }
        });
        gates.reverse();
        Task {
            head: self.plan_head(clause),
            gates,
            started: false,
            goals,
            windows,
            plans: Vec::new(),
            planned_at: 0,
            tail,
        }
    }

    /// Finds the instances of a clause that use an atom that it has not seen.
    fn advance(&mut self, number: u32, task: &mut Task, probes: &mut Vec<Probe>) -> Flow {
        while let Some(&gate) = task.gates.last() {
            if !self.known.is_possible(gate) {
                self.agenda.watch(atom_event(gate), number);
                return Ok(());
            }
            task.gates.pop();
        }
        let Task { head, goals, windows, plans, tail, .. } = task;
        let variables = head.clause.names.len();
        let mut emit = |engine: &mut Self| {
            if tail.is_none() {
                return engine.emit(head);
            }
            probes.push(Probe {
                clause: number,
                slots: engine.values.slots[..variables].into(),
                body: engine.body[..].into(),
            });
            engine.agenda.probes.push_back(engine.agenda.queued.len() as u32);
            engine.agenda.queued.push(true);
            engine.grow(1, variables + engine.body.len())
        };
        let size = |engine: &Self, relation: usize| engine.relations[relation].atoms.len() as u32;
        self.windows.clear();
        for &(_, relation, seen) in windows.iter() {
            self.windows.push((seen, size(self, relation)));
        }
        if !std::mem::replace(&mut task.started, true) {
            for (window, (goal, relation, seen)) in windows.iter_mut().enumerate() {
                *seen = self.windows[window].1;
                if let Goal::Atom(_, atom) = goals[*goal].0 {
                    self.watch_goal(atom, *relation, variables, number);
                }
            }
            let steps = self.plan(&mut goals.clone(), &mut vec![false; variables], None);
            return self.join(&steps, &mut emit);
        }
        // The best order changes as the relations grow.
        let total: usize = self.windows.iter().map(|&(_, now)| now as usize).sum();
        if plans.is_empty() || total > 2 * task.planned_at + 16 {
            (*plans, task.planned_at) = (windows.iter().map(|_| None).collect(), total);
        }
        // Each new instance is found once: when the last of its goals that uses a new atom leads.
        let first = self.windows.len();
        self.windows.extend_from_within(..);
        for (window, &(.., seen)) in windows.iter().enumerate() {
            self.windows[window] = (0, seen);
        }
        for (window, (goal, _, seen)) in windows.iter_mut().enumerate() {
            let now = self.windows[first + window].1;
            if now > *seen {
                self.windows[window] = (*seen, now);
                let plan = || self.plan(&mut goals.clone(), &mut vec![false; variables], Some(*goal));
                let steps = plans[window].get_or_insert_with(plan);
                self.join(steps, &mut emit)?;
            }
            (self.windows[window], *seen) = ((0, now), now);
        }
        Ok(())
    }

    /// Has a clause woken by each atom that agrees with the constants in one of its goals.
    fn watch_goal(&mut self, atom: &AtomExpr, relation: usize, variables: usize, task: u32) {
        let lookup = self.lookup(atom, None, &vec![false; variables]);
        if let Ok(key) = self.values.with_values(&lookup.keys, |_, keys| key_of(keys)) {
            self.agenda.watch_key(&lookup, key, &mut self.relations[relation], task);
        }
        self.values.undefined = None;
    }

    fn resume(&mut self, probe: &Probe, tasks: &[Task]) -> Flow {
        let Task { head, tail: Some(tail), .. } = &tasks[probe.clause as usize] else { return Ok(()) };
        self.within(probe.clause as usize, head.clause, |engine| {
            engine.values.slots[..probe.slots.len()].copy_from_slice(&probe.slots);
            if engine.agenda.is_probing() && engine.has_nothing_to_gain(head.clause, &tail.bound, probe) {
                return Ok(());
            }
            engine.body.extend_from_slice(&probe.body);
            let flow = engine.join(&tail.plan, &mut |engine| engine.emit(head));
            engine.body.clear();
            flow
        })
    }

    /// Whether the head is known already, as well as this instance could make it known.
    fn has_nothing_to_gain(&mut self, clause: &Clause, bound: &[bool], probe: &Probe) -> bool {
        let (Target::Atom(atom) | Target::Choice(atom)) = &clause.target else { return false };
        let Some(Ok(Some(atom))) = atom.expr.is_bound(bound).then(|| self.values.find(&atom.expr)) else {
            return false;
        };
        let can_be_fact = probe.body.is_empty() && matches!(clause.target, Target::Atom(_));
        self.known.is_fact(atom) || self.known.is_possible(atom) && !can_be_fact
    }
}
