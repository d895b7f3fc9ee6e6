//! Hunts for wrong verdicts on generated programs.

mod generator;
mod judge;
mod oracle;
mod report;
mod source;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use self::judge::wrong_verdicts;
use self::oracle::{Oracle, Truth};
use self::report::Report;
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
    ensure!(tally.wrong == 0, "{} programs have a wrong verdict", tally.wrong);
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
) -> Result<BTreeMap<String, Report>> {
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
            "--format=sarif",
            "--no-cache",
            "--jobs=1",
        ]);
        command.args(["--timeout", &arguments.timeout, "--engine", &arguments.engine]);
        command.arg(format!("--checks=assert,contract,bounds,division{more}"));
        let output = command.args(group.into_iter().map(file_name)).output()?;
        let complaint = || String::from_utf8_lossy(&output.stderr).into_owned();
        reports.extend(report::read(&output.stdout).with_context(complaint)?);
    }
    Ok(reports)
}

impl Tally {
    fn add(
        &mut self,
        source: &Source,
        truth: &Truth,
        report: &Report,
        keep: Option<&Path>,
    ) -> Result<()> {
        let wrong = wrong_verdicts(report, truth, source.checks_overflow());
        self.wrong += u64::from(!wrong.is_empty());
        wrong.iter().for_each(|what| println!("seed {}: {what}", source.seed));

        self.count("Programs", &report.verdict);
        let doubts = report.findings.iter().filter_map(|finding| finding.doubt.as_ref());
        for reason in doubts.chain(&report.complaints).collect::<BTreeSet<_>>() {
            self.count("Programs with something unknown because", reason);
        }

        let is_decided = matches!(&*report.verdict, "proved" | "violated");
        if let Some(folder) = keep.filter(|_| !wrong.is_empty() || !is_decided) {
            fs::create_dir_all(folder)?;
            fs::write(folder.join(file_name(source)), source.for_loopwise(&truth.limits))?;
        }
        Ok(())
    }

    fn count(&mut self, heading: &'static str, what: &str) {
        *self.counts.entry(heading).or_default().entry(what.to_owned()).or_default() += 1;
    }

    fn print(&self) {
        for (heading, counts) in &self.counts {
            println!("{heading}");
            counts.iter().for_each(|(what, count)| println!("{count:>8}  {what}"));
        }
        println!("Wrong\n{:>8}  programs", self.wrong);
    }
}
