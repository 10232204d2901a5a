//! The language server and `check`, through the real binary.

mod capabilities;
mod check;
mod editing;
mod files;
mod programs;
mod protocol;
mod questions;
mod solving;
#[path = "../support/mod.rs"]
mod support;
#[cfg(windows)]
mod windows;

/// No solver refutes this while a test runs.
const PIGEONS: &str = "1 { in(P,1..19) } 1 :- P = 1..20.\n:- in(P,H), in(Q,H), P < Q.\n";
