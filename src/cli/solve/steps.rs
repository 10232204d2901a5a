//! `pstable solve` in incremental mode: one call for each step, as in clingo.

use super::printer::{Printer, Summary};
use super::{Args, Run};
use crate::cancel::Cancel;
use crate::cli::{Failure, common};
use crate::diagnostic::Diagnostic;
use crate::ground::{self, GroundError};
use crate::program::Driver;
use crate::query::{Assumption, Stepper};
use crate::solve::ModelKind;
use crate::workspace::Snapshot;

pub struct Steps<'a, 'p> {
    pub snapshot: &'a Snapshot,
    pub args: &'a Args,
    pub assumptions: &'a [Assumption],
    pub printer: &'a mut Printer<'p>,
    pub summary: &'a mut Summary,
}

impl Steps<'_, '_> {
    pub fn solve(mut self, driver: Driver, kind: ModelKind, cancel: &Cancel) -> Result<(), Failure> {
        let snapshot = self.snapshot;
        let options = ground::Options { limits: snapshot.settings().limits, ..ground::Options::default() };
        let stepper = Stepper::new(snapshot.program(), driver, &options, self.args.method(kind), cancel);
        let result = stepper.and_then(|mut stepper| {
            let result = self.take_steps(&mut stepper, cancel);
            self.summary.end_steps(stepper.statistics);
            result
        });
        match result {
            Err(GroundError::Stopped(_)) => self.summary.stopped = true,
            result => result.map_err(|error| common::ground_failure(snapshot, error))?,
        }
        Ok(())
    }

    fn take_steps(&mut self, stepper: &mut Stepper, cancel: &Cancel) -> Result<(), GroundError> {
        let Self { snapshot, args, assumptions, printer, summary } = self;
        stepper.assumptions = assumptions.to_vec();
        stepper.bounds.clone_from(&args.opt_mode.bounds);
        let mut reported: Vec<Diagnostic> = Vec::new();
        while let Some(step) = stepper.next_step().filter(|_| !summary.stopped && !printer.has_failed()) {
            summary.start_call();
            printer.start_call(step);
            let has_model = stepper.advance()?;
            let mut notes = stepper.notes();
            notes.retain(|note| !reported.iter().any(|known| known.at == note.at && known.code == note.code));
            if step == 0 {
                printer.aside(|| common::report_remarks(snapshot, &notes, cancel));
            } else if !notes.is_empty() {
                printer.aside(|| common::report_notes(snapshot, notes.clone()));
            }
            reported.append(&mut notes);
            if has_model {
                stepper.search(|program, search| Run { program, args, printer, summary }.solve(search))?;
            } else {
                summary.exhausted = true;
            }
        }
        Ok(())
    }
}
