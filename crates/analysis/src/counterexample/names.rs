//! Variables and cells as the source spells them.

use itertools::Itertools;
use loopwise_ir::{Name, Program, Symbol};

use crate::report::Value;

/// A scalar, with no indices, or one cell of an array.
pub(super) type Place = (Symbol, Vec<i128>);

/// `n`, `a[3]`, `items[2].key`. Temporaries have no name.
pub(super) fn place_name(program: &Program, (variable, index): &Place) -> Option<String> {
    let name = program.source.names.get(variable)?;
    let indices = source_indices(name, index).into_iter().map(|index| index.to_string());
    Some(name.parts.iter().cloned().interleave(indices).collect())
}

/// The indices that the name's text takes, for the cell at `index`.
pub(super) fn source_indices(name: &Name, index: &[i128]) -> Vec<i128> {
    let hidden = index.len().saturating_sub(name.parts.len() - 1);
    let origin = |at: usize| name.origin.get(at).and_then(|term| term.as_int()).unwrap_or(0);
    (hidden..index.len()).map(|at| index[at] - origin(at)).collect()
}

/// A pointer's value is an offset from its base.
pub(super) fn shown_value(program: &Program, variable: Symbol, value: i128) -> Value {
    let base = program.source.names.get(&variable).and_then(|name| name.base.as_ref());
    match base {
        None => value.into(),
        Some(base) if value == 0 => Value::Text(base.clone()),
        Some(base) if value < 0 => Value::Text(format!("{base} - {}", -value)),
        Some(base) => Value::Text(format!("{base} + {value}")),
    }
}

/// A name with its value, unless it has no name or says only that a pointer is itself.
pub(super) fn binding(program: &Program, place: &Place, value: i128) -> Option<(String, Value)> {
    let (name, value) = (place_name(program, place)?, shown_value(program, place.0, value));
    (!matches!(&value, Value::Text(text) if *text == name)).then_some((name, value))
}

pub(super) fn extent(
    _: &Program,
    _: Symbol,
    _: &[i128],
    _: &mut loopwise_kernel::View,
) -> Option<std::ops::Range<i128>> {
    None
}

pub(super) fn failing_cell(
    _: &Program,
    _: loopwise_ir::ObligationId,
    _: &mut loopwise_kernel::View,
) -> Option<Place> {
    None
}
