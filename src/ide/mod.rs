//! What an editor shows, as plain data. Each part uses only those after it in this list: the `session`, the `lanes`
//! that it schedules, the `editing` requests, the `features`, and the `analysis` that all of them read.

mod analysis;
pub mod editing;
mod features;
#[cfg(test)]
pub mod fixture;
mod guard;
mod lanes;
mod session;
#[cfg(test)]
mod tests;

pub use analysis::{Analysis, Context, Outcome, summary};
pub use features::picture;
pub use features::programs::{Program, SELECT_PROGRAM, programs};
pub use features::quick_fixes::fix_all;
#[cfg(any(fuzzing, test))]
pub use features::registry::hints;
pub use features::registry::{actions, call, command, commands};
pub use features::view::{Offer, offers};
pub use features::why::atom::explanation;
pub use features::why::expect::test_results;
pub use features::{Action, ActionKind, Call, Changes, Effect, Hint, Reply};
pub use guard::guarded;
pub use lanes::{Update, check, default_limits};
pub use session::{Job, Searched, Session, Ticket};
