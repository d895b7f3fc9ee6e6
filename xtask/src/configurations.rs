//! The paper's four configurations on the classic programs, beside the paper's own counts.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::workspace::{self, Executable};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Seconds for each program; the paper allows 60
    #[arg(long, value_name = "SECONDS", default_value = "60")]
    timeout: u32,
    #[command(flatten)]
    executable: Executable,
}

/// Each configuration's name in the paper, its engine, and its proofs in the paper's table.
const CONFIGURATIONS: [(&str, &str, usize); 4] = [
    ("Backward Search", "backward", 0),
    ("Abstraction", "abstraction", 30),
    ("Acceleration", "acceleration", 23),
    ("Acceleration and abstraction", "combined", 39),
];

/// The paper's table has this many safe and buggy programs, and every configuration finds each bug.
const PAPER_SAFE: usize = 39;
const PAPER_BUGGY: usize = 16;

/// Prints a Markdown table, row by row, and names the undecided programs on standard error.
pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let loopwise = arguments.executable.path()?;
    let (safe, buggy) = (classics("proved")?, classics("violated")?);
    println!(
        "| Configuration | `--engine` | Proofs, of {} | In the paper, of {PAPER_SAFE} \
         | Bugs, of {} | In the paper, of {PAPER_BUGGY} |",
        safe.len(),
        buggy.len()
    );
    println!("| --- | --- | ---: | ---: | ---: | ---: |");
    for (name, engine, paper_proofs) in CONFIGURATIONS {
        let run = Run { loopwise: &loopwise, engine, timeout: arguments.timeout };
        let (proofs, bugs) = (run.count(&safe, PROVED)?, run.count(&buggy, VIOLATED)?);
        println!("| {name} | `{engine}` | {proofs} | {paper_proofs} | {bugs} | {PAPER_BUGGY} |");
    }
    Ok(())
}

/// The classic programs with this expected verdict.
fn classics(verdict: &str) -> Result<Vec<PathBuf>> {
    let folder = workspace::root().join("tests/programs/classics");
    let table = fs::read_to_string(folder.join("tasks.tsv")).context("cannot read tasks.tsv")?;
    let rows = table.lines().filter_map(|row| row.split_once('\t'));
    let chosen = rows.filter(|(_, rest)| rest.split('\t').next() == Some(verdict));
    Ok(chosen.map(|(file, _)| folder.join(file)).collect())
}

/// Exit statuses of `loopwise check`.
const PROVED: i32 = 0;
const VIOLATED: i32 = 1;
const UNKNOWN: i32 = 3;

struct Run<'a> {
    loopwise: &'a Path,
    engine: &'a str,
    timeout: u32,
}

impl Run<'_> {
    /// How many of the programs get the `expected` status. A wrong verdict is an error.
    fn count(&self, programs: &[PathBuf], expected: i32) -> Result<usize> {
        let mut solved = 0;
        for program in programs {
            let mut command = Command::new(self.loopwise);
            command.args(["check", "--no-cache", "--engine", self.engine, "--timeout"]);
            command.arg(self.timeout.to_string()).arg(program);
            let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
            match output.status.code() {
                Some(status) if status == expected => solved += 1,
                Some(UNKNOWN) => eprintln!("{}: {} is undecided", self.engine, program.display()),
                _ => bail!("{command:?} should end with status {expected}: {}", output.status),
            }
        }
        Ok(solved)
    }
}
