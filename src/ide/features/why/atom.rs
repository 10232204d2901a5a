//! Why the atom at the cursor holds or does not: on hover, and in full by a code action.

use std::time::Duration;

use serde_json::{Value, json};

use super::{
    DOCUMENT_LINES, EXPLAIN, Explanation, GLANCE_TIME, command_time, is_small, markdown, require_solved, with_explainer,
};
use crate::explain::assumptions::{assumption, forced_by};
use crate::explain::expect::{Claim, expectations};
use crate::explain::{Line, Presence, WrittenAtom, code};
use crate::ide::analysis::Context;
use crate::ide::features::{Action, ActionKind, Call, Command, Effect, Feature, Reply};
use crate::program::{Program, Symbol, Symbols, Value as Shape, constants};
use crate::query::{Holds, Solution, Verdict};
use crate::span::Span;
use crate::syntax::ast::{Atom, Kind, Term, TermKind};

const HOVER_LINES: usize = 10;

/// For an atom with variables, this many true and this many false instances are offered, out of the first so many.
const MOST_OFFERED: usize = 2;
const MOST_SCANNED: usize = 200_000;

pub struct WhyAtom;

impl Feature for WhyAtom {
    fn is_about_models(&self) -> bool {
        true
    }

    fn actions(&self, context: &Context, span: Span) -> Vec<Action> {
        let action = |(atom, holds): (String, Option<bool>)| {
            let title = match holds {
                Some(true) => format!("Why {}?", code(&atom)),
                Some(false) => format!("Why not {}?", code(&atom)),
                None => format!("Why {}, or why not?", code(&atom)),
            };
            Action::new(title, ActionKind::Show, Effect::Command(Call::new(EXPLAIN, json!({ "atom": atom }))))
        };
        atoms_at(context, span.start).unwrap_or_default().into_iter().map(action).collect()
    }

    fn commands(&self) -> &'static [Command] {
        &[Command { name: EXPLAIN, needs_solve: true, run }]
    }

    fn hover(&self, context: &Context, offset: u32) -> Option<String> {
        let solution = context.solution_with_input().filter(|solution| is_small(solution))?;
        let (atom, _) = atoms_at(context, offset)?.into_iter().next()?;
        let time = context.snapshot.settings().time_limit.unwrap_or(GLANCE_TIME);
        let lines = explain(context, solution, &WrittenAtom::parse(&atom).ok()?, (time, HOVER_LINES)).ok()?;
        Some(markdown(&context.snapshot, &lines))
    }
}

fn run(context: &Context, arguments: &Value) -> Result<Reply, String> {
    Ok(explanation(context, arguments)?.reply(context))
}

/// Takes the arguments of `pstable.explain`. `model` picks the listed model to explain the atom in.
pub fn explanation(context: &Context, arguments: &Value) -> Result<Explanation, String> {
    let mut context = context.clone();
    context.view.model = arguments["model"].as_u64().map(|index| index as usize).or(context.view.model);
    let context = &context;
    let solution = require_solved(context)?;
    let atom = match &arguments["atom"] {
        Value::Null => None,
        Value::String(text) => Some(WrittenAtom::parse(text)?),
        _ => return Err("`atom` must be a string, such as \"p(1)\"".into()),
    };
    match (solution.verdict, atom) {
        (Verdict::Unknown, _) if solution.is_blocked() => Ok(super::no_model::report(context, solution)),
        (Verdict::Unknown, _) => Err("The time limit cut short the search for a model.".into()),
        (Verdict::Unsatisfiable, _) => Ok(super::no_model::report(context, solution)),
        (_, None) => super::cases::report(context, solution),
        (_, Some(atom)) => {
            let lines = explain(context, solution, &atom, (command_time(context), DOCUMENT_LINES))?;
            Ok(Explanation { title: "why", lines })
        }
    }
}

/// The model on display, or else the first listed one that has the atom.
fn model_for(context: &Context, solution: &Solution, atom: Option<Symbol>) -> usize {
    let has_it = || (0..solution.models.len()).find(|&index| atom.is_some_and(|atom| solution.holds_in(index, atom)));
    context.model_on_display().or_else(has_it).unwrap_or(0)
}

fn explain(
    context: &Context,
    solution: &Solution,
    atom: &WrittenAtom,
    budget: (Duration, usize),
) -> Result<Vec<Line>, String> {
    let mut symbols = Symbols::clone(&solution.ground.symbols);
    let (constants, _) = constants(context.snapshot.program(), &mut symbols);
    let symbol = Some(atom.symbol(&constants, &mut symbols)?).filter(|it| it.index() < solution.ground.symbols.count());
    let presence = symbol.map_or(Some(Holds::Never), |symbol| solution.holds(symbol)).map(|holds| match holds {
        Holds::Always => Presence::Always,
        Holds::Sometimes => Presence::Sometimes,
        Holds::Never => Presence::Never,
    });
    let index = model_for(context, solution, symbol);
    // What holds under assumptions says nothing of all the models.
    let presence = presence.filter(|_| solution.assumptions.is_empty());
    let holds = symbol.is_some_and(|symbol| solution.holds_in(index, symbol));
    let program = context.snapshot.program();
    let value = assumption(atom, holds, program)?;
    with_explainer(context, budget, |explainer, cancel| {
        let settings = super::settings(&context.snapshot, budget.0, budget.1);
        let forced = forced_by(program, &solution.ground, &solution.assumptions, value, settings, cancel)?;
        let model = explainer.adopt(&solution.ground, &solution.models[index]);
        match explainer.symbol(atom) {
            Ok(symbol) => explainer
                .why(symbol, (&model, &format!("model {}", index + 1)), presence)
                .map(|why| Ok([forced, why].concat())),
            Err(fault) => Ok(Err(fault)),
        }
    })
}

/// The ground atoms that the text at `offset` may stand for, the true ones first, and whether each holds.
pub fn atoms_at(context: &Context, offset: u32) -> Option<Vec<(String, Option<bool>)>> {
    let solution = context.solution_with_input().filter(|solution| !solution.models.is_empty())?;
    let (_, source) = context.snapshot.source_at(context.file, offset)?;
    if offset < source.location().span.start {
        let lines = expectations(&Program { sources: vec![source.clone()], ..Program::default() });
        let line = lines.into_iter().find(|line| line.at.span.touches(Span::at(offset)))?;
        let Ok(Claim::Atom(_, atom)) = line.claim else { return None };
        return Some(vec![(atom.to_string(), None)]);
    }
    let (kind, cursor, mut written) = (&source.statement.kind, Span::at(offset - source.offset), None);
    if !source.part.is_base() || matches!(kind, Kind::Rule(rule) if rule.fact().is_some()) {
        return None;
    }
    kind.walk_atoms(|atom, _| written = written.or(atom.span.touches(cursor).then_some(atom)));
    let (written, ground) = (written?, &solution.ground);
    let text = source.statement.slice(written.span);
    let is_ground = WrittenAtom::parse(text).is_ok();
    let all = ground.named_atoms().map(|(_, symbol)| symbol).chain(ground.facts.iter().map(|fact| fact.symbol));
    let matching = all.take(MOST_SCANNED).filter(|&symbol| is_instance(&ground.symbols, written, symbol));
    let holds = |symbol| solution.holds_in(model_for(context, solution, Some(symbol)), symbol);
    let mut matching: Vec<_> = matching.map(|symbol| (symbol, holds(symbol))).collect();
    let spell = |symbol| ground.symbols.display(symbol).to_string();
    if is_ground {
        // With a constant or arithmetic in it, only the explanation tells which atom it is.
        let is_plain = |term: &Term| !term.any(&|kind| !matches!(kind, TermKind::Number(_) | TermKind::String(_)));
        let same = matching.iter().find(|&&(symbol, _)| spell(symbol) == text.replace(' ', ""));
        let is_absent = matching.is_empty() && written.arguments.iter().flatten().all(is_plain);
        return Some(vec![(text.into(), same.map(|&(_, holds)| holds).or(is_absent.then_some(false)))]);
    }
    ground.symbols.sort(&mut matching, |found| found.0);
    let first = |value| matching.iter().filter(move |(_, holds)| *holds == value).take(MOST_OFFERED);
    Some(first(true).chain(first(false)).map(|&(symbol, holds)| (spell(symbol), Some(holds))).collect())
}

fn is_instance(symbols: &Symbols, atom: &Atom, symbol: Symbol) -> bool {
    let Shape::Function(signature, values) = symbols.value(symbol) else { return false };
    let mut alternatives = atom.signatures().zip(&atom.arguments);
    alternatives.any(|(own, terms)| own == signature && may_be(symbols, terms, values))
}

/// Variables and arithmetic may be anything, and a name may be a constant for a number.
fn may_be(symbols: &Symbols, terms: &[Term], values: &[Symbol]) -> bool {
    terms.iter().zip(values).all(|(term, &value)| match (&term.kind, symbols.value(value)) {
        (TermKind::Number(number), value) => value == Shape::Number(*number),
        (TermKind::String(content), value) => value == Shape::String(*content),
        (TermKind::Function(name, terms), Shape::Function(signature, values)) => {
            *name == signature.name && terms.len() == values.len() && may_be(symbols, terms, values)
        }
        (TermKind::Function(_, terms), _) => terms.is_empty(),
        _ => true,
    })
}

#[cfg(test)]
mod tests {
    use expect_test::expect;

    use super::super::testing::{solved, without_folder};
    use super::*;
    use crate::ide::analysis::View;
    use crate::ide::fixture::Fixture;

    fn hover(fixture: &Fixture) -> String {
        without_folder(fixture, &WhyAtom.hover(&fixture.context, fixture.span.start).unwrap_or_default())
    }

    fn titles(text: &str) -> Vec<String> {
        let fixture = solved(text);
        WhyAtom.actions(&fixture.context, fixture.span).into_iter().map(|action| action.title).collect()
    }

    #[test]
    fn the_hover_follows_the_model_on_display() {
        let fixture = solved("f.\n{ a } :- f.\n$0b :- a.");
        expect![[r#"
            `b` is in some p-stable models. In model 1:

            - `b` follows from `b :- a.` ([main.lp:3](file:///dir/main.lp#L3))
              - `a` is chosen by `{ a } :- f.` ([main.lp:2](file:///dir/main.lp#L2))
                - `f` is a fact ([main.lp:1](file:///dir/main.lp#L1))"#]]
        .assert_eq(&hover(&fixture));
        expect![[r#"
            `b` is in some p-stable models. In model 2:

            - `b` is false
              - `b :- a.` needs `a`, which is false ([main.lp:3](file:///dir/main.lp#L3))
                - `{ a } :- f.` offers `a`, but this model does not choose it ([main.lp:2](file:///dir/main.lp#L2))"#]]
        .assert_eq(&hover(&fixture.with_view(View { model: Some(1), semantics: None })));
    }

    #[test]
    fn actions_name_instances_of_the_atom_at_the_cursor() {
        assert_eq!(
            titles("{ p(1..3,a;1,b) }. :- $0p(X,a), X > 1."),
            ["Why `p(1,a)`?", "Why not `p(2,a)`?", "Why not `p(3,a)`?"]
        );
        assert_eq!(titles("q(1). p :- $0q(2)."), ["Why not `q(2)`?"]);
        assert_eq!(titles("#const n = 1. q(1). p :- $0q(n)."), ["Why `q(n)`, or why not?"]);
        assert_eq!(titles("q(1).\n%@ expect never $0q(7)"), ["Why `q(7)`, or why not?"]);
        assert_eq!(titles("$0q(1)."), [""; 0]);
        assert_eq!(titles("p(X) :- $0input(X)."), [""; 0]);
    }

    #[test]
    fn the_command_takes_any_atom_and_refuses_the_rest() {
        let fixture = solved("#const n = 2.\n{ p(1..2) }.\n:- $0p(n).");
        expect![[r#"
            `p(2)` is in no p-stable model. This forbids it:

            - `:- p(n).` ([main.lp:3](file:///dir/main.lp#L3))

            In model 1:

            - `p(2)` is false
              - `{ p(1..2) }.` offers `p(2)`, but this model does not choose it ([main.lp:2](file:///dir/main.lp#L2))
        "#]]
        .assert_eq(&without_folder(&fixture, &fixture.apply("Why `p(n)`")));
        assert!(fixture.run(EXPLAIN, &json!({ "atom": "new(1)" })).contains("no rule has `new/1` in its head"));
        assert!(fixture.run(EXPLAIN, &json!({ "atom": "p(X)" })).contains("holds a variable"));
        assert!(fixture.run(EXPLAIN, &json!({ "atom": 3 })).contains("must be a string"));
        assert!(solved("a :- .. b").run(EXPLAIN, &json!({})).contains("not solved (errors)"));
    }
}
