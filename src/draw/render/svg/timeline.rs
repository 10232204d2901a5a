//! A plan or a Gantt chart in SVG.

use super::{Area, Canvas, PAPER, short, text_width};
use crate::draw::scene::{Glyph, Point, Scale, Timeline};

const LANE: f64 = 32.0;
const TOP: f64 = 22.0;
/// Pixels for the whole of a Gantt chart.
const CHART_WIDTH: f64 = 560.0;

/// At most about `most` round times within the timeline.
pub fn ticks(timeline: &Timeline, most: u64) -> Vec<i64> {
    let span = timeline.end.abs_diff(timeline.start);
    let mut gaps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i64.pow(power)));
    let gap = gaps.find(|&gap| span / gap as u64 <= most).unwrap_or(i64::MAX);
    let first = timeline.start.checked_add((gap - timeline.start.rem_euclid(gap)) % gap);
    std::iter::successors(first, |tick| tick.checked_add(gap)).take_while(|&tick| tick <= timeline.end).collect()
}

pub fn draw(timeline: &Timeline) -> Canvas {
    let mut canvas = Canvas::default();
    let lanes = &timeline.lanes;
    let left = lanes.iter().map(|lane| 0.95 * text_width(&lane.name)).fold(0.0, f64::max) + 12.0;
    let span = timeline.end.abs_diff(timeline.start).max(1) as f64;
    let bars = lanes.iter().flat_map(|lane| &lane.bars).filter(|bar| bar.end > bar.start);
    let needs =
        bars.map(|bar| (0.9 * text_width(&bar.label) + 10.0) / bar.end.abs_diff(bar.start) as f64).fold(0.0, f64::max);
    let unit = match timeline.scale {
        Scale::Steps => needs
            .max(0.85 * text_width(&timeline.end.to_string()) + 8.0)
            .max((CHART_WIDTH / span).clamp(28.0, 52.0))
            .ceil(),
        Scale::Time => needs.clamp(CHART_WIDTH / span, 1.6 * CHART_WIDTH / span).min(60.0),
    };
    let x = |time: i64| left + time.abs_diff(timeline.start) as f64 * unit;
    let bottom = TOP + lanes.len() as f64 * LANE;
    let rule = r#"stroke="currentColor" stroke-opacity=".16""#;
    let number = r#"font-size="11" fill-opacity=".65""#;
    let (ticks, offset) = match timeline.scale {
        Scale::Steps => ((timeline.start..timeline.end).collect(), unit / 2.0),
        Scale::Time => (ticks(timeline, 14), 0.0),
    };
    for tick in ticks {
        canvas.line([x(tick), TOP - 3.0], [x(tick), bottom], rule);
        canvas.text(Point { x: x(tick) + offset, y: TOP - 12.0 }, &tick.to_string(), number);
    }
    let right = x(timeline.end);
    canvas.size = Point { x: right + 12.0, y: bottom };
    if timeline.scale == Scale::Time {
        canvas.line(
            [right, TOP - 3.0],
            [right, bottom + 4.0],
            r#"stroke="currentColor" stroke-opacity=".7" stroke-dasharray="3 3""#,
        );
        let style = r#"font-size="11" font-weight="600" text-anchor="end""#;
        canvas.text(Point { x: right + 4.0, y: bottom + 13.0 }, &format!("ends at {}", timeline.end), style);
        canvas.size.y += 20.0;
    } else {
        canvas.line([right, TOP - 3.0], [right, bottom], rule);
    }
    for (index, lane) in lanes.iter().enumerate() {
        let top = TOP + index as f64 * LANE;
        canvas.line([left, top + LANE], [right, top + LANE], rule);
        canvas.text(Point { x: left - 10.0, y: top + LANE / 2.0 }, &short(&lane.name), r#"text-anchor="end""#);
        for bar in &lane.bars {
            let area = Area { x: x(bar.start), y: top + 3.0, width: x(bar.end) - x(bar.start), height: LANE - 6.0 }
                .grown(-1.0);
            canvas.spot(&bar.spot, |canvas| {
                if bar.start == bar.end {
                    canvas.glyph(Glyph::Diamond, area, "");
                } else {
                    let colour = bar.colour.unwrap_or("currentColor");
                    let opacity = if bar.colour.is_some() { 0.42 } else { 0.16 };
                    canvas.rectangle(area, &format!(r#"{PAPER} rx="4""#));
                    canvas.rectangle(
                        area,
                        &format!(
                            r#"rx="4" fill="{colour}" fill-opacity="{opacity}" stroke="{colour}" stroke-opacity=".8""#
                        ),
                    );
                }
                if 0.85 * text_width(&bar.label) <= area.width {
                    canvas.text(area.centre(), &short(&bar.label), r#"font-size="12""#);
                }
                canvas.marks(&bar.spot, area);
            });
        }
    }
    canvas
}
