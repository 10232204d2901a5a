//! Dropping rules and literals for as long as the program stays strongly equivalent.

use rustc_hash::FxHashSet;

use super::listing::{Item, behind_conditions, without_item};
use super::open::{Open, Universe};
use super::prover::{Prover, THOROUGH};
use super::recursion::Recursions;
use super::worlds::Worlds;
use super::{Refusal, Setup};
use crate::sat::Lit;
use crate::semantics::Semantics;
use crate::syntax::ast::{Head, Kind, Rule};
use crate::syntax::visit::defined;

/// Longer rules are tried first, and later ones before earlier.
fn order(rules: &[Item]) -> Vec<usize> {
    let mut order = Vec::from_iter((0..rules.len()).rev());
    order.sort_by_key(|&index| std::cmp::Reverse(rules[index].rule().map(|rule| rule.body.len())));
    order
}

/// The rule less one literal, in every way.
fn shortenings(rule: &Rule) -> Vec<Item> {
    let mut found = Vec::new();
    for item in (0..rule.body.len()).rev() {
        found.push(Rule { body: [&rule.body[..item], &rule.body[item + 1..]].concat(), ..rule.clone() });
    }
    let mut with_head = |head| found.push(Rule { head, ..rule.clone() });
    match &rule.head {
        Head::None | Head::Theory(_) => {}
        Head::Disjunction(all) if all.len() > 1 => {
            (0..all.len()).rev().for_each(|one| with_head(Head::Disjunction([&all[..one], &all[one + 1..]].concat())));
        }
        Head::Aggregate(all) if all.elements.len() > 1 => {
            for one in (0..all.elements.len()).rev() {
                let mut fewer = all.clone();
                fewer.elements.remove(one);
                with_head(Head::Aggregate(fewer));
            }
        }
        _ => with_head(Head::None),
    }
    found.into_iter().map(Item::of).collect()
}

/// By the exact test, for rules without variables. Each pass grounds all the candidates together.
pub fn by_exact_test(mut rules: Vec<Item>, setup: &Setup) -> Result<Vec<Item>, Refusal> {
    loop {
        let shorter = Vec::from_iter(rules.iter().map(|item| item.rule().map(shortenings).unwrap_or_default()));
        let all = Vec::from_iter(rules.iter().chain(shorter.iter().flatten()));
        let open = Open::ground(&all, &Universe::default(), setup)?;
        let mut worlds = Worlds::new(&open, setup.semantics, setup.incremental());
        let mut conjuncts = vec![Vec::new(); all.len()];
        for rule in open.program.rules.iter() {
            let lits = [worlds.classical(rule), worlds.reduct(rule)];
            match conjuncts.get_mut(rule.source.0 as usize) {
                Some(conjuncts) => conjuncts.extend(lits),
                None => worlds.circuit.clause([lits[0]]),
            }
        }
        let holds = Vec::from_iter(conjuncts.into_iter().map(|lits| worlds.circuit.and(lits)));
        let mut starts = vec![rules.len()];
        shorter.iter().for_each(|each| starts.push(starts[starts.len() - 1] + each.len()));
        // What stands for each rule now, as an index into `all`.
        let mut current = Vec::from_iter((0..rules.len()).map(Some));
        for index in order(&rules) {
            current[index] = None;
            let mut assumed = Vec::from_iter(current.iter().flatten().map(|&other| holds[other]));
            let candidates = [None].into_iter().chain((starts[index]..starts[index + 1]).map(Some));
            current[index] = Some(index);
            for candidate in candidates {
                assumed.push(worlds.differ(holds[index], candidate.map_or(Lit::TRUE, |other| holds[other])));
                if !worlds.circuit.solve(&assumed, &setup.cancel)? {
                    current[index] = candidate;
                    break;
                }
                assumed.pop();
            }
        }
        if current.iter().enumerate().all(|(index, &now)| now == Some(index)) {
            return Ok(rules);
        }
        rules = current.into_iter().flatten().map(|index| all[index].clone()).collect();
    }
}

/// By proofs that hold for all values of the variables, and of the constants.
pub fn by_proof(rules: Vec<Item>, around: &[&Kind], setup: &Setup) -> Result<Vec<Item>, Refusal> {
    let kinds = rules.iter().map(|item| &item.kind).chain(around.iter().copied());
    let recursions = Recursions::of(kinds.clone());
    let sensitive = if setup.semantics == Semantics::PStable { behind_conditions(kinds) } else { FxHashSet::default() };
    let mut order = order(&rules);
    order.retain(|&index| !defined(&rules[index].kind).iter().any(|predicate| sensitive.contains(predicate)));
    let mut prover = Prover::new(setup, THOROUGH);
    rules.iter().enumerate().for_each(|(index, item)| prover.add(index, &item.kind));
    // Each version of a rule has a number of its own in the prover.
    let mut current = Vec::from_iter(0..rules.len());
    let mut is_alive = vec![true; rules.len()];
    let mut versions = rules;
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for &index in &order {
            let version = current[index];
            let Some(rule) = versions[version].rule().filter(|_| is_alive[version]).cloned() else { continue };
            let kind = &versions[version].kind;
            let others = |other| other != version && is_alive[other];
            if recursions.may_drop(kind) && prover.entails(kind, &others)?.is_some() {
                is_alive[version] = false;
                continue;
            }
            if !recursions.may_shorten(kind) {
                continue;
            }
            for shorter in (0..rule.body.len()).rev().filter_map(|item| without_item(&rule, item)) {
                if prover.entails(&shorter, &|other| is_alive[other])?.is_some()
                    && let Kind::Rule(rule) = &shorter
                {
                    prover.add(versions.len(), &shorter);
                    (current[index], is_alive[version], changed) = (versions.len(), false, true);
                    versions.push(Item::of(rule.clone()));
                    is_alive.push(true);
                    break;
                }
            }
        }
    }
    Ok(current.into_iter().filter(|&version| is_alive[version]).map(|version| versions[version].clone()).collect())
}
