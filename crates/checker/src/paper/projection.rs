//! Removes existential variables from formulas, and tidies those that stay.

use itertools::Itertools;
use loopwise_ir::{Constraint, Node, Symbol, Term};

use super::monotonic::indices;
use super::transition::variables;

/// What removing a variable may cost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Loss {
    /// The result is equivalent.
    None,
    /// The result may be weaker, but keeps every read of an array.
    Arithmetic,
}

/// A formula that follows from this one, and whose variables are mathematical integers, as those of
/// a quantifier must be. Each cell that is read of a chosen array becomes a variable.
pub(super) fn over_integers(mut formula: Term) -> Term {
    for chosen in variables(formula).into_iter().filter(|it| it.arity() > 0 || it.ty().is_some()) {
        let mut cells: Vec<(&[Term], Term)> = Vec::new();
        let mut to_variable = |part: Term| {
            let index: &[Term] = match part.node() {
                Node::Select(array, index) if *array == chosen => index,
                Node::Symbol(symbol) if *symbol == chosen && chosen.arity() == 0 => &[],
                _ if chosen.arity() > 0 && part.node().binder().is_some() => return Some(part),
                _ => return None,
            };
            cells.push((index, Symbol::fresh(chosen.name()).into()));
            cells.last().map(|cell| cell.1)
        };
        let mut parts = formula.rewrite(&mut to_variable).conjuncts();
        for ((here, x), (there, y)) in cells.iter().tuple_combinations() {
            parts.push(Term::same_index(here, there).implies(x.equals(*y)));
        }
        if let Some(ty) = chosen.ty() {
            parts.extend(cells.iter().map(|cell| cell.1.in_range(ty.lowest(), ty.highest() + 1)));
        }
        formula = Term::all(parts.into_iter().filter(|part| !part.mentions(chosen)));
    }
    formula
}

/// The cube with as few variables as can be, each an index on its own where possible.
pub(super) fn project(mut cube: Term, loss: Loss) -> Term {
    loop {
        let newest_first = || variables(cube).into_iter().rev();
        let solved = newest_first().find_map(|variable| by_equation(cube, variable));
        match solved.or_else(|| newest_first().find_map(|it| by_bounds(cube, it, loss))) {
            Some(smaller) => cube = smaller,
            None => return variables(cube).into_iter().fold(cube, as_plain_index),
        }
    }
}

/// The existential closure of a formula.
pub(super) fn closed(formula: Term) -> Term {
    Term::exists(&variables(formula), formula)
}

fn by_equation(cube: Term, variable: Symbol) -> Option<Term> {
    cube.conjuncts().into_iter().find_map(|literal| match literal.as_constraint()? {
        Constraint::Zero(difference) => {
            Some(cube.replace(variable, difference.solve_for(variable)?))
        }
        _ => None,
    })
}

/// Fourier–Motzkin elimination of a variable that is in no index. Over the integers it is exact if
/// each pair of bounds has a coefficient 1.
fn by_bounds(cube: Term, variable: Symbol, loss: Loss) -> Option<Term> {
    if indices(cube).iter().any(|index| index.mentions(variable)) {
        return None;
    }
    let (mut kept, mut lower, mut upper) = (Vec::new(), Vec::new(), Vec::new());
    let (mut has_holes, mut is_exact) = (false, true);
    for literal in cube.conjuncts() {
        let linear = literal.as_constraint().and_then(|constraint| {
            Some((constraint, constraint.term().linear_in(variable)?.0.as_int()?))
        });
        match linear {
            _ if !literal.mentions(variable) => kept.push(literal),
            Some((Constraint::NonNegative(term), slope)) if slope > 0 => lower.push((term, slope)),
            Some((Constraint::NonNegative(term), slope)) => upper.push((term, -slope)),
            Some((Constraint::Zero(term), slope)) => {
                lower.push((term * slope.signum(), slope.abs()));
                upper.push((term * -slope.signum(), slope.abs()));
            }
            Some((Constraint::NonZero(_), _)) => has_holes = true,
            None => is_exact = false,
        }
    }
    for (&(low, a), &(high, b)) in lower.iter().cartesian_product(&upper) {
        is_exact &= !has_holes && a.min(b) == 1;
        kept.push((low * b + high * a).at_least(0));
    }
    (is_exact || loss == Loss::Arithmetic).then(|| Term::all(kept))
}

/// Changes the variable so that `a[i + y]` reads `a[y]`.
fn as_plain_index(cube: Term, variable: Symbol) -> Term {
    let own = indices(cube).into_iter().filter(|index| variables(*index) == [variable]);
    let changes = own.filter_map(|index| {
        let (slope, offset) = index.linear_in(variable)?;
        let size = (offset.symbols().len(), offset.poly().constant().abs(), slope != Term::int(1));
        matches!(slope.as_int(), Some(1 | -1))
            .then(|| (size, (Term::from(variable) - offset) * slope))
    });
    changes.min().map_or(cube, |(_, value)| cube.replace(variable, value))
}
