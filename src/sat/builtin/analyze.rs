//! Learns a clause from a conflict, and traces a failed assumption back to others.

use super::Builtin;
use super::trail::{Inference, Reason};
use crate::sat::Lit;

/// How far back the look for a needless literal goes.
const DEEPEST: usize = 200;

/// A learnt clause of at most this glue is worth keeping for longer.
pub const LOW_GLUE: u16 = 6;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Mark {
    #[default]
    None,
    /// It is in the clause, or follows from it.
    Seen,
    /// It does not follow from the clause.
    Independent,
}

/// Scratch space.
#[derive(Default)]
pub struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<Lit>,
    stack: Vec<Lit>,
    /// For each level, the last count of glue that met it.
    stamps: Vec<u64>,
    stamp: u64,
}

impl Analysis {
    pub fn add_variable(&mut self) {
        self.marks.push(Mark::None);
        self.stamps.push(0);
    }

    fn mark(&mut self, lit: Lit, mark: Mark) {
        self.marks[lit.variable()] = mark;
        self.marked.push(lit);
    }

    fn clear(&mut self) {
        self.marked.drain(..).for_each(|lit| self.marks[lit.variable()] = Mark::None);
    }

    /// The number of different levels. All up to `floor` count as one.
    fn count(&mut self, levels: impl Iterator<Item = usize>, floor: usize) -> u16 {
        self.stamp += 1;
        let is_new = |&level: &usize| std::mem::replace(&mut self.stamps[level], self.stamp) != self.stamp;
        let (mut count, mut is_low) = (0usize, false);
        levels.filter(is_new).for_each(|level| if level > floor { count += 1 } else { is_low |= level > 0 });
        (count + usize::from(is_low)).clamp(1, usize::from(u16::MAX) - 1) as u16
    }
}

impl Builtin {
    /// Pushes on the stack the false literals that made `lit` true.
    #[inline]
    fn push_reason(&mut self, lit: Lit) {
        let Self { trail, analysis: Analysis { stack, .. }, .. } = self;
        match trail.reason(lit) {
            Reason::Decision => {}
            Reason::Binary(other) => stack.push(other),
            Reason::Clause(clause) => stack.extend_from_slice(&self.clauses.lits(clause)[1..]),
            Reason::Inference(place) => match &trail.inferences[place as usize] {
                Inference::Sum(cause) => self.weights.explain(lit, *cause, &trail.assignment, stack),
                Inference::Lemma(premises) => stack.extend_from_slice(&trail.premises[premises.clone()]),
            },
        }
    }

    /// The levels of the assumptions count as one, except while listing, when they change with each model.
    fn glue_floor(&self) -> usize {
        if self.is_listing { 0 } else { self.assumed_depth }
    }

    /// Records that a clause, all of whose literals have a value, takes part in a conflict.
    pub(super) fn note_use(&mut self, clause: u32) {
        let mut quality = self.clauses.quality(clause);
        if quality.glue <= 2 || self.is_probing {
            return;
        }
        let floor = self.glue_floor();
        let levels = self.clauses.lits(clause).iter().map(|&lit| self.trail.level(lit));
        if quality.grace > 0 && levels.len() <= 50 {
            quality.glue = quality.glue.min(self.analysis.count(levels, floor));
        }
        quality.grace = 1 + u8::from(quality.glue <= LOW_GLUE);
        self.clauses.set_quality(clause, quality);
    }

    /// Turns `conflict`, whose highest level is the present one, into a clause whose first literal alone is of that
    /// level, and whose second is of the next highest. Gives the glue.
    pub(super) fn analyze(&mut self) -> u16 {
        let mut clause = std::mem::take(&mut self.conflict);
        self.analysis.stack.append(&mut clause);
        clause.push(Lit::FALSE);
        let (depth, mut place, mut open) = (self.trail.depth(), self.trail.lits().len(), 0);
        loop {
            while let Some(lit) = self.analysis.stack.pop() {
                let level = self.trail.level(lit);
                if level > 0 && self.analysis.marks[lit.variable()] == Mark::None {
                    self.analysis.mark(lit, Mark::Seen);
                    self.order.bump(lit.variable());
                    if level == depth { open += 1 } else { clause.push(lit) }
                }
            }
            let is_seen = |lit: &Lit| self.analysis.marks[lit.variable()] == Mark::Seen;
            place = self.trail.lits()[..place].iter().rposition(is_seen).expect("a literal of this level is open");
            let lit = self.trail.lits()[place];
            open -= 1;
            if open == 0 {
                clause[0] = !lit;
                break;
            }
            if let Reason::Clause(reason) = self.trail.reason(lit) {
                self.note_use(reason);
            }
            self.push_reason(lit);
        }
        let glue = self.analysis.count(clause.iter().map(|&lit| self.trail.level(lit)), self.glue_floor());
        let first = clause[0];
        clause.retain(|&lit| lit == first || !self.follows(!lit, 0));
        self.name_switch(&mut clause);
        if self.style.bumps_reasons && clause.len() <= 30 {
            self.bump_reasons(&clause);
        }
        self.analysis.clear();
        if let Some(second) = (1..clause.len()).max_by_key(|&place| self.trail.level(clause[place])) {
            clause.swap(1, second);
        }
        self.conflict = clause;
        glue
    }

    /// If the first decision is a switch, it takes the place of the literals that it implies. Other searches know the
    /// switch, and may not know those.
    fn name_switch(&self, clause: &mut Vec<Lit>) {
        let first = self.trail.lits()[self.trail.levels[0].start];
        if self.trail.depth() > 1 && self.switches.binary_search(&first).is_ok() {
            let len = clause.len();
            clause.retain(|&lit| self.trail.level(lit) > 1);
            clause.extend((clause.len() < len).then_some(!first));
        }
    }

    /// Whether the true literal follows from the others that are seen. The levels of those bear the latest stamp.
    fn follows(&mut self, lit: Lit, depth: usize) -> bool {
        let is_costly = |place: u32| match self.trail.inferences[place as usize] {
            Inference::Sum(cause) => self.weights.is_long(cause),
            Inference::Lemma(_) => false,
        };
        match self.trail.reason(lit) {
            Reason::Decision => return false,
            Reason::Inference(place) if is_costly(place) => return false,
            _ if depth > DEEPEST => return false,
            _ => {}
        }
        let start = self.analysis.stack.len();
        self.push_reason(lit);
        let follows = (start..self.analysis.stack.len()).all(|place| {
            let premise = self.analysis.stack[place];
            let level = self.trail.level(premise);
            match self.analysis.marks[premise.variable()] {
                Mark::Seen => true,
                Mark::Independent => false,
                Mark::None if level == 0 => true,
                Mark::None if self.analysis.stamps[level] != self.analysis.stamp => false,
                Mark::None => {
                    let follows = self.follows(!premise, depth + 1);
                    self.analysis.mark(premise, if follows { Mark::Seen } else { Mark::Independent });
                    follows
                }
            }
        });
        self.analysis.stack.truncate(start);
        follows
    }

    /// Makes the variables that implied the literals of the clause more active as well.
    fn bump_reasons(&mut self, clause: &[Lit]) {
        for &lit in clause {
            if !matches!(self.trail.reason(lit), Reason::Inference(_)) {
                self.push_reason(!lit);
            }
        }
        let is_few = self.analysis.stack.len() <= 10 * clause.len();
        while let Some(lit) = self.analysis.stack.pop() {
            if is_few && self.analysis.marks[lit.variable()] == Mark::None && self.trail.level(lit) > 0 {
                self.analysis.mark(lit, Mark::Seen);
                self.order.bump(lit.variable());
            }
        }
    }

    /// The decisions from which it follows that the literals are false.
    pub(super) fn decisions_behind(&mut self, lits: &[Lit]) -> Vec<Lit> {
        let mut decisions = Vec::new();
        self.analysis.stack.extend_from_slice(lits);
        while let Some(lit) = self.analysis.stack.pop() {
            if self.trail.level(lit) > 0 && self.analysis.marks[lit.variable()] == Mark::None {
                self.analysis.mark(lit, Mark::Seen);
                match self.trail.reason(lit) {
                    Reason::Decision => decisions.push(!lit),
                    _ => self.push_reason(!lit),
                }
            }
        }
        self.analysis.clear();
        decisions
    }
}
