//! Which predicates and statements depend on each other.

use rustc_hash::FxHashMap;

use super::Graph;
use crate::syntax::ast::{Kind, Signature};
use crate::syntax::visit::Role;

/// Predicates and statements that lie on a cycle together have the same number.
pub struct Recursion {
    pub predicates: FxHashMap<Signature, u32>,
    pub statements: Vec<u32>,
}

impl Recursion {
    pub fn of(statements: &[&Kind]) -> Self {
        // The first nodes are the statements, and the predicates follow.
        let mut predicates = FxHashMap::<Signature, u32>::default();
        let mut edges = Vec::new();
        for (statement, kind) in (0..).zip(statements) {
            kind.walk_atoms(|atom, role| {
                for signature in atom.signatures() {
                    let next = (statements.len() + predicates.len()) as u32;
                    let predicate = *predicates.entry(signature).or_insert(next);
                    edges.push(if role == Role::Defined { (predicate, statement) } else { (statement, predicate) });
                }
            });
        }
        let mut components = Graph::new(statements.len() + predicates.len(), &edges).components().of;
        predicates.values_mut().for_each(|node| *node = components[*node as usize]);
        components.truncate(statements.len());
        Self { predicates, statements: components }
    }
}
