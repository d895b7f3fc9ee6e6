//! Affine equalities that hold in all samples, by Gaussian elimination.

use itertools::Itertools;
use loopwise_ir::Term;
use num_integer::Integer;

use crate::candidates::sampling::Samples;

/// Larger coefficients are accidents of the samples.
const MAX_COEFFICIENT: i128 = 64;

/// A combination of the terms, and its values.
struct Row {
    coefficients: Vec<i128>,
    values: Vec<i128>,
}

/// For each term that is an affine function of those before it, that equation.
pub(super) fn equalities(terms: &[Term], samples: &Samples) -> Vec<Term> {
    let terms = [&[Term::int(1)], terms].concat();
    let columns = terms.iter().map(|term| Some(samples.column(*term)?.values().to_vec()));
    let (mut basis, mut found): (Vec<Row>, _) = (Vec::new(), Vec::new());
    for (position, column) in columns.enumerate() {
        let Some(values) = column.filter(|values| values.len() > terms.len()) else { continue };
        let coefficients = (0..terms.len()).map(|other| (other == position).into()).collect();
        let row = Row { coefficients, values: values.into_iter().map_into().collect() };
        match basis.iter().try_fold(row, Row::reduced) {
            Some(row) if row.pivot().is_some() => basis.push(row),
            Some(row) if row.coefficients.iter().all(|c| c.abs() <= MAX_COEFFICIENT) => {
                let parts = terms.iter().zip(row.coefficients).map(|(term, c)| *term * c);
                found.push(parts.sum::<Term>().equals(0));
            }
            _ => {}
        }
    }
    found
}

impl Row {
    fn pivot(&self) -> Option<usize> {
        self.values.iter().position(|value| *value != 0)
    }

    /// This row with a zero at the other's pivot. `None` if the numbers grow too large.
    fn reduced(self, other: &Row) -> Option<Row> {
        let pivot = other.pivot()?;
        let (ours, theirs) = (other.values[pivot], self.values[pivot]);
        let mix = |own: &[i128], others: &[i128]| {
            let pairs = own.iter().zip(others);
            let mixed =
                pairs.map(|(a, b)| a.checked_mul(ours)?.checked_sub(b.checked_mul(theirs)?));
            mixed.collect::<Option<Vec<_>>>()
        };
        let mut coefficients = mix(&self.coefficients, &other.coefficients)?;
        let mut values = mix(&self.values, &other.values)?;
        let common = coefficients.iter().fold(0, |gcd, c| gcd.gcd(c));
        coefficients.iter_mut().chain(&mut values).for_each(|number| *number /= common);
        Some(Row { coefficients, values })
    }
}
