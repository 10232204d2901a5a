//! Runs the real binary, as a command and as a language server.
#![allow(dead_code, reason = "each test program uses a part")]

mod client;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

#[allow(unused_imports, reason = "each test program uses a part")]
pub use client::{Client, codes, range};
use tower_lsp_server::ls_types::Uri;

/// A temporary folder of files.
pub struct Folder(tempfile::TempDir);

#[derive(Debug, PartialEq, Eq)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error} in {self:?}"))
    }

    /// The shown atoms of each model that `solve` printed as JSON, all sorted.
    pub fn models(&self) -> Vec<String> {
        let answer = self.json();
        let spell = |witness: &serde_json::Value| {
            let mut atoms: Vec<_> =
                witness["Value"].as_array().unwrap().iter().map(|atom| atom.as_str().unwrap()).collect();
            atoms.sort_unstable();
            atoms.join(" ")
        };
        let mut models: Vec<_> = answer["Call"][0]["Witnesses"].as_array().into_iter().flatten().map(spell).collect();
        models.sort();
        models
    }
}

/// Cargo runs the tests there. Its own variable for that folder has no drive in a build for Wine.
pub fn checkout() -> PathBuf {
    std::env::current_dir().unwrap()
}

impl Folder {
    pub fn new(files: &[(&str, &str)]) -> Self {
        Self::below(&std::env::temp_dir(), files)
    }

    pub fn below(parent: &Path, files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir_in(parent).unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn uri(&self, name: &str) -> String {
        // The library escapes the colon of a drive, and the server does not.
        let uri = Uri::from_file_path(self.path(name)).unwrap();
        uri.as_str().replacen("%3A", ":", cfg!(windows).into())
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `pstable` in this folder, with all three streams piped.
    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pstable"));
        command.args(arguments).current_dir(self.0.path()).env_remove("CLINGOPATH");
        command.env("XDG_STATE_HOME", self.path(".state"));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        self.run_with_input(arguments, "")
    }

    pub fn run_with_input(&self, arguments: &[&str], input: &str) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // A command that refuses its arguments reads nothing.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        Run { status: output.status.code().expect("no signal ended it"), stdout, stderr }
    }
}
