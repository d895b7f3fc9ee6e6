//! Folds over a range of integers.

use serde::{Deserialize, Serialize};

use crate::{Binder, BitOp, Node, Symbol, Term};

/// An associative and commutative operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum FoldOp {
    Sum,
    Product,
    Min,
    Max,
    Bits(BitOp),
}

impl FoldOp {
    pub fn combine(self, left: Term, right: Term) -> Term {
        match self {
            FoldOp::Sum => left + right,
            FoldOp::Product => left * right,
            FoldOp::Min => left.minimum(right),
            FoldOp::Max => left.maximum(right),
            FoldOp::Bits(op) => Term::bits(op, [left, right]),
        }
    }

    /// `None` if the result does not fit.
    pub fn apply(self, left: i128, right: i128) -> Option<i128> {
        match self {
            FoldOp::Sum => left.checked_add(right),
            FoldOp::Product => left.checked_mul(right),
            FoldOp::Min => Some(left.min(right)),
            FoldOp::Max => Some(left.max(right)),
            FoldOp::Bits(op) => Some(op.apply(left, right)),
        }
    }

    pub fn unit(self) -> Option<i128> {
        match self {
            FoldOp::Sum => Some(0),
            FoldOp::Product => Some(1),
            FoldOp::Min | FoldOp::Max => None,
            FoldOp::Bits(op) => Some(op.unit()),
        }
    }
}

/// `start ⊕ body(first) ⊕ … ⊕ body(end - 1)`, which is `start` when `end <= first`.
///
/// Inside a term, `start` is the operation's unit if it has one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fold {
    pub op: FoldOp,
    pub start: Term,
    pub first: Term,
    pub end: Term,
    pub body: Binder,
}

/// Folds of at most this many elements are written out.
const SHORT: i128 = 2;

impl Fold {
    pub fn element(self, index: Term) -> Term {
        self.body.apply(&[index])
    }

    /// The same fold over another range.
    pub fn over(self, first: Term, end: Term) -> Term {
        Fold { first, end, ..self }.into()
    }
}

impl From<Fold> for Term {
    fn from(fold: Fold) -> Term {
        if let Some(length) = (fold.end - fold.first).as_int().filter(|length| *length <= SHORT) {
            let elements = (0..length).map(|offset| fold.element(fold.first + offset));
            return elements.fold(fold.start, |so_far, element| fold.op.combine(so_far, element));
        }
        match fold.op.unit().map(Term::int) {
            Some(start) => {
                fold.op.combine(fold.start, Term::intern(Node::Fold(Fold { start, ..fold })))
            }
            None => Term::intern(Node::Fold(fold)),
        }
    }
}

impl Term {
    /// `start ⊕ body(first) ⊕ … ⊕ body(end - 1)`.
    pub fn fold(
        op: FoldOp,
        start: Term,
        (first, end): (Term, Term),
        body: impl FnOnce(Term) -> Term,
    ) -> Term {
        let variable = Symbol::fresh("k");
        let body = Binder::new(&[variable], body(variable.into()));
        Fold { op, start, first, end, body }.into()
    }
}
