//! One version of one file: its text, its statements, and its lines and columns.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Instant;

use ropey::Rope;

use super::arguments::with_arguments;
use super::disk::{self, FileError, Stamp};
use super::encoding::{Encoding, with_line_ends};
use super::reading::{Dialect, Reading};
use crate::diagnostic::Diagnostic;
use crate::legacy::Older;
use crate::span::{FileId, Location, Span};
use crate::syntax::ast::Kind;
use crate::syntax::{Reparsed, Statement, Tree};

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Columns {
    Bytes,
    #[default]
    Utf16,
    Characters,
}

/// Both count from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub line: u32,
    pub column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// The editor owns the text.
    Buffer {
        version: i32,
    },
    Disk(Stamp),
    /// Standard input or a pipe, which can be read only once.
    Stream,
}

#[derive(Clone, Debug)]
pub struct File {
    pub id: FileId,
    /// What messages call it: the path as the user wrote it.
    pub name: String,
    /// Absolute. Standard input and unsaved buffers have none.
    pub path: Option<PathBuf>,
    /// What the editor calls it, if it is open there.
    pub address: Option<String>,
    /// Grows with each change of the text, of its version, or of how it is read.
    pub revision: u64,
    pub(super) origin: Origin,
    /// How the bytes on disk or in the stream became the text.
    pub(super) encoding: Encoding,
    reading: Reading,
    /// Made on first use, which a large instance on the command line never comes to.
    rope: OnceLock<Rope>,
    /// The indices of the statements that bear on what the program is made of.
    directives: Vec<u32>,
    compact: bool,
}

/// Some editors pass the byte order mark on. It is read as this, which has as many bytes.
const MARK: (char, &str) = ('\u{feff}', "   ");

impl File {
    pub(super) fn new(id: FileId, name: String, path: Option<PathBuf>, origin: Origin) -> Self {
        let (reading, rope) = (Reading::new("", Dialect::default(), false), OnceLock::new());
        Self {
            id,
            name,
            path,
            address: None,
            revision: 0,
            origin,
            encoding: Encoding::default(),
            reading,
            rope,
            directives: Vec::new(),
            compact: false,
        }
    }

    pub(super) fn read(&mut self, text: &str, dialect: Dialect, compact: bool) {
        let unmarked = text.strip_prefix(MARK.0).map(|rest| [MARK.1, rest].concat());
        self.rope = if unmarked.is_some() { Rope::from_str(text).into() } else { OnceLock::new() };
        let started = Instant::now();
        self.reading = Reading::new(unmarked.as_deref().unwrap_or(text), dialect, compact);
        let statements = self.tree().statements().len();
        tracing::info!(file = ?self.name, statements, took = ?started.elapsed(), "parsed");
        self.find_directives();
        self.compact = compact;
    }

    pub(super) fn set_dialect(&mut self, dialect: Dialect) {
        self.read(&self.text(), dialect, self.compact);
    }

    pub(super) fn dialect(&self) -> Dialect {
        self.reading.setting
    }

    /// `span` must lie in the text and on character boundaries.
    pub(super) fn edit(&mut self, span: Span, replacement: &str) {
        let is_marked = |rope: &Rope| rope.get_char(0) == Some(MARK.0);
        let was_marked = is_marked(self.rope());
        let mut rope = self.rope.take().unwrap_or_default();
        let start = rope.byte_to_char(span.start as usize);
        rope.remove(start..rope.byte_to_char(span.end as usize));
        rope.insert(start, replacement);
        if span.start == 0 && (was_marked || is_marked(&rope)) {
            return self.read(&rope.to_string(), self.dialect(), self.compact);
        }
        self.rope = rope.into();
        let started = Instant::now();
        let reparsed = self.reading.edit(span, replacement);
        let statements = reparsed.as_ref().map_or(self.tree().statements().len(), |reparsed| reparsed.added.len());
        tracing::info!(file = ?self.name, statements, took = ?started.elapsed(), "reparsed");
        let Some(Reparsed { removed, added }) = reparsed else {
            return self.find_directives();
        };
        let below = |bound: usize| self.directives.partition_point(|&index| (index as usize) < bound);
        let gone = below(added.start)..below(added.start + removed.len());
        let growth = added.len().wrapping_sub(removed.len()) as u32;
        let new: Vec<_> = self.directives_among(added).collect();
        self.directives[gone.end..].iter_mut().for_each(|index| *index = index.wrapping_add(growth));
        self.directives.splice(gone, new);
    }

    /// The shortest edit in one piece that turns the text into `new`.
    pub fn difference<'a>(&self, new: &'a str) -> (Span, &'a str) {
        crate::diagnostic::difference(&self.text(), new)
    }

    fn find_directives(&mut self) {
        self.directives = self.directives_among(0..self.tree().statements().len()).collect();
    }

    fn directives_among(&self, indices: std::ops::Range<usize>) -> impl Iterator<Item = u32> {
        let is_directive = |statement: &Statement| match statement.kind {
            Kind::Include { .. } | Kind::Program { .. } => true,
            Kind::Facts(_) => false,
            _ => statement.annotations().any(|(_, text)| with_arguments(text).is_some()),
        };
        indices.filter(move |&index| is_directive(&self.tree().statements()[index])).map(|index| index as u32)
    }

    /// The indices of the `#include` and `#program` statements, and of those with a `%@ with` line.
    pub(super) fn directives(&self) -> &[u32] {
        &self.directives
    }

    pub fn tree(&self) -> &Tree {
        self.reading.tree()
    }

    /// The dialect that it is read in, unless that is clingo 5.
    pub fn older(&self) -> Option<Older> {
        self.reading.older().map(|(dialect, _)| dialect)
    }

    /// Remarks on the file as a whole.
    pub fn notes(&self) -> impl Iterator<Item = Diagnostic> {
        let dialect = self.reading.older().map(|(_, note)| note.clone());
        let encoding = self.encoding.note().filter(|_| self.version().is_none());
        dialect.into_iter().chain(encoding).map(|note| note.placed(self.id, 0))
    }

    pub fn rope(&self) -> &Rope {
        self.rope.get_or_init(|| {
            let mut builder = ropey::RopeBuilder::new();
            self.tree().statements().iter().for_each(|statement| builder.append(&statement.text));
            builder.finish()
        })
    }

    pub fn text(&self) -> String {
        self.rope.get().map_or_else(|| self.tree().text(), Rope::to_string)
    }

    pub fn slice(&self, span: Span) -> Cow<'_, str> {
        self.rope().byte_slice(span.range()).into()
    }

    /// The span of all the text.
    pub fn span(&self) -> Span {
        Span { start: 0, end: self.tree().offset(self.tree().statements().len()) }
    }

    /// The first offset after a byte order mark and a `#!` line, which have to stay first.
    pub fn start_of_code(&self) -> u32 {
        match self.line(1) {
            Some(second) if self.rope().chars().take(2).eq("#!".chars()) => second.start,
            _ if self.rope().get_char(0) == Some(MARK.0) => MARK.1.len() as u32,
            _ => 0,
        }
    }

    pub fn locate(&self, span: Span) -> Location {
        Location { file: self.id, span }
    }

    /// The editor's version of the text, if it has the file open.
    pub fn version(&self) -> Option<i32> {
        if let Origin::Buffer { version } = self.origin { Some(version) } else { None }
    }

    pub fn is_project(&self) -> bool {
        self.path.as_ref().is_some_and(|path| path.ends_with(super::PROJECT_FILE))
    }

    pub fn folder(&self) -> Option<&Path> {
        self.path.as_deref()?.parent()
    }

    /// An offset past the end counts as the end.
    pub fn position(&self, offset: u32, columns: Columns) -> Position {
        let rope = self.rope();
        let offset = (offset as usize).min(rope.len_bytes());
        // A keystroke may publish thousands of positions. Most lines are ASCII and start in the same chunk.
        let (chunk, chunk_start, _, chunk_line) = rope.chunk_at_byte(offset);
        let before = &chunk.as_bytes()[..offset - chunk_start];
        let column = before.iter().rev().position(|&byte| matches!(byte, b'\n' | b'\r') || !byte.is_ascii());
        if let Some(column) = column.filter(|column| before[before.len() - 1 - column] == b'\n') {
            let line = chunk_line + ropey::str_utils::byte_to_line_idx(chunk, before.len());
            return Position { line: line as u32, column: column as u32 };
        }
        let character = rope.byte_to_char(offset);
        let line = rope.char_to_line(character);
        let start = rope.line_to_char(line);
        let column = match columns {
            Columns::Bytes => rope.char_to_byte(character) - rope.char_to_byte(start),
            Columns::Utf16 => rope.char_to_utf16_cu(character) - rope.char_to_utf16_cu(start),
            Columns::Characters => character - start,
        };
        Position { line: line as u32, column: column as u32 }
    }

    /// A position past the end of its line or of the text counts as that end, and one inside a character as its start.
    pub fn offset(&self, position: Position, columns: Columns) -> u32 {
        let Some(line) = self.line(position.line) else { return self.rope().len_bytes() as u32 };
        let (text, column) = (self.rope().byte_slice(line.range()), position.column as usize);
        let character = match columns {
            Columns::Bytes => text.byte_to_char(column.min(text.len_bytes())),
            Columns::Utf16 => text.utf16_cu_to_char(column.min(text.len_utf16_cu())),
            Columns::Characters => column.min(text.len_chars()),
        };
        line.start + text.char_to_byte(character) as u32
    }

    /// The span of a line, without its line end.
    pub fn line(&self, line: u32) -> Option<Span> {
        let text = self.rope().get_line(line as usize)?;
        let ending = text.bytes_at(text.len_bytes()).reversed().take_while(|byte| b"\r\n".contains(byte)).count();
        let start = self.rope().line_to_byte(line as usize);
        Some(Span::new(start, start + text.len_bytes() - ending))
    }

    /// `name:line:column`, counting from 1.
    pub fn place(&self, offset: u32) -> String {
        let Position { line, column } = self.position(offset, Columns::Characters);
        format!("{}:{}:{}", self.name, line + 1, column + 1)
    }

    /// How the first line ends.
    pub fn line_end(&self) -> &'static str {
        let first = self.line(0).unwrap_or_default();
        let mut rest = self.rope().bytes_at(first.end as usize);
        match (rest.next(), rest.next()) {
            (Some(b'\r'), Some(b'\n')) => "\r\n",
            (Some(b'\r'), _) => "\r",
            _ => "\n",
        }
    }

    /// New text for the file, with line feeds turned into the file's own line ends.
    pub fn with_own_line_ends<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if text.contains('\n') { with_line_ends(text, self.line_end()) } else { text.into() }
    }

    /// Whether it was read from a regular file, which [`write_back`](Self::write_back) needs.
    pub fn is_on_disk(&self) -> bool {
        matches!(self.origin, Origin::Disk(..))
    }

    /// New text for a stream as UTF-8, but with the stray bytes that came in.
    pub fn printable<'a>(&self, text: &'a str) -> Result<Cow<'a, [u8]>, FileError> {
        Ok(if self.encoding.has_strays() { self.encoding.encode(text)?.into() } else { text.as_bytes().into() })
    }

    /// Changes the file on disk, and keeps its encoding, line ends, owner, permissions and links.
    pub fn write_back(&self, text: &str) -> Result<(), FileError> {
        let (Origin::Disk(stamp), Some(path)) = (self.origin, &self.path) else {
            return Err(FileError::Special);
        };
        let old = self.text();
        // A file that mixes line ends keeps each where it is.
        let text = if self.with_own_line_ends(&old) == old { self.with_own_line_ends(text) } else { text.into() };
        if text == old { Ok(()) } else { disk::replace(path, &self.encoding.encode(&text)?, stamp) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_and_offsets_agree_with_counting_from_the_start() {
        let mut random = fastrand::Rng::with_seed(1);
        let pieces = ["a", "bc", "%d e f", "é", "😀", "\u{2028}", "\x0c", "\n", "\n", "\r", "\r\n"];
        let text: String = (0..3000).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let mut file = File::new(FileId(0), String::new(), None, Origin::Stream);
        file.read(&text, Dialect::Clingo, false);
        type Width = fn(char) -> usize;
        let widths: [(_, Width); 3] =
            [(Columns::Bytes, char::len_utf8), (Columns::Utf16, char::len_utf16), (Columns::Characters, |_| 1)];
        for (columns, width) in widths {
            let mut position = Position::default();
            for (offset, character) in text.char_indices() {
                if character == '\n' && text[..offset].ends_with('\r') {
                    continue;
                }
                assert_eq!(file.position(offset as u32, columns), position);
                assert_eq!(file.offset(position, columns), offset as u32);
                position = match character {
                    '\n' | '\r' => Position { line: position.line + 1, column: 0 },
                    _ => Position { column: position.column + width(character) as u32, ..position },
                };
            }
        }
    }
}
