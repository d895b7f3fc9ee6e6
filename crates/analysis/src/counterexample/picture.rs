//! The state at each step: the scalars that still matter, and arrays as rows of cells.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{Node, Origin, Program, Stmt, StmtKind, Symbol, Term, walk, write_set};
use loopwise_kernel::{Observer, Read, View};

use super::cause::Cause;
use super::names::{
    Place, accessed, binding, extent, in_order_of, is_visible_at, place_name, source_indices,
};
use super::record::Moment;
use super::slice::Slice;
use super::story::Shot;
use super::{Failure, c_text};
use crate::report::{ArrayRow, Bindings, Cell, Step, Value};

const MOST_ROWS: usize = 4;
/// A longer row shows only its ends, and the cells around this many that matter.
const WHOLE_ROW: i128 = 16;
const MOST_SPOTS: usize = 4;
const MOST_VALUES: usize = 8;

/// What to draw at each step.
pub(super) struct Picture {
    /// Each with the last moment at which it matters.
    scalars: Vec<(Symbol, Moment)>,
    rows: Vec<Row>,
    failing: Vec<Place>,
    /// The cells whose values matter even if they are uninitialised.
    mattering: BTreeSet<Place>,
}

struct Row {
    array: Symbol,
    /// All indices but the last.
    outer: Vec<i128>,
    /// The last indices of the cells that matter, nearest to the failure first.
    spots: Vec<i128>,
    /// The indices of the program's accesses that move with a loop.
    counters: Vec<(String, Term)>,
}

impl Picture {
    pub(super) fn new(slice: &Slice, cause: &Cause, failure: &Failure, view: &mut View) -> Picture {
        let program = failure.program;
        let is_named = |variable: &Symbol| program.source.names.contains_key(variable);
        let read = cause.reads.places.iter().map(|(place, _)| place.clone());
        let accessed = accessed(program, failure.violated.obligation(), view);
        let failing = accessed.map_or_else(
            || read.filter(|(_, index)| !index.is_empty()).collect(),
            |cell| vec![cell],
        );
        let mut rows: Vec<Row> = Vec::new();
        for (array, index) in
            failing.iter().chain(&slice.cells).filter(|(array, _)| is_named(array))
        {
            let Some((&spot, outer)) = index.split_last() else { continue };
            match rows.iter().position(|row| row.array == *array && row.outer == outer) {
                Some(known) => rows[known].spots.push(spot),
                None if rows.len() < MOST_ROWS => {
                    let counters = counters(program, *array);
                    rows.push(Row {
                        array: *array,
                        outer: outer.to_vec(),
                        spots: vec![spot],
                        counters,
                    });
                }
                None => {}
            }
        }
        let scalars = slice.last_use.iter().filter(|(it, _)| it.arity() == 0 && is_named(it));
        let scalars = scalars.map(|(&variable, &moment)| (variable, moment)).collect();
        Picture { scalars, rows, failing, mattering: slice.cells.iter().cloned().collect() }
    }

    /// The last step, which lists what the failing claim reads.
    pub(super) fn failure_step(&self, cause: &Cause, failure: &Failure, view: &mut View) -> Step {
        let witnesses =
            cause.witnesses.iter().map(|(it, value)| (it.name().to_owned(), Value::from(*value)));
        let read = cause.reads.places.iter();
        let read = read.filter_map(|(place, value)| binding(failure.program, place, (*value)?));
        let values = witnesses.clone().chain(read).unique_by(|(name, _)| name.clone());
        let claim = failure.sources.text(failure.obligation().span);
        let values = in_order_of(claim, Bindings(values.take(MOST_VALUES).collect()));
        let mut step = Step {
            location: failure.sources.location(failure.obligation().span),
            text: if values.is_empty() {
                "the run fails here".to_owned()
            } else {
                values.to_string()
            },
            ..Step::default()
        };
        self.draw(
            &mut step,
            &Shot { after: Moment::MAX, written: Vec::new(), of_loop: None },
            failure.program,
            view,
        );
        step.values.0.extend(witnesses);
        step.values.0 = step.values.0.into_iter().unique_by(|(name, _)| name.clone()).collect();
        step
    }

    /// Replays the run to fill in the steps that these shots belong to.
    pub(super) fn draw_earlier(&self, failure: &Failure, shots: &[Shot], steps: &mut [Step]) {
        let pending =
            shots.iter().zip(steps).sorted_by_key(|(shot, _)| shot.after).rev().collect_vec();
        if !pending.is_empty() {
            failure.replay(&mut Painter {
                picture: self,
                program: failure.program,
                pending,
                moment: 0,
            });
        }
    }

    fn draw(&self, step: &mut Step, shot: &Shot, program: &Program, view: &mut View) {
        let is_in_scope = |it| shot.of_loop.is_none_or(|id| is_visible_at(program, id, it));
        let alive = self
            .scalars
            .iter()
            .filter(|&&(it, last_use)| shot.after <= last_use && is_in_scope(it));
        let alive = alive
            .sorted_by_key(|(_, last_use)| *last_use)
            .map(|(variable, _)| *variable)
            .collect_vec();
        let values = alive
            .iter()
            .filter_map(|&it| binding(program, &(it, Vec::new()), view.value(it.into())?));
        let values = values.unique_by(|(name, _)| name.clone()).take(MOST_VALUES);
        step.values = Bindings(values.sorted_by(|a, b| a.0.cmp(&b.0)).collect());
        step.arrays =
            self.rows.iter().filter_map(|row| self.row(row, shot, &alive, program, view)).collect();
    }

    fn row(
        &self,
        row: &Row,
        shot: &Shot,
        alive: &[Symbol],
        program: &Program,
        view: &mut View,
    ) -> Option<ArrayRow> {
        let name = program.source.names.get(&row.array).filter(|name| name.parts.len() > 1)?;
        let place = |index: i128| (row.array, [&row.outer[..], &[index]].concat());
        let shown =
            |index: i128| i64::try_from(*source_indices(name, &place(index).1).last()?).ok();
        // An array that has no cells yet has not been declared.
        view.value(cell_term(&place(0)))?;
        let range = extent(program, row.array, view);
        let is_live = |(_, term): &&(String, Term)| {
            term.symbols().iter().all(|it| it.arity() > 0 || alive.contains(it))
        };
        let counters = row.counters.iter().filter(is_live);
        let counters = counters
            .filter_map(|(text, term)| Some((text.clone(), view.value(*term)?)))
            .collect_vec();
        let mut cell = |index: i128| {
            let is_inside = range.as_ref().is_none_or(|range| range.contains(&index));
            let value = is_inside.then(|| self.cell_value(&place(index), program, view)).flatten();
            Some(Cell {
                index: shown(index)?,
                value,
                written: shot.written.contains(&place(index)),
            })
        };
        let cells = window(row, range.clone(), counters.iter().map(|(_, index)| *index));
        let failing = self
            .failing
            .iter()
            .filter(|cell| shot.after == Moment::MAX && place(cell.1[cell.1.len() - 1]) == **cell);
        Some(ArrayRow {
            name: row_name(program, &place(0))?,
            length: range
                .as_ref()
                .filter(|range| shown(range.start) == Some(0))
                .and_then(|range| shown(range.end)),
            cells: cells.into_iter().filter_map(&mut cell).collect(),
            counters: Bindings(
                counters
                    .into_iter()
                    .filter_map(|(text, index)| Some((text, Value::Number(shown(index)?))))
                    .collect(),
            ),
            failing: failing.filter_map(|(_, index)| shown(*index.last()?)).unique().collect(),
        })
    }

    fn cell_value(&self, place: &Place, program: &Program, view: &mut View) -> Option<Value> {
        view.record_reads(true);
        let (value, reads) = (view.value(cell_term(place)), view.take_reads());
        view.record_reads(false);
        let is_arbitrary = |read: &Read| match read {
            Read::Input(id, ..) => {
                matches!(program.input(*id).origin, Origin::Uninitialised | Origin::Invented(_))
            }
            Read::Cell(..) => false,
        };
        value
            .filter(|_| self.mattering.contains(place) || !reads.iter().any(is_arbitrary))
            .map(Value::from)
    }
}

fn cell_term((array, index): &Place) -> Term {
    Term::from(*array).select(&index.iter().map(|&part| Term::int(part)).collect_vec())
}

/// The name of a cell without its last index: `a`, `grid[3]`, `items[].key`.
fn row_name(program: &Program, place: &Place) -> Option<String> {
    let name = place_name(program, place)?;
    let (before, rest) = name.rsplit_once('[')?;
    let (_, after) = rest.split_once(']')?;
    Some(if after.is_empty() { before.to_owned() } else { format!("{before}[]{after}") })
}

fn window(
    row: &Row,
    range: Option<std::ops::Range<i128>>,
    counters: impl Iterator<Item = i128>,
) -> BTreeSet<i128> {
    let spots = row.spots.iter().copied().unique().take(MOST_SPOTS).collect_vec();
    let near = spots.iter().flat_map(|spot| spot - 1..=spot + 1).chain(counters);
    let mut indices: BTreeSet<i128> = match range {
        Some(range) if range.end - range.start <= WHOLE_ROW => range.collect(),
        Some(range) => near
            .chain([range.start, range.start + 1, range.end - 1])
            .filter(|it| range.contains(it))
            .collect(),
        None => near.filter(|index| *index >= 0).collect(),
    };
    indices.extend(spots);
    indices
}

fn counters(program: &Program, array: Symbol) -> Vec<(String, Term)> {
    let moving: BTreeSet<Symbol> =
        program.all_loops().iter().flat_map(|found| write_set(&found.body)).collect();
    let mut counters = BTreeMap::new();
    walk(&program.body, &mut |stmt| {
        let (StmtKind::Assign(_, term) | StmtKind::Check(_, term) | StmtKind::If(term, ..)) =
            stmt.kind
        else {
            return;
        };
        let indices = term.subterms().into_iter().filter_map(|part| match part.node() {
            Node::Select(it, index) if *it == array => index.last().copied(),
            Node::Store(older, index, _) if *older == array.into() => index.last().copied(),
            _ => None,
        });
        for index in indices.filter(|index| index.symbols().iter().any(|it| moving.contains(it))) {
            let plain =
                index.as_symbol().and_then(|variable| place_name(program, &(variable, Vec::new())));
            counters
                .insert(index, plain.or_else(|| c_text::expression(&program.source.names, index)));
        }
    });
    counters.into_iter().filter_map(|(index, text)| Some((text?, index))).sorted().collect()
}

/// Draws each step once the run has got past it.
struct Painter<'a> {
    picture: &'a Picture,
    program: &'a Program,
    /// The latest first.
    pending: Vec<(&'a Shot, &'a mut Step)>,
    moment: Moment,
}

impl Observer for Painter<'_> {
    fn statement(&mut self, _stmt: &Stmt, view: &mut View) {
        while let Some((shot, step)) = self.pending.pop_if(|(shot, _)| shot.after <= self.moment) {
            self.picture.draw(step, shot, self.program, view);
        }
        self.moment += 1;
        if self.pending.is_empty() {
            view.cut();
        }
    }
}
