//! One worker process, seen from its parent.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::Instant;

use crate::protocol::{Order, Update, WORKER_COMMAND};

/// Dropping it kills the process.
pub(super) struct Worker {
    child: Child,
    orders: Sender<Vec<u8>>,
    signals: Receiver<Signal>,
    waker: Sender<Signal>,
}

pub(super) enum Signal {
    Update(Box<Update>),
    /// The process has died, or has stopped making sense.
    Closed,
    Wake,
}

impl Worker {
    pub(super) fn start(mut command: Command) -> io::Result<Worker> {
        command.arg(WORKER_COMMAND).stdin(Stdio::piped()).stdout(Stdio::piped());
        // A worker exits when its input closes. A stopped one cannot see that, but the system
        // hangs up on a stopped process group that has lost its parent.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (input, output) = pipes.expect("both were asked for");
        let (orders, pending) = mpsc::channel();
        let (waker, signals) = mpsc::channel();
        let worker = Worker { child, orders, signals, waker: waker.clone() };
        thread::Builder::new().spawn(move || {
            converse(input, output, &pending, &waker).ok();
            waker.send(Signal::Closed).ok();
        })?;
        Ok(worker)
    }

    pub(super) fn is_running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    /// Never blocks, even if the process does not read.
    pub(super) fn send(&self, order: &Order) -> io::Result<()> {
        let mut line = serde_json::to_vec(order)?;
        line.push(b'\n');
        self.orders.send(line).map_err(io::Error::other)
    }

    pub(super) fn waker(&self) -> Sender<Signal> {
        self.waker.clone()
    }

    /// The next signal, or none if `until` comes first.
    pub(super) fn receive(&self, until: Instant) -> Option<Signal> {
        self.signals.recv_timeout(until.saturating_duration_since(Instant::now())).ok()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}

fn converse(
    mut input: ChildStdin,
    output: ChildStdout,
    orders: &Receiver<Vec<u8>>,
    signals: &Sender<Signal>,
) -> io::Result<()> {
    let mut lines = BufReader::with_capacity(1 << 16, output).lines();
    for order in orders {
        input.write_all(&order)?;
        let mut done = false;
        while !done {
            let line = lines.next().ok_or(io::ErrorKind::UnexpectedEof)??;
            let update: Update = serde_json::from_str(&line)?;
            done = matches!(update, Update::Done { .. });
            signals.send(Signal::Update(Box::new(update))).map_err(io::Error::other)?;
        }
    }
    Ok(())
}
