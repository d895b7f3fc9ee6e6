//! Arrays: total functions from tuples of integers to integers.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::{Binder, Node, Sort, Symbol, Term};

impl Term {
    /// The array whose cell at `variables` is `body`. With no variables, `body` itself.
    pub fn lambda(variables: &[Symbol], body: Term) -> Term {
        assert_eq!(body.sort(), Sort::Int, "{body} cannot be a cell");
        match body.node() {
            _ if variables.is_empty() => body,
            Node::Select(array, index)
                if index.iter().map(|i| i.as_symbol()).eq(variables.iter().copied().map(Some)) =>
            {
                Term::from(*array)
            }
            _ => Term::intern(Node::Lambda(Binder::new(variables, body))),
        }
    }

    /// The array with `arity` indices whose cells `cell` gives.
    pub fn tabulate(arity: usize, cell: impl FnOnce(&[Term]) -> Term) -> Term {
        let (variables, index) = fresh_index(arity);
        Term::lambda(&variables, cell(&index))
    }

    /// How many indices the array has, or 0.
    pub fn arity(self) -> usize {
        if let Sort::Array(arity) = self.sort() { arity } else { 0 }
    }

    /// A cell, in terms of reads of array symbols. With no index, the integer itself.
    pub fn select(self, index: &[Term]) -> Term {
        assert_eq!(self.arity(), index.len(), "wrong number of indices for {self}");
        if index.is_empty() { self } else { read(self, index, &mut FxHashMap::default()) }
    }

    /// The array with one cell replaced. With no index, the value itself.
    pub fn store(self, index: &[Term], value: Term) -> Term {
        assert!(self.arity() == index.len() && value.sort() == Sort::Int, "{self} := {value}");
        match self.node() {
            _ if index.is_empty() => value,
            Node::Store(older, at, _) if **at == *index => older.store(index, value),
            _ if value.as_int().is_none() && self.select(index) == value => self,
            _ => Term::intern(Node::Store(self, index.into(), value)),
        }
    }

    /// Equality of integers, or of arrays in every cell.
    pub fn same(self, other: Term) -> Term {
        if self == other {
            return Term::bool(true);
        }
        let (variables, index) = fresh_index(self.arity());
        Term::forall(&variables, self.select(&index).equals(other.select(&index)))
    }

    /// Equality of two indices.
    pub fn same_index(left: &[Term], right: &[Term]) -> Term {
        Term::all(left.iter().zip_eq(right).map(|(a, b)| a.equals(*b)))
    }
}

fn fresh_index(arity: usize) -> (Vec<Symbol>, Vec<Term>) {
    (0..arity).map(|_| Symbol::fresh("k")).map(|k| (k, Term::from(k))).unzip()
}

fn read(array: Term, index: &[Term], known: &mut FxHashMap<Term, Term>) -> Term {
    if let Some(&cell) = known.get(&array) {
        return cell;
    }
    // Initialisers make long chains of stores, which must not cost stack.
    let mut writes = Vec::new();
    let mut older = array;
    let base = loop {
        match older.node() {
            Node::Store(inner, at, value) => {
                let hit = Term::same_index(at, index);
                if hit.is_true() {
                    break *value;
                }
                writes.push((hit, *value));
                older = *inner;
            }
            Node::Ite(condition, then, otherwise) => {
                break condition.ite(read(*then, index, known), read(*otherwise, index, known));
            }
            Node::Lambda(binder) => break binder.apply(index),
            Node::Symbol(symbol) => break Term::intern(Node::Select(*symbol, index.into())),
            _ => unreachable!("{older} is not an array"),
        }
    };
    let cell = writes.into_iter().rfold(base, |rest, (hit, value)| hit.ite(value, rest));
    known.insert(array, cell);
    cell
}
