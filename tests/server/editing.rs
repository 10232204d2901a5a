//! The everyday requests over the protocol, and `fmt`.

use serde_json::{Value, json};

use crate::support::{Client, Folder, range};

fn ask_at(client: &mut Client, method: &str, name: &str, at: (u32, u32), mut more: Value) -> Value {
    more["position"] = json!({ "line": at.0, "character": at.1 });
    let id = client.ask(&format!("textDocument/{method}"), client.about(name, more));
    client.response(id)
}

fn at(client: &mut Client, method: &str, name: &str, place: (u32, u32)) -> Value {
    ask_at(client, method, name, place, json!({}))["result"].take()
}

fn about(client: &mut Client, method: &str, name: &str, more: Value) -> Value {
    client.request(method, client.about(name, more))
}

fn each(list: &Value, pointer: &str) -> Value {
    list.as_array().unwrap().iter().map(|item| item.pointer(pointer).cloned().unwrap_or_default()).collect()
}

const FILES: &[(&str, &str)] = &[
    ("graph.lp", "% A road\nedge(\"é\",2).\nfar :- path(_,2).\n"),
    ("main.lp", "#include \"graph.lp\".\npath(\"😀\",To) :- edge(_,To).\n#show edge/2.\n"),
    ("apart.lp", "edge(5,6).\n"),
];

#[test]
fn rename_and_references_reach_a_closed_file_that_includes_this_one() {
    let mut client = Client::start(FILES);
    client.open_from_disk("graph.lp");
    client.edit("graph.lp", (0, 0), (0, 0), "\n");
    let edit = ask_at(&mut client, "rename", "graph.lp", (2, 1), json!({ "newName": "arc" }));
    let renamed = |start: (u32, u32)| json!({ "range": range(start, (start.0, start.1 + 4)), "newText": "arc" });
    let changes = json!({
        client.uri("graph.lp"): [renamed((2, 0))],
        client.uri("main.lp"): [renamed((1, 17)), renamed((2, 6))],
    });
    assert_eq!(edit["result"]["changes"], changes);

    let clash = ask_at(&mut client, "rename", "graph.lp", (2, 1), json!({ "newName": "path" }));
    assert!(clash["error"]["message"].as_str().unwrap().contains("`path/2` already exists"), "{clash}");
    let uses =
        ask_at(&mut client, "references", "graph.lp", (2, 1), json!({ "context": { "includeDeclaration": false } }));
    assert_eq!(each(&uses["result"], "/uri"), json!([client.uri("main.lp"), client.uri("main.lp")]));
    let definition = json!([{ "uri": client.uri("main.lp"), "range": range((1, 0), (1, 4)) }]);
    assert_eq!(at(&mut client, "definition", "graph.lp", (3, 8)), definition);
    assert_eq!(client.request("workspace/symbol", json!({ "query": "edg" })).as_array().unwrap().len(), 2);
}

#[test]
fn navigates_within_a_program() {
    let mut client = Client::start(FILES);
    client.open_from_disk("main.lp");
    assert_eq!(each(&at(&mut client, "documentHighlight", "main.lp", (1, 18)), "/range/start/line"), json!([1, 2]));
    assert_eq!(at(&mut client, "prepareRename", "main.lp", (1, 11)), range((1, 10), (1, 12)));
    let hover = at(&mut client, "hover", "main.lp", (1, 18))["contents"]["value"].to_string();
    assert!(["A road", "graph.lp:2", "always", "é"].iter().all(|part| hover.contains(part)), "{hover}");

    let root = at(&mut client, "prepareCallHierarchy", "main.lp", (1, 0))[0].take();
    let callees = client.request("callHierarchy/outgoingCalls", json!({ "item": root }));
    assert_eq!(each(&callees, "/fromRanges"), json!([[range((1, 17), (1, 21))]]));
    // The item is in a file that is not open.
    let callers = client.request("callHierarchy/incomingCalls", json!({ "item": callees[0]["to"] }));
    assert_eq!(each(&callers, "/from/name"), json!(["path/2"]));

    let links = about(&mut client, "textDocument/documentLink", "main.lp", json!({}));
    assert_eq!(each(&links, "/target"), json!([client.uri("graph.lp")]));
    assert_eq!(
        each(&about(&mut client, "textDocument/documentSymbol", "main.lp", json!({})), "/name"),
        json!(["path/2"])
    );
    let rules = about(&mut client, "pstable/atomRules", "main.lp", json!({ "atom": "edge(\"é\",2)" }));
    assert_eq!(rules, json!([{ "uri": client.uri("graph.lp"), "range": range((1, 0), (1, 12)) }]));
    assert_eq!(
        each(&about(&mut client, "pstable/graph", "main.lp", json!({}))["nodes"], "/name"),
        json!(["edge/2", "far/0", "path/2"])
    );
}

#[test]
fn completes_with_snippets_only_for_a_client_that_takes_them() {
    let snippets = json!({ "capabilities": { "textDocument": { "completion": { "completionItem": { "snippetSupport": true } } } } });
    for (params, expected) in [(snippets, "edge(${1:X1},${2:X2})"), (json!({}), "edge")] {
        let mut client = Client::start_with(FILES, params);
        client.open("apart.lp", "edge(5,6).\n#include \"\".\n:- ed");
        let items = at(&mut client, "completion", "apart.lp", (2, 5))["items"].take();
        assert_eq!(items[0]["textEdit"], json!({ "range": range((2, 3), (2, 5)), "newText": expected }));
        assert_eq!(
            each(&at(&mut client, "completion", "apart.lp", (1, 10))["items"], "/label"),
            json!(["graph.lp", "main.lp"])
        );
        client.edit("apart.lp", (2, 5), (2, 5), "ge(1,");
        assert_eq!(at(&mut client, "signatureHelp", "apart.lp", (2, 10))["activeParameter"], 1);
    }
}

#[test]
fn a_client_is_offered_only_what_it_says_that_it_takes() {
    let greet = |abilities: Value| {
        let mut client = Client::spawn(FILES);
        let answer = client.request("initialize", json!({ "capabilities": { "textDocument": abilities } }));
        client.notify("initialized", json!({}));
        client.open_from_disk("main.lp");
        (
            answer["capabilities"]["renameProvider"].clone(),
            at(&mut client, "hover", "main.lp", (1, 18))["contents"].take(),
        )
    };
    let (rename, hover) = greet(json!({ "hover": { "contentFormat": ["plaintext"] } }));
    assert_eq!((rename, &hover["kind"]), (json!(true), &json!("plaintext")));
    assert!(!hover["value"].as_str().unwrap().contains("```"), "{hover}");
    let (rename, hover) =
        greet(json!({ "rename": { "prepareSupport": true }, "hover": { "contentFormat": ["markdown"] } }));
    assert_eq!((rename, &hover["kind"]), (json!({ "prepareProvider": true }), &json!("markdown")));
}

#[test]
fn formats_folds_selects_and_colours_a_document() {
    let mut client = Client::start(&[]);
    client.open("a.lp", "\u{feff}a:-b.\r\np(\"😀\",X):-\r\n    q(X).\r\n");
    let options = json!({ "tabSize": 4, "insertSpaces": true });
    let edits = about(&mut client, "textDocument/formatting", "a.lp", json!({ "options": options }));
    let second = json!({ "range": range((1, 9), (1, 9)), "newText": " " });
    assert_eq!(edits, json!([{ "range": range((0, 2), (0, 4)), "newText": " :- " }, second]));
    let part = json!({ "options": options, "range": range((1, 0), (1, 1)) });
    assert_eq!(about(&mut client, "textDocument/rangeFormatting", "a.lp", part), json!([second]));
    assert_eq!(
        about(&mut client, "textDocument/foldingRange", "a.lp", json!({})),
        json!([{ "startLine": 1, "endLine": 2 }])
    );
    let chains = about(
        &mut client,
        "textDocument/selectionRange",
        "a.lp",
        json!({ "positions": [{ "line": 2, "character": 6 }] }),
    );
    assert_eq!(chains[0]["parent"]["range"], range((2, 4), (2, 8)));
    let tokens =
        about(&mut client, "textDocument/semanticTokens/range", "a.lp", json!({ "range": range((1, 0), (2, 0)) }));
    assert_eq!(tokens["data"], json!([1, 0, 1, 0, 1, 0, 7, 1, 1, 0]));
}

#[test]
fn lenses_change_what_the_hints_show() {
    let mut client = Client::start(&[]);
    client.open("a.lp", "\na :- not b.\nb :- not a.\nc :- not c.\n");
    let mut press = |title: &str| {
        let lenses = about(&mut client, "textDocument/codeLens", "a.lp", json!({}));
        let lens = lenses.as_array().unwrap().iter().find(|lens| lens["command"]["title"] == title).unwrap();
        client.request("workspace/executeCommand", lens["command"].clone());
        client.labels("a.lp")
    };
    assert_eq!(press("Next model")[1..], ["true in model 1", "false in model 1", "true in model 1"]);
    assert_eq!(press("Next model")[1..], ["false in model 2", "true in model 2", "true in model 2"]);
    assert_eq!(press("All models")[1..], ["true in 1 of 2 models", "true in 1 of 2 models", "always true"]);
    assert_eq!(press("Switch to stable semantics"), ["stable: no model"]);
}

#[test]
fn every_request_answers_at_every_place_of_a_broken_text() {
    let text = "#const n=1. % é\np(X;1,2):-not -q(X),1<#sum{W:r(\"😀\",W)}.\r\n:- p((, #sh\n%@ expect always p(é\n&a{t(}. #include \"é\n#show p/99999999999. #defined z/4000000000. %* p";
    let mut client = Client::start(&[]);
    client.open("a.lp", text);
    let methods = ["completion", "signatureHelp", "hover", "definition", "documentHighlight", "prepareCallHierarchy"];
    for (line, content) in (0..).zip(text.lines().chain([""])) {
        for (column, method) in (0..=content.len() as u32).flat_map(|column| methods.map(|method| (column, method))) {
            let answer = ask_at(&mut client, method, "a.lp", (line, column), json!({}));
            assert!(answer.get("error").is_none(), "{method} at {line}:{column}: {answer}");
        }
    }
}

#[test]
fn fmt_writes_checks_and_filters() {
    let folder = Folder::new(&[("good.lp", "a :- b.\n"), ("old.lp", "#hide.\na:-b.\n")]);
    folder.write("bad.lp", b"% \xe9\r\na:-b.\r\n");
    let check = folder.run(&["fmt", "--check", "good.lp", "bad.lp"]);
    assert_eq!((check.status, &*check.stdout), (1, "bad.lp:2:2: not formatted\n"));

    let write = folder.run(&["fmt", "absent.lp", "bad.lp", "old.lp"]);
    assert_eq!(write.status, 2);
    assert!(
        write.stderr.contains("absent.lp") && write.stderr.contains("old.lp:1:1: this file is read as"),
        "{}",
        write.stderr
    );
    assert_eq!(std::fs::read(folder.path("bad.lp")).unwrap(), b"% \xe9\r\na :- b.\r\n");
    assert_eq!(folder.read("old.lp"), "#hide.\na:-b.\n");
    assert_eq!(folder.run(&["fmt", "--check", "good.lp", "bad.lp"]).status, 0);

    let filter = folder.run_with_input(&["fmt", "-"], "a:-b.\nc:-(.\n");
    assert_eq!((filter.status, &*filter.stdout), (0, "a :- b.\nc:-(.\n"));
    assert!(filter.stderr.contains("-:2:1: this statement has a syntax error"), "{}", filter.stderr);
}
