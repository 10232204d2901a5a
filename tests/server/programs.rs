//! Guessing a file's program, switching it, and the editor's folders.

use serde_json::{Value, json};

use crate::support::{Client, codes};

const ENCODING: &str = "{ pick(N) } :- item(N).\n#show pick/1.\n";
const PROJECT: &[(&str, &str)] =
    &[("pick.lp", ENCODING), ("data/one.lp", "item(1).\n"), ("data/three.lp", "item(1). item(2). item(3).\n")];

fn summary(client: &mut Client, name: &str) -> String {
    client.models(name)["summary"].as_str().unwrap().into()
}

/// The name of each, with `*` after the active one.
fn programs(client: &mut Client, name: &str) -> Vec<String> {
    let listed = client.request("pstable/programs", client.about(name, json!({})));
    let spell = |it: &Value| format!("{}{}", it["name"].as_str().unwrap(), if it["active"] == true { "*" } else { "" });
    listed.as_array().unwrap().iter().map(spell).collect()
}

fn select(client: &mut Client, document: &str, name: Value) -> Value {
    let arguments = json!([{ "uri": client.uri(document), "name": name }]);
    let id =
        client.ask("workspace/executeCommand", json!({ "command": "pstable.selectProgram", "arguments": arguments }));
    client.response(id)
}

fn action(client: &mut Client, name: &str, title: &str) -> Value {
    let actions = client.actions(name, (0, 0), &[]);
    let found = actions.as_array().unwrap().iter().find(|action| action["title"].as_str().unwrap().contains(title));
    found.unwrap_or_else(|| panic!("no `{title}` in {actions:#}")).clone()
}

/// Applies an action that puts a line at the top.
fn add_line(client: &mut Client, name: &str, title: &str) {
    let edit = action(client, name, title)["edit"]["changes"][client.uri(name)][0].take();
    client.edit(name, (0, 0), (0, 0), edit["newText"].as_str().unwrap());
}

#[test]
fn a_guess_is_visible_and_one_action_pins_it() {
    let mut client = Client::start(PROJECT);
    client.open_from_disk("pick.lp");
    let answer = client.models("pick.lp");
    assert_eq!(answer["summary"], "p-stable: 2 models, with data/one.lp (guessed)");
    assert_eq!(answer["files"], json!([client.uri("pick.lp"), client.uri("data/one.lp")]));
    assert_eq!((&answer["guessed"], &answer["needsInput"]), (&json!(true), &json!([])));
    assert_eq!(client.folder.read("pick.lp"), ENCODING);
    add_line(&mut client, "pick.lp", "Pin the guess");
    let answer = client.models("pick.lp");
    assert_eq!(
        (&answer["summary"], &answer["guessed"]),
        (&json!("p-stable: 2 models, with data/one.lp"), &json!(false))
    );
    assert_eq!(client.folder.run(&["solve", "pick.lp", "-n", "0", "--format", "json"]).models(), [""]);
}

#[test]
fn the_setting_turns_guessing_off() {
    let mut client = Client::start_with(PROJECT, json!({ "initializationOptions": { "guess": false } }));
    client.open_from_disk("pick.lp");
    assert_eq!(summary(&mut client, "pick.lp"), "needs input: item/1");
    add_line(&mut client, "pick.lp", "%@ with data/three.lp");
    assert_eq!(summary(&mut client, "pick.lp"), "p-stable: 8 models, with data/three.lp");
}

#[test]
fn an_instance_shows_its_encodings_models_and_follows_both_buffers() {
    let mut client = Client::start(PROJECT);
    client.open_from_disk("data/one.lp");
    client.edit("data/one.lp", (1, 0), (1, 0), "item(2).");
    assert_eq!(summary(&mut client, "data/one.lp"), "p-stable: 4 models, with ../pick.lp (guessed)");
    client.open("pick.lp", "1 { pick(N) : item(N) } 1.");
    assert_eq!(summary(&mut client, "data/one.lp"), "p-stable: 2 models, with ../pick.lp (guessed)");
    assert_eq!(programs(&mut client, "data/one.lp"), ["../pick.lp*", "this file alone"]);
}

#[test]
fn no_warning_or_fix_rests_on_a_guess() {
    let mut client = Client::start(&[("i.lp", "item(1). big(1).\n")]);
    client.open("e.lp", "{ pick(N) } :- item(N), big(1).\nlost(N) :- item(N), N > 5.\n:- item(1).\n");
    assert_eq!(summary(&mut client, "e.lp"), "p-stable: no model, with i.lp (guessed)");
    assert_eq!(client.diagnostics("e.lp"), json!([]));
    assert_eq!(client.actions("e.lp", (0, 25), &["source.fixAll"]), json!([]));
    action(&mut client, "e.lp", "Why is there no model?");
    add_line(&mut client, "e.lp", "Pin the guess");
    client.diagnostics_when("e.lp", |codes| codes.contains(&"no-model"));
}

#[test]
fn a_fragment_is_not_judged_as_if_it_were_whole() {
    let mut client = Client::start(&[("main.lp", "done.\n#program later.\n#include \"part.lp\".\n")]);
    client.open("alone.lp", ":- not done.\nrest :- done.");
    client.diagnostics_when("alone.lp", |codes| codes.contains(&"no-model"));
    client.folder.write("main.lp", "done.\n#include \"part.lp\".\n");
    client.open("part.lp", ":- not done.\nrest :- done.");
    client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
    assert_eq!(client.models("part.lp")["models"], json!([["done", "rest"]]));
    assert_eq!(codes(&client.diagnostics_when("part.lp", |codes| codes.is_empty())), [""; 0]);
}

#[test]
fn a_missing_constant_is_asked_for_and_set_by_an_action() {
    let mut client = Client::start(&[]);
    client.open("q.lp", "row(1..n).\n1 { queen(R) : row(R) } 1.\n");
    let answer = client.models("q.lp");
    assert_eq!((&answer["summary"], &answer["needsInput"]), (&json!("needs constant: n"), &json!(["n"])));
    add_line(&mut client, "q.lp", "Set the constant `n`");
    assert_eq!(summary(&mut client, "q.lp"), "p-stable: 5 models");
}

#[test]
fn a_choice_is_remembered_until_a_declaration_replaces_it() {
    let mut client = Client::start(PROJECT);
    client.open_from_disk("pick.lp");
    assert_eq!(programs(&mut client, "pick.lp"), ["data/one.lp*", "data/three.lp"]);
    assert!(select(&mut client, "pick.lp", json!("none.lp"))["error"]["message"].as_str().unwrap().contains("none.lp"));
    let command = action(&mut client, "pick.lp", "Solve with data/three.lp")["command"].take();
    client.request("workspace/executeCommand", command);
    assert_eq!(programs(&mut client, "pick.lp"), ["data/one.lp", "data/three.lp*"]);

    let mut client = client.restart();
    client.open_from_disk("pick.lp");
    assert_eq!(summary(&mut client, "pick.lp"), "p-stable: 8 models, with data/three.lp");
    client.edit("pick.lp", (0, 0), (0, 0), "%@ with data/one.lp\n");
    assert_eq!(summary(&mut client, "pick.lp"), "p-stable: 2 models, with data/one.lp");
    client.replace("pick.lp", ENCODING);
    select(&mut client, "pick.lp", Value::Null);
    assert_eq!(summary(&mut client, "pick.lp"), "p-stable: 2 models, with data/one.lp (guessed)");
}

#[test]
fn named_programs_come_first_and_bring_their_settings() {
    let project = "[[program]]\nname = \"small\"\nfiles = [\"pick.lp\", \"data/one.lp\"]\n\
                   [[program]]\nname = \"large\"\nfiles = [\"pick.lp\", \"data/three.lp\"]\nsemantics = \"stable\"\n";
    let mut client = Client::start(&[PROJECT, &[("pstable.toml", project)]].concat());
    client.open_from_disk("pick.lp");
    assert_eq!(summary(&mut client, "pick.lp"), "p-stable: 2 models, as program small");
    assert_eq!(programs(&mut client, "pick.lp")[..2], ["small*", "large"]);
    select(&mut client, "pick.lp", json!("large"));
    assert_eq!(summary(&mut client, "pick.lp"), "stable: 8 models, as program large");
}

#[test]
fn the_guess_follows_files_that_come_and_go() {
    let mut client = Client::start(&PROJECT[..1]);
    client.open_from_disk("pick.lp");
    assert_eq!(summary(&mut client, "pick.lp"), "needs input: item/1");
    let changed = |client: &mut Client, wanted: &str| {
        client.notify("workspace/didChangeWatchedFiles", json!({ "changes": [] }));
        assert_eq!(summary(client, "pick.lp"), wanted);
    };
    client.folder.write("new.lp", "item(1..2).");
    changed(&mut client, "p-stable: 4 models, with new.lp (guessed)");
    std::fs::remove_file(client.folder.path("new.lp")).unwrap();
    changed(&mut client, "needs input: item/1");
}

#[test]
fn an_include_is_looked_for_in_the_files_own_folder_of_the_editor() {
    let files = [
        ("a/lib.lp", "from(a)."),
        ("b/lib.lp", "from(b)."),
        ("b/src/m.lp", "#include \"lib.lp\"."),
        ("c/x.lp", "#include \"../b/lib.lp\". y :- from(b)."),
    ];
    let mut client = Client::spawn(&files);
    let folder = |client: &Client, name: &str| json!({ "uri": client.uri(name), "name": name });
    let folders = [folder(&client, "a"), folder(&client, "b")];
    client.request("initialize", json!({ "capabilities": {}, "workspaceFolders": folders }));
    client.notify("initialized", json!({}));
    client.open_from_disk("b/src/m.lp");
    assert_eq!(client.models("b/src/m.lp")["models"], json!([["from(b)"]]));
    client.notify(
        "workspace/didChangeWorkspaceFolders",
        json!({ "event": { "added": [folder(&client, "c")], "removed": [] } }),
    );
    client.open_from_disk("b/lib.lp");
    let edit = rename(&mut client, "b/lib.lp", (0, 1), "origin");
    assert_eq!(edited(&client, &edit), ["b/lib.lp", "c/x.lp"]);
}

fn rename(client: &mut Client, name: &str, at: (u32, u32), new_name: &str) -> Value {
    let params = json!({ "position": { "line": at.0, "character": at.1 }, "newName": new_name });
    client.request("textDocument/rename", client.about(name, params))
}

/// The names of the files that an edit changes, in order.
fn edited(client: &Client, edit: &Value) -> Vec<String> {
    let uris = edit["changes"].as_object().unwrap().keys();
    uris.map(|uri| uri.strip_prefix(&client.uri("")).unwrap().trim_start_matches('/').into()).collect()
}

#[test]
fn rename_offers_to_cover_the_other_instances_and_their_encodings() {
    let others = [("count.lp", "1 { one(N) : item(N) } 1."), ("apart.lp", "item(7). { x(N) } :- item(N).")];
    let capabilities = json!({ "capabilities": { "workspace": { "applyEdit": true } } });
    let mut client = Client::start_with(&[PROJECT, &others].concat(), capabilities);
    client.open("pick.lp", &format!("%@ with data/one.lp\n{ENCODING}"));
    let edit = rename(&mut client, "pick.lp", (1, 16), "thing");
    assert_eq!(edited(&client, &edit), ["data/one.lp", "pick.lp"]);
    let question = client.message("window/showMessageRequest");
    assert_eq!(question["message"], "Also rename `item` to `thing` in data/three.lp, count.lp?");
    let command = action(&mut client, "pick.lp", "Also rename")["command"].take();
    client.request("workspace/executeCommand", command);
    let edit = client.message("workspace/applyEdit")["edit"].take();
    assert_eq!(edited(&client, &edit), ["count.lp", "data/three.lp"]);
    assert_eq!(edit["changes"][client.uri("data/three.lp")].as_array().unwrap().len(), 3);
}

#[test]
fn an_editor_that_can_ask_gets_the_offer_within_the_rename() {
    let edits = json!({ "documentChanges": true, "changeAnnotationSupport": {} });
    let mut client =
        Client::start_with(PROJECT, json!({ "capabilities": { "workspace": { "workspaceEdit": edits } } }));
    client.open_from_disk("pick.lp");
    let edit = rename(&mut client, "pick.lp", (0, 16), "thing");
    let annotations = edit["documentChanges"].as_array().unwrap().iter().map(|it| &it["edits"][0]["annotationId"]);
    assert_eq!(json!(annotations.collect::<Vec<_>>()), json!([null, "others", "others"]));
    assert_eq!(edit["changeAnnotations"]["others"]["needsConfirmation"], true);
}

#[test]
fn annotation_lines_are_completed() {
    let mut client = Client::start(PROJECT);
    client.open("pick.lp", "");
    for (line, expected) in [
        ("%@", " with"),
        ("%@ wi", "with"),
        ("%@ with ", "data/"),
        ("%@ with x.lp data/th", "three.lp"),
        ("%@ with -c ", "n="),
        ("%@ expect ", "sometimes"),
        ("%@ expect never ", "pick"),
        ("%@ allow suc, ", "red-minus"),
    ] {
        client.replace("pick.lp", &format!("{line}\n{ENCODING}slot(1..n)."));
        let position = json!({ "position": { "line": 0, "character": line.len() } });
        let found = client.request("textDocument/completion", client.about("pick.lp", position));
        let mut texts = found["items"].as_array().unwrap().iter().map(|item| &item["textEdit"]["newText"]);
        assert!(texts.any(|text| text == expected), "{line}: {found}");
    }
}
