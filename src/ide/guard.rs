//! A fault in one feature must not end the server.

use std::panic::{AssertUnwindSafe, catch_unwind};

/// `None` if `work` panics. The panic hook has reported that, and the caller drops whatever `work` was changing.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}
