//! Between source rules and ground ones: the instances of a rule, and the rules of an atom.

use std::time::Duration;

use rustc_hash::FxHashSet;

use super::files::{Files, Placed};
use super::names::Entity;
use crate::diagnostic::{Edit, apply_edits};
use crate::ground::{GroundProgram, Printer};
use crate::ide::analysis::Context;
use crate::markdown::block;
use crate::program::{Source, SourceId, Symbol};
use crate::span::{Location, Span};
use crate::syntax::ast::{BodyItem, Head, Kind};
use crate::syntax::visit::Scope;
use crate::syntax::{Name, parse_term, tokens};

/// A hover asks for the instances as they are written only up to this size, and waits for them this long.
const VERBATIM_SIZE: usize = 50_000;
const VERBATIM_TIME: Duration = Duration::from_secs(1);

/// Characters of one instance.
const LONGEST: usize = 300;

/// Markdown with the first `most` instances of a rule, once the program is grounded.
pub(super) fn instances(context: &Context, id: SourceId, most: usize) -> Option<String> {
    let program = context.snapshot.program();
    let simplified = &context.solution()?.ground;
    let source = program.source(id).filter(|source| program.is_grounded(source))?;
    let Kind::Rule(rule) = &source.statement.kind else { return None };
    let cancel = context.cancel.with_timeout(VERBATIM_TIME);
    let is_small = simplified.sizes.iter().sum::<usize>() <= VERBATIM_SIZE;
    let verbatim =
        is_small.then(|| simplified.verbatim(program, context.snapshot.settings().limits, &cancel).ok()).flatten();

    let ground = verbatim.unwrap_or(simplified);
    let own = || ground.rules.iter().enumerate().filter(|(_, rule)| rule.source == id);
    let is_plain = matches!(rule.head, Head::None | Head::Literal(_))
        && rule.body.iter().all(|item| matches!(item, BodyItem::Literal(_)));
    let globals = global_variables(context, source);
    let (lines, count): (Vec<String>, usize) = if verbatim.is_some() && !is_plain && !globals.is_empty() {
        // Aggregates and choices ground to rules that look nothing like them, so the values go into the text.
        let mut seen = FxHashSet::default();
        let all =
            own().filter_map(|(index, _)| values(ground, index, &globals)).filter(|values| seen.insert(values.clone()));
        let all: Vec<_> = all.collect();
        (all.iter().take(most).map(|values| substituted(ground, source, &globals, values)).collect(), all.len())
    } else {
        let printer = Printer::new(ground);
        let facts = || ground.facts.iter().filter(|fact| fact.source == id);
        let lines = facts().map(|fact| format!("{}.", ground.symbols.display(fact.symbol)));
        (
            lines.chain(own().map(|(_, rule)| printer.rule(rule).to_string())).take(most).collect(),
            facts().count() + own().count(),
        )
    };
    let how = if verbatim.is_some() { "" } else { ", after simplifying" };
    let cut =
        |line: &String| line.char_indices().nth(LONGEST).map_or(line.clone(), |(end, _)| format!("{} …", &line[..end]));
    let listed = block(&lines.iter().map(cut).collect::<Vec<_>>().join("\n"));
    Some(match count {
        0 => format!("**No ground instance**{how}"),
        1 => format!("**1 ground instance**{how}\n{listed}"),
        _ if count > most => format!("**{count} ground instances**{how}, the first {most}\n{listed}"),
        _ => format!("**{count} ground instances**{how}\n{listed}"),
    })
}

fn global_variables(context: &Context, source: &Source) -> Vec<(Name, Span)> {
    let names = Files::new([context.document()]).occurrences(&source.statement).into_iter();
    names
        .filter_map(|each| {
            if let Entity::Variable(name, Scope::Global) = each.entity { Some((name, each.span)) } else { None }
        })
        .collect()
}

fn values(ground: &GroundProgram, rule: usize, variables: &[(Name, Span)]) -> Option<Vec<Symbol>> {
    let bindings = ground.bindings.get(rule)?;
    variables
        .iter()
        .map(|(name, _)| bindings.iter().find(|(bound, _)| bound == name).map(|&(_, value)| value))
        .collect()
}

fn substituted(ground: &GroundProgram, source: &Source, variables: &[(Name, Span)], values: &[Symbol]) -> String {
    let edit =
        |(&(_, span), &value): (&(Name, Span), &Symbol)| Edit { span, text: ground.symbols.display(value).to_string() };
    let text = apply_edits(&source.statement.text, &variables.iter().zip(values).map(edit).collect::<Vec<_>>());
    let code = &text[source.statement.span.start as usize..];
    let mut words: Vec<&str> =
        tokens(code).map(|token| if token.kind.is_trivia() { " " } else { &code[token.span.range()] }).collect();
    words.dedup_by(|next, last| *next == " " && *last == " ");
    words.concat()
}

/// The statements that can make a shown atom true: its rules, or for a term the `#show` that may give it.
pub fn rules_of(context: &Context, atom: &str) -> Vec<Location> {
    let (Some(solution), program) = (context.solution(), context.snapshot.program()) else { return Vec::new() };
    let (ground, symbols) = (&solution.ground, &solution.ground.symbols);
    let name = atom.trim_start_matches('-').split('(').next().unwrap_or_default();
    let is_it = |symbol| {
        symbols.signature(symbol).is_some_and(|signature| &*signature.name == name)
            && symbols.display(symbol).to_string() == atom
    };
    let head = ground.named_atoms().find(|&(_, symbol)| is_it(symbol)).map(|(head, _)| head);
    let rules = ground.rules.iter().filter(|rule| head.is_some_and(|head| rule.head.contains(&head)));
    let facts = ground.facts.iter().filter(|fact| is_it(fact.symbol));
    let mut ids: Vec<SourceId> = facts.map(|fact| fact.source).chain(rules.map(|rule| rule.source)).collect();
    ids.sort_unstable();
    ids.dedup();
    if ids.is_empty() && parse_term(atom).is_ok() {
        let shows = |alike: bool| -> Vec<SourceId> {
            let fits = |source: &Source| match &source.statement.kind {
                Kind::ShowTerm { term, .. } => {
                    !alike || source.statement.slice(term.span).split('(').next() == atom.split('(').next()
                }
                _ => false,
            };
            program.iter().filter(|(_, source)| fits(source)).map(|(id, _)| id).collect()
        };
        ids = Some(shows(true)).filter(|alike| !alike.is_empty()).unwrap_or_else(|| shows(false));
    }
    let locate = |source: &Source| {
        let mut found = source.location();
        let placed =
            Placed { file: context.snapshot.file(source.file), offset: source.offset, statement: &source.statement };
        // A large file keeps many facts as one statement.
        placed.expand(&mut |fact| {
            if fact.statement.code().replace(' ', "").trim_end_matches('.') == atom.replace(' ', "") {
                found = fact.location();
            }
        });
        found
    };
    ids.into_iter().filter_map(|id| program.source(id)).map(locate).collect()
}

#[cfg(test)]
mod tests {
    use crate::ide::fixture::Fixture;

    #[test]
    fn an_atom_leads_to_the_rules_that_can_derive_it() {
        let fixture =
            Fixture::solved("{ a }. p(1) :- a. p(2) :- a. p(X) :- q(X), not a. q(1). #show s(X) : p(X). #show 7 : a.");
        let rules = |atom| -> Vec<String> {
            let found = super::rules_of(&fixture.context, atom);
            found.into_iter().map(|at| fixture.context.document().slice(at.span).into()).collect()
        };
        assert_eq!(rules("p(1)"), ["p(1) :- a.", "p(X) :- q(X), not a."]);
        assert_eq!(rules("q(1)"), ["q(1)."]);
        assert_eq!(rules("s(2)"), ["#show s(X) : p(X)."]);
        assert_eq!(rules("7"), ["#show 7 : a."]);
    }
}
