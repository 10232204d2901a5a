//! Remarks on statements that parse: clingo rejects them, or they do not mean what they seem to.

use super::habits::{REMAINDER, reads_as_operand};
use crate::diagnostic::{Code, Diagnostic, Edit, Fix, Severity, apply_edits};
use crate::span::Span;
use crate::syntax::ast::{Head, Kind, Literal, LiteralKind, TermKind};
use crate::syntax::lexer::{TokenKind as T, tokens};
use crate::syntax::parser::attempt;

/// `span` is that of the statement's tokens in `text`.
pub fn notes(text: &str, span: Span, kind: &Kind) -> Vec<Diagnostic> {
    let mut found = Vec::from_iter(arrow_read_as_comparison(text, kind).or_else(|| only_ours(text, span, kind)));
    let code = &text.as_bytes()[span.range()];
    if code.windows(2).any(|pair| matches!(pair, [b'%', _] | [b'0', b'o'])) {
        let mut previous = T::Whitespace;
        for token in tokens(text).filter(|token| token.kind != T::Whitespace) {
            match token.kind {
                T::Number => found.extend(octal_with_zero(text, token.span)),
                T::LineComment if matches!(previous, T::Variable | T::RightParen) => {
                    found.extend(hidden_remainder(text, token.span))
                }
                _ => {}
            }
            previous = token.kind;
        }
    }
    found
}

fn remark(severity: Severity, span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic { severity, ..Diagnostic::local(Code::Syntax, span, message) }
}

/// A fix, if the first statement of `text` parses with it.
fn checked_fix(text: &str, span: Span, spelling: &str) -> Option<Fix> {
    let mended = apply_edits(text, &[Edit { span, text: spelling.into() }]);
    attempt(&mended, 0).is_ok().then(|| Fix::replace(format!("Write `{spelling}`"), span, spelling))
}

/// Whole statements that we read and clingo rejects.
fn only_ours(text: &str, span: Span, kind: &Kind) -> Option<Diagnostic> {
    let code = &text[span.range()];
    let note = |span, message: &str| remark(Severity::Info, span, message);
    match kind {
        Kind::Empty if !code.is_empty() => {
            let fix = Fix::replace("Remove the dot", span, "");
            Some(note(span, "this dot ends no statement, and clingo rejects it").with_fix(fix))
        }
        Kind::Include { path, path_span, library: true } if path != "incmode" => {
            Some(note(*path_span, &format!("clingo has no library `<{path}>`, and rejects this; it is ignored here")))
        }
        Kind::ShowTerm { body, .. } if body.is_empty() => {
            let colon = tokens(text).find(|token| token.kind == T::Colon)?.span;
            let fix = Fix::replace("Remove the colon", colon, "");
            Some(note(colon, "no condition follows this colon, and clingo rejects that").with_fix(fix))
        }
        Kind::Script if !code["#script".len()..].trim_start().starts_with('(') => {
            let keyword = Span::new(0, "#script".len()).shifted(span.start);
            Some(note(keyword, "clingo rejects a script that does not name its language, as in `#script (python)`"))
        }
        _ => None,
    }
}

/// clingo's octal numbers have only the digits 1 to 7.
fn octal_with_zero(text: &str, span: Span) -> Option<Diagnostic> {
    let digits = text[span.range()].strip_prefix("0o").filter(|digits| digits.contains('0'))?;
    let decimal = i64::from_str_radix(digits, 8).ok()?.to_string();
    let note = remark(Severity::Info, span, "clingo rejects an octal number that has the digit 0");
    Some(note.with_fix(Fix::replace(format!("Write `{decimal}`"), span, decimal)))
}

/// `N % 2 == 0.` before a line such as `{ a }.`, which then goes on with the statement.
fn hidden_remainder(text: &str, comment: Span) -> Option<Diagnostic> {
    let operand = &text[comment.range()][1..];
    let is_same_line = !text[..comment.start as usize].trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
    let starts_with_digit = operand.trim_start().starts_with(|first: char| first.is_ascii_digit());
    if !is_same_line || !starts_with_digit || !operand.trim_end().ends_with('.') || !reads_as_operand(operand) {
        return None;
    }
    let span = Span::new(0, 1).shifted(comment.start);
    let fix = checked_fix(&text[..comment.end as usize], span, "\\")?;
    Some(remark(Severity::Warning, span, REMAINDER).with_fix(fix))
}

/// clingo reads `a <- b.` as the comparison `a < -b` and says nothing. We read it the same way, and warn.
fn arrow_read_as_comparison(text: &str, kind: &Kind) -> Option<Diagnostic> {
    let Kind::Rule(rule) = kind else { return None };
    let is_comparison = |literal: &Literal| matches!(literal.kind, LiteralKind::Comparison(..));
    let first = match &rule.head {
        Head::Literal(literal) => literal,
        Head::Disjunction(elements) => &elements.iter().find(|element| is_comparison(&element.literal))?.literal,
        _ => return None,
    };
    let LiteralKind::Comparison(left, rest) = &first.kind else { return None };
    let atomic = |kind: &TermKind| matches!(kind, TermKind::Function(..) | TermKind::Unary(..) | TermKind::Pool(_));
    let right = rest[0].1.span.start as usize;
    let arrow = Span::new(right - 1, right + 1);
    if !rule.body.is_empty() || !atomic(&left.kind) || text.get(arrow.range()) != Some("<-") {
        return None;
    }
    let warning = remark(Severity::Warning, arrow, "`<-` is read as `<` and a minus sign, not as a rule; write `:-`");
    Some(Diagnostic { fixes: Vec::from_iter(checked_fix(text, arrow, ":-")), ..warning })
}
