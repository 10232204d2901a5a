//! What the reduct by a model entails, and with which rules. This is where the two semantics differ.

use super::subset::{Switched, Treatment, add_choice, without_rules};
use crate::cancel::{Cancel, Stopped};
use crate::ground::{Atom, Condition, GroundProgram, Literal, Rule};
use crate::semantics::Semantics;
use crate::solve::{Model, Reasoning, Solver};
use crate::syntax::ast::Sign;

/// A program whose models are the classical models of the reduct: a constraint for each rule, and then a choice for
/// each atom. With it comes the rule that each constraint stands for.
fn reduct(
    ground: &GroundProgram,
    model: &Model,
    semantics: Semantics,
    cancel: &Cancel,
) -> Result<(GroundProgram, Vec<usize>), Stopped> {
    let (mut reduct, mut origins) = (without_rules(ground), Vec::new());
    let (by_cases, is_positive) = (semantics == Semantics::PStable, |it: &Literal| it.sign() == Sign::Positive);
    for elements in &mut reduct.sets {
        elements.retain(|element| model.satisfies(&element.condition));
        for element in elements {
            let ways = element.condition.conjunctions().filter(|all| all.iter().all(|&it| model.holds(it)));
            let ways: Vec<Vec<_>> = ways.map(|all| all.iter().copied().filter(is_positive).collect()).collect();
            element.condition = Condition::new(&ways);
        }
    }
    for (index, rule) in ground.rules.iter().enumerate() {
        cancel.poll(index)?;
        let is_open = |literal: &Literal| {
            by_cases && literal.sign() != Sign::NotNot && ground.aggregate(literal.atom()).is_none()
        };
        let is_void = rule.body.iter().any(|literal| !is_open(literal) && !model.holds(*literal));
        if is_void || rule.choice && !model.contains(rule.head[0]) {
            continue;
        }
        let mut body: Vec<_> = rule.body.iter().copied().filter(|it| is_positive(it) || !model.holds(*it)).collect();
        let (inside, outside): (Vec<Atom>, Vec<Atom>) = rule.head.iter().partition(|&&head| model.contains(head));
        body.extend(inside.iter().map(|&head| Literal::new(head, Sign::Not)));
        // The shifted rules for the atoms inside the model are one clause, and it implies those for the others.
        let lacking = outside.iter().filter(|_| inside.is_empty()).map(|&head| Some(Literal::new(head, Sign::Not)));
        for lacking in lacking.chain((!inside.is_empty()).then_some(None)) {
            let body = [&body, lacking.as_slice()].concat();
            reduct.rules.push(Rule { choice: false, head: &[], body: &body, source: rule.source });
            origins.push(index);
        }
    }
    for atom in (0..ground.atoms.len() as u32).map(Atom) {
        if ground.aggregate(atom).is_none() && (by_cases || model.contains(atom)) {
            add_choice(&mut reduct.rules, atom, &[]);
        }
    }
    Ok((reduct, origins))
}

/// The atoms of a p-stable model that stable semantics cannot justify. There are none just if the model is stable.
pub fn only_by_cases(ground: &GroundProgram, model: &Model, cancel: &Cancel) -> Result<Vec<Atom>, Stopped> {
    let (reduct, _) = reduct(ground, model, Semantics::Stable, cancel)?;
    let atoms = (0..ground.atoms.len() as u32).map(Atom);
    let atoms: Vec<_> = atoms.filter(|&atom| model.contains(atom) && ground.aggregate(atom).is_none()).collect();
    let found = Solver::new(&reduct, Semantics::Stable, cancel)?.atom_consequences(&atoms, Reasoning::Cautious);
    let unjustified = atoms.into_iter().zip(found.cautious).filter(|(_, is_entailed)| !is_entailed);
    found.complete.then(|| unjustified.map(|(atom, _)| atom).collect()).ok_or(Stopped)
}

/// A minimal set of rules whose reduct entails `atom`, given the atoms that are `known`. The whole reduct must do so.
pub fn entailing_rules(
    ground: &GroundProgram,
    (model, semantics): (&Model, Semantics),
    known: &[Atom],
    atom: Atom,
    cancel: &Cancel,
) -> Result<Vec<usize>, Stopped> {
    let (mut reduct, origins) = reduct(ground, model, semantics, cancel)?;
    for &known in known.iter().filter(|&&known| ground.aggregate(known).is_none()) {
        let source = crate::program::SourceId::IMPLICIT;
        reduct.rules.push(Rule { choice: false, head: &[known], body: &[], source });
    }
    let treat = |index: usize, _: Rule| origins.get(index).map_or(Treatment::Keep, |&rule| Treatment::Switch(rule));
    let is_false = [Literal::new(atom, Sign::Not)];
    let found = Switched::new(&reduct, cancel, treat)?.minimal_subset(Semantics::Stable, &is_false, cancel);
    found.is_minimal.then_some(found.members).ok_or(Stopped)
}
