//! A view as plain data: what the renderers read, and what `pstable draw --format json` prints.

use serde::Serialize;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Grid,
    Graph,
    Timeline,
    Table,
}

impl Kind {
    pub const ALL: [Self; 4] = [Self::Grid, Self::Graph, Self::Timeline, Self::Table];

    pub fn name(self) -> &'static str {
        match self {
            Self::Grid => "grid",
            Self::Graph => "graph",
            Self::Timeline => "timeline",
            Self::Table => "table",
        }
    }
}

/// What tells one view of a model from the others.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Heading {
    /// It stays the same from one edit to the next, such as `grid queen/2`.
    pub id: String,
    pub kind: Kind,
    pub title: String,
    /// The predicate that the view is about comes first.
    pub predicates: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct View {
    #[serde(flatten)]
    pub heading: Heading,
    #[serde(flatten)]
    pub drawing: Drawing,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Drawing {
    /// One for each step of a grid or graph that changes, and else one in all.
    pub frames: Vec<Frame>,
    pub legend: Vec<Key>,
    /// Sentences on what is left out.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Frame {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<i64>,
    #[serde(flatten)]
    pub body: Body,
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Body {
    Grid(Grid),
    Graph(Graph),
    Timeline(Timeline),
    Table(Table),
}

/// One line of a legend.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Key {
    pub sample: Sample,
    pub meaning: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Sample {
    Glyph(Glyph),
    Given,
    Derived,
    FaintEdge,
    BoldEdge,
    MarkedNode,
    Changed,
    Forced,
    Impossible,
}

/// What stands in a cell for an atom that has only coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Glyph {
    Disc,
    Diamond,
    Triangle,
    Ring,
    /// It fills the cell, as a wall does.
    Block,
}

/// What the assumptions have decided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Certainty {
    Forced,
    Impossible,
}

/// The atoms behind a cell, node, edge, bar or row.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Spot {
    /// Those in the model.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub atoms: Vec<String>,
    /// Some that would be drawn here, and are not in the model.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub absent: Vec<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub given: bool,
    /// They are shown terms or the values of variables, of which nobody can ask why they hold.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub terms: bool,
    /// An atom came or went with the last edit.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub changed: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub certainty: Option<Certainty>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Axis {
    pub name: String,
    pub labels: Vec<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Grid {
    pub rows: Axis,
    pub columns: Axis,
    /// The side of the boxes in each of which no value repeats, as in sudoku.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub boxes: Option<usize>,
    pub chequered: bool,
    /// By row, then by column. A place with no cell is not on the board.
    pub cells: Vec<Cell>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Cell {
    /// Indices into the labels of the axes.
    pub row: usize,
    pub column: usize,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub text: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub glyph: Option<Glyph>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<&'static str>,
    #[serde(flatten)]
    pub spot: Spot,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// For clingraph's atoms, the graph with all its attributes, for Graphviz to lay out.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dot: Option<String>,
    /// The positions come from the model, and not from a layout.
    pub pinned: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Node {
    pub name: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub value: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<&'static str>,
    /// It is in the set that the model chose.
    pub marked: bool,
    /// The centre, in pixels.
    #[serde(flatten)]
    pub at: Point,
    #[serde(skip)]
    pub style: Option<Style>,
    #[serde(flatten)]
    pub spot: Spot,
}

/// The look that clingraph's attributes give a node. The colours are safe to write into SVG.
#[derive(Clone, Debug, Default)]
pub struct Style {
    pub label: String,
    pub is_box: bool,
    /// Width and height.
    pub size: Point,
    pub font_size: f64,
    pub fill: Option<String>,
    pub outline: Option<String>,
    pub ink: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Edge {
    /// Indices into the nodes.
    pub from: usize,
    pub to: usize,
    pub directed: bool,
    pub weight: Weight,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub label: String,
    #[serde(skip)]
    pub colour: Option<String>,
    #[serde(flatten)]
    pub spot: Spot,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Weight {
    Faint,
    #[default]
    Plain,
    Bold,
}

#[derive(Clone, Debug, Serialize)]
pub struct Timeline {
    pub scale: Scale,
    pub start: i64,
    /// Where the last bar ends.
    pub end: i64,
    pub lanes: Vec<Lane>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Scale {
    /// A number names a column.
    Steps,
    /// A number names an instant, as in a Gantt chart.
    Time,
}

#[derive(Clone, Debug, Serialize)]
pub struct Lane {
    pub name: String,
    /// In order, and without overlap.
    pub bars: Vec<Bar>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Bar {
    pub start: i64,
    /// The first step after it. An event with no length ends at its start.
    pub end: i64,
    pub label: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub colour: Option<&'static str>,
    #[serde(flatten)]
    pub spot: Spot,
}

#[derive(Clone, Debug, Serialize)]
pub struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<TableRow>,
}

#[derive(Clone, Debug, Serialize)]
pub struct TableRow {
    pub values: Vec<String>,
    #[serde(flatten)]
    pub spot: Spot,
}

impl Body {
    pub fn spots(&self) -> Vec<&Spot> {
        match self {
            Self::Grid(grid) => grid.cells.iter().map(|cell| &cell.spot).collect(),
            Self::Graph(graph) => {
                graph.nodes.iter().map(|node| &node.spot).chain(graph.edges.iter().map(|edge| &edge.spot)).collect()
            }
            Self::Timeline(timeline) => {
                timeline.lanes.iter().flat_map(|lane| &lane.bars).map(|bar| &bar.spot).collect()
            }
            Self::Table(table) => table.rows.iter().map(|row| &row.spot).collect(),
        }
    }
}

impl Drawing {
    pub fn still(body: Body, notes: Vec<String>) -> Self {
        Self { frames: vec![Frame { step: None, body }], legend: Vec::new(), notes }
    }

    /// Adds the marks for changes and assumptions to the legend, if a frame has them.
    pub fn explain_marks(&mut self) {
        let spots: Vec<&Spot> = self.frames.iter().flat_map(|frame| frame.body.spots()).collect();
        let has = |certainty| spots.iter().any(|spot| spot.certainty == Some(certainty));
        let marks = [
            (spots.iter().any(|spot| spot.changed), Sample::Changed, "changed by the last edit"),
            (has(Certainty::Forced), Sample::Forced, "forced"),
            (has(Certainty::Impossible), Sample::Impossible, "impossible"),
        ];
        let used = marks.into_iter().filter(|(is_used, ..)| *is_used);
        self.legend.extend(used.map(|(_, sample, meaning)| Key { sample, meaning: meaning.into() }));
    }
}
