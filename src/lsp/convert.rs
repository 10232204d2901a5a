//! Between the protocol's types and ours.

use std::path::{Path, PathBuf};

use tower_lsp_server::ls_types as lsp;

use crate::diagnostic::{Diagnostic, Edit, Severity};
use crate::ide::{Changes, Hint};
use crate::span::{FileId, Location, Span};
use crate::workspace::{Columns, File, Position, file_uri, uri_path};

/// What was agreed with the client.
#[derive(Clone, Copy, Debug, Default)]
pub struct Abilities {
    pub columns: Columns,
    pub versioned_edits: bool,
    pub resolves_edits: bool,
    /// It can ask the user before it makes some of the changes in an edit.
    pub confirms_edits: bool,
    pub refreshes_hints: bool,
    pub refreshes_lenses: bool,
    pub gives_configuration: bool,
    pub registers_configuration: bool,
    pub shows_progress: bool,
    pub shows_documents: bool,
    /// `experimental.pstableStatus`: it wants `pstable/status`.
    pub wants_status: bool,
    /// `experimental.pstableDocuments`: it wants `pstable/document` in place of a temporary file.
    pub wants_documents: bool,
    pub editing: super::editing::Client,
}

/// Converts places in the files that it can look up.
pub struct Convert<'a> {
    pub files: &'a dyn Fn(FileId) -> &'a File,
    pub abilities: Abilities,
}

/// Only a `file:` URI has a path.
pub fn path(uri: &lsp::Uri) -> Option<PathBuf> {
    if !uri.scheme().as_str().eq_ignore_ascii_case("file") {
        return None;
    }
    uri_path(&decoded(uri.authority().map_or("", |it| it.as_str())), &decoded(uri.path().as_str()))
}

/// The parser has made sure that two hexadecimal digits follow each `%`.
fn decoded(part: &str) -> String {
    let mut pieces = part.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for (digits, rest) in pieces.filter_map(|piece| piece.split_at_checked(2)) {
        bytes.extend(u8::from_str_radix(digits, 16));
        bytes.extend(rest.bytes());
    }
    String::from_utf8_lossy(&bytes).into()
}

pub fn path_uri(path: &Path) -> Option<lsp::Uri> {
    file_uri(path).parse().ok()
}

/// An open document keeps the editor's own spelling.
pub fn uri(file: &File) -> Option<lsp::Uri> {
    match &file.address {
        Some(address) => address.parse().ok(),
        None => path_uri(file.path.as_ref()?),
    }
}

/// The ends are clamped to the text, and put in order.
pub fn span(file: &File, range: lsp::Range, columns: Columns) -> Span {
    let [start, end] =
        [range.start, range.end].map(|at| file.offset(Position { line: at.line, column: at.character }, columns));
    Span { start: start.min(end), end: start.max(end) }
}

pub fn markdown(value: String) -> lsp::MarkupContent {
    lsp::MarkupContent { kind: lsp::MarkupKind::Markdown, value }
}

impl Convert<'_> {
    pub fn offset(&self, file: FileId, position: lsp::Position) -> u32 {
        self.span(file, lsp::Range::new(position, position)).start
    }

    pub fn span(&self, file: FileId, range: lsp::Range) -> Span {
        span((self.files)(file), range, self.abilities.columns)
    }

    pub fn position(&self, file: FileId, offset: u32) -> lsp::Position {
        let Position { line, column } = (self.files)(file).position(offset, self.abilities.columns);
        lsp::Position::new(line, column)
    }

    pub fn range(&self, file: FileId, span: Span) -> lsp::Range {
        lsp::Range::new(self.position(file, span.start), self.position(file, span.end))
    }

    pub fn location(&self, at: Location) -> Option<lsp::Location> {
        Some(lsp::Location::new(uri((self.files)(at.file))?, self.range(at.file, at.span)))
    }

    pub fn text_edits(&self, file: FileId, edits: &[Edit]) -> Vec<lsp::TextEdit> {
        let text = |edit: &Edit| (self.files)(file).with_own_line_ends(&edit.text).into();
        edits.iter().map(|edit| lsp::TextEdit::new(self.range(file, edit.span), text(edit))).collect()
    }

    /// With the versions of the documents where the client takes them, so that it can refuse a late edit.
    pub fn workspace_edit(&self, changes: &Changes) -> lsp::WorkspaceEdit {
        let files = changes.iter().filter_map(|(&id, edits)| {
            let file = (self.files)(id);
            Some((uri(file)?, file.version(), self.text_edits(id, edits)))
        });
        if !self.abilities.versioned_edits {
            return lsp::WorkspaceEdit::new(files.map(|(uri, _, edits)| (uri, edits)).collect());
        }
        let edits = files.map(|(uri, version, edits)| lsp::TextDocumentEdit {
            text_document: lsp::OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.into_iter().map(lsp::OneOf::Left).collect(),
        });
        lsp::WorkspaceEdit {
            document_changes: Some(lsp::DocumentChanges::Edits(edits.collect())),
            ..Default::default()
        }
    }

    pub fn diagnostic(&self, found: &Diagnostic) -> lsp::Diagnostic {
        let related = found.related.iter().filter_map(|(at, label)| {
            Some(lsp::DiagnosticRelatedInformation { location: self.location(*at)?, message: label.clone() })
        });
        let client = self.abilities.editing;
        lsp::Diagnostic {
            range: self.range(found.at.file, found.at.span),
            severity: Some(match found.severity {
                Severity::Error => lsp::DiagnosticSeverity::ERROR,
                Severity::Warning => lsp::DiagnosticSeverity::WARNING,
                Severity::Info => lsp::DiagnosticSeverity::INFORMATION,
                Severity::Hint => lsp::DiagnosticSeverity::HINT,
            }),
            code: Some(lsp::NumberOrString::String(found.code.name().into())),
            source: Some("pstable".into()),
            message: found.message.clone(),
            related_information: (client.takes_related && !found.related.is_empty()).then(|| related.collect()),
            tags: (client.takes_tags && found.unnecessary).then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
            ..Default::default()
        }
    }

    pub fn hints(&self, file: FileId, mut hints: Vec<Hint>) -> Vec<lsp::InlayHint> {
        // Helix draws the padding of all the hints at one place before the first of them.
        for next in (1..hints.len()).filter(|_| self.abilities.editing.is_helix) {
            if hints[next].offset == hints[next - 1].offset {
                hints[next].label.insert_str(0, "  ");
            }
        }
        hints.into_iter().map(|hint| self.hint(file, hint)).collect()
    }

    fn hint(&self, file: FileId, hint: Hint) -> lsp::InlayHint {
        lsp::InlayHint {
            position: self.position(file, hint.offset),
            label: lsp::InlayHintLabel::String(hint.label),
            kind: None,
            text_edits: None,
            tooltip: hint.tooltip.map(|text| lsp::InlayHintTooltip::MarkupContent(markdown(text))),
            padding_left: Some(hint.offset > 0),
            padding_right: Some(hint.offset == 0),
            data: None,
        }
    }
}
