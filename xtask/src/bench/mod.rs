//! Speed and memory, each as a ratio to a baseline that is measured in the same run.

mod measure;
mod peers;
mod programs;
mod scaling;
mod server;

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use clap::ValueEnum;
use tempfile::TempDir;

use crate::tasks::{self, Task};
use crate::workspace::{self, Executable};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Measure only these
    #[arg(long, value_delimiter = ',')]
    only: Vec<Benchmark>,
    /// The folder with `tasks/svcomp` and `tools/spacer-peer`
    #[arg(long, value_name = "FOLDER", default_value = "../shared")]
    shared: PathBuf,
    /// Take only every N-th program of a task set
    #[arg(long, value_name = "N", default_value = "1")]
    every: std::num::NonZeroUsize,
    /// How often to repeat a short measurement, of which the median counts
    #[arg(long, value_name = "N", default_value = "5")]
    runs: std::num::NonZeroUsize,
    #[command(flatten)]
    executable: Executable,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Benchmark {
    Latency,
    Wp,
    Spacer,
    Save,
    Functions,
    Loops,
    Cells,
    Jobs,
    ServerMemory,
}

/// What the benchmarks share.
struct Bench<'a> {
    arguments: &'a Arguments,
    loopwise: PathBuf,
    scratch: TempDir,
}

struct Row {
    work: String,
    against: String,
    figure: f64,
    target: Target,
}

#[derive(Clone, Copy)]
enum Target {
    AtMost(f64),
    TimesFaster(f64),
    Megabytes(f64),
}

/// Prints a Markdown table, row by row.
pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let loopwise = arguments.executable.path()?;
    let bench = Bench { arguments, loopwise, scratch: TempDir::new()? };
    let chosen =
        if arguments.only.is_empty() { Benchmark::value_variants() } else { &arguments.only };
    println!("| Work | Against | Measured | Target |\n| --- | --- | --- | --- |");
    let mut failures = 0;
    for benchmark in chosen {
        match bench.measure(*benchmark) {
            Ok(rows) => rows.iter().for_each(|row| println!("{row}")),
            Err(error) => {
                eprintln!("{benchmark:?} was not measured: {error:#}");
                failures += 1;
            }
        }
    }
    ensure!(failures == 0, "{failures} of {} benchmarks could not run", chosen.len());
    Ok(())
}

impl Bench<'_> {
    fn measure(&self, benchmark: Benchmark) -> Result<Vec<Row>> {
        match benchmark {
            Benchmark::Latency => peers::latency(self),
            Benchmark::Wp => peers::wp(self),
            Benchmark::Spacer => peers::spacer(self),
            Benchmark::Save => server::save(self),
            Benchmark::Functions => scaling::functions(self),
            Benchmark::Loops => scaling::loops(self),
            Benchmark::Cells => scaling::cells(self),
            Benchmark::Jobs => scaling::jobs(self),
            Benchmark::ServerMemory => server::memory(self),
        }
    }

    fn check(&self, path: &Path) -> Command {
        let mut command = Command::new(&self.loopwise);
        command.args(["check", "--no-cache"]).arg(path);
        command
    }

    /// The median of repeated measurements. Each should be a whole ratio, so that a change in the
    /// machine's speed affects both of its sides.
    fn median(&self, mut measure: impl FnMut() -> Result<f64>) -> Result<f64> {
        let runs = (0..self.arguments.runs.get()).map(|_| measure());
        Ok(measure::median(runs.collect::<Result<_>>()?))
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.scratch.path().join(name);
        fs::write(&path, text)?;
        Ok(path)
    }

    fn classics(&self) -> Result<Vec<Task>> {
        self.tasks(&classics_folder())
    }

    fn tasks(&self, folder: &Path) -> Result<Vec<Task>> {
        Ok(tasks::read(folder)?.into_iter().step_by(self.arguments.every.get()).collect())
    }
}

fn classics_folder() -> PathBuf {
    workspace::root().join("tests/programs/classics")
}

impl Row {
    fn new(
        work: impl Into<String>,
        against: impl Into<String>,
        figure: f64,
        target: Target,
    ) -> Row {
        Row { work: work.into(), against: against.into(), figure, target }
    }
}

impl fmt::Display for Row {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Row { work, against, figure, target } = self;
        let (unit, bound, limit, met) = match target {
            Target::AtMost(limit) => ("×", "at most", limit, figure <= limit),
            Target::TimesFaster(limit) => ("× faster", "at least", limit, figure >= limit),
            Target::Megabytes(limit) => (" MB", "at most", limit, figure <= limit),
        };
        let digits = [10.0, 100.0].iter().filter(|bound| figure < bound).count();
        let missed = if met { "" } else { " (missed)" };
        write!(
            out,
            "| {work} | {against} | {figure:.digits$}{unit} | {bound} {limit}{unit}{missed} |"
        )
    }
}
