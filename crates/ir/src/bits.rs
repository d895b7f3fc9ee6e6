//! Bit operations on unbounded two's-complement integers.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::{Node, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum BitOp {
    And,
    Or,
    Xor,
}

impl BitOp {
    pub fn apply(self, left: i128, right: i128) -> i128 {
        match self {
            BitOp::And => left & right,
            BitOp::Or => left | right,
            BitOp::Xor => left ^ right,
        }
    }

    pub fn unit(self) -> i128 {
        if self == BitOp::And { -1 } else { 0 }
    }
}

impl Term {
    /// Normal modulo associativity, commutativity and repetition. `~x` is `-x - 1`.
    pub fn bits(op: BitOp, operands: impl IntoIterator<Item = Term>) -> Term {
        let flat = operands.into_iter().flat_map(|operand| match operand.node() {
            Node::Bits(inner, operands) if *inner == op => operands.to_vec(),
            _ => vec![operand],
        });
        let (constants, others): (Vec<_>, Vec<_>) = flat.partition(|t| t.as_int().is_some());
        let mask =
            constants.iter().filter_map(|c| c.as_int()).fold(op.unit(), |a, b| op.apply(a, b));
        let counted = others.into_iter().sorted().dedup_with_count();
        let kept = counted.filter(|(count, _)| op != BitOp::Xor || count % 2 == 1);
        let mut operands = kept.map(|(_, operand)| operand).collect_vec();

        if operands.is_empty() || (op != BitOp::Xor && mask == !op.unit()) {
            return Term::int(mask);
        }
        if op == BitOp::And && (1..1 << 100).contains(&mask) && (mask + 1).count_ones() == 1 {
            return Term::bits(op, operands).rem_euclid(mask + 1);
        }
        if mask != op.unit() {
            operands.push(Term::int(mask));
        }
        match operands[..] {
            [only] => only,
            _ => Term::intern(Node::Bits(op, Term::sorted(operands))),
        }
    }
}
