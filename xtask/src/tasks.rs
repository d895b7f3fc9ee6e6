//! Task sets: folders of programs, with their expected verdicts and flags in `tasks.tsv`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{fs, thread};

use anyhow::{Context, Result, bail};

#[derive(Clone)]
pub(crate) struct Task {
    pub(crate) file: PathBuf,
    pub(crate) is_safe: bool,
    pub(crate) flags: Vec<String>,
}

/// Exit statuses of `loopwise check`.
const PROVED: i32 = 0;
const VIOLATED: i32 = 1;
const UNKNOWN: i32 = 3;

pub(crate) fn read(folder: &Path) -> Result<Vec<Task>> {
    let path = folder.join("tasks.tsv");
    let table =
        fs::read_to_string(&path).with_context(|| format!("cannot read {}", path.display()))?;
    let tasks = table.lines().skip(1).map(|row| {
        let mut columns = row.split('\t');
        let mut next = || columns.next().unwrap_or_default();
        let (file, is_safe) = (folder.join(next()), next() == "proved");
        Task { file, is_safe, flags: next().split_whitespace().map(str::to_owned).collect() }
    });
    Ok(tasks.collect())
}

/// The tasks that get their verdicts in time with one more flag, and the others. One runs on each core.
pub(crate) fn attempt(
    tasks: &[Task],
    loopwise: &Path,
    seconds: u32,
    flag: &str,
) -> Result<(Vec<Task>, Vec<Task>)> {
    let (next, cores) = (AtomicUsize::new(0), thread::available_parallelism()?.get());
    let work = || -> Result<Vec<(&Task, bool)>> {
        let own = std::iter::from_fn(|| tasks.get(next.fetch_add(1, Ordering::Relaxed)));
        own.map(|task| Ok((task, task.is_solved(loopwise, seconds, flag)?))).collect()
    };
    thread::scope(|scope| {
        let threads: Vec<_> = (0..cores).map(|_| scope.spawn(work)).collect();
        let (mut solved, mut unsolved) = (Vec::new(), Vec::new());
        for thread in threads {
            for (task, is_solved) in thread.join().expect("starting a process does not panic")? {
                if is_solved { &mut solved } else { &mut unsolved }.push(task.clone());
            }
        }
        Ok((solved, unsolved))
    })
}

impl Task {
    pub(crate) fn exit_status(&self) -> i32 {
        if self.is_safe { PROVED } else { VIOLATED }
    }

    /// A wrong verdict is an error.
    fn is_solved(&self, loopwise: &Path, seconds: u32, flag: &str) -> Result<bool> {
        let mut command = Command::new(loopwise);
        command.args(["check", "--no-cache", &format!("--timeout={seconds}"), flag]);
        command.args(&self.flags).arg(&self.file);
        let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
        let expected = self.exit_status();
        match output.status.code() {
            Some(UNKNOWN) => Ok(false),
            Some(status) if status == expected => Ok(true),
            _ => bail!("{command:?} should end with status {expected}: {}", output.status),
        }
    }
}
