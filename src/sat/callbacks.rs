//! Keeps a panic in a callback from unwinding into CaDiCaL, which would abort the process.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::rc::Rc;

use cadical_sys::ExternalPropagator;

use super::propagator::Propagator;

/// The first panic in a callback, held until CaDiCaL has returned.
#[derive(Default)]
pub struct Panic {
    has_happened: Cell<bool>,
    payload: Cell<Option<Box<dyn Any + Send>>>,
}

impl Panic {
    /// Runs `work`, unless there has been a panic. After one, callbacks give harmless answers until the search stops.
    #[inline]
    pub fn catch<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        if self.has_happened.get() {
            return None;
        }
        let keep = |payload| {
            self.has_happened.set(true);
            self.payload.set(Some(payload));
        };
        catch_unwind(AssertUnwindSafe(work)).map_err(keep).ok()
    }

    /// Lets the panic go on. No answer of the solver can be trusted after one.
    pub fn resume(&self) {
        if self.has_happened.get() {
            resume_unwind(self.payload.take().unwrap_or_else(|| Box::new("the solver was used after a panic")));
        }
    }
}

pub struct Callbacks {
    propagator: Rc<RefCell<Propagator>>,
    panic: Rc<Panic>,
    /// Whether the literal of a stand-in reason has been given.
    has_given_literal: bool,
}

impl Callbacks {
    pub fn new(propagator: &Rc<RefCell<Propagator>>, panic: &Rc<Panic>) -> Self {
        Self { propagator: Rc::clone(propagator), panic: Rc::clone(panic), has_given_literal: false }
    }

    #[inline]
    fn call<T>(&self, callback: impl FnOnce(&mut Propagator) -> T) -> Option<T> {
        self.panic.catch(|| callback(&mut self.propagator.borrow_mut()))
    }
}

impl ExternalPropagator for Callbacks {
    fn are_reasons_forgettable(&mut self) -> bool {
        true
    }

    fn notify_assignment(&mut self, lits: &[i32]) {
        self.call(|propagator| propagator.notify_assignment(lits));
    }

    fn notify_new_decision_level(&mut self) {
        self.call(Propagator::notify_new_decision_level);
    }

    fn notify_backtrack(&mut self, level: usize) {
        self.call(|propagator| propagator.notify_backtrack(level));
    }

    fn cb_decide(&mut self) -> i32 {
        self.call(Propagator::cb_decide).unwrap_or(0)
    }

    fn cb_check_found_model(&mut self, model: &[i32]) -> bool {
        self.call(|propagator| propagator.cb_check_found_model(model)).unwrap_or(true)
    }

    fn cb_propagate(&mut self) -> i32 {
        self.call(Propagator::cb_propagate).unwrap_or(0)
    }

    /// A reason must hold the implied literal, so after a panic it is that literal alone.
    fn cb_add_reason_clause_lit(&mut self, implied: i32) -> i32 {
        self.call(|propagator| propagator.cb_add_reason_clause_lit(implied)).unwrap_or_else(|| {
            self.has_given_literal = !self.has_given_literal;
            if self.has_given_literal { implied } else { 0 }
        })
    }

    fn cb_has_external_clause(&mut self, is_forgettable: &mut bool) -> bool {
        self.call(|propagator| propagator.cb_has_external_clause(is_forgettable)).unwrap_or(false)
    }

    fn cb_add_external_clause_lit(&mut self) -> i32 {
        self.call(Propagator::cb_add_external_clause_lit).unwrap_or(0)
    }
}
