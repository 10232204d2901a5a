//! Solving through another program: clingo, one of its extensions, or a command of the user's.
//!
//! | Step | Type |
//! |---|---|
//! | Find which solver a program needs, and whether the user allows it | [`Plan`] |
//! | Hand over the program, follow the output, and place the errors | [`Job`] |
//! | Keep the models for hints, pictures and tests | [`Answer`] |
//!
//! Opening a file never runs its code. `text` lets no script through without consent, and `launch` keeps the
//! project's folders out of the solver's search paths.

mod heads;
mod job;
mod launch;
mod listing;
mod messages;
mod need;
mod output;
mod process;
mod solver;
mod terms;
mod text;
mod visibility;

pub use job::{Faults, Job, Request};
pub use launch::Folders;
pub use listing::{Answer, Sought, Wish};
pub use need::{Control, Plan, asks_for_consent};
pub use output::{Conclusion, Event, Report, Witness, is_solvers_own};
pub use solver::{Choice, Scripts, Settings, Solver};
pub use visibility::Sight;
