//! Views as text, SVG and DOT. What comes from a program is always written as text, never as markup.

mod dot;
mod svg;
mod text;

pub use dot::dot;
pub use svg::{frame_svg, svg};
pub use text::{frame_text, text};
use unicode_width::UnicodeWidthStr;

use super::data::shortened;
use super::scene::{Node, Point};

/// Characters of a label that are drawn. Tooltips and JSON have the rest.
const LONGEST_LABEL: usize = 24;

/// A label on one line, with nothing in it that a terminal would obey or that XML forbids.
fn printable(text: &str) -> String {
    let is_hidden = |it: char| {
        it.is_control() || matches!(it, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars().flat_map(|it| if is_hidden(it) { it.escape_default().collect() } else { vec![it] }).collect()
}

fn short(text: &str) -> String {
    shortened(&printable(text), LONGEST_LABEL)
}

/// Pixels that a label takes at the usual size, with some to spare.
pub fn text_width(text: &str) -> f64 {
    short(text).width() as f64 * 7.6
}

/// Width and height. A node's value stands under its name.
pub fn node_size(node: &Node) -> Point {
    if let Some(style) = &node.style {
        return style.size;
    }
    let height = if node.value.is_empty() { 32.0 } else { 44.0 };
    Point { x: (text_width(&node.name).max(0.85 * text_width(&node.value)) + 16.0).max(height).round(), y: height }
}
