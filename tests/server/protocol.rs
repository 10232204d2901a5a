//! The protocol itself, and what a server has to survive.

use serde_json::{Value, json};

use crate::support::{Client, codes, range};

/// The places of the `taut` diagnostics.
fn tautologies(client: &mut Client, name: &str) -> Vec<Value> {
    let found = client.diagnostics(name);
    found
        .as_array()
        .unwrap()
        .iter()
        .filter(|found| found["code"] == "taut")
        .map(|found| found["range"].clone())
        .collect()
}

#[test]
fn positions_count_in_the_encoding_that_was_agreed() {
    for (offered, agreed, width) in
        [(json!([]), "utf-16", 3), (json!(["utf-16", "utf-8"]), "utf-8", 6), (json!(["utf-32"]), "utf-32", 2)]
    {
        let mut client =
            Client::start_with(&[], json!({ "capabilities": { "general": { "positionEncodings": offered } } }));
        assert_eq!(client.greeting["capabilities"]["positionEncoding"], agreed);
        client.open("a.lp", "{a;b}.\r\n{c}.\rp(\"é😀\"). a :- b.");
        assert!(tautologies(&mut client, "a.lp").is_empty());
        client.edit("a.lp", (2, width + 12), (2, width + 13), "a");
        assert_eq!(tautologies(&mut client, "a.lp"), [range((2, width + 7), (2, width + 14))]);
    }
}

#[test]
fn whole_texts_and_ranges_mix_and_diagnostics_carry_the_version() {
    let mut client = Client::start(&[]);
    client.open("a.lp", "{a}.");
    assert_eq!(client.diagnostics("a.lp"), json!([]));
    client.change("a.lp", json!([{ "text": "{a;b}.\na :- b." }, { "range": range((1, 5), (1, 6)), "text": "a" }]));
    let found = client.diagnostics("a.lp");
    assert_eq!((codes(&found), &found[0]["tags"], &found[0]["severity"]), (vec!["taut"], &json!([1]), &json!(2)));
    client.close("a.lp");
    let cleared = client
        .wait_for(|message| message["params"]["diagnostics"] == json!([]) && message["params"]["version"].is_null());
    assert_eq!(cleared["params"]["uri"], client.uri("a.lp"));
}

#[test]
fn positions_out_of_range_or_inside_a_character_are_clamped() {
    let mut client = Client::start(&[]);
    client.open("a.lp", "{a}. %😀\r\n{b}.");
    client.edit("a.lp", (0, 7), (0, 7), "\n%");
    client.edit("a.lp", (1, 900), (1, 901), " still a comment");
    client.edit("a.lp", (77, 3), (u32::MAX, u32::MAX), "\na :- b.");
    client.edit("a.lp", (3, 6), (3, 5), "a");
    let odd = json!({ "start": { "line": -1, "character": -5 }, "end": { "line": 0.0, "character": 0 } });
    client.change("a.lp", json!([{ "range": odd, "text": "\n" }]));
    assert_eq!(codes(&client.diagnostics("a.lp")), ["taut"]);
    assert_eq!(tautologies(&mut client, "a.lp"), [range((4, 0), (4, 7))]);
}

#[test]
fn malformed_messages_get_errors_and_the_next_is_answered() {
    let mut client = Client::start(&[]);
    let bodies: [(&[u8], i32); 7] = [
        (b"{not json", -32700),
        (b"\xff\xfe", -32700),
        (b"", -32700),
        (b"[1, 2]", -32600),
        (br#"{"jsonrpc": "2.0", "id": 900}"#, -32600),
        (br#"{"jsonrpc": "1.0", "id": 901, "method": "shutdown"}"#, -32600),
        (br#"{"jsonrpc": "2.0", "id": {}, "method": "shutdown"}"#, -32600),
    ];
    for (body, code) in bodies {
        client.received.clear();
        client.send_body(body);
        assert_eq!(client.wait_for(|message| message.get("error").is_some())["error"]["code"], code);
    }
    client.send_bytes(b"Content-Length: many\r\n\r\n{}");
    client.send_bytes(b"garbage\r\n\r\nContent-Length: 2\r\nX-Other: 1\r\nX-More: 2\r\n\r\n{\"too\": \"long\"}");
    client.send_body(br#"{"jsonrpc": "2.0", "id": 5000, "result": null}"#);
    client.send_body(br#"{"jsonrpc": "2.0", "id": 5001, "error": 3}"#);
    client.notify("textDocument/didOpen", json!({ "textDocument": 3 }));
    client.notify("no/such", json!({}));
    client.edit("closed.lp", (0, 0), (0, 0), "a.");
    client.close("closed.lp");
    let closed = client.about("closed.lp", json!({}));
    let requests = [
        ("no/such", json!({}), -32601),
        ("$/no", json!({}), -32601),
        ("pstable/models", json!(1), -32602),
        ("pstable/models", closed, -32602),
    ];
    for (method, params, code) in requests {
        let id = client.ask(method, params);
        assert_eq!(client.response(id)["error"]["code"], code, "{method}");
    }
    client.open("a.lp", "a :- a.");
    assert_eq!(tautologies(&mut client, "a.lp").len(), 1);
}

#[test]
fn no_edit_is_lost_to_half_a_surrogate_pair_or_to_an_odd_uri() {
    let mut client = Client::start(&[]);
    let unescaped = format!("{}größe [1] 100%.lp", client.uri(""));
    for uri in ["untitled:Untitled-1", "git:/a.lp?ref=main", &unescaped] {
        client.open(uri, "a :- a.");
        assert_eq!(tautologies(&mut client, uri), [range((0, 0), (0, 7))]);
    }
    let params =
        json!({ "textDocument": { "version": 2 }, "contentChanges": [{ "text": "p(\"HALF\\\\😀\"). a :- a." }] });
    let message = json!({ "jsonrpc": "2.0", "method": "textDocument/didChange", "params": client.about("untitled:Untitled-1", params) });
    client.send_body(message.to_string().replace("HALF", "\\ud83d").replace('😀', "\\ud83d\\ude00").as_bytes());
    let published = client.wait_for(|message| message["params"]["version"] == 2);
    assert_eq!(published["params"]["diagnostics"][0]["range"], range((0, 12), (0, 19)));
}

#[test]
fn the_lifecycle_follows_the_specification() {
    let mut client = Client::spawn(&[]);
    let early = client.ask("shutdown", Value::Null);
    assert_eq!(client.response(early)["error"]["code"], -32002);
    // A script does not wait for the answer.
    client.ask("initialize", json!({ "capabilities": {} }));
    client.open("a.lp", "a :- a.");
    assert_eq!(tautologies(&mut client, "a.lp").len(), 1);
    assert_eq!(client.request("shutdown", json!({})), Value::Null);
    let late = client.ask("pstable/models", client.about("a.lp", json!({})));
    assert_eq!(client.response(late)["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), 0);

    let mut client = Client::start(&[]);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), 1);
}

#[test]
fn the_server_ends_with_its_input_or_its_client() {
    let mut client = Client::start(&[]);
    client.process.stdin.take();
    assert_eq!(client.exit_status(), 1);

    let editor = Client::spawn(&[]);
    let mut client = Client::start_with(&[], json!({ "processId": editor.process.id() }));
    drop(editor);
    assert_eq!(client.exit_status(), 1);
}
