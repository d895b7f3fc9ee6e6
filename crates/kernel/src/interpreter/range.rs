//! The ranges of quantified variables.

use itertools::Itertools;
use loopwise_ir::{Constraint, Symbol, Term};

/// The most constraints to keep while variables are eliminated.
const MAX_CONSTRAINTS: usize = 64;

/// Bounds on one variable, over the variables before it. Outside them the body is true.
pub(super) struct Range {
    pub(super) variable: Symbol,
    pub(super) lower: Vec<Term>,
    pub(super) upper: Vec<Term>,
}

/// For each variable in order, bounds on where `body` can be false.
pub(super) fn ranges(variables: &[Symbol], body: Term) -> Vec<Range> {
    let guard = (!body).conjuncts().into_iter().flat_map(|part| match part.as_constraint() {
        Some(Constraint::NonNegative(term)) => vec![term],
        Some(Constraint::Zero(term)) => vec![term, -term],
        _ => Vec::new(),
    });
    let mut naturals = guard.collect_vec();
    let mut ranges = Vec::new();
    // Fourier–Motzkin elimination, from the last variable to the first.
    for &variable in variables.iter().rev() {
        let (involved, others): (Vec<_>, Vec<_>) =
            naturals.iter().partition(|t| t.mentions(variable));
        let linear = involved.iter().filter_map(|term: &Term| {
            let (slope, rest) = term.linear_in(variable)?;
            Some((slope.as_int().filter(|slope| *slope != 0)?, rest))
        });
        let (rising, falling): (Vec<_>, Vec<_>) = linear.partition(|(slope, _)| *slope > 0);
        let combined =
            rising.iter().cartesian_product(&falling).map(|(&(a, x), &(b, y))| x * -b + y * a);
        naturals = others.into_iter().chain(combined).take(MAX_CONSTRAINTS).collect();
        ranges.push(Range {
            variable,
            lower: rising.iter().map(|&(slope, rest)| -rest.div_euclid(slope)).collect(),
            upper: falling.iter().map(|&(slope, rest)| rest.div_euclid(-slope)).collect(),
        });
    }
    ranges.reverse();
    ranges
}
