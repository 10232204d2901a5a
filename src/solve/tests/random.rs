//! Random ground programs against the brute-force oracle.

use std::collections::BTreeSet;

use super::*;
use crate::ground::{Atom, Literal};
use crate::solve::oracle::{Shape, describe, random_program};
use crate::syntax::ast::Sign;

fn programs(count: u64) -> impl Iterator<Item = (Rng, GroundProgram)> {
    seeds(count).map(Rng::with_seed).map(|mut random| {
        let shape = if random.u32(..4) == 0 { Shape::NORMAL } else { Shape::random(&mut random) };
        let program = random_program(&mut random, shape);
        (random, program)
    })
}

#[test]
fn every_engine_and_solver_lists_the_models_of_the_definitions() {
    for (_, program) in programs(2000) {
        for kind in KINDS {
            let expected = oracle::models(&program, kind);
            for options in every_way(kind) {
                assert_eq!(list(&mut solver(&program, options)), expected, "{options:?}\n{}", describe(&program));
            }
        }
    }
}

#[test]
fn stable_models_are_p_stable_and_the_others_are_found() {
    let (cancel, mut differing) = (Cancel::default(), 0);
    for (mut random, program) in programs(1500) {
        let [p_stable, stable] = [ModelKind::PStable, ModelKind::Stable].map(|kind| oracle::models(&program, kind));
        assert!(stable.iter().all(|model| p_stable.contains(model)), "{}", describe(&program));
        for model in &p_stable {
            assert_eq!(is_stable(&program, model, &cancel), Ok(stable.contains(model)), "{}", describe(&program));
        }
        let found = find_unstable(&program, *random.choice(Backend::all()).unwrap(), &cancel).unwrap();
        assert_eq!(found.is_some(), p_stable != stable, "{}", describe(&program));
        assert!(found.iter().all(|model| p_stable.contains(model) && !stable.contains(model)));
        differing += found.iter().len();
    }
    assert!(differing > 100);
}

#[test]
fn an_easy_program_has_the_same_models_under_both_semantics() {
    let mut easy = 0;
    for (_, program) in programs(6000).filter(|(_, program)| is_easy(program, &Cancel::default()).unwrap()) {
        let [p_stable, stable] = [ModelKind::PStable, ModelKind::Stable].map(|kind| oracle::models(&program, kind));
        assert_eq!(p_stable, stable, "{}", describe(&program));
        easy += 1;
    }
    assert!(easy > 500, "{easy}");
}

#[test]
fn one_solver_answers_assumptions_optima_and_consequences_in_turn() {
    for (mut random, program) in programs(2000) {
        let kind = random.choice(KINDS).unwrap();
        let options = random.choice(every_way(kind).collect::<Vec<_>>()).unwrap();
        let context = format!("{options:?}\n{}", describe(&program));
        let (mut models, mut solver) = (oracle::models(&program, kind), solver(&program, options));
        let atoms: Vec<_> = (0..program.atoms.len() as u32).map(Atom).collect();
        for _ in 0..random.usize(..4) {
            let mut literal =
                |_| Literal::new(*random.choice(&atoms).unwrap(), random.choice([Sign::Positive, Sign::Not]).unwrap());
            let assumptions = [0, 1].map(&mut literal);
            let all_hold = |model: &Model, literals: &[Literal]| literals.iter().all(|&literal| model.holds(literal));
            match solver.solve(&assumptions).unwrap() {
                Answer::Model(model) => assert!(models.contains(&model) && all_hold(&model, &assumptions), "{context}"),
                Answer::Core(core) => {
                    assert!(core.iter().all(|literal| assumptions.contains(literal)));
                    assert!(!models.iter().any(|model| all_hold(model, &core)), "{context}");
                }
            }
        }
        let mut costs = Vec::new();
        let optimum = solver.optimize(|model| {
            assert!(models.contains(model), "{context}");
            costs.push(model.costs(&program));
            Continue(())
        });
        let least = models.iter().map(|model| model.costs(&program)).min();
        assert!(optimum.proved && costs.is_sorted_by(|earlier, later| earlier > later), "{context}");
        assert_eq!(costs.last(), least.as_ref(), "{context}");
        assert_eq!(optimum.best.map(|model| model.costs(&program)), least);
        models.retain(|model| Some(model.costs(&program)) == least);
        let found = solver.atom_consequences(&atoms, Reasoning::Both);
        assert!(found.complete && found.witness.is_some() != models.is_empty(), "{context}");
        for (index, &atom) in atoms.iter().enumerate() {
            assert_eq!(found.brave[index], models.iter().any(|model| model.contains(atom)), "{context}");
            assert_eq!(found.cautious[index], models.iter().all(|model| model.contains(atom)), "{context}");
        }
        assert_eq!(list(&mut solver), models, "{context}");
    }
}

/// Too large for the oracle, and large enough for loops within loops. The reference engine shares none of that code.
#[test]
fn the_engines_agree_on_larger_programs() {
    for mut random in seeds(150).map(Rng::with_seed) {
        let shape = Shape { atoms: 14, rules: 45, constraints: false, ..Shape::random(&mut random) };
        let program = random_program(&mut random, shape);
        for kind in [ModelKind::PStable, ModelKind::Stable] {
            let expected =
                list(&mut solver(&program, Options { kind, engine: Engine::Reference, ..Options::default() }));
            for options in every_way(kind).filter(|options| options.engine == Engine::Search) {
                assert_eq!(list(&mut solver(&program, options)), expected, "{options:?}\n{}", describe(&program));
            }
        }
    }
}

#[test]
fn a_projection_lists_each_choice_of_its_atoms_once() {
    for (mut random, mut program) in programs(300) {
        let atoms: Vec<_> = program.named_atoms().map(|(atom, _)| atom).filter(|_| random.bool()).collect();
        program.projection = Some(atoms.clone());
        let project = |model: &Model| atoms.iter().map(|&atom| model.contains(atom)).collect::<Vec<_>>();
        let expected: BTreeSet<_> = oracle::models(&program, ModelKind::PStable).iter().map(project).collect();
        let mut found = Vec::new();
        let options = random.choice(every_way(ModelKind::PStable).collect::<Vec<_>>()).unwrap();
        let listing = solver(&program, options).enumerate_projected(None, |model| {
            found.push(project(model));
            Continue(())
        });
        found.sort();
        assert!(listing.exhausted && found.iter().eq(&expected), "{}", describe(&program));
    }
}

/// The grounder simplifies, and must do so in a way that each kind of model survives.
#[test]
fn programs_as_text_have_the_models_of_the_definitions() {
    for mut random in seeds(400).map(Rng::with_seed) {
        let shape = Shape { aggregates: false, costs: false, ..Shape::random(&mut random) };
        let original = random_program(&mut random, shape);
        let text = describe(&original);
        for kind in KINDS {
            let program = if kind == ModelKind::Minimal { ground_classically(&text) } else { ground(&text, false) };
            let found = list(&mut solver(&program, Options { kind, ..Options::default() }));
            let expected = oracle::shown(&original, &oracle::models(&original, kind));
            assert_eq!(oracle::shown(&program, &found), expected, "{kind:?}\n{text}");
        }
    }
}

/// A verbatim grounding has one instance for each match of `_`, and so no auxiliary atom.
#[test]
fn projecting_an_anonymous_variable_in_a_recursion_changes_no_model() {
    let heads = ["p(X,1)", "p(X,2)", "p(1,X)", "q(X)", "{ p(X,2) }", "p(X,1) ; q(X)"];
    let literals = ["p(X,_)", "p(_,X)", "p(_,_)", "q(_)", "q(X)", "not q(X)", "not p(X,1)", "not p(X,2)", "not p(2,X)"];
    let mut projected = 0;
    for mut random in seeds(150).map(Rng::with_seed) {
        let rule = |_| {
            let body: Vec<_> = (0..random.usize(1..3)).map(|_| literals[random.usize(..literals.len())]).collect();
            format!("{} :- d(X), {}. ", heads[random.usize(..heads.len())], body.join(", "))
        };
        let text = "d(1..2). ".to_owned() + &(0..5).map(rule).collect::<String>();
        let program = ground(&text, false);
        projected += usize::from(program.atoms.contains(&ground::AtomKind::Auxiliary));
        for kind in [ModelKind::PStable, ModelKind::Stable] {
            let options = Options { kind, ..Options::default() };
            assert_eq!(answers(&program, options), answers(&ground(&text, true), options), "{kind:?}\n{text}");
        }
    }
    assert!(projected > 30, "{projected}");
}

#[test]
fn one_solver_answers_under_one_set_of_assumptions_after_another() {
    for (mut random, program) in programs(400) {
        let kind = KINDS[random.usize(..2)];
        let all = oracle::models(&program, kind);
        let backend = *random.choice(Backend::all()).unwrap();
        let mut solver = solver(&program, Options { kind, backend, ..Options::default() });
        for round in 0..4 {
            let named: Vec<_> = program.named_atoms().map(|(atom, _)| Literal::new(atom, Sign::Positive)).collect();
            let count = if round == 0 { 1 } else { random.usize(..3) };
            let assumed: Vec<_> = (0..count).filter_map(|_| Some((*random.choice(&named)?, random.bool()))).collect();
            let required = |&(literal, value)| Requirement::Value(ground::Condition::One(literal), value);
            solver.assume(&Vec::from_iter(assumed.iter().map(required).chain([Requirement::Settled(true)])));
            let mut expected = all.clone();
            expected.retain(|model| assumed.iter().all(|&(literal, value)| model.holds(literal) == value));
            let best = expected.iter().map(|model| model.costs(&program)).min();
            expected.retain(|model| Some(model.costs(&program)) == best);
            assert!(solver.optimize(|_| Continue(())).proved);
            assert_eq!(list(&mut solver), expected, "{assumed:?} {backend:?}\n{}", describe(&program));
        }
    }
}
