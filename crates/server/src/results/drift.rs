//! Follows the bytes of a checked text through the edits made since.

use std::ops::Range;

/// A stretch of the checked text that no edit has touched.
#[derive(Clone, Copy)]
struct Piece {
    then: usize,
    now: usize,
    length: usize,
}

/// The surviving pieces, in order.
pub(super) struct Drift(Vec<Piece>);

impl Drift {
    /// The checked text stands whole at offset `now`.
    pub(super) fn none(length: usize, now: usize) -> Drift {
        Drift(vec![Piece { then: 0, now, length }])
    }

    /// Notes that a range of the present text was replaced by `inserted` bytes.
    pub(super) fn edit(&mut self, range: Range<usize>, inserted: usize) {
        let split = |piece: &Piece| {
            let before = range.start.saturating_sub(piece.now).min(piece.length);
            let skipped = range.end.saturating_sub(piece.now).min(piece.length);
            let after = Piece {
                then: piece.then + skipped,
                now: (piece.now + skipped + inserted).saturating_sub(range.len()),
                length: piece.length - skipped,
            };
            [Piece { length: before, ..*piece }, after]
        };
        let pieces = std::mem::take(&mut self.0);
        self.0 = pieces.iter().flat_map(split).filter(|piece| piece.length > 0).collect();
    }

    /// Where a range of the checked text is now, if no edit has touched it.
    pub(super) fn follow(&self, then: Range<usize>) -> Option<Range<usize>> {
        let piece = self.0[..self.0.partition_point(|piece| piece.then <= then.start)].last()?;
        let start = piece.now + then.start - piece.then;
        (then.end <= piece.then + piece.length).then(|| start..start + then.len())
    }

    /// Where a range is now, if its first and last bytes have survived.
    pub(super) fn follow_ends(&self, then: Range<usize>) -> Option<Range<usize>> {
        let first = self.follow(then.start..then.start + 1)?;
        let last = self.follow(then.end.checked_sub(1)?..then.end)?;
        Some(first.start..last.end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_following_each_byte() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut drift = Drift::none(30, 0);
            let mut origins: Vec<_> = (0..30).map(Some).collect();
            for _ in 0..4 {
                let start = random.usize(..=origins.len());
                let end = random.usize(start..=origins.len().min(start + 5));
                let inserted = random.usize(usize::from(start == end)..4);
                drift.edit(start..end, inserted);
                origins.splice(start..end, vec![None; inserted]);
            }
            for then in 0..30 {
                let now = origins.iter().position(|&origin| origin == Some(then));
                assert_eq!(drift.follow(then..then + 1), now.map(|now| now..now + 1));
            }
        }
    }

    #[test]
    fn only_an_insertion_inside_a_range_touches_it() {
        let after_insertion_at = |offset| {
            let mut drift = Drift::none(10, 0);
            drift.edit(offset..offset, 2);
            (drift.follow(3..6), drift.follow_ends(3..6))
        };
        assert_eq!(after_insertion_at(3), (Some(5..8), Some(5..8)));
        assert_eq!(after_insertion_at(4), (None, Some(3..8)));
        assert_eq!(after_insertion_at(6), (Some(3..6), Some(3..6)));
    }
}
