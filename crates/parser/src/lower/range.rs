//! Ranges of elements, and writing all of one at once.

use itertools::Itertools;
use loopwise_ir::{Origin, Symbol, Term};

use super::access::Updates;
use super::memory::{Address, NodeId, Shape, Target};
use super::{Lowerer, Place, Pointer, Value};
use crate::c::types::Type;

/// The values of type `ty` at `pointer + k`, for `first <= k < end`.
#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub(crate) pointer: Pointer,
    pub(crate) ty: Type,
    pub(crate) first: Term,
    pub(crate) end: Term,
}

/// The cells of one symbol that a range covers.
#[derive(Clone, Debug)]
pub(crate) struct Cells {
    pub(crate) symbol: Symbol,
    run: Run,
}

/// The part of a range that lies in one target: consecutive instances of a node.
#[derive(Clone, Debug)]
pub(super) struct Run {
    guard: Term,
    node: NodeId,
    start: Address,
    /// How many instances a step spans, for each index after the outer ones up to the node's own.
    strides: Vec<Term>,
    count: Term,
}

/// One instance of a leaf within a run.
pub(super) struct Spot<'a> {
    pub(super) leaf: NodeId,
    /// The leaf's position among those of the run's node.
    number: usize,
    pub(super) index: &'a [Term],
    /// Which element of the run holds it, and its indices within that element.
    step: Term,
    inner: &'a [Term],
    /// Whether it is the leaf's only instance in the run. If not, the indices are variables.
    is_single: bool,
}

impl Range {
    pub(crate) fn of(place: &Place) -> Range {
        Range::starting(&place.pointer, &place.ty, Term::int(1))
    }

    pub(super) fn starting(pointer: &Pointer, ty: &Type, count: Term) -> Range {
        Range { pointer: pointer.clone(), ty: ty.clone(), first: Term::int(0), end: count }
    }

    pub(super) fn count(&self) -> Term {
        self.end - self.first
    }
}

impl Cells {
    pub(crate) fn contains(&self, index: &[Term]) -> Term {
        self.run.contains(index)
    }
}

impl Run {
    fn step(&self, index: &[Term]) -> Term {
        let own = index[self.start.outer.len()..].iter().zip(&self.strides);
        own.map(|(index, stride)| *index * *stride).sum::<Term>() - self.start.offset
    }

    fn contains(&self, index: &[Term]) -> Term {
        let outer = Term::same_index(&index[..self.start.outer.len()], &self.start.outer);
        Term::all([self.guard, outer, self.step(index).in_range(0, self.count)])
    }
}

impl Lowerer<'_> {
    /// The address of the range's first element.
    pub(super) fn range_start(&mut self, range: &Range) -> Pointer {
        let start = self.advance(&range.pointer, &range.ty, range.first);
        if range.count().as_int() != Some(1) {
            start.targets().for_each(|target| self.expect_several(target));
        }
        start
    }

    /// The runs of a range, and the targets in it whose values are not modelled.
    fn runs(&mut self, range: &Range, start: &Pointer) -> (Vec<Run>, Vec<(Term, Target)>) {
        let (mut runs, mut others) = (Vec::new(), Vec::new());
        for (guard, start) in start.cases().iter().filter(|(_, at)| self.is_usable(at.target)) {
            let (node, strides) = match start.target {
                Target::Cell(node) => {
                    (node, Vec::from_iter(self.memory[node].indexed.then(|| Term::int(1))))
                }
                Target::Flat(rows, node) => (node, self.memory.strides(rows, node, &start.outer)),
                other => {
                    others.push((*guard, other));
                    continue;
                }
            };
            runs.push(Run {
                guard: *guard,
                node,
                start: start.clone(),
                strides,
                count: range.count(),
            });
        }
        (runs, others)
    }

    /// The runs of a range that is known to be valid or empty.
    fn valid_runs(&mut self, range: &Range) -> (Vec<Run>, Vec<(Term, Target)>) {
        let start = self.range_start(range);
        self.runs(range, &self.usable(&start))
    }

    /// What holds the range's values, or `None` if that is not modelled.
    pub(crate) fn cells(&mut self, range: &Range) -> Option<Vec<Cells>> {
        let start = self.range_start(range);
        let (runs, others) = self.runs(range, &start);
        let of_run = |run: Run| {
            let symbols = self.memory.symbols_under(run.node).into_iter();
            symbols.map(move |symbol| Cells { symbol, run: run.clone() })
        };
        others.is_empty().then(|| runs.into_iter().flat_map(of_run).collect())
    }

    /// Gives each leaf in the range the value that `source` has for it.
    pub(super) fn plan_fill(
        &mut self,
        updates: &mut Updates,
        range: &Range,
        source: &mut dyn FnMut(&mut Self, &Spot) -> Value,
    ) {
        let (runs, others) = self.valid_runs(range);
        for run in &runs {
            for (number, leaf) in self.memory.leaves(run.node).into_iter().enumerate() {
                if matches!(self.memory[leaf].shape, Shape::Opaque) {
                    self.overwritten.insert(self.memory[leaf].object);
                } else {
                    self.plan_leaf(updates, run, (number, leaf), source);
                }
            }
        }
        updates.blind.extend(others);
    }

    fn plan_leaf(
        &mut self,
        updates: &mut Updates,
        run: &Run,
        (number, leaf): (usize, NodeId),
        source: &mut dyn FnMut(&mut Self, &Spot) -> Value,
    ) {
        let (own_rank, rank) = (self.memory[run.node].rank, self.memory[leaf].rank);
        let is_single = run.count.as_int() == Some(1) && own_rank == rank;
        let variables: Vec<_> = (0..rank).map(|_| Symbol::fresh("k")).collect();
        let (index, step) = match self.memory.cell(&run.start) {
            Some((_, index)) if is_single => (index, Term::int(0)),
            _ => {
                let index: Vec<_> = variables.iter().map(|k| Term::from(*k)).collect();
                let step = run.step(&index);
                (index, step)
            }
        };
        let inner = &index[own_rank..];
        let value = source(self, &Spot { leaf, number, index: &index, step, inner, is_single });
        let ty = self.memory[leaf].ty.clone();
        let value = match ty.integer() {
            Some(stored) => Value::Int(value.int().wrap(stored)),
            None => value,
        };
        for (symbol, cell) in self.cell_encoding(leaf, &index, &value, &ty) {
            if is_single {
                updates.store(run.guard, symbol, &index, cell);
            } else {
                let body = |old: Term| run.contains(&index).ite(cell, old.select(&index));
                updates.change(symbol, |old| Term::lambda(&variables, body(old)));
            }
        }
    }

    /// Copies as many elements from `source` as `target` has.
    pub(super) fn plan_copy(
        &mut self,
        updates: &mut Updates,
        target: &Range,
        source: &Pointer,
        volatile: bool,
    ) {
        let (runs, others) = self.valid_runs(&Range::starting(source, &target.ty, target.count()));
        let (target_runs, blind) = self.valid_runs(target);
        let mut shapes = runs.iter().chain(&target_runs).map(|run| self.opaque_leaves(run.node));
        let is_exact = others.is_empty() && !volatile && shapes.all_equal();
        if !is_exact || !blind.is_empty() {
            source
                .targets()
                .filter_map(Target::node)
                .for_each(|node| self.memory.escape_contents(node));
        }
        if !is_exact {
            let why = format!(
                "the bytes that `{}` copies, which are not modelled",
                self.quote(self.span)
            );
            return self.plan_havoc(updates, target, &Origin::Invented(why));
        }
        if !runs.is_empty() {
            self.plan_fill(updates, target, &mut |lowerer, spot| lowerer.copied(&runs, spot));
        }
    }

    /// Nodes of one type differ in this only where an object was too large to model in full.
    fn opaque_leaves(&self, node: NodeId) -> Vec<bool> {
        let is_opaque = |leaf: NodeId| matches!(self.memory[leaf].shape, Shape::Opaque);
        self.memory.leaves(node).into_iter().map(is_opaque).collect()
    }

    fn copied(&mut self, runs: &[Run], spot: &Spot) -> Value {
        let mut all: Option<Value> = None;
        for run in runs.iter().rev() {
            let Some((node, mut index)) = self.memory.cell(&run.start.moved(spot.step)) else {
                continue;
            };
            index.extend(spot.inner);
            let value = self.cell_value(self.memory.leaves(node)[spot.number], &index, None);
            all = Some(all.map_or(value.clone(), |rest| Value::choice(run.guard, &value, &rest)));
        }
        all.unwrap_or(Value::Opaque)
    }

    pub(super) fn plan_havoc(&mut self, updates: &mut Updates, range: &Range, origin: &Origin) {
        self.plan_fill(updates, range, &mut |lowerer, spot| lowerer.arbitrary_spot(spot, origin));
    }

    pub(super) fn arbitrary_spot(&mut self, spot: &Spot, origin: &Origin) -> Value {
        let index = if spot.is_single { &[] } else { spot.index };
        if let Shape::Int(symbol) = self.memory[spot.leaf].shape {
            return Value::Int(self.choose(index.len(), symbol.ty(), origin.clone()).select(index));
        }
        self.discover_pointee(spot.leaf);
        self.memory.escape_contents(spot.leaf);
        self.arbitrary_at(&self.memory[spot.leaf].ty.clone(), index, origin.clone())
    }

    pub(crate) fn havoc_range(&mut self, range: &Range, origin: Origin) {
        let mut updates = Updates::default();
        self.plan_havoc(&mut updates, range, &origin);
        self.commit(updates);
    }

    pub(crate) fn havoc_place(&mut self, place: &Place, origin: Origin) {
        match (place.pointer.cases(), place.ty.integer()) {
            ([(_, Address { target: Target::Cell(node), .. })], Some(_))
                if let Shape::Int(symbol) = self.memory[*node].shape
                    && symbol.arity() == 0 =>
            {
                self.havoc(symbol, origin);
            }
            _ => self.havoc_range(&Range::of(place), origin),
        }
    }
}
