//! What is said about an operation as soon as it occurs.

use loopwise_ir::{BitOp, Node, Operator, Term};

/// Whether Z3, with linear arithmetic, may give the term a value that it cannot have.
pub(crate) fn is_opaque(term: Term) -> bool {
    match *term.node() {
        Node::Binary(Operator::Div | Operator::Mod, _, divisor) => divisor.as_int().is_none(),
        Node::Binary(operator, ..) => operator == Operator::Mul,
        Node::Product(_) | Node::Pow2(_) | Node::Bits(..) => true,
        Node::Fold(_) | Node::Call(..) | Node::Forall(_) | Node::Exists(_) => true,
        _ => false,
    }
}

/// An equal term in simpler operations.
pub(crate) fn expansion(term: Term) -> Option<Term> {
    let truncated = |euclidean, dividend: Term, divisor| {
        let apply = |dividend| Term::binary(euclidean, dividend, divisor);
        dividend.at_least(0).ite(apply(dividend), -apply(-dividend))
    };
    match *term.node() {
        Node::Binary(Operator::Quot, a, b) => Some(truncated(Operator::Div, a, b)),
        Node::Binary(Operator::Rem, a, b) => Some(truncated(Operator::Mod, a, b)),
        Node::Bits(op, ref operands) => {
            let mask = operands.iter().find_map(|operand| operand.as_int())?;
            let value = Term::bits(op, operands.iter().copied().filter(|x| x.as_int().is_none()));
            let common = masked(value, mask)?;
            Some(match op {
                BitOp::And => common,
                BitOp::Or => value + mask - common,
                BitOp::Xor => value + mask - common * 2,
            })
        }
        _ => None,
    }
}

/// `value & mask`: each run of ones in the mask is a difference of two remainders.
fn masked(value: Term, mask: i128) -> Option<Term> {
    if mask < 0 {
        return Some(value - masked(value, !mask)?);
    }
    let edges = (0..100).filter(|bit| (mask ^ (mask << 1)) >> bit & 1 == 1);
    let parts = edges.map(|bit| value.rem_euclid(1 << bit) * (1 - 2 * (mask >> bit & 1)));
    (mask < 1 << 99).then(|| parts.sum())
}

/// Valid formulas about the term.
pub(crate) fn facts(term: Term) -> Vec<Term> {
    match *term.node() {
        Node::Binary(Operator::Div | Operator::Mod, a, b) if b.as_int().is_none_or(|b| b == 0) => {
            division(a, b)
        }
        Node::Product(ref factors) => {
            let (first, rest) = (factors[0], factors[1..].iter().copied().product::<Term>());
            let zero = first.equals(0).or(rest.equals(0));
            let positive = first.greater(0).and(rest.greater(0));
            vec![zero.iff(term.equals(0)), positive.implies(term.at_least(first + rest - 1))]
        }
        Node::Pow2(exponent) => vec![term.greater(exponent)],
        Node::Bits(op, ref operands) => {
            let natural = Term::all(operands.iter().map(|operand| operand.at_least(0)));
            let total = operands.iter().copied().sum::<Term>();
            let each = operands.iter().map(|&operand| match op {
                BitOp::And => operand.at_least(0).implies(term.in_range(0, operand + 1)),
                BitOp::Or => natural.implies(term.in_range(operand, total + 1)),
                BitOp::Xor => natural.implies(term.in_range(0, total + 1)),
            });
            each.collect()
        }
        _ => Vec::new(),
    }
}

/// The definition of Euclidean division, and its linear consequences for small dividends.
fn division(dividend: Term, divisor: Term) -> Vec<Term> {
    let (quotient, remainder) = (dividend.div_euclid(divisor), dividend.rem_euclid(divisor));
    vec![
        dividend.equals(divisor * quotient + remainder),
        divisor.equals(0).ite(quotient.equals(0), remainder.in_range(0, divisor.maximum(-divisor))),
        divisor.greater(0).implies(Term::all([
            dividend.at_least(0).iff(quotient.at_least(0)),
            dividend.in_range(0, divisor).implies(remainder.equals(dividend)),
            dividend.in_range(divisor, divisor * 2).implies(remainder.equals(dividend - divisor)),
        ])),
    ]
}

/// The value of a power of two for each exponent that a shift can have.
pub(crate) fn powers(power: Term, exponent: Term) -> Term {
    let steps = (0..=64).flat_map(|bit| {
        let below = exponent.at_most(bit).implies(power.at_most(1 << bit));
        [below, exponent.at_least(bit).implies(power.at_least(1 << bit))]
    });
    Term::all(steps)
}
