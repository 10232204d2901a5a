//! The terms that variables range over in the ground test, and when they are enough for a proof.

use std::collections::BTreeSet;

use super::listing::{Item, mentions};
use crate::syntax::ast::{BodyItem, Head, Kind, Literal, LiteralKind, Relation, Rule, Sign, Term, TermKind};
use crate::syntax::print::Printer;
use crate::syntax::visit::{Part, is_variable};

/// The integers from 0 to this are all tried if a program counts that far.
const MOST_COUNTED: i64 = 12;

/// For rules that are universal sentences over equality, the most variables in one. A counter-example stays one
/// when it is cut down to the written terms and the values in one failed instance, so that many fresh constants
/// decide the question for all data.
pub fn fresh_constants_for_proof(items: &[&Item]) -> Option<usize> {
    let open = items.iter().filter(|item| mentions(&item.kind, is_variable));
    open.map(|item| is_universal(item.rule()?).then(|| variable_count(&item.kind))).try_fold(0, |a, b| Some(a.max(b?)))
}

pub fn variable_count(kind: &Kind) -> usize {
    let (mut names, mut anonymous) = (BTreeSet::new(), 0);
    kind.walk_terms(|term, _| match term.kind {
        TermKind::Variable(name) => _ = names.insert(name),
        TermKind::Anonymous => anonymous += 1,
        _ => {}
    });
    names.len() + anonymous
}

fn is_universal(rule: &Rule) -> bool {
    let is_ground = |head: Head, body: &[BodyItem]| {
        !mentions(&Kind::Rule(Rule { head, head_span: rule.head_span, body: body.to_vec() }), is_variable)
    };
    let head = match &rule.head {
        _ if is_ground(rule.head.clone(), &[]) => true,
        Head::Literal(literal) => is_flat(literal),
        Head::Disjunction(all) => all.iter().all(|one| one.condition.is_empty() && is_flat(&one.literal)),
        Head::Aggregate(choice) => {
            let mut literals = choice.elements.iter().flat_map(|one| one.literal.iter().chain(&one.condition));
            choice.function.is_none() && choice.guards.is_empty() && literals.all(is_flat)
        }
        _ => false,
    };
    head && rule.body.iter().all(|item| match item {
        BodyItem::Literal(literal) => is_flat(literal),
        _ => is_ground(Head::None, std::slice::from_ref(item)),
    })
}

/// Whether variables are only whole arguments, or sides of `=` and `!=`.
fn is_flat(literal: &Literal) -> bool {
    let flat = |term: &Term| match term.kind {
        TermKind::Variable(_) => true,
        TermKind::Anonymous => literal.sign == Sign::Positive,
        _ => !term.any(&is_variable),
    };
    match &literal.kind {
        LiteralKind::Atom(atom) => atom.arguments.iter().flatten().all(flat),
        LiteralKind::Boolean(_) => true,
        LiteralKind::Comparison(first, rest) => {
            let terms = || [first].into_iter().chain(rest.iter().map(|(_, term)| term));
            let is_equality = rest.iter().all(|(link, _)| matches!(link, Relation::Equal | Relation::NotEqual));
            if is_equality { terms().all(flat) } else { !terms().any(|term| term.any(&is_variable)) }
        }
    }
}

/// The largest subterms without variables.
pub fn written_terms(items: &[&Item]) -> BTreeSet<String> {
    fn gather(term: &Term, found: &mut BTreeSet<String>) {
        if term.any(&is_variable) {
            term.children().iter().for_each(|child| gather(child, found));
        } else {
            found.insert(Printer::plain().term(term));
        }
    }
    let mut found = BTreeSet::new();
    for item in items {
        item.kind.walk(&mut |part, _| match part {
            Part::Atom(atom, _) => atom.arguments.iter().flatten().for_each(|term| gather(term, &mut found)),
            Part::Term(term) => gather(term, &mut found),
        });
    }
    found
}

/// The integers at which comparisons and bounds with variables are likely to tip: those written, their neighbours,
/// and enough small ones to count up to them.
pub fn nearby_integers(items: &[&Item]) -> BTreeSet<String> {
    let mut found = BTreeSet::from([-1, 0, 1, 2]);
    for item in items.iter().filter(|item| mentions(&item.kind, is_variable)) {
        item.kind.walk_terms(|term, _| match &term.kind {
            &TermKind::Number(number) => {
                found.extend(number.saturating_sub(1)..=number.saturating_add(1));
                found.extend((0..number).take_while(|_| number < MOST_COUNTED));
            }
            TermKind::Unary(_, operand) => {
                if let TermKind::Number(number) = operand.kind {
                    found.extend((-number).saturating_sub(1)..=1 - number);
                }
            }
            _ => {}
        });
    }
    found.iter().map(i64::to_string).collect()
}
