//! The part of a program whose conflicts no input could mend.
//!
//! A predicate is *open* if an input bears on it. A statement is kept if it has nothing to do with an open predicate,
//! or if it is a normal rule or a constraint whose body stays true when open atoms are added. Take a model of the
//! program with any instance. Its atoms that are not open, with what the kept rules derive from them, are a subset of
//! it, and so a model of the kept statements. Hence if those have no model, no instance gives the program one.

use rustc_hash::FxHashSet;

use super::survey::Survey;
use super::terms::numbers;
use crate::cancel::{Cancel, Stopped};
use crate::program::{Program, extension};
use crate::syntax::ast::{
    Aggregate, AggregateFunction, BodyItem, Head, Kind, Literal, LiteralKind, Relation, Sign, Signature,
};
use crate::syntax::visit::{Role, defined};

/// `None` if no input bears on the program's models.
pub fn settled_part(program: &Program, cancel: &Cancel) -> Result<Option<Program>, Stopped> {
    let survey = Survey::of(program, cancel)?;
    let mut is_touched: Vec<_> = program.sources.iter().map(|it| survey.constants.bear_on(&it.statement)).collect();
    let lacks_value = is_touched.clone();
    let heads = |slot: usize| match &program.sources[slot].statement.kind {
        Kind::Facts(signatures) => signatures.clone(),
        kind => defined(kind),
    };
    let mut pending: Vec<_> = survey.world.usage().map(|(it, _)| it).filter(|&it| survey.world.is_input(it)).collect();
    pending.extend((0..lacks_value.len()).filter(|&slot| lacks_value[slot]).flat_map(heads));
    let mut open = Open::default();
    while let Some(signature) = pending.pop() {
        if !open.0.insert(signature) {
            continue;
        }
        // What a disjunction or a bounded choice does with one of its heads depends on the others.
        let ties_heads = |&&slot: &&u32| match &program.sources[slot as usize].statement.kind {
            Kind::Rule(rule) => rule.head_atom().is_none(),
            _ => false,
        };
        for &slot in survey.world.definers(signature).iter().filter(ties_heads).chain(survey.world.readers(signature)) {
            if !std::mem::replace(&mut is_touched[slot as usize], true) {
                pending.extend(heads(slot as usize));
            }
        }
    }
    if open.0.is_empty() && !is_touched.contains(&true) {
        return Ok(None);
    }
    let is_kept = |slot: usize| {
        let statement = &program.sources[slot].statement;
        match &statement.kind {
            Kind::Const { .. } => true,
            _ if lacks_value[slot] => false,
            Kind::Facts(_) => true,
            Kind::Rule(_) if !is_touched[slot] => true,
            Kind::Rule(rule) => {
                let is_normal = rule.head == Head::None || rule.head_atom().is_some();
                is_normal && extension(statement).is_none() && rule.body.iter().all(|item| open.keeps_true(item))
            }
            kind @ Kind::Edge { .. } => !open.is_read_by(kind),
            _ => false,
        }
    };
    let mut settled = program.clone();
    let mut slots = 0..;
    settled.sources.retain(|_| slots.next().is_some_and(is_kept));
    Ok(Some(settled))
}

#[derive(Default)]
struct Open(FxHashSet<Signature>);

impl Open {
    fn is_read_by(&self, kind: &Kind) -> bool {
        let mut found = false;
        kind.walk_atoms(|atom, role| {
            found |= role != Role::Defined && atom.signatures().any(|it| self.0.contains(&it))
        });
        found
    }

    fn is_in(&self, literal: &Literal) -> bool {
        matches!(&literal.kind, LiteralKind::Atom(atom) if atom.signatures().any(|it| self.0.contains(&it)))
    }

    /// Whether the item stays true when open atoms are added.
    fn keeps_true(&self, item: &BodyItem) -> bool {
        match item {
            BodyItem::Literal(literal) => literal.sign == Sign::Positive || !self.is_in(literal),
            BodyItem::Conditional(it) => !self.is_in(&it.literal) && !it.condition.iter().any(|it| self.is_in(it)),
            BodyItem::Aggregate(sign, aggregate) => {
                let literals = aggregate.elements.iter().flat_map(|it| it.literal.iter().chain(&it.condition));
                let mut open = literals.filter(|it| self.is_in(it)).peekable();
                open.peek().is_none() || open.all(|it| it.sign == Sign::Positive) && is_monotone(*sign, aggregate)
            }
            BodyItem::Theory(..) => false,
        }
    }
}

/// Whether the aggregate stays true when it gets more elements.
fn is_monotone(sign: Sign, aggregate: &Aggregate) -> bool {
    let has_no_negative_weight = || {
        let mut weights = aggregate.elements.iter().filter_map(|element| element.tuple.first());
        weights.all(|weight| numbers(weight).is_some_and(|values| *values.start() >= 0))
    };
    let grows = match aggregate.function {
        Some(AggregateFunction::Min) => false,
        Some(AggregateFunction::Sum) => has_no_negative_weight(),
        _ => true,
    };
    let is_lower_bound = |relation| matches!(relation, Relation::Greater | Relation::GreaterEqual);
    grows
        && match (sign, &aggregate.guards[..]) {
            (Sign::Positive, guards) => guards.iter().all(|&(relation, _)| is_lower_bound(relation)),
            (Sign::Not, &[(relation, _)]) => is_lower_bound(relation.negated()),
            _ => false,
        }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::lint::testing::{Style, models, random_text};
    use crate::lint::tests::helpers::BOTH;

    fn settled(text: &str) -> String {
        let part = settled_part(&Program::parse(text), &Cancel::default()).unwrap();
        part.map_or(text.into(), |part| part.sources.iter().map(|source| &*source.statement.text).collect())
    }

    #[test]
    fn only_what_an_input_cannot_undo_is_kept() {
        assert_eq!(settled("a(1). :- 1 { a(X); b(X) }. :- not b(1). :- { b(X) } 0."), "a(1). :- 1 { a(X); b(X) }.");
        assert_eq!(settled("a. r(1..n). :- not r(1). n { q }. :- not q. :- a."), "a. :- a.");
        assert_eq!(settled("a ; b. a :- in(1). :- not b."), " a :- in(1).");
    }

    #[test]
    fn no_instance_mends_a_conflict_of_the_settled_part() {
        let mut conflicts = 0;
        for seed in 0..1500 {
            let mut random = Rng::with_seed(seed);
            let rules = random_text(&mut random, Style { variables: seed % 2 == 0, extended: seed % 3 > 0 }, 3..9);
            let text = format!("#defined a/0. #defined p/1.\n{rules}");
            let semantics = BOTH[random.usize(..2)];
            if models(&settled(&text), semantics).is_empty() {
                conflicts += 1;
                for instance in ["", "a.", "p(1).", "p(1;2;c).", "a. p(2)."] {
                    assert_eq!(models(&format!("{text}{instance}"), semantics).len(), 0, "{text}{instance}");
                }
            }
        }
        assert!(conflicts > 30, "{conflicts}");
    }
}
