//! The scalar terms and the conditions over which a loop's candidates range.

use itertools::Itertools;
use loopwise_ir::{Role, Symbol, Term};

use super::site::{Site, choices, reads_cells};
use crate::candidates::Level;

/// The most terms and guards, before the widest level and at it.
const MAX_TERMS: [usize; 2] = [14, 20];
const MAX_GUARDS: [usize; 2] = [12, 24];

/// How far apart two terms may always be, and still count as one.
const NEAR: i64 = 2;

/// Fewer states than this say nothing about what a guard implies.
const MIN_STATES: usize = 4;

/// A term, and the constants that the program adds to it.
pub(super) struct Quantity {
    pub(super) term: Term,
    pub(super) offsets: Vec<i128>,
}

/// A condition, and the states in which it holds.
#[derive(Clone)]
pub(super) struct Guard {
    pub(super) formula: Term,
    pub(super) states: Vec<usize>,
    /// Whether it says how the loop has gone so far, rather than where it stands.
    pub(super) is_flag: bool,
}

pub(super) struct Vocabulary {
    /// Zero, the moving scalars, and then terms that are not always near an earlier one.
    pub(super) quantities: Vec<Quantity>,
    /// `true` first.
    pub(super) guards: Vec<Guard>,
    /// Settings of flags that the samples hardly reach.
    pub(super) rare: Vec<Term>,
    /// The [`tallies`] of this loop and of those around it.
    pub(super) tallies: Vec<Symbol>,
}

impl Vocabulary {
    /// `outer` is that of the enclosing loop.
    pub(super) fn of(site: &Site, outer: Option<&Vocabulary>) -> Vocabulary {
        let moving = site.moving_scalars();
        let own = [Term::int(0)].into_iter().chain(moving.iter().map(|x| Term::from(*x)));
        let quantities = own.map(|term| Quantity { term, offsets: vec![0] }).collect();
        let tallies = outer.iter().flat_map(|it| it.tallies.clone()).chain(tallies(site)).collect();
        let mut vocabulary =
            Vocabulary { quantities, guards: Vec::new(), rare: Vec::new(), tallies };
        let width = usize::from(site.level == Level::Wide);
        let outer = outer.iter().flat_map(|outer| &outer.quantities);
        let outer = outer.flat_map(|it| it.offsets.iter().map(|offset| it.term + *offset));
        for term in terms(site, &outer.collect_vec()) {
            vocabulary.add(site, term, moving.len() + MAX_TERMS[width]);
        }
        vocabulary.guards = vocabulary.guards(site, MAX_GUARDS[width]);
        let is_rare = |setting: &Term| {
            site.samples
                .column(*setting)
                .is_some_and(|it| it.values().iter().sum::<i64>() < MIN_STATES as i64)
        };
        vocabulary.rare =
            vocabulary.settings(site).into_iter().filter(is_rare).take(MAX_GUARDS[0] / 2).collect();
        vocabulary
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = Term> + Clone {
        self.quantities.iter().map(|quantity| quantity.term)
    }

    /// A scalar's value at entry, in plainer terms if there are any.
    pub(super) fn start(&self, site: &Site, variable: Symbol) -> Term {
        let at_entry = variable.at_entry(site.id).into();
        let near = self.near(site, at_entry);
        near.map_or(at_entry, |(position, offset)| self.quantities[position].term + offset)
    }

    fn add(&mut self, site: &Site, term: Term, most: usize) {
        let constant = term.poly().constant();
        let is_small = constant.abs() <= NEAR.into() && term.poly().denominator() == 1;
        let offset = if is_small { constant } else { 0 };
        match self.near(site, term) {
            Some((position, offset)) => self.quantities[position].offsets.push(offset),
            None if self.quantities.len() < most => {
                self.quantities.push(Quantity { term: term - offset, offsets: vec![offset] });
            }
            None => {}
        }
    }

    /// A quantity from which the term always differs by one small constant.
    fn near(&self, site: &Site, term: Term) -> Option<(usize, i128)> {
        self.terms().enumerate().find_map(|(position, known)| {
            let offset = match (term - known).as_int() {
                Some(offset) => offset,
                None if site.moves(term) != site.moves(known) => return None,
                None => {
                    let (left, right) = (site.samples.column(term)?, site.samples.column(known)?);
                    let gaps = left.values().iter().zip(right.values()).map(|(a, b)| a - b);
                    gaps.dedup().exactly_one().ok()?.into()
                }
            };
            (offset.abs() <= NEAR.into()).then_some((position, offset))
        })
    }

    /// That a flag has one of the constants that it is given, or still its first value.
    fn settings(&self, site: &Site) -> Vec<Term> {
        let is_flag = |x: &Symbol| {
            !site.is_counter(*x) || (site.level == Level::Wide && site.step(*x).is_none())
        };
        let settings = site.moving_scalars().into_iter().filter(is_flag).flat_map(|flag| {
            let values = choices(site.next(flag)).into_iter().filter(|v| v.as_int().is_some());
            values.chain([self.start(site, flag)]).map(move |value| value.equals(flag))
        });
        settings.unique().collect()
    }

    fn guards(&self, site: &Site, most: usize) -> Vec<Guard> {
        let atoms = site.all_pieces().into_iter().flat_map(|pieces| &pieces.atoms);
        let tests = atoms.filter_map(|atom| site.localise(*atom)).filter(|t| !reads_cells(*t));
        let is_flag = |test: &Term| {
            let mut scalars =
                test.symbols().iter().filter(|symbol| symbol.role() == Role::Variable);
            scalars.all(|x| !site.kinds.is_index((*x).into()))
        };
        let tests = tests.map(|test| (test, is_flag(&test)));
        let both = self.settings(site).into_iter().map(|test| (test, true)).chain(tests);
        let both = both.flat_map(|(test, is_flag)| [(test, is_flag), (!test, is_flag)]);
        let guards = both.filter_map(|(formula, is_flag)| {
            let states =
                site.samples.column(formula)?.values().iter().positions(|v| *v == 1).collect();
            Some(Guard { formula, states, is_flag }).filter(|it| it.states.len() >= MIN_STATES)
        });
        let states = (0..site.samples.count()).collect();
        let always = Guard { formula: Term::bool(true), states, is_flag: true };
        let distinct = [always].into_iter().chain(guards).unique_by(|guard| guard.states.clone());
        distinct.take(most).sorted_by_key(|guard| usize::MAX - guard.states.len()).collect()
    }
}

/// Scalar terms that may bound something in the loop, the likeliest first.
fn terms(site: &Site, outer: &[Term]) -> Vec<Term> {
    let atoms = site.all_pieces().into_iter().flat_map(|pieces| &pieces.atoms);
    let atoms = atoms.copied().filter(|atom| !reads_cells(*atom)).collect_vec();
    let accesses = site.all_pieces().into_iter().flat_map(|pieces| &pieces.accesses);
    let indices = accesses.flat_map(|(_, index)| index).copied().collect_vec();
    let mentioned = atoms.iter().chain(&indices).flat_map(|term| term.symbols()).copied();
    let live = site.live.iter().copied().filter(|x| site.kinds.is_index((*x).into()));
    let named = site.info.scope.iter().map(|name| name.variable);
    let named = named.filter(|x| site.kinds.is_index((*x).into()));
    let variables = mentioned.chain(live).chain(named).filter(|x| x.arity() == 0 && site.knows(*x));
    let variables = variables.unique().map(Term::from).collect_vec();
    let (near, far) = variables.split_at(variables.len().min(MAX_TERMS[0] / 2));
    let near = near.iter().copied().sorted_by_key(|term| !site.is_in_scope(*term)).collect_vec();

    let limits = atoms.iter().flat_map(|atom| limits(site, *atom)).collect_vec();
    let starts = site.moving_scalars().into_iter().map(|x| x.at_entry(site.id).into());
    let starts = starts.chain(site.sketch.inner_starts.iter().map(|(_, start)| *start));
    let mut all =
        [near, limits.clone(), indices.clone(), outer.to_vec(), starts.collect()].concat();
    all.extend(ends_of_accesses(site, &indices, &atoms));
    let fixed = limits.iter().chain(site.sketch.inner_starts.iter().map(|(_, start)| start));
    let fixed =
        fixed.filter(|end| !site.moves(**end) && end.as_int().is_none_or(|c| c > NEAR.into()));
    for (tally, end) in tallies(site).into_iter().cartesian_product(fixed) {
        all.extend([*end - tally, *end - tally - 1]);
    }
    if site.level == Level::Wide {
        let uneven = site.moving_scalars().into_iter().filter(|x| !site.is_counter(*x));
        all.extend(uneven.tuple_combinations().map(|(start, length)| Term::from(start) + length));
    }
    all.extend(far);
    let is_plain = |term: &Term| {
        term.poly()
            .monomials()
            .iter()
            .all(|(part, _)| part.as_symbol().is_some() || !site.moves(*part))
    };
    all.retain(is_plain);
    all.into_iter().filter(|term| site.knows_all(*term) && !reads_cells(*term)).unique().collect()
}

/// The counters that only count the passes of inner loops. Each pass may settle a cell at either end.
fn tallies(site: &Site) -> Vec<Symbol> {
    let inner = &site.sketch.inner_starts;
    let bounds =
        site.inside.atoms.iter().filter(|atom| inner.iter().any(|(x, _)| atom.mentions(*x)));
    let indices = site.inside.accesses.iter().flat_map(|(_, index)| index);
    let uses = bounds.chain(indices).chain(inner.iter().map(|(_, start)| start)).collect_vec();
    let is_tally = |x: &Symbol| site.step(*x).is_some() && !uses.iter().any(|it| it.mentions(*x));
    site.moving_scalars().into_iter().filter(|x| !inner.is_empty() && is_tally(x)).collect()
}

/// The values of a changing scalar at which a comparison flips.
fn limits(site: &Site, atom: Term) -> Vec<Term> {
    let changing = atom.symbols().iter().filter(|x| site.written.contains(x) || !site.knows(**x));
    let roots = changing.filter_map(|variable| atom.as_constraint()?.term().solve_for(*variable));
    roots.filter(|root| root.poly().constant().abs() < 1 << 30).collect()
}

/// Where indices such as `base + i` start and end.
fn ends_of_accesses(site: &Site, indices: &[Term], atoms: &[Term]) -> Vec<Term> {
    let mut ends = Vec::new();
    for (&index, counter) in indices.iter().cartesian_product(site.moving_scalars()) {
        if index.mentions(counter)
            && site.is_counter(counter)
            && (index - counter).as_int().is_none()
        {
            let limits = atoms.iter().filter_map(|t| t.as_constraint()?.term().solve_for(counter));
            let values = limits.chain([counter.at_entry(site.id).into()]);
            ends.extend(values.map(|value| index.replace(counter, value)));
        }
    }
    ends
}
