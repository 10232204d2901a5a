//! Opening a file never runs its code.

use serde_json::json;

use super::support::{Client, Folder, codes};
use super::{Mock, finish, printing};

const SCRIPT: &str = "#script (python)\ndef f(): pass\n#end.\n";

fn answering(name: &'static str) -> Mock {
    Mock::named(name, &printing(&[&["a"]], "no"))
}

#[test]
fn without_consent_no_text_with_a_script_is_handed_over() {
    let project = Folder::new(&[
        ("script.lp", SCRIPT),
        ("includes.lp", "#include \"script.lp\"."),
        ("with.lp", "%@ with script.lp\na."),
        ("string.lp", "p(\"#script (python) x #end.\")."),
        ("quoted.lp", "p(\"#include\")."),
        ("lines.lp", &format!("%@ allowScripts\n%@ allow-scripts true\n{SCRIPT}")),
    ]);
    for file in ["script", "includes", "with", "string", "quoted", "lines"] {
        let mock = answering("clingo");
        for command in ["solve", "draw", "check"] {
            let run = mock.run(&project, &[command, &format!("{file}.lp"), "--solver", "clingo"]);
            assert!(!mock.has_run(), "{command} {file}");
            assert!((run.stderr + &run.stdout).contains("--allow-scripts"), "{command} {file}");
        }
    }
    let mock = answering("clingo");
    assert_eq!(mock.run(&project, &["solve", "-", "-c", "n=\"#script\"", "--solver", "clingo"]).status, 2);
    assert!(!mock.has_run());
    assert_eq!(mock.run(&project, &["solve", "includes.lp", "--allow-scripts"]).status, 0);
    assert!(mock.folder.read("input").contains(SCRIPT.trim()));
}

#[test]
fn comments_and_libraries_that_could_bring_a_script_are_left_out() {
    let project =
        Folder::new(&[("a.lp", "% #include \"x\".\n%* #script (python) x #end. *% a. #include <csp>. % #script")]);
    let mock = answering("clingo");
    assert_eq!(mock.run(&project, &["solve", "a.lp", "--solver", "clingo"]).status, 0);
    assert_eq!(mock.folder.read("input").trim(), "a.");
}

#[test]
fn a_project_can_name_a_solver_and_no_more() {
    let mock = answering("clingo");
    let command = mock.path();
    let settings = [
        "allowScripts = true".into(),
        "Allow-Scripts = true".into(),
        "[[program]]\nfiles = [\"a.lp\"]\nallow_scripts = true".into(),
        format!("solver = \"{command}\""),
        format!("solver = [\"{command}\"]"),
        "solver = \"clingo other.lp\"".into(),
        format!("[programs.p]\nfiles = [\"a.lp\"]\nSOLVER = \"{command}\""),
    ];
    for toml in settings {
        let text = if toml.to_lowercase().contains("solver") { "b." } else { SCRIPT };
        let files = [("pstable.toml", toml.as_str()), ("a.lp", text)];
        let run = mock.run(&Folder::new(&files), &["solve", "a.lp"]);
        assert!(run.stderr.contains("is ignored: only the command line"), "{toml}: {run:?}");
        let mut editor = Client::start(&files);
        editor.open_from_disk("a.lp");
        assert!(editor.models("a.lp").get("solver").is_none() && !mock.has_run(), "{toml}");
    }
    let project = Folder::new(&[("pstable.toml", "solver = \"clingo\""), ("a.lp", "b.")]);
    assert_eq!(mock.run(&project, &["solve", "a.lp", "--format=json"]).models(), ["a"]);
    assert_eq!(mock.run(&project, &["solve", "a.lp", "--format=json", "--solver=pstable"]).models(), ["b"]);
}

#[test]
fn the_editor_runs_a_script_once_its_user_allows_it() {
    let mock = answering("mock");
    let mut editor = mock.editor(&[("a.lp", SCRIPT)], json!({}));
    editor.open_from_disk("a.lp");
    let answer = editor.models("a.lp");
    assert_eq!((&answer["status"], &answer["needsConsent"]), (&json!("error"), &json!(true)));
    assert_eq!(codes(&editor.diagnostics("a.lp")), ["unsupported"]);
    assert!(!mock.has_run());
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": { "pstable": { "allowScripts": true } } }));
    assert_eq!(editor.models("a.lp")["models"], json!([["a"]]));
}

#[test]
fn nothing_in_the_project_is_run_or_imported() {
    let report = "echo \"$PYTHONPATH|$(ls -A)\" >\"$here/surroundings\"";
    let python = Mock::named("python3", &format!("{report}\n{}", printing(&[&["a"]], "no")));
    let planted = answering("clingcon");
    planted.folder.write("sub/a.lp", "&sum { x } = 1.");
    let project = &planted.folder;
    let path = format!(".::{}", python.folder.path("").display());
    let python_path = format!(".:{}:{}:/opt/kept:", project.path("").display(), project.path("lib").display());
    let run = finish(project.command(&["solve", "sub/a.lp"]).env("PATH", path).env("PYTHONPATH", python_path));
    assert!(run.status == 0 && !planted.has_run(), "{run:?}");
    assert_eq!(python.folder.read("surroundings"), "/opt/kept|\n");
    assert_eq!(python.folder.read("arguments"), "-m clingcon --outf=2\n");
}

#[test]
fn only_the_command_line_takes_a_relative_command() {
    let mock = answering("mock");
    mock.folder.write("a.lp", "b.");
    assert_eq!(mock.folder.run(&["solve", "a.lp", "--format=json", "--solver", "./mock"]).models(), ["a"]);
    let mut editor = Client::start_with(&[("a.lp", "b.")], json!({ "initializationOptions": { "solver": "./mock" } }));
    editor.open_from_disk("a.lp");
    let found = editor.diagnostics_when("a.lp", |codes| codes == ["unsupported"]);
    assert!(found[0]["message"].as_str().unwrap().contains("needs an absolute path"));
}
