//! Views in the language of Graphviz. What is no graph becomes one node that holds a table.

use std::fmt::Write;

use super::svg::escaped;
use super::{printable, text};
use crate::draw::scene::{Body, Frame, Graph, Scale, View, Weight};

/// One graph for each frame.
pub fn dot(view: &View) -> String {
    let notes: String = view.drawing.notes.iter().map(|note| format!("// {}\n", printable(note))).collect();
    notes + &view.drawing.frames.iter().map(|frame| frame_dot(view, frame)).collect::<String>()
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;"))
}

fn frame_dot(view: &View, frame: &Frame) -> String {
    let title = view.heading.title.clone() + &frame.step.map(|step| format!(", step {step}")).unwrap_or_default();
    let statements = match &frame.body {
        Body::Graph(Graph { dot: Some(dot), .. }) => return dot.clone(),
        Body::Graph(it) => graph(it),
        Body::Grid(grid) => {
            let mut rows =
                vec![vec![String::from("<td border=\"0\"></td>"); grid.columns.labels.len()]; grid.rows.labels.len()];
            for cell in &grid.cells {
                let content =
                    escaped(cell.glyph.filter(|_| cell.text.is_empty()).map_or(&cell.text, |it| text::glyph(it)));
                let content =
                    if cell.spot.given && !content.is_empty() { format!("<b>{content}</b>") } else { content };
                let fill = cell.colour.map(|colour| format!(" bgcolor=\"{colour}80\"")).unwrap_or_default();
                rows[cell.row][cell.column] = format!("<td width=\"30\" height=\"30\"{fill}>{content}</td>");
            }
            table(rows)
        }
        Body::Timeline(timeline) => table(timeline.lanes.iter().map(|lane| {
            let bars = lane.bars.iter().map(|bar| match timeline.scale {
                Scale::Steps if bar.end == bar.start + 1 => format!("{}: {}", bar.start, bar.label),
                Scale::Steps => format!("{}–{}: {}", bar.start, bar.end - 1, bar.label),
                Scale::Time => format!("{}–{}: {}", bar.start, bar.end, bar.label),
            });
            cells([lane.name.clone()].into_iter().chain(bars))
        })),
        Body::Table(it) => {
            table([cells(it.columns.clone())].into_iter().chain(it.rows.iter().map(|row| cells(row.values.clone()))))
        }
    };
    format!("digraph {} {{\n  node [fontname=\"sans-serif\"]\n{statements}}}\n", quoted(&title))
}

fn cells(texts: impl IntoIterator<Item = String>) -> Vec<String> {
    texts.into_iter().map(|text| format!("<td>{}</td>", escaped(&text))).collect()
}

fn table(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: String =
        rows.into_iter().filter(|row| !row.is_empty()).map(|row| format!("    <tr>{}</tr>\n", row.concat())).collect();
    if rows.is_empty() {
        return rows;
    }
    format!(
        "  picture [shape=plain label=<<table border=\"0\" cellborder=\"1\" cellspacing=\"0\">\n{rows}  </table>>]\n"
    )
}

fn graph(graph: &Graph) -> String {
    let mut dot = String::from("  layout=neato\n");
    for (index, node) in graph.nodes.iter().enumerate() {
        let label = if node.value.is_empty() { node.name.clone() } else { format!("{}: {}", node.name, node.value) };
        let _ = write!(
            dot,
            "  n{index} [label={} pos=\"{:.2},{:.2}!\"",
            quoted(&label),
            node.at.x / 60.0,
            0.0 - node.at.y / 60.0
        );
        dot.extend(node.colour.map(|colour| format!(" style=filled fillcolor=\"{colour}80\"")));
        dot += if node.marked { " peripheries=2]\n" } else { "]\n" };
    }
    for edge in &graph.edges {
        let mut attributes = Vec::from_iter((!edge.label.is_empty()).then(|| format!("label={}", quoted(&edge.label))));
        attributes.extend((!edge.directed).then(|| "dir=none".into()));
        match edge.weight {
            Weight::Faint => attributes.push("color=gray style=dashed".into()),
            Weight::Bold => attributes.push("penwidth=2.5".into()),
            Weight::Plain => {}
        }
        let _ = writeln!(dot, "  n{} -> n{} [{}]", edge.from, edge.to, attributes.join(" "));
    }
    dot
}
