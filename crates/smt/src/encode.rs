//! Terms as Z3 expressions.

use itertools::Itertools;
use loopwise_ir::{BitOp, Function, Node, Operator, Relation, Sort, Symbol, Term};
use rustc_hash::FxHashMap;
use z3::FuncDecl;
use z3::ast::{Ast, BV, Bool, Int};

use crate::definitions;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    /// Products and bit operations are uninterpreted, which keeps Z3 fast and predictable.
    Linear,
    Exact,
}

/// What an uninterpreted function stands for.
#[derive(PartialEq, Eq, Hash)]
enum Meaning {
    Symbol(Symbol),
    Product(usize),
    Binary(Operator),
    Pow2,
    Bits(BitOp, usize),
    /// A logic function, with its array arguments.
    Call(Function, Vec<Term>),
    Fold(Term),
}

pub(crate) struct Encoder {
    arithmetic: Arithmetic,
    integers: FxHashMap<Term, Int>,
    formulas: FxHashMap<Term, Bool>,
    functions: FxHashMap<Meaning, FuncDecl>,
}

impl Encoder {
    pub(crate) fn new(arithmetic: Arithmetic) -> Encoder {
        let (integers, formulas, functions) = Default::default();
        Encoder { arithmetic, integers, formulas, functions }
    }

    pub(crate) fn formula(&mut self, term: Term) -> Bool {
        if let Some(known) = self.formulas.get(&term) {
            return known.clone();
        }
        let encoded = match *term.node() {
            Node::Bool(value) => Bool::from_bool(value),
            Node::Compare(left, relation, right) => {
                let (left, right) = (self.integer(left), Int::from_i128(right));
                match relation {
                    Relation::AtLeast => left.ge(right),
                    Relation::AtMost => left.le(right),
                    Relation::Equal => left.eq(right),
                    Relation::Unequal => left.eq(right).not(),
                }
            }
            Node::And(ref parts) => {
                Bool::and(&parts.iter().map(|p| self.formula(*p)).collect_vec())
            }
            Node::Or(ref parts) => Bool::or(&parts.iter().map(|p| self.formula(*p)).collect_vec()),
            Node::Forall(_) => Bool::fresh_const("all"),
            Node::Exists(_) => self.formula(!term).not(),
            _ => unreachable!("{term} is not a formula"),
        };
        self.formulas.insert(term, encoded.clone());
        encoded
    }

    pub(crate) fn integer(&mut self, term: Term) -> Int {
        if let Some(known) = self.integers.get(&term) {
            return known.clone();
        }
        let encoded = match definitions::expansion(term) {
            Some(expansion) => self.integer(expansion),
            None => self.translate(term),
        };
        self.integers.insert(term, encoded.clone());
        encoded
    }

    /// What types say about an atom. It is stated here, as a term would normalise to `true`.
    pub(crate) fn bounds(&mut self, term: Term) -> Vec<Bool> {
        match term.node() {
            Node::Symbol(_) | Node::Select(..) if term.sort() == Sort::Int => {}
            Node::Sum(poly) if poly.denominator() != 1 => {
                let denominator = Int::from_i128(poly.denominator());
                return vec![self.integer(poly.numerator()).eq(self.integer(term) * denominator)];
            }
            // Wide bounds on products mislead Z3 more than they help.
            Node::Product(_) if self.arithmetic == Arithmetic::Exact => return Vec::new(),
            _ if term.sort() == Sort::Int && definitions::is_opaque(term) => {}
            _ => return Vec::new(),
        }
        let (value, interval) = (self.integer(term), term.interval());
        let lower = interval.lower().map(|low| value.ge(Int::from_i128(low)));
        lower
            .into_iter()
            .chain(interval.upper().map(|high| value.le(Int::from_i128(high))))
            .collect()
    }

    fn translate(&mut self, term: Term) -> Int {
        let is_exact = self.arithmetic == Arithmetic::Exact;
        match *term.node() {
            Node::Int(value) => Int::from_i128(value),
            Node::Symbol(symbol) => self.apply(Meaning::Symbol(symbol), &[]),
            Node::Select(array, ref index) => self.apply(Meaning::Symbol(array), index),
            Node::Sum(ref poly) if poly.denominator() != 1 => {
                self.integer(poly.numerator()).div(Int::from_i128(poly.denominator()))
            }
            Node::Sum(ref poly) => {
                let parts = poly.monomials().iter().map(|&(monomial, coefficient)| {
                    let monomial = self.integer(monomial);
                    if coefficient == 1 { monomial } else { Int::from_i128(coefficient) * monomial }
                });
                Int::add(&parts.chain([Int::from_i128(poly.constant())]).collect_vec())
            }
            Node::Product(ref factors) if is_exact => Int::mul(&self.all(factors)),
            Node::Product(ref factors) => self.apply(Meaning::Product(factors.len()), factors),
            Node::Binary(operator, left, right) => {
                let (a, b) = (self.integer(left), self.integer(right));
                let is_constant = right.as_int().is_some_and(|divisor| divisor != 0);
                match operator {
                    Operator::Add => a + b,
                    Operator::Mul if is_exact => a * b,
                    Operator::Div if is_constant => a.div(b),
                    Operator::Mod if is_constant => a.modulo(b),
                    _ => self.apply(Meaning::Binary(operator), &[left, right]),
                }
            }
            Node::Pow2(exponent) => self.apply(Meaning::Pow2, &[exponent]),
            Node::Wrap(ty, operand) => {
                let [low, high, modulus] =
                    [ty.lowest(), ty.highest(), ty.modulus()].map(Int::from_i128);
                let value = self.integer(operand);
                let fits = Bool::and(&[value.ge(&low), value.le(high)]);
                fits.ite(&value, &((&value - &low).modulo(modulus) + low))
            }
            Node::Bits(op, ref operands) => match width(operands).filter(|_| is_exact) {
                Some(width) => {
                    let words = self.all(operands).into_iter().map(|x| BV::from_int(&x, width));
                    let combined = words.reduce(|a, b| match op {
                        BitOp::And => a & b,
                        BitOp::Or => a | b,
                        BitOp::Xor => a ^ b,
                    });
                    combined.expect("a bit operation has operands").to_int(true)
                }
                None => self.apply(Meaning::Bits(op, operands.len()), operands),
            },
            Node::Ite(condition, then, otherwise) => {
                self.formula(condition).ite(&self.integer(then), &self.integer(otherwise))
            }
            Node::Fold(_) => self.apply(Meaning::Fold(term), &[]),
            Node::Call(function, ref arguments) => {
                let (integers, arrays): (Vec<_>, Vec<_>) =
                    arguments.iter().partition(|argument| argument.sort() == Sort::Int);
                self.apply(Meaning::Call(function, arrays), &integers)
            }
            _ => unreachable!("{term} is not an integer"),
        }
    }

    fn all(&mut self, terms: &[Term]) -> Vec<Int> {
        terms.iter().map(|term| self.integer(*term)).collect()
    }

    fn apply(&mut self, meaning: Meaning, arguments: &[Term]) -> Int {
        let arguments = self.all(arguments);
        let name = self.functions.len() as u32;
        let function = self.functions.entry(meaning).or_insert_with(|| {
            let int = z3::Sort::int();
            FuncDecl::new(name, &vec![&int; arguments.len()], &int)
        });
        let arguments = arguments.iter().map(|argument| argument as &dyn Ast).collect_vec();
        function.apply(&arguments).as_int().expect("the function returns an integer")
    }
}

/// A number of bits in which every operand fits as a signed value.
fn width(operands: &[Term]) -> Option<u32> {
    let ends = operands.iter().flat_map(|x| [x.interval().lower(), x.interval().upper()]);
    let widths = ends.map(|end| Some(129 - end?.unsigned_abs().leading_zeros()));
    widths.collect::<Option<Vec<_>>>()?.into_iter().max()
}
