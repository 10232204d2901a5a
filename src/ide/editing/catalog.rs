//! What the text says about each predicate: where it is defined, what its arguments are called, and its comment.

use std::collections::BTreeMap;

use super::files::{Files, Placed};
use super::symbol::{Symbol, SymbolKind};
use crate::span::{Location, Span};
use crate::syntax::ast::{Kind, Signature, Term, TermKind};
use crate::syntax::visit::Role;
use crate::syntax::{Name, TokenKind, tokens};

pub(super) struct Predicate<'a> {
    pub signature: Signature,
    /// The name at its first definition, or else at its first use.
    pub at: Location,
    /// A run of facts that is kept as text counts as one.
    pub definitions: Vec<Placed<'a>>,
    /// `#defined` statements.
    declarations: Vec<Placed<'a>>,
    /// For each argument, a variable that stands there, and whether in a head.
    variables: Vec<Option<(Name, bool)>>,
}

pub(super) type Catalog<'a> = BTreeMap<Signature, Predicate<'a>>;

/// Leaves out the atom at `typing`, which may be only half a name or lack arguments.
pub(super) fn catalog<'a>(files: &Files<'a>, typing: Option<Location>) -> Catalog<'a> {
    let mut found = rustc_hash::FxHashMap::<Signature, Predicate>::default();
    for placed in files.statements() {
        let mut note = |signature: Signature, name: Span, is_head: bool, whole: Span, arguments: Option<&[Term]>| {
            let at = placed.locate(name);
            let whole = placed.locate(whole);
            if typing.is_some_and(|typing| typing.file == whole.file && typing.span.touches(whole.span)) {
                return;
            }
            let entry = found.entry(signature).or_insert_with(|| Predicate {
                signature,
                at,
                definitions: Vec::new(),
                declarations: Vec::new(),
                variables: Vec::new(),
            });
            if is_head && entry.definitions.last().is_none_or(|last| last.location() != placed.location()) {
                entry.at = if entry.definitions.is_empty() { at } else { entry.at };
                entry.definitions.push(placed);
            } else if matches!(placed.statement.kind, Kind::Defined(_)) {
                entry.declarations.push(placed);
            }
            arguments.into_iter().for_each(|list| entry.learn_variables(list, is_head));
        };
        match &placed.statement.kind {
            Kind::Facts(signatures) => {
                let start = Span::at(placed.statement.span.start);
                signatures.iter().for_each(|&each| note(each, start, true, start, None));
            }
            Kind::Defined(used) => note(used.signature, used.name_span, false, used.name_span, None),
            kind => kind.walk_atoms(|atom, role| {
                for (each, list) in atom.signatures().zip(&atom.arguments) {
                    note(each, atom.name_span, role == Role::Defined, atom.span, Some(list));
                }
            }),
        }
    }
    found.into_iter().collect()
}

impl Predicate<'_> {
    fn learn_variables(&mut self, list: &[Term], is_head: bool) {
        self.variables.resize(list.len(), None);
        for (known, term) in self.variables.iter_mut().zip(list) {
            if let TermKind::Variable(name) = term.kind
                && known.is_none_or(|(_, was_head)| is_head && !was_head)
            {
                *known = Some((name, is_head));
            }
        }
    }

    /// A name for each argument: the variable that the program uses there, or else `X1`, `X2` and so on.
    pub fn parameters(&self) -> Vec<String> {
        // `#defined` can name any arity at all.
        let indices = 0..self.variables.len().max(self.signature.arity.min(32) as usize);
        let variable = |index: usize| Some(self.variables.get(index).copied()??.0.to_string());
        indices.map(|index| variable(index).unwrap_or_else(|| format!("X{}", index + 1))).collect()
    }

    /// Such as `edge(X,Y)`.
    pub fn pattern(&self) -> String {
        self.applied(&self.parameters())
    }

    pub fn applied(&self, arguments: &[String]) -> String {
        let Signature { name, negated, .. } = self.signature;
        let sign = if negated { "-" } else { "" };
        if arguments.is_empty() { format!("{sign}{name}") } else { format!("{sign}{name}({})", arguments.join(",")) }
    }

    pub fn is_declared(&self) -> bool {
        !self.definitions.is_empty() || !self.declarations.is_empty()
    }

    /// It extends over its first definition and those that follow without a gap.
    pub fn symbol(&self) -> Symbol {
        let adjacent = |a: &Placed, b: &Placed| a.file.id == b.file.id && a.location().span.end == b.offset;
        let (at, extent) = match (self.definitions.chunk_by(adjacent).next(), self.declarations.first()) {
            (Some(run), _) => (self.at, run[0].location().span.to(run[run.len() - 1].location().span)),
            (None, Some(declaration)) => (declaration.location(), declaration.location().span),
            (None, None) => (self.at, self.at.span),
        };
        Symbol { kind: SymbolKind::Predicate, name: self.signature.to_string(), detail: self.pattern(), at, extent }
    }

    /// The comment of its first declaration or definition that has one.
    pub fn comment(&self) -> Option<String> {
        self.declarations.iter().chain(&self.definitions).take(64).find_map(|&placed| comment(placed))
    }
}

/// The comment lines right above a statement, or else the comment after it on its line, without their marks.
pub(super) fn comment(placed: Placed) -> Option<String> {
    let breaks = |space: &str| space.matches('\n').count().max(space.matches('\r').count());
    let trivia = &placed.statement.text[..placed.statement.span.start as usize];
    let (mut above, mut on_own_line) = (Vec::new(), placed.offset == 0);
    for token in tokens(trivia) {
        let text = &trivia[token.span.range()];
        match token.kind {
            TokenKind::Whitespace if breaks(text) > 1 => (above, on_own_line) = (Vec::new(), true),
            TokenKind::Whitespace => on_own_line |= breaks(text) > 0,
            _ if on_own_line => above.push(text),
            _ => {}
        }
    }
    let tree = placed.file.tree();
    let next = &tree.statements()[tree.index_at(placed.location().span.end)];
    let after = || {
        let rest = next.text.trim_start_matches([' ', '\t']);
        let first = tokens(rest).next().filter(|token| token.kind.is_comment())?;
        prose(&[&rest[first.span.range()]])
    };
    prose(&above).or_else(after)
}

fn prose(comments: &[&str]) -> Option<String> {
    let mut lines = Vec::new();
    for comment in comments.iter().filter(|comment| !comment.starts_with("%@") && !comment.starts_with("#!")) {
        let inner = comment.strip_prefix("%*").and_then(|rest| rest.strip_suffix("*%"));
        let text = inner.unwrap_or_else(|| comment.trim_start_matches('%')).trim_start_matches('!');
        // A line of dashes or the like is a ruler, and separates paragraphs as an empty line does.
        lines.extend(text.split('\n').map(|line| if line.contains(char::is_alphanumeric) { line.trim() } else { "" }));
    }
    Some(lines.join("\n").trim().to_owned()).filter(|text| !text.is_empty())
}

#[cfg(test)]
mod tests {
    use super::super::fixture::Fixture;

    #[test]
    fn knows_argument_names_and_comments() {
        let fixture = Fixture::new(
            "% A title\n\n% Roads\n%@ allow sub\n% between towns.\nedge(1,2). % of edge\nfar(A) :- path(A,_), edge(U,3).\n\
             %*! Reachability *%\npath(From,To) :- far(To), node(From).\nnode(1). % A town\n%-----\n#defined in/1.",
        );
        let files = fixture.files();
        let catalog = super::catalog(&files, None);
        let found: Vec<_> = catalog.values().map(|each| (each.pattern(), each.comment().unwrap_or_default())).collect();
        let expected = [
            ("edge(U,X2)", "Roads\nbetween towns."),
            ("far(A)", ""),
            ("in(X1)", ""),
            ("node(From)", "A town"),
            ("path(From,To)", "Reachability"),
        ];
        assert_eq!(found, expected.map(|(pattern, comment)| (pattern.to_owned(), comment.to_owned())));
    }
}
