//! A graph in SVG.

use rustc_hash::FxHashMap;

use super::{Area, Canvas, PAPER, short, text_width};
use crate::draw::layout::distance;
use crate::draw::palette::ACCENT;
use crate::draw::render::node_size;
use crate::draw::scene::{Edge, Graph, Node, Point, Style, Weight};

pub const FAINT: &str = r#"stroke="currentColor" stroke-opacity=".32" stroke-dasharray="4 3""#;

pub fn marked(radius: f64) -> String {
    format!(r#"rx="{radius}" fill="{ACCENT}" fill-opacity=".35" stroke="{ACCENT}" stroke-width="3""#)
}

pub fn draw(graph: &Graph) -> Canvas {
    let mut canvas = Canvas::default();
    let areas: Vec<Area> = graph.nodes.iter().map(|node| Area::around(node.at, node_size(node))).collect();
    let mut between = FxHashMap::<[usize; 2], Vec<usize>>::default();
    for (index, edge) in graph.edges.iter().enumerate() {
        between.entry([edge.from.min(edge.to), edge.from.max(edge.to)]).or_default().push(index);
    }
    let mut labels = Canvas::default();
    for (index, edge) in graph.edges.iter().enumerate() {
        let parallel = &between[&[edge.from.min(edge.to), edge.from.max(edge.to)]];
        let place = parallel.iter().position(|&other| other == index).unwrap_or_default() as f64;
        let bend = 26.0 * (place - (parallel.len() - 1) as f64 / 2.0) * if edge.from < edge.to { 1.0 } else { -1.0 };
        let middle = draw_edge(&mut canvas, edge, [areas[edge.from], areas[edge.to]], bend);
        let size = Point { x: 0.85 * text_width(&edge.label) + 6.0, y: 15.0 };
        if edge.label.is_empty() && !edge.spot.changed && edge.spot.certainty.is_none() {
            continue;
        }
        labels.spot(&edge.spot, |labels| {
            if !edge.label.is_empty() {
                labels.rectangle(Area::around(middle, size), &format!(r#"{PAPER} rx="4""#));
                let style = if edge.weight == Weight::Faint { r#"fill-opacity=".6""# } else { r#"font-weight="600""# };
                labels.text(middle, &short(&edge.label), &format!(r#"font-size="11" {style}"#));
            }
            labels.marks(&edge.spot, Area::around(middle, Point { x: size.x.max(12.0) + 4.0, y: 18.0 }));
        });
    }
    canvas.markup += &labels.markup;
    for (node, &area) in graph.nodes.iter().zip(&areas) {
        canvas.spot(&node.spot, |canvas| {
            match &node.style {
                Some(style) => draw_styled(canvas, style, area),
                None => draw_node(canvas, node, area),
            }
            canvas.marks(&node.spot, area.grown(5.0));
        });
    }
    let has_loops = graph.edges.iter().any(|edge| edge.from == edge.to);
    let padding = if has_loops { 28.0 } else { 6.0 };
    let least = |of: fn(&Area) -> f64| areas.iter().map(of).reduce(f64::min).unwrap_or_default() - padding;
    let corner = Point { x: least(|area| area.x), y: least(|area| area.y) };
    canvas.size = Point { x: -least(|area| -area.x - area.width), y: -least(|area| -area.y - area.height) };
    let mut page = Canvas::default();
    page.insert(&canvas, -corner.x, -corner.y);
    page
}

fn draw_node(canvas: &mut Canvas, node: &Node, area: Area) {
    let radius = area.height / 2.0;
    canvas.rectangle(area, &format!(r#"{PAPER} rx="{radius}""#));
    let fill =
        node.colour.map_or(r#"fill-opacity=".06""#.into(), |colour| format!(r#"fill="{colour}" fill-opacity=".5""#));
    let plain = format!(r#"rx="{radius}" {fill} stroke="currentColor" stroke-opacity=".7" stroke-width="1.25""#);
    canvas.rectangle(area, &if node.marked { marked(radius) } else { plain });
    let Point { x, y } = area.centre();
    canvas.text(
        Point { x, y: if node.value.is_empty() { y } else { y - 7.0 } },
        &short(&node.name),
        r#"font-weight="600""#,
    );
    canvas.text(Point { x, y: y + 8.0 }, &short(&node.value), r#"font-size="11""#);
}

fn draw_styled(canvas: &mut Canvas, style: &Style, area: Area) {
    let corners = if style.is_box {
        String::new()
    } else {
        format!(r#" rx="{:.0}" ry="{:.0}""#, area.width / 2.0, area.height / 2.0)
    };
    let [fill, outline] = [&style.fill, &style.outline].map(|colour| colour.as_deref().unwrap_or("none"));
    canvas.rectangle(area, &format!(r#"fill="{fill}" stroke="{outline}"{corners}"#));
    let ink = style.ink.as_deref().unwrap_or(if style.fill.is_some() { "#000" } else { "currentColor" });
    canvas.text(area.centre(), &short(&style.label), &format!(r#"font-size="{}" fill="{ink}""#, style.font_size));
}

/// Where the line from the centre of a node toward a point leaves the node.
fn rim(area: Area, toward: Point) -> Point {
    let centre = area.centre();
    let way = Point { x: toward.x - centre.x, y: toward.y - centre.y };
    // A wide node has straight sides, so its outline is squarer than an ellipse.
    let power = if area.width > 1.3 * area.height { 3.0 } else { 2.0 };
    let reach =
        (way.x / (area.width / 2.0 + 2.0)).abs().powf(power) + (way.y / (area.height / 2.0 + 2.0)).abs().powf(power);
    let share = 1.0 / reach.powf(1.0 / power).max(1.0);
    Point { x: centre.x + share * way.x, y: centre.y + share * way.y }
}

/// Returns the middle of the edge.
fn draw_edge(canvas: &mut Canvas, edge: &Edge, [from, to]: [Area; 2], bend: f64) -> Point {
    let [a, b] = [from.centre(), to.centre()];
    let length = distance(a, b).max(1.0);
    let mut control = Point {
        x: (a.x + b.x) / 2.0 + bend * (b.y - a.y) / length,
        y: (a.y + b.y) / 2.0 - bend * (b.x - a.x) / length,
    };
    let mut start = rim(from, control);
    let mut tip = rim(to, control);
    if edge.from == edge.to {
        control = Point { x: a.x, y: from.y - 48.0 };
        start = rim(from, Point { x: a.x - 60.0, y: a.y - 70.0 });
        tip = rim(from, Point { x: a.x + 60.0, y: a.y - 70.0 });
    }
    let own = edge.colour.as_deref();
    let (colour, opacity, width) = match edge.weight {
        Weight::Bold => (own.unwrap_or(ACCENT), 1.0, 3.0),
        Weight::Plain => (own.unwrap_or("currentColor"), 0.65, 1.4),
        Weight::Faint => ("currentColor", 0.32, 1.0),
    };
    let head = if edge.directed { 6.5 + 1.8 * width } else { 0.0 };
    let last = distance(control, tip).max(1.0);
    let way = Point { x: (tip.x - control.x) / last, y: (tip.y - control.y) / last };
    let end = Point { x: tip.x - head * way.x, y: tip.y - head * way.y };
    let curve = [('M', start), ('Q', control), (' ', end)];
    canvas.spot(&edge.spot, |canvas| {
        let stroke = format!(r#"stroke="{colour}" stroke-opacity="{opacity}" stroke-width="{width}""#);
        canvas.path(&curve, r#"class="grip" fill="none" stroke="currentColor" stroke-opacity="0" stroke-width="10""#);
        canvas.path(&curve, &format!(r#"fill="none" {}"#, if edge.weight == Weight::Faint { FAINT } else { &stroke }));
        if edge.directed {
            let barb =
                |side: f64| Point { x: end.x + side * 0.45 * head * way.y, y: end.y - side * 0.45 * head * way.x };
            canvas.polygon(&[tip, barb(1.0), barb(-1.0)], &format!(r#"fill="{colour}" fill-opacity="{opacity}""#));
        }
    });
    Point { x: (start.x + 2.0 * control.x + end.x) / 4.0, y: (start.y + 2.0 * control.y + end.y) / 4.0 }
}
