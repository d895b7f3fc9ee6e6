//! Polynomials with rational coefficients.

use itertools::{EitherOrBoth, Itertools};
use num_integer::Integer;

use crate::{Node, Symbol, Term};

/// `(constant + Σ coefficient · monomial) / denominator`, in lowest terms.
///
/// Inside a term it is an integer for all integer values of its atoms, like `n (n + 1) / 2`, so
/// closed forms of sums add and multiply with no rounding.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Poly {
    monomials: Vec<(Term, i128)>,
    constant: i128,
    denominator: i128,
}

/// Past these, arithmetic stays unexpanded.
const MAX_MONOMIALS: usize = 1024;
const MAX_DEGREE: usize = 12;
const MAX_NUMBER: u128 = 1 << 124;

/// The most points at which to test that a polynomial is always an integer.
const MAX_GRID: usize = 2048;

impl Poly {
    pub(crate) fn of(term: Term) -> Poly {
        match term.node() {
            Node::Sum(poly) => poly.clone(),
            Node::Int(value) => Poly { monomials: Vec::new(), constant: *value, denominator: 1 },
            _ => Poly { monomials: vec![(term, 1)], constant: 0, denominator: 1 },
        }
    }

    /// Atoms and products of atoms, sorted, with their coefficients in the numerator.
    pub fn monomials(&self) -> &[(Term, i128)] {
        &self.monomials
    }

    /// The constant of the numerator.
    pub fn constant(&self) -> i128 {
        self.constant
    }

    pub fn denominator(&self) -> i128 {
        self.denominator
    }

    /// The polynomial times its denominator.
    pub fn numerator(&self) -> Term {
        Poly { denominator: 1, ..self.clone() }.into_term()
    }

    /// The caller guarantees that the polynomial is always an integer.
    pub(crate) fn into_term(self) -> Term {
        match (self.monomials.as_slice(), self.constant, self.denominator) {
            ([], constant, 1) => Term::int(constant),
            ([(monomial, 1)], 0, 1) => *monomial,
            _ => Term::intern(Node::Sum(self)),
        }
    }

    /// From sorted, distinct monomials; `None` if a number is too large.
    pub(crate) fn new(
        mut monomials: Vec<(Term, i128)>,
        mut constant: i128,
        mut denominator: i128,
    ) -> Option<Poly> {
        monomials.retain(|(_, coefficient)| *coefficient != 0);
        let numbers = || monomials.iter().map(|(_, c)| *c).chain([constant, denominator]);
        if numbers().any(|number| number.unsigned_abs() > MAX_NUMBER) {
            return None;
        }
        if denominator != 1 {
            let common = numbers().fold(0, |a, b| a.gcd(&b));
            monomials.iter_mut().for_each(|(_, coefficient)| *coefficient /= common);
            constant /= common;
            denominator /= common;
        }
        Some(Poly { monomials, constant, denominator })
    }

    pub(crate) fn plus(&self, other: &Poly) -> Option<Poly> {
        let (a, b) = (other.denominator, self.denominator);
        let mix = |x: i128, y: i128| x.checked_mul(a)?.checked_add(y.checked_mul(b)?);
        let pairs = self.monomials.iter().merge_join_by(&other.monomials, |x, y| x.0.cmp(&y.0));
        let monomials = pairs.map(|pair| match pair {
            EitherOrBoth::Both(x, y) => Some((x.0, mix(x.1, y.1)?)),
            EitherOrBoth::Left(x) => Some((x.0, mix(x.1, 0)?)),
            EitherOrBoth::Right(y) => Some((y.0, mix(0, y.1)?)),
        });
        let constant = mix(self.constant, other.constant)?;
        Poly::new(monomials.collect::<Option<_>>()?, constant, a.checked_mul(b)?)
    }

    pub(crate) fn times(&self, other: &Poly) -> Option<Poly> {
        let (left, right) = (&self.monomials, &other.monomials);
        if left.len() * right.len() > MAX_MONOMIALS {
            return None;
        }
        let mut products = Vec::new();
        for (these, scale) in [(left, other.constant), (right, self.constant)] {
            for &(monomial, coefficient) in these {
                products.push((monomial, coefficient.checked_mul(scale)?));
            }
        }
        for (&(x, a), &(y, b)) in left.iter().cartesian_product(right) {
            let factors = Term::sorted(x.factors().into_iter().chain(y.factors()));
            if factors.len() > MAX_DEGREE {
                return None;
            }
            products.push((Term::intern(Node::Product(factors)), a.checked_mul(b)?));
        }
        products.sort_by_key(|(monomial, _)| *monomial);
        let mut monomials: Vec<(Term, i128)> = Vec::new();
        for (monomial, coefficient) in products {
            match monomials.last_mut() {
                Some(last) if last.0 == monomial => last.1 = last.1.checked_add(coefficient)?,
                _ => monomials.push((monomial, coefficient)),
            }
        }
        let constant = self.constant.checked_mul(other.constant)?;
        Poly::new(monomials, constant, self.denominator.checked_mul(other.denominator)?)
    }

    /// This divided by a positive number, if that is always an integer.
    pub(crate) fn divided(&self, divisor: i128) -> Option<Poly> {
        let denominator = self.denominator.checked_mul(divisor)?;
        Poly::new(self.monomials.clone(), self.constant, denominator)
            .filter(|quotient| quotient.is_integer_valued())
    }

    /// A polynomial of degree `dᵢ` in its atoms is always an integer if it is one on the grid
    /// `0..=dᵢ`, as its coefficients in the binomial basis are differences of those values.
    fn is_integer_valued(&self) -> bool {
        let modulus = self.denominator;
        if modulus == 1 {
            return true;
        }
        if self.constant % modulus != 0 || modulus > 1 << 60 {
            return false;
        }
        let fractional = self.monomials.iter().filter(|(_, c)| c % modulus != 0);
        let rows = fractional.map(|(m, c)| (m.factors(), c % modulus)).collect_vec();
        let atoms = rows.iter().flat_map(|(factors, _)| factors).copied().unique().collect_vec();
        let degree = |atom: &Term| {
            rows.iter().map(|(factors, _)| factors.iter().filter(|f| *f == atom).count()).max()
        };
        let sides = atoms.iter().map(|atom| 0..degree(atom).unwrap_or(0) as i128 + 1).collect_vec();
        let points = sides.iter().try_fold(1usize, |n, side| n.checked_mul(side.end as usize));
        points.is_some_and(|points| points <= MAX_GRID)
            && sides.into_iter().multi_cartesian_product().all(|point| {
                let value = |atom: &Term| atoms.iter().position(|a| a == atom).map(|i| point[i]);
                let row = |(factors, c): &(Vec<Term>, i128)| {
                    factors.iter().filter_map(value).fold(*c, |product, x| product * x % modulus)
                };
                rows.iter().map(row).sum::<i128>() % modulus == 0
            })
    }
}

impl Term {
    pub fn poly(self) -> Poly {
        Poly::of(self)
    }

    /// The atoms of a monomial.
    pub fn factors(self) -> Vec<Term> {
        if let Node::Product(factors) = self.node() { factors.to_vec() } else { vec![self] }
    }

    /// Writes the integer as `slope * symbol + rest`, where neither part mentions `symbol`.
    pub fn linear_in(self, symbol: Symbol) -> Option<(Term, Term)> {
        if !self.mentions(symbol) {
            return Some((Term::int(0), self));
        }
        let variable = Term::from(symbol);
        let is_linear = |monomial: Term| {
            let inside = monomial.factors().into_iter().filter(|atom| atom.mentions(symbol));
            inside.at_most_one().is_ok_and(|atom| atom.is_none_or(|atom| atom == variable))
        };
        self.poly().monomials.iter().all(|(monomial, _)| is_linear(*monomial)).then(|| {
            let rest = self.replace(symbol, 0);
            (self.replace(symbol, 1) - rest, rest)
        })
    }

    /// The value of `symbol` that makes this integer zero, if its coefficient is 1 or -1.
    pub fn solve_for(self, symbol: Symbol) -> Option<Term> {
        let (slope, rest) = self.linear_in(symbol)?;
        matches!(slope.as_int(), Some(1 | -1)).then(|| -rest * slope)
    }
}
