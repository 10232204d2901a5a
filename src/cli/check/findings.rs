//! Prints the diagnostics of one program after another, each once.

use std::io::{self, BufWriter, IsTerminal, Write};

use rustc_hash::FxHashSet;
use serde_json::json;

use crate::cli::common;
use crate::cli::output::{escaped, stderr};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::span::Location;
use crate::workspace::{Columns, Snapshot};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    /// Annotations for GitHub Actions
    Github,
}

#[derive(Default)]
pub struct Findings {
    format: Format,
    /// Standard output holds a program, so the findings go to standard error.
    pub is_aside: bool,
    /// The last line on standard error.
    pub remark: Option<String>,
    /// Those of the programs so far. A file may be in several.
    printed: FxHashSet<(Location, Code, String)>,
    severities: Vec<Severity>,
    failure: Option<io::Error>,
}

impl Findings {
    pub fn new(format: Format) -> Self {
        Self { format, ..Self::default() }
    }

    fn output(&self) -> (BufWriter<Box<dyn Write>>, bool) {
        match self.is_aside {
            true => (BufWriter::new(Box::new(io::stderr().lock())), io::stderr().is_terminal()),
            false => (BufWriter::new(Box::new(io::stdout().lock())), io::stdout().is_terminal()),
        }
    }

    pub fn print(&mut self, snapshot: &Snapshot, diagnostics: &[Diagnostic]) {
        let key = |found: &Diagnostic| (found.at, found.code, found.message.to_string());
        let (mut output, is_terminal) = self.output();
        let written = diagnostics.iter().filter(|found| !self.printed.contains(&key(found))).try_for_each(|found| {
            let line = match self.format {
                Format::Text => common::render(snapshot, found, is_terminal) + "\n\n",
                Format::Json => {
                    format!("{}\n  {}", if self.severities.is_empty() { "[" } else { "," }, entry(snapshot, found))
                }
                Format::Github => annotation(snapshot, found),
            };
            self.severities.push(found.severity);
            let is_escaped = is_terminal && self.format != Format::Text;
            output.write_all(if is_escaped { escaped(&line) } else { line.as_str().into() }.as_bytes())
        });
        self.printed.extend(diagnostics.iter().map(key));
        self.failure = self.failure.take().or(written.and_then(|()| output.flush()).err());
    }

    pub fn finish(mut self) -> io::Result<()> {
        let ended = self.failure.take().map_or_else(|| self.end(), Err);
        self.remark.iter().for_each(|remark| drop(writeln!(stderr(), "{remark}")));
        ended
    }

    fn end(&self) -> io::Result<()> {
        if self.format == Format::Json {
            let mut output = self.output().0;
            writeln!(output, "{}]", if self.severities.is_empty() { "[" } else { "\n" })?;
            return output.flush();
        }
        let kinds = [
            (Severity::Error, "error", "errors"),
            (Severity::Warning, "warning", "warnings"),
            (Severity::Info, "note", "notes"),
            (Severity::Hint, "hint", "hints"),
        ];
        let count = |(severity, one, many)| {
            let count = self.severities.iter().filter(|&&found| found == severity).count();
            (count > 0).then(|| counted(count, one, many))
        };
        let counts: Vec<_> = kinds.into_iter().filter_map(count).collect();
        writeln!(stderr(), "{}", if counts.is_empty() { "no problems found".into() } else { counts.join(", ") })
    }
}

fn entry(snapshot: &Snapshot, found: &Diagnostic) -> serde_json::Value {
    json!({
        "file": snapshot.file(found.at.file).name,
        "code": found.code.name(),
        "severity": format!("{:?}", found.severity).to_lowercase(),
        "message": found.message,
        "range": common::json_range(snapshot, found.at),
    })
}

/// A workflow command. GitHub takes columns only for a place on one line, and its log shows only the message.
fn annotation(snapshot: &Snapshot, found: &Diagnostic) -> String {
    let data = |text: &str| text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A");
    let file = snapshot.file(found.at.file);
    let [start, end] = [found.at.span.start, found.at.span.end].map(|at| file.position(at, Columns::Characters));
    let level = match found.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info | Severity::Hint => "notice",
    };
    let (code, name) = (found.code.name(), data(&file.name).replace(':', "%3A").replace(',', "%2C"));
    let mut place = format!("file={name},line={},endLine={}", start.line + 1, end.line + 1);
    if start.line == end.line {
        place += &format!(",col={},endColumn={}", start.column + 1, end.column + 1);
    }
    let message = data(&format!("{}: {code}: {}", snapshot.place(found.at), found.message));
    format!("::{level} title=pstable ({code}),{place}::{message}\n")
}

pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
