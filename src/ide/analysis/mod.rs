//! What is known of a program, as data that the lanes make and the features read.

pub mod changes;
mod context;
mod result;
mod summary;

pub use context::{Asked, Context, Effort, LastHints, Programs, View};
pub use result::{Analysis, Outcome};
pub use summary::{outline, summary};
