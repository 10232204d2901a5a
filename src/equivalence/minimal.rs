//! The smallest programs that are strongly equivalent to a program or a formula.

use std::collections::BTreeMap;
use std::time::Duration;

use rustc_hash::FxHashSet;

use super::cover::{Chart, MOST_COVERS};
use super::formula::Formula;
use super::implicates::{MOST_ATOMS, interpretations, prime_implicates, semantically_prime};
use super::irredundant::{by_exact_test, by_proof};
use super::listing::{Item, Listing, behind_conditions, is_valued_external, mentions};
use super::open::{Open, Universe};
use super::table::Table;
use super::{Refusal, Setup};
use crate::ground::{Atom, GroundProgram};
use crate::program::{Graph, Program, SourceId};
use crate::semantics::Semantics;
use crate::syntax::Name;
use crate::syntax::ast::{Kind, TermKind};
use crate::syntax::print::{Printer, rule_text};
use crate::syntax::visit::{Part, is_variable};

/// After this long, a cover that is minimal is given even if one with fewer rules may exist.
const COVER_TIME: Duration = Duration::from_secs(3);

#[derive(Clone, Copy, Debug, Default)]
pub struct Goal {
    /// Every minimal program, and not just the smallest.
    pub all: bool,
    /// Only rules that no other implicate strictly entails.
    pub semantic: bool,
    /// A name may stand for another term, since `#const` has not been applied.
    pub open_constants: bool,
}

/// What can be claimed of a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quality {
    Smallest,
    Minimal,
    /// The first [`MOST_COVERS`] that were found.
    Truncated,
    Irredundant,
    Reduced,
}

impl Quality {
    pub fn describe(self) -> String {
        match self {
            Self::Smallest => "minimal under stable semantics, with the fewest rules first".into(),
            Self::Minimal => "minimal under stable semantics; the search for one with fewer rules was cut short".into(),
            Self::Truncated => format!("minimal under stable semantics; the list was cut short at {MOST_COVERS}"),
            Self::Irredundant => "irredundant: no rule or literal can go, but a smaller program may exist".into(),
            Self::Reduced => "reduced by the rules and literals that are proved idle for all data; \
                              it is not known to be minimal"
                .into(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Minimal {
    pub programs: Vec<Vec<String>>,
    pub quality: Quality,
}

/// The `#const` statements that are in force, with those for the constants that are set from outside.
pub fn constant_definitions(program: &Program) -> Vec<(Name, String)> {
    let line = |name: Name, value, mode| (name, format!("#const {name} = {}.{mode}", Printer::plain().term(value)));
    let outside = BTreeMap::from_iter(program.constants.iter().map(|(name, value)| line(*name, value, "")));
    let written = program.sources.iter().filter_map(|source| match &source.statement.kind {
        Kind::Const { name, value, overrides, .. } if !outside.contains_key(name) => {
            Some(line(*name, value, if *overrides { " [override]" } else { "" }))
        }
        _ => None,
    });
    written.chain(outside.clone()).collect()
}

/// A whole program. Its constants keep their names, so the result serves for any values that they are given.
pub fn minimize_program(program: &Program, goal: Goal, setup: &Setup) -> Result<Minimal, Refusal> {
    let Listing { items, other_parts } = Listing::as_written(program);
    let (rules, directives): (Vec<_>, Vec<_>) = items.into_iter().partition(|item| item.rule().is_some());
    let (names, definitions): (FxHashSet<_>, Vec<_>) = constant_definitions(program).into_iter().unzip();
    let is_defined = |kind: &TermKind| matches!(kind, TermKind::Function(name, _) if names.contains(name));
    let open_constants = rules.iter().any(|item| mentions(&item.kind, is_defined) || counts_with_name(&item.kind));
    let around = Vec::from_iter(directives.iter().map(|item| &item.kind));
    let mut minimal = minimize(rules, &around, Goal { open_constants, ..goal }, setup)?;
    for program in &mut minimal.programs {
        program.splice(0..0, definitions.iter().cloned());
        program.extend(directives.iter().map(|item| &item.text).chain(&other_parts).cloned());
    }
    Ok(minimal)
}

fn is_name(kind: &TermKind) -> bool {
    matches!(kind, TermKind::Function(_, arguments) if arguments.is_empty())
}

/// Whether a name stands where a number is likely, so that `-c` or an instance is going to define it.
fn counts_with_name(kind: &Kind) -> bool {
    let mut found = false;
    kind.walk(&mut |part, _| found |= matches!(part, Part::Term(term) if is_name(&term.kind)));
    kind.walk_terms(|term, _| {
        let is_arithmetic = matches!(term.kind, TermKind::Unary(..) | TermKind::Binary(..) | TermKind::Interval(_));
        found |= is_arithmetic && term.children().iter().any(|operand| is_name(&operand.kind));
    });
    found
}

/// `rules` are minimised on their own. `around` are the other statements of their program.
pub fn minimize(rules: Vec<Item>, around: &[&Kind], goal: Goal, setup: &Setup) -> Result<Minimal, Refusal> {
    if around.iter().any(|kind| is_valued_external(kind)) {
        return Err(Refusal::Input(
            "an `#external` with a value depends on which rules are written, so none can go".into(),
        ));
    }
    let kinds = rules.iter().map(|item| &item.kind).chain(around.iter().copied());
    let is_stable = setup.semantics == Semantics::Stable;
    let is_ground = (is_stable || behind_conditions(kinds).is_empty())
        && !rules.iter().any(|item| mentions(&item.kind, is_variable))
        && !rules.iter().any(|item| goal.open_constants && mentions(&item.kind, is_name) && computes(item));
    if is_ground && is_stable {
        return minimize_ground(&rules, goal, setup);
    }
    if goal.semantic {
        return Err(Refusal::Input("`--semantic` needs `--semantics stable` and rules without variables".into()));
    }
    let (rules, quality) = match is_ground {
        true => (by_exact_test(rules, setup)?, Quality::Irredundant),
        false => (by_proof(rules, around, setup)?, Quality::Reduced),
    };
    Ok(Minimal { programs: vec![rules.into_iter().map(|item| item.text).collect()], quality })
}

/// Whether the meaning of the rule can depend on the values of its terms, and not only on which atoms hold.
fn computes(item: &Item) -> bool {
    let mut found =
        mentions(&item.kind, |kind| matches!(kind, TermKind::Unary(..) | TermKind::Binary(..) | TermKind::Interval(_)));
    item.kind.walk(&mut |part, _| found |= matches!(part, Part::Term(_)));
    found
}

/// The groups of members that share atoms, each with its atoms.
fn parts(atoms: usize, supports: &[Vec<usize>]) -> Vec<(Vec<usize>, Vec<usize>)> {
    let mut edges = Vec::new();
    for (member, support) in (0..).zip(supports) {
        let nodes = support.iter().map(|atom| (supports.len() + atom) as u32);
        edges.extend(nodes.flat_map(|atom| [(member, atom), (atom, member)]));
    }
    let component = Graph::new(supports.len() + atoms, &edges).components().of;
    let mut parts = BTreeMap::<u32, (Vec<usize>, Vec<usize>)>::new();
    (0..supports.len()).for_each(|member| parts.entry(component[member]).or_default().0.push(member));
    for atom in 0..atoms {
        parts.entry(component[supports.len() + atom]).and_modify(|part| part.1.push(atom));
    }
    parts.into_values().collect()
}

fn gather(program: &GroundProgram, atom: Atom, support: &mut Vec<usize>) {
    match program.aggregate(atom) {
        Some((_, elements)) => {
            let literals = elements.iter().flat_map(|element| element.condition.literals());
            literals.for_each(|literal| gather(program, literal.atom(), support));
        }
        None => support.push(atom.index()),
    }
}

fn check_size(names: impl ExactSizeIterator<Item = String>) -> Result<(), Refusal> {
    if names.len() <= MOST_ATOMS {
        return Ok(());
    }
    let (count, some) = (names.len(), Vec::from_iter(names.take(4)).join(", "));
    Err(Refusal::Limit(format!(
        "{count} atoms ({some}, …) are linked in one part, and minimal programs are found for at most {MOST_ATOMS}"
    )))
}

fn minimize_ground(items: &[Item], goal: Goal, setup: &Setup) -> Result<Minimal, Refusal> {
    let open = Open::ground(&Vec::from_iter(items), &Universe::default(), setup)?;
    let rules = Vec::from_iter(open.program.rules.iter());
    let supports = Vec::from_iter(rules.iter().map(|rule| {
        let mut support = Vec::new();
        let atoms = rule.head.iter().copied().chain(rule.body.iter().map(|literal| literal.atom()));
        atoms.for_each(|atom| gather(&open.program, atom, &mut support));
        support
    }));
    let named = |atoms: &[usize]| {
        Vec::from_iter(atoms.iter().map(|&atom| Atom(atom as u32)).filter(|&atom| open.program.symbol(atom).is_some()))
    };
    let parts = parts(open.program.atoms.len(), &supports);
    parts.iter().try_for_each(|(_, atoms)| check_size(named(atoms).into_iter().map(|atom| open.spell(atom))))?;
    let (mut table, mut combined) = (Table::new(&open, Semantics::Stable), Combined::new(goal, setup));
    for (members, atoms) in parts {
        let names = table.number(&named(&atoms));
        let (implicit, written): (Vec<_>, Vec<_>) =
            members.iter().map(|&member| rules[member]).partition(|rule| rule.source == SourceId::IMPLICIT);
        combined.add(&names, |here, there| table.accepts(&written, here, there), |m| table.accepts(&implicit, m, m))?;
    }
    Ok(combined.finish())
}

pub fn minimize_formula(formula: &Formula, goal: Goal, setup: &Setup) -> Result<Minimal, Refusal> {
    let mut parts = parts(formula.atoms.len(), &formula.supports());
    parts.iter().try_for_each(|(_, atoms)| check_size(atoms.iter().map(|&atom| formula.atoms[atom].clone())))?;
    let (mut bits, mut combined) = (vec![0; formula.atoms.len()], Combined::new(goal, setup));
    for (conjuncts, atoms) in &mut parts {
        atoms.sort_by_key(|&atom| &formula.atoms[atom]);
        atoms.iter().enumerate().for_each(|(bit, &atom)| bits[atom] = 1 << bit);
        let names = Vec::from_iter(atoms.iter().map(|&atom| formula.atoms[atom].clone()));
        combined.add(&names, |here, there| formula.accepts(conjuncts, &bits, here, there), |_| true)?;
    }
    Ok(combined.finish())
}

/// The minimal programs of independent parts combine freely, unless one part has no model.
struct Combined<'a> {
    goal: Goal,
    setup: &'a Setup,
    result: Minimal,
    is_inconsistent: bool,
}

impl<'a> Combined<'a> {
    fn new(goal: Goal, setup: &'a Setup) -> Self {
        let result = Minimal { programs: vec![Vec::new()], quality: Quality::Smallest };
        Self { goal, setup, result, is_inconsistent: false }
    }

    /// A set that is not `coherent` holds some `a` and `-a`, and needs no rule to rule it out.
    fn add(
        &mut self,
        names: &[String],
        accepts: impl Fn(u32, u32) -> bool,
        coherent: impl Fn(u32) -> bool,
    ) -> Result<(), Refusal> {
        let cancel = &self.setup.cancel;
        let (mut countermodels, mut uncovered, mut has_model) = (Vec::new(), Vec::new(), false);
        // Each total interpretation comes before those below it, and a rule that it fails is failed by them too.
        let mut is_model = false;
        for (here, there) in interpretations(names.len()) {
            if here == there {
                cancel.check()?;
                is_model = coherent(there) && accepts(there, there);
                has_model |= is_model;
                uncovered.extend((!is_model && coherent(there)).then_some((here, there)));
            }
            if !is_model || !accepts(here, there) {
                countermodels.push((here, there));
                uncovered.extend(is_model.then_some((here, there)));
            }
        }
        self.is_inconsistent |= !has_model;
        let mut primes = prime_implicates(names.len(), &countermodels, cancel)?;
        if self.goal.semantic {
            primes = semantically_prime(&primes, cancel)?;
        }
        let chart = Chart::new(&primes, &uncovered, Semantics::Stable, cancel)?;
        let (covers, is_complete) = if self.goal.all {
            chart.all(cancel)?
        } else {
            let (cover, is_proved) = chart.smallest(&self.setup.within(COVER_TIME));
            (vec![cover], is_proved)
        };
        let programs = &mut self.result.programs;
        if !is_complete || programs.len() * covers.len() > MOST_COVERS {
            self.result.quality = if self.goal.all { Quality::Truncated } else { Quality::Minimal };
        }
        let covers = Vec::from_iter(covers.iter().map(|cover| Vec::from_iter(cover.iter().map(|r| r.spell(names)))));
        if let [only] = &covers[..] {
            programs.iter_mut().for_each(|program| program.extend_from_slice(only));
        } else {
            let joined = programs.iter().flat_map(|program| covers.iter().map(|cover| [&program[..], cover].concat()));
            *programs = joined.take(MOST_COVERS).collect();
        }
        Ok(())
    }

    fn finish(mut self) -> Minimal {
        if self.is_inconsistent {
            return Minimal { programs: vec![vec![rule_text("", "")]], quality: Quality::Smallest };
        }
        self.result.programs.sort_by_key(Vec::len);
        self.result
    }
}
