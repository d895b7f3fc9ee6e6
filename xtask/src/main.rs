//! Developer commands: `cargo xtask --help`.

mod bench;
mod configurations;
mod dist;
mod editors;
mod frama_c;
mod rules;
mod soundness;
mod tasks;
mod workspace;

use anyhow::Result;
use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Measure speed and memory, as ratios within one run
    Bench(bench::Arguments),
    /// Count what the paper's four configurations solve, beside the paper's counts
    Configurations(configurations::Arguments),
    /// Count the tasks that are lost when each rule is turned off
    Rules(rules::Arguments),
    /// Check generated programs, and hold each verdict against gcc and its sanitizers
    Soundness(soundness::Arguments),
    /// Have Frama-C/WP prove some programs from the annotations that loopwise writes
    FramaC(frama_c::Arguments),
    /// Pack a release archive that carries Z3
    Dist(dist::Arguments),
    /// Pack the VS Code extension, with the server and Z3 inside
    Vsix(workspace::Executable),
    /// Drive the editor clients in real Neovim and VS Code, which this installs
    TestEditors(editors::TestArguments),
    /// Check the editor clients' types and style
    LintEditors,
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Bench(arguments) => bench::run(&arguments),
        Task::Configurations(arguments) => configurations::run(&arguments),
        Task::Rules(arguments) => rules::run(&arguments),
        Task::Soundness(arguments) => soundness::run(&arguments),
        Task::FramaC(arguments) => frama_c::run(&arguments),
        Task::Dist(arguments) => dist::run(&arguments),
        Task::Vsix(executable) => editors::vsix(&executable).map(drop),
        Task::TestEditors(arguments) => editors::test(&arguments),
        Task::LintEditors => editors::lint(),
    }
}
