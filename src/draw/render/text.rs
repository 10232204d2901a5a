//! Views for a terminal, a hover or an editor's buffer.

use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::{printable, short};
use crate::draw::data::shortened;
use crate::draw::scene::{
    Axis, Body, Cell, Certainty, Frame, Glyph, Graph, Grid, Node, Sample, Scale, Spot, Table, Timeline, View, Weight,
};

/// Columns for the bars of a Gantt chart.
const CHART_WIDTH: u64 = 72;
/// With more lanes than this, the steps of a plan run across.
const MOST_LANES_ACROSS: usize = 10;

/// The heading, all frames, the legend and the notes.
pub fn text(view: &View) -> String {
    let mut text = format!("{} {}\n", view.heading.kind.name(), printable(&view.heading.title));
    for frame in &view.drawing.frames {
        if let Some(step) = frame.step {
            let _ = writeln!(text, "\nstep {step}");
        }
        text += &body(&frame.body);
    }
    text + &legend(view) + &view.drawing.notes.iter().map(|note| printable(note) + "\n").collect::<String>()
}

/// One frame with the legend.
pub fn frame_text(view: &View, frame: &Frame) -> String {
    body(&frame.body) + &legend(view)
}

fn body(body: &Body) -> String {
    match body {
        Body::Grid(it) => grid(it),
        Body::Graph(it) if it.pinned && it.dot.is_some() && it.edges.is_empty() => grid(&as_grid(it)),
        Body::Graph(it) => graph(it),
        Body::Timeline(it) if it.scale == Scale::Time => gantt(it),
        Body::Timeline(it) => steps(it),
        Body::Table(it) => table(it),
    }
}

pub(super) fn glyph(glyph: Glyph) -> &'static str {
    match glyph {
        Glyph::Disc => "●",
        Glyph::Diamond => "◆",
        Glyph::Triangle => "▲",
        Glyph::Ring => "○",
        Glyph::Block => "█",
    }
}

fn legend(view: &View) -> String {
    let sample = |sample| match sample {
        Sample::Glyph(it) => Some(glyph(it)),
        Sample::Given => Some("[ ]"),
        Sample::BoldEdge => Some("══"),
        Sample::FaintEdge => Some("┄┄"),
        Sample::MarkedNode => Some("●"),
        Sample::Changed => Some("*"),
        Sample::Forced => Some("!"),
        Sample::Impossible => Some("×"),
        Sample::Derived => None,
    };
    let keys = view
        .drawing
        .legend
        .iter()
        .filter_map(|key| Some(format!("{} {}", sample(key.sample)?, printable(&key.meaning))));
    let line = keys.collect::<Vec<_>>().join("   ");
    if line.is_empty() { line } else { line + "\n" }
}

fn marks(spot: &Spot) -> String {
    let certainty = spot.certainty.map_or("", |it| if it == Certainty::Forced { "!" } else { "×" });
    format!("{certainty}{}", if spot.changed { "*" } else { "" })
}

fn padded(text: &str, width: usize) -> String {
    format!("{text}{}", " ".repeat(width.saturating_sub(text.width())))
}

fn right(text: &str, width: usize) -> String {
    format!("{}{text}", " ".repeat(width.saturating_sub(text.width())))
}

/// Rows in columns that are two spaces apart, with a rule under the first.
fn columns(mut rows: Vec<Vec<String>>) -> String {
    let count = rows.first().map_or(0, Vec::len);
    let widths: Vec<usize> = (0..count).map(|at| rows.iter().map(|row| row[at].width()).max().unwrap_or(0)).collect();
    rows.insert(1, widths.iter().map(|&width| "─".repeat(width)).collect());
    let line =
        |row: &Vec<String>| row.iter().zip(&widths).map(|(text, &width)| padded(text, width + 2)).collect::<String>();
    rows.iter().map(|row| line(row).trim_end().to_owned() + "\n").collect()
}

fn table(table: &Table) -> String {
    if table.rows.is_empty() {
        return String::new();
    }
    let header = table.columns.iter().cloned().chain([String::new()]).collect();
    let rows = table
        .rows
        .iter()
        .map(|row| row.values.iter().map(|value| shortened(&printable(value), 60)).chain([marks(&row.spot)]).collect());
    columns([header].into_iter().chain(rows).collect())
}

fn grid(grid: &Grid) -> String {
    let content = |cell: &Cell| match (cell.text.as_str(), cell.glyph) {
        ("", Some(it)) => glyph(it).into(),
        ("", None) if cell.spot.certainty == Some(Certainty::Impossible) => "×".into(),
        ("", None) => "·".into(),
        (text, _) => short(text),
    };
    let labels = |axis: &Axis| axis.labels.iter().map(|label| short(label)).collect::<Vec<_>>();
    let across = labels(&grid.columns);
    let down = labels(&grid.rows);
    let width = grid.cells.iter().map(content).chain(across.clone()).map(|text| text.width()).max().unwrap_or(1);
    let margin = down.iter().map(|label| label.width()).max().unwrap_or(0);
    let mut places = vec![vec![" ".repeat(width + 2); across.len()]; down.len()];
    for cell in &grid.cells {
        let text = content(cell);
        let is_bracketed = cell.spot.given && (!cell.text.is_empty() || cell.glyph == Some(Glyph::Disc));
        let mark = match (cell.spot.changed, cell.spot.certainty) {
            (true, _) => "*",
            (_, Some(Certainty::Forced)) => "!",
            _ if is_bracketed => "]",
            _ => " ",
        };
        places[cell.row][cell.column] = match cell.glyph {
            Some(Glyph::Block) if cell.text.is_empty() => {
                text.repeat(width + 1) + if cell.spot.changed { "*" } else { "█" }
            }
            _ if is_bracketed => right(&format!("[{text}{mark}"), width + 2),
            _ => right(&format!("{text}{mark}"), width + 2),
        };
    }
    let side = grid.boxes.unwrap_or(usize::MAX);
    let line = |label: &str, cells: &[String], wall: &str| {
        let boxes: Vec<String> = cells.chunks(side).map(<[String]>::concat).collect();
        format!("{} {}", right(label, margin), boxes.join(wall)).trim_end().to_owned() + "\n"
    };
    let mut text = line("", &across.iter().map(|label| right(label, width + 1) + " ").collect::<Vec<_>>(), " ");
    for (index, (label, cells)) in down.iter().zip(&places).enumerate() {
        if index > 0 && index % side == 0 {
            text += &line("", &vec!["─".repeat(width + 2); across.len()], "┼");
        }
        text += &line(label, cells, "│");
    }
    text
}

fn label_of(node: &Node) -> &str {
    node.style.as_ref().map(|style| style.label.as_str()).filter(|label| !label.is_empty()).unwrap_or(&node.name)
}

/// Nodes that have places and no edges are a board. A label that only repeats the node's name is left out.
fn as_grid(graph: &Graph) -> Grid {
    let distinct = |coordinate: fn(&Node) -> f64| {
        let mut values: Vec<f64> = graph.nodes.iter().map(coordinate).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    };
    let across = distinct(|node| node.at.x);
    let down = distinct(|node| node.at.y);
    let cells = graph.nodes.iter().map(|node| Cell {
        row: down.partition_point(|&y| y < node.at.y),
        column: across.partition_point(|&x| x < node.at.x),
        text: Some(label_of(node)).filter(|&label| label != node.name).unwrap_or_default().into(),
        ..Cell::default()
    });
    let axis = |values: &[f64]| Axis { name: String::new(), labels: vec![String::new(); values.len()] };
    Grid { rows: axis(&down), columns: axis(&across), cells: cells.collect(), ..Grid::default() }
}

/// A line for each node, with its value and the edges that leave it.
fn graph(graph: &Graph) -> String {
    let mut rows = Vec::new();
    for (index, node) in graph.nodes.iter().enumerate() {
        let leaving = |weights: &[Weight]| {
            let edges = graph.edges.iter().filter(|edge| edge.from == index && weights.contains(&edge.weight));
            let spelled = edges.map(|edge| {
                let line = match edge.weight {
                    Weight::Bold => "═",
                    Weight::Plain => "─",
                    Weight::Faint => "┄",
                };
                let label = if edge.label.is_empty() { String::new() } else { format!(" ({})", short(&edge.label)) };
                let target = short(label_of(&graph.nodes[edge.to]));
                format!("{line}{} {target}{label}{}", if edge.directed { ">" } else { line }, marks(&edge.spot))
            });
            spelled.collect::<Vec<_>>().join("  ")
        };
        let value = if node.marked { "●".into() } else { short(&node.value) };
        rows.push([
            short(label_of(node)),
            value + &marks(&node.spot),
            leaving(&[Weight::Bold, Weight::Plain]),
            leaving(&[Weight::Faint]),
        ]);
    }
    let widths = [0, 1, 2, 3].map(|at| rows.iter().map(|row| row[at].width()).max().unwrap_or(0).min(40));
    let line = |row: &[String; 4]| {
        let used = row.iter().zip(widths).filter(|(_, width)| *width > 0);
        used.map(|(text, width)| padded(text, width) + "  ").collect::<String>().trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

/// A table of steps and lanes. A value that persists is not repeated.
fn steps(timeline: &Timeline) -> String {
    let are_lanes_across = timeline.lanes.len() <= MOST_LANES_ACROSS;
    let steps = timeline.start..timeline.end;
    let mut rows: Vec<Vec<String>> =
        vec![["step".into()].into_iter().chain(steps.clone().map(|step| step.to_string())).collect()];
    for lane in &timeline.lanes {
        let cell = |step: i64| match lane.bars.iter().find(|bar| (bar.start..bar.end).contains(&step)) {
            None => String::new(),
            Some(bar) if bar.start < step => if are_lanes_across { "│" } else { "─" }.into(),
            Some(bar) if bar.label.is_empty() => format!("●{}", marks(&bar.spot)),
            Some(bar) => short(&bar.label) + &marks(&bar.spot),
        };
        rows.push([short(&lane.name)].into_iter().chain(steps.clone().map(cell)).collect());
    }
    if are_lanes_across {
        rows = (0..rows[0].len()).map(|at| rows.iter().map(|row| row[at].clone()).collect()).collect();
    }
    columns(rows)
}

fn gantt(timeline: &Timeline) -> String {
    let span = timeline.end.abs_diff(timeline.start).max(1);
    let width = if span <= CHART_WIDTH { (CHART_WIDTH / span).min(6) * span } else { CHART_WIDTH };
    let column =
        |time: i64| (u128::from(time.abs_diff(timeline.start)) * u128::from(width) / u128::from(span)) as usize;
    let margin = timeline.lanes.iter().map(|lane| short(&lane.name).width()).max().unwrap_or(0) + 1;
    let mut scale = String::new();
    for tick in super::svg::ticks(timeline, 12).into_iter().chain([timeline.end]) {
        if scale.is_empty() || scale.len() < column(tick) {
            scale = padded(&scale, column(tick)) + &tick.to_string();
        }
    }
    let mut text = format!("{}{scale}\n", " ".repeat(margin));
    for lane in &timeline.lanes {
        let mut line = String::new();
        for bar in &lane.bars {
            line = padded(&line, column(bar.start));
            let label = short(&bar.label) + &marks(&bar.spot);
            line += &match column(bar.end).saturating_sub(line.width()) {
                _ if bar.start == bar.end => format!("◆ {} {label}", bar.start),
                0 => String::new(),
                1 => "■".into(),
                room => {
                    let label = if label.width() + 2 <= room { label } else { String::new() };
                    format!("[{label}{}]", "═".repeat(room - 2 - label.width()))
                }
            };
        }
        let _ = writeln!(text, "{}{}", padded(&short(&lane.name), margin), line.trim_end());
    }
    text
}
