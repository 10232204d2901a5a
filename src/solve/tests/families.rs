//! Programs with a structure that small random ones lack, against answers that are worked out in another way.

use std::fmt::Write;
use std::sync::Arc;
use std::time::Duration;

use super::*;

fn searches(kind: ModelKind) -> impl Iterator<Item = Options> {
    every_way(kind).filter(|options| options.engine == Engine::Search)
}

fn facts<T>(items: impl IntoIterator<Item = T>, spell: impl FnMut(T) -> String) -> String {
    items.into_iter().map(spell).collect::<Vec<_>>().join(" ")
}

fn optimum(solver: &mut Solver, program: &GroundProgram) -> Option<Vec<i64>> {
    let optimum = solver.optimize(|_| Continue(()));
    assert!(optimum.proved);
    optimum.best.map(|best| best.costs(program))
}

#[test]
fn the_argumentation_program_gives_the_preferred_extensions() {
    let rules = "defeated(A) :- att(B,A), not defeated(B). defeated(A) :- att(B,A), defeated(C) : att(C,B).
        in(A) :- arg(A), not defeated(A). #show in/1.";
    for mut random in seeds(300).map(Rng::with_seed) {
        let len = random.u32(1..=9);
        let attacks: Vec<_> = (0..random.u32(..=3 * len)).map(|_| (random.u32(..len), random.u32(..len))).collect();
        let is_admissible = |&set: &u32| {
            let beaten = attacks.iter().fold(0, |beaten, &(from, to)| beaten | (set >> from & 1) << to);
            set & beaten == 0 && attacks.iter().all(|&(from, to)| set >> to & 1 == 0 || beaten >> from & 1 == 1)
        };
        let admissible: Vec<u32> = (0..1 << len).filter(is_admissible).collect();
        let preferred =
            admissible.iter().filter(|&&set| admissible.iter().all(|&other| other == set || set & !other != 0));
        let spell = |set: &u32| (0..len).filter(|at| set >> at & 1 == 1).map(|at| format!("in({at})")).collect();
        let mut expected: Vec<Vec<String>> = preferred.map(spell).collect();
        expected.sort();
        let text =
            format!("{rules} arg(0..{}). {}", len - 1, facts(&attacks, |(from, to)| format!("att({from},{to}).")));
        let program = ground(&text, false);
        for options in every_way(ModelKind::PStable) {
            assert_eq!(
                oracle::shown(&program, &list(&mut solver(&program, options))),
                expected,
                "{options:?} on {text}"
            );
        }
    }
}

#[test]
fn models_are_counted_right_where_the_count_is_known() {
    let cycles = "node(1..6). { cycle(X,Y) : node(Y), X != Y } = 1 :- node(X). :- node(Y), 2 { cycle(X,Y) }.
        reached(Y) :- cycle(1,Y). reached(Y) :- reached(X), cycle(X,Y). :- node(X), not reached(X).";
    let connected = "{ edge(X,Y) } :- X = 1..5, Y = X+1..5. link(X,Y; Y,X) :- edge(X,Y). reached(1).
        reached(Y) :- Y = 2..5, #count { X : reached(X), link(X,Y) } >= 1. :- X = 1..5, not reached(X).";
    let queens = "{ q(R,1..8) } = 1 :- R = 1..8. :- C = 1..8, 2 { q(R,C) }.
        :- D = 2..16, 2 { q(R,D-R) : R = 1..8 }. :- D = -7..7, 2 { q(R,D+R) : R = 1..8 }.";
    let long_head = "p(X) : X = 1..12. { q }. p(3) :- q. p(4) :- q.";
    let long_head_cycle = "p(X) : X = 1..12. p(X+1) :- p(X), X = 1..2. p(1) :- p(3).";
    let long_body = "a :- not b(X) : X = 1..12. b(1..12) :- a, not a.";
    for (text, stable, p_stable) in [
        (cycles, 120, 120),
        (connected, 728, 728),
        (queens, 92, 92),
        (long_head, 13, 13),
        (long_head_cycle, 10, 10),
        (long_body, 1, 13),
    ] {
        let program = ground(text, false);
        for (kind, count) in [(ModelKind::Stable, stable), (ModelKind::PStable, p_stable)] {
            for options in searches(kind) {
                let mut models = list(&mut solver(&program, options));
                assert_eq!(models.len(), count, "{options:?} on {text}");
                models.dedup();
                assert_eq!(models.len(), count);
            }
        }
    }
}

/// The sums are too large for diagrams, and the capacity is priced.
#[test]
fn knapsack_optima_and_their_number_match_dynamic_programming() {
    for (seed, mut random) in seeds(16).map(|seed| (seed, Rng::with_seed(seed))) {
        let options = searches(ModelKind::Stable).take(1 + usize::from(seed % 8 == 7)).last().unwrap();
        let len = if options.backend == Backend::Splr { 9 } else { 30 };
        let items: Vec<_> = (0..len).map(|_| (random.usize(1..60), random.i64(-3..25))).collect();
        // For each size, the best value and in how many ways it is reached.
        let mut best = vec![None; 12 * len + 1];
        best[0] = Some((0, 1));
        let merge = |a: Option<(i64, usize)>, b: Option<(i64, usize)>| match (a, b) {
            (Some(a), Some(b)) if a.0 == b.0 => Some((a.0, a.1 + b.1)),
            _ => a.max(b),
        };
        for &(size, value) in &items {
            for total in (size..best.len()).rev() {
                best[total] = merge(best[total], best[total - size].map(|(sum, ways)| (sum + value, ways)));
            }
        }
        let (value, ways) = best.iter().copied().fold(None, merge).unwrap();
        let items = facts(items.iter().enumerate(), |(item, (size, value))| format!("item({item},{size},{value})."));
        let rules = "{ take(I) } :- item(I,_,_). #maximize { V,I : take(I), item(I,_,V) }.";
        let program =
            ground(&format!("{items} {rules} :- #sum {{ S,I : take(I), item(I,S,_) }} > {}.", 12 * len), false);
        let mut solver = solver(&program, options);
        assert_eq!(optimum(&mut solver, &program), Some(vec![-value]), "seed {seed}");
        assert_eq!(list(&mut solver).len(), ways, "seed {seed}");
        let (raced, _) =
            race(&Arc::new(program.clone()), options, 2, &[], &Cancel::default(), |_| Continue(())).unwrap();
        assert_eq!((raced.proved, raced.best.map(|best| best.costs(&program))), (true, Some(vec![-value])));
    }
}

/// The searches trade clauses, bounds and models, and the winner must still have every optimal model.
#[test]
fn a_race_of_many_searches_keeps_all_optimal_models() {
    for (seed, mut random) in seeds(24).map(|seed| (seed, Rng::with_seed(seed))) {
        let mut text = String::from(
            "{ in(1..22) }. link(X,Y; Y,X) :- edge(X,Y). :- edge(X,Y), not in(X), not in(Y), (X+Y)\\3 > 0.
             reach(1). reach(Y) :- reach(X), link(X,Y), in(Y). :- in(X), X\\4 = 0, not reach(X).",
        );
        (0..55).for_each(|_| write!(text, "edge({},{}).", random.u32(1..=22), random.u32(1..=22)).unwrap());
        for node in 1..=22 {
            write!(text, ":~ in({node}). [{}@{},{node}]", random.u32(1..=1 + seed as u32 % 5), node % 2).unwrap();
        }
        let (program, cancel) = (Arc::new(ground(&text, false)), Cancel::default());
        let options = Options { kind: ModelKind::Stable, ..Options::default() };
        let mut alone = solver(&program, Options { backend: Backend::Splr, ..options });
        let least = optimum(&mut alone, &program);
        let (raced, winner) = race(&program, options, 6, &[], &cancel, |_| Continue(())).unwrap();
        assert_eq!((raced.proved, raced.best.map(|best| best.costs(&program))), (true, least), "seed {seed}");
        let listed = winner.unwrap().run(&cancel, |solver, _| list(solver), &mut |_| Continue(()));
        assert_eq!(listed, Ok(list(&mut alone)), "seed {seed}");
    }
}

/// Sums and objectives over variables of which exactly one value holds, or at most one.
#[test]
fn sums_over_groups_match_the_oracle() {
    for mut random in seeds(150).map(Rng::with_seed) {
        let mut text = String::from("{ x(0..2,0..2) }.");
        for (line, pattern) in (0..3).flat_map(|line| [(line, "x(L,0..2)"), (line, "x(0..2,L)")]) {
            let bounds = ["< 0", "> 1", "!= 1", "> 2"][random.usize(..4)];
            write!(text, ":- L = {line}, {{ {pattern} }} {bounds}.").unwrap();
        }
        let sum = |random: &mut Rng, priority: &str| {
            let low = random.i64(-4..2);
            let element =
                |cell| format!("{}{priority},{cell} : x({},{})", random.i64(low..low + 7), cell / 3, cell % 3);
            (0..9).map(element).collect::<Vec<_>>().join("; ")
        };
        for head in ["", "big"] {
            let relation = ["<", ">", "="][random.usize(..3)];
            write!(text, "{head} :- #sum {{ {} }} {relation} {}.", sum(&mut random, ""), random.i64(-2..6)).unwrap();
        }
        write!(text, "#minimize {{ {}; {} }}.", sum(&mut random, "@2"), sum(&mut random, "@1")).unwrap();
        let program = ground(&text, false);
        let mut models = oracle::models(&program, ModelKind::Stable);
        let options = random.choice(every_way(ModelKind::Stable).collect::<Vec<_>>()).unwrap();
        assert_eq!(list(&mut solver(&program, options)), models, "{text}");
        let (least, mut solver) = (models.iter().map(|model| model.costs(&program)).min(), solver(&program, options));
        models.retain(|model| Some(model.costs(&program)) == least);
        assert_eq!((optimum(&mut solver, &program), list(&mut solver)), (least, models), "{text}");
    }
}

/// Many cores that overlap, with weights, against a search over all covers.
#[test]
fn weighted_vertex_covers_are_optimal() {
    for mut random in seeds(60).map(Rng::with_seed) {
        let heaviest = [1, 4, 50][random.usize(..3)];
        let weights: Vec<_> = (0..12).map(|_| random.i64(1..=heaviest)).collect();
        let edges: Vec<_> = (0..30).map(|_| (random.u32(..12), random.u32(..12))).collect();
        let covers = (0..1u32 << 12).filter(|set| edges.iter().all(|&(x, y)| (set >> x | set >> y) & 1 == 1));
        let costs: Vec<i64> =
            covers.map(|set| (0..12).filter(|at| set >> at & 1 == 1).map(|at| weights[at]).sum()).collect();
        let least = *costs.iter().min().unwrap();
        let edges = facts(edges, |(x, y)| format!(":- not in({x}), not in({y})."));
        let weights = facts(weights.iter().enumerate(), |(node, weight)| format!(":~ in({node}). [{weight},{node}]"));
        let program = ground(&format!("{{ in(0..11) }}. {edges} {weights}"), false);
        let mut solver = solver(&program, Options::default());
        let found = solver.optimize_with(optimize::Strategy::numbered(1), None, |_| Continue(()));
        assert_eq!(found.best.map(|best| best.costs(&program)), Some(vec![least]));
        assert_eq!(list(&mut solver).len(), costs.iter().filter(|&&cost| cost == least).count());
    }
}

/// Enough conflicts come from the sum for some to be staged, and the listing goes on across them.
#[test]
fn subset_sums_are_counted_as_by_dynamic_programming() {
    let mut random = Rng::with_seed(1);
    let weights: Vec<_> = (0..if cfg!(cadical) { 18 } else { 8 }).map(|_| random.usize(100..400)).collect();
    let mut ways = vec![0; weights.iter().sum::<usize>() / 2];
    ways[0] = 1;
    for &weight in &weights {
        (weight..ways.len()).rev().for_each(|sum| ways[sum] += ways[sum - weight]);
    }
    let items = facts(weights.iter().enumerate(), |(item, weight)| format!("{{ take({item},{weight}) }}."));
    let program = ground(&format!("{items} :- #sum {{ W,I : take(I,W) }} != {}.", ways.len() - 1), false);
    assert_eq!(list(&mut solver(&program, Options::default())).len(), ways[ways.len() - 1]);
}

#[test]
fn every_query_says_when_it_was_stopped() {
    let pigeons = "{ hard }. { in(P,1..19) } = 1 :- P = 1..20, hard. :- H = 1..19, 2 { in(P,H) }.";
    let program = ground(&format!("{pigeons} #maximize {{ 1 : hard }}."), false);
    for options in searches(ModelKind::PStable) {
        let soon = || Cancel::default().with_timeout(Duration::from_millis(40));
        let mut solver = solver(&program, options);
        solver.cancel = soon();
        let listing = solver.enumerate(None, |_| Continue(()));
        assert!(listing.stopped && !listing.exhausted && listing.count <= 1);
        solver.cancel = soon();
        assert!(!solver.shown_consequences(Reasoning::Brave).complete);
        solver.cancel = soon();
        let optimum = solver.optimize(|_| Continue(()));
        assert!(optimum.stopped && !optimum.proved);
        let (raced, _) = race(&Arc::new(program.clone()), options, 2, &[], &soon(), |_| Continue(())).unwrap();
        assert!(raced.stopped && !raced.proved);
        let cancelled = Cancel::default();
        cancelled.cancel();
        assert!(Solver::new(&program, options, &cancelled).is_err());
    }
}

#[test]
fn many_priorities_are_optimised_without_a_model_for_each() {
    let program = ground("{ p(1..60) }. :- not p(X), not p(X+1), X = 1..59. :~ p(X). [1@X]", false);
    let expected: Vec<i64> = (0..60).map(|level| level % 2).collect();
    for options in searches(ModelKind::Stable) {
        let mut models = 0;
        let optimum = solver(&program, options).optimize(|_| {
            models += 1;
            Continue(())
        });
        assert_eq!(optimum.best.unwrap().costs(&program), expected);
        assert!(models == 1 || options.backend == Backend::Splr, "{models}");
    }
}
