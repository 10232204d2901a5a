//! Why there is no model, why an atom holds or not, where grounding goes, and the tests in a program.

pub mod atom;
pub mod cases;
pub mod expect;
pub mod no_model;
pub mod size;

use std::fmt::Write;
use std::time::Duration;

use super::Reply;
use crate::cancel::{Cancel, Stopped};
use crate::explain::{Explainer, Line, Settings};
use crate::ground::GroundError;
use crate::ide::analysis::{Context, summary};
use crate::query::Solution;
use crate::span::Location;
use crate::workspace::{Columns, Snapshot};

/// Takes `{"atom": text}`. With no atom, it says why there is no model, or why a model is not stable.
const EXPLAIN: &str = "pstable.explain";

/// For an explanation that the user asks for, unless `timeLimit` is set.
const COMMAND_TIME: Duration = Duration::from_secs(10);
const DOCUMENT_LINES: usize = 120;

/// What is worked out unasked, as for a hover, is limited to ground programs of this size and to this time.
const GLANCE_SIZE: usize = 50_000;
const GLANCE_TIME: Duration = Duration::from_secs(1);

const CUT_SHORT: &str = "The time limit cut the explanation short. The setting `timeLimit` raises it.";

fn settings(snapshot: &Snapshot, time: Duration, lines: usize) -> Settings {
    let (semantics, limits) = (snapshot.settings().semantics, snapshot.settings().limits);
    Settings { semantics, limits, patience: time / 3, lines }
}

fn command_time(context: &Context) -> Duration {
    context.snapshot.settings().time_limit.unwrap_or(COMMAND_TIME)
}

fn is_small(solution: &Solution) -> bool {
    solution.ground.sizes.iter().sum::<usize>() <= GLANCE_SIZE
}

/// The solution, or else why the user can have no explanation yet.
fn require_solved(context: &Context) -> Result<&Solution, String> {
    context.solution_with_input().ok_or_else(|| match &context.analysis {
        Some(analysis) if analysis.outside().is_some() => {
            "An outside solver gives only models, and an explanation needs the ground rules.".into()
        }
        Some(analysis) => format!("Nothing to explain yet: {}.", summary(analysis, &context.snapshot.layout, None)),
        None => "The program is not solved yet.".into(),
    })
}

/// Runs `work` over the verbatim ground program, which keeps its facts.
fn with_explainer(
    context: &Context,
    (time, lines): (Duration, usize),
    work: impl FnOnce(&mut Explainer, &Cancel) -> Result<Result<Vec<Line>, String>, Stopped>,
) -> Result<Vec<Line>, String> {
    let program = context.snapshot.program();
    let cancel = context.cancel.with_timeout(time);
    let settings = settings(&context.snapshot, time, lines);
    let ground =
        require_solved(context)?.ground.verbatim(program, settings.limits, &cancel).map_err(|error| match error {
            GroundError::Stopped(_) => CUT_SHORT.into(),
            GroundError::Refused(reasons) => format!("The program is too large to explain: {}", reasons[0].message),
        })?;
    let lines = Explainer::new(program, ground, settings, &cancel).and_then(|mut it| work(&mut it, &cancel));
    lines.unwrap_or_else(|Stopped| Err(CUT_SHORT.into()))
}

/// The lines of a report, and the stem of a file name for it.
pub struct Explanation {
    pub title: &'static str,
    pub lines: Vec<Line>,
}

impl Explanation {
    /// One that is only a sentence.
    fn remark(text: &str) -> Self {
        Self { title: "why", lines: vec![Line::paragraph(text)] }
    }

    fn reply(self, context: &Context) -> Reply {
        match &self.lines[..] {
            [only] if self.title == "why" && only.at.is_none() => Reply::Message(only.text.clone()),
            lines => {
                Reply::Document { title: format!("{}.md", self.title), text: markdown(&context.snapshot, lines) + "\n" }
            }
        }
    }
}

fn markdown(snapshot: &Snapshot, lines: &[Line]) -> String {
    let (mut text, mut in_list) = (String::new(), false);
    for line in lines {
        text.push_str(if in_list && line.depth > 0 { "\n" } else { "\n\n" });
        in_list = line.depth > 0;
        let bullet = line.depth.checked_sub(1).map_or_else(String::new, |level| "  ".repeat(level) + "- ");
        let link = line.at.map_or_else(String::new, |at| format!(" ({})", link(snapshot, at)));
        let _ = write!(text, "{bullet}{}{link}", line.text);
    }
    text.trim_start().into()
}

fn link(snapshot: &Snapshot, at: Location) -> String {
    let file = snapshot.file(at.file);
    let line = file.position(at.span.start, Columns::Characters).line + 1;
    let Some(path) = &file.path else { return format!("line {line}") };
    let escape = |it: char| "\\`*_[]<>&".contains(it).then_some('\\').into_iter().chain([it]);
    let name: String = path.file_name().unwrap_or_default().to_string_lossy().chars().flat_map(escape).collect();
    format!("[{name}:{line}]({}#L{line})", crate::workspace::file_uri(path))
}

#[cfg(test)]
mod testing {
    use serde_json::json;

    use crate::ide::fixture::Fixture;

    /// With so much time that a busy machine does not change the answers.
    pub fn solved(text: &str) -> Fixture {
        Fixture::solved_with(text, json!({ "timeLimit": 600 }))
    }

    pub fn without_folder(fixture: &Fixture, text: &str) -> String {
        let folder = fixture.folder.path().to_string_lossy().replace('\\', "/");
        text.replace(folder.trim_start_matches('/'), "dir")
    }

    #[test]
    fn links_survive_odd_file_names() {
        let fixture = solved("%- my [1].lp\n$0a. :- a.");
        let text = without_folder(&fixture, &fixture.run("pstable.explain", &json!({})));
        assert!(text.contains("([my \\[1\\].lp:1](file:///dir/my%20%5B1%5D.lp#L1))"), "{text}");
    }
}
