//! Ranges of source text, and edits to them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// A half-open range of a file. Lines and columns start at 1, and columns count characters.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Location {
    /// Equal to the report's `path` in the checked file; otherwise the path of a header.
    pub file: String,
    pub line: u32,
    pub column: u32,
    pub end_line: u32,
    pub end_column: u32,
    /// The offset into the file's text as UTF-8, without a byte-order mark.
    pub start: u32,
    pub end: u32,
}

impl Location {
    pub fn bytes(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(&self, other: &Location) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }
}

/// Replaces a range, which is empty for an insertion.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Edit {
    #[serde(flatten)]
    pub location: Location,
    pub text: String,
}

/// Applies edits that are in order and do not overlap.
pub fn apply_edits(text: &str, edits: &[Edit]) -> String {
    let mut edited = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in edits {
        let range = edit.location.bytes();
        edited.push_str(&text[copied..range.start]);
        edited.push_str(&edit.text);
        copied = range.end;
    }
    edited + &text[copied..]
}
