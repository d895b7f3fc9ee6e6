//! loopwise against itself, on more work or more cores.

use std::process::Command;

use anyhow::Result;

use super::measure::{peak_megabytes, seconds};
use super::{Bench, Row, Target, classics_folder, programs};

/// Checks a program that must be proved, however long that takes.
fn proof(bench: &Bench, name: &str, text: &str) -> Result<Command> {
    let mut command = bench.check(&bench.write(name, text)?);
    command.arg("--timeout=600");
    Ok(command)
}

fn time_ratio(bench: &Bench, large: &str, small: &str) -> Result<f64> {
    let time = |text| seconds(&mut proof(bench, "scaled.c", text)?, 0);
    bench.median(|| Ok(time(large)? / time(small)?))
}

pub(super) fn functions(bench: &Bench) -> Result<Vec<Row>> {
    let (large, small) = (programs::functions(1000), programs::functions(100));
    let megabytes = |text| peak_megabytes(&mut proof(bench, "scaled.c", text)?);
    let row = |what, ratio| {
        Row::new(
            format!("A file of 1,000 functions: {what}"),
            "one of 100",
            ratio,
            Target::AtMost(12.0),
        )
    };
    Ok(vec![
        row("time", time_ratio(bench, &large, &small)?),
        row("memory", megabytes(&large)? / megabytes(&small)?),
    ])
}

pub(super) fn loops(bench: &Bench) -> Result<Vec<Row>> {
    let [large, small] = [50, 5].map(programs::loops_in_sequence);
    let ratio = time_ratio(bench, &large, &small)?;
    Ok(vec![Row::new(
        "A function with 50 loops in sequence",
        "one with 5",
        ratio,
        Target::AtMost(20.0),
    )])
}

pub(super) fn cells(bench: &Bench) -> Result<Vec<Row>> {
    let [large, small] = [1_000_000, 100].map(programs::loop_over);
    let ratio = time_ratio(bench, &large, &small)?;
    Ok(vec![Row::new(
        "Proving a loop over a million cells",
        "over 100",
        ratio,
        Target::AtMost(1.5),
    )])
}

pub(super) fn jobs(bench: &Bench) -> Result<Vec<Row>> {
    let time = |jobs| seconds(bench.check(&classics_folder()).arg(jobs), 1);
    let ratio = bench.median(|| Ok(time("--jobs=1")? / time("--jobs=2")?))?;
    Ok(vec![Row::new(
        "The folder of classics, `--jobs 2`",
        "`--jobs 1`",
        ratio,
        Target::TimesFaster(1.7),
    )])
}
