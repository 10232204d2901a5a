//! The views that a user asks for, with `%@ view` or `--view`. The lines are stored in users' files, so what parses
//! today must keep its meaning.

use super::clingraph::{self, Settings};
use super::data::{Data, Origin, Relation};
use super::scene::{Body, Drawing, Heading, Kind, Table};
use super::usage::{Path, function};
use super::views::gantt::{self, Length, Starts};
use super::views::{Plan, graph, grid, table, timeline};
use super::words;
use crate::markdown::inline;
use crate::program::{Program, Symbol, Value};
use crate::span::Location;
use crate::syntax::ast::{self, BinaryOp, Signature, Term, TermKind, UnaryOp};
use crate::syntax::{Name, TokenKind, parse_term, tokens};

const FORMS: &str =
    "`grid cell(Row,Col,Value)`, `graph edge(From,To)`, `timeline holds(What,Time)`, `table p/3` or `clingraph`";

#[derive(Clone, Debug)]
pub enum Spec {
    /// The best view of this kind.
    Best(Kind),
    Of(Kind, Pattern),
    Clingraph(Settings),
}

#[derive(Clone, Debug)]
pub struct Pattern {
    signature: Signature,
    /// `None` for `p/3`.
    arguments: Option<Vec<Term>>,
}

/// A [`Spec`], with the index of the relation that holds the atoms that it matches.
pub struct Bound(Spec, Option<usize>);

/// The `%@ view` lines of a program, in reading order, each with what it asks for or what is wrong with it.
pub fn view_lines(program: &Program) -> Vec<(Location, Result<Spec, String>)> {
    let mut lines = Vec::new();
    for source in &program.sources {
        for (mut span, text) in source.statement.annotations() {
            let rest =
                text.strip_prefix("view").filter(|rest| rest.is_empty() || rest.starts_with(char::is_whitespace));
            span.end = span.start + source.statement.slice(span).trim_end().len() as u32;
            lines.extend(
                rest.map(|rest| (source.locate(span), Spec::parse(rest).and_then(|spec| spec.known_to(program)))),
            );
        }
    }
    lines
}

impl Spec {
    pub fn parse(text: &str) -> Result<Self, String> {
        let remark = tokens(text).find(|token| token.kind == TokenKind::LineComment);
        let text = text[..remark.map_or(text.len(), |token| token.span.start as usize)].trim().trim_end_matches('.');
        let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        if word == "clingraph" {
            return Settings::parse(rest).map(Self::Clingraph);
        }
        let kind = Kind::ALL.into_iter().find(|kind| kind.name() == word);
        let kind = kind.ok_or_else(|| match word {
            "" => format!("a view is one of {FORMS}"),
            _ => format!("{} is no kind of view; write {FORMS}", inline(word)),
        })?;
        if rest.trim().is_empty() {
            return Ok(Self::Best(kind));
        }
        let pattern = Pattern::parse(rest.trim())?;
        let count = pattern.variables().len();
        match kind {
            Kind::Grid if count == 0 => {
                Err("a grid needs variables for its coordinates, as in `grid queen(Row,Col)`".into())
            }
            Kind::Graph if count < 2 => {
                Err("a graph needs variables for both ends, as in `graph edge(From,To)`".into())
            }
            Kind::Timeline if count == 0 => {
                Err("a timeline needs a variable for the step, as in `timeline holds(What,Time)`".into())
            }
            _ => Ok(Self::Of(kind, pattern)),
        }
    }

    /// Refuses a pattern whose predicate the program never mentions.
    pub fn known_to(self, program: &Program) -> Result<Self, String> {
        let Self::Of(_, Pattern { signature, .. }) = self else { return Ok(self) };
        let mut is_known = signature.name.as_str() == "dl" && signature.arity == 2;
        for source in &program.sources {
            match &source.statement.kind {
                _ if is_known => break,
                ast::Kind::Defined(used) => is_known = used.signature == signature,
                ast::Kind::Facts(signatures) => is_known = signatures.contains(&signature),
                ast::Kind::ShowTerm { term, .. } => {
                    is_known = match &term.kind {
                        TermKind::Function(name, arguments) => function(*name, arguments) == signature,
                        other => !matches!(other, TermKind::Number(_) | TermKind::String(_)),
                    };
                }
                _ => {}
            }
            source.statement.kind.walk_atoms(|atom, _| is_known |= atom.signatures().any(|it| it == signature));
        }
        if is_known { Ok(self) } else { Err(format!("the program has no predicate `{signature}` to draw")) }
    }

    pub(super) fn bind(&self, data: &mut Data) -> Bound {
        let relation = if let Self::Of(kind, pattern) = self { pattern.relation(*kind, data) } else { None };
        let index = relation.is_some().then_some(data.relations.len());
        data.relations.extend(relation);
        Bound(self.clone(), index)
    }
}

impl Pattern {
    fn parse(text: &str) -> Result<Self, String> {
        let refusal = || format!("{} is neither an atom such as `p(X,Y)` nor a predicate such as `p/2`", inline(text));
        let term = parse_term(text).map_err(|_| refusal())?;
        let (atom, arity) = match &term.kind {
            TermKind::Binary(BinaryOp::Divide, parts) => match parts[1].kind {
                TermKind::Number(arity @ 0..=64) => (&parts[0], Some(arity as u32)),
                _ => return Err(refusal()),
            },
            _ => (&term, None),
        };
        let (atom, negated) =
            if let TermKind::Unary(UnaryOp::Minus, atom) = &atom.kind { (&**atom, true) } else { (atom, false) };
        let TermKind::Function(name, arguments) = &atom.kind else { return Err(refusal()) };
        let computes = |kind: &TermKind| {
            matches!(
                kind,
                TermKind::Binary(..)
                    | TermKind::Interval(_)
                    | TermKind::Pool(_)
                    | TermKind::Call(..)
                    | TermKind::Unary(..)
            )
        };
        if arity.is_some() && !arguments.is_empty() {
            return Err(refusal());
        } else if atom.any(&computes) {
            return Err(format!("the arguments in {} must be variables, `_` or plain terms", inline(text)));
        }
        let signature = Signature { name: *name, arity: arity.unwrap_or(arguments.len() as u32), negated };
        Ok(Self { signature, arguments: arity.is_none().then(|| arguments.clone()) })
    }

    /// Each with the path to it. The arguments of `p/3` have no names.
    fn variables(&self) -> Vec<(Option<Name>, Path)> {
        fn collect(parent: Signature, terms: &[Term], above: &Path, found: &mut Vec<(Option<Name>, Path)>) {
            for (index, term) in terms.iter().enumerate() {
                let path = [&above[..], &[(parent, index)]].concat();
                match &term.kind {
                    TermKind::Variable(name) => found.push((Some(*name), path)),
                    TermKind::Function(name, inner) => collect(function(*name, inner), inner, &path, found),
                    _ => {}
                }
            }
        }
        let mut found = Vec::new();
        match &self.arguments {
            Some(arguments) => collect(self.signature, arguments, &Path::new(), &mut found),
            None => found.extend((0..self.signature.arity as usize).map(|index| (None, vec![(self.signature, index)]))),
        }
        found
    }

    /// `None` if no atom of the model matches.
    fn relation(&self, kind: Kind, data: &Data) -> Option<Relation> {
        let whole =
            data.relations.iter().find(|it| it.signature == self.signature && it.origin == Origin::Arguments)?;
        let terms = self.arguments.as_deref().unwrap_or_default();
        let fits =
            |atom: &Symbol| terms.iter().zip(data.arguments(*atom)).all(|(term, &value)| matches(data, term, value));
        let atoms: Vec<Symbol> = whole.rows.iter().map(|row| row.atom).filter(fits).collect();
        let mut variables = self.variables();
        let first = *atoms.first()?;
        // One variable may stand for a pair of coordinates.
        let is_named = variables.iter().filter_map(|(name, _)| *name).filter(|it| is_coordinate(it)).count() > 1;
        let pair_at = |(_, path): &(Option<Name>, Path)| match data.symbols.value(data.at(first, path)?) {
            Value::Function(pair, parts @ [_, _])
                if parts.iter().all(|&part| data.symbols.as_number(part).is_some()) =>
            {
                Some(pair)
            }
            _ => None,
        };
        let pair = variables.iter().enumerate().find_map(|(index, variable)| Some((index, pair_at(variable)?)));
        let pair = pair.filter(|_| kind == Kind::Grid && !is_named);
        if let Some((index, pair)) = pair {
            let (_, above) = variables.remove(index);
            variables.splice(..0, [0, 1].map(|part| (None, [&above[..], &[(pair, part)]].concat())));
        }
        let (names, paths): (Vec<_>, Vec<_>) = variables.into_iter().unzip();
        let mut relation = data.project(whole, Origin::Pattern, paths, &atoms);
        relation.absent.retain(fits);
        for (column, name) in relation.columns.iter_mut().zip(names) {
            column.name = name.map_or_else(|| column.name.clone(), |name| name.to_string());
        }
        Some(relation)
    }
}

fn is_coordinate(name: &str) -> bool {
    words::is_among(name, words::ROW) || words::is_among(name, words::COLUMN)
}

fn matches(data: &Data, term: &Term, value: Symbol) -> bool {
    match (&term.kind, data.symbols.value(value)) {
        (TermKind::Variable(_) | TermKind::Anonymous, _) => true,
        (TermKind::Infimum, Value::Infimum) | (TermKind::Supremum, Value::Supremum) => true,
        (TermKind::Number(wanted), Value::Number(number)) => *wanted == number,
        (TermKind::String(wanted), Value::String(text)) => *wanted == text,
        (TermKind::Function(name, terms), Value::Function(signature, values)) => {
            function(*name, terms) == signature
                && terms.iter().zip(values).all(|(term, &value)| matches(data, term, value))
        }
        _ => false,
    }
}

impl Bound {
    /// A view that was `found` unasked is taken from there.
    pub(super) fn plans<'a>(&self, data: &'a Data, found: &mut Vec<Plan<'a>>) -> Result<Vec<Plan<'a>>, String> {
        match (&self.0, self.1) {
            (Spec::Clingraph(settings), _) => Some(clingraph::propose(data, settings))
                .filter(|plans| !plans.is_empty())
                .ok_or_else(|| "the model has no graph in clingraph's `node`, `edge` and `attr` atoms".into()),
            (Spec::Best(kind), _) => {
                let best = found.iter().position(|plan| plan.heading.kind == *kind).ok_or_else(|| {
                    format!("nothing in the model looks like a {0}; name its atoms, as in `{0} p(X,Y)`", kind.name())
                })?;
                Ok(vec![found.remove(best)])
            }
            (Spec::Of(_, pattern), _) if pattern.signature.arity == 0 => Ok(vec![table::simple_terms(data)]),
            (Spec::Of(kind, pattern), None) => Ok(vec![empty(*kind, pattern.signature)]),
            (Spec::Of(kind, _), Some(index)) => plan(data, *kind, &data.relations[index]).map(|plan| vec![plan]),
        }
    }
}

fn empty<'a>(kind: Kind, signature: Signature) -> Plan<'a> {
    let draw = move || {
        let body = Body::Table(Table { columns: Vec::new(), rows: Vec::new() });
        Drawing::still(body, vec![format!("No atom of {signature} in this model matches the view.")])
    };
    let id = format!("{} {signature}", kind.name());
    let heading = Heading { id, kind, title: signature.to_string(), predicates: vec![signature.to_string()] };
    Plan { heading, score: 1.0, draw: Box::new(draw) }
}

/// The columns get their roles from their names, and else from their order.
fn plan<'a>(data: &'a Data, kind: Kind, relation: &'a Relation) -> Result<Plan<'a>, String> {
    let columns = &relation.columns;
    let named = |words: &[&str]| columns.iter().position(|column| column.is_named(words));
    let numeric = |words: &[&str]| columns.iter().rposition(|column| column.is_named(words) && column.is_numeric);
    let time = numeric(words::TIME).or(numeric(words::MAYBE_TIME));
    let step = time.filter(|_| columns.len() > 2);
    let free = relation.other_columns(step.as_slice());
    let two = |first: &[&str], second: &[&str]| match (named(first), named(second), &free[..]) {
        (Some(first), Some(second), _) => Ok([first, second]),
        (_, _, &[first, second, ..]) => Ok([first, second]),
        _ => Err(format!(
            "a {} of `{}` needs two arguments, or one that is a pair of numbers",
            kind.name(),
            relation.signature
        )),
    };
    match kind {
        Kind::Table => Ok(table::plan(data, relation)),
        Kind::Grid => {
            let mut coordinates = two(words::ROW, words::COLUMN)?;
            coordinates.sort_unstable();
            Ok(grid::plan(data, grid::Layer { relation, coordinates, step }))
        }
        Kind::Graph => {
            let ends = two(words::SOURCE, words::TARGET)?.map(|end| vec![end]);
            Ok(graph::plan(data, graph::Edges { relation, ends, step }))
        }
        Kind::Timeline => {
            if let Some(start) = numeric(words::START) {
                let length = numeric(words::END).map(Length::End).or(numeric(words::DURATION).map(Length::Duration));
                let resource = named(words::RESOURCE);
                let length_column = length.map(|(Length::End(column) | Length::Duration(column))| column);
                let taken: Vec<usize> = [Some(start), length_column, resource].into_iter().flatten().collect();
                return Ok(gantt::plan(
                    data,
                    Starts { relation, task: relation.other_columns(&taken), start, length, resource },
                ));
            }
            let step = time.or(columns.iter().rposition(|column| column.is_numeric));
            let step = step.ok_or_else(|| {
                format!("a timeline of `{}` needs an argument that is always a number", relation.signature)
            })?;
            Ok(timeline::plan(data, vec![timeline::Track { relation, step }], 1.0))
        }
    }
}
