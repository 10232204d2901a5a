//! `pstable solve` through an outside solver. Its calls and models are printed as they come.

use std::io::Write;
use std::ops::ControlFlow;

use super::printer::{Printer, Summary, Tally};
use super::{Args, EnumMode, OptMode, Projection, interrupt};
use crate::cancel::Cancel;
use crate::cli::common::Format;
use crate::cli::output::stderr;
use crate::cli::{Failure, Outcome, Status, common, outside};
use crate::query::Assumption;
use crate::query::outside::{Conclusion, Control, Event, Job, Report, Request, Witness, is_solvers_own};
use crate::solve::ModelKind;
use crate::workspace::Snapshot;

pub struct Relay<'a> {
    snapshot: &'a Snapshot,
    args: &'a Args,
    job: &'a Job<'a>,
    summary: Summary,
    /// Started with the solver's first words, which name it.
    printer: Option<Printer<'a>>,
    calls: u32,
    /// With `--enum-mode`, each witness is a better estimate of the consequences.
    estimate: Option<Witness>,
}

impl<'a> Relay<'a> {
    pub fn new(snapshot: &'a Snapshot, args: &'a Args, job: &'a Job<'a>, summary: Summary) -> Self {
        Self { snapshot, args, job, summary, printer: None, calls: 0, estimate: None }
    }

    pub fn solve(mut self, kind: ModelKind, assumptions: Vec<Assumption>, cancel: &Cancel) -> Outcome {
        let solver = &self.job.plan.solver;
        if kind == ModelKind::Minimal {
            return Err(Failure::Input(format!("{solver} finds no minimal models")));
        }
        if self.job.plan.has_theory_objective
            && (self.args.enum_mode().is_some() || self.args.opt_mode.mode != OptMode::Opt)
        {
            return Err(Failure::Input(format!("{solver} has no `--enum-mode` or `--opt-mode` for its own objective")));
        }
        interrupt::cancel_on_signal(cancel);
        let request = Request { options: self.options(), assumptions };
        let ending = match self.job.run(&request, cancel, &mut |event| self.take(event)) {
            Ok(ending) => ending,
            Err(faults) => {
                // What has been printed must be brought to its end.
                if let Some(printer) = self.printer.take().filter(Printer::has_written) {
                    printer.finish(&self.summary)?;
                }
                return Err(outside::refuse(self.snapshot, &faults));
            }
        };
        self.conclude(ending.report.as_ref(), cancel);
        self.printer(None).aside(|| drop(write!(stderr(), "{}", ending.printed)));
        let printer = self.printer.take().expect("it has just been started");
        printer.aside(|| common::report(self.snapshot, &ending.remarks));
        printer.finish(&self.summary)?;
        if kind == ModelKind::PStable {
            let _ = writeln!(stderr(), "note: {solver} solves this program, so the models are stable");
        }
        Ok(if self.summary.stopped { Status::Limit } else { Status::Answered })
    }

    fn options(&self) -> Vec<String> {
        let args = self.args;
        let to_the_end = self.job.plan.has_theory_objective.then_some(0);
        let models = args.models.or(to_the_end).filter(|_| args.enum_mode().is_none());
        let bounds: String = args.opt_mode.bounds.iter().map(|bound| format!(",{bound}")).collect();
        let opt_mode = match args.opt_mode.mode {
            OptMode::Ignore => Some("ignore"),
            OptMode::Enum => Some("enum"),
            OptMode::Opt if args.enum_mode().is_none() => (!bounds.is_empty()).then_some("opt"),
            OptMode::Opt | OptMode::OptN => Some("optN"),
        };
        let project = args.project.map(|projection| match projection {
            Projection::Auto => "--project",
            Projection::Show => "--project=show",
            Projection::Project => "--project=project",
            Projection::No => "--project=no",
        });
        let enum_mode = args.enum_mode().map(|mode| match mode {
            EnumMode::Brave => "--enum-mode=brave",
            EnumMode::Cautious => "--enum-mode=cautious",
        });
        let flags = [enum_mode, project].into_iter().flatten().map(String::from);
        let count = models.map(|count| format!("--models={}", i32::try_from(count).unwrap_or(0)));
        count.into_iter().chain(opt_mode.map(|mode| format!("--opt-mode={mode}{bounds}"))).chain(flags).collect()
    }

    fn printer(&mut self, name: Option<&str>) -> &mut Printer<'a> {
        self.printer.get_or_insert_with(|| {
            let solver = name.map_or_else(|| self.job.plan.solver.to_string(), String::from);
            let files: Vec<_> = self.snapshot.files().map(|file| file.name.to_string()).collect();
            let printer = Printer::start_as(&solver, self.args, &files, self.summary.start);
            self.summary.solver = Some(solver);
            printer
        })
    }

    fn take(&mut self, event: Event) -> ControlFlow<()> {
        match event {
            Event::Named(name) => _ = self.printer(Some(&name)),
            Event::Call => {
                let step = self.calls;
                self.calls += 1;
                self.estimate = None;
                if self.job.plan.control != Control::Once || step > 0 {
                    self.summary.start_call();
                    self.printer(None).start_call(step);
                }
            }
            Event::Model(mut witness) => {
                if self.args.format != Format::Json {
                    let name = self.summary.solver.as_deref();
                    witness.terms.retain(|term| !is_solvers_own(term, name, self.job.plan.control));
                }
                if !witness.costs.is_empty() && self.summary.costs.as_ref().is_none_or(|best| witness.costs < *best) {
                    self.summary.costs = Some(witness.costs.clone());
                }
                if self.args.enum_mode().is_some() {
                    self.estimate = Some(witness);
                } else {
                    self.summary.models += 1;
                    return self.printer(None).terms(&witness.terms, &witness.costs);
                }
            }
            Event::Idle => return self.printer.as_mut().map_or(ControlFlow::Continue(()), Printer::catch_up),
        }
        ControlFlow::Continue(())
    }

    fn conclude(&mut self, report: Option<&Report>, cancel: &Cancel) {
        let summary = &mut self.summary;
        summary.end_phase("Solving");
        summary.stopped = report.is_none_or(|report| report.is_interrupted);
        summary.note_stop(cancel);
        let Some(report) = report else { return };
        summary.exhausted = report.is_exhausted() && report.conclusion != Conclusion::Unknown;
        summary.optimal = if report.conclusion == Conclusion::Optimum { report.counts.optimal.max(1) } else { 0 };
        // Until the search has ended, the estimate is not known to be of the optimal models, or to hold in all.
        if let Some(mut proved) = self.estimate.take().filter(|_| summary.exhausted) {
            // The values of integer variables are those of the last model, and no consequences.
            let has_dl = summary.solver.as_ref().is_some_and(|name| name.starts_with("clingo-dl"));
            let is_value = |term: &str| {
                term.starts_with("__csp") || term.starts_with("__val(") || has_dl && term.starts_with("dl(")
            };
            proved.terms.retain(|term| !is_value(term));
            summary.models = 1;
            summary.optimal = summary.optimal.min(1);
            summary.consequences = self.args.enum_mode().map(|mode| Tally::proved(mode, proved.terms.len()));
            let _ = self.printer(None).terms(&proved.terms, &proved.costs);
        }
    }
}
