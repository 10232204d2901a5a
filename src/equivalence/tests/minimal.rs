//! The examples and results of Cabalar, Pearce and Valverde's "Minimal logic programs".

use super::implicates::{interpretations, prime_implicates, semantically_prime};
use super::table::{Clause, subsets};
use super::*;
use crate::lint::testing::{Style, models, random_text};

const ALL: Goal = Goal { all: true, semantic: false, open_constants: false };

fn joined(minimal: Minimal) -> Vec<String> {
    minimal.programs.iter().map(|rules| rules.join(" ")).collect()
}

fn of_formula(text: &str, goal: Goal) -> Vec<String> {
    joined(minimize_formula(&Formula::parse(text).unwrap(), goal, &Setup::default()).unwrap())
}

fn of_program(text: &str, goal: Goal, semantics: Semantics) -> Vec<String> {
    joined(minimize(Item::parse(text).collect(), &[], goal, &under(semantics)).unwrap())
}

fn primes(atoms: usize, accepts: impl Fn(u32, u32) -> bool) -> Vec<Clause> {
    let countermodels = Vec::from_iter(interpretations(atoms).filter(|&(here, there)| !accepts(here, there)));
    prime_implicates(atoms, &countermodels, &Cancel::default()).unwrap()
}

fn fundamental_rules(atoms: u32) -> Vec<Clause> {
    let (all, mut rules) = ((1 << atoms) - 1, Vec::new());
    for (positive, negative) in subsets(all).flat_map(|p| subsets(all & !p).map(move |n| (p, n))) {
        let rest = all & !positive & !negative;
        rules.extend(
            subsets(rest).flat_map(|head| subsets(rest).map(move |denied| Clause { head, denied, positive, negative })),
        );
    }
    rules
}

fn spelled(rules: &[Clause], names: &str) -> Vec<String> {
    let names = Vec::from_iter(names.chars().map(String::from));
    let mut rules = Vec::from_iter(rules.iter().map(|rule| rule.spell(&names)));
    rules.sort();
    rules
}

/// Example 1 is classical, so its counter-models are total, and its prime implicates are the constraints.
#[test]
fn the_example_of_quine_and_mccluskey() {
    let rejected = [4u32, 8, 9, 10, 11, 12, 14, 15].map(|number| number.reverse_bits() >> 28);
    let mut found = primes(4, |_, there| !rejected.contains(&there));
    found.retain(|rule| rule.head | rule.denied == 0);
    assert_eq!(spelled(&found, "pqrs"), [":- p, not q.", ":- p, not s.", ":- p, r.", ":- q, not r, not s."]);
}

#[test]
fn the_first_example_has_five_prime_implicates_and_four_minimal_programs() {
    let text = "(not p -> q) -> p";
    let formula = Formula::parse(text).unwrap();
    let found = primes(2, |here, there| formula.accepts(&[0], &[1, 2], here, there));
    assert_eq!(spelled(&found, "pq"), [":- q, not p.", "not q :- not p.", "p :- q.", "p ; not q.", "{p}."]);
    assert_eq!(spelled(&semantically_prime(&found, &Cancel::default()).unwrap(), "pq"), ["p ; not q.", "{p}."]);
    let mut programs = of_formula(text, ALL);
    programs.sort();
    assert_eq!(programs, ["p :- q. {p}.", "{p}. :- q, not p.", "{p}. not q :- not p.", "{p}. p ; not q."]);
    assert_eq!(of_formula(text, Goal { semantic: true, ..ALL }), ["{p}. p ; not q."]);
}

#[test]
fn the_other_examples() {
    assert!(of_formula("(not p -> q) -> not (p -> r)", ALL).contains(&":- q, not p. not p ; not r.".into()));
    assert_eq!(of_formula("(p -> q) -> r", ALL), ["r :- q. r :- not p. p ; r ; not q."]);
    let merged = "p :- not r, q. r ; s :- not p. p :- r. q :- not r.";
    assert_eq!(of_program(merged, ALL, Semantics::Stable), ["p :- r. p :- not r. q :- not r."]);
    for shifted in ["not p :- q, not r.", "not q :- p, not r.", "not p ; not q :- not r."] {
        assert!(is_proved(":- p, q, not r.", shifted, Semantics::Stable));
    }
    assert!(is_proved("q :- p.", "q :- p. :- p, not q.", Semantics::Stable));
}

#[test]
fn theorem_7_is_entailment() {
    let rules = fundamental_rules(3);
    let failures = |rule: &Clause| {
        interpretations(3)
            .fold(0u32, |set, (here, there)| set << 1 | u32::from(!rule.accepts(here, there, Semantics::Stable)))
    };
    let failures = Vec::from_iter(rules.iter().map(failures));
    for (r, s) in (0..rules.len()).flat_map(|r| (0..rules.len()).map(move |s| (r, s))) {
        assert_eq!(rules[r].entails(rules[s]), failures[s] & !failures[r] == 0, "{:?} {:?}", rules[r], rules[s]);
    }
}

#[test]
fn gpi_finds_the_prime_implicates_of_the_definition() {
    for seed in 0..60 {
        let (mut random, atoms) = (Rng::with_seed(seed), seed as u32 % 5);
        let rules = fundamental_rules(atoms);
        let theory = Vec::from_iter((0..random.usize(..9)).map(|_| rules[random.usize(..rules.len())]));
        let accepts = |here, there| theory.iter().all(|rule| rule.accepts(here, there, Semantics::Stable));
        let models = Vec::from_iter(interpretations(atoms as usize).filter(|&(here, there)| accepts(here, there)));
        let implied = |rule: &&Clause| models.iter().all(|&(here, there)| rule.accepts(here, there, Semantics::Stable));
        let implicates = Vec::from_iter(rules.iter().filter(implied).copied());
        let subsumes = |r: Clause, s: Clause| {
            r != s && r.head & !s.head | r.denied & !s.denied | r.positive & !s.positive | r.negative & !s.negative == 0
        };
        let expected =
            Vec::from_iter(implicates.iter().copied().filter(|&s| !implicates.iter().any(|&r| subsumes(r, s))));
        assert_eq!(spelled(&primes(atoms as usize, accepts), "abcd"), spelled(&expected, "abcd"), "{theory:?}");
    }
}

#[test]
fn results_are_equivalent_and_no_rule_can_go() {
    for seed in 0..120 {
        let (mut random, semantics) = (Rng::with_seed(seed), BOTH[seed as usize % 2]);
        let text = random_text(&mut random, Style { variables: false, extended: seed % 4 < 2 }, 2..6);
        let run = |goal| minimize(Item::parse(&text).collect(), &[], goal, &under(semantics)).unwrap();
        let (best, all) = (run(Goal::default()), run(ALL).programs);
        let rules = &best.programs[0];
        assert_eq!(rules.len(), all[0].len(), "{text}");
        for program in [
            rules,
            &all[all.len() - 1],
            &run(Goal { semantic: semantics == Semantics::Stable, ..Goal::default() }).programs[0],
        ] {
            assert!(matches!(verdict(&text, &program.concat(), &under(semantics)), Verdict::Equivalent(_)), "{text}");
        }
        for gone in (0..rules.len()).filter(|_| best.quality != Quality::Reduced) {
            assert!(!is_proved(&text, &[&rules[..gone], &rules[gone + 1..]].concat().concat(), semantics), "{text}");
        }
    }
}

#[test]
fn rules_with_variables_are_reduced_for_all_data() {
    let text = "q(X) :- p(X). r(X) :- q(X), p(X). r(Y) :- p(Y), s(Y). t(X+1) :- q(X).";
    assert_eq!(of_program(text, ALL, Semantics::Stable), ["q(X) :- p(X). r(X) :- p(X). t(X+1) :- q(X)."]);
    let mut reduced = 0;
    for seed in 0..200 {
        let (mut random, semantics) = (Rng::with_seed(seed), BOTH[seed as usize % 2]);
        let text = random_text(&mut random, Style { variables: true, extended: true }, 3..7) + "u(X) :- p(X).\n";
        let result = &of_program(&text, Goal::default(), semantics)[0];
        reduced += usize::from(result.matches(":-").count() < text.matches(":-").count());
        for _ in 0..3 {
            let context = random_text(&mut random, Style { variables: true, extended: false }, 3..8);
            let [a, b] = [&text, result].map(|text| models(&format!("{text}{context}"), semantics));
            assert_eq!(a, b, "{semantics:?}\n{text}--\n{result}\n--\n{context}");
        }
    }
    assert!(reduced > 60, "{reduced}");
}

#[test]
fn parts_are_minimised_apart_and_a_large_one_is_refused() {
    let chain = |name: &str, atoms| String::from_iter((1..atoms).map(|n| format!("{name}{n} :- {name}{}. ", n - 1)));
    let text = chain("a", 10) + &chain("b", 4) + "a9 :- a0.";
    assert_eq!(of_program(&text, Goal::default(), Semantics::Stable), [(chain("a", 10) + &chain("b", 4)).trim()]);
    assert_eq!(of_program("a :- b. c. :- c.", ALL, Semantics::Stable), [":- #true."]);
    assert_eq!(of_program("a :- b, c. a :- b, not c. d :- not d.", ALL, Semantics::PStable), ["a :- b. d."]);
    let refusal = minimize(Item::parse(&chain("a", 12)).collect(), &[], ALL, &under(Semantics::Stable)).unwrap_err();
    assert!(
        matches!(refusal, Refusal::Limit(message) if message.contains("12 atoms") && message.contains("at most 11"))
    );
}

#[test]
fn formulas_are_read_with_the_usual_precedence() {
    assert_eq!(of_formula("not a & b | c -> d -> e", ALL), of_formula("(((not a) & b) | c) -> (d -> e)", ALL));
    assert_eq!(of_formula("p(1, f(a)) <-> nota", ALL), ["nota :- p(1,f(a)). p(1,f(a)) :- nota."]);
    assert_eq!(of_formula("a -> a | #false", ALL), [""]);
    let error = |text: &str| Formula::parse(text).unwrap_err();
    assert_eq!(error("(a & b"), "in the formula at character 7: expected `)`, found the end");
    assert!(error("a & X").contains("character 5") && error(&"(".repeat(9999)).contains("nested"));
}

fn of_whole(text: &str) -> String {
    let minimal = minimize_program(&Program::parse(text), Goal::default(), &under(Semantics::Stable)).unwrap();
    minimal.programs[0].join(" ")
}

/// Counters whose bound a constraint repeats, with the bound in each place where it can end the grounding.
#[test]
fn what_ends_a_recursion_stays() {
    let steps = ["at(T+1)", "at(U)", "at(2*T+1)"];
    let shapes = [
        "{ STEP } :- at(T), U = T+1, T < 2. :- at(T), T >= 2.",
        "{ STEP } :- go(T), U = T+1. go(T) :- at(T), T < 2. :- at(T), T >= 2.",
        "{ STEP } :- go(T), U = T+1. go(T) :- at(T), time(T). time(0..1). :- at(T), not time(T).",
        "{ STEP : at(T), U = T+1, T < 2 } :- on. on. :- at(T), T >= 2.",
        "{ STEP } :- at(T), U = T+1, not last(T). end(2..3). { last(T) } :- end(T). :- end(T), not last(T). \
         last(T) :- end(T).",
    ];
    for (step, shape) in steps.iter().flat_map(|step| shapes.map(|shape| (step, shape))) {
        let text = format!("at(0). {}", shape.replace("STEP", step));
        let result = of_whole(&text);
        let limits = Limits { ground_size: 1000, ..Limits::default() };
        let options = crate::ground::Options { limits, ..Default::default() };
        assert!(crate::ground::ground(&Program::parse(&result), &options, &Cancel::default()).is_ok(), "{result}");
        assert_eq!(models(&result, Semantics::Stable), models(&text, Semantics::Stable), "{result}");
    }
}

#[test]
fn the_result_serves_for_other_values_of_the_constants() {
    let rules =
        ["d(1..n).", "{ p(X) } :- d(X).", ":- p(X), X > n-1.", "a :- n > 2.", "{ a; b; c } n.", "p(n).", "p(2)."];
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let text = String::from_iter(rules.iter().filter(|_| random.bool()).copied());
        let definition = if random.bool() { "#const n = 2." } else { "" };
        let result = of_whole(&format!("{definition}{text}"));
        assert!(result.starts_with(definition), "{result}");
        for value in 1..4 {
            let [a, b] = [&text, &result].map(|text| format!("#const n = {value}. [override] {text}"));
            assert_eq!(models(&a, Semantics::Stable), models(&b, Semantics::Stable), "{a}\n{b}");
        }
    }
}

#[test]
fn a_constant_that_is_too_large_to_write_out_is_refused() {
    let chain = |value: fn(usize) -> String, count| {
        let definitions = String::from_iter((0..count).map(|n| format!("#const c{} = {}.", n + 1, value(n))));
        Program::parse(&format!("{definitions} p(c{count})."))
    };
    for (program, says) in
        [(chain(|n| format!("f(c{n},c{n})"), 60), "termSize"), (chain(|n| format!("f(c{n})"), 2100), "nests")]
    {
        let refusal = crate::threads::run(|| compare([&program, &Program::parse("")], &Setup::default())).unwrap();
        assert!(matches!(refusal, Err(Refusal::Limit(message)) if message.contains(says)));
        assert!(minimize_program(&program, Goal::default(), &Setup::default()).is_ok());
    }
}
