//! Naming a number or a string with `#const`.

use super::Place;
use crate::diagnostic::{Edit, Fix};
use crate::equivalence::fresh_name;
use crate::span::Span;
use crate::syntax::ast::{Kind, Term, TermKind};
use crate::syntax::print::Printer;
use crate::syntax::visit::{is_variable, varies};

pub fn extract_constant(place: Place, index: usize) -> Option<Fix> {
    let source = &place.program.sources[index];
    if !matches!(source.statement.kind, Kind::Rule(_) | Kind::Optimize { .. }) {
        return None;
    }
    let (selection, mut found) = (place.within(source), None::<&Term>);
    source.statement.kind.walk_terms(|term, _| {
        let is_literal = matches!(term.kind, TermKind::Number(_) | TermKind::String(_));
        let is_meant = if is_literal {
            term.span.start <= selection.start && selection.end <= term.span.end
        } else {
            // Arithmetic could be undefined, and a name could be a parameter of a part.
            let is_name = matches!(&term.kind, TermKind::Function(..)) && source.part.is_base();
            let computes = |kind: &TermKind| matches!(kind, TermKind::Unary(..) | TermKind::Binary(..));
            is_name && term.span == selection && !term.any(&|kind| is_variable(kind) || varies(kind) || computes(kind))
        };
        // The alternatives of `f(a;b)` have the span of the whole.
        if is_meant && (is_literal || !source.statement.slice(term.span).contains(';')) {
            found.get_or_insert(term);
        }
    });
    let term = found?;
    // A short name such as `n` could be one that an instance uses.
    let (name, value) = (fresh_name(place.program, "constant"), Printer::plain().term(term));
    let definition = format!("#const {name} = {value}.");
    let own = || place.program.sources.iter().enumerate().filter(|(_, other)| other.file == place.file);
    let last_constant =
        own().rfind(|&(other, source)| other < index && matches!(source.statement.kind, Kind::Const { .. }));
    let insertion = match last_constant {
        Some((other, _)) => place.insert_after(other, &definition),
        None => {
            let first = &own().next()?.1.statement;
            // It goes after the file's opening comments, unless they stand directly above the first statement.
            let trivia = &first.text[..first.span.start as usize];
            let blank_lines = crate::syntax::tokens(trivia).filter(|token| !token.kind.is_comment());
            let mut gaps = blank_lines.filter(|token| trivia[token.span.range()].matches('\n').count() > 1);
            let shebang = trivia.strip_prefix("#!").and_then(|_| trivia.find('\n')).map_or(0, |end| end as u32 + 1);
            Edit { span: Span::at(gaps.next().map_or(shebang, |gap| gap.span.end)), text: definition + "\n" }
        }
    };
    let replacement = crate::lint::replace_code(source, term.span, &name);
    Some(Fix { title: format!("Extract `{value}` into a `#const`"), edits: vec![insertion, replacement] })
}
