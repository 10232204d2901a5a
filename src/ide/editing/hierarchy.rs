//! The call hierarchy: a predicate calls those that its rules read.

use std::collections::BTreeMap;

use super::catalog::catalog;
use super::files::{Files, Placed};
use super::names::Entity;
use super::outline::one_line;
use super::symbol::{Symbol, SymbolKind};
use crate::span::{Location, Span};
use crate::syntax::ast::{Atom, Sign, Signature};
use crate::syntax::visit::Role;

#[derive(Debug)]
pub struct Call {
    pub other: Symbol,
    /// The names of the callee in the caller's rules.
    pub sites: Vec<Location>,
}

/// The predicate at the cursor.
pub fn prepare(files: &Files, at: Location) -> Option<Symbol> {
    let Entity::Predicate(signature) = files.name_at(at)?.entity else { return None };
    Some(catalog(files, None).get(&signature)?.symbol())
}

/// The predicates that a statement defines, and the atoms that it reads.
pub(super) fn heads_and_reads<'a>(placed: Placed<'a>) -> (Vec<Signature>, Vec<(&'a Atom, Sign)>) {
    let (mut heads, mut reads) = (Vec::new(), Vec::new());
    placed.statement.kind.walk_atoms(|atom, role| match role {
        Role::Defined => heads.extend(atom.signatures()),
        Role::Read(sign) => reads.push((atom, sign)),
    });
    heads.sort_unstable();
    heads.dedup();
    (heads, reads)
}

/// What depends on the predicate called `name`, such as `edge/2`: other predicates, then constraints and directives.
pub fn incoming(files: &Files, name: &str) -> Vec<Call> {
    let catalog = catalog(files, None);
    let Some(&callee) = catalog.keys().find(|signature| signature.to_string() == name) else { return Vec::new() };
    let (mut callers, mut headless) = (BTreeMap::<Signature, Vec<Location>>::new(), Vec::new());
    for placed in files.statements() {
        let (heads, reads) = heads_and_reads(placed);
        let calls = reads.iter().filter(|(atom, _)| atom.signatures().any(|each| each == callee));
        let sites: Vec<Location> = calls.map(|(atom, _)| placed.locate(atom.name_span)).collect();
        if sites.is_empty() {
            continue;
        }
        heads.iter().for_each(|&head| callers.entry(head).or_default().extend(&sites));
        if heads.is_empty() {
            let (at, name) = (placed.location(), one_line(placed.statement.code()));
            let other = Symbol { kind: SymbolKind::Statement, name, detail: String::new(), at, extent: at.span };
            headless.push(Call { other, sites });
        }
    }
    // The protocol places a call in its caller's file, so a predicate with rules in two files comes twice.
    let by_file = callers.iter().flat_map(|(caller, sites)| {
        let symbol = catalog[caller].symbol();
        sites.chunk_by(|a, b| a.file == b.file).map(move |sites| {
            let elsewhere =
                Symbol { at: sites[0], extent: Span::to(sites[0].span, sites[sites.len() - 1].span), ..symbol.clone() };
            Call {
                other: if symbol.at.file == sites[0].file { symbol.clone() } else { elsewhere },
                sites: sites.to_vec(),
            }
        })
    });
    by_file.chain(headless).collect()
}

/// What the predicate called `name` depends on.
pub fn outgoing(files: &Files, name: &str) -> Vec<Call> {
    let catalog = catalog(files, None);
    let caller = catalog.values().find(|each| each.signature.to_string() == name);
    let mut callees = BTreeMap::<Signature, Vec<Location>>::new();
    for &placed in caller.iter().flat_map(|caller| &caller.definitions) {
        for (atom, _) in heads_and_reads(placed).1 {
            atom.signatures().for_each(|callee| callees.entry(callee).or_default().push(placed.locate(atom.name_span)));
        }
    }
    callees.into_iter().map(|(callee, sites)| Call { other: catalog[&callee].symbol(), sites }).collect()
}

#[cfg(test)]
mod tests {
    use super::super::fixture::Fixture;
    use super::{Call, incoming, outgoing, prepare};

    #[test]
    fn calls_are_dependencies() {
        let fixture =
            Fixture::new("p(X) :- e(X), not q. p(X) :- p(X), e(X). :- $0p(1). r :- p(1).\n%- b.lp\nr :- p(2). e(1).");
        let files = fixture.files();
        let list = |calls: Vec<Call>| -> Vec<String> {
            let place = |call: &Call| files.get(call.other.at.file).unwrap().place(call.other.at.span.start);
            calls.iter().map(|call| format!("{} {} x{}", call.other.name, place(call), call.sites.len())).collect()
        };
        let name = prepare(&files, fixture.cursor).unwrap().name;
        assert_eq!(list(outgoing(&files, &name)), ["e/1 b.lp:1:12 x2", "p/1 a.lp:1:1 x1", "q/0 a.lp:1:19 x1"]);
        assert_eq!(
            list(incoming(&files, &name)),
            ["p/1 a.lp:1:1 x1", "r/0 a.lp:1:51 x1", "r/0 b.lp:1:6 x1", ":- p(1). a.lp:1:42 x1"]
        );
    }
}
