//! Colours for values. A colour only ever repeats what a label says.

use rustc_hash::FxHashMap;

/// Okabe and Ito's colours, which colour-blind readers can tell apart, and a violet.
const DISTINCT: [&str; 8] = ["#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#0072b2", "#d55e00", "#9370db"];

pub const ACCENT: &str = "#2f81d6";

const NAMED: [(&str, &str); 14] = [
    ("red", "#f03e3e"),
    ("green", "#2fb344"),
    ("blue", "#3b82f6"),
    ("yellow", "#f5d90a"),
    ("orange", "#f7861b"),
    ("purple", "#a05de0"),
    ("violet", "#a05de0"),
    ("pink", "#f783ac"),
    ("brown", "#a9713c"),
    ("cyan", "#22c7dd"),
    ("grey", "#909090"),
    ("gray", "#909090"),
    ("black", "#000000"),
    ("white", "#ffffff"),
];

pub fn nth(index: usize) -> &'static str {
    DISTINCT[index % DISTINCT.len()]
}

/// A colour for each of the distinct `values`, or for none if there are too many. If they name colours, those.
pub fn colours(values: &[String]) -> FxHashMap<String, &'static str> {
    let named = |value: &String| {
        let (_, colour) = NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(value))?;
        Some((value.clone(), *colour))
    };
    let numbered = || values.iter().cloned().zip(DISTINCT).filter(|_| values.len() <= DISTINCT.len()).collect();
    values.iter().map(named).collect::<Option<_>>().unwrap_or_else(numbered)
}
