//! Runs checks in worker processes, because Z3 can ignore its limits or crash.

mod assembly;
mod memory;
mod process;
mod supervisor;

use std::num::NonZeroUsize;
use std::process::Command;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{env, io, thread};

use self::memory::Memory;
use self::process::{Signal, Worker};
use crate::{Event, Request};

/// Checks files, several at a time, in the order of submission.
///
/// Its workers are the running executable, started with [`WORKER_COMMAND`](crate::WORKER_COMMAND).
/// They end when the pool is dropped and its jobs are done, or when this process dies.
pub struct Pool {
    queue: Sender<Submission>,
    shared: Arc<Shared>,
}

struct Shared {
    command: Box<dyn Fn() -> io::Result<Command> + Send + Sync>,
    idle: Mutex<Vec<Worker>>,
    memory: Mutex<Memory>,
}

struct Submission {
    request: Request,
    on_event: Box<dyn FnMut(Event) + Send>,
    job: Job,
}

/// A submitted request. Dropping the handle does not cancel it.
#[derive(Clone, Debug, Default)]
pub struct Job(Arc<Mutex<JobState>>);

#[derive(Debug, Default)]
struct JobState {
    cancelled: bool,
    /// Wakes the thread that waits for the job's worker.
    waker: Option<Sender<Signal>>,
}

impl Pool {
    /// A pool of at most this many workers, and at least one. They start when they are needed.
    pub fn new(workers: usize) -> Pool {
        Pool::with_command(workers, || env::current_exe().map(Command::new))
    }

    /// For a program that is not loopwise itself: `command` makes the command that runs loopwise.
    pub fn with_command(
        workers: usize,
        command: impl Fn() -> io::Result<Command> + Send + Sync + 'static,
    ) -> Pool {
        let (queue, submissions) = mpsc::channel();
        let submissions = Arc::new(Mutex::new(submissions));
        let (idle, memory) = Default::default();
        let shared = Arc::new(Shared { command: Box::new(command), idle, memory });
        for _ in 0..workers.max(1) {
            let (submissions, shared) = (submissions.clone(), shared.clone());
            thread::spawn(move || serve(&submissions, &shared));
        }
        Pool { queue, shared }
    }

    /// One for each core.
    pub fn default_workers() -> usize {
        thread::available_parallelism().map_or(1, NonZeroUsize::get)
    }

    /// Starts a worker ahead of the next job, unless one is waiting.
    pub fn warm(&self) {
        let mut idle = lock(&self.shared.idle);
        if idle.is_empty() {
            // If none can be started, the next job tries again and reports why.
            idle.extend(self.shared.start_worker().ok());
        }
    }

    /// Returns at once. `on_event` runs on one of the pool's threads.
    pub fn submit(&self, request: Request, on_event: impl FnMut(Event) + Send + 'static) -> Job {
        let job = Job::default();
        let submission = Submission { request, on_event: Box::new(on_event), job: job.clone() };
        self.queue.send(submission).expect("the pool's threads live as long as its queue");
        job
    }
}

impl Shared {
    fn start_worker(&self) -> io::Result<Worker> {
        Worker::start((self.command)()?)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        lock(&self.shared.idle).clear();
    }
}

impl Job {
    /// Kills the job's worker. The job ends with `Cancelled`, unless it has finished already.
    pub fn cancel(&self) {
        let mut state = lock(&self.0);
        state.cancelled = true;
        if let Some(waker) = &state.waker {
            waker.send(Signal::Wake).ok();
        }
    }

    fn is_cancelled(&self) -> bool {
        lock(&self.0).cancelled
    }

    fn wake_through(&self, waker: Option<Sender<Signal>>) {
        lock(&self.0).waker = waker;
    }
}

fn serve(submissions: &Mutex<Receiver<Submission>>, shared: &Shared) {
    loop {
        let Ok(submission) = lock(submissions).recv() else { return };
        let Submission { request, mut on_event, job } = submission;
        let report = supervisor::run(request, &job, shared, &mut on_event);
        on_event(report.map_or(Event::Cancelled, Event::Finished));
    }
}

/// No update of the guarded data can be left half done, so poison means nothing.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
