//! Elements of a sum or an objective that have the same tuple, and so count once.

use rustc_hash::FxHashSet;

use super::prelude::*;
use crate::lint::terms::{aggregates, identical, mix, mix_node};
use crate::syntax::visit::{Scope, is_variable, varies};

pub const LINT: Lint = Lint {
    code: Code::EqualTuples,
    level: Severity::Warning,
    summary: "Elements of a sum or objective that count once",
    details: "A sum is over a set of tuples, and so is each priority of the objective, across all its statements. \
              It is reported when two elements are written with the same tuple, and when a tuple is only a weight \
              though its condition ranges over more. Add a term that tells the elements apart. A sum that only \
              asks whether any element holds is left alone.",
    example: "{ tea; cake }.\n#minimize { 2 : tea; 2 : cake }.",
    check: Check::Program(check),
};

/// An element of a sum, or of the objective.
struct Element<'a> {
    source: &'a Source,
    weight: &'a Term,
    /// Whether `#maximize` turns the weight round.
    is_negated: bool,
    priority: Option<&'a Term>,
    rest: &'a [Term],
    /// The literals that can bind its variables.
    condition: Vec<&'a Literal>,
}

fn check(survey: &Survey, remarks: &Remarks) -> Result<Vec<Diagnostic>, Stopped> {
    let mut found = Vec::new();
    let mut objective: FxHashMap<_, Vec<Element>> = FxHashMap::default();
    for (step, source) in survey.sources().enumerate() {
        remarks.cancel.poll(step)?;
        let kind = &source.statement.kind;
        if let Kind::Optimize { maximize, elements } = kind {
            objective.entry(source.part).or_default().extend(elements.iter().map(|element| {
                let condition = element
                    .body
                    .iter()
                    .filter_map(|item| if let BodyItem::Literal(it) = item { Some(it) } else { None })
                    .collect();
                let OptimizeElement { weight, priority, tuple, .. } = element;
                Element { source, weight, is_negated: *maximize, priority: priority.as_ref(), rest: tuple, condition }
            }));
        }
        let is_sum = |it: &&Aggregate| matches!(it.function, Some(AggregateFunction::Sum | AggregateFunction::SumPlus));
        let mut globals = None;
        for sum in aggregates(kind).filter(is_sum).filter(|sum| !only_asks_for_one(sum)) {
            let elements = sum.elements.iter().filter_map(|element| {
                let (weight, rest) = element.tuple.split_first()?;
                let condition = element.literal.iter().chain(&element.condition).collect();
                Some(Element { source, weight, is_negated: false, priority: None, rest, condition })
            });
            judge(&Vec::from_iter(elements), globals.get_or_insert_with(|| global_variables(kind)), &mut found);
        }
    }
    objective.values().for_each(|elements| judge(elements, &FxHashSet::default(), &mut found));
    Ok(found)
}

/// Whether the sum is the idiom for "some element holds", or for "none does", as in `1 #sum { 1 : p(X) }`.
fn only_asks_for_one(sum: &Aggregate) -> bool {
    let is_zero_test = |(relation, bound): &(Relation, Term)| match relation {
        Relation::GreaterEqual | Relation::Less => bound.kind == TermKind::Number(1),
        _ => bound.kind == TermKind::Number(0),
    };
    let is_positive =
        |it: &AggregateElement| matches!(it.tuple.first(), Some(Term { kind: TermKind::Number(1..), .. }));
    sum.guards.iter().all(is_zero_test) && sum.elements.iter().all(is_positive)
}

fn global_variables(kind: &Kind) -> FxHashSet<Name> {
    let mut names = FxHashSet::default();
    kind.walk_terms(|term, scope| {
        if let (TermKind::Variable(name), Scope::Global) = (&term.kind, scope) {
            names.insert(*name);
        }
    });
    names
}

fn judge(elements: &[Element], globals: &FxHashSet<Name>, found: &mut Vec<Diagnostic>) {
    let is_local =
        |kind: &TermKind| is_variable(kind) && !matches!(kind, TermKind::Variable(it) if globals.contains(it));
    let warning =
        |element: &Element, message| Diagnostic::new(Code::EqualTuples, Severity::Warning, element.at(), message);
    // For each tuple without a local variable: its first element, and its finding once there is one.
    let mut seen: FxHashMap<u64, (&Element, Option<usize>)> = FxHashMap::default();
    // Elements that only compare are the cases of a conditional expression.
    let is_case = |it: &Element| {
        !it.condition.is_empty() && it.condition.iter().all(|it| matches!(it.kind, LiteralKind::Comparison(..)))
    };
    for element in elements.iter().filter(|it| it.weight.kind != TermKind::Number(0) && !is_case(it)) {
        if let Some(left_out) = element.left_out(&is_local) {
            let name = element.source.statement.slice(left_out.span);
            let advice = if left_out.kind == TermKind::Anonymous { "name it and add it" } else { "add it" };
            let message = format!(
                "the tuple leaves out `{name}`, so elements of equal weight count once; {advice} to count each of them"
            );
            found.push(warning(element, message));
        } else if !element.terms().any(|term| term.any(&|kind| is_local(kind) || varies(kind))) {
            let (first, finding) = seen.entry(element.hash()).or_insert((element, None));
            if std::ptr::eq(*first, element) || !first.has_tuple_of(element) {
                continue;
            }
            if let Some(index) = finding {
                found[*index].related.push((element.at(), "the same tuple".into()));
                continue;
            }
            let message = "an earlier element has the same tuple, so they count once when both hold; add a term that \
                           tells them apart";
            *finding = Some(found.len());
            found.push(Diagnostic {
                related: vec![(first.at(), "the same tuple".into())],
                ..warning(element, message.into())
            });
        }
    }
}

impl<'a> Element<'a> {
    fn terms(&self) -> impl Iterator<Item = &'a Term> + use<'a> {
        let priority = self.priority.filter(|priority| priority.kind != TermKind::Number(0));
        [self.weight].into_iter().chain(priority).chain(self.rest)
    }

    fn at(&self) -> crate::span::Location {
        self.source.locate(self.weight.span.to(self.rest.last().or(self.priority).unwrap_or(self.weight).span))
    }

    fn hash(&self) -> u64 {
        let mut hash = mix(0, (self.is_negated, self.rest.len()));
        self.terms().for_each(|term| term.walk(&mut |term| hash = mix_node(hash, term)));
        hash
    }

    fn has_tuple_of(&self, other: &Self) -> bool {
        self.terms().count() == other.terms().count() && self.terms().zip(other.terms()).all(|(a, b)| identical(a, b))
    }

    /// A local variable of a positive atom that the tuple lacks, if nothing but the weight tells its tuples apart.
    fn left_out(&self, is_local: &impl Fn(&TermKind) -> bool) -> Option<&'a Term> {
        if self.rest.iter().any(|term| term.any(is_local)) {
            return None;
        }
        let mut counted = FxHashSet::default();
        for term in self.terms() {
            term.walk(&mut |term| {
                counted.extend(if let TermKind::Variable(name) = term.kind { Some(name) } else { None })
            });
        }
        let mut left_out = None;
        for atom in self.condition.iter().filter_map(|it| crate::lint::terms::atom_under(it, Sign::Positive)) {
            for argument in atom.arguments.iter().flatten() {
                argument.walk(&mut |term| {
                    if is_local(&term.kind) && !matches!(term.kind, TermKind::Variable(name) if counted.contains(&name))
                    {
                        left_out.get_or_insert(term);
                    }
                });
            }
        }
        left_out
    }
}

#[test]
fn tuples_that_collapse_are_found() {
    says(
        Code::EqualTuples,
        &[
            (":- #sum { 3 : a; 2 : b; 3 : c; 3 : d } > 4.", "`3`: an earlier element has the same tuple"),
            (":~ a. [1@0,x]\n:~ b. [1,x]", "`1,x`: an earlier element"),
            (":- d(X), #sum { X : a; X : b } > 4.", "an earlier element"),
            ("#minimize { C : take(I), cost(I,C) }.", "`C`: the tuple leaves out `I`"),
            (":~ late(_). [1@2]", "`1@2`: the tuple leaves out `_`"),
            (":- 1 #sum { 1 : p(X); 1 : q }. s(S) :- t(T), S = #sum { 1 : T = a; 1 : T = b }.", ""),
            (":- #sum { 1,a : a; 1,b : b; 0 : c; 0 : d } > 1.", ""),
            ("#minimize { 1@1 : a; 1@2 : b; 1,2 : c }. #maximize { 1@1 : d }.", ""),
            ("#minimize { C : total(C); C,I : take(I,J), cost(J,C) }.", ""),
            (":- bin(B), #sum { W : load(B,W) } > 9. :- #count { 1 : a; 1 : b } > 0.", ""),
        ],
    );
}
