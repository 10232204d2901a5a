use expect_test::expect;

use super::witness::Witness;
use super::*;
use crate::lint::testing::{Style, models, random_text};

#[track_caller]
fn assert_separates(a: &str, b: &str, witness: &Witness, semantics: Semantics) {
    let [x, y] = [a, b].map(|text| models(&format!("{text}\n{}", witness.text()), semantics));
    let found = [x, y].map(|models| models.contains(&witness.difference.shown));
    assert_eq!(found, witness.difference.costs.each_ref().map(Option::is_some), "{a}--\n{b}--\n{witness:?}");
    assert_ne!(found[0], found[1]);
}

/// The second program is the first with a rule added, dropped or changed, so that many pairs are equivalent.
fn agrees_with_brute_force(semantics: Semantics) {
    let mut equivalent = 0;
    for seed in 0..2000 {
        let mut random = Rng::with_seed(seed);
        let atoms = random.u32(2..=4);
        let a = Vec::from_iter((0..random.usize(1..=5)).map(|_| Plain::random(&mut random, atoms, true)));
        let (mut b, atom) = (a.clone(), 1 << random.u32(..atoms));
        match random.u8(..4) {
            0 => b.push(Plain::random(&mut random, atoms, true)),
            1 => _ = b.remove(0),
            2 => b[0].negative ^= atom,
            _ => b[0].positive ^= atom,
        }
        let expected = brute_force(&a, &b, atoms, semantics);
        equivalent += usize::from(expected);
        let (a, b) = (Plain::text(&a), Plain::text(&b));
        let backend = Backend::all()[seed as usize % Backend::all().len()];
        match verdict(&a, &b, &Setup { backend: Some(backend), ..under(semantics) }) {
            Verdict::Equivalent(scope) => assert!(expected && scope == Scope::Proof, "{a}--\n{b}"),
            Verdict::Different(witness) => {
                assert!(!expected, "{a}--\n{b}");
                assert_separates(&a, &b, &witness, semantics);
            }
        }
    }
    assert!((500..1500).contains(&equivalent), "{equivalent}");
}

#[test]
fn stable_verdicts_agree_with_brute_force() {
    agrees_with_brute_force(Semantics::Stable);
}

#[test]
fn pstable_verdicts_agree_with_brute_force() {
    agrees_with_brute_force(Semantics::PStable);
}

#[test]
fn in_the_whole_language_witnesses_separate_and_no_context_refutes_a_proof() {
    let (mut proofs, mut witnesses) = (0, 0);
    for seed in 0..240 {
        let mut random = Rng::with_seed(seed);
        let (semantics, style) = (BOTH[seed as usize % 2], Style { variables: seed % 8 < 2, extended: true });
        let a = random_text(&mut random, style, 2..5);
        let b = a[..a.trim_end().rfind('\n').unwrap() + 1].to_owned();
        match verdict(&a, &b, &under(semantics)) {
            Verdict::Different(witness) => {
                assert_separates(&a, &b, &witness, semantics);
                witnesses += 1;
            }
            Verdict::Equivalent(Scope::Proof) => {
                for _ in 0..8 {
                    let context = random_text(&mut random, Style { extended: false, ..style }, 1..5);
                    let [x, y] = [&a, &b].map(|text| models(&format!("{text}{context}"), semantics));
                    assert_eq!(x, y, "{semantics:?}\n{a}--\n{context}");
                }
                proofs += 1;
            }
            Verdict::Equivalent(_) => {}
        }
    }
    assert!(proofs > 40 && witnesses > 40, "{proofs} {witnesses}");
}

/// Over `a` and `b` alone these agree on every M and every N that misses an atom of M.
#[test]
fn a_pstable_witness_may_need_a_new_atom() {
    let (a, b) = ("a :- b. b :- a, not a.", "a :- b.");
    let Verdict::Different(witness) = verdict(a, b, &under(Semantics::PStable)) else { panic!() };
    assert_separates(a, b, &witness, Semantics::PStable);
    assert_eq!(witness.rules, ["a :- not z.", "z :- b."]);
}

#[test]
fn verdicts_on_each_construct() {
    let pairs = [
        ("a. b :- a.", "a. b."),
        ("b :- a.", ""),
        ("b :- not a.", "b."),
        ("{a}.", "a :- not not a."),
        ("{a}.", "a ; not a."),
        ("a :- not a.", "a."),
        ("a :- not a.", ":- not a."),
        (":- a, -a.", ""),
        ("1 {a; b} 1.", "{a; b}. :- a, b. :- not a, not b."),
        ("c :- 1 {a; b}.", "c :- a. c :- b."),
        ("a. c :- #count {1 : a; 2 : b} > 1.", "a. c :- #count {2 : b} > 0."),
        ("c :- a : b.", "c :- a. c :- not b."),
        ("a : b ; c.", "c ; a : b."),
        ("a : b ; c.", "c ; a."),
        ("p(1..3).", "p(1). p(2;3)."),
        ("#const n = 2. p(n).", "p(1+1)."),
        ("p(X) :- q(X).", "p(Y) :- q(Y). p(X) :- q(X), r(X)."),
        ("p(X) :- q(X). q(1).", "p(1). q(1)."),
        ("a :- e(X,Y), e(Y,Z), X != Y, Y != Z, X != Z.", ""),
        ("p(X) :- q(X), X = a.", "p(a) :- q(a)."),
        ("p(X) :- q(X), X < 5.", "p(X) :- q(X), X <= 4."),
        ("p(X) :- q(X), X < 5.", "p(X) :- q(X), X < 4."),
        ("p(X+1) :- q(X).", "p(1+X) :- q(X)."),
        ("p(X+0) :- q(X).", "p(X) :- q(X)."),
        ("a :- p(f(X)).", "a :- p(g(X))."),
        ("q(f(X)) :- p(X). r :- q(f(X)), p(X).", "q(f(X)) :- p(X)."),
        (":- #count {X : p(X)} > 5.", ":- #count {X : p(X)} > 6."),
        ("a :- not p(_).", "a :- not p(1)."),
        ("{a; b}. #show a/0.", "{a; b}. #show b/0."),
        ("a. #show a/0.", "a."),
        ("a. #show x : a.", "a. #show x."),
        ("{a}. :~ a. [2]", "{a}. :~ a. [1,x] :~ a. [1,y]"),
        ("{a}. :~ a. [2]", "{a}. :~ a. [3]"),
        ("{a}. #maximize {1 : a}.", "{a}. :~ a. [-1]"),
        ("#external a. b :- a.", "b :- a."),
        ("#external a. [true] b :- a.", "#external a. [free] b :- a."),
        ("#external a. [free]", "{a}."),
    ];
    let mut lines = String::new();
    for (a, b) in pairs {
        let [pstable, stable] = BOTH.map(|semantics| match verdict(a, b, &under(semantics)) {
            Verdict::Equivalent(Scope::Proof) => "proof",
            Verdict::Equivalent(_) => "domain",
            Verdict::Different(witness) => {
                if !a.contains(":~") {
                    assert_separates(a, b, &witness, semantics);
                }
                "differ"
            }
        });
        lines += format!("{pstable:6} {stable:6} {a} | {b}").trim_end();
        lines.push('\n');
    }
    expect![[r#"
        proof  proof  a. b :- a. | a. b.
        differ differ b :- a. |
        differ differ b :- not a. | b.
        proof  proof  {a}. | a :- not not a.
        proof  proof  {a}. | a ; not a.
        proof  differ a :- not a. | a.
        differ proof  a :- not a. | :- not a.
        proof  proof  :- a, -a. |
        proof  proof  1 {a; b} 1. | {a; b}. :- a, b. :- not a, not b.
        differ proof  c :- 1 {a; b}. | c :- a. c :- b.
        proof  proof  a. c :- #count {1 : a; 2 : b} > 1. | a. c :- #count {2 : b} > 0.
        differ differ c :- a : b. | c :- a. c :- not b.
        domain proof  a : b ; c. | c ; a : b.
        differ differ a : b ; c. | c ; a.
        proof  proof  p(1..3). | p(1). p(2;3).
        proof  proof  #const n = 2. p(n). | p(1+1).
        proof  proof  p(X) :- q(X). | p(Y) :- q(Y). p(X) :- q(X), r(X).
        differ differ p(X) :- q(X). q(1). | p(1). q(1).
        differ differ a :- e(X,Y), e(Y,Z), X != Y, Y != Z, X != Z. |
        proof  proof  p(X) :- q(X), X = a. | p(a) :- q(a).
        domain domain p(X) :- q(X), X < 5. | p(X) :- q(X), X <= 4.
        differ differ p(X) :- q(X), X < 5. | p(X) :- q(X), X < 4.
        domain domain p(X+1) :- q(X). | p(1+X) :- q(X).
        differ differ p(X+0) :- q(X). | p(X) :- q(X).
        differ differ a :- p(f(X)). | a :- p(g(X)).
        differ differ q(f(X)) :- p(X). r :- q(f(X)), p(X). | q(f(X)) :- p(X).
        differ differ :- #count {X : p(X)} > 5. | :- #count {X : p(X)} > 6.
        differ differ a :- not p(_). | a :- not p(1).
        differ differ {a; b}. #show a/0. | {a; b}. #show b/0.
        differ differ a. #show a/0. | a.
        proof  proof  a. #show x : a. | a. #show x.
        proof  proof  {a}. :~ a. [2] | {a}. :~ a. [1,x] :~ a. [1,y]
        differ differ {a}. :~ a. [2] | {a}. :~ a. [3]
        proof  proof  {a}. #maximize {1 : a}. | {a}. :~ a. [-1]
        proof  proof  #external a. b :- a. | b :- a.
        differ differ #external a. [true] b :- a. | #external a. [free] b :- a.
        domain domain #external a. [free] | {a}.
    "#]]
    .assert_eq(&lines);
}

#[test]
fn shown_models_are_compared_as_enumeration_finds_them() {
    let mut same = 0;
    for seed in 0..150 {
        let (mut random, semantics) = (Rng::with_seed(seed), BOTH[seed as usize % 2]);
        let a = random_text(&mut random, Style { variables: false, extended: true }, 2..6);
        let texts = [&a, &a[a.find('\n').unwrap()..]].map(|text| format!("{text} #show a/0. #show x : b, not c."));
        let [mut x, mut y] = texts.each_ref().map(|text| models(text, semantics));
        x.dedup();
        y.dedup();
        let found = compare_models(texts.map(|text| crate::lint::testing::grounded(&text)), &under(semantics)).unwrap();
        assert_eq!(found.is_none(), x == y, "{a}");
        assert!(found.is_none_or(|found| x.contains(&found.shown) != y.contains(&found.shown)));
        same += usize::from(x == y);
    }
    assert!((30..140).contains(&same), "{same}");
}

#[test]
fn the_prover_agrees_with_brute_force_and_findings_are_safe_together() {
    use std::ops::ControlFlow;
    let mut findings = 0;
    for seed in 0..1500 {
        let (mut random, setup) = (Rng::with_seed(seed), under(BOTH[seed as usize % 2]));
        let rules = Vec::from_iter((0..random.usize(2..=6)).map(|_| Plain::random(&mut random, 4, true)));
        let items = Vec::from_iter(Item::parse(&Plain::text(&rules)));
        let mut prover = prover::Prover::new(&setup, prover::QUICK);
        items.iter().enumerate().skip(1).for_each(|(index, item)| prover.add(index, &item.kind));
        let atoms = |rule: &Plain| rule.head | rule.positive | rule.negative;
        match prover.entails(&items[0].kind, &|_| true).unwrap() {
            Some(core) => {
                let core = Vec::from_iter(core.into_iter().map(|index| rules[index]));
                assert!(brute_force(&core, &[&core[..], &rules[..1]].concat(), 4, setup.semantics), "{rules:?}");
            }
            None if rules.iter().all(|rule| atoms(rule) & atoms(&rules[0]) != 0) => {
                assert!(!brute_force(&rules, &rules[1..], 4, setup.semantics), "{rules:?}");
            }
            None => {}
        }
        let mut left = Vec::from_iter(rules.iter().copied().map(Some));
        let known = Vec::from_iter(items.iter().map(|item| (&item.kind, Known::default())));
        let mut apply = |Redundancy { rule, item, reasons, holds_in_both, .. }| {
            if holds_in_both && item.is_none() {
                let premises = Vec::from_iter(reasons.iter().map(|&reason| rules[reason]));
                let with_rule = [&premises[..], &[rules[rule]]].concat();
                assert!(
                    BOTH.into_iter().all(|semantics| brute_force(&premises, &with_rule, 4, semantics)),
                    "{rules:?}"
                );
            }
            let Plain { positive, negative, .. } = rules[rule];
            let bits = (0..16).map(|bit| 1 << bit).filter(|bit| (positive | negative << 8) & bit != 0);
            left[rule] = item.map(|item| bits.clone().nth(item).unwrap_or(0)).map(|bit| Plain {
                positive: positive & !bit,
                negative: negative & !(bit >> 8),
                ..rules[rule]
            });
            findings += 1;
            ControlFlow::Continue(())
        };
        let surroundings = Surroundings::of(items.iter().map(|item| &item.kind), setup.semantics);
        redundant(&known, &surroundings, &setup, &mut apply).unwrap();
        assert!(brute_force(&rules, &Vec::from_iter(left.into_iter().flatten()), 4, setup.semantics), "{rules:?}");
    }
    assert!(findings > 1000, "{findings}");
}
