//! Diagnostics as people read them, with the source that they point at.

use std::io::{IsTerminal, Write};

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use serde_json::{Value, json};

use crate::cli::output::escaped;
use crate::diagnostic::{Diagnostic, Severity};
use crate::span::{Location, Span};
use crate::workspace::{Columns, Position, Snapshot};

/// A command other than `check` prints no more diagnostics than this.
const MOST_REPORTED: usize = 20;

/// Lines that take more bytes than this are named but not shown.
const LONGEST_SNIPPET: u32 = 20_000;

/// Prints diagnostics on standard error.
pub fn report(snapshot: &Snapshot, diagnostics: &[Diagnostic]) {
    let mut stderr = std::io::stderr().lock();
    let is_terminal = stderr.is_terminal();
    for diagnostic in diagnostics.iter().take(MOST_REPORTED) {
        let _ = writeln!(stderr, "{}\n", render(snapshot, diagnostic, is_terminal));
    }
    if diagnostics.len() > MOST_REPORTED {
        let _ = writeln!(stderr, "and {} more; `pstable check` lists them all", diagnostics.len() - MOST_REPORTED);
    }
}

/// In colour on a terminal, unless `NO_COLOR` is set.
pub fn render(snapshot: &Snapshot, diagnostic: &Diagnostic, is_terminal: bool) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let related = diagnostic.related.iter().map(|(at, label)| snippet(snapshot, *at, Some(label)));
    let fixes = diagnostic.fixes.iter().map(|fix| Level::HELP.with_name("fix").message(escaped(&fix.title)));
    let group = Group::with_title(level.primary_title(escaped(&diagnostic.message)).id(diagnostic.code.name()))
        .element(snippet(snapshot, diagnostic.at, None))
        .elements(related)
        .elements(fixes);
    let in_colour = is_terminal && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if in_colour { Renderer::styled() } else { Renderer::plain() }.render(&[group])
}

fn snippet<'a>(snapshot: &'a Snapshot, at: Location, label: Option<&'a str>) -> Element<'a> {
    let file = snapshot.file(at.file);
    let [first, last] = [at.span.start, at.span.end].map(|offset| file.position(offset, Columns::Characters));
    let line = |position: Position| file.line(position.line).unwrap_or_default();
    let lines = line(first).to(line(last));
    if lines.end - lines.start > LONGEST_SNIPPET {
        return Origin::path(escaped(&file.name))
            .line(first.line as usize + 1)
            .char_column(first.column as usize + 1)
            .into();
    }
    let text = file.slice(lines);
    // The renderer does not take a lone carriage return for a line end.
    let text = if text.contains('\n') { text } else { text.replace('\r', "\n").into() };
    // The renderer shows the ASCII control characters as symbols. The others give way to a sign with as many bytes.
    let text = text.replace(|character: char| character.is_control() && !character.is_ascii(), "¤");
    let inside = |offset: u32| (offset.min(lines.end) - lines.start) as usize;
    let kind = if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
    let annotation = kind.span(inside(at.span.start)..inside(at.span.end)).label(label.map(escaped));
    Snippet::source(text).path(escaped(&file.name)).line_start(first.line as usize + 1).annotation(annotation).into()
}

/// A range as in the language server protocol: lines from 0, and columns in UTF-16 code units.
pub fn json_range(snapshot: &Snapshot, at: Location) -> Value {
    let Span { start, end } = at.span;
    let [start, end] = [start, end].map(|offset| {
        let position = snapshot.file(at.file).position(offset, Columns::Utf16);
        json!({ "line": position.line, "character": position.column })
    });
    json!({ "start": start, "end": end })
}
