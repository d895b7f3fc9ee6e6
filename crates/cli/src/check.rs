//! `loopwise check`.

use std::collections::HashSet;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result};
use loopwise_analysis::Extras;
use loopwise_analysis::report::{Report, Verdict};
use serde::Serialize;

use crate::arguments::{Check, Format};
use crate::inputs::{self, Shard};
use crate::render::{sarif, text, visible};
use crate::{ERROR, batch};

#[derive(Serialize)]
struct JsonReport<'a> {
    version: u32,
    files: &'a [Report],
}

pub(crate) fn run(arguments: &Check) -> Result<ExitCode> {
    let inputs = arguments.shard.unwrap_or(Shard::WHOLE).of(inputs::collect(&arguments.paths));
    let mut tests = arguments.emit_test.as_deref().map(TestFolder::create).transpose()?;
    let extras = Extras {
        loops: arguments.format == Format::Json,
        tests: tests.is_some(),
        search_tree: false,
    };
    let (mut verdicts, mut reports) = (Vec::new(), Vec::new());
    batch::check_all(&inputs, &arguments.settings, extras, |mut checked| {
        verdicts.push(checked.report.verdict);
        if arguments.format == Format::Text {
            text::file(
                &mut anstream::stdout().lock(),
                &checked,
                arguments.quiet,
                verdicts.len() == 1,
            )?;
        }
        if let Some(tests) = &mut tests {
            tests.move_from(&mut checked.report)?;
        }
        if arguments.format != Format::Text {
            reports.push(checked.report);
        }
        Ok(())
    })?;
    match arguments.format {
        Format::Text if verdicts.len() == 1 => {}
        Format::Text => text::totals(&mut anstream::stdout(), &verdicts)?,
        Format::Json => print_json(&JsonReport { version: 1, files: &reports })?,
        Format::Sarif => print_json(&sarif::log(&reports))?,
    }
    Ok(ExitCode::from(match verdicts.into_iter().max() {
        None | Some(Verdict::Proved) => 0,
        Some(Verdict::Violated) => 1,
        Some(Verdict::Error) => ERROR,
        Some(Verdict::Unknown) => 3,
    }))
}

fn print_json(value: &impl Serialize) -> io::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    serde_json::to_writer_pretty(&mut out, value)?;
    writeln!(out)?;
    out.flush()
}

struct TestFolder {
    path: PathBuf,
    used: HashSet<String>,
}

impl TestFolder {
    fn create(path: &Path) -> Result<TestFolder> {
        fs::create_dir_all(path).with_context(|| format!("cannot create {}", path.display()))?;
        Ok(TestFolder { path: path.to_owned(), used: HashSet::new() })
    }

    /// Takes the tests out of the report and writes them as `<file>_<line>_test.c`.
    fn move_from(&mut self, report: &mut Report) -> Result<()> {
        let stem = Path::new(&report.path).file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.trim_matches(['<', '>']);
        for obligation in &mut report.obligations {
            let Some(counterexample) = &mut obligation.counterexample else { continue };
            let place = &obligation.location;
            let news = match counterexample.test.take() {
                Some(test) => {
                    let path = self.unused_path(&format!("{stem}_{}", place.line));
                    let name = path.display();
                    fs::write(&path, test).with_context(|| format!("cannot write {name}"))?;
                    format!("wrote {name}")
                }
                None => format!(
                    "no test for {}:{}: its inputs cannot be set up in C",
                    place.file, place.line
                ),
            };
            writeln!(io::stderr(), "{}", visible(&news))?;
        }
        Ok(())
    }

    fn unused_path(&mut self, stem: &str) -> PathBuf {
        let mut name = format!("{stem}_test.c");
        let mut copy = 1;
        while !self.used.insert(name.clone()) {
            copy += 1;
            name = format!("{stem}_{copy}_test.c");
        }
        self.path.join(name)
    }
}
