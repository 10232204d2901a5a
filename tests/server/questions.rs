//! What if, why, more models, and hints that stay while the user types.

use serde_json::{Value, json};

use crate::PIGEONS;
use crate::support::{Client, codes};

const SEATS: &str = "1 { sit(P,1..3) } 1 :- P = 1..3.\n:- sit(P,S), sit(Q,S), P < Q.\n%@ expect models 6\n";

fn run(client: &mut Client, command: &str, mut arguments: Value) -> Value {
    arguments["uri"] = client.uri("a.lp").into();
    let id = client.ask("workspace/executeCommand", json!({ "command": command, "arguments": [arguments] }));
    client.response(id)
}

fn assume(client: &mut Client, atom: &str, value: Value) -> Value {
    assert_eq!(run(client, "pstable.assume", json!({ "atom": atom, "value": value })).get("error"), None);
    client.models("a.lp")
}

fn open(text: &str, settings: Value) -> Client {
    let capabilities = json!({ "experimental": { "pstableStatus": true } });
    let mut client =
        Client::start_with(&[], json!({ "capabilities": capabilities, "initializationOptions": settings }));
    client.open("a.lp", text);
    client
}

fn explain(client: &mut Client, question: Value) -> Value {
    client.request("pstable/explain", client.about("a.lp", question))["lines"].take()
}

#[test]
fn models_and_hints_follow_assumptions_and_diagnostics_do_not() {
    let mut client = open(SEATS, json!({}));
    assert_eq!(assume(&mut client, "sit(1, 0+1)", json!(true))["summary"], "p-stable: 2 models if sit(1,1)");
    let answer = assume(&mut client, "sit(2,2)", json!(false));
    assert_eq!(answer["models"], json!([["sit(1,1)", "sit(2,3)", "sit(3,2)"]]));
    assert_eq!(
        answer["assumptions"],
        json!([{ "atom": "sit(1,1)", "value": true }, { "atom": "sit(2,2)", "value": false }])
    );
    assert!(client.labels("a.lp").contains(&"3 atoms always true".into()));
    let forced = explain(&mut client, json!({ "atom": "sit(2,3)" }))[0]["text"].take();
    assert_eq!(forced, "`sit(2,3)` is forced under the assumptions `sit(1,1)` and `not sit(2,2)`. These take part:");

    assert_eq!(assume(&mut client, "sit(3,1)", json!(true))["status"], "unsatisfiable");
    let reason = explain(&mut client, json!({}))[0].take();
    assert_eq!(
        reason["text"],
        "There is no p-stable model under the assumptions `sit(1,1)` and `sit(3,1)`. This takes part:"
    );
    assert_eq!(reason["children"][0]["location"]["range"]["start"]["line"], 1);
    assert_eq!(codes(&client.diagnostics("a.lp")), [""; 0]);

    client.edit("a.lp", (3, 0), (3, 0), "other.");
    assert_eq!(assume(&mut client, "sit(1,1)", Value::Null)["summary"], "p-stable: 1 model under 2 assumptions");
    run(&mut client, "pstable.clearAssumptions", json!({}));
    assert_eq!(client.models("a.lp")["summary"], "p-stable: 6 models");
    let refused = run(&mut client, "pstable.assume", json!({ "atom": "sit(P,1)", "value": true }));
    assert!(refused["error"]["message"].as_str().unwrap().contains("variable"));
}

#[test]
fn the_optimum_is_the_best_of_the_models_that_agree() {
    let mut client = open("1 { n(1..4) } 1. #minimize { X : n(X) }.", json!({}));
    assert_eq!(client.models("a.lp")["models"], json!([["n(1)"]]));
    assert_eq!(assume(&mut client, "n(1)", json!(false))["models"], json!([["n(2)"]]));
    assert_eq!(assume(&mut client, "n(4)", json!(true))["costs"], json!([4]));
    assert_eq!(assume(&mut client, "n(4)", Value::Null)["costs"], json!([2]));
}

#[test]
fn more_models_are_listed_and_all_are_counted_on_request() {
    let mut client = open("{ p(1..9) }.", json!({ "models": 3 }));
    run(&mut client, "pstable.moreModels", json!({}));
    assert_eq!(client.models("a.lp")["summary"], "p-stable: 6+ models");
    run(&mut client, "pstable.countModels", json!({}));
    let status = client.wait_for(|message| message["params"]["total"]["exact"] == true)["params"].take();
    assert_eq!((&status["summary"], &status["count"]), (&json!("p-stable: 512 models"), &json!(6)));
    let cut = client.request("pstable/models", client.about("a.lp", json!({ "mostAtoms": 0 })));
    assert!(cut["models"][5] == json!([]) && cut["sizes"].as_array().unwrap().iter().any(|size| *size != 0));
}

#[test]
fn a_solve_goes_on_past_the_time_limit_until_it_is_stopped() {
    let mut client = open(PIGEONS, json!({ "timeLimit": 0.5 }));
    while client.models("a.lp")["timedOut"] != true {
        // On a busy machine the time may run out while grounding.
        client.edit("a.lp", (2, 0), (2, 0), "more.");
    }
    client.received.clear();
    run(&mut client, "pstable.solveOn", json!({}));
    client.wait_for(|message| message["params"]["busy"] == true);
    run(&mut client, "pstable.stop", json!({}));
    assert_eq!(client.models("a.lp")["summary"], "p-stable: unknown (stopped)");
}

#[test]
fn a_model_that_is_p_stable_only_is_marked() {
    let answer = open("{ a }. f :- a, not f.", json!({})).models("a.lp");
    assert_eq!((&answer["models"], &answer["stable"]), (&json!([["a", "f"], []]), &json!([false, true])));
}

#[test]
fn tests_are_listed_with_their_verdicts() {
    let mut client = open(&format!("{SEATS}%@ expect never sit(1,1)\n%@ expect soon"), json!({}));
    let tests = client.request("pstable/tests", client.about("a.lp", json!({})));
    let verdicts: Vec<_> = tests.as_array().unwrap().iter().map(|test| json!([test["text"], test["status"]])).collect();
    let expected =
        json!([["expect models 6", "passed"], ["expect never sit(1,1)", "failed"], ["expect soon", "invalid"]]);
    assert_eq!(json!(verdicts), expected);
}

#[test]
fn the_last_good_hints_stay_marked_while_a_rule_is_typed() {
    let mut client = open("% Two worlds.\na :- not b.\nb :- not a.\n", json!({}));
    assert_eq!(client.labels("a.lp"), ["p-stable: 2 models", "true in 1 of 2 models", "true in 1 of 2 models"]);
    assert_eq!(client.hints("a.lp")[0]["position"], json!({ "line": 0, "character": 13 }));
    client.edit("a.lp", (3, 0), (3, 0), ":- a, ");
    let summary = "p-stable: not solved (errors); before the edit: 2 models";
    assert_eq!(client.labels("a.lp"), [summary, "~ true in 1 of 2 models", "~ true in 1 of 2 models"]);
    client.edit("a.lp", (3, 4), (3, 6), ".");
    assert_eq!(client.labels("a.lp"), ["p-stable: 1 model", "never true", "always true"]);
}
