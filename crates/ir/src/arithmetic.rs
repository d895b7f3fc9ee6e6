//! Integer arithmetic on terms.

use std::ops::{Add, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

use crate::{IntType, Node, Poly, Sort, Term};

/// Every operator is total: dividing by zero gives 0 and leaves the dividend as the remainder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operator {
    /// The Euclidean quotient, which rounds down for a positive divisor.
    Div,
    /// The Euclidean remainder, which is not negative.
    Mod,
    /// C's `/`, which rounds towards zero.
    Quot,
    /// C's `%`, which has the sign of the dividend.
    Rem,
    /// A sum whose normal form would be too large.
    Add,
    /// A product whose normal form would be too large.
    Mul,
}

impl Operator {
    /// `None` if the result does not fit.
    pub fn apply(self, left: i128, right: i128) -> Option<i128> {
        match self {
            Operator::Add => left.checked_add(right),
            Operator::Mul => left.checked_mul(right),
            Operator::Div | Operator::Quot if right == 0 => Some(0),
            Operator::Mod | Operator::Rem if right == 0 => Some(left),
            Operator::Div => left.checked_div_euclid(right),
            Operator::Mod => left.checked_rem_euclid(right),
            Operator::Quot => left.checked_div(right),
            Operator::Rem => left.checked_rem(right),
        }
    }

    fn is_remainder(self) -> bool {
        matches!(self, Operator::Mod | Operator::Rem)
    }
}

impl Term {
    pub fn binary(operator: Operator, left: Term, right: Term) -> Term {
        assert!(left.sort() == Sort::Int && right.sort() == Sort::Int, "{left} or {right}");
        if let (Some(a), Some(b)) = (left.as_int(), right.as_int())
            && let Some(value) = operator.apply(a, b)
        {
            return Term::int(value);
        }
        let simpler = match operator {
            Operator::Add => left.poly().plus(&right.poly()).map(Poly::into_term),
            Operator::Mul => left.poly().times(&right.poly()).map(Poly::into_term),
            _ => simplify_division(operator, left, right),
        };
        simpler.unwrap_or_else(|| Term::intern(Node::Binary(operator, left, right)))
    }

    pub fn div_euclid(self, divisor: impl Into<Term>) -> Term {
        Term::binary(Operator::Div, self, divisor.into())
    }

    pub fn rem_euclid(self, divisor: impl Into<Term>) -> Term {
        Term::binary(Operator::Mod, self, divisor.into())
    }

    /// C's `/`.
    pub fn quot(self, divisor: impl Into<Term>) -> Term {
        Term::binary(Operator::Quot, self, divisor.into())
    }

    /// C's `%`.
    pub fn remainder(self, divisor: impl Into<Term>) -> Term {
        Term::binary(Operator::Rem, self, divisor.into())
    }

    pub fn minimum(self, other: impl Into<Term>) -> Term {
        let other = other.into();
        self.at_most(other).ite(self, other)
    }

    pub fn maximum(self, other: impl Into<Term>) -> Term {
        let other = other.into();
        self.at_least(other).ite(self, other)
    }

    /// Two to this power, and 1 for a negative one.
    pub fn pow2(self) -> Term {
        match self.as_int() {
            Some(exponent) if exponent < 120 => Term::int(1 << exponent.max(0)),
            _ => Term::intern(Node::Pow2(self)),
        }
    }

    /// Converts to `ty`, modulo two to its width.
    pub fn wrap(self, ty: IntType) -> Term {
        if self.interval().within(ty.interval()) {
            return self;
        }
        match *self.node() {
            Node::Int(value) => return Term::int(ty.wrap(value)),
            Node::Binary(Operator::Mul, left, right) => {
                if let (Some(a), Some(b)) = (left.as_int(), right.as_int()) {
                    return Term::int(ty.wrap(a.wrapping_mul(b)));
                }
            }
            _ => {}
        }
        match congruent(self, ty) {
            simpler if simpler != self => simpler.wrap(ty),
            _ => Term::intern(Node::Wrap(ty, self)),
        }
    }
}

/// A term that is congruent modulo the width of `ty`, without the conversions that do not matter.
fn congruent(term: Term, ty: IntType) -> Term {
    let poly = term.poly();
    if poly.denominator() != 1 {
        return term;
    }
    let small = |number| IntType { signed: true, ..ty }.wrap(number);
    let unwrapped = |monomial: Term| match *monomial.node() {
        Node::Wrap(inner, operand) if inner.bits >= ty.bits => operand,
        _ => monomial,
    };
    // A coefficient of exactly half the modulus is its own negation; leave its sign alone.
    let reduced = |c: i128| if c.abs() * 2 <= ty.modulus() { c } else { small(c) };
    let parts = poly.monomials().iter().map(|&(m, c)| unwrapped(m) * reduced(c));
    parts.sum::<Term>() + reduced(poly.constant())
}

fn simplify_division(operator: Operator, dividend: Term, divisor: Term) -> Option<Term> {
    let exact = |quotient: Term| if operator.is_remainder() { Term::int(0) } else { quotient };
    if let Some(constant) = divisor.as_int().filter(|constant| *constant > 0) {
        if let Some(quotient) = dividend.poly().divided(constant) {
            return Some(exact(quotient.into_term()));
        }
    } else if dividend == divisor {
        return Some(exact(divisor.differs(0).indicator()));
    } else if dividend.as_int() == Some(0) {
        return Some(dividend);
    }
    let values = dividend.interval();
    if values.low >= 0 && values.high < divisor.interval().low {
        return Some(if operator.is_remainder() { dividend } else { Term::int(0) });
    }
    match operator {
        Operator::Quot if values.low >= 0 => Some(dividend.div_euclid(divisor)),
        Operator::Rem if values.low >= 0 => Some(dividend.rem_euclid(divisor)),
        Operator::Mod if let Some(symbol) = divisor.as_symbol() => {
            let (_, rest) = dividend.linear_in(symbol)?;
            (rest != dividend).then(|| rest.rem_euclid(divisor))
        }
        Operator::Div | Operator::Mod => {
            let constant = divisor.as_int().filter(|constant| *constant > 0)?;
            let (multiple, rest) = split_multiple(dividend, constant)?;
            let reduced = Term::binary(operator, rest, divisor);
            Some(if operator.is_remainder() { reduced } else { multiple + reduced })
        }
        _ => None,
    }
}

/// Writes `dividend` as `divisor * multiple + rest` with a multiple that is not zero.
fn split_multiple(dividend: Term, divisor: i128) -> Option<(Term, Term)> {
    let poly = dividend.poly();
    if poly.denominator() != 1 {
        return None;
    }
    let divisible = poly.monomials().iter().filter(|(_, c)| c % divisor == 0);
    let whole = divisible.map(|&(monomial, c)| monomial * (c / divisor)).sum::<Term>();
    let multiple = whole + poly.constant().div_euclid(divisor);
    let rest = poly.plus(&multiple.poly().times(&Term::int(-divisor).poly())?)?;
    (multiple.as_int() != Some(0)).then(|| (multiple, rest.into_term()))
}

impl<T: Into<Term>> Add<T> for Term {
    type Output = Term;

    fn add(self, other: T) -> Term {
        Term::binary(Operator::Add, self, other.into())
    }
}

impl<T: Into<Term>> Mul<T> for Term {
    type Output = Term;

    fn mul(self, other: T) -> Term {
        Term::binary(Operator::Mul, self, other.into())
    }
}

impl<T: Into<Term>> Sub<T> for Term {
    type Output = Term;

    fn sub(self, other: T) -> Term {
        self + -other.into()
    }
}

impl Neg for Term {
    type Output = Term;

    fn neg(self) -> Term {
        self * -1
    }
}

impl std::iter::Sum for Term {
    fn sum<I: Iterator<Item = Term>>(terms: I) -> Term {
        terms.reduce(Add::add).unwrap_or_else(|| Term::int(0))
    }
}

impl std::iter::Product for Term {
    fn product<I: Iterator<Item = Term>>(terms: I) -> Term {
        terms.reduce(Mul::mul).unwrap_or_else(|| Term::int(1))
    }
}
