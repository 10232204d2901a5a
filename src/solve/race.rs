//! Looks for one model, or an optimal one, on several cores.
//!
//! How long a search takes varies a hundredfold with its heuristics, so the first of some different searches to finish
//! is on average far ahead of each. They also share what they learn.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use super::optimize::Strategy;
use super::record::{Partner, Record};
use super::worker::{GLANCE, News, Worker};
use super::{Model, Optimum, Options, Requirement};
use crate::cancel::Cancel;
use crate::ground::GroundProgram;
use crate::sat::Exchange;

/// The other searches are not even made for a program that the first solves within this time.
const DELAY: Duration = Duration::from_millis(if cfg!(test) { 0 } else { 4 });

/// A search has proved its result.
struct Finish {
    /// Its index among the searches.
    search: usize,
    is_only_model: bool,
}

/// As [`Solver::optimize`](super::Solver::optimize). The search that finished is returned for further questions. The
/// others are told to stop, and are not waited for.
pub fn race(
    program: &Arc<GroundProgram>,
    options: Options,
    threads: u8,
    requirements: &[Requirement],
    cancel: &Cancel,
    mut improved: impl FnMut(&Model) -> ControlFlow<()>,
) -> std::io::Result<(Optimum, Option<Worker>)> {
    let (sender, news) = channel();
    let record = Record::default();
    let backends = std::iter::successors(Some(options.backend), |backend| backend.rival()).take(threads.into());
    let mut entrants = (0..).zip(backends.clone()).zip(Exchange::among(backends.count()));
    let start = |((number, backend), exchange): ((u8, _), Exchange)| -> std::io::Result<Worker> {
        let worker = Worker::start(program, Options { backend, ..options })?;
        let (program, record, news) = (Arc::clone(program), record.clone(), sender.clone());
        let (requirements, search) = (requirements.to_vec(), usize::from(number));
        worker.submit(move |solver| {
            solver.assume(&requirements);
            let mut partner = Partner::new(record.clone(), Some(exchange));
            let optimum = solver.optimize_with(Strategy::numbered(number), Some(&mut partner), |model| {
                record.submit(model.costs(&program), model, || drop(news.send(News::Model(model.clone()))));
                ControlFlow::Continue(())
            });
            if optimum.proved {
                let _ = news.send(News::Done(Finish { search, is_only_model: optimum.is_only_model }));
            }
        });
        Ok(worker)
    };
    let begun = Instant::now();
    let mut searches = vec![start(entrants.next().expect("a race has a search"))?];
    let mut rivals = Some(entrants);
    let mut optimum = Optimum::default();
    loop {
        if let Some(rivals) = rivals.take_if(|_| begun.elapsed() >= DELAY) {
            // Without more threads the first still finishes.
            searches.extend(rivals.map_while(|rival| start(rival).ok()));
        }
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
    }
}
