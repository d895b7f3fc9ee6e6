//! Concrete states that are cheap to keep, and the values of terms in them.
//!
//! The kernel's interpreter shows a state only while its run is there. Candidates are drawn from
//! many states at once, and ask each some thousand questions.

use std::rc::Rc;

use itertools::Itertools;
use loopwise_ir::{Binder, Fold, Function, InputId, Node, Symbol, Term};
use rustc_hash::FxHashMap;

use super::inputs::{Key, Source, extended};

/// The indices at which samples are looked at, and over which quantifiers run.
pub(crate) const WINDOW: std::ops::Range<i128> = -1..15;

/// How deep lambdas and logic functions may nest.
const MAX_DEPTH: u32 = 40;

#[derive(Clone)]
pub(super) enum Value {
    Integer(i128),
    Array(Rc<Array>),
}

#[derive(Clone)]
pub(super) struct Array {
    base: Base,
    written: FxHashMap<Key, i128>,
}

#[derive(Clone)]
enum Base {
    /// An input, at the iterations that the key stands for.
    Input(Rc<Source>, InputId, Key),
    Lambda(Binder, State),
}

pub(super) type State = FxHashMap<Symbol, Value>;

impl Value {
    pub(super) fn input(source: &Rc<Source>, id: InputId, iterations: Key) -> Value {
        Value::over(Base::Input(Rc::clone(source), id, iterations))
    }

    fn over(base: Base) -> Value {
        Value::Array(Rc::new(Array { base, written: FxHashMap::default() }))
    }
}

/// A binder's body over fresh variables. A quantifier's comes as the disjuncts of its universal
/// form, each with how many of the variables must be set before it is tried.
struct Opened {
    variables: Vec<Symbol>,
    body: Term,
    cases: Vec<(usize, Term)>,
}

/// Gives `None` for what is unset or too large, and when the fuel runs out.
#[derive(Default)]
pub(super) struct Evaluator {
    pub(super) fuel: u64,
    depth: u32,
    /// Values that hide those of the state, the latest last.
    pub(super) bound: Vec<(Symbol, i128)>,
    opened: FxHashMap<Binder, Rc<Opened>>,
    bodies: FxHashMap<Function, Option<Term>>,
}

impl Evaluator {
    pub(super) fn holds(&mut self, formula: Term, state: &State) -> Option<bool> {
        Some(self.integer(formula, state)? == 1)
    }

    pub(super) fn value(&mut self, term: Term, state: &State) -> Option<Value> {
        match *term.node() {
            _ if term.arity() == 0 => self.integer(term, state).map(Value::Integer),
            Node::Symbol(symbol) => state.get(&symbol).cloned(),
            Node::Ite(test, then, otherwise) => {
                let branch = if self.holds(test, state)? { then } else { otherwise };
                self.value(branch, state)
            }
            Node::Store(older, ref index, cell) => {
                let Value::Array(mut array) = self.value(older, state)? else { return None };
                let key = key_of(0, &self.all(index, state)?);
                Rc::make_mut(&mut array).written.insert(key, self.integer(cell, state)?);
                Some(Value::Array(array))
            }
            Node::Lambda(binder) => {
                let captured =
                    term.symbols().iter().map(|&s| Some((s, self.value(s.into(), state)?)));
                Some(Value::over(Base::Lambda(binder, captured.collect::<Option<_>>()?)))
            }
            _ => None,
        }
    }

    /// Formulas count as 1 or 0.
    pub(super) fn integer(&mut self, term: Term, state: &State) -> Option<i128> {
        self.fuel = self.fuel.checked_sub(1)?;
        let mut of = |operand: Term| self.integer(operand, state);
        match *term.node() {
            Node::Bool(truth) => Some(truth.into()),
            Node::Int(value) => Some(value),
            Node::Symbol(symbol) => self.scalar(symbol, state),
            Node::Sum(ref poly) => {
                let mut parts = poly.monomials().iter();
                let total = parts.try_fold(poly.constant(), |total, &(monomial, coefficient)| {
                    total.checked_add(of(monomial)?.checked_mul(coefficient)?)
                });
                total?.checked_div(poly.denominator())
            }
            Node::Product(ref all) => all.iter().try_fold(1i128, |p, x| p.checked_mul(of(*x)?)),
            Node::Binary(operator, left, right) => operator.apply(of(left)?, of(right)?),
            Node::Pow2(exponent) => 2i128.checked_pow(of(exponent)?.max(0).try_into().ok()?),
            Node::Wrap(ty, operand) => Some(ty.wrap(of(operand)?)),
            Node::Bits(op, ref all) => {
                all.iter().try_fold(op.unit(), |b, x| Some(op.apply(b, of(*x)?)))
            }
            Node::Ite(test, then, otherwise) => {
                let branch = if of(test)? == 1 { then } else { otherwise };
                of(branch)
            }
            Node::Compare(left, relation, right) => Some(relation.holds(of(left)?, right).into()),
            Node::And(ref parts) => self.find(parts, false, state).map(|found| (!found).into()),
            Node::Or(ref parts) => self.find(parts, true, state).map(Into::into),
            Node::Select(array, ref index) => {
                let Value::Array(array) = state.get(&array)? else { return None };
                match **index {
                    [only] => of(only).and_then(|only| self.cell(array, &[only])),
                    _ => self.all(index, state).and_then(|index| self.cell(array, &index)),
                }
            }
            Node::Forall(binder) => {
                let opened = self.open(binder);
                self.always(&opened, 0, state).map(Into::into)
            }
            Node::Exists(_) => Some(1 - of(!term)?),
            Node::Fold(fold) => self.fold(fold, state),
            Node::Call(function, ref arguments) => self.call(function, arguments, state),
            Node::Store(..) | Node::Lambda(_) => None,
        }
    }

    fn scalar(&self, symbol: Symbol, state: &State) -> Option<i128> {
        match self.bound.iter().rfind(|(variable, _)| *variable == symbol) {
            Some(&(_, value)) => Some(value),
            None if let Value::Integer(value) = state.get(&symbol)? => Some(*value),
            None => None,
        }
    }

    fn all(&mut self, terms: &[Term], state: &State) -> Option<Vec<i128>> {
        terms.iter().map(|term| self.integer(*term, state)).collect()
    }

    /// Whether one of the formulas has this truth value.
    fn find(&mut self, formulas: &[Term], truth: bool, state: &State) -> Option<bool> {
        for &formula in formulas {
            if self.holds(formula, state)? == truth {
                return Some(true);
            }
        }
        Some(false)
    }

    fn cell(&mut self, array: &Array, index: &[i128]) -> Option<i128> {
        if let Some(&written) = array.written.get(&key_of(0, index)) {
            return Some(written);
        }
        match &array.base {
            Base::Input(source, id, iterations) => {
                Some(source.read(*id, key_of(*iterations, index), *index.last()?))
            }
            Base::Lambda(binder, captured) => self.apply(*binder, index, captured),
        }
    }

    fn apply(&mut self, binder: Binder, arguments: &[i128], state: &State) -> Option<i128> {
        let opened = self.open(binder);
        let outer = self.bound.len();
        self.bound.extend(opened.variables.iter().copied().zip(arguments.iter().copied()));
        let value = self.nested(opened.body, state);
        self.bound.truncate(outer);
        value
    }

    fn nested(&mut self, term: Term, state: &State) -> Option<i128> {
        self.depth += 1;
        let value = if self.depth < MAX_DEPTH { self.integer(term, state) } else { None };
        self.depth -= 1;
        value
    }

    fn fold(&mut self, fold: Fold, state: &State) -> Option<i128> {
        let mut range = self.integer(fold.first, state)?..self.integer(fold.end, state)?;
        range.try_fold(self.integer(fold.start, state)?, |so_far, k| {
            fold.op.apply(so_far, self.apply(fold.body, &[k], state)?)
        })
    }

    fn call(&mut self, function: Function, arguments: &[Term], state: &State) -> Option<i128> {
        let parameters = function.parameters().iter().copied();
        let own = || function.unfold(&parameters.clone().map(Term::from).collect_vec());
        let body = (*self.bodies.entry(function).or_insert_with(own))?;
        let values = arguments.iter().map(|argument| self.value(*argument, state));
        let frame = parameters.zip(values.collect::<Option<Vec<_>>>()?).collect();
        self.nested(body, &frame)
    }

    /// Whether the body holds for all values of the variables after the first `set`.
    fn always(&mut self, opened: &Opened, set: usize, state: &State) -> Option<bool> {
        for &(_, case) in opened.cases.iter().filter(|(needs, _)| *needs == set) {
            if self.holds(case, state)? {
                return Some(true);
            }
        }
        let Some(&variable) = opened.variables.get(set) else { return Some(false) };
        for value in WINDOW {
            self.bound.push((variable, value));
            let holds = self.always(opened, set + 1, state);
            self.bound.pop();
            if !holds? {
                return Some(false);
            }
        }
        Some(true)
    }

    fn open(&mut self, binder: Binder) -> Rc<Opened> {
        Rc::clone(self.opened.entry(binder).or_insert_with(|| {
            let (variables, body) = binder.open();
            // The range comes first, so that no cell outside it counts as read.
            let reads = |case: &Term| case.symbols().iter().any(|symbol| symbol.arity() > 0);
            let needs = |case: Term| match reads(&case) {
                true => variables.len(),
                false => variables.iter().rposition(|v| case.mentions(*v)).map_or(0, |n| n + 1),
            };
            let cases = body.disjuncts().into_iter().sorted_by_key(reads);
            let cases = cases.map(|case| (needs(case), case)).collect();
            Rc::new(Opened { variables, body, cases })
        }))
    }
}

pub(super) fn key_of(prefix: Key, index: &[i128]) -> Key {
    index.iter().fold(prefix, |key, part| extended(key, *part))
}
