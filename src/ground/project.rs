//! Projecting `_` out of the positive atoms of a recursion.
//!
//! Outside a recursion, the join groups the atoms that differ only at `_` into an aggregate. Inside one, the p-stable
//! reduct would tell that aggregate from the atoms. An auxiliary predicate with `aux(X) :- p(X,_).` as its only rule
//! changes no model under either semantics, and grows with the recursion like any other.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use xxhash_rust::xxh3::Xxh3Default;

use super::prepare::{Components, Prepared, Sources};
use crate::program::{AtomExpr, Clause, Expr, Goal, Symbols, Target};
use crate::syntax::Name;
use crate::syntax::ast::{Sign, Signature};

/// No name that a user can write starts with this.
const PREFIX: char = '#';

pub fn is_auxiliary(signature: Signature) -> bool {
    signature.name.starts_with(PREFIX)
}

/// The sources with auxiliary predicates in place, or `None` if no clause needs one. Each `step` of incremental
/// mode has its own.
pub fn project(sources: &Sources, components: &Components, step: u32, symbols: &mut Symbols) -> Option<Sources> {
    let mut projected: Option<Sources> = None;
    let mut defined = FxHashSet::default();
    for (place, (_, prepared)) in sources.iter().enumerate() {
        if !prepared.clauses.iter().any(|clause| clause.body.iter().any(|goal| multiplies(goal, clause, components))) {
            continue;
        }
        let mut clauses = Vec::new();
        for clause in &prepared.clauses {
            let mut rewritten = clause.clone();
            for goal in rewritten.body.iter_mut().filter(|goal| multiplies(goal, clause, components)) {
                let Goal::Atom(_, atom) = goal else { continue };
                let projection = Projection::of(atom, step);
                if defined.insert(projection.signature) {
                    clauses.extend(projection.definition(symbols));
                }
                *atom = projection.atom(projection.arguments.clone(), symbols);
            }
            clauses.push(rewritten);
        }
        projected.get_or_insert_with(|| sources.clone())[place].1 = Arc::new(Prepared::with_clauses(prepared, clauses));
    }
    projected
}

/// Whether the goal is a recursive atom with `_`, each match of which would be joined with other goals.
fn multiplies(goal: &Goal, clause: &Clause, components: &Components) -> bool {
    let Goal::Atom(Sign::Positive, atom) = goal else { return false };
    let joins = |other: &&Goal| match other {
        Goal::Atom(sign, other) => *sign == Sign::Positive && !matches!(other.expr, Expr::Value(_)),
        Goal::Compare(..) => false,
        _ => true,
    };
    let mut is_recursive = false;
    if atom.expr.has_wildcard() {
        clause.each_defined(&mut |head| is_recursive |= components.together(head, atom.signature));
    }
    is_recursive && clause.body.iter().filter(joins).nth(1).is_some()
}

struct Projection {
    signature: Signature,
    /// The atom, with a new variable in the place of each of the `arguments`.
    pattern: AtomExpr,
    /// The largest subterms that have variables and no `_`.
    arguments: Vec<Expr>,
}

impl Projection {
    fn of(atom: &AtomExpr, step: u32) -> Self {
        fn abstracted(expr: &Expr, arguments: &mut Vec<Expr>) -> Expr {
            match expr {
                Expr::Wildcard | Expr::Value(_) => expr.clone(),
                Expr::Function(functor, parts) if expr.has_wildcard() => {
                    Expr::Function(*functor, parts.iter().map(|part| abstracted(part, arguments)).collect())
                }
                _ => {
                    arguments.push(expr.clone());
                    Expr::Variable(arguments.len() - 1)
                }
            }
        }
        let mut arguments = Vec::new();
        let pattern = AtomExpr { signature: atom.signature, expr: abstracted(&atom.expr, &mut arguments) };
        let mut hasher = Xxh3Default::new();
        (&pattern, step).hash(&mut hasher);
        let name = Name::new(&format!("{PREFIX}{:x}", hasher.digest128()));
        Self { signature: Signature { name, arity: arguments.len() as u32, negated: false }, pattern, arguments }
    }

    fn atom(&self, arguments: Vec<Expr>, symbols: &mut Symbols) -> AtomExpr {
        let functor = symbols.functor(self.signature);
        let expr = match arguments[..] {
            [] => Expr::Value(symbols.intern(functor, &[])),
            _ => Expr::Function(functor, arguments.into()),
        };
        AtomExpr { signature: self.signature, expr }
    }

    /// The rule, and its converse as a constraint, so that the other atoms decide the auxiliary one in every
    /// classical model too.
    fn definition(&self, symbols: &mut Symbols) -> [Clause; 2] {
        let slots = self.arguments.len();
        let head = self.atom((0..slots).map(Expr::Variable).collect(), symbols);
        let clause = |target, body| Clause { target, body, names: vec![None; slots], slots };
        let matched = |sign| Goal::Atom(sign, self.pattern.clone());
        [
            clause(Target::Atom(head.clone()), vec![matched(Sign::Positive)]),
            clause(Target::Constraint, vec![Goal::Atom(Sign::Positive, head), matched(Sign::Not)]),
        ]
    }
}
