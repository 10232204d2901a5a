//! Runs sums and a theory inside CaDiCaL's search, through its external propagator interface.

use std::rc::Rc;

use super::weights::{Cause, Weights};
use super::{Assignment, Lit, NativeSum, Theory};

/// CaDiCaL asks for a reason only when a conflict needs it, which may be in a later call.
#[derive(Clone)]
enum Reason {
    None,
    Sum(Cause),
    Theory(Rc<[Lit]>),
}

#[derive(Default)]
pub struct Propagator {
    assignment: Assignment,
    /// The length of the trail at each decision.
    levels: Vec<usize>,
    weights: Weights,
    theory: Option<Box<dyn Theory>>,
    /// Implied literals that CaDiCaL has not been given yet.
    queue: Vec<(Lit, Reason)>,
    /// By literal and not by variable, since a conflict implies the negation of a literal that has its own reason.
    reasons: Vec<Reason>,
    /// What is left of the clause that CaDiCaL is reading.
    clause: Option<Vec<Lit>>,
    spare: Vec<Lit>,
    pub conflicts: u64,
    /// Literals to decide on before any other. The first `followed` are true.
    path: Vec<Lit>,
    followed: usize,
    /// Literals to decide on next, where they are still open. The first `steered` are not.
    hints: Vec<Lit>,
    steered: usize,
    /// A literal of the path follows to be false from the others.
    pub is_stuck: bool,
    replay: Replay,
}

/// A call that keeps the trail of the one before announces a backtrack to the root, and then the same trail again.
/// For as long as the two agree, nothing needs to be undone.
#[derive(Clone, Copy, Default)]
enum Replay {
    #[default]
    No,
    Expected,
    At {
        level: usize,
        len: usize,
    },
}

impl Propagator {
    pub fn grow(&mut self, variables: usize) {
        self.assignment.grow(variables);
        self.weights.grow(variables);
        self.reasons.resize(2 * variables, Reason::None);
    }

    pub fn assignment(&self) -> &Assignment {
        &self.assignment
    }

    /// The first literal of each level. If its decision is observed, this is it; any other follows from earlier ones.
    pub fn decisions(&self) -> impl Iterator<Item = Lit> {
        self.levels.chunk_by(|a, b| a == b).filter_map(|starts| self.assignment.trail().get(starts[0]).copied())
    }

    pub fn follow(&mut self, path: &[Lit]) {
        path.clone_into(&mut self.path);
        self.followed = 0;
    }

    pub fn steer(&mut self, hints: Vec<Lit>) {
        self.hints = hints;
        self.steered = 0;
    }

    /// Whether the search showed that no model lies on the path.
    pub fn leave_path(&mut self, found_model: bool) -> bool {
        let has_strayed = found_model && self.path.iter().any(|&lit| self.assignment.is_false(lit));
        self.follow(&[]);
        std::mem::take(&mut self.is_stuck) || has_strayed
    }

    pub fn expect_replay(&mut self) {
        self.replay = Replay::Expected;
    }

    #[inline]
    pub fn end_replay(&mut self) {
        if let Replay::At { level, len } = std::mem::take(&mut self.replay) {
            self.undo(level, len);
        }
    }

    fn undo(&mut self, level: usize, len: usize) {
        self.levels.truncate(level);
        self.followed = 0;
        self.steered = 0;
        self.assignment.truncate(len, |lit| {
            self.weights.unassign(lit);
            if let Some(theory) = &mut self.theory {
                theory.unassign(lit);
            }
        });
        for (_, reason) in self.queue.drain(..) {
            if let Reason::Sum(cause) = reason {
                self.weights.revisit(cause);
            }
        }
    }

    pub fn set_theory(&mut self, mut theory: Box<dyn Theory>) {
        self.assignment.trail().iter().for_each(|&lit| theory.assign(lit));
        self.theory = Some(theory);
    }

    pub fn add_sum(&mut self, terms: &[(Lit, i64)]) -> NativeSum {
        self.weights.add_sum(terms, &self.assignment)
    }

    pub fn add_threshold(&mut self, sum: NativeSum, bound: i64, lit: Lit) {
        self.weights.add_threshold(sum, bound, lit);
    }

    /// Whether something is implied. The theory is asked last: it costs more, and counts on the sums being at rest.
    fn fill_queue(&mut self) -> bool {
        let Self { assignment, weights, queue, theory, .. } = self;
        while queue.last().is_some_and(|&(lit, _)| assignment.is_true(lit)) {
            queue.pop();
        }
        while queue.is_empty() && weights.propagate(assignment, |lit, cause| queue.push((lit, Reason::Sum(cause)))) {}
        if queue.is_empty()
            && let Some(lemma) = theory.as_mut().and_then(|theory| theory.propagate(assignment))
        {
            let reason = Reason::Theory(lemma.unless.as_slice().into());
            match lemma.implied.iter().find(|&&lit| assignment.is_false(lit)) {
                Some(&conflict) => queue.push((conflict, reason)),
                None => {
                    let open = lemma.implied.iter().rev().filter(|&&lit| !assignment.is_true(lit));
                    queue.extend(open.map(|&lit| (lit, reason.clone())));
                }
            }
        }
        !queue.is_empty()
    }
}

/// CaDiCaL's callbacks.
impl Propagator {
    pub fn notify_assignment(&mut self, lits: &[i32]) {
        for lit in lits.iter().map(|&number| Lit::from_dimacs(number)) {
            if let Replay::At { level, len } = &mut self.replay
                && let Some(position) = self.assignment.position(lit).map(|position| position as usize)
                && (position < *len || position == *len && self.levels.get(*level).is_none_or(|&next| position < next))
            {
                *len = (*len).max(position + 1);
                continue;
            }
            self.end_replay();
            // Fixed literals may be announced more than once.
            if !self.assignment.is_true(lit) {
                self.assignment.push(lit);
                self.weights.assign(lit);
                if let Some(theory) = &mut self.theory {
                    theory.assign(lit);
                }
            }
        }
    }

    pub fn notify_new_decision_level(&mut self) {
        if let Replay::At { level, len } = &mut self.replay
            && self.levels.get(*level) == Some(len)
        {
            *level += 1;
            return;
        }
        self.end_replay();
        self.levels.push(self.assignment.trail().len());
    }

    pub fn notify_backtrack(&mut self, level: usize) {
        let is_replay = matches!(self.replay, Replay::Expected) && level == 0;
        self.end_replay();
        match self.levels.get(level) {
            Some(&len) if is_replay => self.replay = Replay::At { level, len },
            Some(&len) => self.undo(level, len),
            None => {}
        }
    }

    pub fn cb_decide(&mut self) -> i32 {
        self.end_replay();
        while let Some(&lit) = self.path.get(self.followed) {
            if self.assignment.is_false(lit) {
                self.is_stuck = true;
                break;
            } else if !self.assignment.is_true(lit) {
                return lit.to_dimacs();
            }
            self.followed += 1;
        }
        while let Some(&lit) = self.hints.get(self.steered) {
            if !self.assignment.is_true(lit) && !self.assignment.is_false(lit) {
                return lit.to_dimacs();
            }
            self.steered += 1;
        }
        0
    }

    /// After a refusal with no clause, CaDiCaL would accept the model all the same, so the conflict is made a clause.
    pub fn cb_check_found_model(&mut self, model: &[i32]) -> bool {
        self.end_replay();
        debug_assert!(model.iter().all(|&number| self.assignment.is_true(Lit::from_dimacs(number))));
        match self.cb_propagate() {
            0 => true,
            conflict => {
                self.clause = Some(self.explain(Lit::from_dimacs(conflict)));
                false
            }
        }
    }

    pub fn cb_propagate(&mut self) -> i32 {
        self.end_replay();
        if !self.fill_queue() {
            return 0;
        }
        let (lit, reason) = self.queue.pop().expect("the queue was filled");
        if self.assignment.is_false(lit) {
            self.conflicts += 1;
            if let Reason::Sum(cause) = reason {
                self.weights.revisit(cause);
            }
        }
        self.reasons[lit.index()] = reason;
        lit.to_dimacs()
    }

    pub fn cb_add_reason_clause_lit(&mut self, implied: i32) -> i32 {
        self.end_replay();
        if self.clause.is_none() {
            self.clause = Some(self.explain(Lit::from_dimacs(implied)));
        }
        self.cb_add_external_clause_lit()
    }

    pub fn cb_has_external_clause(&mut self, is_forgettable: &mut bool) -> bool {
        *is_forgettable = true;
        self.clause.is_some()
    }

    pub fn cb_add_external_clause_lit(&mut self) -> i32 {
        if let Some(lit) = self.clause.as_mut().and_then(Vec::pop) {
            return lit.to_dimacs();
        }
        self.spare = self.clause.take().unwrap_or_default();
        0
    }

    fn explain(&mut self, implied: Lit) -> Vec<Lit> {
        let mut clause = std::mem::take(&mut self.spare);
        match &self.reasons[implied.index()] {
            Reason::Sum(cause) => self.weights.explain(implied, *cause, &self.assignment, &mut clause),
            Reason::Theory(unless) => clause.extend_from_slice(unless),
            Reason::None => unreachable!("CaDiCaL asks only about literals that were implied here"),
        }
        clause.push(implied);
        clause
    }
}
