//! EQUIV: `a :- B, not a.` becomes `a :- B.` TRN does that to every rule of a file.

use super::prelude::*;
use crate::lint::edits::{remove_items, replace_code};
use crate::lint::terms::{body_atoms, identical_atoms, mentions};
use crate::span::FileId;

pub const LINT: Lint = Lint {
    code: Code::Equiv,
    level: Severity::Warning,
    summary: "A rule with its head under `not`",
    details: "`f :- B, not f.` is the old idiom for a constraint. Under p-stable semantics it is none: it derives `f`. \
              One fix drops `not f`, which keeps the p-stable models. The other writes the constraint, which keeps the \
              stable models.",
    example: "{ late }.\nfail :- late, not fail.",
    check: Check::Transformation(Transformation {
        stable: Holds::Wrong,
        other_fix: Some(as_constraint),
        ..Transformation::new(Holds::Strong, Deletes::Literal, Find::Strong(find), message)
    }),
};

/// The most rules that are looked at to tell whether an atom is there only to make constraints.
const MAX_IDIOM_RULES: usize = 256;

fn find(judge: &Judge) -> Vec<Match> {
    negated_heads(judge.view.rule).map(Match::at).collect()
}

/// The body items that are the head of a normal rule under `not`.
fn negated_heads(rule: &Rule) -> impl Iterator<Item = usize> {
    let head = rule.head_atom();
    let negative = body_atoms(&rule.body, Sign::Not);
    negative.filter(move |(_, atom)| head.is_some_and(|head| identical_atoms(head, atom))).map(|(item, _)| item)
}

fn message(Subject { atom, .. }: &Subject) -> String {
    format!(
        "`not {atom}` has no effect under p-stable semantics: \
         the old idiom for a constraint is no constraint here, and this rule derives `{atom}`"
    )
}

/// Under stable semantics `f :- B, not f.` is `:- B, not f.`, and `:- B.` if nothing else can derive `f`.
fn as_constraint(&Subject { context, position, rule, item, .. }: &Subject) -> Fix {
    let source = &context.program.sources[position];
    let is_idiom =
        |&slot: &Slot| context.index.entry(slot).view().is_some_and(|view| negated_heads(view.rule).next().is_some());
    let only_idioms = |signature| {
        let definers = context.world.definers(signature);
        !context.world.is_declared(signature) && definers.len() <= MAX_IDIOM_RULES && definers.iter().all(is_idiom)
    };
    let is_known = context.world.is_closed() && !context.settings.incomplete;
    // Arithmetic in `f` can be undefined, and so spare an instance.
    let computes = |kind: &TermKind| matches!(kind, TermKind::Unary(..) | TermKind::Binary(..));
    let head = rule.head_atom().filter(|head| is_known && !mentions(head, computes));
    let never_holds = head.is_some_and(|head| head.signatures().all(only_idioms));
    let head = Span { start: rule.head_span.start, end: rule.body[0].span().start };
    let mut edits = vec![replace_code(source, head, ":- ")];
    if never_holds && rule.body.len() == 1 {
        edits.push(replace_code(source, rule.body[0].span(), "#true"));
    } else if never_holds {
        edits.extend(remove_items(context.program, position, item.as_slice()));
    }
    Fix { title: "Make it a constraint (keeps the stable models, changes the p-stable ones)".into(), edits }
}

/// `None` if no rule of the file has its head under `not`.
pub fn trn_fix(program: &Program, file: FileId) -> Option<Fix> {
    let mut edits = Vec::new();
    for (index, source) in program.sources.iter().enumerate().filter(|(_, source)| source.file == file) {
        if let Kind::Rule(rule) = &source.statement.kind
            && !source.statement.has_errors()
        {
            edits.extend(remove_items(program, index, &Vec::from_iter(negated_heads(rule))));
        }
    }
    let title =
        "TRN: remove each rule's own head from under `not` (keeps the p-stable models, changes the stable ones)";
    (!edits.is_empty()).then(|| Fix { title: title.into(), edits })
}

#[test]
fn it_would_change_the_stable_models() {
    flagged(PStable, "a :- not b, not a.\nb :- not a.", "equiv:1");
    // The old constraint idiom under stable.
    kept(Stable, "a :- not b.\nb :- not a.\nf :- a, not f.", 3, "");
    holds_only_under(PStable, Code::Equiv, "a :- not a.");
}

#[test]
fn the_old_idiom_offers_both_rewrites() {
    let both = |text: &str| {
        let found = findings(text, PStable).remove(0);
        assert!(found.message.contains("idiom for a constraint") && found.message.contains("derives `f"));
        Vec::from_iter(found.fixes.iter().map(|fix| apply_edits(text, &fix.edits)))
    };
    assert_eq!(both("{a}. f :- a, not f."), ["{a}. f :- a.", "{a}. :- a."]);
    assert_eq!(both("f :- not f, a. f :- b, not f. {a;b}.")[1], ":- a. f :- b, not f. {a;b}.");
    assert_eq!(both("f :- a, not f. f :- b. {a;b}.")[1], ":- a, not f. f :- b. {a;b}.");
    assert_eq!(both("f(X) :- p(X), not f(X).")[1], ":- p(X).");
    assert_eq!(both("f :- not f."), ["f.", ":- #true."]);
}

#[test]
fn trn_applies_equiv_everywhere() {
    let text = "a :- not a, not b, not a.\nb :- not a.\np(X) :- q(X), not p(X).";
    let fix = trn_fix(&Program::parse(text), FileId(0)).unwrap();
    assert_eq!(apply_edits(text, &fix.edits), "a :- not b.\nb :- not a.\np(X) :- q(X).");
    assert_eq!(trn_fix(&Program::parse("b :- not a."), FileId(0)), None);
}
