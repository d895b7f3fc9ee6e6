//! `loopwise explain`.

use std::io::{self, Write};
use std::process::ExitCode;

use anstyle::Style;
use anyhow::{Result, ensure};
use itertools::Itertools;
use loopwise_analysis::Extras;
use loopwise_analysis::report::{Loop, Report};

use crate::arguments::Explain;
use crate::inputs::Input;
use crate::render::{Sources, visible, visible_lines};
use crate::{ERROR, batch};

pub(crate) fn run(arguments: &Explain) -> Result<ExitCode> {
    let search_tree = arguments.search_tree;
    let extras = Extras { loops: !search_tree, search_tree, ..Extras::default() };
    let input = Input::named(&arguments.file);
    let Some((report, source)) = batch::check_one(&input, &arguments.settings, extras)? else {
        return Ok(ERROR.into());
    };
    let out = &mut anstream::stdout().lock();
    if search_tree {
        let trees = report.functions.iter().flat_map(|function| &function.search_tree).join("\n");
        ensure!(
            !trees.is_empty(),
            "{}: no search ran to a result; try a longer --timeout",
            report.path
        );
        writeln!(out, "{}", visible_lines(trees.trim_end()))?;
    } else {
        loops(out, &report, &Sources::new(&report, Some(&source)))?;
    }
    Ok(ExitCode::SUCCESS)
}

fn loops(out: &mut impl Write, report: &Report, sources: &Sources) -> io::Result<()> {
    const BOLD: Style = Style::new().bold();
    if report.loops.is_empty() {
        return writeln!(out, "{}: no loops", visible(&report.path));
    }
    for (index, found) in report.loops.iter().enumerate() {
        let Loop { function, location, header, .. } = found;
        let header = sources.text(&header.file).and_then(|text| text.get(header.bytes()));
        let header = header.unwrap_or_default().split_whitespace().join(" ");
        let title = format!("{}:{}: {header} in {function}", location.file, location.line);
        writeln!(out, "{}{BOLD}{}{BOLD:#}", if index == 0 { "" } else { "\n" }, visible(&title))?;
        for line in found.summary.lines().map(str::to_owned).chain(clauses(found)) {
            writeln!(out, "{}", format!("  {}", visible(&line)).trim_end())?;
        }
    }
    Ok(())
}

/// The loop's annotation after an empty line, if there is one.
fn clauses(found: &Loop) -> Vec<String> {
    let invariants = found.invariants.iter().map(|text| format!("loop invariant {text};"));
    let assigns = format!("loop assigns {};", found.assigns.join(", "));
    let mut lines = invariants
        .chain((!found.assigns.is_empty()).then_some(assigns))
        .chain(found.variant.iter().map(|text| format!("loop variant {text};")))
        .collect_vec();
    if !lines.is_empty() {
        lines.insert(0, String::new());
    }
    lines
}
