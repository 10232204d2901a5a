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
    /// Under the user's assumptions.
    pub outcome: Outcome,
    /// The solution without them, on which findings and tests rest. Set only if there are any.
    pub unassumed: Option<Arc<Solution>>,
    /// The user stopped the solve.
    pub is_stopped: bool,
    pub inputs: Inputs,
    /// The `#program` parts that are not grounded.
    pub left_out: Vec<ProgramPart>,
    pub diagnostics: Vec<Diagnostic>,
    /// The time limit stopped grounding, the search for a first model, or some findings.
    pub is_cut_short: bool,
    pub ground_time: Duration,
}

impl Analysis {
    /// The solution of the program as it is written.
    pub fn own_solution(&self) -> Option<&Solution> {
        self.unassumed.as_deref().or(self.solution().filter(|solution| solution.assumptions.is_empty()))
    }

    pub fn solution(&self) -> Option<&Solution> {
        if let Outcome::Grounded(solution) = &self.outcome { Some(solution) } else { None }
    }
}
