//! Graphs that a program describes with clingraph's atoms: `node`, `edge`, `graph` and `attr`.

mod look;
mod template;

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt::Write;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::template::{Item, Scope};
use super::data::{Data, Origin, Row};
use super::scene::{Body, Drawing, Frame, Heading, Kind};
use super::views::{Plan, frame_steps, keep_first};
use crate::markdown::inline;
use crate::program::{Symbol, Value};

const ENGINES: [&str; 8] = ["dot", "neato", "fdp", "sfdp", "circo", "twopi", "osage", "patchwork"];
const TARGETS: [&str; 5] = ["node", "edge", "graph", "graph_nodes", "graph_edges"];
const MOST_GRAPHS: usize = 20;
const MOST_NODES: usize = 1_000;
const MOST_EDGES: usize = 2_000;
const DEEPEST_CLUSTER: usize = 32;

/// What clingraph takes from its command line.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    is_directed: Option<bool>,
    engine: Option<&'static str>,
}

impl Settings {
    pub fn parse(words: &str) -> Result<Self, String> {
        let mut settings = Self::default();
        for word in words.split_whitespace() {
            match (word, ENGINES.into_iter().find(|&engine| engine == word)) {
                ("graph" | "digraph", _) => settings.is_directed = Some(word == "digraph"),
                (_, Some(engine)) => settings.engine = Some(engine),
                _ => {
                    return Err(format!(
                        "{} is neither `graph`, `digraph` nor one of the engines {}",
                        inline(word),
                        ENGINES.join(", ")
                    ));
                }
            }
        }
        Ok(settings)
    }
}

type Attributes = BTreeMap<String, String>;

/// A graph by its identifier. `None` is the default graph.
type GraphId = Option<Symbol>;

#[derive(Default)]
struct Members<'a> {
    nodes: Vec<&'a Row>,
    edges: Vec<&'a Row>,
    clusters: Vec<Symbol>,
}

/// A node or edge with all the attributes that apply to it.
struct Element {
    /// The name of a node, or the names of an edge's ends.
    names: Vec<String>,
    atom: Symbol,
    attributes: Attributes,
}

/// One graph with its clusters, as DOT and as lists.
#[derive(Default)]
struct Flat {
    is_directed: bool,
    dot: String,
    nodes: Vec<Element>,
    edges: Vec<Element>,
    notes: Vec<String>,
}

struct Description<'a> {
    data: &'a Data<'a>,
    settings: Settings,
    graphs: FxHashMap<GraphId, Members<'a>>,
    /// The `attr` atoms, by the kind of their target and its identifier.
    attributes: FxHashMap<(&'static str, Symbol), Vec<&'a Row>>,
    /// The name by which attributes address the default graph.
    default: Option<Symbol>,
    has_unsupported_template: Cell<bool>,
}

/// A view for each top-level graph, or one with a frame for each if they are numbered.
pub fn propose<'a>(data: &'a Data, settings: &Settings) -> Vec<Plan<'a>> {
    let whole =
        || data.relations.iter().filter(|relation| relation.origin == Origin::Arguments && !relation.signature.negated);
    let target = |row: &Row| {
        TARGETS
            .into_iter()
            .find(|&name| data.symbols.signature(row.values[0]).is_some_and(|it| it.arity == 0 && *it.name == *name))
    };
    let attr = whole().find(|it| {
        it.signature.arity == 4
            && it.signature.name.ends_with("attr")
            && it.rows.iter().any(|row| target(row).is_some())
    });
    let prefix = attr.map_or("", |attr| attr.signature.name.as_str().strip_suffix("attr").unwrap_or_default());
    let named = |name: &'static str, arity: u32| {
        whole().find(move |it| it.signature.arity == arity && it.signature.name.strip_prefix(prefix) == Some(name))
    };
    let rows = |name, arity| named(name, arity).into_iter().flat_map(|relation| &relation.rows);
    let is_edge = |row: &&Row| data.arguments(row.values[0]).len() >= 2;
    let declared: FxHashSet<Symbol> = rows("graph", 1).chain(rows("graph", 2)).map(|row| row.values[0]).collect();
    let is_placed = |row: &&Row| row.values.get(1).is_none_or(|graph| declared.contains(graph));
    let mut graphs = FxHashMap::<GraphId, Members>::default();
    for row in rows("node", 1).chain(rows("node", 2)).filter(is_placed) {
        graphs.entry(row.values.get(1).copied()).or_default().nodes.push(row);
    }
    for row in rows("edge", 1).chain(rows("edge", 2)).filter(is_placed).filter(is_edge) {
        graphs.entry(row.values.get(1).copied()).or_default().edges.push(row);
    }
    let is_plain_graph = graphs.values().any(|members| !members.edges.is_empty())
        && whole().all(|it| !it.varies || !it.is_shown || ["node", "edge", "graph"].contains(&&*it.signature.name));
    if graphs.is_empty() || attr.is_none() && !is_plain_graph {
        return Vec::new();
    }
    let mut attributes = FxHashMap::<_, Vec<&Row>>::default();
    let mut default = None;
    for row in attr.iter().flat_map(|attr| &attr.rows) {
        let Some(target) = target(row) else { continue };
        attributes.entry((target, row.values[1])).or_default().push(row);
        default =
            default.or(Some(row.values[1]).filter(|graph| target.starts_with("graph") && !declared.contains(graph)));
    }
    for row in rows("graph", 2) {
        let parent = Some(row.values[1]).filter(|parent| declared.contains(parent));
        graphs.entry(parent).or_default().clusters.push(row.values[0]);
    }
    let mut tops: Vec<GraphId> =
        rows("graph", 1).map(|row| Some(row.values[0])).filter(|top| graphs.contains_key(top)).collect();
    // Beside one named graph, the default graph is that graph, as `--default-graph` would say.
    if let (&[only], None) = (&tops[..], default) {
        let unplaced = graphs.remove(&None).unwrap_or_default();
        let members = graphs.entry(only).or_default();
        members.nodes.extend(unplaced.nodes);
        members.edges.extend(unplaced.edges);
        members.clusters.extend(unplaced.clusters);
    }
    tops.extend(graphs.contains_key(&None).then_some(None));
    let used = [("node", 1), ("node", 2), ("edge", 1), ("edge", 2), ("graph", 1), ("graph", 2), ("attr", 4)];
    let predicates: Vec<String> =
        used.into_iter().filter_map(|(name, arity)| Some(named(name, arity)?.signature.to_string())).collect();
    let description = Rc::new(Description {
        data,
        settings: settings.clone(),
        graphs,
        attributes,
        default,
        has_unsupported_template: Cell::new(false),
    });
    let plan = |title: String, tops: Vec<GraphId>| {
        let description = Rc::clone(&description);
        let heading =
            Heading { id: format!("clingraph {title}"), kind: Kind::Graph, title, predicates: predicates.clone() };
        Plan { heading, score: 1.0, draw: Box::new(move || description.draw(&tops)) }
    };
    let (steps, others): (Vec<GraphId>, Vec<GraphId>) =
        tops.iter().partition(|top| description.step(**top).is_some() && tops.len() > 1);
    let film = (!steps.is_empty()).then(|| plan("by step".into(), steps));
    film.into_iter()
        .chain(others.into_iter().take(MOST_GRAPHS).map(|top| plan(description.name(top), vec![top])))
        .collect()
}

impl Description<'_> {
    fn step(&self, graph: GraphId) -> Option<i64> {
        self.data.symbols.as_number(graph?)
    }

    fn name(&self, graph: GraphId) -> String {
        graph.or(self.default).map_or("default".into(), |graph| self.text(graph))
    }

    /// A string without its quotes, and any other term as it is spelled.
    fn text(&self, term: Symbol) -> String {
        if let Value::String(text) = self.data.symbols.value(term) { text.to_string() } else { self.data.spelled(term) }
    }

    fn draw(&self, tops: &[GraphId]) -> Drawing {
        let mut notes = Vec::new();
        let size = self.graphs.get(&tops[0]).map_or(0, |members| members.nodes.len() + members.edges.len());
        let steps =
            frame_steps(tops.iter().filter_map(|&top| self.step(top)).filter(|_| tops.len() > 1), size, &mut notes);
        let mut frames = Vec::new();
        for (&top, step) in tops.iter().zip(steps) {
            let all = || {
                self.attributes
                    .values()
                    .flatten()
                    .map(|row| self.text(*self.data.arguments(row.values[2]).first().unwrap_or(&row.values[2])))
            };
            let is_directed = self.settings.is_directed.unwrap_or_else(|| all().any(|name| name == "arrowhead"));
            let mut flat = Flat { is_directed, ..Flat::default() };
            let engine =
                self.settings.engine.unwrap_or_else(|| if all().any(|name| name == "pos") { "neato" } else { "dot" });
            let _ = writeln!(
                flat.dot,
                "{} {} {{\n  layout={engine}",
                if is_directed { "digraph" } else { "graph" },
                look::quoted(&self.name(top))
            );
            self.flatten(top, Default::default(), 1, &mut flat);
            flat.dot.push_str("}\n");
            notes.append(&mut flat.notes);
            frames.push(Frame { step, body: Body::Graph(look::graph(self.data, flat, &mut notes)) });
        }
        if self.has_unsupported_template.get() {
            notes.push(
                "Some templates are left as they are: they use more of Jinja than variables, `if`, `for` and `set`."
                    .into(),
            );
        }
        let mut seen = FxHashSet::default();
        notes.retain(|note| seen.insert(note.clone()));
        Drawing { frames, legend: Vec::new(), notes }
    }

    /// `inherited` are the defaults for nodes and for edges.
    fn flatten(&self, graph: GraphId, mut inherited: [Attributes; 2], depth: usize, flat: &mut Flat) {
        let indent = "  ".repeat(depth);
        let of_graph =
            |target| graph.or(self.default).map(|graph| self.attributes_of(target, graph)).unwrap_or_default();
        let own = [of_graph("graph"), of_graph("graph_nodes"), of_graph("graph_edges")];
        for (keyword, attributes) in ["graph", "node", "edge"].into_iter().zip(&own).filter(|(_, it)| !it.is_empty()) {
            let _ = writeln!(flat.dot, "{indent}{keyword}{}", look::attribute_list(attributes));
        }
        let [_, for_nodes, for_edges] = own;
        inherited[0].extend(for_nodes);
        inherited[1].extend(for_edges);
        let Some(members) = self.graphs.get(&graph) else { return };
        let mut nodes = members.nodes.clone();
        keep_first(&mut nodes, MOST_NODES.saturating_sub(flat.nodes.len()), "nodes", &mut flat.notes);
        let mut edges = members.edges.clone();
        keep_first(&mut edges, MOST_EDGES.saturating_sub(flat.edges.len()), "edges", &mut flat.notes);
        for (kind, row) in nodes.into_iter().map(|row| (0, row)).chain(edges.into_iter().map(|row| (1, row))) {
            let id = row.values[0];
            let ends = if kind == 0 { &row.values[..1] } else { &self.data.arguments(id)[..2] };
            let names: Vec<String> = ends.iter().map(|&end| self.text(end)).collect();
            let mut attributes = self.attributes_of(TARGETS[kind], id);
            attributes.entry("id".into()).or_insert_with(|| self.text(id));
            let quoted: Vec<String> = names.iter().map(|name| look::quoted(name)).collect();
            let _ = writeln!(
                flat.dot,
                "{indent}{}{}",
                quoted.join(if flat.is_directed { " -> " } else { " -- " }),
                look::attribute_list(&attributes)
            );
            let attributes = inherited[kind].clone().into_iter().chain(attributes).collect();
            if kind == 0 { &mut flat.nodes } else { &mut flat.edges }.push(Element {
                names,
                atom: row.atom,
                attributes,
            });
        }
        // A graph may be declared inside itself, or inside several others.
        for &cluster in members.clusters.iter().filter(|_| depth < DEEPEST_CLUSTER) {
            let opening = format!("subgraph {} {{\n", look::quoted(&format!("cluster_{}", self.text(cluster))));
            if Some(cluster) != graph && !flat.dot.contains(&opening) {
                flat.dot += &format!("{indent}{opening}");
                self.flatten(Some(cluster), inherited.clone(), depth + 1, flat);
                let _ = writeln!(flat.dot, "{indent}}}");
            }
        }
    }

    /// `attr(_,_,name,V)` gives a template, `attr(_,_,(name,var),V)` a variable of it, and `(name,var,key)` an entry.
    fn attributes_of(&self, target: &'static str, id: Symbol) -> Attributes {
        let mut parts = BTreeMap::<String, (Option<String>, Scope)>::new();
        for row in self.attributes.get(&(target, id)).into_iter().flatten() {
            let key = self.data.arguments(row.values[2]);
            let (template, scope) = parts.entry(self.text(*key.first().unwrap_or(&row.values[2]))).or_default();
            let value = self.text(row.values[3]);
            match *key {
                [_, variable] => drop(scope.insert(self.text(variable), Item::Text(value))),
                [_, variable, entry] => {
                    if let Item::Map(entries) = scope.entry(self.text(variable)).or_insert(Item::Map(Vec::new())) {
                        entries.push((self.text(entry), Item::Text(value)));
                    }
                }
                _ => template.get_or_insert_default().push_str(&value),
            }
        }
        let render = |(name, (template, mut scope)): (String, (Option<String>, Scope))| {
            let template = template.unwrap_or_else(|| "{% for k, v in data|dictsort %}{{v}}{% endfor %}".into());
            scope.insert("data".into(), Item::Map(scope.clone().into_iter().collect()));
            let rendered = template::render(&template, &scope).inspect_err(|_| self.has_unsupported_template.set(true));
            (name, rendered.unwrap_or(template))
        };
        parts.into_iter().filter(|(name, _)| !look::leads_outside(name)).map(render).collect()
    }
}
