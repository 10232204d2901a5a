//! The requests about one document's text: formatting, lenses, folds, selections, links and semantic tokens.

use serde_json::json;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{self as lsp, SemanticTokenModifier, SemanticTokenType, Uri};

use crate::format;
use crate::ide::editing::highlight::{self, Class};
use crate::ide::editing::{folding, selection};
use crate::lsp::convert;
use crate::lsp::server::Server;

pub fn token_options() -> lsp::SemanticTokensOptions {
    use SemanticTokenType as T;
    let legend = lsp::SemanticTokensLegend {
        token_types: vec![T::FUNCTION, T::VARIABLE, T::ENUM_MEMBER, T::KEYWORD, T::NUMBER],
        token_modifiers: vec![SemanticTokenModifier::DEFINITION, SemanticTokenModifier::READONLY],
    };
    let full = Some(lsp::SemanticTokensFullOptions::Bool(true));
    lsp::SemanticTokensOptions { legend, range: Some(true), full, ..Default::default() }
}

/// The index of the type in the legend, and the bits of the modifiers.
fn encoded(class: Class) -> (u32, u32) {
    match class {
        Class::Predicate => (0, 0),
        Class::Definition => (0, 0b01),
        Class::Variable => (1, 0),
        Class::Symbol => (2, 0),
        Class::Constant => (2, 0b10),
        Class::Keyword => (3, 0),
        Class::Number => (4, 0),
    }
}

impl Server {
    pub async fn format(&self, uri: &Uri, range: Option<lsp::Range>) -> Result<Option<Vec<lsp::TextEdit>>> {
        self.answer(uri, move |context, convert| {
            let file = Some(context.document()).filter(|file| !file.is_project())?;
            let span = range.map_or(file.span(), |range| convert.span(file.id, range));
            let edits = if file.older().is_some() { Vec::new() } else { format::edits(&file.text(), span) };
            Some(convert.text_edits(file.id, &edits))
        })
        .await
    }

    pub async fn lenses(&self, uri: &Uri) -> Result<Option<Vec<lsp::CodeLens>>> {
        let arguments = vec![json!({ "uri": uri })];
        self.answer(uri, move |context, _| {
            let lens = |offer: crate::ide::Offer| lsp::CodeLens {
                range: lsp::Range::default(),
                command: Some(lsp::Command::new(offer.lens, offer.command.into(), Some(arguments.clone()))),
                data: None,
            };
            Some(crate::ide::offers(context).into_iter().map(lens).collect())
        })
        .await
    }

    pub async fn folds(&self, uri: &Uri) -> Result<Option<Vec<lsp::FoldingRange>>> {
        self.answer(uri, |context, _| {
            let range = |fold: folding::Fold| lsp::FoldingRange {
                start_line: fold.first_line,
                end_line: fold.last_line,
                kind: fold.is_comment.then_some(lsp::FoldingRangeKind::Comment),
                ..Default::default()
            };
            Some(folding::folds(context.document()).into_iter().map(range).collect())
        })
        .await
    }

    pub async fn selections(&self, params: lsp::SelectionRangeParams) -> Result<Option<Vec<lsp::SelectionRange>>> {
        self.answer(&params.text_document.uri, move |context, convert| {
            let chain = |position| {
                let spans = selection::selections(context.document(), convert.offset(context.file, position));
                // The chain nests in JSON, whose readers limit its depth.
                spans.into_iter().take(64).rev().fold(None, |parent: Option<lsp::SelectionRange>, span| {
                    Some(lsp::SelectionRange { range: convert.range(context.file, span), parent: parent.map(Box::new) })
                })
            };
            params.positions.into_iter().map(chain).collect()
        })
        .await
    }

    pub async fn links(&self, uri: &Uri) -> Result<Option<Vec<lsp::DocumentLink>>> {
        self.answer(uri, |context, convert| {
            let mut links: Vec<_> =
                context.snapshot.layout.links.iter().filter(|link| link.from.file == context.file).collect();
            // A glob leads to its first file.
            links.dedup_by_key(|link| link.from);
            let converted = links.into_iter().map(|link| lsp::DocumentLink {
                range: convert.range(context.file, link.from.span),
                target: convert::uri(context.snapshot.file(link.to)),
                tooltip: None,
                data: None,
            });
            Some(converted.collect())
        })
        .await
    }

    pub async fn tokens(&self, uri: &Uri, range: Option<lsp::Range>) -> Result<Option<lsp::SemanticTokens>> {
        let open = self.snapshots();
        self.answer(uri, move |context, convert| {
            let file = context.document();
            let span = range.map_or(file.span(), |range| convert.span(file.id, range));
            let mut last = lsp::Position::default();
            let found = highlight::highlights(&super::open_files(context, &open), file.locate(span));
            let data = found.into_iter().map(|(span, class)| {
                let (start, (token_type, token_modifiers_bitset)) =
                    (convert.position(file.id, span.start), encoded(class));
                let before = std::mem::replace(&mut last, start);
                lsp::SemanticToken {
                    delta_line: start.line - before.line,
                    delta_start: start.character - if start.line == before.line { before.character } else { 0 },
                    // These tokens are ASCII.
                    length: span.end - span.start,
                    token_type,
                    token_modifiers_bitset,
                }
            });
            Some(lsp::SemanticTokens { result_id: None, data: data.collect() })
        })
        .await
    }
}
