//! Minimal models, and the reference engine that is built on them.
//!
//! This is Algorithm 3 of *Syntactic transformation rules under P-Stable semantics*: take a classical model, shrink it
//! until it is minimal, test that against its reduct with a new solver, and rule out its supersets.

use super::encoding::Encoding;
use super::reduct::is_entailed_by_reduct;
use super::solver::Check;
use super::{Model, ModelKind, Options};
use crate::cancel::{Cancel, Stopped};
use crate::ground::Atom;
use crate::sat::Lit;
use crate::syntax::ast::Sign;

pub struct Minimality<'p> {
    options: Options,
    /// A second copy of the classical models.
    smaller: Encoding<'p>,
    minimized: Vec<Atom>,
    /// Atoms on which two models must agree to be compared: those that the reduct reads in the model itself.
    fixed: Vec<Atom>,
    /// The minimal model below the last candidate, and whether it passed the test.
    last: Option<(Model, bool)>,
}

impl<'p> Minimality<'p> {
    pub fn new(main: &mut Encoding<'p>, options: Options, cancel: &Cancel) -> Result<Self, Stopped> {
        let program = main.program;
        let mut smaller = Encoding::classical(program, options.backend, cancel)?;
        let mut is_fixed = vec![false; program.atoms.len()];
        for rule in program.rules.iter().filter(|rule| options.kind != ModelKind::Minimal && !rule.head.is_empty()) {
            let read = rule
                .body
                .iter()
                .filter(|literal| literal.sign() == Sign::NotNot || program.aggregate(literal.atom()).is_some());
            let chosen = rule.head.iter().copied().filter(|_| rule.choice);
            read.map(|literal| literal.atom()).chain(chosen).for_each(|atom| is_fixed[atom.index()] = true);
        }
        let fixed: Vec<_> = (0..is_fixed.len() as u32).map(Atom).filter(|atom| is_fixed[atom.index()]).collect();
        let counts = |atom: &Atom| options.kind != ModelKind::Minimal || program.symbol(*atom).is_some();
        let minimized = main.plain_atoms().filter(|atom| !is_fixed[atom.index()]).filter(counts).collect();
        fixed.iter().for_each(|&atom| _ = (main.atom(atom), smaller.atom(atom)));
        Ok(Self { options, smaller, minimized, fixed, last: None })
    }

    /// The literals that say of a model that it agrees with `model` on the fixed atoms and on those with this value.
    fn agreement(fixed: &[Atom], minimized: &[Atom], encoding: &mut Encoding, model: &Model, value: bool) -> Vec<Lit> {
        let atoms = fixed.iter().chain(minimized.iter().filter(|&&atom| model.contains(atom) == value));
        atoms.map(|&atom| encoding.atom(atom).is(model.contains(atom))).collect()
    }

    fn proper_subset(&mut self, model: &Model, cancel: &Cancel) -> Result<Option<Model>, Stopped> {
        let Self { smaller, minimized, fixed, .. } = self;
        let guard = smaller.circuit.new_var();
        let dropped: Vec<_> = Self::agreement(&[], minimized, smaller, model, true);
        smaller.circuit.clause(dropped.into_iter().chain([guard]).map(|lit| !lit));
        let mut assumptions = Self::agreement(fixed, minimized, smaller, model, false);
        assumptions.push(guard);
        let subset = smaller.circuit.solve(&assumptions, cancel)?.then(|| smaller.model());
        smaller.circuit.clause([!guard]);
        Ok(subset)
    }
}

impl Check for Minimality<'_> {
    fn accepts(&mut self, main: &mut Encoding, candidate: &Model, cancel: &Cancel) -> Result<bool, Stopped> {
        let mut minimal = candidate.clone();
        while let Some(subset) = self.proper_subset(&minimal, cancel)? {
            minimal = subset;
        }
        let test = |semantics| is_entailed_by_reduct(main.program, &minimal, semantics, self.options.backend, cancel);
        let passes = self.options.kind.semantics().map_or(Ok(true), test)?;
        let accepted = passes && minimal == *candidate;
        self.last = Some((minimal, passes));
        Ok(accepted)
    }

    fn learn(&mut self, main: &mut Encoding, _: &Model) {
        let Some((minimal, passes)) = self.last.take() else { return };
        let contained = Self::agreement(&self.fixed, &self.minimized, main, &minimal, true);
        if !passes {
            return main.circuit.clause(contained.into_iter().map(|lit| !lit));
        }
        let contained = main.circuit.and(contained);
        for absent in Self::agreement(&[], &self.minimized, main, &minimal, false) {
            main.circuit.clause([!contained, absent]);
        }
    }
}
