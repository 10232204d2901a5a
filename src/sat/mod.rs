//! One small trait over the SAT solvers, and gates and sums on top of it.

mod builtin;
#[cfg(cadical)]
mod cadical;
#[cfg(cadical)]
mod callbacks;
mod circuit;
#[cfg(cadical)]
mod propagator;
mod splr;
mod sum;
#[cfg(test)]
mod tests;
mod theory;
mod weights;

use std::ops::Not;

pub use builtin::Exchange;
pub use circuit::Circuit;
pub use sum::Sum;
pub use theory::{Assignment, Lemma, Theory};

use crate::cancel::{Cancel, Stopped};

/// A variable or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(u32);

impl Lit {
    /// Every solver starts with this one variable, and a clause that makes it true.
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        Self::TRUE.is(value)
    }

    /// The literal that holds when this one has the given value.
    pub fn is(self, value: bool) -> Self {
        Self(self.0 ^ u32::from(!value))
    }

    /// A dense number for the literal, next to that of its negation.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn variable(self) -> usize {
        self.index() >> 1
    }

    fn positive(variable: usize) -> Self {
        Self((variable as u32) << 1)
    }

    fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    fn to_dimacs(self) -> i32 {
        let number = self.variable() as i32 + 1;
        if self.is_positive() { number } else { -number }
    }

    fn from_dimacs(number: i32) -> Self {
        Self::positive(number.unsigned_abs() as usize - 1).is(number > 0)
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum)]
pub enum Backend {
    /// pstable's own, whose searches share what they learn
    #[default]
    Builtin,
    /// The same with other heuristics, numbered from 1.
    #[value(skip)]
    Rival(u8),
    /// CaDiCaL, in up to two searches
    #[cfg(cadical)]
    Cadical,
    /// The same with other heuristics.
    #[cfg(cadical)]
    #[value(skip)]
    RivalCadical,
    /// splr, in one search
    Splr,
}

impl Backend {
    /// The solvers in this build, with both styles of the built-in one.
    #[cfg(test)]
    pub fn all() -> &'static [Self] {
        &[
            Self::Builtin,
            Self::Rival(1),
            #[cfg(cadical)]
            Self::Cadical,
            Self::Splr,
        ]
    }

    /// The solver to race against this one and those before it, if it can search in yet another way.
    pub fn rival(self) -> Option<Self> {
        match self {
            Self::Builtin => Some(Self::Rival(1)),
            Self::Rival(number) => number.checked_add(1).map(Self::Rival),
            #[cfg(cadical)]
            Self::Cadical => Some(Self::RivalCadical),
            _ => None,
        }
    }

    pub fn solver(self) -> Box<dyn Sat> {
        match self {
            Self::Builtin => Box::new(builtin::Builtin::new(0)),
            Self::Rival(number) => Box::new(builtin::Builtin::new(number)),
            #[cfg(cadical)]
            Self::Cadical | Self::RivalCadical => Box::new(cadical::Cadical::new(self == Self::RivalCadical)),
            Self::Splr => Box::new(splr::Splr::new()),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub variables: usize,
    pub clauses: usize,
    pub conflicts: u64,
    /// Grows with the time that the searches took, and is the same in every run.
    pub work: u64,
}

/// A sum that the solver propagates by itself.
#[derive(Clone, Copy, Debug)]
pub struct NativeSum(u32);

/// An incremental SAT solver. The methods with a default body are those that a solver may do without.
pub trait Sat {
    fn new_var(&mut self) -> Lit;

    /// A literal of a new variable that will stand for a conjunction.
    fn new_gate(&mut self) -> Lit {
        self.new_var()
    }

    /// A new variable that is false unless it is assumed. While it is the only assumption, a learnt clause names it in
    /// place of all that it implies.
    fn new_switch(&mut self) -> Lit {
        let switch = self.new_var();
        self.freeze(switch);
        self.prefer(!switch, true);
        switch
    }

    fn add_clause(&mut self, clause: &[Lit]);

    /// Like [`solve`](Self::solve), but may give up, with `None`, after that many conflicts.
    fn solve_within(
        &mut self,
        assumptions: &[Lit],
        conflicts: Option<u32>,
        cancel: &Cancel,
    ) -> Result<Option<bool>, Stopped>;

    /// Whether the clauses have a model in which the assumptions hold.
    fn solve(&mut self, assumptions: &[Lit], cancel: &Cancel) -> Result<bool, Stopped> {
        self.solve_within(assumptions, None, cancel)?.ok_or(Stopped)
    }

    /// The value in the model just found. Nothing may have been added since.
    fn value(&mut self, lit: Lit) -> bool;

    /// Whether the refutation just found needs this assumption. Nothing may have been added since.
    fn failed(&mut self, _assumption: Lit) -> bool {
        true
    }

    /// Restricts the models to those that the theory accepts. It takes the place of any theory before it, whose
    /// lemmas must still hold.
    fn set_theory(&mut self, theory: Box<dyn Theory>);

    fn counts(&self) -> Counts;

    /// Whether assumptions are cheap, and [`failed`](Self::failed) and [`decisions`](Self::decisions) are exact.
    fn is_incremental(&self) -> bool {
        false
    }

    /// Whether the variable is known to have the same value in all models.
    fn is_fixed(&self, lit: Lit) -> bool {
        lit.variable() == 0
    }

    /// Lets sums over these literals be [added](Self::add_sum), though a search may have eliminated them.
    fn reopen(&mut self, _lits: &[Lit]) {}

    /// Keeps the variable from being eliminated, and brings it back if it was.
    fn freeze(&mut self, _lit: Lit) {}

    /// Makes every decision on the variable choose this literal, or with `false` lifts that.
    fn prefer(&mut self, _lit: Lit, _on: bool) {}

    /// Has decisions on the variable choose this literal where none is [preferred](Self::prefer), or lifts that.
    fn aim(&mut self, _lit: Lit, _on: bool) {}

    /// Trades learnt clauses with other solvers. They have the same variables so far, and whatever any of them is told
    /// about those must hold for all.
    fn share(&mut self, _exchange: Option<Exchange>) {}

    /// Has the search decide on these literals first, in order, until it is given others. It comes before the first
    /// `solve`, unless they are none.
    fn steer(&mut self, _lits: &[Lit]) {}

    /// While listing, a call whose assumptions end differently from the last one's is fast, and
    /// [`decisions`](Self::decisions) come in their order. Every variable gets frozen, and `failed` must not be asked.
    fn set_listing(&mut self, _on: bool) {}

    /// Comes before the searches whose [`decisions`](Self::decisions) are asked for.
    fn expect_decisions(&mut self) {}

    /// Appends literals that, with the assumptions, imply what the model just found gives the frozen variables.
    fn decisions(&mut self, _out: &mut Vec<Lit>) {}

    /// Takes over a sum of positive weights, heaviest first, on distinct variables, if the solver can.
    fn add_sum(&mut self, _terms: &[(Lit, i64)]) -> Option<NativeSum> {
        None
    }

    /// A new literal that holds exactly when the sum reaches `bound`. The caller adds the implications between the
    /// thresholds of one sum.
    fn add_threshold(&mut self, _sum: NativeSum, _bound: i64) -> Lit {
        unreachable!("this solver takes no sums")
    }
}
