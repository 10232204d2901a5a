//! The examples and results of Chen, Lin and Li's "SELP".

use super::*;

fn witness(a: &str, b: &str) -> Vec<String> {
    let Verdict::Different(witness) = verdict(a, b, &under(Semantics::Stable)) else { panic!("{a} and {b} agree") };
    witness.rules
}

fn listing(text: &str) -> Listing {
    Listing::as_written(&Program::parse(text))
}

#[test]
fn the_examples_of_sections_1_to_3() {
    // The paper's witness is `a2 :- a1.`, and ours is the same.
    assert_eq!(witness("a1 :- a2. a1 :- not a2.", "a1."), ["a2 :- a1."]);
    assert_eq!(witness("p :- q.", "p :- q. q :- p."), ["p."]);
    assert_eq!(witness("a :- not b. b :- not a.", "a ; b."), ["a :- b.", "b :- a."]);
    assert!(is_proved("a :- not b. b :- not a. :- a, b.", "a ; b. :- a, b.", Semantics::Stable));
    assert_eq!(witness("a :- b, c. a :- b, not c.", "a :- b."), ["b.", "c :- a."]);
    assert!(is_proved("p :- p, q.", "", Semantics::Stable));
    assert!(is_proved("a :- not a.", ":- not a.", Semantics::Stable));
}

#[test]
fn the_loop_of_two_cannot_be_simplified() {
    let (program, setup) = (listing("a :- b. b :- a."), under(Semantics::Stable));
    assert_eq!(entailed_rules(&program, &setup).unwrap(), [":- b, not a.", ":- a, not b.", "a :- b.", "b :- a."]);
    assert_eq!(equivalent_programs(&program, &setup).unwrap(), (vec![vec!["a :- b.".into(), "b :- a.".into()]], true));
}

#[test]
fn the_odd_cycle_of_three_entails_19_rules_and_has_7_other_forms() {
    let (text, setup) = ("a1 :- not a2. a2 :- not a3. a3 :- not a1.", under(Semantics::Stable));
    let mut expected: Vec<&str> =
        ":- not a1, not a2.|:- a3, not a1, not a2.|:- not a1, not a3.|:- a2, not a1, not a3.|\
        :- not a2, not a3.|:- a1, not a2, not a3.|:- not a1, not a2, not a3.|a1 :- not a2.|a1 :- a3, not a2.|\
        a1 :- not a2, not a3.|a2 :- not a3.|a2 :- a1, not a3.|a2 :- not a1, not a3.|a3 :- not a1.|a3 :- a2, not a1.|\
        a3 :- not a1, not a2.|a1 ; a2 :- not a3.|a1 ; a3 :- not a2.|a2 ; a3 :- not a1."
            .split('|')
            .collect();
    let mut rules = entailed_rules(&listing(text), &setup).unwrap();
    rules.sort();
    expected.sort();
    assert_eq!(rules, expected);
    let (programs, _) = equivalent_programs(&listing(text), &setup).unwrap();
    assert_eq!(Vec::from_iter(programs.iter().map(Vec::len)), [3, 4, 4, 4, 5, 5, 5, 6]);
    assert!(programs.iter().all(|program| is_proved(text, &program.concat(), Semantics::Stable)));
    assert!(programs.iter().flatten().all(|rule| !rule.starts_with(":-")));
    assert!(
        programs
            .iter()
            .any(|rules| rules.join(" ") == "a1 :- not a2. a2 :- a1, not a3. a1 ; a2 :- not a3. a3 :- not a1.")
    );
}

#[test]
fn the_studies_agree_with_the_sat_test_under_pstable() {
    let (text, setup) = ("a :- not b. b :- not a. c :- a. c :- b.", under(Semantics::PStable));
    let rules = entailed_rules(&listing(text), &setup).unwrap();
    assert!(rules.contains(&"c.".into()) && !rules.contains(&"a.".into()));
    assert!(is_proved(text, &rules.concat(), Semantics::PStable));
    let (programs, _) = equivalent_programs(&listing(text), &setup).unwrap();
    assert!(!programs.is_empty() && programs.iter().all(|rules| is_proved(text, &rules.concat(), Semantics::PStable)));
}

fn is_void(r: Plain) -> bool {
    (r.head | r.negative) & r.positive != 0
}

fn covers_but_for(p: u32, r: Plain, s: Plain) -> bool {
    (r.positive & !s.positive | r.negative & !s.negative | r.head & !(s.head | s.negative)) & !p == 0
}

/// Checks a condition on three rules against the SAT test. The third is often near the resolvent of the others.
fn check(condition: impl Fn([Plain; 3]) -> (Vec<Plain>, Vec<Plain>, bool)) {
    let mut holds = 0;
    for seed in 0..400 {
        let mut random = Rng::with_seed(seed);
        let mut rules = [(); 3].map(|()| Plain::random(&mut random, 3 + seed as u32 % 3, false));
        let ([r, s, _], pivot) = (rules, 1 << random.u32(..3));
        if seed % 2 == 0 {
            let [head, positive, negative] = [r.head | s.head, r.positive | s.positive, r.negative | s.negative];
            rules[2] = Plain { head: head & !pivot, positive: positive & !pivot, negative: negative & !pivot, ..r };
        }
        let (a, b, expected) = condition(rules);
        assert_eq!(is_proved(&Plain::text(&a), &Plain::text(&b), Semantics::Stable), expected, "{a:?} {b:?}");
        holds += usize::from(expected);
    }
    assert!((40..360).contains(&holds), "{holds}");
}

#[test]
fn lemma_1() {
    check(|[r, ..]| (vec![r], vec![], is_void(r)));
}

#[test]
fn lemma_2() {
    check(|[r, _, s]| (vec![r, s], vec![r], is_void(s) || covers_but_for(0, r, s)));
}

/// As printed, the fourth condition lets a void rule take part, and then holds for these.
#[test]
fn lemma_3_needs_premises_that_are_not_void() {
    assert_eq!(witness("a. a :- a. b.", "a. a :- a."), [""; 0]);
}

#[test]
fn lemma_3() {
    check(|[r, s, t]| {
        let pivots = (r.positive | s.positive) & (r.head | s.head | r.negative | s.negative);
        let resolves = (0..5).map(|bit| 1 << bit).filter(|p| pivots & p != 0).any(|p| {
            let is_allowed =
                |r: Plain, s: Plain| !is_void(r) && (r.positive & s.negative & p == 0 || r.head & t.head == 0);
            covers_but_for(p, r, t) && covers_but_for(p, s, t) && is_allowed(r, s) && is_allowed(s, r)
        });
        (vec![r, s, t], vec![r, s], is_void(t) || covers_but_for(0, r, t) || covers_but_for(0, s, t) || resolves)
    });
}

#[test]
fn theorem_4() {
    check(|[r, other, t]| {
        let s = if t.positive % 2 == 0 { Plain { head: r.head ^ other.head, ..r } } else { other };
        let same = (r.positive, r.negative, r.head | r.negative) == (s.positive, s.negative, s.head | s.negative);
        (vec![r], vec![s], is_void(r) && is_void(s) || same)
    });
}
