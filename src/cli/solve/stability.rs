//! Tells the user which of the printed p-stable models are not stable, since clingo would not print those.

use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::cancel::Cancel;
use crate::cli::output::stderr;
use crate::ground::{GroundProgram, grouped};
use crate::markdown::listing;
use crate::solve::{Model, is_stable};

/// The checks may take this long, and beyond that a tenth of the run. The first model is always checked.
const FREE_TIME: Duration = Duration::from_millis(200);

const MOST_NAMED: usize = 8;

#[derive(Default)]
pub struct Stability {
    /// Set while the models that are printed may be p-stable only.
    pub program: Option<Arc<GroundProgram>>,
    pub cancel: Cancel,
    printed: u64,
    unstable: Vec<u64>,
    unchecked: u64,
    spent: Duration,
}

impl Stability {
    /// Takes each model that is printed. `start` is that of the run.
    pub fn check(&mut self, model: &Model, start: Instant) {
        self.printed += 1;
        let Some(program) = &self.program else { return };
        let began = Instant::now();
        let has_time = self.spent <= FREE_TIME + (began - start) / 10;
        match has_time.then(|| is_stable(program, model, &self.cancel)) {
            Some(Ok(true)) => {}
            Some(Ok(false)) => self.unstable.push(self.printed),
            Some(Err(_)) | None => self.unchecked += 1,
        }
        self.spent += began.elapsed();
    }

    pub fn report(&self) {
        let numbers = listing(self.unstable.iter(), MOST_NAMED);
        let advice = "`--semantics stable` gives clingo's answers";
        let _ = match self.unstable.len() {
            0 => Ok(()),
            1 => writeln!(stderr(), "note: model {numbers} is p-stable but not stable; {advice}"),
            _ => writeln!(stderr(), "note: models {numbers} are p-stable but not stable; {advice}"),
        };
        if self.unchecked > 0 {
            let count = grouped(self.unchecked);
            let _ = writeln!(stderr(), "note: there was no time to check whether {count} of the models are stable too");
        }
    }
}
