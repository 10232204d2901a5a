//! Hints, models, fixes and settings, as an editor sees them.

use serde_json::{Value, json};

use crate::PIGEONS;
use crate::support::{Client, codes, range};

/// The fields of `pstable/models` that say what was found.
fn found(client: &mut Client, name: &str) -> Value {
    let answer = client.models(name);
    json!([answer["status"], answer["models"], answer["exhausted"]])
}

/// One model is found at once, and nobody can show that there is no other.
#[test]
fn the_first_model_is_given_early_while_the_search_goes_on() {
    let mut client = Client::start(&[]);
    client.open("a.lp", &format!("{{ hard }}. {}", crate::PIGEONS.replacen("P = 1..20", "P = 1..20, hard", 1)));
    let answer = client.request("pstable/models", client.about("a.lp", json!({ "early": true })));
    assert_eq!(
        (&answer["models"], &answer["exhausted"], &answer["timedOut"]),
        (&json!([[]]), &json!(false), &json!(false))
    );
}

#[test]
fn a_rule_is_flagged_and_fixed_and_the_hints_follow() {
    let capabilities = json!({
        "workspace": { "workspaceEdit": { "documentChanges": true } },
        "textDocument": { "publishDiagnostics": { "relatedInformation": true } },
    });
    let mut client = Client::start_with(&[], json!({ "capabilities": capabilities }));
    client.open("a.lp", "a :- not b.\nb :- not a.\na :- not b, c.\n{ c }.\n");
    let diagnostics = client.diagnostics("a.lp");
    assert_eq!(codes(&diagnostics), ["sub"]);
    assert_eq!(diagnostics[0]["relatedInformation"][0]["location"]["range"], range((0, 0), (0, 11)));
    for only in ["quickfix", "source.fixAll"] {
        let change = client.actions("a.lp", (2, 3), &[only])[0]["edit"]["documentChanges"][0].take();
        assert_eq!(change["textDocument"], json!({ "uri": client.uri("a.lp"), "version": 1 }));
        assert_eq!(change["edits"], json!([{ "range": range((2, 0), (3, 0)), "newText": "" }]));
    }
    client.edit("a.lp", (2, 0), (4, 0), "");
    assert_eq!(client.diagnostics("a.lp"), json!([]));
    // This client takes no refresh, so the request is held.
    let hints = client.hints("a.lp");
    assert_eq!(
        (&hints[0]["label"], &hints[1]["label"]),
        (&json!("true in 1 of 2 models"), &json!("p-stable: 2 models"))
    );
    assert_eq!(hints[0]["position"], json!({ "line": 0, "character": 11 }));
    client.edit("a.lp", (2, 0), (2, 0), ":- b.");
    assert_eq!(client.labels("a.lp"), ["always true", "p-stable: 1 model", "never true"]);
    let answer = client.models("a.lp");
    assert_eq!((&answer["version"], &answer["semantics"]), (&json!(3), &json!("pstable")));
}

#[test]
fn models_tell_errors_limits_objectives_and_missing_input_apart() {
    let settings = json!({ "models": 2, "limits": { "groundSize": 5000 } });
    let mut client = Client::start_with(&[], json!({ "initializationOptions": settings }));
    client.open("a.lp", "");
    for (text, expected) in [
        ("a ; b. c. #show a/0. #show c/0.", json!(["satisfiable", [["a", "c"], ["c"]], true])),
        (":- not a.", json!(["unsatisfiable", [], true])),
        ("1 { n(1..3) }. #minimize { X : n(X) }.", json!(["optimum", [["n(1)"]], true])),
        ("a :- b", json!(["error", [], false])),
        ("p(X).", json!(["error", [], false])),
        ("#script (python)\n#end.", json!(["error", [], false])),
        ("n(0).\nn(X+1) :- n(X).", json!(["unknown", [], false])),
    ] {
        client.replace("a.lp", text);
        assert_eq!(found(&mut client, "a.lp"), expected, "{text}");
    }
    let limit = client.diagnostics_when("a.lp", |codes| codes == ["limit"]);
    assert_eq!(limit[0]["range"]["start"]["line"], 1);
    client.replace("a.lp", "{ a ; b }.");
    let answer = client.models("a.lp");
    assert_eq!((answer["models"].as_array().unwrap().len(), &answer["exhausted"]), (2, &json!(false)));
    client.replace("a.lp", "p(X) :- q(X).");
    assert_eq!(client.models("a.lp")["needsInput"], json!(["q/1"]));
}

#[test]
fn the_time_limit_leaves_an_answer_that_says_so() {
    let mut client = Client::start_with(&[], json!({ "initializationOptions": { "pstable": { "timeLimit": 0.7 } } }));
    client.open("a.lp", PIGEONS);
    assert_eq!(found(&mut client, "a.lp"), json!(["unknown", [], false]));
    assert_eq!(client.labels("a.lp"), ["p-stable: unknown (time limit)", "ground size 3,610 (82%)"]);
    client.diagnostics_when("a.lp", |codes| codes.contains(&"limit"));
}

#[test]
fn long_work_reports_progress_and_its_best_model_and_never_holds_up_typing() {
    let capabilities = json!({
        "window": { "workDoneProgress": true },
        "workspace": { "inlayHint": { "refreshSupport": true } },
        "experimental": { "pstableStatus": true },
    });
    let mut client =
        Client::start_with(&[], json!({ "capabilities": capabilities, "initializationOptions": { "timeLimit": 0 } }));
    let objective = "placed(P) :- in(P,_).\n:~ P = 1..20, not placed(P). [1,P]";
    client.open("a.lp", &format!("{}{objective}", PIGEONS.strip_prefix("1 ").unwrap()));
    client.message("workspace/inlayHint/refresh");
    let hints = client.hints("a.lp");
    assert_eq!(hints[0]["label"], "p-stable: best model so far");
    let last = hints.as_array().unwrap().last().unwrap();
    assert!(last["label"].as_str().unwrap().starts_with("best so far: "), "{hints}");
    client.wait_for(|message| message["params"]["value"]["kind"] == "begin");

    let cancelled = client.ask("pstable/models", client.about("a.lp", json!({})));
    let waiting: Vec<_> = (0..10).map(|_| client.ask("pstable/models", client.about("a.lp", json!({})))).collect();
    client.notify("$/cancelRequest", json!({ "id": cancelled }));
    assert_eq!(client.response(cancelled)["error"]["code"], -32800);
    client.replace("a.lp", &format!("x :- x.\n{PIGEONS}"));
    assert_eq!(codes(&client.diagnostics("a.lp")), ["taut"]);
    assert_eq!(client.hints("a.lp"), json!([]));
    client.replace("a.lp", "a.");
    for id in waiting {
        assert_eq!(client.response(id)["result"]["version"], 3);
    }
    client.wait_for(|message| message["params"]["value"]["kind"] == "end");
    let status = client.wait_for(|message| message["params"]["busy"] == false);
    assert_eq!((&status["params"]["summary"], &status["params"]["version"]), (&json!("p-stable: 1 model"), &json!(3)));
}

#[test]
fn settings_come_from_the_project_file_then_from_the_editor() {
    let semantics = |client: &mut Client| client.models("d/a.lp")["semantics"].take();
    let files = [("pstable.toml", "semantics = \"stable\"")];
    let mut client = Client::start_with(&files, json!({ "capabilities": { "workspace": { "configuration": true } } }));
    client.open("d/a.lp", "a :- not a.");
    assert_eq!(semantics(&mut client), "stable");
    client.received.clear();
    client.settings = json!({ "semantics": "pstable", "path": "/an/extension's/own" });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": null }));
    client.message("workspace/configuration");
    assert_eq!(semantics(&mut client), "pstable");
    client.notify("workspace/didChangeConfiguration", json!({ "settings": { "pstable": { "semantics": 3 } } }));
    assert!(client.message("window/showMessage")["message"].as_str().unwrap().contains("`semantics` cannot be 3"));
    assert_eq!(semantics(&mut client), "stable");
}

#[test]
fn changes_on_disk_are_seen_with_no_help_from_the_client() {
    let mut client = Client::start(&[("é b.lp", "b.")]);
    client.open("a.lp", "#include \"é b.lp\".\n{ c }. a :- c, not b.");
    let related = client.diagnostics("a.lp")[0]["relatedInformation"][0]["location"]["uri"].take();
    assert_eq!(related, client.uri("é b.lp"));
    client.folder.write("pstable.toml", "[levels]\nred-minus = \"off\"\nnever-fires = \"off\"\nredundant = \"off\"");
    client.diagnostics_when("a.lp", |codes| !codes.contains(&"red-minus"));
    std::fs::remove_file(client.folder.path("é b.lp")).unwrap();
    client.diagnostics_when("a.lp", |codes| codes.contains(&"include"));
    client.folder.write("é b.lp", "{ b }. :- not c. :- b.");
    client.diagnostics_when("a.lp", |codes| !codes.contains(&"include"));
    assert_eq!(found(&mut client, "a.lp"), json!(["satisfiable", [["a", "c"]], true]));
}

#[test]
fn the_documents_of_one_program_follow_each_other() {
    let project = "[[program]]\nfiles = [\"e.lp\", \"i.lp\"]";
    let mut client = Client::start(&[("pstable.toml", project), ("e.lp", "p(X) :- q(X)."), ("i.lp", "q(1).")]);
    client.open_from_disk("e.lp");
    assert_eq!(client.labels("e.lp"), ["1 atom always true", "p-stable: 1 model"]);
    client.open("i.lp", "q(1..2).");
    assert_eq!(client.diagnostics("i.lp"), json!([]));
    client.edit("i.lp", (0, 5), (0, 6), "3");
    assert_eq!(client.labels("e.lp"), ["3 atoms always true", "p-stable: 1 model"]);
    client.close("i.lp");
    assert_eq!(client.labels("e.lp"), ["1 atom always true", "p-stable: 1 model"]);
}

#[test]
fn a_command_edits_with_the_line_ends_of_the_file_and_refuses_an_old_version() {
    let mut client = Client::start(&[("i.lp", "q(1).")]);
    client.open("a.lp", "p(X) :- q(X).\r\na :- a.\r\n");
    let (uri, actions) = (client.uri("a.lp"), client.actions("a.lp", (0, 0), &["quickfix"]));
    assert_eq!(actions[0]["edit"]["changes"][&uri][0]["newText"], "%@ with i.lp\r\n");
    let call = |version| json!({ "command": "pstable.fixAll", "arguments": [{ "uri": uri, "version": version }] });
    client.request("workspace/executeCommand", call(1));
    assert_eq!(client.message("workspace/applyEdit")["edit"]["changes"][&uri][0]["range"], range((1, 0), (2, 0)));
    let late = client.ask("workspace/executeCommand", call(0));
    assert_eq!(client.response(late)["error"]["code"], -32801);
}

#[test]
fn a_storm_of_edits_and_cancellations_gets_every_answer() {
    let mut client = Client::start(&[]);
    let mut random = fastrand::Rng::with_seed(1);
    client.open("a.lp", PIGEONS);
    let mut asked = Vec::new();
    for turn in 0..400 {
        client.edit("a.lp", (2, 0), (3, 0), &format!("n({turn}).\n"));
        let method = ["pstable/models", "textDocument/inlayHint", "textDocument/codeAction"][random.usize(..3)];
        let params = json!({ "range": range((0, 0), (9, 0)), "context": { "diagnostics": [] } });
        asked.push(client.ask(method, client.about("a.lp", params)));
        if random.bool() {
            client.notify("$/cancelRequest", json!({ "id": random.choice(&asked) }));
        }
    }
    client.edit("a.lp", (0, 0), (2, 0), "");
    assert_eq!(found(&mut client, "a.lp"), json!(["satisfiable", [["n(399)"]], true]));
    for id in asked {
        let response = client.response(id);
        assert!(response.get("result").is_some() || response["error"]["code"] == -32800, "{response}");
    }
}
