//! loopwise against other tools.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::Instant;
use std::{fs, io, thread};

use anyhow::{Context, Error, Result, ensure};

use super::measure::{geometric_mean, median, quantile, seconds, timed};
use super::{Bench, Row, Target};
use crate::workspace;

const TRIVIAL_QUERY: &str = "(declare-const a (Array Int Int)) (declare-const i Int)
    (assert (not (= (select (store a i 1) i) 1))) (check-sat)";

/// Spacer times out on most tasks. A short limit saves that wait, and leaves out only tasks on
/// which Spacer is slow.
const SPACER_LIMIT: &str = "-T:2";

/// Spacer's default, and its setting for quantified invariants. The faster one counts.
const SPACER_OPTIONS: [&[&str]; 2] = [
    &[
        "fp.spacer.q3.use_qgen=true",
        "fp.spacer.ground_pobs=false",
        "fp.spacer.weak_abs=false",
        "fp.spacer.use_euf_gen=true",
    ],
    &[],
];

pub(super) fn latency(bench: &Bench) -> Result<Vec<Row>> {
    let mut query = Command::new(z3(bench)?);
    query.arg(bench.write("trivial.smt2", TRIVIAL_QUERY)?);
    let mut ratios = Vec::new();
    for task in bench.classics()? {
        let (mut check, status) = (bench.check(&task.file), task.exit_status());
        ratios.push(bench.median(|| Ok(seconds(&mut check, status)? / seconds(&mut query, 0)?))?);
    }
    let work = |which| format!("`check` on a classic, whole process: {which} of {}", ratios.len());
    let against = "`z3` on a trivial array query";
    Ok(vec![
        Row::new(work("median"), against, median(ratios.clone()), Target::AtMost(4.0)),
        Row::new(
            work("90th percentile"),
            against,
            quantile(ratios.clone(), 0.9),
            Target::AtMost(30.0),
        ),
    ])
}

/// Only programs that WP proves count, as otherwise its time would be a time limit.
pub(super) fn wp(bench: &Bench) -> Result<Vec<Row>> {
    let mut ratios = Vec::new();
    for task in bench.classics()?.iter().filter(|task| task.is_safe) {
        let mut annotate = Command::new(&bench.loopwise);
        annotate.args(["annotate", "--no-cache"]).arg(&task.file);
        let annotated = bench.write("annotated.c", &workspace::output(&mut annotate)?)?;
        let wp = timed(
            Command::new("frama-c")
                .args(["-wp", "-wp-prover", "z3,cvc4", "-wp-timeout", "10", "-wp-par", "2"])
                .arg(annotated)
                .current_dir(bench.scratch.path()),
        )?;
        if proves_every_goal(&wp.output) {
            ratios.push(wp.seconds / bench.median(|| seconds(&mut annotate, 0))?);
        }
    }
    ensure!(!ratios.is_empty(), "WP proved no program; has `why3 config detect` been run?");
    let work = format!("`annotate` on a safe classic: geometric mean of {}", ratios.len());
    let against = "Frama-C/WP checking the annotated file";
    Ok(vec![Row::new(work, against, geometric_mean(&ratios), Target::TimesFaster(10.0))])
}

fn proves_every_goal(log: &str) -> bool {
    let goals =
        log.lines().find_map(|line| line.strip_prefix("[wp] Proved goals:")?.split_once('/'));
    goals.is_some_and(|(proved, all)| proved.trim() == all.trim() && all.trim() != "0")
}

pub(super) fn spacer(bench: &Bench) -> Result<Vec<Row>> {
    let (shared, z3) = (&bench.arguments.shared, z3(bench)?);
    let mut ratios = Vec::new();
    for task in bench.tasks(&shared.join("tasks/svcomp"))? {
        let mut emit = Command::new(shared.join("tools/spacer-peer"));
        let clauses = workspace::output(emit.arg("--emit").arg(&task.file))?;
        let ours = timed(bench.check(&task.file).args(&task.flags))?;
        if ours.status == Some(task.exit_status()) && !clauses.starts_with("unsupported") {
            let answer = if task.is_safe { "sat" } else { "unsat" };
            let theirs = spacer_seconds(&z3, &bench.write("clauses.smt2", &clauses)?, answer)?;
            ratios.extend(theirs.map(|seconds| seconds / ours.seconds));
        }
    }
    ensure!(!ratios.is_empty(), "no task was solved by both");
    let work = format!("SV-COMP tasks that both solve: geometric mean of {}", ratios.len());
    let against = "Spacer alone, on ready clauses";
    Ok(vec![Row::new(work, against, geometric_mean(&ratios), Target::TimesFaster(1.0))])
}

/// The configurations race, each on its own core, and the loser is killed.
fn spacer_seconds(z3: &Path, clauses: &Path, answer: &str) -> Result<Option<f64>> {
    let (start, (sender, outputs)) = (Instant::now(), mpsc::channel());
    let mut children = Vec::new();
    for options in SPACER_OPTIONS {
        let mut command = Command::new(z3);
        command.args([SPACER_LIMIT, "fp.engine=spacer"]).args(options).arg(clauses);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let (output, sender) = (child.stdout.take().context("no pipe")?, sender.clone());
        thread::spawn(move || sender.send(io::read_to_string(output).unwrap_or_default()));
        children.push(child);
    }
    let is_solved = outputs.iter().take(children.len()).any(|output| output.trim() == answer);
    let seconds = start.elapsed().as_secs_f64();
    for mut child in children {
        child.kill()?;
        child.wait()?;
    }
    Ok(is_solved.then_some(seconds))
}

/// The `z3` program of the pinned version.
fn z3(bench: &Bench) -> Result<PathBuf> {
    let path = bench.scratch.path().join("z3");
    fs::copy(loopwise_z3_provider::pinned_executable().map_err(Error::msg)?, &path)?;
    fs::set_permissions(&path, fs::metadata(&bench.loopwise)?.permissions())?;
    Ok(path)
}
