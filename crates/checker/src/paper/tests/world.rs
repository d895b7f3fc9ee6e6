//! Random transitions and formulas over a few variables, and their concrete meaning.

use std::collections::BTreeMap;

use fastrand::Rng;
use itertools::Itertools;
use loopwise_ir::{LoopId, Node, Symbol, Term};

use crate::paper::transition::{Location, Transition};

/// Wide enough to hold every value at which a generated quantifier can be false.
const BOUND_VALUES: std::ops::RangeInclusive<i128> = -8..=8;

pub(super) fn integer(name: &str) -> Symbol {
    Symbol::variable(name, 0, 0, None)
}

pub(super) fn array(name: &str) -> Symbol {
    Symbol::variable(name, 0, 1, None)
}

pub(super) fn cell(name: &str, index: Term) -> Term {
    Term::from(array(name)).select(&[index])
}

/// Counters `i` and `j`, a flag `f`, idle `d` and `n`, and arrays `a`, `b` and `c`.
pub(super) const INTEGERS: [&str; 5] = ["i", "j", "f", "d", "n"];
pub(super) const ARRAYS: [&str; 3] = ["a", "b", "c"];

/// A concrete state. Cells that were never written have scattered small values.
#[derive(Clone, Debug, Default)]
pub(super) struct State {
    pub(super) integers: BTreeMap<Symbol, i128>,
    written: BTreeMap<(Symbol, i128), i128>,
    salt: u64,
}

impl State {
    pub(super) fn random(rng: &mut Rng) -> State {
        let integers = INTEGERS.map(|name| (integer(name), rng.i128(-3..=3))).into();
        State { integers, salt: rng.u64(..), ..State::default() }
    }

    pub(super) fn holds(&self, formula: Term) -> bool {
        self.constant(formula).is_true()
    }

    pub(super) fn value(&self, term: Term) -> i128 {
        self.constant(term).as_int().expect("the state gives every symbol a value")
    }

    /// The state after one ground assignment, if its guard holds.
    pub(super) fn step(&self, transition: &Transition) -> Option<State> {
        let mut next = self.clone();
        for (&variable, &value) in &transition.updates {
            match *value.node() {
                Node::Store(_, ref index, value) => {
                    next.written.insert((variable, self.value(index[0])), self.value(value));
                }
                _ if variable.arity() > 0 => assert_eq!(value, variable.into()),
                _ => drop(next.integers.insert(variable, self.value(value))),
            }
        }
        self.holds(transition.guard).then_some(next)
    }

    fn constant(&self, term: Term) -> Term {
        term.rewrite(&mut |part| match part.node() {
            Node::Symbol(symbol) => Some(Term::int(self.integers[symbol])),
            Node::Select(array, index) => Some(Term::int(self.read(*array, self.value(index[0])))),
            Node::Forall(binder) => {
                let tuples = (0..binder.arity()).map(|_| BOUND_VALUES.map(Term::int));
                let mut tuples = tuples.multi_cartesian_product();
                Some(Term::bool(tuples.all(|tuple| self.holds(binder.apply(&tuple)))))
            }
            Node::Exists(_) => Some(!self.constant(!part)),
            _ => None,
        })
    }

    fn read(&self, array: Symbol, index: i128) -> i128 {
        let seed = self.salt ^ Term::from(array).select(&[Term::int(index)]).fingerprint();
        self.written.get(&(array, index)).copied().unwrap_or(Rng::with_seed(seed).i128(-3..=3))
    }
}

pub(super) fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

pub(super) fn random_term(rng: &mut Rng, atoms: &[Term]) -> Term {
    pick(rng, atoms) + pick(rng, atoms) * rng.i128(-1..=1) + rng.i128(-2..=2)
}

/// A formula that holds more often than not.
pub(super) fn random_formula(rng: &mut Rng, atoms: &[Term]) -> Term {
    let mut literal = || {
        let term = random_term(rng, atoms);
        pick(rng, &[term.at_most(5), term.at_least(-5), term.differs(0), term.at_least(0)])
    };
    literal().and(literal().or(literal()))
}

/// A cycle that is a local ground assignment, but for the conjuncts `κ(c̃) ≠ d`, and the case of it
/// that has them.
pub(super) fn local_ground_assignment(rng: &mut Rng) -> (Transition, Term) {
    let [i, j, f, d, n] = INTEGERS.map(|name| Term::from(integer(name)));
    let mut tau = Transition::identity(Location::Head(LoopId(0)));
    let steps = [Term::int(1), Term::int(-1), Term::int(2), Term::int(-3), d];
    tau.updates.insert(integer("i"), i + pick(rng, &steps));
    tau.updates.insert(integer("j"), j + pick(rng, &steps));
    tau.updates.insert(integer("f"), pick(rng, &[f, n, Term::int(1)]));

    let selectors = [i, j, n - i, i * 2 + 1, j + d, n - j * 3];
    let written = ["a", "b"].map(|name| (name, pick(rng, &selectors)));
    let mut atoms = vec![i, j, f, d, n, cell("a", n), cell("b", d), cell("c", i + j)];
    atoms.extend(written.map(|(name, kappa)| cell(name, kappa)));
    tau.guard = random_formula(rng, &atoms);
    for (name, kappa) in written {
        let value = random_term(rng, &atoms);
        tau.updates.insert(array(name), Term::from(array(name)).store(&[kappa], value));
    }

    let mut case = Term::bool(true);
    for ((name, kappa), idle) in written.into_iter().zip([n, d]) {
        if tau.updates[&array(name)] != array(name).into() {
            let is_read = tau.terms().flat_map(Term::subterms).contains(&cell(name, idle));
            let apart = Term::bool(is_read).implies(kappa.differs(idle));
            case = Term::all([case, apart, tau.after(kappa).differs(kappa)]);
        }
    }
    (tau, case)
}
