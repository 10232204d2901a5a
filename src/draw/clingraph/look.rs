//! Graphviz attributes: written out as DOT, and read as far as our own renderers can follow them.

use rustc_hash::FxHashMap;

use super::{Attributes, Element, Flat};
use crate::draw::data::Data;
use crate::draw::layout;
use crate::draw::render::text_width;
use crate::draw::scene::{Edge, Graph, Node, Point, Style, Weight};
use crate::draw::views::keep_first;

/// Pixels, which Graphviz calls points.
const INCH: f64 = 72.0;
/// Nodes without positions that our own layout takes.
const MOST_FREE_NODES: usize = 200;

/// Whether the attribute names a file or an address. A picture loads nothing from outside, and links to nothing.
pub fn leads_outside(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    ["url", "href", "target", "image", "path", "file", "stylesheet"].iter().any(|ending| name.ends_with(ending))
}

/// Keeps Graphviz's escapes, such as `\l`, but lets no backslash undo the escape of a quote.
pub fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    let mut backslashes = 0;
    for letter in text.chars().map(Some).chain([None]) {
        if backslashes % 2 == 1 && letter.is_none_or(|letter| letter == '"') {
            quoted.push('\\');
        }
        backslashes = if letter == Some('\\') { backslashes + 1 } else { 0 };
        match letter {
            Some('"') => quoted.push_str("\\\""),
            Some(letter) if letter.is_control() && letter != '\n' => quoted.push(' '),
            letter => quoted.push(letter.unwrap_or('"')),
        }
    }
    quoted
}

/// Whether the value is one of Graphviz's HTML-like labels that ends where it seems to, with no image and no link.
fn is_markup(value: &str) -> bool {
    let mut depth = 0;
    let closes = |letter: char| {
        depth += i32::from(letter == '<') - i32::from(letter == '>');
        depth == 0
    };
    let lower = value.to_ascii_lowercase();
    let is_whole = value.starts_with('<') && value.find(closes) == Some(value.len() - 1);
    is_whole
        && !lower.contains("<img")
        && !lower.contains("href")
        && !value.contains(|it: char| it.is_control() && !it.is_whitespace())
}

pub fn attribute_list(attributes: &Attributes) -> String {
    let pair = |(name, value): (&String, &String)| {
        let is_plain = name.chars().all(|letter| letter.is_ascii_alphabetic())
            && !["node", "edge", "graph"].contains(&name.as_str());
        let name = if is_plain { name.clone() } else { quoted(name) };
        format!("{name}={}", if is_markup(value) { value.clone() } else { quoted(value) })
    };
    format!(" [{}]", attributes.iter().map(pair).collect::<Vec<_>>().join(" "))
}

/// The words of a label, without its markup.
fn plain(label: &str, name: &str) -> String {
    let mut text = label.replace("\\N", name).replace("\\n", " ").replace("\\l", " ").replace("\\r", " ");
    if is_markup(label) {
        let outside_tags =
            label[1..label.len() - 1].split('<').map(|part| part.split_once('>').map_or(part, |(_, after)| after));
        text = outside_tags.collect::<Vec<_>>().join(" ");
        for (entity, letter) in [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#58;", ":"), ("&amp;", "&")] {
            text = text.replace(entity, letter);
        }
    }
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// A colour as SVG spells it, if it is a name or a hexadecimal number.
fn colour(value: &str) -> Option<String> {
    let value = value.split([':', ';']).next()?.to_ascii_lowercase();
    let name = value.trim_end_matches(|letter: char| letter.is_ascii_digit());
    if let ("gray" | "grey", Ok(percent @ 0..=100)) = (name, value[name.len()..].parse::<u32>()) {
        return Some(format!("#{0:02x}{0:02x}{0:02x}", percent * 255 / 100));
    }
    let is_number = value.strip_prefix('#').is_some_and(|digits| digits.chars().all(|digit| digit.is_ascii_hexdigit()));
    let is_name = !name.is_empty() && name.chars().all(|letter| letter.is_ascii_alphabetic());
    if is_number { Some(value) } else { is_name.then(|| name.into()) }
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.abs() < 1e6)
}

fn style(name: &str, attributes: &Attributes) -> Style {
    let get = |key: &str| attributes.get(key).map(String::as_str);
    let shape = get("shape").unwrap_or("ellipse");
    let is_hidden = get("style").is_some_and(|style| style.contains("invis"));
    let label = if is_hidden || shape == "point" { String::new() } else { plain(get("label").unwrap_or("\\N"), name) };
    let font_size = get("fontsize").and_then(number).unwrap_or(14.0).max(1.0);
    let inches = |key, usual| get(key).and_then(number).map(|size| size.max(0.02) * INCH).unwrap_or(usual);
    let fitting = if get("fixedsize").is_some_and(|it| it != "false") {
        0.0
    } else {
        text_width(&label) * font_size / 13.0 + 12.0
    };
    let is_regular = ["square", "circle", "doublecircle", "point"].contains(&shape);
    let least = if shape == "point" { 6.0 } else { INCH / 2.0 };
    let mut size = Point {
        x: inches("width", if is_regular { least } else { 0.75 * INCH }).max(fitting),
        y: inches("height", least),
    };
    if is_regular {
        size.y = size.x;
    }
    let is_filled = !is_hidden && (shape == "point" || get("style").is_some_and(|style| style.contains("filled")));
    let has_outline = !is_hidden && !["none", "plain", "plaintext"].contains(&shape);
    Style {
        label,
        is_box: !["ellipse", "oval", "circle", "doublecircle", "point"].contains(&shape),
        size,
        font_size,
        fill: colour(get("fillcolor").or(get("color")).unwrap_or("lightgrey")).filter(|_| is_filled),
        outline: has_outline.then(|| get("color").and_then(colour).unwrap_or("currentColor".into())),
        ink: get("fontcolor").and_then(colour),
    }
}

fn position(attributes: &Attributes) -> Option<Point> {
    let (x, y) = attributes.get("pos")?.trim_end_matches('!').split_once(',')?;
    Some(Point { x: number(x)? * INCH, y: -number(y)? * INCH })
}

pub(super) fn graph(data: &Data, mut flat: Flat, notes: &mut Vec<String>) -> Graph {
    let mut index = FxHashMap::default();
    flat.nodes.retain(|node| index.insert(node.names[0].clone(), 0).is_none());
    for edge in &flat.edges {
        for name in edge.names.iter().filter(|&name| index.insert(name.clone(), 0).is_none()) {
            flat.nodes.push(Element { names: vec![name.clone()], atom: edge.atom, attributes: Attributes::new() });
        }
    }
    let pinned = flat.nodes.iter().all(|node| position(&node.attributes).is_some());
    if !pinned {
        keep_first(&mut flat.nodes, MOST_FREE_NODES, "nodes (without Graphviz)", notes);
    }
    let index: FxHashMap<&str, usize> = flat.nodes.iter().map(|node| node.names[0].as_str()).zip(0..).collect();
    let nodes = flat.nodes.iter().map(|node| Node {
        name: node.names[0].clone(),
        at: position(&node.attributes).unwrap_or_default(),
        style: Some(style(&node.names[0], &node.attributes)),
        spot: data.spot(&[node.atom], &[]),
        ..Node::default()
    });
    let is_visible = |edge: &&Element| edge.attributes.get("style").is_none_or(|style| !style.contains("invis"));
    let edges = flat.edges.iter().filter(is_visible).filter_map(|edge| {
        let get = |key: &str| edge.attributes.get(key).map(String::as_str);
        let is_bold = get("penwidth").and_then(number).is_some_and(|width| width > 1.5) || get("style") == Some("bold");
        Some(Edge {
            from: *index.get(edge.names[0].as_str())?,
            to: *index.get(edge.names[1].as_str())?,
            directed: get("dir").map_or(flat.is_directed, |dir| dir != "none"),
            weight: if is_bold { Weight::Bold } else { Weight::Plain },
            label: plain(get("label").unwrap_or_default(), ""),
            colour: get("color").and_then(colour),
            spot: data.spot(&[edge.atom], &[]),
        })
    });
    let mut graph = Graph { nodes: nodes.collect(), edges: edges.collect(), dot: Some(flat.dot), pinned };
    if !pinned {
        layout::arrange(std::slice::from_mut(&mut graph));
    }
    graph
}
