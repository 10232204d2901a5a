mod minimal;
mod pairs;
mod selp;

use fastrand::Rng;

use super::*;
use crate::program::Program;
use crate::syntax::print::rule_text;

const BOTH: [Semantics; 2] = [Semantics::PStable, Semantics::Stable];

fn under(semantics: Semantics) -> Setup {
    Setup { semantics, ..Setup::default() }
}

fn verdict(a: &str, b: &str, setup: &Setup) -> Verdict {
    compare([&Program::parse(a), &Program::parse(b)], setup).unwrap_or_else(|error| panic!("{error} for\n{a}\n--\n{b}"))
}

fn is_proved(a: &str, b: &str, semantics: Semantics) -> bool {
    verdict(a, b, &under(semantics)) == Verdict::Equivalent(Scope::Proof)
}

/// A rule over the atoms `a`, `b`, …, as bit masks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Plain {
    choice: bool,
    head: u32,
    positive: u32,
    negative: u32,
}

impl Plain {
    fn random(random: &mut Rng, atoms: u32, choices: bool) -> Self {
        let mut set = |sizes: &[usize]| {
            (0..sizes[random.usize(..sizes.len())]).fold(0u32, |set, _| set | 1 << random.u32(..atoms))
        };
        let (head, positive, negative) = (set(&[0, 1, 1, 1, 1, 1, 2]), set(&[0, 1, 1, 2]), set(&[0, 0, 1, 1, 2]));
        Self { choice: choices && head.is_power_of_two() && random.u8(..6) == 0, head, positive, negative }
    }

    fn text(rules: &[Self]) -> String {
        let names = |set: u32, prefix: &'static str| {
            (0..8).filter(move |bit| set >> bit & 1 == 1).map(move |bit| format!("{prefix}{}", (b'a' + bit) as char))
        };
        let line = |rule: &Self| {
            let head = Vec::from_iter(names(rule.head, "")).join("; ");
            let body = Vec::from_iter(names(rule.positive, "").chain(names(rule.negative, "not "))).join(", ");
            rule_text(&if rule.choice { format!("{{{head}}}") } else { head }, &body) + "\n"
        };
        rules.iter().map(line).collect()
    }

    fn is_satisfied(self, m: u32) -> bool {
        self.choice || self.head & m != 0 || self.positive & !m != 0 || self.negative & m != 0
    }

    /// The reduct by `m`, as it is defined.
    fn reduct(self, m: u32, semantics: Semantics) -> Vec<Self> {
        let (rule, heads) = (Self { choice: false, ..self }, if self.choice { self.head & m } else { self.head });
        if semantics == Semantics::Stable {
            return Vec::from_iter((self.negative & m == 0 && heads != 0).then_some(Self { negative: 0, ..rule }));
        }
        let atoms = (0..8).map(|bit| 1 << bit).filter(|head| heads & head != 0);
        atoms.map(|head| Self { head, negative: (self.negative | self.head & !head) & m, ..rule }).collect()
    }
}

/// Strong equivalence by brute force, with one atom more than the programs have.
fn brute_force(a: &[Plain], b: &[Plain], atoms: u32, semantics: Semantics) -> bool {
    let sets = 0..2 << atoms;
    sets.clone().all(|m| {
        let [in_a, in_b] = [a, b].map(|rules| rules.iter().all(|rule| rule.is_satisfied(m)));
        if !in_a || !in_b {
            return in_a == in_b;
        }
        let reducts = [a, b].map(|rules| Vec::from_iter(rules.iter().flat_map(|rule| rule.reduct(m, semantics))));
        let mut rivals = sets.clone().filter(|n| m & !n != 0 && (semantics == Semantics::PStable || n & !m == 0));
        rivals.all(|n| reducts[0].iter().all(|r| r.is_satisfied(n)) == reducts[1].iter().all(|r| r.is_satisfied(n)))
    })
}
