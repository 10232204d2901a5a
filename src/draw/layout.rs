//! Places the nodes of a graph. The same graph always gets the same places.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use super::render::node_size;
use super::scene::{Graph, Point, Weight};

/// Pixels that stay free between two nodes.
const GAP: f64 = 26.0;
/// The usual length of an edge, in pixels.
const EDGE: f64 = 92.0;
/// The same in a small graph, which has room for labels.
const LONG_EDGE: f64 = 120.0;

/// Lays out the frames of one graph, which have the same nodes, so that no node moves between them.
pub fn arrange(frames: &mut [Graph]) {
    let Some(first) = frames.first() else { return };
    let count = first.nodes.len();
    let all = || frames.iter().flat_map(|frame| &frame.edges).filter(|edge| edge.from != edge.to);
    let distinct = |edges: &mut dyn Iterator<Item = [usize; 2]>| {
        edges.collect::<std::collections::BTreeSet<_>>().into_iter().collect::<Vec<_>>()
    };
    let mut edges = distinct(&mut all().map(|edge| [edge.from, edge.to]));
    let bold = distinct(&mut all().filter(|edge| edge.weight == Weight::Bold).map(|edge| [edge.from, edge.to]));
    // A nearly complete graph has no shape, so the chosen edges give it one.
    if 3 * edges.len() > count * count.saturating_sub(1) && bold.len() + 1 >= count {
        edges = bold;
    }
    let sizes = sizes(frames);
    let is_directed = all().all(|edge| edge.directed);
    let is_tree_like = 2 * edges.len() < 3 * count;
    let ranks = ranks(count, &edges).filter(|_| is_directed && is_tree_like);
    let points = match ranks.and_then(|ranks| in_layers(&ranks, &edges, &sizes)) {
        Some(points) => points,
        None => spread(by_stress(count, &edges), &sizes, if count <= 12 { LONG_EDGE } else { EDGE }),
    };
    place(frames, &points);
}

/// Keeps the shape of `points`, at a scale at which the nodes do not touch.
pub fn pin(frames: &mut [Graph], points: &[Point]) {
    let extent = points.iter().flat_map(|a| points.iter().map(move |b| distance(*a, *b))).fold(1.0, f64::max);
    let points = spread(points.to_vec(), &sizes(frames), 420.0 / extent);
    place(frames, &points);
    frames.iter_mut().for_each(|frame| frame.pinned = true);
}

fn sizes(frames: &[Graph]) -> Vec<Point> {
    let largest = |node: usize| {
        let sizes = frames.iter().map(|frame| node_size(&frame.nodes[node]));
        sizes.fold(Point::default(), |a, b| Point { x: a.x.max(b.x), y: a.y.max(b.y) })
    };
    (0..frames.first().map_or(0, |frame| frame.nodes.len())).map(largest).collect()
}

fn place(frames: &mut [Graph], points: &[Point]) {
    for (node, point) in frames.iter_mut().flat_map(|frame| frame.nodes.iter_mut().zip(points)) {
        node.at = Point { x: point.x.round(), y: point.y.round() };
    }
}

pub fn distance(a: Point, b: Point) -> f64 {
    (a.x - b.x).hypot(a.y - b.y)
}

/// Scales by `least`, or by up to four times more if nodes would touch.
fn spread(points: Vec<Point>, sizes: &[Point], least: f64) -> Vec<Point> {
    let mut scale = least;
    for a in 0..points.len() {
        for b in 0..a {
            let across = ((sizes[a].x + sizes[b].x) / 2.0 + GAP / 2.0) / (points[a].x - points[b].x).abs();
            let down = ((sizes[a].y + sizes[b].y) / 2.0 + GAP / 2.0) / (points[a].y - points[b].y).abs();
            scale = scale.max(across.min(down));
        }
    }
    let scale = scale.min(4.0 * least);
    points.into_iter().map(|point| Point { x: point.x * scale, y: point.y * scale }).collect()
}

/// The length of the longest path to each node, unless there is a cycle.
fn ranks(count: usize, edges: &[[usize; 2]]) -> Option<Vec<usize>> {
    let mut ranks = vec![0; count];
    for _ in 0..=count {
        let mut is_settled = true;
        for &[from, to] in edges {
            is_settled &= ranks[to] > ranks[from];
            ranks[to] = ranks[to].max(ranks[from] + 1);
        }
        if is_settled {
            return Some(ranks);
        }
    }
    None
}

/// One row for each rank, each sorted by where its neighbours are. `None` if an edge skips a row, since it would be
/// drawn through the nodes there, or if the rows would be too many or too long to take in.
fn in_layers(ranks: &[usize], edges: &[[usize; 2]], sizes: &[Point]) -> Option<Vec<Point>> {
    // A source belongs right above its highest child.
    let lowered = |node: usize| edges.iter().filter(|edge| edge[0] == node).map(|edge| ranks[edge[1]] - 1).min();
    let ranks: Vec<usize> =
        (0..ranks.len()).map(|node| lowered(node).filter(|_| ranks[node] == 0).unwrap_or(ranks[node])).collect();
    let mut layers = vec![Vec::new(); ranks.iter().max()? + 1];
    ranks.iter().enumerate().for_each(|(node, &rank)| layers[rank].push(node));
    let skips = edges.iter().any(|&[from, to]| ranks[to] != ranks[from] + 1);
    if skips || layers.len() > 10 || layers.iter().any(|layer| layer.len() > 14) {
        return None;
    }
    let height = sizes.iter().map(|size| size.y).fold(0.0, f64::max) + 2.0 * GAP;
    let mut points: Vec<Point> = ranks.iter().map(|&rank| Point { x: 0.0, y: rank as f64 * height }).collect();
    for sweep in 0..8 {
        let end = sweep % 2;
        for rank in 0..layers.len() {
            let layer = if end == 0 { &layers[rank] } else { &layers[layers.len() - 1 - rank] };
            let wish = |&node: &usize| {
                let others: Vec<f64> =
                    edges.iter().filter(|edge| edge[1 - end] == node).map(|edge| points[edge[end]].x).collect();
                (
                    if others.is_empty() { points[node].x } else { others.iter().sum::<f64>() / others.len() as f64 },
                    node,
                )
            };
            let mut wishes: Vec<(f64, usize)> = layer.iter().map(wish).collect();
            wishes.sort_by(|a, b| a.0.total_cmp(&b.0));
            let mut free = f64::MIN;
            for &(wish, node) in &wishes {
                points[node].x = wish.max(free + sizes[node].x / 2.0);
                free = points[node].x + sizes[node].x / 2.0 + GAP;
            }
            let drift = wishes.iter().map(|&(wish, node)| points[node].x - wish).sum::<f64>() / wishes.len() as f64;
            wishes.iter().for_each(|&(_, node)| points[node].x -= drift);
        }
    }
    Some(points)
}

/// The number of edges between each two nodes. Nodes with no path between them are a little farther than any others.
fn path_lengths(count: usize, edges: &[[usize; 2]]) -> Vec<Vec<f64>> {
    let mut neighbours = vec![Vec::new(); count];
    for &[from, to] in edges {
        neighbours[from].push(to);
        neighbours[to].push(from);
    }
    let from = |start: usize| {
        let mut lengths = vec![f64::INFINITY; count];
        lengths[start] = 0.0;
        let mut queue = VecDeque::from([start]);
        while let Some(node) = queue.pop_front() {
            for &next in &neighbours[node] {
                if lengths[next].is_infinite() {
                    lengths[next] = lengths[node] + 1.0;
                    queue.push_back(next);
                }
            }
        }
        lengths
    };
    let mut lengths: Vec<Vec<f64>> = (0..count).map(from).collect();
    let longest = lengths.iter().flatten().copied().filter(|length| length.is_finite()).fold(1.0, f64::max);
    let apart = (0.6 * longest + 1.0).max((count as f64).sqrt() * 0.7);
    lengths.iter_mut().flatten().filter(|length| length.is_infinite()).for_each(|length| *length = apart);
    lengths
}

/// Moves the nodes until their distances match their path lengths, and keeps the tidiest of several tries. Each try
/// is the stochastic gradient descent of Zheng, Pawar and Goodman, in a fixed order.
fn by_stress(count: usize, edges: &[[usize; 2]]) -> Vec<Point> {
    let lengths = path_lengths(count, edges);
    let longest = lengths.iter().flatten().copied().fold(1.0, f64::max);
    let mut pairs: Vec<[usize; 2]> = (0..count).flat_map(|a| (0..a).map(move |b| [a, b])).collect();
    let mut attempt = |seed: u64| {
        pairs.sort_by_cached_key(|pair| {
            xxhash_rust::xxh3::xxh3_64_with_seed(&((pair[0] * count + pair[1]) as u64).to_le_bytes(), seed)
        });
        let angle = |node: usize| TAU * node as f64 / count as f64;
        let mut points: Vec<Point> =
            (0..count).map(|node| Point { x: angle(node).sin(), y: -angle(node).cos() }).collect();
        const ROUNDS: i32 = 40;
        for round in 0..ROUNDS {
            let rate = longest.powi(2) * (0.01 / longest.powi(2)).powf(f64::from(round) / f64::from(ROUNDS - 1));
            for &[a, b] in &pairs {
                let actual = distance(points[a], points[b]).max(1e-6);
                let pull = (rate / lengths[a][b].powi(2)).min(1.0) * (actual - lengths[a][b]) / (2.0 * actual);
                let shift = Point { x: pull * (points[a].x - points[b].x), y: pull * (points[a].y - points[b].y) };
                points[a] = Point { x: points[a].x - shift.x, y: points[a].y - shift.y };
                points[b] = Point { x: points[b].x + shift.x, y: points[b].y + shift.y };
            }
        }
        points
    };
    let tries = if count <= 30 && edges.len() <= 100 { 12 } else { 1 };
    let tried =
        (0..tries).map(&mut attempt).map(|points| (if tries > 1 { clutter(&points, edges) } else { 0 }, points));
    levelled(tried.min_by_key(|(clutter, _)| *clutter).map(|(_, points)| points).unwrap_or_default())
}

/// Counts crossings, and counts more for an edge that passes through a node.
fn clutter(points: &[Point], edges: &[[usize; 2]]) -> usize {
    let side = |[a, b]: [usize; 2], c: usize| {
        (points[b].x - points[a].x) * (points[c].y - points[a].y)
            - (points[b].y - points[a].y) * (points[c].x - points[a].x)
    };
    let parts = |one: [usize; 2], other: [usize; 2]| side(one, other[0]) * side(one, other[1]) < 0.0;
    let mut clutter = 0;
    for &edge in edges {
        clutter += edges.iter().filter(|&&other| parts(edge, other) && parts(other, edge)).count();
        let length = distance(points[edge[0]], points[edge[1]]);
        let is_between =
            |node: usize| edge.iter().all(|&end| end != node && distance(points[end], points[node]) < length);
        clutter +=
            6 * (0..points.len()).filter(|&node| is_between(node) && side(edge, node).abs() < 0.22 * length).count();
    }
    clutter
}

/// Turns the points so that their longest extent is horizontal, with the first node on the left.
fn levelled(points: Vec<Point>) -> Vec<Point> {
    let count = points.len().max(1) as f64;
    let centre = Point {
        x: points.iter().map(|p| p.x).sum::<f64>() / count,
        y: points.iter().map(|p| p.y).sum::<f64>() / count,
    };
    let centred: Vec<Point> = points.iter().map(|p| Point { x: p.x - centre.x, y: p.y - centre.y }).collect();
    let skew: f64 = centred.iter().map(|p| 2.0 * p.x * p.y).sum();
    let stretch: f64 = centred.iter().map(|p| p.x * p.x - p.y * p.y).sum();
    let (sin, cos) = (skew.atan2(stretch) / 2.0).sin_cos();
    let turned: Vec<Point> =
        centred.iter().map(|p| Point { x: p.x * cos + p.y * sin, y: p.y * cos - p.x * sin }).collect();
    let flip = if turned.first().is_some_and(|first| first.x > 0.0) { -1.0 } else { 1.0 };
    turned.into_iter().map(|p| Point { x: p.x * flip, y: p.y }).collect()
}
