//! Findings with source excerpts, for a terminal.

use std::collections::BTreeMap;
use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use anstyle::{AnsiColor, Style};
use itertools::Itertools;
use loopwise_analysis::CheckKind;
use loopwise_analysis::report::{
    Counterexample, Location, Message, Note, Obligation, Report, Severity, Status, Verdict, Warning,
};

use super::{Sources, counted, visible, visible_lines};
use crate::batch::Checked;

/// How many items a list within one finding shows.
const LISTED: usize = 4;

/// Further warnings of this kind are summed up, as they would bury the violations.
const MOST_UNKNOWN: usize = 10;

/// An error of the command itself.
pub(crate) fn failure(text: &str) -> String {
    Renderer::styled().render(&[Group::with_title(Level::ERROR.primary_title(visible(text)))])
}

/// Everything about one file, ending with its verdict.
pub(crate) fn file(
    out: &mut impl Write,
    checked: &Checked,
    quiet: bool,
    is_first: bool,
) -> io::Result<()> {
    let report = &checked.report;
    let is_brief = report.verdict == Verdict::Proved
        && report.messages.is_empty()
        && report.warnings.is_empty();
    if !is_first && !is_brief {
        writeln!(out)?;
    }
    let sources = Sources::new(report, checked.source.as_ref());
    messages(out, checked)?;
    if report.verdict == Verdict::Error {
        return Ok(());
    }
    let with_status =
        |status| report.obligations.iter().filter(move |found| found.status == status);
    let undecided = with_status(Status::Unknown).collect_vec();
    let is_implicit = |it: &Obligation| !matches!(it.kind, CheckKind::Assert | CheckKind::Contract);
    let mut groups = undecided.chunk_by(|a, b| {
        is_implicit(a) && is_implicit(b) && a.function == b.function && a.reason == b.reason
    });
    let shown = groups.by_ref().take(MOST_UNKNOWN).collect_vec();
    let is_news = |note: &&Note| {
        let is_same =
            |it: &Message| it.text == note.text && it.location.as_ref() == Some(&note.location);
        !report.messages.iter().any(is_same)
    };
    let findings = (report.skipped.iter().filter(is_news).map(|note| skipped(note, &sources)))
        .chain(report.warnings.iter().map(|found| warning(found, &sources)))
        .chain(shown.iter().map(|group| unknown(group, &sources)))
        .chain(more_unknown(&groups.flatten().copied().collect_vec()))
        .chain(with_status(Status::Violated).map(|found| violation(found, &sources)));
    for finding in findings {
        writeln!(out, "{}\n", Renderer::styled().render(&[finding]))?;
    }
    if !quiet || report.verdict != Verdict::Proved {
        verdict(out, report)?;
    }
    if quiet { Ok(()) } else { assumptions(out, report) }
}

/// What stood in the way of reading the file.
pub(crate) fn messages(out: &mut impl Write, checked: &Checked) -> io::Result<()> {
    let sources = Sources::new(&checked.report, checked.source.as_ref());
    for Message { severity, location, text } in &checked.report.messages {
        let level = match severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let (group, gap) = match location {
            Some(at) => {
                (level.primary_title(visible(text)).element(excerpt(at, None, &sources)), "\n")
            }
            None => {
                let text = visible(&format!("{}: {text}", checked.report.path));
                (Group::with_title(level.primary_title(text)), "")
            }
        };
        writeln!(out, "{}{gap}", Renderer::styled().render(&[group]))?;
    }
    Ok(())
}

pub(crate) fn totals(out: &mut impl Write, verdicts: &[Verdict]) -> io::Result<()> {
    let counts = verdicts.iter().sorted().dedup_with_count();
    let counts =
        counts.map(|(count, &verdict)| format!("{count} {}", coloured(verdict))).join(", ");
    let files = counted(verdicts.len(), "file");
    if verdicts.is_empty() {
        writeln!(out, "{files}")
    } else {
        writeln!(out, "\n{files}: {counts}")
    }
}

fn violation<'a>(found: &Obligation, sources: &Sources) -> Group<'a> {
    let title = Level::ERROR.primary_title(visible(&found.message)).id(found.kind.name());
    let run = found.counterexample.iter().flat_map(|run| counterexample(run, &found.location));
    title.element(excerpt(&found.location, None, sources)).elements(run)
}

fn counterexample<'a>(run: &Counterexample, failure: &Location) -> Vec<Element<'a>> {
    let place = |at: &Location| match at.file == failure.file {
        true => format!("line {}:", at.line),
        false => format!("{}:{}:", at.file, at.line),
    };
    let width = run.steps.iter().map(|step| place(&step.location).chars().count()).max();
    let width = width.unwrap_or_default();
    let steps =
        run.steps.iter().map(|step| format!("{:width$} {}", place(&step.location), step.text));
    let parts = [
        ("input", visible(&run.inputs.to_string())),
        ("trace", steps.map(|step| visible(&step)).join("\n")),
    ];
    let parts = parts.into_iter().filter(|(_, text)| !text.is_empty());
    parts.map(|(name, text)| Level::NOTE.with_name(name).message(text).into()).collect()
}

/// Undecided obligations of one function that have the same reason.
fn unknown<'a>(group: &[&Obligation], sources: &Sources) -> Group<'a> {
    let first = group[0];
    if group.len() == 1 {
        let title = Level::WARNING.primary_title(visible(&first.message)).id(first.kind.name());
        return title.element(excerpt(&first.location, None, sources));
    }
    let reason = first.reason.as_deref().unwrap_or_default();
    let title = format!("{} checks in `{}` are undecided: {reason}", group.len(), first.function);
    let others =
        group[1..].iter().map(|found| format!("line {}: {}", found.location.line, found.claim));
    let others = abridged(others.map(|line| visible(&line)).collect()).join("\n");
    Level::WARNING
        .primary_title(visible(&title))
        .element(excerpt(&first.location, Some(&format!("whether {}", first.claim)), sources))
        .element(Level::NOTE.with_name("also").message(others))
}

fn more_unknown<'a>(rest: &[&Obligation]) -> Option<Group<'a>> {
    let functions = rest.iter().map(|found| format!("`{}`", found.function)).unique().collect();
    let (count, functions) =
        (counted(rest.len(), "more obligation"), abridged(functions).join(", "));
    let title = format!("undecided in {functions}: {count}, which `--format json` lists");
    rest.first().map(|_| Group::with_title(Level::WARNING.primary_title(visible(&title))))
}

fn skipped<'a>(note: &Note, sources: &Sources) -> Group<'a> {
    let title = Level::WARNING.primary_title(visible(&note.text)).id("skipped");
    title.element(excerpt(&note.location, None, sources))
}

fn warning<'a>(found: &Warning, sources: &Sources) -> Group<'a> {
    let cause = found.cause.iter().map(|at| excerpt(at, Some("the runs end here"), sources));
    let title = Level::WARNING.primary_title(visible(&found.text)).id("vacuous");
    title.element(excerpt(&found.location, None, sources)).elements(cause)
}

/// The lines of a location, or only its place if the text is gone.
fn excerpt<'a>(at: &Location, label: Option<&str>, sources: &Sources) -> Element<'a> {
    let path = visible(&at.file);
    let split = sources.text(&at.file).and_then(|text| {
        let range = at.bytes();
        Some((text.get(..range.start)?, text.get(range.clone())?, text.get(range.end..)?))
    });
    let Some((before, marked, after)) = split else {
        return Origin::path(path).line(at.line as usize).char_column(at.column as usize).into();
    };
    let before = visible(before.rsplit(['\n', '\r']).next().unwrap_or_default());
    let after = visible(after.split(['\n', '\r']).next().unwrap_or_default());
    let marked = visible_lines(marked);
    let mark = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
    let lines = Snippet::source(before + &marked + &after).line_start(at.line as usize);
    lines.path(path).annotation(mark.label(label.map(visible))).into()
}

fn verdict(out: &mut impl Write, report: &Report) -> io::Result<()> {
    let statuses = report.obligations.iter().map(|found| Verdict::from(found.status));
    let counts = statuses.sorted().rev().dedup_with_count();
    let mut counts =
        counts.map(|(count, status)| format!("{count} {}", look(status).0)).collect_vec();
    let has_errors = report.messages.iter().any(|message| message.severity == Severity::Error);
    if has_errors || !report.skipped.is_empty() {
        counts.push("some code skipped".to_owned());
    }
    let detail = match report.verdict {
        _ if counts.is_empty() => "nothing to check".to_owned(),
        Verdict::Proved => counted(report.obligations.len(), "obligation"),
        _ => counts.join(", "),
    };
    writeln!(out, "{}: {} ({detail})", visible(&report.path), coloured(report.verdict))
}

/// Each assumption once, with the functions that make it.
fn assumptions(out: &mut impl Write, report: &Report) -> io::Result<()> {
    const DIM: Style = Style::new().dimmed();
    let mut functions: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for note in &report.assumptions {
        functions.entry(&note.text).or_default().push(&note.function);
    }
    for function in report.functions.iter().filter(|function| !function.requires.is_empty()) {
        let line =
            format!("inferred for {}: requires {};", function.name, function.requires.join(" && "));
        writeln!(out, "  {DIM}{}{DIM:#}", visible(&line))?;
    }
    for text in report.assumptions.iter().map(|note| note.text.as_str()).unique() {
        let names = functions[text].iter().unique().map(|&name| name.to_owned()).collect();
        let line = format!("assumed in {}: {text}", abridged(names).join(", "));
        writeln!(out, "  {DIM}{}{DIM:#}", visible(&line))?;
    }
    Ok(())
}

fn abridged(mut items: Vec<String>) -> Vec<String> {
    if items.len() > LISTED + 1 {
        let rest = items.drain(LISTED..).count();
        items.push(format!("and {rest} more"));
    }
    items
}

fn look(verdict: Verdict) -> (&'static str, AnsiColor) {
    match verdict {
        Verdict::Proved => ("proved", AnsiColor::Green),
        Verdict::Unknown => ("unknown", AnsiColor::Yellow),
        Verdict::Violated => ("violated", AnsiColor::Red),
        Verdict::Error => ("not read", AnsiColor::Red),
    }
}

fn coloured(verdict: Verdict) -> String {
    let (word, colour) = look(verdict);
    let style = colour.on_default().bold();
    format!("{style}{word}{style:#}")
}
