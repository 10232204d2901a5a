//! The transformations on ground programs, applied until none is left.
//!
//! This is the paper's Algorithm 2 with work lists in the place of its passes. What follows from an atom being a
//! fact or heading no rule is done first, since it is linear. `loop` and then the comparisons of rules with each
//! other run when that has nothing left to do, and only on what has changed since they last ran.

mod loops;
mod state;
mod subsets;
mod subsumption;
#[cfg(test)]
mod tests;

use std::ops::AddAssign;

use self::loops::Loops;
use self::state::State;
use self::subsumption::Subsumption;
use crate::cancel::{Cancel, Stopped};
use crate::diagnostic::Code;
use crate::ground::GroundProgram;
use crate::lint::{Holds, transformation};
use crate::semantics::Semantics;

/// A set of transformations. Each is applied only to the rules for which it holds in the semantics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Selection {
    semantics: Semantics,
    codes: [bool; Code::ALL.len()],
}

impl Selection {
    /// All that keep the models under `semantics`.
    pub fn all(semantics: Semantics) -> Self {
        // `never-fires` is about the instances of a rule, and a ground rule is its own instance.
        Self { semantics, codes: [true; Code::ALL.len()] }.only(|code| code != Code::NeverFires).valid_under(semantics)
    }

    /// All that keep the models under both semantics.
    pub fn common() -> Self {
        Self::all(Semantics::PStable).valid_under(Semantics::Stable)
    }

    fn valid_under(self, semantics: Semantics) -> Self {
        self.only(|code| transformation(code).is_some_and(|it| it.holds(semantics) != Holds::Wrong))
    }

    pub fn only(self, keep: impl Fn(Code) -> bool) -> Self {
        Self { codes: std::array::from_fn(|index| self.codes[index] && keep(Code::ALL[index])), ..self }
    }

    /// Those that keep the models whatever rules are added.
    pub fn strong(self) -> Self {
        self.only(|code| transformation(code).is_some_and(|it| it.is_strong()))
    }

    pub fn has(&self, code: Code) -> bool {
        self.codes[code as usize]
    }

    pub fn codes(self) -> impl Iterator<Item = Code> {
        Code::ALL.iter().copied().filter(move |&code| self.has(code))
    }
}

/// How many rules were removed, and how many literals from rules that were there at the time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Removed {
    pub rules: usize,
    pub literals: usize,
}

impl AddAssign for Removed {
    fn add_assign(&mut self, other: Self) {
        self.rules += other.rules;
        self.literals += other.literals;
    }
}

/// What each transformation removed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counts([Removed; Code::ALL.len()]);

impl Counts {
    pub fn of(&self, code: Code) -> Removed {
        self.0[code as usize]
    }

    pub fn total(&self) -> Removed {
        let mut total = Removed::default();
        self.0.iter().for_each(|&removed| total += removed);
        total
    }
}

/// Before solving, the comparisons of rules stop after this many steps for each rule. They are not worth more there.
const STEPS_PER_RULE: usize = 8;

/// Rewrites `program.rules` and keeps the models under `semantics`. Atoms keep their numbers.
pub fn before_solving(program: &mut GroundProgram, semantics: Semantics, cancel: &Cancel) -> Result<Removed, Stopped> {
    let budget = 100_000 + STEPS_PER_RULE * program.rules.len();
    rewrite(program, Selection::all(semantics), budget, cancel).map(|counts| counts.total())
}

/// Rewrites `program.rules` until none of the selection applies. Atoms keep their numbers, and if the work is
/// stopped nothing has changed.
pub fn simplify(program: &mut GroundProgram, selection: Selection, cancel: &Cancel) -> Result<Counts, Stopped> {
    rewrite(program, selection, usize::MAX, cancel)
}

fn rewrite(
    program: &mut GroundProgram,
    selection: Selection,
    budget: usize,
    cancel: &Cancel,
) -> Result<Counts, Stopped> {
    let state = fixed_point(program, selection, budget, cancel)?;
    let counts = state.counts.clone();
    if counts.total() != Removed::default() {
        program.rules = state.remaining_rules()?;
        program.bindings.clear();
    }
    Ok(counts)
}

/// For each atom, its value in the well-founded model. Choices, disjunctions and aggregates decide nothing.
pub fn well_founded(program: &GroundProgram, cancel: &Cancel) -> Result<Vec<Option<bool>>, Stopped> {
    // These five reduce a normal program to its well-founded model and the rules of the undefined atoms.
    let is_needed = |code| matches!(code, Code::Suc | Code::RedMinus | Code::RedPlus | Code::Naf | Code::Loop);
    Ok(fixed_point(program, Selection::common().only(is_needed), 0, cancel)?.values())
}

fn fixed_point<'p>(
    program: &'p GroundProgram,
    selection: Selection,
    budget: usize,
    cancel: &'p Cancel,
) -> Result<State<'p>, Stopped> {
    let mut state = State::new(program, selection, cancel)?;
    state.propagate()?;
    let mut loops = selection.has(Code::Loop).then(|| Loops::new(&mut state)).transpose()?;
    let mut subsumption = Subsumption::new(&state, budget);
    loop {
        let before = state.changes;
        if let Some(loops) = &mut loops {
            loops.run(&mut state)?;
        }
        if state.changes == before {
            subsumption.run(&mut state)?;
        }
        if state.changes == before {
            return Ok(state);
        }
        state.propagate()?;
    }
}
