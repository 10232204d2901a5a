//! Which of the printed atoms belong to which rule. A solver prints no instances, so the heads are matched against them.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::need::{Control, Plan};
use super::terms::Terms;
use super::visibility::{Sight, Visibility, printed};
use crate::program::{Constants, Program, Source, SourceId, Symbol, Symbols, Value, constants, evaluate};
use crate::syntax::Name;
use crate::syntax::ast::{Kind, Signature, Term, TermKind};
use crate::syntax::visit::Role;

/// Rules are matched against printed atoms at most this many times.
const MOST_MATCHES: usize = 20_000_000;

/// Matches each value that a term can have, and perhaps more.
enum Pattern {
    Any,
    Is(Symbol),
    Between(i64, i64),
    Function(Signature, Vec<Pattern>),
}

impl Pattern {
    fn function(signature: Signature, arguments: Vec<Self>, symbols: &mut Symbols) -> Self {
        let values: Option<Vec<_>> = arguments.iter().map(Self::value).collect();
        match values {
            Some(values) => Self::Is(symbols.function(signature.name, signature.negated, &values)),
            None => Self::Function(signature, arguments),
        }
    }

    fn value(&self) -> Option<Symbol> {
        if let Self::Is(symbol) = self { Some(*symbol) } else { None }
    }

    fn matches(&self, symbol: Symbol, symbols: &Symbols) -> bool {
        match (self, symbols.value(symbol)) {
            (Self::Any, _) => true,
            (Self::Is(own), _) => *own == symbol,
            (Self::Between(low, high), Value::Number(number)) => (*low..=*high).contains(&number),
            (Self::Function(own, patterns), Value::Function(signature, arguments)) if *own == signature => {
                patterns.iter().zip(arguments).all(|(pattern, &argument)| pattern.matches(argument, symbols))
            }
            _ => false,
        }
    }
}

struct Patterns<'a> {
    constants: Constants,
    symbols: &'a mut Symbols,
    control: Control,
}

impl Patterns<'_> {
    /// Those of the atoms that the statement defines.
    fn of_heads(&mut self, source: &Source) -> Vec<(Signature, Pattern)> {
        if let Kind::Facts(signatures) = &source.statement.kind {
            return signatures.iter().map(|&it| (printed(it, self.control), Pattern::Any)).collect();
        }
        let parameters: Vec<Name> = source.part.parameters().collect();
        let mut patterns = Vec::new();
        source.statement.kind.walk_atoms(|atom, role| {
            for (signature, terms) in atom.signatures().zip(&atom.arguments).filter(|_| role == Role::Defined) {
                let signature = printed(signature, self.control);
                let mut arguments: Vec<_> = terms.iter().map(|term| self.of_term(term, &parameters)).collect();
                arguments.extend((self.control == Control::Temporal).then_some(Pattern::Any));
                patterns.push((signature, Pattern::function(signature, arguments, self.symbols)));
            }
        });
        patterns
    }

    fn of_term(&mut self, term: &Term, parameters: &[Name]) -> Pattern {
        let is_open = |kind: &TermKind| match kind {
            TermKind::Function(name, arguments) => arguments.is_empty() && parameters.contains(name),
            _ => matches!(kind, TermKind::Variable(_) | TermKind::Anonymous | TermKind::Call(..)),
        };
        if !term.any(&is_open)
            && let Ok(value) = evaluate(term, &self.constants, self.symbols)
        {
            return Pattern::Is(value);
        }
        match &term.kind {
            TermKind::Function(name, terms) if !terms.is_empty() => {
                let signature = Signature { name: *name, arity: terms.len() as u32, negated: false };
                Pattern::Function(signature, terms.iter().map(|term| self.of_term(term, parameters)).collect())
            }
            TermKind::Interval(ends) => {
                let mut number = |end| self.of_term(end, parameters).value().and_then(|it| self.symbols.as_number(it));
                Pattern::Between(number(&ends[0]).unwrap_or(i64::MIN), number(&ends[1]).unwrap_or(i64::MAX))
            }
            _ => Pattern::Any,
        }
    }
}

/// How the head atoms of a rule are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Knowledge {
    /// They are written out.
    All,
    /// They are the printed atoms that fit this head and no other, so other models may have more.
    Printed,
}

/// The statements about which the models tell something.
#[derive(Debug)]
pub struct Heads {
    known: FxHashMap<SourceId, Knowledge>,
    /// Those of the objective, highest first, if the text settles them.
    priorities: Option<Vec<i64>>,
}

impl Heads {
    /// Also gives the head atoms of each of those rules. `levels` is how many costs a model has.
    pub(super) fn new(
        program: &Program,
        plan: &Plan,
        visibility: &Visibility,
        terms: &mut Terms,
        levels: usize,
    ) -> (Self, Vec<(SourceId, Vec<Symbol>)>) {
        let mut by_predicate: FxHashMap<Signature, Vec<Symbol>> = FxHashMap::default();
        for (symbol, signature) in terms.printed().filter_map(|it| Some((it, terms.symbols.signature(it)?))) {
            by_predicate.entry(signature).or_default().push(symbol);
        }
        let (constants, _) = constants(program, &mut terms.symbols);
        let mut patterns = Patterns { constants, symbols: &mut terms.symbols, control: plan.control };
        let sources: Vec<_> = program.iter().filter(|(_, source)| plan.grounds(source.part)).collect();
        let mut rules = Vec::new();
        let mut definers: FxHashMap<Symbol, usize> = FxHashMap::default();
        let mut matches = 0;
        for &(id, source) in &sources {
            let heads = patterns.of_heads(source);
            let mut atoms = FxHashSet::default();
            for (signature, pattern) in &heads {
                let candidates = by_predicate.get(signature).filter(|_| pattern.value().is_none());
                matches += candidates.map_or(0, Vec::len);
                atoms.extend(pattern.value());
                atoms.extend(candidates.into_iter().flatten().filter(|&&it| pattern.matches(it, patterns.symbols)));
            }
            if matches > MOST_MATCHES {
                rules.clear();
                break;
            }
            atoms.iter().for_each(|&atom| *definers.entry(atom).or_default() += 1);
            let is_rule = matches!(&source.statement.kind, Kind::Rule(rule) if rule.fact().is_none());
            if is_rule && heads.iter().all(|(signature, _)| visibility.of(*signature) == Sight::Shown) {
                let is_written = heads.iter().all(|(_, pattern)| pattern.value().is_some());
                rules.push((id, if is_written { Knowledge::All } else { Knowledge::Printed }, atoms));
            }
        }
        rules.retain(|(_, knowledge, atoms)| *knowledge == Knowledge::All || atoms.iter().all(|it| definers[it] == 1));
        // A hint on a lone atom says `true` without naming the state in which it is.
        rules.retain(|(_, _, atoms)| plan.control != Control::Temporal || atoms.len() != 1);
        terms.absent.extend(rules.iter().flat_map(|(_, _, atoms)| atoms));
        let mut known: FxHashMap<_, _> = rules.iter().map(|&(id, knowledge, _)| (id, knowledge)).collect();
        let objectives = || sources.iter().filter(|(_, source)| matches!(source.statement.kind, Kind::Optimize { .. }));
        let priorities = priorities(objectives().map(|&(_, source)| source))
            .filter(|found| found.len() == levels && !plan.has_theory_objective && plan.control != Control::Script);
        known.extend(objectives().filter(|_| priorities.is_some()).map(|&(id, _)| (id, Knowledge::All)));
        (Self { known, priorities }, rules.into_iter().map(|(id, _, atoms)| (id, Vec::from_iter(atoms))).collect())
    }

    /// Whether the listed models tell what became of the statement in one of them.
    pub fn are_known_in_listed(&self, id: SourceId) -> bool {
        self.known.contains_key(&id)
    }

    /// Whether models that are not listed can add no head atom to the statement.
    pub fn are_written(&self, id: SourceId) -> bool {
        self.known.get(&id) == Some(&Knowledge::All)
    }

    /// Descending. Where the text does not settle them, they only keep the levels apart.
    pub(super) fn priorities(&self, levels: usize) -> Vec<i64> {
        self.priorities.clone().unwrap_or_else(|| (0..levels as i64).rev().collect())
    }
}

fn priorities<'a>(objectives: impl Iterator<Item = &'a Source>) -> Option<Vec<i64>> {
    let mut found = BTreeSet::new();
    for source in objectives {
        let Kind::Optimize { elements, .. } = &source.statement.kind else { continue };
        for element in elements {
            match element.priority.as_ref().map_or(&TermKind::Number(0), |term| &term.kind) {
                TermKind::Number(priority) => found.insert(*priority),
                _ => return None,
            };
        }
    }
    Some(found.into_iter().rev().collect())
}
