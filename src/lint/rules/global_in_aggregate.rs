//! A variable that seems to range over the elements of an aggregate or choice, but is fixed by the rest of the rule.

use rustc_hash::FxHashSet;

use super::prelude::*;
use crate::lint::terms::aggregates;
use crate::syntax::visit::Scope;

pub const LINT: Lint = Lint {
    code: Code::GlobalInAggregate,
    level: Severity::Warning,
    summary: "A global variable that seems to range over an aggregate",
    details: "A variable that also occurs outside the braces has one value in each instance of the rule. It is a \
              warning where that leaves a count, sum or bounded choice with a single element. Any other global \
              variable in a tuple gets a note, as it does from clingo.",
    example: "day(1..3).\n{ open(1..3) }.\ntotal(N) :- day(D), N = #count { D : open(D) }.",
    check: Check::Program(check),
};

fn check(survey: &Survey, remarks: &Remarks) -> Result<Vec<Diagnostic>, Stopped> {
    let mut found = Vec::new();
    for (step, source) in survey.sources().enumerate() {
        remarks.cancel.poll(step)?;
        let kind = &source.statement.kind;
        if aggregates(kind).next().is_none() {
            continue;
        }
        let mut globals: FxHashMap<Name, Span> = FxHashMap::default();
        kind.walk_terms(|term, scope| {
            if let (TermKind::Variable(name), Scope::Global) = (&term.kind, scope) {
                globals.entry(*name).or_insert(term.span);
            }
        });
        for Finding { name, span, severity, effect } in aggregates(kind).filter_map(|it| judge(it, &globals)) {
            let message = format!("`{name}` also occurs outside the braces, so it does not range here{effect}");
            let mut diagnostic = Diagnostic::new(Code::GlobalInAggregate, severity, source.locate(span), message);
            diagnostic.related.push((source.locate(globals[&name]), format!("this makes `{name}` global")));
            found.push(diagnostic);
        }
    }
    Ok(found)
}

struct Finding {
    name: Name,
    span: Span,
    severity: Severity,
    effect: &'static str,
}

fn judge(aggregate: &Aggregate, globals: &FxHashMap<Name, Span>) -> Option<Finding> {
    if let [element] = &aggregate.elements[..]
        && !aggregate.guards.is_empty()
        && let Some((name, span)) = meant_to_range(element, globals)
    {
        let effect = ", and each instance of the rule has at most one element; give it another name here";
        return Some(Finding { name, span, severity: Severity::Warning, effect });
    }
    let in_tuples = variables(aggregate.elements.iter().flat_map(|element| &element.tuple));
    let (name, span) = in_tuples.into_iter().find(|(name, _)| globals.contains_key(name))?;
    Some(Finding { name, span, severity: Severity::Info, effect: ": it has the same value in all tuples" })
}

/// A variable that is counted and has a condition to range over, in an element where nothing can vary.
fn meant_to_range(element: &AggregateElement, globals: &FxHashMap<Name, Span>) -> Option<(Name, Span)> {
    let counted = || element.tuple.iter().chain(element.literal.iter().flat_map(arguments));
    let can_vary = |kind: &TermKind| match kind {
        TermKind::Variable(name) => !globals.contains_key(name),
        kind => crate::syntax::visit::varies(kind),
    };
    let is_pooled = |it: &Literal| matches!(&it.kind, LiteralKind::Atom(atom) if atom.arguments.len() > 1);
    if counted().any(|term| term.any(&can_vary)) || element.literal.as_ref().is_some_and(is_pooled) {
        return None;
    }
    let positive = element.condition.iter().filter(|literal| literal.sign == Sign::Positive);
    let ranges: FxHashSet<_> = variables(positive.flat_map(arguments)).into_iter().map(|(name, _)| name).collect();
    variables(counted()).into_iter().find(|(name, _)| ranges.contains(name))
}

fn arguments(literal: &Literal) -> impl Iterator<Item = &Term> {
    let atom = if let LiteralKind::Atom(atom) = &literal.kind { Some(atom) } else { None };
    atom.into_iter().flat_map(|atom| atom.arguments.iter().flatten())
}

fn variables<'a>(terms: impl Iterator<Item = &'a Term>) -> Vec<(Name, Span)> {
    let mut found = Vec::new();
    for term in terms {
        term.walk(&mut |term| {
            if let TermKind::Variable(name) = term.kind {
                found.push((name, term.span));
            }
        });
    }
    found
}

#[test]
fn it_is_a_warning_where_one_element_is_left() {
    says(
        Code::GlobalInAggregate,
        &[
            ("n(T,N) :- team(T), N = #count { T : wins(T) }.", "Warning `T`: `T` also occurs outside the braces"),
            ("1 { on(S) : shelf(S) } 1 :- box(S).", "Warning `S`"),
            (":- bin(B), #sum { W,I,B : in(I,B), weight(I,W) } > 9.", "Info `B`"),
            (":~ d(X), #count { X,Y : e(X,Y) } > 1. [1,X]", "Info `X`"),
            ("1 { on(B,S) : shelf(S) } 1 :- box(B).", ""),
            ("{ on(S) : shelf(S) } :- box(S).", ""),
            ("1 { on(B,1..3) : light(B) } 1 :- box(B).", ""),
            ("1 { l(B) : left(B); r(B) : right(B) } 1 :- box(B).", ""),
            (":- bin(B), #count { I : in(I,B) } > 2. #minimize { W,I : weight(I,W) }.", ""),
        ],
    );
}
