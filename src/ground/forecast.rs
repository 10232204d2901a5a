//! Telling early that a join will not end in any useful time.
//!
//! This is Knuth's estimate for a search tree: walk down one random path, and take each loop on it to be as wide as
//! all loops at its depth. Its mean is the true size, however uneven the tree is.

use super::engine::{Cause, Engine, Flow, defined, halt};
use super::plan::{Lookup, Step};
use super::relation::mix;
use crate::program::Symbol;
use crate::syntax::ast::Sign;

/// A join that has used one `n`th of the fruitless steps allowed is given up if it has `n` times this many times as
/// many still to go. The longer it has found nothing, the less it takes.
const HOPELESS: f64 = 2.5;

/// A rare wide branch can make one round far too high, so all must agree.
const ROUNDS: usize = 4;
const WALKS: usize = 32;
/// A walk tries this many values of each loop, so that it finds its way past tests that few pass.
const DRAWS: u64 = 64;

/// The same on every run, so that a program is always refused or never.
#[derive(Default)]
struct Dice(u64);

impl Dice {
    fn below(&mut self, count: u64) -> u64 {
        self.0 = mix(self.0, 1);
        self.0 % count
    }
}

impl Engine<'_> {
    /// Halts if the join in progress, whose plan is `steps`, is hopeless. Otherwise it can go on where it was.
    #[cold]
    pub fn forecast(&mut self, steps: &[Step]) -> Flow {
        let limit = self.options.limits.fruitless_steps as f64;
        let to_go = HOPELESS * limit * limit / self.fruitless_steps() as f64;
        self.forecasting(|engine, done| engine.refuse_beyond(done as f64 + to_go, steps))
    }

    fn refuse_beyond(&mut self, too_many: f64, steps: &[Step]) -> Flow {
        let (slots, mut dice) = (self.values.slots.clone(), Dice::default());
        for _ in 0..ROUNDS {
            let mut total = 0.0;
            for _ in 0..WALKS {
                total += self.walk(steps, &mut dice)?;
                self.check_budget()?;
            }
            if total / WALKS as f64 <= too_many {
                self.values.slots = slots;
                return Ok(());
            }
        }
        halt(Cause::Hopeless)
    }

    /// How many values the loops try in all, to judge by one path. What follows an aggregate is not counted.
    fn walk(&mut self, steps: &[Step], dice: &mut Dice) -> Flow<f64> {
        let (tests, mut steps) = split_tests(steps);
        let (mut width, mut total) = (f64::from(self.passes(tests)?), 0.0);
        while let [step, rest @ ..] = steps
            && width > 0.0
        {
            let (tests, rest) = split_tests(rest);
            let (count, share) = self.descend(step, tests, dice)?;
            total += width * count as f64;
            (width, steps) = (width * count as f64 * share, rest);
        }
        Ok(total)
    }

    /// Gives the variables of a loop random values that pass the tests. Returns how many values the loop has, and
    /// about what share of them pass.
    fn descend(&mut self, step: &Step, tests: &[Step], dice: &mut Dice) -> Flow<(u64, f64)> {
        match step {
            Step::Match(lookup) | Step::Project(_, lookup, _) => {
                let Some(keys) = defined(self.values.push_all(&lookup.keys))? else { return Ok((0, 0.0)) };
                let (count, drawn) = self.draw_atoms(step, lookup, keys, dice)?;
                let share =
                    self.share(&drawn, tests, |engine, atom| engine.values.matches(&lookup.pattern, atom, keys));
                self.values.stack.truncate(keys);
                Ok((count, share?))
            }
            Step::Range { slot, low, high, site, .. } => {
                let ends = self.ends(low, high, *site)?;
                let Some((low, high)) = ends.filter(|(low, high)| low <= high) else { return Ok((0, 0.0)) };
                let count = high.abs_diff(low).saturating_add(1);
                let drawn = draw(count, dice, |at| self.values.symbols.number(low.wrapping_add_unsigned(at)));
                let bind = |engine: &mut Self, number| {
                    engine.values.slots[*slot] = number;
                    true
                };
                Ok((count, self.share(&drawn, tests, bind)?))
            }
            _ => Ok((0, 0.0)),
        }
    }

    /// How many atoms the loop tries, and some of them.
    fn draw_atoms(&mut self, step: &Step, lookup: &Lookup, keys: usize, dice: &mut Dice) -> Flow<(u64, Vec<Symbol>)> {
        if let Step::Project(_, _, cache) = step {
            let groups = self.groups(lookup, &mut cache.borrow_mut())?.unwrap_or_default();
            return Ok((groups.len() as u64, draw(groups.len() as u64, dice, |at| groups[at as usize].0)));
        }
        let first = self.candidates.len();
        self.push_candidates(lookup, keys);
        let count = (self.candidates.len() - first) as u64;
        let drawn = draw(count, dice, |at| self.candidates[first + at as usize]);
        self.candidates.truncate(first);
        Ok((count, drawn))
    }

    /// The share of the values that `bind` takes and the tests then pass. The variables are left at one of those.
    fn share(&mut self, drawn: &[Symbol], tests: &[Step], bind: impl Fn(&mut Self, Symbol) -> bool) -> Flow<f64> {
        let mut passed = Vec::new();
        for &value in drawn {
            if bind(self, value) && self.passes(tests)? {
                passed.push(value);
            }
        }
        let Some(&value) = passed.first() else { return Ok(0.0) };
        bind(self, value);
        self.passes(tests)?;
        Ok(passed.len() as f64 / drawn.len() as f64)
    }

    fn passes(&mut self, tests: &[Step]) -> Flow<bool> {
        let mut passes = false;
        self.join(tests, &mut |_| {
            passes = true;
            Ok(())
        })?;
        Ok(passes)
    }
}

fn draw(count: u64, dice: &mut Dice, mut value: impl FnMut(u64) -> Symbol) -> Vec<Symbol> {
    (0..count.min(DRAWS)).map(|_| value(dice.below(count))).collect()
}

/// The steps before the first loop or aggregate, and the rest.
fn split_tests<'s, 'c>(steps: &'s [Step<'c>]) -> (&'s [Step<'c>], &'s [Step<'c>]) {
    let is_test = |step: &&Step| match step {
        Step::Check { .. } | Step::Compare(..) | Step::Assign(..) => true,
        Step::Project(sign, ..) => *sign != Sign::Positive,
        Step::Range { binds, .. } => !binds,
        Step::Match(_) | Step::Aggregate(_) | Step::Conditional(_) | Step::Difference(..) => false,
    };
    steps.split_at(steps.iter().take_while(is_test).count())
}

#[cfg(test)]
mod tests {
    use crate::cancel::Cancel;
    use crate::ground::{GroundError, Options, ground, write_text};
    use crate::limits::Limits;
    use crate::program::Program;

    /// The ground rules in order, or the refusal.
    fn rules(text: &str, fruitless_steps: u64) -> Result<Vec<String>, String> {
        let options = Options { limits: Limits { fruitless_steps, ..Limits::default() }, ..Options::default() };
        let program = ground(&Program::parse(text), &options, &Cancel::default()).map_err(|error| match error {
            GroundError::Refused(errors) => errors[0].message.to_string(),
            GroundError::Stopped(_) => panic!("nothing stops it"),
        })?;
        let mut out = Vec::new();
        write_text(&program, &mut out).unwrap();
        let mut rules: Vec<_> = String::from_utf8(out).unwrap().lines().map(String::from).collect();
        rules.sort();
        Ok(rules)
    }

    #[test]
    fn every_kind_of_loop_is_sized_up() {
        for rule in [
            ":- e(A,B), e(B,C), e(C,D), e(D,E), A+B+C+D+E < 0.",
            ":- e(A,_), e(B,_), e(C,_), e(D,_), e(E,_), A+B+C+D+E < 0.",
            ":- n(A), B = 1..A*A, C = 1..B, D = 1..C, A+B+C+D < 0.",
            ":- n(A), n(B), (A+B)\\9 = 0, n(C), n(D), n(E), A+B+C+D+E < 0.",
            "p :- #count { A : n(A), n(B), n(C), n(D), n(E), A+B+C+D+E < 0 } > 0.",
            "p :- q : n(A), n(B), n(C), n(D), n(E), A+B+C+D+E < 0.",
            "n(A+1) :- n(A), n(B), n(C), n(D), n(E), A+B+C+D+E < 0.",
        ] {
            let refusal = rules(&format!("n(1..40). e(X,Y) :- n(X), n(Y). {rule}"), 50_000).unwrap_err();
            assert!(refusal.contains("heading far past"), "{rule} {refusal}");
        }
    }

    #[test]
    fn one_wide_branch_is_not_taken_for_all() {
        let text = "n(1..900). e(1,1..30). e(N,N) :- n(N). :- n(A), e(A,B), e(A,C), e(A,D), A*B*C*D < 0.";
        assert_eq!(rules(text, 50_000), Ok(rules(text, u64::MAX).unwrap()));
    }

    #[test]
    fn a_forecast_changes_no_rule() {
        let rare = "(A*7 + B*3 + C) \\ 41 = 0";
        for rule in [
            "p(A,B,C) :- e(A,B), e(B,C), not e(C,A),",
            "p(A,B,C) :- n(A), B = 1..A, C = B..9, e(B,C),",
            "p(A,B,C) :- e(A,_), e(_,B), n(C), not e(C+9,_),",
            "e(A,C+1) :- e(A,B), e(B,C), C < 12, not e(C,B),",
            "p(D) :- n(D), e(A,B) : n(A), n(B), n(C), A < D,",
            "p(A,B,C) :- n(A), S = #count { X : e(A,X) }, B = 1..S, C = 1..B,",
        ] {
            let text = format!("n(1..9). {{ e(X,Y) : n(X), n(Y), (X+Y)\\4 != 0 }}. {rule} {rare}.");
            let whole = Ok(rules(&text, u64::MAX).unwrap());
            (1000..1400).step_by(80).for_each(|limit| assert_eq!(rules(&text, limit), whole, "{rule} at {limit}"));
        }
    }
}
