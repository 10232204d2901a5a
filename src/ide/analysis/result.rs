//! What the slow lane has found for one version of a program.

use std::sync::Arc;
use std::time::Duration;

use crate::diagnostic::Diagnostic;
use crate::lint::Inputs;
use crate::program::ProgramPart;
use crate::query::{Solution, Stage};

#[derive(Clone, Debug)]
pub enum Outcome {
    /// The program has errors, or some of it could not be read.
    Errors,
    Unsupported,
    /// Grounding went past a limit on size or time.
    Limit,
    /// A fault of our own.
    Failed,
    /// The program was grounded, and this is how far solving came.
    Grounded(Arc<Solution>),
}

#[derive(Clone, Debug)]
pub struct Analysis {
    pub stage: Stage,
    pub outcome: Outcome,
    pub inputs: Inputs,
    /// The `#program` parts that are not grounded.
    pub left_out: Vec<ProgramPart>,
    pub diagnostics: Vec<Diagnostic>,
    /// The time limit stopped grounding, the search for a first model, or some findings.
    pub is_cut_short: bool,
    pub ground_time: Duration,
}

impl Analysis {
    pub fn solution(&self) -> Option<&Solution> {
        if let Outcome::Grounded(solution) = &self.outcome { Some(solution) } else { None }
    }
}
