//! What a completion offers.

use crate::span::Span;

/// In the order in which they are listed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ItemKind {
    Variable,
    Predicate,
    Constant,
    Keyword,
    File,
    Folder,
}

#[derive(Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub label: String,
    /// What is inserted, unless the editor takes the snippet.
    pub text: String,
    pub snippet: Option<String>,
    pub detail: Option<String>,
    pub comment: Option<String>,
}

impl Item {
    pub(super) fn new(kind: ItemKind, label: &str) -> Self {
        Self { kind, label: label.into(), text: label.into(), snippet: None, detail: None, comment: None }
    }
}

#[derive(Debug, Default)]
pub struct Completions {
    /// The part of the word that is already there.
    pub replaces: Span,
    pub items: Vec<Item>,
    pub is_incomplete: bool,
}

/// The last part of the path that is being typed, and the entries of the folder before it.
pub(super) fn path_items(typed: &str, list: impl Fn(&str) -> Vec<String>) -> (&str, Vec<Item>) {
    let (folder, name) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries = list(folder).into_iter().filter(|entry| !entry.starts_with('.') || name.starts_with('.'));
    let item = |entry: String| Item::new(if entry.ends_with('/') { ItemKind::Folder } else { ItemKind::File }, &entry);
    (name, entries.map(item).collect())
}
