//! From the relations of a graph to its nodes and edges, for each step.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Edges, Network, NodeKey};
use crate::draw::data::{Origin, Relation, Row};
use crate::draw::scene::{Body, Drawing, Edge, Frame, Graph, Key, Node, Point, Sample, Weight};
use crate::draw::views::{candidates, frame_steps, keep_first, left_out, unread};
use crate::draw::{layout, palette, words};
use crate::program::Symbol;

const MOST_NODES: usize = 200;
const MOST_EDGES: usize = 1_000;
/// With more faint edges than this, their labels would hide the picture.
const MOST_FAINT_LABELS: usize = 24;

/// The atoms between two nodes.
#[derive(Default)]
struct Link {
    main: Vec<Symbol>,
    input: Vec<Symbol>,
    absent: Vec<Symbol>,
    labels: Vec<String>,
    input_labels: Vec<String>,
}

type Index = FxHashMap<NodeKey, usize>;

impl Network<'_> {
    pub(super) fn draw(&self) -> Drawing {
        let data = self.data;
        let mut notes = unread(&[self.main.relation]);
        let mut keys = data.sorted(self.nodes.iter().cloned());
        keep_first(&mut keys, MOST_NODES, "nodes", &mut notes);
        let index: Index = keys.iter().cloned().zip(0..).collect();
        let stepped =
            [Some((self.main.relation, self.main.step)), self.values.as_ref().map(|it| (it.relation, it.step))];
        let steps = stepped.into_iter().flatten().flat_map(|(relation, step)| {
            relation.rows.iter().filter_map(move |row| data.symbols.as_number(row.values[step?]))
        });
        let edge_count = self.input.as_ref().unwrap_or(&self.main).relation.rows.len().min(MOST_EDGES);
        let steps = frame_steps(steps, keys.len() + edge_count, &mut notes);
        let colours = self.colours();
        let is_colouring = !colours.is_empty() && !self.main.relation.varies && self.is_proper_colouring();
        let mut graphs = Vec::new();
        let mut most_edges = 0;
        for &step in &steps {
            let mut edges = self.edges(&index, step);
            edges.iter_mut().for_each(|edge| edge.directed &= !is_colouring);
            most_edges = most_edges.max(edges.len());
            edges.truncate(MOST_EDGES);
            edges.sort_by_key(|edge| edge.weight);
            graphs.push(Graph { nodes: self.nodes(&keys, &index, step, &colours), edges, ..Graph::default() });
        }
        notes.extend(left_out(MOST_EDGES, most_edges, "edges between these nodes"));
        match self.coordinates(&keys) {
            Some(points) => layout::pin(&mut graphs, &points),
            None => layout::arrange(&mut graphs),
        }
        let frames = steps.into_iter().zip(graphs).map(|(step, graph)| Frame { step, body: Body::Graph(graph) });
        Drawing { frames: frames.collect(), legend: self.legend(), notes }
    }

    fn legend(&self) -> Vec<Key> {
        let key = |sample, relation: &Relation| Key { sample, meaning: relation.name() };
        let mut legend = Vec::new();
        legend.extend(self.main.relation.varies.then(|| key(Sample::BoldEdge, self.main.relation)));
        legend.extend(self.input.as_ref().map(|input| key(Sample::FaintEdge, input.relation)));
        let marked = self.values.as_ref().filter(|values| values.value_columns().is_empty());
        legend.extend(marked.map(|values| key(Sample::MarkedNode, values.relation)));
        legend
    }

    /// Values get colours if they repeat or move.
    fn colours(&self) -> FxHashMap<String, &'static str> {
        let Some(values) = self.values.as_ref().filter(|values| !values.value_columns().is_empty()) else {
            return FxHashMap::default();
        };
        let columns = values.value_columns();
        let distinct = self.data.sorted(values.relation.distinct(&columns));
        let is_ranking = distinct.len() == values.relation.rows.len() && values.relation.columns[columns[0]].is_numeric;
        let labels: Vec<_> = distinct.iter().map(|value| self.data.label(value)).collect();
        if is_ranking && labels.len() > 3 { FxHashMap::default() } else { palette::colours(&labels) }
    }

    /// Whether the ends of each edge differ in value, in which case the direction of the edges says nothing.
    fn is_proper_colouring(&self) -> bool {
        let Some(values) = self.values.as_ref().filter(|values| values.step.is_none()) else { return false };
        let columns = values.value_columns();
        let of: FxHashMap<_, _> =
            values.relation.rows.iter().map(|row| (row.pick(&values.node), row.pick(&columns))).collect();
        let pairs = self.main.pairs();
        let ascends = |[from, to]: &[NodeKey; 2]| {
            let number = |node| self.data.symbols.as_number(*of.get(node)?.first()?);
            number(from).zip(number(to)).is_some_and(|(from, to)| from < to)
        };
        pairs.iter().all(|[from, to]| of.get(from) != of.get(to)) && !pairs.iter().all(ascends)
    }

    fn is_at(&self, row: &Row, column: Option<usize>, step: Option<i64>) -> bool {
        column.is_none_or(|column| self.data.symbols.as_number(row.values[column]) == step)
    }

    fn nodes(
        &self,
        keys: &[NodeKey],
        index: &Index,
        step: Option<i64>,
        colours: &FxHashMap<String, &'static str>,
    ) -> Vec<Node> {
        let data = self.data;
        let mut nodes: Vec<Node> = keys.iter().map(|key| Node { name: data.label(key), ..Node::default() }).collect();
        let Some(values) = &self.values else { return nodes };
        let by_node = |rows: &mut dyn Iterator<Item = Row>| {
            let mut lists = vec![Vec::new(); keys.len()];
            for row in rows.filter(|row| self.is_at(row, values.step, step)) {
                index.get(&row.pick(&values.node)).into_iter().for_each(|&node| lists[node].push(row.clone()));
            }
            lists
        };
        let present = by_node(&mut values.relation.rows.iter().cloned());
        let absent = by_node(&mut data.absent_rows(values.relation));
        let columns = values.value_columns();
        let atoms = |rows: &[Row]| rows.iter().map(|row| row.atom).collect::<Vec<_>>();
        for ((node, present), absent) in nodes.iter_mut().zip(present).zip(absent) {
            node.spot = data.spot(&atoms(&present), &atoms(&absent));
            node.marked = columns.is_empty() && !present.is_empty();
            if !columns.is_empty() {
                node.value = present.iter().map(|row| data.label(&row.pick(&columns))).collect::<Vec<_>>().join(" ");
                node.colour = colours.get(&node.value).copied();
            }
        }
        nodes
    }

    fn links(&self, index: &Index, step: Option<i64>) -> BTreeMap<[usize; 2], Link> {
        let mut links = BTreeMap::<[usize; 2], Link>::new();
        let ends = |edges: &Edges, row: &Row| {
            let [from, to] = edges.pair(row);
            Some([*index.get(&from)?, *index.get(&to)?]).filter(|_| self.is_at(row, edges.step, step))
        };
        let label = |edges: &Edges, row: &Row| {
            Some(self.data.label(&row.pick(&edges.label_columns()))).filter(|it| !it.is_empty())
        };
        for row in &self.main.relation.rows {
            let Some(ends) = ends(&self.main, row) else { continue };
            let link = links.entry(ends).or_default();
            link.main.push(row.atom);
            link.labels.extend(label(&self.main, row));
        }
        for (input, row) in self.input.iter().flat_map(|input| input.relation.rows.iter().map(move |row| (input, row)))
        {
            let Some(ends) = ends(input, row) else { continue };
            let link = links.entry(ends).or_default();
            link.input.push(row.atom);
            link.input_labels.extend(label(input, row));
        }
        for row in self.data.absent_rows(self.main.relation) {
            let Some([from, to]) = ends(&self.main, &row) else { continue };
            let known = [[from, to], [to, from]].into_iter().find(|ends| links.contains_key(ends));
            known.into_iter().for_each(|ends| links.entry(ends).or_default().absent.push(row.atom));
        }
        links
    }

    /// The main edges come first. Two edges that differ only in direction become one without an arrow.
    fn edges(&self, index: &Index, step: Option<i64>) -> Vec<Edge> {
        let mut links = self.links(index, step);
        let faint_count = links.values().filter(|link| link.main.is_empty()).count();
        // If the model goes against the direction of the input, that direction means nothing.
        let is_two_way = links.values().any(|link| !link.main.is_empty() && link.input.is_empty());
        let mut order: Vec<[usize; 2]> = links.keys().copied().collect();
        order.sort_by_key(|ends| links[ends].main.is_empty());
        let mut edges = Vec::new();
        for [from, to] in order {
            let Some(mut link) = links.remove(&[from, to]) else { continue };
            let is_main = !link.main.is_empty();
            let mut directed = is_main || !is_two_way;
            let is_twin = |back: &Link| match (is_main, back.main.is_empty()) {
                (true, false) => back.labels == link.labels,
                _ => back.input_labels == link.input_labels || link.input.is_empty(),
            };
            if let Some(back) = links.get(&[to, from]).is_some_and(is_twin).then(|| links.remove(&[to, from])).flatten()
            {
                directed &= is_main && back.main.is_empty();
                link.main.extend(back.main);
                link.input.extend(back.input);
                link.absent.extend(back.absent);
                link.input_labels = back.input_labels;
            }
            let weight = match is_main {
                true if self.main.relation.varies => Weight::Bold,
                true => Weight::Plain,
                false => Weight::Faint,
            };
            let mut labels = if link.labels.is_empty() { link.input_labels } else { link.labels };
            labels.retain(|_| is_main || faint_count <= MOST_FAINT_LABELS);
            let spot = self.data.spot(if is_main { &link.main } else { &link.input }, &link.absent);
            edges.push(Edge { from, to, directed, weight, label: labels.join(" "), colour: None, spot });
        }
        edges
    }

    /// Where the nodes lie, if they are pairs of numbers or the input gives each a pair named like coordinates.
    fn coordinates(&self, keys: &[NodeKey]) -> Option<Vec<Point>> {
        let data = self.data;
        let point = |pair: &[Symbol]| match pair {
            [x, y] => Some(Point { x: data.symbols.as_number(*x)? as f64, y: data.symbols.as_number(*y)? as f64 }),
            _ => None,
        };
        let own = keys.iter().map(|key| point(if let [term] = key[..] { data.arguments(term) } else { key })).collect();
        let listed = |relation: &Relation| {
            let [_, x, y] = &relation.columns[..] else { return None };
            let is_named =
                x.is_named(&["x"]) && y.is_named(&["y"]) || words::is_among(&relation.signature.name, words::POSITION);
            let is_input = is_named && relation.origin != Origin::Pattern && data.is_input(relation);
            let rows = relation.rows.iter().filter(|_| is_input);
            let at: FxHashMap<_, _> = rows.map(|row| (row.values[0], &row.values[1..])).collect();
            keys.iter().map(|key| point(at.get(&key[0])?)).collect::<Option<Vec<_>>>()
        };
        let points: Vec<Point> = Option::or_else(own, || candidates(data).find_map(listed))?;
        let distinct: FxHashSet<_> = points.iter().map(|point| (point.x.to_bits(), point.y.to_bits())).collect();
        (distinct.len() == points.len()).then_some(points)
    }
}
