//! `pstable solve`

mod args;
mod interrupt;
mod outside;
mod printer;
mod stability;
mod steps;
mod terms;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

pub use args::Args;
use args::{EnumMode, OptMode, Printed, Projection};
use outside::Relay;
use printer::{Printer, Summary};
use steps::Steps;

use super::assume::warn_of_unknown_atoms;
use super::{Failure, Outcome, Status, common};
use crate::cancel::Cancel;
use crate::ground::GroundProgram;
use crate::query::{Distinct, Prepared, Search};
use crate::solve::{Model, Optimum, Reasoning};

pub fn run(mut args: Args) -> Outcome {
    args.settle()?;
    let mut summary = Summary::new(Instant::now());
    let cancel = Cancel::default().with_timeout(args.time_limit.unwrap_or(Duration::MAX));
    let snapshot = args.load()?;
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
    search.bound(&args.opt_mode.bounds);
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
    /// Whether there are costs that are to be minimised.
    fn has_objective(&self) -> bool {
        !self.program.costs.is_empty() && !self.lists_costs()
    }

    fn lists_costs(&self) -> bool {
        !self.program.costs.is_empty() && self.args.opt_mode.mode == OptMode::Enum
    }

    fn limit(&self) -> Option<u64> {
        self.args.models.or((!self.has_objective()).then_some(1)).filter(|&limit| limit != 0)
    }

    /// Whether the answer is one model, or the models that lead to one optimal model.
    fn ends_at_optimum(&self) -> bool {
        let is_single =
            if self.has_objective() { self.args.opt_mode.mode == OptMode::Opt } else { self.limit() == Some(1) };
        is_single && self.args.enum_mode().is_none() && !self.lists_costs()
    }

    fn improved(&mut self, model: &Model) -> ControlFlow<()> {
        self.summary.models += 1;
        if self.args.enum_mode().is_none() {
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
        self.summary.stability.program = search.stability_program().filter(|_| self.args.quiet != Printed::None);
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
            match self.args.enum_mode() {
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
        let distinct = match self.args.project {
            None | Some(Projection::No) => Distinct::AnyAtom,
            Some(Projection::Auto) if self.program.projection.is_some() => Distinct::Projection,
            Some(Projection::Project) => Distinct::Projection,
            Some(Projection::Auto | Projection::Show) => Distinct::Shown,
        };
        let lists_costs = self.lists_costs();
        let listing = search.list(self.limit(), distinct, |model| {
            self.summary.stability.check(model, self.summary.start);
            if lists_costs {
                let costs = model.costs(self.program);
                self.summary.costs = self.summary.costs.take().into_iter().chain([costs]).min();
            }
            self.printer.model(self.program, model, false)
        });
        self.summary.models += listing.count;
        self.summary.optimal *= listing.count.max(1);
        // Once all models within the bounds are seen, the cheapest is optimal. A projection skips some.
        let has_seen_all = listing.exhausted && listing.count > 0 && distinct == Distinct::AnyAtom;
        self.summary.optimal += u64::from(lists_costs && has_seen_all);
        self.summary.exhausted = listing.exhausted;
        self.summary.stopped = listing.stopped;
    }
}
