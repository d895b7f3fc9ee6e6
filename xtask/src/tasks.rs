//! Task sets: folders of programs, with their expected verdicts and flags in `tasks.tsv`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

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

impl Task {
    pub(crate) fn exit_status(&self) -> i32 {
        if self.is_safe { PROVED } else { VIOLATED }
    }
    /// Whether the task gets its verdict in time, with one more flag. A wrong verdict is an error.
    pub(crate) fn is_solved(&self, loopwise: &Path, seconds: u32, flag: &str) -> Result<bool> {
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
