//! Drive letters, letter case and shares. `.ci/windows` runs these under Wine.

use serde_json::json;

use crate::support::{Client, Folder};

const FILES: &[(&str, &str)] = &[("Main.lp", ""), ("Lib/Facts.lp", "fact.")];

#[test]
fn an_open_file_is_known_in_any_spelling() {
    let mut client = Client::start(FILES);
    let main = client.uri("Main.lp");
    client.open(&main, "#include \"lib\\\\FACTS.LP\".");
    assert_eq!(client.models(&main)["models"], json!([["fact"]]));
    // VS Code writes the drive in lower case, and escapes its colon.
    let facts = client.uri("Lib/Facts.lp").to_lowercase().replace(":/", "%3A/").replacen("%3A", ":", 1);
    client.open(&facts, "unsaved.");
    assert_eq!(client.models(&main)["models"], json!([["unsaved"]]));
}

/// `PSTABLE_TEST_SHARE` names a folder that can be written, as `\\server\share`.
#[test]
#[ignore = "needs a share"]
fn a_file_on_a_share_keeps_its_includes() {
    let folder = Folder::below(std::env::var("PSTABLE_TEST_SHARE").unwrap().as_ref(), FILES);
    let root = format!("file:{}", folder.path("").display()).replace('\\', "/");
    let main = format!("{}/Main.lp", root.trim_end_matches('/'));
    let mut client = Client::start_in(folder, json!({ "rootUri": root }));
    client.open(&main, "#include \"Lib/Facts.lp\".");
    assert_eq!(client.models(&main)["models"], json!([["fact"]]));
    let target = client.request("textDocument/documentLink", json!({ "textDocument": { "uri": main } })).to_string();
    assert!(target.contains(&main.replace("Main.lp", "Lib/Facts.lp")), "{target}");
}
