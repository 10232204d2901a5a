//! One file in the index. The names of other files are read from it at once, and its outline when it is first needed.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::commands::command_lines;
use super::outline::Outline;
use crate::syntax::{TokenKind, tokens};
use crate::workspace::arguments::{Arguments, with_arguments};
use crate::workspace::disk::{self, Stamp};
use crate::workspace::file::File;
use crate::workspace::nearby::Role;

/// A larger file is never joined by a guess.
const LARGEST: u64 = 8 << 20;

/// A file with no rule in this many bytes at its start is taken for data, and the rest waits until it is needed.
const HEAD: u64 = 8 << 10;

#[derive(Debug)]
pub struct Entry {
    pub path: PathBuf,
    pub size: u64,
    /// `None` for an open document.
    pub(super) stamp: Option<Stamp>,
    pub references: References,
    role: Role,
    outline: OnceLock<Option<Box<Outline>>>,
    may_name_others: OnceLock<bool>,
}

/// What a look at the text shows, without parsing it.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct References {
    pub has_rules: bool,
    pub has_script: bool,
    /// The paths of its `#include` statements, as they are written.
    pub includes: Vec<String>,
    /// What its `%@ with` lines say together.
    pub with: Arguments,
    /// The command lines in its comments, or anywhere in a README or script.
    pub commands: Vec<Arguments>,
}

impl Entry {
    /// A file that is unreadable, huge or binary gets an entry that refers to nothing and has no outline.
    pub(super) fn read(path: &Path, stamp: Stamp, role: Role) -> Self {
        let size = stamp.length();
        let references = || {
            let head = text(path, size.min(HEAD)).filter(|_| size <= LARGEST)?;
            let is_enough = size <= HEAD || role != Role::Notes && !has_rules(&head);
            let text = if is_enough { head } else { text(path, size)? };
            Some(match role {
                Role::Notes => References { commands: command_lines(&text), ..References::default() },
                _ => References::of_program(&text),
            })
        };
        let (references, outline) = match references() {
            Some(references) if role != Role::Notes => (references, OnceLock::new()),
            references => (references.unwrap_or_default(), None.into()),
        };
        Self {
            path: path.into(),
            size,
            stamp: Some(stamp),
            references,
            role,
            outline,
            may_name_others: OnceLock::new(),
        }
    }

    pub(super) fn of_buffer(file: &File) -> Option<Self> {
        let size = u64::from(file.span().end);
        let path = file.path.clone().filter(|_| size <= LARGEST && !file.is_project())?;
        let references = References::of_program(&file.text());
        // The user is at work on it, and the programs that it belongs to should stay the same meanwhile.
        let outline = Some(Box::new(Outline { has_errors: false, ..Outline::of_tree(file.tree()) })).into();
        Some(Self { path, size, stamp: None, references, role: Role::Program, outline, may_name_others: true.into() })
    }

    pub(super) fn says_the_same_as(&self, other: &Self) -> bool {
        self.references == other.references && self.outline() == other.outline()
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    pub fn is_program(&self) -> bool {
        self.role == Role::Program || self.outline().is_some_and(|outline| !outline.has_errors)
    }

    /// Whether it may have an `#include` or a `%@` line, which [`References`] can miss far down in a file of data.
    pub fn may_name_others(&self) -> bool {
        *self.may_name_others.get_or_init(|| self.holds_any(&["#include".into(), "%@".into()]))
    }

    pub fn is_outlined(&self) -> bool {
        self.outline.get().is_some()
    }

    pub fn outline(&self) -> Option<&Outline> {
        let read = || text(&self.path, self.size).map(|text| Box::new(Outline::of_text(&text)));
        self.outline.get_or_init(read).as_deref()
    }

    /// Whether the file holds one of these texts, which is far quicker to tell than its outline.
    pub fn holds_any(&self, texts: &[String]) -> bool {
        text(&self.path, self.size).is_some_and(|text| texts.iter().any(|wanted| text.contains(wanted)))
    }
}

/// The first `length` bytes of a text file.
fn text(path: &Path, length: u64) -> Option<String> {
    let source = std::fs::File::open(path).ok()?.take(length);
    disk::read(source, length, LARGEST).ok().map(|(text, _)| text)
}

fn has_rules(text: &str) -> bool {
    text.contains(":-") || text.contains('{') || text.contains(":~")
}

impl References {
    fn of_program(text: &str) -> Self {
        let mut references =
            Self { has_rules: has_rules(text), has_script: text.contains("#script"), ..Self::default() };
        if !text.contains('%') && !text.contains("#include") {
            return references;
        }
        let mut comments = String::new();
        let mut is_after_include = false;
        // An instance often has a comment at its top, and then nothing more of interest.
        let last = text.rfind(['%', '#']).unwrap_or(0);
        for token in tokens(text) {
            let word = &text[token.span.range()];
            match token.kind {
                TokenKind::Whitespace => continue,
                TokenKind::String if is_after_include => references.includes.push(word.trim_matches('"').into()),
                TokenKind::LineComment | TokenKind::BlockComment => {
                    match word.strip_prefix("%@").and_then(|annotation| with_arguments(annotation.trim())) {
                        Some(arguments) => references.with.extend(Arguments::of_with_line(arguments)),
                        None => comments.extend([word.trim_start_matches('%').trim_end_matches("*%"), "\n"]),
                    }
                }
                _ if token.span.start as usize > last => break,
                _ => {}
            }
            is_after_include = token.kind == TokenKind::Keyword && word == "#include";
        }
        references.commands = command_lines(&comments);
        references
    }
}
