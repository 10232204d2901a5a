//! Terms that have no value, and weights that are no integers: where they stand, and what to say about them.

use super::extension::theory_atoms;
use super::{Source, Symbol, Symbols, Value};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::syntax::ast::{Kind, Term, TermKind};

/// A term of a statement, by its place in the walk over the statement's terms. Unlike a span, it stays right when the
/// layout changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub term: u32,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Role {
    /// An operation, or an interval.
    Operation,
    /// Arithmetic in which only the one variable can be at fault.
    Linear,
    Weight,
    Priority,
}

impl Site {
    /// For the ranges that lowering adds, which cannot fail, and for the weight that an empty tuple lacks.
    pub const UNWRITTEN: Self = Self { term: u32::MAX, role: Role::Weight };
}

/// One case in which a term was of no use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Undefined {
    pub site: Site,
    /// Which operand of an operation is at fault.
    pub operand: u8,
    /// Its value, unless it is a function term that was not evaluated.
    pub value: Option<Symbol>,
}

/// The terms of a statement, in the order that a [`Site`] counts.
pub(super) fn terms(kind: &Kind) -> Vec<&Term> {
    let mut terms = Vec::new();
    kind.walk_terms(|term, _| terms.push(term));
    for comparison in theory_atoms(kind).filter_map(|atom| atom.difference.as_ref()) {
        [&comparison.left, &comparison.right].iter().for_each(|side| side.walk(&mut |term| terms.push(term)));
    }
    terms
}

/// How much of a term or value a message quotes, in characters.
const QUOTED: usize = 60;

fn quote(text: &str) -> String {
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match text.char_indices().nth(QUOTED) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The diagnostics for the cases that arose in one statement.
pub fn undefined_notes(source: &Source, cases: &[Undefined], symbols: &Symbols) -> Vec<Diagnostic> {
    let terms = terms(&source.statement.kind);
    let note = |case: &Undefined| match terms.get(case.site.term as usize) {
        Some(term) => case.note(source, term, symbols),
        None => {
            let message = "an element with an empty tuple has no weight, so it is ignored";
            Diagnostic::new(Code::IgnoredTuple, Severity::Warning, source.location(), message)
        }
    };
    cases.iter().map(note).collect()
}

impl Undefined {
    /// The subterm of `term` that has the value.
    fn culprit<'t>(&self, term: &'t Term) -> &'t Term {
        let mut culprit = term;
        match self.site.role {
            Role::Operation => culprit = term.children().get(usize::from(self.operand)).unwrap_or(term),
            Role::Linear => term.walk(&mut |part| {
                if matches!(part.kind, TermKind::Variable(_)) {
                    culprit = part;
                }
            }),
            Role::Weight | Role::Priority => {}
        }
        culprit
    }

    fn note(&self, source: &Source, term: &Term, symbols: &Symbols) -> Diagnostic {
        let text = quote(source.statement.slice(term.span));
        let culprit = quote(source.statement.slice(self.culprit(term).span));
        // A value that is written out needs no example.
        let example = self.value.map(|value| quote(&symbols.display(value).to_string())).filter(|it| *it != culprit);
        let value = self.value.map(|value| symbols.value(value));
        let is_number = matches!(value, Some(Value::Number(_)));
        // A bare name may be a constant that is set elsewhere, or a deliberate way to pick out the numbers.
        let is_name = matches!(value, Some(Value::Function(signature, [])) if !signature.name.is_empty());
        let (code, is_mild, message) = if let Role::Weight | Role::Priority = self.site.role {
            let noun = if self.site.role == Role::Weight { "weight" } else { "priority" };
            let fault = if is_number {
                "negative, and `#sum+` ignores the tuple"
            } else {
                "no integer, so the tuple is ignored"
            };
            let message = match &example {
                Some(example) => format!("the {noun} {text} can be {example}, which is {fault}"),
                None => format!("the {noun} {text} is {fault}"),
            };
            (Code::IgnoredTuple, is_number || is_name && example.is_none(), message)
        } else {
            let reason = match (example, is_number) {
                _ if matches!(term.kind, TermKind::Call(..)) => " for some arguments, or is too long".into(),
                (Some(example), true) => format!(" when {culprit} is {example}, since it divides by zero"),
                (Some(example), false) => format!(" when {culprit} is {example}, which is no integer"),
                (None, true) => ", since it divides by zero".into(),
                (None, false) => format!(", since {culprit} is no integer"),
            };
            let message = format!("{text} has no value{reason}; the instances that need it are dropped");
            (Code::UndefinedOperation, is_name, message)
        };
        let severity = if is_mild { Severity::Info } else { Severity::Warning };
        Diagnostic::new(code, severity, source.locate(term.span), message)
    }
}
