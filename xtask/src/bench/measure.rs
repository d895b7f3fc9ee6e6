//! Clocks, memory gauges and averages.

use std::fs;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

pub(super) struct Run {
    pub(super) seconds: f64,
    pub(super) status: Option<i32>,
    pub(super) output: String,
}

pub(super) fn timed(command: &mut Command) -> Result<Run> {
    let start = Instant::now();
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    Ok(Run {
        seconds: start.elapsed().as_secs_f64(),
        status: output.status.code(),
        output: String::from_utf8_lossy(&output.stdout).into_owned(),
    })
}

/// The time of a command that must end with this exit status.
pub(super) fn seconds(command: &mut Command, status: i32) -> Result<f64> {
    let run = timed(command)?;
    ensure!(run.status == Some(status), "{command:?} ended with {:?}", run.status);
    Ok(run.seconds)
}

/// The most memory that a command and its children hold.
pub(super) fn peak_megabytes(command: &mut Command) -> Result<f64> {
    let mut child = command.stdout(Stdio::null()).spawn()?;
    let process = child.id();
    peak_megabytes_during(process, || Ok(child.wait().map(drop)?))
}

pub(super) fn peak_megabytes_during(
    process: u32,
    work: impl FnOnce() -> Result<()> + Send,
) -> Result<f64> {
    ensure!(cfg!(target_os = "linux"), "memory is read from Linux's /proc");
    thread::scope(|scope| {
        let work = scope.spawn(work);
        let mut peak = 0;
        while !work.is_finished() {
            peak = peak.max(high_water_kibibytes(process));
            thread::sleep(Duration::from_millis(5));
        }
        work.join().expect("the measured work does not panic")?;
        Ok(peak as f64 * 1024.0 / 1e6)
    })
}

/// The sum of the resident peaks of a process and its living descendants.
fn high_water_kibibytes(process: u32) -> u64 {
    let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap_or_default();
    let own = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let own = own.and_then(|text| text.split_whitespace().next()?.parse().ok()).unwrap_or(0);
    let threads = fs::read_dir(format!("/proc/{process}/task")).into_iter().flatten().flatten();
    let lists =
        threads.filter_map(|thread| fs::read_to_string(thread.path().join("children")).ok());
    let children = lists.collect::<Vec<_>>().join(" ");
    own + children.split_whitespace().flat_map(str::parse).map(high_water_kibibytes).sum::<u64>()
}

pub(super) fn median(values: Vec<f64>) -> f64 {
    quantile(values, 0.5)
}

pub(super) fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    let rank = (share * values.len() as f64).ceil() as usize;
    values.get(rank.saturating_sub(1)).copied().unwrap_or(f64::NAN)
}

pub(super) fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}
