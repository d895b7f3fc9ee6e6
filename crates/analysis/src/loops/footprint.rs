//! The variables and cells that a loop reads and writes.

use std::collections::BTreeMap;

use itertools::Itertools;
use loopwise_checker::Context;
use loopwise_ir::{Premise, Symbol, Term};
use loopwise_kernel::symbolic::Basis;

use super::ranges::{Range, Sample, range};
use super::site::{Site, with_c_division};
use super::survey::{Access, Iteration};

/// With more distinct accesses to an array than this, they get one range or none.
const MAX_SEPARATE: usize = 4;

/// Boxes of cells, each a range for every index.
pub(super) type Cells = Vec<Vec<Range>>;

/// The cells of each named array that the loop may write, or else read.
pub(super) fn cells(
    site: &Site,
    iteration: &Iteration,
    context: &mut Context,
    writes: bool,
) -> BTreeMap<Symbol, Cells> {
    let mut by_array = BTreeMap::<Symbol, Vec<&Access>>::new();
    for access in iteration.accesses.iter().filter(|access| access.writes == writes) {
        if site.is_in_scope(access.array) {
            by_array.entry(access.array).or_default().push(access);
        }
    }
    by_array.into_iter().map(|(array, all)| (array, boxes(site, context, &all))).collect()
}

/// One box around all the accesses, or else one for each.
fn boxes(site: &Site, context: &mut Context, accesses: &[&Access]) -> Cells {
    let is_bounded = |ranges: &Vec<Range>| ranges.iter().all(|range| range.is_bounded());
    let is_one_cell = |access: &&Access| access.index.iter().all(|index| is_fixed(site, *index));
    let whole = hull(site, context, accesses);
    let distinct = accesses.iter().map(|access| &access.index).unique().collect_vec();
    let is_enough = is_bounded(&whole) && !accesses.iter().all(is_one_cell);
    if is_enough || !(2..=MAX_SEPARATE).contains(&distinct.len()) {
        return vec![whole];
    }
    let separate = distinct.into_iter().map(|index| {
        let same = accesses.iter().copied().filter(|access| access.index == *index);
        hull(site, context, &same.collect_vec())
    });
    let separate = separate.unique().collect_vec();
    if separate.iter().all(is_bounded) { separate } else { vec![whole] }
}

fn hull(site: &Site, context: &mut Context, accesses: &[&Access]) -> Vec<Range> {
    let facts = accesses.iter().map(|access| {
        let is_firm = |basis| {
            !matches!(
                basis,
                Basis::Passed(_) | Basis::Claimed(_) | Basis::Assumed(Premise::Defined)
            )
        };
        let facts = access.facts.iter().filter(|fact| is_firm(fact.basis));
        facts.map(|fact| site.localise(fact.formula)).collect_vec()
    });
    let facts = facts.collect_vec();
    let side = |position: usize| {
        let samples = accesses.iter().zip(&facts).map(|(access, facts)| Sample {
            index: site.localise(access.index[position]),
            facts: facts.clone(),
        });
        let found = range(context, &samples.collect_vec(), &|symbol| is_fixed(site, symbol.into()));
        Range { low: found.low.map(with_c_division), high: found.high.map(with_c_division) }
    };
    (0..accesses[0].index.len()).map(side).collect()
}

fn is_fixed(site: &Site, term: Term) -> bool {
    let term = site.localise(term);
    !site.varies(term) && site.can_spell(term)
}

pub(super) fn contains(cells: &Cells, index: &[Term]) -> Term {
    let within =
        |ranges: &Vec<Range>| Term::all(ranges.iter().zip(index).map(|(r, i)| r.contains(*i)));
    Term::any(cells.iter().map(within))
}

/// That the array has changed only in these cells.
pub(super) fn frame(site: &Site, array: Symbol, cells: &Cells) -> Term {
    let variables = (0..array.arity()).map(|_| Symbol::fresh("k")).collect_vec();
    let index = variables.iter().map(|variable| Term::from(*variable)).collect_vec();
    let [now, before] = [array.into(), site.at_entry(array.into())].map(|a: Term| a.select(&index));
    Term::forall(&variables, contains(cells, &index).or(now.equals(before)))
}
