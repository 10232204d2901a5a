//! `pstable solve`

mod interrupt;
mod outside;
mod printer;
mod stability;
mod steps;
mod terms;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use outside::Relay;
use printer::{Printer, Summary};
use steps::Steps;

use super::assume::{Assume, warn_of_unknown_atoms};
use super::common::{self, Format, Input};
use super::outside::SolverOptions;
use super::{Failure, Outcome, Status};
use crate::cancel::Cancel;
use crate::ground::GroundProgram;
use crate::query::{Distinct, Method, Objective, Prepared, Search, Simplification};
use crate::solve::{Backend, Engine, Model, ModelKind, Optimum, Options, Reasoning};
use crate::workspace::parse_time_limit;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: Input,
    /// How many models to print, or 0 for all [default: 1, or up to the optimum if there is an objective]
    #[arg(short = 'n', long, value_name = "N")]
    models: Option<u64>,
    /// Which models count [default: pstable, or as in pstable.toml]
    #[arg(long, value_enum)]
    semantics: Option<ModelKind>,
    #[command(flatten)]
    assume: Assume,
    /// What to do with an objective
    #[arg(long, value_enum, default_value_t)]
    opt_mode: OptMode,
    /// Print what holds in some model or in all, among the optimal ones if there is an objective
    #[arg(long, value_enum)]
    enum_mode: Option<EnumMode>,
    /// Print one model for each choice of the `#project` atoms, or of the shown atoms if there are none
    #[arg(long, conflicts_with = "enum_mode")]
    project: bool,
    /// Stop after this long, and print what was found; 0 sets no limit
    #[arg(long, value_name = "SECONDS", value_parser = parse_time_limit)]
    time_limit: Option<Duration>,
    /// The SAT solver
    #[arg(long, value_enum, default_value_t)]
    sat: Backend,
    /// The algorithm
    #[arg(long, value_enum, default_value_t)]
    engine: Engine,
    /// Searches that race for one model or the optimum; with 1, every run prints the same [default: one for each
    /// core, up to 8]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=64))]
    threads: Option<u8>,
    /// Solve the ground program as it is, without the transformations of `simplify`
    #[arg(long)]
    no_simplify: bool,
    /// Print sizes, counts and the time of each phase
    #[arg(long)]
    stats: bool,
    /// Count the models without printing them
    #[arg(short, long, conflicts_with = "enum_mode")]
    quiet: bool,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    solver: SolverOptions,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum OptMode {
    /// Print ever better models, up to an optimal one
    #[default]
    Opt,
    /// Then print the optimal models
    #[value(name = "optN", alias = "optn")]
    OptN,
    /// Print models whatever they cost
    Ignore,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum EnumMode {
    Brave,
    Cautious,
}

impl Args {
    fn method(&self, kind: ModelKind) -> Method {
        Method {
            options: Options { kind, backend: self.sat, engine: self.engine },
            threads: self.threads,
            simplification: if self.no_simplify { Simplification::Skip } else { Simplification::Apply },
            objective: if self.opt_mode == OptMode::Ignore { Objective::Ignore } else { Objective::Minimize },
        }
    }
}

pub fn run(args: Args) -> Outcome {
    let mut summary = Summary::new(Instant::now());
    let cancel = Cancel::default().with_timeout(args.time_limit.unwrap_or(Duration::MAX));
    let snapshot = args.input.load()?;
    let names: Vec<_> = snapshot.files().map(|file| file.name.to_string()).collect();
    let kind = args.semantics.unwrap_or(snapshot.settings().semantics.into());
    summary.end_phase("Reading");
    summary.stability.cancel = cancel.clone();
    let assumptions = args.assume.of(&snapshot)?;
    if let Some(job) = args.solver.job(&snapshot)? {
        return Relay::new(&snapshot, &args, &job, summary).solve(kind, assumptions, &cancel);
    }
    if let Some(driver) = snapshot.program().schedule.driver {
        interrupt::cancel_on_signal(&cancel);
        let mut printer = Printer::start(&args, &names, summary.start)?;
        let result = Steps {
            snapshot: &snapshot,
            args: &args,
            assumptions: &assumptions,
            printer: &mut printer,
            summary: &mut summary,
        }
        .solve(driver, kind, &cancel);
        let is_limit = matches!(result, Err(Failure::Limit(_) | Failure::Reported(Status::Limit)));
        summary.note_stop(&cancel);
        // What has been printed must be brought to its end.
        if result.is_ok() || is_limit || printer.has_written() {
            printer.finish(&summary)?;
            summary.stability.report();
        }
        return result.map(|()| if summary.stopped { Status::Limit } else { Status::Answered });
    }
    let program = match common::ground_to_solve(&snapshot, kind, &cancel) {
        Err(failure @ (Failure::Limit(_) | Failure::Reported(Status::Limit))) => {
            summary.stopped = true;
            summary.out_of_time = cancel.check().is_err();
            Printer::start(&args, &names, summary.start)?.finish(&summary)?;
            return Err(failure);
        }
        result => result?.shared(),
    };
    summary.end_phase("Grounding");
    interrupt::cancel_on_signal(&cancel);
    summary.counts.extend([("Atoms", program.atoms.len() as u64), ("Rules", program.rules.len() as u64)]);
    let prepared = Prepared::new(program, args.method(kind), &cancel);
    if let Some(removed) = prepared.removed {
        summary.counts.push(("Removed", removed as u64));
        summary.end_phase("Simplifying");
    }
    let mut printer = Printer::start(&args, &names, summary.start)?;
    warn_of_unknown_atoms(&assumptions, &prepared.program);
    let mut search = prepared.search(&cancel);
    search.assume(&assumptions);
    Run { program: &prepared.program, args: &args, printer: &mut printer, summary: &mut summary }.solve(&mut search);
    summary.note_stop(&cancel);
    printer.finish(&summary)?;
    summary.stability.report();
    // The process is about to end, and freeing millions of clauses one by one takes long.
    std::mem::forget(search);
    std::mem::forget((snapshot, prepared));
    Ok(if summary.stopped { Status::Limit } else { Status::Answered })
}

/// Asks the search what the options call for, and prints its answers.
struct Run<'a, 'p> {
    program: &'a GroundProgram,
    args: &'a Args,
    printer: &'a mut Printer<'p>,
    summary: &'a mut Summary,
}

impl Run<'_, '_> {
    fn has_objective(&self) -> bool {
        !self.program.costs.is_empty()
    }

    fn limit(&self) -> Option<u64> {
        self.args.models.or((!self.has_objective()).then_some(1)).filter(|&limit| limit != 0)
    }

    /// Whether the answer is one model, or the models that lead to one optimal model.
    fn ends_at_optimum(&self) -> bool {
        let is_single = if self.has_objective() { self.args.opt_mode == OptMode::Opt } else { self.limit() == Some(1) };
        is_single && self.args.enum_mode.is_none()
    }

    fn improved(&mut self, model: &Model) -> ControlFlow<()> {
        self.summary.models += 1;
        if self.args.enum_mode.is_none() {
            self.summary.stability.check(model, self.summary.start);
            self.printer.model(self.program, model, true)?;
        }
        let is_enough = self.has_objective() && self.ends_at_optimum() && self.limit() == Some(self.summary.models);
        if is_enough { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn conclude(&mut self, optimum: Optimum) {
        let has_objective = self.has_objective();
        let summary = &mut *self.summary;
        summary.exhausted = optimum.proved && (has_objective || optimum.best.is_none() || optimum.is_only_model);
        summary.stopped = optimum.stopped && (has_objective || optimum.best.is_none());
        summary.costs = optimum.best.filter(|_| has_objective).map(|best| best.costs(self.program));
        summary.optimal = u64::from(optimum.proved && summary.costs.is_some());
    }

    fn solve(&mut self, search: &mut Search) {
        self.summary.stability.program = search.stability_program().filter(|_| !self.args.quiet);
        let optimizes = self.has_objective() || self.ends_at_optimum();
        // In a race each solver translates the program for itself, as a part of solving.
        if !(optimizes && search.is_raced()) {
            if search.translate().is_err() {
                self.summary.stopped = true;
                return;
            }
            self.summary.end_phase("Translating");
        }
        if optimizes {
            let optimum = search.optimize(|model| self.improved(model));
            self.conclude(optimum);
        }
        if !self.ends_at_optimum() && (!self.has_objective() || self.summary.optimal > 0) {
            match self.args.enum_mode {
                Some(mode) => self.reason(search, mode),
                None => self.list(search),
            }
        }
        self.summary.stability.program = None;
        self.summary.end_phase("Solving");
        if let Some(statistics) = search.statistics() {
            self.summary.count(statistics);
        }
    }

    fn reason(&mut self, search: &mut Search, mode: EnumMode) {
        let is_brave = mode == EnumMode::Brave;
        let shown = self.program.shown.iter().map(|(_, condition)| condition.clone()).collect();
        let found = search.consequences(shown, if is_brave { Reasoning::Brave } else { Reasoning::Cautious });
        let summary = &mut *self.summary;
        summary.exhausted = found.complete;
        summary.stopped = !found.complete;
        if found.witness.is_some() {
            summary.models = 1;
            summary.consequences =
                Some(self.printer.consequences(self.program, &found, is_brave, summary.costs.as_deref()));
        }
    }

    fn list(&mut self, search: &mut Search) {
        let distinct = if self.args.project { Distinct::InProjection } else { Distinct::InAnyAtom };
        let listing = search.list(self.limit(), distinct, |model| {
            self.summary.stability.check(model, self.summary.start);
            self.printer.model(self.program, model, false)
        });
        self.summary.models += listing.count;
        self.summary.optimal *= listing.count.max(1);
        self.summary.exhausted = listing.exhausted;
        self.summary.stopped = listing.stopped;
    }
}
