//! The one path from a program to its answers.

mod solution;

pub use solution::{Depth, Holds, Solution, Stable, Stage, Verdict};
