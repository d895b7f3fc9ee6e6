//! The candidates of one loop, of which only the strongest are on offer at a time.

use itertools::Itertools;
use loopwise_ir::Term;
use rustc_hash::FxHashSet;

pub(super) type Refuted = FxHashSet<Term>;

/// Related candidates. A weaker one is held back until the ones that subsume it are refuted, which
/// loses no proof: what does not follow from the stronger does not follow from the weaker.
pub(super) trait Family {
    /// The strongest members that are not refuted.
    fn strongest(&self, refuted: &Refuted) -> Vec<Term>;
}

/// Candidates of which each implies the next.
pub(super) struct Chain(pub(super) Vec<Term>);

impl Family for Chain {
    fn strongest(&self, refuted: &Refuted) -> Vec<Term> {
        self.0.iter().copied().filter(|member| !refuted.contains(member)).take(1).collect()
    }
}

/// How often a family may replace refuted members. One that goes on failing is wrong as a whole.
const MAX_RETREATS: u32 = 6;

struct Entry {
    family: Box<dyn Family>,
    offered: Vec<Term>,
    retreats: u32,
}

#[derive(Default)]
pub(super) struct Pool {
    entries: Vec<Entry>,
    refuted: Refuted,
}

impl Pool {
    pub(super) fn add(&mut self, family: impl Family + 'static) {
        let offered = family.strongest(&self.refuted);
        if !offered.is_empty() {
            self.entries.push(Entry { family: Box::new(family), offered, retreats: 0 });
        }
    }

    pub(super) fn add_one(&mut self, candidate: Term) {
        self.add(Chain(vec![candidate]));
    }

    /// In the order of preference.
    pub(super) fn offered(&self) -> Vec<Term> {
        let all = self.entries.iter().flat_map(|entry| &entry.offered);
        all.copied().filter(|candidate| !candidate.is_true()).unique().collect()
    }

    pub(super) fn is_refuted(&self, candidate: Term) -> bool {
        self.refuted.contains(&candidate)
    }

    pub(super) fn refute(&mut self, candidates: &[Term]) {
        self.refuted.extend(candidates);
        for entry in &mut self.entries {
            if entry.offered.iter().any(|offered| candidates.contains(offered)) {
                entry.retreats += 1;
                if entry.retreats <= MAX_RETREATS {
                    entry.offered = entry.family.strongest(&self.refuted);
                } else {
                    entry.offered.retain(|offered| !candidates.contains(offered));
                }
            }
        }
    }
}
