//! From a statement about the cells that some counters pick to one about any cell.

use itertools::Itertools;
use loopwise_ir::{Node, Relation, Substitution, Symbol, Term};

use super::site::{Access, Site, access, choices, is_at_head, reads_cells};
use super::subjects::Shape;
use crate::candidates::sampling::index_variables;

/// The most writes to one array that are looked at.
const MAX_WRITES: usize = 4;

/// Whether the term speaks only of the index variables and of what an invariant can.
fn is_known(site: &Site, term: Term) -> bool {
    term.symbols().iter().all(|symbol| site.knows(*symbol) || index_variables().contains(symbol))
}

/// The cells that an iteration writes, outside inner loops.
fn writes(site: &Site) -> Vec<Access> {
    let of = |array: Symbol| {
        let parts = site.next(array).subterms().into_iter();
        let stores = parts.filter(|part| matches!(part.node(), Node::Store(..))).filter_map(access);
        let own = stores.filter(move |(written, index)| {
            *written == array && !index.iter().flat_map(|i| i.symbols()).any(|it| is_at_head(*it))
        });
        own.unique().take(MAX_WRITES)
    };
    site.moving().filter(|variable| variable.arity() > 0).flat_map(of).collect()
}

/// That each cell which an iteration writes holds what that iteration makes of the first contents.
pub(super) fn stored(site: &Site) -> Vec<Term> {
    let arrays = site.moving().filter(|variable| variable.arity() > 0);
    let at_entry: Substitution = arrays.map(|a| (a, a.at_entry(site.id).into())).collect();
    let equations = writes(site).into_iter().flat_map(|(array, index)| {
        let (cell, value) = (Term::from(array).select(&index), site.next(array).select(&index));
        let values = [value].into_iter().chain(choices(value)).unique();
        values.map(|value| cell.equals(value.substitute(&at_entry))).collect_vec()
    });
    equations.collect()
}

/// For each later loop that looks for a cell equal to some other, that it will find one.
pub(super) fn searches(site: &Site) -> Vec<Term> {
    let is_match = |test: &Term| matches!(test.node(), Node::Compare(_, Relation::Equal, _));
    let tests = site.later.atoms.iter().flat_map(|atom| [*atom, !*atom]);
    let matches = tests.filter(|test| is_match(test) && reads_cells(*test));
    let searches = matches.filter_map(|test| {
        let &(counter, start) =
            site.sketch.later_starts.iter().rfind(|(it, _)| test.mentions(*it))?;
        let bounds = site.later.atoms.iter().filter(|atom| !reads_cells(**atom));
        let ends = bounds.filter_map(|atom| atom.as_constraint()?.term().solve_for(counter));
        let end = ends.map(|end| end - end.poly().constant()).find(|end| site.knows_all(*end))?;
        Some(Term::exists_in(start, end, |k| test.replace(counter, k)))
    });
    searches.collect()
}

/// The formula over the index variables, in each way that makes sense.
pub(super) fn abstractions(site: &Site, formula: Term) -> Vec<(Term, Shape)> {
    let reads = formula.deep_subterms().into_iter().filter_map(access).collect_vec();
    let indices = reads.iter().sorted_by_key(|(array, _)| !site.written.contains(array));
    let indices = indices.flat_map(|(_, index)| index).copied().collect_vec();
    let scalars = indices.iter().flat_map(|index| index.symbols()).copied();
    let scalars = scalars.filter(|x| x.arity() == 0 && formula.mentions(*x)).unique();
    let (unknown, known): (Vec<_>, Vec<_>) = scalars.partition(|x| !site.knows(*x));
    let moving = known.into_iter().filter(|x| site.written.contains(x)).collect_vec();

    let mut found = Vec::new();
    for &variable in if unknown.is_empty() { &moving } else { &unknown } {
        let there = position(variable, &indices);
        found.push((formula.replace(variable, there), Shape::Cell));
        if unknown.is_empty() {
            found.push((formula.substitute(&in_step(site, variable, there, &moving)), Shape::Cell));
        }
    }
    let is_read_only =
        formula.symbols().iter().all(|x| x.arity() == 0 || !site.written.contains(x));
    if is_read_only || reads.iter().any(|(array, _)| array.arity() == 2) || unknown.len() > 1 {
        let all = unknown.iter().chain(&moving).copied().tuple_combinations();
        let both = all.filter(|(x, _)| unknown.contains(x));
        found.extend(both.flat_map(|(x, y)| pairs(formula, [y, x], &reads)));
    }
    let found =
        found.into_iter().filter_map(|(formula, shape)| Some((site.at_present(formula)?, shape)));
    found.filter(|(formula, _)| is_known(site, *formula)).unique().collect()
}

/// The value of a counter at which the highest index that it picks is the index variable.
fn position(counter: Symbol, indices: &[Term]) -> Term {
    let k = Term::from(index_variables()[1]);
    let solvable = indices.iter().filter(|index| index.solve_for(counter).is_some());
    let plainest =
        solvable.min_by_key(|index| (index.poly().monomials().len(), -index.poly().constant()));
    plainest.and_then(|index| (*index - k).solve_for(counter)).unwrap_or(k)
}

/// The values of all counters in the iteration in which one of them has the given value.
fn in_step(site: &Site, counter: Symbol, value: Term, counters: &[Symbol]) -> Substitution {
    let own = site.step(counter).filter(|step| step.abs() == 1).unwrap_or(0);
    let others = counters
        .iter()
        .map(|&other| (other, (value - counter) * (own * site.step(other).unwrap_or(0)) + other));
    others.chain([(counter, value)]).collect()
}

fn pairs(formula: Term, [x, y]: [Symbol; 2], reads: &[Access]) -> Vec<(Term, Shape)> {
    let [first, second] = index_variables().map(Term::from);
    let over = |for_x, for_y| formula.substitute(&[(x, for_x), (y, for_y)].into_iter().collect());
    let arrays_at = |variable| {
        let picked =
            reads.iter().filter(move |(_, index)| index.iter().any(|i| i.mentions(variable)));
        picked.map(|(array, _)| *array)
    };
    let ordered = [(over(first, second), Shape::Ordered), (over(second, first), Shape::Ordered)];
    match arrays_at(x).find(|array| arrays_at(y).contains(array)) {
        Some(array) if array.arity() == 1 => ordered.to_vec(),
        Some(_) => {
            let is_row = |(_, index): &Access| index[0].mentions(x);
            let cell =
                if reads.iter().any(is_row) { over(first, second) } else { over(second, first) };
            vec![(cell, Shape::Grid)]
        }
        None => {
            [[(over(first, second), Shape::Grid), (over(second, second), Shape::Cell)], ordered]
                .concat()
        }
    }
}
