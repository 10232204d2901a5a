//! The one text that a solver reads on its standard input, and the way from a place in it back to the files.
//!
//! The text has the included files in the places of their `#include`, and the constants as `#const`. So the solver
//! sees unsaved buffers, needs no file of this machine, and gets nothing from a project on its command line.

use std::ops::Range;

use super::need::{CONSENT, Plan, is_known_theory, refusal};
use super::solver::{Known, Scripts, Solver};
use crate::diagnostic::Diagnostic;
use crate::program::{Program, ProgramPart, Source};
use crate::span::{Location, Span};
use crate::syntax::ast::Kind;
use crate::syntax::print::Printer;
use crate::syntax::{TokenKind, tokens};

/// A script's `print` would land in the middle of the solver's JSON.
const PRINT_TO_STDERR: &str = "#script (python)\n__import__('sys').stdout = __import__('sys').stderr\n#end.\n";

pub struct Text<'a> {
    text: String,
    /// Each statement with where its text starts, ascending.
    statements: Vec<(usize, &'a Source)>,
}

impl<'a> Text<'a> {
    pub fn new(program: &'a Program, plan: &Plan) -> Self {
        let mut text = String::new();
        if program.sources.iter().any(is_python) {
            text += PRINT_TO_STDERR;
        }
        for (name, value) in &program.constants {
            text += &format!("#const {name} = {}.\n", Printer::plain().term(value));
        }
        let mut statements: Vec<(usize, &Source)> = Vec::with_capacity(program.sources.len());
        let mut part = ProgramPart::BASE;
        for source in &program.sources {
            // The file before may end in a comment without a line end.
            if statements.last().is_some_and(|(_, last)| last.file != source.file) {
                text.push('\n');
            }
            if source.part != part && !matches!(source.statement.kind, Kind::Program { .. }) {
                text += &format!("\n#program {}.\n", source.part);
            }
            part = source.part;
            statements.push((text.len(), source));
            text += &statement_text(program, source, plan);
        }
        text.push('\n');
        Self { text, statements }
    }

    /// The text with `more` at its end. This is the only way to the text. Without consent it searches the bytes, so
    /// no difference between our parser and the solver's can let a script or an unread file through.
    pub fn release(&self, more: &str, plan: &Plan) -> Result<String, Box<Diagnostic>> {
        let text = format!("{}{more}", self.text);
        if plan.scripts == Scripts::Allowed {
            return Ok(text);
        }
        let reads_file =
            |&(start, word): &(usize, &str)| !text[start + word.len()..].trim_start().starts_with("<incmode>");
        let found = text.match_indices("#script").next().or_else(|| text.match_indices("#include").find(reads_file));
        match found {
            None => Ok(text),
            Some((start, word)) => Err(refusal(
                self.locate(start..start + word.len()).unwrap_or(plan.at),
                &format!(
                    "a text with `{word}` in it could run code, so it goes to {} only with {CONSENT}",
                    plan.solver
                ),
            )),
        }
    }

    /// The offset of a line and a column in bytes, which count from 1.
    pub fn offset(&self, line: usize, column: usize) -> Option<usize> {
        let mut starts = [0].into_iter().chain(self.text.match_indices('\n').map(|(end, _)| end + 1));
        starts.nth(line.checked_sub(1)?)?.checked_add(column.checked_sub(1)?)
    }

    /// Where these bytes are in the files, up to the end of the statement in which they start.
    pub fn locate(&self, range: Range<usize>) -> Option<Location> {
        let before = self.statements.partition_point(|&(start, _)| start <= range.start);
        let &(start, source) = self.statements[..before].last()?;
        let own: &str = &source.statement.text;
        let inside = |offset: usize| (0..=(offset - start).min(own.len())).rfind(|&at| own.is_char_boundary(at));
        let span = Span::new(inside(range.start)?, inside(range.end.max(range.start))?);
        (range.start - start <= own.len()).then(|| source.locate(span))
    }

    pub fn python_scripts(&self) -> impl Iterator<Item = &'a Source> {
        self.statements.iter().map(|&(_, source)| source).filter(|source| is_python(source))
    }
}

fn is_python(source: &Source) -> bool {
    let language = || source.statement.code().split(['(', ')']).nth(1).map(str::trim);
    source.statement.kind == Kind::Script && language() == Some("python")
}

/// The statement's text, with as many bytes, and with blanks for what the solver is not to read.
fn statement_text(program: &Program, source: &Source, plan: &Plan) -> String {
    let statement = &source.statement;
    let mut bytes = statement.text.as_bytes().to_vec();
    let mut blank = |span: Span| bytes[span.range()].iter_mut().filter(|it| **it != b'\n').for_each(|it| *it = b' ');
    let has_theory = matches!(plan.solver, Solver::Known(Known::ClingoDl | Known::Clingcon | Known::Flingo));
    match &statement.kind {
        Kind::Include { path, library: true, .. } if path == "incmode" => {}
        // No other library exists since clingcon 3, whose `<csp>` is still found in programs.
        Kind::Include { .. } | Kind::Empty => blank(Span::new(0, statement.text.len())),
        // The solver has this theory built in, and would refuse a second definition.
        Kind::Theory if has_theory && is_known_theory(source) => blank(statement.span),
        Kind::Const { name, .. } if program.constants.iter().any(|(set, _)| set == name) => blank(statement.span),
        _ => {}
    }
    if plan.scripts == Scripts::Forbidden && ["#script", "#include"].iter().any(|word| statement.text.contains(word)) {
        let is_comment = |kind| matches!(kind, TokenKind::LineComment | TokenKind::BlockComment);
        tokens(&statement.text).filter(|token| is_comment(token.kind)).for_each(|comment| blank(comment.span));
    }
    // For clingo, only a line feed ends a line.
    for index in 0..bytes.len() {
        if bytes[index] == b'\r' && bytes.get(index + 1) != Some(&b'\n') {
            bytes[index] = b'\n';
        }
    }
    String::from_utf8(bytes).expect("whole characters were replaced")
}
