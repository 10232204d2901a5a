//! Every fix, on random programs, against the models.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;

use super::super::testing::{Style, models, random_text};
use super::helpers::{BOTH, all_findings, findings, fixed, lint, under};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity, apply_edits};
use crate::ground::{Options, ground};
use crate::lint::{Audience, Instance, Settings, Singletons, allow_fix, data_findings, remarks, transformation};
use crate::program::Program;
use crate::semantics::Semantics::{PStable, Stable};

fn style(seed: u64) -> Style {
    Style { variables: seed.is_multiple_of(2), extended: seed.is_multiple_of(3) }
}

/// Rules, and some facts so that rules with variables have instances.
fn context(random: &mut Rng, style: Style) -> String {
    let facts = ["p(1).", "p(2).", "p(c).", "q(1).", "q(2).", "q(c).", "e(1,1).", "e(1,2).", "e(2,1).", "e(c,1)."];
    let some = String::from_iter(facts.into_iter().filter(|_| style.variables && random.u8(..3) == 0));
    some + "\n" + &random_text(random, Style { extended: false, ..style }, 0..3)
}

#[test]
fn each_fix_keeps_what_it_claims_to() {
    let mut seen: BTreeMap<(Code, bool), usize> = BTreeMap::new();
    for seed in 0..1200 {
        let (mut random, style) = (Rng::with_seed(seed), style(seed));
        let text = random_text(&mut random, style, 2..7);
        let semantics = BOTH[random.usize(..2)];
        for found in all_findings(&text, semantics) {
            *seen.entry((found.code, style.variables)).or_default() += 1;
            let changed = apply_edits(&text, &found.fixes[0].edits);
            let contexts = if found.severity == Severity::Warning { 3 } else { 0 };
            for context in (0..contexts).map(|_| context(&mut random, style)).chain([String::new()]) {
                let with_context = |text| models(&format!("{text}\n{context}"), semantics);
                assert_eq!(with_context(&text), with_context(&changed), "seed {seed}: {found:?}\n{text}\n{context}");
            }
            if let [_, constraint] = &found.fixes[..] {
                assert_eq!(models(&apply_edits(&text, &constraint.edits), Stable), models(&text, Stable), "{text}");
            }
        }
    }
    let codes = Code::ALL.iter().filter(|code| (Code::Taut..=Code::NeverFires).contains(code));
    assert!(codes.flat_map(|&code| [(code, false), (code, true)]).all(|key| seen.contains_key(&key)), "{seen:?}");
}

#[test]
fn fix_all_converges_and_keeps_both_semantics() {
    let mut changes = 0;
    for seed in 0..500 {
        let (mut random, style) = (Rng::with_seed(seed), style(seed));
        let separator = [" ", "\n", " % note\n", "\r\n"][random.usize(..4)];
        let text = random_text(&mut random, style, 3..10).replace('\n', separator).replace("; not", "; %*c*% not");
        let result = fixed(&text);
        changes += usize::from(result != text);
        let is_left =
            |found: &crate::diagnostic::Diagnostic| found.severity == Severity::Warning && found.code != Code::Equiv;
        assert!(!findings(&result, PStable).iter().any(is_left), "seed {seed}\n{result}");
        assert_eq!(result.matches('%').count(), text.matches('%').count(), "seed {seed}\n{result}");
        assert!(result.lines().all(|line| !line.trim().is_empty()), "seed {seed}\n{result:?}");
        for context in [String::new(), context(&mut random, style)] {
            for semantics in BOTH {
                let with_context = |text| models(&format!("{text}\n{context}"), semantics);
                assert_eq!(with_context(&text), with_context(&result), "seed {seed}\n{text}\n{context}");
            }
        }
    }
    assert!(changes > 300, "{changes}");
}

#[test]
fn writing_the_anonymous_variable_keeps_the_models() {
    let mut count = 0;
    for seed in 0..300 {
        let (mut random, style) = (Rng::with_seed(seed), Style { variables: true, extended: true });
        let text = random_text(&mut random, style, 2..5) + &context(&mut random, style);
        for found in lint(&Program::parse(&text), &Settings { singletons: Singletons::All, ..under(PStable) })
            .iter()
            .filter(|it| it.code == Code::SingletonVariable)
        {
            count += 1;
            let changed = apply_edits(&text, &found.fixes[0].edits);
            BOTH.into_iter()
                .for_each(|kind| assert_eq!(models(&text, kind), models(&changed, kind), "{text}\n{changed}"));
        }
    }
    assert!(count > 100, "{count}");
}

/// What every lint that needs no prover says of the text, and how many syntax errors it has.
fn everything(text: &str, settings: &Settings) -> (Vec<Diagnostic>, usize) {
    let program = Program::parse(text);
    let mut found = lint(&program, settings);
    found.extend(remarks(&program, Audience::Check(Instance::Given), &Cancel::default()).unwrap());
    if let Ok(ground) = ground(&program, &Options { track_heads: true, ..Options::default() }, &Cancel::default()) {
        found.extend(data_findings(&program, &ground, settings, &Cancel::default()).unwrap());
    }
    settings.levels.apply(&program, &mut found);
    (found, program.sources.iter().filter(|source| source.statement.has_errors()).count())
}

#[test]
fn taking_any_fix_again_and_again_ends_and_adds_no_syntax_error() {
    let slips =
        ["", "", "edge(1,2). t(X) :- egde(X,_).", "m(1..2). t(x) :- m(x), not u(x).", "t(Val) :- q(Val), p(Vale)."];
    let mut fixed_codes = BTreeSet::new();
    for seed in 0..250 {
        let mut random = Rng::with_seed(seed);
        let settings = Settings { singletons: Singletons::All, ..under(BOTH[random.usize(..2)]) };
        let separator = [" ", "\n", " % note\n", "\r\n"][random.usize(..4)];
        let start = (random_text(&mut random, style(seed), 2..7) + slips[random.usize(..5)]).replace('\n', separator);
        let mut text = start.clone();
        for step in 0.. {
            let (mut found, errors) = everything(&text, &settings);
            assert!(errors == 0 && step < 80, "seed {seed}, step {step}\n{start}\n{text}");
            found.retain(|found| !found.fixes.is_empty());
            let Some(chosen) = random.choice(&found) else { break };
            fixed_codes.insert(chosen.code);
            let allow = allow_fix(&Program::parse(&text), chosen).filter(|_| random.u8(..8) == 0);
            text = apply_edits(&text, &allow.as_ref().or(random.choice(&chosen.fixes)).unwrap().edits);
        }
    }
    let others = [Code::SingletonVariable, Code::UndefinedPredicate, Code::NoSuchAtom];
    let has_fix = |code: &&Code| transformation(**code).is_some() || others.contains(code);
    assert_eq!(fixed_codes, Code::ALL.iter().filter(has_fix).copied().collect());
}
