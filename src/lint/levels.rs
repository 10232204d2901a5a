//! What the user asked to hear about: a level for each code, and `%@ allow CODE` for one rule.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use crate::diagnostic::{Code, Diagnostic, Edit, Fix, Severity};
use crate::program::{Program, Source};
use crate::span::{FileId, Location, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    #[serde(alias = "allow")]
    Off,
    Hint,
    Info,
    #[serde(alias = "warn")]
    Warning,
    #[serde(alias = "deny")]
    Error,
}

/// The codes whose level differs from their default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Levels(BTreeMap<Code, Level>);

impl Levels {
    pub fn set(&mut self, code: Code, level: Level) {
        self.0.insert(code, level);
    }

    pub fn is_off(&self, code: Code) -> bool {
        self.0.get(&code) == Some(&Level::Off)
    }

    /// `None` if the code is turned off.
    fn severity(&self, code: Code, default: Severity) -> Option<Severity> {
        match self.0.get(&code) {
            None => Some(default),
            Some(Level::Off) => None,
            Some(Level::Hint) => Some(Severity::Hint),
            Some(Level::Info) => Some(Severity::Info),
            Some(Level::Warning) => Some(Severity::Warning),
            Some(Level::Error) => Some(Severity::Error),
        }
    }

    /// Applies the levels and `%@ allow` to diagnostics that are at their default levels. Errors stay as they are,
    /// because they stop the program from being solved whatever they are called.
    pub fn apply(&self, program: &Program, diagnostics: &mut Vec<Diagnostic>) {
        let mut places = None;
        // A long statement may have thousands of findings, and its comments are read once for each code.
        let mut allowed = FxHashMap::default();
        diagnostics.retain_mut(|diagnostic| {
            if diagnostic.is_error() {
                return true;
            }
            let Some(severity) = self.severity(diagnostic.code, diagnostic.severity) else { return false };
            diagnostic.severity = severity;
            let index = places.get_or_insert_with(|| Places::new(program)).find(diagnostic.at);
            !index.is_some_and(|index| {
                *allowed.entry((index, diagnostic.code)).or_insert_with(|| allows(program, index, diagnostic.code))
            })
        });
    }
}

/// Finds statements by location. A file's statements come in stretches, with those of its includes between.
struct Places<'a>(FxHashMap<FileId, Vec<(usize, &'a [Source])>>);

impl<'a> Places<'a> {
    fn new(program: &'a Program) -> Self {
        let mut places = Self(FxHashMap::default());
        let mut start = 0;
        for stretch in program.sources.chunk_by(|a, b| a.file == b.file) {
            places.0.entry(stretch[0].file).or_default().push((start, stretch));
            start += stretch.len();
        }
        places
    }

    fn find(&self, at: Location) -> Option<usize> {
        let stretches = self.0.get(&at.file)?;
        let has_started = |source: &Source| source.offset <= at.span.start;
        let (start, stretch) = stretches[stretches.partition_point(|(_, it)| has_started(&it[0])).checked_sub(1)?];
        let index = stretch.partition_point(has_started) - 1;
        (at.span.start < stretch[index].location().span.end).then_some(start + index)
    }
}

/// The `%@ allow` comments of the statement at `index`: those above it, inside it, and after it on its last line.
/// Each comes with its span in the file and its list of codes.
pub(super) fn allow_comments(program: &Program, index: usize) -> impl Iterator<Item = (Span, &str)> {
    let source = &program.sources[index];
    let next = program.sources.get(index + 1).filter(|next| next.file == source.file);
    let trails = |source: &Source, span: Span| {
        let before = &source.statement.text[..span.start as usize];
        source.offset > 0 && span.start < source.statement.span.start && !before.contains(['\n', '\r'])
    };
    [(Some(source), false), (next, true)].into_iter().flat_map(move |(source, trailing)| {
        source.into_iter().flat_map(move |source| {
            source.statement.annotations().filter_map(move |(span, text)| {
                let codes = text.strip_prefix("allow").filter(|codes| codes.starts_with([' ', '\t']))?;
                (trails(source, span) == trailing).then_some((span.shifted(source.offset), codes))
            })
        })
    })
}

pub(super) fn allows(program: &Program, index: usize, code: Code) -> bool {
    let names = |codes: &str| codes.split([' ', '\t', ',']).take_while(|word| *word != "%").any(|w| w == code.name());
    allow_comments(program, index).any(|(_, codes)| names(codes))
}

/// The fix that writes `%@ allow CODE` above the statement that `diagnostic` is about.
pub fn allow_fix(program: &Program, diagnostic: &Diagnostic) -> Option<Fix> {
    let index = Places::new(program).find(diagnostic.at)?;
    let source = &program.sources[index];
    let trivia = &source.statement.text[..source.statement.span.start as usize];
    let line = &trivia[trivia.rfind(['\n', '\r']).map_or(0, |end| end + 1)..];
    let indent = &line[..line.len() - line.trim_start().len()];
    let (name, start) = (diagnostic.code.name(), source.location().span.start);
    let edit = if source.offset > 0 && line.len() == trivia.len() {
        // On the line of the statement before, the comment would count for that one.
        let blanks = (line.len() - line.trim_end().len()) as u32;
        Edit { span: Span { start: start - blanks, end: start }, text: format!("\n%@ allow {name}\n") }
    } else {
        Edit { span: Span::at(start), text: format!("%@ allow {name}\n{indent}") }
    };
    Some(Fix { title: format!("Allow `{name}` for this rule"), edits: vec![edit] })
}
