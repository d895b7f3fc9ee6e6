//! The comparisons of cells that facts about ranges are made of.

use itertools::Itertools;
use loopwise_ir::{Node, Relation, Symbol, Term};

use super::abstraction::{abstractions, searches, stored};
use super::goals::clauses;
use super::site::{Site, reads_cells};
use super::templates::templates;
use super::vocabulary::Vocabulary;
use crate::candidates::Level;
use crate::candidates::sampling::index_variables;

/// The most subjects about one cell and about two, before the widest level and at it.
const MAX_SINGLES: [usize; 2] = [48, 96];
const MAX_PAIRS: [usize; 2] = [6, 10];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// Over the second index variable.
    Cell,
    /// Over both, with the first below the second.
    Ordered,
    /// Over both, in any order.
    Grid,
}

/// A comparison with zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sign {
    Zero,
    Negative,
    Positive,
    NotPositive,
    NotNegative,
    NotZero,
}

impl Sign {
    pub(super) const ORDERS: [Sign; 5] =
        [Sign::Zero, Sign::Negative, Sign::Positive, Sign::NotPositive, Sign::NotNegative];

    pub(super) fn of(self, term: Term) -> Term {
        match self {
            Sign::Zero => term.equals(0),
            Sign::Negative => term.less(0),
            Sign::Positive => term.greater(0),
            Sign::NotPositive => term.at_most(0),
            Sign::NotNegative => term.at_least(0),
            Sign::NotZero => term.differs(0),
        }
    }

    /// The signs, from -1 to 1, that it rules out.
    pub(super) fn excluded(self) -> impl Iterator<Item = i128> {
        (-1..=1).filter(move |sign| self.of(Term::int(*sign)).is_false())
    }

    fn mirrored(self) -> Sign {
        match self {
            Sign::Negative => Sign::Positive,
            Sign::Positive => Sign::Negative,
            Sign::NotPositive => Sign::NotNegative,
            Sign::NotNegative => Sign::NotPositive,
            symmetric => symmetric,
        }
    }
}

/// An integer over the index variables, and how it may compare with zero.
#[derive(Clone)]
pub(super) struct Subject {
    pub(super) difference: Term,
    pub(super) shape: Shape,
    /// The strongest first.
    pub(super) signs: Vec<Sign>,
    /// Whether the program makes this very comparison.
    pub(super) is_stated: bool,
}

impl Subject {
    /// That the formula holds.
    pub(super) fn holding(formula: Term, shape: Shape) -> Subject {
        let difference = match formula.node() {
            &Node::Compare(left, Relation::Equal, bound) => left - bound,
            _ => (!formula).indicator(),
        };
        Subject { difference, shape, signs: vec![Sign::Zero], is_stated: false }
    }

    /// That the formula holds, or, for a comparison of one cell, anything of its sort.
    pub(super) fn stated(formula: Term, shape: Shape) -> Subject {
        let Node::Compare(left, relation, bound) = *formula.node() else {
            return Subject { is_stated: true, ..Subject::holding(formula, shape) };
        };
        // `x < y` is kept as `x - y <= -1`.
        let is_strict = bound.abs() == 1 && left.poly().monomials().len() > 1;
        let (difference, mut signs) = match relation {
            Relation::Equal | Relation::Unequal => (left - bound, vec![Sign::Zero, Sign::NotZero]),
            _ => (if is_strict { left } else { left - bound }, Sign::ORDERS.to_vec()),
        };
        if shape != Shape::Cell {
            signs.retain(|sign| sign.of(difference) == formula);
        }
        Subject { difference, shape, signs, is_stated: true }
    }

    /// Takes in the other's signs, if it is about the same comparison.
    fn absorb(&mut self, other: &Subject) -> bool {
        let is_mirrored = self.difference == -other.difference;
        let is_same =
            self.shape == other.shape && (is_mirrored || self.difference == other.difference);
        if is_same {
            let signs =
                other.signs.iter().map(|sign| if is_mirrored { sign.mirrored() } else { *sign });
            self.signs = self.signs.iter().copied().chain(signs).sorted().dedup().collect();
        }
        is_same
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
    let formulas = wanted
        .chain(given)
        .chain(searches(site))
        .chain(site.inside.atoms.iter().copied().map(weaker));
    let stated = formulas.filter(|formula| reads_cells(*formula)).unique();
    let stated = stated.flat_map(|formula| abstractions(site, formula));
    let stored = stored(site).into_iter().flat_map(|formula| abstractions(site, formula));
    let is_live =
        |symbol: &Symbol| site.live.contains(symbol) || index_variables().contains(symbol);
    let inherited = inherited
        .iter()
        .filter(|it| site.moves(it.difference) && it.difference.symbols().iter().all(is_live));
    let all = itertools::chain!(
        stated.map(|(formula, shape)| Subject::stated(formula, shape)),
        stored
            .filter(|(_, shape)| *shape != Shape::Ordered)
            .map(|(formula, shape)| Subject::holding(formula, shape)),
        templates(site, vocabulary),
        inherited.cloned(),
    );
    let mut merged: Vec<Subject> = Vec::new();
    for subject in all.filter(|subject| is_relevant(site, subject)) {
        if !merged.iter_mut().any(|known| known.absorb(&subject)) {
            merged.push(subject);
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

/// A loop changes nothing, and learns nothing, about an array that it does not touch.
fn is_relevant(site: &Site, subject: &Subject) -> bool {
    let is_touched = |symbol| site.inside.accesses.iter().any(|(array, _)| *array == symbol);
    let mut arrays = subject.difference.symbols().iter().filter(|symbol| symbol.arity() > 0);
    arrays.any(|array| is_touched(*array) || site.written.contains(array))
}

/// Of a comparison and its negation, the one that is `!=` or not strict.
fn weaker(atom: Term) -> Term {
    match *atom.node() {
        Node::Compare(_, Relation::Equal, _)
        | Node::Compare(_, Relation::AtLeast, 1)
        | Node::Compare(_, Relation::AtMost, -1) => !atom,
        _ => atom,
    }
}
