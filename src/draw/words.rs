//! The names that programmers give to arguments, by the role that they suggest.

pub const ROW: &[&str] = &["r", "row", "i", "y", "line", "rank"];
pub const COLUMN: &[&str] = &["c", "col", "column", "j", "x", "file"];
pub const VALUE: &[&str] = &["n", "num", "number", "val", "value"];
pub const TIME: &[&str] = &["time", "step", "timestep", "tick", "timepoint"];
/// `T` is as often a task or a team.
pub const MAYBE_TIME: &[&str] = &["t", "ts", "tt"];
pub const SOURCE: &[&str] = &["from", "source", "src", "u", "parent", "tail"];
pub const TARGET: &[&str] = &["to", "target", "dst", "dest", "v", "child", "head"];
pub const EDGE: &[&str] = &["edge", "edges", "arc", "arcs", "link", "adjacent"];
pub const POSITION: &[&str] = &["pos", "position", "coord", "coords", "coordinates", "location"];
pub const START: &[&str] = &["start", "starts", "begin", "starttime"];
pub const END: &[&str] = &["end", "finish", "stop", "endtime"];
pub const DURATION: &[&str] = &["d", "dur", "duration", "len", "length", "p", "time"];
pub const RESOURCE: &[&str] = &["m", "machine", "r", "res", "resource", "room", "worker", "processor"];

/// Whether `name` is one of `words`, whatever its case, underscores, and digits or primes at its end.
pub fn is_among(name: &str, words: &[&str]) -> bool {
    let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == '\'').replace('_', "");
    words.iter().any(|word| word.eq_ignore_ascii_case(&stem))
}
