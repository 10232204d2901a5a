//! `pstable explain`

use std::io::Write;
use std::time::Duration;

use serde_json::{Value, json};

use super::assume::{Assume, WrittenLiteral};
use super::common::{self, Format, Input, Progress, SemanticsOption};
use super::output::stdout;
use super::{Failure, Outcome, Status};
use crate::cancel::{Cancel, Stopped};
use crate::explain::assumptions::{culprits, forced_by};
use crate::explain::{Explainer, Line, Presence, Settings, conflict};
use crate::ground::Literal;
use crate::lint::Inputs;
use crate::program::{Symbols, constants};
use crate::query::{Assumption, Grounding, Method, Objective, Prepared};
use crate::semantics::Semantics;
use crate::solve::find_unstable;
use crate::syntax::ast::Sign;
use crate::workspace::{Snapshot, parse_time_limit};

const DEFAULT_TIME: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    semantics: SemanticsOption,
    /// The atom to explain, in a model that has it if there is one; `not ATOM` prefers a model that lacks it
    #[arg(long, allow_hyphen_values = true, value_parser = WrittenLiteral::parse)]
    atom: Option<WrittenLiteral>,
    #[command(flatten)]
    assume: Assume,
    /// About how many lines a tree of reasons may have
    #[arg(long, value_name = "N", default_value_t = 40)]
    lines: usize,
    #[command(flatten)]
    time: TimeLimit,
    /// How to print the explanation
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

#[derive(clap::Args)]
#[group(skip)]
pub struct TimeLimit {
    /// How long one program may take, or 0 for no limit [default: 60, or `timeLimit` in pstable.toml]
    #[arg(long, value_name = "SECONDS", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,
}

impl TimeLimit {
    pub fn of(&self, snapshot: &Snapshot) -> Duration {
        self.time_limit.or(snapshot.settings().time_limit).unwrap_or(DEFAULT_TIME)
    }
}

struct Session<'a> {
    snapshot: &'a Snapshot,
    ground: &'a Grounding,
    assumptions: Vec<Assumption>,
    settings: Settings,
    cancel: Cancel,
}

struct Report {
    lines: Vec<Line>,
    /// The fields of the JSON other than `explanation`.
    fields: Value,
    status: Status,
}

impl From<Stopped> for Failure {
    fn from(_: Stopped) -> Self {
        Self::Limit("the time limit was reached before there was an answer; `--time-limit` raises it".into())
    }
}

pub fn run(args: Args) -> Outcome {
    let snapshot = args.input.load()?;
    let time = args.time.of(&snapshot);
    let cancel = Cancel::default().with_timeout(time);
    let semantics = args.semantics.of(&snapshot);
    // Steps that never come to a model must leave time to explain the last of them.
    let grounding_time = if snapshot.program().schedule.driver.is_some() { time / 3 } else { time };
    let ground = common::ground_to_explain(&snapshot, semantics.into(), &cancel.with_timeout(grounding_time))?;
    let settings = Settings { semantics, limits: snapshot.settings().limits, patience: time / 10, lines: args.lines };
    let assumptions = args.assume.of(&snapshot)?;
    let session = Session { snapshot: &snapshot, ground: &ground, assumptions, settings, cancel };
    let progress = Progress::start("explaining");
    let report = args.atom.as_ref().map_or_else(|| session.program(), |question| session.atom(question));
    drop(progress);
    let Report { mut lines, mut fields, mut status } = report?;
    if let Some(reached) = &ground.reached {
        lines.insert(0, Line::paragraph(reached.heading()));
        fields["step"] = reached.step.into();
        status = if reached.is_cut_short { Status::Limit } else { status };
    }
    let inputs = snapshot.inputs();
    if inputs.are_needed {
        lines.insert(0, Line::paragraph(format!("The program may lack its input: {}.", undefined(&inputs))));
    }
    let mut output = stdout();
    if args.format == Format::Json {
        let entry = |line: &Line| {
            let (file, range) =
                line.at.map(|at| (&snapshot.file(at.file).name, common::json_range(&snapshot, at))).unzip();
            json!({ "depth": line.depth, "text": line.text, "file": file, "range": range })
        };
        fields["explanation"] = lines.iter().map(entry).collect();
        writeln!(output, "{fields:#}")?;
        return Ok(status);
    }
    for Line { depth, text, at } in lines {
        let bullet = if depth == 0 { String::new() } else { "  ".repeat(depth) + "- " };
        writeln!(output, "{bullet}{text}{}", at.map_or_else(String::new, |at| format!("  ({})", snapshot.place(at))))?;
    }
    Ok(status)
}

pub fn undefined(inputs: &Inputs) -> String {
    let names: Vec<_> = inputs.missing.iter().map(|input| format!("`{input}`")).collect();
    format!("nothing gives {}", names.join(", "))
}

impl Session<'_> {
    fn no_model(&self) -> Result<Report, Failure> {
        let program = self.snapshot.program();
        let (lines, blamed, conflict, is_minimal) =
            match culprits(program, self.ground, &self.assumptions, &[], self.settings, &self.cancel)? {
                Some(found) => (found.lines(self.settings), found.assumptions, found.conflict, found.is_minimal),
                None => {
                    let found = conflict(program, self.ground, self.settings, &self.cancel);
                    let is_minimal = found.is_minimal;
                    (found.lines(self.settings.semantics), Vec::new(), found, is_minimal)
                }
            };
        let member = |member: &crate::explain::Member| {
            let (file, range) =
                (&self.snapshot.file(member.at.file).name, common::json_range(self.snapshot, member.at));
            json!({ "file": file, "range": range, "kind": member.blame })
        };
        let core: Vec<_> = conflict.members.iter().map(member).collect();
        let mut fields = json!({ "satisfiable": false, "core": core, "minimal": is_minimal });
        if !self.assumptions.is_empty() {
            fields["assumptions"] = json!(blamed);
        }
        Ok(Report { lines, fields, status: if is_minimal { Status::Answered } else { Status::Limit } })
    }

    fn program(&self) -> Result<Report, Failure> {
        let semantics = self.settings.semantics;
        let method = Method { objective: Objective::Ignore, ..semantics.into() };
        let prepared = Prepared::new(self.ground.shared(), method, &self.cancel);
        let mut search = prepared.search(&self.cancel);
        search.assume(&self.assumptions);
        if search.best()?.is_none() {
            return self.no_model();
        }
        let under = if self.assumptions.is_empty() { "" } else { " under these assumptions" };
        let mut lines = vec![Line::paragraph(format!("There is a {} model{under}.", semantics.label()))];
        if semantics == Semantics::PStable && self.assumptions.is_empty() {
            let unknown = |Stopped| vec![Line::paragraph("A limit cut short the comparison with the stable models.")];
            lines.extend(self.difference().unwrap_or_else(unknown));
        }
        Ok(Report { lines, fields: json!({ "satisfiable": true, "core": [] }), status: Status::Answered })
    }

    fn difference(&self) -> Result<Vec<Line>, Stopped> {
        let program = self.snapshot.program();
        let cancel = self.cancel.with_timeout(self.settings.patience);
        let Some(model) = find_unstable(self.ground, Default::default(), &cancel)? else {
            return Ok(vec![Line::paragraph("Every p-stable model is stable.")]);
        };
        let verbatim = self.ground.verbatim(program, self.settings.limits, &self.cancel).map_err(|_| Stopped)?;
        let mut explainer = Explainer::new(program, verbatim, self.settings, &self.cancel)?;
        let model = explainer.adopt(self.ground, &model);
        explainer.why_not_stable(&model, &explainer.brief(&model))
    }

    fn atom(&self, WrittenLiteral { atom, value: wanted }: &WrittenLiteral) -> Result<Report, Failure> {
        let program = self.snapshot.program();
        let ground = self.ground;
        let mut symbols = Symbols::clone(&ground.symbols);
        let symbol = atom.symbol(&constants(program, &mut symbols).0, &mut symbols).map_err(Failure::Input)?;
        let prepared = Prepared::new(ground.shared(), self.settings.semantics, &self.cancel);
        let mut search = prepared.search(&self.cancel);
        search.assume(&self.assumptions);
        let Some(first) = search.best()? else { return self.no_model() };
        let (holds, other) = match ground.named_atoms().find(|&(_, own)| own == symbol) {
            Some((atom, _)) => {
                let sign = if first.contains(atom) { Sign::Not } else { Sign::Positive };
                (first.contains(atom), search.model_with(vec![Literal::new(atom, sign)])?)
            }
            None => (ground.facts.iter().any(|fact| fact.symbol == symbol), None),
        };
        drop(search);
        let (presence, model, holds) = match other {
            Some(other) => (Presence::Sometimes, if holds == *wanted { first } else { other }, *wanted),
            None => (if holds { Presence::Always } else { Presence::Never }, first, holds),
        };
        let verbatim = ground.verbatim(program, self.settings.limits, &self.cancel);
        let verbatim = verbatim.map_err(|error| common::ground_failure(self.snapshot, error))?;
        let mut explainer = Explainer::new(program, verbatim, self.settings, &self.cancel)?;
        let model = explainer.adopt(ground, &model);
        let spelled = symbols.display(symbol).to_string();
        let symbol = explainer.symbol(atom).map_err(Failure::Input)?;
        let which = explainer.brief(&model);
        let value = Assumption { atom: spelled.clone(), value: holds };
        let mut lines = forced_by(program, ground, &self.assumptions, value, self.settings, &self.cancel)?;
        // What holds under assumptions says nothing of all the models.
        let in_all = Some(presence).filter(|_| self.assumptions.is_empty());
        lines.extend(explainer.why(symbol, (&model, &format!("the model {which}")), in_all)?);
        Ok(Report {
            lines,
            fields: json!({ "satisfiable": true, "core": [], "atom": spelled, "holds": holds, "presence": presence }),
            status: Status::Answered,
        })
    }
}
