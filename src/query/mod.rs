//! The one path from a program to its answers. Every command and the editor ask here.
//!
//! | Step | Type |
//! |---|---|
//! | Ground the program | [`Grounding`] |
//! | Choose the semantics, and simplify | [`Prepared`] |
//! | Race for a model or the optimum, list models, prove consequences | [`Search`] |
//! | In incremental mode, ground and solve one step after another | [`Stepper`] |
//! | All of the search, as the editor shows it | [`Solution`] |
//! | Keep these from one version of a program to the next | [`Cache`] |
//! | Have another solver do all this | [`outside`] |

mod assumption;
mod cache;
mod grounding;
pub mod outside;
mod recall;
mod search;
mod solution;
mod steps;

pub use assumption::Assumption;
pub use cache::Cache;
pub use grounding::Grounding;
pub use search::{Distinct, Method, Objective, Prepared, Search, Simplification};
pub use solution::{Depth, Holds, Question, Solution, Stable, Stage, Total, Verdict};
pub use steps::{Reached, Stepper};
