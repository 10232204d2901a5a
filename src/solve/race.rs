//! Looks for one model, or an optimal one, on two cores.
//!
//! How long a search takes varies a hundredfold with its heuristics, so the first of two different searches to finish
//! is on average far ahead of either.

use std::ops::ControlFlow;
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::optimize::Strategy;
use super::worker::{GLANCE, News, Worker};
use super::{Model, Optimum, Options, Requirement};
use crate::cancel::Cancel;
use crate::ground::GroundProgram;

/// The first search runs alone for this long, so that an easy program always gives the same model.
const HEAD_START: Duration = Duration::from_millis(50);

/// A search has proved its result.
struct Finish {
    /// Its index among the searches.
    search: usize,
    is_only_model: bool,
}

/// The best model of all searches, with its costs.
#[derive(Default)]
struct Record(Mutex<Option<(Vec<i64>, Arc<Model>)>>);

/// One search's view of the record.
pub(super) struct Reader {
    record: Arc<Record>,
    seen: Option<Arc<Model>>,
}

impl Reader {
    /// The best model, if it has changed since the last call.
    pub fn news(&mut self) -> Option<Model> {
        let record = self.record.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (_, best) = record.as_ref()?;
        let before = self.seen.replace(Arc::clone(best));
        before.is_none_or(|before| !Arc::ptr_eq(&before, best)).then(|| Model::clone(best))
    }
}

impl Record {
    fn submit(&self, costs: Vec<i64>, model: &Model, news: &Sender<News<Finish>>) {
        let mut record = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if record.as_ref().is_none_or(|record| costs < record.0) {
            *record = Some((costs, Arc::new(model.clone())));
            let _ = news.send(News::Model(model.clone()));
        }
    }
}

/// As [`Solver::optimize`](super::Solver::optimize). The search that finished is returned for further questions. The
/// other is told to stop, and is not waited for.
pub fn race(
    program: &Arc<GroundProgram>,
    options: Options,
    requirements: &[Requirement],
    cancel: &Cancel,
    mut improved: impl FnMut(&Model) -> ControlFlow<()>,
) -> std::io::Result<(Optimum, Option<Worker>)> {
    let (sender, news) = channel();
    let record = Arc::new(Record::default());
    let start = |search: usize, options: Options, strategy| -> std::io::Result<Worker> {
        let worker = Worker::start(program, options)?;
        let (program, record, news) = (Arc::clone(program), Arc::clone(&record), sender.clone());
        let requirements = requirements.to_vec();
        worker.submit(move |solver| {
            solver.assume(&requirements);
            let mut reader = Reader { record: Arc::clone(&record), seen: None };
            let optimum = solver.optimize_with(strategy, Some(&mut reader), |model| {
                record.submit(model.costs(&program), model, &news);
                ControlFlow::Continue(())
            });
            if optimum.proved {
                let _ = news.send(News::Done(Finish { search, is_only_model: optimum.is_only_model }));
            }
        });
        Ok(worker)
    };
    let begun = Instant::now();
    let mut searches = vec![start(0, options, Strategy::DESCENDING)?];
    let mut rival = options.backend.rival().map(|backend| Options { backend, ..options });
    let mut optimum = Optimum::default();
    loop {
        match news.recv_timeout(GLANCE) {
            Ok(News::Model(model)) => {
                if improved(optimum.best.insert(model)).is_break() {
                    return Ok((optimum, None));
                }
            }
            Ok(News::Done(Finish { search, is_only_model })) => {
                return Ok((Optimum { proved: true, is_only_model, ..optimum }, Some(searches.swap_remove(search))));
            }
            Err(_) => searches.iter_mut().for_each(Worker::pass_on_panic),
        }
        if cancel.check().is_err() {
            return Ok((Optimum { stopped: true, ..optimum }, None));
        }
        if let Some(options) = rival.take_if(|_| begun.elapsed() >= HEAD_START) {
            // Without a second thread the first still finishes.
            searches.extend(start(1, options, Strategy::ASCENDING).ok());
        }
    }
}
