//! What the whole program does with a predicate.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Place;
use crate::program::{Program, Source};
use crate::syntax::ast::{Kind, Sign, Signature};
use crate::syntax::visit::Role;

/// The predicates that a statement defines, and those that it reads.
pub fn mentions(kind: &Kind) -> Vec<(Signature, Role)> {
    let mut found = Vec::new();
    if let Kind::Facts(signatures) = kind {
        found.extend(signatures.iter().map(|&signature| (signature, Role::Defined)));
    }
    kind.walk_atoms(|atom, role| found.extend(atom.signatures().map(|signature| (signature, role))));
    found
}

/// The statements that define the predicate, or `None` if it is declared to be defined elsewhere too.
pub fn definitions(program: &Program, predicate: Signature) -> Option<Vec<usize>> {
    let mut found = Vec::new();
    for (index, source) in program.sources.iter().enumerate() {
        match &source.statement.kind {
            Kind::Defined(declared) if declared.signature == predicate => return None,
            kind if mentions(kind).contains(&(predicate, Role::Defined)) => found.push(index),
            _ => {}
        }
    }
    Some(found)
}

/// The predicates that `start` depends on through one rule or more. With `positive`, `not` breaks the chain;
/// without, the atoms of one disjunction depend on each other.
pub fn reached(program: &Program, start: &[Signature], positive: bool) -> FxHashSet<Signature> {
    // For each predicate the indices in `targets` of its rules, so that a long head does not copy a long body.
    let mut rules = FxHashMap::<Signature, Vec<usize>>::default();
    let mut targets: Vec<Vec<Signature>> = Vec::new();
    for source in &program.sources {
        let Kind::Rule(rule) = &source.statement.kind else { continue };
        if rule.fact().is_some() {
            continue;
        }
        let all = mentions(&source.statement.kind);
        let is_disjunctive = matches!(rule.head, crate::syntax::ast::Head::Disjunction(_));
        let follows = |role| match role {
            Role::Read(sign) => !positive || sign == Sign::Positive,
            Role::Defined => !positive && is_disjunctive,
        };
        for &(head, _) in all.iter().filter(|(_, role)| *role == Role::Defined) {
            rules.entry(head).or_default().push(targets.len());
        }
        targets.push(all.iter().filter(|&&(_, role)| follows(role)).map(|&(target, _)| target).collect());
    }
    let mut pending = start.to_vec();
    let mut found = FxHashSet::default();
    while let Some(predicate) = pending.pop() {
        for rule in rules.remove(&predicate).into_iter().flatten() {
            pending.extend(std::mem::take(&mut targets[rule]).into_iter().filter(|&next| found.insert(next)));
        }
    }
    found
}

/// Whether the statement makes the program show only the predicates that it lists.
pub fn lists_shown(source: &Source) -> bool {
    matches!(source.statement.kind, Kind::ShowNothing | Kind::ShowSignature(_))
}

/// Whether the rules for the predicate can go: it is hidden with any instance, and only the statements that are
/// `excused` read it.
pub fn is_unused(place: Place, predicate: Signature, excused: &[usize]) -> bool {
    let sources = &place.program.sources;
    let opposite = Signature { negated: !predicate.negated, ..predicate };
    let uses = |(index, source): (usize, &Source)| match &source.statement.kind {
        Kind::ShowSignature(named) | Kind::ProjectSignature(named) => named.signature == predicate,
        // A script can look up any atom.
        Kind::Script => true,
        kind => mentions(kind).into_iter().any(|(other, role)| {
            other == opposite || other == predicate && role != Role::Defined && !excused.contains(&index)
        }),
    };
    sources.iter().any(|source| lists_shown(source) && place.own_files.contains(&source.file))
        && !predicate.negated
        && !sources.iter().enumerate().any(uses)
}
