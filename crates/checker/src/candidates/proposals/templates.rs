//! Subjects that need no comparison in the program: each array against itself, against its first
//! contents, and against each value that the loop has in hand.

use itertools::Itertools;
use loopwise_ir::{Node, Symbol, Term};

use super::site::{Site, access, choices, reads_cells, unwrapped};
use super::subjects::{Shape, Sign, Subject};
use super::vocabulary::Vocabulary;
use crate::candidates::Level;
use crate::candidates::sampling::index_variables;

pub(super) fn templates(site: &Site, vocabulary: &Vocabulary) -> Vec<Subject> {
    let atoms = site.inside.atoms.iter().chain(&site.in_goals.atoms).copied();
    let atoms =
        atoms.filter(|atom| reads_cells(*atom)).map(|atom| Subject::stated(atom, Shape::Cell));
    let atoms = atoms.collect_vec();
    let used = atoms.iter().flat_map(|atom| &atom.signs).copied();
    let signs = used.chain([Sign::Zero]).sorted().dedup().collect_vec();
    let arrays = site.inside.accesses.iter().map(|(array, _)| *array);
    let lines =
        arrays.filter(|array| array.arity() == 1 && site.knows(*array)).unique().collect_vec();

    let mut found = frames(site);
    if signs.contains(&Sign::Negative) {
        found.extend(orders(site, &lines));
    }
    let values = values(site, vocabulary, &atoms, &lines);
    found.extend(values.iter().cartesian_product(&lines).map(|(value, array)| Subject {
        difference: cell(*array, 1) - *value,
        shape: Shape::Cell,
        signs: signs.clone(),
        is_stated: false,
    }));
    found
}

fn cell(array: Symbol, variable: usize) -> Term {
    Term::from(array).select(&[index_variables()[variable].into()])
}

fn frames(site: &Site) -> Vec<Subject> {
    let index = index_variables().map(Term::from);
    let frames = site.moving().filter_map(|array| {
        let (index, shape) = match array.arity() {
            1 => (&index[1..], Shape::Cell),
            2 => (&index[..], Shape::Grid),
            _ => return None,
        };
        let [now, then] = [array, array.at_entry(site.id)].map(|it| Term::from(it).select(index));
        Some(Subject::holding(now.equals(then), shape))
    });
    frames.collect()
}

fn orders(site: &Site, lines: &[Symbol]) -> Vec<Subject> {
    let order = |left, right, shape| Subject {
        difference: cell(left, 0) - cell(right, 1),
        shape,
        signs: vec![Sign::NotPositive, Sign::NotNegative],
        is_stated: false,
    };
    let duels = site.inside.atoms.iter().filter_map(|atom| duel(*atom)).collect_vec();
    let is_ranked = |array: &&Symbol| {
        site.written.contains(array) || duels.iter().any(|(dueller, ..)| dueller == *array)
    };
    let mut found =
        lines.iter().filter(is_ranked).map(|a| order(*a, *a, Shape::Ordered)).collect_vec();
    // Of two cells that the loop compares, one may be the best so far without its being known which.
    for &(array, left, right) in
        duels.iter().filter(|it| site.knows_all(it.1) && site.knows_all(it.2))
    {
        let other = cell(array, 1);
        let beaten = [
            other.at_most(left).or(other.at_most(right)),
            other.at_least(left).or(other.at_least(right)),
        ];
        if !site.written.contains(&array) {
            found.extend(beaten.map(|formula| Subject::holding(formula, Shape::Cell)));
        }
    }
    if site.level == Level::Wide {
        found.extend(lines.iter().tuple_combinations().map(|(a, b)| order(*a, *b, Shape::Grid)));
    }
    found
}

/// The array and its two cells, if the comparison is of those.
fn duel(atom: Term) -> Option<(Symbol, Term, Term)> {
    let difference = atom.as_constraint()?.term().poly();
    let [(left, _), (right, _)] = *difference.monomials() else { return None };
    let (array, other) = (access(left)?.0, access(right)?.0);
    (array == other && array.arity() == 1).then_some((array, left, right))
}

/// What cells are compared with or set to, what is taken from them, and the cells at hand.
fn values(site: &Site, vocabulary: &Vocabulary, atoms: &[Subject], lines: &[Symbol]) -> Vec<Term> {
    let compared = atoms.iter().filter_map(|atom| {
        let poly = atom.difference.poly();
        let (cell, sign) =
            *poly.monomials().iter().filter(|(m, _)| reads_cells(*m)).exactly_one().ok()?;
        (sign.abs() == 1).then(|| cell - atom.difference * sign)
    });
    let parts = site.moving().flat_map(|variable| site.next(variable).subterms());
    let stored = parts.filter_map(|part| match part.node() {
        Node::Store(.., value) => Some(choices(*value)),
        _ => None,
    });
    let is_taken = |x: &Symbol| {
        let is_new = |value: &Term| value.as_int().is_none() && (*value - *x).as_int().is_none();
        !site.kinds.is_index((*x).into()) && choices(site.next(*x)).iter().any(is_new)
    };
    let taken = site.moving_scalars().into_iter().filter(is_taken).map(Term::from);
    let accesses = site.all_pieces().into_iter().flat_map(|pieces| &pieces.accesses);
    let read = accesses.map(|(array, index)| Term::from(*array).select(index));
    let read =
        read.filter(|cell| !cell.symbols().iter().any(|array| is_only_written(site, *array)));
    let positions = vocabulary.terms().filter(|x| {
        x.as_symbol().is_some_and(|x| site.written.contains(&x) && !site.is_counter(x))
            && site.kinds.is_index(*x)
    });
    let pointed =
        lines.iter().cartesian_product(positions).map(|(a, x)| Term::from(*a).select(&[x]));
    let all = itertools::chain!(compared, stored.flatten(), taken, read, pointed);
    all.filter_map(|value| site.localise(unwrapped(value))).unique().collect()
}

/// Whether the symbol is an array that the loop fills without testing it.
fn is_only_written(site: &Site, array: Symbol) -> bool {
    array.arity() > 0
        && site.written.contains(&array)
        && !site.inside.atoms.iter().any(|atom| atom.mentions(array))
}
