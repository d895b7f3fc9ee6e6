//! Machine integer types, and the intervals that follow from them alone.

use serde::{Deserialize, Serialize};

use crate::{BitOp, FoldOp, Node, Operator, Term};

/// A two's-complement type of 1 to 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct IntType {
    pub bits: u8,
    pub signed: bool,
}

impl IntType {
    pub const INT: IntType = IntType { bits: 32, signed: true };

    pub fn modulus(self) -> i128 {
        1 << self.bits
    }

    pub fn lowest(self) -> i128 {
        if self.signed { -(self.modulus() >> 1) } else { 0 }
    }

    pub fn highest(self) -> i128 {
        self.lowest() + self.modulus() - 1
    }

    pub fn interval(self) -> Interval {
        Interval { low: self.lowest(), high: self.highest() }
    }

    /// The value of this type that is congruent to `value`.
    pub fn wrap(self, value: i128) -> i128 {
        (value.wrapping_sub(self.lowest()) & (self.modulus() - 1)) + self.lowest()
    }

    pub(crate) fn is_valid(self) -> bool {
        (1..=64).contains(&self.bits)
    }
}

/// A closed interval, in which `-i128::MAX` and `i128::MAX` stand for no bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

const INFINITY: i128 = i128::MAX;

/// Bounds beyond this are given up, so that adding two finite bounds cannot overflow.
const LARGE: i128 = 1 << 125;

impl Interval {
    pub const ALL: Interval = Interval { low: -INFINITY, high: INFINITY };
    pub const NATURAL: Interval = Interval { low: 0, high: INFINITY };

    fn new(low: i128, high: i128) -> Interval {
        Interval {
            low: if low < -LARGE { -INFINITY } else { low.min(LARGE) },
            high: if high > LARGE { INFINITY } else { high.max(-LARGE) },
        }
    }

    fn point(value: i128) -> Interval {
        Interval::new(value, value)
    }

    pub fn lower(self) -> Option<i128> {
        (self.low != -INFINITY).then_some(self.low)
    }

    pub fn upper(self) -> Option<i128> {
        (self.high != INFINITY).then_some(self.high)
    }

    pub fn contains(self, value: i128) -> bool {
        self.lower().is_none_or(|low| low <= value) && value <= self.high
    }

    pub fn within(self, other: Interval) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    fn hull(self, other: Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn plus(self, other: Interval) -> Interval {
        let low = self.lower().zip(other.lower()).map_or(-INFINITY, |(a, b)| a + b);
        let high = self.upper().zip(other.upper()).map_or(INFINITY, |(a, b)| a + b);
        Interval::new(low, high)
    }

    fn times(self, other: Interval) -> Interval {
        let [a, b] = [self.low, self.high].map(|x| x.saturating_mul(other.low));
        let [c, d] = [self.low, self.high].map(|x| x.saturating_mul(other.high));
        Interval::new(a.min(b).min(c).min(d), a.max(b).max(c).max(d))
    }

    /// Applies a function that never decreases to both ends.
    fn map(self, f: impl Fn(i128) -> i128) -> Interval {
        Interval::new(self.lower().map_or(-INFINITY, &f), self.upper().map_or(INFINITY, &f))
    }

    fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }

    /// The least `0 .. 2^k` or `-2^k .. 2^k` around this, which bit operations cannot leave.
    fn bit_closure(self) -> Interval {
        let largest = self.high.max(!self.low).max(0);
        if largest > LARGE {
            return if self.low >= 0 { Interval::NATURAL } else { Interval::ALL };
        }
        let size = (largest as u128 + 1).next_power_of_two() as i128;
        Interval::new(if self.low >= 0 { 0 } else { -size }, size - 1)
    }

    pub(crate) fn of(node: &Node) -> Interval {
        let of = |term: &Term| term.interval();
        match node {
            Node::Int(value) => Interval::point(*value),
            Node::Symbol(symbol) | Node::Select(symbol, _) => symbol.interval(),
            Node::Sum(poly) => {
                let parts = poly.monomials().iter().map(|(m, c)| of(m).times(Interval::point(*c)));
                let numerator = parts.fold(Interval::point(poly.constant()), Interval::plus);
                numerator.map(|bound| bound.div_euclid(poly.denominator()))
            }
            Node::Product(factors) => {
                factors.iter().map(of).fold(Interval::point(1), Interval::times)
            }
            Node::Binary(operator, left, right) => Interval::binary(*operator, of(left), of(right)),
            Node::Pow2(exponent) => match of(exponent).high {
                high if high < 120 => Interval::new(1, 1 << high.max(0)),
                _ => Interval::new(1, INFINITY),
            },
            Node::Wrap(ty, _) => ty.interval(),
            Node::Bits(op, operands) => {
                let naturals = operands.iter().map(of).filter(|operand| operand.low >= 0);
                match naturals.map(|operand| operand.high).min() {
                    Some(high) if *op == BitOp::And => Interval::new(0, high),
                    _ => operands.iter().map(of).fold(Self::point(0), Self::hull).bit_closure(),
                }
            }
            Node::Ite(_, then, otherwise) => of(then).hull(of(otherwise)),
            Node::Fold(fold) => {
                let body = fold.body.interval();
                match fold.op {
                    FoldOp::Min | FoldOp::Max => body.hull(of(&fold.start)),
                    FoldOp::Bits(_) => body.hull(of(&fold.start)).bit_closure(),
                    FoldOp::Sum => {
                        let length = of(&fold.end).plus(of(&fold.first).times(Self::point(-1)));
                        body.times(Interval::new(0, length.high.max(0)))
                    }
                    FoldOp::Product => Interval::ALL,
                }
            }
            _ => Interval::ALL,
        }
    }

    fn binary(operator: Operator, left: Interval, right: Interval) -> Interval {
        let constant = (right.low == right.high && right.low > 0).then_some(right.low);
        let divides = !right.contains(0);
        let largest_remainder = match right.magnitude() {
            magnitude if divides && magnitude != INFINITY => magnitude - 1,
            _ => INFINITY,
        };
        match (operator, constant) {
            (Operator::Add, _) => left.plus(right),
            (Operator::Mul, _) => left.times(right),
            (Operator::Div, Some(divisor)) => left.map(|bound| bound.div_euclid(divisor)),
            (Operator::Quot, Some(divisor)) => left.map(|bound| bound / divisor),
            (Operator::Div | Operator::Quot, None) if right.low >= 0 => {
                left.hull(Interval::point(0))
            }
            (Operator::Div | Operator::Quot, None) => {
                Interval::new(-left.magnitude(), left.magnitude())
            }
            (Operator::Mod, _) if left.low >= 0 => Self::new(0, left.high.min(largest_remainder)),
            (Operator::Mod, _) if divides => Interval::new(0, largest_remainder),
            (Operator::Mod, _) => Interval::ALL,
            (Operator::Rem, _) => Interval::new(
                left.low.clamp(-largest_remainder, 0),
                left.high.clamp(0, largest_remainder),
            ),
        }
    }
}
