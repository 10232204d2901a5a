//! Passes good learnt clauses between the searches of a race.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Builtin;
use super::clauses::Quality;
use crate::sat::Lit;

const MOST_GLUE: u16 = 6;
const MOST_LITERALS: usize = 40;

/// A search that does not read its mail gets no more than this many literals.
const FULL: usize = 1 << 20;

/// One search's end of the exchange.
pub struct Exchange {
    /// For each search, the clauses that it has not read, each followed by [`Lit::FALSE`].
    inboxes: Arc<[Mutex<Vec<Lit>>]>,
    own: usize,
}

impl Exchange {
    pub fn among(searches: usize) -> impl Iterator<Item = Self> {
        let inboxes: Arc<[_]> = (0..searches).map(|_| Mutex::default()).collect();
        (0..searches).map(move |own| Self { inboxes: Arc::clone(&inboxes), own })
    }

    fn inbox(&self, search: usize) -> MutexGuard<'_, Vec<Lit>> {
        self.inboxes[search].lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Builtin {
    pub(super) fn export(&self, lits: &[Lit], glue: u16) {
        let Some((exchange, shared)) = &self.exchange else { return };
        if glue > MOST_GLUE
            || lits.contains(&Lit::FALSE)
            || lits.len() > MOST_LITERALS
            || lits.iter().any(|lit| lit.variable() >= *shared)
        {
            return;
        }
        for other in (0..exchange.inboxes.len()).filter(|&other| other != exchange.own) {
            let mut inbox = exchange.inbox(other);
            if inbox.len() < FULL {
                inbox.extend(lits.iter().chain(&[Lit::FALSE]));
            }
        }
    }

    pub(super) fn import(&mut self) {
        let Some((exchange, _)) = &self.exchange else { return };
        let mail = std::mem::take(&mut *exchange.inbox(exchange.own));
        for lits in mail.split_inclusive(|&lit| lit == Lit::FALSE) {
            let glue = (lits.len() as u16 - 1).clamp(1, 4);
            if !lits.iter().any(|&lit| self.elimination.has_taken(lit)) {
                self.insert(lits, Quality { glue, grace: 1, is_vivified: true });
            }
        }
    }
}
