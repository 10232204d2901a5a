//! Minimal unsatisfiable subsets: rules get switches, and the solver is asked which of those must be on.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::cancel::{Cancel, Stopped};
use crate::ground::{Atom, AtomKind, GroundProgram, Literal, Rule, Rules};
use crate::program::SourceId;
use crate::semantics::Semantics;
use crate::solve::{Answer, Solver};
use crate::syntax::ast::Sign;

pub enum Treatment<K> {
    Keep,
    Drop,
    /// The rules with one key share a switch.
    Switch(K),
}

/// A copy of a program with more atoms. To turn a switch on may only take models away.
pub struct Switched<K> {
    pub program: GroundProgram,
    keys: Vec<K>,
    switches: FxHashMap<K, Literal>,
}

pub struct Subset<K> {
    /// There is no model while these are on.
    pub members: Vec<K>,
    /// There is one without any one of them. Otherwise the time ran out.
    pub is_minimal: bool,
}

/// The atoms and aggregates of `ground`, without its rules.
pub fn without_rules(ground: &GroundProgram) -> GroundProgram {
    GroundProgram {
        symbols: Arc::clone(&ground.symbols),
        atoms: ground.atoms.clone(),
        aggregates: ground.aggregates.clone(),
        sets: ground.sets.clone(),
        ..GroundProgram::default()
    }
}

pub fn add_choice(rules: &mut Rules, atom: Atom, body: &[Literal]) {
    rules.push(Rule { choice: true, head: &[atom], body, source: SourceId::IMPLICIT });
}

impl<K: Copy + Eq + Hash> Switched<K> {
    pub fn new(
        ground: &GroundProgram,
        cancel: &Cancel,
        mut treat: impl FnMut(usize, Rule) -> Treatment<K>,
    ) -> Result<Self, Stopped> {
        let mut this = Self { program: without_rules(ground), keys: Vec::new(), switches: FxHashMap::default() };
        this.program.theory.clone_from(&ground.theory);
        for (index, rule) in ground.rules.iter().enumerate() {
            cancel.poll(index)?;
            match treat(index, rule) {
                Treatment::Keep => this.program.rules.push(rule),
                Treatment::Drop => {}
                Treatment::Switch(key) => {
                    let body = [rule.body, &[this.switch(key)]].concat();
                    this.program.rules.push(Rule { body: &body, ..rule });
                }
            }
        }
        Ok(this)
    }

    /// The literal that holds while the switch is on.
    pub fn switch(&mut self, key: K) -> Literal {
        *self.switches.entry(key).or_insert_with(|| {
            let atom = self.program.add_atom(AtomKind::Auxiliary);
            add_choice(&mut self.program.rules, atom, &[]);
            self.keys.push(key);
            Literal::new(atom, Sign::Positive)
        })
    }

    /// There must be no model with all switches on in which `assumed` holds. The members keep the order of the rules.
    pub fn minimal_subset(&self, semantics: Semantics, assumed: &[Literal], cancel: &Cancel) -> Subset<K> {
        let mut members = self.keys.clone();
        let is_minimal = members.is_empty() || self.shrink(&mut members, semantics, assumed, cancel).is_ok();
        Subset { members, is_minimal }
    }

    /// Tries to do without a stretch of members. It doubles after a success and halves after a failure, so that few
    /// calls are needed even where the solver's cores say nothing.
    fn shrink(
        &self,
        members: &mut Vec<K>,
        semantics: Semantics,
        assumed: &[Literal],
        cancel: &Cancel,
    ) -> Result<(), Stopped> {
        let mut solver = Solver::new(&self.program, semantics, cancel)?;
        // The last `needed` members are proved to be needed.
        let (mut needed, mut stretch) = (0, 1);
        while needed < members.len() {
            cancel.check()?;
            let end = members.len() - needed;
            stretch = stretch.min(end);
            let kept = members[..end - stretch].iter().chain(&members[end..]);
            let assumptions: Vec<_> = assumed.iter().copied().chain(kept.map(|key| self.switches[key])).collect();
            match solver.solve(&assumptions)? {
                Answer::Model(_) if stretch == 1 => needed += 1,
                Answer::Model(_) => stretch /= 2,
                Answer::Core(core) => {
                    let core: FxHashSet<_> = core.into_iter().collect();
                    members.retain(|key| core.contains(&self.switches[key]));
                    stretch *= 2;
                }
            }
        }
        Ok(())
    }
}
