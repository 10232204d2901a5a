//! Completion in `%@` lines.

use std::collections::BTreeSet;

use super::catalog::catalog;
use super::files::Files;
use super::items::{Completions, Item, ItemKind, path_items};
use crate::diagnostic::Code;
use crate::lint::{Input, Inputs, Instance};
use crate::program::Program;
use crate::span::Span;

/// Each word, with what it is for.
type Words = &'static [(&'static str, &'static str)];

const LINES: Words = &[
    ("with", "Solve this file together with other files, or with constants"),
    ("expect", "A test of the models"),
    ("part", "Ground a `#program` part beside `base`"),
    ("allow", "Turn a diagnostic off for the next statement"),
    ("view", "Say how the models are drawn"),
];

const VIEWS: Words = &[
    ("grid", "A board, as in grid cell(Row,Col,Value)"),
    ("graph", "Nodes and edges, as in graph edge(From,To)"),
    ("timeline", "Steps or start times, as in timeline holds(What,Time)"),
    ("table", "Rows, as in table p/3"),
    ("clingraph", "The atoms node, edge, graph and attr"),
];

const CLAIMS: Words = &[
    ("models", "There are exactly this many models"),
    ("no model", "There is no model"),
    ("always", "The atom is in every model"),
    ("sometimes", "The atom is in some model"),
    ("never", "The atom is in no model"),
    ("cost", "The optimum has these costs"),
];

/// `typed` is the line from after its `%@` to the cursor.
pub(super) fn complete(files: &Files, typed: &str, cursor: u32, list: impl Fn(&str) -> Vec<String>) -> Completions {
    let start = match typed.matches('"').count() % 2 {
        1 => typed.rfind('"'),
        _ => typed.rfind([' ', '\t', ',']),
    };
    let (before, word) = typed.split_at(start.map_or(0, |start| start + 1));
    let keywords = |words: Words| -> Vec<_> {
        let item =
            |&(word, detail): &(&str, &str)| Item { detail: Some(detail.into()), ..Item::new(ItemKind::Keyword, word) };
        words.iter().map(item).collect()
    };
    let mut replaced = word;
    let items = match before.split_whitespace().collect::<Vec<_>>()[..] {
        [] => {
            let mut items = keywords(LINES);
            items.iter_mut().filter(|_| before.is_empty()).for_each(|item| item.text.insert(0, ' '));
            items
        }
        ["expect"] => keywords(CLAIMS),
        ["expect", "always" | "sometimes" | "never"] => {
            let item = |name: String| Item::new(ItemKind::Predicate, &name);
            let mut names: Vec<_> = catalog(files, None).values().map(|it| it.applied(&[])).collect();
            names.dedup();
            names.into_iter().map(item).collect()
        }
        ["view"] => keywords(VIEWS),
        ["view", "grid" | "graph" | "timeline" | "table"] => {
            catalog(files, None).values().map(|it| Item::new(ItemKind::Predicate, &it.pattern())).collect()
        }
        ["allow", ..] => Code::ALL.iter().map(|code| Item::new(ItemKind::Keyword, code.name())).collect(),
        ["with", .., "-c" | "--const"] => {
            let item = |name: &str| Item { text: format!("{name}="), ..Item::new(ItemKind::Constant, name) };
            let mut program = Program::default();
            files.files.iter().for_each(|file| program.push_tree(file.id, file.tree()));
            let missing = Inputs::of(&program, Instance::Absent).missing.into_iter();
            let missing = missing.filter_map(|input| if let Input::Constant(name) = input { Some(name) } else { None });
            let names: BTreeSet<_> = missing.chain(files.declared().constants.iter().copied()).collect();
            names.iter().map(|name| item(name)).collect()
        }
        ["with", ..] => {
            let (name, mut items) = path_items(word, list);
            // A quote can open a path only at its start.
            let needs_quotes = |item: &&mut Item| name == word && !before.ends_with('"') && item.text.contains(' ');
            items.iter_mut().filter(needs_quotes).for_each(|item| {
                item.text = format!("\"{}{}", item.text, if item.kind == ItemKind::File { "\"" } else { "" });
            });
            items.extend(keywords(&[("-c", "Set a constant, as in -c n=5")]).into_iter().filter(|_| name == word));
            replaced = name;
            items
        }
        _ => Vec::new(),
    };
    Completions { replaces: Span { start: cursor - replaced.len() as u32, end: cursor }, items, is_incomplete: false }
}
