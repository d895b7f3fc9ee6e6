//! The paper's four configurations on the classic programs, beside the paper's own counts.

use anyhow::Result;

use crate::tasks::{self, Task};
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
    let classics = tasks::read(&workspace::root().join("tests/programs/classics"))?;
    let (safe, buggy): (Vec<_>, Vec<_>) = classics.into_iter().partition(|task| task.is_safe);
    println!(
        "| Configuration | `--engine` | Proofs, of {} | In the paper, of {PAPER_SAFE} \
         | Bugs, of {} | In the paper, of {PAPER_BUGGY} |",
        safe.len(),
        buggy.len()
    );
    println!("| --- | --- | ---: | ---: | ---: | ---: |");
    for (name, engine, paper_proofs) in CONFIGURATIONS {
        let count = |tasks: &[Task]| -> Result<usize> {
            let flag = format!("--engine={engine}");
            let (solved, undecided) = tasks::attempt(tasks, &loopwise, arguments.timeout, &flag)?;
            for task in undecided {
                eprintln!("{engine}: {} is undecided", task.file.display());
            }
            Ok(solved.len())
        };
        let (proofs, bugs) = (count(&safe)?, count(&buggy)?);
        println!("| {name} | `{engine}` | {proofs} | {paper_proofs} | {bugs} | {PAPER_BUGGY} |");
    }
    Ok(())
}
