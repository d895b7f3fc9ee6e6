//! Bounds, orderings, equalities and congruences of scalars.

use itertools::Itertools;
use loopwise_ir::{Symbol, Term};
use num_integer::Integer;

use super::equalities::equalities;
use super::site::{Site, choices, reads_cells};
use super::vocabulary::{Guard, Vocabulary};
use crate::candidates::Level;
use crate::candidates::pool::{Chain, Pool};

/// The constants `c` for which `difference >= c` is proposed.
const SLACK: std::ops::RangeInclusive<i64> = -2..=2;

pub(super) fn propose(site: &Site, vocabulary: &Vocabulary, pool: &mut Pool) {
    let variables = vocabulary.terms().filter(|term| term.as_symbol().is_some());
    let fixed_first = variables.sorted_by_key(|term| site.moves(*term)).collect_vec();
    for equality in equalities(&fixed_first, site.samples).into_iter().filter(|e| site.moves(*e)) {
        pool.add_one(equality);
    }
    let guards = if site.level == Level::Scalars { &[] } else { &vocabulary.guards[1..] };
    let (stated, differences) = (stated(site), differences(site, vocabulary));
    let differences = differences.into_iter().chain(stated.clone()).unique().collect_vec();
    for &difference in &differences {
        pool.add(chain(
            Term::bool(true),
            difference,
            least(site, difference, &vocabulary.guards[0]),
        ));
    }
    for (&difference, guard) in differences.iter().cartesian_product(guards) {
        let bound = least(site, difference, guard);
        let is_news = bound > least(site, difference, &vocabulary.guards[0]);
        let is_likely = guard.is_flag || stated.contains(&difference);
        if is_news && is_likely && bound < *SLACK.end() {
            pool.add(chain(guard.formula, difference, bound));
        }
    }
    for (&difference, &guard) in stated.iter().cartesian_product(&vocabulary.rare) {
        if site.level > Level::Scalars {
            pool.add(chain(guard, difference, 1));
        }
    }
    for variable in site.moving_scalars() {
        let start = vocabulary.start(site, variable);
        once_moved(site, variable, start, pool);
        congruence(site, Term::from(variable) - start, pool);
    }
}

/// Terms that may be bounded from below.
fn differences(site: &Site, vocabulary: &Vocabulary) -> Vec<Term> {
    let moving = site.moving_scalars().into_iter().map(Term::from).collect_vec();
    let sums = moving.iter().tuple_combinations().filter(|(x, y)| site.kinds.are_alike(**x, **y));
    let sums = sums.map(|(x, y)| *x + *y).filter(|_| site.level == Level::Wide);
    let pairs = moving.iter().copied().chain(sums).cartesian_product(vocabulary.terms());
    let pairs = pairs.filter(|(x, y)| site.kinds.are_alike(*x, *y)).map(|(x, y)| x - y);
    let pairs = pairs.chain(paces(site, vocabulary));
    pairs.filter(|term| site.moves(*term)).flat_map(|term| [term, -term]).collect()
}

/// How far a counter that may stand still lags behind one that never does.
fn paces(site: &Site, vocabulary: &Vocabulary) -> Vec<Term> {
    let distance = |x: Symbol| Term::from(x) - vocabulary.start(site, x);
    let counters = site.moving_scalars().into_iter().filter(|x| site.is_counter(*x));
    let (steady, halting): (Vec<_>, Vec<_>) = counters.partition(|x| site.step(*x).is_some());
    let lags = halting.into_iter().cartesian_product(steady).filter_map(|(slow, clock)| {
        let steps = choices(site.next(slow)).into_iter().filter_map(|next| (next - slow).as_int());
        Some(
            distance(clock) * steps.max_by_key(|step| step.abs())?
                - distance(slow) * site.step(clock)?,
        )
    });
    lags.collect()
}

/// The same as [`differences`], from the comparisons that the program makes.
fn stated(site: &Site) -> Vec<Term> {
    let atoms = site.all_pieces().into_iter().flat_map(|pieces| &pieces.atoms);
    let terms = atoms.filter_map(|atom| Some(site.localise(*atom)?.as_constraint()?.term()));
    let terms = terms.filter(|term| site.moves(*term) && !reads_cells(*term));
    terms.flat_map(|term| [term, -term]).collect()
}

fn least(site: &Site, difference: Term, guard: &Guard) -> i64 {
    let column = site.samples.column(difference);
    let least = column.and_then(|column| guard.states.iter().map(|s| column.values()[*s]).min());
    least.unwrap_or(i64::MAX).clamp(SLACK.start() - 1, *SLACK.end())
}

/// `guard ⇒ difference >= c`, for each `c` from `tightest` down.
fn chain(guard: Term, difference: Term, tightest: i64) -> Chain {
    let bounds = (*SLACK.start()..=tightest).rev();
    Chain(bounds.map(|bound| guard.implies(difference.at_least(i128::from(bound)))).collect())
}

/// A test keeps a variable near its limit, unless it started beyond it: `i <= n || i == 0`.
///
/// These do not depend on samples, which seldom start beyond the limit.
fn once_moved(site: &Site, variable: Symbol, start: Term, pool: &mut Pool) {
    let tests = site.inside.atoms.iter().filter(|test| test.mentions(variable));
    let tests = tests.filter(|test| site.knows_all(**test) && !reads_cells(**test));
    let has_moved = start.differs(variable);
    let Some(moved) = site.samples.column(has_moved) else { return };
    let states = moved.values().iter().positions(|moved| *moved == 1).collect();
    let guard = Guard { formula: has_moved, states, is_flag: false };
    for term in tests.filter_map(|test| Some(test.as_constraint()?.term())) {
        for difference in [term, -term] {
            pool.add(chain(has_moved, difference, least(site, difference, &guard)));
        }
    }
}

fn congruence(site: &Site, distance: Term, pool: &mut Pool) {
    let Some(column) = site.samples.column(distance) else { return };
    let step = column.values().iter().fold(0, |gcd, value| gcd.gcd(value));
    if step > 1 {
        pool.add_one(distance.rem_euclid(i128::from(step)).equals(0));
    }
}
