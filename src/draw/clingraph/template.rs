//! The part of Jinja that clingraph's labels use: `{{ a.b[1] }}`, `if`, `for` and `set`, with the filters `default`
//! and `dictsort`. A program is drawn as soon as it is opened, so there is nothing here that can compute for long.

use std::collections::BTreeMap;

/// Bytes of output, plus tags that were run.
const BUDGET: usize = 100_000;
const DEEPEST: usize = 32;

#[derive(Clone, Debug)]
pub enum Item {
    Undefined,
    Text(String),
    /// In order.
    Map(Vec<(String, Item)>),
    List(Vec<Item>),
}

pub type Scope = BTreeMap<String, Item>;

#[derive(Debug, PartialEq, Eq)]
pub struct Unsupported;

#[derive(Clone, Copy)]
enum Piece<'a> {
    Text(&'a str),
    Value(&'a str),
    /// The keyword, and the rest.
    Tag(&'a str, &'a str),
}

pub fn render(template: &str, scope: &Scope) -> Result<String, Unsupported> {
    let mut renderer = Renderer { output: String::new(), steps: 0 };
    renderer.run(&pieces(template)?, &mut scope.clone(), 0)?;
    Ok(renderer.output)
}

fn pieces(mut rest: &str) -> Result<Vec<Piece<'_>>, Unsupported> {
    let mut pieces = Vec::new();
    while let Some(start) = rest.match_indices('{').map(|(at, _)| at).find(|&at| rest[at + 1..].starts_with(['{', '%']))
    {
        pieces.push(Piece::Text(&rest[..start]));
        let is_tag = rest[start..].starts_with("{%");
        let (inside, after) = rest[start + 2..].split_once(if is_tag { "%}" } else { "}}" }).ok_or(Unsupported)?;
        let inside = inside.trim_matches('-').trim();
        let (keyword, argument) = inside.split_once(' ').unwrap_or((inside, ""));
        pieces.push(if is_tag { Piece::Tag(keyword, argument.trim()) } else { Piece::Value(inside) });
        rest = after;
    }
    pieces.push(Piece::Text(rest));
    Ok(pieces)
}

/// The index of the next tag that continues or ends the block that `pieces` is inside.
fn block_end(pieces: &[Piece]) -> Result<usize, Unsupported> {
    let mut depth = 0;
    for (index, piece) in pieces.iter().enumerate() {
        match piece {
            Piece::Tag("if" | "for", _) => depth += 1,
            Piece::Tag("elif" | "else" | "endif" | "endfor", _) if depth == 0 => return Ok(index),
            Piece::Tag("endif" | "endfor", _) => depth -= 1,
            _ => {}
        }
    }
    Err(Unsupported)
}

struct Renderer {
    output: String,
    steps: usize,
}

impl Renderer {
    fn run(&mut self, mut pieces: &[Piece], scope: &mut Scope, depth: usize) -> Result<(), Unsupported> {
        while let Some((&piece, rest)) = pieces.split_first() {
            pieces = rest;
            self.steps += 1;
            if self.steps + self.output.len() > BUDGET || depth > DEEPEST {
                return Err(Unsupported);
            }
            match piece {
                Piece::Text(text) => self.output.push_str(text),
                Piece::Value(expression) => match evaluate(expression, scope)? {
                    Item::Undefined => {}
                    Item::Text(text) => self.output.push_str(&text),
                    _ => return Err(Unsupported),
                },
                Piece::Tag("set", assignment) => {
                    let (name, expression) = assignment.split_once('=').ok_or(Unsupported)?;
                    scope.insert(name.trim().into(), evaluate(expression, scope)?);
                }
                Piece::Tag("if", condition) => pieces = self.choose(condition, pieces, scope, depth)?,
                Piece::Tag("for", header) => pieces = self.repeat(header, pieces, scope, depth)?,
                Piece::Tag(..) => return Err(Unsupported),
            }
        }
        Ok(())
    }

    /// Runs one branch of an `if`, and returns what follows its `endif`.
    fn choose<'p, 'a>(
        &mut self,
        condition: &str,
        mut pieces: &'p [Piece<'a>],
        scope: &mut Scope,
        depth: usize,
    ) -> Result<&'p [Piece<'a>], Unsupported> {
        let mut is_taken = holds(condition, scope)?;
        let mut is_done = false;
        loop {
            let end = block_end(pieces)?;
            self.steps += end;
            if is_taken && !is_done {
                self.run(&pieces[..end], scope, depth + 1)?;
                is_done = true;
            }
            is_taken = match pieces[end] {
                Piece::Tag("elif", condition) => holds(condition, scope)?,
                Piece::Tag("else", _) => true,
                _ => return Ok(&pieces[end + 1..]),
            };
            pieces = &pieces[end + 1..];
        }
    }

    /// Runs a `for`, and returns what follows its `endfor`.
    fn repeat<'p, 'a>(
        &mut self,
        header: &str,
        pieces: &'p [Piece<'a>],
        scope: &mut Scope,
        depth: usize,
    ) -> Result<&'p [Piece<'a>], Unsupported> {
        let (names, expression) = header.split_once(" in ").ok_or(Unsupported)?;
        let names: Vec<&str> = names.split(',').map(str::trim).collect();
        let end = block_end(pieces)?;
        let items = match evaluate(expression, scope)? {
            Item::List(items) => items,
            Item::Map(entries) => entries.into_iter().map(|(key, _)| Item::Text(key)).collect(),
            _ => Vec::new(),
        };
        self.steps += end + items.len() + scope.len();
        let mut inner = scope.clone();
        for item in items {
            let parts = match item {
                Item::List(parts) if names.len() > 1 => parts,
                item => vec![item],
            };
            inner.extend(names.iter().map(|&name| name.to_owned()).zip(parts));
            self.run(&pieces[..end], &mut inner, depth + 1)?;
        }
        Ok(&pieces[end + 1..])
    }
}

fn holds(condition: &str, scope: &Scope) -> Result<bool, Unsupported> {
    let is_defined = |expression| Ok(!matches!(evaluate(expression, scope)?, Item::Undefined));
    let (condition, wanted) = condition.strip_prefix("not ").map_or((condition, true), |rest| (rest, false));
    let truth = if let Some(expression) = condition.strip_suffix(" is defined") {
        is_defined(expression)?
    } else if let Some(expression) = condition.strip_suffix(" is not defined") {
        !is_defined(expression)?
    } else if let Some((left, right)) = condition.split_once("==").or(condition.split_once("!=")) {
        let is_equal =
            matches!((evaluate(left, scope)?, evaluate(right, scope)?), (Item::Text(a), Item::Text(b)) if a == b);
        is_equal == condition.contains("==")
    } else {
        match evaluate(condition, scope)? {
            Item::Undefined => false,
            Item::Text(text) => !text.is_empty() && text != "0",
            Item::Map(entries) => !entries.is_empty(),
            Item::List(items) => !items.is_empty(),
        }
    };
    Ok(truth == wanted)
}

fn evaluate(expression: &str, scope: &Scope) -> Result<Item, Unsupported> {
    let mut stages = expression.split('|').map(str::trim);
    let mut item = operand(stages.next().unwrap_or_default(), scope)?;
    for filter in stages {
        let fallback = filter.strip_prefix("default(").and_then(|rest| rest.strip_suffix(')'));
        item = match (fallback, item) {
            (Some(fallback), Item::Undefined) => operand(fallback.trim(), scope)?,
            (Some(_), item) => item,
            (None, Item::Map(mut entries)) if filter == "dictsort" => {
                entries.sort_by_key(|(key, _)| (key.parse::<i64>().ok(), key.to_lowercase()));
                member(Item::Map(entries), "items()")
            }
            _ => return Err(Unsupported),
        };
    }
    Ok(item)
}

fn literal(text: &str) -> Option<&str> {
    let unquoted = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
    unquoted('\'').or(unquoted('"')).or(text.parse::<i64>().is_ok().then_some(text))
}

/// A literal, or a name followed by members such as `.values()` and `['first']`.
fn operand(text: &str, scope: &Scope) -> Result<Item, Unsupported> {
    if let Some(literal) = literal(text) {
        return Ok(Item::Text(literal.into()));
    } else if text == "{}" || text == "[]" {
        return Ok(Item::Map(Vec::new()));
    }
    let mut parts = text.split(['.', '[']);
    let is_name =
        |name: &&str| !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    let named = |name: &str| scope.get(name).cloned().unwrap_or(Item::Undefined);
    let mut item = named(parts.next().filter(is_name).ok_or(Unsupported)?);
    for part in parts {
        item = match part.strip_suffix(']').map(str::trim) {
            Some(key) => match literal(key).map_or_else(|| named(key), |key| Item::Text(key.into())) {
                Item::Text(key) => member(item, &key),
                _ => Item::Undefined,
            },
            None if is_name(&part.trim_end_matches("()")) => member(item, part),
            None => return Err(Unsupported),
        };
    }
    Ok(item)
}

fn member(item: Item, key: &str) -> Item {
    let Item::Map(entries) = item else { return Item::Undefined };
    let mut entries = entries.into_iter();
    match key {
        "items()" => Item::List(entries.map(|(key, value)| Item::List(vec![Item::Text(key), value])).collect()),
        "keys()" => Item::List(entries.map(|(key, _)| Item::Text(key)).collect()),
        "values()" => Item::List(entries.map(|(_, value)| value).collect()),
        _ => entries.find(|(name, _)| name == key).map_or(Item::Undefined, |(_, value)| value),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rendered(template: &str) -> Result<String, Unsupported> {
        let text = |text: &str| Item::Text(text.into());
        let parts = Item::Map(vec![("2".into(), text("b")), ("1".into(), text("a"))]);
        render(template, &[("name".into(), text("Ada")), ("parts".into(), parts)].into())
    }

    #[test]
    fn fills_in_values_branches_and_loops() {
        assert_eq!(rendered("{a} {{name}}{{ none }} {{parts[1]}}{{parts['2']}}").unwrap(), "{a} Ada ab");
        assert_eq!(rendered("{%if none%}1{% elif name == 'Ada' %}2{% else %}3{%endif%}.").unwrap(), "2.");
        assert_eq!(
            rendered("{% for k, v in parts|dictsort %}{{k}}{% if v is defined %}{{v}}{% endif %}{% endfor %}").unwrap(),
            "1a2b"
        );
        assert_eq!(rendered("{% set x = x|default({}) %}{% for v in x.values() %}{{v}}{% endfor %}!").unwrap(), "!");
    }

    #[test]
    fn refuses_the_rest_and_stops_long_work() {
        for template in ["{{ 1 + 2 }}", "{% include 'x' %}", "{{name", "{% if name %}", "{{ name|upper }}"] {
            assert_eq!(rendered(template), Err(Unsupported), "{template}");
        }
        assert_eq!(rendered(&("{% for a in parts %}".repeat(30) + &"{% endfor %}".repeat(30))), Err(Unsupported));
    }
}
