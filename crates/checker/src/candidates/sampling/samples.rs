//! The states of one loop, and tables of the values of terms in them.

use std::cell::RefCell;
use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::{Node, Symbol, Term};
use rustc_hash::FxHashMap;

use super::state::{Evaluator, State, WINDOW};

const WIDTH: usize = (WINDOW.end - WINDOW.start) as usize;

/// Evaluation steps for one table.
const COLUMN_FUEL: u64 = 1_500_000;

thread_local! {
    static INDICES: [Symbol; 2] = [Symbol::fresh("k"), Symbol::fresh("k")];
}

/// The variables of a fact about cells, before it is quantified. A fact about one cell has the
/// second.
pub(crate) fn index_variables() -> [Symbol; 2] {
    INDICES.with(|indices| *indices)
}

/// A term's value in each state, for each position in the window of each index variable.
#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Column {
    /// For each index variable, 1 if the term does not mention it.
    widths: [usize; 2],
    values: Vec<i64>,
}

impl Column {
    pub(crate) fn at(&self, state: usize, first: usize, second: usize) -> i64 {
        let [rows, cells] = self.widths;
        self.values[(state * rows + first.min(rows - 1)) * cells + second.min(cells - 1)]
    }

    pub(crate) fn values(&self) -> &[i64] {
        &self.values
    }
}

pub(crate) struct Samples {
    states: Vec<State>,
    evaluator: RefCell<Evaluator>,
    columns: RefCell<FxHashMap<Term, Option<Rc<Column>>>>,
}

impl Samples {
    pub(super) fn new(states: Vec<State>) -> Samples {
        Samples { states, evaluator: RefCell::default(), columns: RefCell::default() }
    }

    pub(crate) fn count(&self) -> usize {
        self.states.len()
    }

    /// Whether every state sets the variable, and there is one.
    pub(crate) fn defines(&self, symbol: Symbol) -> bool {
        self.count() > 0 && self.states.iter().all(|state| state.contains_key(&symbol))
    }

    /// The variables that some state sets, in order.
    pub(crate) fn variables(&self) -> Vec<Symbol> {
        self.states.first().into_iter().flat_map(|state| state.keys().copied()).sorted().collect()
    }

    /// Whether no state falsifies the formula. One that cannot be evaluated gets the benefit.
    pub(crate) fn admit(&self, formula: Term) -> bool {
        let mut evaluator = self.evaluator.borrow_mut();
        evaluator.fuel = COLUMN_FUEL;
        self.states.iter().all(|state| evaluator.holds(formula, state) != Some(false))
    }

    /// Formulas count as 1 or 0. `None` if some value cannot be computed.
    pub(crate) fn column(&self, term: Term) -> Option<Rc<Column>> {
        if let Some(known) = self.columns.borrow().get(&term) {
            return known.clone();
        }
        let widths = index_variables().map(|k| if term.mentions(k) { WIDTH } else { 1 });
        let values = match term.node() {
            Node::Sum(poly) if poly.denominator() == 1 => self.sum(term, widths),
            _ => self.evaluate(term, widths),
        };
        let column = values.map(|values| Rc::new(Column { widths, values }));
        // Tables over both variables are large, and each is asked for once.
        if widths != [WIDTH; 2] {
            self.columns.borrow_mut().insert(term, column.clone());
        }
        column
    }

    /// From the tables of the summands, which many sums share.
    fn sum(&self, term: Term, [rows, cells]: [usize; 2]) -> Option<Vec<i64>> {
        let poly = term.poly();
        let mut values = vec![narrow(poly.constant()); self.count() * rows * cells];
        for &(monomial, coefficient) in poly.monomials() {
            let (column, coefficient) = (self.column(monomial)?, narrow(coefficient));
            for (line, totals) in values.chunks_mut(cells).enumerate() {
                let (state, row) = (line / rows, line % rows);
                for (cell, total) in totals.iter_mut().enumerate() {
                    let part = column.at(state, row, cell).saturating_mul(coefficient);
                    *total = total.saturating_add(part);
                }
            }
        }
        Some(values)
    }

    fn evaluate(&self, term: Term, [rows, cells]: [usize; 2]) -> Option<Vec<i64>> {
        let mut evaluator = self.evaluator.borrow_mut();
        evaluator.fuel = COLUMN_FUEL;
        let [first, second] = index_variables();
        let places = self.states.iter().cartesian_product(WINDOW.take(rows));
        let values = places.cartesian_product(WINDOW.take(cells)).map(|((state, row), cell)| {
            evaluator.bound.extend([(first, row), (second, cell)]);
            let value = evaluator.integer(term, state);
            evaluator.bound.clear();
            value.map(narrow)
        });
        values.collect()
    }
}

/// Keeps a value far enough from the limits that differences of a few cannot overflow.
fn narrow(value: i128) -> i64 {
    value.clamp(-(1 << 59), 1 << 59) as i64
}
