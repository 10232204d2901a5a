//! `pstable draw`

use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use super::assume::{Assume, warn_of_unknown_atoms};
use super::common::{self, Input, SemanticsOption};
use super::output::{stderr, stdout};
use super::outside::{self, SolverOptions};
use super::{Failure, Outcome, Status};
use crate::cancel::Cancel;
use crate::draw::{self, Body, Gallery, Kind, Plan, Spec, Subject, View, render};
use crate::ground::GroundProgram;
use crate::query::outside::{Sought, Wish};
use crate::query::{Assumption, Prepared, Verdict};
use crate::semantics::Semantics;
use crate::solve::Model;
use crate::workspace::{Companions, Mode, Snapshot, parse_time_limit};

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    semantics: SemanticsOption,
    #[command(flatten)]
    assume: Assume,
    /// What to draw, as after `%@ view`: 'grid cell(Row,Col,Value)', 'graph edge(From,To)', 'timeline holds(What,Time)'
    /// or 'table p/3'
    #[arg(long, value_name = "SPEC", value_parser = Spec::parse)]
    view: Option<Spec>,
    /// A program that derives clingraph's atoms from the shown atoms of the model
    #[arg(long, value_name = "FILE")]
    viz: Option<PathBuf>,
    /// Stop after this long, and draw the best model so far; 0 sets no limit
    #[arg(long, value_name = "SECONDS", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    solver: SolverOptions,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    #[default]
    Text,
    Svg,
    /// The language of Graphviz
    Dot,
    /// All views, the best first
    Json,
}

/// A program with the best model that was found.
struct Solved {
    snapshot: Snapshot,
    ground: Arc<GroundProgram>,
    model: Option<Model>,
    /// The time limit stopped the search.
    is_cut_short: bool,
}

impl Solved {
    fn subject(&self) -> Option<Subject<'_>> {
        Some(Subject::new(self.snapshot.program(), &self.ground, self.model.as_ref()?))
    }
}

pub fn run(args: Args) -> Outcome {
    let cancel = Cancel::default().with_timeout(args.time_limit.unwrap_or(Duration::MAX));
    let snapshot = args.input.load()?;
    let semantics = args.semantics.of(&snapshot);
    let viz = args.viz.as_deref().map(|path| load_viz(&args, path, "")).transpose()?;
    let specs = specs(&args, viz.as_ref().unwrap_or(&snapshot))?;
    let assumptions = args.assume.of(&snapshot)?;
    let wish = Wish { shown: 1, sought: Sought::Models(0), assumptions };
    let answer = args.solver.job(&snapshot)?.map(|job| outside::list(&snapshot, &job, &wish, &cancel)).transpose()?;
    let mut solved = match answer.map(|answer| answer.solution) {
        Some(solution) => {
            let is_best = solution.verdict == Verdict::Optimum || solution.ground.costs.is_empty();
            let is_cut_short = solution.timed_out && (solution.models.is_empty() || !is_best);
            Solved { snapshot, ground: solution.ground.shared(), model: solution.models.first().cloned(), is_cut_short }
        }
        None => solve(snapshot, semantics, &wish.assumptions, &cancel)?,
    };
    let is_cut_short = solved.is_cut_short;
    let mut lacking = "the program";
    if let (Some(path), Some(subject)) = (&args.viz, solved.subject()) {
        solved = solve(load_viz(&args, path, &subject.facts())?, Semantics::Stable, &[], &Cancel::default())?;
        lacking = "the `--viz` program";
    }
    let Some(subject) = solved.subject() else {
        if is_cut_short {
            return Err(Failure::Limit("the time limit was reached before a model was found".into()));
        }
        let _ = writeln!(stderr(), "Nothing to draw: {lacking} has no model. `pstable explain` says why.");
        if args.format == Format::Json {
            writeln!(stdout(), "{}", json!({ "views": [] }))?;
        }
        return Ok(Status::Answered);
    };
    let gallery = Gallery::new(&subject, &specs);
    let (plans, problems) = gallery.plans();
    match problems.into_iter().next() {
        Some(problem) if args.view.is_some() => return Err(Failure::Input(problem)),
        Some(problem) => drop(writeln!(stderr(), "warning: {problem}")),
        None => {}
    }
    let mut views: Vec<View> = printed(&args, &specs, &plans).into_iter().map(Plan::view).collect();
    for view in views.iter_mut().filter(|_| is_cut_short) {
        view.drawing.notes.push("The time limit stopped the search, so this model may not be optimal.".into());
    }
    write(args.format, &views)?;
    Ok(if is_cut_short { Status::Limit } else { Status::Answered })
}

/// `--view`, or else the `%@ view` lines.
fn specs(args: &Args, snapshot: &Snapshot) -> Result<Vec<Spec>, Failure> {
    match &args.view {
        Some(spec) if args.viz.is_some() => return Ok(vec![spec.clone()]),
        Some(spec) => return Ok(vec![spec.clone().known_to(snapshot.program()).map_err(Failure::Input)?]),
        None => {}
    }
    let placed = |(at, spec): (_, Result<Spec, String>)| {
        spec.map_err(|problem| Failure::Input(format!("{}: in `%@ view`, {problem}", snapshot.place(at))))
    };
    draw::view_lines(snapshot.program()).into_iter().map(placed).collect()
}

/// The `--viz` program, with the atoms of a model as its `facts`.
fn load_viz(args: &Args, path: &Path, facts: &str) -> Result<Snapshot, Failure> {
    let mut workspace = args.input.options.workspace(Mode::Batch)?;
    let roots = [common::read(&mut workspace, path)?, workspace.add_text("<model>".into(), facts)];
    let layout = workspace.layout(&roots, Companions::None);
    let snapshot = workspace.snapshot(layout);
    let diagnostics = snapshot.load_diagnostics();
    if diagnostics.iter().any(|found| found.is_error()) {
        Err(common::refuse(&snapshot, &diagnostics))
    } else {
        Ok(snapshot)
    }
}

fn solve(
    snapshot: Snapshot,
    semantics: Semantics,
    assumptions: &[Assumption],
    cancel: &Cancel,
) -> Result<Solved, Failure> {
    let ground = common::ground_to_solve(&snapshot, semantics.into(), cancel)?.shared();
    let prepared = Prepared::new(Arc::clone(&ground), semantics, cancel);
    warn_of_unknown_atoms(assumptions, &ground);
    let mut search = prepared.search(cancel);
    search.assume(assumptions);
    let optimum = search.optimize(|_| ControlFlow::Continue(()));
    let is_cut_short = optimum.stopped && (optimum.best.is_none() || !ground.costs.is_empty());
    Ok(Solved { snapshot, ground, model: optimum.best, is_cut_short })
}

/// JSON has all views. Text and DOT have those that were asked for, or else the best with those that complete it.
fn printed<'p, 'a>(args: &Args, specs: &[Spec], plans: &'p [Plan<'a>]) -> Vec<&'p Plan<'a>> {
    let best = &plans[0].heading;
    let is_clingraph = |plan: &Plan| plan.heading.id.starts_with("clingraph");
    match args.format {
        Format::Json => plans.iter().collect(),
        Format::Svg => vec![&plans[0]],
        _ if is_clingraph(&plans[0]) => plans.iter().filter(|plan| is_clingraph(plan)).collect(),
        _ if specs.iter().any(|spec| !matches!(spec, Spec::Best(Kind::Table))) => {
            plans.iter().take(specs.len()).collect()
        }
        _ if best.kind == Kind::Table => plans.iter().filter(|plan| plan.heading.kind == Kind::Table).collect(),
        _ => vec![&plans[0]],
    }
}

fn write(format: Format, views: &[View]) -> std::io::Result<()> {
    let text = match format {
        Format::Text => views.iter().map(render::text).collect::<Vec<_>>().join("\n"),
        Format::Dot => views.iter().map(render::dot).collect(),
        Format::Svg => render::svg(&views[0]),
        Format::Json => format!("{{\"views\":{}}}\n", serde_json::to_string(views)?),
    };
    let is_clingraph = |frame: &Body| matches!(frame, Body::Graph(graph) if graph.dot.is_some());
    if format == Format::Svg && views[0].drawing.frames.iter().any(|frame| is_clingraph(&frame.body)) {
        let note =
            "note: this SVG follows positions, labels and colours; for all attributes, use `--format dot | dot -Tsvg`";
        let _ = writeln!(stderr(), "{note}");
    }
    stdout().write_all(text.as_bytes())
}
