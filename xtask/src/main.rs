//! Developer commands: `cargo xtask --help`.

mod bench;
mod dist;
mod workspace;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Measure speed and memory, as ratios within one run
    Bench(bench::Arguments),
    /// Pack a release archive that carries Z3
    Dist(dist::Arguments),
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Dist(arguments) => dist::run(&arguments),
    }
}
