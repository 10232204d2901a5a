//! Turns what a solver wrote on standard error into diagnostics at their places in the files.

use super::text::Text;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::span::{Location, Span};

/// A message quotes at most this many characters of the solver's.
const LONGEST_QUOTE: usize = 400;
const MOST_MESSAGES: usize = 50;

/// What clingo calls standard input, and what telingo does.
const INPUT_NAMES: [&str; 3] = ["-:", "<string>:", "<stdin>:"];

pub struct Messages<'a> {
    pub text: &'a Text<'a>,
    pub stderr: &'a str,
    pub solver: &'a str,
}

/// Such as `-:3:1-18: error: unsafe variables in:`, with the indented lines after it.
struct Message<'a> {
    at: Option<Location>,
    level: &'a str,
    words: String,
}

impl<'a> Messages<'a> {
    fn placed(&self) -> Vec<Message<'a>> {
        let mut messages = Vec::new();
        let mut lines = self.stderr.lines().peekable();
        while let Some(line) = lines.next().filter(|_| messages.len() < MOST_MESSAGES) {
            let line = line.strip_prefix("*** ERROR: ").and_then(|it| it.split_once(": ")).map_or(line, |it| it.1);
            let Some((place, rest)) = after_input_name(line).and_then(|rest| rest.split_once(": ")) else { continue };
            let Some((level, first)) = rest.split_once(": ") else { continue };
            let mut words = first.to_string();
            while let Some(more) = lines.next_if(|line| line.starts_with(' ')) {
                // This is the solver's own form of the rule, with names that the user never wrote.
                if !more.contains("[#inc_") {
                    words = format!("{words} {}", more.trim());
                }
            }
            messages.push(Message { at: self.locate(place), level, words: words.trim_end_matches(" in:").into() });
        }
        messages
    }

    /// `LINE:COLUMN`, `LINE:COLUMN-COLUMN` or `LINE:COLUMN-LINE:COLUMN`
    fn locate(&self, place: &str) -> Option<Location> {
        let (start, end) = place.split_once('-').unwrap_or((place, place));
        let (line, column) = start.split_once(':')?;
        let (end_line, end_column) = end.split_once(':').unwrap_or((line, end));
        let offset = |line: &str, column: &str| self.text.offset(line.parse().ok()?, column.parse().ok()?);
        let start = offset(line, column)?;
        self.text.locate(start..offset(end_line, end_column).unwrap_or(start))
    }

    fn diagnostic(&self, severity: Severity, at: Location, words: &str) -> Diagnostic {
        Diagnostic::new(Code::Solver, severity, at, format!("{}: {}", self.solver, quoted(words)))
    }

    /// What the solver remarked while it went on. pstable has its own finding for an atom without a rule.
    pub fn remarks(&self) -> Vec<Diagnostic> {
        let mut remarks: Vec<Diagnostic> = Vec::new();
        for Message { at, level, words } in self.placed() {
            let is_wanted = matches!(level, "info" | "warning") && !words.contains("occur");
            if let Some(at) = at.filter(|&at| is_wanted && remarks.iter().all(|known| known.at != at)) {
                let severity = if words.ends_with("not found") { Severity::Warning } else { Severity::Info };
                remarks.push(self.diagnostic(severity, at, &words));
            }
        }
        remarks
    }

    /// The errors that have a place in the program.
    pub fn errors(&self) -> Vec<Diagnostic> {
        if let Some(error) = self.script_error() {
            return vec![error];
        }
        let mut errors: Vec<Diagnostic> = Vec::new();
        let mut follows_error = false;
        for Message { at, level, words } in self.placed() {
            let Some(at) = at else { continue };
            match (level, errors.last_mut()) {
                ("note", Some(last)) if follows_error => last.related.push((at, quoted(&words))),
                ("error", _) => errors.push(self.diagnostic(Severity::Error, at, &words)),
                _ => {}
            }
            follows_error = level == "error" || follows_error && level == "note";
        }
        errors.dedup();
        if errors.is_empty() { self.trailing_error().into_iter().collect() } else { errors }
    }

    /// telingo ends the text of an exception with its place.
    fn trailing_error(&self) -> Option<Diagnostic> {
        let (words, place) = self.cause()?.rsplit_once(": ")?;
        Some(self.diagnostic(Severity::Error, self.locate(after_input_name(place)?)?, words))
    }

    /// A Python exception, at the innermost line of a script in its traceback.
    fn script_error(&self) -> Option<Diagnostic> {
        let frame =
            self.stderr.lines().filter_map(|line| line.trim().strip_prefix("File \"<string>\", line ")).next_back()?;
        let (number, function) = frame.split_once(", in ").unwrap_or((frame, "<module>"));
        let index = number.parse::<usize>().ok()?.checked_sub(1)?;
        let mut scripts: Vec<_> = self.text.python_scripts().collect();
        if scripts.len() > 1 {
            scripts.retain(|script| script.statement.code().contains(&format!("def {function}(")));
        }
        let [script] = scripts[..] else { return None };
        let lines: Vec<_> = script.statement.code().split_inclusive('\n').collect();
        let line = lines.get(index)?;
        let before: usize = lines[..index].iter().map(|line| line.len()).sum();
        let span = Span::new(before + line.len() - line.trim_start().len(), before + line.trim_end().len());
        let at = script.locate(Some(span).filter(|it| it.start <= it.end)?.shifted(script.statement.span.start));
        Some(self.diagnostic(Severity::Error, at, self.cause()?))
    }

    pub fn has_fatal_error(&self) -> bool {
        self.stderr.lines().any(|line| line.starts_with("*** ERROR") && !line.contains("by signal"))
    }

    /// The line that best says why the solver gave up.
    pub fn cause(&self) -> Option<&'a str> {
        let lines = || self.stderr.lines().map(str::trim).filter(|line| !line.is_empty());
        let fatal = lines().find_map(|line| Some(line.strip_prefix("*** ERROR: ")?.split_once(": ")?.1));
        let last = || lines().rfind(|line| !line.starts_with("***"));
        // clingo has no message of its own when the Python inside it cannot start.
        let exception = || lines().rfind(|line| line.split(' ').next().is_some_and(|word| word.ends_with("Error:")));
        let fatal = fatal.map(|line| exception().filter(|_| line == "no message").unwrap_or(line));
        fatal.filter(|line| !line.starts_with("Traceback") && !line.starts_with("File ")).or_else(last)
    }

    /// The lines that are no message of the solver's, such as those that a script printed.
    pub fn printed(&self) -> String {
        let mut printed = String::new();
        let mut in_message = false;
        for line in self.stderr.lines() {
            let was_in_message = in_message;
            in_message =
                after_input_name(line).is_some() || was_in_message && (line.is_empty() || line.starts_with(' '));
            if !in_message {
                printed.extend([line, "\n"]);
            }
        }
        printed
    }
}

fn after_input_name(text: &str) -> Option<&str> {
    INPUT_NAMES.iter().find_map(|name| text.strip_prefix(name))
}

pub fn quoted(words: &str) -> String {
    let end = words.char_indices().nth(LONGEST_QUOTE).map(|(end, _)| end);
    end.map_or_else(|| words.into(), |end| format!("{}…", &words[..end]))
}
