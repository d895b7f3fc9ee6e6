//! Counters and indices: guesses at their bounds, and at how they move together.

use itertools::Itertools;
use loopwise_ir::{Constraint, Node, Symbol, Term};

use super::clause::{Clause, Purpose};
use super::site::{Site, reads_array, without_wrapping};
use super::survey::Iteration;

/// The most variables of one loop that are compared with each other.
const MAX_COMPARED: usize = 6;

/// A variable that every iteration moves by the same stride.
#[derive(Clone, Copy)]
pub(super) struct Counter {
    pub(super) variable: Symbol,
    pub(super) start: Term,
    pub(super) stride: Term,
}

impl Counter {
    /// The counters of a loop. The first is the one to state the others in terms of.
    pub(super) fn all(site: &Site, iteration: &Iteration) -> Vec<Counter> {
        let counters = scalars(site).filter_map(|variable| {
            let stride = change(site, iteration, variable.into());
            let is_even = !site.varies(stride) && site.can_spell(stride) && !reads_array(stride);
            let start = site.at_entry(variable.into());
            (is_even && stride.as_int() != Some(0)).then_some(Counter { variable, start, stride })
        });
        let rank = |counter: &Counter| {
            let is_tested = iteration.guards.iter().any(|guard| guard.mentions(counter.variable));
            let (start, stride) = (counter.start.as_int(), counter.stride.as_int());
            let is_unit = matches!(stride, Some(1 | -1));
            (
                site.is_pointer(counter.variable),
                !is_unit,
                !is_tested,
                start.is_none(),
                stride < Some(0),
            )
        };
        counters.sorted_by_key(rank).collect()
    }

    /// How far it has moved: the stride times the count.
    fn distance(self) -> Term {
        Term::from(self.variable) - self.start
    }

    /// The term with the counter in place of the `count` of iterations.
    pub(super) fn eliminate(self, count: Symbol, term: Term) -> Term {
        if let Some(sign @ (1 | -1)) = self.stride.as_int() {
            return term.replace(count, self.distance() * sign);
        }
        let scaled = term.rewrite(&mut |part| match *part.node() {
            _ if !part.mentions(count) => Some(part),
            Node::Sum(_) | Node::Product(_) => self.in_distances(count, part),
            Node::Compare(left, relation, bound) => {
                let scales = [1, self.stride.as_int().map_or(1, i128::abs)];
                scales.into_iter().find_map(|scale| {
                    let left = self.in_distances(count, left * scale)?;
                    Some(left.compare(relation, Term::int(bound) * scale))
                })
            }
            _ => None,
        });
        scaled.replace(count, self.distance().quot(self.stride))
    }

    /// The term without the count, if that only comes in whole strides.
    fn in_distances(self, count: Symbol, term: Term) -> Option<Term> {
        let (slope, rest) = term.linear_in(count)?;
        let strides = match self.stride.as_int() {
            Some(stride) => (slope * stride.signum()).div_euclid(stride.abs()),
            None => Term::int(if slope == self.stride { 1 } else { -1 }),
        };
        (strides * self.stride == slope).then(|| rest + strides * self.distance())
    }
}

/// The named integers that the loop sets.
pub(super) fn scalars<'a>(site: &'a Site) -> impl Iterator<Item = Symbol> + 'a {
    let written = site.written.iter().copied();
    written.filter(|variable| variable.arity() == 0 && site.is_named(*variable))
}

/// By how much an iteration changes the term, if nothing wraps around.
fn change(site: &Site, iteration: &Iteration, term: Term) -> Term {
    site.localise(without_wrapping(iteration.after(term)) - term)
}

/// The tests of the loop that an annotation can state, if nothing wraps around.
pub(super) fn plain_guards(site: &Site, iteration: &Iteration) -> Vec<Constraint> {
    let guards = iteration.guards.iter().chain(&iteration.assumed);
    let guards = guards.map(|guard| site.localise(without_wrapping(*guard)));
    let is_flag = |guard: Term| matches!(*guard.symbols(), [only] if site.is_flag(only));
    let guards = guards.filter(|it| site.can_spell(*it) && site.varies(*it) && !is_flag(*it));
    guards.filter_map(Term::as_constraint).collect()
}

/// The values among which nested choices choose.
pub(super) fn leaves(term: Term) -> Vec<Term> {
    let mut found = vec![term];
    let mut seen = 0;
    while let Some(&next) = found.get(seen) {
        if let Node::Ite(_, then, otherwise) = *next.node() {
            let new = [then, otherwise].into_iter().filter(|leaf| !found.contains(leaf));
            found.extend(new.collect_vec());
        }
        seen += 1;
    }
    found.retain(|leaf| !matches!(leaf.node(), Node::Ite(..)));
    found
}

/// Guesses at what holds of the loop's counters and indices, with the preconditions `given`.
pub(super) fn guesses(site: &Site, iteration: &Iteration, given: &[Term]) -> Vec<Clause> {
    let counters = Counter::all(site, iteration);
    let is_counter = |variable: Symbol| counters.iter().any(|it| it.variable == variable);
    let others = scalars(site).filter(|v| !is_counter(*v) && is_index(site, iteration, *v));
    let others = others.take(MAX_COMPARED).collect_vec();

    let mut bounds = Vec::new();
    for counter in &counters {
        let signs = counter.stride.as_int().map_or(vec![1, -1], |stride| vec![stride.signum()]);
        bounds.extend(signs.into_iter().map(|sign| (counter.distance() * sign).at_least(0)));
    }
    let ways =
        [limits(site, iteration), sentinels(site, iteration, given), lengths(site, iteration)];
    let is_scalar = |limit: &Term| !reads_array(*limit);
    let last = ways.iter().position(|limits| limits.iter().any(is_scalar)).unwrap_or(ways.len());
    bounds.extend(ways.into_iter().take(last + 1).flatten());
    if let Some((&main, rest)) = counters.split_first() {
        bounds.extend(
            rest.iter().map(|other| {
                (other.distance() * main.stride).equals(main.distance() * other.stride)
            }),
        );
    }
    bounds.extend(among_others(site, iteration, counters.first().copied(), &others));

    let main = counters.first().map(|counter| counter.variable);
    let purpose = |bound: Term| {
        let moving = bound.symbols().iter().filter(|symbol| site.written.contains(symbol));
        if moving.copied().eq(main) { Purpose::Range } else { Purpose::Bound }
    };
    let strided = counters.iter().take(1).map(|it| it.distance().remainder(it.stride).equals(0));
    let bounds = bounds.into_iter().map(|bound| Clause::new(bound, purpose(bound)));
    bounds.chain(strided.map(|formula| Clause::new(formula, Purpose::Support))).collect()
}

/// Whether a variable is a position or a tally, as opposed to data.
fn is_index(site: &Site, iteration: &Iteration, variable: Symbol) -> bool {
    let values = leaves(without_wrapping(iteration.after(variable.into())));
    let is_step = |value: &Term| (*value - variable).as_int().is_some();
    let is_position = |value: &Term| !reads_array(*value) && !value.mentions(variable);
    let is_flag = values.iter().all(|value| !site.varies(*value) || *value == variable.into());
    let is_tested = plain_guards(site, iteration)
        .into_iter()
        .map(Constraint::term)
        .any(|guard| guard.mentions(variable) && !reads_array(guard) && !is_flag);
    let is_moved = !is_flag && values.iter().all(|value| is_step(value) || is_position(value));
    iteration.carries(variable) && (iteration.indexes_with(variable) || is_tested || is_moved)
}

/// A test that held before the last iteration still nearly holds.
fn limits(site: &Site, iteration: &Iteration) -> Vec<Term> {
    let mut limits = Vec::new();

    for guard in plain_guards(site, iteration) {
        let change = change(site, iteration, guard.term());
        let is_even = !site.varies(change) && site.can_spell(change);
        let room = match (guard, change.as_int()) {
            (Constraint::NonNegative(_), Some(0..)) => continue,
            (Constraint::NonNegative(term), _) if is_even => vec![term - change],
            (_, None) if reads_array(guard.term()) => continue,
            (Constraint::NonNegative(term), _) => vec![term, term + 1],
            (Constraint::NonZero(term), Some(change)) => vec![term * -change.signum()],
            (Constraint::NonZero(term), None) => vec![term, -term],
            (Constraint::Zero(_), _) => continue,
        };

        limits.extend(
            room.into_iter().flat_map(|room| [room.at_least(0), unless_skipped(site, room)]),
        );
    }
    limits
}

/// Where only the data ends the loop, the array's length is the limit.
fn lengths(site: &Site, iteration: &Iteration) -> Vec<Term> {
    let checks = iteration.checks.iter().map(|check| site.localise(without_wrapping(*check)));
    checks.filter(|check| site.varies(*check)).take(MAX_COMPARED).collect()
}

/// A scan that the data ends does not pass a cell that a precondition speaks of.
fn sentinels(site: &Site, iteration: &Iteration, given: &[Term]) -> Vec<Term> {
    let reads = |formulas: &[Term]| {
        let parts = formulas.iter().flat_map(|formula| formula.subterms());
        let reads = parts.filter_map(|part| match part.node() {
            Node::Select(array, index) => Some((*array, site.localise(*index.last()?))),
            _ => None,
        });
        reads.collect_vec()
    };
    let pairs = reads(&iteration.guards).into_iter().cartesian_product(reads(given));
    let pairs = pairs.filter(|(scan, mark)| scan.0 == mark.0 && site.varies(scan.1));
    let bounds = pairs.filter_map(|((_, index), (_, mark))| {
        let sign = change(site, iteration, index).as_int()?.signum();
        Some(((site.at_entry(mark) - index) * sign).at_least(0))
    });
    bounds.take(MAX_COMPARED).collect()
}

/// That `room` is not negative, or else as it was at the start: `i <= \max(lo, hi)`.
fn unless_skipped(site: &Site, room: Term) -> Term {
    let moving = room.symbols().iter().copied().filter(|symbol| site.written.contains(symbol));
    let solved = moving.exactly_one().ok().filter(|variable| variable.arity() == 0).and_then(|v| {
        let (slope, _) = room.linear_in(v)?;
        Some((Term::from(v), slope.as_int()?, room.solve_for(v)?))
    });
    match solved {
        Some((v, -1, limit)) => v.at_most(site.at_entry(v).maximum(limit)),
        Some((v, _, limit)) => v.at_least(site.at_entry(v).minimum(limit)),
        None => room.at_least(0).or(site.at_entry(room).less(0)),
    }
}

/// How the variables that move unevenly stand to their starts, to the counter and to each other.
fn among_others(
    site: &Site,
    iteration: &Iteration,
    main: Option<Counter>,
    others: &[Symbol],
) -> Vec<Term> {
    let moved = |variable: Symbol| Term::from(variable) - site.at_entry(variable.into());
    let both_ways = |a: Term, b: Term| [a.at_least(b), a.at_most(b)];
    let unit = main.and_then(|main| Some((main, main.stride.as_int().filter(|s| s.abs() == 1)?)));
    let mut found = Vec::new();
    let mut tallies = Vec::new();
    for &variable in others {
        let value = Term::from(variable);
        found.extend(both_ways(moved(variable), Term::int(0)));
        let values = leaves(without_wrapping(iteration.after(value)));
        let steps: Option<Vec<i128>> = values.iter().map(|new| (*new - value).as_int()).collect();
        let Some((main, sign)) = unit else { continue };
        let (count, counter) = (main.distance() * sign, Term::from(main.variable));
        match steps.and_then(|steps| steps.into_iter().minmax().into_option()) {
            Some((least, most)) => {
                found.push(moved(variable).at_least(count * least));
                found.push(moved(variable).at_most(count * most));
                tallies.push((moved(variable) * (least + most).signum(), count));
            }
            None => {
                found.extend(both_ways(value, counter));
                found.push(((counter - value) * sign).greater(0));
                found.push(((value - main.start) * sign).at_least(0));
                found.push(((value - main.start) * sign).at_least(-1));
            }
        }
    }
    if let [(_, count), _, ..] = tallies[..] {
        found.push(tallies.iter().map(|tally| tally.0).sum::<Term>().equals(count));
    }
    let pairs = others.iter().tuple_combinations();
    found.extend(pairs.flat_map(|(&a, &b)| both_ways(moved(a), moved(b))));
    found
}
