//! Inlining a predicate: a body atom is replaced by each of its definitions in turn (GPPE).
//!
//! That keeps the stable models. It keeps the p-stable ones only for a predicate that is on no cycle, which is then
//! decided before the rule that reads it: `b :- not b. a :- b.` has the model {a, b}, and unfolded it has {b}.

use rustc_hash::{FxHashMap, FxHashSet};

use super::dependencies::{definitions, is_unused, mentions, reached};
use super::{Place, atom_under, is_sound};
use crate::diagnostic::{Edit, Fix, apply_edits};
use crate::equivalence::is_safe;
use crate::lint::delete_statements;
use crate::semantics::Semantics;
use crate::span::Span;
use crate::syntax::ast::{Atom, BodyItem, Kind, Rule, Sign, Signature, Term, TermKind};
use crate::syntax::print::Printer;
use crate::syntax::visit::{Part, Scope, varies};
use crate::syntax::{Name, Statement, TokenKind, statements, tokens};

/// The most rules that one rule may become.
const MOST_COPIES: usize = 64;

/// The most uses in one rule. The rule is parsed again for each.
const MOST_CALLS: usize = 16;

/// On a head it inlines every use in the file, and on a body atom the uses in that rule.
pub fn inline_predicate(place: Place, index: usize) -> Option<Fix> {
    let (source, rule) = place.rule(index)?;
    let cursor = place.within(source);
    let is_here = |atom: &&Atom| atom.span.start <= cursor.start && cursor.end <= atom.span.end;
    let head = rule.head_atom().filter(is_here);
    let atom = head.or_else(|| rule.body.iter().filter_map(|item| atom_under(item, Sign::Positive)).find(is_here))?;
    let predicate = atom.signatures().next()?;
    let defining = definitions(place.program, predicate).filter(|found| (1..=MOST_COPIES).contains(&found.len()))?;
    let mut bodies = Vec::new();
    for &definition in &defining {
        let (source, rule) = place.rule(definition)?;
        let is_recursive = mentions(&source.statement.kind).iter().filter(|(other, _)| *other == predicate).count() > 1;
        // Facts are data, to which an instance may add.
        if rule.head_atom()?.arguments.len() > 1
            || rule.body.is_empty()
            || is_recursive
            || !is_safe(&source.statement.kind)
        {
            return None;
        }
        bodies.push(rule);
    }
    if (place.semantics == Semantics::PStable || is_aggregated(place, predicate))
        && reached(place.program, &[predicate], false).contains(&predicate)
    {
        return None;
    }
    let hosts = if head.is_some() { 0..place.program.sources.len() } else { index..index + 1 };
    let (mut edits, mut finished) = (Vec::new(), Vec::new());
    for host in hosts {
        let Some((source, rule)) = place.rule(host) else { continue };
        match calls(rule, predicate).count() {
            0 => continue,
            1..=MOST_CALLS => {}
            _ => return None,
        }
        let copies = unfold_all(source.statement.code(), predicate, &bodies)?;
        let still_reads = |copy: &String| {
            statements(copy).any(|copy| mentions(&copy.kind).iter().any(|(other, _)| *other == predicate))
        };
        finished.extend((!copies.iter().any(still_reads)).then_some(host));
        edits.push(Edit { span: source.location().span, text: copies.join(&place.line_break(host)) });
    }
    if edits.is_empty() {
        return None;
    }
    let mut title = format!("Inline `{predicate}`{}", if head.is_some() { "" } else { " in this rule" });
    if is_unused(place, predicate, &finished) {
        for run in defining.chunk_by(|a, b| a + 1 == *b) {
            edits.extend(delete_statements(place.program, run[0]..=run[run.len() - 1]));
        }
        title += " and delete its definition";
    }
    Some(Fix { title, edits })
}

/// Whether an aggregate or a conditional literal reads the predicate. Taking an atom away can then make a body true.
fn is_aggregated(place: Place, predicate: Signature) -> bool {
    let mut found = false;
    for source in &place.program.sources {
        source.statement.kind.walk(&mut |part, scope| {
            found |= scope != Scope::Global
                && matches!(part, Part::Atom(atom, _) if atom.signatures().any(|other| other == predicate));
        });
    }
    found
}

fn calls(rule: &Rule, predicate: Signature) -> impl Iterator<Item = &Atom> {
    let atoms = rule.body.iter().filter_map(|item| atom_under(item, Sign::Positive));
    atoms.filter(move |atom| atom.signatures().eq([predicate]))
}

/// Only the first copy keeps the rule's comments.
fn unfold_all(code: &str, predicate: Signature, definitions: &[&Rule]) -> Option<Vec<String>> {
    let (mut pending, mut done) = (vec![code.to_owned()], Vec::new());
    while let Some(text) = pending.pop() {
        let host = statements(&text).next()?;
        let Kind::Rule(rule) = &host.kind else { return None };
        let Some(atom) = calls(rule, predicate).next() else {
            done.push(Some(text).filter(|text| is_sound(text))?);
            continue;
        };
        for (rank, definition) in definitions.iter().enumerate().rev() {
            let copy = unfold(&host, atom, definition)?;
            let code = tokens(&copy).filter(|token| rank == 0 || !token.kind.is_comment());
            pending.push(code.map(|token| &copy[token.span.range()]).collect());
        }
        if pending.len() + done.len() > MOST_COPIES {
            return None;
        }
    }
    Some(done)
}

fn variables(kind: &Kind) -> Vec<Name> {
    let mut found = Vec::new();
    kind.walk_terms(|term, _| found.extend(if let TermKind::Variable(name) = term.kind { Some(name) } else { None }));
    found
}

fn unfold(host: &Statement, call: &Atom, definition: &Rule) -> Option<String> {
    let (own, theirs) = (variables(&Kind::Rule(definition.clone())), variables(&host.kind));
    let mut taken: FxHashSet<String> = own.iter().chain(&theirs).map(Name::to_string).collect();
    let mut fresh = |stem: &str| (2..).map(|number| format!("{stem}{number}")).find(|name| taken.insert(name.clone()));
    let (mut values, mut equations) = (FxHashMap::<Name, String>::default(), Vec::new());
    let is_computed = |kind: &TermKind| varies(kind) || matches!(kind, TermKind::Unary(..) | TermKind::Binary(..));
    for (argument, parameter) in call.arguments[0].iter().zip(&definition.head_atom()?.arguments[0]) {
        match (&argument.kind, &parameter.kind) {
            (TermKind::Anonymous, _) if !parameter.any(&is_computed) => {}
            (TermKind::Anonymous, _) => equations.push((fresh("V")?, parameter)),
            _ if argument.any(&|kind| *kind == TermKind::Anonymous) => return None,
            (_, TermKind::Variable(name)) if !values.contains_key(name) && !argument.any(&is_computed) => {
                values.insert(*name, Printer::plain().term(argument));
            }
            _ => equations.push((Printer::plain().term(argument), parameter)),
        }
    }
    for name in own.iter().filter(|name| theirs.contains(name)) {
        if !values.contains_key(name) {
            values.insert(*name, fresh(name)?);
        }
    }
    let mut printer = Printer::new(|term: &Term| match &term.kind {
        TermKind::Variable(name) => values.get(name).cloned(),
        _ => None,
    });
    let mut text = printer.body(&definition.body);
    let mut is_open_ended = matches!(definition.body.last(), Some(BodyItem::Conditional(_)));
    for (argument, parameter) in equations {
        let value = printer.term(parameter);
        if value != argument || parameter.any(&is_computed) {
            text += &format!("{} {argument} = {value}", if std::mem::take(&mut is_open_ended) { ";" } else { "," });
        }
    }
    let comments = tokens(host.slice(call.span)).any(|token| token.kind.is_comment());
    let mut edits = vec![Edit { span: Some(call.span).filter(|_| !comments)?, text }];
    // A comma after a conditional literal would continue its condition.
    let next = tokens(&host.text[call.span.end as usize..]).find(|token| !token.kind.is_trivia())?;
    if is_open_ended && next.kind == TokenKind::Comma {
        edits.push(Edit { span: Span::shifted(next.span, call.span.end), text: ";".into() });
    }
    Some(apply_edits(&host.text, &edits))
}
