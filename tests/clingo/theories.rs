//! `#edge` and `&diff`, compared with clingo and clingo-dl.

use std::process::Command;

use fastrand::Rng;
use serde_json::Value;

use super::{assert_none, clingo, has_clingo, has_module, normalised, our_models, pipe, printed, seeds};

/// Each way to solve gives the stable models, since the programs have no odd cycle.
const WAYS: [&str; 4] = ["--semantics stable", "--semantics pstable --no-simplify", "--sat splr", "--engine reference"];

fn pick<'a>(random: &mut Rng, items: &[&'a str]) -> &'a str {
    items[random.usize(..items.len())]
}

fn condition(random: &mut Rng) -> &'static str {
    pick(random, &["#true", "a", "b", "c", "not a", "not b", "a, not c", "r", "s", "2 { a; b; c }"])
}

const CHOICES: &str = "{ a; b; c }. r :- a. r :- s. s :- r, b.\n";

fn edges(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let edge = |_| {
        let ends = match random.u32(..8) {
            0 => "X,X+1) : X = 1..2,".into(),
            1 => "3,f(1); f(1),1) :".into(),
            _ => format!("{},{}) :", random.u32(1..=4), random.u32(1..=4)),
        };
        format!("#edge ({ends} {}.\n", condition(random))
    };
    CHOICES.to_owned() + &(0..5).map(edge).collect::<String>()
}

/// `left - right relation bound`, where `0` is no variable.
struct Comparison {
    left: &'static str,
    right: &'static str,
    relation: &'static str,
    bound: i64,
}

impl Comparison {
    fn holds(&self, model: &[String]) -> bool {
        let value = |variable: &str| {
            let value = model.iter().find_map(|atom| atom.strip_prefix(&format!("dl({variable},"))?.strip_suffix(')'));
            value.map_or(0, |value| value.parse::<i64>().unwrap())
        };
        let order = (value(self.left) - value(self.right)).cmp(&self.bound);
        match self.relation {
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            ">" => order.is_gt(),
            ">=" => order.is_ge(),
            "=" => order.is_eq(),
            _ => order.is_ne(),
        }
    }
}

/// A program, and its comparisons. `must(N)` holds where comparison N is required, and `is(N)` where it is true.
fn differences(seed: u64) -> (String, Vec<Comparison>) {
    let random = &mut Rng::with_seed(seed);
    let mut text = CHOICES.to_owned();
    let mut comparisons = Vec::new();
    for number in 0..5 {
        let [left, right] = [(); 2].map(|()| pick(random, &["x", "y", "t(2)", "0"]));
        let relation = pick(random, &["<=", "<=", "<", ">=", ">", "=", "!="]);
        let bound = random.i64(-3..=3);
        let atom = match random.u32(..4) {
            0 => format!("&diff {{ {left} }} {relation} {right} + {bound}"),
            1 => format!("&diff {{ -{right} + {} }} {relation} 2 * {bound} - ({bound})", left.replace('2', "1+1")),
            _ => format!("&diff {{ {left} - {right} }} {relation} {bound}"),
        };
        text += &match random.u32(..8) {
            0 | 1 => format!("is({number}) :- {atom}. isnt({number}) :- not is({number}).\n"),
            2 => format!("must({number}) :- {}. :- must({number}), not {atom}.\n", condition(random)),
            _ => format!("must({number}) :- {}. {atom} :- must({number}).\n", condition(random)),
        };
        comparisons.push(Comparison { left, right, relation, bound });
    }
    (text, comparisons)
}

/// The distinct models without their `dl` values, of which many may be right.
fn without_values(models: impl Iterator<Item = Vec<String>>) -> Vec<Vec<String>> {
    let atoms = |model: Vec<String>| (model.into_iter().filter(|atom| !atom.starts_with("dl(")).collect(), Vec::new());
    let mut models: Vec<_> = normalised(models.map(atoms).collect()).into_iter().map(|(atoms, _)| atoms).collect();
    models.dedup();
    models
}

fn clingo_dl(program: &str) -> Vec<Vec<String>> {
    let output = pipe(Command::new("python3").args(["-m", "clingodl", "0", "--outf=2"]), program).unwrap();
    let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_ne!(answer["Result"], "UNKNOWN", "{program}{}", String::from_utf8_lossy(&output.stderr));
    let witnesses = answer["Call"][0]["Witnesses"].as_array().cloned().unwrap_or_default();
    without_values(witnesses.iter().map(|witness| serde_json::from_value(witness["Value"].clone()).unwrap()))
}

#[test]
fn edges_leave_the_models_that_clingo_finds() {
    if !has_clingo() {
        return;
    }
    let programs: Vec<_> = seeds(0..60).map(edges).collect();
    let expected: Vec<_> = clingo(&programs).into_iter().map(|models| normalised(models.unwrap())).collect();
    let mut failures = Vec::new();
    for way in WAYS {
        for (program, expected) in programs.iter().zip(&expected) {
            let ours = normalised(our_models(&format!("-n 0 {way}"), program));
            failures.extend((ours != *expected).then(|| format!("{program}{way}: {ours:?}\nclingo: {expected:?}")));
        }
    }
    for command in ["ground", "ground --output aspif", "simplify"] {
        let outputs: Vec<_> = programs.iter().map(|program| printed(command, program)).collect();
        for ((output, found), expected) in outputs.iter().zip(clingo(&outputs)).zip(&expected) {
            failures
                .extend((found.map(normalised).as_ref() != Some(expected)).then(|| format!("{command}:\n{output}")));
        }
    }
    assert_none(failures);
    assert!(expected.iter().filter(|models| (1..8).contains(&models.len())).count() > programs.len() / 4);
}

#[test]
fn differences_leave_the_models_that_clingo_dl_finds_with_values_that_satisfy_them() {
    if !has_module("clingodl", "clingo-dl") {
        return;
    }
    let mut failures = Vec::new();
    for (program, comparisons) in seeds(0..60).map(differences) {
        let expected = clingo_dl(&program);
        let simplified = printed("simplify", &program);
        let first = normalised(our_models("-n 0", &program));
        for (way, text) in WAYS.map(|way| (way, &program)).into_iter().chain([(WAYS[0], &simplified)]) {
            let ours = normalised(our_models(&format!("-n 0 {way}"), text));
            let models = without_values(ours.iter().map(|(atoms, _)| atoms.clone()));
            failures.extend((models != expected).then(|| format!("{text}{way}: {models:?}\nclingo-dl: {expected:?}")));
            failures
                .extend((*text == program && ours != first).then(|| format!("{text}{way}: {ours:?}\nnot {first:?}")));
            for (model, _) in &ours {
                for (number, comparison) in comparisons.iter().enumerate() {
                    let has = |name: &str| model.contains(&format!("{name}({number})"));
                    let is_wrong = if comparison.holds(model) { has("isnt") } else { has("must") || has("is") };
                    failures.extend(is_wrong.then(|| format!("{text}{way}: comparison {number} in {model:?}")));
                }
            }
        }
    }
    assert_none(failures);
}
