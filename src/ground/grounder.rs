//! Grounding a program component by component, and keeping each for as long as its rules and inputs stay the same.

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};
use xxhash_rust::xxh3::Xxh3Default;

use super::assemble::Assembly;
use super::blame::blame;
use super::chunk::{self, Chunk, ChunkAtom};
use super::engine::{Engine, Flow};
use super::prepare::{Component, Components, Statements};
use super::project::project;
use super::relation::Relation;
use super::steps::ground_up_to;
use super::{GroundError, GroundProgram, Options};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::program::{Clause, Expr, Program, SourceId, Symbol, Symbols, Target};
use crate::syntax::ast::Signature;

/// Terms that edits have made useless are dropped, with all that is kept, once the table has grown by half and by this.
const GARBAGE: usize = 1 << 16;

/// Grounds one version of a program after another, and reuses the components that an edit left alone.
#[derive(Default)]
pub struct Grounder {
    options: Options,
    symbols: Arc<Symbols>,
    statements: Statements,
    finished: FxHashMap<u128, Box<Finished>>,
    /// How many terms the first complete run needed.
    needed: Option<usize>,
    /// How many terms the last run made for a component that it did not finish.
    abandoned: usize,
    /// How many components the last run had to ground.
    pub(super) reground: usize,
}

pub(super) struct Finished {
    pub chunk: Chunk,
    relations: Vec<(Signature, Relation)>,
    /// What it took of the budget.
    size: usize,
    literals: u64,
}

/// Grounds as much of the program as `before` was made from, which in incremental mode is up to the same step.
pub fn ground_again(
    program: &Program,
    before: &GroundProgram,
    options: &Options,
    cancel: &Cancel,
) -> Result<GroundProgram, GroundError> {
    match program.schedule.driver.zip(before.last_step) {
        Some((driver, last)) => ground_up_to(program, driver, last, options, cancel),
        None => ground(program, options, cancel),
    }
}

/// Grounds `base` and the chosen parts once, and keeps nothing for a next time.
pub fn ground(program: &Program, options: &Options, cancel: &Cancel) -> Result<GroundProgram, GroundError> {
    Grounder::default().run(program, options, cancel, false)
}

impl Grounder {
    pub fn ground(
        &mut self,
        program: &Program,
        options: &Options,
        cancel: &Cancel,
    ) -> Result<GroundProgram, GroundError> {
        let wasteful = self.needed.is_some_and(|needed| self.symbols.count() > needed + needed / 2 + GARBAGE);
        if wasteful || self.options != *options {
            *self = Self { options: *options, ..Self::default() };
        }
        self.statements.keeps = true;
        let before = self.symbols.count();
        let result = self.run(program, options, cancel, true);
        match &result {
            Ok(_) => self.needed = self.needed.or(Some(self.symbols.count())),
            // The terms of a run that hit a limit are the bulk of its memory.
            Err(GroundError::Refused(_)) if self.symbols.count() > 2 * before + GARBAGE => *self = Self::default(),
            // So may be those of a stopped one, and every later run would pay for them.
            Err(GroundError::Stopped(_)) if 2 * self.abandoned > self.symbols.count() + GARBAGE => {
                *self = Self::default()
            }
            Err(_) => {}
        }
        result
    }

    fn run(
        &mut self,
        program: &Program,
        options: &Options,
        cancel: &Cancel,
        keep: bool,
    ) -> Result<GroundProgram, GroundError> {
        let started = Instant::now();
        self.abandoned = 0;
        let symbols = Arc::make_mut(&mut self.symbols);
        let (parts, errors) = self.statements.check(program, symbols);
        let sources = self.statements.prepare(program, &parts, errors, symbols, options, cancel)?;
        let mut components = Components::new(&sources, &[]);
        let projected = if options.verbatim { None } else { project(&sources, &components, 0, symbols) };
        if let Some(projected) = &projected {
            components = Components::new(projected, &[]);
        }
        let mut assembly = Assembly::new(program, options);
        assembly.remarks.add_lowered(&sources);
        let mut engine = Engine::new(symbols, &components.signatures, options, cancel);
        let mut keys = vec![0; components.signatures.len()];
        let mut kept = Vec::new();
        let mut error = None;
        self.reground = 0;
        let mut reused = 0;
        for component in components.iter() {
            let key = if keep { key(&component, &engine, &keys) } else { 0 };
            component.own.iter().for_each(|&predicate| keys[predicate] = key);
            let terms = engine.values.symbols.count();
            let reusable =
                self.finished.get(&key).is_some_and(|old| engine.size + old.size <= options.limits.ground_size);
            let finished = match reusable.then(|| self.finished.remove(&key)).flatten() {
                Some(finished) => {
                    reused += 1;
                    Ok(engine.restore(finished))
                }
                None => {
                    self.reground += 1;
                    engine.ground_component(&component).map(Box::new)
                }
            };
            let finished = match finished {
                Ok(finished) => finished,
                Err(halt) => {
                    self.abandoned = engine.values.symbols.count() - terms;
                    error = Some(blame(&halt, &engine, &component, program, &assembly.ground.sizes));
                    break;
                }
            };
            let supply = engine.note_supply(&component);
            assembly.add(&finished.chunk, &component, supply, &engine);
            let stopped = engine.tick_many(finished.chunk.rules.len() / 8 + 8).is_err() && cancel.check().is_err();
            let source = component.units[0].source;
            kept.extend(keep.then_some((key, finished, component.own)));
            if stopped {
                error = Some(GroundError::Stopped(source));
                break;
            }
        }
        let result = match error {
            Some(error) => Err(error),
            None => {
                assembly.forbid_contradictions(&mut engine);
                assembly.finish(&engine.signatures, &engine.relations, &engine.known, engine.values.symbols)
            }
        };
        if result.is_ok() {
            self.finished.clear();
        }
        for (key, mut finished, own) in kept {
            let relation =
                |predicate: usize| (components.signatures[predicate], std::mem::take(&mut engine.relations[predicate]));
            finished.relations = own.into_iter().map(relation).collect();
            self.finished.insert(key, finished);
        }
        result?;
        let Assembly { ground, remarks, .. } = assembly;
        let (rules, facts) = (ground.rules.len(), ground.facts.len());
        let (reground, verbatim) = (self.reground, options.verbatim);
        tracing::info!(reground, reused, rules, facts, verbatim, took = ?started.elapsed(), "grounded components");
        let mut notes = remarks.notes(program, &self.symbols);
        if let Some(driver) = program.schedule.driver.and_then(|driver| program.source(driver.source())) {
            let message =
                "only solving takes the steps of incremental mode; here `--part` says which to ground beside `base`";
            notes.push(Diagnostic::new(Code::ProgramPart, Severity::Info, driver.location(), message));
        }
        Ok(GroundProgram { symbols: Arc::clone(&self.symbols), notes, ..ground })
    }
}

/// Equal for components with the same clauses over the same inputs.
fn key(component: &Component, engine: &Engine, keys: &[u128]) -> u128 {
    let mut hasher = Xxh3Default::new();
    for unit in &component.units {
        hasher.update(&unit.hash.to_le_bytes());
        unit.clause.each_read(&mut |read| hasher.update(&keys[engine.predicates[&read]].to_le_bytes()));
    }
    hasher.digest128()
}

impl Engine<'_> {
    fn restore(&mut self, mut finished: Box<Finished>) -> Box<Finished> {
        for (signature, relation) in finished.relations.drain(..) {
            relation.atoms.iter().enumerate().for_each(|(position, &atom)| self.known.place(atom, position));
            self.relations[self.predicates[&signature]] = relation;
        }
        finished.chunk.facts.iter().for_each(|fact| self.known.make_fact(fact.symbol));
        self.size += finished.size;
        self.literals += finished.literals;
        finished
    }

    pub(super) fn ground_component(&mut self, component: &Component) -> Flow<Finished> {
        let (size, literals) = (self.size, self.literals);
        let clauses: Vec<&Clause> = component.units.iter().map(|unit| unit.clause).collect();
        component.own.iter().for_each(|&relation| self.relations[relation].own = true);
        (self.chunk.sizes, self.upgraded) = (vec![0; clauses.len()], false);
        if self.options.track_heads {
            self.track_written_heads(&clauses);
        }
        // The conditions of directives are simplified even where rules are kept verbatim.
        let only_directives = clauses
            .iter()
            .any(|clause| matches!(clause.target, Target::Show(_) | Target::Cost(..) | Target::Project(_)));
        if component.recursive {
            self.ground_recursive(&clauses, &component.own)?;
        } else if !self.options.verbatim || only_directives || !component.own.is_empty() {
            clauses.iter().enumerate().try_for_each(|(index, clause)| self.ground_once(index, clause))?;
        }
        if (component.recursive || self.upgraded) && !self.is_all_facts(&component.own) {
            self.settle(&component.own)?;
        }
        let externals = self.external_rules(&clauses);
        self.note_redefinitions(&component.own);
        if self.options.verbatim && !only_directives {
            (self.size, self.literals) = (size, literals);
            self.ground_verbatim(&clauses)?;
            self.chunk.bindings.resize(self.chunk.bindings.len() + externals.len(), Box::default());
        }
        self.chunk.rules.append(&externals, |atom| atom, |source| source);
        component.own.iter().for_each(|&relation| self.relations[relation].own = false);
        (self.shared, self.collected, self.tracked, self.noted) = Default::default();
        let chunk = std::mem::take(&mut self.chunk);
        Ok(Finished { chunk, relations: Vec::new(), size: self.size - size, literals: self.literals - literals })
    }

    /// Whether an earlier step of incremental mode made the atom.
    pub(super) fn is_earlier(&self, atom: Symbol) -> bool {
        let relation = self.values.symbols.signature(atom).and_then(|signature| self.predicates.get(&signature));
        relation
            .zip(self.known.position(atom))
            .is_some_and(|(&relation, at)| (at as usize) < self.relations[relation].earlier)
    }

    fn note_redefinitions(&mut self, own: &[usize]) {
        if own.iter().all(|&relation| self.relations[relation].earlier == 0) {
            return;
        }
        let heads = self.chunk.rules.iter().flat_map(|rule| rule.head.iter().map(move |&head| (rule.source, head)));
        let facts = self.chunk.facts.iter().map(|fact| (fact.source, chunk::atom(fact.symbol)));
        let mut seen = FxHashSet::default();
        let redefined = heads.chain(facts).filter_map(|(clause, atom)| match ChunkAtom::of(atom) {
            ChunkAtom::Symbol(atom) if self.is_earlier(atom) && seen.insert(atom) => Some((clause, atom)),
            _ => None,
        });
        self.chunk.redefined = redefined.collect();
    }

    fn is_all_facts(&self, own: &[usize]) -> bool {
        let atoms: usize = own.iter().map(|&relation| self.relations[relation].new_atoms().len()).sum();
        self.chunk.rules.is_empty() && self.chunk.facts.len() == atoms
    }

    /// Makes the rules again, as they are written, now that it is known which atoms can be derived.
    fn ground_verbatim(&mut self, clauses: &[&Clause]) -> Flow {
        let Chunk { facts, heads, undefined, externals, redefined, .. } = std::mem::take(&mut self.chunk);
        self.chunk =
            Chunk { facts, heads, undefined, externals, redefined, sizes: vec![0; clauses.len()], ..Chunk::default() };
        (self.shared, self.collected) = Default::default();
        self.verbatim = true;
        for (index, clause) in
            clauses.iter().enumerate().filter(|(_, clause)| !matches!(clause.target, Target::External(..)))
        {
            self.ground_once(index, clause)?;
        }
        self.verbatim = false;
        Ok(())
    }

    /// A head without variables has a fate even if its rule has no instance.
    fn track_written_heads(&mut self, clauses: &[&Clause]) {
        for (index, clause) in (0..).zip(clauses) {
            let atoms = match &clause.target {
                Target::Atom(atom) | Target::Choice(atom) => std::slice::from_ref(atom),
                Target::Disjunction(atoms, _) => atoms,
                _ => &[],
            };
            self.clause = SourceId(index);
            for atom in atoms {
                if let Expr::Value(atom) = atom.expr {
                    self.track_head(atom);
                }
            }
        }
    }
}
