//! What the searches of a race tell each other: the best model, lower bounds, and learnt clauses.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::Model;
use crate::cancel::{Cancel, Stopped};
use crate::sat::Exchange;

#[derive(Default)]
struct Known {
    /// With its costs.
    best: Option<(Vec<i64>, Arc<Model>)>,
    /// For each priority from the highest on, what an optimal model costs at least.
    lower_bounds: Vec<i64>,
    /// The first search has found the program hard. Until then it searches alone.
    is_open: bool,
}

#[derive(Clone, Default)]
pub struct Record(Arc<Mutex<Known>>);

impl Record {
    fn lock(&self) -> MutexGuard<'_, Known> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// If the model is the best so far, it is kept and `announce` is called, before any other model can be.
    pub fn submit(&self, costs: Vec<i64>, model: &Model, announce: impl FnOnce()) {
        let mut known = self.lock();
        if known.best.as_ref().is_none_or(|best| costs < best.0) {
            known.best = Some((costs, Arc::new(model.clone())));
            announce();
        }
    }
}

/// One search's view of the others.
pub struct Partner {
    record: Record,
    seen: Option<Arc<Model>>,
    pub exchange: Option<Exchange>,
}

impl Partner {
    pub fn new(record: Record, exchange: Option<Exchange>) -> Self {
        Self { record, seen: None, exchange }
    }

    pub fn let_others_in(&self) {
        self.record.lock().is_open = true;
    }

    pub fn wait_to_be_let_in(&self, cancel: &Cancel) -> Result<(), Stopped> {
        while !self.record.lock().is_open {
            cancel.check()?;
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(())
    }

    /// The best model, if it has changed since the last call.
    pub fn news(&mut self) -> Option<Model> {
        let best = Arc::clone(&self.record.lock().best.as_ref()?.1);
        let before = self.seen.replace(Arc::clone(&best));
        before.is_none_or(|before| !Arc::ptr_eq(&before, &best)).then(|| Model::clone(&best))
    }

    /// Tells a lower bound at the priority with this index, and gives the highest that any search has told.
    pub fn trade_lower_bound(&self, index: usize, bound: i64) -> i64 {
        let bounds = &mut self.record.lock().lower_bounds;
        bounds.resize(bounds.len().max(index + 1), i64::MIN);
        bounds[index] = bounds[index].max(bound);
        bounds[index]
    }
}
