//! Pictures of the model on display: for clients that draw them, and as text in hovers and documents.

use std::sync::{Arc, Mutex, PoisonError};

use serde::Serialize;
use serde_json::Value;

use super::{Action, ActionKind, Call, Command, Effect, Feature, Findings, Reply};
use crate::cancel::Cancel;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::draw::{self, Body, Certainty, Gallery, Heading, Imprint, Kind, Plan, Spec, Subject, View, render};
use crate::ide::analysis::{Analysis, Context};
use crate::query::{Holds, Solution};
use crate::span::Span;
use crate::syntax::ast::Signature;
use crate::workspace::Snapshot;

const SHOW: &str = "pstable.showPicture";
/// A hover has no picture if the ground program has more atoms than this, since it must come at once.
const MOST_ATOMS_FOR_HOVER: usize = 200_000;
const LINES_IN_HOVER: usize = 40;
const MOST_TABLES: usize = 30;

pub struct Picture;

impl Feature for Picture {
    fn is_about_models(&self) -> bool {
        true
    }

    fn findings(&self, snapshot: &Snapshot, _: &Analysis, _: &Cancel, findings: &mut Findings) {
        for (at, spec) in draw::view_lines(snapshot.program()) {
            findings
                .diagnostics
                .extend(spec.err().map(|problem| Diagnostic::new(Code::View, Severity::Warning, at, problem)));
        }
    }

    fn actions(&self, context: &Context, _: Span) -> Vec<Action> {
        let action = Action::new(
            "Show the model as a picture",
            ActionKind::Source,
            Effect::Command(Call::new(SHOW, Value::Null)),
        );
        context.listed_with_input().filter(|solution| !solution.models.is_empty()).map(|_| action).into_iter().collect()
    }

    fn commands(&self) -> &'static [Command] {
        &[Command { name: SHOW, needs_solve: true, run: |context, _| Ok(document(context)) }]
    }
}

/// Markdown for a `%@ view` line, and for the predicate that a picture is about. It is no [`Feature::hover`], since
/// those come last, where a terminal has no room left.
pub fn hover(context: &Context, offset: u32) -> Option<String> {
    let ground = &context.listed_with_input()?.ground;
    if ground.atoms.len() + ground.facts.len() > MOST_ATOMS_FOR_HOVER {
        return None;
    }
    let lines = draw::view_lines(context.snapshot.program());
    let line = lines.into_iter().find(|(at, _)| at.file == context.file && at.span.touches(Span::at(offset)));
    let (specs, predicate) = match line {
        Some((_, spec)) => (vec![spec.ok()?], None),
        None => (specs(context), Some(predicate_at(context, offset)?.to_string())),
    };
    let model = context.model_on_display().unwrap_or(0);
    let view = with_plans(context, model, &specs, None, |plans, _| {
        let is_about = |plan: &&Plan| {
            predicate
                .as_ref()
                .is_none_or(|it| plan.heading.kind != Kind::Table && plan.heading.predicates.first() == Some(it))
        };
        plans.iter().find(is_about).map(Plan::view)
    })??;
    let text = render::text(&view);
    let mut shown: Vec<&str> = text.lines().skip(1).take(LINES_IN_HOVER).collect();
    shown.extend(
        text.lines().nth(LINES_IN_HOVER + 1).map(|_| "… The action \"Show the model as a picture\" has the rest."),
    );
    Some(format!("Model {}:\n\n{}", model + 1, crate::markdown::block(&shown.join("\n")).replacen("clingo", "text", 1)))
}

fn predicate_at(context: &Context, offset: u32) -> Option<Signature> {
    let (_, source) = context.snapshot.source_at(context.file, offset)?;
    let is_here = |name: Span| source.locate(name).span.touches(Span::at(offset));
    let mut found = match &source.statement.kind {
        crate::syntax::ast::Kind::ShowSignature(used) if is_here(used.name_span) => Some(used.signature),
        _ => None,
    };
    source
        .statement
        .kind
        .walk_atoms(|atom, _| found = found.or(atom.signatures().next().filter(|_| is_here(atom.name_span))));
    found
}

fn specs(context: &Context) -> Vec<Spec> {
    draw::view_lines(context.snapshot.program()).into_iter().filter_map(|(_, spec)| spec.ok()).collect()
}

fn subject<'a>(context: &'a Context, solution: &'a Solution, model: usize) -> Option<Subject<'a>> {
    Some(Subject::new(context.snapshot.program(), &solution.ground, solution.models.get(model)?))
}

/// Gives `work` the plans of a listed model, and why some of the `specs` have none.
fn with_plans<T>(
    context: &Context,
    model: usize,
    specs: &[Spec],
    before: Option<&Imprint>,
    work: impl FnOnce(&[Plan], Vec<String>) -> T,
) -> Option<T> {
    let solution = context.listed()?;
    let certainty = |atom| match solution.holds(atom)? {
        Holds::Always => Some(Certainty::Forced),
        Holds::Never => Some(Certainty::Impossible),
        Holds::Sometimes => None,
    };
    let mut subject = subject(context, solution, model)?;
    if !solution.assumptions.is_empty() {
        subject.certainty = Some(&certainty);
    }
    subject.before = before;
    let gallery = Gallery::new(&subject, specs);
    let (plans, problems) = gallery.plans();
    Some(work(&plans, problems))
}

fn document(context: &Context) -> Reply {
    let model = context.model_on_display().unwrap_or(0);
    let text = with_plans(context, model, &specs(context), None, |plans, _| {
        plans.iter().map(|plan| render::text(&plan.view())).collect::<Vec<_>>().join("\n")
    });
    match text {
        Some(text) => Reply::Document { title: format!("model-{}.txt", model + 1), text },
        None => Reply::Message("There is no model to draw.".into()),
    }
}

/// The model that was last drawn for a document, and the one from before the last edit.
#[derive(Default)]
pub struct History(Mutex<Option<Drawn>>);

struct Drawn {
    /// The fingerprint of the program.
    program: u128,
    model: usize,
    imprint: Arc<Imprint>,
    /// With the index that it had among the models.
    before: Option<(usize, Arc<Imprint>)>,
}

impl History {
    /// Records a model, and returns the one that stood in its place before the last edit.
    fn record(&self, program: u128, model: usize, imprint: &Arc<Imprint>) -> Option<Arc<Imprint>> {
        let mut drawn = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let before = drawn
            .take()
            .and_then(|last| if last.program == program { last.before } else { Some((last.model, last.imprint)) });
        *drawn = Some(Drawn { program, model, imprint: Arc::clone(imprint), before: before.clone() });
        before.filter(|(index, _)| *index == model).map(|(_, imprint)| imprint)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Medium {
    #[default]
    Text,
    Svg,
}

/// What a client asks of `pstable/picture`.
#[derive(Debug, Default, serde::Deserialize)]
#[serde(default)]
pub struct Wish {
    /// The index of a listed model, if not the one on display.
    pub model: Option<usize>,
    /// The id of a view. If there is no such view, the best one is drawn.
    pub view: Option<String>,
    pub format: Medium,
}

impl Wish {
    fn model(&self, context: &Context) -> usize {
        let count = context.listed().map_or(0, |solution| solution.models.len());
        self.model.filter(|&model| model < count).or(context.model_on_display()).unwrap_or(0)
    }
}

/// The answer to `pstable/facts`: a program whose one model shows what a listed model shows.
pub fn facts(context: &Context, wish: &Wish) -> Value {
    let subject = context.listed().and_then(|solution| subject(context, solution, wish.model(context)));
    let text = subject.map(|subject| subject.facts()).unwrap_or_default();
    serde_json::json!({ "count": text.lines().count(), "text": text })
}

#[derive(Debug, Default, Serialize)]
pub struct Pictures {
    pub version: Option<i32>,
    /// `None` if there is no model.
    pub model: Option<usize>,
    /// The best is first.
    pub views: Vec<Heading>,
    /// The view that was asked for. For a table, all the tables.
    pub drawn: Vec<Rendered>,
    pub changes: Option<Changes>,
    pub notes: Vec<String>,
}

/// How many atoms came and went with the last edit, shown or not.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Changes {
    pub added: usize,
    pub removed: usize,
}

#[derive(Debug, Serialize)]
pub struct Rendered {
    #[serde(flatten)]
    pub heading: Heading,
    pub frames: Vec<RenderedFrame>,
    pub notes: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct RenderedFrame {
    pub step: Option<i64>,
    /// Text or SVG.
    pub content: String,
    /// A table's columns and rows, for a client that sorts them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<Body>,
    /// A graph of clingraph's, for a client that has Graphviz.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dot: Option<String>,
}

fn rendered(view: &View, medium: Medium) -> Rendered {
    let frames = view.drawing.frames.iter().map(|frame| RenderedFrame {
        step: frame.step,
        content: match medium {
            Medium::Text => render::frame_text(view, frame),
            Medium::Svg => render::frame_svg(view, frame),
        },
        table: matches!(frame.body, Body::Table(_)).then(|| frame.body.clone()),
        dot: if let Body::Graph(graph) = &frame.body { graph.dot.clone() } else { None },
    });
    Rendered { heading: view.heading.clone(), frames: frames.collect(), notes: view.drawing.notes.clone() }
}

/// The answer to `pstable/picture`.
pub fn pictures(context: &Context, wish: &Wish, history: &History) -> Pictures {
    let version = context.document().version();
    let model = wish.model(context);
    let Some(subject) = context.listed().and_then(|solution| subject(context, solution, model)) else {
        return Pictures { version, notes: context.unreported_refusal().into_iter().collect(), ..Pictures::default() };
    };
    let imprint = Arc::new(Imprint::of(&subject));
    let before = history.record(context.snapshot.program().fingerprint(), model, &imprint);
    let changes = before
        .as_ref()
        .map(|before| Changes { added: imprint.count_beyond(before), removed: before.count_beyond(&imprint) });
    let answer = |plans: &[Plan], mut notes: Vec<String>| {
        let wanted = plans.iter().find(|plan| wish.view.as_ref() == Some(&plan.heading.id)).unwrap_or(&plans[0]);
        let is_drawn = |plan: &&Plan| {
            plan.heading.kind == Kind::Table && wanted.heading.kind == Kind::Table || std::ptr::eq(*plan, wanted)
        };
        let all: Vec<&Plan> = plans.iter().filter(is_drawn).collect();
        notes.extend(
            (all.len() > MOST_TABLES)
                .then(|| format!("Only the first {MOST_TABLES} of {} tables are drawn.", all.len())),
        );
        let drawn = all.iter().take(MOST_TABLES).map(|plan| rendered(&plan.view(), wish.format)).collect();
        let views = plans.iter().map(|plan| plan.heading.clone()).collect();
        Pictures { version, model: Some(model), views, drawn, changes, notes }
    };
    with_plans(context, model, &specs(context), before.as_deref(), answer).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::*;
    use crate::ide::fixture::Fixture;

    const BOARD: &str = "n(1..3). { q(Row,Col) : n(Col) } = 1 :- n(Row). :- q(R,C), R + C != 4. #show q/2.";

    #[test]
    fn says_why_a_guessed_program_is_not_solved() {
        let notes = |text| pictures(&Fixture::solved(text).context, &Wish::default(), &History::default()).notes;
        let guessed = notes("%- enc.lp\n{ p(X) } :- q(X).\n%- data.lp\nq(@f(1)).");
        assert!(guessed.len() == 1 && guessed[0].contains("data.lp:1:3: this program is not solved"), "{guessed:?}");
        assert_eq!(notes("q(@f(1))."), [""; 0]);
    }

    #[test]
    fn marks_what_an_edit_changed_until_the_next_edit() {
        let history = History::default();
        let draw = |text: &str| pictures(&Fixture::solved(text).context, &Wish::default(), &history);
        assert_eq!(draw(BOARD).changes, None);
        assert_eq!(draw("q(").model, None);
        let edited = BOARD.replace("R + C != 4", "R - C != 0");
        for _ in 0..2 {
            let after = draw(&edited);
            assert_eq!(after.changes, Some(Changes { added: 2, removed: 2 }));
            expect![[r#"
                   1  2  3
                1  ●* ·  ·*
                2  ·  ●  ·
                3  ·* ·  ●*
                ● q   * changed by the last edit
            "#]]
            .assert_eq(&after.drawn[0].frames[0].content);
        }
        assert_eq!(draw(&format!("{edited} :- q(9,9).")).changes, Some(Changes { added: 0, removed: 0 }));
    }

    #[test]
    fn a_hover_has_the_picture_of_its_predicate_or_view_line() {
        let hover = |text: &str| {
            let fixture = Fixture::solved(text);
            super::hover(&fixture.context, fixture.span.start)
        };
        let grid = hover(&BOARD.replace("show q", "show $0q")).unwrap();
        assert!(grid.starts_with("Model 1:\n\n```text\n") && grid.contains("3  ●  ·  ·"), "{grid}");
        assert_eq!(hover(&format!("$0{BOARD}")), None);
        assert!(hover(&format!("%@ view $0table q(A,B)\n{BOARD}")).unwrap().contains("A  B"));
    }

    #[test]
    fn a_faulty_view_line_is_reported_and_the_model_still_drawn() {
        let fixture = Fixture::solved(&format!("%@ view grid p(X,Y)\n{BOARD}"));
        assert_eq!(fixture.diagnostics(), "view `%@ view grid p(X,Y)`: the program has no predicate `p/2` to draw\n");
        assert!(fixture.apply("as a picture").starts_with("grid q(Row,Col)\n"));
    }
}
