//! Random programs about one corner each: `#external`, `#project`, and terms that have no value.

use fastrand::Rng;

fn pick<'a>(random: &mut Rng, items: &[&'a str]) -> &'a str {
    items[random.usize(..items.len())]
}

/// Externals with conditions, and rules for them of which some can never give support.
pub fn externals(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let mut text = String::from("{ a }. b ; c. f.\n");
    for atom in ["x", "y"] {
        // Of declarations with different values, clingo takes the one that it happens to ground first.
        let value = pick(random, &["", " [true]", " [true]", " [free]", " [free]", " [false]", " [release]"]);
        for _ in 0..random.usize(1..=2) {
            let condition = pick(random, &["", "", "", " : a", " : not f", " : g", " : not { c : g } < 3", " : c"]);
            text += &format!("#external {atom}{condition}.{value}\n");
        }
        let rules = [
            "",
            "",
            "E :- E.",
            "E :- a, E.",
            "E :- not E.",
            "E :- a, not a.",
            "{ E } :- E.",
            "{ E } :- not E.",
            "E ; z :- E.",
            "E ; z :- z.",
            "E :- a.",
            "{ E } :- b.",
            "E :- g.",
            "E :- not f.",
            "E ; f.",
            "E ; c :- g.",
        ];
        text += &(pick(random, &rules).replace('E', atom) + "\n");
    }
    text
}

/// Projections on atoms that are free, facts, false or absent, beside several ways to show atoms.
pub fn projections(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let mut text = String::from("{ a; b; p(1..2); _h }. f. c :- a, b. #external e.\n");
    let statements = [
        "#project a/0.",
        "#project p/1.",
        "#project f/0.",
        "#project g/0.",
        "#project c.",
        "#project f.",
        "#project g.",
        "#project e.",
        "#project a : g.",
        "#project p(X) : X = 2..3.",
        "#project b : a.",
        "#show a/0.",
        "#show p/1.",
        "#show.",
        "#show t : a, not b.",
        "#program other. #project b/0. #program base.",
        ":- a, p(1).",
    ];
    for _ in 0..random.usize(1..=3) {
        text = text + pick(random, &statements) + "\n";
    }
    text
}

/// One statement a line, each with one term that may have no value. No other literal can rule out the instance, so
/// what is reported does not depend on the order of a join.
pub fn undefined_terms(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let values = ["1", "2", "3", "1", "2", "0", "-1", "x", "\"s\"", "f(1)", "(1,2)", "#sup"];
    let mut text = format!("v({}; {}). {{ a }}. q(1..2).\n", pick(random, &values), pick(random, &values));
    let terms = [
        "X", "X+1", "2*X-1", "6/X", "6\\X", "X**-1", "|X|", "~X", "-X", "X*X", "X&1", "1..X", "g(X+1)", "6/(X-1)",
        "7/0", "\"t\"+X", "f(X)+1", "-X+1",
    ];
    let statements = [
        "h(T) :- v(X).",
        "{ h(T) } :- v(X).",
        "h(T) ; k :- v(X).",
        "{ h(T) : v(X) } 5.",
        "i(X) :- v(X), not q(T).",
        "j(Y) :- v(X), Y = T.",
        "j(X) :- v(X), T != 99.",
        "r(X) :- v(X). r(X) :- r(X), a, not s(T). s(X) :- r(X), a.",
        "l :- #count { T : v(X), a } > 0.",
        "l :- #sum { T : v(X), a } > 0.",
        "l :- #sum+ { T : v(X), a } > 0.",
        "l :- #min { T : v(X), a } > 0.",
        "m(X) :- v(X), #count { 1 : a } != T.",
        // The head reads `X`, since clingo skips the instances that can add nothing, and their terms with them.
        "{ w(X) } :- v(X). n :- w(X) : v(X), not u(T).",
        "#sum { T : o(X) : v(X) } >= -9.",
        "#minimize { T : v(X), a }.",
        ":~ v(X), a. [1@T]",
        "#show t(T) : v(X).",
        "#external e(T) : v(X).",
    ];
    for _ in 0..3 {
        text += &(pick(random, &statements).replace('T', pick(random, &terms)) + "\n");
    }
    text
}
