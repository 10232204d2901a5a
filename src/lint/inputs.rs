//! What a program lacks until it is given an instance.

use std::cell::LazyCell;
use std::fmt;

use rustc_hash::FxHashSet;

use super::constants::Place;
use super::rules::undefined_predicate::suspects;
use super::survey::{Instance, Survey};
use super::usage::{Mention, Usage, mentions};
use crate::cancel::Cancel;
use crate::program::Program;
use crate::syntax::Name;
use crate::syntax::ast::{Kind, Signature};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Input {
    /// Rules read it and none can start it, and it has arguments or a `#defined`.
    Predicate(Signature),
    /// A name with no value that stands where a number belongs.
    Constant(Name),
}

impl fmt::Display for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Predicate(signature) => signature.fmt(f),
            Self::Constant(name) => name.fmt(f),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Inputs {
    /// The predicates in order of name, and then the constants.
    pub missing: Vec<Input>,
    /// The program is an encoding without its instance, so its models would mislead.
    pub are_needed: bool,
}

impl Inputs {
    /// It reads each statement a few times and grounds nothing, so it suits a program of one file as well.
    pub fn of(program: &Program, instance: Instance) -> Self {
        let survey = Survey::of(program, &Cancel::default()).expect("nothing cancels it");
        let predicates = survey.missing_predicates();
        // Once an instance is there, `#defined` says that it may leave the predicate out, and rules that only
        // close a predicate more likely lack their base case. One file of `#show` lines may serve several encodings.
        let relied_on = LazyCell::new(|| relied_on(&survey));
        let is_needed = |(signature, usage): &&(Signature, Usage)| {
            usage.has(Mention::Needs)
                && (instance == Instance::Absent || !usage.is_known() && relied_on.contains(signature))
        };
        let needed: Vec<_> = predicates.iter().filter(is_needed).collect();
        let slips = if needed.is_empty() { Default::default() } else { suspects(survey.world.usage()) };
        let constants = &survey.constants.found;
        let are_needed = needed.iter().any(|(signature, _)| !slips.contains_key(signature))
            || constants.iter().any(|constant| constant.is_grounded && constant.place != Place::Order);
        let predicates = predicates.into_iter().map(|(signature, _)| Input::Predicate(signature));
        let missing = predicates.chain(constants.iter().map(|constant| Input::Constant(constant.name))).collect();
        Self { missing, are_needed }
    }

    pub fn predicates(&self) -> impl Iterator<Item = Signature> {
        self.missing.iter().filter_map(|input| if let Input::Predicate(it) = input { Some(*it) } else { None })
    }
}

/// The predicates that a statement other than a `#show` needs.
fn relied_on(survey: &Survey) -> FxHashSet<Signature> {
    let mut found = FxHashSet::default();
    for source in survey.sources().filter(|source| !matches!(source.statement.kind, Kind::ShowTerm { .. })) {
        mentions(&source.statement.kind, source.part, |signature, mention, _| {
            found.extend((mention == Mention::Needs).then_some(signature));
        });
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(text: &str, expected: &str) {
        let missing = Inputs::of(&Program::parse(text), Instance::Absent).missing;
        assert_eq!(Vec::from_iter(missing.iter().map(Input::to_string)).join(" "), expected, "{text}");
    }

    #[test]
    fn telingo_reads_one_predicate_in_several_states() {
        check("on(1). #program dynamic. on(X) :- 'on(X), _disk(X). up'(X) :- on(X). :- up(1).", "disk/1");
        check("on(1). a :- 'on(1).", "'on/1");
    }

    #[test]
    fn an_instance_may_leave_out_what_is_only_shown() {
        let is_needed = |text, instance| Inputs::of(&Program::parse(text), instance).are_needed;
        assert!(is_needed("#show a(X) : lamp(X).", Instance::Absent));
        assert!(!is_needed("#show a(X) : lamp(X).", Instance::Given));
        assert!(is_needed("#show a(X) : lamp(X). b :- lamp(1).", Instance::Given));
    }

    #[test]
    fn incremental_mode_supplies_the_query() {
        check("#include <incmode>. #program check(t). :- query(t), goal(X), not on(X,t).", "goal/1 on/2");
        check("#program check(t). :- query(t), goal(t).", "goal/1 query/1");
    }

    #[test]
    fn a_predicate_that_rules_only_close_is_an_input() {
        check("arc(Y,X) :- arc(X,Y). from(X) :- arc(X,_).", "arc/2");
        check("older(X,Y) :- younger(Y,X). younger(X,Y) :- older(Y,X).", "older/2 younger/2");
        check("e(Y,X) :- e(X,Y). r(X,Y) :- e(X,Y). r(X,Z) :- r(X,Y), r(Y,Z).", "e/2");
        check("e(X,Z) :- e(X,Y), r(Y,Z). r(X,Y) :- e(X,Y).", "e/2");
        check("p(X) :- q(X). q(X) :- p(X). q(X) :- e(X,_). e(X,Y) :- e(Y,X).", "e/2");
        check("{ on(X) } :- on(X-1), step(X).", "on/1 step/1");
        check("arc(1,2). arc(Y,X) :- arc(X,Y). a :- b. b :- a.", "");
        check("arc(Y,X) :- arc(X,Y). #program later. arc(1,2).", "");
    }

    #[test]
    fn a_name_where_a_number_belongs_is_a_missing_constant() {
        for text in [
            "p(1..k).",
            "p(-k..0).",
            "p(2*k).",
            "p(|k|).",
            "p(1+(2;k)).",
            "k { a; b }.",
            "{ a }. :- #count { 1 : a } > k.",
            "{ a }. :- #sum { k : a } > 1.",
            "{ a }. #minimize { 1@k : a }.",
            "{ a }. #heuristic a. [k, level]",
            "a :- 3 < k.",
            "p(1). a :- p(X), X+1 = k.",
            "p(1). a :- p(X), 0 < X <= k.",
            "#const last = k. p(1..last).",
            "#const last = k-1. p(1..last).",
            "#program step(t). p(t+k).",
        ] {
            check(text, "k");
        }
        for text in [
            "#const k = 1. p(1..k).",
            "p(k). q(-k).",
            "a :- debug = 1.",
            "p(k). a :- p(X), X < k.",
            "{ a }. :- #count { k : a } > 1.",
            "#program step(k). p(k-1).",
            "#const m = k+1. #const m = 2. [override] p(1..m).",
        ] {
            check(text, "");
        }
    }
}
