//! `loopwise annotate`.

use std::fs;
use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use anyhow::{Context, Result, bail, ensure};
use loopwise_analysis::report::{Edit, Report, apply_edits};
use loopwise_analysis::{Extras, SourceText};
use similar::TextDiff;
use tempfile::NamedTempFile;

use crate::arguments::Annotate;
use crate::inputs::Input;
use crate::render::{counted, visible, visible_lines};
use crate::{ERROR, batch};

pub(crate) fn run(arguments: &Annotate) -> Result<ExitCode> {
    let input = Input::named(&arguments.file);
    if arguments.write && input == Input::Stdin {
        bail!("--write needs a file, not standard input");
    }
    let extras = Extras { loops: true, ..Extras::default() };
    let Some((report, source)) = batch::check_one(&input, &arguments.settings, extras)? else {
        return Ok(ERROR.into());
    };
    let edits = edits(&report, arguments.requires);
    if arguments.write {
        if !edits.is_empty() {
            let failure = || format!("cannot write {}", report.path);
            replace(input.path(), &source, &edits).with_context(failure)?;
        }
        let loops = report.loops.iter().filter(|found| !found.edits.is_empty()).count();
        writeln!(io::stderr(), "{}: annotated {}", visible(&report.path), counted(loops, "loop"))?;
    } else {
        print(&report.path, &source, &edits, arguments.diff)?;
    }
    report_bare_loops(&report)?;
    Ok(ExitCode::SUCCESS)
}

fn edits(report: &Report, with_requires: bool) -> Vec<Edit> {
    let mut edits = report.loop_edits();
    if with_requires {
        let requires = report.functions.iter().flat_map(|function| &function.requires_edits);
        edits.extend(requires.filter(|edit| edit.location.file == report.path).cloned());
        edits.sort_by_key(|edit| edit.location.start);
    }
    edits
}

/// A pipe gets the file's own bytes, and a terminal gets text that cannot control it.
fn print(path: &str, source: &SourceText, edits: &[Edit], as_diff: bool) -> io::Result<()> {
    let mut text = apply_edits(source.text(), edits);
    if as_diff {
        let diff = TextDiff::from_lines(source.text(), &text);
        text = diff.unified_diff().header(path, path).to_string();
    }
    let mut out = io::stdout().lock();
    if out.is_terminal() {
        out.write_all(visible_lines(&text).as_bytes())?;
    } else if as_diff {
        out.write_all(&source.encode_excerpt(&text))?;
    } else {
        out.write_all(&source.edited_bytes(edits))?;
    }
    out.flush()
}

/// Replaces the file in one step, so that it is never seen half written.
fn replace(path: &Path, source: &SourceText, edits: &[Edit]) -> Result<()> {
    let path = path.canonicalize()?;
    let metadata = fs::metadata(&path)?;
    ensure!(!metadata.permissions().readonly(), "it is read-only");
    let mut copy = NamedTempFile::new_in(path.parent().context("it has no folder")?)?;
    copy.write_all(&source.edited_bytes(edits))?;
    #[cfg(unix)]
    {
        // Only the superuser may give a file away, and only then would the owner change.
        use std::os::unix::fs::{MetadataExt, fchown};
        fchown(copy.as_file(), Some(metadata.uid()), Some(metadata.gid())).ok();
    }
    copy.as_file().set_permissions(metadata.permissions())?;
    copy.as_file().sync_all()?;
    ensure!(fs::read(&path)? == source.edited_bytes(&[]), "it changed while it was checked");
    copy.persist(&path)?;
    Ok(())
}

fn report_bare_loops(report: &Report) -> io::Result<()> {
    let bare = report.loops.iter().filter(|found| found.invariants.is_empty());
    for found in bare.filter(|found| found.edits.is_empty() && found.location.file == report.path) {
        let (path, line) = (visible(&report.path), found.location.line);
        writeln!(io::stderr(), "{path}:{line}: no invariant was found; see `loopwise explain`")?;
    }
    Ok(())
}
