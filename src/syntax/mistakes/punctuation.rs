//! Dots, commas and `:-` that are missing, or that stand in each other's place.

use super::site::{Place, Site, starts_term};
use super::{Mistake, is_directive};
use crate::span::Span;
use crate::syntax::lexer::TokenKind as T;

pub(super) fn at_failure(site: &Site) -> Option<Mistake> {
    let index = site.failed;
    let found = match site.kind(index) {
        _ if matches!(site.before(index), T::Comma | T::Semicolon) => trailing_separator(site, index - 1),
        T::If if site.neck(index).is_some() && !site.starts_line(index) => second_neck(site, index),
        T::Comma if site.place(index) == Place::Element => {
            Some(Mistake::new(site.span(index), "a `;` stands between the elements in braces").write(";"))
        }
        _ if site.failure.lacks_dot => missing_separator(site, index),
        _ => None,
    };
    found.map(Mistake::tentative)
}

fn is_separator(site: &Site, index: usize) -> bool {
    matches!(site.kind(index), T::Comma | T::Semicolon)
}

/// Whether the token starts a line that is indented further than the statement. `None` if the layout does not say.
fn is_indented(site: &Site, index: usize) -> Option<bool> {
    let own = site.indentation(index)?;
    if own == 0 { Some(false) } else { Some(own > site.indentation(0)?) }
}

/// A `,` or `;` with nothing after it.
fn trailing_separator(site: &Site, index: usize) -> Option<Mistake> {
    let word = site.word(index);
    let span = site.span(index);
    let next = site.kind(index + 1);
    if matches!(next, T::Dot | T::RightParen | T::RightBrace | T::Comma) {
        // Something may be missing after the separator, unless it is only doubled.
        let mistake = Mistake::new(span, format!("nothing follows this `{word}`"));
        return Some(mistake.reading(format!("Remove the `{word}`"), span, "").sure_if(site.word(index + 1) == word));
    }
    let starts_statement = matches!(next, T::If | T::WeakIf | T::Script) || is_directive(site.word(index + 1));
    if next != T::End && !(starts_statement && site.starts_line(index + 1)) {
        return None;
    }
    // In `a;\nb;` each separator may be meant as a dot, and a last dot alone would make a disjunction.
    let first = site.neck(index).map_or(0, |neck| neck + 1);
    let may_end_too = |other: usize| {
        is_separator(site, other)
            && (first == 0 || site.starts_line(other + 1) && is_indented(site, other + 1) != Some(true))
    };
    let is_only = !site.outermost(first..index).any(may_end_too);
    let mistake = Mistake::new(span, format!("a statement ends with `.`, not with `{word}`")).write(".");
    Some(mistake.sure_if(is_only && is_indented(site, index + 1) != Some(true)))
}

/// A `:-` in a body. Either the rule before it should have ended, or a comma is meant.
fn second_neck(site: &Site, index: usize) -> Option<Mistake> {
    let neck = site.neck(index)?;
    let as_comma = |mistake: Mistake| {
        mistake.reading("Write `,` for the second `:-`", site.with_blanks_before(site.span(index)), ",")
    };
    // The parser takes a head on the next line for the braces or the bound of an aggregate.
    let line_start = site.outermost(neck + 2..index).rfind(|&other| site.starts_line(other));
    if let Some(head) = line_start.filter(|&head| !is_separator(site, head - 1) && site.kind(head) != T::RightBrace) {
        let at = Span::at(site.gap(head).start);
        let mistake =
            Mistake::new(at, "missing `.` at the end of this statement").reading("Add the missing `.`", at, ".");
        return Some(as_comma(mistake).sure_if(is_indented(site, head) == Some(false)));
    }
    let separators = Vec::from_iter(site.outermost(neck..index).filter(|&other| is_separator(site, other)));
    let line_ends = Vec::from_iter(separators.iter().copied().filter(|&other| site.starts_line(other + 1)));
    let Some(&separator) = line_ends.last().or(separators.last()) else {
        let mistake = Mistake::new(site.span(index), "a rule has only one `:-`; a `,` joins the literals of its body");
        let starts_rule = site.kind(neck) != T::If
            || neck == 0
            || site.starts_line(neck + 1) && is_indented(site, neck + 1) != Some(true);
        return Some(as_comma(mistake).sure_if(!starts_rule));
    };
    let word = site.word(separator);
    let ends_rule = |other: usize| is_indented(site, other + 1) == Some(false);
    let is_sure = ends_rule(separator) && line_ends.iter().filter(|&&other| ends_rule(other)).count() == 1;
    let mistake = if is_sure {
        Mistake::new(site.span(separator), format!("a new rule follows, so this one ends with `.`, not with `{word}`"))
    } else {
        Mistake::new(site.span(index), format!("a rule has only one `:-`; a `{word}` before it may be meant as `.`"))
    };
    Some(as_comma(mistake.reading(format!("Write `.` for the `{word}`"), site.span(separator), ".")).sure_if(is_sure))
}

/// What can be told of the tokens from one place to the next dot.
#[derive(PartialEq, Eq)]
enum Sequel {
    /// They start a rule or a directive.
    Statement,
    /// They would be unsafe or pointless as a statement.
    Literals,
    /// They would do as a fact or a choice, and as a part of a body.
    Either,
}

fn sequel(site: &Site, index: usize) -> Sequel {
    let is_neck = |other: &usize| site.kind(*other) == T::If;
    let line_end = site.outermost(index + 1..site.end()).find(|&other| site.starts_line(other)).unwrap_or(site.end());
    let is_rule = site.outermost(index..line_end + 1).any(|other| is_neck(&other));
    if is_rule || matches!(site.kind(index), T::End | T::WeakIf | T::Script) || is_directive(site.word(index)) {
        return Sequel::Statement;
    }
    let has = |kind: fn(T) -> bool| site.outermost(index..line_end).any(|other| kind(site.kind(other)));
    let is_bound_before = |other: usize| (0..index).any(|earlier| site.word(earlier) == site.word(other));
    let first_variable = (index..line_end).find(|&other| site.kind(other) == T::Variable);
    let has_scopes = has(|kind| matches!(kind, T::LeftBrace | T::Colon));
    let continues = site.kind(index) == T::Not
        || !has_scopes && (first_variable.is_some_and(is_bound_before) || has(|kind| matches!(kind, T::Relation(_))))
        || !has_scopes
            && has(|kind| kind == T::Comma)
            && !site.outermost(index..site.end()).any(|other| is_neck(&other));
    if continues { Sequel::Literals } else { Sequel::Either }
}

/// The parser wanted a dot, or something that goes on with the statement, before the token at `index`.
fn missing_separator(site: &Site, index: usize) -> Option<Mistake> {
    let at = Span::at(site.gap(index).start);
    let add = |mistake: Mistake, text: &str| mistake.reading(format!("Add the missing `{}`", text.trim()), at, text);
    let dot = || add(Mistake::new(at, "missing `.` at the end of this statement"), ".");
    let next = site.kind(index);
    if next == T::LeftBracket && (site.kind(0) == T::WeakIf || is_directive(site.word(0))) {
        return Some(add(Mistake::new(at, "missing `.` before the `[`"), "."));
    }
    let link = match site.neck(index) {
        Some(_) => ",",
        None if !is_directive(site.word(0)) => " :-",
        None => " :",
    };
    let is_indented = is_indented(site, index);
    let sequel = sequel(site, index);
    if sequel == Sequel::Statement || link == " :" && sequel == Sequel::Either {
        return Some(dot().sure_if(next != T::If || is_indented == Some(false) || link == " :"));
    }
    if !starts_term(next) && !matches!(next, T::Not | T::Keyword | T::LeftBrace | T::Ampersand | T::Bar) {
        return None;
    }
    let goes_on = || add(Mistake::new(at, format!("missing `{}`", link.trim())), link);
    // A body that is written without indentation gives no sign of where it ends.
    let continues_flush = site.outermost(1..index).any(|other| {
        site.starts_line(other) && site.kind(other) != T::RightBrace && self::is_indented(site, other) != Some(true)
    });
    let is_next_fact = link != "," && site.word(0) == site.word(index) && site.kind(0) == T::Identifier;
    let has_variables = (0..index).any(|other| site.kind(other) == T::Variable);
    Some(match sequel {
        Sequel::Literals if link == "," || has_variables => goes_on().sure_if(true),
        Sequel::Either if is_next_fact || is_indented == Some(false) && !continues_flush => dot().sure_if(true),
        Sequel::Either if link == "," && is_indented == Some(true) => goes_on().sure_if(true),
        _ => {
            let either = Mistake::new(at, format!("missing `{}` or `.`", link.trim()));
            add(add(either, "."), link)
        }
    })
}
