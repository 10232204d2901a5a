//! A board in SVG.

use super::{Area, Canvas, short, text_width};
use crate::draw::palette::ACCENT;
use crate::draw::scene::{Cell, Glyph, Grid, Point};

pub const GIVEN: &str = r#"fill-opacity=".13" stroke="currentColor" stroke-opacity=".25""#;
const LABEL: &str = r#"font-size="11" fill-opacity=".65""#;

impl Canvas {
    pub(super) fn glyph(&mut self, glyph: Glyph, area: Area, colour: &str) {
        let centre = area.centre();
        let radius = 0.32 * area.height;
        let round = Area::around(centre, Point { x: 2.0 * radius, y: 2.0 * radius });
        let corners = |offsets: &[[f64; 2]]| -> Vec<Point> {
            offsets.iter().map(|[x, y]| Point { x: centre.x + x * radius, y: centre.y + y * radius }).collect()
        };
        match glyph {
            Glyph::Disc => self.rectangle(round, &format!(r#"rx="{radius:.1}" fill="{colour}""#)),
            Glyph::Ring => self
                .rectangle(round, &format!(r#"rx="{radius:.1}" fill="none" stroke="currentColor" stroke-width="2""#)),
            Glyph::Diamond => {
                self.polygon(&corners(&[[0.0, -1.1], [1.1, 0.0], [0.0, 1.1], [-1.1, 0.0]]), r##"fill="#e69f00""##)
            }
            Glyph::Triangle => {
                self.polygon(&corners(&[[0.0, -1.0], [1.05, 0.85], [-1.05, 0.85]]), r##"fill="#009e73""##)
            }
            Glyph::Block => self.rectangle(area, r#"fill-opacity=".62""#),
        }
    }
}

pub fn draw(grid: &Grid) -> Canvas {
    let mut canvas = Canvas::default();
    let [rows, columns] = [&grid.rows, &grid.columns].map(|axis| axis.labels.len());
    let height = (560.0 / rows.max(columns).max(1) as f64).clamp(20.0, 44.0).floor();
    let font_size = (0.46 * height).max(11.0);
    let widest = |texts: &mut dyn Iterator<Item = &String>| texts.map(|text| text_width(text)).fold(0.0, f64::max);
    let text = widest(&mut grid.cells.iter().map(|cell| &cell.text));
    // Words are set smaller than digits, so that cells stay nearly square.
    let font_size = if text > text_width("100") { font_size.min(13.0) } else { font_size };
    let width =
        height.max(text * font_size / 13.0 + 6.0).max(0.85 * widest(&mut grid.columns.labels.iter()) + 4.0).ceil();
    let has_names = !grid.rows.name.is_empty() && !grid.columns.name.is_empty();
    let names = if has_names { 16.0 } else { 0.0 };
    let left = names + 0.85 * widest(&mut grid.rows.labels.iter()) + 10.0;
    let top = names + 18.0;
    let board = Area { x: left, y: top, width: width * columns as f64, height: height * rows as f64 };
    if has_names {
        canvas.text(
            Point { x: board.centre().x, y: 4.0 },
            &short(&grid.columns.name),
            &format!(r#"{LABEL} font-style="italic""#),
        );
        let turned = format!(r#"{LABEL} font-style="italic" transform="rotate(-90 4 {})""#, board.centre().y);
        canvas.text(Point { x: 4.0, y: board.centre().y }, &short(&grid.rows.name), &turned);
    }
    for (index, label) in grid.columns.labels.iter().enumerate() {
        canvas.text(Point { x: left + (index as f64 + 0.5) * width, y: top - 10.0 }, &short(label), LABEL);
    }
    for (index, label) in grid.rows.labels.iter().enumerate() {
        let at = Point { x: left - 7.0, y: top + (index as f64 + 0.5) * height };
        canvas.text(at, &short(label), &format!(r#"{LABEL} text-anchor="end""#));
    }
    let has_givens = grid.cells.iter().any(|cell| cell.spot.given && !cell.text.is_empty());
    for cell in &grid.cells {
        let area = Area { x: left + cell.column as f64 * width, y: top + cell.row as f64 * height, width, height };
        canvas.spot(&cell.spot, |canvas| {
            canvas.rectangle(area, &background(grid, cell));
            if let Some(glyph) = cell.glyph {
                let corner = Area { x: area.x + 1.0, y: area.y + 1.0, width: height / 2.6, height: height / 2.6 };
                let place = if cell.text.is_empty() || glyph == Glyph::Block { area } else { corner };
                canvas.glyph(glyph, place, if cell.spot.given { "currentColor" } else { ACCENT });
            }
            let style = match cell.spot.given {
                true => r#" font-weight="700""#.into(),
                false if has_givens && cell.colour.is_none() => format!(r#" class="accent" fill="{ACCENT}""#),
                false => String::new(),
            };
            canvas.text(area.centre(), &short(&cell.text), &format!(r#"font-size="{font_size:.0}"{style}"#));
            canvas.marks(&cell.spot, area);
        });
    }
    let wall = r#"fill="none" stroke="currentColor" stroke-opacity=".8" stroke-width="1.75" pointer-events="none""#;
    for line in grid.boxes.into_iter().flat_map(|side| (side..rows).step_by(side)).map(|line| line as f64) {
        canvas.line([left + line * width, top], [left + line * width, top + board.height], wall);
        canvas.line([left, top + line * height], [left + board.width, top + line * height], wall);
    }
    if grid.cells.len() == rows * columns {
        canvas.rectangle(board, wall);
    }
    canvas.size = Point { x: left + board.width, y: top + board.height };
    canvas
}

fn background(grid: &Grid, cell: &Cell) -> String {
    let border = r#"stroke="currentColor" stroke-opacity=".25""#;
    match cell.colour {
        Some(colour) => format!(r#"fill="{colour}" fill-opacity=".45" {border}"#),
        None if cell.spot.given && (!cell.text.is_empty() || cell.glyph == Some(Glyph::Disc)) => GIVEN.into(),
        None if grid.chequered && (cell.row + cell.column) % 2 == 1 => format!(r#"fill-opacity=".08" {border}"#),
        None => format!(r#"fill-opacity="0" {border}"#),
    }
}
