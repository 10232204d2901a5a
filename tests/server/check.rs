//! `pstable check`, and how every command reads and writes files.

use serde_json::json;

use crate::PIGEONS;
use crate::support::{Folder, codes, range};

#[test]
fn the_functions_of_clingraph_and_clinguin_need_no_script() {
    for text in
        ["elem(b,button,w). attr(b,label,@concat(a,1)).", "#const c = @color(red). node(a). attr(node,a,color,c)."]
    {
        let run = Folder::new(&[("a.lp", text)]).run(&["check", "a.lp"]);
        assert_eq!((run.status, run.stdout.as_str()), (0, ""));
    }
}

#[test]
fn diagnostics_come_as_snippets_or_json_with_an_exit_status() {
    let folder =
        Folder::new(&[("a.lp", "{ a }.\r\np(\"😀\"). a :- a.\r\n"), ("ok.lp", "a."), ("bad.lp", "a :- b\nc.")]);
    let run = folder.run(&["check", "a.lp"]);
    assert!(run.stdout.contains("warning[taut]") && run.stdout.contains("a.lp:2:9"), "{run:?}");
    assert!(run.stdout.contains("2 | p(\"😀\"). a :- a.\n  |          ^^^^^^^"), "{run:?}");
    assert_eq!((run.status, &*run.stderr), (1, "1 warning\n"));
    let mut found = folder.run(&["check", "--format", "json", "a.lp"]).json();
    found[0]["message"].take();
    let place = range((1, 9), (1, 16));
    assert_eq!(
        found,
        json!([{ "file": "a.lp", "code": "taut", "severity": "warning", "message": null, "range": place }])
    );
    let run = folder.run(&["check", "--format", "json", "ok.lp"]);
    assert_eq!((run.status, run.json()), (0, json!([])));
    let run = folder.run(&["check", "--format", "json", "bad.lp"]);
    assert_eq!((run.status, codes(&run.json())), (1, vec!["syntax"]));
}

#[test]
fn files_that_cannot_be_read_are_named_with_the_cause() {
    let folder = Folder::new(&[("d/a.lp", "a. b. c."), ("bin.lp", "\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0")]);
    for (arguments, status, message) in [
        (&["gone.lp"][..], 2, "cannot read `gone.lp`: there is no such file"),
        (&["bin.lp"], 2, "cannot read `bin.lp`: it holds binary data"),
        (&["d/a.lp", "--max-file-size", "4"], 3, "cannot read `d/a.lp`: it is larger than the limit of 4 bytes"),
        (&["d/a.lp", "-c", "n=X"], 2, "cannot hold a variable"),
        (&["d/a.lp", "-c", "n=1", "-c", "n=2"], 2, "two values"),
        (&["--program", "x"], 2, "names no program `x`"),
    ] {
        for command in ["check", "solve"] {
            let run = folder.run(&[&[command], arguments].concat());
            assert!(run.status == status && run.stderr.contains(message), "{run:?}");
        }
    }
    assert!(folder.run(&["solve", "d"]).stderr.contains("cannot read `d`: it is a directory"));
}

#[cfg(unix)]
#[test]
fn an_included_pipe_is_refused_at_once() {
    let folder = Folder::new(&[("a.lp", "a.\n#include \"pipe\".")]);
    assert!(std::process::Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    let run = folder.run(&["solve", "a.lp"]);
    assert!(
        run.status == 2 && run.stderr.contains("a.lp:2:10") && run.stderr.contains("a pipe or a device"),
        "{run:?}"
    );
}

#[test]
fn named_files_form_one_program_and_a_lone_file_brings_its_companions() {
    let folder = Folder::new(&[
        ("d/e.lp", "%@ with i.lp -c n=1\n#include \"x.lp\". e(n)."),
        ("d/i.lp", "i."),
        ("d/x.lp", "beside."),
        ("x.lp", "here."),
        ("j.lp", "j."),
        ("pstable.toml", "[programs.other]\nfiles = [\"j.lp\", \"d/e.lp\"]\nconstants.n = 2"),
    ]);
    // As in clingo, the working directory comes before the including file's.
    for (arguments, expected) in [
        (&["d/e.lp"][..], "e(1) here i"),
        (&["d/e.lp", "-c", "n=3"], "e(3) here i"),
        (&["d/e.lp", "--alone"], "e(n) here"),
        (&["d/e.lp", "j.lp", "j.lp"], "e(n) here j"),
        (&["--program", "other"], "e(2) here j"),
    ] {
        let answer = folder.run(&[&["solve", "--format", "json"], arguments].concat()).json();
        let mut atoms: Vec<String> =
            serde_json::from_value(answer["Call"][0]["Witnesses"][0]["Value"].clone()).unwrap();
        atoms.sort();
        assert_eq!(atoms.join(" "), expected, "{arguments:?}");
    }
}

#[test]
fn limits_are_reported_at_their_place() {
    let folder = Folder::new(&[("n.lp", "n(0).\nn(X+1) :- n(X)."), ("pigeons.lp", PIGEONS)]);
    let found = folder.run(&["check", "--format", "json", "--max-ground-size", "1k", "n.lp"]).json();
    assert_eq!((codes(&found), &found[0]["range"]["start"]["line"]), (vec!["limit"], &json!(1)));
    folder.write("pstable.toml", "limits.groundSize = 5000");
    assert_eq!(folder.run(&["solve", "n.lp"]).status, 3);
    let run = folder.run(&["check", "--time-limit", "0.2", "pigeons.lp"]);
    assert!(run.status == 3 && run.stdout.contains("the time limit of 0.2 s"), "{run:?}");
}

/// The ways in which editors and Windows tools save a text.
fn savings(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let wide = |text: &str, spell: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(spell).collect();
    vec![
        text.into(),
        windows.clone().into(),
        text.replace('\n', "\r").into(),
        text.trim_end().into(),
        format!("\u{feff}{windows}").into(),
        wide(&format!("\u{feff}{windows}"), u16::to_le_bytes),
        wide(&format!("\u{feff}{text}"), u16::to_be_bytes),
        wide(text, u16::to_le_bytes),
        encoding_rs::WINDOWS_1252.encode(&windows).0.into(),
    ]
}

#[test]
fn a_file_gives_the_same_result_however_it_was_saved_and_is_fixed_in_kind() {
    let fixed = "% Größe in €\nstadt(\"Zürich\").\n{ a }. % wahlweise\nb :- a.\n";
    let (text, name, folder) = (fixed.replace("b :- a", "b :- b.\nb :- a"), "meine Städte/é 1.lp", Folder::new(&[]));
    let mut results = Vec::new();
    for (before, after) in savings(&text).into_iter().zip(savings(fixed)) {
        let is_utf8 = str::from_utf8(&before).is_ok_and(|text| !text.contains('\0'));
        folder.write(name, before);
        let models = folder.run(&["solve", "-n", "0", "--format", "json", name]).json()["Call"][0]["Witnesses"].take();
        let models: Vec<_> = models.as_array().unwrap().iter().map(|model| model["Value"].to_string()).collect();
        let mut found = folder.run(&["check", "--format", "json", name]).json().as_array().unwrap().clone();
        let note = found.iter().position(|it| it["code"] == "encoding").map(|at| found.remove(at));
        assert_eq!(note.is_none(), is_utf8);
        assert!(folder.run(&["check", name]).stdout.contains("é 1.lp:4:1"));
        results.push((found, models));
        assert_eq!(folder.run(&["check", "--fix", name]).status, 0);
        assert_eq!(std::fs::read(folder.path(name)).unwrap(), after);
    }
    assert!(results[0].1[1].contains("Zürich"), "{results:?}");
    results.iter().for_each(|result| assert_eq!(*result, results[0]));
}

#[test]
fn fixing_changes_only_the_files_that_were_named() {
    let folder = Folder::new(&[("a.lp", "#include \"b.lp\".\na :- a.\n"), ("b.lp", "b :- b.\n")]);
    assert_eq!(folder.run(&["check", "--fix", "a.lp"]).status, 1);
    assert_eq!([folder.read("a.lp"), folder.read("b.lp")], ["#include \"b.lp\".\n", "b :- b.\n"]);
    let run = folder.run_with_input(&["check", "--fix", "-"], "{ a }.\na :- a.\n");
    assert_eq!((run.status, &*run.stdout), (0, "{ a }.\n"));
}

#[cfg(unix)]
#[test]
fn fixing_keeps_links_and_permissions_and_leaves_a_read_only_file_alone() {
    use std::fs::{Permissions, metadata, read_dir, set_permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new(&[("d/real.lp", "{ a }.\na :- a.\n")]);
    symlink("d/real.lp", folder.path("link.lp")).unwrap();
    set_permissions(folder.path("d/real.lp"), Permissions::from_mode(0o444)).unwrap();
    let run = folder.run(&["check", "--fix", "link.lp"]);
    assert!(run.status == 2 && run.stderr.contains("read-only") && folder.read("d/real.lp").contains(":-"), "{run:?}");
    set_permissions(folder.path("d/real.lp"), Permissions::from_mode(0o751)).unwrap();
    assert_eq!(folder.run(&["check", "--fix", "link.lp"]).status, 0);
    assert!(folder.path("link.lp").is_symlink());
    assert_eq!(folder.read("d/real.lp"), "{ a }.\n");
    assert_eq!(metadata(folder.path("link.lp")).unwrap().permissions().mode() & 0o777, 0o751);
    assert_eq!(read_dir(folder.path("d")).unwrap().count(), 1);
}
