//! Random source programs, judged by brute force of the definitions.

mod sentences;

use std::time::Duration;

use fastrand::Rng;

use super::conflict::Blame;
use super::derivation::{Derivation, Step, positive_atoms};
use super::expect::{Verdict, expectations, judge};
use super::reduct::entailing_rules;
use super::*;
use crate::cancel::Cancel;
use crate::diagnostic::Severity;
use crate::ground::{self, Atom, GroundProgram, Rule, Rules};
use crate::program::Program;
use crate::query::Grounding;
use crate::semantics::Semantics;
use crate::solve::{Model, oracle};

const BOTH: [Semantics; 2] = [Semantics::PStable, Semantics::Stable];

fn settings(semantics: Semantics) -> Settings {
    Settings { semantics, limits: Default::default(), patience: Duration::MAX, lines: 30 }
}

fn grounded(text: &str) -> (Program, Grounding) {
    let program = Program::parse(text);
    let ground = ground::ground(&program, &Default::default(), &Cancel::default());
    (program, ground.unwrap_or_else(|error| panic!("{error:?} in {text}")).into())
}

fn verbatim(program: &Program) -> GroundProgram {
    Grounding::default().verbatim(program, Default::default(), &Cancel::default()).unwrap().clone()
}

/// Statements, each with what is left of it when it is dropped from a core.
fn random_statements(random: &mut Rng) -> Vec<(String, String)> {
    let atom = |random: &mut Rng| random.choice(["a", "b", "c", "-a", "p(X)", "p(1)", "p(3-X)"]).unwrap();
    let literal = |random: &mut Rng| match random.u32(..14) {
        0 => format!(
            "#count {{ 1 : {}; 2 : {} }} {} 1",
            atom(random),
            atom(random),
            random.choice(["=", "!=", ">=", "<"]).unwrap()
        ),
        1 => format!("{} : {}", atom(random), atom(random)),
        2 => format!("not not {}", atom(random)),
        3..=8 => format!("not {}", atom(random)),
        _ => atom(random).into(),
    };
    let mut statements = vec![("d(1..2).".to_owned(), "d(1..2).".to_owned())];
    for _ in 0..random.usize(2..9) {
        let (kind, [first, second]) = (random.u32(..16), [atom(random), atom(random)]);
        let body: Vec<_> = (0..random.usize(usize::from(kind < 4)..3)).map(|_| literal(random)).collect();
        let rule = |head: &str| format!("{head} :- {}.", [&["d(X)".to_owned()], &body[..]].concat().join("; "));
        let choice = format!("{{ {first}; {second} }}");
        let (head, rest) = match kind {
            0..=3 => (String::new(), None),
            4 => (format!("not {first}"), None),
            5 | 6 => (format!("{choice} = {}", random.u32(..3)), Some(choice)),
            7 | 8 => (choice.clone(), Some(choice)),
            9 => (format!("{first}; {second}"), Some(format!("{first}; {second}"))),
            10 => (format!("c; b : {first}"), Some(format!("c; b : {first}"))),
            _ => (first.into(), Some(first.into())),
        };
        statements.push((rule(&head), rest.map_or_else(|| "d(1).".into(), |head| rule(&head))));
    }
    statements
}

fn text_of(statements: &[(String, String)], keep: impl Fn(usize) -> bool) -> String {
    let chosen =
        statements.iter().enumerate().map(|(index, (whole, rest))| if keep(index) { &**whole } else { &**rest });
    chosen.collect::<Vec<_>>().join("\n")
}

#[test]
fn a_core_has_no_model_and_is_minimal() {
    let mut seen = [0; 4];
    for (seed, semantics) in (0..500).flat_map(|seed| BOTH.map(|semantics| (seed, semantics))) {
        let statements = random_statements(&mut Rng::with_seed(seed));
        let text = text_of(&statements, |_| true);
        let (program, ground) = grounded(&text);
        if !oracle::models(&ground, semantics).is_empty() {
            continue;
        }
        let found = conflict(&program, &ground, settings(semantics), &Cancel::default());
        let context = format!("{semantics:?}\n{text}\n{found:#?}");
        assert!(found.is_minimal && !found.lacks_detail && !found.members.is_empty(), "{context}");
        seen[found.members[0].blame as usize] += 1;
        let members = found.members.iter().filter(|_| found.is_of_constraints());
        let core: Vec<_> = members.map(|member| member.source.0 as usize).collect();
        let has_model = |dropped| {
            let (_, ground) = grounded(&text_of(&statements, |index| core.contains(&index) && Some(index) != dropped));
            !oracle::models(&ground, semantics).is_empty()
        };
        assert!(!has_model(None), "{context}");
        assert!(core.iter().all(|&member| has_model(Some(member))), "{context}");
        let renamed = text_of(&statements, |_| false).replace("-a", "neg_a");
        let is_clash = core.is_empty() && !oracle::models(&grounded(&renamed).1, semantics).is_empty();
        assert_eq!(found.members[0].blame == Blame::Clash, is_clash, "{context}");
    }
    assert!(seen.iter().all(|&count| count >= 5), "{seen:?}");
}

/// The program with these rules, and with the `known` atoms as facts.
fn part(ground: &GroundProgram, rules: &[usize], known: &[Atom]) -> GroundProgram {
    let mut part = GroundProgram { rules: Rules::default(), ..ground.clone() };
    rules.iter().for_each(|&rule| part.rules.push(ground.rules.get(rule)));
    for &atom in known.iter().filter(|&&atom| ground.aggregate(atom).is_none()) {
        part.rules.push(Rule { choice: false, head: &[atom], body: &[], source: crate::program::SourceId(0) });
    }
    part
}

/// Whether every classical model of RED(P, M) has the atom, for normal rules.
fn red_entails(program: &GroundProgram, model: &Model, atom: Atom) -> bool {
    let has = |set: u32, atom: Atom| set >> atom.0 & 1 == 1;
    (0..1 << program.atoms.len()).filter(|&set| !has(set, atom)).all(|set| {
        program.rules.iter().any(|rule| {
            let holds = |it: &ground::Literal| match it.sign() {
                crate::syntax::ast::Sign::Positive => has(set, it.atom()),
                _ => !model.contains(it.atom()) || !has(set, it.atom()),
            };
            rule.body.iter().all(holds) && !has(set, rule.head[0])
        })
    })
}

fn check_derivation(ground: &GroundProgram, model: &Model, is_stable: bool, context: &str) -> Derivation {
    let derivation = Derivation::new(ground, model, &Cancel::default()).unwrap();
    for atom in (0..ground.atoms.len() as u32).map(Atom) {
        assert_eq!(derivation.step(atom).is_some(), model.contains(atom), "{context}");
        let premises = derivation.premises(ground, model, atom);
        assert!(!model.contains(atom) || premises.iter().all(|&it| derivation.precedes(it, atom)), "{context}");
        match derivation.step(atom) {
            Some(Step::Rule(index)) => {
                let rule = ground.rules.get(index);
                assert!(rule.head.iter().all(|&head| model.contains(head) == (head == atom)), "{context}");
                assert!(rule.head.contains(&atom) && rule.body.iter().all(|&it| model.holds(it)), "{context}");
                assert!(positive_atoms(rule.body).all(|it| premises.contains(&it)), "{context}");
            }
            Some(Step::Aggregate) => {
                let (aggregate, elements) = ground.aggregate(atom).unwrap();
                let is_shown = |all: &[ground::Literal]| {
                    all.iter().all(|&it| model.holds(it)) && positive_atoms(all).all(|it| premises.contains(&it))
                };
                let counted = elements.iter().filter(|element| element.condition.conjunctions().any(is_shown));
                assert!(aggregate.allows(counted.map(|element| element.weight).sum()), "{context}");
            }
            _ => {}
        }
    }
    let by_cases = only_by_cases(ground, model, &Cancel::default()).unwrap();
    assert_eq!(by_cases.is_empty(), is_stable, "{context}");
    assert!(is_stable || by_cases.iter().any(|&atom| derivation.step(atom) == Some(Step::Indirect)), "{context}");
    derivation
}

#[test]
fn each_step_is_a_ground_rule_that_holds_and_rests_on_earlier_steps() {
    let mut indirect = 0;
    for seed in 0..1500 {
        let random = &mut Rng::with_seed(seed);
        let is_normal = seed % 2 == 0;
        let shape = if is_normal { oracle::Shape::NORMAL } else { oracle::Shape::random(random) };
        let ground = oracle::random_program(random, shape);
        let (stable, context) = (oracle::models(&ground, Semantics::Stable), oracle::describe(&ground));
        for model in oracle::models(&ground, Semantics::PStable) {
            let derivation = check_derivation(&ground, &model, stable.contains(&model), &context);
            for &atom in derivation.order.iter().filter(|&&it| is_normal && derivation.step(it) == Some(Step::Indirect))
            {
                assert!(!stable.contains(&model), "{context}");
                let known = derivation.before(atom);
                let rules =
                    entailing_rules(&ground, (&model, Semantics::PStable), known, atom, &Cancel::default()).unwrap();
                assert!(red_entails(&part(&ground, &rules, known), &model, atom), "{context}");
                for place in 0..rules.len() {
                    let fewer = [&rules[..place], &rules[place + 1..]].concat();
                    assert!(!red_entails(&part(&ground, &fewer, known), &model, atom), "{context}");
                }
                indirect += 1;
            }
        }
    }
    assert!(indirect > 50, "{indirect}");
}

#[test]
fn every_atom_of_a_source_program_is_explained_in_a_model_of_the_rules_as_written() {
    for seed in 0..120 {
        let text = text_of(&random_statements(&mut Rng::with_seed(seed)), |_| true);
        let (program, simple) = grounded(&text);
        let ground = verbatim(&program);
        let mut explainer =
            Explainer::new(&program, &ground, settings(Semantics::PStable), &Cancel::default()).unwrap();
        let [all, stable] = BOTH.map(|semantics| oracle::models(&ground, semantics));
        for model in oracle::models(&simple, Semantics::PStable).iter().take(3) {
            let model = explainer.adopt(&simple, model);
            assert!(all.contains(&model), "{text}");
            check_derivation(&ground, &model, stable.contains(&model), &text);
            assert_eq!(explainer.why_not_stable(&model, "it").unwrap().is_empty(), stable.contains(&model), "{text}");
            for (atom, symbol) in ground.named_atoms() {
                let presence = match all.iter().filter(|model| model.contains(atom)).count() {
                    0 => Some(Presence::Never),
                    count => (count == all.len()).then_some(Presence::Always),
                };
                let lines = explainer.why(symbol, (&model, "it"), presence).unwrap();
                let root = &lines.iter().skip_while(|line| !line.text.ends_with("In it:")).nth(1).unwrap().text;
                let says_false = root.starts_with("nothing derives") || root.contains("` is false");
                assert_eq!(says_false, !model.contains(atom), "{text}\n{lines:#?}");
                assert!(!lines.iter().any(|line| line.text.contains("limit")), "{text}\n{lines:#?}");
            }
        }
    }
}

#[test]
fn a_search_that_is_cut_short_says_so() {
    let (program, ground) = grounded("{ a; b }. :- a. :- not a. :- b.");
    let stopped = Cancel::default().with_timeout(Duration::ZERO);
    let found = conflict(&program, &ground, settings(Semantics::Stable), &stopped);
    assert_eq!((found.is_minimal, found.members.len()), (false, 3));
    assert!(found.lines(Semantics::Stable).last().unwrap().text.contains("not yet minimal"));
    let diagnostics = found.diagnostics(Semantics::Stable, Severity::Warning, Default::default());
    assert!(matches!(&diagnostics[..], [only] if only.message.contains("not yet minimal")));
    let (program, ground) = grounded("{ a }.\n%@ expect models 2\n%@ expect never a");
    let verdicts = judge(&program, &ground, Semantics::Stable, None, &expectations(&program), &stopped);
    assert_eq!(verdicts, [Verdict::Undecided, Verdict::Undecided]);
}

#[test]
fn expectations_agree_with_the_definitions() {
    for (seed, semantics) in (0..150).flat_map(|seed| BOTH.map(|semantics| (seed, semantics))) {
        let random = &mut Rng::with_seed(seed);
        let objective = if random.bool() { "#minimize { 2 : a; -1,X : p(X) }." } else { "" };
        let rules = text_of(&random_statements(random), |_| true) + "\n#defined a/0. #defined p/1. " + objective;
        let (_, ground) = grounded(&rules);
        let mut models = oracle::models(&ground, semantics);
        let best = models.iter().map(|model| model.costs(&ground)).min();
        models.retain(|model| Some(model.costs(&ground)) == best);
        let shown = oracle::shown(&ground, &models);
        let mut lines: Vec<_> = (0..4).map(|count| (format!("models {count}"), models.len() == count)).collect();
        for atom in ["a", "p(1)", "p(7)", "d(2)"] {
            let count = shown.iter().filter(|model| model.iter().any(|term| term == atom)).count();
            lines.push((format!("always {atom}"), count > 0 && count == models.len()));
            lines.push((format!("sometimes {atom}"), count > 0));
            lines.push((format!("never {atom}"), count == 0 && !models.is_empty()));
        }
        let cost = best.map(|costs| costs.first().copied().unwrap_or(0));
        lines.extend((-2..3).filter(|_| !objective.is_empty()).map(|it| (format!("cost {it}"), cost == Some(it))));
        let text = lines.iter().fold(rules, |text, (line, _)| format!("{text}\n%@ expect {line}"));
        let program = Program::parse(&text);
        for listed in [None, Some(&models[..])] {
            let verdicts = judge(&program, &ground, semantics, listed, &expectations(&program), &Cancel::default());
            assert_eq!(verdicts.len(), lines.len());
            for (verdict, (line, holds)) in verdicts.iter().zip(&lines) {
                let agrees = if *holds { *verdict == Verdict::Passed } else { matches!(verdict, Verdict::Failed(_)) };
                assert!(agrees, "{line}: {verdict:?} under {semantics:?} in\n{text}");
            }
        }
    }
}
