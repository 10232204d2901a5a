//! What a `pstable.toml` says: settings, and the programs that its files form.

use serde_json::{Map, Value, json};

use super::file::File;
use super::settings::Settings;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::query::outside::Choice;
use crate::span::{Location, Span};

pub const PROJECT_FILE: &str = "pstable.toml";

#[derive(Debug, Default)]
pub struct Project {
    pub settings: Value,
    pub programs: Vec<NamedProgram>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug)]
pub struct NamedProgram {
    pub name: String,
    /// Paths and globs, relative to the project file, each with where it is written.
    pub files: Vec<(String, Location)>,
    pub settings: Value,
}

struct Reader<'a> {
    file: &'a File,
    text: String,
    project: Project,
}

impl Project {
    pub fn parse(file: &File) -> Self {
        let mut reader = Reader { file, text: file.text(), project: Self::default() };
        // TOML has no lone carriage returns. Offsets stay as they are.
        let text = if file.line_end() == "\r" { reader.text.replace('\r', "\n") } else { reader.text.clone() };
        match toml::from_str(&text) {
            Ok(table) => reader.top(table),
            Err(error) => {
                let range = error.span().unwrap_or_default();
                let message = format!("this is not valid TOML: {}", error.message().trim().replace('\n', "; "));
                reader.report(Severity::Error, Span::new(range.start, range.end), message);
            }
        }
        reader.project
    }
}

impl Reader<'_> {
    fn top(&mut self, mut table: Map<String, Value>) {
        for key in ["program", "programs"] {
            match table.remove(key) {
                Some(Value::Array(programs)) => programs.into_iter().for_each(|program| self.program(key, program)),
                Some(program) if program.get("files").is_some_and(|files| !files.is_object()) => {
                    self.program(key, program);
                }
                Some(Value::Object(programs)) => {
                    programs.into_iter().for_each(|(name, program)| self.program(&name, program));
                }
                Some(other) => self.program(key, other),
                None => {}
            }
        }
        self.project.settings = self.checked(table);
    }

    fn program(&mut self, key: &str, program: Value) {
        let mut table = if let Value::Object(table) = program { table } else { Map::new() };
        let name = table.remove("name").and_then(|name| name.as_str().map(String::from));
        let files: Option<Vec<String>> = match table.remove("files") {
            Some(Value::String(file)) => Some(vec![file]),
            files => files.and_then(|files| serde_json::from_value(files).ok()),
        };
        let Some(files) = files else {
            let message = "a program needs a list of files, such as `files = [\"encoding.lp\", \"instance.lp\"]`";
            return self.report(Severity::Error, self.find(name.as_deref().unwrap_or(key)), message.into());
        };
        let files = files.into_iter().map(|path| (path.clone(), self.file.locate(self.find(&path)))).collect();
        let program = NamedProgram { name: name.unwrap_or_else(|| key.into()), files, settings: self.checked(table) };
        self.project.programs.push(program);
    }

    /// A project's settings are in force as soon as one of its files is opened, so those that would run code are dropped.
    fn checked(&mut self, mut table: Map<String, Value>) -> Value {
        table.retain(|key, value| {
            let mut alone = Settings::default();
            alone.apply(&json!({ key: value }));
            if alone.outside.needs_consent() {
                let message = format!(
                    "`{key}` is ignored: only the command line and your own editor settings can allow scripts or give a \
                     command; a project can name one of the solvers {}",
                    Choice::names()
                );
                self.report(Severity::Warning, self.find(key), message);
            }
            !alone.outside.needs_consent()
        });
        let settings = Value::Object(table);
        for problem in Settings::default().apply(&settings) {
            let severity = if problem.is_unknown { Severity::Warning } else { Severity::Error };
            self.report(severity, self.find(&problem.key), problem.message);
        }
        settings
    }

    /// Where `word` first stands on its own, outside a comment line.
    fn find(&self, word: &str) -> Span {
        let is_part = |character: char| character.is_alphanumeric() || "_-/".contains(character);
        let stands_alone = |&start: &usize| {
            let line = self.text[..start].rsplit(['\n', '\r']).next().unwrap_or_default();
            !line.ends_with(is_part)
                && !self.text[start + word.len()..].starts_with(is_part)
                && !line.trim_start().starts_with('#')
        };
        let start = self.text.match_indices(word).map(|(start, _)| start).find(stands_alone);
        start.map_or_else(Span::default, |start| Span::new(start, start + word.len()))
    }

    fn report(&mut self, severity: Severity, span: Span, message: String) {
        self.project.diagnostics.push(Diagnostic::new(Code::Config, severity, self.file.locate(span), message));
    }
}
