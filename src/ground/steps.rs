//! Incremental mode: grounding one step after another, each against the atoms of those before it.
//!
//! As in clingo, a rule is never grounded again, so it does not see the atoms of a later step.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::assemble::Assembly;
use super::blame::blame;
use super::chunk::{Chunk, External};
use super::engine::Engine;
use super::prepare::{Component, Components, Prepared, Sources, Statements};
use super::project::project;
use super::relation::{Known, Relation};
use super::{Atom, Extent, GroundError, GroundProgram, Options, Rule, Rules};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::program::{
    AtomExpr, Clause, Driver, Expr, PartInstance, Program, SourceId, Stopping, Symbol, Symbols, Target,
};
use crate::syntax::Name;
use crate::syntax::ast::{Kind, Signature};

/// What a step did to the ground program.
#[derive(Clone, Copy, Debug)]
pub struct Growth {
    /// What the program had before, if the step only added to that. `None` if it changed an earlier external atom.
    pub kept: Option<Extent>,
    /// `query(t)`. The program's last rule makes it a fact, and the next step takes that rule away.
    pub query: Option<Atom>,
}

/// What the engine knows of the steps so far.
#[derive(Default)]
struct Store {
    signatures: Vec<Signature>,
    relations: Vec<Relation>,
    known: Known,
    size: usize,
    literals: u64,
}

/// How to get back to the last step from the one after it.
struct Checkpoint {
    extent: Extent,
    facts: usize,
    query: Option<Atom>,
    /// Kept only by a step that changes earlier rules.
    rules: Option<Rules>,
}

pub struct Steps<'p> {
    program: &'p Program,
    options: Options,
    driver: Driver,
    statements: Statements,
    first_parts: Vec<PartInstance>,
    store: Store,
    assembly: Assembly<'p>,
    /// The external atoms that no rule defines yet, with their values.
    open: FxHashMap<Symbol, External>,
    query: Option<Atom>,
    checkpoint: Option<Checkpoint>,
}

impl<'p> Steps<'p> {
    /// Refuses a program with an error in any of the parts that it will ground.
    pub fn new(program: &'p Program, driver: Driver, options: &Options, cancel: &Cancel) -> Result<Self, GroundError> {
        let mut assembly = Assembly::new(program, options);
        let symbols = Arc::make_mut(&mut assembly.ground.symbols);
        let mut statements = Statements::default();
        let (first_parts, errors) = statements.check(program, symbols);
        let stepped = ["step", "check"].map(|name| instance(name, 1, symbols));
        statements.prepare(program, &[&first_parts[..], &stepped].concat(), errors, symbols, options, cancel)?;
        Ok(Self {
            program,
            options: *options,
            driver,
            statements,
            first_parts,
            store: Store::default(),
            assembly,
            open: FxHashMap::default(),
            query: None,
            checkpoint: None,
        })
    }

    pub fn stopping(&self) -> Stopping {
        Stopping::new(&self.statements.constants, &self.assembly.ground.symbols)
    }

    /// All the steps so far. What it shows and pays is worked out only by [`finish`](Self::finish).
    pub fn program(&mut self) -> &mut GroundProgram {
        &mut self.assembly.ground
    }

    pub fn notes(&self) -> Vec<Diagnostic> {
        self.assembly.remarks.notes(self.program, &self.assembly.ground.symbols)
    }

    pub fn finish(&mut self) -> Result<(), GroundError> {
        let Store { signatures, relations, known, .. } = &self.store;
        let symbols = Arc::clone(&self.assembly.ground.symbols);
        self.assembly.finish(signatures, relations, known, &symbols)?;
        self.assembly.ground.notes = self.notes();
        Ok(())
    }

    /// The program as it was before the last [`advance`](Self::advance), whether or not that came to its end. It
    /// shows nothing and has no objective.
    pub fn retreat(mut self) -> Option<GroundProgram> {
        let Checkpoint { extent, facts, query, rules } = self.checkpoint.take()?;
        let notes = self.notes();
        let mut ground = self.assembly.ground;
        ground.rules = rules.unwrap_or(ground.rules);
        ground.rules.truncate(extent.rules);
        ground.theory.truncate(extent.theory);
        ground.facts.truncate(facts);
        if let Some(query) = query {
            ground.rules.push(Rule { choice: false, head: &[query], body: &[], source: self.driver.source() });
        }
        let last_step = ground.last_step?.checked_sub(1);
        let (always_shown, shown, costs) = Default::default();
        last_step.is_some().then_some(GroundProgram { last_step, notes, always_shown, shown, costs, ..ground })
    }

    /// Grounds the next step. After an error, only [`retreat`](Self::retreat) is of use.
    pub fn advance(&mut self, cancel: &Cancel) -> Result<Growth, GroundError> {
        let ground = &mut self.assembly.ground;
        let step = ground.last_step.map_or(0, |last| last + 1);
        ground.last_step = Some(step);
        let query = self.query.take();
        if query.is_some() {
            ground.rules.truncate(ground.rules.len() - 1);
            ground.bindings.truncate(ground.rules.len());
        }
        let extent = ground.extent();
        self.checkpoint = Some(Checkpoint { extent, facts: ground.facts.len(), query, rules: None });
        self.assembly.start_step();
        let mut symbols = std::mem::take(&mut self.assembly.ground.symbols);
        let result = self.ground_step(step, Arc::make_mut(&mut symbols), cancel);
        self.assembly.ground.symbols = symbols;
        let query = result?;
        self.query = self.assembly.atom(query).filter(|_| self.open.contains_key(&query));
        if let Some(query) = self.query {
            self.assembly.add_rule(Rule { choice: false, head: &[query], body: &[], source: self.driver.source() });
        }
        let is_kept = self.checkpoint.as_ref().is_some_and(|checkpoint| checkpoint.rules.is_none());
        Ok(Growth { kept: is_kept.then_some(extent), query: self.query })
    }

    /// Returns the step's `query(t)`.
    fn ground_step(&mut self, step: u32, symbols: &mut Symbols, cancel: &Cancel) -> Result<Symbol, GroundError> {
        let mut parts = if step == 0 { self.first_parts.clone() } else { vec![instance("step", step, symbols)] };
        let check = instance("check", step, symbols);
        let query = symbols.function(Driver::query().name, false, &check.arguments);
        parts.extend(Some(check).filter(|check| !parts.contains(check)));
        let options = self.options;
        let mut sources: Sources = vec![(self.driver.source(), Arc::new(declaration(query, symbols)))];
        sources.extend(self.statements.prepare(self.program, &parts, Vec::new(), symbols, &options, cancel)?);
        self.assembly.remarks.add_lowered(&sources);
        let mut components = Components::new(&sources, &self.store.signatures);
        let projected = if options.verbatim { None } else { project(&sources, &components, step, symbols) };
        if let Some(projected) = &projected {
            components = Components::new(projected, &self.store.signatures);
        }
        let mut engine = Engine::new(symbols, &components.signatures, &options, cancel);
        let store = std::mem::take(&mut self.store);
        for (place, relation) in engine.relations.iter_mut().zip(store.relations) {
            *place = Relation { earlier: relation.atoms.len(), ..relation };
        }
        engine.known = store.known;
        engine.size = store.size;
        engine.literals = store.literals;
        for component in components.iter() {
            let chunk = match engine.ground_component(&component) {
                Ok(finished) => finished.chunk,
                Err(halt) => return Err(blame(&halt, &engine, &component, self.program, &self.assembly.ground.sizes)),
            };
            let changed = self.update_externals(&chunk, &component, &engine, step)?;
            let supply = engine.note_supply(&component);
            self.assembly.add(&chunk, &component, supply, &engine);
            self.restate(changed, &engine);
            cancel.check().map_err(|_| GroundError::Stopped(component.units[0].source))?;
        }
        self.assembly.forbid_contradictions(&mut engine);
        let Engine { signatures, relations, known, size, literals, .. } = engine;
        self.store = Store { signatures, relations, known, size, literals };
        Ok(query)
    }

    fn is_declaration(&self, source: SourceId) -> bool {
        self.program.source(source).is_some_and(|source| matches!(source.statement.kind, Kind::External { .. }))
    }

    /// Takes away the rules that gave values to the earlier external atoms that the chunk defines or declares anew.
    /// Returns those atoms, each with its new value unless rules define it now.
    fn update_externals(
        &mut self,
        chunk: &Chunk,
        component: &Component,
        engine: &Engine,
        step: u32,
    ) -> Result<Vec<(Symbol, Option<External>, SourceId)>, GroundError> {
        let source = |clause: SourceId| component.units[clause.0 as usize].source;
        let mut changed = Vec::new();
        for &(clause, atom) in &chunk.redefined {
            if self.open.remove(&atom).is_none() {
                return Err(self.redefinition(atom, source(clause), step, engine.values.symbols));
            }
            changed.push((atom, None, source(clause)));
        }
        for &(atom, value, clause) in &chunk.externals {
            let value = if value == External::Released { External::False } else { value };
            if !engine.is_earlier(atom) {
                self.open.insert(atom, value);
            } else if self.open.get_mut(&atom).is_some_and(|known| std::mem::replace(known, value) != value) {
                changed.push((atom, Some(value), source(clause)));
            }
        }
        if !changed.is_empty() {
            let atoms: FxHashSet<Atom> = changed.iter().filter_map(|&(atom, ..)| self.assembly.atom(atom)).collect();
            let old = std::mem::take(&mut self.assembly.ground.rules);
            let mut bindings = std::mem::take(&mut self.assembly.ground.bindings).into_iter();
            for rule in old.iter() {
                let binding = bindings.next();
                if !(self.is_declaration(rule.source) && atoms.contains(&rule.head[0])) {
                    self.assembly.ground.rules.push(rule);
                    self.assembly.ground.bindings.extend(binding);
                }
            }
            if let Some(checkpoint) = &mut self.checkpoint {
                checkpoint.rules.get_or_insert(old);
            }
        }
        Ok(changed)
    }

    /// Adds the rules for the `changed` external atoms that the chunk does not have.
    fn restate(&mut self, changed: Vec<(Symbol, Option<External>, SourceId)>, engine: &Engine) {
        let mut facts = FxHashSet::default();
        for (symbol, value, source) in changed {
            // Earlier rules mention the atom, so it must stay one even if it has become a fact.
            let is_fact = engine.known.is_fact(symbol) && !self.options.verbatim;
            facts.extend(is_fact.then_some(symbol));
            if let Some(atom) =
                self.assembly.atom(symbol).filter(|_| is_fact || value.is_some_and(|it| it != External::False))
            {
                self.assembly.add_rule(Rule {
                    choice: value == Some(External::Free),
                    head: &[atom],
                    body: &[],
                    source,
                });
            }
        }
        if !facts.is_empty() {
            self.assembly.ground.facts.retain(|fact| !facts.contains(&fact.symbol));
        }
    }

    fn redefinition(&self, symbol: Symbol, source: SourceId, step: u32, symbols: &Symbols) -> GroundError {
        let atom = self.assembly.atom(symbol);
        let first = self.assembly.ground.rules.iter().find(|rule| atom.is_some_and(|atom| rule.head.contains(&atom)));
        let spelled = symbols.display(symbol);
        let message = format!(
            "step {step} defines `{spelled}` again: all the rules for an atom must be grounded in one step, so give it \
             the step as an argument, or declare it `#external` until its step"
        );
        let at = self.program.sources[source.0 as usize].location();
        let mut error = Diagnostic::new(Code::ProgramPart, Severity::Error, at, message);
        if let Some(first) = first.and_then(|rule| self.program.source(rule.source)) {
            error.related.push((first.location(), format!("this rule defined `{spelled}` in an earlier step")));
        }
        GroundError::Refused(vec![error])
    }
}

fn instance(name: &str, step: u32, symbols: &mut Symbols) -> PartInstance {
    PartInstance { name: Name::new(name), arguments: vec![symbols.number(step.into())] }
}

/// `#external query(t).`
fn declaration(query: Symbol, symbols: &mut Symbols) -> Prepared {
    let signature = symbols.signature(query).expect("it is an atom");
    let value = Expr::Value(symbols.function(Name::new("false"), false, &[]));
    let target = Target::External(AtomExpr { signature, expr: Expr::Value(query) }, value);
    Prepared::default().with_clauses(vec![Clause { target, body: Vec::new(), names: Vec::new(), slots: 0 }])
}

/// The steps up to `last` as one program.
pub(super) fn ground_up_to(
    program: &Program,
    driver: Driver,
    last: u32,
    options: &Options,
    cancel: &Cancel,
) -> Result<GroundProgram, GroundError> {
    let mut steps = Steps::new(program, driver, options, cancel)?;
    (0..=last).try_for_each(|_| steps.advance(cancel).map(drop))?;
    steps.finish()?;
    Ok(steps.assembly.ground)
}
