//! Incremental mode, compared with native clingo. The Python module does not have it.

use std::process::Command;

use fastrand::Rng;
use serde_json::Value;

use super::{Models, assert_none, is_installed, normalised, pipe, pstable, seeds};

/// `PSTABLE_CLINGO` names the program, if it is not `clingo` on `PATH`.
fn native() -> Command {
    Command::new(std::env::var_os("PSTABLE_CLINGO").unwrap_or("clingo".into()))
}

fn has_native() -> bool {
    is_installed(native().arg("--version"), "conda install -c conda-forge clingo")
}

/// Each statement that is taken defines only atoms of its own step. None makes an odd cycle.
fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut text = format!("#include <incmode>.\n#const imax = {}.\n", random.u32(1..=4));
    text +=
        ["", "", "", "#const imin = 3.\n", "#const istop = \"UNSAT\".\n", "#const istop = none.\n"][random.usize(..6)];
    let base = [
        "{ p(2,0) }.",
        "q(0).",
        "r(1,0).",
        "-p(2,0) :- not p(2,0).",
        "late(X) :- p(X,1).",
        "#external x(1). [true]",
        "#external x(1..2). [free]",
        "#external y(1).",
        "seen(1) :- x(1).",
        "{ -r(1,1) }.",
        "#edge (0,1).",
    ];
    let step = [
        "p(X,t) :- p(X,t-1), not go(X,t).",
        "p(3-X,t) :- p(X,t-1), go(X,t).",
        "-p(X,t) :- go(X,t), q(t-1).",
        "q(t) :- p(_,t-1), d(X), go(X,t).",
        "q(t) :- not p(_,t).",
        "q(t) :- 2 #count { X,T : go(X,T) }.",
        "q(t) :- p(X,t) : d(X).",
        "r(X,t) :- r(3-X,t), p(X,t). r(X,t) :- go(X,t).",
        "r(X,t) :- r(_,t-1), d(X), r(X,T), go(X,t), T < t.",
        "r(1,t) ; r(2,t) :- q(t-1).",
        "r(2,t) :- not r(2,t+1), go(2,t).",
        "x(t) :- go(1,t).",
        "y(t).",
        "#external y(t+1).",
        "#external x(t+1). [free]",
        "seen(t+1) :- x(t+1), not y(t+1).",
        ":- go(X,t), go(X,t-1).",
        ":- not go(_,t), not query(t).",
        ":~ go(X,t). [X,t]",
        ":~ p(X,t). [-1@1,X]",
        "#show at(X,t) : p(X,t).",
        "#edge (X,0) : go(X,t).",
        "d(2).",
    ];
    let check = [
        ":- query(t), not p(2,t).",
        ":- query(t), not q(t).",
        ":- query(t), t < 2.",
        ":- query(t), #sum { X,T : go(X,T) } < 3.",
        "goal(t) :- r(2,t). :- query(t), not goal(t).",
        "#external query(t).",
        "was(t) :- query(t-1).",
    ];
    let parts: [(&str, &[&str], usize); 3] = [
        ("d(1..2). p(1,0).", &base, 3),
        ("#program step(t).\n{ go(X,t) : d(X) } 1.", &step, 6),
        ("#program check(t).", &check, 2),
    ];
    for (start, statements, count) in parts {
        text = text + start + "\n";
        let mut chosen: Vec<&str> = (0..count).map(|_| statements[random.usize(..statements.len())]).collect();
        // Which of two values for one external atom counts depends on the order in which clingo grounds them.
        if chosen.contains(&"#external x(1). [true]") {
            chosen.retain(|statement| !statement.contains("x(1..2)"));
        }
        text = text + &chosen.join("\n") + "\n";
    }
    text
}

/// The result, and the models of each call. With an objective, only the best costs of each call.
fn calls(output: &[u8], optimizes: bool) -> (Value, Vec<Models>) {
    let answer: Value = serde_json::from_slice(output).unwrap_or_default();
    let call = |call: &Value| {
        let witness = |witness: &Value| {
            let mut atoms: Vec<String> = serde_json::from_value(witness["Value"].clone()).unwrap();
            atoms.sort();
            atoms.dedup();
            let mut costs: Vec<i64> = serde_json::from_value(witness["Costs"].clone()).unwrap_or_default();
            costs.retain(|&cost| cost != 0);
            if optimizes { (Vec::new(), costs) } else { (atoms, Vec::new()) }
        };
        let mut models: Models = call["Witnesses"].as_array().into_iter().flatten().map(witness).collect();
        if optimizes { Vec::from_iter(models.pop()) } else { normalised(models) }
    };
    let result = if answer["Result"] == "OPTIMUM FOUND" { "SATISFIABLE".into() } else { answer["Result"].clone() };
    (result, answer["Call"].as_array().into_iter().flatten().map(call).collect())
}

#[test]
fn each_step_has_the_models_and_the_optimum_that_clingo_finds() {
    if !has_native() {
        return;
    }
    let mut failures = Vec::new();
    let mut later_models = 0;
    for (seed, program) in seeds(0..120).map(|seed| (seed, program(seed))) {
        let way = ["--semantics pstable", "--sat splr", "--engine reference"][seed as usize % 3];
        for optimizes in [false, true].into_iter().filter(|&optimizes| !optimizes || program.contains(":~")) {
            let options = if optimizes { "--opt-mode=opt" } else { "--opt-mode=ignore --models=0" };
            let output = pipe(native().args(options.split(' ')).arg("--outf=2"), &program).unwrap();
            let expected = calls(&output.stdout, optimizes);
            assert_ne!(expected.0, "UNKNOWN", "{program}{}", String::from_utf8_lossy(&output.stderr));
            later_models += usize::from(expected.1.iter().skip(1).any(|models| !models.is_empty()));
            for way in ["--semantics stable", way] {
                let ours = calls(&pstable(&format!("solve --format json {options} {way}"), &program).stdout, optimizes);
                failures.extend(
                    (ours != expected).then(|| format!("{program}{options} {way}: {ours:?}\nclingo: {expected:?}")),
                );
            }
        }
    }
    assert_none(failures);
    assert!(later_models > seeds(0..120).count() / 4, "{later_models}");
}
