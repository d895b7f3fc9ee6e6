//! The candidates of one loop, of which only the strongest are on offer at a time.

use itertools::Itertools;
use loopwise_ir::{Substitution, Term};
use rustc_hash::FxHashSet;

pub(super) type Refuted = FxHashSet<Term>;

/// Related candidates. A weaker one is held back until the ones that subsume it are refuted, which
/// loses no proof: what does not follow from the stronger does not follow from the weaker.
pub(super) trait Family {
    /// The strongest members that are not refuted.
    fn strongest(&self, refuted: &Refuted) -> Vec<Term>;

    /// How often it may replace refuted members. One that goes on failing is wrong as a whole.
    fn patience(&self) -> usize {
        2
    }
}

/// Candidates of which each implies the next.
pub(super) struct Chain(pub(super) Vec<Term>);

impl Family for Chain {
    fn strongest(&self, refuted: &Refuted) -> Vec<Term> {
        self.0.iter().copied().filter(|member| !refuted.contains(member)).take(1).collect()
    }

    fn patience(&self) -> usize {
        self.0.len()
    }
}

struct Entry {
    family: Box<dyn Family>,
    /// Each as the family has it, and with the real sizes.
    offered: Vec<(Term, Term)>,
    dropped: Refuted,
    retreats: usize,
}

#[derive(Default)]
pub(super) struct Pool {
    entries: Vec<Entry>,
    refuted: Refuted,
    sizes: Substitution,
}

impl Pool {
    /// For families that speak of variables in place of these constants.
    pub(super) fn with_sizes(sizes: Substitution) -> Pool {
        Pool { sizes, ..Pool::default() }
    }

    pub(super) fn add(&mut self, family: impl Family + 'static) {
        let (offered, dropped) = Default::default();
        let mut entry = Entry { family: Box::new(family), offered, dropped, retreats: 0 };
        entry.renew(&self.sizes);
        if !entry.offered.is_empty() {
            self.entries.push(entry);
        }
    }

    pub(super) fn add_one(&mut self, candidate: Term) {
        self.add(Chain(vec![candidate]));
    }

    /// In the order of preference.
    pub(super) fn offered(&self) -> Vec<Term> {
        let all = self.entries.iter().flat_map(|entry| &entry.offered);
        all.map(|(_, real)| *real).filter(|candidate| !candidate.is_true()).unique().collect()
    }

    pub(super) fn is_refuted(&self, candidate: Term) -> bool {
        self.refuted.contains(&candidate)
    }

    pub(super) fn refute(&mut self, candidates: &[Term]) {
        self.refuted.extend(candidates);
        for entry in &mut self.entries {
            while entry.drop_all(&self.refuted) && entry.retreats < entry.family.patience() {
                entry.retreats += 1;
                entry.renew(&self.sizes);
            }
        }
    }
}

impl Entry {
    fn renew(&mut self, sizes: &Substitution) {
        let strongest = self.family.strongest(&self.dropped).into_iter();
        self.offered = strongest.map(|member| (member, member.substitute(sizes))).collect();
    }

    /// Whether any was on offer.
    fn drop_all(&mut self, refuted: &Refuted) -> bool {
        let before = self.offered.len();
        let gone = self.offered.extract_if(.., |(_, real)| refuted.contains(real));
        self.dropped.extend(gone.map(|(member, _)| member));
        self.offered.len() < before
    }
}
