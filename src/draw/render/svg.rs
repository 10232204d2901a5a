//! Views as SVG, with no script, no style sheet and no reference to anything outside.
//!
//! Lines and text are drawn in `currentColor`, and what must hide them has the class `paper`. So an editor follows
//! its theme by setting two colours. A group with `data-atoms` or `data-absent` stands for those atoms.

mod graph;
mod grid;
mod timeline;

use std::fmt::Write;

pub(super) use timeline::ticks;

use super::{printable, short, text_width};
use crate::draw::palette::ACCENT;
use crate::draw::scene::{Body, Certainty, Frame, Key, Point, Sample, Spot, Table, View};

const MARGIN: f64 = 10.0;
const LINE: f64 = 22.0;
const CHANGED: &str = "#e8890c";
const PAPER: &str = r##"class="paper" fill="#fff""##;
/// Frames stand side by side up to this many pixels.
const PAGE_WIDTH: f64 = 1200.0;

pub(super) fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// A rectangle.
#[derive(Clone, Copy)]
struct Area {
    x: f64,
    y: f64,
    width: f64,
    height: f64,
}

impl Area {
    fn around(centre: Point, size: Point) -> Self {
        Self { x: centre.x - size.x / 2.0, y: centre.y - size.y / 2.0, width: size.x, height: size.y }
    }

    fn centre(self) -> Point {
        Point { x: self.x + self.width / 2.0, y: self.y + self.height / 2.0 }
    }

    fn grown(self, by: f64) -> Self {
        Self::around(self.centre(), Point { x: (self.width + 2.0 * by).max(1.0), y: self.height + 2.0 * by })
    }
}

fn rounded(number: f64) -> f64 {
    (number * 10.0).round() / 10.0
}

/// Elements that lie between the origin and `size`. Only [`escaped`] text and our own attributes go in.
#[derive(Default)]
struct Canvas {
    markup: String,
    size: Point,
}

impl Canvas {
    fn rectangle(&mut self, area: Area, attributes: &str) {
        let [x, y, width, height] = [area.x, area.y, area.width, area.height].map(rounded);
        let _ = write!(self.markup, r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" {attributes}/>"#);
    }

    /// `commands` are the letters of an SVG path, each with the point that follows it. A space continues a curve.
    fn path(&mut self, commands: &[(char, Point)], attributes: &str) {
        let data: String =
            commands.iter().map(|(letter, to)| format!("{letter}{},{}", rounded(to.x), rounded(to.y))).collect();
        let _ = write!(self.markup, r#"<path d="{data}" {attributes}/>"#);
    }

    fn line(&mut self, from: [f64; 2], to: [f64; 2], attributes: &str) {
        self.path(&[('M', Point { x: from[0], y: from[1] }), ('L', Point { x: to[0], y: to[1] })], attributes);
    }

    fn polygon(&mut self, corners: &[Point], attributes: &str) {
        let commands = corners
            .iter()
            .chain(&corners[..1])
            .enumerate()
            .map(|(at, &corner)| (if at == 0 { 'M' } else { 'L' }, corner));
        self.path(&commands.collect::<Vec<_>>(), attributes);
    }

    /// Centred on `at`, unless the attributes anchor it otherwise.
    fn text(&mut self, at: Point, text: &str, attributes: &str) {
        if !text.is_empty() {
            let [x, y] = [at.x, at.y].map(rounded);
            let _ = write!(self.markup, r#"<text x="{x}" y="{y}" dy=".35em" {attributes}>{}</text>"#, escaped(text));
        }
    }

    /// Draws something that stands for the atoms of `spot`.
    fn spot(&mut self, spot: &Spot, draw: impl FnOnce(&mut Self)) {
        if spot.atoms.is_empty() && spot.absent.is_empty() {
            return draw(self);
        }
        self.markup.push_str("<g");
        for (name, atoms) in
            [("atoms", &spot.atoms), ("absent", &spot.absent)].into_iter().filter(|(_, it)| !it.is_empty())
        {
            let list = serde_json::to_string(atoms).unwrap_or_default();
            let list = list.chars().map(|it| {
                if printable(&it.to_string()).chars().count() > 1 { format!("\\u{:04x}", it as u32) } else { it.into() }
            });
            let _ = write!(self.markup, r#" data-{name}="{}""#, escaped(&list.collect::<String>()));
        }
        self.markup.push_str(if spot.terms { r#" data-terms="true">"# } else { ">" });
        if !spot.atoms.is_empty() {
            let _ = write!(self.markup, "<title>{}</title>", escaped(&spot.atoms.join(" ")));
        }
        draw(self);
        self.markup.push_str("</g>\n");
    }

    /// A corner for a change, a frame for what is forced, and a cross for what is impossible.
    fn marks(&mut self, spot: &Spot, area: Area) {
        if spot.changed {
            self.mark(Sample::Changed, area);
        }
        match spot.certainty {
            Some(Certainty::Forced) => self.mark(Sample::Forced, area),
            Some(Certainty::Impossible) => self.mark(Sample::Impossible, area),
            None => {}
        }
    }

    fn mark(&mut self, sample: Sample, area: Area) {
        let Point { x, y } = area.centre();
        match sample {
            Sample::Changed => {
                let right = area.x + area.width;
                let side = (area.height / 3.2).clamp(8.0, 11.0);
                let corners =
                    [[right - side, area.y], [right, area.y], [right, area.y + side]].map(|[x, y]| Point { x, y });
                self.polygon(&corners, &format!(r#"class="changed" fill="{CHANGED}""#));
            }
            Sample::Forced => self.rectangle(
                area.grown(-2.0),
                r#"class="forced" fill="none" stroke="currentColor" stroke-width="2" rx="3""#,
            ),
            _ => {
                let arms = [('M', -4.0, -4.0), ('L', 4.0, 4.0), ('M', 4.0, -4.0), ('L', -4.0, 4.0)];
                let cross = arms.map(|(letter, across, down)| (letter, Point { x: x + across, y: y + down }));
                self.path(
                    &cross,
                    r#"class="impossible" stroke="currentColor" stroke-opacity=".55" stroke-width="1.5""#,
                );
            }
        }
    }

    fn insert(&mut self, other: &Self, x: f64, y: f64) {
        let _ =
            writeln!(self.markup, r#"<g transform="translate({} {})">{}</g>"#, rounded(x), rounded(y), other.markup);
        self.size = Point { x: self.size.x.max(x + other.size.x), y: self.size.y.max(y + other.size.y) };
    }

    /// Adds a line of small text at the bottom.
    fn caption(&mut self, text: &str) {
        self.text(
            Point { x: 0.0, y: self.size.y + LINE / 2.0 },
            text,
            r#"text-anchor="start" font-size="12" fill-opacity=".75""#,
        );
        self.size = Point { x: self.size.x.max(6.6 * text.chars().count() as f64), y: self.size.y + LINE };
    }

    fn legend(&mut self, keys: &[Key]) {
        let mut x = 0.0;
        let mut y = self.size.y + 20.0;
        for key in keys {
            let width = 38.0 + 0.9 * text_width(&key.meaning);
            if x > 0.0 && x + width > self.size.x.max(320.0) {
                x = 0.0;
                y += LINE;
            }
            let area = Area { x, y: y - 9.0, width: 18.0, height: 18.0 };
            match key.sample {
                Sample::Glyph(glyph) => self.glyph(glyph, area, ACCENT),
                Sample::Given => self.rectangle(area, grid::GIVEN),
                Sample::Derived => {
                    self.text(area.centre(), "1", &format!(r#"class="accent" fill="{ACCENT}" font-size="15""#))
                }
                Sample::FaintEdge => self.line([x, y], [x + 18.0, y], graph::FAINT),
                Sample::BoldEdge => self.line([x, y], [x + 18.0, y], &format!(r#"stroke="{ACCENT}" stroke-width="3""#)),
                Sample::MarkedNode => self.rectangle(area.grown(-1.5), &graph::marked(9.0)),
                sample => {
                    self.rectangle(area, r#"fill="none" stroke="currentColor" stroke-opacity=".3""#);
                    self.mark(sample, area);
                }
            }
            self.text(
                Point { x: x + 24.0, y },
                &short(&key.meaning),
                r#"text-anchor="start" font-size="12" fill-opacity=".8""#,
            );
            x += width;
            self.size = Point { x: self.size.x.max(x - 10.0), y: y + 10.0 };
        }
    }

    fn document(&self, title: &str) -> String {
        let [width, height] = [self.size.x, self.size.y].map(|side| (side + 2.0 * MARGIN).ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             color=\"#1f2328\" fill=\"currentColor\" font-family=\"system-ui, sans-serif\" font-size=\"13\" \
             text-anchor=\"middle\" aria-label=\"{}\">\n<rect {PAPER} width=\"{width}\" height=\"{height}\"/>\n\
             <g transform=\"translate({MARGIN} {MARGIN})\">{}</g>\n</svg>\n",
            escaped(title),
            self.markup
        )
    }
}

fn body(body: &Body) -> Canvas {
    match body {
        Body::Grid(it) => grid::draw(it),
        Body::Graph(it) => graph::draw(it),
        Body::Timeline(it) => timeline::draw(it),
        Body::Table(it) => table(it),
    }
}

/// The whole view: its frames side by side, the legend and the notes.
pub fn svg(view: &View) -> String {
    let mut page = Canvas::default();
    let mut corner = Point::default();
    for frame in &view.drawing.frames {
        let mut canvas = body(&frame.body);
        if let Some(step) = frame.step {
            canvas.caption(&format!("step {step}"));
        }
        if corner.x > 0.0 && corner.x + canvas.size.x > PAGE_WIDTH {
            corner = Point { x: 0.0, y: page.size.y + LINE };
        }
        page.insert(&canvas, corner.x, corner.y);
        corner.x += canvas.size.x + LINE;
    }
    page.legend(&view.drawing.legend);
    view.drawing.notes.iter().for_each(|note| page.caption(note));
    page.document(&view.heading.title)
}

/// One frame with the legend.
pub fn frame_svg(view: &View, frame: &Frame) -> String {
    let mut canvas = body(&frame.body);
    canvas.legend(&view.drawing.legend);
    canvas.document(&view.heading.title)
}

fn table(table: &Table) -> Canvas {
    let mut canvas = Canvas::default();
    let mut lefts = vec![0.0];
    for (index, name) in table.columns.iter().enumerate() {
        let texts = table.rows.iter().map(|row| &row.values[index]).chain([name]);
        lefts.push(lefts[index] + texts.map(|text| text_width(text)).fold(0.0, f64::max) + 20.0);
    }
    let width = lefts[table.columns.len()];
    let write = |canvas: &mut Canvas, texts: &[String], y: f64, attributes: &str| {
        for (text, left) in texts.iter().zip(&lefts) {
            canvas.text(Point { x: left + 6.0, y: y + LINE / 2.0 }, &short(text), attributes);
        }
    };
    write(&mut canvas, &table.columns, 0.0, r#"text-anchor="start" font-weight="600""#);
    canvas.line([0.0, LINE], [width, LINE], r#"stroke="currentColor" stroke-opacity=".5""#);
    for (row, index) in table.rows.iter().zip(1..) {
        let area = Area { x: 0.0, y: f64::from(index) * LINE, width, height: LINE };
        canvas.spot(&row.spot, |canvas| {
            canvas.rectangle(area, if index % 2 == 0 { r#"fill-opacity=".05""# } else { r#"fill-opacity="0""# });
            write(canvas, &row.values, area.y, r#"text-anchor="start""#);
            canvas.marks(&row.spot, area);
        });
    }
    canvas.size = Point { x: width, y: (table.rows.len() + 1) as f64 * LINE };
    canvas
}
