//! Sortedness of neighbours, restated for any two cells.
//!
//! The two are equivalent, but only by an induction that Frama-C's provers do not make.

use itertools::Itertools;
use loopwise_ir::{CheckKind, Constraint, Node, Program, StmtKind, Symbol, Term, walk};

/// Whether some check of the program compares cells of one array at indices that are not tied.
pub(super) fn compares_distant_cells(program: &Program) -> bool {
    let is_distant = |part: &Term| matches!(ordered_cells(*part), Some(Order { low, high, .. }) if (high - low).as_int().is_none());
    let mut found = false;
    walk(&program.body, &mut |stmt| {
        if let StmtKind::Check(id, condition) = stmt.kind {
            let kind = program.obligation(id).kind;
            found |= matches!(kind, CheckKind::Assert | CheckKind::Contract)
                && condition.deep_subterms().iter().any(is_distant);
        }
    });
    found
}

/// `array[low] + gap <= array[high]`.
struct Order {
    array: Symbol,
    low: Term,
    high: Term,
    gap: i128,
}

fn ordered_cells(formula: Term) -> Option<Order> {
    let Constraint::NonNegative(difference) = formula.as_constraint()? else { return None };
    let poly = difference.poly();
    let cells = poly.monomials().iter().sorted_by_key(|(_, factor)| *factor);
    let (&(lesser, -1), &(greater, 1)) = cells.collect_tuple()? else { return None };
    match (lesser.node(), greater.node()) {
        (Node::Select(array, low), Node::Select(other, high))
            if array == other && low.len() == 1 =>
        {
            Some(Order { array: *array, low: low[0], high: high[0], gap: -poly.constant() })
        }
        _ => None,
    }
}

/// The formula with each ordering of neighbours over a range as one of all pairs in it.
pub(super) fn pairwise(formula: Term) -> Term {
    formula.rewrite(&mut |part| match *part.node() {
        _ if !part.has_binder() => Some(part),
        Node::Forall(binder) if binder.arity() == 1 => {
            let (variables, body) = binder.open();
            Some(all_pairs(variables[0], body).unwrap_or(part))
        }
        Node::Or(_) => None,
        _ => Some(part),
    })
}

fn all_pairs(variable: Symbol, body: Term) -> Option<Term> {
    let (orders, outside): (Vec<Term>, Vec<Term>) =
        body.disjuncts().into_iter().partition(|case| ordered_cells(*case).is_some());
    let Order { array, low, high, gap } = ordered_cells(orders.into_iter().exactly_one().ok()?)?;
    let direction =
        (high - low).as_int().filter(|step| step.abs() == 1 && (0..=1).contains(&gap))?;
    let shift = (if direction > 0 { low } else { high } - variable).as_int()?;

    let (k, l) = (Symbol::fresh("k"), Symbol::fresh("l"));
    let bounds = outside.into_iter().map(|case| {
        let (slope, _) = (!case).as_constraint().and_then(|it| match it {
            Constraint::NonNegative(room) => room.linear_in(variable),
            _ => None,
        })?;
        match slope.as_int()? {
            1 => Some((!case).replace(variable, Term::from(k) - shift)),
            -1 => Some((!case).replace(variable, Term::from(l) - shift - 1)),
            _ => None,
        }
    });
    let range = Term::all(bounds.collect::<Option<Vec<_>>>()?).and(Term::from(k).less(l));
    let [first, second] = [k, l].map(|index| Term::from(array).select(&[index.into()]));
    let holds = ((second - first) * direction).at_least(gap);
    Some(Term::forall(&[k, l], range.implies(holds)))
}
