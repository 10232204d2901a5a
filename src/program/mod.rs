//! What statements mean before any is grounded: the program they form, its terms, and which rules are safe.

mod check;
mod clause;
mod constants;
pub mod expr;
mod extension;
mod graph;
mod lower;
mod part;
mod recursion;
mod schedule;
mod source;
mod symbol;
mod theory;
mod undefined;

pub use check::{
    check_program, check_statement, describes_picture, extension_note, large_literal, refusals, unsupported_note,
};
pub use clause::{AggregateGoal, AtomExpr, Clause, ConditionalGoal, DifferenceExpr, Disjunct, Goal, Scoped, Target};
pub use constants::constants;
pub use expr::{Expr, Fault, Linear, Slot};
pub use extension::{Extension, extension, theory_atoms};
pub use graph::{Components, Graph, OddCycles, SignedEdge};
pub use lower::{Constants, Lowered, evaluate, lower};
pub use part::ProgramPart;
pub use recursion::Recursion;
pub use schedule::{Driver, PartInstance, Schedule, Stopping, Undriven, parse_part, part_lines};
pub use source::{Program, Source, SourceId};
pub use symbol::{Functor, Symbol, Symbols, Value};
pub use theory::{Difference, TheoryAtom};
pub use undefined::{Role, Site, Undefined, undefined_notes};
