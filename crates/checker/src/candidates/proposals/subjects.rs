//! The comparisons of cells that facts about ranges are made of.

use itertools::Itertools;
use loopwise_ir::{Node, Relation, Substitution, Symbol, Term};

use super::goals::clauses;
use super::site::{Site, access, at_present, reads_cells, unwrapped};
use super::vocabulary::{Vocabulary, choices};
use crate::candidates::Level;
use crate::candidates::sampling::index_variables;

/// The most subjects about one cell and about two, before the widest level and at it.
const MAX_SINGLES: [usize; 2] = [48, 96];
const MAX_PAIRS: [usize; 2] = [4, 10];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// Over the second index variable.
    Cell,
    /// Over both, with the first below the second.
    Ordered,
    /// Over both, in any order.
    Grid,
}

/// An integer over the index variables, and how it may compare with zero. It may always be zero.
#[derive(Clone, Copy)]
pub(super) struct Subject {
    pub(super) difference: Term,
    pub(super) shape: Shape,
    pub(super) has_order: bool,
    pub(super) may_differ: bool,
    /// Whether the program makes this very comparison.
    pub(super) is_stated: bool,
}

impl Subject {
    /// Formulas, the strongest first, each with whether it allows less, equal and greater.
    pub(super) fn claims(&self) -> Vec<(Term, [bool; 3])> {
        let it = self.difference;
        let mut claims = vec![(it.equals(0), [false, true, false])];
        if self.has_order {
            claims.push((it.less(0), [true, false, false]));
            claims.push((it.greater(0), [false, false, true]));
            claims.push((it.at_most(0), [true, true, false]));
            claims.push((it.at_least(0), [false, true, true]));
        }
        if self.may_differ {
            claims.push((it.differs(0), [true, false, true]));
        }
        claims
    }

    fn stated(formula: Term, shape: Shape) -> Subject {
        let (difference, has_order, may_differ) = match *formula.node() {
            Node::Compare(left, relation, bound) => {
                let has_order = matches!(relation, Relation::AtLeast | Relation::AtMost);
                // `x < y` is kept as `x - y <= -1`, and `x <= y` may be what holds.
                let is_strict = has_order && bound.abs() == 1 && left.poly().monomials().len() > 1;
                (if is_strict { left } else { left - bound }, has_order, !has_order)
            }
            _ => ((!formula).indicator(), false, true),
        };
        Subject { difference, shape, has_order, may_differ, is_stated: true }
    }
}

/// `given` are the program's assumptions, and `inherited` the subjects of earlier loops.
pub(super) fn subjects(
    site: &Site,
    vocabulary: &Vocabulary,
    given: &[Term],
    inherited: &[Subject],
) -> Vec<Subject> {
    let wanted = site.sketch.goals.iter().flat_map(|(tests, goal)| clauses(tests, *goal));
    let given = given.iter().filter(|it| site.moves(**it)).flat_map(|it| clauses(&[], *it));
    let formulas = wanted.chain(given).chain(site.inside.atoms.iter().copied()).chain(stored(site));
    let formulas = formulas.filter(|formula| reads_cells(*formula)).unique();
    let mut all = formulas.flat_map(|formula| abstractions(site, formula)).collect_vec();
    all.extend(templates(site, vocabulary));
    all.extend(
        inherited.iter().filter(|it| site.moves(it.difference) && is_known(site, it.difference)),
    );

    let mut merged: Vec<Subject> = Vec::new();
    for subject in all.into_iter().filter(|subject| reads_cells(subject.difference)) {
        let is_same = |known: &&mut Subject| {
            known.shape == subject.shape
                && [subject.difference, -subject.difference].contains(&known.difference)
        };
        match merged.iter_mut().find(is_same) {
            Some(known) => {
                known.has_order |= subject.has_order;
                known.may_differ |= subject.may_differ;
            }
            None => merged.push(subject),
        }
    }
    let width = usize::from(site.level == Level::Wide);
    let (singles, pairs): (Vec<_>, Vec<_>) =
        merged.into_iter().partition(|it| it.shape == Shape::Cell);
    pairs
        .into_iter()
        .take(MAX_PAIRS[width])
        .chain(singles.into_iter().take(MAX_SINGLES[width]))
        .collect()
}

fn is_known(site: &Site, term: Term) -> bool {
    term.symbols().iter().all(|symbol| site.knows(*symbol) || index_variables().contains(symbol))
}

/// For each cell that an iteration writes, that it holds what the iteration makes of the first values.
fn stored(site: &Site) -> Vec<Term> {
    let arrays = site.moving().filter(|variable| variable.arity() > 0).collect_vec();
    let at_entry: Substitution = arrays.iter().map(|a| (*a, a.at_entry(site.id).into())).collect();
    let mut equations = Vec::new();
    for &array in &arrays {
        let next = site.next(array);
        let writes =
            next.subterms().into_iter().filter(|part| matches!(part.node(), Node::Store(..)));
        for (_, index) in writes.filter_map(access).unique().take(4) {
            let values = [next.select(&index)]
                .into_iter()
                .flat_map(|all| [vec![all], choices(all)].concat());
            let cell = Term::from(array).select(&index);
            equations.extend(values.map(|value| cell.equals(value.substitute(&at_entry))));
        }
    }
    equations
}

/// The formula about any cell, or pair of cells, instead of the ones that some counters pick.
fn abstractions(site: &Site, formula: Term) -> Vec<Subject> {
    let reads = formula.deep_subterms().into_iter().filter_map(access).collect_vec();
    let in_indices = reads.iter().flat_map(|(_, index)| index).flat_map(|index| index.symbols());
    let scalars = in_indices.copied().filter(|x| x.arity() == 0 && formula.mentions(*x)).unique();
    let (unknown, known): (Vec<_>, Vec<_>) = scalars.partition(|x| !site.knows(*x));
    let moving = known.into_iter().filter(|x| site.written.contains(x)).collect_vec();
    let indices = reads.iter().sorted_by_key(|(array, _)| !site.written.contains(array));
    let indices = indices.flat_map(|(_, index)| index).copied().collect_vec();

    let mut found = Vec::new();
    match unknown[..] {
        [] => {
            for &counter in &moving {
                let there = position(counter, &indices);
                found.push((formula.replace(counter, there), Shape::Cell));
                found.push((
                    formula.substitute(&in_step(site, counter, there, &moving)),
                    Shape::Cell,
                ));
            }
        }
        [only] => {
            found.push((formula.replace(only, position(only, &indices)), Shape::Cell));
            found
                .extend(moving.iter().flat_map(|counter| pairs(formula, [*counter, only], &reads)));
        }
        [first, second] => found.extend(pairs(formula, [first, second], &reads)),
        _ => {}
    }
    let found = found.into_iter().map(|(formula, shape)| (at_present(formula), shape)).unique();
    let found = found.filter(|(formula, _)| is_known(site, *formula));
    found.map(|(formula, shape)| Subject::stated(formula, shape)).collect()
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

fn pairs(formula: Term, [x, y]: [Symbol; 2], reads: &[(Symbol, Vec<Term>)]) -> Vec<(Term, Shape)> {
    let [first, second] = index_variables().map(Term::from);
    let over = |x, y| formula.substitute(&[(x, first), (y, second)].into_iter().collect());
    let arrays_at = |variable| {
        let picked =
            reads.iter().filter(move |(_, index)| index.iter().any(|i| i.mentions(variable)));
        picked.map(|(array, _)| *array)
    };
    if arrays_at(x).any(|array| array.arity() == 1 && arrays_at(y).contains(&array)) {
        vec![(over(x, y), Shape::Ordered), (over(y, x), Shape::Ordered)]
    } else {
        vec![(over(x, y), Shape::Grid)]
    }
}

/// Each array against itself, its first contents, and each value that the loop has in hand.
fn templates(site: &Site, vocabulary: &Vocabulary) -> Vec<Subject> {
    let [first, second] = index_variables().map(Term::from);
    let atoms = site.inside.atoms.iter().chain(&site.in_goals.atoms).copied();
    let atoms =
        atoms.filter(|atom| reads_cells(*atom)).map(|atom| Subject::stated(atom, Shape::Cell));
    let atoms = atoms.collect_vec();
    let has_order = atoms.iter().any(|atom| atom.has_order);
    let may_differ = atoms.iter().any(|atom| atom.may_differ);
    let subject =
        |difference, shape| Subject { difference, shape, has_order, may_differ, is_stated: false };

    let arrays = site.inside.accesses.iter().map(|(array, _)| *array).filter(|a| site.knows(*a));
    let arrays = arrays.unique().collect_vec();
    let mut found = Vec::new();
    for &array in arrays.iter().filter(|array| site.written.contains(array)) {
        let (index, shape) = match array.arity() {
            1 => (vec![second], Shape::Cell),
            2 => (vec![first, second], Shape::Grid),
            _ => continue,
        };
        let change =
            Term::from(array).select(&index) - Term::from(array.at_entry(site.id)).select(&index);
        found.push(Subject { has_order: false, may_differ: false, ..subject(change, shape) });
    }
    let lines = arrays.iter().filter(|array| array.arity() == 1).map(|array| Term::from(*array));
    if has_order {
        found.extend(
            lines
                .clone()
                .map(|a| subject(a.select(&[first]) - a.select(&[second]), Shape::Ordered)),
        );
    }
    let values = values(site, vocabulary, &atoms);
    let against = values.iter().cartesian_product(lines.clone());
    found.extend(
        against.map(|(value, array)| subject(array.select(&[second]) - *value, Shape::Cell)),
    );
    if site.level == Level::Wide && has_order {
        let across =
            lines.tuple_combinations().map(|(a, b)| a.select(&[first]) - b.select(&[second]));
        found.extend(across.map(|difference| subject(difference, Shape::Grid)));
    }
    found
}

/// What cells are compared with or set to, and the cells at the loop's positions.
fn values(site: &Site, vocabulary: &Vocabulary, atoms: &[Subject]) -> Vec<Term> {
    let compared = atoms.iter().filter_map(|atom| {
        let poly = atom.difference.poly();
        let (cell, sign) =
            *poly.monomials().iter().filter(|(m, _)| reads_cells(*m)).exactly_one().ok()?;
        (sign.abs() == 1).then(|| cell - atom.difference * sign)
    });
    let parts = site.moving().flat_map(|variable| site.next(variable).subterms());
    let stored = parts.filter_map(|part| {
        if let Node::Store(.., value) = part.node() { Some(*value) } else { None }
    });
    let kept =
        site.moving_scalars().into_iter().map(Term::from).filter(|x| !site.kinds.is_index(*x));
    let kept = kept.filter(|x| {
        x.as_symbol().is_some_and(|x| {
            choices(site.next(x)).iter().any(|v| v.as_int().is_none() && *v != x.into())
        })
    });
    let accesses = site.all_pieces().into_iter().flat_map(|pieces| &pieces.accesses);
    let read = accesses.map(|(array, index)| Term::from(*array).select(index));
    let lines =
        site.inside.accesses.iter().map(|(array, _)| *array).filter(|a| a.arity() == 1).unique();
    let positions = vocabulary
        .terms()
        .filter(|x| x.as_symbol().is_some() && site.moves(*x) && site.kinds.is_index(*x));
    let pointed = lines.cartesian_product(positions).map(|(a, x)| Term::from(a).select(&[x]));
    let all = compared.chain(stored).chain(kept).chain(read).chain(pointed);
    all.filter_map(|value| site.localise(unwrapped(value))).unique().collect()
}
