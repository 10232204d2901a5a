//! Judges `%@ expect` lines by the models that an outside solver printed, and asks it again where they do not tell.

use super::{Claim, Expectation, Verdict, judge};
use crate::cancel::Cancel;
use crate::explain::atom::{Presence, WrittenAtom};
use crate::explain::prose::{code, model_in_brief};
use crate::ground::grouped;
use crate::program::{Symbols, constants};
use crate::query;
use crate::query::Assumption;
use crate::query::outside::{Answer, Job, Sight, Sought};
use crate::semantics::Semantics;
use crate::solve::Model;

/// How many models are listed for a line about an atom, where the solver cannot be asked about that atom.
const MODELS_FOR_ATOMS: usize = 10_000;

/// How many models the solver has to list for these lines.
pub fn models_needed(job: &Job, lines: &[Expectation]) -> Sought {
    let needed = |line: &Expectation| match line.claim {
        Ok(Claim::Models(count)) => usize::try_from(count).unwrap_or(usize::MAX),
        Ok(Claim::Atom(..)) => MODELS_FOR_ATOMS,
        _ => 0,
    };
    let is_asked = |line: &&Expectation| job.answers_questions() && matches!(line.claim, Ok(Claim::Atom(..)));
    Sought::Models(lines.iter().filter(|line| !is_asked(line)).map(needed).max().unwrap_or(0))
}

/// A verdict for each line.
pub fn judge_outside(job: &Job, answer: &Answer, lines: &[Expectation], cancel: &Cancel) -> Vec<Verdict> {
    let solution = &answer.solution;
    let has_objective = !solution.ground.costs.is_empty();
    let is_settled = match solution.verdict {
        query::Verdict::Satisfiable => !has_objective,
        verdict => verdict != query::Verdict::Unknown,
    };
    let noun = if has_objective { "optimal stable model" } else { "stable model" };
    let outside = Outside { job, answer, noun, cancel };
    // These verdicts take the list to be complete.
    let by_list = judge(job.program, &solution.ground, Semantics::Stable, Some(&answer.found), lines, cancel);
    let verdict = |(line, by_list): (&Expectation, Verdict)| match &line.claim {
        Ok(_) if !is_settled => outside.open("whether there is a model, or which are optimal"),
        Ok(Claim::Models(count)) if !answer.is_complete => outside.count(*count),
        Ok(Claim::Cost(costs)) if job.plan.has_theory_objective && has_objective => outside.cost(costs),
        Ok(Claim::Atom(presence, atom)) if by_list != Verdict::Skipped => outside.presence(*presence, atom),
        _ => by_list,
    };
    lines.iter().zip(by_list).map(verdict).collect()
}

struct Outside<'a> {
    job: &'a Job<'a>,
    answer: &'a Answer,
    noun: &'a str,
    cancel: &'a Cancel,
}

impl Outside<'_> {
    fn open(&self, question: &str) -> Verdict {
        if self.answer.is_cut_short {
            return Verdict::Undecided;
        }
        Verdict::Invalid(format!("this cannot be checked, since {} does not say {question}", self.answer.solver))
    }

    fn count(&self, expected: u64) -> Verdict {
        let found = self.answer.found.len() as u64;
        if found <= expected {
            return self.open("how many models there are");
        }
        let ending = if expected == 1 { "" } else { "s" };
        let verb = if found == 1 { "is" } else { "are" };
        let (expected, noun) = (grouped(expected), self.noun);
        Verdict::Failed(format!("expected {expected} {noun}{ending}, but there {verb} at least {}", grouped(found)))
    }

    fn cost(&self, expected: &[i64]) -> Verdict {
        let spell = |costs: &[i64]| costs.iter().map(i64::to_string).collect::<Vec<_>>().join(" ");
        match self.answer.solution.costs() {
            costs if costs == expected => Verdict::Passed,
            costs => {
                Verdict::Failed(format!("expected the cost {}, but the optimum is {}", spell(expected), spell(&costs)))
            }
        }
    }

    fn presence(&self, presence: Presence, atom: &WrittenAtom) -> Verdict {
        let ground = &self.answer.solution.ground;
        let mut symbols = Symbols::clone(&ground.symbols);
        let (constants, _) = constants(self.job.program, &mut symbols);
        let symbol = match atom.symbol(&constants, &mut symbols) {
            Ok(symbol) => symbol,
            Err(fault) => return Verdict::Invalid(fault),
        };
        let signature = symbols.signature(symbol).expect("an atom has a predicate");
        let amount = match presence {
            Presence::Always => "every",
            Presence::Sometimes => "some",
            Presence::Never => "no",
        };
        let start = format!("expected {} in {amount} {}, but", code(atom), self.noun);
        if self.answer.found.is_empty() {
            return Verdict::Failed(format!("{start} there is no model at all"));
        }
        let sight = self.answer.visibility.of(signature);
        let sought = presence != Presence::Always;
        let is_witness = |model: &&Model| model.shown(ground).any(|term| term == symbol) == sought;
        let listed = self.answer.found.iter().filter(|_| sight != Sight::Hidden).find(is_witness);
        let witness = match (listed, sight) {
            (_, Sight::Unknown) => {
                return Verdict::Invalid(format!("the program has no predicate {}", code(signature)));
            }
            (Some(model), _) => Some(model_in_brief(ground, model)),
            (None, Sight::Shown | Sight::Term) if self.answer.is_complete => None,
            (None, Sight::Shown | Sight::Hidden) if self.job.answers_questions() => {
                let assumption = Assumption { atom: symbols.display(symbol).to_string(), value: sought };
                match self.job.has_model(vec![assumption], self.cancel) {
                    Ok(Some(exists)) => exists.then(|| "one of them".into()),
                    Ok(None) => return Verdict::Undecided,
                    Err(mut faults) => return Verdict::Invalid(faults.remove(0).message),
                }
            }
            (None, Sight::Hidden) => return self.open(&format!("what `#show` hides, such as {}", code(signature))),
            (None, _) => return self.open(&format!("what holds beyond {} models", self.answer.found.len())),
        };
        match (presence, witness) {
            (Presence::Sometimes, None) => Verdict::Failed(format!("{start} it is in none")),
            (Presence::Sometimes, Some(_)) | (_, None) => Verdict::Passed,
            (Presence::Always, Some(model)) => Verdict::Failed(format!("{start} {model} lacks it")),
            (Presence::Never, Some(model)) => Verdict::Failed(format!("{start} {model} has it")),
        }
    }
}
