//! A counterexample in full, for a client to step through.

use loopwise_analysis::report::{self, ArrayRow, Bindings, Value};
use tower_lsp_server::ls_types::{Location, Position};

use crate::document::{Document, Failure};
use crate::markup::printable;
use crate::protocol::{Binding, Cell, Row, Step, Trace};

pub(crate) fn handle(document: &Document, position: Position) -> Option<Trace> {
    let Failure { part, obligation, run, range } = document.failure_near(position)?;
    let step = |step: &report::Step| {
        Some(Step {
            location: part.view.location(&step.location)?,
            text: printable(&step.text),
            values: bindings(&step.values),
            arrays: step.arrays.iter().map(row).collect(),
        })
    };
    Some(Trace {
        function: printable(&run.function),
        message: printable(&obligation.message),
        location: Location::new(document.uri.clone(), range),
        inputs: bindings(&run.inputs),
        steps: run.steps.iter().filter_map(step).collect(),
    })
}

fn bindings(values: &Bindings) -> Vec<Binding> {
    let binding = |(name, value): &(String, Value)| Binding {
        name: printable(name),
        value: printable(&value.to_string()),
    };
    values.0.iter().map(binding).collect()
}

fn row(row: &ArrayRow) -> Row {
    let cell = |cell: &report::Cell| {
        let counters = row
            .counters
            .0
            .iter()
            .filter(|(_, index)| *index == Value::from(i128::from(cell.index)));
        Cell {
            index: cell.index.to_string(),
            value: cell.value.as_ref().map(|value| printable(&value.to_string())),
            counters: counters.map(|(name, _)| printable(name)).collect(),
            written: cell.written,
            failing: row.failing.contains(&cell.index),
            outside: row.length.is_some_and(|length| !(0..length).contains(&cell.index)),
        }
    };
    Row {
        name: printable(&row.name),
        length: row.length.map(|length| length.to_string()),
        cells: row.cells.iter().map(cell).collect(),
    }
}
