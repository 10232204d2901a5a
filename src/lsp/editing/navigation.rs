//! Definition, references, rename, symbols, the call hierarchy, and the requests behind the panels.

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{self as lsp, TextDocumentIdentifier, TextDocumentPositionParams};

use super::{Asked, Reach};
use crate::cancel::Cancel;
use crate::ide::editing::hierarchy::{self, Call};
use crate::ide::editing::symbol::{Symbol, SymbolKind};
use crate::ide::editing::{Files, Survey, graph, instances, navigation, outline};
use crate::lsp::convert::{self, Convert};
use crate::lsp::requests::{DocumentParams, not_open};
use crate::lsp::server::{CancelOnDrop, Server};
use crate::span::Location;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AtomParams {
    text_document: TextDocumentIdentifier,
    atom: String,
}

fn locations(convert: &Convert, places: impl IntoIterator<Item = Location>) -> Vec<lsp::Location> {
    places.into_iter().filter_map(|place| convert.location(place)).collect()
}

fn kind(kind: SymbolKind) -> lsp::SymbolKind {
    match kind {
        SymbolKind::Predicate => lsp::SymbolKind::FUNCTION,
        SymbolKind::Constant => lsp::SymbolKind::CONSTANT,
        SymbolKind::Part => lsp::SymbolKind::NAMESPACE,
        SymbolKind::Statement => lsp::SymbolKind::OPERATOR,
    }
}

#[expect(deprecated, reason = "the protocol's type has the field")]
fn flat_symbol(convert: &Convert, symbol: Symbol) -> Option<lsp::SymbolInformation> {
    let (location, kind) = (convert.location(symbol.at)?, kind(symbol.kind));
    Some(lsp::SymbolInformation {
        name: symbol.name,
        kind,
        tags: None,
        deprecated: None,
        location,
        container_name: None,
    })
}

/// `origin` is where the user asked. The item itself may lie in a file that is not open.
fn hierarchy_item(convert: &Convert, symbol: Symbol, origin: &Value) -> Option<lsp::CallHierarchyItem> {
    let lsp::Location { uri, range: selection_range } = convert.location(symbol.at)?;
    Some(lsp::CallHierarchyItem {
        name: symbol.name,
        kind: kind(symbol.kind),
        tags: None,
        detail: None,
        uri,
        range: convert.range(symbol.at.file, symbol.extent),
        selection_range,
        data: Some(origin.clone()),
    })
}

impl Server {
    pub async fn define(&self, params: lsp::GotoDefinitionParams) -> Result<Option<lsp::GotoDefinitionResponse>> {
        let place = params.text_document_position_params;
        let find = |Asked { files, at, convert, .. }: Asked| {
            Some(locations(convert, navigation::definitions(files, at))).filter(|found| !found.is_empty())
        };
        let found = match self.at(place.clone(), Reach::Open, find).await? {
            None => self.at(place, Reach::Disk, find).await?,
            found => found,
        };
        Ok(found.map(Into::into))
    }

    pub async fn find_references(&self, params: lsp::ReferenceParams) -> Result<Option<Vec<lsp::Location>>> {
        self.at(params.text_document_position, Reach::Disk, move |Asked { files, at, convert, .. }| {
            let found = navigation::references(files, at).into_iter();
            let wanted = found.filter(|&(_, is_definition)| params.context.include_declaration || !is_definition);
            Some(locations(convert, wanted.map(|(place, _)| place)))
        })
        .await
    }

    pub async fn highlight(&self, params: lsp::DocumentHighlightParams) -> Result<Option<Vec<lsp::DocumentHighlight>>> {
        self.at(params.text_document_position_params, Reach::Open, |Asked { files, at, convert, .. }| {
            let here = navigation::highlights(files, at).into_iter();
            let highlight = |(place, is_definition): (Location, bool)| lsp::DocumentHighlight {
                range: convert.range(at.file, place.span),
                kind: Some(if is_definition {
                    lsp::DocumentHighlightKind::WRITE
                } else {
                    lsp::DocumentHighlightKind::READ
                }),
            };
            Some(here.map(highlight).collect())
        })
        .await
    }

    pub async fn outline(&self, params: lsp::DocumentSymbolParams) -> Result<Option<lsp::DocumentSymbolResponse>> {
        self.answer(&params.text_document.uri, |context, convert| {
            let symbols = outline::outline(context.document()).into_iter();
            if !convert.abilities.editing.nested_symbols {
                return Some(symbols.filter_map(|symbol| flat_symbol(convert, symbol)).collect::<Vec<_>>().into());
            }
            #[expect(deprecated, reason = "the protocol's type has the field")]
            let nested = symbols.map(|symbol| lsp::DocumentSymbol {
                name: symbol.name,
                detail: Some(symbol.detail),
                kind: kind(symbol.kind),
                tags: None,
                deprecated: None,
                range: convert.range(context.file, symbol.extent),
                selection_range: convert.range(context.file, symbol.at.span),
                children: None,
            });
            Some(nested.collect::<Vec<_>>().into())
        })
        .await
    }

    pub async fn search(&self, params: lsp::WorkspaceSymbolParams) -> Result<Option<lsp::WorkspaceSymbolResponse>> {
        let surroundings = self.surroundings();
        let abilities = self.abilities();
        let guard = CancelOnDrop(Cancel::default());
        let cancel = guard.0.clone();
        let task = tokio::task::spawn_blocking(move || {
            let survey = Survey::of_all(&surroundings, &cancel);
            let convert = Convert { files: &|id| survey.file(id), abilities };
            let found = outline::search(&survey.all(), &params.query).into_iter();
            found.filter_map(|symbol| flat_symbol(&convert, symbol)).collect::<Vec<_>>()
        });
        Ok(Some(task.await.map_err(|_| Error::internal_error())?.into()))
    }

    pub async fn hierarchy_root(
        &self,
        params: lsp::CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<lsp::CallHierarchyItem>>> {
        let origin = json!(params.text_document_position_params);
        self.at(params.text_document_position_params, Reach::Disk, move |Asked { files, at, convert, .. }| {
            Some(vec![hierarchy_item(convert, hierarchy::prepare(files, at)?, &origin)?])
        })
        .await
    }

    /// The other ends of the calls, each with the places of its calls in the caller's file.
    async fn calls(
        &self,
        item: lsp::CallHierarchyItem,
        is_incoming: bool,
    ) -> Result<Option<Vec<(lsp::CallHierarchyItem, Vec<lsp::Range>)>>> {
        let own =
            TextDocumentPositionParams::new(TextDocumentIdentifier::new(item.uri.clone()), item.selection_range.start);
        let place = item.data.and_then(|data| serde_json::from_value(data).ok()).unwrap_or(own);
        let origin = json!(place);
        self.at(place, Reach::Disk, move |Asked { files, convert, .. }| {
            let calls = if is_incoming {
                hierarchy::incoming(files, &item.name)
            } else {
                hierarchy::outgoing(files, &item.name)
            };
            let converted = calls.into_iter().filter_map(|Call { other, sites }| {
                let shown = sites
                    .iter()
                    .filter(|site| is_incoming || convert::uri((convert.files)(site.file)).as_ref() == Some(&item.uri));
                Some((
                    hierarchy_item(convert, other, &origin)?,
                    shown.map(|site| convert.range(site.file, site.span)).collect(),
                ))
            });
            Some(converted.collect())
        })
        .await
    }

    pub async fn callers(&self, item: lsp::CallHierarchyItem) -> Result<Option<Vec<lsp::CallHierarchyIncomingCall>>> {
        let call = |(from, from_ranges)| lsp::CallHierarchyIncomingCall { from, from_ranges };
        Ok(self.calls(item, true).await?.map(|calls| calls.into_iter().map(call).collect()))
    }

    pub async fn callees(&self, item: lsp::CallHierarchyItem) -> Result<Option<Vec<lsp::CallHierarchyOutgoingCall>>> {
        let call = |(to, from_ranges)| lsp::CallHierarchyOutgoingCall { to, from_ranges };
        Ok(self.calls(item, false).await?.map(|calls| calls.into_iter().map(call).collect()))
    }

    /// `pstable/graph`
    pub async fn graph(&self, params: DocumentParams) -> Result<Value> {
        let uri = &params.text_document.uri;
        self.work(self.context(uri).ok_or_else(|| not_open(uri))?, |context, convert| {
            let graph::Dependencies { nodes, edges, constraints } = graph::dependencies(&Files::new(context.snapshot.files()));
            let mut odd = vec![false; nodes.len()];
            edges.iter().for_each(|edge| odd[edge.from] |= edge.odd);
            let nodes = nodes.iter().zip(odd).map(|(node, odd)| {
                json!({ "name": node.signature.to_string(), "input": node.is_input, "odd": odd, "location": convert.location(node.at) })
            });
            let edges = edges.iter().map(|graph::Edge { from, to, negative, odd, at }| {
                json!({ "from": from, "to": to, "negative": negative, "odd": odd, "location": convert.location(*at) })
            });
            let constraints = constraints.iter().map(|graph::Constraint { text, at, reads }| {
                let reads = reads.iter().map(|((from, negative), at)| {
                    json!({ "from": from, "negative": negative, "location": convert.location(*at) })
                });
                json!({ "text": text, "location": convert.location(*at), "reads": Vec::from_iter(reads) })
            });
            json!({ "nodes": Vec::from_iter(nodes), "edges": Vec::from_iter(edges), "constraints": Vec::from_iter(constraints) })
        })
        .await
    }

    /// `pstable/atomRules`
    pub async fn atom_rules(&self, params: AtomParams) -> Result<Vec<lsp::Location>> {
        let context = self.solved(&params.text_document.uri).await?;
        self.work(context, move |context, convert| locations(convert, instances::rules_of(context, &params.atom))).await
    }
}
