//! The findings of transformations put into words, with their fixes.

use rustc_hash::FxHashSet;

use super::edits::{delete_statements, remove_items};
use super::entry::{Context, Holds, Subject};
use super::findings::Finding;
use super::index::Slot;
use super::judge::Match;
use super::world::World;
use crate::diagnostic::{Diagnostic, Fix, Severity};
use crate::program::Source;
use crate::span::Span;
use crate::syntax::ast::{BodyItem, Head, Literal, LiteralKind, Rule, Signature};

/// Reports one reason to delete the rule, or else each literal that can go. Hints never hide warnings.
pub fn report(context: Context, slot: Slot, strong: &[Finding], closed: &[Finding], output: &mut Vec<Diagnostic>) {
    let entry = context.index.entry(slot);
    let Some(view) = entry.view().filter(|_| !context.world.defines_external(&entry.statement.kind)) else { return };
    for finding in strong.iter().chain(closed) {
        output.push(diagnostic(context, context.index.position(slot), view.rule, finding));
        if finding.deletes_rule() {
            break;
        }
    }
}

/// An atom with no rule that more rules than this read is a switch, which something outside the program sets.
const MOST_READERS: usize = 3;

/// Keeps the hints on a switch to the first rule that reads it.
#[derive(Default)]
pub struct Switches(FxHashSet<Signature>);

impl Switches {
    pub fn thin_out(&mut self, world: &World, rule: &Rule, closed: &mut Vec<Finding>) {
        let mut is_repeat = |finding: &Finding| match finding.matched.item.map(|item| &rule.body[item]) {
            Some(BodyItem::Literal(Literal { kind: LiteralKind::Atom(atom), .. })) if world.is_undefined(atom) => {
                atom.signatures().any(|it| world.readers(it).len() > MOST_READERS && !self.0.insert(it))
            }
            _ => false,
        };
        match closed.first() {
            Some(first) if !first.deletes_rule() => closed.retain(|finding| !is_repeat(finding)),
            Some(first) if is_repeat(first) => closed.clear(),
            _ => {}
        }
    }
}

fn diagnostic(context: Context, position: usize, rule: &Rule, finding: &Finding) -> Diagnostic {
    let Finding { code, transformation, matched: Match { item, ref reasons, stable_only } } = *finding;
    let program = context.program;
    let source = &program.sources[position];
    let literal = item.map_or(source.statement.span, |item| rule.body[item].span());
    let atom = match item.map(|item| &rule.body[item]) {
        Some(BodyItem::Literal(Literal { kind: LiteralKind::Atom(atom), .. })) => quote(source, atom.span),
        _ => quote(source, rule.head_span),
    };
    let noun = if rule.head == Head::None { "constraint" } else { "rule" };
    let reason = reasons.first().map(|(reason, _)| reason.role);
    let subject = Subject { context, position, rule, item, noun, atom: &atom, reason };
    let mut message = (transformation.message)(&subject);
    if !transformation.is_strong() {
        message += " (for this program alone)";
    }
    if stable_only {
        message += " (under stable semantics only)";
    }
    let severity = if transformation.is_strong() { Severity::Warning } else { Severity::Hint };
    let at = if finding.deletes_rule() { source.location() } else { source.locate(literal) };
    let mut diagnostic = Diagnostic::new(code, severity, at, message);
    diagnostic.unnecessary = transformation.stable != Holds::Wrong;
    for &(reason, label) in reasons {
        let other = &program.sources[context.index.position(reason.slot)];
        diagnostic.related.push((other.locate(reason.span), label.into()));
    }
    if reasons.is_empty() && finding.deletes_rule() && item.is_some() {
        diagnostic.related.push((source.locate(literal), "because of this literal".into()));
    }
    let proviso = match transformation.stable {
        Holds::Wrong => " (keeps the p-stable models, changes the stable ones)",
        Holds::Closed => " (holds for this program alone)",
        _ if stable_only => " (holds under stable semantics only)",
        _ if diagnostic.related.iter().any(|(at, _)| at.file != source.file) => " (holds together with the other file)",
        _ => "",
    };
    diagnostic.fixes.push(match item {
        Some(item) if !finding.deletes_rule() => Fix {
            title: format!("Remove `{}`{proviso}", quote(source, literal)),
            edits: remove_items(program, position, &[item]),
        },
        _ => Fix { title: format!("Delete the rule{proviso}"), edits: delete_statements(program, position..=position) },
    });
    diagnostic.fixes.extend(transformation.other_fix.map(|fix| fix(&subject)));
    diagnostic
}

/// A piece of a statement on one short line.
pub fn quote(source: &Source, span: Span) -> String {
    const MAX_CHARACTERS: usize = 60;
    let text = source.statement.slice(span);
    let lines: Vec<_> = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).collect();
    let text = lines.join(" ");
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}
