//! The server sends a client only what it takes, and leaves the user's text as text.

use serde_json::{Value, json};

use crate::support::Client;

const TEXT: &str = "#const n = 1.\n{ a; b }.\nc :- a.\nc :- a, b.\np(n).";

fn with(capabilities: Value) -> Client {
    let mut client = Client::start_with(&[], json!({ "capabilities": capabilities }));
    client.open("a.lp", TEXT);
    client
}

fn execute(client: &mut Client, command: &str, argument: Value) -> Value {
    client.request("workspace/executeCommand", json!({ "command": command, "arguments": [argument] }))
}

#[test]
fn tags_related_places_and_new_kinds_go_only_to_a_client_that_takes_them() {
    let diagnostics = json!({ "relatedInformation": true, "tagSupport": { "valueSet": [1] } });
    let completion = json!({ "completionItemKind": { "valueSet": Vec::from_iter(1..=25) } });
    let rich = json!({ "textDocument": { "publishDiagnostics": diagnostics, "completion": completion } });
    for (capabilities, is_rich) in [(json!({}), false), (rich, true)] {
        let mut client = with(capabilities);
        let found = client.diagnostics_when("a.lp", |codes| codes.contains(&"sub")).to_string();
        assert_eq!([found.contains("\"tags\""), found.contains("relatedInformation")], [is_rich; 2]);
        let place = client.about("a.lp", json!({ "position": { "line": 4, "character": 3 } }));
        let list = client.request("textDocument/completion", place);
        let constant = list["items"].as_array().unwrap().iter().find(|item| item["label"] == "n").unwrap();
        assert_eq!(constant["kind"], if is_rich { 21 } else { 12 });
    }
}

#[test]
fn an_edit_that_is_not_applied_is_reported() {
    let mut client = with(json!({}));
    let uri = client.uri("a.lp");
    assert!(execute(&mut client, "pstable.fixAll", json!({ "uri": uri }))["edit"].is_object());
    assert!(client.message("window/showMessage")["message"].as_str().unwrap().contains("changed nothing"));
    assert!(!client.received.iter().any(|message| message["method"] == "workspace/applyEdit"));

    let mut client = with(json!({ "workspace": { "applyEdit": true } }));
    client.edit_response = json!({ "applied": false, "failureReason": "see [this](command:quit)" });
    let uri = client.uri("a.lp");
    execute(&mut client, "pstable.fixAll", json!({ "uri": uri }));
    let message = client.message("window/showMessage");
    assert_eq!(message["message"], "The editor refused pstable's edit: see [this] (command:quit)");
}

#[test]
fn a_client_without_action_literals_gets_commands() {
    let mut client = with(json!({ "workspace": { "applyEdit": true }, "textDocument": { "codeAction": {} } }));
    client.diagnostics_when("a.lp", |codes| codes.contains(&"sub"));
    let actions = client.actions("a.lp", (3, 0), &[]);
    assert!(actions.as_array().unwrap().iter().all(|action| action["command"].is_string()), "{actions}");
    execute(&mut client, actions[0]["command"].as_str().unwrap(), actions[0]["arguments"][0].clone());
    let edit = client.message("workspace/applyEdit");
    assert_eq!(edit["edit"]["changes"][client.uri("a.lp")][0]["range"]["start"]["line"], 3);
}

#[test]
fn a_constant_may_be_named_like_a_field_of_the_protocol() {
    let constants = json!({ "line": -3, "character": -1, "uri": "\"a b\"" });
    let mut client = Client::start_with(&[], json!({ "initializationOptions": { "constants": constants } }));
    client.open("a.lp", "p(line,character,uri).");
    assert_eq!(client.models("a.lp")["models"], json!([["p(-3,-1,\"a b\")"]]));
    let settings = json!({ "pstable": { "constants": { "line": -4 } } });
    client.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
    assert_eq!(client.models("a.lp")["models"], json!([["p(-4,-1,\"a b\")"]]));
}

#[test]
fn only_a_fix_that_is_no_guess_is_preferred() {
    let mut client = with(json!({}));
    for (text, count) in [("a :- b c.", 0), ("a :- b :- c.", 1)] {
        client.replace("a.lp", text);
        client.diagnostics("a.lp");
        let actions = client.actions("a.lp", (0, 7), &["quickfix"]).to_string();
        assert!(actions.contains("`,`") && actions.matches("isPreferred").count() == count, "{actions}");
    }
}

#[test]
fn helix_gets_a_gap_between_two_hints_at_one_place() {
    for (name, summary) in [("helix", "  p-stable: 1 model"), ("Neovim", "p-stable: 1 model")] {
        let mut editor = Client::start_with(&[], json!({ "clientInfo": { "name": name } }));
        editor.open("a.lp", "a :- not b.\n");
        let labels = editor.labels("a.lp");
        assert_eq!((labels.len(), labels[1].as_str()), (2, summary));
    }
}
