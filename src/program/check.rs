//! What can be said against a statement or a program without grounding it.

use super::expr::builtin::{foreign_call, gives};
use super::expr::fits_clingo;
use super::lower::{Lowered, MAX_VARIABLES, lower};
use super::{Extension, Program, Source, Symbols, constants, extension};
use crate::diagnostic::{Code, Diagnostic, Edit, Fix, Severity};
use crate::span::Span;
use crate::syntax::ast::{BodyItem, Kind, Sign, Term, TermKind, UnaryOp};
use crate::syntax::visit::{Part, Role, Scope};
use crate::syntax::{Name, Statement, lower_case};

/// How far pools are expanded on a keystroke. The grounder checks the combinations beyond.
const QUICK_BUDGET: usize = 20_000;

/// What is wrong with one statement whatever surrounds it, syntax aside: unsafe variables, and integers past
/// clingo's 32 bits. The diagnostics are [`local`](Diagnostic::local).
pub fn check_statement(statement: &Statement) -> Vec<Diagnostic> {
    let mut has_variables = false;
    statement
        .kind
        .walk_terms(|term, _| has_variables |= matches!(term.kind, TermKind::Variable(_) | TermKind::Anonymous));
    let mut found = Vec::new();
    if has_variables {
        found = refusals(statement, &lower(&statement.kind, None, &mut Symbols::default(), QUICK_BUDGET));
    }
    if let Some(span) = large_literal(statement) {
        let message =
            format!("{} is past clingo's 32-bit integers, so clingo gives other results", statement.slice(span));
        found.push(Diagnostic { severity: Severity::Info, ..Diagnostic::local(Code::LargeInteger, span, message) });
    }
    found
}

/// The first integer written in the statement that clingo cannot hold.
pub fn large_literal(statement: &Statement) -> Option<Span> {
    let (mut first, mut negated) = (None, None);
    statement.kind.walk_terms(|term, _| match &term.kind {
        TermKind::Unary(UnaryOp::Minus, operand) => negated = Some(operand.span),
        TermKind::Number(number) if !fits_clingo(if negated == Some(term.span) { -number } else { *number }) => {
            first.get_or_insert(term.span);
        }
        _ => {}
    });
    first
}

/// The errors that lowering found, [`local`](Diagnostic::local) to the statement.
pub fn refusals(statement: &Statement, lowered: &Lowered) -> Vec<Diagnostic> {
    if lowered.too_many_variables {
        let message = format!("this statement has more than the limit of {MAX_VARIABLES} variables and intervals");
        return vec![Diagnostic::local(Code::Limit, statement.span, message)];
    }
    let mut variables = lowered.unsafe_variables.clone();
    variables.sort_by_key(|&(_, span)| span);
    variables.into_iter().map(|(name, span)| unsafe_variable(statement, name, span)).collect()
}

fn unsafe_variable(statement: &Statement, name: Name, span: Span) -> Diagnostic {
    let error = |message: String| Diagnostic::local(Code::UnsafeVariable, span, message);
    if name.as_str() == "_" {
        return error("`_` is unsafe here: it can stand only for an argument of an atom in a body".into());
    }
    let mut occurrences = Vec::new();
    statement
        .kind
        .walk_terms(|term, _| occurrences.extend((term.kind == TermKind::Variable(name)).then_some(term.span)));
    occurrences.sort_unstable();
    occurrences.dedup();
    let is_fact = matches!(&statement.kind, Kind::Rule(rule) if rule.fact().is_some());
    let is_word = name.len() > 2 && name.contains(char::is_lowercase) && occurrences.len() == 1;
    let cause = why_unbound(statement, name);
    if !is_fact && !is_word {
        return error(format!("`{name}` is unsafe: {cause}"));
    }
    let capital = format!("`{name}` is a variable, because it starts with a capital letter");
    let mut error = error(if is_fact {
        format!("{capital}, and a variable in a fact is unsafe; a constant starts in lower case")
    } else {
        format!("{capital}, and it is unsafe: {cause}")
    });
    for text in [lower_case(&name), format!("\"{name}\"")].into_iter().filter(|text| text != "not") {
        let edits = occurrences.iter().map(|&span| Edit { span, text: text.clone() }).collect();
        error.fixes.push(Fix { title: format!("Write `{text}`"), edits });
    }
    error
}

/// Names what looks as if it gave the variable a value, and does not.
fn why_unbound(statement: &Statement, name: Name) -> &'static str {
    let is_it = |kind: &TermKind| *kind == TermKind::Variable(name);
    let in_terms = |terms: &[Term]| terms.iter().any(|term| term.any(&is_it));
    let is_partly_pooled = |kind: &TermKind| matches!(kind, TermKind::Pool(terms) if in_terms(terms) && !terms.iter().all(|term| term.any(&is_it)));
    let mut is_global = false;
    statement.kind.walk_terms(|term, scope| is_global |= scope == Scope::Global && is_it(&term.kind));
    let mut is_pooled = false;
    let mut local_atoms = Vec::new();
    statement.kind.walk(&mut |part, scope| match part {
        Part::Atom(atom, Role::Read(Sign::Positive)) if atom.arguments.iter().any(|terms| in_terms(terms)) => {
            if scope == Scope::Global {
                is_pooled |= !atom.arguments.iter().all(|terms| in_terms(terms));
                is_pooled |= atom.arguments.iter().flatten().any(|term| term.any(&is_partly_pooled));
            } else if is_global {
                local_atoms.push(atom.span);
            }
        }
        _ => {}
    });
    let body = if let Kind::Rule(rule) = &statement.kind { &rule.body[..] } else { &[] };
    let holds_atom =
        |item: &&BodyItem| local_atoms.iter().any(|atom| item.span().range().contains(&(atom.start as usize)));
    match body.iter().find(holds_atom) {
        _ if is_pooled => "a pool makes one rule for each alternative, and in one of them nothing gives it a value",
        Some(BodyItem::Conditional(_)) => {
            "a conditional literal gives no value to a variable that also occurs outside it; its condition runs on to \
             the next `;`"
        }
        Some(BodyItem::Aggregate(..)) => {
            "an aggregate's elements give no value to a variable that also occurs outside them"
        }
        _ => "no positive atom or equation gives it a value",
    }
}

/// The notes on a program as a whole: the one `unsupported` note that turns solving off, the note on a part that
/// is left out, and errors in `#const` definitions and in the choice of parts.
pub fn check_program(program: &Program) -> Vec<Diagnostic> {
    let mut symbols = Symbols::default();
    let (constants, mut found) = constants(program, &mut symbols);
    found.extend(program.first_parts(&constants, &mut symbols).1);
    found.extend(unsupported_note(program));
    if let Some(source) = program.sources.iter().find(|source| !program.is_grounded(source)) {
        let is_alone = !program.other_parts().any(|part| program.schedule.grounds(part));
        let message = format!(
            "{}this part is checked but not grounded; `%@ part` or `--part` grounds it",
            if is_alone { "only the `base` part is solved; " } else { "" }
        );
        found.push(Diagnostic::new(Code::ProgramPart, Severity::Info, source.location(), message));
    }
    found
}

/// Whether a call gives an attribute to clingraph or clinguin, in a rule or by way of a constant. In any other program a
/// call such as `@concat` belongs to an application of the user's, and may mean something else.
fn calls_clingraph(program: &Program) -> bool {
    let has = |name, arity| program.sources.iter().any(|source| gives(&source.statement.kind, name, arity));
    let (is_picture, is_window) = (has("attr", 4), has("elem", 3));
    let has_call = |source: &&Source| matches!(extension(&source.statement), Some((_, Extension::Call)));
    program.sources.iter().filter(has_call).map(|source| &source.statement.kind).any(|kind| {
        gives(kind, "attr", 4)
            || is_window && gives(kind, "attr", 3)
            || is_picture && matches!(kind, Kind::Const { .. })
    })
}

/// Whether the statement bears on the meaning of the calls in others.
pub fn describes_picture(statement: &Statement) -> bool {
    let names = |&(name, arity): &(&str, u32)| statement.code().contains(name) && gives(&statement.kind, name, arity);
    [("attr", 4), ("elem", 3)].iter().any(names)
}

pub fn unsupported_note(program: &Program) -> Option<Diagnostic> {
    let has_builtins = std::cell::LazyCell::new(|| calls_clingraph(program));
    program.sources.iter().find_map(|source: &Source| {
        let (mut span, extension) = extension(&source.statement)?;
        if extension == Extension::Call && *has_builtins {
            span = foreign_call(&source.statement.kind)?;
        }
        let what = match extension {
            Extension::Script => "`#script` needs an outside solver",
            Extension::Call => "an `@` call needs a script and an outside solver",
            Extension::Theory => "theory atoms other than `&diff` over integers need an outside solver",
            Extension::Edge | Extension::Difference => return None,
        };
        let message = format!("{what}, so pstable does not ground this program itself");
        Some(Diagnostic::new(Code::Unsupported, Severity::Info, source.locate(span), message))
    })
}

/// Refuses `#edge` and `&diff` for work that is sound only on plain rules. `refusal` says what is not done.
pub fn extension_note(program: &Program, refusal: &str) -> Option<Diagnostic> {
    program.sources.iter().find_map(|source| {
        let (span, what) = match extension(&source.statement)? {
            (span, Extension::Edge) => (span, "`#edge`"),
            (span, Extension::Difference) => (span, "`&diff`"),
            _ => return None,
        };
        let message = format!("a program with {what} {refusal}");
        Some(Diagnostic::new(Code::Unsupported, Severity::Info, source.locate(span), message))
    })
}
