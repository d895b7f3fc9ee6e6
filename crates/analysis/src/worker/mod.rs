//! The worker process: takes orders on standard input, and sends updates on standard output.

mod cache;
mod context;
mod describe;
mod entry;
mod keys;
mod outline;
mod pipeline;
mod plan;
mod search;
mod silence;

use std::io::{self, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{panic, process, thread};

use crate::protocol::{HEARTBEAT, Order, Update};

/// Terms are never freed, so a worker that holds more than this after a job is replaced.
const GROWN_MEBIBYTES: u64 = 96;
const MEMORY_CHECK: Duration = Duration::from_millis(20);

/// Serves the parent's orders until its pipe closes, which it does when the parent dies.
pub fn serve_as_worker() -> ! {
    panic::set_hook(Box::new(|panic| {
        give_up(format!("internal error: {panic}").replace('\n', " "))
    }));
    for line in io::stdin().lines().map_while(Result::ok) {
        match serde_json::from_str(&line) {
            Ok(order) => drop(thread::spawn(|| carry_out(order))),
            Err(error) => give_up(format!("the worker is of another version: {error}")),
        }
    }
    process::exit(0)
}

/// Runs the job on a fresh thread, where no term has been made yet, and watches its memory.
fn carry_out(order: Order) {
    let limit = order.request.settings.memory;
    let (finished, awaited) = mpsc::channel();
    let job = thread::Builder::new().stack_size(loopwise_parser::STACK_SIZE).spawn(move || {
        pipeline::run(&order);
        finished.send(()).ok();
    });
    if let Err(error) = job {
        give_up(format!("the worker cannot start a thread: {error}"));
    }
    let mut last_heartbeat = Instant::now();
    while awaited.recv_timeout(MEMORY_CHECK) == Err(RecvTimeoutError::Timeout) {
        if resident_mebibytes() > limit {
            give_up(format!("the check passed the memory limit of {limit} MiB"));
        }
        if last_heartbeat.elapsed() >= HEARTBEAT {
            send(&Update::Alive);
            last_heartbeat = Instant::now();
        }
    }
    send(&Update::Done { grown: resident_mebibytes() > GROWN_MEBIBYTES });
}

fn resident_mebibytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem as u64 >> 20)
}

fn send(update: &Update) {
    let mut line = serde_json::to_vec(update).expect("an update is plain data");
    line.push(b'\n');
    if io::stdout().write_all(&line).is_err() {
        process::exit(0);
    }
}

/// The parent kills the process on reading this.
fn give_up(reason: String) -> ! {
    send(&Update::Failed(reason));
    loop {
        thread::park();
    }
}
