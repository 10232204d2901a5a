//! Shifting a disjunction: `a ; b :- B.` becomes `a :- B, not b.` and `b :- B, not a.`
//!
//! P-stable semantics is defined that way. The stable models stay when the head is cycle-free and no two of its atoms
//! can be the same.

use super::dependencies::reached;
use super::{Place, is_sound};
use crate::diagnostic::Fix;
use crate::program::Program;
use crate::semantics::Semantics;
use crate::syntax::Name;
use crate::syntax::ast::{Atom, BodyItem, Head, Kind, Literal, LiteralKind, Sign, Term, TermKind};
use crate::syntax::print::{Printer, rule_text};
use crate::syntax::visit::varies;

/// The result grows with the square of the head.
const LONGEST_HEAD: usize = 32;

pub fn shift_disjunction(place: Place, index: usize) -> Option<Fix> {
    let (_, rule) = place.rule(index)?;
    let Head::Disjunction(elements) = &rule.head else { return None };
    let mut atoms = Vec::new();
    for element in Some(elements).filter(|elements| elements.len() <= LONGEST_HEAD)? {
        let Literal { sign: Sign::Positive, kind: LiteralKind::Atom(atom), .. } = &element.literal else { return None };
        let is_single = atom.arguments.len() == 1 && !atom.arguments[0].iter().any(|term| term.any(&varies));
        atoms.push(Some(atom).filter(|_| is_single && element.condition.is_empty())?);
    }
    if place.semantics == Semantics::Stable && !is_cycle_free(place.program, &atoms) {
        return None;
    }
    let shifted = Vec::from_iter((0..atoms.len()).map(|own| {
        let others = elements.iter().enumerate().filter(|&(other, _)| other != own);
        let negated = others.map(|(_, other)| BodyItem::Literal(Literal { sign: Sign::Not, ..other.literal.clone() }));
        rule_text(
            &Printer::plain().atom(atoms[own]),
            &Printer::plain().body(&Vec::from_iter(rule.body.iter().cloned().chain(negated))),
        )
    }));
    let fix =
        Fix { title: "Shift the disjunction into normal rules".into(), edits: vec![place.replace(index, &shifted)] };
    is_sound(&shifted.concat()).then_some(fix)
}

fn is_cycle_free(program: &Program, atoms: &[&Atom]) -> bool {
    let predicates = Vec::from_iter(atoms.iter().flat_map(|atom| atom.signatures()));
    let below = Vec::from_iter(predicates.iter().map(|&predicate| reached(program, &[predicate], true)));
    let is_constant = |name: Name| {
        let defines = |kind: &Kind| matches!(kind, Kind::Const { name: defined, .. } if *defined == name);
        program.constants.iter().any(|(defined, _)| *defined == name)
            || program.sources.iter().any(|source| defines(&source.statement.kind))
    };
    (0..atoms.len()).flat_map(|a| (0..a).map(move |b| (a, b))).all(|(a, b)| {
        let mut arguments = atoms[a].arguments[0].iter().zip(&atoms[b].arguments[0]);
        !(below[a].contains(&predicates[b]) && below[b].contains(&predicates[a]))
            && (predicates[a] != predicates[b] || arguments.any(|(x, y)| differ(x, y, &is_constant)))
    })
}

/// Whether the terms have different values in every instance.
fn differ(a: &Term, b: &Term, is_constant: &impl Fn(Name) -> bool) -> bool {
    let is_rigid = |term: &Term| match &term.kind {
        TermKind::Function(name, arguments) => !arguments.is_empty() || !is_constant(*name),
        kind => matches!(kind, TermKind::Number(_) | TermKind::String(_)),
    };
    is_rigid(a)
        && is_rigid(b)
        && match (&a.kind, &b.kind) {
            (TermKind::Function(f, xs), TermKind::Function(g, ys)) if f == g && xs.len() == ys.len() => {
                xs.iter().zip(ys).any(|(x, y)| differ(x, y, is_constant))
            }
            (x, y) => x != y,
        }
}
