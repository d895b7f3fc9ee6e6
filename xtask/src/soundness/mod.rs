//! Hunts for wrong verdicts on generated programs.

mod generator;
mod judge;
mod oracle;
mod source;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use self::judge::{list, wrong_verdicts};
use self::oracle::{Oracle, Truth};
use self::source::Source;
use crate::workspace::Executable;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// How many programs to try
    #[arg(long, value_name = "N", default_value = "200")]
    programs: u64,
    /// The seed of the first program; the others count up from it
    #[arg(long, value_name = "S", default_value = "0")]
    seed: u64,
    /// Seconds for each program
    #[arg(long, value_name = "SECONDS", default_value = "0.5")]
    timeout: String,
    /// The engine to try
    #[arg(long, default_value = "auto")]
    engine: String,
    /// Save the programs that are not decided, or wrongly, in this folder
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
    #[command(flatten)]
    executable: Executable,
}

/// Programs for one call of gcc.
const BATCH: usize = 200;

/// How often each thing was seen, by heading.
#[derive(Default)]
struct Tally {
    counts: BTreeMap<&'static str, BTreeMap<String, u64>>,
    wrong: u64,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let loopwise = arguments.executable.path()?;
    let folder = tempfile::tempdir()?;
    let oracle = Oracle::new(folder.path())?;
    let end = arguments.seed.checked_add(arguments.programs).context("the seed is too large")?;
    let mut tally = Tally::default();
    for first in (arguments.seed..end).step_by(BATCH) {
        let sources: Vec<Source> = (first..end).take(BATCH).map(generator::program).collect();
        let truths = oracle.consult(&sources).with_context(|| format!("from seed {first} on"))?;
        let reports = check(&loopwise, &sources, &truths, arguments)?;
        for (source, truth) in sources.iter().zip(&truths) {
            let report = reports.get(&file_name(source)).context("a program has no report")?;
            tally.add(source, truth, report, arguments.keep.as_deref())?;
        }
        eprintln!("up to seed {}: {} wrong", first + sources.len() as u64 - 1, tally.wrong);
    }
    tally.print();
    ensure!(tally.wrong == 0, "{} programs have a wrong verdict or an error", tally.wrong);
    Ok(())
}

fn file_name(source: &Source) -> String {
    format!("{}.c", source.seed)
}

/// The reports of loopwise, by file name.
fn check(
    loopwise: &Path,
    sources: &[Source],
    truths: &[Truth],
    arguments: &Arguments,
) -> Result<BTreeMap<String, Value>> {
    let folder = tempfile::tempdir()?;
    for (source, truth) in sources.iter().zip(truths) {
        fs::write(folder.path().join(file_name(source)), source.for_loopwise(&truth.limits))?;
    }
    let (with, without): (Vec<_>, Vec<_>) = sources.iter().partition(|it| it.checks_overflow());
    let mut reports = BTreeMap::new();
    for (group, more) in [(with, ",overflow"), (without, "")] {
        if group.is_empty() {
            continue;
        }
        let mut command = Command::new(loopwise);
        command.current_dir(folder.path()).args([
            "check",
            "--format=json",
            "--no-cache",
            "--jobs=1",
        ]);
        command.args(["--timeout", &arguments.timeout, "--engine", &arguments.engine]);
        command.arg(format!("--checks=assert,contract,bounds,division{more}"));
        let output = command.args(group.into_iter().map(file_name)).output()?;
        let answer: Value = serde_json::from_slice(&output.stdout)
            .with_context(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
        for report in list(&answer, "files") {
            reports.insert(report["path"].as_str().unwrap_or_default().to_owned(), report.clone());
        }
    }
    Ok(reports)
}

impl Tally {
    fn add(
        &mut self,
        source: &Source,
        truth: &Truth,
        report: &Value,
        keep: Option<&Path>,
    ) -> Result<()> {
        let mut wrong = wrong_verdicts(report, truth, source.checks_overflow());
        let errors = list(report, "messages").iter().filter(|it| it["severity"] == "error");
        wrong.extend(errors.map(|message| format!("error: {}", message["text"])));
        self.wrong += u64::from(!wrong.is_empty());
        wrong.iter().for_each(|what| println!("seed {}: {what}", source.seed));

        self.count("Programs", &report["verdict"]);
        for obligation in list(report, "obligations") {
            self.count("Obligations", &obligation["status"]);
            self.count("Reasons for unknown", &obligation["reason"]);
        }
        list(report, "skipped").iter().for_each(|note| self.count("Skipped", &note["text"]));

        if let Some(folder) = keep.filter(|_| !wrong.is_empty() || report["verdict"] == "unknown") {
            fs::create_dir_all(folder)?;
            fs::write(folder.join(file_name(source)), source.for_loopwise(&truth.limits))?;
        }
        Ok(())
    }

    fn count(&mut self, heading: &'static str, what: &Value) {
        if let Some(what) = what.as_str() {
            *self.counts.entry(heading).or_default().entry(what.to_owned()).or_default() += 1;
        }
    }

    fn print(&self) {
        for (heading, counts) in &self.counts {
            println!("{heading}");
            counts.iter().for_each(|(what, count)| println!("{count:>8}  {what}"));
        }
        println!("Wrong\n{:>8}  programs", self.wrong);
    }
}
