//! The rules that the others entail, and the body literals that can go.

use rustc_hash::FxHashSet;

use super::Setup;
use super::listing::{behind_conditions, is_safe, is_valued_external, mentions, without_item};
use super::prover::{Prover, QUICK};
use super::recursion::Recursions;
use crate::cancel::Stopped;
use crate::semantics::Semantics;
use crate::syntax::ast::{Head, Kind, Rule, Signature};
use crate::syntax::visit::{defined, is_variable};

/// Each literal of a body costs a proof over the whole rule, so longer bodies are left as they are.
const LONGEST_BODY: usize = 40;

/// The formula for a rule grows with the square of a disjunction, and with a choice's or a pool's elements times the
/// body. A rule that is past these sizes is neither judged nor used.
const LONGEST_DISJUNCTION: usize = 40;
const MOST_ATOMS: usize = 400;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Redundancy {
    pub rule: usize,
    /// The body item that can go, or `None` for the whole rule.
    pub item: Option<usize>,
    /// The other rules that the proof needs.
    pub reasons: Vec<usize>,
    /// The whole rule can go because its body is false in every model of the reasons.
    pub body_never_holds: bool,
    /// Whether the reasons prove it under the other semantics too.
    pub holds_in_both: bool,
}

/// What the whole program means for the search in any part of it.
pub struct Surroundings {
    has_valued_external: bool,
    recursions: Recursions,
    /// The predicates whose rules must stay as they are.
    sensitive: FxHashSet<Signature>,
}

impl Surroundings {
    pub fn of<'a>(kinds: impl Iterator<Item = &'a Kind> + Clone, semantics: Semantics) -> Self {
        let has_valued_external = kinds.clone().any(is_valued_external);
        let recursions = Recursions::of(kinds.clone());
        let sensitive = if semantics == Semantics::PStable { behind_conditions(kinds) } else { FxHashSet::default() };
        Self { has_valued_external, recursions, sensitive }
    }
}

/// What is already known of a rule, as far as it is not to be said again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Known {
    /// It can go anyway, or may be missing from another run.
    pub is_absent: bool,
    pub has_idle_literal: bool,
    /// It serves as a reason, but is not judged.
    pub is_context: bool,
}

/// Reports each finding as it is made. No finding rests on a rule that another lets go, so any of them, or all, can
/// be acted on.
///
/// What is true is not always worth a warning. Facts are data, which the next run may change: they are never judged,
/// and only those without arguments are reasons. Constraints test what rules generate, so they are reasons only
/// against other constraints.
pub fn redundant(
    rules: &[(&Kind, Known)],
    surroundings: &Surroundings,
    setup: &Setup,
    report: &mut dyn FnMut(Redundancy) -> std::ops::ControlFlow<()>,
) -> Result<(), Stopped> {
    if surroundings.has_valued_external {
        return Ok(());
    }
    let rule = |index: usize| if let Kind::Rule(rule) = rules[index].0 { Some(rule) } else { None };
    let mut prover = Prover::new(setup, QUICK);
    let mut is_alive = vec![false; rules.len()];
    for (index, &(kind, known)) in rules.iter().enumerate() {
        setup.cancel.check()?;
        let is_data = rule(index).is_none_or(|rule| rule.fact().is_some() && mentions(kind, |_| true));
        is_alive[index] =
            !is_data && !known.is_absent && is_small(kind) && (!mentions(kind, is_variable) || is_safe(kind));
        if is_alive[index] {
            prover.add(index, kind);
        }
    }
    let is_fact = |index| rule(index).is_some_and(|rule| rule.fact().is_some());
    let is_constraint = |index| rule(index).is_some_and(|rule| rule.head == Head::None);
    let is_judged = |&index: &usize| {
        let (kind, known) = rules[index];
        let is_sensitive = defined(kind).iter().any(|predicate| surroundings.sensitive.contains(predicate));
        is_alive[index] && !is_fact(index) && !known.is_context && !is_sensitive
    };
    let judged = Vec::from_iter((0..rules.len()).rev().filter(is_judged));
    let may_serve = |reason, goal| is_constraint(goal) || !is_constraint(reason);
    let mut is_reason = vec![false; rules.len()];
    for &index in &judged {
        // Of two rules that could each go, one that was given as a reason has to stay.
        let usable = |other| other != index && is_alive[other] && may_serve(other, index);
        if !is_reason[index]
            && surroundings.recursions.may_drop(rules[index].0)
            && let Some(reasons) = prover.entails(rules[index].0, &usable)?
        {
            is_alive[index] = false;
            reasons.iter().for_each(|&reason| is_reason[reason] = true);
            let premises = Vec::from_iter(reasons.iter().map(|&reason| rules[reason].0));
            let holds_in_both = follows_in_other_semantics(rules[index].0, &premises, setup)?;
            let body_never_holds = match rule(index) {
                // A constraint that follows from others may still be violated, together with them.
                Some(rule) if reasons.is_empty() || rule.head != Head::None => {
                    prover.entails(&as_constraint(rule), &|other| reasons.contains(&other))?.is_some()
                }
                _ => false,
            };
            if report(Redundancy { rule: index, item: None, reasons, body_never_holds, holds_in_both }).is_break() {
                return Ok(());
            }
        }
    }
    for &index in judged.iter().filter(|&&index| is_alive[index] && !rules[index].1.has_idle_literal) {
        let Some(rule) = rule(index)
            .filter(|rule| rule.body.len() <= LONGEST_BODY && surroundings.recursions.may_shorten(rules[index].0))
        else {
            continue;
        };
        let usable = |other| is_alive[other] && may_serve(other, index) && !is_fact(other);
        for item in (0..rule.body.len()).rev() {
            let Some(shorter) = without_item(rule, item) else { continue };
            let Some(mut reasons) = prover.entails(&shorter, &usable)? else { continue };
            // A rule whose body never holds still works under p-stable, by cases, and is written so on purpose.
            if prover.entails(&as_constraint(rule), &|other| other != index && usable(other))?.is_none() {
                reasons.retain(|&reason| reason != index);
                let premises = Vec::from_iter(reasons.iter().chain([&index]).map(|&reason| rules[reason].0));
                let holds_in_both = follows_in_other_semantics(&shorter, &premises, setup)?;
                let found =
                    Redundancy { rule: index, item: Some(item), reasons, body_never_holds: false, holds_in_both };
                if report(found).is_break() {
                    return Ok(());
                }
            }
            break;
        }
    }
    Ok(())
}

fn as_constraint(rule: &Rule) -> Kind {
    Kind::Rule(Rule { head: Head::None, ..rule.clone() })
}

fn follows_in_other_semantics(goal: &Kind, premises: &[&Kind], setup: &Setup) -> Result<bool, Stopped> {
    let semantics = if setup.semantics == Semantics::Stable { Semantics::PStable } else { Semantics::Stable };
    let setup = Setup { semantics, cancel: setup.cancel.clone(), ..*setup };
    let mut prover = Prover::new(&setup, QUICK);
    premises.iter().enumerate().for_each(|(number, premise)| prover.add(number, premise));
    Ok(prover.entails(goal, &|_| true)?.is_some())
}

fn is_small(kind: &Kind) -> bool {
    let mut atoms = 0;
    kind.walk_atoms(|atom, _| atoms += atom.arguments.len());
    let disjuncts = if let Kind::Rule(Rule { head: Head::Disjunction(all), .. }) = kind { all.len() } else { 0 };
    atoms <= MOST_ATOMS && disjuncts <= LONGEST_DISJUNCTION
}
