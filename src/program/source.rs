//! The statements that make up one program, from however many files.

use std::hash::Hash;
use std::sync::Arc;

use xxhash_rust::xxh3::Xxh3Default;

use super::{ProgramPart, Schedule};
use crate::span::{FileId, Location, Span};
use crate::syntax::ast::Term;
use crate::syntax::{Name, Statement, Tree};

/// The index of a statement in its [`Program`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(pub u32);

impl SourceId {
    /// The source of the rules `:- a, -a.`, which nobody wrote.
    pub const IMPLICIT: Self = Self(u32::MAX);
}

#[derive(Clone, Debug)]
pub struct Source {
    pub file: FileId,
    /// Where the statement's text starts in the file.
    pub offset: u32,
    pub statement: Arc<Statement>,
    pub part: ProgramPart,
}

impl Source {
    /// Where a span of the statement lies in its file.
    pub fn locate(&self, span: Span) -> Location {
        Location { file: self.file, span: span.shifted(self.offset) }
    }

    pub fn location(&self) -> Location {
        self.locate(self.statement.span)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    /// Every statement in reading order. The statements of an included file follow its `#include`.
    pub sources: Vec<Source>,
    /// Constants set from outside, which win over `#const`.
    pub constants: Vec<(Name, Term)>,
    pub schedule: Schedule,
}

impl Program {
    /// A program of one text, in `FileId(0)`. Its includes are not followed.
    #[cfg(any(fuzzing, test))]
    pub fn parse(text: &str) -> Self {
        let mut program = Self::default();
        program.push_tree(FileId::default(), &Tree::parse(text));
        program.schedule = Schedule::new(&program.sources, &[], Default::default());
        program
    }

    /// Appends a file, without following its includes.
    pub fn push_tree(&mut self, file: FileId, tree: &Tree) {
        let mut part = ProgramPart::BASE;
        for (offset, statement) in tree.iter() {
            part = ProgramPart::opened_by(statement).unwrap_or(part);
            self.sources.push(Source { file, offset, statement: Arc::clone(statement), part });
        }
    }

    /// `None` for [`SourceId::IMPLICIT`].
    pub fn source(&self, id: SourceId) -> Option<&Source> {
        self.sources.get(id.0 as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = (SourceId, &Source)> {
        (0..).map(SourceId).zip(&self.sources)
    }

    /// Whether the statement's part is grounded.
    pub fn is_grounded(&self, source: &Source) -> bool {
        self.schedule.grounds(source.part)
    }

    /// Equal for programs that differ only in comments and layout. Their source ids then agree too.
    pub fn fingerprint(&self) -> u128 {
        let mut hasher = Xxh3Default::new();
        for source in &self.sources {
            hasher.update(&source.statement.fingerprint.to_le_bytes());
            source.part.hash(&mut hasher);
        }
        hasher.update(format!("{:?}", self.constants).as_bytes());
        hasher.update(self.schedule.fingerprint().as_bytes());
        hasher.digest128()
    }
}
