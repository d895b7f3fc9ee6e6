//! What each rule of the default engine contributes, measured by turning it off.

use std::path::PathBuf;

use anyhow::Result;

use crate::tasks::{self, Task};
use crate::workspace::Executable;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Folders that hold a tasks.tsv
    #[arg(required = true)]
    sets: Vec<PathBuf>,
    /// Seconds for each task
    #[arg(long, value_name = "SECONDS", default_value = "1")]
    timeout: u32,
    #[command(flatten)]
    executable: Executable,
}

const RULES: [&str; 10] = [
    "merged-branches",
    "several-writes",
    "recurrences",
    "folds",
    "nests",
    "early-exits",
    "deep-bugs",
    "candidates",
    "backward-search",
    "execution",
];

/// Prints a Markdown table of how many of each set's solved tasks are lost without each rule.
pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let loopwise = arguments.executable.path()?;
    let attempt =
        |set: &[Task], flag: &str| tasks::attempt(set, &loopwise, arguments.timeout, flag);
    let solved =
        arguments.sets.iter().map(|set| Ok(attempt(&tasks::read(set)?, "--engine=auto")?.0));
    let solved = solved.collect::<Result<Vec<_>>>()?;
    let names = arguments.sets.iter().map(|set| set.file_name().unwrap_or_default().display());
    let headings = names.zip(&solved).map(|(name, tasks)| format!("{name}, of {}", tasks.len()));
    println!("| Lost without | {} |", headings.collect::<Vec<_>>().join(" | "));
    println!("| --- |{}", " ---: |".repeat(solved.len()));
    for rule in RULES {
        print!("| `{rule}` |");
        for set in &solved {
            let (_, lost) = attempt(set, &format!("--without={rule}"))?;
            print!(" {} |", lost.len());
        }
        println!();
    }
    Ok(())
}
