//! Graphs: a relation over one domain, the edges that the model chose, and a value for each node.

mod drawing;

use rustc_hash::FxHashSet;

use super::{Plan, candidates, sure_step};
use crate::draw::data::{Data, Origin, Relation, Row};
use crate::draw::scene::Kind;
use crate::draw::words;
use crate::program::Symbol;

/// One term, or two coordinates.
type NodeKey = Vec<Symbol>;

/// A relation read as edges.
#[derive(Clone)]
pub struct Edges<'a> {
    pub relation: &'a Relation,
    /// The columns of the two ends.
    pub ends: [Vec<usize>; 2],
    pub step: Option<usize>,
}

impl Edges<'_> {
    fn pair(&self, row: &Row) -> [NodeKey; 2] {
        [row.pick(&self.ends[0]), row.pick(&self.ends[1])]
    }

    fn pairs(&self) -> FxHashSet<[NodeKey; 2]> {
        self.relation.rows.iter().map(|row| self.pair(row)).collect()
    }

    fn nodes(&self) -> FxHashSet<NodeKey> {
        self.relation.rows.iter().flat_map(|row| self.pair(row)).collect()
    }

    fn label_columns(&self) -> Vec<usize> {
        let taken: Vec<_> = self.ends.concat().into_iter().chain(self.step).collect();
        self.relation.other_columns(&taken)
    }
}

/// A relation that gives nodes a value, or that picks some of them.
#[derive(Clone)]
struct Values<'a> {
    relation: &'a Relation,
    node: Vec<usize>,
    step: Option<usize>,
}

impl Values<'_> {
    fn value_columns(&self) -> Vec<usize> {
        self.relation.other_columns(&self.node.iter().copied().chain(self.step).collect::<Vec<_>>())
    }
}

struct Network<'a> {
    data: &'a Data<'a>,
    /// The edges that the view is about.
    main: Edges<'a>,
    /// The input graph behind them.
    input: Option<Edges<'a>>,
    values: Option<Values<'a>>,
    nodes: FxHashSet<NodeKey>,
}

pub fn propose<'a>(data: &'a Data) -> Vec<Plan<'a>> {
    let all = edge_relations(data);
    let mut order: Vec<_> = all.iter().collect();
    // Of the facts, the input comes before its closures.
    order.sort_by_key(|(edges, _)| !edges.relation.varies && !data.is_input(edges.relation));
    let is_worth =
        |(edges, _): &&(Edges, f64)| edges.relation.is_shown || edges.relation.focus > 0.5 || !edges.relation.varies;
    let mut plans: Vec<Plan> = Vec::new();
    for (main, fit) in order.into_iter().filter(is_worth).take(5) {
        let predicate = main.relation.signature.to_string();
        if !plans.iter().any(|plan| plan.heading.predicates.contains(&predicate)) || main.relation.focus > 0.5 {
            plans.push(plan_among(data, main.clone(), *fit, &all));
        }
    }
    plans
}

pub fn plan<'a>(data: &'a Data, main: Edges<'a>) -> Plan<'a> {
    plan_among(data, main, 1.0, &edge_relations(data))
}

fn edge_relations<'a>(data: &'a Data) -> Vec<(Edges<'a>, f64)> {
    let best = |relation: &'a Relation| {
        let step = sure_step(data, relation);
        let free = relation.other_columns(step.as_slice());
        let singles = free.windows(2).map(|pair| [vec![pair[0]], vec![pair[1]]]);
        let doubles = free.windows(4).map(|four| [four[..2].to_vec(), four[2..].to_vec()]);
        let doubles = doubles.filter(|_| relation.origin == Origin::Arguments && free.len() <= 5);
        let readings = singles.filter(|_| free.len() <= 4).chain(doubles).map(|ends| Edges { relation, ends, step });
        let scored = readings.filter_map(|edges| Some((edges.clone(), fit(data, &edges)?)));
        scored.reduce(|best, next| if next.1 > best.1 { next } else { best })
    };
    candidates(data).filter_map(best).collect()
}

fn fit(data: &Data, edges: &Edges) -> Option<f64> {
    let relation = edges.relation;
    let usage = &data.usage;
    let [from, to] = [0, 1].map(|end| &relation.columns[edges.ends[end][0]]);
    let is_numeric = edges.ends.concat().iter().all(|&column| relation.columns[column].is_numeric);
    let is_wide = edges.ends[0].len() > 1;
    let mut matching = edges.ends[0].iter().zip(&edges.ends[1]);
    let is_linking = matching.all(|(&a, &b)| usage.is_linking(&relation.columns[a].path, &relation.columns[b].path));
    let is_named = !is_wide
        && (from.is_named(words::SOURCE) && to.is_named(words::TARGET)
            || words::is_among(&relation.signature.name, words::EDGE));
    if is_numeric && !is_linking && !is_named || is_wide && !is_numeric {
        return None;
    }
    let [sources, targets] = [0, 1].map(|end| relation.distinct(&edges.ends[end]));
    let shared = sources.intersection(&targets).count();
    let is_one_sort = from.sort.is_some() && from.sort == to.sort;
    let is_one_domain =
        is_linking || is_named || shared > 0 && (is_one_sort || 4 * shared >= sources.len().min(targets.len()));
    let has_loops_only = relation.rows.iter().all(|row| row.pick(&edges.ends[0]) == row.pick(&edges.ends[1]));
    let fit = match () {
        () if relation.rows.len() < 2 && !is_named => 0.45,
        () if edges.step.is_some() => 0.7,
        () if is_wide => 0.93,
        () if is_linking || is_named => 0.9,
        () => 0.75,
    };
    let extra = edges.label_columns().len().saturating_sub(1);
    (is_one_domain && !has_loops_only).then_some(fit - 0.25 * extra as f64)
}

fn plan_among<'a>(data: &'a Data, main: Edges<'a>, fit: f64, all: &[(Edges<'a>, f64)]) -> Plan<'a> {
    let input = input_graph(data, &main, all);
    let mut nodes = main.nodes();
    nodes.extend(input.iter().flat_map(Edges::nodes));
    nodes.extend(isolated_nodes(data, &main, &nodes));
    let values = node_values(data, &main, &nodes, all);
    let mut relations = vec![main.relation];
    relations.extend(input.as_ref().map(|input| input.relation));
    let mut score = fit * main.relation.focus;
    if let Some(values) = &values {
        nodes.extend(values.relation.distinct(&values.node));
        let leads = values.relation.focus > main.relation.focus;
        relations.insert(if leads { 0 } else { relations.len() }, values.relation);
        // Many values are coordinates or times, which another view shows better.
        score = score.max(fit.min(0.88) * values.relation.focus);
    }
    let network = Network { data, main, input, values, nodes };
    Plan::new(Kind::Graph, &relations, score, Box::new(move || network.draw()))
}

/// The facts from which `main` was chosen or derived. One with weights is preferred.
fn input_graph<'a>(data: &Data, main: &Edges, all: &[(Edges<'a>, f64)]) -> Option<Edges<'a>> {
    if data.is_input(main.relation) {
        return None;
    }
    let chosen = main.pairs();
    let is_other = |edges: &&Edges| edges.relation.signature != main.relation.signature && edges.step.is_none();
    let holds_all = |edges: &&Edges| {
        let pairs = edges.pairs();
        chosen.iter().all(|[from, to]| {
            pairs.contains(&[from.clone(), to.clone()]) || pairs.contains(&[to.clone(), from.clone()])
        })
    };
    let facts = all.iter().map(|(edges, _)| edges).filter(|edges| !edges.relation.varies && main.relation.varies);
    let rank =
        |edges: &&Edges| (edges.label_columns().len() != 1, !data.is_input(edges.relation), edges.relation.rows.len());
    facts.filter(is_other).filter(holds_all).min_by_key(rank).cloned()
}

/// The members of the smallest domain that holds all the `nodes`, so that a node with no edge is drawn too.
fn isolated_nodes(data: &Data, main: &Edges, nodes: &FxHashSet<NodeKey>) -> Vec<NodeKey> {
    let end = &main.relation.columns[main.ends[0][0]];
    let is_domain = |relation: &&Relation| {
        relation.columns.len() == 1 && !relation.varies && end.sort.is_some() && relation.columns[0].sort == end.sort
    };
    let domains = candidates(data).filter(is_domain).map(|relation| relation.distinct(&[0]));
    let fitting = domains.filter(|domain| nodes.is_subset(domain) && domain.len() <= 2 * nodes.len());
    fitting.min_by_key(FxHashSet::len).map(Vec::from_iter).unwrap_or_default()
}

/// The part of the answer that says most about the nodes.
fn node_values<'a>(
    data: &'a Data,
    main: &Edges,
    nodes: &FxHashSet<NodeKey>,
    all: &[(Edges, f64)],
) -> Option<Values<'a>> {
    let width = main.ends[0].len();
    let ends = [0, 1].map(|end| &main.relation.columns[main.ends[end][0]]);
    let reading = |relation: &'a Relation| {
        let step = sure_step(data, relation);
        let free = relation.other_columns(step.as_slice());
        let is_edges = all.iter().any(|(edges, _)| edges.relation.signature == relation.signature);
        let is_binary =
            matches!(&relation.columns[..], [a, b] if !a.is_numeric && a.sort.is_some() && a.sort == b.sort);
        if is_edges || is_binary || relation.signature == main.relation.signature || free.len() > width + 1 {
            return None;
        }
        let is_node = |node: &&[usize]| {
            let column = &relation.columns[node[0]];
            let is_same_sort = column.sort.is_some() && ends.iter().any(|end| end.sort == column.sort);
            if column.is_numeric && !ends.iter().any(|end| end.may_match(column)) {
                return false;
            }
            let keys = relation.distinct(node);
            let known = keys.intersection(nodes).count();
            let says_something = free.len() > width || step.is_some() || known < nodes.len();
            let is_single = step.is_some() || relation.rows.len() <= 2 * keys.len();
            says_something && is_single && (known == keys.len() || is_same_sort && 2 * known > keys.len())
        };
        Some(Values { relation, node: free.windows(width).find(is_node)?.to_vec(), step })
    };
    let is_answer = |relation: &&Relation| match relation.focus > 0.5 {
        true => relation.is_shown || !main.relation.varies,
        // A model that was pasted as facts has its values among them.
        false => relation.is_shown && !main.relation.varies && relation.columns.len() > width,
    };
    candidates(data).filter(is_answer).find_map(reading)
}
