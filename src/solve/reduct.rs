//! The reduct of a whole program as clauses, straight from the definitions.
//!
//! The papers write it `RED(P, M)`: the program P without the literals `not b` whose b is outside the model M.

use super::encoding::{Encoding, allows, sum_of};
use super::{Backend, Model, ModelKind, Options, Solver};
use crate::cancel::{Cancel, Stopped};
use crate::ground::{Atom, GroundProgram, Literal};
use crate::sat::{Lit, Sum};
use crate::semantics::Semantics;
use crate::syntax::ast::Sign;

/// Whether a classical model of the program is stable.
pub fn is_stable(program: &GroundProgram, model: &Model, cancel: &Cancel) -> Result<bool, Stopped> {
    is_entailed_by_reduct(program, model, Semantics::Stable, Backend::default(), cancel)
}

/// A model that is p-stable but not stable, whatever its costs. `None` proves that the two semantics agree.
pub fn find_unstable(program: &GroundProgram, backend: Backend, cancel: &Cancel) -> Result<Option<Model>, Stopped> {
    let mut solver = Solver::new(program, Options { kind: ModelKind::PStable, backend, ..Options::default() }, cancel)?;
    require_reduct_countermodel(&mut solver.encoding, Semantics::Stable, cancel)?;
    solver.search(&[])
}

/// Whether every model of the reduct by `model` contains it, by one call to a new solver.
pub(super) fn is_entailed_by_reduct(
    program: &GroundProgram,
    model: &Model,
    semantics: Semantics,
    backend: Backend,
    cancel: &Cancel,
) -> Result<bool, Stopped> {
    let mut encoding = Encoding::new(program, backend);
    for (index, lit) in encoding.atoms.iter_mut().enumerate() {
        *lit = Some(Lit::constant(model.contains(Atom(index as u32))));
    }
    require_reduct_countermodel(&mut encoding, semantics, cancel)?;
    Ok(!encoding.circuit.solve(&[], cancel)?)
}

/// Requires that the reduct by the encoding's model M has a model N that misses an atom of M.
fn require_reduct_countermodel(encoding: &mut Encoding, semantics: Semantics, cancel: &Cancel) -> Result<(), Stopped> {
    let program = encoding.program;
    let (mut in_n, mut in_both) = (vec![Lit::FALSE; program.atoms.len()], vec![Lit::FALSE; program.atoms.len()]);
    let mut missed = Vec::new();
    for atom in encoding.plain_atoms() {
        cancel.poll(atom.index())?;
        let (m, n) = (encoding.atom(atom), encoding.circuit.new_var());
        in_both[atom.index()] = encoding.circuit.and([m, n]);
        in_n[atom.index()] = if semantics == Semantics::Stable { in_both[atom.index()] } else { n };
        missed.push(encoding.circuit.and([m, !n]));
    }
    encoding.circuit.clause(missed);
    let mut sums: Vec<Option<Sum>> = program.sets.iter().map(|_| None).collect();
    let mut reduced = |encoding: &mut Encoding, literal: Literal| {
        let (atom, in_m) = (literal.atom(), encoding.literal(literal));
        match (literal.sign(), program.aggregate(atom)) {
            (Sign::Positive, None) => in_n[atom.index()],
            (Sign::Not, None) if semantics == Semantics::PStable => !in_both[atom.index()],
            (Sign::Positive, Some((aggregate, elements))) if in_m != Lit::FALSE => {
                let sum = sums[aggregate.set as usize].get_or_insert_with(|| {
                    let literals = || elements.iter().flat_map(|element| element.condition.literals());
                    let mut in_m = encoding.literals(literals()).into_iter();
                    sum_of(&mut encoding.circuit, elements, |_, literal| match (literal.sign(), in_m.next()) {
                        (Sign::Not | Sign::NotNot, Some(lit)) => lit,
                        _ => in_both[literal.atom().index()],
                    })
                });
                let holds = allows(&mut encoding.circuit, sum, aggregate);
                encoding.circuit.and([in_m, holds])
            }
            _ => in_m,
        }
    };
    for (step, rule) in program.rules.iter().enumerate().filter(|(_, rule)| !rule.head.is_empty()) {
        cancel.poll(step)?;
        let mut clause: Vec<_> = rule.body.iter().map(|&literal| !reduced(encoding, literal)).collect();
        if rule.choice {
            clause.push(!encoding.atom(rule.head[0]));
        }
        // The shifted rules for a head say together that M and N share a head atom, or that N has them all.
        let all = encoding.circuit.and(rule.head.iter().map(|head| in_n[head.index()]));
        clause.extend(rule.head.iter().map(|head| in_both[head.index()]).chain([all]));
        encoding.circuit.clause(clause);
    }
    Ok(())
}
