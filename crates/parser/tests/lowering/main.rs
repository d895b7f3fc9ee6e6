//! Lowers C and runs the result in the kernel's interpreter.

mod against_gcc;
mod callers;
mod generator;
mod memory;
mod reading;
mod shape;

use std::path::Path;

use loopwise_ir::{CheckKind, Program, Span};
use loopwise_kernel::{End, Inputs, Limits, replay};
use loopwise_parser::{Files, Mode, Options, STACK_SIZE, Unit, parse};

const ALL_CHECKS: [CheckKind; 5] = [
    CheckKind::Assert,
    CheckKind::Contract,
    CheckKind::Bounds,
    CheckKind::Division,
    CheckKind::Overflow,
];

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _path: &Path) -> Option<String> {
        None
    }
}

/// Parses `text` on a thread of its own, whose terms end with it.
fn with_unit<T: Send>(text: &str, inspect: impl FnOnce(&Unit) -> T + Send) -> T {
    let work = || inspect(&parse(Path::new("test.c"), text, &Options::default(), &NoFiles));
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, work);
        thread.unwrap().join().unwrap_or_else(|_| panic!("while reading:\n{text}"))
    })
}

fn line_of(text: &str, span: Span) -> usize {
    text[..span.start as usize].matches('\n').count() + 1
}

/// All that there is to say about a run of `main` with every input 0, a line for each finding.
fn findings(text: &str) -> Vec<String> {
    with_unit(text, |unit| {
        let messages = unit.messages().iter().map(|message| (message.span, message.text.clone()));
        let program = unit.lower("main", &ALL_CHECKS, Mode::Concrete).expect("there is a `main`");
        let skipped = program
            .source
            .skipped
            .iter()
            .map(|note| (note.span, format!("skipped: {}", note.text)));
        let all = messages.chain(skipped).chain(run(&program));
        all.map(|(span, finding)| format!("{}: {finding}", line_of(text, span))).collect()
    })
}

fn run(program: &Program) -> Vec<(Span, String)> {
    let run = replay(program, &Inputs::new(), &Limits::steps(1 << 20));
    let describe = |id, verdict| {
        let obligation = program.obligation(id);
        (obligation.span, format!("{verdict}: {}", obligation.claim))
    };
    let violated =
        run.violations.iter().map(|violation| describe(violation.obligation(), "violated"));
    let doubtful = run.doubtful.keys().map(|id| describe(*id, "unknown"));
    let cut = match run.end {
        End::Excluded(span) => Some((span, "the run is excluded".to_owned())),
        End::Cut => Some((Span::default(), "the run does not end".to_owned())),
        End::Finished | End::Failed(_) => None,
    };
    violated.chain(doubtful).chain(cut).collect()
}

/// Compares the findings with the comments `//~ finding` on their lines.
#[track_caller]
fn check(body: &str) {
    let text = format!(
        "#include <assert.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n{body}"
    );
    let marks = text.lines().zip(1..).flat_map(|(line, number)| {
        line.split("//~").skip(1).map(move |finding| format!("{number}: {}", finding.trim()))
    });
    let (mut expected, mut found) = (marks.collect::<Vec<_>>(), findings(&text));
    expected.sort();
    found.sort();
    assert_eq!(found, expected, "in:\n{text}");
}

/// [`check`] for the body of `main`.
#[track_caller]
fn check_main(statements: &str) {
    check(&format!("int main(void) {{\n{statements}\n}}"));
}
