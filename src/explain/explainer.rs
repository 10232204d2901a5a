//! A ground program with the indices that lead from its atoms to their rules, and from its rules to the source.

use std::cell::OnceCell;
use std::time::Duration;

use rustc_hash::{FxHashMap, FxHashSet};

use super::obstacle::{Relations, Terms};
use super::prose::{atoms_in_brief, code, quote, values};
use crate::cancel::{Cancel, Stopped};
use crate::ground::{self, Atom, AtomKind, GroundProgram};
use crate::limits::Limits;
use crate::program::Recursion;
use crate::program::{Graph, Program, Source, SourceId, Symbol, Symbols, constants};
use crate::semantics::Semantics;
use crate::solve::Model;
use crate::span::{Location, Span};
use crate::syntax::ast::{Kind, Sign, Signature};
use crate::syntax::visit::{Role, defined};

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub semantics: Semantics,
    pub limits: Limits,
    /// The most time for any one step that only adds detail, so that the steps after it get their turn.
    pub patience: Duration,
    /// About how many lines a tree may have.
    pub lines: usize,
}

pub struct Explainer<'p> {
    pub(super) program: &'p Program,
    pub(super) ground: &'p GroundProgram,
    pub(super) settings: Settings,
    pub(super) cancel: Cancel,
    pub(super) terms: Terms,
    /// From each atom to the rules that have it in their head.
    rules: Graph,
    atoms: FxHashMap<Symbol, Atom>,
    /// The atoms that head a rule.
    pub(super) heads: Relations,
    /// The statements that can make atoms of each predicate true.
    definitions: FxHashMap<Signature, Vec<SourceId>>,
    /// The atoms that follow from the facts by rules without `not`, choices and aggregates. Made on first use.
    certain: OnceCell<Vec<bool>>,
}

/// Numbers the predicates, with one number for those that depend on each other.
fn predicate_components(program: &Program) -> FxHashMap<Signature, u32> {
    let rules = program.sources.iter().filter(|source| !states_facts(source));
    Recursion::of(&Vec::from_iter(rules.map(|source| &source.statement.kind))).predicates
}

pub(super) fn states_facts(source: &Source) -> bool {
    match &source.statement.kind {
        Kind::Rule(rule) => rule.fact().is_some(),
        kind => matches!(kind, Kind::Facts(_)),
    }
}

impl<'p> Explainer<'p> {
    /// Only a ground program from [`Grounding::verbatim`](crate::query::Grounding::verbatim) can tell of facts and of the values of variables.
    pub fn new(
        program: &'p Program,
        ground: &'p GroundProgram,
        settings: Settings,
        cancel: &Cancel,
    ) -> Result<Self, Stopped> {
        let mut symbols = Symbols::clone(&ground.symbols);
        let (constants, _) = constants(program, &mut symbols);
        let mut pairs = Vec::new();
        for (index, rule) in ground.rules.iter().enumerate() {
            cancel.poll(index)?;
            pairs.extend(rule.head.iter().map(|head| (head.0, index as u32)));
        }
        let mut definitions: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (id, source) in program.iter().filter(|(_, source)| program.is_grounded(source)) {
            cancel.poll(id.0 as usize)?;
            let mut define = |signature| {
                let known = definitions.entry(signature).or_default();
                known.extend((known.last() != Some(&id)).then_some(id));
            };
            match &source.statement.kind {
                Kind::Facts(signatures) => signatures.iter().copied().for_each(define),
                kind => kind.walk_atoms(|atom, role| {
                    atom.signatures().filter(|_| role == Role::Defined).for_each(&mut define);
                }),
            }
        }
        let mut this = Self {
            program,
            ground,
            settings,
            cancel: cancel.clone(),
            terms: Terms::new(symbols, constants, predicate_components(program)),
            rules: Graph::new(ground.atoms.len(), &pairs),
            atoms: ground.named_atoms().map(|(atom, symbol)| (symbol, atom)).collect(),
            heads: Relations::default(),
            definitions,
            certain: OnceCell::new(),
        };
        this.heads = this.relations(|atom| this.has_rules(atom));
        Ok(this)
    }

    /// The model that `model` is of `other`, which is another grounding of the same program.
    pub fn adopt(&self, other: &GroundProgram, model: &Model) -> Model {
        // The two have each their own table of terms.
        let chosen = other.named_atoms().filter(|&(atom, _)| model.contains(atom)).map(|(_, symbol)| symbol);
        let symbols = other.facts.iter().map(|fact| fact.symbol).chain(chosen);
        let spelled: FxHashSet<_> = symbols.map(|symbol| other.symbols.display(symbol).to_string()).collect();
        let ground = self.ground;
        let named = Model::new(ground, |atom| {
            ground.symbol(atom).is_some_and(|symbol| spelled.contains(&ground.symbols.display(symbol).to_string()))
        });
        let is_derived = |atom| {
            let mut rules = self.rules_of(atom).map(|rule| ground.rules.get(rule));
            rules.any(|rule| rule.head.len() == 1 && rule.body.iter().all(|&literal| named.holds(literal)))
        };
        Model::new(ground, |atom| if ground.symbol(atom).is_some() { named.contains(atom) } else { is_derived(atom) })
    }

    /// The facts, and the named atoms that pass `keep`.
    pub(super) fn relations(&self, keep: impl Fn(Atom) -> bool) -> Relations {
        let mut relations = Relations::default();
        let named = self.ground.named_atoms().filter(|&(atom, _)| keep(atom)).map(|(_, symbol)| symbol);
        for symbol in self.ground.facts.iter().map(|fact| fact.symbol).chain(named) {
            self.ground
                .symbols
                .signature(symbol)
                .into_iter()
                .for_each(|of| relations.entry(of).or_default().push(symbol));
        }
        relations
    }

    pub(super) fn atom(&self, symbol: Symbol) -> Option<Atom> {
        self.atoms.get(&symbol).copied()
    }

    pub(super) fn rules_of(&self, atom: Atom) -> impl Iterator<Item = usize> {
        self.rules.successors(atom.0).iter().map(|&rule| rule as usize)
    }

    pub(super) fn has_rules(&self, atom: Atom) -> bool {
        self.rules_of(atom).next().is_some()
    }

    /// Whether the atom plainly has one value in all models: nothing derives it, or the facts do.
    pub(super) fn is_settled(&self, atom: Atom) -> bool {
        !self.has_rules(atom) || self.certain.get_or_init(|| self.certain_atoms())[atom.index()]
    }

    fn certain_atoms(&self) -> Vec<bool> {
        let is_definite = |rule: &ground::Rule| {
            !rule.choice && rule.head.len() == 1 && rule.body.iter().all(|literal| literal.sign() == Sign::Positive)
        };
        let rules = Vec::from_iter(self.ground.rules.iter().filter(is_definite));
        let uses = (0..).zip(&rules).flat_map(|(at, rule)| rule.body.iter().map(move |it| (it.atom().0, at)));
        let users = Graph::new(self.ground.atoms.len(), &Vec::from_iter(uses));
        let mut missing = Vec::from_iter(rules.iter().map(|rule| rule.body.len()));
        let mut pending = Vec::from_iter(rules.iter().filter(|rule| rule.body.is_empty()).map(|rule| rule.head[0]));
        let mut certain = vec![false; self.ground.atoms.len()];
        while let Some(atom) = pending.pop() {
            if !std::mem::replace(&mut certain[atom.index()], true) {
                for &user in users.successors(atom.0) {
                    missing[user as usize] -= 1;
                    pending.extend((missing[user as usize] == 0).then(|| rules[user as usize].head[0]));
                }
            }
        }
        certain
    }

    /// Whether a statement outside the grounded parts can make an atom of the predicate true.
    pub(super) fn is_defined_elsewhere(&self, signature: Signature) -> bool {
        let mut others = self.program.sources.iter().filter(|source| !self.program.is_grounded(source));
        others.any(|source| defined(&source.statement.kind).contains(&signature))
    }

    pub(super) fn definitions(&self, signature: Signature) -> impl Iterator<Item = (SourceId, &'p Source)> {
        let ids = self.definitions.get(&signature).into_iter().flatten();
        ids.map(|&id| (id, &self.program.sources[id.0 as usize]))
    }

    pub(super) fn source(&self, rule: usize) -> Option<&'p Source> {
        self.program.source(self.ground.rules.get(rule).source)
    }

    pub(super) fn location(&self, rule: usize) -> Option<Location> {
        self.source(rule).map(Source::location)
    }

    /// Where the atom is written as a fact.
    pub(super) fn fact_location(&self, atom: Atom) -> Option<Location> {
        let source = self.rules_of(atom).filter_map(|rule| self.source(rule)).find(|source| states_facts(source))?;
        if !matches!(source.statement.kind, Kind::Facts(_)) {
            return Some(source.location());
        }
        // A run of facts in a large file is one statement.
        let (text, fact) =
            (&source.statement.text, format!("{}.", self.terms.symbols.display(self.ground.symbol(atom)?)));
        let starts_statement = |&at: &usize| !text[..at].ends_with(|last: char| last != '.' && !last.is_whitespace());
        let start = text.match_indices(&fact).map(|(at, _)| at).find(starts_statement);
        Some(source.locate(start.map_or(Span::at(source.statement.span.start), |at| Span::new(at, at + fact.len()))))
    }

    pub(super) fn values(&self, rule: usize) -> Option<String> {
        values(&self.terms.symbols, self.ground.bindings.get(rule)?)
    }

    /// The source rule, with the values of its variables.
    pub(super) fn instance(&self, rule: usize) -> String {
        let values = self.values(rule).map_or_else(String::new, |values| format!(" with {values}"));
        self.source(rule).map_or_else(String::new, quote) + &values
    }

    pub(super) fn spell(&self, symbol: Symbol) -> String {
        code(self.terms.symbols.display(symbol))
    }

    pub(super) fn name(&self, atom: Atom) -> String {
        match self.ground.atoms[atom.index()] {
            AtomKind::Symbol(symbol) => self.spell(symbol),
            AtomKind::Auxiliary => "a conditional head".into(),
            AtomKind::Aggregate(_) => "an aggregate".into(),
        }
    }

    /// Empty if none of the atoms has a name.
    pub(super) fn names(&self, atoms: impl IntoIterator<Item = Atom>, most: usize) -> String {
        atoms_in_brief(&self.terms.symbols, atoms.into_iter().filter_map(|atom| self.ground.symbol(atom)), most)
    }

    /// The atoms of some literals, with each aggregate replaced by those of its elements.
    pub(super) fn plain_atoms(&self, literals: &[ground::Literal]) -> Vec<Atom> {
        let mut atoms = Vec::new();
        for atom in literals.iter().map(|literal| literal.atom()) {
            match self.ground.aggregate(atom) {
                Some((_, elements)) => {
                    let inner = elements.iter().flat_map(|element| element.condition.conjunctions());
                    atoms.extend(inner.flat_map(|all| self.plain_atoms(all)));
                }
                None => atoms.push(atom),
            }
        }
        atoms
    }
}
