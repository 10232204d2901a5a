//! Solving through outside solvers: shell scripts that stand in for them, and the real ones where they are installed.
#![cfg(unix)]

mod consent;
mod mocked;
mod real;
#[path = "../support/mod.rs"]
mod support;

use std::os::unix::fs::PermissionsExt;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use support::{Client, Folder, Run};

/// A folder with one executable. It keeps its input and its arguments there, and then runs `body`.
struct Mock {
    folder: Folder,
    name: &'static str,
}

impl Mock {
    fn named(name: &'static str, body: &str) -> Self {
        let folder = Folder::new(&[]);
        let script = format!(
            "#!/bin/sh\nPATH=/usr/bin:/bin\nhere=${{0%/*}}\ncat >\"$here/input\"\necho \"$@\" >\"$here/arguments\"\n{body}\n"
        );
        // Another test's new process could inherit a file that this one has open for writing, which then cannot run.
        folder.write("script", script);
        assert!(Command::new("cp").arg(folder.path("script")).arg(folder.path(name)).status().unwrap().success());
        std::fs::set_permissions(folder.path(name), PermissionsExt::from_mode(0o755)).unwrap();
        Self { folder, name }
    }

    fn new(body: &str) -> Self {
        Self::named("mock", body)
    }

    fn path(&self) -> String {
        self.folder.path(self.name).to_str().unwrap().into()
    }

    fn has_run(&self) -> bool {
        self.folder.path("input").exists()
    }

    /// Runs pstable with only this mock on `PATH`.
    fn run(&self, project: &Folder, arguments: &[&str]) -> Run {
        finish(project.command(arguments).env("PATH", self.folder.path("")))
    }

    fn editor(&self, files: &[(&str, &str)], mut settings: Value) -> Client {
        settings["solver"] = json!([self.path()]);
        Client::start_with(files, json!({ "initializationOptions": settings }))
    }
}

/// A shell command that prints one call with these models, and says whether there are more.
fn printing(models: &[&[&str]], more: &str) -> String {
    let witnesses: Vec<_> = models.iter().map(|model| json!({ "Value": model })).collect();
    let answer = json!({
        "Call": [{ "Witnesses": witnesses }],
        "Result": if models.is_empty() { "UNSATISFIABLE" } else { "SATISFIABLE" },
        "Models": { "Number": models.len(), "More": more },
    });
    format!("echo '{{\"Solver\": \"mock version 1\", {}'", &answer.to_string()[1..])
}

fn finish(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().expect("no signal ended it"), stdout, stderr }
}

#[track_caller]
fn eventually(what: &str, test: impl Fn() -> bool) {
    let start = Instant::now();
    while !test() {
        assert!(start.elapsed() < Duration::from_secs(30), "it never came true that {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}
