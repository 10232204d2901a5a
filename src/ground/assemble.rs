//! Putting the components together: numbering the atoms, and working out what is shown and what is paid.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::aggregate::MAX_TOTAL_WEIGHT;
use super::aspif::pieces;
use super::chunk::{Chunk, ChunkAtom, Directive};
use super::engine::Engine;
use super::notes::{Remarks, Supply};
use super::prepare::Component;
use super::project::is_auxiliary;
use super::relation::{Known, Relation};
use super::tuples::Tuples;
use super::{
    Aggregate, Atom, AtomKind, Condition, CostLevel, Element, Fact, GroundError, GroundProgram, Literal, Options, Rule,
};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::program::expr::fits_clingo;
use crate::program::{Program, Source, SourceId, Symbol, Symbols, TheoryAtom, Value};
use crate::syntax::ast::{Kind, Sign, Signature};

const UNNUMBERED: Atom = Atom(u32::MAX);

pub struct Assembly<'p> {
    program: &'p Program,
    options: Options,
    pub ground: GroundProgram,
    /// The atom of each symbol.
    numbers: Vec<Atom>,
    shown_terms: Tuples,
    /// By priority: the tuples that are paid for, and a statement that has the priority.
    costs: BTreeMap<i64, (Tuples, SourceId)>,
    projected: Vec<Symbol>,
    /// With whether an atom may be listed twice, as when two clauses of one statement have the same head.
    heads: BTreeMap<SourceId, (Vec<Symbol>, bool)>,
    pub remarks: Remarks,
    /// The atoms below this one are those of earlier steps.
    first_new_atom: usize,
}

/// Gives the atoms of one chunk their numbers in the program, as they are met.
struct Numbering<'a> {
    chunk: &'a Chunk,
    ground: &'a mut GroundProgram,
    numbers: &'a mut [Atom],
    locals: Vec<Atom>,
    sets: Vec<Option<u32>>,
}

impl Numbering<'_> {
    #[inline(always)]
    fn symbol(&mut self, symbol: Symbol) -> Atom {
        let number = &mut self.numbers[symbol.index()];
        if *number == UNNUMBERED {
            *number = self.ground.add_atom(AtomKind::Symbol(symbol));
        }
        *number
    }

    #[inline(always)]
    fn atom(&mut self, atom: Atom) -> Atom {
        match ChunkAtom::of(atom) {
            ChunkAtom::Symbol(symbol) => self.symbol(symbol),
            ChunkAtom::Local(local) => self.local(local),
        }
    }

    #[inline(never)]
    fn local(&mut self, local: usize) -> Atom {
        if self.locals[local] == UNNUMBERED {
            let kind = self.chunk.locals[local].as_ref().map_or(AtomKind::Auxiliary, |aggregate| {
                let set = self.set(aggregate.set as usize);
                self.ground.aggregates.push(Aggregate { set, allowed: aggregate.allowed.clone() });
                AtomKind::Aggregate(self.ground.aggregates.len() as u32 - 1)
            });
            self.locals[local] = self.ground.add_atom(kind);
        }
        self.locals[local]
    }

    fn set(&mut self, set: usize) -> u32 {
        if let Some(known) = self.sets[set] {
            return known;
        }
        let mut elements = self.chunk.sets[set].clone();
        for element in &mut elements {
            match &mut element.condition {
                Condition::One(literal) => *literal = self.literal(*literal),
                Condition::Any(all) => all.iter_mut().flatten().for_each(|literal| *literal = self.literal(*literal)),
            }
        }
        self.ground.sets.push(elements);
        *self.sets[set].insert(self.ground.sets.len() as u32 - 1)
    }

    fn literal(&mut self, literal: Literal) -> Literal {
        Literal::new(self.atom(literal.atom()), literal.sign())
    }
}

impl<'p> Assembly<'p> {
    pub fn new(program: &'p Program, options: &Options) -> Self {
        let ground = GroundProgram { sizes: vec![0; program.sources.len()], ..GroundProgram::default() };
        Self {
            program,
            options: *options,
            first_new_atom: 0,
            ground,
            numbers: Vec::new(),
            shown_terms: Tuples::default(),
            costs: BTreeMap::new(),
            projected: Vec::new(),
            heads: BTreeMap::new(),
            remarks: Remarks::default(),
        }
    }

    pub fn start_step(&mut self) {
        // Each step gets its own atom for an edge or a constraint that it requires, so none is defined twice.
        for &atom in self.ground.theory.iter().rev().take_while(|atom| atom.index() >= self.first_new_atom) {
            if let Some(symbol) = self.ground.symbol(atom)
                && !matches!(self.ground.theory_atom(atom), Some(TheoryAtom::Tested(_)))
            {
                self.numbers[symbol.index()] = UNNUMBERED;
            }
        }
        self.first_new_atom = self.ground.atoms.len();
    }

    /// Adds a rule that is no instance of a clause.
    pub fn add_rule(&mut self, rule: Rule) {
        self.ground.rules.push(rule);
        self.ground.bindings.extend(self.options.verbatim.then(Box::default));
    }

    pub fn add(&mut self, chunk: &Chunk, component: &Component, supply: Supply, engine: &Engine) {
        let source = |clause: SourceId| component.units[clause.0 as usize].source;
        for (unit, size) in component.units.iter().zip(&chunk.sizes) {
            self.ground.sizes[unit.source.0 as usize] += size;
        }
        let symbols = &*engine.values.symbols;
        self.remarks.large.extend(chunk.large.iter().copied().map(source));
        let undefined = chunk.undefined.iter().filter(|(_, case)| !supply.excuses(case, symbols));
        undefined.for_each(|&(clause, case)| self.remarks.add_undefined(source(clause), case));
        let has_auxiliary = component.own.iter().any(|&relation| is_auxiliary(engine.signatures[relation]));
        let is_written = |atom: Symbol| !has_auxiliary || !symbols.signature(atom).is_some_and(is_auxiliary);
        for heads in chunk.heads.chunk_by(|a, b| a.0 == b.0) {
            let (known, may_repeat) = self.heads.entry(source(heads[0].0)).or_default();
            *may_repeat |= !known.is_empty();
            known.extend(heads.iter().map(|&(_, atom)| atom).filter(|&atom| is_written(atom)));
        }
        if !self.options.verbatim {
            let facts = chunk.facts.iter().filter(|fact| is_written(fact.symbol));
            self.ground.facts.extend(facts.map(|fact| Fact { source: source(fact.source), ..*fact }));
        }
        let mut rules = std::mem::take(&mut self.ground.rules);
        let (locals, sets) = (vec![UNNUMBERED; chunk.locals.len()], vec![None; chunk.sets.len()]);
        self.numbers.resize(engine.values.symbols.count(), UNNUMBERED);
        let mut numbering = Numbering { chunk, ground: &mut self.ground, numbers: &mut self.numbers, locals, sets };
        for &atom in component.own.iter().flat_map(|&relation| engine.relations[relation].new_atoms()) {
            // A verbatim rule of an earlier step may name the atom, which to that rule stays false.
            if numbering.numbers[atom.index()].index() < self.first_new_atom {
                numbering.numbers[atom.index()] = UNNUMBERED;
            }
            if self.options.verbatim || !engine.known.is_fact(atom) {
                let number = numbering.symbol(atom);
                if !is_written(atom) {
                    numbering.ground.atoms[number.index()] = AtomKind::Auxiliary;
                }
            }
        }
        let mut choices = Vec::new();
        for &(clause, symbol) in &chunk.theory {
            if numbering.numbers[symbol.index()] == UNNUMBERED {
                let atom = numbering.symbol(symbol);
                numbering.ground.theory.push(atom);
                if let Some(TheoryAtom::Tested(_)) = TheoryAtom::of(symbol, symbols) {
                    choices.push((atom, source(clause)));
                }
            }
        }
        if chunk.directives.is_empty() {
            rules.append(&chunk.rules, |atom| numbering.atom(atom), source);
        }
        let mut condition = Vec::new();
        for (directive, rule) in chunk.directives.iter().zip(chunk.rules.iter()) {
            condition.clear();
            condition.extend(rule.body.iter().map(|&literal| numbering.literal(literal)));
            match *directive {
                Directive::Show(term) => _ = self.shown_terms.add([term], &condition),
                Directive::Project(atom) => self.projected.push(atom),
                Directive::Cost { priority, tuple } => {
                    self.costs
                        .entry(priority)
                        .or_insert_with(|| (Tuples::default(), source(rule.source)))
                        .0
                        .add([tuple], &condition);
                }
            }
        }
        self.ground.bindings.extend_from_slice(&chunk.bindings);
        self.ground.rules = rules;
        for (atom, source) in choices {
            self.add_rule(Rule { choice: true, head: &[atom], body: &[], source });
        }
    }

    /// Works out what is shown, projected on and paid. In incremental mode it may be called after any step.
    pub fn finish(
        &mut self,
        signatures: &[Signature],
        relations: &[Relation],
        known: &Known,
        symbols: &Symbols,
    ) -> Result<(), GroundError> {
        let relations = || signatures.iter().copied().zip(relations);
        self.show(relations(), known);
        self.project(relations());
        self.objective(symbols)?;
        self.ground.heads.clear();
        let mut last_seen = Vec::new();
        for (&source, (heads, may_repeat)) in &mut self.heads {
            let is_fact = matches!(&self.program.sources[source.0 as usize].statement.kind, Kind::Rule(rule) if rule.fact().is_some());
            if *may_repeat {
                last_seen.resize(symbols.count(), SourceId::IMPLICIT);
                heads.retain(|atom| std::mem::replace(&mut last_seen[atom.index()], source) != source);
            }
            self.ground.heads.extend((!is_fact).then(|| (source, heads.clone())));
        }
        Ok(())
    }

    /// `None` for a fact that has no number.
    pub fn atom(&self, symbol: Symbol) -> Option<Atom> {
        self.numbers.get(symbol.index()).copied().filter(|&number| number != UNNUMBERED)
    }

    fn literal(&self, symbol: Symbol) -> Option<Literal> {
        Some(Literal::new(self.atom(symbol)?, Sign::Positive))
    }

    /// Adds `:- a, -a.` for each such pair of which one atom is new.
    pub fn forbid_contradictions(&mut self, engine: &mut Engine) {
        for (relation, &signature) in engine.signatures.iter().enumerate() {
            let opposite = engine.predicates.get(&Signature { negated: !signature.negated, ..signature });
            if opposite.is_none_or(|&opposite| !signature.negated && engine.relations[opposite].earlier == 0) {
                continue;
            }
            for &atom in engine.relations[relation].new_atoms() {
                let other = engine.values.symbols.classically_negated(atom).filter(|&it| engine.known.is_possible(it));
                let pair = match other {
                    Some(positive) if signature.negated => [positive, atom],
                    Some(negative) if engine.is_earlier(negative) => [atom, negative],
                    _ => continue,
                };
                let body: Vec<Literal> = pair.into_iter().filter_map(|atom| self.literal(atom)).collect();
                self.add_rule(Rule { choice: false, head: &[], body: &body, source: SourceId::IMPLICIT });
            }
        }
    }

    fn statements(&self) -> impl Iterator<Item = &'p Kind> + use<'p> {
        self.program.sources.iter().map(|source| &source.statement.kind)
    }

    fn show<'r>(&mut self, relations: impl Iterator<Item = (Signature, &'r Relation)>, known: &Known) {
        self.ground.shown.clear();
        self.ground.always_shown.clear();
        let mut listed: Option<FxHashSet<Signature>> = None;
        for kind in self.statements() {
            match kind {
                Kind::ShowNothing => _ = listed.get_or_insert_default(),
                Kind::ShowSignature(shown) => _ = listed.get_or_insert_default().insert(shown.signature),
                _ => {}
            }
        }
        let mut terms = self.shown_terms.clone();
        let also_terms: FxHashSet<Symbol> = terms.iter().map(|term| term[0]).collect();
        for (signature, relation) in relations {
            if is_auxiliary(signature) || listed.as_ref().is_some_and(|listed| !listed.contains(&signature)) {
                continue;
            }
            for &atom in &relation.atoms {
                let literal = self.literal(atom).filter(|_| !known.is_fact(atom));
                match literal {
                    _ if also_terms.contains(&atom) => _ = terms.add([atom], literal.as_slice()),
                    Some(literal) => self.ground.shown.push((atom, Condition::One(literal))),
                    None => self.ground.always_shown.push(atom),
                }
            }
        }
        let symbols: Vec<Symbol> = terms.iter().map(|term| term[0]).collect();
        for (term, condition) in symbols.into_iter().zip(terms.into_conditions()) {
            match condition {
                Some(condition) => self.ground.shown.push((term, condition)),
                None => self.ground.always_shown.push(term),
            }
        }
    }

    /// As in clingo, a `#project` that names no atom which can hold is as if it were not there.
    fn project<'r>(&mut self, relations: impl Iterator<Item = (Signature, &'r Relation)>) {
        let grounded = self.program.sources.iter().filter(|source| self.program.is_grounded(source));
        let named = |source: &Source| match &source.statement.kind {
            Kind::ProjectSignature(named) => Some(named.signature),
            _ => None,
        };
        let named: FxHashSet<Signature> = grounded.filter_map(named).collect();
        let symbols =
            relations.filter(|(signature, _)| named.contains(signature)).flat_map(|(_, relation)| &relation.atoms);
        let mut symbols = symbols.chain(&self.projected).peekable();
        if symbols.peek().is_some() {
            let mut atoms: Vec<Atom> = symbols.filter_map(|&atom| Some(self.literal(atom)?.atom())).collect();
            atoms.sort_unstable();
            atoms.dedup();
            self.ground.projection = Some(atoms);
        }
    }

    fn objective(&mut self, symbols: &Symbols) -> Result<(), GroundError> {
        self.ground.costs.clear();
        for (priority, (tuples, source)) in self.costs.clone().into_iter().rev() {
            let weight = |tuple: &[Symbol]| match symbols.value(tuple[0]) {
                Value::Function(_, [weight, ..]) => symbols.as_number(*weight).unwrap_or(0),
                _ => 0,
            };
            let weights: Vec<i64> = tuples.iter().map(weight).collect();
            if weights.iter().fold(0u64, |total, weight| total.saturating_add(weight.unsigned_abs()))
                >= MAX_TOTAL_WEIGHT
            {
                let message = format!("integer overflow: the weights at priority {priority} add up to 2^62 or more");
                let at = self.program.sources[source.0 as usize].location();
                return Err(GroundError::Refused(vec![Diagnostic::new(Code::Limit, Severity::Error, at, message)]));
            }
            let mut level = CostLevel { priority, offset: 0, elements: Vec::new() };
            for (weight, condition) in
                weights.into_iter().zip(tuples.into_conditions()).filter(|&(weight, _)| weight != 0)
            {
                match condition {
                    Some(condition) => level.elements.push(Element { weight, condition }),
                    None => level.offset += weight,
                }
            }
            let fits = pieces(level.offset).all(fits_clingo) && merged_weights_fit(&level.elements);
            self.remarks.large.extend((!fits).then_some(source));
            self.ground.costs.push(level);
        }
        Ok(())
    }
}

/// clingo adds up the weights that have the same condition, in 32 bits. One weight that is too large has its own note.
fn merged_weights_fit(elements: &[Element]) -> bool {
    if fits_clingo(elements.iter().map(|element| element.weight.abs()).sum()) {
        return true;
    }
    let mut merged = FxHashMap::default();
    for element in elements.iter().filter(|element| fits_clingo(element.weight)) {
        *merged.entry(&element.condition).or_insert(0) += element.weight;
    }
    merged.into_values().all(fits_clingo)
}
