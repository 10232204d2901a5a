use std::time::Duration;

use fastrand::Rng;

use super::*;

fn random_lit(random: &mut Rng, variables: &[Lit]) -> Lit {
    variables[random.usize(..variables.len())].is(random.bool())
}

/// Bit 0 of `bits` is the constant's.
fn holds(bits: u32, lit: Lit) -> bool {
    (bits >> lit.variable() & 1 == 1) == lit.is_positive()
}

#[test]
fn answers_under_assumptions_match_brute_force() {
    for (seed, backend) in (0..300).flat_map(|seed| Backend::all().iter().map(move |backend| (seed, backend))) {
        let (mut random, mut sat) = (Rng::with_seed(seed), backend.solver());
        let mut variables = vec![Lit::TRUE, sat.new_var()];
        let mut models: Vec<u32> = (0..512).filter(|bits| bits & 1 == 1).collect();
        for _ in 0..24 {
            if variables.len() < 9 {
                variables.push(sat.new_var());
            }
            let clause: Vec<_> = (0..random.usize(2..5)).map(|_| random_lit(&mut random, &variables)).collect();
            sat.add_clause(&clause);
            models.retain(|&bits| clause.iter().any(|&lit| holds(bits, lit)));
            let mut lits: Vec<_> = (0..random.usize(..4)).map(|_| random_lit(&mut random, &variables)).collect();
            let satisfiable = sat.solve(&lits, &Cancel::default()).unwrap();
            if satisfiable {
                lits.extend(variables.iter().map(|&variable| variable.is(sat.value(variable))));
            } else {
                lits.retain(|&lit| sat.failed(lit));
            }
            let expected = models.iter().any(|&bits| lits.iter().all(|&lit| holds(bits, lit)));
            assert_eq!(satisfiable, expected, "seed {seed} on {backend:?}");
        }
    }
}

/// Long enough searches that clauses are forgotten, shortened and eliminated, and that assumptions are held.
#[test]
fn the_builtin_solver_agrees_with_splr_on_hard_formulas() {
    let mut satisfiable = 0;
    for seed in 0..48 {
        let mut random = Rng::with_seed(seed);
        let mut circuits = [Backend::Rival(seed as u8 % 8), Backend::Splr].map(Circuit::new);
        let mut lits: Vec<_> = (0..50).map(|_| circuits.each_mut().map(|it| it.new_var())[0]).collect();
        let mut clauses = Vec::new();
        for round in 0..6 {
            for _ in 0..8 {
                let inputs = [(); 2].map(|()| random_lit(&mut random, &lits));
                lits.push(circuits.each_mut().map(|circuit| circuit.and(inputs))[0]);
            }
            for _ in 0..if round == 0 { 150 } else { 8 } {
                clauses.push([(); 3].map(|()| random_lit(&mut random, &lits)));
                circuits.iter_mut().for_each(|circuit| circuit.clause(clauses[clauses.len() - 1]));
            }
            let mut assumed: Vec<_> = (0..round % 3 * 3).map(|_| random_lit(&mut random, &lits)).collect();
            let [ours, theirs] = &mut circuits;
            let answer = ours.solve(&assumed, &Cancel::default()).unwrap();
            if answer {
                assert!(clauses.iter().all(|clause| clause.iter().any(|&lit| ours.value(lit))), "seed {seed}");
                assert!(assumed.iter().all(|&lit| ours.value(lit)), "seed {seed}");
                assumed = lits.iter().map(|&lit| lit.is(ours.value(lit))).collect();
            } else {
                assumed.retain(|&lit| ours.failed(lit));
            }
            assert_eq!(theirs.solve(&assumed, &Cancel::default()), Ok(answer), "seed {seed}");
            satisfiable += usize::from(answer);
        }
    }
    assert!((40..250).contains(&satisfiable), "{satisfiable}");
}

/// The scales lead to a diagram, and to the propagator or an adder.
#[test]
fn comparisons_hold_exactly_when_the_sum_says_so() {
    for (seed, &backend) in (0..60).flat_map(|seed| Backend::all().iter().map(move |backend| (seed, backend))) {
        let (mut random, mut circuit) = (Rng::with_seed(seed), Circuit::new(backend));
        let (len, scale) = [(6, 2), (30, 2), (10, 20), (50, 1 << 12), (45, 1 << 55)][seed as usize % 5];
        let variables: Vec<_> = (0..len).map(|_| circuit.new_var()).chain([Lit::TRUE]).collect();
        let terms: Vec<_> =
            (0..len * 2).map(|_| (random_lit(&mut random, &variables), random.i64(-scale..scale))).collect();
        let mut sum = Sum::new(terms.iter().copied());
        let middle = sum.least() / 2 + sum.greatest() / 2;
        let bounds = [i64::MIN, sum.least() + 1, middle - scale, middle, middle + 1, sum.greatest(), i64::MAX];
        let reached = bounds.map(|bound| sum.at_least(&mut circuit, bound));
        for _ in 0..6 {
            let side = random.usize(..bounds.len());
            let mut assumed: Vec<_> = variables[..len].iter().map(|variable| variable.is(random.bool())).collect();
            assert!(circuit.solve(&assumed, &Cancel::default()).unwrap());
            let value: i64 = terms.iter().filter(|term| circuit.value(term.0)).map(|term| term.1).sum();
            assert_eq!(reached.map(|lit| circuit.value(lit)), bounds.map(|bound| value >= bound), "seed {seed}");
            assumed.push(reached[side].is(value < bounds[side]));
            assert!(!circuit.solve(&assumed, &Cancel::default()).unwrap(), "seed {seed} on {backend:?}");
        }
    }
}

#[test]
fn at_most_one_of_many_forbids_each_pair_and_nothing_else() {
    let mut circuit = Circuit::new(Backend::default());
    let lits: Vec<_> = (0..29).map(|_| circuit.new_var()).collect();
    let unless = circuit.new_var();
    Sum::new(lits.iter().map(|&lit| (lit, 3))).require(&mut circuit, i64::MIN, 5, unless);
    for (&first, &second) in lits.iter().flat_map(|first| lits.iter().map(move |second| (first, second))) {
        assert_eq!(circuit.solve(&[first, second, !unless], &Cancel::default()), Ok(first == second));
    }
    assert_eq!(circuit.solve(&lits, &Cancel::default()), Ok(true));
}

#[test]
fn a_hopeless_search_stops_and_the_solver_stays_usable() {
    for &backend in Backend::all() {
        let mut circuit = Circuit::new(backend);
        let pigeons: Vec<Vec<Lit>> = (0..21).map(|_| (0..20).map(|_| circuit.new_var()).collect()).collect();
        let housed: Vec<_> = pigeons.iter().map(|holes| circuit.or(holes.iter().copied())).collect();
        for hole in 0..20 {
            circuit.at_most_one(&pigeons.iter().map(|holes| holes[hole]).collect::<Vec<_>>(), Lit::FALSE);
        }
        assert_eq!(circuit.solve(&housed, &Cancel::default().with_timeout(Duration::from_millis(30))), Err(Stopped));
        assert_eq!(circuit.solve(&housed[..5], &Cancel::default()), Ok(true));
    }
}

/// Panics once it has been told of `calls` assignments.
struct Fragile {
    lits: Vec<Lit>,
    calls: u32,
}

impl Theory for Fragile {
    fn observed(&self) -> Vec<Lit> {
        self.lits.clone()
    }

    fn assign(&mut self, lit: Lit) {
        if self.lits.contains(&lit) || self.lits.contains(&!lit) {
            self.calls = self.calls.checked_sub(1).expect("the theory broke");
        }
    }

    fn unassign(&mut self, _: Lit) {}

    fn propagate(&mut self, _: &Assignment) -> Option<&Lemma> {
        None
    }
}

#[test]
fn a_panic_in_a_theory_reaches_the_caller() {
    for (calls, backend) in (0..4).flat_map(|calls| Backend::all().iter().map(move |backend| (calls, backend))) {
        let mut sat = backend.solver();
        let lits: Vec<_> = (0..6).map(|_| sat.new_var()).collect();
        sat.add_clause(&lits);
        sat.set_theory(Box::new(Fragile { lits, calls }));
        let solve = std::panic::AssertUnwindSafe(|| sat.solve(&[], &Cancel::default()));
        let panic = std::panic::catch_unwind(solve).unwrap_err();
        assert_eq!(panic.downcast_ref::<String>().unwrap(), "the theory broke");
    }
}
