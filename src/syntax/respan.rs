//! Changing every span of a statement.

use super::ast::{Aggregate, TheoryAtom};
use super::ast::{AggregateElement, Atom, BodyItem, Conditional, Head, Kind, Literal, LiteralKind, Term, TermKind};
use crate::span::Span;

type Visit<'a> = &'a mut dyn FnMut(&mut Span);

impl Kind {
    pub fn each_span(&mut self, visit: Visit) {
        match self {
            Self::Rule(rule) => {
                visit(&mut rule.head_span);
                match &mut rule.head {
                    Head::None => {}
                    Head::Literal(head) => literal(head, visit),
                    Head::Disjunction(heads) => heads.iter_mut().for_each(|head| conditional(head, visit)),
                    Head::Aggregate(head) => aggregate(head, visit),
                    Head::Theory(head) => theory(head, visit),
                }
                items(&mut rule.body, visit);
            }
            Self::Optimize { elements, .. } => {
                for element in elements {
                    terms(
                        [&mut element.weight].into_iter().chain(&mut element.priority).chain(&mut element.tuple),
                        visit,
                    );
                    items(&mut element.body, visit);
                }
            }
            Self::ShowSignature(named) | Self::Defined(named) | Self::ProjectSignature(named) => {
                visit(&mut named.name_span)
            }
            Self::ShowTerm { term, body } => {
                terms([term], visit);
                items(body, visit);
            }
            Self::Const { name_span, value, .. } => {
                visit(name_span);
                terms([value], visit);
            }
            Self::External { atom: subject, body, value } => directive(Some(subject), body, value, visit),
            Self::ProjectAtom { atom: subject, body } => directive(Some(subject), body, None, visit),
            Self::Heuristic { atom: subject, body, terms } => directive(Some(subject), body, terms, visit),
            Self::Edge { nodes, body } => directive(None, body, nodes, visit),
            Self::Include { path_span, .. } => visit(path_span),
            Self::Empty
            | Self::Broken
            | Self::Facts(_)
            | Self::ShowNothing
            | Self::Program { .. }
            | Self::Script
            | Self::Theory => {}
        }
    }
}

fn directive<'a>(
    subject: Option<&mut Atom>,
    body: &mut [BodyItem],
    others: impl IntoIterator<Item = &'a mut Term>,
    visit: Visit,
) {
    subject.into_iter().for_each(|subject| atom(subject, visit));
    items(body, visit);
    terms(others, visit);
}

fn items(body: &mut [BodyItem], visit: Visit) {
    for item in body {
        match item {
            BodyItem::Literal(item) => literal(item, visit),
            BodyItem::Conditional(item) => conditional(item, visit),
            BodyItem::Aggregate(_, item) => aggregate(item, visit),
            BodyItem::Theory(_, item) => theory(item, visit),
        }
    }
}

fn aggregate(aggregate: &mut Aggregate, visit: Visit) {
    visit(&mut aggregate.span);
    terms(aggregate.guards.iter_mut().map(|(_, term)| term), visit);
    elements(&mut aggregate.elements, visit);
}

fn theory(atom: &mut TheoryAtom, visit: Visit) {
    visit(&mut atom.span);
    terms(&mut atom.terms, visit);
    terms(atom.difference.iter_mut().flat_map(|it| [&mut it.left, &mut it.right]), visit);
    elements(&mut atom.elements, visit);
}

fn elements(elements: &mut [AggregateElement], visit: Visit) {
    for element in elements {
        visit(&mut element.span);
        terms(&mut element.tuple, visit);
        element.literal.iter_mut().chain(&mut element.condition).for_each(|part| literal(part, visit));
    }
}

fn conditional(conditional: &mut Conditional, visit: Visit) {
    visit(&mut conditional.span);
    [&mut conditional.literal].into_iter().chain(&mut conditional.condition).for_each(|part| literal(part, visit));
}

fn literal(literal: &mut Literal, visit: Visit) {
    visit(&mut literal.span);
    match &mut literal.kind {
        LiteralKind::Atom(inner) => atom(inner, visit),
        LiteralKind::Comparison(first, rest) => {
            terms([first].into_iter().chain(rest.iter_mut().map(|(_, term)| term)), visit)
        }
        LiteralKind::Boolean(_) => {}
    }
}

fn atom(atom: &mut Atom, visit: Visit) {
    visit(&mut atom.span);
    visit(&mut atom.name_span);
    terms(atom.arguments.iter_mut().flatten(), visit);
}

fn terms<'a>(all: impl IntoIterator<Item = &'a mut Term>, visit: Visit) {
    let mut open: Vec<&mut Term> = all.into_iter().collect();
    while let Some(term) = open.pop() {
        visit(&mut term.span);
        match &mut term.kind {
            TermKind::Function(_, parts) | TermKind::Call(_, parts) | TermKind::Pool(parts) => open.extend(parts),
            TermKind::Unary(_, operand) => open.push(operand),
            TermKind::Binary(_, pair) | TermKind::Interval(pair) => open.extend(pair.iter_mut()),
            _ => {}
        }
    }
}
