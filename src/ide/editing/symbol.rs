//! An entry of an outline or of the call hierarchy.

use crate::span::{Location, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Predicate,
    Constant,
    Part,
    /// A statement that defines nothing, such as a constraint.
    Statement,
}

#[derive(Clone, Debug)]
pub struct Symbol {
    pub kind: SymbolKind,
    pub name: String,
    pub detail: String,
    pub at: Location,
    /// Holds `at`.
    pub extent: Span,
}
