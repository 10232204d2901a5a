//! What the slow lane has found for one version of a program.

use std::sync::Arc;
use std::time::Duration;

use crate::diagnostic::Diagnostic;
use crate::explain::expect::Verdict;
use crate::lint::Inputs;
use crate::program::ProgramPart;
use crate::query::outside::{Answer, asks_for_consent};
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
    /// An outside solver got the program. There are no ground rules to explain or to check.
    Outside(Arc<Answer>),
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
    /// Those on the `%@ expect` lines, if an outside solver was needed for them.
    pub verdicts: Option<Arc<[Verdict]>>,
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

    /// Whether the program would be solved if the user allowed scripts.
    pub fn needs_consent(&self) -> bool {
        self.diagnostics.iter().any(asks_for_consent)
    }

    pub fn outside(&self) -> Option<&Answer> {
        if let Outcome::Outside(answer) = &self.outcome { Some(answer) } else { None }
    }

    /// The models, whoever found them. Only what shows models may use it, since it may have no ground rules.
    pub fn listed(&self) -> Option<&Solution> {
        self.solution().or_else(|| Some(&self.outside()?.solution))
    }

    /// pstable's own solution, with the ground program.
    pub fn solution(&self) -> Option<&Solution> {
        if let Outcome::Grounded(solution) = &self.outcome { Some(solution) } else { None }
    }
}
