//! Variables and cells as the source spells them.

use std::ops::Range;

use itertools::Itertools;
use loopwise_ir::{LoopId, Name, ObligationId, Program, Symbol, Term};
use loopwise_kernel::View;

use crate::report::{Bindings, Value};

/// A scalar, with no indices, or one cell of an array.
pub(super) type Place = (Symbol, Vec<i128>);

/// `n`, `a[3]`, `items[2].key`. Temporaries have no name, and nor have the codes for floats.
pub(super) fn place_name(program: &Program, (variable, index): &Place) -> Option<String> {
    let name = program.source.names.get(variable).filter(|name| !name.is_opaque)?;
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
    let base = program.source.names.get(&variable).and_then(|name| name.base.as_deref());
    // Where the inputs are listed, a parameter's name means its starting value anyway.
    let base = base.map(|base| {
        base.strip_prefix("\\at(").and_then(|it| it.strip_suffix(", Pre)")).unwrap_or(base)
    });
    match base {
        None => value.into(),
        Some(base) if value == 0 => Value::Text(base.to_owned()),
        Some(base) if value < 0 => Value::Text(format!("{base} - {}", -value)),
        Some(base) => Value::Text(format!("{base} + {value}")),
    }
}

/// A name with its value, unless it has no name or says only that a pointer is itself.
pub(super) fn binding(program: &Program, place: &Place, value: i128) -> Option<(String, Value)> {
    let (name, value) = (place_name(program, place)?, shown_value(program, place.0, value));
    (!matches!(&value, Value::Text(text) if *text == name)).then_some((name, value))
}

/// Whether the variable outlasts the iterations of the loop. A pointer counts even where the
/// loop's scope has no name for what it points into.
pub(super) fn is_visible_at(program: &Program, id: LoopId, variable: Symbol) -> bool {
    let is_in_scope =
        || program.loops[id.index()].scope.iter().any(|name| name.variable == variable);
    program.source.names.get(&variable).is_some_and(|name| name.base.is_some() || is_in_scope())
}

/// The words of C text, which include its identifiers.
pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|word| !word.is_empty())
}

/// Sorts values as their variables first appear in the text.
pub(super) fn in_order_of(text: &str, mut values: Bindings) -> Bindings {
    let position = |name: &str| words(text).position(|word| Some(word) == words(name).next());
    values.0.sort_by_cached_key(|(name, _)| {
        (position(name).unwrap_or(usize::MAX), name.len(), name.clone())
    });
    values
}

/// The valid values of an array's last index, if they are known.
pub(super) fn extent(program: &Program, array: Symbol, view: &mut View) -> Option<Range<i128>> {
    valid_range(*program.source.extents.get(&array)?, view)
}

/// A buffer of unknown length reaches farther than any object, which counts as not known.
pub(super) fn valid_range((first, end): (Term, Term), view: &mut View) -> Option<Range<i128>> {
    let (first, end) = (view.value(first)?, view.value(end)?);
    (i64::try_from(first).is_ok() && i64::try_from(end).is_ok()).then_some(first..end.max(first))
}

/// The cell that a bounds check is about.
pub(super) fn accessed(program: &Program, check: ObligationId, view: &mut View) -> Option<Place> {
    let (array, index) = program.source.accesses.get(&check)?;
    Some((*array, index.iter().map(|part| view.value(*part)).collect::<Option<_>>()?))
}
