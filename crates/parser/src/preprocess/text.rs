//! A file's text without its line splices, and the way back to the text as written.

use std::cell::OnceCell;
use std::sync::Arc;

use loopwise_ir::{FileId, Span};

pub(super) struct Text {
    pub(super) file: FileId,
    written: Arc<str>,
    /// The text in which each backslash before a line end is deleted together with it.
    pub(super) joined: Arc<str>,
    /// For each splice, its offset in `joined` and the bytes deleted up to and including it.
    splices: Vec<(usize, usize)>,
    line_ends: OnceCell<Vec<usize>>,
}

impl Text {
    pub(super) fn new(file: FileId, written: Arc<str>) -> Text {
        let mut joined = String::new();
        let mut splices = Vec::new();
        let mut copied = 0;
        for (backslash, _) in written.match_indices('\\') {
            let after = written[backslash + 1..].trim_start_matches([' ', '\t']);
            let Some(next_line) = strip_line_end(after) else { continue };
            joined.push_str(&written[copied..backslash]);
            copied = written.len() - next_line.len();
            splices.push((joined.len(), copied - joined.len()));
        }
        let joined =
            if copied == 0 { written.clone() } else { (joined + &written[copied..]).into() };
        Text { file, written, joined, splices, line_ends: OnceCell::new() }
    }

    /// Where the bytes `start..end` of the joined text were written.
    pub(super) fn span(&self, start: usize, end: usize) -> Span {
        let first = self.written_offset(start);
        let end = if end > start { self.written_offset(end - 1) + 1 } else { first };
        Span { file: self.file, start: first as u32, end: end as u32 }
    }

    fn written_offset(&self, offset: usize) -> usize {
        let before = self.splices.partition_point(|&(at, _)| at <= offset);
        offset + before.checked_sub(1).map_or(0, |last| self.splices[last].1)
    }

    /// The line, from 1, of an offset in the text as written.
    pub(super) fn line(&self, offset: u32) -> i64 {
        let ends = self.line_ends.get_or_init(|| {
            let bytes = self.written.as_bytes();
            let ends_line = |&at: &usize| {
                bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
            };
            (0..bytes.len()).filter(ends_line).collect()
        });
        ends.partition_point(|&end| end < offset as usize) as i64 + 1
    }
}

fn strip_line_end(text: &str) -> Option<&str> {
    text.strip_prefix("\r\n").or_else(|| text.strip_prefix(['\n', '\r']))
}
