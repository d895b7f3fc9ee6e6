//! A generated program: one text with two variants, whose lines correspond.
//!
//! `«…»` is only for loopwise and `‹…›` only for the oracle. The oracle puts many programs in one
//! file, so there `$` makes a name unique. `@3@` is the limit that the oracle finds for probe 3.

use std::collections::BTreeMap;

pub(super) struct Source {
    pub(super) seed: u64,
    pub(super) text: String,
}

impl Source {
    /// Whether overflow is checked, or only ends the run.
    pub(super) fn checks_overflow(&self) -> bool {
        self.seed.is_multiple_of(2)
    }

    /// Defines `void run_<position>(void)`.
    pub(super) fn for_oracle(&self, position: usize) -> String {
        self.without('«', '»').replace('$', &format!("_{position}"))
    }

    pub(super) fn for_loopwise(&self, limits: &BTreeMap<usize, i64>) -> String {
        let text = self.without('‹', '›').replace('$', "");
        let pieces = text.split('@').collect::<Vec<_>>();
        let mut filled = pieces[0].to_owned();
        let mut rest = pieces[1..].iter();
        while let Some(piece) = rest.next() {
            match piece.parse() {
                Ok(probe) => {
                    filled += &literal(limits.get(&probe).copied().unwrap_or(0));
                    filled.extend(rest.next().copied());
                }
                Err(_) => filled.extend(["@", piece]),
            }
        }
        filled
    }

    fn without(&self, open: char, close: char) -> String {
        let mut depth = 0;
        let is_kept = |&character: &char| {
            depth += i32::from(character == open) - i32::from(character == close);
            character == '\n' || (depth == 0 && !"«»‹›".contains(character))
        };
        self.text.chars().filter(is_kept).collect()
    }
}

fn literal(value: i64) -> String {
    if value == i64::MIN { format!("{} - 1", value + 1) } else { value.to_string() }
}
