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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Usage {
    Reads,
    Writes,
    /// The writes of the runs that go on, which leaves out one past the end of an array.
    Assigns,
}

/// The cells of each named array that the loop may use in this way.
pub(super) fn cells(
    site: &Site,
    iteration: &Iteration,
    context: &mut Context,
    usage: Usage,
) -> BTreeMap<Symbol, Cells> {
    let mut by_array = BTreeMap::<Symbol, Vec<Vec<Sample>>>::new();
    for access in
        iteration.accesses.iter().filter(|access| access.writes == (usage != Usage::Reads))
    {
        if site.is_in_scope(access.array) {
            by_array.entry(access.array).or_default().push(samples(site, access, usage));
        }
    }
    by_array.into_iter().map(|(array, all)| (array, boxes(site, context, &all))).collect()
}

/// One sample for each index of the access.
fn samples(site: &Site, access: &Access, usage: Usage) -> Vec<Sample> {
    let facts = access.facts.iter().filter(|fact| match fact.basis {
        Basis::Branch | Basis::Invariant(..) | Basis::Assumed(Premise::Promised) => true,
        Basis::Assumed(Premise::Given) => usage == Usage::Assigns,
        Basis::Passed(_) | Basis::Claimed(_) | Basis::Assumed(Premise::Defined) => false,
    });
    let facts = facts.map(|fact| site.localise(fact.formula)).collect_vec();
    access
        .index
        .iter()
        .map(|index| Sample { index: site.localise(*index), facts: facts.clone() })
        .collect()
}

/// One box around all the accesses, or else one for each.
fn boxes(site: &Site, context: &mut Context, accesses: &[Vec<Sample>]) -> Cells {
    let is_bounded = |ranges: &Vec<Range>| ranges.iter().all(|range| range.is_bounded());
    let index = |access: &Vec<Sample>| access.iter().map(|sample| sample.index).collect_vec();
    let whole = hull(site, context, &accesses.iter().collect_vec());
    let distinct = accesses.iter().map(index).unique().collect_vec();
    let are_single = distinct.iter().flatten().all(|index| is_fixed(site, *index));
    if (is_bounded(&whole) && !are_single) || !(2..=MAX_SEPARATE).contains(&distinct.len()) {
        return vec![whole];
    }
    let separate = distinct.into_iter().map(|wanted| {
        hull(site, context, &accesses.iter().filter(|it| index(it) == wanted).collect_vec())
    });
    let separate = separate.unique().collect_vec();
    if separate.iter().all(is_bounded) { separate } else { vec![whole] }
}

fn hull(site: &Site, context: &mut Context, accesses: &[&Vec<Sample>]) -> Vec<Range> {
    let side = |position: usize| {
        let samples = accesses.iter().map(|access| access[position].clone()).collect_vec();
        let found = range(context, &samples, &|symbol| is_fixed(site, symbol.into()));
        Range { low: found.low.map(with_c_division), high: found.high.map(with_c_division) }
    };
    (0..accesses[0].len()).map(side).collect()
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
