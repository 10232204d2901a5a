//! What people bring from Prolog, C, Python and papers, and what clingo has in its place.

use super::Mistake;
use super::site::{Place, Site, ends_term, starts_term};
use crate::span::Span;
use crate::syntax::lexer::{TokenKind as T, tokens};

/// Operators that only have another spelling here: as written, where from, and ours. Longer ones come first.
const OPERATORS: &[(&str, &str, &str)] = &[
    ("#\\=", "is Prolog's", "!="),
    ("#=<", "is Prolog's", "<="),
    ("#>=", "is Prolog's", ">="),
    ("@=<", "is Prolog's", "<="),
    ("@>=", "is Prolog's", ">="),
    ("=:=", "is Prolog's", "="),
    ("=\\=", "is Prolog's", "!="),
    ("\\==", "is Prolog's", "!="),
    ("=/=", "is not a comparison here", "!="),
    ("===", "is not a comparison here", "="),
    ("!==", "is not a comparison here", "!="),
    ("\\=", "is Prolog's", "!="),
    ("=<", "is Prolog's", "<="),
    ("@<", "is Prolog's", "<"),
    ("@>", "is Prolog's", ">"),
    ("#=", "is Prolog's", "="),
    ("#<", "is Prolog's", "<"),
    ("#>", "is Prolog's", ">"),
    ("/=", "is not a comparison here", "!="),
    ("~=", "is not a comparison here", "!="),
];

/// Words that other languages put between two terms.
const INFIX_WORDS: &[(&str, &str, &str)] = &[
    ("is", "is Prolog's evaluation", "="),
    ("mod", "is Prolog's remainder", "\\"),
    ("rem", "is Prolog's remainder", "\\"),
    ("div", "is Prolog's division", "/"),
    ("xor", "is Prolog's", "^"),
];

pub(super) fn at(site: &Site, index: usize) -> Option<Mistake> {
    let rest = site.rest(index);
    let follows_term = ends_term(site.before(index)) || matches!(site.before(index), T::RightBrace | T::Bar);
    let two = site.bytes(index, 2);
    if let Some(&(written, origin, ours)) = OPERATORS.iter().find(|row| follows_term && rest.starts_with(row.0)) {
        return Some(respell(site, site.bytes(index, written.len()), origin, ours));
    }
    match (site.kind(index), rest.get(..2).unwrap_or("")) {
        (_, "\\+") => Some(negation(site, index, two, "is Prolog's negation")),
        (_, "//") => Some(double_slash(site, index)),
        (_, "/*") => Some(block_comment(site, index)),
        (_, "&&") => Some(conjunction(site, index, two)),
        (_, "||") if follows_term && starts_literal(site, index + 2) => Some(disjunction(site, index, two)),
        (_, "?-") if index == 0 => {
            let message = "clingo has no queries: `#show` lists the atoms of a predicate, and `:- not a.` requires `a`";
            Some(Mistake::new(two, message).skip_as(":-"))
        }
        (_, "=>" | ":=") if follows_term && site.place(index) != Place::Head => {
            Some(respell(site, two, "is not a comparison here", if rest.starts_with('=') { ">=" } else { "=" }))
        }
        (_, "->" | "=>") => Some(implication(site, index, two)),
        (_, "<-" | ":=" | "-:") if is_before_neck(site, index) => {
            let origin = if rest.starts_with('<') { "is how papers write a rule" } else { "does not start a body" };
            Some(respell(site, site.bytes(index, if rest.starts_with("<--") { 3 } else { 2 }), origin, ":-"))
        }
        (T::Unknown, _) if rest.starts_with('!') => Some(exclamation_mark(site, index)),
        (T::Keyword, _) if site.word(index) == "#" => Some(hash_comment(site, index)),
        (T::Ampersand, _) if follows_term && site.place(index) == Place::Body && site.kind(index + 1) != T::Number => {
            let is_atom = site.kind(index + 1) == T::Not || site.failure.error.at.span.touches(site.span(index));
            is_atom.then(|| conjunction(site, index, site.span(index)).tentative())
        }
        (T::Bar, _) if index == site.failed && site.failure.lacks_dot && starts_literal(site, index + 1) => {
            Some(disjunction(site, index, site.span(index)))
        }
        (T::Comma, _) if index == site.failed && site.word(0) == "#show" && site.kind(index + 2) == T::Slash => {
            let mistake = Mistake::new(site.span(index), "`#show` takes one predicate; write one statement for each");
            Some(mistake.reading("Start another `#show`", site.span(index), ". #show").tentative())
        }
        (T::Dot, _) => decimal(site, index),
        (T::LeftBracket, _) => list(site, index),
        (T::LeftParen, _) => bracketed_literals(site, index),
        (T::Keyword | T::LeftBrace, _) if index == site.failed => aggregate_as_term(site, index),
        _ if rest.starts_with('\'') => single_quotes(site, index),
        (T::Identifier | T::Variable, _) => word(site, index),
        _ => None,
    }
}

/// A mistake that has one other spelling.
pub(super) fn respell(site: &Site, span: Span, origin: &str, ours: &str) -> Mistake {
    let written = &site.text[span.range()];
    Mistake::new(span, format!("`{written}` {origin}; write `{ours}`")).write(&site.spaced(span, ours))
}

fn starts_literal(site: &Site, index: usize) -> bool {
    let kind = site.kind(index);
    let is_negation = kind == T::Not || site.word(index) == "!" || site.rest(index).starts_with("\\+");
    starts_term(kind) || is_negation || matches!(kind, T::Keyword | T::LeftBrace | T::Bar)
}

/// Whether the token stands where the `:-` of a statement that has none would.
fn is_before_neck(site: &Site, index: usize) -> bool {
    site.outermost(index..index + 1).next().is_some() && site.neck(site.end()).is_none()
}

fn word(site: &Site, index: usize) -> Option<Mistake> {
    let word = site.word(index);
    let span = site.span(index);
    let next = site.kind(index + 1);
    if word.eq_ignore_ascii_case("not") && index + 1 == site.failed && starts_term(next) {
        return Some(respell(site, span, "is a variable, because of its capital", "not"));
    }
    if next == T::LeftBrace && matches!(word, "count" | "sum" | "min" | "max" | "minimize" | "maximize") {
        return Some(respell(site, span, "lacks its `#`", &format!("#{word}")).tentative());
    }
    // After braces the parser takes the word for a bound, and fails one token later.
    let is_stuck = index == site.failed || index + 1 == site.failed && site.before(index) == T::RightBrace;
    let follows_term = ends_term(site.before(index)) || matches!(site.before(index), T::RightBrace | T::Bar);
    let starts_statement = site.starts_line(index) && next == T::LeftParen && site.is_joined(index + 1);
    if !is_stuck || !follows_term || starts_statement || !(starts_literal(site, index + 1) || next == T::LeftBracket) {
        return None;
    }
    match word {
        "and" | "AND" => Some(conjunction(site, index, span)),
        "or" | "OR" => Some(disjunction(site, index, span)),
        "if" if is_before_neck(site, index) => Some(respell(site, span, "does not start a body", ":-")),
        "is" if next == T::Not => Some(respell(site, span.to(site.span(index + 1)), "is Python's", "!=")),
        "in" => {
            let message = "clingo has no `in`; `X = 1..3` ranges over an interval, and `X = (a;b)` over a pool";
            let mut operand = (index + 1..site.end()).take_while(|&other| site.kind(other) != T::Comma);
            let mistake = Mistake::new(span, message);
            let is_interval = next != T::LeftBracket && operand.any(|other| site.kind(other) == T::DotDot);
            Some(if is_interval { mistake.write("=") } else { mistake.skip_as("=") })
        }
        _ => INFIX_WORDS.iter().find(|row| row.0 == word).map(|&(_, origin, ours)| respell(site, span, origin, ours)),
    }
}

/// In a head, people more often mean classical negation.
pub(super) fn negation(site: &Site, index: usize, span: Span, origin: &str) -> Mistake {
    let mistake = respell(site, span, origin, "not");
    if matches!(site.place(index), Place::Head | Place::Element) { mistake.write("-") } else { mistake }
}

fn exclamation_mark(site: &Site, index: usize) -> Mistake {
    let span = site.span(index);
    if starts_literal(site, index + 1) && !ends_term(site.before(index)) {
        return negation(site, index, span, "is C's negation");
    }
    if matches!(site.before(index), T::Comma | T::If) {
        let message = "`!` is Prolog's cut, which has no meaning here: rules have no order, so each needs a body \
                       that says when it applies";
        return Mistake::new(span, message).skip_as("#true");
    }
    Mistake::new(span, "`!` is only a part of `!=`")
}

/// A comma means "and" only in a body or a condition.
pub(super) fn conjunction(site: &Site, index: usize, span: Span) -> Mistake {
    let written = &site.text[span.range()];
    let advice = match site.place(index) {
        Place::Body | Place::Condition => {
            let mistake = Mistake::new(span, format!("`{written}` does not join literals; write `,`"));
            return mistake.reading("Write `,`", site.with_blanks_before(span), ",");
        }
        Place::Head | Place::Element => "a head has no \"and\"; write one rule for each atom",
        Place::Term => "a term has no \"and\"; write each condition as a literal of the body",
    };
    Mistake::new(span, format!("`{written}` cannot stand here: {advice}")).skip_as(",")
}

/// A semicolon means "or" only in a head. In a body it means "and".
pub(super) fn disjunction(site: &Site, index: usize, span: Span) -> Mistake {
    let place = site.place(index);
    if place == Place::Head || place == Place::Element && site.neck(index).is_none() {
        return respell(site, span, "does not join the atoms of a head", ";");
    }
    let written = &site.text[span.range()];
    let mistake = Mistake::new(span, format!("a body has no `{written}`; write one rule for each alternative"));
    let Some(neck) = site.neck(index).filter(|&neck| place == Place::Body && site.kind(neck) == T::If) else {
        return mistake.skip_as(",");
    };
    // In `a, b || c` the first literal may be meant for both alternatives.
    let joins = |other| {
        matches!(site.kind(other), T::Comma | T::Semicolon | T::Ampersand)
            || matches!(site.word(other), "and" | "AND" | "∧")
    };
    let is_plain = !site.outermost(neck..site.end()).any(joins);
    let start = &site.text[site.span(0).to(site.span(neck)).range()];
    mistake.reading("Split the rule here", site.with_blanks_before(span), format!(".\n{start}")).sure_if(is_plain)
}

/// `body -> head`, or Prolog's if-then.
pub(super) fn implication(site: &Site, index: usize, span: Span) -> Mistake {
    let written = &site.text[span.range()];
    if !is_before_neck(site, index) {
        let message =
            format!("a body has no `{written}`; write one rule for each case, with its condition in the body");
        return Mistake::new(span, message).skip_as(",");
    }
    let mistake = Mistake::new(span, format!("clingo has no `{written}`; a rule is written `head :- body.`"));
    let last = site.end() - 1;
    // Moved to the other side of a rule, `,` and `;` would change their meanings.
    let changes = site.outermost(0..index).any(|other| matches!(site.kind(other), T::Semicolon | T::Bar))
        || site.outermost(index..last).any(|other| site.kind(other) == T::Comma);
    if changes || index == 0 || site.kind(last) != T::Dot || site.gap(last).start <= span.end {
        return mistake.skip_as(":-");
    }
    let body = Span { start: site.span(0).start, end: site.gap(index).start };
    let head = Span { start: span.end, end: site.gap(last).start };
    let rule = format!("{} :- {}", site.text[head.range()].trim(), &site.text[body.range()]);
    mistake.reading("Put the head first", body.to(head), rule)
}

/// Whether the text after a `%` or `//` reads as the rest of a term and its statement, and not as prose.
pub(super) fn reads_as_operand(text: &str) -> bool {
    let code = Vec::from_iter(tokens(text).filter(|token| !token.kind.is_trivia()));
    let is_infix = |word: &str| matches!(word, "and" | "or") || INFIX_WORDS.iter().any(|row| row.0 == word);
    let is_prose = |pair: &[crate::syntax::Token]| {
        let is_word = matches!(pair[1].kind, T::Identifier | T::Variable | T::Number);
        let has_infix = pair.iter().any(|token| is_infix(&text[token.span.range()]));
        pair[0].kind == T::Dot || ends_term(pair[0].kind) && is_word && !has_infix
    };
    code.first().is_some_and(|first| starts_term(first.kind) || first.kind == T::Bar) && !code.windows(2).any(is_prose)
}

/// Whether the token before `index` ends a term that may be a number.
fn follows_number(site: &Site, index: usize) -> bool {
    match site.before(index) {
        T::RightParen => site.opening(index - 1).is_some_and(|open| site.before(open) != T::Identifier),
        kind => matches!(kind, T::Variable | T::Number | T::Identifier | T::Bar),
    }
}

/// Whether `text` starts with what is surely an operand, and not the first word of a comment.
fn starts_with_number(site: &Site, text: &str) -> bool {
    let first = tokens(text).find(|token| !token.kind.is_trivia());
    first.is_some_and(|token| match token.kind {
        T::Identifier => token.span.range().len() == 1,
        T::Variable => site.uses_as_term(&text[token.span.range()]) > 0,
        _ => true,
    })
}

pub const REMAINDER: &str = "`%` starts a comment; for the remainder (modulo) write `\\`";

/// `N % 2`, where the comment hides the rest of the line.
pub(super) fn remainder(site: &Site) -> Option<Mistake> {
    let gap = site.gap(site.failed);
    let comment = site.text[gap.range()].trim_start_matches([' ', '\t']);
    let operand = comment.strip_prefix('%')?.split(['\n', '\r']).next()?;
    if !follows_number(site, site.failed) || !reads_as_operand(operand) {
        return None;
    }
    let span = Span::new(0, 1).shifted(gap.end - comment.len() as u32);
    let last = tokens(operand).filter(|token| !token.kind.is_trivia()).last()?;
    let is_punctuated = matches!(last.kind, T::Dot | T::Comma | T::Semicolon | T::If);
    let has_more = tokens(operand).any(|token| matches!(token.kind, T::Relation(_) | T::RightParen | T::Comma));
    let is_number = starts_with_number(site, operand);
    if !is_number && !is_punctuated && site.failure.lacks_dot {
        return None;
    }
    let mistake = Mistake::new(span, REMAINDER).write("\\").tentative();
    if is_number && (is_punctuated || has_more) || !site.failure.lacks_dot {
        return Some(mistake);
    }
    let is_end = !is_punctuated || last.kind == T::Dot;
    Some(if is_end { mistake.reading("Add the missing `.`", Span::at(gap.start), ".") } else { mistake })
}

/// `%` with a space, where the character after it would make a block comment or an annotation.
fn comment_start(comment: &str) -> &'static str {
    if comment.starts_with(['*', '@']) { "% " } else { "%" }
}

/// C's comment, or the integer division of Python and Prolog.
fn double_slash(site: &Site, index: usize) -> Mistake {
    let span = site.bytes(index, 2);
    let after = &site.line(index)[2..];
    let comment = Mistake::new(span, "`//` is C's comment; write `%`").write(comment_start(after));
    let operand = after.split("//").next().filter(|operand| reads_as_operand(operand)).unwrap_or(after);
    if site.starts_line(index) || !follows_number(site, index) || !reads_as_operand(operand) {
        return comment;
    }
    let division = Mistake::new(span, "`//` is not an operator; `/` divides integers").write("/");
    let is_number = starts_with_number(site, operand) && site.kind(index + 2) != T::Variable;
    let is_sure = is_number || site.kind(index + 2) == T::Variable && site.uses_as_term(site.word(index + 2)) > 1;
    if is_sure || operand.trim_end().ends_with(['.', ',']) && site.place(index) == Place::Term {
        return division;
    }
    let message = "`//` is neither a comment nor an operator; `%` starts a comment, and `/` divides integers";
    Mistake::new(span, message).write("/").write(comment_start(after))
}

fn block_comment(site: &Site, index: usize) -> Mistake {
    let message = "`/* … */` is C's comment; write `%* … *%`";
    let Some((content, after)) = site.rest(index)[2..].split_once("*/") else {
        return Mistake::new(site.bytes(index, 2), message);
    };
    let mistake = Mistake::new(site.bytes(index, content.len() + 4), message);
    let span = mistake.span;
    if !content.contains('%') {
        return mistake.reading("Write `%* … *%`", span, format!("%*{content}*%"));
    }
    // A `%` inside a block comment would hide its end.
    let lines = content.split_inclusive('\n').map(|line| format!("{}{line}", comment_start(line)));
    let is_last = after.is_empty() || after.starts_with(['\n', '\r']);
    let end = if is_last || content.ends_with('\n') { "" } else { "\n" };
    mistake.reading("Start each line with `%`", span, String::from_iter(lines) + end)
}

/// Python's comment, or a directive with a space in it.
fn hash_comment(site: &Site, index: usize) -> Mistake {
    let span = site.span(index);
    let line = site.line(index);
    let mistake = Mistake::new(span, "`#` starts a directive such as `#show`; a comment starts with `%`");
    let keyword = format!("#{}", site.word(index + 1));
    let is_code = line.contains('{') || line.trim_end().ends_with('.');
    if super::characters::KEYWORDS.contains(&keyword.as_str()) && is_code && !site.starts_line(index + 1) {
        let spaced = span.to(site.span(index + 1));
        return mistake.reading(format!("Write `{keyword}`"), spaced, keyword).write("%");
    }
    mistake.write(comment_start(&line[1..]))
}

fn decimal(site: &Site, dot: usize) -> Option<Mistake> {
    if dot != site.failed || site.kind(dot + 1) != T::Number || !site.is_joined(dot + 1) {
        return None;
    }
    let has_whole = site.before(dot) == T::Number && site.is_joined(dot);
    if !has_whole && ends_term(site.before(dot)) {
        return None;
    }
    let first = dot - usize::from(has_whole);
    let span = site.span(first).to(site.span(dot + 1));
    let written = &site.text[span.range()];
    let message =
        format!("clingo has only integers, so `{written}` is no number; count in a smaller unit, such as cents");
    let mistake = Mistake::new(span, message);
    let is_argument = matches!(site.before(first), T::LeftParen | T::Comma)
        && matches!(site.kind(dot + 2), T::RightParen | T::Comma)
        && site.place(dot) == Place::Term;
    Some(if has_whole && site.word(dot + 1).bytes().all(|digit| digit == b'0') {
        // `X / 2.0` asks for a fraction, which `X / 2` does not give.
        let divides = (0..site.end()).any(|other| site.kind(other) == T::Slash);
        mistake.write(site.word(first)).sure_if(!divides)
    } else if is_argument {
        mistake.write(&format!("\"{written}\"")).guess()
    } else {
        mistake.skip_as("0")
    })
}

fn list(site: &Site, open: usize) -> Option<Mistake> {
    if open != site.failed || !matches!(site.before(open), T::LeftParen | T::Comma | T::Relation(_) | T::Semicolon) {
        return None;
    }
    let message = "clingo has no lists; write a tuple `(a,b)`, a pool `(a;b)` for each of the terms in turn, or one \
                   fact for each element";
    let Some(close) = site.closing(open).filter(|&close| site.kind(close) == T::RightBracket) else {
        return Some(Mistake::new(site.span(open), message));
    };
    let span = site.span(open).to(site.span(close));
    let mistake = Mistake::new(span, message).guess();
    if site.inside(open, close).any(|index| site.kind(index) == T::Bar) {
        return Some(mistake.skip_as("list"));
    }
    let start = site.span(open).end;
    let content = &site.text[start as usize..site.span(close).start as usize];
    let commas = Vec::from_iter(site.inside(open, close).filter(|&index| site.kind(index) == T::Comma));
    if commas.is_empty() {
        return Some(mistake.reading(
            "Write a tuple",
            span,
            format!("({content}{})", &","[..(close - open - 1).min(1)]),
        ));
    }
    let mut pool = content.to_owned();
    commas.iter().for_each(|&comma| {
        let at = (site.span(comma).start - start) as usize;
        pool.replace_range(at..=at, ";");
    });
    Some(mistake.reading("Write a tuple", span, format!("({content})")).reading(
        "Write a pool",
        span,
        format!("({pool})"),
    ))
}

/// `not (p)`, `(X < Y)` and Prolog's `(a ; b)`.
fn bracketed_literals(site: &Site, open: usize) -> Option<Mistake> {
    if !matches!(site.before(open), T::If | T::WeakIf | T::Comma | T::Not | T::Colon) {
        return None;
    }
    let close = site.closing(open).filter(|&close| site.kind(close) == T::RightParen && close + 1 >= site.failed)?;
    let goes_on = matches!(site.kind(close + 1), T::Comma | T::Dot | T::End | T::Semicolon | T::RightBrace)
        || matches!(site.word(close + 1), "and" | "or" | "&" | "|");
    if !goes_on || !matches!(site.place(open), Place::Body | Place::Condition) {
        return None;
    }
    let has = |words: &[&str]| site.inside(open, close).any(|index| words.contains(&site.word(index)));
    let span = site.span(open).to(site.span(close));
    let content = site.text[span.start as usize + 1..span.end as usize - 1].trim();
    let is_negated = site.before(open) == T::Not;
    let message = if has(&[";", "or", "∨"]) || content.contains("||") {
        "a body has no alternatives in brackets; write one rule for each"
    } else if is_negated && (has(&[",", "and", "&", "∧"]) || content.starts_with("not ")) {
        "`not` applies to one atom or comparison; define a new atom for what is in the brackets"
    } else {
        let space = if is_negated && site.is_joined(open) { " " } else { "" };
        let mistake = Mistake::new(span, "brackets group terms, and cannot stand around a literal");
        return Some(mistake.reading("Remove the brackets", span, format!("{space}{content}")).tentative());
    };
    Some(Mistake::new(span, message).skip_as(" #true"))
}

/// An aggregate on both sides of a comparison, or in arithmetic.
fn aggregate_as_term(site: &Site, index: usize) -> Option<Mistake> {
    let open = index + usize::from(site.kind(index) == T::Keyword);
    let is_function = matches!(site.word(index), "{" | "#count" | "#sum" | "#sum+" | "#min" | "#max");
    if !is_function || site.kind(open) != T::LeftBrace || !site.failure.error.message.starts_with("expected a term") {
        return None;
    }
    let span = site.span(index).to(site.span(site.closing(open)?));
    let is_compared = matches!(site.before(index), T::Relation(_)) && site.before(index - 1) == T::RightBrace;
    if !is_compared {
        let message = match site.kind(index) {
            T::Keyword => "an aggregate is no term; give its value to a variable first, as in `N = #count { … }`",
            _ => "braces make no term; write a tuple `(a,b)`, or a pool `(a;b)` for each of the terms in turn",
        };
        return Some(Mistake::new(span, message).skip_as("0"));
    }
    let message = "two aggregates cannot be compared directly; give the value of one to a variable, and compare that";
    let mistake = Mistake::new(span, message);
    let literal =
        site.outermost(0..index).rev().take_while(|&other| !matches!(site.kind(other), T::Comma | T::Semicolon));
    let is_negated = literal.into_iter().any(|other| site.kind(other) == T::Not);
    if is_negated || site.place(index) != Place::Body {
        return Some(mistake.skip_as("0"));
    }
    let mut names = (1..).map(|number| if number == 1 { "N".into() } else { format!("N{number}") });
    let name = names.find(|name| site.uses_as_term(name) == 0)?;
    let relation = site.span(index - 1);
    let text = format!("= {name}, {name} {}", site.word(index - 1));
    Some(mistake.reading(format!("Compare them through `{name}`"), relation, text))
}

/// `'a b'`. A name may hold primes, so this is a mistake only if the parser fails between the quotes.
fn single_quotes(site: &Site, index: usize) -> Option<Mistake> {
    let (content, _) = site.line(index)[1..].split_once('\'')?;
    let span = site.bytes(index, content.len() + 2);
    if site.span(site.failed).start >= span.end && !content.contains('%') {
        return None;
    }
    let quoted = format!("\"{}\"", content.replace('"', "\\\""));
    Some(Mistake::new(span, "a string needs double quotes").reading("Use double quotes", span, quoted).tentative())
}
