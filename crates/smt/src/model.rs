//! The values of terms in a model.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use loopwise_ir::{Node, Sort, Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::definitions;
use crate::encode::Encoder;

pub struct Model {
    model: z3::Model,
    encoder: Rc<RefCell<Encoder>>,
    /// Formulas count as 1 or 0.
    values: RefCell<FxHashMap<Term, Option<i128>>>,
    /// The subterms on which the truth of the query rests, in order and as a set.
    relevant: (Vec<Term>, FxHashSet<Term>),
    cells: BTreeMap<Symbol, BTreeMap<Vec<i128>, i128>>,
}

impl Model {
    pub(crate) fn new(model: z3::Model, encoder: Rc<RefCell<Encoder>>) -> Model {
        let (values, relevant, cells) = Default::default();
        Model { model, encoder, values, relevant, cells }
    }

    /// The value of an integer. What the query does not constrain has some default.
    pub fn value(&self, term: Term) -> Option<i128> {
        if let Some(value) = term.as_int() {
            return Some(value);
        }
        if let Some(&known) = self.values.borrow().get(&term) {
            return known;
        }
        let value = match term.node() {
            Node::Symbol(_) | Node::Select(..) => self.ask(term),
            _ if definitions::is_opaque(term) => self.ask(term),
            _ => compute(term, &mut |operand| self.value(operand)),
        };
        self.values.borrow_mut().insert(term, value);
        value
    }

    /// Whether a formula is true. A quantified one is only a guess unless [`Model::relies_on`] it
    /// or on its negation.
    pub fn holds(&self, formula: Term) -> bool {
        self.value(formula) == Some(1)
    }

    /// Whether the query is true because of this subformula or subterm, among others.
    pub fn relies_on(&self, term: Term) -> bool {
        self.relevant.1.contains(&term)
    }

    /// The cells of the array on which the truth of the query rests.
    pub fn cells(&self, array: Symbol) -> impl Iterator<Item = (&[i128], i128)> {
        self.cells.get(&array).into_iter().flatten().map(|(index, value)| (&index[..], *value))
    }

    pub(crate) fn relevant(&self) -> &[Term] {
        &self.relevant.0
    }

    /// Whether an operation that Z3 left uninterpreted has a value other than its true one.
    pub(crate) fn misreads(&self, term: Term) -> bool {
        matches!(term.node(), Node::Product(_) | Node::Binary(..) | Node::Pow2(_) | Node::Bits(..))
            && compute(term, &mut |operand| self.value(operand)) != self.value(term)
    }

    /// Marks what makes the `roots` true, following the `lemmas` of each term that is marked.
    pub(crate) fn justify(&mut self, roots: &[Term], lemmas: &FxHashMap<Term, Vec<Term>>) {
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            if !self.relevant.1.insert(term) {
                continue;
            }
            self.relevant.0.push(term);
            pending.extend(lemmas.get(&term).into_iter().flatten());
            match *term.node() {
                Node::Or(ref cases) => {
                    let open = cases.iter().filter(|case| self.holds(**case));
                    pending.extend(
                        open.min_by_key(|case| (!self.relies_on(**case), case.has_binder())),
                    );
                }
                Node::Ite(condition, then, _) if self.holds(condition) => {
                    pending.extend([condition, then]);
                }
                Node::Ite(condition, _, otherwise) => pending.extend([!condition, otherwise]),
                Node::Select(array, ref index) => {
                    let place: Option<Vec<_>> = index.iter().map(|i| self.value(*i)).collect();
                    if let Some((place, value)) = place.zip(self.value(term)) {
                        self.cells.entry(array).or_default().insert(place, value);
                    }
                    pending.extend(index);
                }
                // A quotient is what its definition, with a product, makes it.
                Node::Binary(_, left, right) if right.as_int().is_none() => {
                    pending.extend(definitions::expansion(term).into_iter().chain([left, right]));
                    pending.extend(definitions::facts(term).first());
                }
                ref node => pending.extend(node.operands().iter().filter(|t| t.arity() == 0)),
            }
        }
    }

    /// The value of a term with its variables set, if the relevant cells alone determine it.
    pub(crate) fn partial_value(&self, term: Term, setting: &[(Symbol, i128)]) -> Option<i128> {
        self.partial(term, setting, &mut FxHashMap::default())
    }

    fn partial(
        &self,
        term: Term,
        setting: &[(Symbol, i128)],
        choices: &mut FxHashMap<Term, Option<i128>>,
    ) -> Option<i128> {
        match term.node() {
            Node::Symbol(symbol) => match setting.iter().find(|(variable, _)| variable == symbol) {
                Some((_, value)) => Some(*value),
                None => self.value(term),
            },
            Node::Select(array, index) => {
                let place = index.iter().map(|i| self.partial(*i, setting, choices));
                self.cells.get(array)?.get(&place.collect::<Option<Vec<_>>>()?).copied()
            }
            _ if definitions::is_opaque(term) && self.relies_on(term) => self.value(term),
            // Choices are where terms share most.
            Node::Ite(..) => choices.get(&term).copied().unwrap_or_else(|| {
                let value = compute(term, &mut |operand| self.partial(operand, setting, choices));
                choices.insert(term, value);
                value
            }),
            _ => compute(term, &mut |operand| self.partial(operand, setting, choices)),
        }
    }

    fn ask(&self, term: Term) -> Option<i128> {
        let mut encoder = self.encoder.borrow_mut();
        if term.sort() == Sort::Bool {
            return self.model.eval(&encoder.formula(term), true)?.as_bool().map(i128::from);
        }
        let value = self.model.eval(&encoder.integer(term), true)?;
        value.as_i64().map(i128::from).or_else(|| value.as_i128())
    }
}

/// The true value of an operation, from those of its operands.
fn compute(term: Term, value: &mut dyn FnMut(Term) -> Option<i128>) -> Option<i128> {
    match *term.node() {
        Node::Bool(truth) => Some(truth.into()),
        Node::Int(number) => Some(number),
        Node::Sum(ref poly) => {
            let mut total = poly.constant();
            for &(monomial, coefficient) in poly.monomials() {
                total = total.checked_add(value(monomial)?.checked_mul(coefficient)?)?;
            }
            Some(total.div_euclid(poly.denominator()))
        }
        Node::Product(ref factors) => {
            factors.iter().try_fold(1i128, |product, factor| product.checked_mul(value(*factor)?))
        }
        Node::Binary(operator, left, right) => operator.apply(value(left)?, value(right)?),
        Node::Pow2(exponent) => value(exponent).filter(|e| *e < 120).map(|e| 1 << e.max(0)),
        Node::Wrap(ty, operand) => Some(ty.wrap(value(operand)?)),
        Node::Bits(op, ref operands) => operands
            .iter()
            .try_fold(op.unit(), |bits, operand| Some(op.apply(bits, value(*operand)?))),
        Node::Ite(condition, then, otherwise) => {
            let branch = if value(condition)? == 1 { then } else { otherwise };
            value(branch)
        }
        Node::Compare(left, relation, right) => Some(relation.holds(value(left)?, right).into()),
        Node::And(ref parts) | Node::Or(ref parts) => {
            let decisive = i128::from(matches!(term.node(), Node::Or(_)));
            let mut result = Some(1 - decisive);
            for &part in parts {
                match value(part) {
                    Some(truth) if truth == decisive => return Some(truth),
                    Some(_) => {}
                    None => result = None,
                }
            }
            result
        }
        _ => None,
    }
}
