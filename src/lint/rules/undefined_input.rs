//! The notes of `undefined-predicate`: the predicates that have no rule and look like no slip.

use rustc_hash::FxHashSet;

use super::prelude::*;
use super::undefined_predicate::{is_temporal, slips};
use crate::diagnostic::Edit;
use crate::lint::survey::Instance;
use crate::lint::terms::body_atoms;
use crate::lint::usage::{Mention, Usage, mentions};
use crate::program::Driver;
use crate::span::Location;

pub const LINT: Lint = Lint { check: Check::Program(check), ..super::undefined_predicate::LINT };

/// The most predicates that get a note each. More share one note in each file.
const MOST_APART: usize = 2;

/// The most predicates that one note names.
const MOST_NAMED: usize = 8;

/// The first place in a file where an undefined predicate is used.
struct Use {
    signature: Signature,
    at: Location,
    /// Where the statement starts.
    start: u32,
}

fn check(survey: &Survey, remarks: &Remarks) -> Result<Vec<Diagnostic>, Stopped> {
    let world = &survey.world;
    let known: FxHashSet<_> = world.usage().filter(|(_, usage)| usage.is_known()).map(|(it, _)| it).collect();
    let is_undefined = |&(signature, usage): &(Signature, Usage)| {
        !usage.is_known() && !is_temporal(signature, usage, |it| known.contains(&it))
            || world.is_only_closed(signature) && !usage.is_declared()
    };
    let mut undefined: FxHashSet<Signature> = world.usage().filter(is_undefined).map(|(it, _)| it).collect();
    if !world.is_closed() {
        undefined.remove(&Driver::query());
    }
    if undefined.is_empty() || !survey.is_whole() {
        return Ok(Vec::new());
    }
    let mut found = Vec::new();
    for (signature, slip) in slips(survey) {
        undefined.remove(&signature);
        // The fast lane has reported it already.
        found.extend((remarks.audience == Audience::Run).then_some(slip));
    }
    if remarks.audience != Audience::Run && world.is_closed() {
        hinted_at(survey).for_each(|signature| _ = undefined.remove(&signature));
    }
    let is_needed =
        |(signature, usage): &(Signature, Usage)| usage.has(Mention::Needs) && undefined.contains(signature);
    let inputs = survey.missing_predicates();
    // An encoding is often edited alone. The editor and `check` then say what it needs, and mark no rule.
    if remarks.audience == Audience::Check(Instance::Absent)
        && inputs.iter().any(|it| is_needed(it) && !lacks_base_case(survey, it.0))
    {
        inputs.iter().for_each(|(signature, _)| _ = undefined.remove(signature));
    }
    let mut uses = Vec::new();
    for (step, source) in survey.sources().enumerate() {
        remarks.cancel.poll(step)?;
        mentions(&source.statement.kind, source.part, |signature, mention, span| {
            // `#show p/1.` holds wherever it stands.
            let is_idle =
                remarks.audience == Audience::Run && mention != Mention::Names && !survey.program.is_grounded(source);
            if mention.is_use() && !is_idle && undefined.remove(&signature) {
                uses.push(Use { signature, at: source.locate(span), start: source.location().span.start });
            }
        });
    }
    uses.sort_by_key(|it| it.at);
    let is_one_note = uses.len() > MOST_APART;
    found.extend(uses.chunk_by(|a, b| is_one_note && a.at.file == b.at.file).map(|uses| note(survey, uses)));
    Ok(found)
}

/// Whether rules only close the predicate, and do so over other data, as `reach(Y) :- reach(X), edge(X,Y).` does.
fn lacks_base_case(survey: &Survey, signature: Signature) -> bool {
    let mut reads_data = false;
    for &slot in survey.world.definers(signature) {
        let kind = &survey.program.sources[slot as usize].statement.kind;
        kind.walk_atoms(|atom, _| reads_data |= !atom.signatures().all(|it| survey.world.is_input(it)));
    }
    reads_data
}

/// The predicates in the body of a rule that gets a `naf` or `red-plus` hint.
fn hinted_at(survey: &Survey) -> impl Iterator<Item = Signature> {
    let bodies =
        survey.world.doubtful().filter_map(|slot| match &survey.program.sources[slot as usize].statement.kind {
            Kind::Rule(rule) => Some(&rule.body),
            _ => None,
        });
    let hinted = bodies.flat_map(|body| {
        let undefined = |sign| body_atoms(body, sign).filter(|(_, atom)| survey.world.is_undefined(atom));
        match undefined(Sign::Positive).next() {
            Some(first) => vec![first],
            None if body_atoms(body, Sign::Positive).any(|(_, atom)| survey.world.is_unreachable(atom)) => Vec::new(),
            None => undefined(Sign::Not).collect(),
        }
    });
    hinted.flat_map(|(_, atom)| atom.signatures())
}

fn note(survey: &Survey, uses: &[Use]) -> Diagnostic {
    let mut names: Vec<_> = uses.iter().take(MOST_NAMED).map(|it| format!("`{}`", it.signature)).collect();
    names.extend((uses.len() > MOST_NAMED).then(|| format!("{} more", uses.len() - MOST_NAMED)));
    let last = names.pop().unwrap_or_default();
    let names = if names.is_empty() { last } else { format!("{} or {last}", names.join(", ")) };
    let is_closed = uses.iter().any(|it| survey.world.is_only_closed(it.signature));
    let lack = if is_closed { format!("no fact or rule starts {names}") } else { format!("no rule defines {names}") };
    let pronoun = if uses.len() == 1 { "it" } else { "them" };
    let message = format!("{lack}, so only an instance can give {pronoun}");
    let mut note = Diagnostic::new(Code::UndefinedPredicate, Severity::Info, uses[0].at, message);
    note.related
        .extend(uses[1..].iter().take(MOST_NAMED - 1).map(|it| (it.at, format!("`{}` is used here", it.signature))));
    let text = uses.iter().map(|it| format!("#defined {}.\n", it.signature)).collect();
    let edits = vec![Edit { span: Span::at(uses[0].start), text }];
    note.is_guess = true;
    note.with_fix(Fix { title: format!("Declare {pronoun} with `#defined`"), edits })
}

#[test]
fn an_undefined_predicate_gets_a_note_and_many_share_one() {
    says(
        Code::UndefinedPredicate,
        &[
            ("bird(t). flies(X) :- bird(X), not odd(X).", "Info `odd`: no rule defines `odd/1`, so only an instance"),
            (
                "{ in(X) } :- node(X). :- in(X), arc(X,X), strict.",
                "`node`: no rule defines `node/1`, `arc/2` or `strict/0`",
            ),
            ("arc(Y,X) :- arc(X,Y).", "no fact or rule starts `arc/2`"),
            ("arc((X,Y)) :- arc(X,Y).", "Info `arc`: no rule defines `arc/2`"),
            ("a. #show result/1.", "Info `result`"),
            ("{ a }. #project b/0.", "Info `b`"),
            ("{ a }. :- 2 { a; b }.", "Info `b`"),
            ("{ a }. :- a, b.", ""),
            ("#include <incmode>. #program check(t). :- query(t), not goal(t).", "no rule defines `goal/1`, so"),
            ("road(1,2). at(1). #program dynamic. at(Y) :- 'at(X), _road(X,Y).", ""),
            ("#defined node/1. { in(X) } :- node(X).", ""),
        ],
    );
}

#[test]
fn an_encoding_alone_gets_no_note_on_its_inputs_until_it_is_run() {
    let encoding = "{ in(X) } :- node(X), not out(X). #show picked/1.";
    let names = |text, audience| {
        let found = crate::lint::remarks(&Program::parse(text), audience, &Default::default()).unwrap();
        String::from_iter(found.iter().flat_map(|it| it.message.split('`').skip(1).step_by(2)))
    };
    assert_eq!(names(encoding, Audience::Check(Instance::Absent)), "picked/1");
    assert_eq!(names(encoding, Audience::Run), "node/1out/1picked/1");
    assert_eq!(names("arc(Y,X) :- arc(X,Y).", Audience::Check(Instance::Absent)), "");
    assert_eq!(names("arc(1,2). at(Y) :- at(X), arc(X,Y).", Audience::Check(Instance::Absent)), "at/1");
}
