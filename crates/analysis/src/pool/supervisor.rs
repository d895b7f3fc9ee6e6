//! Sees one request through, over as many workers as it takes.

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::time::{Duration, Instant};

use super::assembly::Assembly;
use super::process::{Signal, Worker};
use super::{Job, Shared, lock};
use crate::encoding::check_size;
use crate::protocol::{HEARTBEAT, Order, Task, Update};
use crate::report::Report;
use crate::{Event, Request};

/// After the deadline, the time that a worker has to say what it was still working on.
const LAST_WORDS: Duration = Duration::from_millis(200);
/// How far a task may overrun its own limit while others wait.
const OVERRUN: Duration = Duration::from_secs(1);
const LONGEST_SILENCE: Duration = HEARTBEAT.saturating_mul(12);

/// The report, or none if the job was cancelled.
pub(super) fn run(
    request: Request,
    job: &Job,
    shared: &Shared,
    on_event: &mut dyn FnMut(Event),
) -> Option<Report> {
    let path = request.path.display().to_string();
    // JSON cannot carry a name that is not Unicode.
    let request = Request { path: path.clone().into(), ..request };
    if let Err(error) = check_size(request.text.len()) {
        return Some(Report::error(path, error.to_string()));
    }
    let timeout = request.settings.timeout;
    let remembered = request.settings.cache.then(|| lock(&shared.memory).recall(&request.path));
    let mut supervisor = Supervisor {
        deadline: Instant::now() + timeout,
        assembly: Assembly::new(path.clone(), timeout, remembered.flatten()),
        order: Order {
            request,
            time_left: timeout,
            known: BTreeMap::new(),
            postponed: BTreeSet::new(),
            abandoned: BTreeSet::new(),
        },
        job,
        shared,
        on_event,
    };
    if let Err(error) = supervisor.attempt_until_settled() {
        return Some(Report::error(path, format!("cannot start a worker process: {error}")));
    }
    if job.is_cancelled() {
        return None;
    }
    let Supervisor { assembly, order: Order { request, .. }, .. } = supervisor;
    let (report, remembered) = assembly.finish();
    if request.settings.cache {
        lock(&shared.memory).keep(request.path, remembered);
    }
    Some(report)
}

struct Supervisor<'a> {
    order: Order,
    deadline: Instant,
    assembly: Assembly,
    job: &'a Job,
    shared: &'a Shared,
    on_event: &'a mut dyn FnMut(Event),
}

enum Ending {
    Done {
        grown: bool,
    },
    /// By the deadline or by cancellation.
    Interrupted,
    Lost {
        task: Task,
        reason: String,
        would_recur: bool,
    },
}

impl Supervisor<'_> {
    fn attempt_until_settled(&mut self) -> io::Result<()> {
        while !self.job.is_cancelled() && !self.order.abandoned.contains(&Task::Parse) {
            let worker = self.idle_worker().map_or_else(|| self.shared.start_worker(), Ok)?;
            self.order.time_left = self.deadline.saturating_duration_since(Instant::now());
            self.order.known = self.assembly.known();
            worker.send(&self.order)?;
            self.job.wake_through(Some(worker.waker()));
            let ending = self.listen(&worker);
            self.job.wake_through(None);
            match ending {
                Ending::Done { grown: false } => {
                    lock(&self.shared.idle).push(worker);
                    break;
                }
                Ending::Done { grown: true } | Ending::Interrupted => break,
                Ending::Lost { task, reason, would_recur } => {
                    if would_recur || !self.order.postponed.insert(task.clone()) {
                        self.assembly.abandon(task.clone(), reason);
                        self.order.abandoned.insert(task);
                    }
                }
            }
        }
        Ok(())
    }

    fn idle_worker(&self) -> Option<Worker> {
        let mut idle = lock(&self.shared.idle);
        idle.retain_mut(Worker::is_running);
        idle.pop()
    }

    fn listen(&mut self, worker: &Worker) -> Ending {
        let end = self.deadline + LAST_WORDS;
        let (mut task, mut due) = (Task::Parse, end);
        while !self.job.is_cancelled() && Instant::now() < end {
            let until = due.min(Instant::now() + LONGEST_SILENCE);
            let (reason, would_recur) = match worker.receive(until) {
                Some(Signal::Wake) => continue,
                Some(Signal::Update(update)) => match *update {
                    Update::Done { grown } => return Ending::Done { grown },
                    Update::Failed(reason) => (reason, true),
                    Update::Working(next, limit) => {
                        (task, due) = (next, end.min(Instant::now() + limit + OVERRUN));
                        continue;
                    }
                    update => {
                        self.assembly.absorb(update).into_iter().for_each(&mut self.on_event);
                        continue;
                    }
                },
                Some(Signal::Closed) => ("the worker process crashed".to_owned(), false),
                None if until == end => break,
                None => ("the solver did not answer in time".to_owned(), false),
            };
            return Ending::Lost { task, reason, would_recur };
        }
        Ending::Interrupted
    }
}
