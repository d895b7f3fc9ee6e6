//! The ranges of indices that a loop's terms delimit, as sets of cells in each sample.

use std::cmp::Reverse;

use itertools::Itertools;
use loopwise_ir::Term;

use super::site::Site;
use super::vocabulary::{Guard, Vocabulary};
use crate::candidates::Level;
use crate::candidates::sampling::WINDOW;

/// The most ends of ranges, before the widest level and at it.
const MAX_ENDS: [usize; 2] = [22, 32];

/// A bit for each position of the window.
pub(super) type Cells = u16;

/// `first <= k < end`, where either may be missing.
pub(super) struct Range {
    first: Option<Term>,
    end: Option<Term>,
    /// The positions of the two among the ends.
    ends: [usize; 2],
    /// For each sample.
    pub(super) cells: Vec<Cells>,
}

impl Range {
    pub(super) fn contains(&self, index: Term) -> Term {
        let from = self.first.map(|first| index.at_least(first));
        Term::all(from.into_iter().chain(self.end.map(|end| index.less(end))))
    }

    pub(super) fn is_bounded(&self) -> bool {
        self.first.is_some() && self.end.is_some()
    }

    /// Its length, if that is a constant.
    pub(super) fn width(&self) -> Option<i128> {
        (self.end? - self.first?).as_int()
    }
}

pub(super) struct Regions {
    pub(super) guards: Vec<Guard>,
    /// The largest first.
    pub(super) ranges: Vec<Range>,
    /// For two ends, whether a range from the one to the other is worth trying.
    is_sensible: Vec<Vec<bool>>,
}

/// One end of a range, and its value in each sample.
type End = (Option<Term>, Vec<i64>);

impl Regions {
    pub(super) fn of(site: &Site, vocabulary: &Vocabulary) -> Regions {
        let unbounded =
            [i32::MIN, i32::MAX].map(|far| (None, vec![far.into(); site.samples.count()]));
        let ends = unbounded.into_iter().chain(ends(site, vocabulary)).collect_vec();
        // An inner loop runs past the cells that earlier passes have settled.
        let is_passed = |end: &End| {
            end.0.is_some_and(|end| vocabulary.tallies.iter().any(|it| end.mentions(*it)))
        };
        let is_moving = |end: &End| {
            end.0.is_some_and(|end| site.moves(end) && site.sketch.inner_starts.is_empty())
        };
        let may_cross = |first: &End, end: &End| {
            site.level == Level::Wide
                || (is_passed(first) && is_moving(end))
                || (is_moving(first) && is_passed(end))
        };
        let from =
            |first| ends.iter().map(|end| is_sensible(first, end, may_cross(first, end))).collect();
        let is_sensible: Vec<Vec<bool>> = ends.iter().map(from).collect();
        let pairs = (0..ends.len()).cartesian_product(0..ends.len());
        let ranges = pairs.filter(|(first, end)| is_sensible[*first][*end]).map(|(from, to)| {
            let ((first, firsts), (end, lasts)) = (&ends[from], &ends[to]);
            let cells = firsts.iter().zip(lasts).map(|(first, end)| below(*end) & !below(*first));
            Range { first: *first, end: *end, ends: [from, to], cells: cells.collect() }
        });
        let size = |range: &Range| range.cells.iter().map(|cells| cells.count_ones()).sum::<u32>();
        let ranges = ranges.filter(|range| size(range) > 0 && range.width().is_none_or(|w| w == 1));
        let ranges = ranges.unique_by(|range| range.cells.clone());
        let ranges = ranges.sorted_by_cached_key(|range| Reverse(size(range))).collect();
        Regions { guards: vocabulary.guards.clone(), ranges, is_sensible }
    }

    /// Whether it is worth trying the pairs of a cell in `low` and a later one in `high`.
    pub(super) fn leads_to(&self, low: &Range, high: &Range) -> bool {
        self.is_sensible[low.ends[0]][high.ends[1]]
    }
}

/// A range that is mostly empty makes anything seem to hold, and the ends of a likely one seldom
/// cross.
fn is_sensible((_, firsts): &End, (_, ends): &End, may_cross: bool) -> bool {
    let crossings = firsts.iter().zip(ends).filter(|(first, end)| **first > **end + 1).count();
    let filled = firsts.iter().zip(ends).filter(|(first, end)| first < end).count();
    filled * 8 >= firsts.len() && (may_cross || crossings * 16 <= firsts.len())
}

fn below(end: i64) -> Cells {
    let count = (i128::from(end) - WINDOW.start).clamp(0, Cells::BITS.into());
    ((1u32 << count) - 1) as Cells
}

fn ends(site: &Site, vocabulary: &Vocabulary) -> Vec<End> {
    let is_wide = site.level == Level::Wide;
    let indices = vocabulary.quantities.iter().filter(|it| site.kinds.is_index(it.term));
    let ends = indices.clone().flat_map(|quantity| {
        let offsets = quantity.offsets.iter().flat_map(|offset| [*offset, offset + 1]);
        offsets.chain([0]).sorted_by_key(|offset| offset.abs()).map(|offset| quantity.term + offset)
    });
    let further =
        indices.filter(|_| is_wide).flat_map(|it| [it.term - 1, it.term + 1, it.term + 2]);
    let ends = ends.chain(further).unique();
    let ends =
        ends.filter_map(|end| Some((Some(end), site.samples.column(end)?.values().to_vec())));
    ends.unique_by(|(_, values)| values.clone()).take(MAX_ENDS[usize::from(is_wide)]).collect()
}
