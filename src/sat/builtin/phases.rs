//! The value that a decision gives a variable.

use crate::sat::Lit;

/// Each value counts only if those before it are not set.
#[derive(Clone, Copy, Default)]
struct Phase {
    preferred: Option<bool>,
    /// The value in the model that the search stays near.
    aimed: Option<bool>,
    /// The value in the longest assignment without a conflict since the last reset.
    target: Option<bool>,
    saved: bool,
    first: bool,
}

#[derive(Default)]
pub struct Phases {
    phases: Vec<Phase>,
    /// The length of the assignment that the targets come from.
    longest: usize,
}

impl Phases {
    pub fn add_variable(&mut self) {
        self.phases.push(Phase::default());
    }

    #[inline]
    pub fn decide(&self, variable: usize) -> Lit {
        let Phase { preferred, aimed, target, saved, .. } = self.phases[variable];
        Lit::positive(variable).is(preferred.or(aimed).or(target).unwrap_or(saved))
    }

    pub fn begin_with(&mut self, lit: Lit) {
        self.phases[lit.variable()].first = lit.is_positive();
        self.save(lit);
    }

    #[inline]
    pub fn save(&mut self, lit: Lit) {
        self.phases[lit.variable()].saved = lit.is_positive();
    }

    pub fn prefer(&mut self, lit: Lit, on: bool) {
        self.phases[lit.variable()].preferred = on.then_some(lit.is_positive());
    }

    pub fn aim(&mut self, lit: Lit, on: bool) {
        self.phases[lit.variable()].aimed = on.then_some(lit.is_positive());
    }

    /// The literals have no conflict.
    pub fn offer_target(&mut self, lits: &[Lit]) {
        if lits.len() > self.longest {
            self.longest = lits.len();
            lits.iter().for_each(|lit| self.phases[lit.variable()].target = Some(lit.is_positive()));
        }
    }

    /// Lets a shorter assignment become the target.
    pub fn lower_bar(&mut self) {
        self.longest = 0;
    }

    pub fn forget_targets(&mut self) {
        self.longest = 0;
        self.phases.iter_mut().for_each(|phase| phase.target = None);
    }

    /// Goes back to the first values.
    pub fn reset(&mut self) {
        self.forget_targets();
        self.phases.iter_mut().for_each(|phase| phase.saved = phase.first);
    }
}
