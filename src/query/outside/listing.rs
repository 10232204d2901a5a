//! The models that a solver printed, as a [`Solution`] over a ground program that has atoms and no rules.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::heads::Heads;
use super::job::{Faults, Job, Request};
use super::messages::quoted;
use super::need::Control;
use super::output::{Conclusion, Event, Report, Witness, is_solvers_own};
use super::solver::Solver;
use super::terms::Terms;
use super::visibility::Visibility;
use crate::cancel::Cancel;
use crate::diagnostic::Diagnostic;
use crate::ground::CostLevel;
use crate::program::{Source, Symbol};
use crate::query::{Assumption, Solution, Total, Verdict};
use crate::solve::Model;
use crate::syntax::ast::Kind;

/// The best model so far is reported at most this often.
const REPORT_PAUSE: Duration = Duration::from_millis(200);

#[derive(Clone, Debug)]
pub struct Wish {
    /// How many models the solution lists.
    pub shown: usize,
    pub sought: Sought,
    pub assumptions: Vec<Assumption>,
}

/// What is wanted beyond the listed models.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sought {
    /// This many models are kept, if that is more.
    Models(usize),
    /// The number of all models.
    Count,
}

/// What an outside solver has found. Only [`Visibility`] says of which atoms the models tell.
#[derive(Debug)]
pub struct Answer {
    pub solver: String,
    pub solution: Solution,
    /// All the models that were kept. With an objective they are the optimal ones, or else the best so far.
    pub found: Vec<Model>,
    /// It is proved that `found` has all the models, or all the optimal ones.
    pub is_complete: bool,
    /// The solver was stopped before it was done.
    pub is_cut_short: bool,
    pub control: Control,
    /// The models are those of the last of this many solve calls.
    pub calls: usize,
    pub visibility: Visibility,
    pub heads: Heads,
    pub remarks: Vec<Diagnostic>,
}

/// Gathers the models of the last call that has any.
#[derive(Clone, Default)]
struct Gathered {
    name: Option<String>,
    terms: Terms,
    calls: usize,
    /// The call that the models are from.
    call: usize,
    models: Vec<Vec<Symbol>>,
    costs: Vec<i64>,
    /// How many models had these costs, and how many there were in all calls.
    equals: u64,
    total: u64,
}

impl Job<'_> {
    /// Lists models, or optimal models. `report` gets the best model so far.
    pub fn list(&self, wish: &Wish, cancel: &Cancel, report: &dyn Fn(Answer)) -> Result<Answer, Faults> {
        let most = if let Sought::Models(count) = wish.sought { wish.shown.max(count) } else { wish.shown };
        let has_limit = !self.plan.has_theory_objective && wish.sought != Sought::Count;
        // One more than is wanted tells a complete list from one that is cut.
        let limit = i32::try_from(most.saturating_add(1)).ok().filter(|_| has_limit);
        let options = vec![format!("--models={}", limit.unwrap_or(0)), "--opt-mode=optN".into()];
        let request = Request { options, assumptions: wish.assumptions.clone() };
        let mut gathered = Gathered::default();
        let mut garbled = None;
        let mut reported = (Instant::now(), 0);
        let ending = self.run(&request, cancel, &mut |event| {
            if let Err(term) = gathered.take(event, self.plan.control, most) {
                garbled = Some(term);
                return ControlFlow::Break(());
            }
            if !gathered.costs.is_empty() && gathered.total > reported.1 && reported.0.elapsed() > REPORT_PAUSE {
                let mut answer = self.answer(gathered.clone(), None, wish);
                answer.solution.timed_out = false;
                report(answer);
                reported = (Instant::now(), gathered.total);
            }
            ControlFlow::Continue(())
        })?;
        if let Some(term) = garbled {
            return Err(self.fault(&format!("printed `{}` in a model, which is no term", quoted(&term))));
        }
        if ending.report.as_ref().is_some_and(Report::has_consequences) {
            return Err(self.fault("printed brave or cautious consequences in the place of models"));
        }
        Ok(Answer { remarks: ending.remarks, ..self.answer(gathered, ending.report.as_ref(), wish) })
    }

    /// Whether [`has_model`](Self::has_model) tells what holds in the models that [`list`](Self::list) gives.
    pub fn answers_questions(&self) -> bool {
        let is_objective = |source: &Source| matches!(source.statement.kind, Kind::Optimize { .. });
        let has_objective = self.plan.has_theory_objective || self.program.sources.iter().any(is_objective);
        self.plan.control == Control::Once && !has_objective
    }

    /// Whether some model agrees with the assumptions, whatever it costs. `None` if the solver does not say.
    pub fn has_model(&self, assumptions: Vec<Assumption>, cancel: &Cancel) -> Result<Option<bool>, Faults> {
        let request = Request { options: vec!["--models=1".into()], assumptions };
        let report = self.run(&request, cancel, &mut |_| ControlFlow::Continue(()))?.report;
        let conclusion = report.map(|report| report.conclusion).filter(|&it| it != Conclusion::Unknown);
        Ok(conclusion.map(|conclusion| conclusion != Conclusion::Unsatisfiable))
    }

    fn answer(&self, mut gathered: Gathered, report: Option<&Report>, wish: &Wish) -> Answer {
        let (verdict, total) = gathered.settle(report, self.plan.has_theory_objective);
        let is_complete = total.exact && total.count == gathered.models.len() as u64;
        let Gathered { name, mut terms, calls, models, costs, .. } = gathered;
        let visibility = Visibility::new(self.program, self.plan.control, &terms);
        let (heads, matched) = Heads::new(self.program, &self.plan, &visibility, &mut terms, costs.len());
        let (mut ground, found) = terms.into_ground(&models);
        ground.heads = matched;
        let level = |(&offset, priority)| CostLevel { priority, offset, elements: Vec::new() };
        ground.costs = costs.iter().zip(heads.priorities(costs.len())).map(level).collect();
        let listed = found.iter().take(wish.shown).cloned().collect();
        let exhausted = is_complete && found.len() <= wish.shown;
        let mut solution = Solution::of_list(Arc::new(ground.into()), verdict, listed, exhausted);
        solution.total = Some(total).filter(|_| wish.sought == Sought::Count);
        solution.assumptions.clone_from(&wish.assumptions);
        let is_cut_short = report.is_none_or(|report| report.is_interrupted);
        solution.timed_out = is_cut_short && found.len() <= wish.shown;
        let solver = match &self.plan.solver {
            Solver::Known(known) => known.name().into(),
            Solver::Command(words) => name.unwrap_or_else(|| words[0].clone()),
        };
        let control = self.plan.control;
        Answer {
            solver,
            solution,
            found,
            is_complete,
            is_cut_short,
            control,
            calls,
            visibility,
            heads,
            remarks: Vec::new(),
        }
    }
}

impl Gathered {
    /// The error is a text that is no term.
    fn take(&mut self, event: Event, control: Control, most: usize) -> Result<(), String> {
        match event {
            Event::Named(name) => self.name = name.split_whitespace().next().map(quoted),
            Event::Call => self.calls += 1,
            Event::Model(witness) => return self.add(&witness, control, most),
            Event::Idle => {}
        }
        Ok(())
    }

    fn add(&mut self, witness: &Witness, control: Control, most: usize) -> Result<(), String> {
        self.total += 1;
        let theory_cost =
            |term: &String| term.strip_prefix("__csp_cost(")?.trim_matches(['"', ')']).parse::<i64>().ok();
        let costs: Vec<_> = witness.costs.iter().copied().chain(witness.terms.iter().find_map(theory_cost)).collect();
        if self.call != self.calls || costs < self.costs {
            self.call = self.calls;
            self.costs = costs;
            self.models.clear();
            self.equals = 0;
        } else if costs > self.costs {
            return Ok(());
        }
        self.equals += 1;
        // The model that proves to be optimal is printed again among the optimal ones.
        if self.models.len() <= most.saturating_add(1) {
            let shown = witness.terms.iter().filter(|term| !is_solvers_own(term, self.name.as_deref(), control));
            let model =
                shown.map(|term| self.terms.read(term).ok_or_else(|| term.clone())).collect::<Result<_, _>>()?;
            self.models.push(model);
        }
        Ok(())
    }

    /// Keeps the models that the solver's report vouches for. Gives the verdict, and how many such models there are.
    fn settle(&mut self, report: Option<&Report>, has_theory_objective: bool) -> (Verdict, Total) {
        let conclusion = report.map_or(Conclusion::Unknown, |report| report.conclusion);
        if conclusion == Conclusion::Unsatisfiable || conclusion == Conclusion::Unknown && self.call != self.calls {
            self.models.clear();
            self.costs.clear();
        }
        if self.models.is_empty() {
            let exact = conclusion == Conclusion::Unsatisfiable;
            return (if exact { Verdict::Unsatisfiable } else { Verdict::Unknown }, Total { count: 0, exact });
        }
        self.calls = self.call;
        let is_exhausted = report.is_some_and(Report::is_exhausted);
        let printed_all = report.is_some_and(|report| report.counts.number == Some(self.total));
        let exact = is_exhausted && printed_all && !has_theory_objective;
        if self.costs.is_empty() {
            return (Verdict::Satisfiable, Total { count: self.equals, exact });
        }
        let optimal = report.map_or(0, |report| report.counts.optimal);
        if conclusion == Conclusion::Optimum && optimal > 0 && self.equals == optimal + 1 {
            self.models.remove(0);
            return (Verdict::Optimum, Total { count: optimal, exact });
        }
        self.models.truncate(1);
        let is_optimal = conclusion == Conclusion::Optimum || has_theory_objective && is_exhausted;
        (if is_optimal { Verdict::Optimum } else { Verdict::Satisfiable }, Total { count: 1, exact: false })
    }
}
