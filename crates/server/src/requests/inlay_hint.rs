//! The values of each function's first counterexample, at the ends of their lines.

use std::collections::BTreeMap;

use loopwise_analysis::report::{Counterexample, Step};
use tower_lsp_server::ls_types::{InlayHint, InlayHintLabel, Range};

use crate::document::Document;
use crate::markup::printable;
use crate::results::View;
use crate::session::Session;

const MOST_VALUES: usize = 5;

pub(crate) fn handle(session: &Session, document: &Document, range: Range) -> Vec<InlayHint> {
    if !session.config().inlay_hints {
        return Vec::new();
    }
    let mut lines = BTreeMap::new();
    let mut started = Vec::new();
    for failure in document.failures() {
        // The values of two runs through the same lines would contradict each other.
        if !started.contains(&&failure.run.function) {
            started.push(&failure.run.function);
            lines.extend(values_by_line(failure.part.view, failure.run));
        }
    }
    lines.retain(|line, values| {
        (range.start.line..=range.end.line).contains(line) && !values.is_empty()
    });
    lines.into_iter().map(|(line, values)| hint(document, line, values)).collect()
}

/// The inputs, what each step changes, and all that matters at the failure.
fn values_by_line(view: View, run: &Counterexample) -> Vec<(u32, Vec<String>)> {
    let inputs: Vec<_> =
        run.inputs.0.iter().map(|(name, value)| format!("{name} = {value}")).collect();
    let mut lines = Vec::from_iter(
        view.name_range(&run.function).map(|name| (name.start.line, inputs.clone())),
    );
    let mut before = inputs;
    for (index, step) in run.steps.iter().enumerate() {
        let all = values(step);
        let failing = index + 1 == run.steps.len();
        let shown: Vec<_> =
            all.iter().filter(|value| failing || !before.contains(value)).cloned().collect();
        if let Some(range) = view.range(&step.location).filter(|_| !shown.is_empty()) {
            lines.push((range.start.line, shown));
        }
        before = all;
    }
    lines
}

fn values(step: &Step) -> Vec<String> {
    let scalars = step.values.0.iter().map(|(name, value)| format!("{name} = {value}"));
    let cells = step.arrays.iter().flat_map(|row| {
        let failing = row.cells.iter().filter(|cell| row.failing.contains(&cell.index));
        failing.filter_map(|cell| {
            Some(format!("{}[{}] = {}", row.name, cell.index, cell.value.as_ref()?))
        })
    });
    cells.chain(scalars).collect()
}

fn hint(document: &Document, line: u32, mut values: Vec<String>) -> InlayHint {
    if values.len() > MOST_VALUES {
        values.splice(MOST_VALUES.., ["…".to_owned()]);
    }
    InlayHint {
        position: document.text.line_end(line),
        label: InlayHintLabel::String(printable(&values.join(", "))),
        kind: None,
        text_edits: None,
        tooltip: Some("Values in loopwise's counterexample".to_owned().into()),
        padding_left: Some(true),
        padding_right: None,
        data: None,
    }
}
