//! Has Frama-C/WP, which shares no code with loopwise, re-prove annotated programs.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::workspace::{Executable, output, root};

/// One of each kind of annotation, under `tests/programs`.
const PROGRAMS: [&str; 8] = [
    "classics/reverse.c",
    "classics/swap_test.c",
    "classics/max_1.c",
    "classics/strcpy.c",
    "classics/selection_sort.c",
    "annotations/early_exits.c",
    "annotations/library.c",
    "annotations/nests.c",
];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The programs to annotate and prove [default: a few from tests/programs]
    programs: Vec<PathBuf>,
    #[command(flatten)]
    executable: Executable,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let (loopwise, scratch) = (arguments.executable.path()?, tempfile::tempdir()?);
    // A configuration of its own leaves the user's provers alone.
    let provers = scratch.path().join("why3.conf");
    output(Command::new("why3").args(["config", "detect"]).env("WHY3CONFIG", &provers))
        .context("this needs frama-c, why3, z3 and cvc4")?;

    let programs = match &arguments.programs[..] {
        [] => PROGRAMS.map(|name| root().join("tests/programs").join(name)).to_vec(),
        chosen => chosen.to_vec(),
    };
    let mut unconfirmed = 0;
    for program in &programs {
        let annotated = scratch.path().join("annotated.c");
        let mut annotate = Command::new(&loopwise);
        let text = output(annotate.args(["annotate", "--no-cache", "--timeout=120"]).arg(program))?;
        ensure!(text.contains("loop invariant"), "{} got no invariant", program.display());
        fs::write(&annotated, text)?;
        let (proved, goals) = prove(&annotated, &provers)?;
        let name = program.strip_prefix(root()).unwrap_or(program);
        println!("{}: {proved} of {goals} goals", name.display());
        unconfirmed += usize::from(proved < goals || goals == 0);
    }
    ensure!(
        unconfirmed == 0,
        "WP leaves goals open in {unconfirmed} of {} programs",
        programs.len()
    );
    Ok(())
}

/// How many goals WP proves, and how many there are. Its exit status tells neither.
fn prove(file: &Path, provers: &Path) -> Result<(u32, u32)> {
    let mut wp = Command::new("frama-c");
    wp.args(["-wp", "-wp-prover", "z3,cvc4", "-wp-timeout", "30", "-wp-par", "2"]).arg(file);
    let log = output(wp.env("WHY3CONFIG", provers))?;
    let counts = log.lines().find_map(|line| line.split_once("Proved goals:")?.1.split_once('/'));
    let (proved, goals) = counts.with_context(|| format!("WP reports no goals:\n{log}"))?;
    Ok((proved.trim().parse()?, goals.trim().parse()?))
}
