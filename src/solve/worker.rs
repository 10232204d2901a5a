//! A solver that lives on a thread of its own, and takes one job after another.

use std::ops::ControlFlow;
use std::panic::resume_unwind;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel, sync_channel};
use std::thread::JoinHandle;
use std::time::Duration;

use super::{Model, Options, Solver};
use crate::cancel::{Cancel, Stopped};
use crate::ground::GroundProgram;

/// How often a thread that waits for a worker looks whether it should stop.
pub(super) const GLANCE: Duration = Duration::from_millis(5);

/// How many models a worker may find ahead of the thread that takes them.
const BACKLOG: usize = 64;

/// Takes a model, and says whether to go on.
pub type Visitor<'a> = dyn FnMut(&Model) -> ControlFlow<()> + 'a;

type Job = Box<dyn FnOnce(&mut Solver) + Send>;

pub(super) enum News<T> {
    Model(Model),
    Done(T),
}

/// Dropping it stops the solver, and does not wait for the thread.
pub struct Worker {
    jobs: Sender<Job>,
    stop: Cancel,
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub(super) fn start(program: &Arc<GroundProgram>, options: Options) -> std::io::Result<Self> {
        let (jobs, inbox) = channel::<Job>();
        let stop = Cancel::default();
        let (program, cancel) = (Arc::clone(program), stop.clone());
        let serve = move || {
            if let Ok(mut solver) = Solver::new(&program, options, &cancel) {
                inbox.iter().for_each(|job| job(&mut solver));
            }
        };
        let thread = crate::threads::spawn(serve)?;
        Ok(Self { jobs, stop, thread: Some(thread) })
    }

    pub(super) fn submit(&self, job: impl FnOnce(&mut Solver) + Send + 'static) {
        // If the thread has ended, the job is dropped, and with it the channel for its answer.
        let _ = self.jobs.send(Box::new(job));
    }

    /// A panic of the worker's thread goes on in the calling thread.
    pub(super) fn pass_on_panic(&mut self) {
        if let Some(Err(panic)) = self.thread.take_if(|thread| thread.is_finished()).map(JoinHandle::join) {
            resume_unwind(panic);
        }
    }

    /// Runs `job` and waits for its result. The models that it visits are passed to `visit` on the calling thread.
    pub fn run<T: Send + 'static>(
        &mut self,
        cancel: &Cancel,
        job: impl FnOnce(&mut Solver, &mut Visitor) -> T + Send + 'static,
        visit: &mut Visitor,
    ) -> Result<T, Stopped> {
        let (sender, news) = sync_channel(BACKLOG);
        self.submit(move |solver| {
            let result = job(solver, &mut |model| match sender.send(News::Model(model.clone())) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            });
            let _ = sender.send(News::Done(result));
        });
        loop {
            // A job that is stopped still reports how far it came.
            if cancel.check().is_err() {
                self.stop.cancel();
            }
            match news.recv_timeout(GLANCE) {
                Ok(News::Model(model)) if visit(&model).is_break() => return Err(Stopped),
                Ok(News::Done(result)) => return Ok(result),
                Ok(News::Model(_)) | Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => match self.thread.take().map(JoinHandle::join) {
                    Some(Err(panic)) => resume_unwind(panic),
                    _ => return Err(Stopped),
                },
            }
        }
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop.cancel();
    }
}
