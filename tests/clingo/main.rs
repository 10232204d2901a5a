//! Stable models, optima, safety and ground output, compared with clingo's on seeded random programs.
//!
//! `PSTABLE_SEEDS=start..end` runs other seeds.

mod corners;
mod generate;
mod remarks;
mod steps;
mod theories;

use std::collections::BTreeSet;
use std::io::Write;
use std::process::{Command, Output, Stdio};

use generate::Generator;
use serde_json::Value;

/// The shown atoms and the costs of each model.
type Models = Vec<(Vec<String>, Vec<i64>)>;

fn pipe(command: &mut Command, input: &str) -> std::io::Result<Output> {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    // A command that fails at once closes its input, and its status then says so.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child.wait_with_output()
}

fn pstable(arguments: &str, program: &str) -> Output {
    pipe(Command::new(env!("CARGO_BIN_EXE_pstable")).args(arguments.split(' ')).arg("-"), program).unwrap()
}

fn printed(arguments: &str, program: &str) -> String {
    let output = pstable(arguments, program);
    assert!(output.status.success(), "{arguments}:\n{program}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// An oracle that is missing fails the test where `PSTABLE_REQUIRE_CLINGO` is set, and else skips it.
fn is_installed(command: &mut Command, remedy: &str) -> bool {
    let found = pipe(command, "").is_ok_and(|done| done.status.success());
    assert!(found || std::env::var_os("PSTABLE_REQUIRE_CLINGO").is_none(), "an oracle is required: {remedy}");
    if !found {
        eprintln!("skipped: an oracle is not installed ({remedy})");
    }
    found
}

fn has_module(module: &str, package: &str) -> bool {
    is_installed(Command::new("python3").args(["-c", &format!("import {module}")]), &format!("pip install {package}"))
}

fn has_clingo() -> bool {
    has_module("clingo", "clingo")
}

/// For each program its models, unless it is refused, and clingo's messages.
fn clingo_with(options: &[&str], programs: &[String]) -> Vec<(Option<Models>, Vec<String>)> {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/clingo/oracle.py");
    let input = serde_json::to_string(programs).unwrap();
    let output = pipe(Command::new("python3").arg(script).args(options), &input).unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn clingo(programs: &[String]) -> Vec<Option<Models>> {
    clingo_with(&[], programs).into_iter().map(|(models, _)| models).collect()
}

fn seeds(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let chosen = std::env::var("PSTABLE_SEEDS").ok().map(|seeds| {
        let (start, end) = seeds.split_once("..").expect("PSTABLE_SEEDS is start..end");
        start.parse().unwrap()..end.parse().unwrap()
    });
    chosen.unwrap_or(usual)
}

fn programs(usual: std::ops::Range<u64>, recklessness: u32) -> Vec<String> {
    seeds(usual).map(|seed| Generator::new(seed, recklessness).program()).collect()
}

/// The programs that clingo accepts, with their models.
fn solved(seeds: std::ops::Range<u64>) -> Vec<(String, Models)> {
    let programs = programs(seeds, 0);
    let answers = clingo(&programs);
    let count = programs.len();
    let solved: Vec<_> =
        programs.into_iter().zip(answers).filter_map(|(program, models)| Some((program, models?))).collect();
    assert!(solved.len() > count * 9 / 10, "clingo refuses too many of the programs");
    solved
}

/// Sorted, and without the priorities at which nothing is ever paid: whether such a level is listed depends on
/// how much a grounder simplifies.
fn normalised(mut models: Models) -> Models {
    for level in (0..models.first().map_or(0, |(_, costs)| costs.len())).rev() {
        if models.iter().all(|(_, costs)| costs[level] == 0) {
            models.iter_mut().for_each(|(_, costs)| _ = costs.remove(level));
        }
    }
    models.iter_mut().for_each(|(atoms, _)| atoms.sort());
    models.sort();
    models
}

fn our_models(arguments: &str, program: &str) -> Models {
    let answer: Value = serde_json::from_str(&printed(&format!("solve --format json {arguments}"), program)).unwrap();
    let witnesses = answer["Call"][0]["Witnesses"].as_array().cloned().unwrap_or_default();
    let costs = |witness: &Value| serde_json::from_value(witness["Costs"].clone()).unwrap_or_default();
    witnesses
        .iter()
        .map(|witness| (serde_json::from_value(witness["Value"].clone()).unwrap(), costs(witness)))
        .collect()
}

fn without_costs(models: &Models) -> Models {
    normalised(models.iter().map(|(atoms, _)| (atoms.clone(), Vec::new())).collect())
}

/// Shows the shortest failures, which are the easiest to read.
fn assert_none(mut failures: Vec<String>) {
    failures.sort_by_key(String::len);
    assert!(failures.is_empty(), "{} failures:\n\n{}", failures.len(), failures[..failures.len().min(8)].join("\n\n"));
}

#[test]
fn stable_models_and_optima_are_clingos_and_all_are_p_stable() {
    if !has_clingo() {
        return;
    }
    let mut failures = Vec::new();
    for (program, expected) in solved(0..400) {
        let stable = without_costs(&our_models("--semantics stable -n 0 --opt-mode ignore", &program));
        if stable != without_costs(&expected) {
            failures.push(format!("{program}ours: {stable:?}\nclingo: {:?}", without_costs(&expected)));
            continue;
        }
        let p_stable = without_costs(&our_models("-n 0 --opt-mode ignore", &program));
        failures.extend(
            stable
                .iter()
                .find(|model| !p_stable.contains(model))
                .map(|lost| format!("{program}not p-stable: {lost:?}")),
        );
        let Some(best) = expected.iter().map(|(_, costs)| costs).min().filter(|best| !best.is_empty()) else {
            continue;
        };
        let found = our_models("--semantics stable", &program).pop().unwrap();
        let paid = |costs: &[i64]| costs.iter().copied().filter(|&cost| cost != 0).collect::<Vec<_>>();
        let is_optimal = |(atoms, costs): &(Vec<String>, Vec<i64>)| {
            costs == best && found.0.len() == atoms.len() && found.0.iter().all(|atom| atoms.contains(atom))
        };
        if paid(&found.1) != paid(best) || !expected.iter().any(is_optimal) {
            failures.push(format!("{program}ours: {found:?}\nclingo's optimum: {best:?}"));
        }
    }
    assert_none(failures);
}

#[test]
fn clingo_finds_the_same_models_in_our_ground_output() {
    if !has_clingo() {
        return;
    }
    let (solved, mut failures) = (solved(1000..1400), Vec::new());
    for command in ["ground", "ground --output aspif", "simplify --semantics stable"] {
        let outputs: Vec<String> = solved.iter().map(|(program, _)| printed(command, program)).collect();
        for (((program, expected), output), found) in solved.iter().zip(&outputs).zip(clingo(&outputs)) {
            let (expected, found) = (normalised(expected.clone()), found.map(normalised));
            if found.as_ref() != Some(&expected) {
                failures.push(format!("{program}{command}:\n{output}gives {found:?}\nand not {expected:?}"));
            }
        }
    }
    assert_none(failures);
}

#[test]
fn a_program_is_unsafe_when_clingo_says_so() {
    if !has_clingo() {
        return;
    }
    let programs = programs(2000..2400, 6);
    let (answers, mut failures) = (clingo(&programs), Vec::new());
    assert!(answers.iter().filter(|answer| answer.is_none()).count() > programs.len() / 5);
    for (program, answer) in programs.iter().zip(answers) {
        let errors = String::from_utf8(pstable("ground", program).stderr).unwrap();
        if errors.contains("unsafe-variable") != answer.is_none() {
            failures.push(format!("{program}clingo accepts it: {}\n{errors}", answer.is_some()));
        }
    }
    assert_none(failures);
}

#[test]
fn externals_have_the_values_that_clingo_gives_them() {
    if !has_clingo() {
        return;
    }
    let programs: Vec<_> = seeds(0..150).map(corners::externals).collect();
    let mut failures = Vec::new();
    for (program, expected) in programs.iter().zip(clingo(&programs)) {
        let ours = normalised(our_models("--semantics stable -n 0", program));
        let expected = normalised(expected.unwrap());
        failures.extend((ours != expected).then(|| format!("{program}ours: {ours:?}\nclingo: {expected:?}")));
    }
    assert_none(failures);
}

#[test]
fn a_projection_has_as_many_models_as_in_clingo_also_once_it_is_grounded() {
    if !has_clingo() {
        return;
    }
    let counts = |programs: &[String]| -> Vec<usize> {
        clingo_with(&["--project"], programs).into_iter().map(|(models, _)| models.unwrap().len()).collect()
    };
    let programs: Vec<_> = seeds(0..100).map(corners::projections).collect();
    let expected = counts(&programs);
    let ours = programs.iter().map(|program| our_models("-n 0 --project", program).len()).collect();
    let mut found: Vec<(&str, Vec<usize>)> = vec![("solve", ours)];
    for command in ["ground", "ground --output aspif", "simplify"] {
        found.push((command, counts(&programs.iter().map(|program| printed(command, program)).collect::<Vec<_>>())));
    }
    let mut failures = Vec::new();
    for (command, counts) in found {
        let differing = programs.iter().zip(counts.iter().zip(&expected)).filter(|(_, counts)| counts.0 != counts.1);
        failures.extend(differing.map(|(program, counts)| format!("{program}{command}: {counts:?}")));
    }
    assert_none(failures);
}

#[test]
fn undefined_operations_and_ignored_tuples_are_reported_where_clingo_reports_them() {
    if !has_clingo() {
        return;
    }
    let programs: Vec<_> = seeds(0..200).map(corners::undefined_terms).collect();
    let mut failures = Vec::new();
    let mut reported = 0;
    for (program, (_, messages)) in programs.iter().zip(clingo_with(&[], &programs)) {
        let finding = |message: &String| {
            let line: u64 = message.split(':').next()?.parse().ok()?;
            let code = message.contains("tuple ignored").then_some("ignored-tuple");
            Some((line, code.or(message.contains(" undefined").then_some("undefined-operation"))?))
        };
        // For a term of `#show` that has no value, clingo also says that it ignores a tuple.
        let is_repeat = |&(line, code): &(u64, &str)| {
            code == "ignored-tuple" && program.lines().nth(line as usize - 1).unwrap().starts_with("#show")
        };
        let expected: BTreeSet<_> = messages.iter().filter_map(finding).filter(|it| !is_repeat(it)).collect();
        let found: Vec<Value> = serde_json::from_slice(&pstable("check --format json", program).stdout).unwrap();
        let finding = |found: &Value| {
            let code = ["ignored-tuple", "undefined-operation"].into_iter().find(|code| found["code"] == *code)?;
            Some((found["range"]["start"]["line"].as_u64()? + 1, code))
        };
        let ours: BTreeSet<_> = found.iter().filter_map(finding).collect();
        reported += ours.len();
        failures.extend((ours != expected).then(|| format!("{program}ours: {ours:?}\nclingo: {expected:?}")));
    }
    assert_none(failures);
    assert!(reported > programs.len());
}
