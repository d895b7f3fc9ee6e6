//! Large constants as variables, so that a loop over a million cells can be sampled over five.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use loopwise_ir::{BitOp, Node, Program, StmtKind, Substitution, Symbol, Term, walk};
use num_integer::Integer;

use super::sketch::map_statements;

/// Constants below this fit in a sample as they are. Those from the end on are limits of types.
const LARGE: std::ops::Range<i128> = 13..(1 << 31) - 3;

/// How far apart neighbours such as `N - 1` and `N + 1` lie, and the most for `m` in `m * N`.
const NEAR: i128 = 2;
const MAX_MULTIPLE: i128 = 4;

/// A variable that stands for a constant.
pub(super) struct Size {
    pub(super) symbol: Symbol,
    value: i128,
    /// The largest multiple of it in the program.
    pub(super) multiple: i128,
}

pub(super) struct Sizes {
    /// By their real values.
    pub(super) all: Vec<Size>,
    images: BTreeMap<i128, Term>,
}

impl Sizes {
    pub(super) fn of(program: &Program) -> Sizes {
        let mut sizes = Sizes { all: Vec::new(), images: BTreeMap::new() };
        let constants = large_constants(program).into_iter().collect_vec();
        for cluster in constants.chunk_by(|low, high| high - low <= NEAR) {
            let around = cluster[0] - 1..=cluster[cluster.len() - 1] + 1;
            let roundest = around.max_by_key(|value| value.gcd(&(1_000_000_000 << 20)));
            let centre = roundest.expect("a cluster has a member");
            let image = sizes.multiple_for(centre);
            sizes.images.extend(cluster.iter().map(|&value| (value, image + (value - centre))));
        }
        sizes
    }

    /// The program with variables for its large constants.
    pub(super) fn generalise(&self, program: &Program) -> Program {
        let body = map_statements(&program.body, &mut |kind| match kind {
            StmtKind::Assign(variable, value) => {
                Some(StmtKind::Assign(variable, self.image(value)))
            }
            StmtKind::Assume(test, premise) => Some(StmtKind::Assume(self.image(test), premise)),
            StmtKind::Check(id, test) => Some(StmtKind::Check(id, self.image(test))),
            StmtKind::If(test, then, otherwise) => {
                Some(StmtKind::If(self.image(test), then, otherwise))
            }
            other => Some(other),
        });
        Program { body, ..program.clone() }
    }

    /// What turns a term of the generalised program into one of the real program.
    pub(super) fn real_values(&self) -> Substitution {
        self.all.iter().map(|size| (size.symbol, Term::int(size.value))).collect()
    }

    fn multiple_for(&mut self, value: i128) -> Term {
        let divides = |size: &&mut Size| value % size.value == 0;
        let mut units = self.all.iter_mut().filter(divides);
        if let Some(unit) = units.find(|size| value / size.value <= MAX_MULTIPLE) {
            unit.multiple = value / unit.value;
            return Term::from(unit.symbol) * unit.multiple;
        }
        let symbol = Symbol::variable("#size", self.all.len() as u32, 0, None);
        self.all.push(Size { symbol, value, multiple: 1 });
        symbol.into()
    }

    fn constant(&self, value: i128) -> Term {
        self.images.get(&value.abs()).map_or(Term::int(value), |image| *image * value.signum())
    }

    fn image(&self, term: Term) -> Term {
        if self.images.is_empty() {
            return term;
        }
        term.rewrite(&mut |part| match *part.node() {
            Node::Int(value) => Some(self.constant(value)),
            Node::Compare(left, relation, bound) => {
                Some(self.image(left).compare(relation, self.constant(bound)))
            }
            Node::Sum(ref poly) if poly.denominator() == 1 && poly.constant() != 0 => {
                Some(self.image(part - poly.constant()) + self.constant(poly.constant()))
            }
            Node::Bits(BitOp::And, ref operands) => Some(self.masked(operands).unwrap_or(part)),
            Node::Bits(..) => Some(part),
            _ => None,
        })
    }

    /// `x & (size - 1)` as a remainder, which it stays for a size that is no power of two.
    fn masked(&self, operands: &[Term]) -> Option<Term> {
        let (&first, &second) = operands.iter().collect_tuple()?;
        let (mask, value) =
            first.as_int().zip(Some(second)).or(second.as_int().zip(Some(first)))?;
        let is_low_bits = mask > 0 && mask & (mask + 1) == 0;
        is_low_bits.then(|| self.image(value).rem_euclid(self.constant(mask) + 1))
    }
}

fn large_constants(program: &Program) -> BTreeSet<i128> {
    let mut constants = BTreeSet::new();
    walk(&program.body, &mut |stmt| {
        let (StmtKind::Assign(_, term)
        | StmtKind::Assume(term, _)
        | StmtKind::Check(_, term)
        | StmtKind::If(term, ..)) = stmt.kind
        else {
            return;
        };
        // What is only stored, as in a table, decides nothing about a run's course.
        let is_scalar = term.arity() == 0;
        constants.extend(term.deep_subterms().iter().filter_map(|part| match *part.node() {
            Node::Int(value) if is_scalar => value.checked_abs(),
            Node::Compare(_, _, value) => value.checked_abs(),
            Node::Sum(ref poly) => poly.constant().checked_abs(),
            _ => None,
        }));
    });
    constants.retain(|constant| LARGE.contains(constant));
    constants
}
