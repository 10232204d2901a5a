//! The slow lane's work on a program that an outside solver gets.

use std::sync::Arc;

use crate::cancel::Cancel;
use crate::explain::expect::{expectations, judge_outside, models_needed};
use crate::ide::analysis::{Analysis, Outcome};
use crate::query::outside::{Answer, Faults, Job, Sought, Wish};
use crate::query::{Assumption, Depth, Question, Stage};

/// `blank` is the analysis so far. `report` gets the best model so far, and the list before the tests are judged.
pub fn solve(
    job: &Job,
    question: Question,
    assumptions: &[Assumption],
    blank: &Analysis,
    cancel: &Cancel,
    report: &dyn Fn(Analysis),
) -> Result<Analysis, Faults> {
    let left_out = job.program.other_parts().filter(|&part| !job.plan.grounds(part)).collect();
    let blank = Analysis { left_out, ..blank.clone() };
    let found = |answer: &Arc<Answer>, stage| Analysis {
        stage,
        diagnostics: answer.remarks.clone(),
        outcome: Outcome::Outside(Arc::clone(answer)),
        ..blank.clone()
    };
    let is_tested = assumptions.is_empty() && !blank.inputs.are_needed;
    let lines = if is_tested { expectations(job.program) } else { Vec::new() };
    let shown = if question.depth == Depth::Verdict { 1 } else { question.count };
    let sought = if question.depth == Depth::Count { Sought::Count } else { models_needed(job, &lines) };
    let wish = Wish { shown, sought, assumptions: assumptions.into() };
    let answer = Arc::new(job.list(&wish, cancel, &|best| report(found(&Arc::new(best), Stage::Searching)))?);
    if lines.is_empty() {
        return Ok(found(&answer, Stage::Solved));
    }
    report(found(&answer, Stage::Listed));
    let for_tests = Wish { sought: models_needed(job, &lines), ..wish };
    let again = (for_tests.sought != sought).then(|| job.list(&for_tests, cancel, &|_| {})).transpose()?;
    let verdicts = Some(judge_outside(job, again.as_ref().unwrap_or(&answer), &lines, cancel).into());
    Ok(Analysis { verdicts, ..found(&answer, Stage::Solved) })
}
