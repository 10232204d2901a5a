//! The state of one grounding run, and its budget.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::aggregate::Collected;
use super::chunk::{Chunk, External, Shared};
use super::fixpoint::Agenda;
use super::pattern::Values;
use super::relation::{Known, Relation};
use super::{Fact, Literal, Options};
use crate::cancel::Cancel;
use crate::program::{Fault, Site, Slot, SourceId, Symbol, Symbols};
use crate::syntax::ast::Signature;

/// How many steps pass between looks at the clock, the cancel flag and the memory in use.
const STEPS_PER_CHECK: u64 = 4096;

/// A join gets a [forecast](Engine::forecast) each time that it has used this part of the fruitless steps allowed.
const PATIENCE: u64 = 20;

/// About what a rule or element takes beyond its literals, in the chunk and in the program.
const BYTES_PER_ITEM: u64 = 48;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Stopped,
    Overflow,
    Size,
    TermSize,
    Memory,
    Fruitless,
    /// A join has found nothing for long, and has far more than the limit still to try.
    Hopeless,
    /// A recursion is proved to have no end.
    Endless,
    /// An instance of `&diff` is not about the difference of two variables.
    NoDifference,
    /// Its bound is past 32 bits.
    LargeDifference,
    /// It has a number that is no integer.
    Real,
}

/// Why grounding ended early.
#[derive(Debug)]
pub struct Halt {
    pub cause: Cause,
    /// The loops that were running, innermost first: the variables that each binds, and how many values it has.
    pub loops: Vec<(Vec<Slot>, u64)>,
}

pub type Flow<T = ()> = Result<T, Box<Halt>>;

pub fn halt<T>(cause: Cause) -> Flow<T> {
    Err(Box::new(Halt { cause, loops: Vec::new() }))
}

/// `None` where a term has no value, which only drops the instance.
#[inline]
pub fn defined<T>(value: Result<T, Fault>) -> Flow<Option<T>> {
    match value {
        Ok(value) => Ok(Some(value)),
        Err(Fault::Undefined) => Ok(None),
        Err(Fault::Overflow) => halt(Cause::Overflow),
    }
}

pub struct Engine<'a> {
    pub options: &'a Options,
    cancel: &'a Cancel,
    pub values: Values<'a>,
    pub predicates: FxHashMap<Signature, usize>,
    /// The predicate of each relation.
    pub signatures: Vec<Signature>,
    pub relations: Vec<Relation>,
    pub known: Known,

    /// The undecided literals of the conjunctions in progress.
    pub body: Vec<Literal>,
    /// The atoms that the matches in progress have yet to try.
    pub candidates: Vec<Symbol>,
    /// The positions that each recursive goal is confined to.
    pub windows: Vec<(u32, u32)>,
    /// The conjunction in progress keeps its decided literals.
    pub verbatim: bool,
    /// The conjunction in progress is inside an aggregate or a conditional literal.
    pub nested: bool,
    /// The clause in progress, counted within its component.
    pub clause: SourceId,

    pub chunk: Chunk,
    pub shared: Shared,
    /// The elements of each aggregate, by its address and the values of its global variables.
    pub collected: FxHashMap<usize, FxHashMap<Box<[Symbol]>, Rc<Collected>>>,
    pub externals: Vec<(Symbol, External, SourceId)>,
    pub tracked: FxHashSet<(SourceId, Symbol)>,
    /// The terms of the component's clauses that have a note.
    pub noted: FxHashSet<(SourceId, Site)>,
    pub agenda: Agenda,
    /// An atom of the component became a fact after it was thought merely possible.
    pub upgraded: bool,

    pub size: usize,
    pub literals: u64,
    steps: u64,
    last_fruitful: u64,
    /// The step of the last forecast for a clause's own join, and for a nested one.
    forecast_at: [u64; 2],
    patience: u64,
    pub is_forecasting: bool,
}

impl<'a> Engine<'a> {
    pub fn new(symbols: &'a mut Symbols, signatures: &[Signature], options: &'a Options, cancel: &'a Cancel) -> Self {
        Self {
            options,
            cancel,
            values: Values { symbols, slots: Vec::new(), stack: Vec::new(), large: false, undefined: None },
            relations: signatures.iter().map(|_| Relation::default()).collect(),
            predicates: signatures.iter().copied().zip(0..).collect(),
            signatures: signatures.to_vec(),
            known: Known::default(),
            body: Vec::new(),
            candidates: Vec::new(),
            windows: Vec::new(),
            verbatim: false,
            nested: false,
            clause: SourceId(0),
            chunk: Chunk::default(),
            shared: Shared::default(),
            collected: FxHashMap::default(),
            externals: Vec::new(),
            tracked: FxHashSet::default(),
            noted: FxHashSet::default(),
            agenda: Agenda::default(),
            upgraded: false,
            size: 0,
            literals: 0,
            steps: 0,
            last_fruitful: 0,
            forecast_at: [0; 2],
            is_forecasting: false,
            patience: options.limits.fruitless_steps / PATIENCE,
        }
    }

    /// Counts one step of work.
    #[inline]
    pub fn tick(&mut self) -> Flow {
        self.steps += 1;
        if self.steps.is_multiple_of(STEPS_PER_CHECK) { self.check_budget() } else { Ok(()) }
    }

    /// Counts a step that was as much work as `steps` of them.
    #[inline]
    pub fn tick_many(&mut self, steps: usize) -> Flow {
        let before = self.steps / STEPS_PER_CHECK;
        self.steps += steps as u64;
        if self.steps / STEPS_PER_CHECK == before { Ok(()) } else { self.check_budget() }
    }

    #[cold]
    pub fn check_budget(&self) -> Flow {
        let limits = &self.options.limits;
        let memory = self.values.symbols.memory() as u64 + self.literals * 8 + self.size as u64 * BYTES_PER_ITEM;
        if self.cancel.check().is_err() {
            halt(Cause::Stopped)
        } else if memory > limits.memory || self.values.symbols.is_full() || self.literals >= 1 << 31 {
            halt(Cause::Memory)
        } else if self.fruitless_steps() > limits.fruitless_steps && !self.is_forecasting {
            halt(Cause::Fruitless)
        } else {
            Ok(())
        }
    }

    pub fn fruitless_steps(&self) -> u64 {
        self.steps - self.last_fruitful
    }

    #[inline]
    pub fn is_forecast_due(&self) -> bool {
        self.fruitless_steps() > self.patience
            && self.steps - self.forecast_at[usize::from(self.nested)] > self.patience
    }

    /// Runs a forecast, which is told the steps taken so far. Its own do not count against the limit.
    pub fn forecasting(&mut self, work: impl FnOnce(&mut Self, u64) -> Flow) -> Flow {
        let steps = self.steps;
        (self.forecast_at[usize::from(self.nested)], self.is_forecasting) = (steps, true);
        let flow = work(self, steps);
        self.values.undefined = None;
        (self.steps, self.last_fruitful, self.is_forecasting) = (steps, self.last_fruitful.min(steps), false);
        flow
    }

    /// Counts rules, facts or elements that the clause in progress made, with their literals.
    #[inline]
    pub fn grow(&mut self, items: usize, literals: usize) -> Flow {
        self.chunk.sizes[self.clause.0 as usize] += items;
        self.size += items;
        self.literals += literals as u64;
        self.last_fruitful = self.steps;
        if self.size > self.options.limits.ground_size { halt(Cause::Size) } else { self.tick_many(literals / 8) }
    }

    /// Bounds the elements or values that are gathered for one instance.
    #[inline]
    pub fn check_gathered(&mut self, count: usize) -> Flow {
        if count <= self.options.limits.ground_size {
            return Ok(());
        }
        self.chunk.sizes[self.clause.0 as usize] += count;
        halt(Cause::Size)
    }

    /// Records that `atom` can be derived, or that it is a fact. Returns whether that is news.
    #[inline]
    pub fn derive(&mut self, relation: usize, atom: Symbol, fact: bool) -> Flow<bool> {
        if self.known.is_possible(atom) {
            if !fact || self.known.is_fact(atom) {
                return Ok(false);
            }
            self.upgraded = true;
        } else {
            self.check_term(atom)?;
            self.known.place(atom, self.relations[relation].atoms.len());
            self.relations[relation].atoms.push(atom);
        }
        if fact {
            self.known.make_fact(atom);
            self.chunk.facts.push(Fact { symbol: atom, source: self.clause });
        }
        self.agenda.announce(relation, atom);
        Ok(true)
    }

    #[inline]
    pub fn check_term(&self, term: Symbol) -> Flow {
        if self.values.symbols.size(term) > self.options.limits.term_size { halt(Cause::TermSize) } else { Ok(()) }
    }
}
